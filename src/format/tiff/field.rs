//! The entries of a directory that is being written.

use super::tag;

/// A tag with its value.
pub(super) struct Field {
    pub tag: u16,
    pub field_type: u16,
    pub value: Vec<u8>,
}

impl Field {
    pub fn shorts(tag: u16, values: &[u16]) -> Self {
        let value = values.iter().flat_map(|value| value.to_le_bytes()).collect();
        Self { tag, field_type: tag::SHORT, value }
    }

    pub fn long(tag: u16, value: u32) -> Self {
        Self { tag, field_type: tag::LONG, value: value.to_le_bytes().to_vec() }
    }

    pub fn whole_fraction(tag: u16, value: u32) -> Self {
        Self { tag, field_type: tag::RATIONAL, value: [value, 1].map(u32::to_le_bytes).concat() }
    }

    pub fn text(tag: u16, text: &str) -> Self {
        let value = text.bytes().filter(|&byte| byte != 0).chain([0]).collect();
        Self { tag, field_type: tag::ASCII, value }
    }
}
