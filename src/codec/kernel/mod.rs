//! The loops that vectors speed up, and the choice among their versions at run time.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(target_arch = "x86_64")]
mod code_tables;
mod portable;
#[cfg(test)]
mod tests;

use std::sync::LazyLock;

use faxwright_tables::Lanes;

pub(super) use portable::Portable;

/// How many slots past the last change [`Kernel::find`] may overwrite.
pub(super) const OVERSHOOT: usize = 64;

/// How many white bytes [`Kernel::paint`] needs after a row. They stay white.
pub(super) const MARGIN: usize = 8;

/// How many runs [`Kernel::codes`] takes at most.
pub(super) const BATCH: usize = 32;

/// The one-dimensional codes of a batch of runs, those of each four joined.
pub(super) struct Batch {
    pub bits: [u64; BATCH / 4],
    pub lengths: [u64; BATCH / 4],
}

impl Batch {
    pub const MOST_BITS: u32 = 56;
}

pub(super) trait Kernel: Copy {
    /// Whether [`Self::codes`], [`Self::match_lanes`] and [`Self::follow_lanes`] are faster than
    /// going a code at a time.
    const HAS_LANES: bool;

    /// Does a job in a function of its own, which may use this kernel's instructions.
    fn run<J: Job>(self, job: J) -> J::Output;

    /// Writes the places where a packed row changes colour, and returns how many there are. There
    /// may be one at the width itself. `changes` holds that many and [`OVERSHOOT`] more.
    fn find(self, row: &[u8], changes: &mut [u16]) -> usize;

    /// Paints the first `count` black runs on a white row with its [`MARGIN`]. They are in order and
    /// lie within the row, and seven empty runs at its width follow them. Only [`Portable`] takes
    /// runs that are empty or touch.
    fn paint(self, black_runs: &[[u16; 2]], count: usize, row: &mut [u8]);

    /// The codes of the first `count` runs between `edges`, white first; or `None` if the encoder
    /// is to look them up one by one.
    #[inline(always)]
    fn codes(self, _edges: &[u16; BATCH + 1], _count: usize) -> Option<Batch> {
        None
    }

    /// For eight changes, each against the change above in the same lane, a byte each from the lowest
    /// up: its place in `VERTICAL`, or 0xFF unless it is coded so and leaves the next lane in step.
    /// `above` begins one change earlier.
    fn match_lanes(self, row: &[u16; 8], above: &[u16; 10]) -> u64;

    /// Writes the changes that lie at the lanes' offsets from those above, and returns the first lane
    /// whose run above is too short, if any is. `above` begins one change earlier.
    fn follow_lanes(self, lanes: &Lanes, above: &[u16; 9], row: &mut [u16; 8]) -> Option<usize>;
}

/// Work that is compiled once for each kernel, so that its own shifts and counts use the same
/// instructions as the kernel does. `run` and all that is hot within it must be `inline(always)`.
pub(super) trait Job {
    type Output;
    fn run(self, kernel: impl Kernel) -> Self::Output;
}

#[derive(Clone, Copy)]
enum Choice {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(avx512::Avx512),
}

/// The kernels that this processor has, the fastest first.
fn available() -> impl Iterator<Item = (&'static str, Choice)> {
    let all = [
        #[cfg(target_arch = "x86_64")]
        avx512::Avx512::detect().map(|kernel| ("avx512", Choice::Avx512(kernel))),
        #[cfg(target_arch = "x86_64")]
        avx2::Avx2::detect().map(|kernel| ("avx2", Choice::Avx2(kernel))),
        Some(("portable", Choice::Portable)),
    ];
    all.into_iter().flatten()
}

impl Choice {
    #[inline]
    fn run<J: Job>(self, job: J) -> J::Output {
        match self {
            Self::Portable => Portable.run(job),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(kernel) => kernel.run(job),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(kernel) => kernel.run(job),
        }
    }
}

static CHOSEN: LazyLock<(&str, Choice)> = LazyLock::new(|| {
    let wanted = std::env::var("FAXWRIGHT_KERNEL").unwrap_or_default();
    let named = available().find(|(name, _)| *name == wanted);
    named.or_else(|| available().next()).unwrap_or(("portable", Choice::Portable))
});

/// The instructions that MH, MR and MMR are coded with: `avx512`, `avx2` or `portable`. All give the
/// same results.
///
/// It is the fastest that the processor has, unless the environment variable `FAXWRIGHT_KERNEL`
/// names another that it has.
///
/// ```
/// println!("coding with the {} kernel", faxwright::codec::kernel_name());
/// ```
pub fn kernel_name() -> &'static str {
    CHOSEN.0
}

/// Does a job with the [chosen](kernel_name) kernel.
#[inline]
pub(super) fn run<J: Job>(job: J) -> J::Output {
    CHOSEN.1.run(job)
}

/// Does a job with every kernel that this processor has, and returns what they all agree on.
#[cfg(test)]
#[track_caller]
pub(super) fn agreed<J: Job<Output: PartialEq> + Copy>(job: J) -> J::Output {
    let expected = Portable.run(job);
    for (name, kernel) in available() {
        assert!(kernel.run(job) == expected, "the {name} kernel differs");
    }
    expected
}
