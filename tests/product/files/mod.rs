//! Files in and out, through `encode`, `decode` and `info`.

mod batch;
mod fax_programs;
mod folders;
mod hostile;
mod json;
mod outputs;
mod repair;
mod settings;
mod streams;
mod tiff;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use faxwright::Page;
use faxwright::codec::{self, Coding, EncodeOptions};
use serde_json::Value;
use tempfile::TempDir;

use crate::support::{Run, blotted_page, faxwright, from_pbm, text};

/// A folder to run the binary in.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn with(name: &str, bytes: impl AsRef<[u8]>) -> Self {
        let folder = Self::new();
        folder.put(name, bytes);
        folder
    }

    fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    fn put(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    fn get(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Hidden ones too.
    fn names(&self, within: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(within)).unwrap();
        let mut names: Vec<_> = entries
            .map(|entry| entry.unwrap().file_name().to_string_lossy().into_owned())
            .collect();
        names.sort();
        names
    }

    fn run(&self, arguments: &str) -> Command {
        faxwright(&self.0, arguments)
    }

    /// The pages that `decode` finds, and its warnings.
    #[track_caller]
    fn decode(&self, arguments: &str) -> (Vec<Page>, String) {
        let output = self.run(&format!("decode {arguments} -o - --format pbm")).exits(0);
        (from_pbm(&output.stdout), text(&output.stderr))
    }

    /// What `info` says of one file.
    #[track_caller]
    fn info(&self, name: &str) -> Value {
        let report = self.run(&format!("info --json {name}")).succeeds();
        serde_json::from_slice::<Value>(&report).unwrap()["files"][0].take()
    }
}

#[track_caller]
fn decode(file: impl AsRef<[u8]>) -> (Vec<Page>, String) {
    Folder::with("in", file).decode("in")
}

#[track_caller]
fn assert_reads_as(file: impl AsRef<[u8]>, pages: &[Page]) {
    assert_eq!(decode(file), (pages.to_vec(), String::new()));
}

#[track_caller]
fn assert_has(message: &str, part: &str) {
    assert!(message.contains(part), "no {part:?} in {message:?}");
}

/// Short pages of the fax width, all different.
fn fax_pages(count: u64) -> Vec<Page> {
    (1..=count).map(|seed| blotted_page(1728, 60, seed)).collect()
}

fn stream(page: &Page, coding: Coding) -> Vec<u8> {
    codec::encode(page, &EncodeOptions::new(coding))
}

fn reversed(bytes: &[u8]) -> Vec<u8> {
    bytes.iter().map(|byte| byte.reverse_bits()).collect()
}

/// A part of a page, white beyond its edges.
fn cut(page: &Page, (left, top): (u32, u32), (width, height): (u32, u32)) -> Page {
    let mut part = Page::blank(width, height, page.resolution()).unwrap();
    for y in 0..height {
        (0..width).for_each(|x| part.set_pixel(x, y, page.pixel(left + x, top + y)));
    }
    part
}
