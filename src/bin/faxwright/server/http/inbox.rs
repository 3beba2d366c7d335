//! The routes under `inbox`.

use axum::http::StatusCode;
use axum::response::IntoResponse;
use jiff::Timestamp;
use serde_json::{Value, json};

use super::error::{Answer, Refusal};
use super::visit::{Visit, document, file, page};
use crate::failure::Failure;
use crate::server::inbox::pages::StoredFax;
use crate::server::inbox::search::Search;
use crate::server::inbox::view::{self, Filter};
use crate::server::inbox::{folder, store};
use crate::server::{Server, picture};

pub fn list(server: &Server, visit: Visit) -> Answer {
    let place = |text: &str| {
        let (time, id) = text.split_once('_')?;
        Some((time.parse().ok()?, id.parse().ok()?))
    };
    let time = |text: &str| text.parse().ok().map(Timestamp::as_millisecond);
    let until = (visit.parameter("until", time)?.unwrap_or(i64::MAX), 0);
    let filter = Filter {
        before: visit.parameter("cursor", place)?.map_or(until, |cursor| until.min(cursor)),
        since: visit.parameter("since", time)?.unwrap_or(i64::MIN),
        only_unread: visit.switch("unread")?,
        search: visit.parameter("search", |text| Some(Search::new(text)))?,
    };
    let limit = visit.limit()?;
    let faxes = view::list(&server.database, &visit.visitor.user, &filter, limit + 1)?;
    let faxes = faxes.into_iter().map(|((time, id), fax)| (format!("{time}_{id}"), fax));
    page("faxes", faxes.collect(), limit)
}

pub fn show(server: &Server, visit: Visit) -> Answer {
    document(find(server, &visit)?)
}

pub fn delete(server: &Server, visit: Visit) -> Answer {
    find(server, &visit)?;
    if !store::delete(&server.database, &visit.visitor, visit.id()?)? {
        return Err(Refusal::not_found());
    }
    folder::remove_deleted(server)?;
    Ok(StatusCode::NO_CONTENT.into_response())
}

pub fn mark_read(server: &Server, visit: Visit) -> Answer {
    mark(server, visit, true)
}

pub fn mark_unread(server: &Server, visit: Visit) -> Answer {
    mark(server, visit, false)
}

fn mark(server: &Server, visit: Visit, is_read: bool) -> Answer {
    find(server, &visit)?;
    view::mark(&server.database, &visit.visitor.user, visit.id()?, is_read)?;
    show(server, visit)
}

pub fn turn(server: &Server, visit: Visit) -> Answer {
    let quarters = |text: &str| ["0", "90", "180", "270"].iter().position(|&known| known == text);
    let quarters = visit.parameter("degrees", quarters)?.unwrap_or(2) as u8;
    let count = server.scratch.read(&stored(server, &visit)?.tiff, None)?.len();
    let chosen = match visit.page_number()?.map(|number| number as usize) {
        None => 0..count,
        Some(number) if number <= count => number - 1..number,
        Some(_) => {
            return Err(Failure::new("there is no such page").with_code("no_such_page").into());
        }
    };
    view::turn(&server.database, &visit.visitor, visit.id()?, (chosen, quarters))?;
    pages(server, visit)
}

pub fn pages(server: &Server, visit: Visit) -> Answer {
    document(json!({"pages": stored(server, &visit)?.describe(&server.scratch)?}))
}

pub fn tiff(server: &Server, visit: Visit) -> Answer {
    let fax = stored(server, &visit)?;
    let tiff = match visit.switch("turned")? && !fax.turns.to_stored().is_empty() {
        true => fax.file(&server.scratch, "pages.tif")?,
        false => fax.tiff,
    };
    visit.download(server, &format!("inbox/{}/pages.tif", visit.id()?), tiff)
}

pub fn pdf(server: &Server, visit: Visit) -> Answer {
    let pdf = stored(server, &visit)?.file(&server.scratch, "pages.pdf")?;
    visit.download(server, &format!("inbox/{}/pages.pdf", visit.id()?), pdf)
}

pub fn png(server: &Server, visit: Visit) -> Answer {
    let number = visit.page_number()?.unwrap_or(1);
    let page = stored(server, &visit)?.page(&server.scratch, number)?;
    let png = picture::whole(page.ok_or_else(Refusal::not_found)?)?;
    visit.download(server, &format!("inbox/{}/page-{number}.png", visit.id()?), png)
}

/// It cannot be read, and so stays out of the access log.
pub fn thumbnail(server: &Server, visit: Visit) -> Answer {
    let page = stored(server, &visit)?.page(&server.scratch, 1)?.ok_or_else(Refusal::not_found)?;
    file("thumbnail.png", picture::thumbnail(&page)?)
}

fn find(server: &Server, visit: &Visit) -> Result<Value, Refusal> {
    view::find(&server.database, &visit.visitor.user, visit.id()?)?.ok_or_else(Refusal::not_found)
}

fn stored(server: &Server, visit: &Visit) -> Result<StoredFax, Refusal> {
    view::stored(&server.database, &visit.visitor.user, visit.id()?)?.ok_or_else(Refusal::not_found)
}
