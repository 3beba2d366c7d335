use super::build::{
    Card, LETTER, SHOW_X, SQUARE, deflated, drawing, pdf, stream, text, with_image,
};
use crate::compose::{assert_refused, assert_refused_with, black_pixels, encode, one_page};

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
