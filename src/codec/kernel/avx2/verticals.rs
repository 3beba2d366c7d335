//! Eight vertical modes at once, in either direction.

use std::arch::x86_64::*;

use faxwright_tables::Lanes;

#[inline(always)]
fn load(changes: &[u16]) -> __m128i {
    // SAFETY: the slice is eight changes long, and the load needs no alignment.
    unsafe { _mm_loadu_si128(changes[..8].as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn match_lanes(row: &[u16; 8], above: &[u16; 10]) -> u64 {
    let (a1, b0, b1, b2) = (load(row), load(above), load(&above[1..]), load(&above[2..]));
    let (three, zero) = (_mm_set1_epi16(3), _mm_setzero_si128());
    let distance = _mm_or_si128(_mm_subs_epu16(a1, b1), _mm_subs_epu16(b1, a1));
    let excess = _mm_or_si128(_mm_subs_epu16(distance, three), _mm_subs_epu16(b0, a1));
    let is_near = _mm_cmpeq_epi16(excess, zero);
    let is_past = _mm_cmpeq_epi16(_mm_subs_epu16(b2, a1), zero);
    let unfit = _mm_or_si128(_mm_xor_si128(is_near, _mm_set1_epi16(-1)), is_past);
    let places = _mm_or_si128(_mm_sub_epi16(_mm_add_epi16(a1, three), b1), unfit);
    _mm_cvtsi128_si64(_mm_packs_epi16(places, places)) as u64
}

#[inline]
#[target_feature(enable = "avx2,bmi1")]
pub fn follow_lanes(lanes: &Lanes, above: &[u16; 9], row: &mut [u16; 8]) -> Option<usize> {
    // SAFETY: each array has the eight lanes that are loaded or stored.
    let least_runs = unsafe {
        let offsets = _mm_cvtepi8_epi16(_mm_loadl_epi64(lanes.offsets.as_ptr().cast()));
        _mm_storeu_si128(row.as_mut_ptr().cast(), _mm_add_epi16(load(&above[1..]), offsets));
        _mm_cvtepu8_epi16(_mm_loadl_epi64(lanes.least_runs.as_ptr().cast()))
    };
    let runs = _mm_sub_epi16(load(&above[1..]), load(above));
    let fit = _mm_movemask_epi8(_mm_cmpeq_epi16(_mm_max_epu16(runs, least_runs), runs));
    (fit != 0xFFFF).then_some(fit.trailing_ones() as usize / 2)
}
