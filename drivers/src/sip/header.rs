//! The parts of a header's value. They are slices, so that what we echo is what we were sent.

use std::net::SocketAddr;

use super::address::host_and_port;

/// Each character that stands outside quotes, with its place.
fn unquoted(text: &str) -> impl Iterator<Item = (usize, char)> {
    let (mut is_quoted, mut is_escaped) = (false, false);
    text.char_indices().filter(move |&(_, c)| {
        let was_quoted = is_quoted;
        is_quoted ^= c == '"' && !is_escaped;
        is_escaped = is_quoted && !is_escaped && c == '\\';
        !was_quoted && !is_quoted
    })
}

/// Splits at each `separator` that is neither quoted nor in angle brackets.
pub(super) fn split(text: &str, separator: char) -> impl Iterator<Item = &str> {
    let (mut is_bracketed, mut start) = (false, 0);
    let ends = unquoted(text).filter_map(move |(at, c)| {
        is_bracketed = c == '<' || is_bracketed && c != '>';
        (c == separator && !is_bracketed).then_some(at)
    });
    ends.chain([text.len()]).map(move |end| {
        let part = &text[start..end];
        start = end + separator.len_utf8();
        part.trim()
    })
}

/// What stands before the parameters.
pub(super) fn bare(value: &str) -> &str {
    split(value, ';').next().unwrap_or_default()
}

/// A parameter's value, which is empty if it has none.
pub(super) fn parameter<'a>(value: &'a str, name: &str) -> Option<&'a str> {
    split(value, ';').skip(1).find_map(|parameter| {
        let (key, value) = parameter.split_once('=').unwrap_or((parameter, ""));
        key.trim().eq_ignore_ascii_case(name).then(|| value.trim().trim_matches('"'))
    })
}

/// The display name, still quoted, and the URI of a From, To, Contact or Route.
pub(super) fn name_and_uri(value: &str) -> (&str, &str) {
    let address = bare(value);
    match unquoted(address).find(|&(_, c)| c == '<') {
        Some((at, _)) => (address[..at].trim(), address[at + 1..].trim_end_matches('>').trim()),
        None => ("", address),
    }
}

/// The user of a `sip:` URI or the number of a `tel:` one, without parameters or escapes.
pub(super) fn user(uri: &str) -> Option<String> {
    let (scheme, rest) = uri.split_once(':')?;
    let user = if scheme.eq_ignore_ascii_case("tel") { rest } else { rest.split_once('@')?.0 };
    Some(unescape(user.split([';', ':']).next()?))
}

pub(super) fn unescape(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        match piece.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].iter().chain(&piece.as_bytes()[2..])),
            None => bytes.extend(b"%".iter().chain(piece.as_bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// Where a `sip:` URI leads, if its host is an IP address.
pub(super) fn socket_address(uri: &str) -> Option<SocketAddr> {
    let rest = uri.split_once('@').or_else(|| uri.split_once(':'))?.1;
    let (host, port) = host_and_port(rest.split([';', '?']).next()?).ok()?;
    Some(SocketAddr::new(host.parse().ok()?, port.unwrap_or(5060)))
}

/// The port in a Via's sent-by.
pub(super) fn via_port(via: &str) -> Option<u16> {
    host_and_port(bare(via).split_whitespace().last()?).ok()?.1
}

/// Printable ASCII, cut at `limit` characters.
pub(super) fn printable(text: &str, limit: usize) -> String {
    text.chars().take(limit).map(|c| if matches!(c, ' '..='~') { c } else { '?' }).collect()
}
