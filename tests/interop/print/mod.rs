//! Printing, judged by the pixels that other people's software reads out of our jobs.

mod announced;
mod languages;
mod network;
mod pcl;
mod usb;

use std::fs;
use std::path::Path;
use std::process::Command;

use faxwright::{Colour, Page, Resolution};
use tempfile::TempDir;

use crate::support::{Run, bash, from_pbm, project, read_pbm, to_pbm};

/// The sheets of a job in any language that we write, as CUPS and Ghostscript see them at `dpi`.
/// PCL keeps its own resolution.
pub fn sheets_of(job: &Path, dpi: u32) -> Vec<Page> {
    let bytes = fs::read(job).unwrap();
    let is_raster = bytes.starts_with(b"RaS2") || bytes.starts_with(b"UNIRAST");
    if bytes.windows(3).take(100).any(|command| command == b"\x1b*t" || command == b"\x1b&l") {
        return pcl::read(&bytes);
    }
    let source = if is_raster { "/usr/lib/cups/filter/rastertopdf 1 u t 1 ''" } else { "cat" };
    let script = format!(
        r#"{source} "$JOB" | gs -q -dSAFER -dBATCH -dNOPAUSE -sDEVICE=pbmraw -r{dpi} -sstdout=%stderr -o - -"#
    );
    let pages = from_pbm(&bash(".", &script).env("JOB", job).succeeds());
    pages.into_iter().map(|page| page.with_resolution(square(dpi))).collect()
}

/// The sheets of all jobs in the spool folder of `with-ipp-printer`, in order.
pub fn spooled(spool: impl AsRef<Path>) -> Vec<Page> {
    let numbered = |entry: fs::DirEntry| {
        let number: u32 = entry.file_name().to_str()?.split_once('-')?.0.parse().ok()?;
        // The .prn file is the output of ippeveprinter's command, and is empty.
        (entry.path().extension()? != "prn").then(|| (number, entry.path()))
    };
    let mut jobs: Vec<_> = fs::read_dir(spool).unwrap().flatten().filter_map(numbered).collect();
    jobs.sort();
    jobs.iter().flat_map(|(_, job)| sheets_of(job, 300)).collect()
}

/// Checks that the sheet shows all of the original and nothing else, in its true proportions and
/// at most slightly shrunk. Returns the scale.
#[track_caller]
pub fn assert_printed(sheet: &Page, original: &Page) -> f64 {
    let (printed, wanted) = (Ink::of(sheet), Ink::of(original));
    let scale = printed.inches().0 / wanted.inches().0;
    assert!((0.84..1.005).contains(&scale), "printed at a scale of {scale}");
    let height = printed.inches().1 - wanted.inches().1 * scale;
    assert!(height.abs() < 0.02, "the height is out by {height} inches");
    let (lost, added) = (wanted.unmatched_in(&printed), printed.unmatched_in(&wanted));
    assert!(lost < 0.005 && added < 0.005, "{lost} of the ink is lost, and {added} is added");
    scale
}

/// The rectangle around a page's black pixels.
struct Ink<'a> {
    page: &'a Page,
    pixels: Vec<(u32, u32)>,
    corner: (u32, u32),
    size: (u32, u32),
}

impl<'a> Ink<'a> {
    fn of(page: &'a Page) -> Self {
        let all = (0..page.height()).flat_map(|y| (0..page.width()).map(move |x| (x, y)));
        let pixels: Vec<_> = all.filter(|&(x, y)| page.pixel(x, y) == Colour::Black).collect();
        assert!(!pixels.is_empty(), "the page is blank");
        let columns = || pixels.iter().map(|pixel| pixel.0);
        let corner = (columns().min().unwrap(), pixels[0].1);
        let size =
            (columns().max().unwrap() + 1 - corner.0, pixels.last().unwrap().1 + 1 - corner.1);
        Self { page, pixels, corner, size }
    }

    fn inches(&self) -> (f64, f64) {
        let resolution = self.page.resolution();
        let inches = |pixels: u32, dpi: u32| f64::from(pixels) / f64::from(dpi);
        (inches(self.size.0, resolution.x()), inches(self.size.1, resolution.y()))
    }

    /// The narrowest white border, in millimetres.
    fn margin(&self) -> f64 {
        let right = self.page.width() - self.corner.0 - self.size.0;
        let bottom = self.page.height() - self.corner.1 - self.size.1;
        let least = self.corner.0.min(self.corner.1).min(right).min(bottom);
        f64::from(least) * 25.4 / f64::from(self.page.resolution().x())
    }

    /// The share of black pixels with none within a pixel of the same place in the other rectangle.
    fn unmatched_in(&self, other: &Ink) -> f64 {
        let map = |at: u32, corner, size: u32, to_corner: u32, to_size: u32| {
            to_corner + (2 * (at - corner) + 1) * to_size / (2 * size)
        };
        let is_unmatched = |&&(x, y): &&(u32, u32)| {
            let x = map(x, self.corner.0, self.size.0, other.corner.0, other.size.0);
            let y = map(y, self.corner.1, self.size.1, other.corner.1, other.size.1);
            let near = |at: u32| at.saturating_sub(1)..=at + 1;
            near(y).all(|y| near(x).all(|x| other.page.pixel(x, y) == Colour::White))
        };
        self.pixels.iter().filter(is_unmatched).count() as f64 / self.pixels.len() as f64
    }
}

fn square(dpi: u32) -> Resolution {
    Resolution::new(dpi, dpi).unwrap()
}

/// A sheet's size in whole millimetres.
fn millimetres(sheet: &Page) -> (u32, u32) {
    let length =
        |pixels: u32| (f64::from(pixels) * 25.4 / f64::from(sheet.resolution().x())).round();
    (length(sheet.width()) as u32, length(sheet.height()) as u32)
}

const A4: (u32, u32) = (210, 297);
const LETTER: (u32, u32) = (216, 279);

fn letter() -> Page {
    read_pbm(project("samples/letter.pbm")).remove(0)
}

/// A folder in which `in.pbm` holds these pages.
fn folder_with(pages: &[Page]) -> TempDir {
    let folder = TempDir::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    fs::write(folder.path().join("in.pbm"), to_pbm(pages)).unwrap();
    folder
}

/// A script with a network of its own, and no CUPS but one that it starts. `$HERE` is this folder.
fn isolated(folder: &TempDir, script: &str) -> Command {
    let mut command =
        bash(folder, r#"exec unshare -n bash -euo pipefail -c "ip link set lo up; $SCRIPT""#);
    command.env("SCRIPT", script).env("HERE", project("tests/interop/print"));
    command.env("CUPS_SERVER", folder.path().join("no-cups"));
    command
}

#[test]
fn the_comparison_notices_a_page_that_is_wrong() {
    let mut short_of_a_line = letter();
    let row = Ink::of(&short_of_a_line).pixels[Ink::of(&short_of_a_line).pixels.len() / 2].1;
    for (x, y) in (0..1728).flat_map(|x| (row - 12..row + 12).map(move |y| (x, y))) {
        short_of_a_line.set_pixel(x, y, Colour::White);
    }
    let mirrored = letter().oriented(faxwright::Orientation::Mirror).unwrap();
    for wrong in [short_of_a_line, mirrored, letter().with_resolution(Resolution::SUPERFINE)] {
        assert!(std::panic::catch_unwind(|| assert_printed(&wrong, &letter())).is_err());
    }
}
