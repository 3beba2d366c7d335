//! What particular eSCL scanners do.

use faxwright::{Orientation, Page};
use tempfile::tempdir;

use super::device::{Asked, Device, answer};
use super::{alone, capabilities_of, two_pages};
use crate::support::{Run, blotted_page, project, read_pbm, to_pbm};

/// A feeder whose jobs end after so many images.
pub struct Feeder {
    model: &'static str,
    images: Vec<Vec<u8>>,
    per_job: usize,
    left_in_job: usize,
    /// Its `AdfState` with paper, and without.
    states: [&'static str; 2],
}

impl Feeder {
    pub fn new(model: &'static str, pages: &[Page]) -> Self {
        let images = pages.chunks(1).map(to_pbm).collect();
        Self { model, images, per_job: usize::MAX, left_in_job: 0, states: ["Loaded", "Empty"] }
    }

    pub fn answer(&mut self, asked: &Asked) -> Vec<u8> {
        let is_over = self.left_in_job == 0 || self.images.is_empty();
        match asked.line.rsplit('/').next().unwrap() {
            "ScannerCapabilities" => answer(200, "", &capabilities_of(self.model)),
            "ScannerStatus" => {
                let feeder = self.states[usize::from(self.images.is_empty())];
                let job = if is_over { "Completed" } else { "Processing" };
                let xml = format!(
                    "<ScannerStatus><AdfState>ScannerAdf{feeder}</AdfState><JobInfo><JobUri>/job\
                     </JobUri><JobState>{job}</JobState></JobInfo></ScannerStatus>"
                );
                answer(200, "", xml.as_bytes())
            }
            "ScanJobs" if self.images.is_empty() => answer(409, "", b""),
            "ScanJobs" => {
                self.left_in_job = self.per_job;
                answer(201, "Location: /job", b"")
            }
            "NextDocument" if is_over => answer(404, "", b""),
            "NextDocument" => {
                self.left_in_job -= 1;
                answer(200, "", &self.images.remove(0))
            }
            _ => answer(200, "", b""),
        }
    }

    pub fn start(mut self) -> Device {
        Device::start(move |asked| self.answer(asked))
    }
}

/// The pages that were kept, and the messages.
#[track_caller]
pub fn scan(scanner: &str, flags: &str, code: i32) -> (Vec<Page>, String) {
    let dir = tempdir().unwrap();
    let source = if flags.contains("--source") { "" } else { "--source feeder" };
    let arguments = format!("scan --scanner {scanner} {source} {flags} -o out.pbm");
    let (messages, out) =
        (alone(dir.path(), &arguments).messages(code), dir.path().join("out.pbm"));
    (if out.exists() { read_pbm(out) } else { Vec::new() }, messages)
}

#[test]
fn a_scanner_that_ends_its_job_early_is_given_more_jobs_until_the_feeder_is_empty() {
    let pages = [1, 2, 3, 4].map(|seed| blotted_page(1728, 300, seed));
    for (model, state, per_job, source) in [
        ("EPSON WF-2930 Series", "Processing", 1, "feeder"),
        ("Acme", "Processing", 2, "duplex"),
        ("Acme", "Loaded", 3, "feeder"),
    ] {
        let feeder = Feeder { per_job, states: [state, "Empty"], ..Feeder::new(model, &pages) };
        let device = feeder.start();
        let (scanned, messages) = scan(&device.url("http"), &format!("--source {source}"), 0);
        assert!(scanned == pages && !messages.contains("warning"), "{model}: {messages}");
        assert_eq!([device.count("POST"), device.count("DELETE")], [4usize.div_ceil(per_job); 2]);
    }
}

#[test]
fn a_feeder_that_claims_paper_and_gives_none_is_judged_by_its_model() {
    for (model, state, code, message) in [
        ("Acme", "Loaded", 0, "after page 2, but the feeder still reports paper"),
        ("EPSON WF-2930 Series", "Processing", 1, "stopped with sheets left in the feeder"),
        ("Kyocera ECOSYS M2040dn", "Processing", 0, "scanned 2 pages"),
    ] {
        let device = Feeder { states: [state; 2], ..Feeder::new(model, &two_pages()) }.start();
        let (scanned, messages) = scan(&device.url("http"), "", code);
        assert!(scanned == two_pages() && messages.contains(message), "{messages}");
        assert_eq!(messages.contains("warning"), model == "Acme", "{messages}");
    }
}

#[test]
fn a_jpeg_that_gives_its_height_at_the_end_is_the_same_page_as_its_twin() {
    let picture = image::open(project("samples/letter.png")).unwrap().into_luma8();
    let mut twin = Vec::new();
    image::codecs::jpeg::JpegEncoder::new(&mut twin).encode_image(&picture).unwrap();
    let scan_of = |jpeg: Vec<u8>| {
        scan(&Feeder { images: vec![jpeg], ..Feeder::new("HP", &[]) }.start().url("http"), "", 0).0
    };
    let expected = scan_of(twin.clone());
    assert!(!expected[0].is_blank());
    let at = twin.windows(2).position(|marker| marker == b"\xff\xc0").unwrap() + 5;
    for stated in [[0xff; 2], [0; 2]] {
        let (rows, end) = twin[at + 2..].split_last_chunk::<2>().unwrap();
        let late = [&twin[..at], &stated, rows, b"\xff\xdc\0\x04", &twin[at..at + 2], end].concat();
        assert!(scan_of(late) == expected, "{stated:?}");
    }
}

#[test]
fn a_job_is_created_although_the_scanner_hangs_up_after_the_headers() {
    for framing in ["Content-Length: 9", "Transfer-Encoding: chunked"] {
        let mut feeder = Feeder::new("Kyocera", &two_pages());
        let device = Device::start(move |asked| match feeder.answer(asked) {
            _ if asked.line.starts_with("POST") => {
                format!("HTTP/1.1 201 Created\r\nLocation: /job\r\n{framing}\r\n\r\n").into()
            }
            usual => usual,
        });
        assert!(scan(&device.url("https"), "", 0).0 == two_pages());
    }
}

#[test]
fn backs_that_come_upside_down_are_turned_by_the_model_or_the_flag() {
    let upright = [1, 2, 3, 4].map(|seed| blotted_page(1728, 300, seed));
    let mut fed = upright.clone();
    for back in [1, 3] {
        fed[back] = fed[back].clone().oriented(Orientation::HalfTurn).unwrap();
    }
    for (model, flags, expected) in [
        ("EPSON XP-7100 Series", "--source duplex", &upright),
        ("EPSON XP-7100 Series", "--source duplex --rotate-backs=false", &fed),
        ("EPSON XP-7100 Series", "--source feeder", &fed),
        ("Acme", "--source duplex --rotate-backs", &upright),
    ] {
        let device = Feeder::new(model, &fed).start();
        assert!(scan(&device.url("http"), flags, 0).0 == expected, "{model} {flags}");
    }
}

#[test]
fn each_model_in_the_table_is_asked_in_its_own_way() {
    let requests_to = |model, pages: &[Page], flags, code| {
        let device = Feeder::new(model, pages).start();
        scan(&device.url("http"), flags, code);
        device
    };
    assert_eq!(requests_to("Xerox B215", &two_pages(), "", 0).count("DELETE"), 0);
    assert_eq!(requests_to("MF410 Series", &[], "", 1).count("POST"), 0);
    assert!(requests_to("RICOH", &two_pages(), "", 0).asked()[2].line.ends_with("ScannerStatus"));
    let job = requests_to("HP LaserJet MFP M630", &two_pages(), "", 0).asked().remove(1);
    assert_eq!(job.header("Host"), Some("localhost"));
    let canon = requests_to(
        "Canon iR2625/2630",
        &two_pages(),
        "--source flatbed --resolution superfine",
        0,
    );
    assert!(String::from_utf8_lossy(&canon.asked()[1].body).contains("XResolution>200<"));
}
