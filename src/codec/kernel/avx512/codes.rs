//! Looks up the codes of 32 runs at once. Each table is one register.

use std::arch::x86_64::*;

use faxwright_tables::RUN_CODES;

use crate::codec::kernel::code_tables::TABLES;
use crate::codec::kernel::{BATCH, Batch};

#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi,bmi2")]
pub fn codes(edges: &[u16; BATCH + 1], count: usize) -> Option<Batch> {
    // SAFETY: `edges` has 32 slots from 0 and from 1.
    let load = |from: usize| unsafe { _mm512_loadu_si512(edges[from..].as_ptr().cast()) };
    let present = _bzhi_u32(u32::MAX, count as u32);
    let runs = _mm512_maskz_sub_epi16(present, load(1), load(0));
    let too_long = _mm512_cmpge_epu16_mask(runs, _mm512_set1_epi16(RUN_CODES[0].len() as i16));

    // Each 32-bit lane holds a white run and a black one, and gathers their four code words. A run
    // that is absent gives none.
    const LOW_BYTES: u64 = 0x1111_1111_1111_1111;
    let [white, black] = [present, present >> 1]
        .map(|bits| _pdep_u64(_pext_u32(bits, 0x5555_5555).into(), LOW_BYTES));
    let lookups = [
        (white, _mm512_srli_epi32::<6>(runs)),
        (white, runs),
        (black, _mm512_srli_epi32::<22>(runs)),
        (black, _mm512_srli_epi32::<16>(runs)),
    ];
    let (mut bits, mut lengths) = (_mm512_setzero_si512(), _mm512_setzero_si512());
    for (table, (lanes, index)) in TABLES.iter().zip(lookups) {
        // SAFETY: the table is 64 bytes long.
        let look_up = |table: &[u8; 64]| unsafe {
            _mm512_maskz_permutexvar_epi8(lanes, index, _mm512_loadu_si512(table.as_ptr().cast()))
        };
        let length = look_up(&table.lengths);
        bits = _mm512_or_si512(_mm512_sllv_epi32(bits, length), look_up(&table.bits));
        lengths = _mm512_add_epi32(lengths, length);
    }
    let overflows =
        _mm512_cmpgt_epu32_mask(lengths, _mm512_set1_epi32(Batch::MOST_BITS as i32 / 2));
    if too_long != 0 || overflows != 0 {
        return None;
    }

    let low = |lanes| _mm512_and_si512(lanes, _mm512_set1_epi64(u32::MAX.into()));
    let second_lengths = _mm512_srli_epi64::<32>(lengths);
    let bits = _mm512_or_si512(
        _mm512_sllv_epi64(low(bits), second_lengths),
        _mm512_srli_epi64::<32>(bits),
    );
    let lengths = _mm512_add_epi64(low(lengths), second_lengths);
    // SAFETY: a vector is eight words, and any bits make a word.
    let [bits, lengths] =
        unsafe { std::mem::transmute::<[__m512i; 2], [[u64; 8]; 2]>([bits, lengths]) };
    Some(Batch { bits, lengths })
}
