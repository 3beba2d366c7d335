//! What is sent follows from what the printer says of itself.

use super::printer::{PRINT_JOB, Printer, ipp, keywords, number, pwg_printer};
use super::{assert_says, find, pwg_field};
use crate::support::Run;

fn printer_with(attributes: &[Vec<u8>]) -> Printer {
    let reply = ipp(0, &[attributes.concat(), number("job-id", 7), number("job-state", 9)]);
    Printer::start(move |_, _| reply.clone())
}

fn job_for(attributes: &[Vec<u8>], flags: &str) -> Vec<u8> {
    let printer = printer_with(attributes);
    printer.print(&format!("in.pbm {flags}")).succeeds();
    printer.received(PRINT_JOB).remove(0)
}

#[test]
fn takes_the_resolution_and_the_smallest_pixel_that_the_printer_offers() {
    for (types, bits) in [("srgb_8 sgray_8 black_1", 1), ("srgb_8 sgray_8", 8), ("srgb_8", 24)] {
        let job = job_for(&[pwg_printer(150, types)], "");
        assert_eq!((pwg_field(&job, 276), pwg_field(&job, 388)), (vec![150; 2], vec![bits; 2]));
    }
}

#[test]
fn sends_apple_raster_in_colour_to_a_printer_without_grey() {
    let attributes = [
        keywords("document-format-supported", "image/pwg-raster image/urf"),
        keywords("pwg-raster-document-type-supported", "cmyk_8"),
        keywords("urf-supported", "V1.4 SRGB24 RS100-200"),
    ];
    let job = job_for(&attributes, "");
    let header = &job[find(&job, b"UNIRAST\0").unwrap() + 12..];
    assert_eq!((&header[..3], &header[20..24]), (&[24, 1, 1][..], &200u32.to_be_bytes()[..]));
}

#[test]
fn turns_the_back_of_the_sheet_as_the_printer_needs() {
    for (rule, edge, across, down) in [
        ("normal", "long", 1, 1),
        ("normal", "short", 1, 1),
        ("flipped", "long", 1, -1),
        ("flipped", "short", -1, 1),
        ("rotated", "long", -1, -1),
        ("rotated", "short", 1, 1),
        ("manual-tumble", "long", 1, 1),
        ("manual-tumble", "short", -1, -1),
    ] {
        let attributes = [
            pwg_printer(100, "black_1"),
            keywords("sides-supported", "two-sided-long-edge two-sided-short-edge"),
            keywords("pwg-raster-document-sheet-back", rule),
        ];
        let job = job_for(&attributes, &format!("--duplex={edge}-edge"));
        assert_eq!(
            [456, 460].map(|field| pwg_field(&job, field)),
            [[1, across], [1, down]],
            "{rule}"
        );
        assert!(find(&job, &keywords("sides", &format!("two-sided-{edge}-edge"))).is_some());
    }
}

#[test]
fn prints_on_the_paper_that_is_loaded_and_forbids_scaling() {
    let attributes = [
        pwg_printer(100, "black_1"),
        keywords("media-default", "iso_a4_210x297mm"),
        keywords("media-ready", "na_index-4x6_4x6in na_legal_8.5x14in"),
        keywords("print-scaling-supported", "auto none"),
    ];
    let job = job_for(&attributes, "");
    assert_eq!(pwg_field(&job, 376), [1400; 2]);
    for (name, value) in [("media", "na_legal_8.5x14in"), ("print-scaling", "none")] {
        assert!(find(&job, &keywords(name, value)).is_some(), "{name}");
    }
}

#[test]
fn a_printer_that_lists_only_octet_stream_gets_the_language_in_its_device_id() {
    let attributes = [
        keywords("document-format-supported", "application/octet-stream"),
        keywords("printer-device-id", "CMD:PCL,POSTSCRIPT;"),
    ];
    for (flags, start) in [("", &b"%!PS"[..]), ("--language pcl", b"\x1bE")] {
        let job = job_for(&attributes, flags);
        assert!(find(&job, b"application/octet-stream").is_some() && find(&job, start).is_some());
    }
}

#[test]
fn paper_keeps_the_name_that_it_has_in_ipp_1_1() {
    let attributes = [
        pwg_printer(100, "black_1"),
        keywords("media-supported", "iso-a4 na-letter-white"),
        keywords("media-default", "na-letter-white"),
    ];
    for (flags, media) in [("", "na-letter-white"), ("--paper a4", "iso-a4")] {
        assert!(find(&job_for(&attributes, flags), &keywords("media", media)).is_some(), "{media}");
    }
}

#[test]
fn sends_nothing_that_the_printer_cannot_take() {
    let only_a4 = [pwg_printer(100, "black_1"), keywords("media-supported", "iso_a4_210x297mm")];
    let pcl_3 = [
        keywords("document-format-supported", "application/vnd.hp-PCL"),
        keywords("printer-device-id", "CMD:PCL3GUI,PCL3,PJL;"),
    ];
    for (attributes, cause) in [
        (&only_a4[..], "does not take legal paper"),
        (&[keywords("document-format-supported", "image/jpeg")], "it offers image/jpeg"),
        (&pcl_3, "reads no language"),
        (&[pwg_printer(4_000_000, "black_1")], "reads no language"),
    ] {
        let printer = printer_with(attributes);
        assert_says(&printer.print("in.pbm --paper legal").messages(1), cause);
        assert!(printer.received(PRINT_JOB).is_empty());
    }
}
