//! The codec against libtiff and netpbm.

use std::fs;

use faxwright::Page;
use faxwright::codec::{Coding, DecodeOptions, EncodeOptions, decode, encode};
use tempfile::tempdir;

use crate::support::{Run, bash, charts, from_pbm, page_of_runs, read_pbm, to_pbm};

fn chart(number: u32) -> Page {
    read_pbm(charts().join(format!("chart{number}.pbm"))).remove(0)
}

/// The charts, and a page with every run from 0 to 2700 in each colour. A white row between two
/// others makes MR and MMR spell their runs out too.
fn pages() -> Vec<Page> {
    const WIDTH: u32 = 5408;
    let rows = (0..=2700).flat_map(|run| [[run, 2700 - run, WIDTH - 2700], [WIDTH, 0, 0]]);
    (1..=8).map(chart).chain([page_of_runs(&rows.collect::<Vec<_>>())]).collect()
}

#[test]
fn libtiff_and_we_read_each_other_in_all_three_codings() {
    let (dir, pages) = (tempdir().unwrap(), pages());
    fs::write(dir.path().join("in.pbm"), to_pbm(&pages)).unwrap();
    bash(&dir, "pamtotiff -quiet -none -miniswhite -output plain.tif in.pbm").succeeds();
    for (ours, theirs) in [
        ("mh", "g3:1d"),
        ("mr", "g3:2d"),
        ("mmr", "g4"),
        ("mh", "g3:1d:fill"),
        ("mr", "g3:2d:fill"),
    ] {
        let written = format!(
            r#""$FAXWRIGHT" encode in.pbm --exact --coding {ours} -o ours.tif; tifftopnm -quiet ours.tif"#
        );
        assert_eq!(from_pbm(&bash(&dir, &written).succeeds()), pages, "libtiff reading our {ours}");
        for order in ["msb2lsb", "lsb2msb"] {
            let read = format!(
                r#"tiffcp -c {theirs} -f {order} plain.tif theirs.tif; "$FAXWRIGHT" decode theirs.tif --strict -o out.pbm"#
            );
            bash(&dir, &read).succeeds();
            assert_eq!(read_pbm(dir.path().join("out.pbm")), pages, "reading {theirs}, {order}");
        }
    }
}

#[test]
fn netpbm_and_we_read_each_other_in_raw_mh() {
    let dir = tempdir().unwrap();
    for page in pages() {
        let (width, pages) = (page.width(), [page]);
        fs::write(dir.path().join("ours.g3"), encode(&pages[0], &EncodeOptions::new(Coding::Mh)))
            .unwrap();
        assert_eq!(from_pbm(&bash(&dir, "g3topbm -stop_error ours.g3").succeeds()), pages);

        fs::write(dir.path().join("in.pbm"), to_pbm(&pages)).unwrap();
        let theirs = bash(&dir, "pbmtog3 -nofixedwidth in.pbm").succeeds();
        let decoded = decode(&theirs, &DecodeOptions::new(Coding::Mh, width)).unwrap();
        assert!(decoded.damage.is_empty());
        assert_eq!([decoded.page], pages);
    }
}

/// The rows of `sent` that are missing from the longest sequence that both pages share.
fn rows_lost(sent: &Page, got: &Page) -> u32 {
    const DRIFT: usize = 64;
    let got: Vec<_> = got.rows().collect();
    let mut shared = vec![0; got.len() + 1];
    for (y, row) in sent.rows().enumerate() {
        let before = shared.clone();
        for x in 0..got.len() {
            let matches = x.abs_diff(y) < DRIFT && got[x] == row;
            shared[x + 1] = shared[x].max(before[x + 1]).max(before[x] + u32::from(matches));
        }
    }
    sent.height() - shared[got.len()]
}

#[test]
fn with_one_bit_in_10_000_flipped_we_lose_no_more_than_fax2tiff_and_keep_the_height() {
    let dir = tempdir().unwrap();
    for seed in 1..=5 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (mut flips, mut ours, mut theirs, mut our_drift, mut their_drift) = (0, 0, 0, 0, 0);
        for sent in (1..=8).map(chart) {
            let mut stream = encode(&sent, &EncodeOptions::new(Coding::Mh));
            for bit in (0..stream.len() * 8).filter(|_| random.u32(..10_000) == 0) {
                stream[bit / 8] ^= 0x80 >> (bit % 8);
                flips += 1;
            }
            let got = decode(&stream, &DecodeOptions::new(Coding::Mh, 1728)).unwrap().page;
            ours += rows_lost(&sent, &got);
            our_drift += got.height().abs_diff(sent.height());

            fs::write(dir.path().join("in.g3"), stream).unwrap();
            let script = "fax2tiff -M -o out.tif in.g3; tifftopnm -quiet out.tif";
            let got = from_pbm(&bash(&dir, script).succeeds()).remove(0);
            theirs += rows_lost(&sent, &got);
            their_drift += got.height().abs_diff(sent.height());
        }
        println!(
            "{flips} flips: rows lost {ours} (fax2tiff {theirs}), heights off by {our_drift} (fax2tiff {their_drift})"
        );
        assert!(ours <= theirs && our_drift <= 3);
    }
}
