//! Pages made from other programs' documents, read back by Tesseract and compared with poppler's.

pub mod forms;
mod pictures;

use std::fs;

use faxwright::Colour::Black;
use faxwright::Page;
use tempfile::TempDir;

use crate::support::{Run, bash, project, read_pbm, text};

const WORDS: &str = "\
Please confirm the delivery of forty reams of cream paper before Thursday.
The invoice number is 73529 and the total comes to 1,486.20 with tax.
Our driver will bring twelve boxes of marbled sheets to the loading bay.
Keep every package dry, and quickly telephone us if anything is missing.
";

/// A folder with `words.txt`, and `words.pdf` in which they stand in 10-point type of this grey.
fn documents(font: &str, grey: f32) -> TempDir {
    let dir = tempfile::tempdir().unwrap();
    let mut page = format!("%!PS\n/{font} findfont 10 scalefont setfont {grey} setgray\n");
    for (number, line) in WORDS.lines().enumerate() {
        page += &format!("130 {} moveto ({line}) show\n", 460 - 14 * number);
    }
    fs::write(dir.path().join("words.ps"), page + "showpage\n").unwrap();
    fs::write(dir.path().join("words.txt"), WORDS).unwrap();
    bash(&dir, "ps2pdf -sPAPERSIZE=letter words.ps").succeeds();
    dir
}

/// Runs a script, and gives what Tesseract reads on the `fax.tif` that it makes.
fn read_back(dir: &TempDir, script: &str) -> String {
    let script = format!("{script}\nOMP_THREAD_LIMIT=1 tesseract fax.tif - --psm 6");
    text(&bash(dir, &script).succeeds())
}

/// Checks that every word is read, and nothing else.
#[track_caller]
fn assert_legible(dir: &TempDir, script: &str) {
    let read = read_back(dir, script);
    assert!(read.split_whitespace().eq(WORDS.split_whitespace()), "{read}");
}

fn black_share(page: &Page) -> f64 {
    let black: u32 = page.data().iter().map(|byte| byte.count_ones()).sum();
    f64::from(black) / f64::from(page.width() * page.height())
}

#[test]
fn tesseract_reads_ten_point_text_from_a_pdf_in_black_or_grey() {
    for (font, grey) in [("Times-Roman", 0.0), ("Helvetica", 0.65)] {
        assert_legible(&documents(font, grey), "$FAXWRIGHT encode words.pdf -o fax.tif");
    }
}

#[test]
fn tesseract_reads_a_text_file() {
    assert_legible(&documents("Courier", 0.0), "$FAXWRIGHT encode words.txt -o fax.tif");
}

#[test]
fn tesseract_reads_japanese_hebrew_and_arabic_from_a_text_file() {
    for (language, words) in [
        ("jpn", "注文書を送ります"),
        ("heb", "שלום עולם ותודה רבה"),
        ("ara", "مرحبا بكم في المستشفى"),
    ] {
        let dir = tempfile::tempdir().unwrap();
        fs::write(dir.path().join("words.txt"), words).unwrap();
        let script = format!(
            "$FAXWRIGHT encode words.txt --strict -o fax.tif
            OMP_THREAD_LIMIT=1 tesseract fax.tif - --psm 6 -l {language}"
        );
        let read = text(&bash(&dir, &script).succeeds()).replace(' ', "");
        assert!(read.contains(&words.replace(' ', "")), "{read}");
    }
}

#[test]
fn tesseract_reads_a_transparent_png() {
    let script = "pdftocairo -png -transp -r 150 -singlefile words.pdf words
        $FAXWRIGHT encode words.png -o fax.tif";
    assert_legible(&documents("Times-Roman", 0.0), script);
}

#[test]
fn tesseract_reads_a_jpeg_with_a_strong_shadow_and_the_paper_is_white() {
    let dir = documents("Times-Roman", 0.15);
    // The light falls to a quarter in the middle of the lines, under noise and coarse compression.
    let script = "pdftoppm -gray -r 300 -singlefile words.pdf words
        echo 'P2 12 2 255  235 230 228 225 220 215 70 62 60 64 66 70
                           225 225 220 215 210 75 66 60 58 60 62 64' |
            pamscale -xsize 2550 -ysize 3300 -filter triangle > light.pgm
        pgmnoise -randomseed 1 2550 3300 | pamfunc -divisor 16 > noise.pgm
        pamarith -multiply words.pgm light.pgm | pamarith -add - noise.pgm | pnmtojpeg -quality 70 > photo.jpg
        $FAXWRIGHT encode photo.jpg -o fax.tif
        tifftopnm fax.tif > fax.pbm";
    assert_legible(&dir, script);
    let page = &read_pbm(dir.path().join("fax.pbm"))[0];
    assert!(page.rows().take(850).chain(page.rows().skip(1100)).flatten().all(|&byte| byte == 0));
}

#[test]
fn the_ripples_of_a_scanners_jpeg_leave_no_specks_around_the_letters() {
    let dir = documents("Times-Roman", 0.0);
    let script =
        "pdftoppm -gray -r 200 words.pdf | pamfunc -multiplier 0.8 | pamfunc -adder 35 > clean.pgm
        pnmtojpeg -quality 75 clean.pgm > scan.jpg
        $FAXWRIGHT encode clean.pgm scan.jpg --exact -o fax.tif
        tifftopnm fax.tif > both.pbm";
    bash(&dir, script).succeeds();
    let pages = read_pbm(dir.path().join("both.pbm"));
    let touches_ink =
        |x: u32, y: u32| (0..9).any(|n| pages[0].pixel(x + n % 3 - 1, y + n / 3 - 1) == Black);
    let points = (1..pages[1].height()).flat_map(|y| (1..pages[1].width()).map(move |x| (x, y)));
    let specks =
        points.filter(|&(x, y)| pages[1].pixel(x, y) == Black && !touches_ink(x, y)).count();
    assert!(!pages[1].is_blank() && specks < 5, "{specks} specks");
}

#[test]
fn tesseract_reads_a_cmyk_jpeg_and_a_600_dpi_scan() {
    for device in ["jpegcmyk -r200", "pngmono -r600"] {
        let script = format!(
            "gs -q -sDEVICE={device} -o picture words.pdf
            $FAXWRIGHT encode picture -o fax.tif"
        );
        assert_legible(&documents("Times-Roman", 0.0), &script);
    }
}

#[test]
fn tesseract_reads_the_header_line_and_the_cover() {
    let script = "$FAXWRIGHT encode words.txt -o fax.tif --ident '+1 202 555 0143' --header Tidewater \
        --to Purchasing --from Sales --subject 'Order 4471' --note 'Please call back.'";
    let read = read_back(&documents("Courier", 0.0), script);
    // Tesseract is unsure of the spaces in a telephone number.
    let read = read.replace(char::is_whitespace, "");
    for expected in [
        "+1 202 555 0143 Tidewater Page 1 of 2",
        "To: Purchasing From: Sales",
        "Pages: 2, including this cover Subject: Order 4471 Please call back.",
        "Page 2 of 2 Please confirm",
    ] {
        assert!(read.contains(&expected.replace(' ', "")), "{expected} is not in {read}");
    }
}

#[test]
fn the_sample_letter_has_as_much_ink_as_poppler_gives_it() {
    let dir = tempfile::tempdir().unwrap();
    let script = r#"ps2pdf -sPAPERSIZE=letter "$LETTER" letter.pdf
        $FAXWRIGHT encode letter.pdf -o fax.tif
        { tifftopnm fax.tif; pdftoppm -mono -r 600 letter.pdf; } > both.pbm"#;
    bash(&dir, script).env("LETTER", project("samples/letter.ps")).succeeds();
    let pages = read_pbm(dir.path().join("both.pbm"));
    let ratio = black_share(&pages[0]) / black_share(&pages[1]);
    assert!((0.9..1.25).contains(&ratio), "{ratio}");
}

#[test]
fn a_pdf_that_needs_a_password_is_refused_and_one_that_only_restricts_is_read() {
    let dir = documents("Helvetica", 0.0);
    let locked = "qpdf --encrypt secret owner 256 -- words.pdf locked.pdf
        $FAXWRIGHT encode locked.pdf -o fax.tif";
    assert!(bash(&dir, locked).messages(1).contains("encrypted"));
    assert!(!dir.path().join("fax.tif").exists());

    let restricted = "qpdf --encrypt '' owner 256 --modify=none -- words.pdf open.pdf
        $FAXWRIGHT encode open.pdf -o fax.tif";
    assert_legible(&dir, restricted);
}

#[test]
fn a_fax_width_tiff_tagged_72_dpi_becomes_a_fine_page_with_the_same_pixels() {
    let dir = tempfile::tempdir().unwrap();
    let script = r#"pamtotiff -g4 -xresolution 72 -yresolution 72 "$LETTER" > in.tif
        $FAXWRIGHT encode in.tif -o fax.tif
        tifftopnm fax.tif | cmp - "$LETTER"
        tiffinfo fax.tif"#;
    let tags = text(&bash(&dir, script).env("LETTER", project("samples/letter.pbm")).succeeds());
    assert!(tags.contains("Resolution: 204, 196"), "{tags}");
}
