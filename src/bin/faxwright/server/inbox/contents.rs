//! A received fax's pages, for the server's own use, and their end.

use super::pages::StoredFax;
use super::view;
use crate::failure::Failure;
use crate::server::database::{Database, DatabaseError, Session, values};
use crate::server::users::User;

/// Whoever may see it.
pub fn stored(database: &Database, id: i64) -> Result<StoredFax, Failure> {
    let fax = view::stored(database, &User::of_server_token(), id)?;
    fax.ok_or_else(|| Failure::new("the fax has been deleted"))
}

/// Deletes a fax with all that refers to it. A bare row takes its place, until the host that has its
/// file has removed that. False if there is no such fax.
pub fn erase(session: &mut Session<'_>, id: i64) -> Result<bool, DatabaseError> {
    let sql = "DELETE FROM faxes WHERE id = $1 AND deleted = 0
        RETURNING time, name, stamp, digest, reception, place";
    let Some(fax) = session.query(sql, values![id])?.pop() else { return Ok(false) };
    session.query("DELETE FROM deliveries WHERE fax = $1", values![id])?;
    let mut remains = values![id, fax.number("time")?, Vec::<u8>::new()];
    for column in ["name", "stamp", "digest", "reception", "place"] {
        remains.push(fax.text(column)?.into());
    }
    let sql =
        "INSERT INTO faxes (id, time, tiff, name, stamp, digest, reception, place, deleted, facts)
        VALUES ($1, $2, $3, $4, $5, $6, $7, $8, {now}, '')";
    session.query(sql, remains).map(|_| true)
}
