//! Bits into bytes, first bit highest.

use faxwright_tables::Code;

/// Writes eight bytes at every step and keeps those that are full, so it never asks whether to.
pub struct BitWriter<'a> {
    bytes: &'a mut [u8],
    cursor: Cursor,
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
        Self { bytes, cursor }
    }

    #[inline(always)]
    pub fn cursor(&self) -> Cursor {
        self.cursor
    }

    #[inline(always)]
    pub fn bits_written(&self) -> usize {
        self.cursor.full_bytes * 8 + self.cursor.pending as usize
    }

    /// Takes a code without writing it. At most 56 bits may be taken between two flushes.
    #[inline(always)]
    pub fn take(&mut self, code: Code) {
        self.cursor.latest = self.cursor.latest << code.len | u64::from(code.bits);
        self.cursor.pending += code.len;
    }

    #[inline(always)]
    pub fn flush(&mut self) {
        let Cursor { full_bytes, latest, pending } = &mut self.cursor;
        let word = latest.wrapping_shl(pending.wrapping_neg());
        self.bytes[*full_bytes..*full_bytes + 8].copy_from_slice(&word.to_be_bytes());
        *full_bytes += *pending as usize / 8;
        *pending %= 8;
    }

    #[inline(always)]
    pub fn put(&mut self, code: Code) {
        self.take(code);
        self.flush();
    }

    #[inline(always)]
    pub fn put_zeros(&mut self, mut count: usize) {
        while count > 0 {
            let len = count.min(56);
            self.put(Code { bits: 0, len: len as u32 });
            count -= len;
        }
    }
}
