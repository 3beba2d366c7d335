//! Who sent, read or deleted what. An entry is committed together with its deed, or before it.

use std::net::IpAddr;

use serde_json::{Value, json};

use super::database::{Database, DatabaseError, Row, Session, values};
use super::log;
use super::users::User;

/// A user, and where their request came from.
#[derive(Clone, Debug)]
pub struct Visitor {
    pub user: User,
    pub address: IpAddr,
}

impl Visitor {
    /// `subject` is a route, such as `inbox/7/pages.pdf`.
    pub fn record(
        &self,
        session: &mut Session<'_>,
        action: &str,
        subject: &str,
    ) -> Result<(), DatabaseError> {
        let sql = "INSERT INTO access_log (time, name, address, action, subject)
            VALUES ({now}, $1, $2, $3, $4)";
        let entry = values![&*self.user.name, self.address.to_string(), action, subject];
        session.query(sql, entry).map(drop)
    }
}

/// Newest first.
pub fn list(database: &Database, before: i64, limit: usize) -> Result<Vec<Value>, DatabaseError> {
    let entry = |row: &Row| {
        Ok(json!({
            "id": row.number("id")?,
            "time": log::time(row.number("time")?),
            "user": row.text("name")?,
            "address": row.text("address")?,
            "action": row.text("action")?,
            "subject": row.text("subject")?,
        }))
    };
    let sql = "SELECT * FROM access_log WHERE id < $1 ORDER BY id DESC LIMIT $2";
    database.query(sql, values![before, limit])?.iter().map(entry).collect()
}
