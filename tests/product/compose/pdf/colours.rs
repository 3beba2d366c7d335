use super::build::{Card, stream, text};

const BAND: &str = "10 40 190 24 re f";
/// Around the words, and farther along their band.
const WORDS: [u32; 4] = [18, 45, 100, 60];
const BESIDE: [u32; 4] = [130, 44, 190, 60];

fn words() -> String {
    text(20, 48, "Total 1234.56")
}

fn in_black_on_white() -> Vec<bool> {
    Card::new(&words()).drawn().part(WORDS)
}

#[test]
fn print_of_any_colour_on_any_fill_has_the_shape_of_black_on_white() {
    let (expected, mut random) = (in_black_on_white(), fastrand::Rng::with_seed(12));
    let mut pairs = vec![
        ([247, 150, 70], [255; 3]),
        ([191; 3], [255; 3]),
        ([255; 3], [255, 255, 0]),
        ([0, 130, 0], [255, 0, 0]),
    ];
    pairs.extend(
        (0..20)
            .map(|_| [(); 2].map(|()| [(); 3].map(|()| random.u8(..))))
            .map(|[fill, print]| (fill, print)),
    );
    for (fill, print) in
        pairs.into_iter().filter(|(a, b)| (0..3).any(|at| a[at].abs_diff(b[at]) > 60))
    {
        let [fill, print] = [fill, print]
            .map(|colour| colour.map(|part| format!("{} ", f32::from(part) / 255.0)).concat());
        let part =
            Card::new(&format!("{fill} rg {BAND} {print} rg {}", words())).drawn().part(WORDS);
        assert!(
            part.iter().map(|&is_black| is_black != part[0]).eq(expected.iter().copied()),
            "{print} on {fill}"
        );
    }
}

#[test]
fn print_that_is_hidden_stays_hidden() {
    let words = words();
    for (contents, ink) in [
        (format!("1 g {words}"), 0.0),
        (format!("3 Tr {words}"), 0.0),
        (format!("{words} 1 g {BAND}"), 0.0),
        (format!("{words} {BAND}"), 100.0),
        (format!("{BAND} 0 0 0 1 k {words}"), 100.0),
    ] {
        assert_eq!(Card::new(&contents).drawn().ink(WORDS), ink, "{contents}");
    }
}

#[test]
fn a_highlight_shows_and_leaves_its_text_whatever_way_it_is_made() {
    let states = "/ExtGState << /M << /BM /Multiply >> /D << /BM /Darken >> /A << /ca 0.4 >> /H << /ca 0.8 >> >> /XObject << /X 5 0 R >>";
    let yellow = format!("1 1 0 rg {BAND}");
    for (over, inside) in [
        (format!("/M gs {yellow}"), ""),
        (format!("/D gs {yellow}"), ""),
        (format!("/A gs {yellow}"), ""),
        ("/X Do".to_owned(), "/M gs"),
        ("/H gs /X Do".to_owned(), "/M gs"),
        ("/M gs /X Do".to_owned(), ""),
        ("/A gs /X Do".to_owned(), ""),
    ] {
        let card = Card::new(&format!("{} {over}", words())).resources(states);
        let drawn = card
            .form(
                "/BBox [0 0 216 108] /Group << /S /Transparency >>",
                &format!("{inside} {yellow}"),
            )
            .drawn();
        assert!(
            drawn.part(WORDS) == in_black_on_white() && drawn.ink([130, 38, 190, 66]) > 1.0,
            "{over} {inside}"
        );
    }
}

#[test]
fn an_isolated_group_does_not_blend_with_the_page() {
    let card = Card::new(&format!("{} /X Do", words()))
        .resources("/ExtGState << /M << /BM /Multiply >> >> /XObject << /X 5 0 R >>");
    let card = card.form(
        "/BBox [0 0 216 108] /Group << /S /Transparency /I true >>",
        &format!("/M gs 1 g {BAND}"),
    );
    assert!(card.page().is_blank());
}

#[test]
fn a_soft_mask_hides_what_it_is_dark_over() {
    let card = Card::new(&format!("/S gs {BAND}"))
        .resources("/ExtGState << /S << /SMask << /S /Luminosity /G 5 0 R >> >> >>");
    let drawn = card
        .form(
            "/BBox [0 0 216 108] /Group << /S /Transparency /CS /DeviceGray >>",
            "1 g 0 0 110 108 re f",
        )
        .drawn();
    assert_eq!([drawn.ink(WORDS), drawn.ink(BESIDE)], [100.0, 0.0]);
}

#[test]
fn darker_tints_get_more_dots_and_the_palest_an_outline() {
    let inks = [0.92, 0.8, 0.7, 0.6, 0.5, 0.3]
        .map(|grey| Card::new(&format!("{grey} g {BAND}")).drawn().ink(BESIDE));
    assert!(
        inks[0] == 0.0 && inks.is_sorted_by(|a, b| a < b) && inks[4] < 25.0 && inks[5] == 100.0,
        "{inks:?}"
    );
    assert!(Card::new(&format!("0.92 g {BAND}")).drawn().ink([130, 38, 190, 42]) > 5.0);
}

#[test]
fn a_tint_over_the_whole_page_is_paper() {
    assert_eq!(
        Card::new(&format!("0.8 g 0 0 216 108 re f 0 g {}", words())).page(),
        Card::new(&words()).page()
    );
}

#[test]
fn dark_fills_that_meet_are_told_apart() {
    let drawn = Card::new("0 0 0.6 rg 10 10 50 50 re f 0.6 0 0 rg 60 10 50 50 re f").drawn();
    assert!(drawn.ink([12, 12, 58, 58]) == 100.0 && drawn.ink([58, 12, 62, 58]) < 95.0);
}

#[test]
fn a_white_disc_on_a_tint_does_not_look_ticked() {
    let disc = "1 g 160 45 m 169 45 169 59 160 59 c 151 59 151 45 160 45 c f";
    assert_eq!(Card::new(&format!("0.7 g {BAND} {disc}")).drawn().ink([157, 49, 163, 55]), 0.0);
}

#[test]
fn a_watermark_shows_and_print_on_it_keeps_its_shape() {
    let mark = "q 0.7 g BT /F 130 Tf 10 8 Td (MM) Tj ET Q";
    let drawn = Card::new(&format!("{mark} {}", words())).drawn();
    let (part, expected) = (drawn.part(WORDS), in_black_on_white());
    assert!(expected.iter().zip(&part).all(|(&wanted, &got)| got || !wanted));
    assert!(drawn.ink(WORDS) < Card::new(&words()).drawn().ink(WORDS) + 4.0);
    assert!((2.0..15.0).contains(&drawn.ink([20, 70, 200, 100])));
}

#[test]
fn a_gradient_grows_darker_and_tiles_repeat() {
    let ramp = "/Shading << /S << /ShadingType 2 /ColorSpace /DeviceGray /Coords [0 0 216 0] \
        /Function << /FunctionType 2 /Domain [0 1] /N 1 /C0 [1] /C1 [0] >> >> >>";
    let drawn = Card::new("/S sh").resources(ramp).drawn();
    let inks = [5, 50, 95, 150].map(|left| drawn.ink([left, 10, left + 15, 90]));
    assert!(inks[0] == 0.0 && inks.is_sorted_by(|a, b| a < b) && inks[3] == 100.0, "{inks:?}");

    for step in [6, 60] {
        let keys = format!(
            "/PatternType 1 /PaintType 1 /TilingType 1 /BBox [0 0 {step} {step}] /XStep {step} /YStep {step}"
        );
        let card =
            Card::new("/Pattern cs /P scn 0 0 180 60 re f").resources("/Pattern << /P 5 0 R >>");
        let drawn = card.object(stream(&keys, format!("0 0 {} {step} re f", step / 2))).drawn();
        assert!(
            (drawn.ink([0, 0, 180, 60]) - 50.0).abs() < 4.0 && drawn.ink([0, 61, 216, 108]) == 0.0,
            "{step}"
        );
    }
}

#[test]
fn mode_and_threshold_override_what_a_thing_is() {
    let card = Card::new(&format!("0.6 g {BAND} 0.8 g {}", text(20, 80, "Pale")));
    let inks = |flags| {
        let drawn = card.drawn_with(flags);
        (drawn.ink(BESIDE).round(), drawn.ink([18, 78, 60, 92]) > 8.0)
    };
    assert_eq!(inks("--threshold 160"), (100.0, false));
    assert_eq!(inks("--threshold 140"), (0.0, false));
    assert_eq!(inks("--mode photo"), (40.0, false));
    assert_eq!(inks("--mode text"), (0.0, true));
}

#[test]
fn a_white_halo_around_a_label_stays_white() {
    let (words, around) = (text(20, 50, "Take 80 mg"), [18, 46, 84, 62]);
    let haloed = format!("0.8 g 0 30 216 50 re f 1 G 3 w 1 j 1 Tr {words} 0 Tr 0 g {words}");
    let [plain, haloed] = [words, haloed].map(|contents| Card::new(&contents).drawn().ink(around));
    assert!((plain..plain * 1.1).contains(&haloed), "{haloed} against {plain}");

    let shadowed =
        format!("0.8 g 0 30 216 50 re f 0 g {} 1 g {}", text(21, 49, "80"), text(20, 50, "80"));
    let [face, both] = [text(20, 50, "80"), shadowed].map(|it| Card::new(&it).drawn().part(around));
    assert!(face.iter().zip(both).all(|(&face, both)| both || !face));
}
