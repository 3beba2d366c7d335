//! The help, and the message for arguments that do not parse.

use clap::{Arg, Command};

use crate::failure::Failure;
use crate::terminal;

/// What few people need: `--help` shows these, and `-h` does not.
const RARE_FLAGS: &str = "\
    align baud bit-order exact flow-control from header ignore-rtn init international-prefix jobs \
    max-speed modem-type no-cover no-ecm no-repair password retry-wait rotate-backs \
    sane-option scan-timeout subaddress threshold trace width";
/// And what few need in a call, though it matters where files are made.
const RARE_IN_A_CALL: &str = "coding paper skip-blank source strict";

pub fn with_short_help(program: Command) -> Command {
    // clap has no way to name a flag's variable in the long help alone.
    let is_short = std::env::args_os().any(|word| word == "-h");
    program.mut_subcommands(|command| {
        let is_call = ["send", "receive", "serve"].contains(&command.get_name());
        let rare = [RARE_FLAGS, if is_call { RARE_IN_A_CALL } else { "" }];
        command.mut_args(|flag: Arg| {
            let flag =
                if is_short && flag.get_env().is_some() { flag.hide_env(true) } else { flag };
            let mut names = rare.iter().flat_map(|names| names.split_whitespace());
            if names.any(|name| flag.get_long() == Some(name)) {
                flag.hide_short_help(true)
            } else {
                flag
            }
        })
    })
}

/// As [`clap::Error::exit`], which would let a control character in an argument drive the terminal.
pub fn exit(error: &clap::Error) -> ! {
    if !error.use_stderr() {
        error.exit();
    }
    let text = error.render().to_string();
    text.lines().for_each(terminal::note);
    let cause = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
    Failure::usage(cause.split_whitespace().collect::<Vec<_>>().join(" ")).report_as_json();
    std::process::exit(error.exit_code())
}
