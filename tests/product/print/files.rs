//! `print -o`, and the flags.

use std::fs;

use faxwright::station::Stop;
use faxwright::station::print::{Job, Language, PrintError, PrintOptions};
use faxwright::{Page, Resolution};

use super::{assert_says, folder, pwg_field};
use crate::support::{Run, faxwright};

#[test]
fn the_language_goes_by_the_flag_and_then_by_the_extension() {
    let folder = folder();
    for (arguments, file, start) in [
        ("-o a.PWG", "a.PWG", "RaS2"),
        ("-o a.urf", "a.urf", "UNIRAST"),
        ("-o a.ps", "a.ps", "%!PS"),
        ("-o a.pdf", "a.pdf", "%PDF"),
        ("-o b.ps --language pcl", "b.ps", "\x1bE"),
    ] {
        faxwright(&folder, &format!("print in.pbm {arguments}")).succeeds();
        assert!(
            fs::read(folder.path().join(file)).unwrap().starts_with(start.as_bytes()),
            "{file}"
        );
    }
}

#[test]
fn a_language_that_is_set_for_the_printer_yields_to_the_extension() {
    let folder = folder();
    for (file, start) in [("a.ps", "%!PS"), ("a.job", "RaS2")] {
        let mut command = faxwright(&folder, &format!("print in.pbm -o {file}"));
        command.env("FAXWRIGHT_LANGUAGE", "pwg").succeeds();
        assert!(fs::read(folder.path().join(file)).unwrap().starts_with(start.as_bytes()));
    }
}

#[test]
fn the_paper_goes_by_the_flag_and_then_by_the_locale() {
    let folder = folder();
    for (locale, flag, points) in [
        ("en_US.UTF-8", "", 792),
        ("de_DE@euro", "", 842),
        ("C", "", 842),
        ("en_US", "--paper a4", 842),
    ] {
        let mut command = faxwright(&folder, &format!("print in.pbm -o - --language pwg {flag}"));
        assert_eq!(
            pwg_field(&command.env("LC_ALL", locale).succeeds(), 356),
            [points; 2],
            "{locale}"
        );
    }
}

#[test]
fn wrong_usage_is_explained() {
    let folder = folder();
    for (arguments, cause) in [
        ("-o job.txt", "add --language"),
        ("-o a.ps --copies 0", "--copies"),
        ("-o a.ps --paper a5", "a4, letter or legal"),
        ("-o a.ps --printer lpd://laser", "cups:QUEUE"),
        ("-o - --language ps --json", "standard output"),
    ] {
        assert_says(&faxwright(&folder, &format!("print in.pbm {arguments}")).messages(2), cause);
    }
}

#[test]
fn the_job_never_replaces_its_input() {
    let folder = folder();
    let before = fs::read(folder.path().join("in.pbm")).unwrap();
    assert_says(&faxwright(&folder, "print in.pbm -o in.pbm --language ps").messages(1), "in.pbm");
    assert_eq!(fs::read(folder.path().join("in.pbm")).unwrap(), before);
}

#[test]
fn an_empty_an_endless_and_a_stopped_job_leave_no_file() {
    let (folder, stop) = (folder(), Stop::default());
    let path = folder.path().join("job");
    let save = |job: &Job| job.save(&path, &[], Language::Pcl, &PrintOptions::default(), &stop);
    let mut job = Job::new("test").unwrap();
    assert!(matches!(save(&job), Err(PrintError::Empty)));

    job.add(&Page::blank(8, 8, Resolution::FINE).unwrap()).unwrap();
    stop.request();
    assert!(matches!(save(&job), Err(PrintError::Stopped)));

    let an_inch_a_row = Resolution::new(204, 1).unwrap();
    job.add(&Page::from_packed(8, 5000, an_inch_a_row, vec![1; 5000]).unwrap()).unwrap();
    assert!(matches!(save(&job), Err(PrintError::TooLong { page: 2, .. })));
    assert!(!path.exists());
}
