//! `faxwright send`.

use std::path::PathBuf;
use std::time::Duration;

use clap::ValueHint;
use faxwright::station::Stop;
use faxwright::station::call::{
    self, CallEvent, DialString, Fax, FaxError, ModemOptions, SendEvent, SendOptions, Transmission,
};
use faxwright::station::documents::Incomplete;
use jiff::Timestamp;

use crate::failure::Failure;
use crate::flags::call::{CallFlags, FaxFlags, MailboxFlags, draw};
use crate::flags::line::{LineFlags, Lines};
use crate::flags::scanner::ScannerFlags;
use crate::proof::{Proof, report_file};
use crate::report::{describe_success, note_step};
use crate::scanning::{self, AllBlank};
use crate::{interrupt, terminal};

/// So many pages take longer to draw than the modem does to answer, so it is checked first.
const LONG_DOCUMENT: usize = 4;

/// Dial a number and send documents, or pages from a scanner
#[derive(clap::Args)]
#[command(after_help = "\
Exits with 0 only if the far end confirmed every page, and with 75 if another try may succeed.

Examples:
  faxwright send 555-0100 letter.pdf --modem /dev/ttyACM0 --retries 3
  faxwright send '+49 (30) 123-456' letter.pdf --modem /dev/ttyACM0 --country US --report sent.pdf
  faxwright send 555-0100 letter.pdf --sip sip:5550199@sip.example.com
  faxwright send 555-0100 --scanner http://192.168.1.20:80/eSCL --modem /dev/ttyACM0")]
pub struct Args {
    /// The number, as you would write it; a comma is a pause
    number: String,

    /// Documents, pictures or fax files; - is standard input
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    /// Dial again this often if the line is busy, nobody answers or the call drops
    #[arg(long, value_name = "N", env = "FAXWRIGHT_RETRIES", default_value_t = 0)]
    retries: u32,

    /// The pause before dialling again
    #[arg(long, value_name = "SECONDS", env = "FAXWRIGHT_RETRY_WAIT")]
    #[arg(default_value_t = SendOptions::DEFAULT_RETRY_WAIT.as_secs())]
    retry_wait: u64,

    /// Count a page as sent although the far end rejects it, for machines that reject every page
    #[arg(long)]
    ignore_rtn: bool,

    /// Dial although part of a document could not be drawn
    #[arg(long)]
    allow_incomplete: bool,

    /// Also write the report as a PDF file, with the first page on it
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    report: Option<PathBuf>,

    /// Give the transmission report as JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    fax: FaxFlags,

    #[command(flatten)]
    lines: LineFlags,

    #[command(flatten)]
    call: CallFlags,

    #[command(flatten)]
    mailbox: MailboxFlags,

    #[command(flatten)]
    scanner: ScannerFlags,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let number = args.lines.dial_string(&args.number)?;
    let scans = args.scanner.device.on_command_line()
        || args.inputs.is_empty() && args.scanner.device.name().is_some();
    if args.inputs.is_empty() && !scans && !args.fax.header.is_cover_typed() {
        let hint = "name the files after the number, or a scanner with --scanner";
        return Err(Failure::usage("there is nothing to send").with_hint(Some(hint)));
    }
    let Lines { modems, sip } = args.lines.to_dial(&args.call)?;
    let mut options = SendOptions::new(modems);
    options.sip = sip;
    options.call = args.call.options(args.fax.header.ident())?;
    options.call.ignore_rtn = args.ignore_rtn;
    args.mailbox.add_to(&mut options.call);
    (options.retries, options.retry_wait) = (args.retries, Duration::from_secs(args.retry_wait));

    let report_file =
        args.report.as_ref().map(|path| report_file(path, &args.inputs)).transpose()?;

    // Until a call or a scan is under way, a signal may as well end the process.
    let incomplete = if args.allow_incomplete { Incomplete::Allow } else { Incomplete::Refuse };
    let pages = args.fax.open(&args.inputs, incomplete)?;
    if pages.len() >= LONG_DOCUMENT && options.sip.is_none() {
        check_modems(&options.modems)?;
    }
    let mut fax = draw(pages)?;
    let stop = interrupt::stop_on_signal()?;
    let mut copy = SafetyCopy(None);
    let from_files = fax.pages();
    if scans {
        let add = &mut |page| Ok(fax.add(page)?);
        let scanned =
            scanning::scan(&args.scanner, args.fax.shape.options(), AllBlank::Refuse, &stop, add);
        if fax.pages() > from_files {
            copy = SafetyCopy::of(&mut fax);
        }
        scanned?;
    }
    let scanned_pages = fax.pages() - from_files;
    // Pasted digits of another script might not be in the fonts.
    let shown = if args.number.is_ascii() { args.number.trim().into() } else { number.to_string() };
    args.fax.address(&mut fax, &shown)?;

    let (sent, started) = send(&mut fax, &number, &options, &stop);
    if sent.result.is_ok() {
        copy.discard();
    }
    let proof = Proof {
        sent: &sent,
        number: &args.number,
        dialled: &number,
        documents: &args.inputs,
        scanned_pages,
        started,
        ended: Timestamp::now(),
    };
    // The exit code tells of the fax: a script must not send it again for want of a report.
    let kept = report_file.filter(|_| sent.calls > 0).and_then(|file| {
        let lost =
            |why: &Failure| terminal::warn(format_args!("no report is kept: {}", why.message));
        proof.write(&fax, file).inspect_err(lost).ok()
    });
    let said = if args.json {
        let mut report = proof.to_json();
        report["saved"] = copy.0.as_ref().map(|path| path.to_string_lossy()).into();
        report["report"] = kept.as_ref().map(|path| path.to_string_lossy()).into();
        terminal::say_json(&report)
    } else if sent.calls > 0 {
        proof.say()
    } else {
        Ok(())
    };
    said.err().iter().for_each(Failure::report);
    Ok(sent.result?)
}

/// Fails if none of the modems works. One that is only in use may be free by the time it is needed.
fn check_modems(modems: &[ModemOptions]) -> Result<(), FaxError> {
    let mut failure = FaxError::NoModem;
    for modem in modems {
        match call::probe(modem, &Stop::default()) {
            Err(error) if !error.is_worth_retrying() => failure = error,
            _ => return Ok(()),
        }
    }
    Err(failure)
}

/// Also says when the number was first dialled.
fn send(
    fax: &mut Fax,
    number: &DialString,
    options: &SendOptions,
    stop: &Stop,
) -> (Transmission, Option<Timestamp>) {
    let (pages, wait, mut started) = (fax.pages(), options.retry_wait.as_secs(), None);
    let (mut ident, mut confirmers) = (String::new(), Vec::new());
    let sent = call::send(fax, number, options, stop, &mut |event| match event {
        SendEvent::Waiting { .. } => terminal::note("waiting for a call that is coming in"),
        SendEvent::Dialling { .. } => {
            started.get_or_insert_with(Timestamp::now);
            terminal::note(format_args!("dialling {number}"));
        }
        SendEvent::Retrying { error, .. } => {
            terminal::warn(format_args!("{error}; trying again in {wait} s"))
        }
        step => {
            match &step {
                SendEvent::Call(CallEvent::Connected { remote_ident, .. }) => {
                    ident = format!("{:?}", remote_ident.as_str());
                }
                SendEvent::Call(CallEvent::PageConfirmed { .. }) => confirmers.push(ident.clone()),
                _ => {}
            }
            note_step(&step, pages);
        }
    });
    confirmers.dedup();
    if confirmers.len() > 1 {
        terminal::warn(format_args!(
            "the pages went to more than one machine: {}",
            confirmers.join(", then ")
        ));
    }
    if sent.report.pages_rejected > 0 {
        terminal::warn(describe_success(sent.report.pages_rejected as u64));
    }
    (sent, started)
}

/// Scanned pages, saved before dialling so that nothing can lose them. However the command ends,
/// it says where they are unless they have been sent.
struct SafetyCopy(Option<PathBuf>);

impl SafetyCopy {
    fn of(fax: &mut Fax) -> Self {
        let here = std::env::current_dir().unwrap_or_default();
        let saved = fax.save_in(&here).or_else(|_| fax.save_in(&std::env::temp_dir()));
        Self(saved.map_err(|why| terminal::warn(format_args!("the scan is not saved: {why}"))).ok())
    }

    fn discard(&mut self) {
        self.0.take_if(|path| std::fs::remove_file(path).is_ok());
    }
}

impl Drop for SafetyCopy {
    fn drop(&mut self) {
        if let Some(path) = &self.0 {
            terminal::note(format_args!("the scan is saved as {}", path.display()));
        }
    }
}
