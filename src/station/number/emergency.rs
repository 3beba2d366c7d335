//! Digits that could reach the emergency services.
//!
//! An exchange connects as soon as it has heard such a number, and ignores the digits after it.

/// Taken as an emergency in so many countries that no unknown number may start with them.
const WIDESPREAD: [&str; 3] = ["112", "911", "999"];

/// For digits that are dialled we know not where.
pub fn is_widespread(digits: &str) -> bool {
    // Elsewhere than in Australia, 000 starts a call abroad through an outside line.
    WIDESPREAD.iter().any(|number| digits.starts_with(number)) || digits == "000"
}

/// For digits that go to a public exchange, and are no whole number of its country. Nearly every
/// country keeps its short numbers under 0, 1 and 9, and all of 11x for them.
pub fn is_possible(digits: &str) -> bool {
    is_widespread(digits)
        || digits.starts_with("11")
        || digits.starts_with("000")
        || digits.len() <= 3 && digits.starts_with(['0', '1', '9'])
}
