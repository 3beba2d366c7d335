//! The inbox as one user sees it.

use std::ops::Range;

use serde_json::Value;

use super::pages::{StoredFax, Turns};
use super::search::Search;
use crate::server::access_log::Visitor;
use crate::server::database::{Database, DatabaseError, Row, values};
use crate::server::users::User;

/// How many faxes a search reads at a time, so that it never has the database for long.
const SEARCHED_AT_ONCE: usize = 500;
/// Only so many of the newest faxes are looked at to count the unread ones.
const COUNTED: usize = 1000;

const IS_READ: &str = "EXISTS (SELECT 1 FROM read_marks WHERE fax = faxes.id AND reader = $1)";

/// Where a fax stands in the list: its time and its id.
pub type Place = (i64, i64);

/// Which faxes to list.
pub struct Filter {
    pub before: Place,
    pub since: i64,
    pub only_unread: bool,
    pub search: Option<Search>,
}

/// The condition for the faxes that a user may see. Their id is `$1`.
fn visible_to(user: &User) -> &'static str {
    match user.is_admin {
        true => "deleted = 0 AND $1 >= 0",
        false => {
            "deleted = 0 AND (is_private = 0
                OR EXISTS (SELECT 1 FROM readers WHERE fax = faxes.id AND reader = $1))"
        }
    }
}

fn statement(user: &User, rest: &str) -> String {
    let is_read = format!("CAST(CASE WHEN {IS_READ} THEN 1 ELSE 0 END AS BIGINT) AS is_read");
    format!("SELECT id, time, facts, {is_read} FROM faxes WHERE {} {rest}", visible_to(user))
}

fn read(row: &Row) -> Result<(Place, Value), DatabaseError> {
    let (id, mut fax) = (row.number("id")?, row.json("facts")?);
    let fields = fax.as_object_mut().ok_or(DatabaseError::Damaged("facts".into()))?;
    fields.insert("id".into(), id.into());
    fields.insert("is_read".into(), row.flag("is_read")?.into());
    Ok(((row.number("time")?, id), fax))
}

pub fn find(database: &Database, user: &User, id: i64) -> Result<Option<Value>, DatabaseError> {
    let rows = database.query(&statement(user, "AND id = $2"), values![user.id, id])?;
    rows.first().map(|row| Ok(read(row)?.1)).transpose()
}

/// Newest first.
pub fn list(
    database: &Database,
    user: &User,
    filter: &Filter,
    limit: usize,
) -> Result<Vec<(Place, Value)>, DatabaseError> {
    let unread = if filter.only_unread { format!("AND NOT {IS_READ}") } else { String::new() };
    let rest = "AND (time, id) < ($2, $3) AND time >= $4 ORDER BY time DESC, id DESC LIMIT $5";
    let sql = statement(user, &format!("{unread} {rest}"));
    let batch = if filter.search.is_some() { SEARCHED_AT_ONCE } else { limit };
    let (mut found, mut before) = (Vec::new(), filter.before);
    loop {
        let rows =
            database.query(&sql, values![user.id, before.0, before.1, filter.since, batch])?;
        for row in &rows {
            let (place, fax) = read(row)?;
            before = place;
            if filter.search.as_ref().is_none_or(|search| search.finds(&fax)) {
                found.push((place, fax));
            }
        }
        if rows.len() < batch || found.len() >= limit {
            found.truncate(limit);
            return Ok(found);
        }
    }
}

pub fn count_unread(database: &Database, user: &User) -> Result<i64, DatabaseError> {
    let newest = format!(
        "SELECT id FROM faxes WHERE {} ORDER BY time DESC, id DESC LIMIT $2",
        visible_to(user)
    );
    let sql = format!("SELECT count(*) AS unread FROM ({newest}) AS faxes WHERE NOT {IS_READ}");
    let rows = database.query(&sql, values![user.id, COUNTED])?;
    rows.first().map_or(Ok(0), |row| row.number("unread"))
}

pub fn stored(
    database: &Database,
    user: &User,
    id: i64,
) -> Result<Option<StoredFax>, DatabaseError> {
    let sql = format!("SELECT tiff, turns FROM faxes WHERE {} AND id = $2", visible_to(user));
    let stored = |row: &Row| {
        Ok(StoredFax { tiff: row.bytes("tiff")?, turns: Turns::from_stored(&row.text("turns")?) })
    };
    database.query(&sql, values![user.id, id])?.first().map(stored).transpose()
}

pub fn mark(database: &Database, user: &User, id: i64, is_read: bool) -> Result<(), DatabaseError> {
    let sql = match is_read {
        true => {
            "INSERT INTO read_marks (reader, fax) SELECT $1, id FROM faxes WHERE id = $2
            ON CONFLICT DO NOTHING"
        }
        false => "DELETE FROM read_marks WHERE reader = $1 AND fax = $2",
    };
    database.query(sql, values![user.id, id]).map(drop)
}

/// Turns pages for everyone who sees the fax. Its file stays as it was received.
pub fn turn(
    database: &Database,
    visitor: &Visitor,
    id: i64,
    (pages, quarters): (Range<usize>, u8),
) -> Result<(), DatabaseError> {
    database.transaction(|session| {
        let rows = session.query("SELECT turns FROM faxes WHERE id = $1 {lock}", values![id])?;
        let Some(row) = rows.first() else { return Ok(()) };
        let mut turns = Turns::from_stored(&row.text("turns")?);
        turns.add(pages, quarters);
        session
            .query("UPDATE faxes SET turns = $2 WHERE id = $1", values![id, turns.to_stored()])?;
        visitor.record(session, "turn", &format!("inbox/{id}"))
    })
}
