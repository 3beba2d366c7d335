//! CUPS's printer and server on another host: DNS-SD, `ipps://`, and the upgrade to TLS.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

use super::{assert_printed, folder_with, letter, spooled};
use crate::support::{Run, bash, project};

/// The script runs on the printer's host, and in it `fax` is Faxwright on the other.
fn on_lan(folder: &TempDir, script: &str) -> Command {
    let prelude = r#"fax() { ip netns exec desk "$FAXWRIGHT" "$@"; }; export -f fax"#;
    let mut command = bash(folder, r#""$RIGS/with-lan" bash -euo pipefail -c "$SCRIPT""#);
    command
        .env("SCRIPT", format!("{prelude}\n{script}"))
        .env("HERE", project("tests/interop/print"));
    command.env("SANE_CONFIG_DIR", folder.path().join("no-sane"));
    command.env("CUPS_SERVER", folder.path().join("no-cups")).env("XDG_STATE_HOME", folder.path());
    command
}

#[track_caller]
fn assert_letters_printed(folder: &TempDir, count: usize) {
    let sheets = spooled(folder.path().join("spool"));
    assert_eq!(sheets.len(), count);
    for sheet in &sheets {
        assert_printed(sheet, &letter());
    }
}

fn remembered(folder: &TempDir) -> Vec<String> {
    let files = fs::read_dir(folder.path().join("faxwright/certificates")).unwrap().flatten();
    let mut names: Vec<_> = files.map(|file| file.file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn ippeveprinter_is_found_and_printed_to_over_tls_until_its_certificate_changes() {
    let folder = folder_with(&[letter()]);
    let script = r#"mkdir spool keys
        ippeveprinter -K keys -p 8631 -d spool -k -c /bin/true -M Rig -m Laser -f image/urf 'Front desk' 2>log &
        trap "kill $!" EXIT
        sleep 3
        fax devices --network --json >listed
        fax print in.pbm --printer 'Front desk'
        fax print in.pbm --printer ipps://192.0.2.2:8631/ipp/print
        rm keys/*
        fax print in.pbm --printer 'Front desk' 2>changed || (($? == 1))"#;
    on_lan(&folder, script).succeeds();
    let file = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    let listed: Value = serde_json::from_str(&file("listed")).unwrap();
    assert_eq!(listed["printers"], json!([{ "name": "Front desk", "description": "Rig Laser" }]));
    assert_eq!(remembered(&folder), ["192.0.2.2_8631.sha256", "front%20desk._ipps._tcp.sha256"]);
    assert!(file("changed").contains("certificate has changed"), "{}", file("changed"));
    assert_letters_printed(&folder, 2);
}

#[test]
fn a_cups_server_that_answers_426_is_printed_to_over_tls() {
    let folder = folder_with(&[letter()]);
    let script = r#""$RIGS/usb/with-ipp-printer" spool "$HERE/with-cups" Office \
        bash -c 'fax print in.pbm --printer ipp://192.0.2.2/printers/Office'"#;
    let rules =
        "Port 631\n<Location />\nOrder allow,deny\nAllow all\nEncryption Required\n</Location>";
    on_lan(&folder, script)
        .env("CUPSD_CONF", rules)
        .env("IPP_FORMATS", "image/pwg-raster")
        .succeeds();
    assert_eq!(remembered(&folder), ["192.0.2.2_631.sha256"]);
    assert_letters_printed(&folder, 1);
}
