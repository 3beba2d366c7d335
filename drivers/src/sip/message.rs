//! SIP requests and responses, to and from bytes.

use std::fmt::{Display, Write};

use super::error::Status;
use super::header;

/// The most bytes that a message may have, with its body.
pub(super) const LONGEST: usize = 16 * 1024;

const COMPACT_NAMES: [(&str, &str); 9] = [
    ("c", "Content-Type"),
    ("f", "From"),
    ("i", "Call-ID"),
    ("k", "Supported"),
    ("l", "Content-Length"),
    ("m", "Contact"),
    ("t", "To"),
    ("v", "Via"),
    ("x", "Session-Expires"),
];

#[derive(Clone, Debug)]
enum StartLine {
    Request { uri: String },
    Response(Status),
}

/// No part of it but the body holds a control character, so none can begin another header.
#[derive(Clone, Debug)]
pub(super) struct Message {
    start: StartLine,
    /// In a response, that of its request.
    pub method: String,
    pub cseq: u32,
    headers: Vec<(String, String)>,
    body: Vec<u8>,
}

/// A stream holds something that is not SIP, or is too long.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Unframed;

impl Message {
    pub fn request(method: &str, uri: &str, cseq: u32) -> Self {
        let start = StartLine::Request { uri: without_controls(uri) };
        let request = Self { start, method: method.into(), cseq, headers: vec![], body: vec![] };
        request.with("Max-Forwards", 70)
    }

    /// A response to this request. Its To gets `tag`, unless it has one.
    pub fn response(&self, code: u16, tag: &str) -> Self {
        let start = StartLine::Response(Status { code, reason: reason(code).into() });
        let method = self.method.clone();
        let response = Self { start, method, cseq: self.cseq, headers: vec![], body: vec![] };
        let response = response.with_copies(self, &["Via", "From", "Call-ID"]);
        match self.tag("To") {
            None if code > 100 => response.with("To", format!("{};tag={tag}", self.text("To"))),
            _ => response.with_copies(self, &["To"]),
        }
    }

    pub fn with(mut self, name: &str, value: impl Display) -> Self {
        self.headers.push((name.into(), without_controls(&value.to_string())));
        self
    }

    pub fn with_each(self, name: &str, values: impl IntoIterator<Item = impl Display>) -> Self {
        values.into_iter().fold(self, |message, value| message.with(name, value))
    }

    pub fn with_copies(self, other: &Self, names: &[&str]) -> Self {
        names.iter().fold(self, |message, name| message.with_each(name, other.lines(name)))
    }

    pub fn with_sdp(mut self, sdp: Option<String>) -> Self {
        let Some(sdp) = sdp else { return self };
        self.body = sdp.into_bytes();
        self.with("Content-Type", "application/sdp")
    }

    /// Puts `via` in place of the topmost Via, if there is one.
    pub fn set_via(&mut self, via: &str) {
        let below: Vec<_> = self.list("Via").skip(1).map(String::from).collect();
        self.headers.retain(|(name, _)| !name.eq_ignore_ascii_case("Via"));
        let vias = [without_controls(via)].into_iter().chain(below);
        self.headers.splice(..0, vias.map(|via| ("Via".into(), via)));
    }

    pub fn status(&self) -> Option<&Status> {
        match &self.start {
            StartLine::Response(status) => Some(status),
            StartLine::Request { .. } => None,
        }
    }

    /// Zero in a request.
    pub fn code(&self) -> u16 {
        self.status().map_or(0, |status| status.code)
    }

    /// Empty in a response.
    pub fn uri(&self) -> &str {
        match &self.start {
            StartLine::Request { uri } => uri,
            StartLine::Response(_) => "",
        }
    }

    /// The value of each header of that name.
    pub fn lines<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a str> {
        values(&self.headers, name)
    }

    /// The items of a header that may be a list, on however many lines.
    pub fn list<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a str> {
        self.lines(name).flat_map(|line| header::split(line, ',')).filter(|item| !item.is_empty())
    }

    pub fn lists(&self, name: &str, item: &str) -> bool {
        self.list(name).any(|listed| listed.eq_ignore_ascii_case(item))
    }

    /// The first header of that name, or nothing.
    pub fn text(&self, name: &str) -> &str {
        self.lines(name).next().unwrap_or_default()
    }

    pub fn number(&self, name: &str) -> Option<u32> {
        header::bare(self.text(name)).parse().ok()
    }

    pub fn tag(&self, name: &str) -> Option<&str> {
        header::parameter(self.text(name), "tag")
    }

    pub fn via(&self) -> &str {
        self.list("Via").next().unwrap_or_default()
    }

    pub fn branch(&self) -> &str {
        header::parameter(self.via(), "branch").unwrap_or_default()
    }

    pub fn body(&self) -> &[u8] {
        &self.body
    }

    /// The session description, also if it is one part of a multipart body.
    pub fn sdp(&self) -> Option<&[u8]> {
        let kind = header::bare(self.text("Content-Type")).to_ascii_lowercase();
        if kind.starts_with("multipart/") {
            let part = &self.body[find(&self.body, b"\nv=0")? + 1..];
            return Some(part[..find(part, b"\n--").unwrap_or(part.len())].trim_ascii());
        }
        Some(self.body.trim_ascii()).filter(|body| kind == "application/sdp" && !body.is_empty())
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut head = match &self.start {
            StartLine::Request { uri } => format!("{} {uri} SIP/2.0\r\n", self.method),
            StartLine::Response(status) => format!("SIP/2.0 {status}\r\n"),
        };
        for (name, value) in &self.headers {
            let _ = write!(head, "{name}: {value}\r\n");
        }
        let (cseq, method, length) = (self.cseq, &self.method, self.body.len());
        let _ = write!(head, "CSeq: {cseq} {method}\r\nContent-Length: {length}\r\n\r\n");
        [head.as_bytes(), &self.body].concat()
    }

    /// Nothing comes of a message that is too long, cut short, or lacks what a reply needs.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let bytes = Some(bytes).filter(|bytes| bytes.len() <= LONGEST)?.trim_ascii_start();
        let (head, body) = bytes.split_at(head_length(bytes)?);
        let (first, mut headers) = unfold(head);
        let body = match values(&headers, "Content-Length").next() {
            Some(length) => body.get(..length.parse().ok()?)?,
            None => body,
        };
        let (cseq, method) = values(&headers, "CSeq").next()?.split_once(' ')?;
        let (cseq, method) = (cseq.parse().ok()?, method.trim().to_owned());
        let start = match first.splitn(3, ' ').collect::<Vec<_>>()[..] {
            ["SIP/2.0", code, ref reason @ ..] => StartLine::Response(Status {
                code: code.parse().ok().filter(|code| (100..700).contains(code))?,
                reason: header::printable(&reason.concat(), 80),
            }),
            [named, uri, "SIP/2.0"] if named == method => StartLine::Request { uri: uri.into() },
            _ => return None,
        };
        let is_derived =
            |name: &str| ["CSeq", "Content-Length"].map(|n| n.eq_ignore_ascii_case(name));
        headers.retain(|(name, _)| !is_derived(name).contains(&true));
        let message = Self { start, method, cseq, headers, body: body.into() };
        let is_whole = ["Via", "From", "To", "Call-ID"].iter().all(|n| !message.text(n).is_empty());
        is_whole.then_some(message)
    }
}

/// Takes the first message off a stream's bytes, once all of it has come.
pub(super) fn take_frame(stream: &mut Vec<u8>) -> Result<Option<Vec<u8>>, Unframed> {
    // Empty lines between messages keep a connection alive.
    stream.drain(..stream.len() - stream.trim_ascii_start().len());
    let Some(head) = head_length(stream) else {
        return if stream.len() > LONGEST { Err(Unframed) } else { Ok(None) };
    };
    let (_, headers) = unfold(&stream[..head]);
    let body = values(&headers, "Content-Length").next().map_or(Ok(0), str::parse);
    let length = body.map(|body| head.saturating_add(body)).ok().filter(|&all| all <= LONGEST);
    let length = length.ok_or(Unframed)?;
    Ok((stream.len() >= length).then(|| stream.drain(..length).collect()))
}

/// The lines of a message for a trace. A digest is left out, since a password can be guessed from it.
pub(super) fn redacted_lines(bytes: &[u8]) -> Vec<String> {
    let bytes = bytes.trim_ascii_start();
    let (head, body) = bytes.split_at(head_length(bytes).unwrap_or(bytes.len()));
    let (first, headers) = unfold(head);
    let headers = headers.into_iter().map(|(name, value)| {
        let lower = name.to_ascii_lowercase();
        let is_secret = lower.ends_with("authorization") || lower.ends_with("authentication-info");
        format!("{name}: {}", if is_secret { "(hidden)" } else { &value })
    });
    let body = String::from_utf8_lossy(body);
    let lines = [first].into_iter().chain(headers).chain(body.lines().map(String::from));
    lines.map(|line| header::printable(&line, 400)).collect()
}

fn values<'a>(headers: &'a [(String, String)], name: &str) -> impl Iterator<Item = &'a str> {
    headers.iter().filter(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| &value[..])
}

fn find(bytes: &[u8], wanted: &[u8]) -> Option<usize> {
    bytes.windows(wanted.len()).position(|window| window == wanted)
}

/// Up to and with the empty line.
fn head_length(bytes: &[u8]) -> Option<usize> {
    let mut length = 0;
    bytes.split_inclusive(|&byte| byte == b'\n').find_map(|line| {
        length += line.len();
        matches!(line, b"\r\n" | b"\n").then_some(length)
    })
}

/// The start line and the headers. A caller's name is not always in UTF-8.
fn unfold(head: &[u8]) -> (String, Vec<(String, String)>) {
    let head = String::from_utf8_lossy(head);
    let mut lines = head.lines().map(without_controls);
    let first = lines.next().unwrap_or_default();
    let mut headers: Vec<(String, String)> = Vec::new();
    for line in lines {
        if let Some((_, value)) = headers.last_mut().filter(|_| line.starts_with(' ')) {
            *value = format!("{value} {}", line.trim()).trim().into();
        } else if let Some((name, value)) = line.split_once(':') {
            let name = name.trim();
            let long = COMPACT_NAMES.iter().find(|(short, _)| short.eq_ignore_ascii_case(name));
            headers.push((long.map_or(name, |(_, long)| long).into(), value.trim().into()));
        }
    }
    (first.trim().into(), headers)
}

fn without_controls(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn reason(code: u16) -> &'static str {
    match code {
        100 => "Trying",
        180 => "Ringing",
        200 => "OK",
        405 => "Method Not Allowed",
        420 => "Bad Extension",
        480 => "Temporarily Unavailable",
        481 => "Call/Transaction Does Not Exist",
        482 => "Loop Detected",
        486 => "Busy Here",
        487 => "Request Terminated",
        488 => "Not Acceptable Here",
        491 => "Request Pending",
        _ => "Server Internal Error",
    }
}
