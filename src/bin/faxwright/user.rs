//! `faxwright user`.

use serde_json::json;

use crate::failure::Failure;
use crate::server::database::{Database, Location};
use crate::server::users::{self, SHORTEST_PASSWORD, User, parse_mail, parse_name};
use crate::server::{self, secret};
use crate::terminal;

const PASSWORD_VARIABLE: &str = "FAXWRIGHT_USER_PASSWORD";

/// Say who may use the server
#[derive(clap::Args)]
#[command(after_help = "\
Works on the server's database, whether or not the server is running.
A password is taken from FAXWRIGHT_USER_PASSWORD, or else made up and printed once.

Examples:
  faxwright user add reception --admin
  export FAXWRIGHT_TOKEN=$(faxwright user token reception)")]
pub struct Args {
    /// sqlite:PATH or postgres://USER@HOST/NAME [default: a file in ~/.local/state/faxwright]
    #[arg(long, value_name = "URL", env = "FAXWRIGHT_DATABASE", hide_env_values = true)]
    #[arg(global = true)]
    database: Option<String>,

    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Add a user, who sees their own sent faxes and the inbox
    Add {
        #[arg(value_parser = parse_name)]
        name: String,
        /// Let them see every fax and the access log, and manage users
        #[arg(long)]
        admin: bool,
        /// Where the results of their jobs go, and the faxes that a rule gives them
        #[arg(long, value_name = "ADDRESS", value_parser = parse_mail)]
        mail: Option<String>,
    },
    /// Set a user's mail address, or remove it
    Mail {
        #[arg(value_parser = parse_name)]
        name: String,
        /// Leave it out to remove theirs
        #[arg(value_parser = parse_mail)]
        address: Option<String>,
    },
    /// List the users
    List {
        /// Give the list as JSON
        #[arg(long)]
        json: bool,
    },
    /// Remove a user with their tokens; their jobs stay
    Remove {
        #[arg(value_parser = parse_name)]
        name: String,
    },
    /// Give a user a new password, and end their logins
    Password {
        #[arg(value_parser = parse_name)]
        name: String,
    },
    /// Print a new token for a user; it cannot be shown again
    Token {
        #[arg(value_parser = parse_name)]
        name: String,
        /// Instead, make all their tokens worthless
        #[arg(long)]
        revoke: bool,
    },
}

pub fn run(args: Args) -> Result<(), Failure> {
    let runtime = server::runtime()?;
    let database =
        Database::new(&Location::or_default(args.database.as_deref())?, runtime.handle())?;
    let result = obey(args.command, &database);
    database.close();
    result
}

fn obey(command: Command, database: &Database) -> Result<(), Failure> {
    let find = |name: &str| match users::find(database, name)? {
        Some((user, _)) => Ok(user),
        None => Err(Failure::new(format_args!("there is no user {name}")).with_code("not_found")),
    };
    match command {
        Command::Add { name, admin, mail } => {
            with_password(|new| users::add(database, &name, admin, new))?;
            Ok(users::set_mail(database, &find(&name)?, mail.as_deref())?)
        }
        Command::Mail { name, address } => {
            Ok(users::set_mail(database, &find(&name)?, address.as_deref())?)
        }
        Command::List { json } => list(&users::list(database)?, json),
        Command::Remove { name } => Ok(users::remove(database, &find(&name)?)?),
        Command::Password { name } => {
            with_password(|new| users::set_password(database, &find(&name)?, new))
        }
        Command::Token { name, revoke: true } => Ok(users::revoke_tokens(database, &find(&name)?)?),
        Command::Token { name, .. } => {
            terminal::say(users::new_token(database, &find(&name)?, None)?)
        }
    }
}

fn with_password(store: impl FnOnce(&str) -> Result<(), Failure>) -> Result<(), Failure> {
    match std::env::var(PASSWORD_VARIABLE).ok().filter(|password| !password.is_empty()) {
        Some(password) if password.chars().count() >= SHORTEST_PASSWORD => store(&password),
        Some(_) => Err(Failure::usage(format_args!(
            "{PASSWORD_VARIABLE} needs at least {SHORTEST_PASSWORD} characters"
        ))),
        None => {
            let password = secret::new_password()?;
            store(&password)?;
            terminal::note("this is the password, which cannot be shown again:");
            terminal::say(password)
        }
    }
}

fn list(users: &[User], json: bool) -> Result<(), Failure> {
    if json {
        let describe =
            |user: &User| json!({"name": user.name, "admin": user.is_admin, "mail": user.mail});
        return terminal::say_json(
            &json!({"users": users.iter().map(describe).collect::<Vec<_>>()}),
        );
    }
    users.iter().try_for_each(|user| {
        let role = if user.is_admin { "administrator" } else { "user" };
        let mail = user.mail.as_deref().unwrap_or_default();
        terminal::say(format!("{:<24} {role:<14} {mail}", user.name).trim_end())
    })
}
