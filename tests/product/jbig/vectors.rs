//! Streams that jbigkit 2.1 made from [`pattern`], with the command that made each.

use faxwright::{Colour, Page, Resolution};

/// Rows that come in pairs, then white ones, at a width that is no whole number of bytes.
pub fn pattern() -> Page {
    let mut page = Page::blank(45, 20, Resolution::FINE).unwrap();
    for (x, y) in (0..45).flat_map(|x| (0..17).map(move |y| (x, y))) {
        if (x * x + (y / 2) * (y / 2) * 7) % 23 < 9 {
            page.set_pixel(x, y, Colour::Black);
        }
    }
    page
}

pub fn bytes(hex: &str) -> Vec<u8> {
    let byte = |at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap();
    (0..hex.len()).step_by(2).map(byte).collect()
}

/// `pbmtojbg85 -m 0`
pub const PLAIN: &str = "\
    000001000000002d000000140000008000000008ff00a5399288892471a240338e22de0b6342e9dc2a4dfe952466\
    799b79627c4f4541b1ccd85b092d1d1b3a43603878d0ff02";

/// `pbmtojbg85 -p 72 -s 7 -C hello`
pub const TWO_ROWS_AND_COMMENT: &str = "\
    000001000000002d00000014000000077f000048ff070000000568656c6c6ff694bba781fcc8d89f6ad1e6371dd3\
    688eccff02b38ffb3ae4d573d9434cb5d3e4ff02a870b9b101dd8aaf3c4d365c7a80ff02";

/// `pbmtojbg85 -p 0`
pub const NO_PREDICTION: &str = "\
    000001000000002d00000014000000807f000000ff004a73251108f7b663ee0d1209ff00db8d23f68b7ad7a91f11\
    e8ced3ecae94f15595e6bda83a912fe8856d2629ad04fb531ab3adeda7756a5533e798517ca70f6ca20701e0ff02";

/// `pbmtojbg85 -s 8 -Y 4294967295 19`
pub const LATE_HEIGHT: &str = "\
    000001000000002dffffffff000000087f000028ff00a5399288892471a240338e22de0b6342e9dc2bff02d00e95\
    2466799b79627c4f4541b1ccd85bff023f1dba30409f1a3878d0ff02ff0500000014ff02";

/// `pbmtojbg -f -s 8 -r`
pub const RESETS: &str = "\
    000001000000002d00000014000000087f000008ff00a5399288892471a240338e22de0b6342e9dc2bff03c281ce\
    9f96622c4331d09186ebc4d48035c780ff03bdc05ec1f600f6f02680ff03";

/// `pbmtojbg -d 1`, its header alone.
pub const PROGRESSIVE: &str = "\
    000101000000002d00000014000000020800031c";
