//! An upload becomes jobs, which are committed before it is acknowledged.

use super::contacts;
use super::job::Job;
use super::preparation::{Addressee, Order, Prepared, Review, Upload, prepare};
use super::store::select;
use crate::failure::Failure;
use crate::server::Server;
use crate::server::access_log::Visitor;
use crate::server::database::{DatabaseError, Session, values};

/// What tells a request that is repeated from a new one.
#[derive(Clone, Copy)]
pub struct Key<'a> {
    /// Empty if there is none.
    pub name: &'a str,
    /// A digest of all that was posted.
    pub fingerprint: &'a str,
}

/// Returns a job for each number. A key that was used before gives the jobs that it made then.
pub fn submit(server: &Server, visitor: &Visitor, upload: &Upload) -> Result<Vec<Job>, Failure> {
    let key = Key { name: &upload.idempotency_key, fingerprint: &upload.fingerprint };
    if !key.name.is_empty()
        && let Some(jobs) = server.database.transaction(|session| earlier(session, visitor, key))?
    {
        return Ok(jobs);
    }
    let Prepared { order, tiff, .. } = prepare(server, upload, Review::Unseen)?;
    let jobs = server.database.transaction(|session| queue(session, visitor, key, order, tiff))?;
    server.dispatcher.wake();
    Ok(jobs)
}

/// Adds the jobs, unless the key has made some already.
pub(super) fn queue(
    session: &mut Session<'_>,
    visitor: &Visitor,
    key: Key<'_>,
    order: Order,
    tiff: Vec<u8>,
) -> Result<Vec<Job>, Failure> {
    let (user, Order { priority, due, addressees }) = (&visitor.user, order);
    let sql = "INSERT INTO submissions (owner, idempotency_key, fingerprint, tiff)
        VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING RETURNING id";
    let Some(row) = session.query(sql, values![user.id, key.name, key.fingerprint, tiff])?.pop()
    else {
        return earlier(session, visitor, key).map(Option::unwrap_or_default);
    };
    let submission = row.number("id")?;
    contacts::remember(session, user, &addressees)?;
    for Addressee { number, destination, pages, envelope } in addressees {
        let sql = "INSERT INTO jobs (submission, owner, owner_name, number, destination, priority,
            pages, envelope, created, due) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, {now},
            CASE WHEN $9 > {now} THEN $9 ELSE {now} END)";
        let (name, envelope) = (&*user.name, envelope.to_json().to_string());
        let job =
            values![submission, user.id, name, number, destination, priority, pages, envelope, due];
        session.query(sql, job)?;
    }
    let jobs = jobs_of(session, submission)?;
    for job in &jobs {
        visitor.record(session, "send", &format!("outbox/{} to {}", job.id, job.number))?;
    }
    Ok(jobs)
}

fn jobs_of(session: &mut Session<'_>, submission: i64) -> Result<Vec<Job>, DatabaseError> {
    select(session, "submission = $1 ORDER BY id", values![submission])
}

fn earlier(
    session: &mut Session<'_>,
    visitor: &Visitor,
    key: Key<'_>,
) -> Result<Option<Vec<Job>>, Failure> {
    let sql = "SELECT id, fingerprint FROM submissions
        WHERE owner = $1 AND idempotency_key = $2 AND idempotency_key <> ''";
    let Some(row) = session.query(sql, values![visitor.user.id, key.name])?.pop() else {
        return Ok(None);
    };
    if row.text("fingerprint")? != key.fingerprint {
        let failure = Failure::new("this Idempotency-Key was used for another fax");
        return Err(failure.with_code("idempotency_key_reused"));
    }
    Ok(Some(jobs_of(session, row.number("id")?)?))
}
