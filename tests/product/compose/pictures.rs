use std::io::Cursor;

use faxwright::{Colour, Page};
use image::{DynamicImage, GrayImage, ImageEncoder, ImageFormat, Luma, RgbImage, Rgba, RgbaImage};

use super::{assert_ink_box, assert_refused, black_pixels, encode, ink_box, one_page};
use crate::support::blotted_page;

/// A dark block in the top left quarter of off-white paper.
fn corner_block(width: u32, height: u32) -> GrayImage {
    GrayImage::from_fn(width, height, |x, y| {
        Luma([if x < width / 2 && y < height / 2 { 20 } else { 240 }])
    })
}

fn saved(picture: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    picture.into().write_to(&mut file, format).unwrap();
    file.into_inner()
}

fn png(size: (u32, u32), depth: png::BitDepth, dpi: u32, rows: &[u8]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, size.0, size.1);
    let per_metre = (dpi * 10_000 + 127) / 254;
    let unit = png::Unit::Meter;
    encoder.set_pixel_dims(Some(png::PixelDimensions { xppu: per_metre, yppu: per_metre, unit }));
    encoder.set_depth(depth);
    encoder.write_header().unwrap().write_image_data(rows).unwrap();
    file
}

fn grey_png(picture: &GrayImage, dpi: u32) -> Vec<u8> {
    png(picture.dimensions(), png::BitDepth::Eight, dpi, picture)
}

fn bilevel_png(page: &Page, dpi: u32) -> Vec<u8> {
    let rows: Vec<u8> = page.data().iter().map(|byte| !byte).collect();
    png((page.width(), page.height()), png::BitDepth::One, dpi, &rows)
}

#[test]
fn a_small_picture_is_centred_at_its_own_size_in_every_format() {
    use ImageFormat::{Bmp, Gif, Jpeg, Png, Pnm, WebP};
    let picture = DynamicImage::from(corner_block(408, 204));
    let formats = [Png, Jpeg, Pnm, Bmp, Gif, WebP].map(|format| saved(picture.to_rgb8(), format));
    let depths = [saved(picture.to_luma16(), Png), saved(picture.to_rgba16(), Png)];
    for file in formats.iter().chain(&depths) {
        let page = one_page(file, "");
        assert_eq!((page.width(), page.height()), (1728, 196));
        assert_ink_box(&page, [660, 0, 204, 98]);
        assert!(black_pixels(&page) > 200 * 96);
    }
}

#[test]
fn a_square_inch_stays_one_at_each_resolution() {
    let file = grey_png(&corner_block(600, 600), 300);
    for (name, dpi) in [("standard", 98), ("fine", 196), ("superfine", 391)] {
        assert_ink_box(&one_page(&file, &format!("--resolution {name}")), [660, 0, 204, dpi]);
    }
}

#[test]
fn a_landscape_page_is_turned_with_its_top_to_the_left() {
    let page = one_page(&grey_png(&corner_block(550, 400), 50), "");
    assert_eq!(page.height(), 2156);
    assert_ink_box(&page, [48, 1078, 816, 1078]);
}

#[test]
fn transparency_is_white() {
    let picture =
        RgbaImage::from_fn(204, 204, |x, _| Rgba([0, 0, 0, if x < 50 { 255 } else { 0 }]));
    let grey_and_alpha = DynamicImage::from(picture.clone()).to_luma_alpha8();
    for file in [saved(picture, ImageFormat::Png), saved(grey_and_alpha, ImageFormat::Png)] {
        assert_ink_box(&one_page(&file, ""), [762, 0, 50, 196]);
    }
}

#[test]
fn a_photo_is_turned_as_its_exif_data_says() {
    let turn_clockwise = b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0\x06\0\0\0\0\0\0\0";
    let mut file = Vec::new();
    let mut encoder = image::codecs::jpeg::JpegEncoder::new(&mut file);
    encoder.set_exif_metadata(turn_clockwise.to_vec()).unwrap();
    encoder.write_image(&corner_block(160, 96), 160, 96, image::ExtendedColorType::L8).unwrap();
    let page = one_page(&file, "--exact");
    assert_eq!((page.width(), page.height()), (96, 160));
    assert_ink_box(&page, [48, 0, 48, 80]);
}

#[test]
fn a_black_and_white_picture_of_the_fax_width_passes_pixel_for_pixel() {
    let page = blotted_page(1728, 120, 3);
    let level = |x, y| Luma([if page.pixel(x, y) == Colour::Black { 0 } else { 255 }]);
    for file in [bilevel_png(&page, 72), grey_png(&GrayImage::from_fn(1728, 120, level), 300)] {
        assert_eq!(one_page(&file, ""), page);
    }
}

#[test]
fn b4_and_a3_fax_pages_keep_their_width() {
    for width in [2048, 2432] {
        let page = blotted_page(width, 90, 4);
        assert_eq!(one_page(&bilevel_png(&page, 200), ""), page);
        assert_eq!(one_page(&bilevel_png(&page, 300), "").width(), 1728);
    }
}

#[test]
fn another_resolution_converts_a_fax_page_unless_the_grid_is_to_be_exact() {
    let page = blotted_page(1728, 120, 5);
    let file = bilevel_png(&page, 200);
    assert_eq!(one_page(&file, "--resolution standard").height(), 60);
    assert_eq!(one_page(&file, "--resolution standard --exact"), page);
}

#[test]
fn every_hairline_of_a_600_dpi_drawing_arrives() {
    let lines =
        |paper| GrayImage::from_fn(90, 1240, |_, y| Luma([if y % 31 == 15 { 0 } else { paper }]));
    for file in [grey_png(&lines(255), 600), grey_png(&lines(250), 600)] {
        let page = one_page(&file, "");
        let column: Vec<Colour> = (0..page.height()).map(|y| page.pixel(864, y)).collect();
        assert_eq!(
            column.windows(2).filter(|two| two == &[Colour::White, Colour::Black]).count(),
            40
        );
    }
}

#[test]
fn photo_mode_dithers_and_a_threshold_overrides_either_mode() {
    let ramp = saved(GrayImage::from_fn(256, 64, |x, _| Luma([x as u8])), ImageFormat::Png);
    let dithered = one_page(&ramp, "--exact --mode photo");
    assert!(ink_box(&dithered)[2] > 230 && black_pixels(&dithered).abs_diff(128 * 64) < 100);
    assert_eq!(black_pixels(&one_page(&ramp, "--exact --mode photo --threshold 40")), 40 * 64);
    assert_eq!(black_pixels(&one_page(&ramp, "--exact --threshold 75%")), 192 * 64);
}

/// Soft shapes in greys from `darkest` to 240.
fn soft_photograph(darkest: f32) -> GrayImage {
    GrayImage::from_fn(400, 300, |x, y| {
        let shape = (x as f32 / 37.0).sin() * (y as f32 / 29.0).cos();
        Luma([(darkest + (240.0 - darkest) * (shape + 1.0) / 2.0) as u8])
    })
}

#[test]
fn a_photograph_is_dithered_unless_the_flags_say_otherwise() {
    let file = grey_png(&soft_photograph(130.0), 200);
    for size in ["", "--exact", "--resolution standard"] {
        assert_eq!(encode(&file, size), encode(&file, &format!("{size} --mode photo")));
    }
    assert!(one_page(&file, "--threshold 100").is_blank());
    assert!(encode(&file, "--mode text").1.contains("shades of grey are lost"));
}

#[test]
fn a_photograph_too_faint_to_be_known_as_one_is_reported() {
    assert!(
        encode(&grey_png(&soft_photograph(215.0), 200), "").1.contains("shades of grey are lost")
    );
}

#[test]
fn a_photograph_on_a_page_of_print_is_dithered_and_the_paper_stays_white() {
    let is_ink = |x, y| x % 9 < 3 && y % 40 < 20 && y > 500;
    let mut sheet =
        GrayImage::from_fn(800, 1000, |x, y| Luma([if is_ink(x, y) { 40 } else { 235 }]));
    let photograph = GrayImage::from_fn(400, 300, |x, y| Luma([(60 + x / 4 + y / 9) as u8]));
    image::imageops::replace(&mut sheet, &photograph, 101, 93);
    let file = grey_png(&sheet, 200);
    let (page, dots) =
        (one_page(&file, "--exact"), one_page(&grey_png(&photograph, 200), "--exact"));
    for (x, y) in (0..1000).flat_map(|y| (0..800).map(move |x| (x, y))) {
        let is_black = match (101..501).contains(&x) && (93..393).contains(&y) {
            true => dots.pixel(x - 101, y - 93) == Colour::Black,
            false => is_ink(x, y),
        };
        assert_eq!(page.pixel(x, y) == Colour::Black, is_black, "{x}, {y}");
    }
    let [fine, standard] =
        ["", "--resolution standard"].map(|flags| black_pixels(&one_page(&file, flags)));
    assert!((standard * 2).abs_diff(fine) < fine / 10, "{standard} of {fine}");
}

#[test]
fn print_that_differs_from_its_ground_only_in_hue_is_kept() {
    let is_ink = |x, y| (40..160).contains(&x) && x % 9 < 3 && (30..50).contains(&y);
    for (ink, ground) in [([255, 255, 0], [255; 3]), ([255, 0, 0], [0, 140, 0])] {
        let picture =
            RgbImage::from_fn(200, 80, |x, y| if is_ink(x, y) { ink } else { ground }.into());
        let page = one_page(&saved(picture, ImageFormat::Png), "--exact");
        let mut points = (0..80).flat_map(|y| (0..200).map(move |x| (x, y)));
        assert!(
            points.all(|(x, y)| (page.pixel(x, y) == Colour::Black) == is_ink(x, y)),
            "{ink:?}"
        );
    }
}

#[test]
fn each_picture_of_a_pgm_file_is_a_page() {
    let file = b"P5 2 1 255\n\x00\xFFP5\n1 2\n65535\n\xFF\xFF\x00\x00\nP6 1 1 255 \x00\x00\x00";
    let rows: Vec<Vec<u8>> = encode(file, "--exact").0.into_iter().map(Page::into_data).collect();
    assert_eq!(rows, [vec![0x80], vec![0, 0x80], vec![0x80]]);
}

#[test]
fn each_picture_of_a_plain_pgm_file_is_a_page() {
    let (pages, _) = encode(b"P2 2 1 255\n0 255\nP2 2 1 255\n255 0\n", "--exact --threshold 128");
    assert_eq!(Vec::from_iter(pages.iter().map(Page::data)), [[0x80], [0x40]]);
}

#[test]
fn a_picture_that_comes_out_blank_is_reported() {
    let clear = saved(RgbaImage::new(10, 10), ImageFormat::Png);
    assert!(encode(&clear, "").1.contains("blank"));
}

#[test]
fn a_picture_that_is_cut_short_is_refused() {
    let mut random = fastrand::Rng::with_seed(6);
    let noise = DynamicImage::from(GrayImage::from_fn(99, 99, |_, _| Luma([random.u8(..)])));
    use ImageFormat::{Bmp, Gif, Jpeg, Png, Pnm, WebP};
    for format in [Png, Jpeg, Pnm, Bmp, Gif, WebP] {
        let file = saved(noise.to_rgb8(), format);
        assert_refused(&file[..file.len() / 2], "cannot be decoded");
    }
}

#[test]
fn a_jpeg_without_an_end_mark_or_with_its_height_at_the_end_gives_the_same_page() {
    let sound = saved(corner_block(408, 204), ImageFormat::Jpeg);
    let unended = &sound[..sound.len() - 2];
    let mut late = [unended, b"\xFF\xDC\0\x04\0\xCC\xFF\xD9"].concat();
    let frame = sound.windows(2).position(|marker| marker == [0xFF, 0xC0]).unwrap();
    late[frame + 5..][..2].fill(0);
    for file in [unended, &late] {
        assert_eq!(encode(file, ""), encode(&sound, ""));
    }
    assert_refused(&[&sound[..sound.len() - 99], b"\xFF\xD9"].concat(), "cut short");
}

#[test]
fn a_header_that_claims_too_much_is_refused() {
    assert_refused(b"P5 70000 70000 255 x", "too large");
    assert_refused(b"P6 20000 20000 255 x", "too short for 20000 x 20000");
    let mut gif = saved(RgbaImage::new(1, 1), ImageFormat::Gif);
    gif[6..10].copy_from_slice(&[0x30, 0x75, 0x30, 0x75]);
    assert_refused(&gif, "30000 x 30000");
    assert_refused(&grey_png(&corner_block(4, 9000), 50), "180 inches long");
    assert_refused(b"\0\0\0\x18ftypheic\0\0\0\0mif1heic", "HEIC");
}
