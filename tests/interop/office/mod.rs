//! The inbox and the whole chain from paper to paper, over spandsp's modems.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::print::{assert_printed, spooled};
use crate::scan::assert_scanned;
use crate::support::{Run, bash, charts, faxwright, from_pbm, project, read_pbm, text};

/// Runs a script as `bash` does, but in the namespaces that `wrapper` sets up.
fn inside(dir: &Path, wrapper: &str, script: &str) -> Command {
    let mut command = bash(dir, &format!(r#"{wrapper} bash -euo pipefail -c "$SCRIPT""#));
    command.env("SCRIPT", script).env("LETTER", project("samples/letter.pbm"));
    command.env("CHARTS", charts());
    command
}

fn only_file(folder: &Path, start: &str, end: &str) -> PathBuf {
    let names = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name());
    let names = names.map(|name| name.into_string().unwrap());
    let found: Vec<_> =
        names.filter(|name| name.starts_with(start) && name.ends_with(end)).collect();
    assert_eq!(found.len(), 1, "{found:?}");
    folder.join(&found[0])
}

#[test]
fn libtiff_reads_the_inboxs_tags_and_poppler_its_pdf() {
    let dir = tempfile::tempdir().unwrap();
    let script = r#"
        RECEIVE_FLAGS=--pdf "$RIGS/line/call" call spandsp faxwright "$CHARTS/chart1.tif" \
            --speed 10 --ident '+44 20 7946 0000'
        tiffinfo call/inbox/*Z.tif
        pdfimages call/inbox/*Z.pdf image"#;
    let tags = text(&inside(dir.path(), "", script).succeeds());
    for tag in ["ImageDescription: +44 20 7946 0000", "Bad Fax Lines: 0", "Group 4", "complete fax"]
    {
        assert!(tags.contains(tag), "{tags}");
    }
    assert!(read_pbm(dir.path().join("image-000.pbm")) == read_pbm(charts().join("chart1.pbm")));
}

#[test]
fn a_full_disk_keeps_the_first_page_and_the_sender_knows_that_the_second_failed() {
    let dir = tempfile::tempdir().unwrap();
    // Charts 2 and 1 take 11 and 18 KiB in MMR.
    let script = r#"
        mkdir small && mount -t tmpfs -o size=20k small small
        tiffcp "$CHARTS/chart2.tif" "$CHARTS/chart1.tif" two.tif
        printf '#!/bin/sh\nln -s ../small inbox\nexec "%s" "$@"\n' "$FAXWRIGHT" >linked
        chmod +x linked
        FAXWRIGHT=$PWD/linked "$RIGS/line/call" call spandsp faxwright two.tif --speed 10 || true
        cat call/receiver.log
        tifftopnm small/*.incomplete.tif >kept.pbm"#;
    let log = text(&inside(dir.path(), "unshare -m", script).succeeds());
    assert!(log.contains("faxwright=1 ") && log.contains("no space left on device"), "{log}");
    assert!(!log.contains(r#""code":0,"#) && !log.contains("page 2 confirmed"), "{log}");
    assert!(read_pbm(dir.path().join("kept.pbm")) == read_pbm(charts().join("chart2.pbm")));
}

#[test]
fn a_sheet_goes_from_a_scanner_down_the_line_and_out_of_a_printer() {
    let dir = tempfile::tempdir().unwrap();
    let devices =
        r#"unshare -n "$RIGS/usb/with-ipp-printer" spool "$RIGS/usb/escl-sim" "$LETTER" --"#;
    // The rig gives its sender a file, which is swapped for the scanner here. So the rig's own
    // verdict, which demands the file's very pixels, does not apply.
    let script = r#"
        cat >scanning <<END
#!/bin/bash
[ "\$1" = send ] && set -- send "\$2" --scanner http://127.0.0.1:8090/eSCL --source feeder "\${@:4}"
exec "$FAXWRIGHT" "\$@"
END
        chmod +x scanning
        export FAXWRIGHT=$PWD/scanning RECEIVE_FLAGS='--printer ipp://127.0.0.1:8631/ipp/print'
        "$RIGS/line/call" call faxwright faxwright "$CHARTS/chart1.tif" --speed 10 || true
        cat call/*.log
        tifftopnm call/inbox/*Z.tif >stored.pbm"#;
    let log = text(&inside(dir.path(), devices, script).succeeds());
    assert!(log.contains("faxwright=0 faxwright=0") && !log.contains("saved"), "{log}");

    let (stored, sheets) =
        (read_pbm(dir.path().join("stored.pbm")), spooled(&dir.path().join("spool")));
    assert_eq!((stored.len(), sheets.len()), (1, 1), "{log}");
    assert_scanned(&stored[0], &read_pbm(project("samples/letter.pbm"))[0]);
    assert_printed(&sheets[0], &stored[0]);
}

#[test]
fn a_scan_that_cannot_be_sent_is_saved_and_its_path_printed() {
    let dir = tempfile::tempdir().unwrap();
    let script = r#"
        "$RIGS/usb/escl-sim" "$LETTER" -- "$FAXWRIGHT" send 5550100 --modem unplugged \
            --scanner http://127.0.0.1:8090/eSCL --source feeder"#;
    let messages = inside(dir.path(), "unshare -n", script).messages(1);
    let saved = only_file(dir.path(), "unsent-", ".tif");
    assert!(messages.contains(&format!("saved as {}", saved.display())), "{messages}");
    let pages = from_pbm(&faxwright(&dir, "decode -o - --format pbm").arg(saved).succeeds());
    assert_scanned(&pages[0], &read_pbm(project("samples/letter.pbm"))[0]);
}
