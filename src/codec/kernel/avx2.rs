//! The kernel for x86-64 processors since 2013: it looks only at bytes that hold a change.

#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::{Job, Kernel, Portable};

/// Proof that the processor has the instructions.
#[derive(Clone, Copy)]
pub struct Avx2(());

impl Avx2 {
    pub fn detect() -> Option<Self> {
        (is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("movbe")
            && is_x86_feature_detected!("popcnt"))
        .then_some(Self(()))
    }

    pub fn run<J: Job>(self, job: J) -> J::Output {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,movbe,popcnt")]
        fn compiled<J: Job>(kernel: Avx2, job: J) -> J::Output {
            job.run(kernel)
        }
        // SAFETY: `self` exists only where `detect` found these features.
        unsafe { compiled(self, job) }
    }
}

impl Kernel for Avx2 {
    #[inline(always)]
    fn find(self, row: &[u8], changes: &mut [u16]) -> usize {
        if row.len() <= 64 {
            return Portable.find(row, changes);
        }
        // SAFETY: `self` exists only where `detect` found these features.
        unsafe { find(row, changes) }
    }
}

/// For each byte, the places of its 1 bits from the left.
static PLACES: [[u16; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut index = 0;
    while index < 256 * 8 {
        let (byte, place) = (index / 8, index % 8);
        if byte & (0x80 >> place) != 0 {
            table[byte][(byte >> (8 - place)).count_ones() as usize] = place as u16;
        }
        index += 1;
    }
    table
};

/// The row is longer than 64 bytes.
#[inline]
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn find(row: &[u8], changes: &mut [u16]) -> usize {
    let mut count = 0;
    for wanted in (0..row.len()).step_by(64) {
        // The last block steps back to lie within the row, and drops what was seen already.
        let start = wanted.min(row.len() - 64);
        let (mut edges, mut quiet) = ([0_u8; 64], 0);
        for half in [0, 32] {
            let found = edges_at(row, start + half);
            // SAFETY: `edges` has 32 bytes from `half`.
            unsafe { _mm256_storeu_si256(edges[half..].as_mut_ptr().cast(), found) };
            let zero = _mm256_movemask_epi8(_mm256_cmpeq_epi8(found, _mm256_setzero_si256()));
            quiet |= u64::from(zero as u32) << half;
        }
        let mut busy = !quiet & u64::MAX << (wanted - start);
        while busy != 0 {
            let index = busy.trailing_zeros() as usize;
            let (byte, x) = (edges[index], ((start + index) * 8) as u16);
            changes[count..count + 8].copy_from_slice(&PLACES[usize::from(byte)].map(|at| at + x));
            count += byte.count_ones() as usize;
            busy &= busy - 1;
        }
    }
    count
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
