//! A fax that has been drawn, and waits for its sender to look at it. What is then queued is the
//! very pages that were shown, on whichever host.

use faxwright::station::call::{self, Fax, LoopbackOptions};
use faxwright::station::documents::{PageWriter, WriteOptions};
use serde_json::{Value, json};

use super::envelope::Envelope;
use super::job::Job;
use super::preparation::{Addressee, Order, Prepared, Review, Upload, prepare};
use super::submission::{self, Key};
use crate::failure::Failure;
use crate::report::seconds;
use crate::server::access_log::Visitor;
use crate::server::database::{Database, DatabaseError, Row, values};
use crate::server::users::User;
use crate::server::{Server, log, secret};

const LIFETIME_MS: i64 = 2 * 60 * 60 * 1000;
const MOST_FOR_A_USER: usize = 10;

/// Stores a draft, and describes it.
pub fn add(server: &Server, user: &User, upload: &Upload) -> Result<Value, Failure> {
    let Prepared { order, tiff, page_notes, addressee_notes } =
        prepare(server, upload, Review::Previewed)?;
    let is_incomplete =
        page_notes.iter().chain(&addressee_notes).any(|notes| notes["is_incomplete"] == true);
    let first = order.addressees.first();
    let time = first.map(|first| rehearse(server, first, &tiff)).transpose()?;
    let stored = values![user.id, secret::random_text(12)?, is_incomplete, to_text(&order), tiff];
    let id = server.database.transaction(|session| {
        let sql = "INSERT INTO drafts (owner, created, secret, is_incomplete, jobs, tiff)
            VALUES ($1, {now}, $2, $3, $4, $5) RETURNING id";
        let id = session.query(sql, stored)?.first().map_or(Ok(0), |row| row.number("id"))?;
        let sql = "DELETE FROM drafts WHERE owner = $1
            AND id NOT IN (SELECT id FROM drafts WHERE owner = $1 ORDER BY id DESC LIMIT $2)";
        session.query(sql, values![user.id, MOST_FOR_A_USER]).map(|_| id)
    })?;
    Ok(json!({
        "id": id,
        "seconds": time,
        "send_at": (order.due > 0).then(|| log::time(order.due)),
        "is_incomplete": is_incomplete,
        "recipients": addressee_notes,
        "pages": page_notes,
    }))
}

/// The seconds that the call takes between two built-in modems.
fn rehearse(server: &Server, addressee: &Addressee, tiff: &[u8]) -> Result<f64, Failure> {
    let _turn = server.runtime.block_on(server.drawing.acquire());
    let mut fax = addressee.envelope.enclose(&server.scratch, tiff, &addressee.number)?;
    let (mut options, folder) = (LoopbackOptions::default(), server.scratch.folder()?);
    options.call = server.settings.call.clone();
    let mut arrived =
        PageWriter::create(&folder.path().join("arrived.tif"), &WriteOptions::default(), &[])?;
    let sent = call::loopback(&mut fax, &options, &mut arrived, &server.stopped, &mut |_| {})?;
    Ok(seconds(sent.report.duration.as_secs_f64()))
}

/// The fax for the recipient in that place, counted from 0.
pub fn fax(server: &Server, user: &User, id: i64, place: usize) -> Result<Option<Fax>, Failure> {
    let sql = "SELECT jobs, tiff FROM drafts WHERE id = $1 AND owner = $2 AND is_sent = 0";
    let Some(row) = server.database.query(sql, values![id, user.id])?.pop() else {
        return Ok(None);
    };
    let (order, tiff) = (order(&row)?, row.bytes("tiff")?);
    let enclose = |to: &Addressee| to.envelope.enclose(&server.scratch, &tiff, &to.number);
    order.addressees.get(place).map(enclose).transpose()
}

/// Queues the draft. Asked again, it gives the same jobs.
pub fn send(
    server: &Server,
    visitor: &Visitor,
    id: i64,
    allow_incomplete: bool,
) -> Result<Option<Vec<Job>>, Failure> {
    let jobs = server.database.transaction(|session| {
        let sql = "SELECT * FROM drafts WHERE id = $1 AND owner = $2 {lock}";
        let Some(row) = session.query(sql, values![id, visitor.user.id])?.pop() else {
            return Ok(None);
        };
        if row.flag("is_incomplete")? && !allow_incomplete {
            return Err(Failure::new("part of the fax could not be drawn")
                .with_hint(Some("to send it all the same, set allow_incomplete"))
                .with_code("incomplete_document"));
        }
        let key = Key { name: &row.text("secret")?, fingerprint: "draft" };
        let jobs = submission::queue(session, visitor, key, order(&row)?, row.bytes("tiff")?)?;
        // Deleting the jobs must leave no copy of their pages or covers.
        let sql = "UPDATE drafts SET is_sent = 1, jobs = '{}', tiff = $2 WHERE id = $1";
        session.query(sql, values![id, Vec::<u8>::new()])?;
        Ok(Some(jobs))
    })?;
    server.dispatcher.wake();
    Ok(jobs)
}

pub fn remove_old(database: &Database) -> Result<(), DatabaseError> {
    database.query("DELETE FROM drafts WHERE created < {now} - $1", values![LIFETIME_MS]).map(drop)
}

fn to_text(Order { priority, due, addressees }: &Order) -> String {
    let addressee = |Addressee { number, destination, pages, envelope }: &Addressee| {
        let envelope = envelope.to_json();
        json!({"number": number, "destination": destination, "pages": pages, "envelope": envelope})
    };
    let addressees: Vec<_> = addressees.iter().map(addressee).collect();
    json!({"priority": priority, "due": due, "addressees": addressees}).to_string()
}

fn order(row: &Row) -> Result<Order, DatabaseError> {
    let stored = row.json("jobs")?;
    let addressee = |stored: &Value| {
        Some(Addressee {
            number: stored["number"].as_str()?.into(),
            destination: stored["destination"].as_str()?.into(),
            pages: stored["pages"].as_u64()?.try_into().ok()?,
            envelope: Envelope::from_json(&stored["envelope"]),
        })
    };
    let addressees = stored["addressees"].as_array().into_iter().flatten().map(addressee);
    Ok(Order {
        priority: stored["priority"].as_i64().unwrap_or_default(),
        due: stored["due"].as_i64().unwrap_or_default(),
        addressees: addressees
            .collect::<Option<_>>()
            .ok_or(DatabaseError::Damaged("jobs".into()))?,
    })
}
