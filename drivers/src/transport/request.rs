//! What to ask of a device.

use std::io::{Read, Seek};
use std::time::Duration;

use super::Response;

/// What to ask of a device, and how much to put up with.
#[derive(Clone, Copy, Debug)]
pub struct Request<'a> {
    pub(super) method: &'static str,
    pub(super) path: &'a str,
    pub(super) content: Option<(&'a str, &'a [u8])>,
    /// The longest that the device may neither take nor give a byte: 30 s unless changed.
    pub patience: Duration,
    /// The largest body to accept: 1 MiB unless changed.
    pub limit: usize,
    /// The `Host` header, in place of [`Client::host`](super::Client::host).
    pub host: Option<&'a str>,
    /// Whether an answer that comes before all is sent means "go on". None does unless changed.
    pub is_consent: fn(&Response) -> bool,
}

impl<'a> Request<'a> {
    /// A GET.
    pub fn get(path: &'a str) -> Self {
        Self {
            method: "GET",
            path,
            content: None,
            patience: Duration::from_secs(30),
            limit: 1 << 20,
            host: None,
            is_consent: |_| false,
        }
    }

    /// A DELETE.
    pub fn delete(path: &'a str) -> Self {
        Self { method: "DELETE", ..Self::get(path) }
    }

    /// A POST.
    pub fn post(path: &'a str, content_type: &'a str, body: &'a [u8]) -> Self {
        Self { method: "POST", content: Some((content_type, body)), ..Self::get(path) }
    }
}

/// What follows a request's own body. It is read from its start each time that it is sent.
pub trait Document: Read + Seek {}

impl<T: Read + Seek> Document for T {}
