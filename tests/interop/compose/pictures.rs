//! Other programs' pictures: in each coding, in colour, and with codes that a reader must scan.

use tempfile::TempDir;

use super::{assert_legible, documents};
use crate::support::{Run, bash, text};

/// Adds `words.ppm`, the lines of [`documents`] in these colours with white paper around them.
fn coloured(ink: &str, ground: &str) -> TempDir {
    let dir = documents("Helvetica", 0.0);
    let script = format!(
        "pdftoppm -gray -r 204 -x 340 -y 880 -W 1111 -H 220 words.pdf | pgmtoppm {ink}-{ground} |
            pnmpad -white -left 60 -right 60 -top 60 -bottom 60 > words.ppm"
    );
    bash(&dir, &script).succeeds();
    dir
}

#[test]
fn tesseract_reads_print_of_any_colour_on_any_fill() {
    let pairs = [
        ("yellow", "white"),
        ("white", "orange"),
        ("white", "gray80"),
        ("red", "green3"),
        ("blue", "black"),
    ];
    for (ink, ground) in pairs {
        let script = "$FAXWRIGHT encode words.ppm --exact -o page.pbm
            pamcut -left 70 -right -70 -top 70 -bottom -70 page.pbm > print.pbm
            if [[ $(pamsumm -mean -brief print.pbm) < 0.5 ]]; then pnminvert print.pbm; else cat print.pbm; fi |
                pamtotiff > fax.tif";
        assert_legible(&coloured(ink, ground), script);
    }
}

#[test]
fn each_kind_of_pcx_gives_the_page_that_its_source_does() {
    let script = r#"page() { $FAXWRIGHT encode $1 --exact --threshold 128 --strict --format pbm -o -; }
        while read -r colours flags; do
            ppmtopgm words.ppm | pamdepth -quiet $((colours - 1)) | pamdepth -quiet 255 | pgmtoppm navy-ivory > few.ppm
            ppmtopcx -quiet $flags few.ppm > few.pcx
            page few.ppm > expected.pbm
            page few.pcx | cmp - expected.pbm
        done <<END
2
4
4 -packed
8
16
16 -packed
200 -8bit
200 -24bit
END"#;
    let dir = coloured("navy", "ivory");
    bash(&dir, script).succeeds();
}

#[test]
fn a_jpeg_of_any_process_needs_no_end_mark_but_all_its_rows() {
    let script = r#"for flags in -baseline -progressive "-restart 1" "-progressive -restart 5B" -rgb -grayscale; do
            cjpeg $flags words.ppm > whole.jpg
            head -c -2 whole.jpg > unended.jpg
            head -c -400 whole.jpg > cut.jpg
            $FAXWRIGHT encode whole.jpg -o whole.pbm
            $FAXWRIGHT encode unended.jpg --strict -o unended.pbm
            cmp whole.pbm unended.pbm
            if $FAXWRIGHT encode cut.jpg -o cut.pbm; then exit 1; fi
        done"#;
    let dir = coloured("navy", "ivory");
    bash(&dir, script).succeeds();
}

#[test]
fn a_jpeg_with_any_sampling_and_a_scan_for_each_component_reads_as_libjpeg_reads_it() {
    let script = r#"echo '0;1;2;' > apart
        for flags in "-sample 2x2 -scans apart" "-sample 1x2 -scans apart" "-sample 1x1,2x2,2x2"; do
            cjpeg $flags words.ppm > words.jpg
            djpeg words.jpg > theirs.ppm
            $FAXWRIGHT encode words.jpg --exact --threshold 128 -o ours.pbm
            $FAXWRIGHT encode theirs.ppm --exact --threshold 128 -o theirs.pbm
            alike=$(pamarith -equal ours.pbm theirs.pbm | pamsumm -mean -brief)
            awk "BEGIN { exit $alike < 0.999 }"
        done"#;
    let dir = coloured("navy", "ivory");
    bash(&dir, script).succeeds();
}

#[test]
fn tesseract_reads_rgb_and_cmyk_jpeg_in_tiff() {
    for (device, flags) in
        [("tiff24nc", "-r 64"), ("tiff24nc", "-t -p separate"), ("tiff32nc", "-r 64")]
    {
        let script = format!(
            "gs -q -sDEVICE={device} -r200 -o plain.tif words.pdf
            tiffcp -c jpeg:r:90 {flags} plain.tif in.tif
            $FAXWRIGHT encode in.tif --strict -o fax.tif"
        );
        assert_legible(&documents("Helvetica", 0.0), &script);
    }
}

#[test]
fn zbar_scans_a_qr_code_that_is_pale_large_blurred_or_in_shadow() {
    const LINK: &str = "https://example.org/r/4848";
    for (module, colour) in [(4, "000000"), (6, "F79646"), (12, "4472C4"), (30, "AAAAAA")] {
        let script = format!(
            "qrencode -s {module} --foreground={colour} -o code.png {LINK}
            pngtopam code.png | ppmtopgm | pnmrotate -background=white 7 | pnmsmooth -quiet > code.pgm
            pgmramp -lr $(pamfile -size code.pgm) | pamfunc -multiplier 0.4 | pamfunc -adder 140 |
                pamarith -multiply - code.pgm | pnmtojpeg > photo.jpg
            for picture in code.png photo.jpg; do
                $FAXWRIGHT encode $picture -o fax.tif
                zbarimg --nodbus -q --raw fax.tif
            done"
        );
        let dir = tempfile::tempdir().unwrap();
        let read = text(&bash(&dir, &script).succeeds());
        assert_eq!(read, format!("{LINK}\n{LINK}\n"), "{module} {colour}");
    }
}
