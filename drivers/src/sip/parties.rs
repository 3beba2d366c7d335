//! Who calls, and whom.

use super::header;
use super::message::Message;

const LONGEST: usize = 64;

/// What the provider says of a call that is coming in, in printable ASCII. A caller can choose it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Parties {
    /// The caller's number, unless it is withheld.
    pub number: Option<String>,
    /// The caller's name.
    pub name: Option<String>,
    /// The number that was dialled, which tells one of a trunk's numbers from another.
    pub dialled: Option<String>,
}

impl Parties {
    pub(super) fn of(invite: &Message, own_user: &str) -> Self {
        let is_private = invite.text("Privacy").split(';').any(|kind| kind.trim() == "id");
        let asserted = invite.list("P-Asserted-Identity").next().filter(|_| !is_private);
        let callers =
            || asserted.into_iter().chain([invite.text("From")]).map(header::name_and_uri);
        let user_in = |name| header::user(header::name_and_uri(invite.text(name)).1);
        // A registrar puts our own Contact in the request's URI, and leaves the number in To.
        let own_user = header::unescape(own_user);
        let requested = header::user(invite.uri()).filter(|user| *user != own_user);
        let dialled = user_in("P-Called-Party-ID").or(requested).or_else(|| user_in("To"));
        Self {
            number: callers().find_map(|(_, uri)| known(&header::user(uri)?)),
            name: callers().find_map(|(name, _)| known(&unquote(name))),
            dialled: dialled.as_deref().and_then(known),
        }
    }
}

fn unquote(name: &str) -> String {
    let Some(name) = name.strip_prefix('"').and_then(|name| name.strip_suffix('"')) else {
        return name.into();
    };
    let mut characters = name.chars();
    std::iter::from_fn(|| {
        characters.next().and_then(|c| if c == '\\' { characters.next() } else { Some(c) })
    })
    .collect()
}

fn known(text: &str) -> Option<String> {
    let text = header::printable(text.trim(), LONGEST);
    let withheld = ["", "anonymous", "restricted", "unavailable", "unknown"];
    (!withheld.iter().any(|word| word.eq_ignore_ascii_case(&text))).then_some(text)
}
