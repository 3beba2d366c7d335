//! Our files against libtiff, netpbm, jbigkit, Ghostscript, qpdf and poppler.

use faxwright::{Colour, Page};

use crate::support::{Run, bash, charts, from_pbm, text};

/// Runs a script in a new folder that holds the charts, with `all.pbm` for the eight together.
/// `same A B` compares the pixels of two PBM files, and `fw` is the binary.
#[track_caller]
fn script(body: &str) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let start = r#"ln -s "$CHARTS"/chart* .; cat chart?.pbm >all.pbm
        fw() { "$FAXWRIGHT" "$@"; }
        same() { cmp <(pamtopnm "$1") <(pamtopnm "$2"); test -s "$1" -o -p "$1"; }"#;
    bash(&folder, &format!("{start}\n{body}")).env("CHARTS", charts()).succeeds()
}

#[test]
fn libtiff_reads_every_tiff_that_we_write_without_a_warning() {
    script(
        r#"check() { test -z "$(tiffinfo -D out.tif 2>&1 >/dev/null)"; tifftopnm -quiet out.tif >out.pbm; same out.pbm all.pbm; }
        for flags in mh "mh --align" "mr --bit-order lsb" "mr --align" mmr; do
            fw encode all.pbm --coding $flags -o out.tif; check
        done
        for kind in none packbits lzw deflate; do
            fw decode charts.tif --compression $kind -o out.tif; check
        done
        fw encode all.pbm --format tif -o - >out.tif; check"#,
    );
}

#[test]
fn our_tiff_has_the_tags_of_class_f() {
    let tags = text(&script("fw encode chart1.pbm chart2.pbm -o out.tif; tiffinfo out.tif"));
    for tag in [
        "multi-page document",
        "204, 196 pixels/inch",
        "CCITT Group 3",
        "min-is-white",
        "Page Number: 1-2",
    ] {
        assert!(tags.contains(tag), "no {tag} in {tags}");
    }
}

#[test]
fn we_read_whatever_layout_libtiff_writes() {
    script(
        r#"for flags in "-c g3:1d:fill -r 7" "-c g3:2d -f lsb2msb -B" "-c g4 -r 100" "-c g4 -t -w 256 -l 128" "-c g4 -8" \
            "-c none -f lsb2msb -r 50" "-c none -t" "-c lzw -B -8" "-c zip" "-c packbits" "-c jbig -r 2376"; do
            tiffcp $flags charts.tif in.tif
            fw decode in.tif --strict -o out.pbm; same out.pbm all.pbm
        done"#,
    );
}

#[test]
fn we_read_grey_and_colour_tiff_in_each_compression() {
    let pages = from_pbm(&script(
        r#"pamcut -height 800 chart1.pbm | tee part.pbm
        pamdepth -quiet 255 part.pbm >grey.pgm
        pamtotiff -quiet grey.pgm >grey.tif
        pamdepth -quiet 65535 grey.pgm | pamtotiff -quiet >deep.tif
        pgmtoppm navy-ivory grey.pgm | tee colour.ppm | pamtotiff -quiet -truecolor >rgb.tif
        pamtotiff -quiet -indexbits 4 colour.ppm >palette.tif
        while read -r file flags; do
            tiffcp $flags $file in.tif
            fw decode in.tif --strict --format pbm -o -
        done <<END
grey.tif -c lzw:2
grey.tif -c jpeg:90 -r 64
deep.tif -c zip:2 -B
palette.tif -c packbits
rgb.tif -c lzw:2 -t
rgb.tif -c zip -p separate
rgb.tif -c jpeg:90 -r 64
rgb.tif -c jpeg:r:90 -r 64
END"#,
    ));
    assert_eq!(pages.len(), 9);
    for (index, page) in pages.iter().enumerate() {
        assert!(wrong_share(page, &pages[0]) < 0.02, "file {index}");
    }
}

/// The pixels that differ, as a share of the original's black ones.
fn wrong_share(page: &Page, original: &Page) -> f64 {
    let points = || (0..original.height()).flat_map(|y| (0..original.width()).map(move |x| (x, y)));
    let wrong = points().filter(|&(x, y)| page.pixel(x, y) != original.pixel(x, y)).count();
    wrong as f64 / points().filter(|&(x, y)| original.pixel(x, y) == Colour::Black).count() as f64
}

#[test]
fn raw_streams_pass_both_ways_with_netpbm_and_jbigkit() {
    script(
        r#"for n in 1 4 8; do
            fw encode chart$n.pbm -o out.g3; g3topbm out.g3 >out.pbm; same out.pbm chart$n.pbm
            fw encode chart$n.pbm -o out.jbg; jbgtopbm85 out.jbg out.pbm; same out.pbm chart$n.pbm
            pbmtog3 -reversebits chart$n.pbm >in.g3; pbmtojbg85 chart$n.pbm in.jbg
            for file in in.g3 in.jbg; do fw decode $file --strict -o out.pbm; same out.pbm chart$n.pbm; done
        done"#,
    );
}

#[test]
fn we_read_ghostscripts_fax_devices_alike() {
    script(
        r#"fw decode charts.tif --pages 1-2 -o in.pdf
        render() { gs -q -dSAFER -sDEVICE=$1 -r204x196 -o $1 in.pdf; }
        render tiffg3; tifftopnm -quiet tiffg3 >want.pbm
        check() { render $1; fw decode $1 --strict -o out.pbm; same out.pbm want.pbm; }
        for device in tiffcrle tiffg32d; do check $device; done
        render dfaxhigh; fw info dfaxhigh >facts; grep -q 'Digifax, 2 pages' facts
        tail -c +65 dfaxhigh >bare.g3; g3topbm bare.g3 >want.pbm
        fw decode dfaxhigh --pages 1 -o out.pbm; same out.pbm want.pbm
        # These write no end mark, so their pages could not be told apart.
        fw decode chart1.tif -o in.pdf; render tiffg3; tifftopnm -quiet tiffg3 >want.pbm
        for device in faxg3 faxg32d faxg4; do check $device; done"#,
    );
}

#[test]
fn png_is_read_by_netpbm() {
    script(
        "fw decode chart2.tif --exact -o out.png; pngtopam out.png >out.pbm; same out.pbm chart2.pbm",
    );
}

#[test]
fn pdf_passes_qpdf_and_poppler_shows_it_at_true_size_and_polarity() {
    let output = script(
        r#"for resolution in standard fine superfine; do fw encode chart2.tif --resolution $resolution -o $resolution.tif; done
        pamtotiff -quiet -g4 -minisblack -xresolution 204 -yresolution 196 chart2.pbm >black.tif
        tiffcp -f lsb2msb -r 99 black.tif odd.tif
        fw decode standard.tif fine.tif superfine.tif odd.tif -o out.pdf
        qpdf --check out.pdf >&2
        test "$(pdfimages -list out.pdf | grep -c ccitt)" = 4
        cat chart2.pbm; pdftoppm -mono -rx 204 -ry 196 out.pdf"#,
    );
    let pages = from_pbm(&output);
    assert_eq!(pages.len(), 5);
    for page in &pages[1..] {
        assert!(page.width().abs_diff(1728) <= 1 && page.height().abs_diff(2376) <= 1, "{page:?}");
        assert!(wrong_share(page, &pages[0]) < 0.25, "{page:?}");
    }
    assert_eq!([&pages[2], &pages[4]], [&pages[0]; 2]);
}

#[test]
fn a_libtiff_file_that_is_cut_short_gives_its_rows() {
    script(
        r#"for coding in g3 g4; do
            tiffcp -c $coding chart1.tif whole.tif; head -c 12000 whole.tif >cut.tif
            fw decode cut.tif -o out.pbm 2>warnings; grep -q 'cut short' warnings
            pamcut -height 900 out.pbm >top.pbm; same top.pbm <(pamcut -height 900 chart1.pbm)
        done"#,
    );
}

#[test]
#[ignore = "needs the public fax files in $SHARED/corpus"]
fn shared_corpus_makes_valid_pdf_files() {
    script(
        r#"for kind in tif g3 sff; do fw decode "$SHARED"/corpus/files/*.$kind --out-dir pdf/$kind; done
        for file in pdf/*/*; do qpdf --check "$file" >/dev/null; done"#,
    );
}

#[test]
fn libtiffs_file_is_rescued_past_a_wrong_byte_and_a_ruined_directory() {
    script(
        r#"tiffcp -L -c g4 -r 9999 charts.tif bad.tif
        second=$(tiffdump bad.tif | sed -n 's/^Directory 1: offset \([0-9]*\).*/\1/p')
        dd if=/dev/zero of=bad.tif bs=1 seek="$second" count=100 conv=notrunc status=none
        printf '\x55' | dd of=bad.tif bs=1 seek=9000 conv=notrunc status=none
        fw decode bad.tif --pages 2- -o out.pbm; cat chart[2-8].pbm >rest.pbm; same out.pbm rest.pbm
        fw decode bad.tif --pages 1 -o out.pbm; cmp <(tail -c 200000 out.pbm) <(tail -c 200000 chart1.pbm)"#,
    );
}
