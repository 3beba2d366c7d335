use std::fs;

use faxwright::station::documents::{Pages, ReadOptions};

use super::build::{Card, LETTER, SQUARE, deflated, drawing, pdf, stream, with_image};
use crate::compose::{assert_ink_box, assert_refused, one_page};
use crate::support::{Run, bash};

/// Has one process convert this file and then a sound one, under a shell's limit, and gives its
/// messages.
fn outlives(file: &[u8], limit: &str) -> String {
    let dir = tempfile::tempdir().unwrap();
    fs::write(dir.path().join("bad.pdf"), file).unwrap();
    fs::write(dir.path().join("good.pdf"), drawing(LETTER, SQUARE)).unwrap();
    let script = format!("ulimit -S {limit}; $FAXWRIGHT encode bad.pdf good.pdf --out-dir out");
    let messages = bash(&dir, &script).messages(1);
    assert!(dir.path().join("out/good.tif").exists() && !dir.path().join("out/bad.tif").exists());
    messages
}

#[test]
fn a_page_that_takes_too_long_is_an_error_that_the_program_outlives() {
    let mut card = Card::new("/X Do").resources("/XObject << /X 5 0 R >>");
    for next in 6..46 {
        card = card.form(
            &format!("/BBox [0 0 9 9] /Resources << /XObject << /X {next} 0 R >> >>"),
            "/X Do /X Do",
        );
    }
    let messages = outlives(&card.form("/BBox [0 0 9 9]", "").file(), "-t 1");
    assert!(messages.contains("bad.pdf, page 1: drawing it passes the limit of 1 s"), "{messages}");
}

#[test]
fn and_so_is_one_that_takes_too_much_memory() {
    let runs = [[0x81, b' '].repeat(2 << 20), vec![0x80]].concat();
    let bomb = stream("/Filter [/Fl /Fl /RL]", deflated(&deflated(&runs)));
    let messages = outlives(&pdf(LETTER, &[bomb]), "-d 102400");
    assert!(
        messages.contains("bad.pdf, page 1: drawing it passes the limit of 100 MiB"),
        "{messages}"
    );
}

#[test]
fn and_one_whose_parts_nest_too_deeply() {
    let mut card = Card::new("/C cs 0 sc 0 0 9 9 re f").resources("/ColorSpace << /C 5 0 R >>");
    for next in 6..30_000 {
        card = card.object(format!("[/Indexed {next} 0 R 1 <00FF>]"));
    }
    let messages = outlives(&card.object("/DeviceGray").file(), "-s 1024");
    assert!(messages.contains("bad.pdf, page 1") && messages.contains("nest"), "{messages}");
}

#[test]
fn a_library_that_asks_for_no_processes_gets_the_same_page() {
    let (dir, file) = (tempfile::tempdir().unwrap(), drawing(LETTER, SQUARE));
    let paths = [dir.path().join("square.pdf")];
    fs::write(&paths[0], &file).unwrap();
    let mut pages = Pages::for_fax(&paths, &ReadOptions::default(), &Default::default()).unwrap();
    assert_eq!(pages.next().unwrap().unwrap().page, one_page(&file, ""));
}

#[test]
fn claims_beyond_the_limits_are_refused() {
    assert_refused(&drawing("/MediaBox [0 0 9000000 9000000]", SQUARE), "too large");
    assert_refused(&drawing("/MediaBox [0 0 612 14400]", SQUARE), "inches long");
    let fax = "/BitsPerComponent 1 /ImageMask true /Filter /CCITTFaxDecode";
    assert_refused(&with_image(&format!("{fax} /Width 60000 /Height 60000"), b"x"), "too large");
    let wide = format!("{fax} /Width 8 /Height 8 /DecodeParms << /Columns 2000000000 >>");
    assert_refused(&with_image(&wide, b"x"), "memory");
}

#[test]
fn dashes_too_fine_to_see_make_a_solid_line() {
    let line = |dashes| {
        one_page(&drawing(LETTER, format!("[{dashes}] 0 d 0 0 m 600 700 l S").as_bytes()), "")
    };
    assert!(
        line("0.0001") == line("") && line("0.0001 -1000") == line("") && line("3") != line("")
    );
}

#[test]
fn filters_may_be_stacked() {
    let lzw = weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8).encode(SQUARE);
    let hex: String = deflated(&lzw.unwrap()).iter().map(|byte| format!("{byte:02x}")).collect();
    let stacked = stream("/Filter [/AHx /Fl /LZW]", hex);
    assert_ink_box(&one_page(&pdf(LETTER, &[stacked]), ""), [203, 1758, 203, 195]);
}
