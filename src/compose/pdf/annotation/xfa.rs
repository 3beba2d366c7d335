//! The second copy of its values that an XFA form keeps, in XML. Adobe's viewers show that one.

use std::collections::HashSet;

use hayro_interpret::hayro_syntax::object::{Dict, Object};
use hayro_interpret::hayro_syntax::xref::XRef;

use super::field::Field;
use super::values;

/// The names that have a value in the XML and in no field, as when a script has filled the form in.
#[derive(Default)]
pub(in crate::compose::pdf) struct XfaOnly(HashSet<String>);

impl XfaOnly {
    pub fn find<'a>(catalogue: &Dict<'a>, file: &'a XRef) -> Self {
        let form = catalogue.get::<Dict<'_>>("AcroForm").unwrap_or_default();
        let mut names = datasets(&form).map(|xml| filled_elements(&xml)).unwrap_or_default();
        let list = |dict: &Dict<'a>, key| values::dicts(&dict.get(key).unwrap_or_default(), file);
        let (mut fields, mut seen) = (list(&form, "Fields"), HashSet::new());
        while let Some(field) = fields.pop().filter(|_| !names.is_empty()) {
            if field.obj_id().is_none_or(|id| seen.insert(id)) {
                fields.extend(list(&field, "Kids"));
            }
            if values::text_at(&field, "V").is_some_and(|value| !value.trim().is_empty()) {
                names.remove(element_name(&values::text_at(&field, "T").unwrap_or_default()));
            }
        }
        Self(names)
    }

    pub(super) fn has(&self, field: &Field<'_, '_>) -> bool {
        !self.0.is_empty()
            && field.kind() == "Tx"
            && self.0.contains(element_name(&field.text("T").unwrap_or_default()))
    }
}

/// `dose[0]` is the first element of the name `dose`.
fn element_name(field_name: &str) -> &str {
    field_name.split('[').next().unwrap_or_default()
}

/// The XML is in one stream, or in a list of packets with their names.
fn datasets(form: &Dict<'_>) -> Option<String> {
    let packet = match form.get("XFA")? {
        Object::Array(packets) => packets
            .iter::<Object<'_>>()
            .skip_while(|item| !matches!(item, Object::String(name) if name[..] == *b"datasets"))
            .nth(1)?,
        whole => whole,
    };
    let xml = values::text(&packet)?;
    Some(xml.split_once("<xfa:datasets")?.1.split("</xfa:datasets").next()?.into())
}

fn filled_elements(xml: &str) -> HashSet<String> {
    let tags = xml.split('<').filter_map(|piece| piece.split_once('>'));
    tags.filter(|(tag, text)| !tag.ends_with('/') && !text.trim().is_empty())
        .filter_map(|(tag, _)| Some(tag.split_whitespace().next()?.into()))
        .collect()
}
