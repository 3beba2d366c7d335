//! The little of ASN.1's aligned packed encoding (X.691) that T.38 uses.

/// The first length that takes two bytes.
const LONG: usize = 128;

/// Reads from the highest bit down. Each method gives `None` if the input has run out.
#[derive(Clone)]
pub(super) struct Reader<'a> {
    bytes: &'a [u8],
    position: usize,
    has_odd_padding: bool,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0, has_odd_padding: false }
    }

    pub fn flag(&mut self) -> Option<bool> {
        let byte = self.bytes.get(self.position / 8)?;
        let bit = byte << (self.position % 8) & 0x80;
        self.position += 1;
        Some(bit != 0)
    }

    /// A number of up to eight bits.
    pub fn bits(&mut self, count: usize) -> Option<u8> {
        (0..count).try_fold(0, |number, _| Some(number << 1 | u8::from(self.flag()?)))
    }

    pub fn align(&mut self) {
        self.has_odd_padding |= self.bits(self.position.wrapping_neg() % 8) != Some(0);
    }

    pub fn bytes(&mut self, count: usize) -> Option<&'a [u8]> {
        self.align();
        let bytes = self.bytes.get(self.position / 8..)?.get(..count)?;
        self.position += count * 8;
        Some(bytes)
    }

    pub fn u16(&mut self) -> Option<u16> {
        self.bytes(2)?.try_into().ok().map(u16::from_be_bytes)
    }

    /// A length or a count. One of 16,384 or more comes in fragments, which no fax needs.
    pub fn length(&mut self) -> Option<usize> {
        match self.bytes(1)?[0] {
            short @ ..0x80 => Some(short.into()),
            high @ ..0xC0 => Some(usize::from(high & 0x3F) << 8 | usize::from(self.bytes(1)?[0])),
            _ => None,
        }
    }

    /// A length, and that many bytes.
    pub fn string(&mut self) -> Option<&'a [u8]> {
        let length = self.length()?;
        self.bytes(length)
    }

    /// Whether all that was passed over, and all that is left, is zeros.
    pub fn is_spent(&mut self) -> bool {
        self.align();
        !self.has_odd_padding && self.bytes[self.position / 8..].iter().all(|&byte| byte == 0)
    }
}

/// What [`put_string`] makes of this many bytes.
pub(super) fn string_size(length: usize) -> usize {
    length + 1 + usize::from(length >= LONG)
}

pub(super) fn put_string(out: &mut Vec<u8>, string: &[u8]) {
    let [high, low] = (string.len() as u16).to_be_bytes();
    if string.len() >= LONG {
        out.push(0x80 | high);
    }
    out.push(low);
    out.extend(string);
}
