//! IPP messages as bytes (RFC 8010).
//!
//! Reading is lenient: a value that makes no sense is skipped, since one bad attribute among a
//! printer's hundred must not keep it from printing.

use crate::printer::Trouble;

pub(super) mod tag {
    pub const OPERATION_GROUP: u8 = 0x01;
    pub const JOB_GROUP: u8 = 0x02;
    pub const END: u8 = 0x03;
    pub const UNSUPPORTED_GROUP: u8 = 0x05;
    pub const FIRST_VALUE: u8 = 0x10;
    pub const INTEGER: u8 = 0x21;
    pub const BOOLEAN: u8 = 0x22;
    pub const ENUM: u8 = 0x23;
    pub const RESOLUTION: u8 = 0x32;
    pub const BEGIN_COLLECTION: u8 = 0x34;
    pub const TEXT_WITH_LANGUAGE: u8 = 0x35;
    pub const NAME_WITH_LANGUAGE: u8 = 0x36;
    pub const END_COLLECTION: u8 = 0x37;
    pub const TEXT: u8 = 0x41;
    pub const NAME: u8 = 0x42;
    pub const KEYWORD: u8 = 0x44;
    pub const URI: u8 = 0x45;
    pub const CHARSET: u8 = 0x47;
    pub const LANGUAGE: u8 = 0x48;
    pub const MIME_TYPE: u8 = 0x49;
    pub const MEMBER_NAME: u8 = 0x4A;
}

/// Real collections go three deep.
const MAX_DEPTH: u32 = 16;
const CUT_SHORT: Trouble = Trouble::Malformed("it ends in the middle of its attributes");

/// A request under construction.
pub(super) struct Request(Vec<u8>);

impl Request {
    pub(super) fn new(version: [u8; 2], operation: u16, id: u32) -> Self {
        let head = [&version[..], &operation.to_be_bytes(), &id.to_be_bytes()].concat();
        Self(head)
            .group(tag::OPERATION_GROUP)
            .text(tag::CHARSET, "attributes-charset", "utf-8")
            .text(tag::LANGUAGE, "attributes-natural-language", "en")
    }

    pub(super) fn group(mut self, tag: u8) -> Self {
        self.0.push(tag);
        self
    }

    /// Text beyond what IPP allows for its kind is left off.
    pub(super) fn text(self, tag: u8, name: &str, text: &str) -> Self {
        let longest = if tag == tag::URI { 1023 } else { 255 };
        self.value(tag, name, &text.as_bytes()[..text.floor_char_boundary(longest)])
    }

    pub(super) fn integer(self, name: &str, number: i32) -> Self {
        self.value(tag::INTEGER, name, &number.to_be_bytes())
    }

    pub(super) fn asking_for(self, attributes: &[&str]) -> Self {
        let names = std::iter::once("requested-attributes").chain(std::iter::repeat(""));
        names
            .zip(attributes)
            .fold(self, |request, (name, text)| request.text(tag::KEYWORD, name, text))
    }

    pub(super) fn finish(self) -> Vec<u8> {
        self.group(tag::END).0
    }

    fn value(mut self, tag: u8, name: &str, value: &[u8]) -> Self {
        self.0.push(tag);
        for field in [name.as_bytes(), value] {
            self.0.extend((field.len() as u16).to_be_bytes());
            self.0.extend(field);
        }
        self
    }
}

#[derive(Clone, Debug, PartialEq)]
enum Value {
    /// An integer, an enum or a boolean.
    Number(i32),
    Text(String),
    Dpi(u32, u32),
    Collection(Attributes),
}

/// A group or a collection: each value with the name of its attribute.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Attributes(Vec<(String, Vec<Value>)>);

impl Attributes {
    fn values(&self, name: &str) -> impl Iterator<Item = &Value> + use<'_> {
        let found = self.0.iter().find(|(known, _)| known == name);
        found.into_iter().flat_map(|(_, values)| values)
    }

    pub(super) fn numbers(&self, name: &str) -> impl Iterator<Item = i32> + use<'_> {
        self.values(name).filter_map(|value| match value {
            Value::Number(number) => Some(*number),
            _ => None,
        })
    }

    pub(super) fn texts(&self, name: &str) -> impl Iterator<Item = &str> + use<'_> {
        self.values(name).filter_map(|value| match value {
            Value::Text(text) if !text.is_empty() => Some(text.as_str()),
            _ => None,
        })
    }

    pub(super) fn resolutions(&self, name: &str) -> impl Iterator<Item = (u32, u32)> + use<'_> {
        self.values(name).filter_map(|value| match value {
            Value::Dpi(across, down) => Some((*across, *down)),
            _ => None,
        })
    }

    pub(super) fn collections(&self, name: &str) -> impl Iterator<Item = &Self> + use<'_> {
        self.values(name).filter_map(|value| match value {
            Value::Collection(members) => Some(members),
            _ => None,
        })
    }

    pub(super) fn number(&self, name: &str) -> Option<i32> {
        self.numbers(name).next()
    }

    pub(super) fn text(&self, name: &str) -> Option<&str> {
        self.texts(name).next()
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.0.iter().any(|(known, _)| known == name)
    }

    /// Whether the attribute has this keyword among its values, in any letter case.
    pub(super) fn lists(&self, name: &str, keyword: &str) -> bool {
        self.texts(name).any(|text| text.eq_ignore_ascii_case(keyword))
    }

    fn begin(&mut self, name: &[u8]) {
        self.0.push((String::from_utf8_lossy(name).into_owned(), Vec::new()));
    }

    fn add(&mut self, value: Option<Value>) {
        if let Some((_, values)) = self.0.last_mut() {
            values.extend(value);
        }
    }
}

#[derive(Debug)]
pub(super) struct Reply {
    pub status: u16,
    /// All but the group that is `unsupported`.
    pub groups: Vec<Attributes>,
    /// The printer's echo of what it did not understand, or cannot do.
    pub unsupported: Attributes,
}

impl Reply {
    /// A reply that says nothing but its status.
    pub(super) fn bare(status: u16) -> Self {
        Self { status, groups: Vec::new(), unsupported: Attributes::default() }
    }

    pub(super) fn job_id(&self) -> Option<i32> {
        self.groups.iter().find_map(|group| group.number("job-id")).filter(|&id| id > 0)
    }

    pub(super) fn parse(bytes: &[u8]) -> Result<Self, Trouble> {
        let Some((&[1 | 2, _, high, low, ..], rest)) = bytes.split_first_chunk::<8>() else {
            return Err(Trouble::Malformed("it does not begin with a version and a status"));
        };
        let (mut reader, mut reply) = (Reader(rest), Self::bare(u16::from_be_bytes([high, low])));
        let mut group = reader.tag()?;
        while group != tag::END {
            let (attributes, next) = reader.attributes(0)?;
            if group == tag::UNSUPPORTED_GROUP {
                reply.unsupported = attributes;
            } else if !attributes.0.is_empty() {
                reply.groups.push(attributes);
            }
            group = next;
        }
        Ok(reply)
    }

    /// The attributes of a reply that is about one printer or one job.
    pub(super) fn merged(self) -> Attributes {
        Attributes(self.groups.into_iter().flat_map(|group| group.0).collect())
    }
}

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn tag(&mut self) -> Result<u8, Trouble> {
        self.0.split_off_first().copied().ok_or(CUT_SHORT)
    }

    fn field(&mut self) -> Result<&'a [u8], Trouble> {
        let length = u16::from_be_bytes([self.tag()?, self.tag()?]);
        self.0.split_off(..usize::from(length)).ok_or(CUT_SHORT)
    }

    /// Reads to the end of a group or a collection, and also returns the tag that ended it.
    fn attributes(&mut self, depth: u32) -> Result<(Attributes, u8), Trouble> {
        let mut attributes = Attributes::default();
        loop {
            let tag = self.tag()?;
            match (tag < tag::FIRST_VALUE, depth) {
                (true, 0) => return Ok((attributes, tag)),
                (true, _) => return Err(Trouble::Malformed("a collection has no end")),
                (false, MAX_DEPTH) => {
                    return Err(Trouble::Malformed("collections nest too deeply"));
                }
                (false, _) => {}
            }
            let (name, bytes) = (self.field()?, self.field()?);
            if tag == tag::END_COLLECTION && depth > 0 {
                return Ok((attributes, tag));
            }
            if !name.is_empty() {
                attributes.begin(name);
            }
            match tag {
                tag::MEMBER_NAME => attributes.begin(bytes),
                tag::BEGIN_COLLECTION => {
                    attributes.add(Some(Value::Collection(self.attributes(depth + 1)?.0)));
                }
                _ => attributes.add(value(tag, bytes)),
            }
        }
    }
}

fn value(tag: u8, bytes: &[u8]) -> Option<Value> {
    let text = |bytes| Value::Text(String::from_utf8_lossy(bytes).trim().into());
    Some(match tag {
        tag::INTEGER | tag::ENUM => Value::Number(i32::from_be_bytes(bytes.try_into().ok()?)),
        tag::BOOLEAN => Value::Number((*bytes.first()?).into()),
        tag::RESOLUTION => {
            const PER_CENTIMETRE: u8 = 4;
            let (&[across, down], &[unit]) = bytes.as_chunks::<4>() else { return None };
            let scale = if unit == PER_CENTIMETRE { 2.54 } else { 1.0 };
            let dpi = |figure| (f64::from(u32::from_be_bytes(figure)) * scale).round() as u32;
            Value::Dpi(dpi(across), dpi(down))
        }
        tag::TEXT_WITH_LANGUAGE | tag::NAME_WITH_LANGUAGE => {
            let mut parts = Reader(bytes);
            parts.field().ok()?;
            text(parts.field().ok()?)
        }
        tag::TEXT..=tag::MIME_TYPE => text(bytes),
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A reply is framed like a request.
    fn message() -> Request {
        Request::new([2, 0], 0, 1)
    }

    fn with_collection() -> Vec<u8> {
        message()
            .value(tag::BEGIN_COLLECTION, "tray", b"")
            .text(tag::MEMBER_NAME, "", "kinds")
            .text(tag::KEYWORD, "", "plain")
            .text(tag::KEYWORD, "", "thick")
            .text(tag::MEMBER_NAME, "", "margin")
            .integer("", 300)
            .value(tag::END_COLLECTION, "", b"")
            .finish()
    }

    #[test]
    fn keeps_the_members_apart_when_one_has_several_values() {
        let attributes = Reply::parse(&with_collection()).unwrap().merged();
        let tray = attributes.collections("tray").next().unwrap();
        assert_eq!(tray.texts("kinds").collect::<Vec<_>>(), ["plain", "thick"]);
        assert_eq!(tray.number("margin"), Some(300));
    }

    #[test]
    fn refuses_a_reply_cut_at_any_point() {
        let whole = with_collection();
        assert!((0..whole.len()).all(|length| Reply::parse(&whole[..length]).is_err()));
    }

    #[test]
    fn skips_senseless_values_and_keeps_the_rest() {
        let bytes = message()
            .value(tag::TEXT_WITH_LANGUAGE, "model", b"\0\x02en\xFF\xFFshort")
            .value(tag::INTEGER, "state", b"\x03")
            .value(tag::RESOLUTION, "dots", b"\0\0\0\x76\0\0\0\xEC\x04")
            .finish();
        let attributes = Reply::parse(&bytes).unwrap().merged();
        assert_eq!((attributes.text("model"), attributes.number("state")), (None, None));
        assert_eq!(attributes.resolutions("dots").next(), Some((300, 599)));
    }

    #[test]
    fn refuses_collections_that_would_overflow_the_stack() {
        let nest = |message: Request, _| message.value(tag::BEGIN_COLLECTION, "a", b"");
        let error = Reply::parse(&(0..100_000).fold(message(), nest).finish()).unwrap_err();
        assert!(error.to_string().contains("too deeply"));
    }

    #[test]
    fn cuts_a_long_name_between_characters() {
        let bytes = message().text(tag::NAME, "job-name", &"é".repeat(200)).finish();
        assert_eq!(
            Reply::parse(&bytes).unwrap().merged().text("job-name"),
            Some(&*"é".repeat(127))
        );
    }
}
