//! The loops that vectors speed up, and the choice among their versions at run time.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(target_arch = "x86_64")]
mod avx512_codes;
mod portable;
#[cfg(test)]
mod tests;

pub(super) use portable::Portable;

/// How many slots past the last change [`Kernel::find`] may overwrite.
pub(super) const OVERSHOOT: usize = 64;

/// Scratch space for [`Kernel::paint`]: a word for each 64 pixels, all zero between calls.
#[repr(align(64))]
pub(super) struct Toggles([u64; 1024]);

impl Toggles {
    pub fn new() -> Box<Self> {
        Box::new(Self([0; 1024]))
    }

    /// Inverts, for each change, the rest of the word that it lies in. What is left is to invert
    /// each word that follows a black pixel.
    #[inline(always)]
    fn mark(&mut self, black_runs: &[[u16; 2]]) {
        // The word in hand stays in a register: reading it back would wait on the last store.
        let (mut last, mut word) = (0, 0);
        for run in black_runs {
            for x in run.map(usize::from) {
                word =
                    std::hint::select_unpredictable(x / 64 == last, word, 0) ^ u64::MAX >> (x % 64);
                last = x / 64;
                self.0[last] = word;
            }
        }
    }
}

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
    /// Writes the places where a packed row changes colour, and returns how many there are. There
    /// may be one at the width itself. `changes` holds that many and [`OVERSHOOT`] more.
    fn find(self, row: &[u8], changes: &mut [u16]) -> usize;

    /// Paints black runs, which are in order and lie within the row, on a white row.
    #[inline(always)]
    fn paint(self, black_runs: &[[u16; 2]], toggles: &mut Toggles, row: &mut [u8]) {
        portable::paint(black_runs, toggles, row);
    }

    /// The codes of the first `count` runs between `edges`, white first; or `None` if the encoder
    /// is to look them up one by one.
    #[inline(always)]
    fn codes(self, _edges: &[u16; BATCH + 1], _count: usize) -> Option<Batch> {
        None
    }
}

/// Work that is compiled once for each kernel, so that its own shifts and counts use the same
/// instructions as the kernel does. `run` and all that is hot within it must be `inline(always)`.
pub(super) trait Job {
    type Output;
    fn run(self, kernel: impl Kernel) -> Self::Output;
}

/// Does a job with the fastest kernel that this processor has.
pub(super) fn run<J: Job>(job: J) -> J::Output {
    #[cfg(target_arch = "x86_64")]
    if let Some(kernel) = avx512::Avx512::detect() {
        return kernel.run(job);
    } else if let Some(kernel) = avx2::Avx2::detect() {
        return kernel.run(job);
    }
    job.run(Portable)
}
