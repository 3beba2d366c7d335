//! Which layers (optional content) are printed.

use std::collections::BTreeSet;

use hayro_interpret::hayro_syntax::Pdf;
use hayro_interpret::hayro_syntax::object::{Array, Dict, Name, ObjRef, Object};
use hayro_interpret::hayro_syntax::xref::XRef;

use crate::compose::error::ComposeError;

/// How deep a visibility expression is followed.
const MAX_DEPTH: u32 = 16;

/// An object's number and generation.
type Id = (u32, i32);

pub(super) struct Layers {
    hidden: BTreeSet<Id>,
    /// `hayro` takes the layers to hide from a file's catalogue, and knows only those of the screen.
    /// This is a file of one empty page, whose catalogue hides those that are not printed.
    stand_in: Pdf,
}

fn id(reference: ObjRef) -> Id {
    (reference.obj_number, reference.gen_number)
}

/// The layers that a key lists, or the one that it names.
fn listed(dict: &Dict<'_>, key: &str) -> Vec<Id> {
    match dict.get::<Array<'_>>(key) {
        Some(list) => list.raw_iter().filter_map(|item| item.as_obj_ref()).map(id).collect(),
        None => dict.get_ref(key).map(id).into_iter().collect(),
    }
}

fn is_name(dict: &Dict<'_>, key: &str, name: &str) -> bool {
    dict.get::<Name<'_>>(key).is_some_and(|found| found.as_str() == name)
}

impl Layers {
    pub fn for_printing(catalogue: &Dict<'_>) -> Result<Self, ComposeError> {
        let properties = catalogue.get::<Dict<'_>>("OCProperties").unwrap_or_default();
        let config = properties.get::<Dict<'_>>("D").unwrap_or_default();
        let mut hidden = BTreeSet::new();
        if is_name(&config, "BaseState", "OFF") {
            let shown = listed(&config, "ON");
            hidden.extend(
                listed(&properties, "OCGs").into_iter().filter(|layer| !shown.contains(layer)),
            );
        }
        hidden.extend(listed(&config, "OFF"));

        let events = config.get::<Vec<Dict<'_>>>("AS").unwrap_or_default();
        let printing = events.iter().filter(|event| is_name(event, "Event", "Print"));
        let switched: Vec<Id> = printing.flat_map(|event| listed(event, "OCGs")).collect();
        let all = properties.get::<Array<'_>>("OCGs").unwrap_or_default();
        for layer in all.iter::<Object<'_>>().filter_map(Object::into_dict) {
            let usage =
                layer.get::<Dict<'_>>("Usage").and_then(|usage| usage.get::<Dict<'_>>("Print"));
            let (Some(usage), Some(own)) = (usage, layer.obj_id().map(|own| id(own.into()))) else {
                continue;
            };
            if is_name(&usage, "PrintState", "OFF") {
                hidden.insert(own);
            } else if is_name(&usage, "PrintState", "ON") && switched.contains(&own) {
                hidden.remove(&own);
            }
        }
        let stand_in = Pdf::new(stand_in(&hidden).into_bytes())
            .map_err(|_| ComposeError::BadPdf("its layers are damaged".to_owned()))?;
        Ok(Self { hidden, stand_in })
    }

    /// What to tell the interpreter the file is.
    pub fn stand_in(&self) -> &XRef {
        self.stand_in.xref()
    }

    /// Whether an annotation, an image or a form is on no layer that hides it.
    pub fn show(&self, object: &Dict<'_>) -> bool {
        object.get::<Dict<'_>>("OC").is_none_or(|layer| self.is_on(&layer))
    }

    /// For a layer, or a rule about several.
    pub fn is_on(&self, layer: &Dict<'_>) -> bool {
        match layer.get::<Array<'_>>("VE").filter(|_| is_name(layer, "Type", "OCMD")) {
            Some(expression) => self.holds(&expression, 0),
            None => self.is_on_for_hayro(layer),
        }
    }

    /// It knows no visibility expressions.
    pub fn is_on_for_hayro(&self, layer: &Dict<'_>) -> bool {
        if !is_name(layer, "Type", "OCMD") {
            return layer.obj_id().is_none_or(|own| !self.hidden.contains(&id(own.into())));
        }
        let states: Vec<bool> =
            listed(layer, "OCGs").iter().map(|one| !self.hidden.contains(one)).collect();
        states.is_empty()
            || match layer.get::<Name<'_>>("P").as_ref().map(Name::as_str) {
                Some("AllOn") => !states.contains(&false),
                Some("AnyOff") => states.contains(&false),
                Some("AllOff") => !states.contains(&true),
                _ => states.contains(&true),
            }
    }

    fn holds(&self, expression: &Array<'_>, depth: u32) -> bool {
        let mut parts = expression.iter::<Object<'_>>();
        let operator = parts.next().and_then(Object::into_name);
        let mut operands = parts.filter_map(|part| match part {
            Object::Array(inner) if depth < MAX_DEPTH => Some(self.holds(&inner, depth + 1)),
            Object::Dict(layer) if !layer.contains_key("VE") => Some(self.is_on(&layer)),
            _ => None,
        });
        match operator.as_ref().map(Name::as_str) {
            Some("Or") => operands.any(|is_on| is_on),
            Some("Not") => operands.next() != Some(true),
            _ => operands.all(|is_on| is_on),
        }
    }
}

fn stand_in(hidden: &BTreeSet<Id>) -> String {
    let off: String =
        hidden.iter().map(|(number, generation)| format!("{number} {generation} R ")).collect();
    let objects = [
        &format!("<</Type/Catalog/Pages 2 0 R/OCProperties<</D<</OFF[{off}]>>>>>>"),
        "<</Type/Pages/Kids[3 0 R]/Count 1>>",
        "<</Type/Page/Parent 2 0 R>>",
    ];
    let (mut file, mut table) =
        ("%PDF-1.7\n".to_owned(), "xref\n0 4\n0000000000 65535 f \n".to_owned());
    for (number, object) in (1..).zip(objects) {
        table += &format!("{:010} 00000 n \n", file.len());
        file += &format!("{number} 0 obj\n{object}\nendobj\n");
    }
    format!("{file}{table}trailer\n<</Size 4/Root 1 0 R>>\nstartxref\n{}\n%%EOF\n", file.len())
}
