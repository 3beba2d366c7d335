//! Paints eight black runs at once.

use std::arch::x86_64::*;

use crate::codec::kernel::portable::fill;

/// Each run overwrites the four bytes from the one that it starts in, so nothing is read back. It
/// takes along what the three runs before it have in that byte, which has room for no more.
#[inline]
#[target_feature(enable = "avx2,bmi1")]
pub fn paint(black_runs: &[[u16; 2]], count: usize, row: &mut [u8]) {
    let batches = &black_runs.as_chunks::<8>().0[..count.div_ceil(8)];
    let last_place = _mm256_set1_epi32((row[4..].len().min(usize::from(u16::MAX))) as i32);
    let big_endian =
        _mm256_broadcastsi128_si256(_mm_set_epi64x(0x0C0D_0E0F_0809_0A0B, 0x0405_0607_0001_0203));
    let (ones, zero) = (_mm256_set1_epi8(-1), _mm256_setzero_si256());
    let (one_on, two_on) =
        (_mm256_setr_epi32(7, 0, 1, 2, 3, 4, 5, 6), _mm256_setr_epi32(6, 7, 0, 1, 2, 3, 4, 5));
    let (mut last_left, mut last_own, mut last_two, mut longest) = (zero, zero, zero, zero);
    for batch in batches {
        let (left, start, end) = spans(batch);
        let own = _mm256_xor_si256(_mm256_srlv_epi32(ones, start), _mm256_srlv_epi32(ones, end));
        // The empty runs after the last go to the margin.
        let left = _mm256_or_si256(left, _mm256_cmpeq_epi32(start, end));
        let joined = |pixels, earlier, earlier_left, turn| {
            let apart = _mm256_sub_epi32(left, _mm256_permutevar8x32_epi32(earlier_left, turn));
            let earlier = _mm256_permutevar8x32_epi32(earlier, turn);
            _mm256_or_si256(pixels, _mm256_sllv_epi32(earlier, apart))
        };
        let earlier = _mm256_blend_epi32::<0x80>(own, last_own);
        let two = joined(own, earlier, _mm256_blend_epi32::<0x80>(left, last_left), one_on);
        let earlier = _mm256_blend_epi32::<0xC0>(two, last_two);
        let four = joined(two, earlier, _mm256_blend_epi32::<0xC0>(left, last_left), two_on);
        (last_left, last_own, last_two, longest) = (left, own, two, _mm256_max_epu32(longest, end));

        let places = _mm256_min_epu32(_mm256_srli_epi32::<3>(left), last_place);
        let lanes = [places, _mm256_shuffle_epi8(four, big_endian)];
        // SAFETY: a vector is eight lanes, and any bits make a lane.
        let lanes = unsafe { std::mem::transmute::<[__m256i; 2], [[u32; 8]; 2]>(lanes) };
        // Loading the lanes from memory is cheaper than extracting them.
        let [places, pixels] = std::hint::black_box(&lanes);
        for (&place, &pixels) in places.iter().zip(pixels) {
            // SAFETY: no place is beyond `last_place`, from which the row has four bytes.
            unsafe { row.as_mut_ptr().add(place as usize).cast::<u32>().write_unaligned(pixels) };
        }
    }
    if beyond_four_bytes(longest) != 0 {
        for batch in batches {
            let mut long = beyond_four_bytes(spans(batch).2);
            while long != 0 {
                fill(batch[long.trailing_zeros() as usize % 8], row);
                long &= long - 1;
            }
        }
    }
}

/// The first pixel of the byte that each run starts in, and its start and end counted from there.
#[inline]
#[target_feature(enable = "avx2")]
fn spans(batch: &[[u16; 2]; 8]) -> (__m256i, __m256i, __m256i) {
    // SAFETY: the batch is 32 bytes long, and the load needs no alignment.
    let runs = unsafe { _mm256_loadu_si256(batch.as_ptr().cast()) };
    let left = _mm256_and_si256(runs, _mm256_set1_epi32(0xFFF8));
    let start = _mm256_and_si256(runs, _mm256_set1_epi32(7));
    (left, start, _mm256_sub_epi32(_mm256_srli_epi32::<16>(runs), left))
}

#[inline]
#[target_feature(enable = "avx2")]
fn beyond_four_bytes(ends: __m256i) -> i32 {
    _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpgt_epi32(ends, _mm256_set1_epi32(32))))
}
