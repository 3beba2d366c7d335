//! Whether a number or a name is the one that a rule means. A `*` stands for any text.

use faxwright::station::number::DialPlan;

/// Ignores case, and spaces at either end.
pub fn matches_text(pattern: &str, text: &str) -> bool {
    matches(&pattern.trim().to_lowercase(), &text.trim().to_lowercase())
}

/// Compares what looks like a telephone number by its digits, however either is written.
pub fn matches_number(pattern: &str, text: &str, plan: &DialPlan) -> bool {
    let (Some(pattern), Some(number)) = (digits(pattern), digits(text)) else {
        return matches_text(pattern, text);
    };
    let international = plan.international_form(&number);
    if !pattern.contains('*') {
        return pattern.trim_start_matches('+') == number.trim_start_matches('+')
            || (international.is_some() && plan.international_form(&pattern) == international);
    }
    // The start of a number means another thing with a + than without.
    if let Some(rest) = pattern.strip_prefix('+').or(pattern.strip_prefix("00")) {
        return international.is_some_and(|number| matches(rest, &number));
    }
    let mut from_here = plan.clone();
    from_here.outside_line = None;
    let dialled = from_here.dial_string(&number).map(|digits| digits.to_string());
    let dialled = dialled.unwrap_or_default();
    // North America's 1 is dialled, but seldom written.
    let written = dialled.strip_prefix('1').filter(|_| international.as_ref() == Some(&dialled));
    [&*number, &dialled].into_iter().chain(written).any(|form| matches(&pattern, form))
}

/// Without its punctuation, if it is a number.
fn digits(text: &str) -> Option<String> {
    let text = if text.trim_start().starts_with('+') { &text.replace("(0)", "") } else { text };
    let digits: String =
        text.chars().filter(|&c| !c.is_whitespace() && !"-–‑()./".contains(c)).collect();
    let rest = digits.strip_prefix('+').unwrap_or(&digits);
    let is_number = rest.bytes().all(|byte| byte.is_ascii_digit() || byte == b'*');
    (is_number && rest.bytes().any(|byte| byte != b'*')).then_some(digits)
}

fn matches(pattern: &str, text: &str) -> bool {
    let Some((start, rest)) = pattern.split_once('*') else { return pattern == text };
    let (middle, end) = rest.rsplit_once('*').unwrap_or(("", rest));
    let between = text.strip_prefix(start).and_then(|text| text.strip_suffix(end));
    let after = |text, part| str::split_once(text, part).map(|(_, rest)| rest);
    between.and_then(|text| middle.split('*').try_fold(text, after)).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_star_stands_for_any_text() {
        for (pattern, text, expected) in [
            ("*toner*", "Cheap TONER Ltd", true),
            ("toner", "Cheap toner", false),
            ("a*b*c", "a-c-b-c", true),
            ("ab*ba", "aba", false),
            ("*", "", true),
            ("", "x", false),
        ] {
            assert_eq!(matches_text(pattern, text), expected, "{pattern} {text}");
        }
    }

    #[test]
    fn a_number_matches_however_it_is_written_and_no_other_does() {
        for (country, pattern, number, expected) in [
            ("", "555-0100", "555 0100", true),
            ("", "+1 212 555 0100", "12125550100", true),
            ("", "555 0100", "1555 0100", false),
            ("", "+49*", "4935550100", false),
            ("US", "(212) 555-0100", "+1 212 555 0100", true),
            ("US", "+1 212 555 0100", "2125550100", true),
            ("US", "+1 212 555 0100", "2125550101", false),
            ("US", "+1 212*", "2125550100", true),
            ("US", "212*", "+12125550100", true),
            ("US", "+44*", "4405550100", false),
            ("US", "44*", "+442079460000", false),
            ("DE", "+49 (0)30 123456", "030/123456", true),
            ("DE", "030 123456", "4930123456", true),
            ("DE", "030*", "+49 30 123456", true),
            ("DE", "0044*", "+44 20 7946 0000", true),
            ("DE", "+49*", "00442079460000", false),
            ("DE", "*456", "+49 30 123456", true),
            ("DE", "12", "13", false),
            ("DE", "030*", "", false),
            ("DE", "Klinik 2", "KLINIK 2", true),
        ] {
            let mut plan = DialPlan::default();
            plan.country = country.parse().ok();
            assert_eq!(matches_number(pattern, number, &plan), expected, "{pattern} {number}");
        }
    }
}
