//! The layout of a datagram.

use crate::t38::per::{self, Reader};

/// The sequence number, and the two bytes that count the copies.
pub(super) const OVERHEAD: usize = 4;

pub(super) struct Datagram<'a> {
    pub number: u16,
    pub primary: &'a [u8],
    pub recovery: Recovery<'a>,
}

pub(super) enum Recovery<'a> {
    /// The packets before the primary, newest first.
    Redundancy(Vec<&'a [u8]>),
    /// Each entry is the XOR of `span` earlier packets, which lie as far apart as there are entries.
    Fec { span: usize, entries: Vec<&'a [u8]> },
}

impl<'a> Datagram<'a> {
    /// A whole primary is worth having even if what follows it is malformed.
    pub fn parse(bytes: &'a [u8]) -> Option<Self> {
        let mut reader = Reader::new(bytes);
        let (number, primary) = (reader.u16()?, reader.string()?);
        let recovery = Recovery::parse(&mut reader).unwrap_or(Recovery::Redundancy(Vec::new()));
        Some(Self { number, primary, recovery })
    }
}

impl<'a> Recovery<'a> {
    fn parse(reader: &mut Reader<'a>) -> Option<Self> {
        let strings = |reader: &mut Reader<'a>| -> Option<Vec<_>> {
            (0..reader.length()?).map(|_| reader.string()).collect()
        };
        if !reader.flag()? {
            return strings(reader).map(Self::Redundancy);
        }
        let &[span] = reader.string()? else { return None };
        Some(Self::Fec { span: span.into(), entries: strings(reader)? })
    }
}

/// A datagram with fewer than 128 `copies`, newest first.
pub(super) fn encode(number: u16, primary: &[u8], copies: &[&[u8]]) -> Vec<u8> {
    let mut bytes = Vec::from(number.to_be_bytes());
    per::put_string(&mut bytes, primary);
    bytes.extend([0, copies.len() as u8]);
    copies.iter().for_each(|copy| per::put_string(&mut bytes, copy));
    bytes
}
