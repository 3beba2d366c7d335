//! `faxwright send`.

use std::path::PathBuf;
use std::time::Duration;

use faxwright::station::Stop;
use faxwright::station::call::{self, DialString, Fax, SendEvent, SendOptions, Transmission};
use serde_json::json;

use crate::failure::Failure;
use crate::flags::call::{CallFlags, FaxFlags, MailboxFlags, ModemFlags};
use crate::flags::scanner::ScannerFlags;
use crate::report::{call_json, note_step, report_lines};
use crate::scanning::{self, AllBlank};
use crate::{interrupt, terminal};

/// Dial a number and send documents, or pages from a scanner
#[derive(clap::Args)]
#[command(after_help = "\
Exits with 0 only if the far end confirmed every page, and with 75 if another try may succeed.

Examples:
  faxwright send 555-0100 letter.pdf --modem /dev/ttyACM0 --retries 3
  faxwright send '+49 (30) 123-456' letter.pdf --modem /dev/ttyACM0 --international-prefix 00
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

    /// Give the transmission report as JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    fax: FaxFlags,

    #[command(flatten)]
    modem: ModemFlags,

    #[command(flatten)]
    call: CallFlags,

    #[command(flatten)]
    mailbox: MailboxFlags,

    #[command(flatten)]
    scanner: ScannerFlags,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let number = args.modem.dial_string(&args.number)?;
    let scans =
        args.scanner.on_command_line() || args.inputs.is_empty() && args.scanner.name().is_some();
    if args.inputs.is_empty() && !scans && args.fax.header.cover().is_none() {
        let hint = "name the files after the number, or a scanner with --scanner";
        return Err(Failure::usage("there is nothing to send").with_hint(Some(hint)));
    }
    let mut options = SendOptions::new(args.modem.options(&args.call)?);
    options.call = args.call.options(args.fax.header.ident())?;
    options.call.ignore_rtn = args.ignore_rtn;
    args.mailbox.add_to(&mut options.call);
    (options.retries, options.retry_wait) = (args.retries, Duration::from_secs(args.retry_wait));

    // Until a device is in use, a signal may as well end the process.
    let mut fax = args.fax.read(&args.inputs)?;
    let stop = interrupt::stop_on_signal()?;
    let mut copy = SafetyCopy(None);
    if scans {
        let from_files = fax.pages();
        let add = &mut |page| Ok(fax.add(page)?);
        let scanned =
            scanning::scan(&args.scanner, args.fax.shape.options(), AllBlank::Refuse, &stop, add);
        if fax.pages() > from_files {
            copy = SafetyCopy::of(&mut fax);
        }
        scanned?;
    }
    args.fax.address(&mut fax, &args.number)?;

    let sent = send(&mut fax, &number, &options, &stop);
    if sent.result.is_ok() {
        copy.discard();
    }
    // The exit code tells of the fax: a script must not send it again for want of a report.
    if let Err(failure) = report(&sent, &args.number, &copy, args.json) {
        failure.report();
    }
    Ok(sent.result?)
}

fn send(fax: &mut Fax, number: &DialString, options: &SendOptions, stop: &Stop) -> Transmission {
    let (pages, wait) = (fax.pages(), options.retry_wait.as_secs());
    call::send(fax, number, options, stop, &mut |event| match event {
        SendEvent::Waiting { .. } => terminal::note("waiting for a call that is coming in"),
        SendEvent::Dialling { .. } => terminal::note(format_args!("dialling {number}")),
        SendEvent::Retrying { error, .. } => {
            terminal::warn(format_args!("{error}; trying again in {wait} s"))
        }
        step => note_step(&step, pages),
    })
}

fn report(sent: &Transmission, number: &str, copy: &SafetyCopy, json: bool) -> Result<(), Failure> {
    if json {
        let more = json!({
            "status": if sent.result.is_ok() { "sent" } else { "failed" },
            "number": number,
            "calls": sent.calls,
            "saved": copy.0.as_ref().map(|path| path.to_string_lossy()),
        });
        return terminal::say_json(&call_json(sent.facts(), more));
    }
    if sent.calls > 0 {
        let verdict = if sent.result.is_ok() { "Sent to" } else { "Not sent to" };
        terminal::say(format_args!("{verdict:<14}{number}"))?;
        report_lines(sent).iter().try_for_each(terminal::say)?;
    }
    Ok(())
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
