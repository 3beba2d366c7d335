//! The routes that lead up to sending: `drafts`, `contacts` and `scans`.

use axum::http::StatusCode;
use axum::response::IntoResponse;
use clap::ValueEnum;
use serde_json::json;

use super::error::{Answer, Refusal};
use super::visit::{Visit, created, document, file};
use super::{form, outbox};
use crate::failure::Failure;
use crate::flags::scanner::SourceName;
use crate::server::outbox::{contacts, drafts};
use crate::server::{Server, picture, scanner};

fn no_draft() -> Refusal {
    Refusal::new(StatusCode::NOT_FOUND, "not_found", "there is no such draft, or it has expired")
}

pub fn add(server: &Server, visit: Visit) -> Answer {
    created(drafts::add(server, &visit.visitor.user, &form::read(server, visit.request)?)?)
}

pub fn png(server: &Server, visit: Visit) -> Answer {
    let place = visit.parameter("recipient", |text| text.parse::<usize>().ok()?.checked_sub(1))?;
    let number = visit.page_number()?.unwrap_or(1);
    let fax = drafts::fax(server, &visit.visitor.user, visit.id()?, place.unwrap_or(0))?;
    let page = fax.ok_or_else(no_draft)?.preview(number as usize - 1).map_err(Failure::from)?;
    let png = picture::whole(page.ok_or_else(Refusal::not_found)?)?;
    file(&format!("page-{number}.png"), png)
}

pub fn send(server: &Server, visit: Visit) -> Answer {
    let jobs =
        drafts::send(server, &visit.visitor, visit.id()?, visit.switch("allow_incomplete")?)?;
    outbox::added(&jobs.ok_or_else(no_draft)?)
}

pub fn contacts(server: &Server, visit: Visit) -> Answer {
    document(json!({"contacts": contacts::list(&server.database, &visit.visitor.user)?}))
}

pub fn forget_contact(server: &Server, visit: Visit) -> Answer {
    let was_there = contacts::forget(&server.database, &visit.visitor.user, visit.id()?)?;
    was_there.then(|| StatusCode::NO_CONTENT.into_response()).ok_or_else(Refusal::not_found)
}

pub fn scan(server: &Server, visit: Visit) -> Answer {
    let source = visit.parameter("source", |text| SourceName::from_str(text, false).ok())?;
    document(scanner::scan(
        server,
        &visit.visitor,
        source.map(Into::into),
        visit.switch("skip_blank")?,
    )?)
}
