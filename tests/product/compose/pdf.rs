use std::io::Write;

use faxwright::codec::{self, Coding, EncodeOptions};
use faxwright::{Colour, Page};
use flate2::Compression;
use flate2::write::ZlibEncoder;

use super::{assert_ink_box, assert_refused, black_pixels, encode, one_page};
use crate::support::blotted_page;

/// An inch square, an inch from the bottom left corner.
const SQUARE: &[u8] = b"72 72 72 72 re f";
const LETTER: &str = "/MediaBox [0 0 612 792]";
const SHOW_X: &[u8] = b"72 0 0 72 0 0 cm /X Do";

fn stream(keys: &str, data: &[u8]) -> Vec<u8> {
    let head = format!("<< {keys} /Length {} >>\nstream\n", data.len());
    [head.as_bytes(), data, b"\nendstream"].concat()
}

/// A file of one page with these keys. The objects are numbered from 4: the first is the page's
/// contents, and the second its XObject `X`.
fn pdf(page_keys: &str, objects: &[Vec<u8>]) -> Vec<u8> {
    let page = format!(
        "<< /Type /Page /Parent 2 0 R /Contents 4 0 R {page_keys} \
         /Resources << /XObject << /X 5 0 R >> /Font << /F 5 0 R >> >> >>"
    );
    let frame =
        ["<< /Type /Catalog /Pages 2 0 R >>", "<< /Type /Pages /Kids [3 0 R] /Count 1 >>", &page];
    let bodies = frame.map(str::as_bytes).into_iter().chain(objects.iter().map(Vec::as_slice));
    let (mut file, mut table) = (b"%PDF-1.7\n".to_vec(), String::new());
    for (index, body) in bodies.enumerate() {
        table += &format!("{:010} 00000 n \n", file.len());
        file.extend([format!("{} 0 obj\n", index + 1).as_bytes(), body, b"\nendobj\n"].concat());
    }
    let (size, start) = (objects.len() + 4, file.len());
    write!(file, "xref\n0 {size}\n0000000000 65535 f \n{table}").unwrap();
    write!(file, "trailer\n<< /Size {size} /Root 1 0 R >>\nstartxref\n{start}\n%%EOF\n").unwrap();
    file
}

fn drawing(page_keys: &str, contents: &[u8]) -> Vec<u8> {
    pdf(page_keys, &[stream("", contents)])
}

fn with_image(keys: &str, data: &[u8]) -> Vec<u8> {
    pdf(LETTER, &[stream("", SHOW_X), stream(&format!("/Subtype /Image {keys}"), data)])
}

fn deflated(data: &[u8]) -> Vec<u8> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(data).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn a4_letter_and_legal_have_true_proportions_at_each_resolution() {
    for (size, resolution, rows, square) in [
        ("595.3 841.9", "standard", 1146, [224, 950, 204, 98]),
        ("612 792", "fine", 2149, [203, 1758, 203, 195]),
        ("612 1008", "superfine", 5455, [203, 4676, 203, 390]),
    ] {
        let file = drawing(&format!("/MediaBox [0 0 {size}]"), SQUARE);
        let page = one_page(&file, &format!("--resolution {resolution}"));
        assert_eq!((page.width(), page.height()), (1728, rows));
        assert_ink_box(&page, square);
    }
}

#[test]
fn landscape_is_turned_whether_by_its_box_or_its_rotation() {
    let wide = one_page(&drawing("/MediaBox [0 0 792 612]", SQUARE), "");
    assert_ink_box(&wide, [1321, 1758, 203, 195]);
    let rotated = one_page(&drawing(&format!("{LETTER} /Rotate 90"), SQUARE), "");
    assert_ink_box(&rotated, [203, 1758, 203, 195]);
}

#[test]
fn a_small_page_is_centred_and_exact_keeps_its_paper() {
    let file = drawing("/MediaBox [0 0 216 216]", SQUARE);
    assert_ink_box(&one_page(&file, ""), [762, 196, 204, 196]);
    assert_eq!(one_page(&file, "--exact").width(), 612);
}

#[test]
fn hairlines_survive_standard_resolution() {
    for line in ["0 w 10 Y m 62 Y l S", "10 Y 52 0.25 re f", "0.7 G 0.5 w 10 Y m 62 Y l S"] {
        let lines = (1..=10).map(|n| line.replace('Y', &format!("{}", f64::from(n) * 6.1)) + "\n");
        let file = drawing("/MediaBox [0 0 72 72]", lines.collect::<String>().as_bytes());
        let page = one_page(&file, "--resolution standard");
        let column: Vec<u8> = page.rows().map(|row| row[108]).collect();
        assert_eq!(column.windows(2).filter(|two| two == &[0, 0xFF]).count(), 10, "{line}");
    }
}

#[test]
fn a_fax_inside_a_pdf_comes_back_pixel_for_pixel_in_each_polarity() {
    let page = blotted_page(1728, 98, 8);
    let mut inverse = page.clone();
    inverse.invert();
    let grey = "/ColorSpace /DeviceGray";
    let cases: [(&Page, Coding, &str, &str); 6] = [
        (&page, Coding::Mmr, "/K -1", grey),
        (&page, Coding::Mh, "", grey),
        (&page, Coding::Mh, "/EndOfLine true", "/ImageMask true"),
        (&inverse, Coding::Mmr, "/K -1 /BlackIs1 true", grey),
        (&inverse, Coding::Mmr, "/K -1", "/ColorSpace /DeviceGray /Decode [1 0]"),
        (&inverse, Coding::Mmr, "/K -1", "/ColorSpace [/Indexed /DeviceGray 1 <FF00>]"),
    ];
    for (coded, coding, parameters, colours) in cases {
        let keys = format!(
            "/Subtype /Image /Width 1728 /Height 98 /BitsPerComponent 1 {colours} \
             /Filter /CCITTFaxDecode /DecodeParms << {parameters} >>"
        );
        let image = stream(&keys, &codec::encode(coded, &EncodeOptions::new(coding)));
        let contents = stream("", b"609.882 0 0 36 0 0 cm /X Do");
        let file = pdf("/MediaBox [0 0 609.882 36]", &[contents, image]);
        assert_eq!(one_page(&file, ""), page, "{keys}");
    }
}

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
    assert_refused(&pdf(LETTER, &[stream("/Filter /FlateDecode", &[0xFF; 50])]), "corrupt");

    let whole = String::from_utf8(drawing(LETTER, SQUARE)).unwrap();
    assert_refused(&whole.as_bytes()[..whole.find("endstream").unwrap()], "cut short");
    assert_refused(whole.replace("/Count 1", "/Count 3").as_bytes(), "only 1 of its 3 pages");
}

#[test]
fn a_page_that_is_meant_to_be_blank_passes_with_a_warning() {
    for contents in [stream("", b""), stream("/Filter /FlateDecode", &deflated(b"q Q"))] {
        let (pages, messages) = encode(&pdf(LETTER, &[contents]), "");
        assert!(pages[0].is_blank() && messages.contains("blank"), "{messages}");
    }
}

#[test]
fn what_cannot_be_drawn_of_fonts_and_form_fields_is_reported() {
    let text = stream("", b"BT /F 12 Tf 72 72 Td (Hello) Tj ET");
    let broken_font = b"<< /Type /Font /Subtype /Type0 >>".to_vec();
    assert!(encode(&pdf(LETTER, &[text, broken_font]), "").1.contains("font"));

    let field = "/Annots [<< /Subtype /Widget /FT /Tx /V (filled in) /Rect [0 0 90 20] >>]";
    assert!(encode(&drawing(&format!("{LETTER} {field}"), SQUARE), "").1.contains("form field"));
}

#[test]
fn a_mark_with_no_appearance_or_a_field_with_an_empty_one_is_reported() {
    let field = "/Subtype /Widget /FT /Tx /V (filled in) /AP << /N 5 0 R >>";
    for (annotation, appearance, is_reported) in [
        ("/Subtype /Ink /InkList [[1 1 9 9]]", "", true),
        ("/Subtype /FreeText /Contents (Urgent)", "", true),
        ("/Subtype /FreeText /Contents (Urgent) /F 2", "", false),
        ("/Subtype /Link", "", false),
        ("/Subtype /Widget /FT /Tx /V <FEFF>", "", false),
        (field, "/Tx BMC EMC", true),
        (field, "/Tx BMC BT (filled in) Tj ET EMC", false),
    ] {
        let form = stream("/Subtype /Form /BBox [0 0 90 20]", appearance.as_bytes());
        let keys =
            format!("/MediaBox [0 0 200 200] /Annots [<< {annotation} /Rect [0 0 90 20] >>]");
        let (_, messages) = encode(&pdf(&keys, &[stream("", SQUARE), form]), "");
        assert_eq!(messages.contains("annotation"), is_reported, "{annotation}: {messages}");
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
fn claims_beyond_the_limits_are_refused() {
    assert_refused(&drawing("/MediaBox [0 0 9000000 9000000]", SQUARE), "too large");
    assert_refused(&drawing("/MediaBox [0 0 612 14400]", SQUARE), "inches long");
    let fax = "/BitsPerComponent 1 /ImageMask true /Filter /CCITTFaxDecode";
    assert_refused(&with_image(&format!("{fax} /Width 60000 /Height 60000"), b"x"), "too large");
    let wide = format!("{fax} /Width 8 /Height 8 /DecodeParms << /Columns 2000000000 >>");
    assert_refused(&with_image(&wide, b"x"), "too large");
}

#[test]
fn every_dash_is_a_step() {
    let font = b"<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica >>".to_vec();
    for contents in [
        "[0.0001] 0 d 0 0 m 600 700 l S",
        "[0.0001 -1000] 0 d 0 0 m 600 700 l S",
        "[0.0001] 0 d BT /F 90 Tf 1 Tr 72 72 Td (Hello) Tj ET",
    ] {
        assert_refused(&pdf(LETTER, &[stream("", contents.as_bytes()), font.clone()]), "steps");
    }
}

#[test]
fn a_table_ruled_with_dashes_of_no_length_is_drawn() {
    let rules: String = (10..52).map(|n| format!("50 {n}0 m 550 {n}0 l S ")).collect();
    let page = one_page(&drawing(LETTER, format!("[0] 0 d {rules}").as_bytes()), "");
    let is_ruled = |y| (200..1500).all(|x| page.pixel(x, y) == Colour::Black);
    assert_eq!((1..page.height()).filter(|&y| is_ruled(y) && !is_ruled(y - 1)).count(), 42);
}

fn hex(data: &[u8]) -> Vec<u8> {
    data.iter().flat_map(|byte| format!("{byte:02x}").into_bytes()).collect()
}

fn lzw(data: &[u8]) -> Vec<u8> {
    weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8).encode(data).unwrap()
}

#[test]
fn filters_may_be_stacked_but_not_to_make_a_huge_stream_of_a_tiny_one() {
    let drawn = [&[b' '; 50_000], SQUARE].concat();
    let stacked = stream("/Filter [/AHx /Fl /LZW]", &hex(&deflated(&lzw(&drawn))));
    assert_ink_box(&one_page(&pdf(LETTER, &[stacked]), ""), [203, 1758, 203, 195]);

    let spaces = vec![b' '; 16 << 20];
    let runs = [[0x81, b' '].repeat(1 << 20), vec![0x80]].concat();
    // A reset, a space, and ever longer strings of spaces: 30,000 in all.
    let bits: String =
        [256, 32].into_iter().chain(258..504).map(|code| format!("{code:09b}")).collect();
    let byte = |at| u8::from_str_radix(&bits[at..at + 8], 2).unwrap();
    let codes: Vec<u8> = (0..bits.len()).step_by(8).map(byte).collect();
    for (filters, data) in [
        ("/Fl /Fl /Fl", deflated(&deflated(&deflated(&spaces)))),
        ("/AHx /Fl /Fl /Fl", hex(&deflated(&deflated(&deflated(&spaces))))),
        ("/Fl /Fl /RL", deflated(&deflated(&runs))),
        ("/Fl /LZW", deflated(&codes.repeat(1000))),
    ] {
        for disguise in ["", "/Subtype /Image"] {
            let bomb = stream(&format!("{disguise} /Filter [{filters}]"), &data);
            assert_refused(&pdf(LETTER, &[bomb]), "once unpacked");
        }
    }
}

#[test]
fn a_table_of_objects_is_measured_before_the_file_is_opened() {
    let data = deflated(&deflated(&deflated(&vec![0; 16 << 20])));
    let table = stream("/Type /XRef /Size 9 /W [1 2 1] /Filter [/Fl /Fl /Fl]", &data);
    let (keys, data) = table.split_at(table.windows(6).position(|word| word == b"stream").unwrap());
    for gap in [&b"\n"[..], b" % a comment\r\0"] {
        let file = [b"%PDF-1.7\n1 0 obj", gap, keys, gap, data, b"\nendobj\nstartxref\n9\n%%EOF\n"];
        assert_refused(&file.concat(), "once unpacked");
    }
}

#[test]
fn objects_that_never_end_are_not_searched_for_ever() {
    for opening in ["obj<</A(", "obj%", "obj<</W 1>>stream\n"] {
        assert_refused(format!("%PDF-{}trailer", opening.repeat(50_000)).as_bytes(), "damaged");
    }
}

#[test]
fn functions_and_colour_spaces_may_nest_but_not_without_measure() {
    let chain = |link: &str, length, last: &str| {
        let links = (6..6 + length).map(|next| link.replace('@', &format!("{next} 0 R")));
        let parts = links.chain([last.to_owned()]).map(String::into_bytes);
        pdf(LETTER, &[stream("", SQUARE)].into_iter().chain(parts).collect::<Vec<_>>())
    };
    let (fork, ramp) = ("<< /FunctionType 3 /Functions [@ @] >>", "<< /FunctionType 2 /N 1 >>");
    assert!(!one_page(&chain(fork, 5, ramp), "").is_blank());
    assert_refused(&chain(fork, 16, ramp), "nest");
    assert_refused(&chain("[/Indexed @ 1 <00FF>]", 5000, "/DeviceGray"), "nest");
    let braces = stream("/FunctionType 4", &[b'{'; 200_000]);
    assert_refused(&pdf(LETTER, &[stream("", SQUARE), braces]), "nest");
}

#[test]
fn forms_that_call_themselves_come_to_an_end() {
    let contents = "0 0 1 1 re f ".repeat(200) + "/X Do /X Do";
    let form = stream("/Subtype /Form /BBox [0 0 9 9]", contents.as_bytes());
    assert_refused(&pdf(LETTER, &[stream("", SHOW_X), form]), "steps");
}
