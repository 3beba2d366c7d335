//! Moving everything from one database to another.

use super::dialect::Dialect;
use super::{Database, Session, values};
use crate::failure::Failure;

/// Each comes after those that it refers to. Drafts and browsers' logins are left behind.
const TABLES: &[&str] = &[
    "users",
    "tokens",
    "access_log",
    "submissions",
    "jobs",
    "faxes",
    "readers",
    "folders",
    "deliveries",
    "contacts",
    "read_marks",
];

impl Database {
    /// Copies all of `source`, or nothing, into this one, which must be empty. Returns how many
    /// rows that was. No server may be running on either.
    pub fn copy_from(&self, source: &Self) -> Result<usize, Failure> {
        self.transaction(|session| {
            // A server that was only started on it has left nothing else.
            session.query("DELETE FROM folders", values![])?;
            TABLES.iter().map(|table| copy_table(table, source, session)).sum()
        })
    }
}

fn copy_table(table: &str, source: &Database, target: &mut Session<'_>) -> Result<usize, Failure> {
    if !target.query(&format!("SELECT id FROM {table} LIMIT 1"), values![])?.is_empty() {
        return Err(Failure::new(format_args!(
            "the database to copy to has {table} in it already"
        )));
    }
    let next = format!("SELECT * FROM {table} WHERE id > $1 ORDER BY id LIMIT 1");
    let (mut last, mut count) = (0_i64, 0);
    while let Some(row) = source.query(&next, values![last])?.pop() {
        let (names, values): (Vec<_>, Vec<_>) = row.columns()?.into_iter().unzip();
        let names = names.join(", ");
        let places: Vec<_> = (1..=values.len()).map(|place| format!("${place}")).collect();
        let places = places.join(", ");
        target.query(&format!("INSERT INTO {table} ({names}) VALUES ({places})"), values)?;
        (last, count) = (row.number("id")?, count + 1);
    }
    // A removed user's number must not go to a new one, who would inherit their jobs.
    if table == "users" {
        let owners =
            source.query("SELECT owner FROM jobs ORDER BY owner DESC LIMIT 1", values![])?;
        last = owners.first().map_or(Ok(0), |row| row.number("owner"))?.max(last);
    }
    if last > 0 {
        let go_on_after = match target.database.dialect {
            Dialect::Postgres => "SELECT setval(pg_get_serial_sequence($1, 'id'), $2)",
            Dialect::Sqlite => {
                target.query("DELETE FROM sqlite_sequence WHERE name = $1", values![table])?;
                "INSERT INTO sqlite_sequence VALUES ($1, $2)"
            }
        };
        target.query(go_on_after, values![table, last])?;
    }
    Ok(count)
}
