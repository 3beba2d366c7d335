use std::io::{Cursor, Write};

use faxwright::codec::{self, Coding, EncodeOptions};
use flate2::Compression;
use flate2::write::ZlibEncoder;
use image::{GrayImage, ImageFormat};

use super::build::{
    Card, LETTER, SHOW_X, SQUARE, deflated, drawing, pdf, stream, text, with_image,
};
use crate::compose::{assert_refused, assert_refused_with, black_pixels, encode, one_page};
use crate::support::blotted_page;

#[test]
fn an_image_that_does_not_decode_is_an_error_and_not_a_blank_page() {
    let grey = "/Width 64 /Height 64 /BitsPerComponent 8 /ColorSpace /DeviceGray";
    assert!(black_pixels(&one_page(&with_image(grey, &[0; 64 * 64]), "")) > 39_000);
    for filter in ["DCTDecode", "JPXDecode", "JBIG2Decode", "FlateDecode", "CCITTFaxDecode"] {
        assert_refused(&with_image(&format!("{grey} /Filter /{filter}"), &[0; 40]), "an image");
    }
    assert_refused(&with_image(grey, &[0; 64 * 20]), "ends at row 20 of 64");
    assert_refused(&drawing(LETTER, SHOW_X), "is missing");
}

#[test]
fn an_image_or_mask_that_ends_early_is_an_error_at_any_depth_and_under_any_filter() {
    let size = "/Width 64 /Height 64";
    for (keys, row_bytes) in [
        ("/BitsPerComponent 1 /ColorSpace /DeviceGray", 8),
        ("/BitsPerComponent 4 /ColorSpace /DeviceRGB", 96),
        ("/BitsPerComponent 2 /ColorSpace [/Indexed /DeviceGray 1 <00FF>]", 16),
    ] {
        let keys = format!("{size} {keys} /Filter /FlateDecode");
        let with_rows = |rows: usize| with_image(&keys, &deflated(&vec![0x11; rows * row_bytes]));
        assert!(!one_page(&with_rows(64), "--strict").is_blank());
        assert_refused(&with_rows(20), "ends at row 20 of 64");
    }

    let fax = codec::encode(&blotted_page(64, 64, 8), &EncodeOptions::new(Coding::Mmr));
    let keys = format!(
        "{size} /BitsPerComponent 1 /ColorSpace [/Indexed /DeviceGray 1 <00FF>] \
         /Filter /CCITTFaxDecode /DecodeParms << /K -1 /Columns 64 >>"
    );
    assert!(!one_page(&with_image(&keys, &fax), "--strict").is_blank());
    assert_refused(&with_image(&keys, &fax[..fax.len() / 2]), "ends at row");

    let grey = format!("{size} /BitsPerComponent 8 /ColorSpace /DeviceGray");
    let mut jpeg = Cursor::new(Vec::new());
    let picture = GrayImage::from_fn(64, 64, |x, y| [(x * y) as u8].into());
    picture.write_to(&mut jpeg, ImageFormat::Jpeg).unwrap();
    let (jpeg, keys) = (jpeg.into_inner(), format!("{grey} /Filter [/FlateDecode /DCTDecode]"));
    assert!(!one_page(&with_image(&keys, &deflated(&jpeg)), "--strict").is_blank());
    assert_refused(&with_image(&keys, &deflated(&jpeg[..jpeg.len() * 2 / 3])), "cut short");

    let stencil = format!("{size} /ImageMask true");
    for (key, mask) in
        [("SMask", stream(&grey, [9; 64 * 20])), ("Mask", stream(&stencil, [9; 160]))]
    {
        let image = stream(&format!("/Subtype /Image {grey} /{key} 6 0 R"), [0; 64 * 64]);
        assert_refused(&pdf(LETTER, &[stream("", SHOW_X), image, mask]), "ends at row 20 of 64");
    }
}

#[test]
fn instructions_that_are_cut_short_or_fail_their_checksum_are_noticed() {
    let lines: String =
        (0..200).map(|at| format!("{} {} 3 3 re f\n", at * 7 % 499, at * 3)).collect();
    let (packed, flate) = (deflated(lines.as_bytes()), "/Filter /FlateDecode");
    let (body, half) = (&packed[..packed.len() - 4], &packed[..packed.len() / 2]);
    let in_hex: String = half.iter().map(|byte| format!("{byte:02X}")).collect();
    let form = stream(&format!("/Subtype /Form /BBox [0 0 612 792] {flate}"), half);
    for objects in [
        vec![stream(flate, half)],
        vec![stream("/Filter [/ASCIIHexDecode /FlateDecode]", in_hex + ">")],
        vec![stream("", "/X Do"), form],
    ] {
        assert_refused_with(&pdf(LETTER, &objects), "--strict", "cut short");
    }

    let expected = one_page(&drawing(LETTER, lines.as_bytes()), "");
    let mut unfinished = ZlibEncoder::new(Vec::new(), Compression::default());
    unfinished.write_all(lines.as_bytes()).and_then(|()| unfinished.flush()).unwrap();
    for (data, is_doubted) in [
        (body, false),
        (&[body, &[0; 4]].concat(), false),
        (unfinished.get_ref(), false),
        (&[body, &[1, 2, 3, 4]].concat(), true),
    ] {
        let (pages, messages) = encode(&pdf(LETTER, &[stream(flate, data)]), "");
        assert_eq!(
            (&pages[0], messages.contains("warning")),
            (&expected, is_doubted),
            "{messages}"
        );
        assert_eq!(messages.contains("checksum"), is_doubted);
    }
}

#[test]
fn a_page_that_is_listed_twice_is_sent_twice_and_a_circle_is_refused() {
    let whole = String::from_utf8(drawing(LETTER, SQUARE)).unwrap();
    let listing = |kids: &str| whole.replace("[3 0 R] /Count 1", &format!("[{kids}] /Count 2"));
    let page = one_page(whole.as_bytes(), "");
    assert_eq!(encode(listing("3 0 R 3 0 R").as_bytes(), "--strict").0, [page.clone(), page]);
    assert_refused(listing("3 0 R 2 0 R").as_bytes(), "only 1 of its 2 pages");
}

#[test]
fn missing_or_corrupt_parts_are_errors() {
    assert_refused(b"%PDF-1.4\nnothing more\n%%EOF\n", "damaged");
    assert_refused(&pdf(LETTER, &[]), "contents of the page are missing");
    assert_refused(&pdf(LETTER, &[stream("/Filter /FlateDecode", [0xFF; 50])]), "corrupt");

    let whole = String::from_utf8(drawing(LETTER, SQUARE)).unwrap();
    assert_refused(&whole.as_bytes()[..whole.find("endstream").unwrap()], "cut short");
    assert_refused(whole.replace("/Count 1", "/Count 3").as_bytes(), "only 1 of its 3 pages");
}

#[test]
fn a_page_that_is_meant_to_be_blank_passes_with_a_warning() {
    for contents in [stream("", b""), stream("/Filter /FlateDecode", deflated(b"q Q"))] {
        let (pages, messages) = encode(&pdf(LETTER, &[contents]), "");
        assert!(pages[0].is_blank() && messages.contains("blank"), "{messages}");
    }
}

#[test]
fn a_file_whose_page_only_stands_in_for_its_content_is_refused() {
    let whole = String::from_utf8(drawing(LETTER, SQUARE)).unwrap();
    for (key, cause) in [("/NeedsRendering true", "XFA"), ("/Collection << >>", "portfolio")] {
        assert_refused(whole.replace("/Catalog", &format!("/Catalog {key}")).as_bytes(), cause);
    }
}

#[test]
fn whatever_is_left_out_is_a_warning_and_under_strict_an_error() {
    let (call, words) =
        (Card::new("/X Do").resources("/XObject << /X 5 0 R >>"), text(9, 9, "Hello"));
    for (card, cause) in [
        (Card::new(&words).font("/Subtype /Type0"), "font is missing"),
        (Card::new("/Pattern cs /P scn 0 0 50 50 re f"), "pattern"),
        (Card::new("/S sh").resources("/Shading << /S << /ShadingType 2 >> >>"), "gradient"),
        (call.clone().form("", &words), "states no size"),
        (
            call.clone()
                .form("/BBox [0 0 99 99] /OC 6 0 R", &words)
                .object("<< /Type /OCMD /VE [/Not 7 0 R] >>")
                .object("<< /Type /OCG >>"),
            "visibility expression",
        ),
        (call.clone().form("/BBox [0 0 99 99]", &format!("1 re {words}")), "malformed instruction"),
        (call.form("/BBox [0 0 99 99]", "0 0 9 9 re f /X Do"), "nest without end"),
        (
            Card::new("").annotation("/Subtype /Widget /FT /Sig /V << >> /Rect [0 0 90 20]"),
            "signature",
        ),
    ] {
        let messages = card.drawn_with("").messages;
        assert!(
            messages.contains("warning: input, page 1: ") && messages.contains(cause),
            "{messages}"
        );
        assert_refused_with(&card.file(), "--strict", cause);
    }
}
