//! The tags that record a call, placed where HylaFAX and spandsp put theirs.

use super::directory::Directory;
use super::field::Field;
use super::tag;
use crate::codec::Damage;
use crate::format::Reception;

pub(super) const SOFTWARE: &str = concat!("Faxwright ", env!("CARGO_PKG_VERSION"));

/// The first page's DocumentName while a fax is coming in, and for good if it breaks off.
pub(super) const INCOMPLETE: &str = "incomplete fax";
/// What is written over it, so it has the same length.
pub(super) const COMPLETE: &str = "complete fax  ";

pub(super) fn read(directory: &Directory) -> Reception {
    // Only a fax program means the sender by ImageDescription.
    let is_ours = directory.text(tag::SOFTWARE).is_some_and(|name| name.starts_with("Faxwright"));
    let (ident, description) = match directory.text(tag::IMAGE_DESCRIPTION) {
        Some(text) if is_ours || directory.has(tag::FAX_RECV_TIME) => {
            (text.lines().next().map(str::to_owned), None)
        }
        text => (None, text),
    };
    Reception {
        ident,
        subaddress: directory.text(tag::FAX_SUB_ADDRESS),
        time: directory.text(tag::DATE_TIME),
        description: description.or_else(|| directory.text(tag::PAGE_NAME)),
        repaired_rows: directory.number(tag::BAD_FAX_LINES).unwrap_or(0),
        incomplete: directory.text(tag::DOCUMENT_NAME).is_some_and(|name| name == INCOMPLETE),
    }
}

pub(super) fn fields(damage: &Damage, reception: &Reception) -> Vec<Field> {
    let texts = [
        (tag::DOCUMENT_NAME, reception.incomplete.then_some(INCOMPLETE)),
        (tag::IMAGE_DESCRIPTION, reception.ident.as_deref()),
        (tag::PAGE_NAME, reception.description.as_deref()),
        (tag::DATE_TIME, reception.time.as_deref()),
        (tag::FAX_SUB_ADDRESS, reception.subaddress.as_deref()),
    ];
    let mut fields: Vec<_> =
        texts.into_iter().filter_map(|(tag, text)| Some(Field::text(tag, text?))).collect();
    let bad_rows = damage.bad_rows().saturating_add(reception.repaired_rows);
    // 0 is a clean page, and 1 a page whose bad rows were filled in.
    fields.push(Field::shorts(tag::CLEAN_FAX_DATA, &[u16::from(bad_rows > 0)]));
    fields.push(Field::long(tag::BAD_FAX_LINES, bad_rows));
    if reception.repaired_rows == 0 {
        fields.push(Field::long(tag::CONSECUTIVE_BAD_FAX_LINES, damage.longest_span()));
    }
    fields
}
