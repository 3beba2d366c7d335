//! The routes under `outbox`.

use axum::http::StatusCode;
use axum::response::IntoResponse;
use serde_json::json;

use super::error::{Answer, Refusal};
use super::form;
use super::visit::{Visit, created, document};
use crate::failure::Failure;
use crate::server::outbox::job::{Job, Status};
use crate::server::outbox::store::{self, Action};
use crate::server::outbox::{proof, submission};
use crate::server::{Server, scratch};

pub fn add(server: &Server, visit: Visit) -> Answer {
    added(&submission::submit(server, &visit.visitor, &form::read(server, visit.request)?)?)
}

pub fn added(jobs: &[Job]) -> Answer {
    created(json!({"jobs": jobs.iter().map(Job::to_json).collect::<Vec<_>>()}))
}

pub fn list(server: &Server, visit: Visit) -> Answer {
    let status = visit.parameter("status", Status::named)?;
    visit.page_by_id("jobs", |before, limit| {
        let jobs = store::list(&server.database, &visit.visitor.user, status, (before, limit))?;
        Ok(jobs.iter().map(Job::to_json).collect())
    })
}

pub fn show(server: &Server, visit: Visit) -> Answer {
    document(find(server, &visit)?.to_json())
}

pub fn cancel(server: &Server, visit: Visit) -> Answer {
    document(act(server, &visit, Action::Cancel)?.to_json())
}

pub fn retry(server: &Server, visit: Visit) -> Answer {
    let job = act(server, &visit, Action::Retry)?;
    server.dispatcher.wake();
    document(job.to_json())
}

pub fn delete(server: &Server, visit: Visit) -> Answer {
    act(server, &visit, Action::Delete).map(|_| StatusCode::NO_CONTENT.into_response())
}

pub fn pages(server: &Server, visit: Visit) -> Answer {
    let job = find(server, &visit)?;
    let folder = server.scratch.folder()?;
    let file = store::fax(server, &job)?.save_in(folder.path()).map_err(Failure::from)?;
    let tiff = scratch::read_back(file)?;
    let mut pages = server.scratch.read(&tiff, None)?.map(|input| Ok(input?.page));
    let pdf = server.scratch.file("pages.pdf", &mut pages)?;
    visit.download(server, &format!("outbox/{}/pages.pdf", job.id), pdf)
}

pub fn report(server: &Server, visit: Visit) -> Answer {
    let job = find(server, &visit)?;
    let page = store::fax(server, &job)?.report_page(&proof::rows(&job.to_json()));
    let pdf =
        server.scratch.file("report.pdf", &mut std::iter::once(page.map_err(Failure::from)))?;
    visit.download(server, &format!("outbox/{}/report.pdf", job.id), pdf)
}

fn find(server: &Server, visit: &Visit) -> Result<Job, Refusal> {
    store::find(&server.database, &visit.visitor.user, visit.id()?)?.ok_or_else(Refusal::not_found)
}

fn act(server: &Server, visit: &Visit, action: Action) -> Result<Job, Refusal> {
    match store::act(&server.database, &visit.visitor, visit.id()?, action)? {
        Some((job, true)) => Ok(job),
        Some((job, false)) => {
            let message =
                format!("that cannot be done to job {}: it is {}", job.id, job.status.name());
            Err(Refusal::new(StatusCode::CONFLICT, "wrong_status", message))
        }
        None => Err(Refusal::not_found()),
    }
}
