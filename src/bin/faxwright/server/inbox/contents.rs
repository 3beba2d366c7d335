//! A received fax's pages, for the server's own use, and their end.

use crate::failure::Failure;
use crate::server::database::{Database, DatabaseError, Session, values};

/// Its TIFF file, whoever may see it.
pub fn pages(database: &Database, id: i64) -> Result<Vec<u8>, Failure> {
    let sql = "SELECT tiff FROM faxes WHERE id = $1 AND deleted = 0";
    let row = database.query(sql, values![id])?.pop();
    Ok(row.ok_or_else(|| Failure::new("the fax has been deleted"))?.bytes("tiff")?)
}

/// Deletes a fax with all that refers to it. A bare row takes its place, until the host that has its
/// file has removed that. False if there is no such fax.
pub fn erase(session: &mut Session<'_>, id: i64) -> Result<bool, DatabaseError> {
    let sql = "DELETE FROM faxes WHERE id = $1 AND deleted = 0
        RETURNING time, name, stamp, digest, reception";
    let Some(fax) = session.query(sql, values![id])?.pop() else { return Ok(false) };
    session.query("DELETE FROM deliveries WHERE fax = $1", values![id])?;
    let mut remains = values![id, fax.number("time")?, Vec::<u8>::new()];
    for column in ["name", "stamp", "digest", "reception"] {
        remains.push(fax.text(column)?.into());
    }
    let sql = "INSERT INTO faxes (id, time, tiff, name, stamp, digest, reception, deleted, facts)
        VALUES ($1, $2, $3, $4, $5, $6, $7, {now}, '')";
    session.query(sql, remains).map(|_| true)
}
