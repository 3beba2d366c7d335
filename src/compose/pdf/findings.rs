//! Collects what could not be drawn on a page, each thing once.

use std::collections::BTreeSet;
use std::fmt::Display;

use super::filters::Flaw;
use crate::compose::error::ComposeWarning;
use crate::compose::remark::{Gravity, Remark};

/// A page can have a fault for every object, and the first few say enough.
const MAX_REMARKS: usize = 20;
/// Names from the file are cut to this many characters.
const MAX_NAME: usize = 60;

#[derive(Default)]
pub(super) struct Findings {
    remarks: Vec<Remark>,
    /// Those that no font has.
    pub characters: BTreeSet<char>,
}

impl Findings {
    pub fn add(&mut self, remark: Remark) {
        let alike = self.remarks.iter().filter(|other| other.gravity == remark.gravity);
        if alike.count() < MAX_REMARKS && !self.remarks.contains(&remark) {
            self.remarks.push(remark);
        }
    }

    pub fn loss(&mut self, what: impl Display) {
        self.add(Remark::new(Gravity::Loss, what));
    }

    pub fn damage(&mut self, what: impl Display) {
        self.add(Remark::new(Gravity::Damage, what));
    }

    /// Of a stream of drawing instructions.
    pub fn flaw(&mut self, flaw: Option<Flaw>) {
        match flaw {
            Some(Flaw::CutShort) => self.loss("the contents of the page are cut short"),
            Some(Flaw::Checksum) => self.add(Remark::new(
                Gravity::Note,
                "the contents of the page fail their checksum, so they may be corrupt",
            )),
            None => {}
        }
    }

    pub fn into_remarks(mut self) -> Vec<Remark> {
        if !self.characters.is_empty() {
            self.remarks
                .push(ComposeWarning::MissingCharacters(Vec::from_iter(self.characters)).into());
        }
        self.remarks
    }
}

/// A name from the file, fit for a message.
pub(super) fn quoted(name: &str) -> String {
    format!("{:?}", name.chars().take(MAX_NAME).collect::<String>())
}
