//! Files with a bad sector.

use faxwright::Page;
use faxwright::codec::Coding;

use super::build::*;
use crate::files::{Folder, assert_has, assert_reads_as, decode, stream};
use crate::support::{Run, blotted_page};

fn pages() -> Vec<Page> {
    (1..=5).map(|seed| blotted_page(1728, 300, seed)).collect()
}

/// The file, and where each page's directory starts.
fn archive(endian: Endian) -> (Vec<u8>, Vec<usize>) {
    let images: Vec<_> = pages().iter().map(Image::mmr).collect();
    let start = |count: usize| file(&images[..count], endian).len() - (2 + 6 * 12 + 4);
    (file(&images, endian), (1..=images.len()).map(start).collect())
}

#[test]
fn a_page_whose_directory_is_ruined_is_rescued_and_so_are_those_after_it() {
    for (endian, filler) in [(Endian::Little, 0), (Endian::Big, 0xFF), (Endian::Little, 0xE5)] {
        for page in 0..5 {
            let (mut data, directories) = archive(endian);
            data[directories[page]..][..78].fill(filler);
            let (found, warnings) = decode(data);
            assert_eq!(found, pages(), "page {page}, {filler}");
            assert_has(&warnings, &format!("page {} was rescued", page + 1));
        }
    }
}

#[test]
fn zeros_from_any_place_in_a_directory_of_ours_cost_no_later_page() {
    let folder = Folder::with("in", archive(Endian::Little).0);
    folder.run("decode in -o own.tif").succeeds();
    let own = std::fs::read(folder.path("own.tif")).unwrap();
    let first = u32::from_le_bytes(*own[4..].first_chunk().unwrap()) as usize;
    for start in (first..first + 12 * usize::from(own[first])).step_by(6) {
        let mut data = own.clone();
        data[start..][..512].fill(0);
        let (found, warnings) = decode(data);
        assert!(found.ends_with(&pages()[1..]), "{}: {warnings}", start - first);
        assert_has(&warnings, "damaged");
    }
}

#[test]
fn what_is_lost_is_reported_with_its_size_and_fails_a_strict_reading() {
    let (mut data, directories) = archive(Endian::Little);
    let lost = directories[0] + 78..directories[1] + 78;
    data[lost.clone()].fill(0);
    let folder = Folder::with("in", data);
    let (found, warnings) = folder.decode("in");
    assert_eq!(found, [&pages()[..1], &pages()[2..]].concat());
    assert_has(&warnings, &format!("{} bytes after page 1 cannot be read", lost.len()));
    folder.run("info --strict in").exits(1);
}

#[test]
fn a_ruined_header_costs_no_later_page() {
    let (mut data, _) = archive(Endian::Big);
    data[..512].fill(0);
    let (found, warnings) = decode(data);
    assert!(found.ends_with(&pages()[1..]));
    assert_has(&warnings, "damaged");
}

#[test]
fn a_page_that_an_editor_has_unlinked_does_not_come_back() {
    let (mut data, directories) = archive(Endian::Little);
    data[directories[3] + 74..][..4].fill(0);
    let (found, warnings) = decode(data);
    assert_eq!(found, pages()[..4]);
    assert_has(&warnings, "pages that it does not list");
}

#[test]
fn a_spare_row_before_the_first_eol_is_skipped() {
    let page = blotted_page(1728, 40, 1);
    // 1728 white pixels, and fill.
    let strip = [&[0x4D, 0x9A, 0x80][..], &stream(&page, Coding::Mh)].concat();
    assert_reads_as(Image::new(&page, 3, vec![strip]).file(), &[page]);
}
