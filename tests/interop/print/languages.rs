//! Jobs written to files, and read by CUPS's filters, Ghostscript and the PCL reader.

use std::fs;

use faxwright::station::print::{Job, Language, PrintOptions};
use faxwright::station::{Paper, Stop};
use faxwright::{Colour, Page, Resolution};

use super::{A4, Ink, LETTER, assert_printed, folder_with, letter, millimetres, sheets_of, square};
use crate::support::{Run, bash, blotted_page, charts, faxwright, read_pbm, text};

const EXTENSIONS: [&str; 5] = ["pwg", "urf", "ps", "pcl", "pdf"];

fn printed(pages: &[Page], extension: &str, flags: &str) -> Vec<Page> {
    let folder = folder_with(pages);
    faxwright(&folder, &format!("print in.pbm -o job.{extension} {flags}")).succeeds();
    sheets_of(&folder.path().join(format!("job.{extension}")), 300)
}

fn saved(page: &Page, language: Language, dpi: u32) -> Vec<Page> {
    let (folder, mut job) = (folder_with(&[]), Job::new("test").unwrap());
    let (path, mut options) = (folder.path().join("job"), PrintOptions::default());
    options.paper = Some(Paper::Letter);
    job.add(page).unwrap();
    job.save(&path, &[], language, &options, &Stop::default()).unwrap();
    sheets_of(&path, dpi)
}

/// Blots from edge to edge, inside a frame.
fn framed(height: u32) -> Page {
    let mut page = blotted_page(1728, height, 3);
    for (x, y) in (0..1728).flat_map(|x| (0..height).map(move |y| (x, y))) {
        if x.min(1727 - x).min(y).min(height - 1 - y) < 4 {
            page.set_pixel(x, y, Colour::Black);
        }
    }
    page
}

#[test]
fn a_page_at_the_printers_resolution_comes_out_dot_for_dot() {
    for (language, dpi) in [
        (Language::PwgRaster, 300),
        (Language::AppleRaster, 300),
        (Language::Pcl, 300),
        (Language::PostScript, 600),
        (Language::Pdf, 600),
    ] {
        let mut page = Page::blank(dpi * 17 / 2, dpi * 11, square(dpi)).unwrap();
        let mut random = fastrand::Rng::with_seed(7);
        let noise = (0..20_000).map(|_| (random.u32(..2000), random.u32(900..940)));
        for (x, y) in Ink::of(&letter()).pixels.into_iter().chain(noise) {
            page.set_pixel(x + 201, y + 203, Colour::Black);
        }
        assert_eq!(saved(&page, language, dpi), [page], "{language}");
    }
}

#[test]
fn a_letter_has_its_true_size_in_every_language_on_either_paper() {
    for extension in EXTENSIONS {
        for (paper, size) in [("a4", A4), ("letter", LETTER)] {
            let [sheet] = &printed(&[letter()], extension, &format!("--paper {paper}"))[..] else {
                panic!("{extension} on {paper} is not one sheet");
            };
            assert_eq!(millimetres(sheet), size, "{extension}");
            assert!(assert_printed(sheet, &letter()) > 0.998, "{extension} on {paper}");
        }
    }
}

#[test]
fn each_chart_takes_one_sheet_of_letter_paper() {
    let pages: Vec<_> =
        (1..=8).flat_map(|n| read_pbm(charts().join(format!("chart{n}.pbm")))).collect();
    let sheets = printed(&pages, "ps", "--paper letter");
    assert_eq!(sheets.len(), 8);
    for (sheet, page) in sheets.iter().zip(&pages) {
        assert_printed(sheet, page);
    }
}

#[test]
fn standard_resolution_is_not_squashed() {
    let page = framed(1100).with_resolution(Resolution::STANDARD);
    let sheets = saved(&page, Language::PwgRaster, 300);
    assert_eq!(sheets.len(), 1);
    assert_printed(&sheets[0], &page);
}

#[test]
fn ink_at_the_very_edge_is_kept_out_of_the_margins() {
    for extension in EXTENSIONS {
        let sheets = printed(&[framed(2330)], extension, "--paper letter");
        assert_eq!(sheets.len(), 1);
        assert_printed(&sheets[0], &framed(2330));
        assert!(Ink::of(&sheets[0]).margin() > 6.2, "{extension}");
    }
}

#[test]
fn a_long_page_continues_with_an_overlap_and_loses_no_line() {
    // A bar every fifth of an inch, each longer than the last, so that its length tells its number.
    const BARS: u32 = 130;
    let mut page = Page::blank(1728, BARS * 39, Resolution::FINE).unwrap();
    for (bar, y) in (0..BARS).flat_map(|bar| (0..6).map(move |y| (bar, bar * 39 + y))) {
        (0..(bar + 1) * 10).for_each(|x| page.set_pixel(200 + x, y, Colour::Black));
    }
    let bars_on = |sheet: &Page| {
        let ink = sheet.rows().map(|row| row.iter().map(|byte| byte.count_ones()).sum::<u32>());
        let mut bars: Vec<_> =
            ink.filter(|&ink| ink > 0).map(|ink| (ink * 204 + 1500) / 3000).collect();
        bars.dedup();
        bars
    };
    let sheets: Vec<_> = printed(&[page], "pwg", "--paper a4").iter().map(bars_on).collect();
    assert_eq!((sheets.len(), sheets[0][0], sheets[2].last()), (3, 1, Some(&BARS)));
    assert!(sheets.iter().all(|bars| bars.windows(2).all(|pair| pair[1] == pair[0] + 1)));
    for pair in sheets.windows(2) {
        assert!((2..=3).contains(&(pair[0].last().unwrap() + 1 - pair[1][0])), "{pair:?}");
    }
}

#[test]
fn two_sided_copies_are_collated_and_each_begins_on_fresh_paper() {
    let pages = [1, 2, 3].map(|seed| blotted_page(1728, 400, seed));
    for extension in EXTENSIONS {
        let sheets = printed(&pages, extension, "--copies 2 --duplex");
        assert_eq!(sheets.len(), 7, "{extension}");
        assert!(sheets[3].is_blank() && sheets[..3] == sheets[4..], "{extension}");
        for (sheet, page) in sheets.iter().zip(&pages) {
            assert_printed(sheet, page);
        }
    }
}

#[test]
fn ghostscript_is_asked_for_the_binding() {
    let folder = folder_with(&[letter()]);
    for (flag, expected) in [("", "false"), ("--duplex", "true"), ("--duplex=short-edge", "true")] {
        faxwright(&folder, &format!("print in.pbm -o job.ps {flag}")).succeeds();
        let ask = "currentpagedevice dup /Duplex get =only /Tumble get =only";
        let script =
            format!("gs -q -dSAFER -dBATCH -sDEVICE=ljet4d -o /dev/null job.ps -c '{ask}'");
        let tumble = flag.contains("short");
        assert_eq!(text(&bash(&folder, &script).succeeds()), format!("{expected}{tumble}"));
    }
    assert!(fs::read(folder.path().join("job.ps")).unwrap().is_ascii());
}
