//! Finding a fax by a number or a name, however either was written.

use serde_json::Value;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

const FIELDS: [&str; 5] = ["caller_number", "caller_name", "remote_ident", "dialled", "subaddress"];
/// From so many digits on, a number is whole, and may have a prefix that the other lacks.
const WHOLE_NUMBER: usize = 7;

pub enum Search {
    Number(String),
    Words(Vec<String>),
}

impl Search {
    pub fn new(text: &str) -> Self {
        let digits = digits(text);
        match digits.is_empty() || text.contains(char::is_alphabetic) {
            true => Self::Words(folded(text).split_whitespace().map(String::from).collect()),
            false => Self::Number(digits),
        }
    }

    pub fn finds(&self, fax: &Value) -> bool {
        let texts = FIELDS.iter().filter_map(|&name| fax[name].as_str());
        match self {
            Self::Number(wanted) => texts.map(digits).any(|number| is_in(wanted, &number)),
            Self::Words(words) => {
                let all = folded(&texts.collect::<Vec<_>>().join(" "));
                words.iter().all(|word| all.contains(word))
            }
        }
    }
}

fn digits(text: &str) -> String {
    text.nfkd().filter(char::is_ascii_digit).collect()
}

/// Without case or accents. Caller ID has neither.
fn folded(text: &str) -> String {
    let letters = text.nfkd().filter(|&letter| !is_combining_mark(letter));
    letters.flat_map(char::to_lowercase).collect::<String>().replace('ß', "ss")
}

fn is_in(wanted: &str, number: &str) -> bool {
    let ends_with = |long: &str, short: &str| {
        let national = short.trim_start_matches('0');
        national.len() >= WHOLE_NUMBER && long.ends_with(national)
    };
    number.contains(wanted) || ends_with(number, wanted) || ends_with(wanted, number)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_number_is_found_with_or_without_its_prefix_and_punctuation() {
        let finds = |text, number| Search::new(text).finds(&json!({"caller_number": number}));
        assert!(finds("(212) 555-0100", "+12125550100") && finds("+1 212 555 0100", "2125550100"));
        assert!(finds("030 2312 5000", "+49 30 23125000") && finds("555-01", "212 555 0100"));
        assert!(!finds("212 555 0101", "2125550100") && !finds("212 555 0100", "100"));
    }

    #[test]
    fn every_word_must_be_there_in_any_case_and_with_any_accents() {
        let fax = json!({"caller_name": "PRAXIS WEISS", "remote_ident": "Zürich 2", "file": "lab"});
        let finds = |text| Search::new(text).finds(&fax);
        assert!(finds("weiß praxis") && finds("zurich 2") && finds(" "));
        assert!(!finds("praxis lab") && !finds("%"));
    }
}
