//! Finds a row's changes, and looks twice only at the bytes that hold one.

use std::arch::x86_64::*;
use std::mem::MaybeUninit;
use std::ops::Range;

/// For each byte, the places of its 1 bits from the left.
static FROM_LEFT: Places = Places::new(true);
/// Likewise from the right, times eight: the first pixels of the bytes that a mask marks.
static FROM_RIGHT: Places = Places::new(false);

#[repr(align(16))]
struct Places([[u16; 8]; 256]);

impl Places {
    const fn new(from_left: bool) -> Self {
        let (mut table, mut index) = ([[0; 8]; 256], 0);
        while index < 256 * 8 {
            let (byte, place) = (index / 8, index % 8);
            let bits = if from_left { (byte as u8).reverse_bits() as usize } else { byte };
            if bits >> place & 1 == 1 {
                let before = (bits % (1 << place)).count_ones() as usize;
                table[byte][before] = place as u16 * if from_left { 1 } else { 8 };
            }
            index += 1;
        }
        Self(table)
    }

    /// Writes the places of some bytes, each plus its own `x`, and returns where they end. All is
    /// loaded before anything is stored: many hosts hold a load back until the places of earlier stores
    /// are known.
    ///
    /// # Safety
    /// `to` has room for a place for each 1 bit, and for eight more.
    #[inline]
    #[target_feature(enable = "avx2,popcnt")]
    unsafe fn list<const N: usize>(
        &self,
        bytes: [u8; N],
        x: [u16; N],
        mut to: *mut u16,
    ) -> *mut u16 {
        let mut all = [_mm_setzero_si128(); N];
        for index in 0..N {
            let entry = &self.0[usize::from(bytes[index])];
            // SAFETY: an entry is eight places long and aligned.
            let places = unsafe { _mm_load_si128(entry.as_ptr().cast()) };
            all[index] = _mm_add_epi16(places, _mm_set1_epi16(x[index] as i16));
        }
        for index in 0..N {
            // SAFETY: the caller has made room.
            unsafe {
                _mm_storeu_si128(to.cast(), all[index]);
                to = to.add(u32::from(bytes[index]).count_ones() as usize);
            }
        }
        to
    }
}

/// The lengths of the rows that [`find`] takes. The pixel after the longest is still a `u16`.
pub const ROW_BYTES: Range<usize> = 32..(u16::MAX as usize + 1) / 8;

/// Lists the bytes that hold a change, and then the changes in those. So only one loop in a row ends
/// at a place that cannot be foreseen.
#[inline]
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
pub fn find(row: &[u8], changes: &mut [u16]) -> usize {
    // The next rows follow in memory, and are seldom in the cache.
    const PREFETCH_BYTES: usize = 1024;
    assert!(ROW_BYTES.contains(&row.len()) && changes.len() >= row.len() * 8 + 8);
    let mut edges = MaybeUninit::<[u8; ROW_BYTES.end]>::uninit();
    let mut busy = MaybeUninit::<[u16; ROW_BYTES.end + 8]>::uninit();
    let (edges, busy) = (edges.as_mut_ptr().cast::<u8>(), busy.as_mut_ptr().cast::<u16>());
    let mut busy_end = busy;
    let mut block = |start: usize, seen: usize| {
        _mm_prefetch::<_MM_HINT_T0>(row.as_ptr().wrapping_add(start + PREFETCH_BYTES).cast());
        let found = edges_at(row, start);
        let quiet = _mm256_movemask_epi8(_mm256_cmpeq_epi8(found, _mm256_setzero_si256()));
        let mask = !quiet as u32 & u32::MAX << seen;
        if mask != 0 {
            // SAFETY: `edges` is as long as the row, which has 32 bytes from `start`.
            unsafe { _mm256_storeu_si256(edges.add(start).cast(), found) };
            let x = (start * 8) as u16;
            // SAFETY: each byte of the row is listed once at most, and `busy` has eight to spare.
            busy_end = unsafe {
                FROM_RIGHT.list(mask.to_le_bytes(), [x, x + 64, x + 128, x + 192], busy_end)
            };
        }
    };
    block(0, 0);
    (1..row.len() / 32).for_each(|index| block(index * 32, 0));
    if !row.len().is_multiple_of(32) {
        // The last block steps back to lie within the row.
        block(row.len() - 32, 32 - row.len() % 32);
    }
    let (first, mut end) = (changes.as_mut_ptr(), changes.as_mut_ptr());
    // SAFETY: `busy` has been written up to `busy_end`, and `edges` at each byte that it lists. Both
    // have room for the quiet byte after the row, which fills the last eight.
    // `changes` has room for eight from each byte, and eight more.
    unsafe {
        edges.add(row.len()).write(0);
        _mm_storeu_si128(busy_end.cast(), _mm_set1_epi16((row.len() * 8) as i16));
        let eights = busy_end.offset_from_unsigned(busy).div_ceil(8);
        for &x in std::slice::from_raw_parts(busy.cast::<[u16; 8]>(), eights) {
            let mut bytes = [0; 8];
            for index in 0..8 {
                bytes[index] = *edges.add(usize::from(x[index] / 8));
            }
            end = FROM_LEFT.list(bytes, x, end);
        }
        end.offset_from_unsigned(first)
    }
}

/// The pixels of 32 bytes that differ from the pixel before.
#[inline]
#[target_feature(enable = "avx2")]
fn edges_at(row: &[u8], start: usize) -> __m256i {
    // SAFETY: the slice is 32 bytes long, and the load needs no alignment.
    let load = |at: usize| unsafe { _mm256_loadu_si256(row[at..at + 32].as_ptr().cast()) };
    let bytes = load(start);
    let before = match start.checked_sub(1) {
        Some(earlier) => load(earlier),
        None => _mm256_alignr_epi8::<15>(bytes, _mm256_permute2x128_si256::<0x08>(bytes, bytes)),
    };
    let top = _mm256_set1_epi8(i8::MIN);
    let own = _mm256_andnot_si256(top, _mm256_srli_epi16::<1>(bytes));
    let carried = _mm256_and_si256(top, _mm256_slli_epi16::<7>(before));
    _mm256_xor_si256(bytes, _mm256_or_si256(own, carried))
}
