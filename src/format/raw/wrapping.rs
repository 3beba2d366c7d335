//! What modems put around a raw stream.

use std::ops::Range;

use crate::Resolution;

const DLE: u8 = 0x10;
const ETX: u8 = 0x03;
const SUB: u8 = 0x1A;

/// A part of the data that starts with a page.
pub(super) struct Segment {
    pub bytes: Range<usize>,
    pub resolution: Option<Resolution>,
}

impl Segment {
    pub fn plain(bytes: Range<usize>) -> Self {
        Self { bytes, resolution: None }
    }
}

/// The data as it was before a modem shielded it (T.31 and T.32), cut at each DLE ETX.
///
/// `None` if it does not look shielded. In a plain stream few DLE bytes are followed by one of the
/// three that may follow in a shielded one.
pub(super) fn unshield(data: &[u8]) -> Option<(Vec<u8>, Vec<Segment>)> {
    /// A plain stream is given up after so many more strange pairs than proper ones.
    const PATIENCE: usize = 8;
    let (mut plain, mut segments) = (Vec::new(), Vec::new());
    let (mut start, mut proper, mut strange) = (0, 0, 0);
    let mut rest = after_connect(data);
    while let Some(shield) = rest.iter().position(|&byte| byte == DLE) {
        plain.extend_from_slice(&rest[..shield]);
        let code = rest.get(shield + 1).copied();
        rest = rest.get(shield + 2..).unwrap_or_default();
        proper += usize::from(matches!(code, Some(DLE | SUB | ETX)));
        match code {
            Some(DLE) => plain.push(DLE),
            Some(SUB) => plain.extend([DLE, DLE]),
            Some(ETX) => {
                // A capture of a whole call holds its control frames too.
                let part = &plain[start..];
                if !(part.len() < 300 && matches!(part, [0xFF, 0x03 | 0x13, ..])) {
                    segments.push(Segment::plain(start..plain.len()));
                }
                (start, rest) = (plain.len(), after_connect(rest));
            }
            _ if strange > proper + PATIENCE => return None,
            _ => strange += 1,
        }
    }
    // What follows the last DLE ETX is the modem's talk, unless the capture stops in a page.
    if !rest.is_ascii() || plain.len() > start {
        plain.extend_from_slice(rest);
        segments.push(Segment::plain(start..plain.len()));
    }
    (proper > 4 * strange).then_some((plain, segments))
}

/// Skips the commands and replies up to the CONNECT with which a modem announces data.
fn after_connect(data: &[u8]) -> &[u8] {
    let is_talk = |byte: &&u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    let talk = &data[..data.iter().take_while(is_talk).count()];
    let connect = talk.windows(7).rposition(|word| word == b"CONNECT");
    let line_end =
        connect.and_then(|connect| Some(connect + memchr::memchr(b'\n', &talk[connect..])? + 1));
    &data[line_end.unwrap_or(0)..]
}
