use super::{assert_refused, encode, ink_box, one_page};

const LETTER: &str = "Café “Müller”\n\n\tTotal: 5 €\n";

fn utf_16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_encoding_and_line_ending_gives_the_same_page() {
    let expected = one_page(LETTER.as_bytes(), "");
    assert_eq!((expected.width(), expected.height()), (1728, 2156));
    let marked = format!("\u{FEFF}{LETTER}");
    let variants = [
        marked.clone().into_bytes(),
        LETTER.replace('\n', "\r\n").into_bytes(),
        LETTER.replace('\n', "\r").into_bytes(),
        LETTER.replace('é', "e\u{301}").replace('ü', "u\u{308}").into_bytes(),
        LETTER.replace('\t', "        ").trim_end().into(),
        format!("{LETTER}\n\n\x0C\x1A").into_bytes(),
        utf_16(&marked.replace('\n', "\r\n"), u16::to_le_bytes),
        utf_16(&marked, u16::to_be_bytes),
        utf_16(LETTER, u16::to_le_bytes),
        utf_16(LETTER, u16::to_be_bytes),
        b"Caf\xE9 \x93M\xFCller\x94\r\n\r\n\tTotal: 5 \x80\r\n".to_vec(),
    ];
    for variant in variants {
        assert_eq!(one_page(&variant, ""), expected, "{variant:?}");
    }
}

#[test]
fn a_guessed_code_page_and_missing_characters_are_reported() {
    assert!(encode(b"Gr\xFC\xDFe aus Wien", "").1.contains("Windows-1252"));
    let (_, messages) = encode("Tokyo 東, shalom ש".as_bytes(), "");
    assert!(messages.contains("U+6771") && !messages.contains("U+05E9"), "{messages}");
    assert!(!encode("Ελλάδα, Київ, Łódź, Việt".as_bytes(), "").1.contains("warning"));
}

#[test]
fn a_line_that_runs_leftwards_starts_at_the_right_margin() {
    for line in ["שלום עולם", "مرحبا بالعالم"] {
        let [left, _, width, _] = ink_box(&one_page(line.as_bytes(), "--strict"));
        assert!(left > 1200 && (1530..1560).contains(&(left + width)), "{line}");
    }
}

#[test]
fn a_long_line_wraps_inside_the_margins() {
    let [left, _, width, height] = ink_box(&one_page("word ".repeat(100).as_bytes(), ""));
    assert!(left > 150 && left + width < 1728 - 150 && height > 6 * 30);
}

#[test]
fn text_has_the_same_size_on_paper_at_each_resolution() {
    let text = "H\n".repeat(60);
    for (name, dpi) in [("standard", 98), ("fine", 196), ("superfine", 391)] {
        let page = one_page(text.as_bytes(), &format!("--resolution {name}"));
        assert_eq!((page.height(), ink_box(&page)[3] * 10 / dpi), (11 * dpi, 97));
    }
}

#[test]
fn pages_can_be_chosen() {
    assert_eq!(one_page(b"one\x0Ctwo\x0Cthree", "--pages 2"), one_page(b"two", ""));
}

#[test]
fn a_letter_may_begin_like_a_picture_or_mention_a_pdf() {
    for start in ["BMW service is due on the first of May", "P2 is on the left", "It says %PDF-1.4"]
    {
        assert_eq!(one_page(start.as_bytes(), "").height(), 2156);
    }
}

#[test]
fn refuses_what_nobody_means_to_fax_as_text() {
    assert_refused(b" \n\x0C\n", "nothing in it");
    assert_refused(b"PK\x03\x04\x14\0\0\x08\x08\0word/document.xml", "Office");
    assert_refused(b"%!PS-Adobe-3.0\nshowpage\n", "PostScript");
    assert_refused(b"<!DOCTYPE html><p>Hello", "HTML");
    assert_refused(b"<?xml version='1.0'?>\n<!-- A logo -->\n<svg/>", "SVG");
    assert_refused("x\x0C".repeat(70_000).as_bytes(), "limit of 65535");
}
