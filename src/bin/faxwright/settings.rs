//! The settings file, `$XDG_CONFIG_HOME/faxwright/config.toml`.
//!
//! Any flag that can come from a `FAXWRIGHT_*` variable is a setting, under its long name. The
//! file's value becomes the flag's default, which puts it after the flag and the variable.

use std::any::TypeId;
use std::env;
use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::{Arg, Command};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use toml::{Table, Value};

use crate::failure::Failure;
use crate::terminal;

/// Far more than any settings take.
const MAX_BYTES: u64 = 1 << 20;
/// The one key that is no flag: the server's `[[rule]]` tables.
const RULE: &str = "rule";

pub struct Settings {
    path: PathBuf,
    table: Table,
}

impl Settings {
    /// `None` if there is no file.
    pub fn load() -> Result<Option<Self>, Failure> {
        let Some(path) = location() else { return Ok(None) };
        let text = match read_text(&path) {
            Ok(text) => text,
            Err(error)
                if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
            {
                return Ok(None);
            }
            // As under `su`, which leaves HOME at a folder that the new user may not look into.
            Err(_) if path.symlink_metadata().is_err() => return Ok(None),
            Err(error) => {
                return Err(Failure::new(format_args!("cannot read {}: {error}", path.display())));
            }
        };
        let table = text.parse().map_err(|error: toml::de::Error| {
            let before =
                &text.as_bytes()[..error.span().map_or(0, |span| span.start.min(text.len()))];
            let line = 1 + before.iter().filter(|&&byte| byte == b'\n').count();
            Failure::new(format_args!("{}, line {line}: {}", path.display(), error.message()))
                .with_hint(Some(r#"write each setting like modem = "/dev/ttyACM0""#))
        })?;
        Ok(Some(Self { path, table }))
    }

    /// Makes the values the defaults of the command's flags, having checked every one.
    pub fn apply(&self, mut program: Command) -> Result<Command, Failure> {
        for (key, value) in self.table.iter().filter(|(key, _)| *key != RULE) {
            let name = key.replace('_', "-");
            let is_it = |flag: &Arg| setting_name(flag) == Some(&name);
            let Some(flag) = flags(&program).find(|flag| is_it(flag)) else {
                return Err(self.unknown(key, &program));
            };
            let values = checked(flag, value).map_err(|cause| {
                Failure::new(format_args!("{}: {key}: {cause}", self.path.display()))
            })?;
            let preset = |flag: Arg| match is_it(&flag) && !values.is_empty() {
                true => {
                    // clap refuses to hide the default of a switch, which it never shows anyway.
                    let takes_values = flag.get_action().takes_values();
                    flag.default_values(&values).hide_default_value(takes_values).required(false)
                }
                false => flag,
            };
            program = program.mut_subcommands(|command| command.mut_args(preset));
        }
        Ok(program)
    }

    /// What `parse` makes of the rules, if there are any.
    #[cfg(feature = "serve")]
    pub fn rules<T>(&self, parse: fn(&Value) -> Result<T, String>) -> Result<Option<T>, Failure> {
        self.table.get(RULE).map(parse).transpose().map_err(|cause| {
            Failure::new(format_args!("{}: {cause}", self.path.display())).with_code("bad_settings")
        })
    }

    fn unknown(&self, key: &str, program: &Command) -> Failure {
        let mut names: Vec<&str> = flags(program).filter_map(setting_name).chain([RULE]).collect();
        names.sort_unstable();
        names.dedup();
        Failure::new(format_args!("{}: there is no setting \"{key}\"", self.path.display()))
            .with_hint(Some(format!("the settings are {}", names.join(", "))))
    }
}

/// Lets `~` stand for the home folder in each setting that is a path. No shell has seen the file.
pub fn with_home_folder(program: Command) -> Command {
    let at_home = |flag: Arg| {
        let is_path = flag.get_value_parser().type_id() == TypeId::of::<PathBuf>();
        match is_path && setting_name(&flag).is_some() {
            true => flag.value_parser(PathBufValueParser::new().try_map(in_home_folder)),
            false => flag,
        }
    };
    program.mut_subcommands(|command| command.mut_args(at_home))
}

pub fn in_home_folder(path: PathBuf) -> Result<PathBuf, &'static str> {
    match path.strip_prefix("~") {
        Ok(rest) => env::home_dir().map(|home| home.join(rest)).ok_or("there is no home folder"),
        Err(_) => Ok(path),
    }
}

fn flags(program: &Command) -> impl Iterator<Item = &Arg> {
    program.get_subcommands().flat_map(Command::get_arguments)
}

fn setting_name(flag: &Arg) -> Option<&str> {
    flag.get_env().and(flag.get_long())
}

/// The value as the flag would be given it. It is tried here, so that a complaint names the file.
fn checked(flag: &Arg, value: &Value) -> Result<Vec<String>, String> {
    let is_list = matches!(flag.get_action(), clap::ArgAction::Append);
    let items =
        value.as_array().filter(|_| is_list).map_or(std::slice::from_ref(value), Vec::as_slice);
    let check = |item: &Value| {
        let text = match item {
            Value::String(text) => text.clone(),
            // TOML would drop the plus sign of a number, and an ident must keep it.
            Value::Integer(_) if flag.get_long() == Some("ident") => {
                return Err("put it in quotes".to_owned());
            }
            Value::Integer(number) => number.to_string(),
            Value::Float(number) => number.to_string(),
            Value::Boolean(truth) => truth.to_string(),
            other => {
                return Err(format!("a single value is needed, not this {}", other.type_str()));
            }
        };
        let probe = Arg::new("value")
            .value_parser(flag.get_value_parser().clone())
            .ignore_case(flag.is_ignore_case_set());
        match Command::new("").arg(probe).try_get_matches_from(["", "--", &text]) {
            Ok(_) => Ok(text),
            Err(error) => Err(match std::error::Error::source(&error) {
                Some(cause) => format!("invalid value \"{text}\": {cause}"),
                None => format!("invalid value \"{text}\""),
            }),
        }
    };
    items.iter().map(check).collect()
}

/// The XDG rules have a relative path ignored.
fn location() -> Option<PathBuf> {
    let folder =
        |variable| env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    let base = folder("XDG_CONFIG_HOME").or_else(|| Some(folder("HOME")?.join(".config")))?;
    Some(base.join("faxwright/config.toml"))
}

/// The text, however an editor saved it.
fn read_text(path: &Path) -> io::Result<String> {
    let mut bytes = Vec::new();
    if File::open(path)?.take(MAX_BYTES).read_to_end(&mut bytes)? as u64 == MAX_BYTES {
        return Err(ErrorKind::FileTooLarge.into());
    }
    let unmarked: &Encoding = match bytes[..] {
        [0, _, ..] => UTF_16BE,
        [_, 0, ..] => UTF_16LE,
        _ if str::from_utf8(&bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    };
    // A byte order mark overrides the guess.
    let (text, encoding, _) = unmarked.decode(&bytes);
    if encoding == WINDOWS_1252 {
        terminal::warn(format_args!("{}: read as Windows-1252; save it as UTF-8", path.display()));
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}
