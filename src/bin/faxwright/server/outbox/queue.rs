//! Jobs in the database, as hosts take them in turn.
//!
//! Row locks give each job to one host, and a unique index allows one call to a number. A claim
//! also has an end, which its holder keeps putting off: a lock goes the moment that a connection
//! does, and a call takes longer than that to hang up.

use super::job::{CLAIM_TIME, Ending, Job, Status};
use super::store::{save, select};
use crate::server::Settings;
use crate::server::database::{Database, DatabaseError, Session, values};
use crate::server::delivery::queue::Event;
use crate::server::delivery::routing;

const NEXT_IN_TURN: &str = "status = 'queued' AND due <= {now}
    AND destination NOT IN (SELECT destination FROM jobs WHERE status = 'sending')
    ORDER BY priority DESC, due, id LIMIT 1";
const LAPSED: &str = "status = 'sending' AND claimed_until < {now}";

pub fn has_job_due(database: &Database) -> Result<bool, DatabaseError> {
    let sql = format!("SELECT id FROM jobs WHERE {NEXT_IN_TURN}");
    Ok(!database.query(&sql, values![])?.is_empty())
}

/// Takes the next job, and commits what `begin` makes of it before anything is dialled.
pub fn claim(database: &Database, begin: &dyn Fn(&mut Job)) -> Result<Option<Job>, DatabaseError> {
    let next = format!("{NEXT_IN_TURN} {{lock_if_free}}");
    loop {
        let claimed = database.transaction(|session| {
            let Some(mut job) = select(session, &next, values![])?.pop() else { return Ok(None) };
            begin(&mut job);
            save(session, &job).map(|()| Some(job))
        });
        // Else another line has just taken another job for the same number.
        if !claimed.as_ref().is_err_and(DatabaseError::is_duplicate) {
            return claimed;
        }
    }
}

/// What a holder learns when it renews its claim.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    Held,
    Cancelled,
    Lost,
}

/// Renews a claim, and records the pages confirmed so far.
pub fn renew(database: &Database, job: &Job, confirmed: usize) -> Result<Standing, DatabaseError> {
    let sql = format!(
        "UPDATE jobs SET claimed_until = {{now}} + {}, pages_confirmed = $3
        WHERE id = $1 AND attempts = $2 AND status = 'sending' RETURNING is_cancelling",
        CLAIM_TIME.as_millis()
    );
    Ok(match database.query(&sql, values![job.id, job.attempts, confirmed])?.first() {
        Some(row) if row.flag("is_cancelling")? => Standing::Cancelled,
        Some(_) => Standing::Held,
        None => Standing::Lost,
    })
}

/// Returns the job as it now stands, or `None` if a later attempt has begun.
pub fn end(
    database: &Database,
    claimed: &Job,
    ending: &Ending,
    settings: &Settings,
) -> Result<Option<Job>, DatabaseError> {
    database.transaction(|session| {
        let claim = values![claimed.id, claimed.attempts];
        let Some(mut job) = select(session, "id = $1 AND attempts = $2 {lock}", claim)?.pop()
        else {
            return Ok(None);
        };
        let before = job.status;
        job.end(ending, settings.retry_wait);
        save_end(session, settings, &job, before).map(|()| Some(job))
    })
}

/// Ends the attempts whose claims have run out, and returns their jobs.
pub fn recover(database: &Database, settings: &Settings) -> Result<Vec<Job>, DatabaseError> {
    if database.query(&format!("SELECT id FROM jobs WHERE {LAPSED}"), values![])?.is_empty() {
        return Ok(Vec::new());
    }
    database.transaction(|session| {
        let mut jobs = select(session, &format!("{LAPSED} {{lock_if_free}}"), values![])?;
        for job in &mut jobs {
            job.give_up_attempt();
            save_end(session, settings, job, Status::Sending)?;
        }
        Ok(jobs)
    })
}

/// Also queues the news of a job that is now sent or has now failed.
fn save_end(
    session: &mut Session<'_>,
    settings: &Settings,
    job: &Job,
    before: Status,
) -> Result<(), DatabaseError> {
    save(session, job)?;
    let event = match job.status {
        status if status == before => return Ok(()),
        Status::Sent => Event::Sent,
        Status::Failed => Event::Failed,
        _ => return Ok(()),
    };
    routing::deliver_result(session, settings, event, &job.to_json())
}

/// Lets every claim run out now. Only for a server that knows that there is no other.
pub fn void_claims(database: &Database) -> Result<(), DatabaseError> {
    database
        .query("UPDATE jobs SET claimed_until = 0 WHERE status = 'sending'", values![])
        .map(drop)
}
