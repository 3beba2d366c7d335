//! A request from a user who has been let in, and the parts that answers share.

use std::collections::HashMap;
use std::time::Duration;

use axum::Json;
use axum::body::Body;
use axum::extract::{Query, Request};
use axum::http::StatusCode;
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::IntoResponse;
use serde_json::{Value, json};
use tokio::time::timeout;

use super::error::{Answer, Refusal};
use crate::failure::Failure;
use crate::server::Server;
use crate::server::access_log::Visitor;

const USUAL_LIMIT: usize = 50;
const HIGHEST_LIMIT: usize = 500;
const MOST_JSON_BYTES: usize = 4096;
const ARRIVAL_TIME: Duration = Duration::from_secs(10);

pub struct Visit {
    pub visitor: Visitor,
    /// The `{id}` of the route, if it has one that is a number.
    pub id: Option<i64>,
    pub request: Request,
}

impl Visit {
    pub fn id(&self) -> Result<i64, Refusal> {
        self.id.ok_or_else(Refusal::not_found)
    }

    pub fn require_admin(&self) -> Result<(), Refusal> {
        let refusal =
            || Refusal::new(StatusCode::FORBIDDEN, "forbidden", "this is for administrators");
        self.visitor.user.is_admin.then_some(()).ok_or_else(refusal)
    }

    /// A parameter of the query, if it is there.
    pub fn parameter<T>(
        &self,
        name: &str,
        parse: fn(&str) -> Option<T>,
    ) -> Result<Option<T>, Failure> {
        let Query(query) = Query::<HashMap<String, String>>::try_from_uri(self.request.uri())
            .map_err(Failure::usage)?;
        let invalid = || Failure::usage(format_args!("the parameter {name} is not valid"));
        query.get(name).map(|text| parse(text).ok_or_else(invalid)).transpose()
    }

    /// A parameter that is `true` or `false`, as it is when it is absent.
    pub fn switch(&self, name: &str) -> Result<bool, Failure> {
        Ok(self.parameter(name, |text| text.parse().ok())?.unwrap_or(false))
    }

    /// The parameter `page`, which counts from 1.
    pub fn page_number(&self) -> Result<Option<u32>, Failure> {
        self.parameter("page", |text| text.parse().ok().filter(|&number| number > 0))
    }

    pub fn json(&mut self, server: &Server) -> Result<Value, Refusal> {
        server.runtime.block_on(json_body(std::mem::take(self.request.body_mut())))
    }

    pub fn limit(&self) -> Result<usize, Failure> {
        let parse =
            |text: &str| text.parse().ok().filter(|limit| (1..=HIGHEST_LIMIT).contains(limit));
        Ok(self.parameter("limit", parse)?.unwrap_or(USUAL_LIMIT))
    }

    /// A page of a list that is in the order of its ids. `list` is given the id to stay below, and
    /// how many to find.
    pub fn page_by_id(
        &self,
        name: &str,
        list: impl FnOnce(i64, usize) -> Result<Vec<Value>, Refusal>,
    ) -> Answer {
        let (before, limit) = (self.parameter("cursor", |text| text.parse().ok())?, self.limit()?);
        let items = list(before.unwrap_or(i64::MAX), limit + 1)?;
        page(name, items.into_iter().map(|item| (item["id"].to_string(), item)).collect(), limit)
    }

    /// Hands over a file, once the access log says so. `route` is such as `inbox/7/pages.pdf`.
    pub fn download(&self, server: &Server, route: &str, content: Vec<u8>) -> Answer {
        server.database.transaction(|session| self.visitor.record(session, "read", route))?;
        file(&route.replace('/', "-"), content)
    }
}

/// The object that a request carries.
pub async fn json_body(body: Body) -> Result<Value, Refusal> {
    let arrived = timeout(ARRIVAL_TIME, axum::body::to_bytes(body, MOST_JSON_BYTES)).await;
    let too_large = |_| Refusal::too_large(format_args!("JSON has up to {MOST_JSON_BYTES} bytes"));
    let bytes = arrived.map_err(|_| Refusal::too_slow())?.map_err(too_large)?;
    let object = serde_json::from_slice(&bytes).ok().filter(Value::is_object);
    Ok(object.ok_or_else(|| Failure::usage("the request must carry a JSON object"))?)
}

/// `name` is made of the program's own words.
pub fn file(name: &str, content: Vec<u8>) -> Answer {
    let kind = match name.rsplit_once('.') {
        Some((_, "pdf")) => "application/pdf",
        Some((_, "png")) => "image/png",
        _ => "image/tiff",
    };
    let name = format!("inline; filename=\"{name}\"");
    Ok(([(CONTENT_TYPE, kind.to_owned()), (CONTENT_DISPOSITION, name)], content).into_response())
}

/// Each item comes with its cursor. One more than `limit` shows that there is a next page.
pub fn page(name: &str, mut items: Vec<(String, Value)>, limit: usize) -> Answer {
    let has_more = items.len() > limit;
    items.truncate(limit);
    let next = items.last().filter(|_| has_more).map(|(cursor, _)| cursor.clone());
    let items: Vec<_> = items.into_iter().map(|(_, item)| item).collect();
    document(json!({name: items, "next_cursor": next}))
}

pub fn document(document: Value) -> Answer {
    Ok(Json(document).into_response())
}

pub fn created(document: Value) -> Answer {
    Ok((StatusCode::CREATED, Json(document)).into_response())
}
