//! What the benchmarks share: the charts and a stopwatch.

use std::hint::black_box;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use faxwright::{Page, Resolution};

/// The eight CCITT charts, from Debian's `jbigkit-testdata`.
pub fn charts() -> Vec<Page> {
    const WIDTH: u32 = 1728;
    const HEIGHT: u32 = 2376;
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("bench-charts");
    let rig = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/interop/rigs/charts");
    let made = Command::new(rig).arg(&folder).status().is_ok_and(|status| status.success());
    assert!(made, "the charts need: jbigkit-testdata jbigkit-bin netpbm libtiff-tools");
    let chart = |number| {
        let file =
            std::fs::read(folder.join(format!("chart{number}.pbm"))).expect("the chart was made");
        let pixels = file[file.len() - (WIDTH / 8 * HEIGHT) as usize..].to_vec();
        Page::from_packed(WIDTH, HEIGHT, Resolution::FINE, pixels).expect("the size is right")
    };
    (1..=8).map(chart).collect()
}

/// The time that some work takes, dropping its result included.
pub fn time<T>(work: impl FnOnce() -> T) -> Duration {
    let start = Instant::now();
    black_box(work());
    start.elapsed()
}

/// Runs the contestants in turn, round after round, and gives each one's best time in milliseconds.
/// Taking turns spreads the machine's moods evenly, and the best time is the least disturbed.
pub fn race<const N: usize>(
    rounds: u32,
    mut contestants: [&mut dyn FnMut() -> Duration; N],
) -> [f64; N] {
    let mut best = [Duration::MAX; N];
    for _ in 0..rounds {
        for (best, contestant) in best.iter_mut().zip(&mut contestants) {
            *best = contestant().min(*best);
        }
    }
    best.map(|time| time.as_secs_f64() * 1e3)
}
