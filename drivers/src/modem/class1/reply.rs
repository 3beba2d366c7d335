//! The lines that a modem sends (V.250 5.7, T.31 6.3), in the words of all makers.

/// A line from the modem.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Reply {
    Ok,
    Connect,
    Error,
    NoCarrier,
    Busy,
    NoDialTone,
    NoAnswer,
    /// The modem's country limits how often a number is redialled.
    Barred,
    /// A telephone on the same line is off the hook.
    LineInUse,
    /// With what follows the word, which may be a ring pattern or a number.
    Ring(String),
    /// `+FCERROR`: another carrier was heard than the one asked for.
    WrongCarrier,
    /// `+FRH:3`: 300 bit/s was heard instead, and the modem has switched to it.
    SwitchedToFrames,
    Text(String),
}

impl Reply {
    pub(super) fn parse(line: String) -> Self {
        let word = line.replace([' ', '-'], "");
        let begins = |starts: &[&str]| starts.iter().any(|start| word.starts_with(start));
        match word.as_str() {
            "OK" => Self::Ok,
            "ERROR" => Self::Error,
            "NOCARRIER" => Self::NoCarrier,
            "BUSY" => Self::Busy,
            "NODIALTONE" | "NOLINE" => Self::NoDialTone,
            "NOANSWER" | "VOICE" => Self::NoAnswer,
            "LINEINUSE" | "PHONEOFFHOOK" => Self::LineInUse,
            "+FCERROR" | "+F4" => Self::WrongCarrier,
            "+FRH:3" => Self::SwitchedToFrames,
            _ if begins(&["CONNECT"]) => Self::Connect,
            _ if begins(&["DELAYED", "BLACKLIST", "DIALINGDISABLED"]) => Self::Barred,
            // These tell of the far end's bell.
            _ if begins(&["RINGING", "RINGBACK"]) => Self::Text(line),
            _ if begins(&["RING"]) => Self::Ring(word["RING".len()..].into()),
            // ZyXEL's ISDN adapters give the two numbers in place of the word.
            _ if begins(&["FM:", "TO:"]) => Self::Ring(word),
            _ => Self::Text(line),
        }
    }
}
