use std::fs;

use super::build::{Card, deflated, stream, text};
use crate::compose::{assert_refused_with, encode_with_fonts};

/// A font that is not embedded, whose codes from `A` on have these names and are 14 points wide.
fn named(name: &str, glyphs: &str) -> String {
    format!(
        "/Subtype /TrueType /BaseFont /{name} /FirstChar 65 /LastChar 70 /Widths [{}] /Encoding << /Differences [65 {glyphs}] >>",
        "900 ".repeat(6)
    )
}

fn symbols(name: &str) -> String {
    format!(
        "/Subtype /TrueType /BaseFont /{name} /FirstChar 32 /LastChar 255 /Widths [{}] /FontDescriptor << /Flags 4 >>",
        "900 ".repeat(224)
    )
}

/// A font that is not embedded, with codes of two bytes.
fn composite(name: &str, encoding: &str, ordering: &str) -> String {
    format!(
        "/Subtype /Type0 /BaseFont /{name} /Encoding /{encoding} /DescendantFonts [<< /Subtype /CIDFontType2 /DW 900 \
         /CIDSystemInfo << /Registry (Adobe) /Ordering ({ordering}) /Supplement 2 >> >>]"
    )
}

fn shown(font: &str, codes: &str) -> Card {
    Card::new(&format!("BT /F 20 Tf 20 50 Td <{codes}> Tj ET")).font(font)
}

#[test]
fn letters_that_the_standard_fonts_lack_are_drawn_and_differ_from_each_other() {
    let font = named("ArialMT", "/aogonek /eogonek /afii10026 /uni0436 /alpha /a");
    let pages = ["41", "42", "43", "44", "45", "46"].map(|code| shown(&font, code).page());
    for (at, page) in pages.iter().enumerate() {
        assert!(!page.is_blank() && !pages[..at].contains(page), "{at}");
    }
}

#[test]
fn a_composite_font_is_read_by_its_unicode_or_by_the_order_of_a_core_font() {
    let by_unicode = shown(&composite("Other", "UniJIS-UCS2-H", "Japan1"), "00380030").page();
    assert_eq!(
        shown(&composite("ArialMT", "Identity-H", "Identity"), "001B0013").page(),
        by_unicode
    );
    let map = "begincmap 1 begincodespacerange <0000> <FFFF> endcodespacerange 2 beginbfchar <0001> <0038> <0002> <0030> endbfchar endcmap";
    let mapped = composite("Other", "Identity-H", "Identity") + " /ToUnicode 5 0 R";
    assert_eq!(shown(&mapped, "00010002").object(stream("", map)).page(), by_unicode);
}

#[test]
fn symbol_fonts_keep_their_meaning() {
    for (font, code, meaning) in [
        ("Wingdings", "FE", "uni2611"),
        ("Wingdings-Regular", "A8", "uni2610"),
        ("Wingdings#202", "54", "uni2612"),
        ("Webdings", "61", "uni2714"),
    ] {
        assert_eq!(
            shown(&symbols(font), code).page(),
            shown(&named("ArialMT", &format!("/{meaning}")), "41").page(),
            "{font}"
        );
    }
    assert_ne!(
        shown(&symbols("SymbolMT"), "6D").page(),
        shown(&named("ArialMT", "/m"), "41").page()
    );
}

#[test]
fn a_glyph_that_no_font_has_is_noticed() {
    for (font, codes, cause) in [
        (named("ArialMT", "/uni6771"), "41", "U+6771"),
        (composite("HeiseiMin-W3", "UniJIS-UCS2-H", "Japan1"), "6771", "U+6771"),
        (composite("Calibri", "Identity-H", "Identity"), "0102", "\"Calibri\""),
        (symbols("Wingdings"), "30", "\"Wingdings\""),
        (symbols("HouseSigns"), "41", "\"HouseSigns\""),
        (named("Code39", "/A"), "41", "\"Code39\""),
    ] {
        assert!(!shown(&font, codes).drawn_with("").page.is_blank(), "{font}");
        assert_refused_with(&shown(&font, codes).file(), "--strict", cause);
    }
    let field =
        Card::new("").annotation("/Subtype /Widget /FT /Tx /V <FEFF6771> /Rect [20 40 200 60]");
    assert_refused_with(&field.file(), "--strict", "U+6771");
}

#[test]
fn a_font_of_the_machine_is_used_when_the_file_names_it() {
    let fonts = tempfile::tempdir().unwrap();
    fs::write(fonts.path().join("serif.ttf"), dejavu::serif::regular()).unwrap();
    let page = |name| {
        encode_with_fonts(&shown(&named(name, "/g"), "41").file(), "--exact", fonts.path())
            .0
            .remove(0)
    };
    assert_ne!(page("DejaVuSerif"), shown(&named("DejaVuSerif", "/g"), "41").page());
    assert_eq!(page("OtherSerif"), shown(&named("OtherSerif", "/g"), "41").page());
}

#[test]
fn a_type_3_glyph_is_drawn_in_the_colour_of_its_text() {
    let font = "/Subtype /Type3 /FontBBox [0 0 1 1] /FontMatrix [1 0 0 1 0 0] /FirstChar 65 /LastChar 65 /Widths [2] \
        /Encoding << /Differences [65 /bar] >> /CharProcs << /bar 5 0 R >>";
    let card = Card::new(&format!("0 0 216 108 re f 1 g {}", text(20, 50, "AA"))).font(font);
    let drawn = card.object(stream("", "2 0 0 0 1 1 d1 0 0 1 1 re f")).drawn();
    assert_eq!([21, 33, 45].map(|left| drawn.ink([left, 51, left + 10, 61])), [0.0, 100.0, 0.0]);
}

#[test]
fn an_embedded_font_that_is_cut_short_is_replaced_or_else_reported() {
    let (whole, descriptor) = (dejavu::sans::regular(), "/FontDescriptor << /FontFile2 5 0 R >>");
    let simple = format!("{} {descriptor}", named("Other", "/eight /zero"));
    let numbered =
        composite("Other", "Identity-H", "Identity").replace("/DW", &format!("{descriptor} /DW"));
    let packed = deflated(&whole[..whole.len() / 2]);
    for file in [
        stream("", &whole[..whole.len() / 8]),
        stream("/Filter /FlateDecode", &packed[..packed.len() / 4]),
    ] {
        let [eighty, eight] =
            ["4142", "41"].map(|codes| shown(&simple, codes).object(file.clone()).page());
        assert!(!eight.is_blank() && eighty != eight);
        assert_refused_with(
            &shown(&numbered, "0200").object(file).file(),
            "--strict",
            "lacks signs",
        );
    }
}

#[test]
fn a_code_that_the_cmap_lacks_is_reported() {
    // 50, a micro sign, which Adobe-GB1 does not have, and g.
    let card = shown(&composite("STSong-Light", "UniGB-UCS2-H", "GB1"), "0035003000B50067");
    assert_refused_with(&card.file(), "--strict", "lacks signs");
}
