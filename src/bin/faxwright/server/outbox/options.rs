//! A job's options. They are flags of `outbox add`, and under the same names fields of the form,
//! so one parser serves both.

use clap::builder::{BoolishValueParser, TypedValueParser};
use clap::parser::ValueSource;
use clap::{ArgMatches, Args, Command, FromArgMatches};
use jiff::Timestamp;

use crate::failure::Failure;
use crate::flags::call::MailboxFlags;
use crate::flags::compose::{HeaderFlags, ShapeFlags};
use crate::flags::documents::ReadFlags;

#[derive(Args)]
pub struct JobFlags {
    /// Dial no earlier than this, such as 2027-01-15T08:00:00+01:00
    #[arg(long, value_name = "TIME")]
    pub send_at: Option<Timestamp>,

    /// From -100 to 100; of the jobs that are due, the highest goes first
    #[arg(long, value_name = "N", default_value_t = 0, allow_negative_numbers = true)]
    #[arg(value_parser = clap::value_parser!(i64).range(-100..=100))]
    pub priority: i64,

    /// Send although part of a document could not be drawn
    #[arg(long)]
    pub allow_incomplete: bool,

    /// Count a page as sent although the far end rejects it, for machines that reject every page
    #[arg(long)]
    pub ignore_rtn: bool,

    #[command(flatten)]
    pub read: ReadFlags,

    #[command(flatten)]
    pub shape: ShapeFlags,

    #[command(flatten)]
    pub header: HeaderFlags,

    #[command(flatten)]
    pub mailbox: MailboxFlags,
}

/// Adds the flags, without their variables: a job has the options that it was given.
fn with_flags(command: Command) -> Command {
    JobFlags::augment_args(command).mut_args(|flag| {
        // The number that a fax claims to come from is the server's to set.
        let is_hidden = flag.get_long() == Some("ident");
        flag.env(None).hide(is_hidden)
    })
}

fn parser() -> Command {
    with_flags(Command::new("form").no_binary_name(true).disable_help_flag(true))
}

impl JobFlags {
    /// An empty field counts as none, since that is how a form sends one that was left alone.
    pub fn from_fields(fields: &[(String, String)]) -> Result<Self, Failure> {
        let (parser, mut words) = (parser(), Vec::new());
        for (field, value) in fields.iter().filter(|(_, value)| !value.is_empty()) {
            let name = field.replace('_', "-");
            let flag = parser.get_arguments().find(|flag| flag.get_long() == Some(&name));
            let Some(flag) = flag.filter(|flag| !flag.is_hide_set()) else {
                return Err(Failure::usage(format_args!("a job has no option {field:?}")));
            };
            match (&*name, &*value.to_ascii_lowercase()) {
                ("header", "true" | "1") => {}
                ("header", "false" | "0") => words.push("--no-header".into()),
                _ if flag.get_action().takes_values() => words.push(format!("--{name}={value}")),
                _ => match BoolishValueParser::new().parse_ref(&parser, None, value.as_ref()) {
                    Ok(is_set) => words.extend(is_set.then(|| format!("--{name}"))),
                    Err(_) => return Err(Failure::usage(format_args!("{field} is true or false"))),
                },
            }
        }
        let matches = parser.try_get_matches_from(words);
        matches.and_then(|matches| Self::from_arg_matches(&matches)).map_err(|error| {
            let text = error.render().to_string();
            Failure::usage(text.lines().next().unwrap_or_default().trim_start_matches("error: "))
        })
    }
}

/// The options that were typed, as the fields of a form.
pub struct Fields(pub Vec<(String, String)>);

impl Args for Fields {
    fn augment_args(command: Command) -> Command {
        with_flags(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        with_flags(command)
    }
}

impl FromArgMatches for Fields {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let field = |flag: &clap::Arg| {
            let id = flag.get_id().as_str();
            matches.value_source(id).filter(|source| *source == ValueSource::CommandLine)?;
            Some((flag.get_long()?.into(), matches.get_raw(id)?.next()?.to_string_lossy().into()))
        };
        Ok(Self(parser().get_arguments().filter_map(field).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|fields| *self = fields)
    }
}
