//! Files that claim too much, run in circles or are simply broken.

use std::fs;

use faxwright::codec::Coding;
use faxwright::limits::MAX_HEIGHT;
use faxwright::station::documents::{ComposeError, Pages, ReadError, ReadOptions};
use faxwright::{Colour, Page, Resolution};
use image::GrayImage;
use image::codecs::jpeg::JpegEncoder;

use super::tiff::build::*;
use super::{Folder, assert_has, assert_reads_as, decode, fax_pages, stream};
use crate::support::{Run, bash, blotted_page, to_pbm};

#[test]
fn a_file_that_claims_too_much_is_refused_before_it_takes_memory() {
    let page = blotted_page(64, 8, 1);
    let sized = |width, height| Image::mmr(&page).with(WIDTH, &[width]).with(HEIGHT, &[height]);
    let grey = sized(30_000, 30_000).with(COMPRESSION, &[8]).with(BITS, &[16]).with(SAMPLES, &[4]);
    let sff = [
        &b"Sfff\x01\0\0\0\0\0\x14\0\0\0\0\0\0\0\0\0\xFE\x06\0\0\0\0\xFF\xFF"[..],
        &[253; 999],
        &[254, 0],
    ]
    .concat();
    for (file, cause) in [
        (b"P4 60000 60000 ".to_vec(), "too large"),
        (b"P1 99999999999999999999 1 ".to_vec(), "too large"),
        (b"P4 0 0 ".to_vec(), "empty"),
        (b"P4 -1 5 ".to_vec(), "header"),
        (sized(u32::MAX, u32::MAX).file(), "too large"),
        (sized(30_000, 30_000).with(TILE_WIDTH, &[1]).with(TILE_LENGTH, &[1]).file(), "tiles"),
        (file(&vec![sized(30_000, 30_000); 50], Endian::Little), "expansion"),
        (grey.file(), "expansion"),
        (sff, "too large"),
        (Vec::new(), "empty"),
        (vec![0xFF; 100_000], "not a fax"),
        (b"MM\0*\xFF\xFF\xFF\xFF".to_vec(), "no page"),
    ] {
        let folder = Folder::with("in", file);
        let message =
            bash(&folder.0, r#"ulimit -v 100000; "$FAXWRIGHT" decode in -o out.pbm"#).messages(1);
        assert!(message.starts_with("error: cannot read in"), "{message}");
        assert_has(&message, cause);
        assert_eq!(folder.names("."), ["in"]);
    }
}

/// A page of one-row strips that all lie in the same place.
fn sharing_a_strip(width: u32, rows: u32, compression: u32, strip: Vec<u8>) -> Image {
    Image::new(&blotted_page(width, 1, 1), compression, vec![strip])
        .with(HEIGHT, &[rows])
        .with(ROWS_PER_STRIP, &[1])
        .with(OFFSETS, &vec![8; rows as usize])
        .with(BYTE_COUNTS, &[])
}

/// A few bytes of JBIG for a white page of any size.
fn white_jbig(width: u32, height: u32) -> Vec<u8> {
    let mut data = stream(&Page::blank(width, 1, Resolution::FINE).unwrap(), Coding::Jbig);
    data[8..12].copy_from_slice(&height.to_be_bytes());
    data
}

#[test]
fn a_small_tiff_cannot_ask_for_endless_work() {
    let page = blotted_page(8, 1, 1);
    let tiles = Image::mmr(&page).with(WIDTH, &[1024]).with(HEIGHT, &[1024]);
    let huge_inside = Image::new(&page, 9, vec![white_jbig(65_535, 16_384)]);
    for (file, cause) in [
        (sharing_a_strip(1728, 2000, 3, vec![0; 60_000]).file(), "expansion"),
        (tiles.with(TILE_WIDTH, &[1]).with(TILE_LENGTH, &[1]).file(), "expansion"),
        (file(&vec![huge_inside; 5], Endian::Little), "expansion"),
        (sharing_a_strip(8, 1000, 9, white_jbig(65_535, 16_384)).file(), "no row"),
    ] {
        let script = r#"ulimit -v 100000; "$FAXWRIGHT" decode in -o out.pbm"#;
        assert_has(&bash(&Folder::with("in", file).0, script).messages(1), cause);
    }
}

/// A few bytes of JBIG for 30 million pixels of a fine pattern.
fn chequered_jbig() -> Vec<u8> {
    let rows = [[0xAA; 1024], [0x55; 1024]].concat().repeat(2);
    let mut data =
        stream(&Page::from_packed(8192, 4, Resolution::FINE, rows).unwrap(), Coding::Jbig);
    data[8..16].copy_from_slice(&[3662_u32.to_be_bytes(); 2].concat());
    data
}

#[test]
fn the_pages_of_a_file_share_one_allowance_of_work_on_jbig() {
    let page = Image::new(&blotted_page(8192, 1, 1), 9, vec![chequered_jbig()]);
    let tiff = file(&vec![page.with(HEIGHT, &[3662]); 30], Endian::Little);
    for file in [chequered_jbig().repeat(30), tiff] {
        let warnings = Folder::with("in", file).run("info in").output().unwrap().stderr;
        let warnings = String::from_utf8(warnings).unwrap();
        assert!(
            !warnings.contains("page 1:") && warnings.contains("page 4: rows 2-"),
            "{warnings}"
        );
    }
}

#[test]
fn blank_rows_below_a_rule_use_none_of_that_allowance() {
    let mut page = Page::blank(1728, 2200, Resolution::FINE).unwrap();
    (60..1660).for_each(|x| page.set_pixel(x, 100, Colour::Black));
    assert_reads_as(stream(&page, Coding::Jbig).repeat(40), &vec![page; 40]);
}

#[test]
fn a_page_far_larger_than_any_fax_is_not_analysed() {
    let page = Page::blank(10_000, 10_000, Resolution::FINE).unwrap();
    let folder = Folder::with("in", stream(&page, Coding::Jbig));
    assert_has(&folder.run("analyze in").messages(1), "in, page 1: the page is too large");
}

#[test]
fn a_garbled_jbig_page_does_not_cost_the_next() {
    let pages = [1, 2].map(|seed| blotted_page(1728, 300, seed));
    let [mut first, second] = pages.each_ref().map(|page| stream(page, Coding::Jbig));
    let late = first.len() - 20;
    first.splice(late..late, [0x5A; 200]);
    let (found, warnings) = decode([first, second].concat());
    assert_eq!(found.last(), pages.last(), "{warnings}");
    assert_has(&warnings, "page 1");
}

#[test]
fn rows_below_a_stated_height_are_not_left_out_in_silence() {
    let page = blotted_page(1728, 300, 1);
    let (found, warnings) = decode(Image::mmr(&page).with(HEIGHT, &[100]).file());
    assert_eq!(found[0].data(), &page.data()[..100 * page.stride()]);
    assert_has(&warnings, "below its stated height of 100");
    let padded = [stream(&page, Coding::Mmr), vec![0xA5; 999]].concat();
    assert_reads_as(Image::new(&page, 4, vec![padded]).file(), &[page]);
}

#[test]
fn a_jpeg_strip_that_is_cut_short_is_damage() {
    let (mut whole, noise) = (Vec::new(), |x, y| [(x * y * 37) as u8].into());
    JpegEncoder::new(&mut whole).encode_image(&GrayImage::from_fn(64, 64, noise)).unwrap();
    let cut = whole[..whole.len() * 3 / 4].to_vec();
    let image = Image::new(&blotted_page(64, 128, 1), 7, vec![whole, cut]);
    let image = image.with(ROWS_PER_STRIP, &[64]).with(BITS, &[8]).with(PHOTOMETRIC, &[1]);
    assert_has(&decode(image.file()).1, "rows 65-128 damaged");
}

#[test]
fn strips_may_share_their_data() {
    let row = blotted_page(1728, 1, 1);
    let page = Page::from_packed(1728, 2000, Resolution::FINE, row.data().repeat(2000)).unwrap();
    assert_reads_as(sharing_a_strip(1728, 2000, 1, row.into_data()).file(), &[page]);
}

#[test]
fn a_jbig_tile_must_be_of_the_size_that_its_tags_state() {
    let tile = Image::new(&blotted_page(8, 8, 1), 9, vec![white_jbig(16, 64)])
        .with(TILE_WIDTH, &[16])
        .with(TILE_LENGTH, &[16]);
    assert_has(&Folder::with("in", tile.file()).run("decode in -o out.pbm").messages(1), "no row");
}

#[test]
fn a_jpeg_strip_may_be_padded_but_not_as_large_as_its_page() {
    let strips = |rows| {
        let mut jpeg = Vec::new();
        JpegEncoder::new(&mut jpeg).encode_image(&GrayImage::new(16, rows)).unwrap();
        let image = sharing_a_strip(16, 64, 7, jpeg).with(BITS, &[8]).with(PHOTOMETRIC, &[1]);
        image.file()
    };
    let mut black = Page::blank(16, 64, Resolution::FINE).unwrap();
    black.invert();
    assert_reads_as(strips(2), &[black]);
    assert_has(&Folder::with("in", strips(64)).run("decode in -o out.pbm").messages(1), "no row");
}

#[test]
fn a_rescued_page_stops_at_the_greatest_height() {
    let strip = stream(&blotted_page(8, 2, 1), Coding::Jbig);
    let tall = stream(&Page::blank(8, MAX_HEIGHT, Resolution::FINE).unwrap(), Coding::Jbig);
    let (pages, warnings) = decode([&b"II*\0\xFF\xFF\xFF\x7F"[..], &strip, &tall].concat());
    assert_eq!(pages[0].data(), blotted_page(8, 2, 1).data());
    assert_has(&warnings, "rescued");
}

#[test]
fn running_out_of_memory_is_exit_1() {
    let image = Image::new(&blotted_page(8, 8, 1), 4, vec![vec![0xFF; 4000]]);
    let folder = Folder::with("in", image.with(WIDTH, &[32_000]).with(HEIGHT, &[32_000]).file());
    let script = r#"ulimit -v 100000; "$FAXWRIGHT" decode in -o out.pbm"#;
    assert_has(&bash(&folder.0, script).messages(1), "memory");
    assert_eq!(folder.names("."), ["in"]);
}

#[test]
fn directories_that_loop_give_each_page_once() {
    let pages = fax_pages(2);
    let mut file = file(&[Image::mmr(&pages[0]), Image::mmr(&pages[1])], Endian::Little);
    let last_link = file.len() - 4;
    file.copy_within(4..8, last_link);
    let (found, warnings) = decode(file);
    assert_eq!(found, pages);
    assert_has(&warnings, "loop after page 2");
}

#[test]
fn an_empty_folder_or_an_endless_device_is_no_input() {
    let folder = Folder::new();
    assert_has(&folder.run("info .").messages(1), "the folder holds no files");
    assert_has(&folder.run("info /dev/zero").messages(1), "does not come to an end");
}

#[test]
fn no_cut_or_changed_byte_makes_a_reader_panic() {
    let page = blotted_page(40, 12, 1);
    let tiles = Image::new(&page, 4, vec![stream(&page, Coding::Mmr); 2])
        .with(TILE_WIDTH, &[32])
        .with(TILE_LENGTH, &[16]);
    let colour = Image::new(&page, 32773, vec![vec![0x81; 60]])
        .with(PHOTOMETRIC, &[2])
        .with(BITS, &[8])
        .with(SAMPLES, &[3]);
    let plain = Image::new(&page, 1, vec![page.data().to_vec()]).with(ORIENTATION, &[3]);
    let sff = b"Sfff\x01\0\0\0\0\0\x14\0\0\0\0\0\0\0\0\0\xFE\x06\0\0\0\0\xC0\x06\xDA\x03\xB2\x59\x01\xFF\0\xFE\0";
    let (folder, mut random) = (Folder::new(), fastrand::Rng::with_seed(1));
    let inputs = [folder.path("in")];
    for whole in
        [file(&[tiles, colour, plain], Endian::Little), to_pbm(&[page.clone(), page]), sff.to_vec()]
    {
        for place in 4..whole.len() {
            let mut changed = whole.clone();
            changed[place] = random.u8(..20);
            for file in [&whole[..place], &changed] {
                fs::write(&inputs[0], file).unwrap();
                let errors = match Pages::stored(&inputs, &ReadOptions::default()) {
                    Ok(pages) => pages.filter_map(Result::err).collect(),
                    Err(error) => vec![error],
                };
                let is_panic = |error| {
                    matches!(error, &ReadError::Compose { cause: ComposeError::Panicked(_), .. })
                };
                assert!(!errors.iter().any(is_panic), "{errors:?} from {file:?}");
            }
        }
    }
}
