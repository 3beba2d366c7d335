//! The `print` command, against files and a scripted printer.

mod faults;
mod files;
mod formats;
mod network;
mod printer;

use std::fs;

use tempfile::TempDir;

use crate::support::{blotted_page, to_pbm};

/// A folder in which `in.pbm` holds two short pages.
fn folder() -> TempDir {
    let folder = TempDir::new().unwrap();
    let pages = [blotted_page(1728, 200, 1), blotted_page(1728, 200, 2)];
    fs::write(folder.path().join("in.pbm"), to_pbm(&pages)).unwrap();
    folder
}

/// A field of each page header in a PWG raster job.
fn pwg_field(job: &[u8], offset: usize) -> Vec<i32> {
    let headers =
        (0..job.len()).map(|start| &job[start..]).filter(|rest| rest.starts_with(b"PwgRaster\0"));
    headers.map(|header| i32::from_be_bytes(*header[offset..].first_chunk().unwrap())).collect()
}

fn find(bytes: &[u8], part: &[u8]) -> Option<usize> {
    bytes.windows(part.len()).position(|window| window == part)
}

#[track_caller]
fn assert_says(message: &str, phrase: &str) {
    assert!(message.contains(phrase), "no {phrase:?} in: {message}");
}
