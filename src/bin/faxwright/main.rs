//! The `faxwright` command: arguments in, messages out.

mod analyze;
mod completions;
mod decode;
mod devices;
mod encode;
mod failure;
mod flags;
mod info;
mod interrupt;
mod loopback;
mod print;
mod receive;
mod scan;
mod send;
mod settings;
mod terminal;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use failure::Failure;

/// A fax machine: sends and receives through a Class 1 modem, scans, prints and converts
#[derive(Parser)]
#[command(name = "faxwright", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Send(send::Args),
    Receive(receive::Args),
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

fn run() -> Result<(), Failure> {
    match Cli::parse().command {
        Command::Send(args) => send::run(args),
        Command::Receive(args) => receive::run(args),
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
    run().map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}
