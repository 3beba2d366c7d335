//! Bits into bytes and back, first bit highest. The codec's own are built for speed, these for size.

#[derive(Default)]
pub struct Writer {
    bytes: Vec<u8>,
    length: usize,
}

impl Writer {
    /// Writes the lowest `count` bits of a number.
    pub fn put(&mut self, number: u64, count: u32) {
        for place in (0..count).rev() {
            self.bytes.resize(self.length / 8 + 1, 0);
            self.bytes[self.length / 8] |= ((number >> place & 1) as u8) << (7 - self.length % 8);
            self.length += 1;
        }
    }

    pub fn finish(self) -> Vec<u8> {
        self.bytes
    }
}

/// Past the end there are zeros.
#[cfg(test)]
#[derive(Clone, Copy)]
pub struct Reader<'a> {
    bytes: &'a [u8],
    at: usize,
}

#[cfg(test)]
impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, at: 0 }
    }

    pub fn take(&mut self, count: u32) -> u64 {
        (0..count).fold(0, |number, _| {
            let bit = self.bytes.get(self.at / 8).map_or(0, |byte| byte >> (7 - self.at % 8) & 1);
            self.at += 1;
            number << 1 | u64::from(bit)
        })
    }

    /// Whether more is left than pads the last byte.
    pub fn has_more(&self) -> bool {
        self.at + 8 <= self.bytes.len() * 8
    }
}
