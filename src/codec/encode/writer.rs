//! Bits into bytes, first bit highest.

use faxwright_tables::Code;

/// The most bits that may be taken between two flushes.
pub const CAPACITY: u32 = 56;

/// Writes eight bytes at every flush and keeps those that are full, so it never asks whether to.
#[derive(Default)]
pub struct BitWriter<'a> {
    /// From the first byte that is not yet full.
    rest: &'a mut [u8],
    length: usize,
    latest: u64,
    pending: u32,
}

/// Where a writer has got to, kept while its buffer grows.
#[derive(Clone, Copy, Default)]
pub struct Cursor {
    pub full_bytes: usize,
    /// The latest bits, the last one lowest. `pending` of them are in no full byte yet.
    latest: u64,
    pending: u32,
}

impl<'a> BitWriter<'a> {
    /// `bytes` must have eight to spare beyond all that will be written.
    #[inline(always)]
    pub fn resume(bytes: &'a mut [u8], cursor: Cursor) -> Self {
        let Cursor { full_bytes, latest, pending } = cursor;
        Self { length: bytes.len(), rest: &mut bytes[full_bytes..], latest, pending }
    }

    #[inline(always)]
    pub fn cursor(&self) -> Cursor {
        Cursor {
            full_bytes: self.length - self.rest.len(),
            latest: self.latest,
            pending: self.pending,
        }
    }

    #[inline(always)]
    pub fn bits_written(&self) -> usize {
        self.cursor().full_bytes * 8 + self.pending as usize
    }

    /// Takes a code without writing it.
    #[inline(always)]
    pub fn take(&mut self, code: Code) {
        self.take_bits(code.bits.into(), code.len);
    }

    #[inline(always)]
    pub fn take_bits(&mut self, bits: u64, count: u32) {
        self.latest = self.latest << count | bits;
        self.pending += count;
    }

    #[inline(always)]
    pub fn flush(&mut self) {
        let rest = std::mem::take(&mut self.rest);
        rest[..8]
            .copy_from_slice(&self.latest.wrapping_shl(self.pending.wrapping_neg()).to_be_bytes());
        self.rest = &mut rest[usize::from(self.pending as u8 % 64 / 8)..];
        self.pending %= 8;
    }

    #[inline(always)]
    pub fn put(&mut self, code: Code) {
        self.take(code);
        self.flush();
    }

    #[inline(always)]
    pub fn put_zeros(&mut self, mut count: usize) {
        while count > 0 {
            let len = count.min(CAPACITY as usize);
            self.put(Code { bits: 0, len: len as u32 });
            count -= len;
        }
    }
}
