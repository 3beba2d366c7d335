//! The numbers that each user has sent to, with the names that they gave them.

use serde_json::{Value, json};

use super::preparation::Addressee;
use crate::server::database::{Database, DatabaseError, Row, Session, values};
use crate::server::log;
use crate::server::users::User;

const MOST_LISTED: usize = 500;

/// A number keeps its name until it is given another.
pub(super) fn remember(
    session: &mut Session<'_>,
    user: &User,
    addressees: &[Addressee],
) -> Result<(), DatabaseError> {
    let sql = "INSERT INTO contacts (owner, destination, number, name, used)
        VALUES ($1, $2, $3, $4, {now}) ON CONFLICT (owner, destination) DO UPDATE
        SET number = $3, used = {now}, name = CASE WHEN $4 = '' THEN contacts.name ELSE $4 END";
    // In one order, so that two uploads at once cannot each wait for a row that the other has.
    let mut sorted: Vec<_> = addressees.iter().collect();
    sorted.sort_by_key(|addressee| &addressee.destination);
    for Addressee { destination, number, envelope, .. } in sorted {
        session.query(sql, values![user.id, &**destination, &**number, &*envelope.recipient])?;
    }
    Ok(())
}

/// The latest to be used first.
pub fn list(database: &Database, user: &User) -> Result<Vec<Value>, DatabaseError> {
    let contact = |row: &Row| {
        Ok(json!({
            "id": row.number("id")?,
            "number": row.text("number")?,
            "name": Some(row.text("name")?).filter(|name| !name.is_empty()),
            "used": log::time(row.number("used")?),
        }))
    };
    let sql = "SELECT * FROM contacts WHERE owner = $1 ORDER BY used DESC, id DESC LIMIT $2";
    database.query(sql, values![user.id, MOST_LISTED])?.iter().map(contact).collect()
}

/// False if the user has no such contact.
pub fn forget(database: &Database, user: &User, id: i64) -> Result<bool, DatabaseError> {
    let sql = "DELETE FROM contacts WHERE owner = $1 AND id = $2 RETURNING id";
    Ok(!database.query(sql, values![user.id, id])?.is_empty())
}
