use faxwright::Colour;

use super::build::{Card, LETTER, SQUARE, drawing, text};
use crate::compose::{assert_ink_box, one_page};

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
fn a_table_ruled_with_dashes_of_no_length_is_drawn() {
    let rules: String = (10..52).map(|n| format!("50 {n}0 m 550 {n}0 l S ")).collect();
    let page = one_page(&drawing(LETTER, format!("[0] 0 d {rules}").as_bytes()), "");
    let is_ruled = |y| (200..1500).all(|x| page.pixel(x, y) == Colour::Black);
    assert_eq!((1..page.height()).filter(|&y| is_ruled(y) && !is_ruled(y - 1)).count(), 42);
}

#[test]
fn a_hairline_stays_when_its_coordinates_are_squashed() {
    let drawn = Card::new(".6 0 0 .02 10 50 cm 1 w 0 0 m 300 0 l S").drawn();
    assert_eq!(drawn.part([12, 48, 180, 52]).iter().filter(|&&is_black| is_black).count(), 476);
}

#[test]
fn squares_that_abut_leave_no_seam_even_with_rounded_numbers() {
    let squares = (0..900)
        .map(|at| (10.13 + f64::from(at % 30) * 2.8346, 10.63 + f64::from(at / 30) * 2.8346));
    let (mut rectangles, mut paths) = (String::new(), String::new());
    for (x, y) in squares {
        rectangles += &format!("{x:.2} {y:.2} 2.83 2.83 re f ");
        paths += &format!(
            "q 1 0 0 1 {x:.2} {y:.2} cm 0 0 m 2.83 0 l 2.83 2.83 l f 0 0 m 2.83 2.83 l 0 2.83 l f Q "
        );
    }
    for contents in [rectangles, paths] {
        assert_eq!(Card::new(&contents).drawn().ink([11, 11, 94, 94]), 100.0);
    }
}

#[test]
fn junk_before_the_signature_changes_nothing() {
    let file = Card::new(&text(20, 50, "A plain page")).file();
    for lines in [1, 200] {
        let junk = b"X-Header: some long value\r\n".repeat(lines);
        assert_eq!(one_page(&[junk, file.clone()].concat(), ""), one_page(&file, ""));
    }
}

#[test]
fn a_malformed_instruction_costs_nothing_after_it() {
    let [before, after] = [text(20, 70, "Before \\) (it)"), text(20, 30, "After")];
    let expected = Card::new(&format!("{before}{after}")).page();
    for junk in ["5 re", ")", "} ]", "1 m", "<zz", &"1 ".repeat(40), "[ 1 2"] {
        assert_eq!(Card::new(&format!("{before} {junk} n {after}")).page(), expected, "{junk}");
    }
}
