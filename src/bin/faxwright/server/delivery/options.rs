//! Where the settings have faxes and results go.

use faxwright::station::print::{PrintOptions, PrinterName};
use serde_json::{Value, json};

use super::rules::{Route, Rules};
use super::smtp::MailServer;
use super::webhook::Webhook;
use crate::failure::Failure;

pub struct DeliveryOptions {
    pub mail: Option<MailServer>,
    pub webhook: Option<Webhook>,
    /// The one that users can print a fax on.
    pub printer: Option<PrinterName>,
    pub printing: PrintOptions,
    pub rules: Rules,
    /// For a fax that no rule matches.
    pub default_route: Route,
}

impl DeliveryOptions {
    /// Every printer that the settings name, once.
    pub fn printers(&self) -> Vec<&PrinterName> {
        let routed = self.rules.routes().filter_map(|route| route.printer.as_ref());
        let mut printers: Vec<_> = routed.chain(&self.printer).collect();
        printers.sort_by_key(ToString::to_string);
        printers.dedup();
        printers
    }

    /// It holds no secret.
    pub fn to_json(&self) -> Value {
        let mail = |server: &MailServer| {
            let (from, to) = (server.from.to_string(), &self.default_route.mail_to);
            json!({"server": server.to_string(), "from": from, "to": to})
        };
        json!({
            "mail": self.mail.as_ref().map(mail),
            "webhook": self.webhook.as_ref().map(Webhook::to_string),
            "printer": self.printer.as_ref().map(PrinterName::to_string),
            "rules": self.rules.len(),
        })
    }
}

pub fn not_configured(what: &str, flag: &str) -> Failure {
    Failure::new(format_args!("the server's settings name no {what}"))
        .with_hint(Some(format!(
            "start the server with --{flag}, or put {flag} in its config file"
        )))
        .with_code("not_configured")
}
