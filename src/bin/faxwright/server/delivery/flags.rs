//! The flags of `serve` that say where faxes go, and for how long they are kept.

use clap::builder::{StringValueParser, TypedValueParser};
use lettre::message::Mailbox;

use super::smtp::{self, MailServer};
use super::webhook::Webhook;
use crate::failure::Failure;
use crate::flags::given::{Given, WithSource};
use crate::server::log;
use crate::server::users::parse_mail;

#[derive(clap::Args)]
#[command(next_help_heading = "Delivery")]
pub struct DeliveryFlags {
    /// The mail server: smtp://[USER@]HOST[:PORT] or smtps://...; the password is FAXWRIGHT_SMTP_PASSWORD
    #[arg(long, value_name = "URL", env = "FAXWRIGHT_SMTP", hide_env_values = true)]
    #[arg(value_parser = WithSource(StringValueParser::new()))]
    smtp: Option<Given<String>>,

    /// Whom mail comes from [default: USER if that is an address, else fax@ this host]
    #[arg(long, value_name = "ADDRESS", env = "FAXWRIGHT_MAIL_FROM")]
    #[arg(value_parser = smtp::parse_sender, hide_short_help = true)]
    mail_from: Option<Mailbox>,

    /// Mail each fax here as a PDF, unless a rule routes it; can be repeated
    #[arg(long, value_name = "ADDRESS", env = "FAXWRIGHT_MAIL_TO", value_delimiter = ',')]
    #[arg(value_parser = WithSource(StringValueParser::new().try_map(|text| parse_mail(&text))))]
    mail_to: Vec<Given<String>>,

    /// Post each received fax and each job's result here, signed with FAXWRIGHT_WEBHOOK_SECRET
    #[arg(long, value_name = "URL", env = "FAXWRIGHT_WEBHOOK", hide_env_values = true)]
    #[arg(value_parser = WithSource(StringValueParser::new()))]
    webhook: Option<Given<String>>,

    /// Delete received faxes and finished jobs after this many days [default: never]
    #[arg(long, value_name = "DAYS", env = "FAXWRIGHT_RETENTION", hide_short_help = true)]
    #[arg(value_parser = WithSource(clap::value_parser!(u32).range(1..=100_000)))]
    retention: Option<Given<u32>>,
}

impl DeliveryFlags {
    /// Forgets what came from a variable or the settings file.
    pub fn keep_only_typed(&mut self) {
        let had = [self.smtp.is_some(), self.webhook.is_some()];
        self.smtp.take_if(|given| !given.was_typed);
        self.webhook.take_if(|given| !given.was_typed);
        self.retention.take_if(|given| !given.was_typed);
        self.mail_to.retain(|given| given.was_typed);
        if had != [self.smtp.is_some(), self.webhook.is_some()] {
            log::info("a demo uses smtp and webhook only as flags, or if --dir is given");
        }
    }

    /// `host` is this machine's name.
    pub fn mail_server(&self, host: &str) -> Result<Option<MailServer>, Failure> {
        let Some(url) = self.smtp.as_ref().filter(|url| !url.value.is_empty()) else {
            return Ok(None);
        };
        if url.was_typed && smtp::has_password(&url.value) {
            return Err(Failure::usage("any user of this machine can read a password in a flag")
                .with_hint(Some("put it in FAXWRIGHT_SMTP_PASSWORD")));
        }
        let password = secret("FAXWRIGHT_SMTP_PASSWORD");
        let server = MailServer::new(&url.value, password, self.mail_from.clone(), host);
        server.map(Some).map_err(|why| Failure::usage(format_args!("smtp: {why}")))
    }

    pub fn mail_to(&self) -> Vec<String> {
        self.mail_to.iter().map(|given| given.value.clone()).collect()
    }

    pub fn webhook(&self) -> Result<Option<Webhook>, Failure> {
        let Some(url) = self.webhook.as_ref().filter(|url| !url.value.is_empty()) else {
            return Ok(None);
        };
        Webhook::new(&url.value, &secret("FAXWRIGHT_WEBHOOK_SECRET").unwrap_or_default()).map(Some)
    }

    pub fn retention_days(&self) -> Option<u32> {
        self.retention.as_ref().map(|given| given.value)
    }
}

/// A file of variables that was saved on Windows leaves a line ending on each.
fn secret(variable: &str) -> Option<String> {
    let text = std::env::var(variable).ok()?;
    Some(text.trim_end_matches(['\r', '\n']).to_owned()).filter(|text| !text.is_empty())
}
