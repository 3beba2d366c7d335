use super::build::{Card, text};

const RECT: &str = "/Rect [20 20 180 80]";
const NOTE: &str = "/Subtype /FreeText /DA (/F 12 Tf) /Contents (Urgent) /Rect [20 20 180 80]";

#[test]
fn every_kind_is_drawn_where_it_says_without_an_appearance() {
    let quad = "/QuadPoints [20 80 180 80 20 20 180 20]";
    for (keys, inked, bare) in [
        ("/Square".to_owned(), [19, 40, 22, 60], [30, 30, 170, 70]),
        ("/Circle".to_owned(), [19, 45, 23, 55], [19, 19, 30, 28]),
        ("/Line /L [20 20 180 80]".to_owned(), [98, 48, 102, 52], [20, 60, 60, 80]),
        (
            "/Line /L [20 50 180 50] /LE [/None /ClosedArrow] /IC [0]".to_owned(),
            [174, 51, 177, 53],
            [20, 52, 160, 80],
        ),
        (
            "/PolyLine /Vertices [20 20 100 80 180 20]".to_owned(),
            [98, 77, 102, 81],
            [60, 19, 140, 30],
        ),
        (
            "/Polygon /Vertices [20 20 100 80 180 20]".to_owned(),
            [60, 19, 140, 22],
            [80, 30, 120, 50],
        ),
        (
            "/Ink /InkList [[20 20 180 20] [100 50]] /BS << /W 3 >>".to_owned(),
            [99, 49, 101, 51],
            [20, 60, 180, 80],
        ),
        (format!("/Underline {quad}"), [20, 21, 180, 26], [20, 30, 180, 80]),
        (
            "/Underline /QuadPoints [20 20 180 20 180 80 20 80]".to_owned(),
            [20, 21, 180, 26],
            [20, 30, 180, 80],
        ),
        (format!("/StrikeOut {quad}"), [20, 46, 180, 52], [20, 20, 180, 44]),
        (format!("/Squiggly {quad}"), [20, 20, 180, 29], [20, 35, 180, 80]),
        (format!("/Highlight {quad}"), [19, 40, 22, 60], [0, 0, 216, 18]),
        ("/Caret".to_owned(), [95, 55, 105, 65], [20, 60, 50, 80]),
        ("/Stamp /Name /NotApproved".to_owned(), [40, 45, 160, 55], [0, 0, 216, 18]),
        ("/FreeText /Contents (Urgent)".to_owned(), [22, 68, 55, 78], [20, 20, 180, 60]),
    ] {
        for stored in ["", "/AP << /N 5 0 R >>"] {
            let drawn = Card::new("")
                .annotation(&format!("/Subtype {keys} {RECT} {stored}"))
                .form("/BBox [0 0 1 1]", "")
                .drawn();
            assert!(drawn.ink(inked) > 4.0 && drawn.ink(bare) == 0.0, "{keys} {stored}");
        }
    }
}

#[test]
fn a_black_box_hides_what_is_under_it_and_a_highlight_does_not() {
    let (card, around) = (Card::new(&text(60, 46, "4455 6677")), [55, 42, 125, 58]);
    let covered = card
        .clone()
        .listed("99 0 R")
        .annotation(&format!("/Subtype /Square /C [0] /IC [0] {RECT}"));
    assert_eq!(covered.drawn().ink(around), 100.0);
    for stored in ["", "/AP << /N 5 0 R >>"] {
        let marked =
            card.clone().annotation(&format!("/Subtype /Highlight /C [1 1 0] {RECT} {stored}"));
        assert_eq!(
            marked.form("/BBox [0 0 1 1]", "1 1 0 rg 0 0 1 1 re f").drawn().part([58, 44, 118, 56]),
            card.drawn().part([58, 44, 118, 56])
        );
    }
}

#[test]
fn typed_text_whose_appearance_is_stale_is_written_afresh() {
    let stale = Card::new("")
        .annotation(&format!("{NOTE} /AP << /N 5 0 R >>"))
        .form("/BBox [0 0 160 60]", &text(5, 5, "No hurry"));
    assert_eq!(stale.page(), Card::new("").annotation(NOTE).page());
}

#[test]
fn flags_are_those_for_printing() {
    for (flags, is_printed, is_told) in [
        ("", true, false),
        ("/F 4", true, false),
        ("/F 36", true, false),
        ("/F 6", false, false),
        ("/F 32", false, false),
        ("/F 0", false, true),
    ] {
        let drawn = Card::new("").annotation(&format!("{NOTE} {flags}")).drawn();
        assert_eq!(
            (!drawn.page.is_blank(), drawn.messages.contains("not to print")),
            (is_printed, is_told),
            "{flags}"
        );
    }
}

#[test]
fn layers_are_those_for_printing() {
    let usage = |state| format!("<< /Type /OCG /Usage << /Print << /PrintState /{state} >> >> >>");
    let layers = "/OCProperties << /OCGs [5 0 R 6 0 R 7 0 R] /D << /OFF [5 0 R 7 0 R] \
        /AS [<< /Event /Print /Category [/Print] /OCGs [5 0 R 6 0 R] >>] >> >>";
    // They are for paper only, for the screen only, off, and on while the second is off.
    for (layer, is_printed) in [(5, true), (6, false), (7, false), (8, true), (9, false)] {
        let resources = format!("/Properties << /L {layer} 0 R >> /XObject << /X 10 0 R >>");
        let mut cards = vec![
            Card::new(&format!("/OC /L BDC {} EMC", text(20, 50, "Copy"))),
            Card::new("").annotation(&format!("{NOTE} /OC {layer} 0 R")),
        ];
        cards.extend((layer < 8).then(|| Card::new("/X Do")));
        for card in cards {
            let card = card
                .catalogue(layers)
                .resources(&resources)
                .object(usage("ON"))
                .object(usage("OFF"))
                .object("<< /Type /OCG >>");
            let card = card
                .object("<< /Type /OCMD /VE [/Not 6 0 R] >>")
                .object("<< /Type /OCMD /VE [/And 5 0 R 7 0 R] >>");
            let page =
                card.form(&format!("/BBox [0 0 9 9] /OC {layer} 0 R"), "0 0 9 9 re f").page();
            assert_eq!(!page.is_blank(), is_printed, "layer {layer}");
        }
    }
}
