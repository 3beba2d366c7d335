//! Deleting faxes and jobs that are older than the retention period, and not still to be delivered.

use std::time::Duration;

use super::database::{Database, DatabaseError, values};
use super::inbox::{self, folder};
use super::{DAY_MS, Server, log};

const SWEEP_EVERY: Duration = Duration::from_secs(60);
const AFTER_FAILURE: Duration = Duration::from_secs(5);
/// How long a deleted fax waits, at the least, for a host that is off to remove its file.
const REMEMBERED_MS: i64 = 90 * DAY_MS;

/// Sweeps until the server has stopped.
pub fn run(server: &Server) {
    let Some(days) = server.settings.retention_days else { return };
    let mut has_complained = false;
    loop {
        let swept = sweep(server, days);
        if let Err(error) = &swept
            && !has_complained
        {
            log::warn(format_args!("cannot delete old faxes yet: {error}"));
        }
        has_complained = swept.is_err();
        if server.stopped.wait(if swept.is_ok() { SWEEP_EVERY } else { AFTER_FAILURE }) {
            return;
        }
    }
}

/// Each fax and job has a transaction of its own, so that a call never waits long for the database.
fn sweep(server: &Server, days: u32) -> Result<(), DatabaseError> {
    let (database, period) = (&server.database, i64::from(days) * DAY_MS);
    let repeat = |delete_one: fn(&Database, i64) -> Result<bool, DatabaseError>| {
        let mut count = 0;
        while !server.stopped.is_requested() && delete_one(database, period)? {
            count += 1;
        }
        Ok::<u64, DatabaseError>(count)
    };
    let (faxes, jobs) = (repeat(delete_a_fax)?, repeat(delete_a_job)?);
    if faxes + jobs > 0 {
        folder::remove_deleted(server)?;
        database.checkpoint()?;
        log::info(format_args!("retention: deleted faxes: {faxes}, jobs: {jobs}"));
    }
    let sql = "DELETE FROM faxes WHERE deleted BETWEEN 1 AND {now} - $1";
    database.query(sql, values![period.max(REMEMBERED_MS)]).map(drop)
}

fn delete_a_fax(database: &Database, period: i64) -> Result<bool, DatabaseError> {
    database.transaction(|session| {
        let sql = "SELECT id FROM faxes WHERE deleted = 0 AND time < {now} - $1
            AND NOT EXISTS (SELECT id FROM deliveries WHERE fax = faxes.id) LIMIT 1 {lock_if_free}";
        let Some(fax) = session.query(sql, values![period])?.pop() else { return Ok(false) };
        inbox::erase(session, fax.number("id")?)
    })
}

/// A job is as old as its last call. The pages go with the last job that needs them.
fn delete_a_job(database: &Database, period: i64) -> Result<bool, DatabaseError> {
    database.transaction(|session| {
        let sql = "SELECT id, submission FROM jobs WHERE status IN ('sent', 'failed', 'cancelled')
            AND created < {now} - $1 AND claimed_until < {now} - $1
            AND NOT EXISTS (SELECT id FROM deliveries WHERE job = jobs.id) LIMIT 1 {lock_if_free}";
        let Some(job) = session.query(sql, values![period])?.pop() else { return Ok(false) };
        let submission = job.number("submission")?;
        session.query("SELECT id FROM submissions WHERE id = $1 {lock}", values![submission])?;
        session.query("DELETE FROM jobs WHERE id = $1", values![job.number("id")?])?;
        let sql = "DELETE FROM submissions
            WHERE id = $1 AND NOT EXISTS (SELECT id FROM jobs WHERE submission = $1)";
        session.query(sql, values![submission]).map(|_| true)
    })
}
