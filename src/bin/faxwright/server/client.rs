//! The API from the other side, for `faxwright outbox`.

use std::time::Duration;

use http_body_util::{BodyExt, Full, Limited};
use hyper::body::Bytes;
use hyper::header::{AUTHORIZATION, CONTENT_TYPE, HOST};
use hyper::http::request::Builder;
use hyper::{Method, Request, StatusCode, Uri};
use serde_json::Value;
use tokio::runtime::Runtime;
use tokio::time::timeout;

use super::request::{Fault, parse_url, send};
use super::secret;
use crate::failure::Failure;

const ANSWER_TIME: Duration = Duration::from_secs(60);
/// An upload is answered only when all its pages are drawn.
const UPLOAD_TIME: Duration = Duration::from_secs(30 * 60);
const MOST_ANSWER_BYTES: usize = 64 << 20;

/// A multipart form.
pub struct Form {
    boundary: String,
    body: Vec<u8>,
}

impl Form {
    pub fn new() -> Result<Self, Failure> {
        Ok(Self { boundary: secret::random_text(24)?, body: Vec::new() })
    }

    pub fn add(&mut self, name: &str, file_name: Option<&str>, content: &[u8]) {
        let plain =
            |name: &str| name.replace(|c: char| c.is_control() || c == '"' || c == '\\', "_");
        let file =
            file_name.map(|name| format!("; filename=\"{}\"", plain(name))).unwrap_or_default();
        let boundary = &self.boundary;
        let head = format!(
            "--{boundary}\r\nContent-Disposition: form-data; name=\"{name}\"{file}\r\n\r\n"
        );
        self.body.extend([head.as_bytes(), content, b"\r\n"].concat());
    }

    pub fn size(&self) -> usize {
        self.body.len()
    }
}

/// What the server answered. It is an error document unless the status is one of success.
pub struct Reply {
    pub status: StatusCode,
    pub document: Value,
}

pub struct Client {
    url: Uri,
    token: String,
    runtime: Runtime,
}

impl Client {
    pub fn new(url: &str, token: String) -> Result<Self, Failure> {
        let url = parse_url(url)
            .ok_or_else(|| Failure::usage("--server is like https://fax.example:8329"))?;
        Ok(Self { url, token, runtime: super::runtime()? })
    }

    /// `route` is under `/api/v1`. A failure means that no answer came.
    pub fn ask(&self, method: Method, route: &str) -> Result<Reply, Failure> {
        self.exchange(self.request(method, route), Vec::new(), ANSWER_TIME)
    }

    pub fn post(&self, route: &str, form: &Form, idempotency_key: &str) -> Result<Reply, Failure> {
        let Form { boundary, body } = form;
        let request = self
            .request(Method::POST, route)
            .header(CONTENT_TYPE, format!("multipart/form-data; boundary={boundary}"))
            .header("idempotency-key", idempotency_key);
        self.exchange(
            request,
            [body, format!("--{boundary}--\r\n").as_bytes()].concat(),
            UPLOAD_TIME,
        )
    }

    fn request(&self, method: Method, route: &str) -> Builder {
        Request::builder()
            .method(method)
            .uri(format!("{}/api/v1/{route}", self.url.path().trim_end_matches('/')))
            .header(HOST, self.url.authority().map_or("", |authority| authority.as_str()))
            .header(AUTHORIZATION, format!("Bearer {}", self.token))
    }

    fn exchange(
        &self,
        request: Builder,
        body: Vec<u8>,
        within: Duration,
    ) -> Result<Reply, Failure> {
        let request = request.body(Full::new(Bytes::from(body))).map_err(Failure::usage)?;
        let exchange = async {
            let (head, body) = send(&self.url, request).await?.into_parts();
            let body = Limited::new(body, MOST_ANSWER_BYTES).collect().await?.to_bytes();
            let foreign = |_| format!("the answer, {}, is not a fax server's", head.status);
            let document = serde_json::from_slice(&body).map_err(foreign)?;
            Ok::<_, Fault>(Reply { status: head.status, document })
        };
        self.runtime.block_on(async { timeout(within, exchange).await? }).map_err(|why: Fault| {
            Failure::try_again(format_args!("cannot reach {}: {why}", self.url))
                .with_hint(Some("start `faxwright serve`, or name the server with --server"))
                .with_code("server_unreachable")
        })
    }
}
