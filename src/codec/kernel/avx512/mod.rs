//! The kernel for x86-64 processors with AVX-512 VBMI2 (Ice Lake, Zen 4 and later): one instruction
//! lists the changes among 64 pixels.

#![allow(unsafe_code)]

mod codes;

use std::arch::x86_64::*;

use faxwright_tables::Lanes;

use super::avx2::Avx2;
use super::{BATCH, Batch, Job, Kernel};

/// Proof that the processor has the instructions.
#[derive(Clone, Copy)]
pub struct Avx512(Avx2);

impl Avx512 {
    pub fn detect() -> Option<Self> {
        let has_the_rest = is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512vbmi")
            && is_x86_feature_detected!("avx512vbmi2")
            && is_x86_feature_detected!("gfni");
        Avx2::detect().filter(|_| has_the_rest).map(Self)
    }
}

impl Kernel for Avx512 {
    const HAS_LANES: bool = true;

    #[inline(always)]
    fn run<J: Job>(self, job: J) -> J::Output {
        #[inline(never)]
        #[target_feature(
            enable = "avx512bw,avx512vbmi,avx512vbmi2,gfni,bmi1,bmi2,lzcnt,movbe,popcnt"
        )]
        fn compiled<J: Job>(kernel: Avx512, job: J) -> J::Output {
            job.run(kernel)
        }
        // SAFETY: `self` exists only where `detect` found these features.
        unsafe { compiled(self, job) }
    }

    #[inline(always)]
    fn find(self, row: &[u8], changes: &mut [u16]) -> usize {
        // SAFETY: `self` exists only where `detect` found these features.
        unsafe { find(row, changes) }
    }

    #[inline(always)]
    fn paint(self, black_runs: &[[u16; 2]], count: usize, row: &mut [u8]) {
        self.0.paint(black_runs, count, row);
    }

    #[inline(always)]
    fn codes(self, edges: &[u16; BATCH + 1], count: usize) -> Option<Batch> {
        // SAFETY: `self` exists only where `detect` found these features.
        unsafe { codes::codes(edges, count) }
    }

    #[inline(always)]
    fn match_lanes(self, row: &[u16; 8], above: &[u16; 10]) -> u64 {
        self.0.match_lanes(row, above)
    }

    #[inline(always)]
    fn follow_lanes(self, lanes: &Lanes, above: &[u16; 9], row: &mut [u16; 8]) -> Option<usize> {
        self.0.follow_lanes(lanes, above, row)
    }
}

static PLACES: [u8; 64] = {
    let (mut places, mut index) = ([0; 64], 0);
    while index < 64 {
        places[index] = index as u8;
        index += 1;
    }
    places
};

#[inline]
#[target_feature(enable = "avx512bw,avx512vbmi2,gfni,bmi1,bmi2,popcnt")]
fn find(row: &[u8], changes: &mut [u16]) -> usize {
    // The next rows follow in memory, and are seldom in the cache.
    const PREFETCH_BYTES: usize = 1024;
    const MIRROR_EACH_BYTE: i64 = 0x8040_2010_0804_0201_u64 as i64;
    // SAFETY: `PLACES` is 64 bytes long.
    let places = unsafe { _mm512_loadu_si512(PLACES.as_ptr().cast()) };
    let (mut count, mut before) = (0, _mm512_setzero_si512());
    let mut edges = [0_u64; 32];
    for (group, bytes) in row.chunks(256).enumerate() {
        for line in 0..4 {
            _mm_prefetch::<_MM_HINT_T0>(
                bytes.as_ptr().wrapping_add(PREFETCH_BYTES + line * 64).cast(),
            );
        }
        let mut busy = 0;
        for (index, block) in bytes.chunks(64).enumerate() {
            let present = _bzhi_u64(u64::MAX, block.len() as u32);
            // SAFETY: the mask keeps the load to the bytes of `block`.
            let loaded = unsafe { _mm512_maskz_loadu_epi8(present, block.as_ptr().cast()) };
            let words =
                _mm512_gf2p8affine_epi64_epi8::<0>(loaded, _mm512_set1_epi64(MIRROR_EACH_BYTE));
            let shifted = _mm512_shldi_epi64::<1>(words, _mm512_alignr_epi64::<7>(words, before));
            let found = _mm512_xor_si512(words, shifted);
            before = words;
            // SAFETY: the slice is eight words long.
            unsafe { _mm512_storeu_si512(edges[index * 8..][..8].as_mut_ptr().cast(), found) };
            busy |= u32::from(_mm512_test_epi64_mask(found, found)) << (index * 8);
        }
        while busy != 0 {
            let index = busy.trailing_zeros() as usize;
            let (word, slots) = (edges[index], &mut changes[count..count + 64]);
            let listed = _mm512_maskz_compress_epi8(word, places);
            let x = _mm512_set1_epi16(((group * 32 + index) * 64) as i16);
            let mut store = |at: usize, half| {
                let widened = _mm512_add_epi16(x, _mm512_cvtepu8_epi16(half));
                // SAFETY: the slice is 32 slots long.
                unsafe { _mm512_storeu_si512(slots[at..at + 32].as_mut_ptr().cast(), widened) };
            };
            store(0, _mm512_castsi512_si256(listed));
            if word.count_ones() > 32 {
                store(32, _mm512_extracti64x4_epi64::<1>(listed));
            }
            count += word.count_ones() as usize;
            busy &= busy - 1;
        }
    }
    count
}
