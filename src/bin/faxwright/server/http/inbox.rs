//! The routes under `inbox`.

use axum::http::StatusCode;
use axum::response::IntoResponse;

use super::error::{Answer, Refusal};
use super::visit::{Visit, document, page};
use crate::server::Server;
use crate::server::inbox::{folder, store};

pub fn list(server: &Server, visit: Visit) -> Answer {
    let place = |text: &str| {
        let (time, id) = text.split_once('_')?;
        Some((time.parse().ok()?, id.parse().ok()?))
    };
    let (before, limit) = (visit.parameter("cursor", place)?, visit.limit()?);
    let faxes = store::list(&server.database, before.unwrap_or((i64::MAX, 0)), limit + 1)?;
    let faxes = faxes.into_iter().map(|((time, id), fax)| (format!("{time}_{id}"), fax));
    page("faxes", faxes.collect(), limit)
}

pub fn show(server: &Server, visit: Visit) -> Answer {
    document(store::find(&server.database, visit.id()?)?.ok_or_else(Refusal::not_found)?)
}

pub fn delete(server: &Server, visit: Visit) -> Answer {
    visit.require_admin()?;
    if !store::delete(&server.database, &visit.visitor, visit.id()?)? {
        return Err(Refusal::not_found());
    }
    folder::remove_deleted(server)?;
    Ok(StatusCode::NO_CONTENT.into_response())
}

pub fn tiff(server: &Server, visit: Visit) -> Answer {
    visit.download(server, &format!("inbox/{}/pages.tif", visit.id()?), stored(server, &visit)?)
}

pub fn pdf(server: &Server, visit: Visit) -> Answer {
    let pdf = server.scratch.tiff_as_pdf(&stored(server, &visit)?)?;
    visit.download(server, &format!("inbox/{}/pages.pdf", visit.id()?), pdf)
}

fn stored(server: &Server, visit: &Visit) -> Result<Vec<u8>, Refusal> {
    store::tiff(&server.database, visit.id()?)?.ok_or_else(Refusal::not_found)
}
