//! Who is to hear of a fax or of a job. Each function works in the transaction that records it.

use serde_json::Value;

use super::printing;
use super::queue::{self, Channel, Destination, Event};
use super::rules::Route;
use crate::server::database::{DatabaseError, Session, values};
use crate::server::{Settings, log};

pub fn route_of<'a>(settings: &'a Settings, fax: &Value) -> &'a Route {
    settings.delivery.rules.route(fax, &settings.plan).unwrap_or(&settings.delivery.default_route)
}

/// Keeps a fax to its route's users, and returns their mail addresses.
pub fn restrict(
    session: &mut Session<'_>,
    route: &Route,
    fax: i64,
) -> Result<Vec<String>, DatabaseError> {
    let mut addresses = Vec::new();
    let Some(names) = &route.users else { return Ok(addresses) };
    session.query("UPDATE faxes SET is_private = 1 WHERE id = $1", values![fax])?;
    for name in names {
        let sql = "SELECT id, mail FROM users WHERE name = $1";
        let Some(user) = session.query(sql, values![&**name])?.pop() else {
            log::warn(format_args!("fax {fax}: a rule gives it to {name}, who is not a user"));
            continue;
        };
        let sql = "INSERT INTO readers (fax, reader) VALUES ($1, $2) ON CONFLICT DO NOTHING";
        session.query(sql, values![fax, user.number("id")?])?;
        addresses.push(user.text("mail")?);
    }
    Ok(addresses)
}

/// `fax` is as the API gives it, and `readers` is what [`restrict`] returned.
pub fn deliver_fax(
    session: &mut Session<'_>,
    settings: &Settings,
    route: &Route,
    readers: Vec<String>,
    fax: &Value,
) -> Result<(), DatabaseError> {
    let mut all = destinations(settings, [route.mail_to.clone(), readers].concat());
    all.extend(route.printer.iter().map(|printer| printing::destination(settings, printer)));
    all.iter().try_for_each(|to| queue::add(session, to, Event::Received, fax))
}

/// `job` is as the API gives it.
pub fn deliver_result(
    session: &mut Session<'_>,
    settings: &Settings,
    event: Event,
    job: &Value,
) -> Result<(), DatabaseError> {
    let sql = "SELECT mail FROM users WHERE id = (SELECT owner FROM jobs WHERE id = $1)";
    let owner = session.query(sql, values![job["id"].as_i64().unwrap_or_default()])?.pop();
    let address = owner.map(|owner| owner.text("mail")).transpose()?;
    let all = destinations(settings, Vec::from_iter(address));
    all.iter().try_for_each(|to| queue::add(session, to, event, job))
}

/// Each address has a mail of its own, so that one that is refused holds up no other.
fn destinations(settings: &Settings, mut addresses: Vec<String>) -> Vec<Destination> {
    addresses.retain(|address| !address.is_empty() && settings.delivery.mail.is_some());
    addresses.sort_by_key(|address| address.to_ascii_lowercase());
    addresses.dedup_by_key(|address| address.to_ascii_lowercase());
    let mails = addresses.iter().map(|address| Destination::new(Channel::Mail, address));
    let webhook = settings.delivery.webhook.iter();
    mails.chain(webhook.map(|url| Destination::new(Channel::Webhook, url))).collect()
}
