//! The bits of a scan, and its Huffman codes (T.81, annex C).

/// Codes up to this long are looked up in one step.
const QUICK_BITS: usize = 9;

pub(super) struct Table {
    /// The length and value of the code that these bits begin with, or no length.
    quick: [(u8, u8); 1 << QUICK_BITS],
    counts: [u8; 16],
    values: Vec<u8>,
}

impl Table {
    /// Takes the count of codes of each length, and then their values, from the start of `bytes`.
    pub fn take(bytes: &mut &[u8]) -> Option<Self> {
        let (&counts, rest) = bytes.split_first_chunk::<16>()?;
        let values;
        (values, *bytes) = rest.split_at_checked(counts.map(usize::from).iter().sum())?;
        let mut quick = [(0, 0); 1 << QUICK_BITS];
        let lengths = (1..=QUICK_BITS).flat_map(|n| std::iter::repeat_n(n, counts[n - 1].into()));
        let mut free = &mut quick[..];
        for (length, &value) in lengths.zip(values) {
            free.split_off_mut(..1 << (QUICK_BITS - length))?.fill((length as u8, value));
        }
        Some(Self { quick, counts, values: values.to_vec() })
    }

    #[cold]
    fn long_code(&self, next: usize) -> Option<(u8, u8)> {
        let (mut first, mut index) = (0, 0);
        for (length, count) in (1..).zip(self.counts.map(usize::from)) {
            let rank = (next >> (16 - length)).checked_sub(first)?;
            if rank < count {
                return Some((length, self.values[index + rank]));
            }
            (first, index) = ((first + count) * 2, index + count);
        }
        None
    }
}

/// A restart interval without its stuffed bytes. Beyond its end it reads as zeros.
pub(super) struct Bits<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> Bits<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    #[inline]
    fn next_16(&self) -> usize {
        let rest = self.bytes.get(self.position / 8..).unwrap_or_default();
        let padded = || std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0));
        let word = u32::from_be_bytes(rest.first_chunk().copied().unwrap_or_else(padded));
        (word << (self.position % 8) >> 16) as usize
    }

    #[inline]
    pub fn skip(&mut self, count: u32) {
        self.position += count as usize;
    }

    /// A number of at most 16 bits.
    pub fn number(&mut self, count: u32) -> usize {
        let number = self.next_16() >> (16 - count);
        self.skip(count);
        number
    }

    /// The two halves of the next code's value: a run of zeros, and the size of what follows it.
    #[inline]
    pub fn run_and_size(&mut self, table: &Table) -> Option<(u32, u32)> {
        let next = self.next_16();
        let (length, value) = match table.quick[next >> (16 - QUICK_BITS)] {
            (0, _) => table.long_code(next)?,
            code => code,
        };
        self.skip(length.into());
        Some(((value >> 4).into(), (value & 15).into()))
    }

    pub fn is_overrun(&self) -> bool {
        self.position > self.bytes.len() * 8
    }

    /// Whether reading has stopped inside a run of zero bytes.
    pub fn is_amid_zeros(&self) -> bool {
        let at = self.position / 8;
        self.bytes.get(at.saturating_sub(3)..at + 3).is_some_and(|near| near == [0; 6])
    }
}
