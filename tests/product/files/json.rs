//! With `--json`, standard output tells a script everything.

use serde_json::Value;

use super::{Folder, assert_has, fax_pages};
use crate::support::{Run, to_pbm};

fn report(folder: &Folder, arguments: &str, exit: i32) -> Value {
    serde_json::from_slice(&folder.run(&format!("{arguments} --json")).exits(exit).stdout).unwrap()
}

#[test]
fn every_failure_gives_one_document_with_its_code() {
    let file = to_pbm(&fax_pages(1));
    let folder = Folder::with("in", &file);
    folder.put("cut", &file[..file.len() - 500]);
    for (arguments, exit, code) in [
        ("decode absent -o out.pdf", 1, "bad_document"),
        ("decode cut --strict -o out.pdf", 1, "damaged_document"),
        ("decode in --pages 2 -o out.pdf", 1, "no_such_page"),
        ("decode in absent --out-dir out", 1, "files_failed"),
        ("encode in -o absent/out.tif", 1, "cannot_write"),
        ("encode in -o out.doc", 2, "usage"),
        ("encode in --no-such-flag", 2, "usage"),
        ("info absent", 1, "bad_document"),
        ("analyze absent", 1, "bad_document"),
        ("print absent -o out.ps", 1, "bad_document"),
        ("loopback absent -o out.tif", 1, "bad_document"),
    ] {
        let report = report(&folder, arguments, exit);
        assert_eq!(report["error_code"], code, "{arguments}");
        assert!(report["error"].is_string() && report["warnings"].is_array(), "{arguments}");
    }
}

#[test]
fn every_report_has_the_warnings_that_went_to_the_terminal() {
    let file = to_pbm(&fax_pages(1));
    let folder = Folder::with("cut", &file[..file.len() - 500]);
    for command in [
        "decode -o a.pdf",
        "encode -o a.tif",
        "info",
        "analyze",
        "loopback -o b.tif",
        "print -o a.ps",
    ] {
        let report = report(&folder, &format!("{command} cut"), 0);
        assert_has(report["warnings"][0].as_str().expect(command), "damaged");
        assert!(report["error"].is_null() && report["error_code"].is_null(), "{command}");
    }
}
