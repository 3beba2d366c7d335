//! What differs from one make of modem to another, and cannot be found out by trying.
//!
//! The facts are from HylaFAX+'s files for single modems. None has been seen on a real one.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use crate::modem::FlowControl;

/// A family of modems that need the same treatment. As text it is its name, such as `usr`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ModemType(pub(super) &'static Quirks);

/// Text that names no [`ModemType`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the modem types are {}", ModemType::all().map(ModemType::name).collect::<Vec<_>>().join(", "))]
#[non_exhaustive]
pub struct UnknownModemType;

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Quirks {
    name: &'static str,
    /// Words, in capitals, that it has in its answers to `ATI0`, `ATI3` or `AT+GMI`.
    marks: &'static [&'static str],
    /// Whole answers to one of those. Makers share them, so they count only if no mark is found.
    codes: &'static [&'static str],
    /// The kind that works best on it.
    pub flow_control: FlowControl,
    /// Its own commands for software, hardware and no flow control.
    pub flow_commands: Option<[&'static str; 3]>,
    /// Commands to give once it is in fax mode.
    pub setup: &'static [&'static str],
    /// Whether `+FRS` and `+FTS` may be used.
    pub has_frs: bool,
    pub has_fts: bool,
    /// How long to hold data back after `+FTM`'s `CONNECT`, which it gives before it has trained.
    pub connect_pause: Duration,
    /// How often `+FRM` is given again after `+FCERROR`.
    pub doubts: u32,
    /// Whether `+FRM` goes on listening after it has said `ERROR`.
    pub listens_after_error: bool,
    /// How much later than others it reports flags.
    pub flags_delay: Duration,
    /// Whether it wants a pause before commands, and `AT` in place of one byte to cancel.
    pub is_delicate: bool,
}

const GENERIC: Quirks = Quirks {
    name: "generic",
    marks: &[],
    codes: &[],
    flow_control: FlowControl::Software,
    flow_commands: None,
    setup: &[],
    has_frs: true,
    has_fts: true,
    connect_pause: Duration::ZERO,
    doubts: 2,
    listens_after_error: false,
    flags_delay: Duration::ZERO,
    is_delicate: false,
};

static TABLE: [Quirks; 9] = [
    GENERIC,
    Quirks {
        name: "usr",
        marks: &["ROBOTICS", "SPORTSTER", "COURIER"],
        codes: &["1444", "1445", "2886", "3361", "3362", "3366", "3367", "5601", "5607", "5608A"],
        // To them &K is data compression.
        flow_commands: Some(["AT&H2", "AT&H1", "AT&H0"]),
        // It can make them reset themselves in the middle of a call.
        has_frs: false,
        ..GENERIC
    },
    Quirks {
        name: "conexant",
        marks: &["CX93", "CONEXANT", "ROCKWELL", "MT5600", "MT5656"],
        codes: &["14400", "28800", "33600", "56000"],
        flow_commands: Some(["AT&K4", "AT&K3", "AT&K0"]),
        ..GENERIC
    },
    Quirks {
        name: "agere",
        marks: &[
            "AGERE",
            "LUCENT",
            "LSI ",
            "LT V.9",
            "OCM V.92",
            "MULTITECH",
            "MULTI-TECH",
            "MT5634",
            "MT9234",
            "MAINPINE",
            "ZOOM V.90",
            "EFM560",
        ],
        // XON and XOFF are broken in many versions.
        flow_control: FlowControl::Hardware,
        connect_pause: Duration::from_millis(400),
        ..GENERIC
    },
    Quirks {
        name: "silabs",
        marks: &["SI2417", "SI2435", "SILICON LAB"],
        codes: &["18F"],
        flow_control: FlowControl::Hardware,
        // A cancelled +FRH can leave it deaf for good, unless this timer hangs it up.
        setup: &["ATS30=59"],
        doubts: 0,
        flags_delay: Duration::from_millis(220),
        is_delicate: true,
        ..GENERIC
    },
    Quirks {
        name: "cirrus",
        marks: &["CL-MD", "MD56", "CIRRUS", "TP560", "H56XCT", "LINUX ISDN"],
        codes: &["149"],
        flow_commands: Some([r"AT\Q1", r"AT\Q3", r"AT\Q0"]),
        has_frs: false,
        has_fts: false,
        ..GENERIC
    },
    Quirks {
        name: "zyxel",
        marks: &["ZYXEL"],
        codes: &["1496", "1500", "1503", "33603"],
        flow_commands: Some(["AT&H4", "AT&H3", "AT&H0"]),
        listens_after_error: true,
        ..GENERIC
    },
    Quirks {
        name: "digi",
        marks: &["DIGI RAS"],
        flow_control: FlowControl::Hardware,
        doubts: 0,
        ..GENERIC
    },
    Quirks {
        name: "digicom",
        codes: &["961"],
        flow_commands: Some(["ATS24=0", "ATS24=1", "AT*F0"]),
        ..GENERIC
    },
];

impl ModemType {
    /// Every type, the generic one first.
    pub fn all() -> impl Iterator<Item = Self> {
        TABLE.iter().map(Self)
    }

    /// What a setting calls it.
    pub fn name(self) -> &'static str {
        self.0.name
    }

    /// The type of a modem that says these lines of itself.
    pub(super) fn identify(lines: &[String]) -> Self {
        let lines: Vec<_> = lines.iter().map(|line| line.trim().to_ascii_uppercase()).collect();
        let has_mark =
            |it: &Self| it.0.marks.iter().any(|mark| lines.iter().any(|line| line.contains(mark)));
        let has_code = |it: &Self| lines.iter().any(|line| it.0.codes.contains(&line.as_str()));
        Self::all().find(has_mark).or(Self::all().find(has_code)).unwrap_or_default()
    }
}

impl Default for ModemType {
    fn default() -> Self {
        Self(&TABLE[0])
    }
}

impl FromStr for ModemType {
    type Err = UnknownModemType;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Self::all().find(|it| it.name().eq_ignore_ascii_case(text.trim())).ok_or(UnknownModemType)
    }
}

impl fmt::Display for ModemType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
