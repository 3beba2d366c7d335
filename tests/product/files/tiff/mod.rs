//! Each kind of oddity that TIFF files come with.

pub mod build;
mod jpeg;
mod salvage;

use faxwright::codec::{self, Alignment, Coding, EncodeOptions, EndMark, Eols};
use faxwright::{Colour, Orientation, Page, Resolution};

use super::{Folder, assert_has, assert_reads_as, cut, decode, fax_pages, reversed, stream};
use crate::support::{Run, blotted_page};
use build::*;

fn page() -> Page {
    blotted_page(203, 40, 1)
}

fn negative(page: &Page) -> Page {
    let mut negative = page.clone();
    negative.invert();
    negative
}

fn bare_runs(page: &Page, alignment: Alignment) -> Vec<u8> {
    let mut options = EncodeOptions::new(Coding::Mh);
    (options.eols, options.end_mark, options.alignment) =
        (Eols::Absent, EndMark::Absent, alignment);
    codec::encode(page, &options)
}

/// Three strips, of 16, 16 and 8 rows.
fn in_strips(page: &Page, compression: u32, code: impl Fn(&Page) -> Vec<u8>) -> Image {
    let strip = |top: u32| code(&cut(page, (0, top), (page.width(), 16.min(40 - top))));
    Image::new(page, compression, [0, 16, 32].map(strip).into()).with(ROWS_PER_STRIP, &[16])
}

#[test]
fn reads_every_fax_compression_in_either_byte_and_fill_order() {
    let page = page();
    let mut images = Vec::new();
    for (compression, flags, data) in [
        (1, 0, page.data().to_vec()),
        (2, 0, bare_runs(&page, Alignment::Byte)),
        (32771, 0, bare_runs(&page, Alignment::Word)),
        (3, 0, stream(&page, Coding::Mh)),
        (3, 0, bare_runs(&page, Alignment::None)),
        (3, 1, stream(&page, Coding::Mr)),
        (3, 0, stream(&page, Coding::Mr)),
        (4, 0, stream(&page, Coding::Mmr)),
        (9, 0, stream(&page, Coding::Jbig)),
    ] {
        for (order, data) in [(2, reversed(&data)), (1, data)] {
            images.push(
                Image::new(&page, compression, vec![data])
                    .with(T4_OPTIONS, &[flags])
                    .with(FILL_ORDER, &[order]),
            );
        }
    }
    for endian in [Endian::Little, Endian::Big] {
        assert_reads_as(file(&images, endian), &vec![page.clone(); images.len()]);
    }
}

#[test]
fn obeys_the_polarity_and_the_palette() {
    let (page, dark, light) = (page(), 0x1000, 0xF000);
    let palette = |zero, one| {
        Image::mmr(&page)
            .with(PHOTOMETRIC, &[3])
            .with(COLOR_MAP, &[zero, one, zero, one, zero, one])
    };
    let images = [
        Image::mmr(&page).with(PHOTOMETRIC, &[1]),
        palette(dark, light),
        palette(light, dark),
        palette(9, 200),
    ];
    assert_reads_as(
        file(&images, Endian::Little),
        &[negative(&page), negative(&page), page.clone(), negative(&page)],
    );
}

#[test]
fn joins_strips_and_tiles() {
    let page = page();
    let tiled = |width: u32| {
        let corners = (0..40)
            .step_by(16)
            .flat_map(|top| (0..203).step_by(width as usize).map(move |left| (left, top)));
        let tiles = corners.map(|corner| stream(&cut(&page, corner, (width, 16)), Coding::Mmr));
        Image::new(&page, 4, tiles.collect()).with(TILE_WIDTH, &[width]).with(TILE_LENGTH, &[16])
    };
    let images = [
        in_strips(&page, 4, |strip| stream(strip, Coding::Mmr)),
        in_strips(&page, 1, |strip| strip.data().to_vec()),
        in_strips(&page, 1, |strip| [strip.data(), b"gap"].concat()),
        tiled(64),
        tiled(50),
        tiled(256),
    ];
    assert_reads_as(file(&images, Endian::Little), &vec![page; 6]);
}

#[test]
fn does_without_any_tag_that_can_be_worked_out() {
    let page = fax_pages(1).remove(0);
    let strips = in_strips(&cut(&page, (0, 0), (1728, 40)), 4, |strip| stream(strip, Coding::Mmr));
    let images = [
        Image::mmr(&page).with(PHOTOMETRIC, &[]),
        Image::mmr(&page).with(BYTE_COUNTS, &[]),
        Image::mmr(&page).with(BYTE_COUNTS, &[0]),
        Image::mmr(&page).with(BYTE_COUNTS, &[u32::MAX]),
        Image::mmr(&page).with(WIDTH, &[]),
        Image::mmr(&page).with(HEIGHT, &[0]),
        Image::mmr(&page).with(ROWS_PER_STRIP, &[u32::MAX]),
        Image::mmr(&page).with(BITS, &[8]),
    ];
    assert_reads_as(file(&images, Endian::Little), &vec![page.clone(); 8]);
    assert_reads_as(strips.with(BYTE_COUNTS, &[]).file(), &[cut(&page, (0, 0), (1728, 40))]);
}

#[test]
fn reads_a_page_whose_tags_misstate_its_coding_and_says_so() {
    let page = fax_pages(1).remove(0);
    let mut aligned = EncodeOptions::new(Coding::Mmr);
    aligned.alignment = Alignment::Byte;
    for (compression, data, truth) in [
        (3, reversed(&stream(&page, Coding::Mr)), "LSB first"),
        (3, stream(&page, Coding::Mmr), "MMR, MSB first"),
        (4, reversed(&stream(&page, Coding::Mmr)), "MMR, LSB first"),
        (4, codec::encode(&page, &aligned), "MMR, MSB first"),
    ] {
        let (pages, warnings) = decode(Image::new(&page, compression, vec![data]).file());
        assert_eq!(pages, std::slice::from_ref(&page));
        assert_has(&warnings, truth);
    }
}

#[test]
fn reads_rows_at_their_own_width_when_the_tag_misstates_it() {
    let page = fax_pages(1).remove(0);
    for stated in [1700, 1734] {
        let image = Image::new(&page, 3, vec![stream(&page, Coding::Mh)]).with(WIDTH, &[stated]);
        let (pages, warnings) = decode(image.file());
        assert_eq!(pages, std::slice::from_ref(&page));
        assert_has(&warnings, "1728 pixels wide");
    }
}

#[test]
fn turns_a_page_upright_with_its_resolution() {
    let image = Image::mmr(&page()).with(X_RESOLUTION, &[204, 1]).with(Y_RESOLUTION, &[98, 1]);
    let folder = Folder::with("in", image.with(ORIENTATION, &[6]).file());
    let upright =
        page().oriented(Orientation::Clockwise).unwrap().with_resolution(Resolution::FINE);
    assert_eq!(folder.decode("in").0, [upright]);
    assert_eq!(folder.info("in")["pages"][0]["resolution"]["x"], 98);
}

#[test]
fn converts_centimetres_and_distrusts_a_resolution_that_no_page_has() {
    let image = |x: [u32; 2], y: [u32; 2], unit| {
        Image::mmr(&fax_pages(1)[0])
            .with(X_RESOLUTION, &x)
            .with(Y_RESOLUTION, &y)
            .with(RESOLUTION_UNIT, &[unit])
    };
    let images =
        [image([80, 1], [385, 10], 3), image([1, 1], [1, 1], 1), image([204, 0], [0, 0], 2)];
    let report = Folder::with("in", file(&images, Endian::Big)).info("in");
    let facts = |page: &serde_json::Value| {
        format!(
            "{} {} {}",
            page["resolution"]["x"], page["resolution"]["y"], page["resolution_assumed"]
        )
    };
    let found: Vec<_> = report["pages"].as_array().unwrap().iter().map(facts).collect();
    assert_eq!(found, ["204 98 false", "204 196 true", "204 196 true"]);
}

#[test]
fn makes_grey_and_colour_pages_black_and_white() {
    let page = page();
    let pixels = |black: &[u8], white: &[u8]| -> Vec<u8> {
        let colours =
            (0..40).flat_map(|y| (0..203).map(move |x| (x, y))).map(|(x, y)| page.pixel(x, y));
        colours
            .flat_map(|colour| if colour == Colour::Black { black } else { white })
            .copied()
            .collect()
    };
    let image = |photometric, bits, samples, strips| {
        Image::new(&page, 1, strips)
            .with(PHOTOMETRIC, &[photometric])
            .with(BITS, &[bits])
            .with(SAMPLES, &[samples])
    };
    let mut map = [0xFFFF; 768];
    [7, 263, 519].into_iter().for_each(|entry| map[entry] = 0);
    let images = [
        Image::mmr(&page),
        image(1, 8, 1, vec![pixels(&[0], &[255])]),
        image(0, 16, 1, vec![pixels(&[255, 0], &[0, 255])]),
        image(2, 8, 3, vec![pixels(&[0], &[255]); 3]).with(PLANAR, &[2]),
        image(2, 8, 4, vec![pixels(&[0, 0, 0, 255], &[0; 4])]).with(EXTRA_SAMPLES, &[2]),
        image(3, 8, 1, vec![pixels(&[7], &[0])]).with(COLOR_MAP, &map),
        image(5, 8, 4, vec![pixels(&[0, 0, 0, 255], &[0; 4])]),
    ];
    assert_reads_as(file(&images, Endian::Big), &vec![page.clone(); 7]);
}

#[test]
fn skips_a_thumbnail() {
    let images = [Image::mmr(&page()), Image::mmr(&blotted_page(20, 4, 1)).with(254, &[1])];
    assert_reads_as(file(&images, Endian::Little), &[page()]);
}

#[test]
fn keeps_a_narrower_page_that_is_flagged_as_a_thumbnail_by_mistake() {
    let pages = [4096, 2048, 1728, 1654].map(|width| blotted_page(width, 9, 1));
    let images = pages.each_ref().map(|page| Image::mmr(page).with(254, &[3]));
    assert_reads_as(file(&images, Endian::Little), &pages);
}

#[test]
fn a_lost_strip_costs_its_own_rows_which_are_white_in_either_polarity() {
    let page = page();
    for (photometric, stored) in [(0, page.clone()), (1, negative(&page))] {
        let mut index = 0..;
        let strips = [0, 16, 32]
            .map(|top| stream(&cut(&stored, (0, top), (203, 16.min(40 - top))), Coding::Mmr));
        let strips = strips.map(|strip| if index.next() == Some(1) { vec![0; 9] } else { strip });
        let image = Image::new(&page, 4, strips.into())
            .with(ROWS_PER_STRIP, &[16])
            .with(PHOTOMETRIC, &[photometric]);
        let folder = Folder::with("in", image.file());
        let (pages, warnings) = folder.decode("in");
        assert_eq!(warnings, "warning: in, page 1: rows 17-32 damaged\n");
        assert!(cut(&pages[0], (0, 16), (203, 16)).is_blank());
        assert_eq!(cut(&pages[0], (0, 32), (203, 8)), cut(&page, (0, 32), (203, 8)));
        assert_has(&folder.run("decode in --strict -o out.pbm").messages(1), "rows 17-32");
        assert_eq!(folder.names("."), ["in"]);
    }
}

#[test]
fn a_file_cut_before_its_last_directory_gives_the_rows_that_it_has() {
    let pages = fax_pages(2);
    let images: Vec<_> =
        pages.iter().map(|page| Image::new(page, 3, vec![stream(page, Coding::Mh)])).collect();
    let whole = file(&images, Endian::Little);
    let (found, warnings) = decode(&whole[..whole.len() - 300]);
    assert_has(&warnings, "page 2 was rescued");
    assert_eq!(found[0], pages[0]);
    assert_eq!(cut(&found[1], (0, 0), (1728, 30)), cut(&pages[1], (0, 0), (1728, 30)));
}

fn in_an_unknown_compression() -> Image {
    let mut data = vec![0; 900];
    fastrand::Rng::with_seed(1).fill(&mut data);
    Image::new(&page(), 50000, vec![data])
}

#[test]
fn an_unreadable_page_is_left_out_of_a_rescue_but_stops_a_fax() {
    let pages = fax_pages(2);
    let images = [in_an_unknown_compression(), Image::mmr(&pages[1])];
    let folder = Folder::with("in", file(&images, Endian::Little));
    let (found, warnings) = folder.decode("in");
    assert_eq!(found, pages[1..]);
    assert_has(
        &warnings,
        "in, page 1: TIFF compression 50000 is not supported; the page is left out",
    );
    assert_has(&folder.run("encode in -o out.tif").messages(1), "in, page 1");
}

#[test]
fn a_file_with_no_readable_page_fails_even_among_good_ones() {
    let good = Image::mmr(&fax_pages(1)[0]);
    let folder = Folder::with("bad", in_an_unknown_compression().file());
    folder.put("good", good.file());
    for inputs in ["good bad", "bad good"] {
        let message = folder.run(&format!("decode {inputs} -o out.pdf")).messages(1);
        assert_has(&message, "error: cannot read bad, page 1");
    }
    assert_eq!(folder.names("."), ["bad", "good"]);
}

#[test]
fn a_directory_without_data_does_not_hide_the_pages_after_it() {
    let pages = fax_pages(2);
    let [first, last] = [0, 1].map(|index| Image::mmr(&pages[index]));
    let empty = Image::new(&pages[0], 4, Vec::new());
    let (found, warnings) = decode(file(&[first, empty, last], Endian::Little));
    assert_eq!(found, pages);
    assert_has(&warnings, "page 2: its data is missing");
}

#[test]
fn a_grey_page_that_comes_out_blank_is_reported() {
    let image = Image::new(&page(), 1, vec![vec![240; 203 * 40]]);
    assert_has(&decode(image.with(PHOTOMETRIC, &[1]).with(BITS, &[8]).file()).1, "blank");
}

#[test]
fn a_page_that_is_white_only_for_want_of_data_is_an_error() {
    let image = Image::new(&fax_pages(1)[0], 4, vec![vec![0xC0, 0, 0, 0]]);
    assert_has(&Folder::with("in", image.file()).run("decode in -o out.pdf").messages(1), "no row");
}
