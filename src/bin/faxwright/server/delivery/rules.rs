//! The `[[rule]]` tables of the settings. The first that matches a call decides.

use faxwright::station::number::DialPlan;
use faxwright::station::print::PrinterName;
use serde_json::Value as Facts;
use toml::Value;

use super::pattern::{matches_number, matches_text};
use crate::server::users::{parse_mail, parse_name};

const KEYS: &str = "line, dialled, subaddress, sender, mail-to, users, printer and refuse";

/// Where a received fax goes, besides the inbox.
#[derive(Default)]
pub struct Route {
    pub mail_to: Vec<String>,
    /// If set, only these and administrators see it.
    pub users: Option<Vec<String>>,
    pub printer: Option<PrinterName>,
}

#[derive(Clone, Copy)]
enum Field {
    Line,
    Dialled,
    Subaddress,
    Sender,
}

impl Field {
    fn named(key: &str) -> Option<Self> {
        Some(match key {
            "line" => Self::Line,
            "dialled" | "dialed" => Self::Dialled,
            "subaddress" => Self::Subaddress,
            "sender" => Self::Sender,
            _ => return None,
        })
    }

    /// The empty pattern is for a call that does not say.
    fn matches(self, pattern: &str, call: &Facts, plan: &DialPlan) -> bool {
        let names: &[&str] = match self {
            Self::Line => &["modem"],
            Self::Dialled => &["dialled"],
            Self::Subaddress => &["subaddress"],
            Self::Sender => &["caller_number", "remote_ident", "caller_name"],
        };
        let mut known = names.iter().filter_map(|&name| call[name].as_str());
        match self {
            _ if pattern.trim().is_empty() => known.next().is_none(),
            Self::Line | Self::Subaddress => known.any(|text| matches_text(pattern, text)),
            Self::Dialled | Self::Sender => known.any(|text| matches_number(pattern, text, plan)),
        }
    }
}

struct Rule {
    /// Each must match, by any of its patterns.
    conditions: Vec<(Field, Vec<String>)>,
    /// `None` refuses the call.
    route: Option<Route>,
}

impl Rule {
    fn parse(value: &Value) -> Result<Self, String> {
        let table = value.as_table().ok_or("begin each rule with a line [[rule]]")?;
        let (mut conditions, mut route, mut refuses) = (Vec::new(), None::<Route>, false);
        for (key, value) in table {
            let mut read = || -> Result<(), String> {
                match &*key.replace('_', "-") {
                    "mail-to" => route.get_or_insert_default().mail_to = list(value, parse_mail)?,
                    "users" => route.get_or_insert_default().users = Some(list(value, parse_name)?),
                    "printer" => {
                        let name = value.as_str().ok_or("one name is needed, in quotes")?;
                        let name = name.parse::<PrinterName>().map_err(|why| why.to_string())?;
                        route.get_or_insert_default().printer = Some(name);
                    }
                    "refuse" => refuses = value.as_bool().ok_or("true or false is needed")?,
                    key => {
                        let unknown =
                            || format!("a rule has only {KEYS}; put other settings above it");
                        let field = Field::named(key).ok_or_else(unknown)?;
                        conditions.push((field, list(value, |text| Ok(text.into()))?));
                    }
                }
                Ok(())
            };
            read().map_err(|cause| format!("{key}: {cause}"))?;
        }
        match (&route, refuses) {
            (Some(_), true) => Err("a refused call has no fax to route".into()),
            (None, false) => Err("it needs mail-to, users, printer or refuse = true".into()),
            _ => Ok(Self { conditions, route }),
        }
    }

    fn matches(&self, call: &Facts, plan: &DialPlan) -> bool {
        self.conditions.iter().all(|(field, patterns)| {
            patterns.iter().any(|pattern| field.matches(pattern, call, plan))
        })
    }
}

/// One text, or a list of them.
fn list(
    value: &Value,
    parse: fn(&str) -> Result<String, &'static str>,
) -> Result<Vec<String>, String> {
    let items = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
    let read = |item: &Value| {
        // TOML would drop the plus sign of a number.
        let text = item.as_str().ok_or("put it in quotes")?;
        parse(text).map_err(|why| format!("invalid value \"{text}\": {why}"))
    };
    items.iter().map(read).collect()
}

#[derive(Default)]
pub struct Rules(Vec<Rule>);

impl Rules {
    /// The error names the rule by its place.
    pub fn parse(value: &Value) -> Result<Self, String> {
        let mut rules: Vec<Rule> = Vec::new();
        for table in value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice) {
            let rule = match rules.last().is_some_and(|last| last.conditions.is_empty()) {
                true => Err("it would never apply, since the one before matches every call".into()),
                false => Rule::parse(table),
            };
            rules.push(rule.map_err(|cause| format!("rule {}: {cause}", rules.len() + 1))?);
        }
        Ok(Self(rules))
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn routes(&self) -> impl Iterator<Item = &Route> {
        self.0.iter().filter_map(|rule| rule.route.as_ref())
    }

    /// The number of the rule that refuses a call, from 1.
    pub fn refusal(&self, call: &Facts, plan: &DialPlan) -> Option<usize> {
        // The sender is waiting, so no more rules are tried than need be.
        let last = self.0.iter().rposition(|rule| rule.route.is_none())?;
        let first = self.0[..=last].iter().position(|rule| rule.matches(call, plan))?;
        self.0[first].route.is_none().then_some(first + 1)
    }

    /// For a fax that is here, which it is too late to refuse.
    pub fn route(&self, fax: &Facts, plan: &DialPlan) -> Option<&Route> {
        self.0.iter().find_map(|rule| rule.route.as_ref().filter(|_| rule.matches(fax, plan)))
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn rules(text: &str) -> Result<Rules, String> {
        Rules::parse(&text.parse::<toml::Table>().unwrap()["rule"])
    }

    #[test]
    fn the_first_rule_whose_conditions_all_match_decides() {
        let rules = rules(
            r#"rule = [
                {sender = "555 0100", mail-to = "friend@x"},
                {sender = ["555*", ""], refuse = true},
                {line = "*ACM1", subaddress = "12", mail_to = "both@x"},
                {dialled = "777-0199", mail-to = ["dialled@x"]},
            ]"#,
        );
        let (rules, plan) = (rules.unwrap(), &DialPlan::default());
        for (call, refusal, address) in [
            (json!({"caller_number": "5550100", "remote_ident": "X"}), None, Some("friend@x")),
            (json!({"caller_number": "1", "remote_ident": "555 0101"}), Some(2), None),
            (json!({"caller_number": null}), Some(2), None),
            (
                json!({"caller_name": "X", "modem": "/dev/ttyACM1", "subaddress": "12"}),
                None,
                Some("both@x"),
            ),
            (json!({"caller_name": "X", "modem": "/dev/ttyACM0", "subaddress": "12"}), None, None),
            (json!({"caller_name": "X", "dialled": "7770199"}), None, Some("dialled@x")),
        ] {
            assert_eq!(rules.refusal(&call, plan), refusal, "{call}");
            assert_eq!(rules.route(&call, plan).map(|route| &*route.mail_to[0]), address, "{call}");
        }
    }

    #[test]
    fn a_mistake_is_named_with_its_rule() {
        for (rule, expected) in [
            ("{sendr = 'x', refuse = true}", "rule 1: sendr: a rule has only line,"),
            ("{sender = +4930, refuse = true}", "rule 1: sender: put it in quotes"),
            ("{mail-to = 'nobody'}", "rule 1: mail-to: invalid value \"nobody\""),
            ("{sender = 'x'}", "rule 1: it needs mail-to"),
            ("{users = [], refuse = true}", "rule 1: a refused call"),
            ("[{users = []}, {sender = 'x', refuse = true}]", "rule 2: it would never apply"),
            ("'x'", "rule 1: begin each rule"),
        ] {
            let error = rules(&format!("rule = {rule}")).err().unwrap();
            assert!(error.starts_with(expected), "{error}");
        }
    }
}
