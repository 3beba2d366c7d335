//! An upload is checked and drawn, so that all that is left to do is to queue it.

use std::collections::HashSet;
use std::path::PathBuf;

use faxwright::station::call::{CallOptions, Fax};
use faxwright::station::documents::{Incomplete, InputPage, Pages};
use jiff::Timestamp;
use serde_json::{Value, json};
use tempfile::TempDir;

use super::envelope::Envelope;
use super::options::JobFlags;
use crate::failure::Failure;
use crate::report::resolution_json;
use crate::server::{Server, scratch};

const MOST_PAGES: usize = 1000;
const MOST_STORED_BYTES: usize = 100 << 20;
const LONGEST_LINE: usize = 100;
const LONGEST_DELAY_MS: i64 = 366 * 24 * 60 * 60 * 1000;

/// A form as it was posted.
pub struct Upload {
    pub numbers: Vec<String>,
    /// The name that goes with the number in the same place. Any can be empty or missing.
    pub recipients: Vec<String>,
    /// Each in a folder of its own within `folder`, under the name that it came with.
    pub files: Vec<PathBuf>,
    pub options: Vec<(String, String)>,
    /// Empty if there is none.
    pub idempotency_key: String,
    /// A digest of all that was posted.
    pub fingerprint: String,
    pub folder: TempDir,
}

/// Whether somebody will look at the pages before they go. Only then is a page that is incomplete
/// drawn without leave.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Review {
    Previewed,
    Unseen,
}

/// The jobs that an upload will make.
pub struct Order {
    pub priority: i64,
    /// 0 for at once.
    pub due: i64,
    pub addressees: Vec<Addressee>,
}

/// One number, and what goes to it.
pub struct Addressee {
    pub number: String,
    /// The digits that stand for the number, however it was written.
    pub destination: String,
    /// With the cover's.
    pub pages: usize,
    pub envelope: Envelope,
}

pub struct Prepared {
    pub order: Order,
    /// The documents' pages. Empty if there is only a cover.
    pub tiff: Vec<u8>,
    /// What a preview tells of each of those, and of each addressee.
    pub page_notes: Vec<Value>,
    pub addressee_notes: Vec<Value>,
}

pub fn prepare(server: &Server, upload: &Upload, review: Review) -> Result<Prepared, Failure> {
    let flags = JobFlags::from_fields(&upload.options)?;
    let due = flags.send_at.map_or(0, Timestamp::as_millisecond);
    if due > Timestamp::now().as_millisecond() + LONGEST_DELAY_MS {
        return Err(Failure::usage("send_at is more than a year away"));
    }
    let envelope = envelope(server, upload, &flags);
    if upload.numbers.is_empty() {
        return Err(Failure::usage("there is no number to send to"));
    } else if upload.recipients.len() > upload.numbers.len() {
        return Err(Failure::usage("there are more recipients than numbers"));
    } else if upload.files.is_empty() && envelope.cover.is_none() {
        return Err(Failure::usage("there is nothing to send: add a file or a cover"));
    }
    let _turn = server.runtime.block_on(server.drawing.acquire());
    let names = upload.recipients.iter().map(String::as_str).chain(std::iter::repeat(""));
    let addressee = |(number, name): (&String, _)| address(server, number, name, &envelope, review);
    let addressees =
        upload.numbers.iter().zip(names).map(addressee).collect::<Result<Vec<_>, _>>()?;
    let (mut addressees, mut addressee_notes): (Vec<_>, Vec<_>) = addressees.into_iter().unzip();
    let mut destinations = HashSet::new();
    for (addressee, notes) in addressees.iter_mut().zip(&mut addressee_notes) {
        if !destinations.insert(addressee.destination.clone()) {
            let warning = "this number is given more than once, and gets the fax each time";
            addressee.envelope.warnings.push(warning.into());
            notes["warnings"] = addressee.envelope.warnings.clone().into();
        }
    }
    let drawn = draw(upload, &flags, review).map_err(|mut failure| {
        failure.message = without_folders(&failure.message, upload);
        failure
    })?;
    for addressee in &mut addressees {
        addressee.pages += drawn.notes.len();
        addressee.envelope.warnings.splice(..0, drawn.warnings.iter().cloned());
    }
    let order = Order { priority: flags.priority, due, addressees };
    Ok(Prepared { order, tiff: drawn.tiff, page_notes: drawn.notes, addressee_notes })
}

fn envelope(server: &Server, upload: &Upload, flags: &JobFlags) -> Envelope {
    let mut mailbox = CallOptions::default();
    flags.mailbox.clone().add_to(&mut mailbox);
    let name = Some(flags.header.header("").name).filter(|name| !name.is_empty());
    let names = upload.files.iter().filter_map(|file| file.file_name());
    let mut cover = flags.header.cover();
    if let Some(cover) = cover.as_mut().filter(|cover| cover.from.is_empty()) {
        cover.from.clone_from(&server.settings.name);
    }
    Envelope {
        documents: names.map(|name| name.to_string_lossy().into()).collect(),
        warnings: Vec::new(),
        ident: server.settings.call.ident.to_string(),
        name: name.unwrap_or_else(|| server.settings.name.clone()),
        recipient: String::new(),
        has_header: flags.header.line_by_default(),
        cover,
        time: flags.send_at.unwrap_or_default().max(Timestamp::now()).as_millisecond(),
        subaddress: mailbox.subaddress,
        password: mailbox.password,
        ignore_rtn: flags.ignore_rtn,
        allow_incomplete: flags.allow_incomplete,
    }
}

/// Checks a number, and draws its cover to count the pages of that.
fn address(
    server: &Server,
    number: &str,
    name: &str,
    envelope: &Envelope,
    review: Review,
) -> Result<(Addressee, Value), Failure> {
    let (number, name) = (number.trim(), name.trim());
    let is_line =
        |text: &str| text.chars().count() <= LONGEST_LINE && !text.contains(char::is_control);
    let no_line =
        |what| Failure::usage(format!("{what} is one line of up to {LONGEST_LINE} characters"));
    if !is_line(number) {
        return Err(no_line("a number").with_code("bad_number"));
    } else if !is_line(name) {
        return Err(no_line("a recipient"));
    }
    // Hosts may differ in how they get an outside line.
    let mut plan = server.settings.plan.clone();
    let dialled = plan.dial_string(number).map_err(|error| {
        let mut failure = Failure::from(error);
        if !failure.message.contains(number) {
            failure.message = format!("{number}: {}", failure.message);
        }
        failure
    })?;
    plan.outside_line = None;
    let destination = plan.dial_string(number).unwrap_or_else(|_| dialled.clone()).to_string();

    let mut envelope = Envelope { recipient: name.into(), ..envelope.clone() };
    match &mut envelope.cover {
        Some(cover) if cover.to.is_empty() => cover.to = name.into(),
        Some(cover) if name.is_empty() && is_line(&cover.to) => {
            envelope.recipient.clone_from(&cover.to);
        }
        _ => {}
    }
    envelope.warnings = envelope.missing_characters();
    let is_incomplete = !envelope.warnings.is_empty();
    envelope.allow_incomplete |= is_incomplete && review == Review::Previewed;
    let cover = envelope.enclose(&server.scratch, &[], number)?;
    if !server.lines.are_all_sip() {
        envelope.warnings.extend(crate::flags::dialling::warning(&dialled));
    }
    let notes = json!({
        "number": number,
        "name": Some(&envelope.recipient).filter(|name| !name.is_empty()),
        "dialled": dialled.to_string(),
        "cover_pages": cover.pages(),
        "warnings": envelope.warnings,
        "is_incomplete": is_incomplete,
    });
    let destination = destination.replace([',', '+'], "");
    Ok((Addressee { number: number.into(), destination, pages: cover.pages(), envelope }, notes))
}

#[derive(Default)]
struct Drawn {
    tiff: Vec<u8>,
    /// One for each page.
    notes: Vec<Value>,
    warnings: Vec<String>,
}

fn draw(upload: &Upload, flags: &JobFlags, review: Review) -> Result<Drawn, Failure> {
    let mut drawn = Drawn::default();
    if upload.files.is_empty() {
        return Ok(drawn);
    }
    let too_large = |what| Failure::new(format_args!("the fax has {what}")).with_code("too_large");
    let mut read = flags.read.options();
    let is_allowed = flags.allow_incomplete || review == Review::Previewed;
    read.incomplete = if is_allowed { Incomplete::Allow } else { Incomplete::Refuse };
    let pages = Pages::for_fax(&upload.files, &read, &flags.shape.options())?;
    if pages.len() > MOST_PAGES {
        return Err(too_large(format!("more than {MOST_PAGES} pages")));
    }
    let mut fax = Fax::new();
    for input in pages {
        let input = input?;
        drawn.warnings.extend(input.warnings.iter().map(|text| without_folders(text, upload)));
        drawn.notes.push(page_notes(&input, upload));
        fax.add(input.page)?;
    }
    if fax.pages() == 0 {
        return Err(faxwright::station::call::FaxError::NoPages.into());
    }
    let file = fax.save_in(upload.folder.path())?;
    if file.metadata().map_err(scratch::cannot_write)?.len() > MOST_STORED_BYTES as u64 {
        return Err(too_large(format!("more than {} MiB of coded pages", MOST_STORED_BYTES >> 20)));
    }
    Ok(Drawn { tiff: scratch::read_back(file)?, ..drawn })
}

fn page_notes(input: &InputPage, upload: &Upload) -> Value {
    let place = format!("{}: ", input.origin);
    let brief = |text: &String| without_folders(text.strip_prefix(&place).unwrap_or(text), upload);
    json!({
        "document": upload.files.iter().position(|file| *file == input.origin.path),
        "page": input.origin.number,
        "resolution": resolution_json(input.page.resolution()),
        "warnings": input.warnings.iter().map(brief).collect::<Vec<_>>(),
        "is_incomplete": input.is_incomplete,
    })
}

/// A message that calls each file by the name that the user knows.
fn without_folders(message: &str, upload: &Upload) -> String {
    let folders = upload.files.iter().filter_map(|file| file.parent());
    folders.fold(message.into(), |text, folder| text.replace(&format!("{}/", folder.display()), ""))
}
