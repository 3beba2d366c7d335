//! IPP over TCP: CUPS's ippeveprinter, a real CUPS server, and the attributes of real printers.

use std::fs;
use std::path::Path;

use faxwright::{Orientation, Page};
use serde_json::{Value, json};

use super::{A4, Ink, LETTER, assert_printed, folder_with, isolated, letter, millimetres, spooled};
use crate::support::{Run, blotted_page, text};

const PRINT: &str = r#""$FAXWRIGHT" print in.pbm --printer ipp://127.0.0.1:8631/ipp/print"#;
const WITH_PRINTER: &str = r#""$RIGS/usb/with-ipp-printer" spool"#;

fn two_pages() -> [Page; 2] {
    [letter(), blotted_page(1728, 2200, 2)]
}

#[track_caller]
fn assert_all_printed(sheets: &[Page], pages: &[Page], paper: (u32, u32)) {
    assert_eq!(sheets.len(), pages.len());
    for (sheet, page) in sheets.iter().zip(pages) {
        assert_eq!(millimetres(sheet), paper);
        assert_printed(sheet, page);
    }
}

#[test]
fn ippeveprinter_gets_the_best_language_that_it_offers() {
    for (formats, language) in [
        ("application/pdf,image/pwg-raster,image/urf", "urf"),
        ("application/pdf,image/pwg-raster", "pwg"),
        ("application/pdf", "pdf"),
        ("application/postscript", "ps"),
    ] {
        let folder = folder_with(&two_pages());
        let mut command = isolated(&folder, &format!("{WITH_PRINTER} {PRINT} --json"));
        let report: Value =
            serde_json::from_slice(&command.env("IPP_FORMATS", formats).succeeds()).unwrap();
        assert_eq!((&report["language"], &report["confirmed"]), (&json!(language), &json!(true)));
        assert_all_printed(&spooled(folder.path().join("spool")), &two_pages(), LETTER);
    }
}

#[test]
fn a_printer_with_one_side_prints_on_that_and_says_so() {
    let folder = folder_with(&[letter()]);
    let script = format!("{WITH_PRINTER} {PRINT} --duplex --copies 2 --paper a4");
    assert!(isolated(&folder, &script).messages(0).contains("cannot print on both sides"));
    assert_all_printed(&spooled(folder.path().join("spool")), &[letter(), letter()], A4);
}

#[test]
fn a_wrong_path_and_a_wrong_port_each_get_their_message() {
    let folder = folder_with(&[letter()]);
    let message = isolated(&folder, &format!("{WITH_PRINTER} {PRINT}er")).messages(1);
    assert!(message.contains("no such printer") && message.contains("check the path"), "{message}");
    let message = isolated(&folder, PRINT).messages(1);
    assert!(message.contains("ipp://127.0.0.1:8631/ipp/print: cannot connect"), "{message}");
}

#[test]
fn a_cups_queue_is_listed_and_prints_at_true_size() {
    let folder = folder_with(&[letter()]);
    let session = r#"
        "$FAXWRIGHT" devices >devices
        "$FAXWRIGHT" print in.pbm --printer cups:Büro --paper a4
        "$FAXWRIGHT" print in.pbm --printer cups:Attic 2>absent || true
        cupsdisable Büro
        "$FAXWRIGHT" print in.pbm --printer cups:Büro --print-timeout 5 2>paused || true
        cancel -a Büro
        "$FAXWRIGHT" print in.pbm --printer cups:Büro 2>stopped &
        timeout 100 sh -c 'until lpstat -o | grep -q .; do sleep 0.1; done'
        kill -INT $!; wait $! || true
        lpstat -o >queue
        cupsreject Büro
        "$FAXWRIGHT" print in.pbm --printer cups:Büro 2>rejected || echo $? >>rejected"#;
    let script = format!(r#"{WITH_PRINTER} "$HERE/with-cups" Büro bash -ec "$SESSION""#);
    let mut command = isolated(&folder, &script);
    let said =
        text(&command.env("SESSION", session).env("IPP_FORMATS", "image/pwg-raster").succeeds());
    assert!(said.contains("printed on cups:Büro (PDF"), "{said}");

    let sheets = spooled(folder.path().join("spool"));
    assert_all_printed(&sheets, &[letter()], A4);
    assert!(assert_printed(&sheets[0], &letter()) > 0.998);
    let file = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    for (name, expected) in [
        ("devices", "cups:Büro"),
        ("absent", "cups:Attic: there is no such printer"),
        ("paused", "has not finished it: paused"),
        ("stopped", "printing was stopped"),
        ("rejected", "not ready: not accepting jobs"),
        ("rejected", "\n75\n"),
    ] {
        assert!(file(name).contains(expected), "{}", file(name));
    }
    assert_eq!(file("queue"), "", "the interrupted job was left in the queue");
}

#[test]
fn printers_without_grey_get_rgb_with_the_back_turned_their_way() {
    let keyword = |name: &str, value: &str| {
        let head = [0x44, 0, name.len() as u8];
        [&head, name.as_bytes(), &[0, value.len() as u8], value.as_bytes()].concat()
    };
    let pwg = [
        keyword("document-format-supported", "image/pwg-raster"),
        keyword("pwg-raster-document-type-supported", "srgb_8"),
        keyword("pwg-raster-document-sheet-back", "flipped"),
        b"\x32\0\x28pwg-raster-document-resolution-supported\0\x09\0\0\x01\x2C\0\0\x01\x2C\x03"
            .into(),
    ];
    let apple = [
        keyword("document-format-supported", "image/urf"),
        keyword("urf-supported", "SRGB24"),
        keyword("", "RS300"),
        keyword("", "DM3"),
    ];
    for (attributes, back) in [(pwg, Orientation::Flip), (apple, Orientation::HalfTurn)] {
        let folder = folder_with(&two_pages());
        let sides = keyword("sides-supported", "two-sided-long-edge");
        let reply = [&[2, 0, 0, 0, 0, 0, 0, 1, 4][..], &attributes.concat(), &sides, &[3]].concat();
        fs::write(folder.path().join("reply"), reply).unwrap();
        let script =
            format!(r#""$HERE/with-canned-printer" reply spool {PRINT} --duplex --paper a4"#);
        isolated(&folder, &script).succeeds();
        let mut sheets = spooled(folder.path().join("spool"));
        sheets[1] = sheets[1].clone().oriented(back).unwrap();
        assert_all_printed(&sheets, &two_pages(), A4);
    }
}

#[test]
#[ignore = "needs the replies of real printers, in $SHARED/devices"]
fn shared_real_printers_get_the_raster_that_they_ask_for() {
    use Orientation::{HalfTurn, Upright};
    let devices = Path::new(&std::env::var_os("SHARED").unwrap()).join("devices");
    for (file, dpi, bits, paper, margin, back) in [
        ("brother-mfcj5320dw-printer-attributes.bin", 300, 8, A4, 3.0, HalfTurn),
        ("epsonxp6000-printer-attributes.bin", 360, 8, LETTER, 3.0, HalfTurn),
        ("Kyocera-ECOSYS-M2040dn-Printer-Attributes.ipp", 600, 1, A4, 4.0, Upright),
    ] {
        let folder = folder_with(&two_pages());
        let script = format!(
            r#""$HERE/with-canned-printer" "$REPLY" spool {PRINT} --duplex --language pwg"#
        );
        isolated(&folder, &script).env("REPLY", devices.join(file)).succeeds();

        let job = fs::read(folder.path().join("spool/1-job.ras")).unwrap();
        let field = |offset: usize| u32::from_be_bytes(*job[4 + offset..].first_chunk().unwrap());
        assert_eq!((field(276), field(388), field(272)), (dpi, bits, 1), "{file}");
        let mut sheets = spooled(folder.path().join("spool"));
        sheets[1] = sheets[1].clone().oriented(back).unwrap();
        assert_all_printed(&sheets, &two_pages(), paper);
        let found = Ink::of(&sheets[1]).margin();
        assert!((found - margin).abs() < 0.2, "{file}: a margin of {found} mm");
    }
}

#[test]
#[ignore = "needs the replies of real printers, in $SHARED/devices"]
fn shared_real_printers_get_apple_raster_unless_told_otherwise() {
    use Orientation::{HalfTurn, Upright};
    let devices = Path::new(&std::env::var_os("SHARED").unwrap()).join("devices");
    for (file, dpi, paper, back) in [
        // It says DM4 here, although its PWG raster is "Rotated".
        ("brother-mfcj5320dw-printer-attributes.bin", 300, A4, Upright),
        ("epsonxp6000-printer-attributes.bin", 360, LETTER, HalfTurn),
        ("Kyocera-ECOSYS-M2040dn-Printer-Attributes.ipp", 600, A4, Upright),
    ] {
        let folder = folder_with(&two_pages());
        let script = format!(r#""$HERE/with-canned-printer" "$REPLY" spool {PRINT} --duplex"#);
        let said = text(&isolated(&folder, &script).env("REPLY", devices.join(file)).succeeds());
        assert!(said.contains(&format!("(Apple raster, {dpi} dpi)")), "{file}: {said}");
        let mut sheets = spooled(folder.path().join("spool"));
        sheets[1] = sheets[1].clone().oriented(back).unwrap();
        assert_all_printed(&sheets, &two_pages(), paper);
    }
}
