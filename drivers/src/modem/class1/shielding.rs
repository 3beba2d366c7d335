//! How data is told from its end on the port (T.31 6.2).

pub(super) const DLE: u8 = 0x10;
pub(super) const ETX: u8 = 0x03;
/// After DLE, it stands for two of them.
pub(super) const SUB: u8 = 0x1A;

/// Data as it crosses the port: each DLE doubled, and DLE ETX at the end.
pub(super) fn shield(data: &[u8]) -> Vec<u8> {
    let mut shielded = Vec::with_capacity(data.len() + data.len() / 64 + 2);
    for &byte in data {
        if byte == DLE {
            shielded.push(DLE);
        }
        shielded.push(byte);
    }
    shielded.extend([DLE, ETX]);
    shielded
}

/// A frame with its DLEs single again. One that was not doubled stays.
pub(super) fn unshield(mut shielded: &[u8]) -> Vec<u8> {
    let mut frame = Vec::new();
    loop {
        let (bytes, rest): (&[u8], _) = match shielded {
            [DLE, DLE, rest @ ..] => (&[DLE], rest),
            [DLE, SUB, rest @ ..] => (&[DLE, DLE], rest),
            [byte, rest @ ..] => (std::slice::from_ref(byte), rest),
            [] => return frame,
        };
        frame.extend(bytes);
        shielded = rest;
    }
}
