//! Printing through a real kernel's USB stack, in usb-vm.

use std::fs;
use std::path::Path;

use tempfile::TempDir;

use super::{A4, assert_printed, folder_with, letter, millimetres, sheets_of, spooled};
use crate::support::{Run, bash, project};

/// Boots once, and checks the three jobs that every boot prints.
fn print_in_guest(setting: (&str, &str), extra: &str) -> TempDir {
    let folder = folder_with(&[letter()]);
    let script = format!(
        r#""$RIGS/usb/usb-vm" -t 600 -w . "$RIGS/usb/with-ipp-printer" spool "$GUEST" "$FAXWRIGHT" {extra}"#
    );
    bash(&folder, &script)
        .env("USB_VM_CACHE", Path::new(env!("CARGO_TARGET_TMPDIR")).join("usb-vm"))
        .env("USB_VM_GADGETS", "printer ipp")
        .env("GUEST", project("tests/interop/print/usb-guest"))
        .env(setting.0, setting.1)
        .succeeds();

    assert_said(&folder, "ipp", &["printed on usb:1209:0002 (Apple raster", "exit 0"]);
    assert_is_the_letter(&spooled(folder.path().join("spool")));
    assert_said(&folder, "ps", &["(PostScript, 600 dpi)", "exit 0"]);
    assert_is_the_letter(&sheets_of(&folder.path().join("ps.job"), 300));
    assert_said(&folder, "pcl", &["(PCL 5, 300 dpi)", "exit 0"]);
    assert_is_the_letter(&sheets_of(&folder.path().join("pcl.job"), 300));
    assert_said(&folder, "drivers", &["lp0"]);
    folder
}

#[track_caller]
fn assert_is_the_letter(sheets: &[faxwright::Page]) {
    assert_eq!(sheets.iter().map(millimetres).collect::<Vec<_>>(), [A4]);
    assert!(assert_printed(&sheets[0], &letter()) > 0.998);
}

#[track_caller]
fn assert_said(folder: &TempDir, run: &str, phrases: &[&str]) {
    let said = fs::read_to_string(folder.path().join(format!("{run}.said"))).unwrap();
    assert!(phrases.iter().all(|phrase| said.contains(phrase)), "{run}: {said}");
}

#[test]
fn prints_in_three_languages_and_sends_nothing_to_a_printer_that_cannot() {
    let folder = print_in_guest(("USB_VM_NEED_ZLP", "0"), "faults");
    assert_said(&folder, "foreign", &["it offers ESCPL2, BDC", "cups:QUEUE", "exit 1"]);
    assert_said(&folder, "empty", &["not ready: out of paper", "exit 75"]);
    assert_said(&folder, "several", &["usb:1209:0001:RIG1, usb:1209:0002:RIG2", "exit 2"]);
    for run in ["foreign", "empty", "several"] {
        assert_eq!(fs::read(folder.path().join(format!("{run}.job"))).unwrap(), b"", "{run}");
    }
    assert_said(&folder, "only", &["sent to usb:1209:0001:RIG1 (PCL 5, 600 dpi)", "exit 0"]);
    assert_is_the_letter(&sheets_of(&folder.path().join("only.job"), 600));
}

#[test]
fn prints_on_a_device_that_waits_for_a_short_packet() {
    print_in_guest(("USB_VM_NEED_ZLP", "1"), "");
}

#[test]
fn prints_on_a_device_with_ipp_on_the_first_setting() {
    print_in_guest(("USB_VM_IPP_ALT", "0"), "");
}
