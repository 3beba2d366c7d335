//! The files of fax programs for DOS and Windows: DCX, PCX, QFX and ZFAX.

use faxwright::Page;
use faxwright::codec::Coding;

use super::{Folder, assert_has, assert_reads_as, decode, fax_pages, reversed, stream};
use crate::support::{Run, blotted_page};

/// With a blank palette, so that a set bit is white. Its runs cross the ends of rows.
fn pcx(page: &Page, (across, down): (u16, u16)) -> Vec<u8> {
    let fields = [0, 0, page.width() as u16 - 1, page.height() as u16 - 1, across, down];
    let mut file =
        [&[10, 5, 1, 1], fields.map(u16::to_le_bytes).as_flattened(), &[0; 112]].concat();
    file[65] = 1;
    file[66..68].copy_from_slice(&(page.stride() as u16).to_le_bytes());
    for run in page.data().chunk_by(|a, b| a == b).flat_map(|run| run.chunks(63)) {
        match (run.len(), !run[0]) {
            (1, byte @ ..0xC0) => file.push(byte),
            (count, byte) => file.extend([0xC0 + count as u8, byte]),
        }
    }
    file
}

/// A header of this length that ends in the offsets of the pages, and the pages.
fn with_table(start: &[u8], header_len: usize, pages: &[Vec<u8>]) -> Vec<u8> {
    let mut file = start.to_vec();
    for before in 0..pages.len() {
        file.extend(((header_len + pages[..before].concat().len()) as u32).to_le_bytes());
    }
    file.resize(header_len, 0);
    [file, pages.concat()].concat()
}

fn dcx(pages: &[Page], header_len: usize) -> Vec<u8> {
    let pictures: Vec<_> = pages.iter().map(|page| pcx(page, (200, 100))).collect();
    with_table(&987_654_321_u32.to_le_bytes(), header_len, &pictures)
}

fn qfx(pages: &[Page], scale: u8) -> Vec<u8> {
    let mut start = [&b"QLIIFAX\0"[..], &[0; 24]].concat();
    (start[8], start[16], start[18]) = (pages.len() as u8, scale, 1);
    let streams: Vec<_> = pages.iter().map(|page| reversed(&stream(page, Coding::Mh))).collect();
    with_table(&start, 1536, &streams)
}

#[track_caller]
fn assert_stated(file: Vec<u8>, format: &str, rows_an_inch: u32) {
    let report = Folder::with("in", file).info("in");
    assert_eq!(report["format"], format);
    assert_eq!(report["pages"][0]["resolution"]["y"], rows_an_inch);
}

#[test]
fn reads_every_page_of_a_dcx_file_with_a_table_of_any_length() {
    let pages = fax_pages(3);
    for header_len in [4100, 20, 16] {
        assert_reads_as(dcx(&pages, header_len), &pages);
    }
    assert_stated(dcx(&pages, 4100), "dcx", 100);
}

#[test]
fn a_pcx_palette_says_which_bit_is_black() {
    let mut page = blotted_page(203, 40, 1);
    let mut file = pcx(&page, (300, 300));
    assert_reads_as(&file, std::slice::from_ref(&page));
    file[16..19].fill(255);
    page.invert();
    assert_reads_as(&file, &[page]);
}

#[test]
fn the_size_of_a_screen_is_no_resolution() {
    assert_stated(pcx(&fax_pages(1)[0], (640, 480)), "pcx", 196);
}

#[test]
fn a_dcx_file_that_is_cut_short_names_the_rows_and_pages_that_are_lost() {
    let pages = fax_pages(3);
    let (found, warnings) = decode(&dcx(&pages, 4100)[..dcx(&pages[..2], 4100).len() - 99]);
    assert_eq!((found.len(), &found[0]), (2, &pages[0]));
    assert_has(&warnings, "1 of its 3 pages are missing");
    assert_has(&warnings, "-60 damaged");
}

#[test]
fn a_ruined_pcx_header_costs_only_its_page() {
    let pages = fax_pages(2);
    let mut file = dcx(&pages, 4100);
    file[4100] = 0;
    let (found, warnings) = decode(file);
    assert_eq!(found, pages[1..]);
    assert_has(&warnings, "PCX header is damaged");
}

#[test]
fn reads_a_qfx_file_at_its_stated_resolution() {
    let pages = fax_pages(3);
    assert_reads_as(qfx(&pages, 1), &pages);
    assert_stated(qfx(&pages, 1), "qfx", 196);
    assert_stated(qfx(&pages, 2), "qfx", 98);
}

#[test]
fn qfx_pages_are_found_without_their_table_and_missed_without_their_data() {
    let pages = fax_pages(3);
    let mut file = qfx(&pages, 1);
    file[32..48].fill(0xEE);
    assert_reads_as(file, &pages);
    let folder = Folder::with("in", &qfx(&pages, 1)[..qfx(&pages[..2], 1).len()]);
    assert_has(&folder.run("info --strict in").messages(1), "1 of its 3 pages cannot be read");
}

#[test]
fn reads_a_zfax_file() {
    let pages = fax_pages(2);
    let mut file = b"ZyXEL\0\0\x03\0\0\xC0\x06\x02\0\x02\0".to_vec();
    file.extend(pages.iter().flat_map(|page| reversed(&stream(page, Coding::Mr))));
    assert_reads_as(&file, &pages);
    assert_stated(file, "zfax", 98);
}
