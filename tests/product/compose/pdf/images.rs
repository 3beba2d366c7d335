use faxwright::Page;
use faxwright::codec::{self, Coding, EncodeOptions};

use super::build::{Card, pdf, stream, text};
use crate::compose::one_page;
use crate::support::blotted_page;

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
        let image = stream(&keys, codec::encode(coded, &EncodeOptions::new(coding)));
        let contents = stream("", b"609.882 0 0 36 0 0 cm /X Do");
        let file = pdf("/MediaBox [0 0 609.882 36]", &[contents, image]);
        assert_eq!(one_page(&file, ""), page, "{keys}");
    }
}

/// The whole card as one grey image, with more drawn over it.
fn covered(level: impl Fn(u32, u32) -> u8, over: &str) -> Card {
    let pixels: Vec<u8> = (0..612 * 294).map(|at| level(at % 612, at / 612)).collect();
    Card::new(&format!("q 216 0 0 108 0 0 cm /X Do Q {over}"))
        .resources("/XObject << /X 5 0 R >>")
        .object(stream(
            "/Subtype /Image /Width 612 /Height 294 /BitsPerComponent 8 /ColorSpace /DeviceGray",
            pixels,
        ))
}

fn hills(x: u32, y: u32) -> u8 {
    (128.0 + 100.0 * (f64::from(x) / 23.0).sin() * (f64::from(y) / 19.0).cos()) as u8
}

#[test]
fn a_photograph_is_dithered_and_a_shadowed_scan_is_not() {
    let photograph = covered(hills, "");
    assert_eq!(photograph.page(), photograph.drawn_with("--mode photo").page);
    assert_ne!(photograph.page(), photograph.drawn_with("--mode text").page);

    let is_stroke = |x: u32, y: u32| x % 20 < 3 && x > 9 && (8..22).contains(&(y % 30)) && y < 270;
    let scan = covered(|x, y| ((240 - x / 5) / if is_stroke(x, y) { 5 } else { 1 }) as u8, "");
    assert_eq!(scan.page(), covered(|x, y| if is_stroke(x, y) { 0 } else { 255 }, "").page());
}

#[test]
fn a_highlight_a_pale_box_and_a_watermark_show_on_a_scan_and_leave_its_print_alone() {
    let is_stroke = |x: u32, y: u32| x % 20 < 3 && x > 9 && (8..22).contains(&(y % 30)) && y < 90;
    let (states, whole) =
        ("/ExtGState << /M << /BM /Multiply >> /A << /ca 0.3 >> >>", [0, 0, 216, 108]);
    let marked = |over: &str| {
        let scan = covered(|x, y| if is_stroke(x, y) { 30 } else { 245 }, over);
        scan.resources(&format!("/XObject << /X 5 0 R >> {states}")).drawn().part(whole)
    };
    let bare = marked("");
    for over in [
        "/M gs 1 1 0 rg 20 40 150 52 re f",
        "1 0.8 0 RG 2 w 20 20 150 30 re S",
        "/A gs 1 0 0 rg BT /F 70 Tf 20 15 Td (VOID) Tj ET",
    ] {
        let pixels = marked(over);
        let count =
            |pair| bare.iter().zip(&pixels).filter(|&(&old, &new)| (old, new) == pair).count();
        assert!(count((false, true)) > 800 && count((true, false)) < 20, "{over}");
    }
    assert_eq!(marked("/A gs 1 g 20 20 150 30 re f"), bare);
}

#[test]
fn a_pale_drawing_with_soft_edges_does_not_vanish() {
    let is_inside = |at: u32| (at % 30).abs_diff(15).pow(2) + (at / 30).abs_diff(15).pow(2) < 150;
    let pixels: Vec<u8> = (0..900).map(|at| if is_inside(at) { 190 } else { 255 }).collect();
    let keys = "/Subtype /Image /Width 30 /Height 30 /BitsPerComponent 8 /ColorSpace /DeviceGray /Interpolate true";
    let card = Card::new("80 0 0 80 10 10 cm /X Do").resources("/XObject << /X 5 0 R >>");
    assert!(card.object(stream(keys, pixels)).drawn().ink([40, 40, 60, 60]) > 4.0);
}

#[test]
fn print_on_a_photograph_keeps_every_pixel_and_gets_a_rim() {
    let (words, around) = (text(20, 50, "Take 80 mg"), [20, 48, 80, 60]);
    let letters = Card::new(&words).drawn().part(around);
    for (colour, is_black) in [("0 g", true), ("1 g", false)] {
        let part =
            covered(|x, y| hills(x, y) / 2 + 64, &format!("{colour} {words}")).drawn().part(around);
        for at in (1..letters.len()).filter(|&at| letters[at]) {
            assert!(
                part[at] == is_black && (letters[at - 1] || part[at - 1] != is_black),
                "{colour}"
            );
        }
    }
}

#[test]
fn an_image_may_be_turned_mirrored_or_a_stencil() {
    // The top left quarter is black.
    for keys in ["/ImageMask true", "/ColorSpace /DeviceGray"] {
        for (matrix, quarter) in [
            ("80 0 0 80 0 0", [1, 41, 39, 79]),
            ("0 80 -80 0 80 0", [1, 1, 39, 39]),
            ("-80 0 0 80 80 0", [41, 41, 79, 79]),
        ] {
            let image = stream(
                &format!("/Subtype /Image /Width 2 /Height 2 /BitsPerComponent 1 {keys}"),
                [0x40, 0xC0],
            );
            let drawn = Card::new(&format!("{matrix} cm /X Do"))
                .resources("/XObject << /X 5 0 R >>")
                .object(image)
                .drawn();
            assert_eq!(
                (drawn.ink(quarter), drawn.ink([0, 0, 80, 80]).round()),
                (100.0, 25.0),
                "{keys} {matrix}"
            );
        }
    }
}
