//! The drawing instructions of a page or a form.

use hayro_interpret::hayro_syntax::content::TypedIter;
use hayro_interpret::hayro_syntax::content::ops::TypedInstruction;
use hayro_interpret::hayro_syntax::object::dict::keys::{CONTENTS, RESOURCES};
use hayro_interpret::hayro_syntax::object::{Dict, Object, Stream};
use hayro_interpret::hayro_syntax::page::{Page, Resources};

use super::filters::{Flaw, decoded};
use super::findings::Findings;

/// An operator that PDF does not have. `hayro` stops at a malformed instruction without a word, and
/// this one at the end shows that it did not.
const END: &[u8] = b"\nFaxwrightEnd";
const DELIMITERS: &[u8] = b"()<>[]{}/%";

pub(super) struct Content<'a> {
    bytes: Vec<u8>,
    pub resources: Resources<'a>,
    /// Of a form's stream.
    pub flaw: Option<Flaw>,
}

impl<'a> Content<'a> {
    pub fn of_page(page: &Page<'a>, findings: &mut Findings) -> Self {
        let parts: Vec<Option<Stream<'_>>> = match page.raw().get::<Object<'_>>(CONTENTS) {
            Some(Object::Stream(stream)) => vec![Some(stream)],
            Some(Object::Array(array)) => {
                let found = array.iter::<Object<'_>>().map(Object::into_stream);
                found.chain(std::iter::repeat(None)).take(array.raw_iter().count()).collect()
            }
            _ => page.raw().get_ref(CONTENTS).map(|_| None).into_iter().collect(),
        };
        let mut bytes = Vec::new();
        for part in parts {
            match part.as_ref().map(decoded) {
                Some(Some((part, flaw))) => {
                    bytes.extend(part.into_iter().chain([b'\n']));
                    findings.flaw(flaw);
                }
                Some(None) => findings.damage("the contents of the page are corrupt"),
                None => findings.damage("the contents of the page are missing"),
            }
        }
        Self::new(bytes, page.resources().clone())
    }

    /// `None` if it is corrupt.
    pub fn of_form(form: &Stream<'a>, inherited: &Resources<'a>) -> Option<Self> {
        let resources = form.dict().get::<Dict<'_>>(RESOURCES).map(Resources::new);
        let (bytes, flaw) = decoded(form)?;
        Some(Self { flaw, ..Self::new(bytes, resources.unwrap_or_else(|| inherited.clone())) })
    }

    /// `None` if it is corrupt or cut short.
    pub fn of_whole_form(form: &Stream<'a>, inherited: &Resources<'a>) -> Option<Self> {
        Self::of_form(form, inherited).filter(|content| content.flaw != Some(Flaw::CutShort))
    }

    fn new(mut bytes: Vec<u8>, resources: Resources<'a>) -> Self {
        bytes.extend(END);
        Self { bytes, resources, flaw: None }
    }

    pub fn instructions(&self) -> TypedIter<'_> {
        TypedIter::new(&self.bytes)
    }

    /// Without the malformed instructions, which viewers pass over.
    pub fn mended(&self) -> Self {
        let bytes = &self.bytes[..self.bytes.len() - END.len()];
        let (mut kept, mut start, mut at) = (Vec::new(), 0, 0);
        while let Some(&first) = bytes.get(at) {
            let token = &bytes[at..at + token_length(&bytes[at..])];
            at += token.len();
            if matches!(token, b"(" | b")" | b"<" | b">" | b"{" | b"}") {
                start = at;
            } else if is_regular(first) && !is_operand(token) {
                at += if token == b"BI" { inline_image_length(&bytes[at..]) } else { 0 };
                if marks(TypedIter::new(&[&bytes[start..at], END].concat())).1 {
                    kept.extend(bytes[start..at].iter().chain(b" "));
                }
                start = at;
            }
        }
        Self::new(kept, self.resources.clone())
    }

    /// Whether both draw the same. Forms of one name may differ, so those that call any do not count.
    pub fn is_same(&self, other: &Self) -> bool {
        self.bytes == other.bytes && self.resources.x_objects.is_empty()
    }

    /// How many of its instructions mark the page, as far as they are read.
    pub fn marks(&self) -> usize {
        marks(self.instructions()).0
    }
}

pub(super) fn is_end(instruction: &TypedInstruction<'_, '_>) -> bool {
    matches!(instruction, TypedInstruction::Fallback(operator) if operator[..] == END[1..])
}

/// Counts the instructions that mark the page, and tells whether all were read.
fn marks(mut instructions: TypedIter<'_>) -> (usize, bool) {
    use TypedInstruction::*;
    let (mut count, mut is_whole) = (0, false);
    while let Some(instruction) = instructions.next() {
        is_whole = is_end(&instruction);
        count += usize::from(matches!(
            instruction,
            MoveTo(_)
                | RectPath(_)
                | XObject(_)
                | InlineImage(_)
                | Shading(_)
                | ShowText(_)
                | ShowTexts(_)
                | NextLineAndShowText(_)
                | ShowTextWithParameters(_)
        ));
    }
    (count, is_whole)
}

fn is_regular(byte: u8) -> bool {
    byte != 0 && !byte.is_ascii_whitespace() && !DELIMITERS.contains(&byte)
}

fn is_operand(word: &[u8]) -> bool {
    matches!(word, b"true" | b"false" | b"null")
        || word.iter().all(|byte| b"+-.0123456789".contains(byte))
}

/// A bracket that nothing closes is a token of its own.
fn token_length(rest: &[u8]) -> usize {
    let up_to = |is_end: &dyn Fn(u8) -> bool| {
        1 + rest[1..].iter().take_while(|&&byte| !is_end(byte)).count()
    };
    match rest {
        [b'<', b'<', ..] | [b'>', b'>', ..] => 2,
        [b'%', ..] => up_to(&|byte| byte == b'\n' || byte == b'\r'),
        [b'<', ..] => {
            let end = up_to(&|byte| !byte.is_ascii_hexdigit() && !byte.is_ascii_whitespace());
            if rest.get(end) == Some(&b'>') { end + 1 } else { 1 }
        }
        [b'(', ..] => {
            let (mut depth, mut is_escaped) = (0, false);
            let closes = |&byte: &u8| {
                depth +=
                    if is_escaped { 0 } else { i64::from(byte == b'(') - i64::from(byte == b')') };
                is_escaped = !is_escaped && byte == b'\\';
                depth == 0
            };
            rest.iter().position(closes).map_or(1, |end| end + 1)
        }
        [first, ..] if *first == b'/' || is_regular(*first) => up_to(&|byte| !is_regular(byte)),
        _ => 1,
    }
}

fn inline_image_length(rest: &[u8]) -> usize {
    let is_end =
        |word: &[u8]| &word[1..3] == b"EI" && !is_regular(word[0]) && word[3].is_ascii_whitespace();
    rest.windows(4).position(is_end).map_or(0, |end| end + 3)
}
