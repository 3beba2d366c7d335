//! Our JBIG against jbigkit's tools, and `analyze` against other people's measurements.

mod analyze;

use std::fs;
use std::path::Path;

use faxwright::codec::{self, Coding, DecodeOptions, EncodeOptions};
use faxwright::{Colour, Page, Resolution};

use crate::support::{Run, bash, blotted_page, charts, from_pbm, read_pbm, to_pbm};

fn the_charts() -> Vec<Page> {
    (1..=8).flat_map(|n| read_pbm(charts().join(format!("chart{n}.pbm")))).collect()
}

/// Halftones, odd widths, and rows whose period changes down the page, which makes an encoder move
/// the adaptive pixel near and far.
fn awkward_pages(dir: &Path) -> Vec<Page> {
    let script = "for dither in -cluster4 -dither8 -fs; do
        pgmramp -ellipse 1001 400 | pamditherbw $dither | pamtopnm
    done";
    let mut pages = from_pbm(&bash(dir, script).succeeds());
    let mut random = fastrand::Rng::with_seed(1);
    let mut periodic = Page::blank(1500, 640, Resolution::FINE).unwrap();
    for y in 0..640 {
        let (cell, period) = (random.u128(..), [127, 6, 64, 65, 31][y as usize / 128]);
        for x in (0..1500).filter(|x| (x + y) % 700 < 500 && cell >> (x % period) & 1 == 1) {
            periodic.set_pixel(x, y, Colour::Black);
        }
    }
    pages.push(periodic.clone());
    periodic.invert();
    pages.push(periodic);
    pages.extend([1, 7, 47, 49, 2431].map(|width| blotted_page(width, 131, 2)));
    pages
}

fn encode(page: &Page) -> Vec<u8> {
    codec::encode(page, &EncodeOptions::new(Coding::Jbig))
}

#[test]
fn both_of_jbigkits_decoders_read_ours() {
    let dir = tempfile::tempdir().unwrap();
    for page in the_charts().into_iter().chain(awkward_pages(dir.path())) {
        fs::write(dir.path().join("ours.jbg"), encode(&page)).unwrap();
        for decoder in ["jbgtopbm85", "jbgtopbm"] {
            let script = format!("{decoder} ours.jbg page.pbm; pamtopnm page.pbm");
            assert_eq!(from_pbm(&bash(&dir, &script).succeeds())[0], page, "{decoder}");
        }
    }
}

#[test]
fn we_read_jbigkits_with_each_option() {
    let commands = [
        "pbmtojbg85",
        "pbmtojbg85 -p 0",
        "pbmtojbg85 -p 64 -m 127",
        "pbmtojbg85 -p 72 -m 0",
        "pbmtojbg85 -s 1",
        "pbmtojbg85 -s 77 -m 127 -C remark",
        "pbmtojbg85 -s 100000",
        "pbmtojbg85 -Y 4294967295 100",
        "pbmtojbg85 -Y 5000 $last_row",
        "pbmtojbg -f -r",
        "pbmtojbg -f -r -p 72 -s 50",
        "pbmtojbg -f -c",
        "pbmtojbg -f -Y 9999",
        "pbmtojbg -q",
    ];
    let dir = tempfile::tempdir().unwrap();
    for page in the_charts().into_iter().chain(awkward_pages(dir.path())) {
        fs::write(dir.path().join("page.pbm"), to_pbm(std::slice::from_ref(&page))).unwrap();
        for command in commands {
            let script = format!("last_row={}; {command} page.pbm", page.height() - 1);
            let stream = bash(&dir, &script).succeeds();
            let decoded = codec::decode(&stream, &DecodeOptions::new(Coding::Jbig, 1728)).unwrap();
            assert_eq!(decoded.page, page, "{command}");
            assert!(decoded.damage.is_empty(), "{command}, {page:?}: {}", decoded.damage);
            assert_eq!(decoded.consumed, stream.len(), "{command}, {page:?}");
        }
    }
}

#[test]
fn the_charts_take_no_more_bytes_than_with_jbigkit() {
    let ours: usize = the_charts().iter().map(|page| encode(page).len()).sum();
    let theirs = bash(charts(), "for n in chart?.pbm; do pbmtojbg85 $n; done").succeeds().len();
    assert!(ours <= theirs.min(208_617), "{ours} against {theirs}");
}
