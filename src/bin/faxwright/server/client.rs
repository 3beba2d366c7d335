//! The API from the other side, for `faxwright outbox`.

use std::error::Error;
use std::sync::Arc;
use std::time::Duration;

use http_body_util::{BodyExt, Full, Limited};
use hyper::body::Bytes;
use hyper::header::{AUTHORIZATION, CONTENT_TYPE, HOST};
use hyper::http::request::Builder;
use hyper::{Method, Request, StatusCode, Uri};
use hyper_util::rt::TokioIo;
use serde_json::Value;
use tokio::net::TcpStream;
use tokio::runtime::Runtime;
use tokio::time::timeout;
use tokio_rustls::TlsConnector;
use tokio_rustls::rustls::{ClientConfig, RootCertStore};

use super::http::Stream;
use super::secret;
use crate::failure::Failure;

const CONNECT_TIME: Duration = Duration::from_secs(15);
const ANSWER_TIME: Duration = Duration::from_secs(60);
/// An upload is answered only when all its pages are drawn.
const UPLOAD_TIME: Duration = Duration::from_secs(30 * 60);
const MOST_ANSWER_BYTES: usize = 64 << 20;

type Fault = Box<dyn Error + Send + Sync>;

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
        let is_usable = |url: &Uri| {
            matches!(url.scheme_str(), Some("http" | "https"))
                && url.authority().is_some_and(|authority| !authority.as_str().contains('@'))
        };
        let url = url.parse().ok().filter(is_usable);
        let url = url.ok_or_else(|| Failure::usage("--server is like https://fax.example:8329"))?;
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
            let stream = timeout(CONNECT_TIME, self.connect()).await??;
            let (mut sender, connection) =
                hyper::client::conn::http1::handshake(TokioIo::new(stream)).await?;
            tokio::spawn(connection);
            let (head, body) = sender.send_request(request).await?.into_parts();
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

    async fn connect(&self) -> Result<Box<dyn Stream>, Fault> {
        let is_secure = self.url.scheme_str() == Some("https");
        let host = self.url.host().unwrap_or_default().trim_matches(['[', ']']).to_owned();
        let port = self.url.port_u16().unwrap_or(if is_secure { 443 } else { 80 });
        let stream = TcpStream::connect((&*host, port)).await?;
        if !is_secure {
            return Ok(Box::new(stream));
        }
        let mut roots = RootCertStore::empty();
        roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
        let config = ClientConfig::builder_with_provider(secret::tls_provider())
            .with_safe_default_protocol_versions()?
            .with_root_certificates(roots)
            .with_no_client_auth();
        Ok(Box::new(TlsConnector::from(Arc::new(config)).connect(host.try_into()?, stream).await?))
    }
}
