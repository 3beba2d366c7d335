//! Folders as inputs.

use std::fs;
use std::os::unix::fs::symlink;

use faxwright::codec::Coding;

use super::{Folder, assert_has, fax_pages, stream};
use crate::support::Run;

/// Each file holds the next of [`fax_pages`].
fn archive(names: &[&str]) -> Folder {
    let folder = Folder::new();
    for (name, page) in names.iter().zip(fax_pages(names.len() as u64)) {
        fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
        folder.put(name, stream(&page, Coding::Mh));
    }
    folder
}

#[test]
fn a_folder_is_read_in_depth_and_in_the_order_of_its_numbers() {
    let folder = archive(&["old/fax2", "old/fax10", "old/sub/a", "old/.hidden", "old/Thumbs.db"]);
    symlink("..", folder.path("old/sub/loop")).unwrap();
    assert_eq!(folder.decode("old").0, fax_pages(3));
}

#[test]
fn the_output_folder_mirrors_the_inputs_and_no_output_replaces_another() {
    let folder = archive(&["old/2003/fax.g3", "old/2003/fax.raw", "old/2004/fax.g3"]);
    for inputs in ["old", "old/2003 old/2004"] {
        folder.run(&format!("decode {inputs} --out-dir new --format pbm")).succeeds();
        assert_eq!(folder.names("new/2003"), ["fax.g3.pbm", "fax.raw.pbm"]);
        assert_eq!(folder.names("new/2004"), ["fax.pbm"]);
        assert_eq!(folder.decode("new").0, fax_pages(3));
    }
    let clash = "decode old/2003/fax.g3 old/2004/fax.g3 --out-dir flat --format pbm";
    assert_has(&folder.run(clash).messages(1), "another input has the same name");
    assert_eq!(folder.decode("flat").0, fax_pages(1));
}

#[test]
fn a_second_run_does_not_take_the_outputs_of_the_first_for_inputs() {
    for (output, names) in [("old", &["fax.g3", "fax.pbm"][..]), ("old/new", &["fax.pbm"])] {
        let folder = archive(&["old/fax.g3"]);
        for _ in 0..2 {
            folder.run(&format!("decode old --out-dir {output} --format pbm")).succeeds();
        }
        assert_eq!(folder.names(output), names);
    }
}

#[test]
fn a_file_that_only_has_the_name_of_an_output_is_not_replaced() {
    let folder = archive(&["old/fax.g3", "old/fax.pbm"]);
    let other = fs::read(folder.path("old/fax.pbm")).unwrap();
    assert_has(
        &folder.run("decode old --out-dir old --format pbm").messages(1),
        "one of the inputs",
    );
    assert_eq!(fs::read(folder.path("old/fax.pbm")).unwrap(), other);
    assert_eq!(folder.names("old"), ["fax.g3", "fax.pbm"]);
}
