//! Scanning: eSCL over TCP and over a real USB stack, and SANE.

mod announced;
mod escl;
mod faults;
mod sane;
mod usb;

use std::fs;
use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;

use faxwright::{Colour, Page, Resolution};
use tempfile::TempDir;

use crate::support::{Run, bash, blotted_page, project, read_pbm, to_pbm};

const SCAN: &str = r#""$FAXWRIGHT" scan --scanner http://127.0.0.1:8090/eSCL"#;
const SHEETS: &str = "1.pbm 2.pbm 3.pbm";

/// The library that keeps `scanimage` from deadlocking at random.
static DEFERRED_CANCEL: LazyLock<String> = LazyLock::new(|| {
    let script = r#"gcc -shared -fPIC -o "cancel.$$" "$RIGS/sane/deferred-cancel.c"
        mv "cancel.$$" deferred-cancel.so"#;
    bash(env!("CARGO_TARGET_TMPDIR"), script).succeeds();
    concat!(env!("CARGO_TARGET_TMPDIR"), "/deferred-cancel.so").into()
});

/// A folder with three sheets, `1.pbm` to `3.pbm`, that fit both A4 and Letter.
struct Desk {
    folder: TempDir,
    sheets: Vec<Page>,
}

impl Desk {
    fn new() -> Self {
        let folder = TempDir::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
        let letter = read_pbm(project("samples/letter.pbm")).remove(0);
        let sheets = vec![letter, blotted_sheet(2150, 1), blotted_sheet(2150, 2)];
        let desk = Self { folder, sheets };
        for (number, sheet) in (1..).zip(&desk.sheets) {
            desk.add(&format!("{number}.pbm"), sheet);
        }
        desk
    }

    fn path(&self) -> &Path {
        self.folder.path()
    }

    fn add(&self, name: &str, sheet: &Page) {
        fs::write(self.path().join(name), to_pbm(std::slice::from_ref(sheet))).unwrap();
    }

    fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path().join(name)).unwrap()
    }

    #[track_caller]
    fn assert_says(&self, file: &str, message: &str) {
        assert!(self.text(file).contains(message), "{file}: {}", self.text(file));
    }

    /// A script with no network but its own loopback, and no SANE or CUPS devices but the rig's.
    fn isolated(&self, script: &str) -> Command {
        let mut command = bash(self.path(), r#"exec unshare -rn bash -euo pipefail -c "$SCRIPT""#);
        command.env("SCRIPT", script).env("CUPS_SERVER", self.path().join("no-cups"));
        command.env("SANE_CONFIG_DIR", project("tests/interop/rigs/sane"));
        command.env("LD_PRELOAD", &*DEFERRED_CANCEL);
        command
    }

    /// A script that runs beside the eSCL simulator, which has these arguments and writes `log`.
    fn with_escl(&self, simulator: &str, script: &str) -> Command {
        let start = format!(r#""$RIGS/usb/escl-sim" --log log {simulator}"#);
        let mut command = self.isolated(&format!(r#"{start} -- bash -euo pipefail -c "$INNER""#));
        command.env("INNER", script);
        command
    }

    /// Checks that a PBM file holds just these sheets, counted from 1.
    #[track_caller]
    fn assert_holds(&self, file: &str, sheets: &[usize]) {
        let pages = read_pbm(self.path().join(file));
        assert_eq!(pages.len(), sheets.len(), "pages in {file}");
        for (page, number) in pages.iter().zip(sheets) {
            assert_scanned(page, &self.sheets[number - 1]);
        }
    }
}

fn blotted_sheet(height: u32, seed: u64) -> Page {
    let blots = blotted_page(1500, height - 200, seed);
    let mut sheet = Page::blank(1728, height, Resolution::FINE).unwrap();
    ink(&blots).for_each(|(x, y)| sheet.set_pixel(x + 100, y + 100, Colour::Black));
    sheet
}

fn ink(page: &Page) -> impl Iterator<Item = (u32, u32)> {
    let all = (0..page.height()).flat_map(|y| (0..page.width()).map(move |x| (x, y)));
    all.filter(|&(x, y)| page.pixel(x, y) == Colour::Black)
}

/// The left, top, right and bottom of a page's ink.
type Edges = [f64; 4];

fn edges(page: &Page) -> Edges {
    let (left, top, right, bottom) = ink(page).fold((u32::MAX, u32::MAX, 0, 0), |b, (x, y)| {
        (b.0.min(x), b.1.min(y), b.2.max(x), b.3.max(y))
    });
    assert!(left < right && top < bottom, "the page is blank");
    [left, top, right, bottom].map(f64::from)
}

/// The share of these points that have ink within `reach` pixels of their place on the page.
fn share_found(points: &[(u32, u32)], from: Edges, page: &Page, to: Edges, reach: u32) -> f64 {
    let around = |at: u32, axis: usize, end: u32| {
        let scale = (to[axis + 2] - to[axis]) / (from[axis + 2] - from[axis]);
        let at = (to[axis] + (f64::from(at) - from[axis]) * scale).round() as u32;
        at.saturating_sub(reach)..(at + reach + 1).min(end)
    };
    let is_found = |&&(x, y): &&(u32, u32)| {
        around(y, 1, page.height())
            .any(|y| around(x, 0, page.width()).any(|x| page.pixel(x, y) == Colour::Black))
    };
    points.iter().filter(is_found).count() as f64 / points.len() as f64
}

/// Lines the pages up. Returns how much of the original's ink is on the scan and how much of the
/// scan's is on the original, to within a pixel, and the scan's scale across and down.
fn compare(got: &Page, original: &Page) -> ([f64; 2], [f64; 2]) {
    let (got_ink, original_ink): (Vec<_>, Vec<_>) = (ink(got).collect(), ink(original).collect());
    let (from, mut to) = (edges(original), edges(got));
    // One speck can move an edge, so each is tried at a few places.
    let sample: Vec<_> = original_ink.iter().copied().step_by(37).collect();
    for edge in (0..4).cycle().take(12) {
        let moved = (-8..=8).map(|shift| {
            let mut to = to;
            to[edge] += f64::from(shift);
            (share_found(&sample, from, got, to, 0), to)
        });
        to = moved.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1;
    }
    let kept = share_found(&original_ink, from, got, to, 1);
    let genuine = share_found(&got_ink, to, original, from, 1);
    ([kept, genuine], [0, 1].map(|axis| (to[axis + 2] - to[axis]) / (from[axis + 2] - from[axis])))
}

/// Checks that a fine page shows the original at its true size, give or take the resampling.
#[track_caller]
pub fn assert_scanned(got: &Page, original: &Page) {
    assert_eq!(got.width(), 1728);
    let ([kept, genuine], scale) = compare(got, original);
    let figures = format!("ink kept {kept:.4}, ink genuine {genuine:.4}, scale {scale:.4?}");
    println!("{figures}");
    let is_true_size = scale.iter().all(|scale| (scale - 1.0).abs() < 0.01);
    assert!(kept > 0.98 && genuine > 0.98 && is_true_size, "{figures}");
}

#[test]
fn the_comparison_tells_one_sheet_from_another() {
    let (shares, _) = compare(&blotted_sheet(600, 1), &blotted_sheet(600, 2));
    assert!(shares.iter().all(|&share| share < 0.5), "{shares:?}");
}
