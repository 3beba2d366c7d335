//! `faxwright completions`, which also writes the man pages for a package.

use std::fs;
use std::path::PathBuf;

use clap::CommandFactory;
use clap_complete::Shell;

use crate::failure::Failure;
use crate::{Cli, terminal};

/// Print a script with which a shell completes commands and flags
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mkdir -p ~/.local/share/bash-completion/completions
  faxwright completions bash > ~/.local/share/bash-completion/completions/faxwright
  mkdir -p ~/.config/fish/completions
  faxwright completions fish > ~/.config/fish/completions/faxwright.fish")]
pub struct Args {
    /// The shell
    #[arg(value_enum, required_unless_present = "man_dir")]
    shell: Option<Shell>,

    /// Write a man page for each command into this folder
    #[arg(long, hide = true, value_name = "DIR")]
    man_dir: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<(), Failure> {
    if let Some(folder) = &args.man_dir {
        fs::create_dir_all(folder)
            .and_then(|()| clap_mangen::generate_to(Cli::command(), folder))
            .map_err(|error| {
                Failure::new(format_args!("cannot write to {}: {error}", folder.display()))
            })?;
    }
    let mut script = Vec::new();
    if let Some(shell) = args.shell {
        clap_complete::generate(shell, &mut Cli::command(), "faxwright", &mut script);
    }
    terminal::write_result(&script)
}
