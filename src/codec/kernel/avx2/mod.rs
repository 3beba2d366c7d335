//! The kernel for x86-64 processors since 2013. It avoids gathers and `pext`, which many
//! of them are slow at.

#![allow(unsafe_code)]

mod codes;
mod find;
mod paint;
mod verticals;

use faxwright_tables::Lanes;

use super::{BATCH, Batch, Job, Kernel, Portable};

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
}

impl Kernel for Avx2 {
    const HAS_LANES: bool = true;

    #[inline(always)]
    fn run<J: Job>(self, job: J) -> J::Output {
        #[inline(never)]
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,movbe,popcnt")]
        fn compiled<J: Job>(kernel: Avx2, job: J) -> J::Output {
            job.run(kernel)
        }
        // SAFETY: `self` exists only where `detect` found these features.
        unsafe { compiled(self, job) }
    }

    #[inline(always)]
    fn find(self, row: &[u8], changes: &mut [u16]) -> usize {
        if !find::ROW_BYTES.contains(&row.len()) {
            return Portable.find(row, changes);
        }
        // SAFETY: `self` exists only where `detect` found these features.
        unsafe { find::find(row, changes) }
    }

    #[inline(always)]
    fn paint(self, black_runs: &[[u16; 2]], count: usize, row: &mut [u8]) {
        // SAFETY: `self` exists only where `detect` found these features.
        unsafe { paint::paint(black_runs, count, row) }
    }

    #[inline(always)]
    fn codes(self, edges: &[u16; BATCH + 1], count: usize) -> Option<Batch> {
        // SAFETY: `self` exists only where `detect` found these features.
        unsafe { codes::codes(edges, count) }
    }

    #[inline(always)]
    fn match_lanes(self, row: &[u16; 8], above: &[u16; 10]) -> u64 {
        // SAFETY: `self` exists only where `detect` found these features.
        unsafe { verticals::match_lanes(row, above) }
    }

    #[inline(always)]
    fn follow_lanes(self, lanes: &Lanes, above: &[u16; 9], row: &mut [u16; 8]) -> Option<usize> {
        // SAFETY: `self` exists only where `detect` found these features.
        unsafe { verticals::follow_lanes(lanes, above, row) }
    }
}
