//! `faxwright serve`.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{BoolishValueParser, PathBufValueParser, StringValueParser, TypedValueParser};
use faxwright::station::call::{ModemOptions, ReceiveOptions};
use faxwright::station::print::PrinterName;

use crate::failure::Failure;
use crate::flags::call::CallFlags;
use crate::flags::compose::IdentFlag;
use crate::flags::given::{Given, WithSource};
use crate::flags::inbox::InboxFlags;
use crate::flags::line::{LineFlags, Lines};
use crate::flags::scanner::DeviceFlags;
use crate::server::database::{Database, Location};
use crate::server::delivery::flags::DeliveryFlags;
use crate::server::delivery::options::DeliveryOptions;
use crate::server::delivery::rules::{Route, Rules};
use crate::server::http::Listener;
use crate::server::running::{self, Parts};
use crate::server::scanner::OfficeScanner;
use crate::server::scratch::Scratch;
use crate::server::{self, Settings, log, secret};
use crate::{interrupt, settings, terminal};

/// A shorter token could be guessed.
const SAFE_TOKEN_LENGTH: usize = 20;

/// Run an office's fax server: a web page, an outbox, an inbox and an API
#[derive(clap::Args)]
#[command(after_help = "\
Every line answers into DIR as `receive` does, and sends from the outbox when it is free.
Nobody gets in without a login: see `faxwright user`, or set FAXWRIGHT_TOKEN to an administrator's token.

Examples:
  faxwright serve --demo
  faxwright serve --modem /dev/ttyACM0 --modem /dev/ttyACM1 --dir inbox --country US
  faxwright serve --sip sip:5550199@sip.example.com --sip-calls 4 --dir inbox")]
pub struct Args {
    /// The folder for received faxes; it is made if need be
    #[arg(long, env = "FAXWRIGHT_DIR")]
    #[arg(value_parser = WithSource(PathBufValueParser::new().try_map(settings::in_home_folder)))]
    dir: Option<Given<PathBuf>>,

    /// The address and port of the web page and the API
    #[arg(
        long,
        value_name = "ADDR:PORT",
        env = "FAXWRIGHT_LISTEN",
        default_value = "127.0.0.1:8329"
    )]
    listen: SocketAddr,

    /// sqlite:PATH or postgres://USER@HOST/NAME [default: a file in ~/.local/state/faxwright]
    #[arg(long, value_name = "URL", env = "FAXWRIGHT_DATABASE", hide_env_values = true)]
    #[arg(value_parser = WithSource(StringValueParser::new()))]
    database: Option<Given<String>>,

    /// Serve HTTPS with this certificate chain, in PEM
    #[arg(long, value_name = "FILE", env = "FAXWRIGHT_TLS_CERT")]
    tls_cert: Option<PathBuf>,

    /// The certificate's private key, in PEM
    #[arg(long, value_name = "FILE", env = "FAXWRIGHT_TLS_KEY")]
    tls_key: Option<PathBuf>,

    /// Listen beyond loopback without TLS, as behind a proxy that adds it
    #[arg(long, env = "FAXWRIGHT_ALLOW_HTTP", value_parser = BoolishValueParser::new())]
    allow_http: bool,

    /// One pause before dialling again, whatever the cause [default: 60 to 300, by the cause]
    #[arg(long, value_name = "SECONDS", env = "FAXWRIGHT_RETRY_WAIT")]
    retry_wait: Option<u32>,

    /// How long calls may go on after SIGTERM or Ctrl-C
    #[arg(long, value_name = "SECONDS", env = "FAXWRIGHT_STOP_WAIT", default_value_t = 120)]
    stop_wait: u32,

    /// Use built-in modems and a throwaway database; what is sent comes back to the inbox
    #[arg(long)]
    demo: bool,

    /// How many lines the demo has
    #[arg(long, value_name = "N", default_value_t = 2, requires = "demo", hide_short_help = true)]
    demo_lines: u8,

    /// Instead of serving, copy this database into the empty one that --database names
    #[arg(long, value_name = "URL", conflicts_with = "demo", hide_short_help = true)]
    copy_from: Option<String>,

    /// Our name, for the header line and the cover
    #[arg(long, env = "FAXWRIGHT_NAME", value_name = "TEXT")]
    name: Option<String>,

    #[command(flatten)]
    ident: IdentFlag,

    #[command(flatten)]
    lines: LineFlags,

    #[command(flatten)]
    call: CallFlags,

    #[command(flatten)]
    inbox: InboxFlags,

    #[command(flatten)]
    delivery: DeliveryFlags,

    #[command(flatten)]
    scanner: DeviceFlags,
}

pub fn run(mut args: Args, file: Option<&settings::Settings>) -> Result<(), Failure> {
    let mut rules = file.map_or(Ok(None), |file| file.rules(Rules::parse))?.unwrap_or_default();
    if args.is_pretending() {
        args.delivery.keep_only_typed();
        rules = Rules::default();
    }
    let runtime = server::runtime()?;
    let result = match &args.copy_from {
        Some(source) => args.copy(source, runtime.handle()),
        None => interrupt::stop_on_signal()
            .and_then(|stop| running::run(args.parts(rules)?, runtime.handle(), &stop)),
    };
    // A client that is still uploading must not hold up the exit.
    runtime.shutdown_background();
    result
}

impl Args {
    /// A demo goes only by what was typed, or it would pretend to send an office's real jobs.
    fn chosen<'a, T>(&self, flag: &'a Option<Given<T>>) -> Option<&'a T> {
        flag.as_ref().filter(|given| given.was_typed || !self.demo).map(|given| &given.value)
    }

    /// Whether it is a demo whose faxes must not reach the office's mail, printer or command.
    fn is_pretending(&self) -> bool {
        self.demo && self.chosen(&self.dir).is_none()
    }

    fn location(&self) -> Result<Location, Failure> {
        Location::or_default(self.chosen(&self.database).map(String::as_str))
    }

    fn copy(&self, source: &str, runtime: &tokio::runtime::Handle) -> Result<(), Failure> {
        let (from, to) = (Location::parse(source)?, self.location()?);
        if matches!(&from, Location::Sqlite(path) if !path.is_file()) {
            return Err(Failure::new(format_args!("there is no database {from}")));
        }
        let rows = Database::new(&to, runtime)?.copy_from(&Database::new(&from, runtime)?)?;
        terminal::say(format_args!("copied {rows} rows from {from} to {to}"))
    }

    fn parts(&self, rules: Rules) -> Result<Parts, Failure> {
        let scratch = Scratch::new()?;
        let (mut inbox, listener) = (self.inbox(&scratch)?, self.listener()?);
        let location = match self.chosen(&self.database) {
            None if self.demo => Location::Sqlite(scratch.path().join("demo.sqlite")),
            _ => self.location()?,
        };
        let host = std::fs::read_to_string("/proc/sys/kernel/hostname");
        let host = host.as_deref().map_or("localhost", str::trim);
        // The server prints from its own queue, which outlives it.
        let printer = inbox.printer.take().map(|(name, _)| name);
        let settings = Settings {
            host: host.into(),
            delivery: self.delivery(host, rules, printer)?,
            retention_days: self.delivery.retention_days(),
            folder: std::path::absolute(&inbox.folder).map_err(Failure::usage)?,
            plan: self.lines.dialling.plan(),
            call: inbox.call.clone(),
            name: self.name.clone().unwrap_or_default(),
            retry_wait: self.retry_wait.map(|seconds| Duration::from_secs(seconds.into())),
            stop_wait: Duration::from_secs(self.stop_wait.into()),
            token_digest: self.token(&listener)?.map(|token| secret::digest(token.as_bytes())),
            scanner: self.scanner(),
            is_demo: self.demo,
        };
        Ok(Parts { settings, inbox, location, scratch, listener })
    }

    fn inbox(&self, scratch: &Scratch) -> Result<ReceiveOptions, Failure> {
        let folder = self.chosen(&self.dir).cloned();
        let no_folder =
            || Failure::usage("no folder is named").with_hint(Some("name it with --dir"));
        let folder =
            folder.or(self.demo.then(|| scratch.path().join("inbox"))).ok_or_else(no_folder)?;
        let Lines { modems, sip } = if self.demo {
            let modem = |line| ModemOptions::new(format!("demo-{line}"));
            Lines { modems: (1..=self.demo_lines).map(modem).collect(), sip: None }
        } else if self.lines.is_empty() {
            log::warn(
                "no modem is named and no SIP account, so this host takes jobs but makes no calls",
            );
            Lines::default()
        } else {
            self.lines.all(&self.call)?
        };
        let mut options = ReceiveOptions::new(modems, folder);
        options.sip = sip;
        options.call = self.call.options(self.ident.ident())?;
        self.inbox.add_to(&mut options);
        if self.is_pretending() {
            (options.exec, options.printer) = (None, None);
        }
        Ok(options)
    }

    /// `printer` gets each fax that no rule routes.
    fn delivery(
        &self,
        host: &str,
        rules: Rules,
        printer: Option<PrinterName>,
    ) -> Result<DeliveryOptions, Failure> {
        let (mail, printing) = (self.delivery.mail_server(host)?, self.inbox.printing());
        let default_route = Route { mail_to: self.delivery.mail_to(), users: None, printer };
        if mail.is_none() && rules.routes().chain([&default_route]).any(|it| !it.mail_to.is_empty())
        {
            return Err(Failure::usage("mail-to is set, but no mail server is named")
                .with_hint(Some("name it with --smtp")));
        }
        Ok(DeliveryOptions {
            mail,
            webhook: self.delivery.webhook()?,
            printer: printing.printer().filter(|_| !self.is_pretending()).cloned(),
            printing: printing.options(),
            rules,
            default_route,
        })
    }

    fn scanner(&self) -> Option<OfficeScanner> {
        let name = self.scanner.name().filter(|_| self.scanner.on_command_line() || !self.demo)?;
        Some(OfficeScanner {
            name: name.clone(),
            options: self.scanner.options(),
            in_use: ().into(),
        })
    }

    fn listener(&self) -> Result<Listener, Failure> {
        let is_local = self.listen.ip().to_canonical().is_loopback();
        match (&self.tls_cert, &self.tls_key) {
            (Some(certificate), Some(key)) => Listener::bind(self.listen, Some((certificate, key))),
            (None, None) if is_local || self.allow_http => Listener::bind(self.listen, None),
            (None, None) => {
                let message = "without TLS, faxes and tokens would cross the network in the clear";
                let hint = "give --tls-cert and --tls-key, or --allow-http if a proxy adds TLS";
                Err(Failure::usage(message).with_hint(Some(hint)))
            }
            _ => Err(Failure::usage("TLS needs both --tls-cert and --tls-key")),
        }
    }

    /// An administrator's token: the one in the environment, or a new one for a demo.
    fn token(&self, listener: &Listener) -> Result<Option<String>, Failure> {
        let token = secret::token_from_environment();
        if token.as_ref().is_some_and(|token| token.len() < SAFE_TOKEN_LENGTH) {
            log::warn("FAXWRIGHT_TOKEN is short enough to guess; try `openssl rand -hex 32`");
        }
        if token.is_some() || !self.demo {
            return Ok(token);
        }
        let (token, url) = (secret::new_token()?, listener.url());
        terminal::say("This is a demo: no telephone call is made. Open this in a browser:")?;
        terminal::say(format_args!("  {url}/#token={token}"))?;
        terminal::say("Or, in another terminal:")?;
        terminal::say(format_args!("  export FAXWRIGHT_SERVER={url} FAXWRIGHT_TOKEN={token}"))?;
        terminal::say("  faxwright outbox add 555-0100 letter.pdf --wait")?;
        Ok(Some(token))
    }
}
