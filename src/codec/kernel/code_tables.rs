//! The run codes as tables of bytes, for vectors to look up. No code word has more than eight bits
//! after its leading zeros.

use faxwright_tables::RUN_CODES;

#[derive(Clone, Copy)]
pub struct Table {
    pub bits: [u8; 64],
    pub lengths: [u8; 64],
}

/// For white and then black, the make-up codes by the run's 64s and the terminating codes.
pub const TABLES: [Table; 4] = {
    let mut tables = [Table { bits: [0; 64], lengths: [0; 64] }; 4];
    let mut entry = 0;
    while entry < 2 * 64 {
        let (colour, index) = (entry / 64, entry % 64);
        let (codes, empty) = (&RUN_CODES[colour], RUN_CODES[colour][0].len);
        if index > 0 && index * 64 < codes.len() {
            tables[colour * 2].bits[index] = (codes[index * 64].bits >> empty) as u8;
            tables[colour * 2].lengths[index] = (codes[index * 64].len - empty) as u8;
        }
        tables[colour * 2 + 1].bits[index] = codes[index].bits as u8;
        tables[colour * 2 + 1].lengths[index] = codes[index].len as u8;
        entry += 1;
    }
    tables
};
