//! HTTPS, certificates and redirects.

use std::fs;
use std::net::TcpListener;

use tempfile::tempdir;

use super::device::{Device, answer};
use super::habits::{Feeder, scan};
use super::{alone, two_pages};
use crate::support::Run;

fn redirect(status: u16, to: &str) -> Vec<u8> {
    answer(status, &format!("Location: {to}"), b"")
}

#[test]
fn scans_over_tls_1_3_and_1_2() {
    for key in [2, 3] {
        let device = Feeder::new("Acme", &two_pages()).start();
        device.use_keys(key, key);
        assert!(scan(&device.url("https"), "", 0).0 == two_pages());
        assert!(device.asked().iter().all(|asked| asked.over_tls));
    }
}

#[test]
fn follows_a_redirect_to_https_with_the_same_method_and_body() {
    for status in [301, 302, 303, 307, 308] {
        let secure = Feeder::new("Canon MF260", &two_pages()).start();
        let (to, mut plain) = (secure.url("https"), Feeder::new("Canon MF260", &[]));
        let plain = Device::start(move |asked| match asked.line.strip_prefix("POST ") {
            Some(path) => redirect(status, &format!("{to}{path}")),
            None => plain.answer(asked),
        });
        assert!(scan(&plain.url("http"), "", 0).0 == two_pages());
        let (first, again) = (plain.asked().remove(1), secure.asked().remove(0));
        assert!(again.over_tls && (first.line, first.body) == (again.line, again.body));
    }
}

#[test]
fn a_changed_certificate_is_refused_until_the_user_deletes_the_file_that_is_named() {
    let (dir, device) =
        (tempdir().unwrap(), Feeder::new("Acme", &[two_pages(), two_pages()].concat()).start());
    let arguments = format!("scan --scanner {} --source flatbed -o a.pbm", device.url("https"));
    let mut command = alone(dir.path(), &arguments);
    command.succeeds();
    let before = device.asked().len();
    device.use_keys(2, 2);
    let messages = command.messages(1);
    assert!(messages.contains("certificate has changed"), "{messages}");
    assert_eq!(device.asked().len(), before);
    fs::remove_file(messages.split_once("deleting ").unwrap().1.trim()).unwrap();
    command.succeeds();
}

#[test]
fn a_device_that_shows_a_certificate_without_holding_its_key_is_told_nothing() {
    for shown in [2, 3] {
        let device = Feeder::new("Acme", &two_pages()).start();
        device.use_keys(shown, 9);
        let (_, messages) = scan(&device.url("https"), "", 1);
        assert!(messages.contains("handshake failed") && device.asked().is_empty(), "{messages}");
    }
}

#[test]
fn a_redirect_to_another_host_out_of_tls_or_in_a_loop_is_refused() {
    let elsewhere = TcpListener::bind("127.0.0.1:0").unwrap();
    elsewhere.set_nonblocking(true).unwrap();
    let port = elsewhere.local_addr().unwrap().port();
    for (scheme, to, message) in [
        ("http", format!("http://127.0.0.2:{port}/eSCL"), "to another host, http://127.0.0.2"),
        ("https", format!("http://127.0.0.1:{port}/eSCL"), "from TLS to the unencrypted"),
        ("http", "/eSCL/ScannerCapabilities".into(), "redirects in a loop"),
        ("http", "deeper/".into(), "redirects in a loop"),
        ("http", "ftp://127.0.0.1/".into(), "redirects to no valid address"),
    ] {
        let device = Device::start(move |_| redirect(307, &to));
        let (_, messages) = scan(&device.url(scheme), "", 1);
        assert!(messages.contains(message) && device.asked().len() <= 6, "{messages}");
    }
    assert!(elsewhere.accept().is_err());
}

#[test]
fn gives_up_on_a_stalled_handshake() {
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let scanner = format!("https://{}", silent.local_addr().unwrap());
    let (_, messages) = scan(&scanner, "--scan-timeout 1", 1);
    assert!(messages.contains("did not finish the TLS handshake in 1 s"), "{messages}");
}

#[test]
fn trusts_no_certificate_that_it_cannot_remember() {
    let (dir, device) = (tempdir().unwrap(), Feeder::new("Acme", &two_pages()).start());
    fs::write(dir.path().join("state"), "a file").unwrap();
    let arguments = format!("scan --scanner {} -o a.pbm", device.url("https"));
    let messages = alone(dir.path(), &arguments).messages(1);
    assert!(messages.contains("cannot remember") && device.asked().is_empty(), "{messages}");
}
