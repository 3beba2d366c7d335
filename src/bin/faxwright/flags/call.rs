//! The flags and the reports that `send`, `receive` and `loopback` share.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use faxwright::station::call::{
    CallEvent, CallOptions, CallReport, DialString, Fax, FaxError, Ident, ModemOptions, SendEvent,
    Transmission,
};
use faxwright::station::documents::Pages;
use serde_json::{Value, json};

use super::compose::{HeaderFlags, ShapeFlags};
use super::documents::{CodingName, ReadFlags, warn_about};
use super::port::PortFlags;
use crate::failure::Failure;
use crate::terminal;

#[derive(clap::Args)]
#[command(next_help_heading = "Modem")]
pub struct ModemFlags {
    /// The modem's serial port; repeat it for several
    #[arg(long, value_name = "PORT", env = "FAXWRIGHT_MODEM", value_delimiter = ',')]
    modem: Vec<PathBuf>,

    #[command(flatten)]
    port: PortFlags,

    /// What this line dials in place of a number's +, such as 00 or 011
    #[arg(long, value_name = "DIGITS", env = "FAXWRIGHT_INTERNATIONAL_PREFIX")]
    international_prefix: Option<DialString>,
}

impl ModemFlags {
    /// What to dial for `number`. Not left to clap, which would echo a bad one's control characters.
    pub fn dial_string(&self, number: &str) -> Result<DialString, Failure> {
        let number: DialString = number.parse().map_err(Failure::usage)?;
        if let Some(prefix) = &self.international_prefix {
            return Ok(number.with_international_prefix(prefix));
        }
        if let Some(digits) = number.to_string().strip_prefix('+') {
            terminal::warn(format_args!(
                "an analogue modem ignores the + and dials {digits}, which may be someone else's \
                 number: say what + stands for with --international-prefix"
            ));
        }
        Ok(number)
    }

    pub fn options(&self, call: &CallFlags) -> Result<Vec<ModemOptions>, Failure> {
        if self.modem.is_empty() {
            return Err(FaxError::NoModem.into());
        }
        let options = |port: &PathBuf| {
            let mut modem = self.port.options(port);
            modem.trace = call.trace.clone();
            modem
        };
        Ok(self.modem.iter().map(options).collect())
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Call")]
pub struct CallFlags {
    /// The best coding allowed [default: jbig]
    #[arg(long, ignore_case = true)]
    coding: Option<CodingName>,

    /// Do without error correction, and so without MMR and JBIG
    #[arg(long)]
    no_ecm: bool,

    /// The highest speed allowed
    #[arg(long, value_name = "BPS", env = "FAXWRIGHT_MAX_SPEED", default_value = "14400")]
    #[arg(value_parser = speeds())]
    max_speed: u32,

    /// Add the dialogue with the modem to this file
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
}

fn speeds() -> impl TypedValueParser<Value = u32> {
    PossibleValuesParser::new(["2400", "4800", "7200", "9600", "12000", "14400"])
        .try_map(|speed| speed.parse())
}

impl CallFlags {
    pub fn options(&self, ident: &str) -> Result<CallOptions, Failure> {
        let mut options = CallOptions::default();
        options.ident = ident.parse().map_err(|why| Failure::usage(format!("--ident: {why}")))?;
        (options.ecm, options.max_speed) = (!self.no_ecm, self.max_speed);
        options.best_coding = self.coding.map_or(options.best_coding, Into::into);
        Ok(options)
    }

    pub fn trace(&self) -> Option<&Path> {
        self.trace.as_deref()
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Call")]
#[group(id = "mailbox")]
pub struct MailboxFlags {
    /// The mailbox or document meant, at a number that has several
    #[arg(long, value_name = "DIGITS")]
    subaddress: Option<Ident>,

    /// The password that the far end asks for
    #[arg(long, value_name = "DIGITS")]
    password: Option<Ident>,
}

impl MailboxFlags {
    pub fn add_to(self, options: &mut CallOptions) {
        // A script's unset variable must not make us demand that the far end has mailboxes.
        let given = |text: Option<Ident>| text.filter(|text| !text.as_str().is_empty());
        (options.subaddress, options.password) = (given(self.subaddress), given(self.password));
    }
}

/// How documents become the pages of a fax.
#[derive(clap::Args)]
pub struct FaxFlags {
    #[command(flatten)]
    read: ReadFlags,

    #[command(flatten)]
    pub shape: ShapeFlags,

    #[command(flatten)]
    pub header: HeaderFlags,
}

impl FaxFlags {
    /// Reads every page, so that a bad one is found before anything is dialled.
    pub fn read(&self, inputs: &[PathBuf]) -> Result<Fax, Failure> {
        let mut fax = Fax::new();
        for page in Pages::for_fax(inputs, &self.read.options(), &self.shape.options())? {
            let page = page?;
            warn_about(&page);
            fax.add(page.page)?;
        }
        Ok(fax)
    }

    /// Adds the cover page and the header line.
    pub fn address(&self, fax: &mut Fax, number: &str) -> Result<(), Failure> {
        let header = self.header.header(number);
        if let Some(cover) = self.header.cover() {
            cover.warnings().iter().for_each(terminal::warn);
            fax.add_cover(&cover, &header)?;
        }
        if self.header.line_by_default() {
            header.warnings().iter().for_each(terminal::warn);
            fax.set_header(header);
        }
        Ok(())
    }
}

impl From<FaxError> for Failure {
    fn from(error: FaxError) -> Self {
        match error {
            FaxError::NoModem => Self::usage(&error).with_hint(error.hint()),
            FaxError::Read(error) => error.into(),
            FaxError::Write(error) => error.into(),
            _ if error.is_worth_retrying() => Self::try_again(&error).with_hint(error.hint()),
            _ => Self::new(&error).with_hint(error.hint()),
        }
    }
}

/// A step in a call, as a line of progress. `pages` is known only to the sender.
pub fn describe_step(event: &CallEvent, pages: Option<usize>) -> Option<String> {
    let page = |index: &usize| match pages {
        Some(pages) => format!("page {} of {pages}", index + 1),
        None => format!("page {}", index + 1),
    };
    Some(match event {
        CallEvent::Connected { remote_ident } if remote_ident.as_str().is_empty() => {
            "connected".into()
        }
        CallEvent::Connected { remote_ident } => {
            format!("connected to {:?}", remote_ident.as_str())
        }
        CallEvent::Training { speed } => format!("training at {speed} bit/s"),
        CallEvent::PageResent { index } => format!("{} was rejected", page(index)),
        CallEvent::PageConfirmed { index } => format!("{} confirmed", page(index)),
        _ => return None,
    })
}

/// Notes a step in a call that sends `pages`.
pub fn note_step(event: &SendEvent, pages: usize) {
    if let SendEvent::Call(event) = event {
        describe_step(event, Some(pages)).into_iter().for_each(terminal::note);
    }
}

/// To a tenth, as it is reported everywhere.
fn seconds(time: Duration) -> f64 {
    (time.as_secs_f64() * 10.0).round() / 10.0
}

/// The JSON of any call, with the fields of `more`.
pub fn call_json(report: &CallReport, error: Option<&FaxError>, more: Value) -> Value {
    let mut document = json!({
        "remote_ident": Some(report.remote_ident.as_str()).filter(|ident| !ident.is_empty()),
        "pages_confirmed": report.pages_confirmed,
        "speed": report.speed,
        "coding": report.coding.map(|coding| coding.to_string().to_lowercase()),
        "ecm": report.ecm,
        "pages_resent": report.pages_resent,
        "frames_resent": report.frames_resent,
        "seconds": seconds(report.duration),
        "error": error.map(ToString::to_string),
    });
    if let (Some(fields), Value::Object(more)) = (document.as_object_mut(), more) {
        fields.extend(more);
    }
    document
}

/// The transmission report as lines of text.
pub fn report_lines(sent: &Transmission) -> Vec<String> {
    let report = &sent.report;
    let correction = if report.ecm { "with" } else { "no" };
    let (pages, frames) = (report.pages_resent, report.frames_resent);
    let rows = [
        ("Remote ident", Some(report.remote_ident.to_string()).filter(|ident| !ident.is_empty())),
        ("Pages", Some(format!("{} of {} confirmed", report.pages_confirmed, sent.pages))),
        ("Speed", report.speed.map(|speed| format!("{speed} bit/s"))),
        ("Coding", report.coding.map(|coding| format!("{coding}, {correction} error correction"))),
        ("Resent", report.speed.map(|_| format!("pages: {pages}, frames: {frames}"))),
        ("Calls", (sent.calls > 1).then(|| sent.calls.to_string())),
        ("Line time", Some(format!("{:.1} s", seconds(report.duration)))),
    ];
    rows.into_iter().filter_map(|(name, value)| Some(format!("{name:<14}{}", value?))).collect()
}
