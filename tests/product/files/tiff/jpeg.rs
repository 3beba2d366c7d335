//! JPEG in TIFF: the old style in each of its forms, and RGB.

use faxwright::{Colour, Page};
use image::RgbImage;
use image::codecs::jpeg::JpegEncoder;

use super::build::*;
use crate::files::{Folder, assert_has, assert_reads_as, cut, decode};
use crate::support::{Run, blotted_page, read_pbm};

const INTERCHANGE_FORMAT: u16 = 513;
const Q_TABLES: u16 = 519;
const DC_TABLES: u16 = 520;
const AC_TABLES: u16 = 521;
const SUBSAMPLING: u16 = 530;
/// Where the builder puts the first of a page's parts.
const START: u32 = 8;

fn page() -> Page {
    blotted_page(128, 88, 2)
}

/// In YCbCr without subsampling.
fn jpeg(page: &Page) -> Vec<u8> {
    let grey = |x, y| [if page.pixel(x, y) == Colour::Black { 20 } else { 240 }; 3].into();
    let mut file = Vec::new();
    let picture = RgbImage::from_fn(page.width(), page.height(), grey);
    JpegEncoder::new_with_quality(&mut file, 98).encode_image(&picture).unwrap();
    file
}

/// Each header's marker and where its body starts, and where the coded data does.
fn headers(jpeg: &[u8]) -> (Vec<(u8, usize)>, usize) {
    let (mut found, mut at) = (Vec::new(), 2);
    while found.last().is_none_or(|&(marker, _)| marker != 0xDA) {
        found.push((jpeg[at + 1], at + 4));
        at += 2 + usize::from(u16::from_be_bytes([jpeg[at + 2], jpeg[at + 3]]));
    }
    (found, at)
}

/// The page's headers, and then bare coded data for each chunk of this size.
fn old_style((width, height): (u32, u32)) -> Image {
    let (page, whole) = (page(), jpeg(&page()));
    let mut parts = vec![whole[..headers(&whole).1].to_vec()];
    for top in (0..page.height()).step_by(height as usize) {
        for left in (0..page.width()).step_by(width as usize) {
            let chunk = jpeg(&cut(&page, (left, top), (width, height)));
            parts.push(chunk[headers(&chunk).1..chunk.len() - 2].to_vec());
        }
    }
    let lengths: Vec<u32> = parts.iter().map(|part| part.len() as u32).collect();
    let offsets: Vec<u32> =
        (1..parts.len()).map(|n| START + lengths[..n].iter().sum::<u32>()).collect();
    let image = colour(Image::new(&page, 6, parts), 6)
        .with(OFFSETS, &offsets)
        .with(BYTE_COUNTS, &lengths[1..]);
    match width == page.width() {
        true => image.with(ROWS_PER_STRIP, &[height]),
        false => image.with(TILE_WIDTH, &[width]).with(TILE_LENGTH, &[height]),
    }
}

fn colour(image: Image, photometric: u32) -> Image {
    image
        .with(BITS, &[8; 3])
        .with(SAMPLES, &[3])
        .with(PHOTOMETRIC, &[photometric])
        .with(SUBSAMPLING, &[1, 1])
}

#[test]
fn old_style_strips_and_tiles_take_their_headers_from_the_interchange_stream() {
    for size in [(128, 8), (128, 32), (48, 32)] {
        assert_reads_as(old_style(size).with(INTERCHANGE_FORMAT, &[START]).file(), &[page()]);
    }
}

#[test]
fn old_style_tables_may_be_in_tags() {
    let whole = jpeg(&page());
    let tables = |marker: u8, class: u8| {
        let place = |name: u8| {
            headers(&whole).0.into_iter().find(|&(m, at)| m == marker && whole[at] == name)
        };
        [0, 1, 1].map(|number| START + place(class | number).unwrap().1 as u32 + 1)
    };
    let image = old_style((128, 16)).with(Q_TABLES, &tables(0xDB, 0));
    let image = image.with(DC_TABLES, &tables(0xC4, 0)).with(AC_TABLES, &tables(0xC4, 0x10));
    assert_reads_as(image.file(), &[page()]);
}

#[test]
fn one_old_style_stream_may_be_cut_into_strips_anywhere() {
    let whole = jpeg(&page());
    let parts = whole.chunks(whole.len().div_ceil(3)).map(<[u8]>::to_vec).collect();
    assert_reads_as(
        colour(Image::new(&page(), 6, parts), 6).with(ROWS_PER_STRIP, &[32]).file(),
        &[page()],
    );
}

#[test]
fn a_ruined_old_style_strip_is_damage() {
    let mut file = old_style((128, 8)).with(INTERCHANGE_FORMAT, &[START]).file();
    file[START as usize + headers(&jpeg(&page())).1..][..8].copy_from_slice(&[0xFF, 0].repeat(4));
    assert_has(&decode(file).1, "rows 1-8 damaged");
}

#[test]
fn samples_that_are_tagged_as_rgb_are_not_taken_for_ycbcr() {
    // Without its JFIF header, the stream is red of 20 or 240 with green and blue of 128.
    let whole = jpeg(&page());
    let bare = [&whole[..2], &whole[headers(&whole).0[1].1 - 4..]].concat();
    let folder = Folder::with("in", colour(Image::new(&page(), 7, vec![bare]), 2).file());
    let below = |level| {
        folder.run(&format!("encode in --exact --threshold {level} -o out.pbm")).succeeds();
        read_pbm(folder.path("out.pbm")).remove(0)
    };
    assert!(below(80).is_blank());
    assert_eq!([below(110), below(150)], [page(), page()]);
}
