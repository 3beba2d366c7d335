//! The `faxwright` command: arguments in, messages out.

mod analyze;
mod completions;
mod convert;
mod crash;
mod decode;
mod devices;
mod encode;
mod failure;
mod flags;
mod info;
mod interrupt;
mod loopback;
#[cfg(feature = "serve")]
mod outbox;
mod print;
mod progress;
mod proof;
mod receive;
mod report;
mod scan;
mod scanning;
mod send;
#[cfg(feature = "serve")]
mod serve;
#[cfg(feature = "serve")]
mod server;
mod settings;
mod terminal;
mod usage;
#[cfg(feature = "serve")]
mod user;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use failure::Failure;
use settings::Settings;

/// A fax machine: sends and receives through a Class 1 modem, scans, prints and converts
#[derive(Parser)]
#[command(name = "faxwright", version)]
#[command(after_help = "Examples:
  faxwright loopback letter.pdf -o received.pdf
  faxwright send 5550123 letter.pdf --modem /dev/ttyACM0
  faxwright decode fax.tif -o fax.pdf

Settings come from a flag, then FAXWRIGHT_*, then ~/.config/faxwright/config.toml.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Send(Box<send::Args>),
    Receive(receive::Args),
    #[cfg(feature = "serve")]
    Serve(Box<serve::Args>),
    #[cfg(feature = "serve")]
    Outbox(outbox::Args),
    #[cfg(feature = "serve")]
    User(user::Args),
    Loopback(loopback::Args),
    Encode(encode::Args),
    Decode(decode::Args),
    Scan(scan::Args),
    Print(print::Args),
    Devices(devices::Args),
    Info(info::Args),
    Analyze(analyze::Args),
    Completions(completions::Args),
}

/// Exits for wrong usage, and after `--help`.
fn parse() -> Result<(Command, Option<Settings>), Failure> {
    let settings = Settings::load();
    if let Ok(None) = settings
        && let Some(command) = parse_alone("encode")
            .map(Command::Encode)
            .or_else(|| parse_alone("decode").map(Command::Decode))
    {
        return Ok((command, None));
    }
    let program = || usage::with_short_help(settings::with_home_folder(Cli::command()));
    let preset = settings.and_then(|settings| match settings {
        Some(settings) => Ok((settings.apply(program())?, Some(settings))),
        None => Ok((program(), None)),
    });
    // Help must be within reach while the settings are broken.
    let preset = preset.inspect_err(|_| match program().try_get_matches() {
        Err(help) if !help.use_stderr() => help.exit(),
        _ => {}
    });
    let (program, settings) = preset.map_err(|failure| failure.with_code("bad_settings"))?;
    let matches = program.try_get_matches();
    let cli = matches.and_then(|mut matches| Cli::from_arg_matches_mut(&mut matches));
    Ok((cli.unwrap_or_else(|error| usage::exit(&error)).command, settings))
}

/// Describing every command to clap takes as long as coding a page, and scripts run these two by
/// the thousand. Help and mistakes give `None`, and are left to the full parser.
fn parse_alone<A: clap::Args>(name: &'static str) -> Option<A> {
    let mut words = std::env::args_os().skip(1).peekable();
    words.peek().filter(|&first| first == name)?;
    let mut matches = A::augment_args(clap::Command::new(name)).try_get_matches_from(words).ok()?;
    A::from_arg_matches_mut(&mut matches).ok()
}

fn run() -> Result<(), Failure> {
    #[cfg_attr(not(feature = "serve"), expect(unused_variables))]
    let (command, settings) = parse()?;
    match command {
        Command::Send(args) => send::run(*args),
        Command::Receive(args) => receive::run(args),
        #[cfg(feature = "serve")]
        Command::Serve(args) => serve::run(*args, settings.as_ref()),
        #[cfg(feature = "serve")]
        Command::Outbox(args) => outbox::run(args),
        #[cfg(feature = "serve")]
        Command::User(args) => user::run(args),
        Command::Loopback(args) => loopback::run(args),
        Command::Encode(args) => encode::run(args),
        Command::Decode(args) => decode::run(args),
        Command::Scan(args) => scan::run(args),
        Command::Print(args) => print::run(args),
        Command::Devices(args) => devices::run(args),
        Command::Info(args) => info::run(args),
        Command::Analyze(args) => analyze::run(args),
        Command::Completions(args) => completions::run(args),
    }
}

fn main() -> ExitCode {
    faxwright::station::documents::use_worker_processes();
    // Looked for by hand, since a script is owed a document even if its arguments do not parse.
    if std::env::args_os().take_while(|word| word != "--").any(|word| word == "--json") {
        terminal::expect_json();
    }
    let Err(failure) = crash::contained(run) else { return ExitCode::SUCCESS };
    failure.report();
    failure.report_as_json();
    ExitCode::from(failure.exit as u8)
}
