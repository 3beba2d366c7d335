//! Deliveries in the database, as hosts take them in turn and administrators look after them.

use std::time::Duration;

use serde_json::{Value, json};

use crate::server::access_log::Visitor;
use crate::server::database::{Database, DatabaseError, Row, Session, values};
use crate::server::{log, secret};

/// How long after its worker's last word a delivery may be given to another.
const CLAIM_MS: i64 = 15_000;
/// In seconds, after the first failure, the second and so on. The last goes on for ever.
const PAUSES: [u64; 10] = [5, 10, 20, 40, 80, 160, 300, 600, 1800, 3600];
/// Whoever switches a printer on is standing beside it.
const LONGEST_PRINTER_PAUSE: Duration = Duration::from_secs(60);
/// Those that an administrator should know of.
const STUCK: &str = "(error <> '' OR created < {now} - 60000)";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channel {
    Mail,
    Webhook,
    Printer,
}

impl Channel {
    pub fn name(self) -> &'static str {
        match self {
            Self::Mail => "mail",
            Self::Webhook => "webhook",
            Self::Printer => "printer",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        [Self::Mail, Self::Webhook, Self::Printer].into_iter().find(|own| own.name() == name)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Received,
    Sent,
    Failed,
}

impl Event {
    pub fn name(self) -> &'static str {
        match self {
            Self::Received => "fax.received",
            Self::Sent => "fax.sent",
            Self::Failed => "fax.failed",
        }
    }

    fn named(name: &str) -> Option<Self> {
        [Self::Received, Self::Sent, Self::Failed].into_iter().find(|own| own.name() == name)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Destination {
    pub channel: Channel,
    pub target: String,
    /// Empty if any host can reach it.
    pub host: String,
}

impl Destination {
    pub fn new(channel: Channel, target: impl ToString) -> Self {
        Self { channel, target: target.to_string(), host: String::new() }
    }
}

/// A row of the table `deliveries`, whose migration explains the columns.
pub struct Delivery {
    pub id: i64,
    pub message_id: String,
    pub channel: Channel,
    pub target: String,
    pub event: Event,
    pub fax: i64,
    pub job: i64,
    pub data: Value,
    pub created: i64,
    /// Also names the claim, so that a worker that has lost one cannot write over the next.
    pub attempts: i64,
}

impl Delivery {
    fn read(row: &Row) -> Result<Self, DatabaseError> {
        let damaged = |column: &str| DatabaseError::Damaged(column.into());
        Ok(Self {
            channel: Channel::named(&row.text("channel")?).ok_or_else(|| damaged("channel"))?,
            id: row.number("id")?,
            message_id: row.text("message_id")?,
            target: row.text("target")?,
            event: Event::named(&row.text("event")?).ok_or_else(|| damaged("event"))?,
            fax: row.number("fax")?,
            job: row.number("job")?,
            data: row.json("data")?,
            created: row.number("created")?,
            attempts: row.number("attempts")?,
        })
    }

    /// Before the next attempt, should this one fail.
    pub fn pause(&self) -> Duration {
        let failures = usize::try_from(self.attempts - 1).unwrap_or_default();
        let pause = Duration::from_secs(PAUSES[failures.min(PAUSES.len() - 1)]);
        if self.channel == Channel::Printer { pause.min(LONGEST_PRINTER_PAUSE) } else { pause }
    }
}

/// `data` is the fax or the job as the API gives it.
pub fn add(
    session: &mut Session<'_>,
    to: &Destination,
    event: Event,
    data: &Value,
) -> Result<(), DatabaseError> {
    let id = data["id"].as_i64().unwrap_or_default();
    let (fax, job) = if event == Event::Received { (id, 0) } else { (0, id) };
    let message_id = secret::random_text(18)
        .map_err(|why| DatabaseError::Sql(std::io::Error::other(why.message).into()))?;
    let sql = "INSERT INTO deliveries (message_id, channel, target, host, event, fax, job, data,
        created, due) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, {now}, {now})";
    let Destination { channel, target, host } = to;
    let row = values![
        message_id,
        channel.name(),
        &**target,
        &**host,
        event.name(),
        fax,
        job,
        data.to_string()
    ];
    session.query(sql, row).map(drop)
}

/// Takes the delivery that has been due longest. An empty target stands for any.
pub fn claim(database: &Database, to: &Destination) -> Result<Option<Delivery>, DatabaseError> {
    let due = "SELECT id FROM deliveries WHERE channel = $1 AND ($2 = '' OR target = $2)
        AND host = $3 AND is_held = 0 AND due <= {now} AND claimed_until < {now}
        ORDER BY due, id LIMIT 1 {lock_if_free}";
    let sql = format!(
        "UPDATE deliveries SET attempts = attempts + 1, last_attempt = {{now}},
        claimed_until = {{now}} + {CLAIM_MS} WHERE id = ({due}) RETURNING *"
    );
    let rows = database.query(&sql, values![to.channel.name(), &*to.target, &*to.host])?;
    rows.first().map(Delivery::read).transpose()
}

/// False if the claim has been lost, or the delivery given up.
pub fn renew(database: &Database, delivery: &Delivery) -> Result<bool, DatabaseError> {
    let sql = "UPDATE deliveries SET claimed_until = {now} + $3
        WHERE id = $1 AND attempts = $2 RETURNING id";
    Ok(!database.query(sql, values![delivery.id, delivery.attempts, CLAIM_MS])?.is_empty())
}

pub fn note_done(database: &Database, delivery: &Delivery) -> Result<(), DatabaseError> {
    database.query("DELETE FROM deliveries WHERE id = $1", values![delivery.id])?;
    if delivery.attempts > 1 {
        // The receiver is back, so the rest need not sit out their pauses.
        let sql = "UPDATE deliveries SET due = {now} WHERE target = $1 AND due > {now}";
        database.query(sql, values![&*delivery.target])?;
    }
    Ok(())
}

pub fn note_failure(
    database: &Database,
    delivery: &Delivery,
    error: &str,
    is_held: bool,
) -> Result<(), DatabaseError> {
    let sql = "UPDATE deliveries SET claimed_until = 0, error = $3, is_held = $4, due = {now} + $5
        WHERE id = $1 AND attempts = $2";
    let pause = i64::try_from(delivery.pause().as_millis()).unwrap_or_default();
    database.query(sql, values![delivery.id, delivery.attempts, error, is_held, pause]).map(drop)
}

/// Ends every pause, since a restart often follows a change in the settings.
pub fn make_all_due(database: &Database) -> Result<(), DatabaseError> {
    database.query("UPDATE deliveries SET due = {now} WHERE due > {now}", values![]).map(drop)
}

/// Lets every claim run out now. Only for a server that knows that there is no other.
pub fn void_claims(database: &Database) -> Result<(), DatabaseError> {
    let sql = "UPDATE deliveries SET claimed_until = 0 WHERE claimed_until > 0";
    database.query(sql, values![]).map(drop)
}

/// Newest first.
pub fn stuck(database: &Database, before: i64, limit: usize) -> Result<Vec<Value>, DatabaseError> {
    let sql =
        format!("SELECT * FROM deliveries WHERE {STUCK} AND id < $1 ORDER BY id DESC LIMIT $2");
    database.query(&sql, values![before, limit])?.iter().map(to_json).collect()
}

pub fn count_stuck(database: &Database) -> Result<i64, DatabaseError> {
    let sql = format!("SELECT count(*) AS stuck FROM deliveries WHERE {STUCK}");
    database.query(&sql, values![])?.first().map_or(Ok(0), |row| row.number("stuck"))
}

pub fn retry(
    database: &Database,
    visitor: &Visitor,
    id: i64,
) -> Result<Option<Value>, DatabaseError> {
    let sql = "UPDATE deliveries SET due = {now}, is_held = 0 WHERE id = $1 RETURNING *";
    change(database, visitor, "retry", sql, id)
}

pub fn give_up(
    database: &Database,
    visitor: &Visitor,
    id: i64,
) -> Result<Option<Value>, DatabaseError> {
    change(database, visitor, "delete", "DELETE FROM deliveries WHERE id = $1 RETURNING *", id)
}

fn change(
    database: &Database,
    visitor: &Visitor,
    action: &str,
    sql: &str,
    id: i64,
) -> Result<Option<Value>, DatabaseError> {
    database.transaction(|session| {
        let Some(row) = session.query(sql, values![id])?.pop() else { return Ok(None) };
        visitor.record(session, action, &format!("deliveries/{id} to {}", row.text("target")?))?;
        to_json(&row).map(Some)
    })
}

fn to_json(row: &Row) -> Result<Value, DatabaseError> {
    let unless_zero = |column| row.number(column).map(|number| (number > 0).then_some(number));
    let due = (!row.flag("is_held")?).then_some(row.number("due")?);
    Ok(json!({
        "id": row.number("id")?,
        "channel": row.text("channel")?,
        "target": row.text("target")?,
        "type": row.text("event")?,
        "fax": unless_zero("fax")?,
        "job": unless_zero("job")?,
        "created": log::time(row.number("created")?),
        "attempts": row.number("attempts")?,
        "last_attempt": unless_zero("last_attempt")?.map(log::time),
        "next_attempt": due.map(log::time),
        "error": Some(row.text("error")?).filter(|error| !error.is_empty()),
    }))
}
