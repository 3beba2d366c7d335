//! Finds functions and colour spaces that are made of too many others.
//!
//! `hayro` builds them by recursion and shares nothing, so a long chain would overflow its stack,
//! and a short one that forks at each link would never end.

use std::collections::HashMap;

use hayro::hayro_syntax::object::dict::keys::{ALTERNATE, FUNCTION_TYPE, FUNCTIONS};
use hayro::hayro_syntax::object::{Dict, Object, Stream};

use crate::compose::ComposeError;

const MAX_DEPTH: u32 = 32;
const MAX_PARTS: u32 = 100_000;
/// A calculator function that stands in for a table nests once for each entry.
const MAX_BRACES: i32 = 1000;
const COMPOUND_SPACES: [&str; 6] = ["Indexed", "I", "Separation", "DeviceN", "Pattern", "ICCBased"];

#[derive(Clone, Copy, Default)]
struct Extent {
    depth: u32,
    parts: u32,
}

/// The objects that have been measured, by where their bytes lie.
#[derive(Default)]
pub(super) struct Nesting(HashMap<usize, Extent>);

impl Nesting {
    pub fn check(&mut self, object: &Object<'_>) -> Result<(), ComposeError> {
        let too_large = || ComposeError::TooLarge("a nest of functions or colour spaces".into());
        self.measure(object, 0).map(drop).ok_or_else(too_large)
    }

    /// `None` if it is beyond the limits, with so many levels `above` it.
    fn measure(&mut self, object: &Object<'_>, above: u32) -> Option<Extent> {
        let Some((bytes, parts)) = compound(object) else { return Some(Extent::default()) };
        let place = bytes.as_ptr().addr();
        let mut extent = self.0.get(&place).copied().unwrap_or_default();
        if extent.parts == 0 {
            if above > MAX_DEPTH || matches!(object, Object::Stream(code) if nests_too_deep(code)) {
                return None;
            }
            extent.parts = 1;
            for part in parts {
                let inner = self.measure(&part, above + 1)?;
                extent.depth = extent.depth.max(inner.depth + 1);
                extent.parts = extent.parts.saturating_add(inner.parts);
            }
            self.0.insert(place, extent);
        }
        (above + extent.depth <= MAX_DEPTH && extent.parts <= MAX_PARTS).then_some(extent)
    }
}

type Parts<'a> = Box<dyn Iterator<Item = Object<'a>> + 'a>;

/// The bytes and the parts of a function, a list of functions, a colour space or a profile.
fn compound<'a>(object: &Object<'a>) -> Option<(&'a [u8], Parts<'a>)> {
    if let Object::Array(array) = object {
        let is_compound = match array.iter::<Object<'_>>().next()? {
            Object::Name(family) => COMPOUND_SPACES.contains(&family.as_str()),
            first => dictionary(&first)?.contains_key(FUNCTION_TYPE),
        };
        return is_compound.then(|| (array.data(), Box::new(array.iter::<Object<'_>>()) as Parts));
    }
    let dict = dictionary(object)?.clone();
    let is_compound = dict.contains_key(FUNCTION_TYPE) || dict.contains_key(ALTERNATE);
    let bytes = dict.data();
    let parts = [FUNCTIONS, ALTERNATE].into_iter().filter_map(move |key| dict.get(key));
    is_compound.then(|| (bytes, Box::new(parts) as Parts))
}

fn dictionary<'o, 'a>(object: &'o Object<'a>) -> Option<&'o Dict<'a>> {
    match object {
        Object::Dict(dict) => Some(dict),
        Object::Stream(stream) => Some(stream.dict()),
        _ => None,
    }
}

fn nests_too_deep(function: &Stream<'_>) -> bool {
    if function.dict().get::<u8>(FUNCTION_TYPE) != Some(4) {
        return false;
    }
    let code = function.decoded_data().unwrap_or_default();
    let lines = code.split(|byte| b"\r\n".contains(byte));
    let mut depth = 0;
    lines.flat_map(|line| line.iter().take_while(|&&byte| byte != b'%')).any(|&byte| {
        depth += i32::from(byte == b'{') - i32::from(byte == b'}');
        depth > MAX_BRACES
    })
}
