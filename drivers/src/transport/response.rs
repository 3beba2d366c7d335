//! Reading an HTTP/1.1 response as it arrives (RFC 9112).

use httparse::Status;

use super::Fault;
use super::address::is_visible_ascii;

/// The most that the headers, a chunk's size line or a trailer may take.
const MAX_LINES: usize = 32 * 1024;

/// A device's whole answer.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Response {
    /// 200, 404, 503 and so on.
    pub status: u16,
    /// The path in the `Location` header. Its host is dropped, since devices invent or mangle it.
    pub location: Option<String>,
    /// The whole `Location` header of a redirect.
    pub redirect: Option<String>,
    /// The `WWW-Authenticate` headers.
    pub challenges: Vec<String>,
    /// The `Server` header, or nothing.
    pub server: String,
    /// The content, with any chunking undone.
    pub body: Vec<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Awaiting {
    Head,
    Body(usize),
    Close,
    ChunkSize,
    Chunk(usize),
    ChunkEnd,
    Trailer,
    Nothing,
}

/// Assembles one response from pieces of any size.
#[derive(Debug)]
pub struct ResponseReader {
    awaiting: Awaiting,
    unread: Vec<u8>,
    response: Response,
    limit: usize,
}

impl ResponseReader {
    /// A reader that refuses a body of more than `limit` bytes.
    pub fn new(limit: usize) -> Self {
        Self { awaiting: Awaiting::Head, unread: Vec::new(), response: Response::default(), limit }
    }

    /// Takes the next bytes.
    pub fn push(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        let mut unread = std::mem::take(&mut self.unread);
        unread.extend(bytes);
        let mut rest = unread.as_slice();
        while !rest.is_empty() {
            let Some(used) = self.step(rest)? else { break };
            rest = &rest[used..];
        }
        if rest.len() > MAX_LINES {
            return Err(Fault::Malformed("its headers do not end"));
        }
        self.unread = rest.to_vec();
        Ok(())
    }

    /// Whether the response has reached the end that it announced.
    pub fn is_complete(&self) -> bool {
        self.awaiting == Awaiting::Nothing
    }

    /// What has come of the response.
    pub(super) fn so_far(&self) -> &Response {
        &self.response
    }

    /// Whether the headers announced no end, so that only hanging up can mark it.
    pub(super) fn awaits_close(&self) -> bool {
        self.awaiting == Awaiting::Close
    }

    /// Whether all that matters has come. Only a 200 has content that we use, and devices break off
    /// the others: a Kyocera after the headers of its 201, an HP in the text of its 503.
    pub(super) fn suffices(&self) -> bool {
        match self.awaiting {
            Awaiting::Head => false,
            Awaiting::Nothing | Awaiting::Trailer => true,
            _ => self.response.status != 200,
        }
    }

    /// The response, once no more bytes will come.
    pub fn finish(self) -> Result<Response, Fault> {
        if self.suffices() || self.awaits_close() {
            Ok(self.response)
        } else {
            Err(Fault::Truncated)
        }
    }

    /// Returns how many bytes it used, or `None` if it needs more.
    fn step(&mut self, bytes: &[u8]) -> Result<Option<usize>, Fault> {
        let (used, next) = match self.awaiting {
            Awaiting::Head => return self.read_head(bytes),
            Awaiting::Nothing => (bytes.len(), Awaiting::Nothing),
            Awaiting::Close => (self.keep(bytes, usize::MAX)?, Awaiting::Close),
            Awaiting::Body(left) => match self.keep(bytes, left)? {
                used if used == left => (used, Awaiting::Nothing),
                used => (used, Awaiting::Body(left - used)),
            },
            Awaiting::Chunk(left) => match self.keep(bytes, left)? {
                used if used == left => (used, Awaiting::ChunkEnd),
                used => (used, Awaiting::Chunk(left - used)),
            },
            Awaiting::ChunkSize => match httparse::parse_chunk_size(bytes) {
                Ok(Status::Partial) => return Ok(None),
                Ok(Status::Complete((used, 0))) => (used, Awaiting::Trailer),
                Ok(Status::Complete((used, size))) => (used, Awaiting::Chunk(self.room_for(size)?)),
                Err(_) => return Err(Fault::Malformed("a chunk has no size")),
            },
            Awaiting::ChunkEnd | Awaiting::Trailer => {
                let Some(end) = bytes.iter().position(|&byte| byte == b'\n') else {
                    return Ok(None);
                };
                let next = match (self.awaiting, matches!(&bytes[..end], b"" | b"\r")) {
                    (Awaiting::Trailer, true) => Awaiting::Nothing,
                    (Awaiting::Trailer, false) => Awaiting::Trailer,
                    (_, true) => Awaiting::ChunkSize,
                    (_, false) => return Err(Fault::Malformed("a chunk is longer than its size")),
                };
                (end + 1, next)
            }
        };
        self.awaiting = next;
        Ok(Some(used))
    }

    fn read_head(&mut self, bytes: &[u8]) -> Result<Option<usize>, Fault> {
        let mut headers = [httparse::EMPTY_HEADER; 100];
        let mut head = httparse::Response::new(&mut headers);
        let parsed = httparse::ParserConfig::default()
            .allow_spaces_after_header_name_in_responses(true)
            .allow_multiple_spaces_in_response_status_delimiters(true)
            .ignore_invalid_headers_in_responses(true)
            .parse_response(&mut head, bytes)
            .map_err(|_| Fault::Malformed("its status line or headers cannot be read"))?;
        let Status::Complete(used) = parsed else { return Ok(None) };
        let all = |name: &'static str| {
            let found = head.headers.iter().filter(|header| header.name.eq_ignore_ascii_case(name));
            found.map(|header| String::from_utf8_lossy(header.value).trim().to_owned())
        };
        let header = |name| all(name).next();
        let chunked = header("Transfer-Encoding")
            .is_some_and(|coding| coding.to_ascii_lowercase().ends_with("chunked"));
        self.response.status = head.code.unwrap_or_default();
        self.response.location = header("Location").and_then(|location| path_of(&location));
        self.response.redirect = header("Location");
        self.response.challenges = all("WWW-Authenticate").collect();
        self.response.server = header("Server").unwrap_or_default();
        self.awaiting = match (self.response.status, header("Content-Length")) {
            (101 | 204 | 304, _) => Awaiting::Nothing,
            (100..200, _) => Awaiting::Head,
            _ if chunked => Awaiting::ChunkSize,
            (_, None) => Awaiting::Close,
            (_, Some(length)) => match length.parse() {
                Ok(0) => Awaiting::Nothing,
                Ok(length) => Awaiting::Body(self.room_for(length)?),
                Err(_) => return Err(Fault::Malformed("its length is not a number")),
            },
        };
        Ok(Some(used))
    }

    fn room_for(&self, more: u64) -> Result<usize, Fault> {
        let room = self.limit - self.response.body.len();
        usize::try_from(more).ok().filter(|&more| more <= room).ok_or(Fault::Oversized(self.limit))
    }

    fn keep(&mut self, bytes: &[u8], at_most: usize) -> Result<usize, Fault> {
        let length = self.room_for(bytes.len().min(at_most) as u64)?;
        self.response.body.extend(&bytes[..length]);
        Ok(length)
    }
}

fn path_of(location: &str) -> Option<String> {
    let path = match location.split_once("://") {
        Some((_, rest)) => &rest[rest.find('/')?..],
        None => location,
    };
    (!path.is_empty() && is_visible_ascii(path)).then(|| path.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    const CHUNKED: &[u8] = b"HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 200 OK\r\n\
        transfer-encoding: Chunked\r\n\r\n2;x=y\r\nab\r\n3\r\ncde\r\n0\r\nLate: header\r\n\r\n";
    const COUNTED: &[u8] = b"HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\nabcde";
    const UNCOUNTED: &[u8] = b"HTTP/1.0 200 OK\r\n\r\nabcde";

    fn read(bytes: &[u8], piece: usize, limit: usize) -> Result<Response, Fault> {
        let mut reader = ResponseReader::new(limit);
        bytes.chunks(piece).try_for_each(|piece| reader.push(piece))?;
        reader.finish()
    }

    #[test]
    fn reads_each_framing_in_pieces_of_any_size() {
        for bytes in [CHUNKED, COUNTED, UNCOUNTED] {
            for piece in 1..=bytes.len() {
                let response = read(bytes, piece, 5).unwrap();
                assert_eq!((response.status, response.body.as_slice()), (200, &b"abcde"[..]));
            }
        }
    }

    #[test]
    fn is_complete_only_with_the_last_byte_and_never_passes_a_cut_body() {
        for bytes in [CHUNKED, COUNTED] {
            for cut in 0..=bytes.len() {
                let mut reader = ResponseReader::new(5);
                reader.push(&bytes[..cut]).unwrap();
                assert_eq!(reader.is_complete(), cut == bytes.len());
                assert!(reader.finish().ok().is_none_or(|response| response.body == b"abcde"));
            }
        }
    }

    #[test]
    fn refuses_a_body_over_the_limit_and_headers_without_end() {
        for bytes in [CHUNKED, COUNTED, UNCOUNTED] {
            assert!(matches!(read(bytes, 1, 4), Err(Fault::Oversized(4))));
        }
        let endless = [&b"HTTP/1.1 200 OK\r\nX: "[..], &[b'x'; MAX_LINES]].concat();
        assert!(matches!(read(&endless, 4096, 5), Err(Fault::Malformed(_))));
    }

    #[test]
    fn survives_damage_anywhere() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..5000 {
            let mut bytes = CHUNKED.to_vec();
            bytes[random.usize(..CHUNKED.len())] = random.choice(*b"\r\n0f9 :\0\xff").unwrap();
            assert!(read(&bytes, 7, 64).ok().is_none_or(|response| response.body.len() <= 64));
        }
    }

    #[test]
    fn keeps_only_the_path_of_a_location() {
        for location in ["http://[fe80::1/jobs/7", "https://a b:x/jobs/7", "/jobs/7"] {
            assert_eq!(path_of(location).as_deref(), Some("/jobs/7"));
        }
        assert_eq!(path_of("/jobs/7 HTTP/1.1"), None);
    }
}
