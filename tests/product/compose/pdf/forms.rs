use super::build::{Card, HELVETICA, stream, text};
use crate::compose::assert_refused_with;

const WIDGET: &str = "/Subtype /Widget /F 4 /DA (/F 12 Tf 0 g)";
const LINE: &str = "/T (dose) /Rect [20 40 200 60]";
const STORED: &str = "/AP << /N 5 0 R >>";
const BOX: &str = "/T (allergy) /FT /Btn /Rect [20 40 36 56]";
const IN_BOX: [u32; 4] = [23, 43, 33, 53];

fn field(keys: &str) -> Card {
    Card::new("").annotation(&format!("{WIDGET} {keys}"))
}

fn showing(keys: &str, appearance: &str) -> Card {
    field(&format!("{LINE} {STORED} {keys}")).form("/BBox [0 0 180 20]", appearance)
}

#[test]
fn a_text_field_shows_its_value_whatever_is_wrong_with_its_appearance() {
    let value = "/FT /Tx /V (Take 80 mg)";
    let expected = field(&format!("{LINE} {value}")).page();
    assert!(
        !expected.is_blank()
            && expected != field(&format!("{LINE} /FT /Tx /V (Take 10 mg)")).page()
    );
    for appearance in [
        &text(2, 6, "Take 10 mg"),
        &text(2, 6, "Take 08 mg"),
        &text(2, 90, "Take 80 mg"),
        "BT /F 0 Tf 2 6 Td (Take 80 mg) Tj ET",
        "/Tx BMC EMC",
        ") ( 1 re",
    ] {
        assert_eq!(showing(value, appearance).page(), expected, "{appearance}");
    }
    for keys in ["/AP << >>", "/AP << /N 99 0 R >>", "/AP << /N << >> >>"] {
        assert_eq!(field(&format!("{LINE} {value} {keys}")).page(), expected, "{keys}");
    }
    let in_utf_16 = "/Parent << /FT /Tx /V <FEFF00540061006B00650020003800300020006D0067> >>";
    assert_eq!(field(&format!("{LINE} {in_utf_16}")).page(), expected);
}

#[test]
fn an_appearance_that_is_current_is_kept() {
    let formatted = "/FT /Tx /V (1234.5) /AA << /F << >> >>";
    for (keys, shown) in [
        ("/FT /Tx /V (Take 80 mg)", "Take 80 mg"),
        ("/FT /Tx", "Only here"),
        (formatted, "$1,234.50"),
    ] {
        let drawn = showing(keys, &text(50, 6, shown)).drawn();
        assert!(
            drawn.page == Card::new(&text(70, 46, shown)).page()
                && !drawn.messages.contains("warning"),
            "{shown}"
        );
    }
}

#[test]
fn the_user_is_told_when_viewers_may_show_something_else() {
    let cleared = showing("/FT /Tx /V ()", &text(2, 6, "Take 10 mg"));
    assert!(
        cleared.page().is_blank() && cleared.drawn().messages.contains("\"dose\" shows its value")
    );
    let redrawn = cleared.catalogue("/AcroForm << /NeedAppearances true >>");
    assert!(!redrawn.drawn().messages.contains("dose"));
    let cut_off = showing("/FT /Tx /V (Take 80 mg)", &text(150, 6, "Take 80 mg"));
    assert!(cut_off.drawn().messages.contains("\"dose\" has more text than its box shows"));
}

#[test]
fn a_long_value_is_made_to_fit_or_else_reported() {
    let with_words = |keys: &str, count| {
        field(&format!("/T (note) /FT /Tx {keys} /V ({})", "many words ".repeat(count)))
    };
    let line = with_words("/Rect [20 40 200 60]", 5).drawn();
    assert!(line.ink([185, 40, 200, 60]) > 3.0 && line.ink([201, 0, 216, 108]) == 0.0);
    let lines = with_words("/Ff 4096 /Rect [20 20 200 80]", 30).drawn();
    assert!(lines.ink([20, 20, 100, 35]) > 3.0 && lines.ink([0, 0, 216, 19]) == 0.0);
    assert_refused_with(
        &with_words("/Ff 4096 /Rect [20 20 200 80]", 300).file(),
        "--strict",
        "\"note\" does not fit",
    );
}

#[test]
fn a_comb_has_a_character_in_each_cell_and_a_password_none() {
    let comb = field(&format!("{LINE} /FT /Tx /Ff 16777216 /MaxLen 6 /V (88 8)")).drawn();
    let cells =
        [0, 1, 2, 3, 4].map(|cell| comb.ink([30 + 30 * cell, 42, 40 + 30 * cell, 58]) > 5.0);
    assert_eq!(cells, [true, true, false, true, false]);
    let password = |value| field(&format!("{LINE} /FT /Tx /Ff 8192 /V ({value})")).page();
    assert!(password("1234") == password("abcd") && password("1234") != password("12345"));
}

#[test]
fn a_combo_box_shows_the_label_of_its_value() {
    let expected = field(&format!("{LINE} /FT /Tx /V (Lipids)")).page();
    for choice in [
        "/Opt [[(g) (Glucose)] [(l) (Lipids)]] /V (l)",
        "/Opt [(Glucose) (Lipids)] /I [1]",
        "/Opt [(Glucose)] /V (Lipids)",
    ] {
        assert_eq!(
            showing(&format!("/FT /Ch /Ff 131072 {choice}"), &text(2, 6, "Glucose")).page(),
            expected,
            "{choice}"
        );
    }
}

#[test]
fn a_list_marks_the_rows_that_are_chosen() {
    let rows = [text(2, 30, "Glucose"), text(2, 17, "Lipids"), text(2, 4, "Folate")].concat();
    let marked = |value: &str, stored: &str| {
        let list = field(&format!(
            "/FT /Ch /Rect [20 40 200 82] /Opt [(Glucose) (Lipids) (Folate)] /V {value} {stored}"
        ));
        let drawn =
            list.form("/BBox [0 0 180 42]", &format!("0.7 g 0 27 180 14 re f 0 g {rows}")).drawn();
        [71, 58, 45].map(|bottom| drawn.ink([120, bottom, 190, bottom + 7]) > 2.0)
    };
    assert_eq!(marked("(Glucose)", STORED), [true, false, false]);
    assert_eq!(marked("(Lipids)", STORED), [false, true, false]);
    assert_eq!(marked("[(Glucose) (Folate)]", ""), [true, false, true]);
}

#[test]
fn a_list_is_scrolled_to_what_is_chosen() {
    let list = |options| field(&format!("{LINE} /FT /Ch /Opt [{options}] /V (Folate)")).page();
    assert_eq!(list("(Glucose) (Lipids) (Folate)"), list("(Folate)"));
}

#[test]
fn a_check_box_follows_its_value_whatever_is_wrong_with_its_appearance() {
    let (states, cross) = ("/AP << /N << /Yes 5 0 R >> >>", "3 3 m 13 13 l 3 13 m 13 3 l S");
    for (keys, is_ticked) in [
        ("/V /Yes /AS /Yes".to_owned(), true),
        ("/V (Yes) /AP << /N << >> >>".to_owned(), true),
        (format!("/V /Yes /AS /Off {states}"), true),
        (format!("/V /On {states}"), true),
        (format!("/AS /Yes {states}"), true),
        (format!("/V /Off /AS /Yes {states}"), false),
        (format!("/AS /Off {states}"), false),
        ("/V /Off".to_owned(), false),
    ] {
        for (form_keys, appearance) in
            [("/BBox [0 0 16 16]", cross), ("", cross), ("/BBox [0 0 16 16]", "")]
        {
            let ink =
                field(&format!("{BOX} {keys}")).form(form_keys, appearance).drawn().ink(IN_BOX);
            assert_eq!(ink > 5.0, is_ticked, "{keys} {form_keys} {appearance}");
        }
    }
}

#[test]
fn a_tick_whose_font_is_missing_does_not_become_a_digit() {
    let card = field(&format!("{BOX} /V /Yes /AP << /N << /Yes 5 0 R >> >>"));
    let card = card.form(
        &format!("/BBox [0 0 16 16] /Resources << /Font << /F {HELVETICA} >> >>"),
        "BT /ZaDb 12 Tf 3 3 Td (4) Tj ET",
    );
    assert_eq!(card.page(), field(&format!("{BOX} /V /Yes")).page());
}

#[test]
fn only_the_radio_button_of_the_value_is_on() {
    for (group, first, second) in [
        ("/V /B", "/AS /A /AP << /N << /A 8 0 R >> >>", "/AS /Off /AP << /N << /B 8 0 R >> >>"),
        ("/V /B", "/AS /Off", "/AS /B"),
        ("/V (no) /Opt [(yes) (no)]", "/AP << /N << /0 8 0 R >> >>", "/AP << /N << /1 8 0 R >> >>"),
    ] {
        let button = |left: u32, keys| {
            format!("<< {WIDGET} /Parent 5 0 R /Rect [{left} 40 {} 56] {keys} >>", left + 16)
        };
        let card = Card::new("")
            .listed("6 0 R 7 0 R")
            .object(format!("<< /FT /Btn /Ff 32768 /T (a) /Kids [6 0 R 7 0 R] {group} >>"));
        let drawn = card
            .object(button(20, first))
            .object(button(60, second))
            .form("/BBox [0 0 16 16]", "4 4 8 8 re f")
            .drawn();
        assert!(drawn.ink(IN_BOX) == 0.0 && drawn.ink([63, 43, 73, 53]) > 20.0, "{group}");
    }
}

#[test]
fn a_value_in_rich_text_alone_shows_as_its_words() {
    let rich = "/RV (<body><p>Take <b>80</b> &#181;g &amp; &#x72;est</p></body>)";
    let plain = "/V (Take 80 \\265g & rest)";
    let [rich, plain] = [rich, plain].map(|value| field(&format!("{LINE} /FT /Tx {value}")).page());
    assert!(rich == plain && !rich.is_blank());
}

#[test]
fn a_value_that_only_the_xfa_data_has_is_reported() {
    let form = |xfa: &str, value: &str, data: &str| {
        let widget = format!("<< {WIDGET} /FT /Tx /T (dose[0]) /Rect [20 40 200 60] {value} >>");
        let xml = format!("<xfa:datasets\n><xfa:data><f\n>{data}</f></xfa:data></xfa:datasets>");
        Card::new(&text(9, 80, "Dose"))
            .catalogue(&format!("/AcroForm << /Fields [5 0 R] /XFA {xfa} >>"))
            .listed("5 0 R")
            .object(widget)
            .object(stream("", xml))
    };
    for xfa in ["6 0 R", "[(datasets) 6 0 R]"] {
        assert_refused_with(&form(xfa, "", "<dose\n>80 mg</dose\n>").file(), "--strict", "XFA");
        assert!(!form(xfa, "/V (80 mg)", "<dose>80 mg</dose>").page().is_blank());
        assert!(!form(xfa, "", "<dose/> <other>80 mg</other>").page().is_blank());
    }
}

#[test]
fn a_box_that_is_stored_as_off_is_ticked_only_by_a_value_that_says_yes() {
    let ink = |states: &str, keys: &str| {
        let card = field(&format!("{BOX} /AP << /N << /Ticked 5 0 R {states} >> >> {keys}"));
        card.form("/BBox [0 0 16 16]", "4 4 8 8 re f")
            .form("/BBox [0 0 16 16]", "")
            .drawn()
            .ink(IN_BOX)
    };
    for value in ["(0)", "/N", "/Nein", "( )", "(Unknown)"] {
        assert_eq!(ink("", &format!("/AS /Off /V {value}")), 0.0, "{value}");
    }
    assert_eq!(ink("/No 6 0 R", "/AS /No /V /No"), 0.0);
    assert!(ink("", "/AS /Off /V (yes)") > 30.0 && ink("/No 6 0 R", "/AS /No /V /Ticked") > 30.0);
}

#[test]
fn a_barcode_field_keeps_its_bars() {
    let bars = showing("/FT /Tx /V (1234567) /PMD << >>", "100 0 9 20 re f").drawn();
    assert_eq!((bars.ink([22, 42, 110, 58]), bars.ink([122, 42, 128, 58])), (0.0, 100.0));
}

#[test]
fn text_that_is_cut_off_is_written_afresh_where_viewers_are_asked_to() {
    let words = "Take 80 mg twice a day, with food, for a week";
    let (keys, form) = (format!("/FT /Tx /V ({words})"), "/AcroForm << /NeedAppearances true >>");
    let afresh = field(&format!("{LINE} {keys}")).page();
    assert_eq!(showing(&keys, &text(2, 6, words)).catalogue(form).page(), afresh);
}

#[test]
fn a_choice_or_a_tick_that_is_not_printed_is_noticed() {
    for keys in ["/FT /Ch /V [(a) (b)]", "/FT /Ch /I [0]", "/FT /Btn /AS /Yes"] {
        let card = Card::new("").annotation(&format!("/Subtype /Widget /F 0 {LINE} {keys}"));
        assert!(card.drawn_with("").messages.contains("not to print"), "{keys}");
    }
}
