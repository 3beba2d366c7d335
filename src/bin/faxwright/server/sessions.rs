//! Browsers that are logged in. A cookie never holds a token, since a browser gives it to every
//! port of the host.

use std::time::Duration;

use super::database::{Database, DatabaseError, values};
use super::secret;
use crate::failure::Failure;

/// Returns a secret that stands for the token for that long.
pub fn begin(database: &Database, token: &str, lifetime: Duration) -> Result<String, Failure> {
    let cookie = secret::random_text(32)?;
    let [digest, token_digest] = [&*cookie, token].map(|text| secret::digest(text.as_bytes()));
    let lifetime = i64::try_from(lifetime.as_millis()).unwrap_or_default();
    database.query("DELETE FROM sessions WHERE expires < {now}", values![])?;
    let sql = "INSERT INTO sessions (digest, token_digest, expires) VALUES ($1, $2, {now} + $3)";
    database.query(sql, values![digest, token_digest, lifetime])?;
    Ok(cookie)
}

/// The digest of the token that the cookie stands for.
pub fn token_digest(database: &Database, cookie: &str) -> Result<Option<String>, DatabaseError> {
    let sql = "SELECT token_digest FROM sessions WHERE digest = $1 AND expires > {now}";
    let rows = database.query(sql, values![secret::digest(cookie.as_bytes())])?;
    rows.first().map(|row| row.text("token_digest")).transpose()
}

pub fn end(database: &Database, cookie: &str) -> Result<(), DatabaseError> {
    let digest = secret::digest(cookie.as_bytes());
    database.query("DELETE FROM sessions WHERE digest = $1", values![digest]).map(drop)
}
