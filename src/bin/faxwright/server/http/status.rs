//! The routes that tell of the server itself.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use serde_json::json;

use super::error::Answer;
use super::visit::{Visit, document};
use crate::server::outbox::job::Status;
use crate::server::outbox::store;
use crate::server::{Server, access_log, delivery, lines};

pub const OPENAPI: &str = include_str!("openapi.json");

/// Open to all, so it says nothing else.
pub async fn health(State(server): State<Arc<Server>>) -> Response {
    if server.dispatcher.is_database_down() {
        let why = json!({"error": "cannot use the database", "error_code": "database_unavailable"});
        return (StatusCode::SERVICE_UNAVAILABLE, Json(why)).into_response();
    }
    Json(json!({"status": "ok"})).into_response()
}

pub fn openapi(_: &Server, _: Visit) -> Answer {
    Ok(([(CONTENT_TYPE, "application/json")], OPENAPI).into_response())
}

pub fn lines(server: &Server, visit: Visit) -> Answer {
    let lines = server.lines.to_json(visit.visitor.user.is_admin);
    document(json!({"host": server.settings.host, "lines": lines}))
}

pub fn access_log(server: &Server, visit: Visit) -> Answer {
    visit.require_admin()?;
    visit.page_by_id("entries", |before, limit| {
        Ok(access_log::list(&server.database, before, limit)?)
    })
}

/// In Prometheus's text format. Every label is a word of our own, so none needs escaping.
pub fn metrics(server: &Server, _: Visit) -> Answer {
    let mut text = String::new();
    let mut add = |name: &str, help: &str, samples: &[(String, u64)]| {
        let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
        text += &format!("# HELP faxwright_{name} {help}\n# TYPE faxwright_{name} {kind}\n");
        text.extend(
            samples.iter().map(|(labels, value)| format!("faxwright_{name}{labels} {value}\n")),
        );
    };
    let label = |name: &str, value: &str| format!("{{{name}=\"{value}\"}}");
    let read = |counter: &AtomicU64| counter.load(Ordering::SeqCst);
    let dispatcher = &server.dispatcher;

    let is_up = !dispatcher.is_database_down();
    add("database_up", "Whether the database answers.", &[(String::new(), is_up.into())]);
    let jobs =
        [Status::Queued, Status::Sending].into_iter().filter(|_| is_up).filter_map(|status| {
            let count = store::count(&server.database, status).ok()?;
            Some((label("status", status.name()), count.unsigned_abs()))
        });
    add("jobs", "Jobs that have not ended, on all hosts.", &jobs.collect::<Vec<_>>());
    let stuck = is_up.then(|| delivery::queue::count_stuck(&server.database).ok()).flatten();
    let stuck = Vec::from_iter(stuck.map(|count| (String::new(), count.unsigned_abs())));
    add(
        "deliveries_stuck",
        "Deliveries that have failed or waited a minute, on all hosts.",
        &stuck,
    );
    let lines =
        lines::STATES.map(|state| (label("state", state), server.lines.count(state) as u64));
    add("lines", "The lines of this host.", &lines);
    let attempts = [("sent", &dispatcher.calls_sent), ("failed", &dispatcher.calls_failed)];
    let attempts = attempts.map(|(result, counter)| (label("result", result), read(counter)));
    add("attempts_total", "Attempts at sending on this host.", &attempts);
    let received = [(String::new(), read(&server.faxes_received))];
    add("faxes_received_total", "Faxes received on this host.", &received);
    Ok(([(CONTENT_TYPE, "text/plain; version=0.0.4")], text).into_response())
}
