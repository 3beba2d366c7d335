//! Finds a row's changes, and looks twice only at the bytes that hold one.

use std::arch::x86_64::*;
use std::mem::MaybeUninit;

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

    /// Writes a byte's places plus `x`, and returns where they end.
    ///
    /// # Safety
    /// `to` has room for eight.
    #[inline]
    #[target_feature(enable = "avx2,popcnt")]
    unsafe fn list(&self, byte: u8, x: __m128i, to: *mut u16) -> *mut u16 {
        // SAFETY: an entry is eight places long and aligned, and the caller has made room.
        unsafe {
            let places = _mm_load_si128(self.0[usize::from(byte)].as_ptr().cast());
            _mm_storeu_si128(to.cast(), _mm_add_epi16(places, x));
            to.add(u32::from(byte).count_ones() as usize)
        }
    }
}

/// Lists the bytes that hold a change, and then the changes in those. So only one loop in a row ends
/// at a place that cannot be foreseen. The row is at least 32 bytes long.
#[inline]
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
pub fn find(row: &[u8], changes: &mut [u16]) -> usize {
    // The next rows follow in memory, and are seldom in the cache.
    const PREFETCH_BYTES: usize = 1024;
    const MOST_BYTES: usize = (u16::MAX as usize + 1) / 8;
    assert!(row.len() <= MOST_BYTES && changes.len() >= row.len() * 8 + 8);
    let mut edges = MaybeUninit::<[u8; MOST_BYTES]>::uninit();
    let mut busy = MaybeUninit::<[u16; MOST_BYTES + 8]>::uninit();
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
            let mut x = _mm_set1_epi16((start * 8) as i16);
            for byte in mask.to_le_bytes() {
                // SAFETY: each byte of the row is listed once at most, and `busy` has eight to spare.
                busy_end = unsafe { FROM_RIGHT.list(byte, x, busy_end) };
                x = _mm_add_epi16(x, _mm_set1_epi16(64));
            }
        }
    };
    block(0, 0);
    (1..row.len() / 32).for_each(|index| block(index * 32, 0));
    if !row.len().is_multiple_of(32) {
        // The last block steps back to lie within the row.
        block(row.len() - 32, 32 - row.len() % 32);
    }
    let (first, mut end) = (changes.as_mut_ptr(), changes.as_mut_ptr());
    // SAFETY: `busy` has been written up to `busy_end`, and `edges` at each byte that it lists.
    // `changes` has room for eight from each byte, and eight more.
    unsafe {
        for x in std::slice::from_raw_parts(busy, busy_end.offset_from_unsigned(busy)) {
            end = FROM_LEFT.list(*edges.add(usize::from(*x / 8)), _mm_set1_epi16(*x as i16), end);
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
