//! A refusal, as JSON with `error` and `error_code`.

use std::fmt::Display;
use std::time::Duration;

use axum::Json;
use axum::http::StatusCode;
use axum::http::header::RETRY_AFTER;
use axum::response::{IntoResponse, Response};
use serde_json::json;

use crate::failure::{Exit, Failure};
use crate::server::database::DatabaseError;
use crate::server::log;

pub type Answer = Result<Response, Refusal>;

pub struct Refusal {
    status: StatusCode,
    failure: Failure,
    /// In seconds.
    retry_after: Option<u64>,
}

impl Refusal {
    pub fn new(status: StatusCode, code: &'static str, message: impl Display) -> Self {
        Self { status, failure: Failure::new(message).with_code(code), retry_after: None }
    }

    /// Also for what is another user's, so that nobody learns that it is there.
    pub fn not_found() -> Self {
        Self::new(StatusCode::NOT_FOUND, "not_found", "there is no such job, fax or route")
    }

    pub fn too_large(message: impl Display) -> Self {
        Self::new(StatusCode::PAYLOAD_TOO_LARGE, "too_large", message)
    }

    pub fn too_many_logins(wait: Duration) -> Self {
        let seconds = wait.as_secs() + 1;
        let message = format!("too many wrong passwords: try again in {seconds} s");
        let refusal = Self::new(StatusCode::TOO_MANY_REQUESTS, "too_many_logins", message);
        Self { retry_after: Some(seconds), ..refusal }
    }

    pub fn too_slow() -> Self {
        Self::new(StatusCode::REQUEST_TIMEOUT, "too_slow", "the request took too long to arrive")
    }
}

impl From<Failure> for Refusal {
    fn from(failure: Failure) -> Self {
        let status = match (failure.code, failure.exit) {
            ("database_unavailable", _) => StatusCode::SERVICE_UNAVAILABLE,
            ("cannot_write", _) => StatusCode::INSUFFICIENT_STORAGE,
            ("too_large", _) => StatusCode::PAYLOAD_TOO_LARGE,
            ("failed", _) => StatusCode::INTERNAL_SERVER_ERROR,
            (_, Exit::Usage) => StatusCode::BAD_REQUEST,
            _ => StatusCode::UNPROCESSABLE_ENTITY,
        };
        Self { status, failure, retry_after: None }
    }
}

impl From<DatabaseError> for Refusal {
    fn from(error: DatabaseError) -> Self {
        Failure::from(error).into()
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let Failure { message, hint, code, .. } = self.failure;
        if self.status.is_server_error() {
            log::warn(format_args!("a request failed: {message}"));
        }
        let wait = self.retry_after.map(|seconds| [(RETRY_AFTER, seconds.to_string())]);
        let body = Json(json!({"error": message, "error_code": code, "hint": hint}));
        (self.status, wait, body).into_response()
    }
}

/// Does work that blocks on a thread of its own. A panic there refuses this request alone.
pub async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Refusal> + Send + 'static,
) -> Result<T, Refusal> {
    let fault = |why| Refusal::new(StatusCode::INTERNAL_SERVER_ERROR, "internal", why);
    tokio::task::spawn_blocking(work).await.map_err(fault)?
}
