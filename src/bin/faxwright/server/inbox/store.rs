//! Received faxes in the database.

use std::collections::HashSet;

use serde_json::Value;

use crate::server::access_log::Visitor;
use crate::server::database::{Database, DatabaseError, Row, Session, values};
use crate::server::secret;

/// A row of the table `faxes`, whose migration explains the columns.
pub struct Arrival {
    pub time: i64,
    pub name: String,
    pub stamp: String,
    pub reception: String,
    pub facts: Value,
    pub tiff: Vec<u8>,
}

/// Adds a fax once, however often it is offered, and whether from its call or from its file.
/// `place` names our folder, and `route` is given its id, in the transaction that adds it.
pub fn add(
    database: &Database,
    fax: &Arrival,
    place: &str,
    route: impl FnOnce(&mut Session<'_>, i64) -> Result<(), DatabaseError>,
) -> Result<(), DatabaseError> {
    let Arrival { time, name, stamp, reception, facts, tiff } = fax;
    let (digest, facts) = (secret::digest(tiff), facts.to_string());
    database.transaction(|session| {
        let known = match reception.is_empty() {
            true if is_from_a_call(session, name, &digest, place)? => return Ok(()),
            true => session.query(
                "UPDATE faxes SET stamp = $3 WHERE name = $1 AND digest = $2 RETURNING id",
                values![&**name, &*digest, &**stamp],
            ),
            false => session.query(
                "UPDATE faxes SET reception = $3, facts = $4, place = $5
                WHERE name = $1 AND digest = $2 AND reception = '' AND deleted = 0 RETURNING id",
                values![&**name, &*digest, &**reception, &*facts, place],
            ),
        };
        if known?.is_empty() {
            let sql = "INSERT INTO faxes (time, name, stamp, digest, reception, facts, tiff, place)
                VALUES ($1, $2, $3, $4, $5, $6, $7, $8) ON CONFLICT DO NOTHING RETURNING id";
            let mut row =
                values![*time, &**name, &**stamp, digest, &**reception, facts, tiff.clone()];
            row.push(if reception.is_empty() { "" } else { place }.into());
            if let Some(added) = session.query(sql, row)?.pop() {
                route(session, added.number("id")?)?;
            }
        }
        Ok(())
    })
}

/// Whether a file is that of a listed call, which somebody has since renamed or else rewritten. As
/// a new fax it would be delivered again, and without its tags escape the rule that hides it.
fn is_from_a_call(
    session: &mut Session<'_>,
    name: &str,
    digest: &str,
    place: &str,
) -> Result<bool, DatabaseError> {
    let sql = "SELECT id FROM faxes WHERE digest = $2 AND name <> $1 AND place = $3
        UNION ALL SELECT id FROM faxes WHERE name = $1 AND digest <> $2 AND place = $3";
    Ok(!session.query(sql, values![name, digest, place])?.is_empty())
}

/// Of the files with these names, the names and stamps of those that need not be read again.
pub fn known(
    database: &Database,
    names: &[&str],
) -> Result<HashSet<(String, String)>, DatabaseError> {
    let places: Vec<_> = (1..=names.len()).map(|place| format!("${place}")).collect();
    let sql = format!("SELECT name, stamp FROM faxes WHERE name IN ({})", places.join(", "));
    let rows = database.query(&sql, names.iter().map(|&name| name.into()).collect())?;
    rows.iter().map(|row| Ok((row.text("name")?, row.text("stamp")?))).collect()
}

/// False if there is no such fax.
pub fn delete(database: &Database, visitor: &Visitor, id: i64) -> Result<bool, DatabaseError> {
    database.transaction(|session| {
        let is_found = super::erase(session, id)?;
        if is_found {
            visitor.record(session, "delete", &format!("inbox/{id}"))?;
        }
        Ok(is_found)
    })
}

/// A deleted fax whose file may still be in some host's folder.
pub struct Deleted {
    pub id: i64,
    pub name: String,
    pub digest: String,
}

pub fn deleted(database: &Database) -> Result<Vec<Deleted>, DatabaseError> {
    let read = |row: &Row| {
        Ok(Deleted { id: row.number("id")?, name: row.text("name")?, digest: row.text("digest")? })
    };
    let sql = "SELECT id, name, digest FROM faxes WHERE deleted > 0";
    database.query(sql, values![])?.iter().map(read).collect()
}

pub fn forget(database: &Database, fax: &Deleted) -> Result<(), DatabaseError> {
    database.query("DELETE FROM faxes WHERE id = $1", values![fax.id]).map(drop)
}
