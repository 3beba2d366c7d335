//! Looks up the codes of 32 runs at once: the white ones in the low half of a vector, and the black
//! ones in the high half, since each half of a shuffle has a table of its own.

use std::arch::x86_64::*;

use faxwright_tables::RUN_CODES;

use crate::codec::kernel::code_tables::TABLES;
use crate::codec::kernel::{BATCH, Batch};

/// A table for both colours, in parts of 16 entries each.
type Parts = [[u8; 32]; 4];

/// The bits and the lengths of the make-up codes, and then of the terminating codes.
static PARTS: [Parts; 4] = {
    let (mut parts, mut entry) = ([[[0; 32]; 4]; 4], 0);
    while entry < 4 * 64 {
        let (colour, kind, index) = (entry / 128, entry / 64 % 2, entry % 64);
        let (table, place) = (&TABLES[colour * 2 + kind], colour * 16 + index % 16);
        parts[kind * 2][index / 16][place] = table.bits[index];
        parts[kind * 2 + 1][index / 16][place] = table.lengths[index];
        entry += 1;
    }
    parts
};

/// Which run each byte is for, once they are sorted by colour.
static RUN_NUMBERS: [u8; 32] = {
    let (mut numbers, mut index) = ([0; 32], 0);
    while index < 32 {
        numbers[index] = (index % 16 * 2 + index / 16) as u8;
        index += 1;
    }
    numbers
};

#[inline]
#[target_feature(enable = "avx2")]
fn load(bytes: &[u8; 32]) -> __m256i {
    // SAFETY: there are 32 bytes, and the load needs no alignment.
    unsafe { _mm256_loadu_si256(bytes.as_ptr().cast()) }
}

/// Narrows two vectors of runs to bytes, the white ones first.
#[inline]
#[target_feature(enable = "avx2")]
fn by_colour(first: __m256i, second: __m256i) -> __m256i {
    let even_first =
        _mm256_broadcastsi128_si256(_mm_set_epi64x(0x0F0D_0B09_0705_0301, 0x0E0C_0A08_0604_0200));
    let sorted = _mm256_shuffle_epi8(_mm256_packs_epi16(first, second), even_first);
    _mm256_permutevar8x32_epi32(sorted, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7))
}

/// An index with its top bit set gives 0. No entry has a bit outside `most`: told that of the lengths,
/// the compiler does not guard the shifts by them.
#[inline]
#[target_feature(enable = "avx2")]
fn look_up(parts: &Parts, index: __m256i, most: u8) -> [[u8; 8]; 4] {
    let part = |number: usize| _mm256_shuffle_epi8(load(&parts[number]), index);
    let (odd, high) = (_mm256_slli_epi16::<3>(index), _mm256_slli_epi16::<2>(index));
    let low_parts = _mm256_blendv_epi8(part(0), part(1), odd);
    let found = _mm256_blendv_epi8(low_parts, _mm256_blendv_epi8(part(2), part(3), odd), high);
    // SAFETY: a vector is 32 bytes.
    unsafe { std::mem::transmute(_mm256_and_si256(found, _mm256_set1_epi8(most as i8))) }
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn codes(edges: &[u16; BATCH + 1], count: usize) -> Option<Batch> {
    // SAFETY: the slice is 16 slots long, and the load needs no alignment.
    let at = |from: usize| unsafe { _mm256_loadu_si256(edges[from..][..16].as_ptr().cast()) };
    let (first, second) = (_mm256_sub_epi16(at(1), at(0)), _mm256_sub_epi16(at(17), at(16)));
    let absent = _mm256_cmpgt_epi8(load(&RUN_NUMBERS), _mm256_set1_epi8(count as i8 - 1));
    let make_ups = by_colour(_mm256_srli_epi16::<6>(first), _mm256_srli_epi16::<6>(second));
    let make_ups = _mm256_or_si256(make_ups, absent);
    let rest = |runs| _mm256_and_si256(runs, _mm256_set1_epi16(63));
    let rests = _mm256_or_si256(by_colour(rest(first), rest(second)), absent);
    let found = [
        [look_up(&PARTS[0], make_ups, 255), look_up(&PARTS[1], make_ups, 15)],
        [look_up(&PARTS[2], rests, 255), look_up(&PARTS[3], rests, 15)],
    ];
    let widen = |bytes: [u8; 8]| _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(i64::from_le_bytes(bytes)));
    let low = |lanes| _mm256_blend_epi32::<0xAA>(lanes, _mm256_setzero_si256());
    let mut unfit =
        _mm256_cmpgt_epi8(make_ups, _mm256_set1_epi8((RUN_CODES[0].len() / 64 - 1) as i8));
    let mut joined = [[_mm256_setzero_si256(); 2]; 2];
    for half in 0..2 {
        // Each 32-bit lane gathers the four code words of a white run and a black one.
        let (mut bits, mut lengths) = (_mm256_setzero_si256(), _mm256_setzero_si256());
        for colour in 0..2 {
            for [own_bits, own_lengths] in &found {
                let length = widen(own_lengths[colour * 2 + half]);
                let own = widen(own_bits[colour * 2 + half]);
                bits = _mm256_or_si256(_mm256_sllv_epi32(bits, length), own);
                lengths = _mm256_add_epi32(lengths, length);
            }
        }
        let most = _mm256_set1_epi32(Batch::MOST_BITS as i32 / 2);
        unfit = _mm256_or_si256(unfit, _mm256_cmpgt_epi32(lengths, most));
        let second_lengths = _mm256_srli_epi64::<32>(lengths);
        let first_bits = _mm256_sllv_epi64(low(bits), second_lengths);
        joined[0][half] = _mm256_or_si256(first_bits, _mm256_srli_epi64::<32>(bits));
        joined[1][half] = _mm256_add_epi64(low(lengths), second_lengths);
    }
    // SAFETY: two vectors are eight words, and any bits make a word.
    let [bits, lengths] =
        unsafe { std::mem::transmute::<[[__m256i; 2]; 2], [[u64; 8]; 2]>(joined) };
    (_mm256_movemask_epi8(unfit) == 0).then_some(Batch { bits, lengths })
}
