//! A choice of pages.

use std::str::FromStr;

/// Pages by their numbers, written like `1,3-5,8-`. They count from 1 through all the inputs, and
/// come in the inputs' order whatever the order here.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PageSelection(Vec<(u32, u32)>);

/// Why some text is no [`PageSelection`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("give pages from 1 up, like 2 or 1,3-5,8-")]
#[non_exhaustive]
pub struct SelectionError;

impl PageSelection {
    pub(super) fn contains(&self, number: usize) -> bool {
        self.0.iter().any(|&(first, last)| (first as usize..=last as usize).contains(&number))
    }

    /// The highest page that must exist. A range may run past the end, but not start there.
    pub(super) fn highest_start(&self) -> u32 {
        self.0.iter().map(|&(first, _)| first).max().unwrap_or(1)
    }
}

impl FromStr for PageSelection {
    type Err = SelectionError;

    fn from_str(text: &str) -> Result<Self, SelectionError> {
        let number = |text: &str, open: u32| match text.trim() {
            "" => Some(open),
            digits => digits.parse().ok().filter(|&number| number > 0),
        };
        let range = |text: &str| {
            let (first, last) = text.split_once('-').unwrap_or((text, text));
            let range = (number(first, 1)?, number(last, u32::MAX)?);
            (range.0 <= range.1 && text.contains(|c: char| c.is_ascii_digit())).then_some(range)
        };
        text.split(',').map(range).collect::<Option<_>>().map(Self).ok_or(SelectionError)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn takes_numbers_and_ranges_open_at_either_end() {
        let selection: PageSelection = "9-, -2,4,6 - 7".parse().unwrap();
        let chosen: Vec<_> = (1..=10).filter(|&number| selection.contains(number)).collect();
        assert_eq!(chosen, [1, 2, 4, 6, 7, 9, 10]);
    }

    #[test]
    fn refuses_what_chooses_nothing() {
        for text in ["", "0", "-", "3-2", "1,,2", "two", "1-2-3", "99999999999"] {
            assert_eq!(text.parse::<PageSelection>(), Err(SelectionError), "{text}");
        }
    }
}
