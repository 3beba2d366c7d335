//! What `scanimage` does with back ends that misbehave, played by a script.

use std::os::unix::fs::symlink;
use std::process::Command;

use tempfile::{TempDir, tempdir};

use super::alone;
use crate::support::{Run, project, read_pbm};

const ONE_ROW: &str = "P4\n8 1\nU";
const END: &str = "Batch terminated, 1 page scanned";

/// Scans one sheet that is `image`. Then `scanimage` prints `complaint`, and exits with 0.
fn scan(source: &str, image: &str, complaint: &str) -> (TempDir, Command) {
    let dir = tempdir().unwrap();
    symlink(project("tests/product/scan/scanimage"), dir.path().join("scanimage")).unwrap();
    let arguments = format!("scan --scanner sane:x --source {source} --exact -o out.pbm");
    let mut command = alone(dir.path(), &arguments);
    command.env("PATH", format!("{}:/usr/bin:/bin", dir.path().display()));
    command.env("IMAGE", image).env("COMPLAINT", complaint).env("HANG", "");
    (dir, command)
}

#[test]
fn a_batch_that_was_aborted_is_not_taken_for_a_whole_one() {
    for (complaint, message) in [
        ("scanimage: sane_read: Document feeder jammed\nscanimage: aborting", "jammed"),
        ("scanimage: received signal 13\nscanimage: aborting", "ended early"),
    ] {
        let (_dir, mut command) = scan("feeder", ONE_ROW, complaint);
        let messages = command.messages(1);
        assert!(messages.contains(message) && messages.contains("kept 1 page"), "{messages}");
    }
}

#[test]
fn a_back_end_that_hangs_on_closing_is_judged_by_what_it_said() {
    for (complaint, code, message) in
        [("", 0, "scanned 1 page"), ("scanimage: sane_read: Out of memory", 1, "Out of memory")]
    {
        let (_dir, mut command) = scan("feeder", ONE_ROW, &format!("{complaint}\n{END}"));
        let messages = command.env("HANG", "yes").args(["--scan-timeout", "8"]).messages(code);
        assert!(messages.contains(message), "{messages}");
    }
}

#[test]
fn a_sheet_from_the_feeder_may_be_shorter_than_announced_but_the_glass_may_not() {
    let image = "P4\n# SANE data follows\n8 900\nUV";
    let (dir, mut command) = scan("feeder", image, END);
    command.succeeds();
    assert_eq!(read_pbm(dir.path().join("out.pbm"))[0].data(), b"UV");
    let (_dir, mut command) = scan("flatbed", image, END);
    assert!(command.messages(1).contains("page 1: the picture cannot be decoded"));
}

#[test]
fn padded_rows_are_not_sheared() {
    for source in ["flatbed", "feeder"] {
        let (dir, mut command) = scan(source, "P4\n# SANE data follows\n16 3\nUV..UW..UX..", END);
        command.succeeds();
        assert_eq!(read_pbm(dir.path().join("out.pbm"))[0].data(), b"UVUWUX");
    }
}
