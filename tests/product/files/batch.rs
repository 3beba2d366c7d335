//! Several inputs and many pages in one run.

use serde_json::{Value, json};

use faxwright::codec::Coding;

use super::tiff::build::Image;
use super::{Folder, assert_has, cut, fax_pages, stream};
use crate::support::{Run, bash, from_pbm, text, to_pbm};

#[test]
fn pages_are_chosen_through_inputs_of_mixed_kinds() {
    let pages = fax_pages(4);
    let folder = Folder::with("a", to_pbm(&pages[..2]));
    folder.put("b", stream(&pages[2], Coding::Mr));
    folder.put("c", Image::mmr(&pages[3]).file());
    folder.put("d", "A note.");
    folder.run("encode a b d c --pages 2-3,5- -o out.tif").succeeds();
    assert_eq!(folder.decode("out.tif").0, pages[1..]);
    assert_has(&folder.run("encode a b --pages 1,4 -o out.tif").messages(1), "there is no page 4");
}

#[test]
fn the_output_is_the_same_on_any_number_of_threads() {
    let folder = Folder::with("in", to_pbm(&fax_pages(30)));
    let with_jobs =
        |jobs| folder.run(&format!("encode in --jobs {jobs} --format tif -o -")).succeeds();
    folder.put("out", with_jobs(7));
    assert!(with_jobs(1) == folder.get("out"));
    assert_eq!(folder.decode("out --jobs 3").0, fax_pages(30));
}

#[test]
fn takes_more_inputs_than_may_be_open_at_once() {
    let (folder, pages) = (Folder::new(), fax_pages(80));
    pages
        .chunks(1)
        .enumerate()
        .for_each(|(index, page)| folder.put(format!("{index:02}"), to_pbm(page)));
    let output = bash(&folder.0, r#"ulimit -n 40; "$FAXWRIGHT" decode ?? -j 2 --format pbm -o -"#)
        .succeeds();
    assert_eq!(from_pbm(&output), pages);
}

#[test]
fn a_folder_gets_every_good_file_and_the_bad_ones_are_reported_at_the_end() {
    let pages = fax_pages(3);
    let folder = Folder::with("a%d.pbm", to_pbm(&pages[..2]));
    folder.put("bad.tif", "II*\0");
    folder.put("f1.001", stream(&pages[2], Coding::Mh));
    folder.put("a%d.g3", stream(&pages[2], Coding::Mh));
    let output = folder
        .run("decode a%d.pbm bad.tif f1.001 a%d.g3 --out-dir new/pbm --format pbm --json")
        .exits(1);

    assert_eq!(folder.names("new/pbm"), ["a%d.pbm", "f1.001.pbm"]);
    assert_eq!(folder.decode("new/pbm/a%d.pbm new/pbm/f1.001.pbm").0, pages);
    for part in
        ["cannot read bad.tif", "another input has the same name", "error: 2 of 4 files failed"]
    {
        assert_has(&text(&output.stderr), part);
    }
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(report["files"][2]["outputs"], json!(["new/pbm/f1.001.pbm"]));
    assert!(report["files"][1]["error"].is_string());
}

#[test]
fn encode_adds_the_header_line_and_a_cover_on_request() {
    let folder = Folder::with("in", to_pbm(&fax_pages(1)));
    folder.run("encode in --header Clinic --to Court -o out.tif").succeeds();
    let pages = folder.decode("out.tif").0;
    let added = pages[1].height() - 60;
    assert!(pages.len() == 2 && !cut(&pages[1], (0, 0), (1728, added)).is_blank());
    assert_eq!(cut(&pages[1], (0, added), (1728, 60)), fax_pages(1)[0]);
}

#[test]
fn info_describes_each_file_and_carries_on_past_a_missing_one() {
    let page = stream(&fax_pages(1)[0], Coding::Mr);
    let output = Folder::with("in", &page).run("info nowhere in").exits(1);
    let facts =
        format!("1728 x 60 pixels, 204 x 196 dpi (assumed), 215 x 8 mm, MR, {} bytes", page.len());
    assert_eq!(text(&output.stdout), format!("in: raw, 1 page\n  page 1: {facts}\n"));
    assert_has(&text(&output.stderr), "cannot read nowhere: no such file or directory");
}

#[test]
fn a_copy_of_a_damaged_fax_records_its_bad_rows() {
    let file = to_pbm(&fax_pages(1));
    let folder = Folder::with("in", &file[..file.len() - 216 * 3]);
    assert_eq!(folder.info("in")["pages"][0]["damage"], json!([[58, 60]]));
    folder.run("decode in -o out.tif").succeeds();
    assert_eq!(folder.info("out.tif")["pages"][0]["repaired_rows"], 3);
}
