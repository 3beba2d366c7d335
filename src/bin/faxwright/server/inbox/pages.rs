//! A received fax's pages as people look at them: each the way up that somebody has turned it.

use faxwright::station::documents::{InputPage, PageSelection};
use faxwright::{Orientation, Page};
use serde_json::{Value, json};

use crate::failure::Failure;
use crate::report::resolution_json;
use crate::server::scratch::Scratch;

/// For each page, by how many quarters it is turned clockwise.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Turns(Vec<u8>);

impl Turns {
    pub fn from_stored(digits: &str) -> Self {
        Self(digits.bytes().map(|digit| digit % 4).collect())
    }

    pub fn to_stored(&self) -> String {
        let digits: String = self.0.iter().map(|quarters| char::from(b'0' + quarters)).collect();
        digits.trim_end_matches('0').into()
    }

    /// Turns these pages further. They are counted from 0.
    pub fn add(&mut self, pages: std::ops::Range<usize>, quarters: u8) {
        self.0.resize(self.0.len().max(pages.end), 0);
        self.0[pages].iter_mut().for_each(|turn| *turn = (*turn + quarters % 4) % 4);
    }

    fn of(&self, input: &InputPage) -> u8 {
        self.0.get(input.origin.number as usize - 1).copied().unwrap_or(0)
    }

    fn apply(&self, input: InputPage) -> Result<Page, Failure> {
        let orientation = match self.of(&input) {
            0 => Orientation::Upright,
            1 => Orientation::Clockwise,
            2 => Orientation::HalfTurn,
            _ => Orientation::Anticlockwise,
        };
        input.page.oriented(orientation).map_err(|why| Failure::new(why).with_code("over_limit"))
    }
}

/// A fax as the database has it.
pub struct StoredFax {
    pub tiff: Vec<u8>,
    pub turns: Turns,
}

impl StoredFax {
    /// What a viewer must know of each page. One that cannot be read has only its `error`.
    pub fn describe(&self, scratch: &Scratch) -> Result<Vec<Value>, Failure> {
        let describe = |input: InputPage| {
            let degrees = u32::from(self.turns.of(&input)) * 90;
            let damaged_rows =
                input.reception.repaired_rows.saturating_add(input.damage.bad_rows());
            let resolution = resolution_json(self.turns.apply(input)?.resolution());
            Ok(json!({"resolution": resolution, "turn": degrees, "damaged_rows": damaged_rows}))
        };
        let unreadable = |failure: Failure| json!({"error": failure.message});
        let pages = scratch.read(&self.tiff, None)?;
        Ok(pages.map(|input| input.and_then(describe).unwrap_or_else(unreadable)).collect())
    }

    /// Pages are numbered from 1.
    pub fn page(&self, scratch: &Scratch, number: u32) -> Result<Option<Page>, Failure> {
        let Ok(only) = number.to_string().parse::<PageSelection>() else { return Ok(None) };
        let input = scratch.read(&self.tiff, Some(only))?.next().transpose()?;
        input.map(|input| self.turns.apply(input)).transpose()
    }

    pub fn pages(
        &self,
        scratch: &Scratch,
    ) -> Result<impl Iterator<Item = Result<Page, Failure>>, Failure> {
        Ok(scratch.read(&self.tiff, None)?.map(|input| self.turns.apply(input?)))
    }

    /// All pages in a file of the format that `name` ends in.
    pub fn file(&self, scratch: &Scratch, name: &str) -> Result<Vec<u8>, Failure> {
        scratch.file(name, &mut self.pages(scratch)?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn turns_add_up_and_a_whole_circle_leaves_nothing_to_store() {
        let mut turns = Turns::from_stored("");
        turns.add(1..2, 2);
        turns.add(0..3, 3);
        assert_eq!(turns.to_stored(), "313");
        turns = Turns::from_stored("313");
        turns.add(0..3, 1);
        assert_eq!(turns.to_stored(), "02");
        turns.add(1..2, 2);
        assert_eq!(turns.to_stored(), "");
    }
}
