//! HDLC's frame check sequence.

/// The two bytes that follow `frame` on the line.
pub(super) fn fcs(frame: &[u8]) -> [u8; 2] {
    let shift = |sum: u16, _| if sum & 1 == 1 { sum >> 1 ^ 0x8408 } else { sum >> 1 };
    let sum = frame.iter().fold(0xFFFF, |sum, &byte| (0..8).fold(sum ^ u16::from(byte), shift));
    (!sum).to_le_bytes()
}
