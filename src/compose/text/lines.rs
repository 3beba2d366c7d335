//! Breaks text into lines.

use unicode_normalization::UnicodeNormalization;

use crate::compose::lettering::Style;

const TAB_COLUMNS: usize = 8;

/// The text with every kind of line ending as a line feed.
pub(in crate::compose) fn unify_endings(text: &str) -> String {
    // A file that went twice through a conversion for Windows has two carriage returns.
    let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n");
    text.replace(['\r', '\x0B', '\u{85}', '\u{2028}', '\u{2029}'], "\n")
}

/// Gives each line of the text, with tabs expanded, in pieces no wider than `width` points. It
/// breaks at spaces, and inside a word only if the word is wider than a line.
pub(in crate::compose) fn wrap(text: &str, style: Style, width: f32, mut give: impl FnMut(&str)) {
    for line in text.lines() {
        let line = expand_spaces(line, style);
        let mut rest = line.trim_end();
        while let Some(overflow) = first_beyond(rest, style, width) {
            let fitting = &rest[..overflow];
            let last_space = fitting.rfind(' ').filter(|&at| !fitting[..at].trim().is_empty());
            let end = last_space.filter(|_| !rest[overflow..].starts_with(' ')).unwrap_or(overflow);
            give(rest[..end].trim_end());
            rest = rest[end..].trim_start_matches(' ');
        }
        give(rest);
    }
}

/// Where the first character starts that does not fit. The very first always counts as fitting.
pub(in crate::compose) fn first_beyond(text: &str, style: Style, width: f32) -> Option<usize> {
    let mut used = 0.0;
    text.char_indices().find_map(|(at, character)| {
        used += style.advance(character);
        (used > width && at > 0).then_some(at)
    })
}

/// Turns tabs into spaces up to the next stop, and other kinds of space into plain or unbreakable.
/// An accent is joined to its letter where it can be: on its own it would sit too low for a capital.
fn expand_spaces(line: &str, style: Style) -> String {
    let (mut expanded, mut column) = (String::with_capacity(line.len()), 0);
    for character in line.nfc() {
        let (character, count) = match character {
            '\t' => (' ', TAB_COLUMNS - column % TAB_COLUMNS),
            '\u{A0}' | '\u{202F}' => ('\u{A0}', 1),
            _ if character.is_whitespace() => (' ', 1),
            _ => (character, 1),
        };
        expanded.extend(std::iter::repeat_n(character, count));
        if character.is_ascii() || style.advance(character) > 0.0 {
            column += count;
        }
    }
    expanded
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compose::fonts::Typeface;

    fn in_ten_columns(text: &str) -> Vec<String> {
        let (style, mut lines) = (Style::new(Typeface::Typewriter, 10.0), Vec::new());
        wrap(text, style, 10.5 * style.advance(' '), |line| lines.push(line.to_owned()));
        lines
    }

    #[test]
    fn breaks_at_spaces_and_keeps_indents_and_empty_lines() {
        assert_eq!(
            in_ten_columns("  one two three\n\nten letter s"),
            ["  one two", "three", "", "ten letter", "s"]
        );
    }

    #[test]
    fn breaks_a_word_only_when_no_line_could_hold_it() {
        assert_eq!(in_ten_columns("a 0123456789éabc"), ["a", "0123456789", "éabc"]);
    }

    #[test]
    fn tabs_stop_every_eight_columns_and_an_accent_takes_none() {
        assert_eq!(in_ten_columns("q\u{301}\tx"), ["q\u{301}       x"]);
    }
}
