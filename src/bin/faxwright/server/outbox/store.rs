//! Jobs in the database, as users find and change them.

use faxwright::station::call::Fax;
use faxwright::station::call::switchboard::SendState;

use super::envelope::Envelope;
use super::job::{Job, Status};
use crate::failure::Failure;
use crate::server::Server;
use crate::server::access_log::Visitor;
use crate::server::database::{Database, DatabaseError, Row, Session, Value, values};
use crate::server::users::User;

/// The jobs that `rest` chooses, which is all that follows WHERE.
pub(super) fn select(
    session: &mut Session<'_>,
    rest: &str,
    values: Vec<Value>,
) -> Result<Vec<Job>, DatabaseError> {
    session.query(&statement(rest), values)?.iter().map(read).collect()
}

fn statement(rest: &str) -> String {
    format!("SELECT *, {{now}} AS now FROM jobs WHERE {rest}")
}

fn read(row: &Row) -> Result<Job, DatabaseError> {
    let damaged = |column: &str| DatabaseError::Damaged(column.into());
    Ok(Job {
        id: row.number("id")?,
        submission: row.number("submission")?,
        owner_name: row.text("owner_name")?,
        number: row.text("number")?,
        priority: row.number("priority")?,
        pages: row.count("pages")?,
        envelope: Envelope::from_json(&row.json("envelope")?),
        created: row.number("created")?,
        status: Status::named(&row.text("status")?).ok_or_else(|| damaged("status"))?,
        due: row.number("due")?,
        claimed_until: row.number("claimed_until")?,
        is_cancelling: row.flag("is_cancelling")?,
        state: SendState {
            pages_confirmed: row.count("pages_confirmed")?,
            has_broken_off: row.flag("has_broken_off")?,
            has_v17_failed: row.flag("has_v17_failed")?,
        },
        attempts: row.number("attempts")?,
        failures: row.number("failures")?,
        calls_without_fax: row.number("calls_without_fax")?,
        first_dialled: row.number("first_dialled")?,
        history: serde_json::from_value(row.json("history")?).map_err(|_| damaged("history"))?,
        now: row.number("now")?,
    })
}

/// Writes back a job that this transaction has locked.
pub(super) fn save(session: &mut Session<'_>, job: &Job) -> Result<(), DatabaseError> {
    let sql = "UPDATE jobs SET status = $2, due = $3, claimed_until = $4, is_cancelling = $5,
        pages_confirmed = $6, has_broken_off = $7, has_v17_failed = $8, attempts = $9,
        failures = $10, calls_without_fax = $11, first_dialled = $12, history = $13 WHERE id = $1";
    let values = values![
        job.id,
        job.status.name(),
        job.due,
        job.claimed_until,
        job.is_cancelling,
        job.state.pages_confirmed,
        job.state.has_broken_off,
        job.state.has_v17_failed,
        job.attempts,
        job.failures,
        job.calls_without_fax,
        job.first_dialled,
        serde_json::Value::from(job.history.clone()).to_string(),
    ];
    session.query(sql, values).map(drop)
}

/// The condition for the jobs that a user may see. Their id is `$1`.
fn visible_to(user: &User) -> &'static str {
    if user.is_admin { "$1 >= 0" } else { "owner = $1" }
}

pub fn find(database: &Database, user: &User, id: i64) -> Result<Option<Job>, DatabaseError> {
    let sql = statement(&format!("{} AND id = $2", visible_to(user)));
    database.query(&sql, values![user.id, id])?.first().map(read).transpose()
}

/// Newest first.
pub fn list(
    database: &Database,
    user: &User,
    status: Option<Status>,
    (before, limit): (i64, usize),
) -> Result<Vec<Job>, DatabaseError> {
    let status = status.map(|status| format!("AND status = '{}'", status.name()));
    let (visible, status) = (visible_to(user), status.unwrap_or_default());
    let sql = statement(&format!("{visible} {status} AND id < $2 ORDER BY id DESC LIMIT $3"));
    database.query(&sql, values![user.id, before, limit])?.iter().map(read).collect()
}

pub fn count(database: &Database, status: Status) -> Result<i64, DatabaseError> {
    let sql = "SELECT count(*) AS jobs FROM jobs WHERE status = $1";
    database.query(sql, values![status.name()])?.first().map_or(Ok(0), |row| row.number("jobs"))
}

/// What a user can do to a job.
#[derive(Clone, Copy)]
pub enum Action {
    Cancel,
    Retry,
    Delete,
}

/// Returns the job, if the visitor may see it, and whether its status allowed the action.
pub fn act(
    database: &Database,
    visitor: &Visitor,
    id: i64,
    action: Action,
) -> Result<Option<(Job, bool)>, DatabaseError> {
    database.transaction(|session| {
        let rest = format!("{} AND id = $2 {{lock}}", visible_to(&visitor.user));
        let Some(mut job) = select(session, &rest, values![visitor.user.id, id])?.pop() else {
            return Ok(None);
        };
        let (name, is_allowed) = match action {
            Action::Cancel => ("cancel", job.cancel()),
            Action::Retry => ("retry", job.retry()),
            Action::Delete => ("delete", job.status.is_final()),
        };
        if is_allowed {
            match action {
                Action::Delete => delete(session, &job)?,
                _ => save(session, &job)?,
            }
            visitor.record(session, name, &format!("outbox/{id}"))?;
        }
        Ok(Some((job, is_allowed)))
    })
}

/// The pages go with the last job that needs them.
fn delete(session: &mut Session<'_>, job: &Job) -> Result<(), DatabaseError> {
    session.query("SELECT id FROM submissions WHERE id = $1 {lock}", values![job.submission])?;
    session.query("DELETE FROM jobs WHERE id = $1", values![job.id])?;
    let sql = "UPDATE submissions SET tiff = $2
        WHERE id = $1 AND NOT EXISTS (SELECT id FROM jobs WHERE submission = $1)";
    session.query(sql, values![job.submission, Vec::<u8>::new()]).map(drop)
}

/// The job's pages behind its cover, ready to be sent.
pub fn fax(server: &Server, job: &Job) -> Result<Fax, Failure> {
    let sql = "SELECT tiff FROM submissions WHERE id = $1";
    let row = server.database.query(sql, values![job.submission])?.pop();
    let tiff = row.ok_or(DatabaseError::Damaged("submission".into()))?.bytes("tiff")?;
    let fax = job.envelope.enclose(&server.scratch, &tiff, &job.number)?;
    if fax.pages() != job.pages {
        let message = format!("{} pages were stored, but there are {}", job.pages, fax.pages());
        return Err(Failure::new(message).with_code("bad_document"));
    }
    Ok(fax)
}
