//! `faxwright receive`.

use std::path::PathBuf;

use faxwright::station::call::{self, Calls, FaxError, ReceiveEvent, ReceiveOptions, ReceivedFax};
use serde_json::json;

use crate::failure::Failure;
use crate::flags::call::{CallFlags, MailboxFlags};
use crate::flags::compose::IdentFlag;
use crate::flags::inbox::InboxFlags;
use crate::flags::line::{LineFlags, Lines};
use crate::report::{REGISTERED, call_json, describe_step, describe_stranger};
use crate::{interrupt, terminal};

/// Answer calls and store each fax as a TIFF file
#[derive(clap::Args)]
#[command(mut_group("mailbox", |flags| flags.requires("poll")))]
#[command(after_help = "\
Prints the path of each fax that it stores. One that broke off is named *.incomplete.tif.
Between calls the modem is free for `faxwright send`, and for any program that takes its lock.

Examples:
  faxwright receive --modem /dev/ttyACM0 --dir inbox --pdf
  faxwright receive --sip sip:5550199@sip.example.com --dir inbox
  faxwright receive --modem /dev/ttyACM0 --dir inbox --exec 'cp \"$FAX_FILE\" /srv/archive'")]
pub struct Args {
    /// The folder for received faxes; it is made if need be
    #[arg(long, env = "FAXWRIGHT_DIR")]
    dir: Option<PathBuf>,

    /// Stop after one call
    #[arg(long)]
    once: bool,

    /// Instead of answering, dial this number and collect the document that waits there
    #[arg(long, value_name = "NUMBER")]
    poll: Option<String>,

    /// Report each call as a line of JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    ident: IdentFlag,

    #[command(flatten)]
    lines: LineFlags,

    #[command(flatten)]
    call: CallFlags,

    #[command(flatten)]
    mailbox: MailboxFlags,

    #[command(flatten)]
    inbox: InboxFlags,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let no_folder = || Failure::usage("no folder is named").with_hint(Some("name it with --dir"));
    let dials = args.poll.is_some();
    let Lines { modems, sip } =
        if dials { args.lines.to_dial(&args.call)? } else { args.lines.all(&args.call)? };
    let mut options = ReceiveOptions::new(modems, args.dir.ok_or_else(no_folder)?);
    options.sip = sip;
    options.calls = match args.poll {
        Some(number) => Calls::Poll(args.lines.dial_string(&number)?),
        None if args.once => Calls::One,
        None => Calls::All,
    };
    options.call = args.call.options(args.ident.ident())?;
    args.mailbox.add_to(&mut options.call);
    args.inbox.add_to(&mut options);

    // A single call's result is the command's; among many, a failed one is only news.
    let is_single = !matches!(options.calls, Calls::All);
    if let Some(sip) = options.sip.as_mut().filter(|_| is_single) {
        sip.agent.max_calls = 1;
    }
    let mut result = if is_single { Err(FaxError::Stopped) } else { Ok(()) };
    call::receive(&options, &interrupt::stop_on_signal()?, &mut |event| {
        let ReceiveEvent::Received(fax) = event else { return log(event) };
        if let Err(failure) = report(&fax, options.pdf, args.json) {
            failure.report();
        }
        match fax.result {
            outcome if is_single => result = outcome,
            Err(error) => terminal::warn(error),
            Ok(()) => {}
        }
    })?;
    Ok(result?)
}

fn log(event: ReceiveEvent) {
    match event {
        ReceiveEvent::Ready { port, modem, .. } => {
            terminal::note(format_args!(
                "{}: ready, up to {} bit/s",
                port.display(),
                modem.max_speed
            ));
        }
        ReceiveEvent::Call { port, event, .. } => {
            if let Some(step) = describe_step(&event, None) {
                terminal::note(format_args!("{}: {step}", port.display()));
            }
        }
        ReceiveEvent::Registration(Ok(())) => terminal::note(REGISTERED),
        ReceiveEvent::Stranger(address) => terminal::warn(describe_stranger(address)),
        ReceiveEvent::ModemFailed { error, .. } | ReceiveEvent::Registration(Err(error)) => {
            terminal::warn(&error);
            error.hint().into_iter().for_each(|hint| terminal::note(format_args!("hint: {hint}")));
        }
        ReceiveEvent::Printed { file, report, .. } => {
            report.warnings.iter().for_each(terminal::warn);
            let state = if report.confirmed { "is printed" } else { "has gone to the printer" };
            terminal::note(format_args!("{} {state}", file.display()));
        }
        ReceiveEvent::Warning { message, .. } => terminal::warn(message),
        _ => {}
    }
}

fn report(fax: &ReceivedFax, wants_pdf: bool, json: bool) -> Result<(), Failure> {
    let damage = fax.file.as_ref().filter(|_| fax.damaged_rows > 0).map(|file| {
        let (file, damaged, guessed) = (file.display(), fax.damaged_rows, fax.guessed_rows);
        format!("{file}: rows damaged on the line: {damaged}, mended by a guess: {guessed}")
    });
    damage.iter().for_each(terminal::warn);
    if !json {
        return fax.file.iter().try_for_each(|file| terminal::say(file.display()));
    }
    // The warnings on the terminal since the last line may be about other calls.
    let lacks_pdf = wants_pdf && fax.file.is_some() && fax.pdf.is_none();
    let warnings: Vec<_> =
        damage.into_iter().chain(lacks_pdf.then(|| "it has no PDF".into())).collect();
    terminal::say_json(&call_json(fax.facts(), json!({"warnings": warnings})))
}
