//! Pictures, PDF and text become fax pages.

mod header;
mod pdf;
mod pictures;
mod text;

use std::fs;
use std::path::Path;
use std::process::Command;

use faxwright::{Colour, Page};

use crate::support::{Run, faxwright, read_pbm};

/// `encode` of `input` in a folder, on a machine that has only the fonts of another.
fn encoder(dir: &Path, flags: &str, fonts: &Path) -> Command {
    let settings = fonts.join("fonts.conf");
    fs::write(&settings, format!("<fontconfig><dir>{}</dir></fontconfig>", fonts.display()))
        .unwrap();
    let mut command = faxwright(dir, &format!("encode input -o fax.tif {flags}"));
    command.env("FONTCONFIG_FILE", settings);
    command
}

#[track_caller]
fn encode_with_fonts(file: &[u8], flags: &str, fonts: &Path) -> (Vec<Page>, String) {
    let dir = tempfile::tempdir().unwrap();
    fs::write(dir.path().join("input"), file).unwrap();
    let messages = encoder(dir.path(), flags, fonts).messages(0);
    faxwright(&dir, "decode fax.tif -o fax.pbm").succeeds();
    (read_pbm(dir.path().join("fax.pbm")), messages)
}

/// The pages that `encode` makes of a file with the built-in fonts alone, and its messages.
#[track_caller]
fn encode(file: &[u8], flags: &str) -> (Vec<Page>, String) {
    encode_with_fonts(file, flags, tempfile::tempdir().unwrap().path())
}

#[track_caller]
fn one_page(file: &[u8], flags: &str) -> Page {
    let [page] = encode(file, flags).0.try_into().unwrap();
    page
}

/// Checks that `encode` fails with the file's name and this cause, and writes nothing.
#[track_caller]
fn assert_refused(file: &[u8], cause: &str) {
    assert_refused_with(file, "", cause);
}

#[track_caller]
fn assert_refused_with(file: &[u8], flags: &str, cause: &str) {
    let [dir, no_fonts] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    fs::write(dir.path().join("input"), file).unwrap();
    let message = encoder(dir.path(), flags, no_fonts.path()).messages(1);
    assert!(message.contains("input") && message.contains(cause), "{message}");
    assert_eq!(fs::read_dir(&dir).unwrap().count(), 1);
}

fn black_pixels(page: &Page) -> u32 {
    page.data().iter().map(|byte| byte.count_ones()).sum()
}

/// The left, top, width and height of the box around all that is black.
fn ink_box(page: &Page) -> [u32; 4] {
    let inked_rows = (0..page.height()).filter(|&y| page.row(y).iter().any(|&byte| byte != 0));
    let rows: Vec<u32> = inked_rows.collect();
    let is_inked = |&x: &u32| rows.iter().any(|&y| page.pixel(x, y) == Colour::Black);
    let mut columns = (0..page.width()).filter(is_inked);
    let left = columns.next().expect("the page is blank");
    let right = columns.next_back().unwrap_or(left);
    [left, rows[0], right - left + 1, rows[rows.len() - 1] - rows[0] + 1]
}

#[track_caller]
fn assert_ink_box(page: &Page, expected: [u32; 4]) {
    let found = ink_box(page);
    assert!(
        found.iter().zip(expected).all(|(a, b)| a.abs_diff(b) <= 2),
        "{found:?}, not {expected:?}"
    );
}
