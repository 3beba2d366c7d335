//! An upload becomes jobs: drawn, checked and committed before it is acknowledged.

use std::path::PathBuf;

use faxwright::station::call::{CallOptions, Fax};
use faxwright::station::documents::{Incomplete, Pages};
use jiff::Timestamp;
use tempfile::TempDir;

use super::envelope::Envelope;
use super::job::Job;
use super::options::JobFlags;
use super::store::select;
use crate::failure::Failure;
use crate::server::access_log::Visitor;
use crate::server::database::{DatabaseError, Session, values};
use crate::server::{Server, scratch};

const MOST_PAGES: usize = 1000;
const MOST_STORED_BYTES: usize = 100 << 20;
const LONGEST_NUMBER: usize = 100;
const LONGEST_DELAY_MS: i64 = 366 * 24 * 60 * 60 * 1000;

/// A form as it was posted.
pub struct Upload {
    pub numbers: Vec<String>,
    /// Each in a folder of its own within `folder`, under the name that it came with.
    pub files: Vec<PathBuf>,
    pub options: Vec<(String, String)>,
    /// Empty if there is none.
    pub idempotency_key: String,
    /// A digest of all that was posted.
    pub fingerprint: String,
    pub folder: TempDir,
}

struct Recipient {
    number: String,
    destination: String,
    pages: usize,
    warnings: Vec<String>,
}

/// Returns a job for each number. A key that was used before gives the jobs that it made then.
pub fn submit(server: &Server, visitor: &Visitor, upload: &Upload) -> Result<Vec<Job>, Failure> {
    if !upload.idempotency_key.is_empty()
        && let Some(jobs) =
            server.database.transaction(|session| earlier(session, visitor, upload))?
    {
        return Ok(jobs);
    }
    let flags = JobFlags::from_fields(&upload.options)?;
    let due = flags.send_at.map_or(0, Timestamp::as_millisecond);
    if due > Timestamp::now().as_millisecond() + LONGEST_DELAY_MS {
        return Err(Failure::usage("send_at is more than a year away"));
    }
    let mut envelope = envelope(server, upload, &flags);
    if upload.numbers.is_empty() {
        return Err(Failure::usage("there is no number to send to"));
    } else if upload.files.is_empty() && envelope.cover.is_none() {
        return Err(Failure::usage("there is nothing to send: add a file or a cover"));
    }
    let turn = server.runtime.block_on(server.drawing.acquire());
    let recipients = upload.numbers.iter().map(|number| recipient(server, number, &envelope));
    let recipients = recipients.collect::<Result<Vec<_>, _>>()?;
    let (tiff, pages) = draw(upload, &flags, &mut envelope.warnings).map_err(|mut failure| {
        failure.message = without_folders(&failure.message, upload);
        failure
    })?;
    drop(turn);

    let user = &visitor.user;
    let jobs = server.database.transaction(|session| {
        let sql = "INSERT INTO submissions (owner, idempotency_key, fingerprint, tiff)
            VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING RETURNING id";
        let submission = values![user.id, &*upload.idempotency_key, &*upload.fingerprint, tiff];
        let Some(row) = session.query(sql, submission)?.pop() else {
            // The same request has come twice at once.
            return earlier(session, visitor, upload).map(Option::unwrap_or_default);
        };
        let submission = row.number("id")?;
        for Recipient { number, destination, pages: cover_pages, warnings } in recipients {
            let mut envelope = envelope.clone();
            envelope.warnings.extend(warnings);
            let sql =
                "INSERT INTO jobs (submission, owner, owner_name, number, destination, priority,
                pages, envelope, created, due) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, {now},
                CASE WHEN $9 > {now} THEN $9 ELSE {now} END)";
            let (name, pages, envelope) = (&*user.name, cover_pages + pages, envelope.to_json());
            let (priority, envelope) = (flags.priority, envelope.to_string());
            let job = values![
                submission,
                user.id,
                name,
                number,
                destination,
                priority,
                pages,
                envelope,
                due
            ];
            session.query(sql, job)?;
        }
        let jobs = jobs_of(session, submission)?;
        for job in &jobs {
            visitor.record(session, "send", &format!("outbox/{} to {}", job.id, job.number))?;
        }
        Ok(jobs)
    })?;
    server.dispatcher.wake();
    Ok(jobs)
}

fn jobs_of(session: &mut Session<'_>, submission: i64) -> Result<Vec<Job>, DatabaseError> {
    select(session, "submission = $1 ORDER BY id", values![submission])
}

fn earlier(
    session: &mut Session<'_>,
    visitor: &Visitor,
    upload: &Upload,
) -> Result<Option<Vec<Job>>, Failure> {
    let sql = "SELECT id, fingerprint FROM submissions
        WHERE owner = $1 AND idempotency_key = $2 AND idempotency_key <> ''";
    let Some(row) = session.query(sql, values![visitor.user.id, &*upload.idempotency_key])?.pop()
    else {
        return Ok(None);
    };
    if row.text("fingerprint")? != upload.fingerprint {
        let failure = Failure::new("this Idempotency-Key was used for another fax");
        return Err(failure.with_code("idempotency_key_reused"));
    }
    Ok(Some(jobs_of(session, row.number("id")?)?))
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
fn recipient(server: &Server, number: &str, envelope: &Envelope) -> Result<Recipient, Failure> {
    let number = number.trim();
    if number.len() > LONGEST_NUMBER || number.contains(char::is_control) {
        let message = format!("a number is one line of up to {LONGEST_NUMBER} characters");
        return Err(Failure::usage(message).with_code("bad_number"));
    }
    // Hosts may differ in how they get an outside line.
    let mut plan = server.settings.plan.clone();
    let dialled = plan.dial_string(number)?;
    plan.outside_line = None;
    let destination = plan.dial_string(number).unwrap_or_else(|_| dialled.clone()).to_string();
    let mut cover = Fax::new();
    let mut warnings = envelope.address(&mut cover, number)?;
    warnings.extend(crate::flags::dialling::warning(&dialled));
    Ok(Recipient {
        number: number.into(),
        destination: destination.replace([',', '+'], ""),
        pages: cover.pages(),
        warnings,
    })
}

/// The pages as a TIFF file, and how many they are.
fn draw(
    upload: &Upload,
    flags: &JobFlags,
    warnings: &mut Vec<String>,
) -> Result<(Vec<u8>, usize), Failure> {
    if upload.files.is_empty() {
        return Ok((Vec::new(), 0));
    }
    let too_large = |what| Failure::new(format_args!("the fax has {what}")).with_code("too_large");
    let mut read = flags.read.options();
    read.incomplete = if flags.allow_incomplete { Incomplete::Allow } else { Incomplete::Refuse };
    let pages = Pages::for_fax(&upload.files, &read, &flags.shape.options())?;
    if pages.len() > MOST_PAGES {
        return Err(too_large(format!("more than {MOST_PAGES} pages")));
    }
    let mut fax = Fax::new();
    for input in pages {
        let input = input?;
        warnings.extend(input.warnings.iter().map(|warning| without_folders(warning, upload)));
        fax.add(input.page)?;
    }
    if fax.pages() == 0 {
        return Err(faxwright::station::call::FaxError::NoPages.into());
    }
    let file = fax.save_in(upload.folder.path())?;
    if file.metadata().map_err(scratch::cannot_write)?.len() > MOST_STORED_BYTES as u64 {
        return Err(too_large(format!("more than {} MiB of coded pages", MOST_STORED_BYTES >> 20)));
    }
    Ok((scratch::read_back(file)?, fax.pages()))
}

/// A message that calls each file by the name that the user knows.
fn without_folders(message: &str, upload: &Upload) -> String {
    let folders = upload.files.iter().filter_map(|file| file.parent());
    folders.fold(message.into(), |text, folder| text.replace(&format!("{}/", folder.display()), ""))
}
