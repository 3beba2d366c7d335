//! Posting an event, signed as the Standard Webhooks specification says.

use std::fmt;
use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, STANDARD_NO_PAD};
use http_body_util::{BodyExt, Full};
use hyper::body::Bytes;
use hyper::header::{CONTENT_TYPE, HOST, USER_AGENT};
use hyper::{Request, Uri};
use jiff::Timestamp;
use ring::hmac;
use serde_json::{Value, json};
use tokio::runtime::Handle;
use tokio::time::timeout;

use crate::failure::Failure;
use crate::server::log;
use crate::server::request::{self, Fault};

const ANSWER_TIME: Duration = Duration::from_secs(30);
/// How much of the body of a refusal is shown, and how long that is waited for.
const EXCERPT_BYTES: usize = 200;
const EXCERPT_TIME: Duration = Duration::from_secs(1);
/// The least that the specification asks for.
const SAFE_KEY_BYTES: usize = 24;

/// As text it has no path or query, since those often hold a secret.
pub struct Webhook {
    url: Uri,
    key: hmac::Key,
}

impl Webhook {
    pub fn new(url: &str, secret: &str) -> Result<Self, Failure> {
        let form = "webhook: a URL is like https://example.com/fax, with no user or password";
        let url = request::parse_url(url.trim()).ok_or_else(|| Failure::usage(form))?;
        let secret = secret.trim().trim_end_matches('=');
        let key = STANDARD_NO_PAD.decode(secret.strip_prefix("whsec_").unwrap_or(secret));
        let key = key.ok().filter(|key| !key.is_empty()).ok_or_else(|| {
            Failure::usage("a webhook needs FAXWRIGHT_WEBHOOK_SECRET, which is whsec_ and base64")
                .with_hint(Some("make one with: echo whsec_$(openssl rand -base64 32)"))
        })?;
        if key.len() < SAFE_KEY_BYTES {
            log::warn(format_args!("FAXWRIGHT_WEBHOOK_SECRET has under {SAFE_KEY_BYTES} bytes"));
        }
        Ok(Self { url, key: hmac::Key::new(hmac::HMAC_SHA256, &key) })
    }

    /// Returns the receiver's answer, which is an error unless its status is 2xx.
    pub fn post(&self, runtime: &Handle, id: &str, payload: &Value) -> Result<String, String> {
        let answer = runtime.block_on(async {
            timeout(ANSWER_TIME, self.exchange(&format!("msg_{id}"), payload.to_string())).await
        });
        answer
            .map_err(|_| format!("{self} does not answer"))?
            .map_err(|why| format!("{self}: {why}"))
    }

    async fn exchange(&self, id: &str, body: String) -> Result<String, Fault> {
        let now = Timestamp::now().as_second();
        let query = self.url.query().map(|query| format!("?{query}")).unwrap_or_default();
        let request = Request::post(format!("{}{query}", self.url.path()))
            .header(HOST, self.url.authority().map_or("", |authority| authority.as_str()))
            .header(USER_AGENT, concat!("Faxwright/", env!("CARGO_PKG_VERSION")))
            .header(CONTENT_TYPE, "application/json")
            .header("webhook-id", id)
            .header("webhook-timestamp", now)
            .header("webhook-signature", self.signature(id, now, &body))
            .body(Full::new(Bytes::from(body)))?;
        let (head, mut body) = request::send(&self.url, request).await?.into_parts();
        if head.status.is_success() {
            return Ok(head.status.to_string());
        }
        let first = timeout(EXCERPT_TIME, body.frame()).await.ok().flatten();
        let bytes = first.and_then(|frame| frame.ok()?.into_data().ok()).unwrap_or_default();
        let excerpt = String::from_utf8_lossy(&bytes[..bytes.len().min(EXCERPT_BYTES)]);
        let words: Vec<_> = excerpt.split_whitespace().collect();
        Err(format!("{} {}", head.status, words.join(" ")).trim_end().into())
    }

    fn signature(&self, id: &str, time: i64, body: &str) -> String {
        let tag = hmac::sign(&self.key, format!("{id}.{time}.{body}").as_bytes());
        format!("v1,{}", STANDARD.encode(tag))
    }
}

/// `time` is when it happened, in milliseconds.
pub fn payload(event: &str, time: i64, data: &Value) -> Value {
    json!({"type": event, "timestamp": log::time(time), "data": data})
}

impl fmt::Display for Webhook {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = self.url.authority().map_or("", |authority| authority.as_str());
        write!(f, "{}://{place}", self.url.scheme_str().unwrap_or_default())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SECRET: &str = "whsec_AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh8=";

    #[test]
    fn only_the_host_is_shown() {
        let webhook = Webhook::new("https://example.com:8443/secret?key=secret", SECRET).unwrap();
        assert_eq!(webhook.to_string(), "https://example.com:8443");
    }

    #[test]
    fn a_url_or_secret_that_cannot_work_is_refused_at_the_start() {
        for url in ["example.com", "ftp://example.com", "http://a:b@example.com", "http://a:99999"]
        {
            assert!(Webhook::new(url, SECRET).is_err(), "{url}");
        }
        for secret in ["", "whsec_", "whsec_not base64"] {
            assert!(Webhook::new("https://example.com", secret).is_err(), "{secret}");
        }
    }
}
