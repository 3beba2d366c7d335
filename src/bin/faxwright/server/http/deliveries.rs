//! The routes under `deliveries`, and printing a received fax.

use axum::Json;
use axum::http::StatusCode;
use axum::response::IntoResponse;
use serde_json::json;

use super::error::{Answer, Refusal};
use super::visit::{Visit, document};
use crate::server::delivery::queue::{self, Channel};
use crate::server::delivery::{self, trial};
use crate::server::{Server, users};

pub fn list(server: &Server, visit: Visit) -> Answer {
    visit.require_admin()?;
    visit.page_by_id("deliveries", |before, limit| {
        Ok(queue::stuck(&server.database, before, limit)?)
    })
}

pub fn retry(server: &Server, visit: Visit) -> Answer {
    visit.require_admin()?;
    let delivery = queue::retry(&server.database, &visit.visitor, visit.id()?)?;
    document(delivery.ok_or_else(Refusal::not_found)?)
}

pub fn give_up(server: &Server, visit: Visit) -> Answer {
    visit.require_admin()?;
    queue::give_up(&server.database, &visit.visitor, visit.id()?)?
        .ok_or_else(Refusal::not_found)?;
    Ok(StatusCode::NO_CONTENT.into_response())
}

pub fn settings(server: &Server, visit: Visit) -> Answer {
    visit.require_admin()?;
    let mut settings = server.settings.delivery.to_json();
    settings["retention_days"] = server.settings.retention_days.into();
    document(settings)
}

pub fn test(server: &Server, visit: Visit) -> Answer {
    visit.require_admin()?;
    let channel = visit.parameter("channel", Channel::named)?.unwrap_or(Channel::Mail);
    let address = visit.parameter("to", |text| users::parse_mail(text).ok())?;
    document(trial::send(server, &visit.visitor, channel, address)?)
}

pub fn print(server: &Server, visit: Visit) -> Answer {
    match delivery::print(server, &visit.visitor, visit.id()?) {
        Err(failure) if failure.code == "not_found" => return Err(Refusal::not_found()),
        queued => queued?,
    }
    let printer = server.settings.delivery.printer.as_ref().map(ToString::to_string);
    Ok((StatusCode::ACCEPTED, Json(json!({"printer": printer}))).into_response())
}
