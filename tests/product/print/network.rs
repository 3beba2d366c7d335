//! Printers that are reached by their own address: TLS, passwords, languages and refusals.

use std::fs;
use std::process::Command;

use tempfile::TempDir;

use super::printer::{PRINT_JOB, all_is_well, attribute, http, ipp, keywords, number, pwg_printer};
use super::{assert_says, find, folder};
use crate::scan::device::{Asked, Device, answer};
use crate::support::{Run, faxwright};

const VALIDATE_JOB: u8 = 0x04;
const GET_JOBS: u8 = 0x0A;

fn operation(asked: &Asked) -> u8 {
    asked.body.get(3).copied().unwrap_or_default()
}

fn jobs(printer: &Device) -> Vec<Asked> {
    printer.asked().into_iter().filter(|asked| operation(asked) == PRINT_JOB).collect()
}

/// The value of a request's attribute.
fn value<'a>(asked: &'a Asked, name: &str) -> &'a [u8] {
    let rest = &asked.body[find(&asked.body, name.as_bytes()).unwrap() + name.len()..];
    &rest[2..][..rest[1].into()]
}

fn print(folder: &TempDir, printer: &str, flags: &str) -> Command {
    let mut command = faxwright(folder, &format!("print in.pbm --printer {printer} {flags}"));
    command.env("XDG_STATE_HOME", folder.path()).env("USER", "ann");
    command
}

/// The attributes of a printer of both rasters, which has finished job 7.
fn two_rasters(urf: &str) -> Vec<u8> {
    let attributes = [
        keywords("document-format-supported", "image/pwg-raster image/urf"),
        keywords("urf-supported", urf),
        pwg_printer(100, "black_1"),
        keywords("sides-supported", "one-sided two-sided-long-edge"),
        number("operations-supported", VALIDATE_JOB.into()),
        number("job-id", 7),
        number("job-state", 9),
    ];
    ipp(0, &attributes)
}

#[test]
fn prints_over_ipps_and_turns_to_it_on_426() {
    for scheme in ["ipps", "ipp"] {
        let printer =
            Device::start(|asked| if asked.over_tls { all_is_well() } else { http(426, b"") });
        print(&folder(), &printer.url(scheme), "--copies 40").succeeds();
        let [job] = &jobs(&printer)[..] else { panic!("not one job") };
        assert!(job.over_tls && value(job, "printer-uri").starts_with(b"ipps://"));
        assert_eq!(super::pwg_field(&job.body, 276).len(), 80);
    }
}

#[test]
fn apple_raster_goes_first_and_in_grey_however_that_is_spelt() {
    for (urf, bits) in [
        ("SRGB24 W8 RS100", 8),
        ("SRGB24 W8-16 RS100", 8),
        ("w8,rs100", 8),
        ("SRGB24-48 DEVW8 RS100", 24),
    ] {
        let printer = Device::start(move |_| two_rasters(urf));
        print(&folder(), &printer.url("ipp"), "").succeeds();
        let job = jobs(&printer).remove(0).body;
        assert_eq!(job[find(&job, b"UNIRAST\0").unwrap() + 12], bits, "{urf}");
    }
}

#[test]
fn the_language_flag_chooses_among_those_that_the_printer_reads() {
    let (folder, printer) = (folder(), Device::start(|_| two_rasters("W8 RS100")));
    print(&folder, &printer.url("ipp"), "--language pwg").succeeds();
    let messages = print(&folder, &printer.url("ipp"), "--language pdf").messages(1);
    assert_says(&messages, "does not read PDF (it offers image/pwg-raster, image/urf)");
    let [job] = &jobs(&printer)[..] else { panic!("not one job") };
    assert!(
        value(job, "document-format") == b"image/pwg-raster" && find(&job.body, b"RaS2").is_some()
    );
}

#[test]
fn what_validate_job_turns_down_is_left_out_of_the_job() {
    let printer = Device::start(|asked| match operation(asked) {
        VALIDATE_JOB if value(asked, "document-format") == b"image/urf" => ipp(0x040A, &[]),
        VALIDATE_JOB => ipp(1, &[vec![5], keywords("sides", "two-sided-long-edge")]),
        _ => two_rasters("W8 RS100"),
    });
    let messages = print(&folder(), &printer.url("ipp"), "--duplex").messages(0);
    assert_says(&messages, "cannot print on both sides");
    assert_eq!(super::pwg_field(&jobs(&printer)[0].body, 272), [0, 0]);
}

#[test]
fn not_possible_means_busy_and_an_odd_user_name_is_made_plain() {
    let mut is_busy = true;
    let printer = Device::start(move |asked| match operation(asked) {
        _ if value(asked, "requesting-user-name").contains(&b'\\') => ipp(0x0400, &[]),
        PRINT_JOB if std::mem::take(&mut is_busy) => ipp(0x0404, &[]),
        _ => all_is_well(),
    });
    print(&folder(), &printer.url("ipp"), "").env("USER", "CORP\\ann").succeeds();
    let [_, job] = &jobs(&printer)[..] else { panic!("not two tries") };
    assert_eq!((value(job, "requesting-user-name"), job.body[0]), (&b"ann"[..], 2));
}

#[test]
fn a_job_that_was_taken_in_spite_of_a_refusal_is_not_sent_again() {
    for (refusal, listed_as) in [
        (ipp(0x0507, &[number("job-id", 7)]), "never"),
        (ipp(0x0404, &[]), "not-completed"),
        (http(503, b""), "completed"),
    ] {
        let mut name = Vec::new();
        let printer = Device::start(move |asked| match operation(asked) {
            PRINT_JOB => {
                name = value(asked, "job-name").into();
                refusal.clone()
            }
            GET_JOBS if value(asked, "which-jobs") == listed_as.as_bytes() => {
                let earlier =
                    [number("job-id", 6), attribute(0x42, "job-name", b"in.pbm"), vec![2]];
                ipp(0, &[earlier.concat(), number("job-id", 7), attribute(0x42, "job-name", &name)])
            }
            _ => all_is_well(),
        });
        let report = print(&folder(), &printer.url("ipp"), "--json").succeeds();
        assert!(jobs(&printer).len() == 1 && find(&report, br#""job":7"#).is_some(), "{listed_as}");
    }
}

#[test]
fn see_other_in_answer_to_a_job_does_not_make_a_second_one() {
    let printer = Device::start(|asked| match operation(asked) {
        PRINT_JOB => answer(303, "Location: /jobs/7", b""),
        _ => all_is_well(),
    });
    assert_says(&print(&folder(), &printer.url("ipp"), "").messages(1), "HTTP status 303");
    assert_eq!(jobs(&printer).len(), 1);
}

#[test]
fn gets_past_ipp_1_0_a_false_internal_error_and_a_full_spool() {
    let mut questions = 0;
    let printer = Device::start(move |asked| match operation(asked) {
        _ if asked.body[..2] != [1, 0] => ipp(0x0400, &[]),
        super::printer::GET_PRINTER => {
            questions += 1;
            let reason = if questions == 2 { "spool-area-full-report" } else { "none" };
            ipp(0x0500, &[pwg_printer(100, "black_1"), keywords("printer-state-reasons", reason)])
        }
        PRINT_JOB if questions < 3 => ipp(0x0500, &[]),
        _ => all_is_well(),
    });
    assert_says(&print(&folder(), &printer.url("ipp"), "").messages(0), "no room for another job");
}

#[test]
fn the_password_comes_from_the_variable_or_a_file_and_only_when_asked_for() {
    // ann:sesame
    let printer = Device::start(|asked| match (operation(asked), asked.header("Authorization")) {
        (PRINT_JOB, login) if login != Some("Basic YW5uOnNlc2FtZQ==") => {
            answer(401, "WWW-Authenticate: Basic realm=\"printer\"", b"")
        }
        _ => all_is_well(),
    });
    let (folder, url) = (folder(), printer.url("ipps"));
    fs::write(folder.path().join("secret"), "sesame\r\n").unwrap();
    let with = |password, flags| {
        let mut command = print(&folder, &url, flags);
        command.env("FAXWRIGHT_PRINTER_PASSWORD", password);
        command
    };
    with("sesame", "").succeeds();
    assert_eq!(printer.asked()[0].header("Authorization"), None);
    with("stale", "--printer-password-file secret --printer-user ann").env("USER", "x").succeeds();
    assert_says(&with("", "").messages(1), "FAXWRIGHT_PRINTER_PASSWORD");
    assert_says(&with("", "--printer-password-file lost").messages(1), "password from lost");
    let before = jobs(&printer).len();
    let messages = with("barley", "").messages(1);
    assert_says(&messages, "refused the user name or the password");
    assert!(!messages.contains("barley") && jobs(&printer).len() == before + 2);
}

#[test]
fn answers_a_digest_challenge_afresh_when_its_nonce_has_gone_stale() {
    let mut nonce = 1;
    let printer = Device::start(move |asked| {
        if asked
            .header("Authorization")
            .is_some_and(|it| it.contains(&format!("nonce=\"n{nonce}\"")))
        {
            nonce += 1;
            return all_is_well();
        }
        answer(401, &format!("WWW-Authenticate: Digest realm=\"r\", nonce=\"n{nonce}\""), b"")
    });
    print(&folder(), &printer.url("ipp"), "")
        .env("FAXWRIGHT_PRINTER_PASSWORD", "sesame")
        .succeeds();
    let last = printer.asked().pop().unwrap();
    let login = last.header("Authorization").unwrap();
    assert!(
        login.contains(r#"username="ann""#) && login.contains(r#"uri="/ipp/print""#),
        "{login}"
    );
}

#[test]
fn a_job_that_may_have_been_taken_before_a_lasting_503_invites_no_second_one() {
    let printer = Device::start(|asked| match operation(asked) {
        PRINT_JOB | GET_JOBS => http(503, b""),
        _ => all_is_well(),
    });
    let message = print(&folder(), &printer.url("ipp"), "--print-timeout 2").messages(1);
    assert_says(&message, "may or may not have the job");
    assert_eq!(jobs(&printer).len(), 1);
}
