//! `scan` and `devices`, against a scanner that plays a script.

pub mod device;
mod habits;
mod sane;
mod tls;

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::path::Path;
use std::process::Command;
use std::thread::{self, JoinHandle};

use faxwright::station::Stop;
use faxwright::station::scan::{ScanErrorKind, ScanOptions, Scanner, Source};
use faxwright::{Page, Resolution};
use serde_json::{Value, json};
use tempfile::tempdir;

use crate::support::{Run, blotted_page, faxwright, project, read_pbm, to_pbm};

fn reply(status: u16, body: &[u8]) -> Vec<u8> {
    let head = format!("HTTP/1.1 {status} -\r\nLocation: /job\r\nContent-Length: {}", body.len());
    [head.as_bytes(), b"\r\n\r\n", body].concat()
}

fn feeder_is(state: &str) -> Vec<u8> {
    let xml = format!("<ScannerStatus><AdfState>ScannerAdf{state}</AdfState></ScannerStatus>");
    reply(200, xml.as_bytes())
}

/// Gives each reply to one request. Returns its name, and in the end the requests' first lines.
fn scripted_scanner(replies: Vec<Vec<u8>>) -> (String, JoinHandle<Vec<String>>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let name = format!("http://{}/eSCL", listener.local_addr().unwrap());
    let answer = move |reply: Vec<u8>| {
        let mut stream = BufReader::new(listener.accept().unwrap().0);
        let lines = stream.by_ref().lines().map(Result::unwrap);
        let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
        let length = head.iter().find_map(|line| line.strip_prefix("Content-Length: "));
        stream.read_exact(&mut vec![0; length.map_or(0, |text| text.parse().unwrap())]).unwrap();
        stream.get_mut().write_all(&reply).unwrap();
        head[0].clone()
    };
    (name, thread::spawn(move || replies.into_iter().map(answer).collect()))
}

fn capabilities_of(model: &str) -> Vec<u8> {
    let xml = fs::read_to_string(project("tests/interop/rigs/usb/escl-capabilities.xml")).unwrap();
    xml.replace("Rig Test MFP", model).into()
}

/// The replies up to a job's last page.
fn job_of(pages: &[Page]) -> Vec<Vec<u8>> {
    let capabilities = capabilities_of("Acme");
    let images = pages.chunks(1).map(|page| reply(200, &to_pbm(page)));
    [reply(200, &capabilities), reply(201, b"")].into_iter().chain(images).collect()
}

/// A feeder job that gives these pages, and then has its feeder in this state.
fn feeder_job(pages: &[Page], end: &str) -> (String, JoinHandle<Vec<String>>) {
    let mut replies = job_of(pages);
    replies.extend([reply(404, b""), feeder_is(end), reply(200, b"")]);
    replies.extend((end == "Empty").then(|| feeder_is(end)));
    scripted_scanner(replies)
}

fn two_pages() -> [Page; 2] {
    [1, 2].map(|seed| blotted_page(1728, 300, seed))
}

/// The binary, where it finds neither `scanimage` nor CUPS.
fn alone(dir: &Path, arguments: &str) -> Command {
    let mut command = faxwright(dir, arguments);
    command.env("PATH", dir).env("SANE_CONFIG_DIR", dir).env("CUPS_SERVER", dir.join("no-cups"));
    command.env("XDG_STATE_HOME", dir.join("state"));
    command
}

#[test]
fn a_fax_page_from_the_feeder_passes_pixel_for_pixel() {
    let (dir, pages) = (tempdir().unwrap(), two_pages());
    let (name, _) = feeder_job(&pages, "Empty");
    let mut command = alone(dir.path(), "scan --source feeder -o out.pbm");
    command.env("FAXWRIGHT_SCANNER", name).succeeds();
    assert!(read_pbm(dir.path().join("out.pbm")) == pages);
}

#[test]
fn a_busy_scanner_may_drop_a_question_about_its_state() {
    let (dir, pages) = (tempdir().unwrap(), two_pages());
    let busy = vec![reply(503, b""), Vec::new(), reply(200, &to_pbm(&pages[1..]))];
    let end = vec![reply(404, b""), feeder_is("Empty"), reply(200, b""), feeder_is("Empty")];
    let (name, _) = scripted_scanner([job_of(&pages[..1]), busy, end].concat());
    alone(dir.path(), &format!("scan --scanner {name} --source feeder -o out.pbm")).succeeds();
    assert!(read_pbm(dir.path().join("out.pbm")) == pages);
}

#[test]
fn a_jam_keeps_the_pages_so_far_and_overwrites_nothing() {
    for (out, files) in [
        ("out.pbm", [&["out.pbm"][..], &["out.partial.pbm"], &["out.partial2.pbm"]]),
        ("p%d.pbm", [&["p1.pbm"], &["p1.partial.pbm"], &["p1.partial2.pbm"]]),
    ] {
        let dir = tempdir().unwrap();
        let pages = [1, 2, 3].map(|seed| [blotted_page(1728, 300, seed)]);
        for (page, files) in pages.iter().zip(files) {
            let (name, _) = feeder_job(page, "Jam");
            let arguments = format!("scan --scanner {name} --source feeder -o {out} --json");
            let report = alone(dir.path(), &arguments).exits(1).stdout;
            let report: Value = serde_json::from_slice(&report).unwrap();
            let facts = ["complete", "pages", "outputs", "error_code"].map(|name| &report[name]);
            assert_eq!(json!(facts), json!([false, 1, files, "scan_failed"]));
        }
        for (page, files) in pages.iter().zip(files) {
            assert!(read_pbm(dir.path().join(files[0])) == page);
        }
    }
}

#[test]
fn a_scan_of_nothing_but_blank_pages_is_saved_and_not_faxed() {
    let dir = tempdir().unwrap();
    let (name, _) = feeder_job(&[Page::blank(1728, 300, Resolution::FINE).unwrap()], "Empty");
    let arguments = format!("send 555-0100 --modem none --scanner {name} --source feeder");
    let messages = alone(dir.path(), &arguments).messages(1);
    assert!(
        messages.contains("every page is blank") && messages.contains("saved as"),
        "{messages}"
    );
}

#[test]
fn the_library_gives_the_good_pages_then_one_error_and_frees_the_scanner() {
    let pages = two_pages();
    let (name, requests) = feeder_job(&pages, "DoorOpen");
    let mut options = ScanOptions::default();
    options.source = Some(Source::Feeder);
    let mut scanner = Scanner::open(&name.parse().unwrap(), &options, &Stop::default()).unwrap();
    let results = scanner.pages().map(|result| result.map(|s| s.page).map_err(|e| e.kind()));
    let [first, second] = pages;
    assert!(results.eq([Ok(first), Ok(second), Err(ScanErrorKind::CoverOpen)]));
    assert_eq!(requests.join().unwrap().last().unwrap(), "DELETE /job HTTP/1.1");
}

#[test]
fn says_what_is_wrong_with_something_that_is_no_scanner() {
    let dir = tempdir().unwrap();
    for (answer, message) in [
        (reply(404, b""), "no eSCL scanner answers there"),
        (reply(200, b"<html></html>"), "it is not ScannerCapabilities"),
        (reply(200, b"<ScannerCapabilities/>"), "no flatbed or feeder"),
        (b"SSH-2.0\r\n".to_vec(), "not valid HTTP"),
        (Vec::new(), "closed before the reply was complete"),
    ] {
        let (name, _) = scripted_scanner(vec![answer]);
        let messages = alone(dir.path(), &format!("scan --scanner {name} -o a.tif")).messages(1);
        assert!(messages.contains(&name) && messages.contains(message), "{messages}");
    }
    assert_eq!(fs::read_dir(dir.path()).unwrap().count(), 0);
}

#[test]
fn refuses_bad_arguments_before_any_paper_moves() {
    let dir = tempdir().unwrap();
    for (arguments, code, message) in [
        ("--scanner usb:epson -o a.tif", 2, "usb:VID:PID"),
        ("--scanner sane:x --sane-option dark -o a.tif", 2, "NAME=VALUE"),
        ("--scanner sane:x --paper a9 -o a.tif", 2, "a4, letter or legal"),
        ("--scanner sane:x -o missing/a.tif", 1, "missing/a.tif"),
        ("--scanner sane:x -o a.tif", 1, "sane-utils"),
        ("--scanner usb:0000:0000 -o a.tif", 1, "no such device is plugged in"),
    ] {
        let messages = alone(dir.path(), &format!("scan {arguments}")).messages(code);
        assert!(messages.contains(message), "{messages}");
    }
}

#[test]
fn devices_works_without_sane_cups_or_any_device() {
    let dir = tempdir().unwrap();
    let output = alone(dir.path(), "devices --json").exits(0);
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(["modems", "scanners", "printers"].iter().all(|kind| report[kind].is_array()));
    assert!(output.stderr.is_empty());
}

#[test]
fn the_probe_fails_for_a_named_device_that_is_not_ready_and_gives_advice() {
    let dir = tempdir().unwrap();
    let arguments = "devices --probe --json --modem none --scanner sane:x --printer usb:0000:0000";
    let report: Value =
        serde_json::from_slice(&alone(dir.path(), arguments).exits(1).stdout).unwrap();
    for kind in ["modems", "scanners", "printers"] {
        assert_eq!(report[kind][0]["ready"], false);
        assert!(report[kind][0]["hint"].is_string(), "{report}");
    }
}
