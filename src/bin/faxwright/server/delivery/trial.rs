//! A test message, which is sent at once and never queued.

use jiff::Timestamp;
use serde_json::{Value, json};

use super::message::Mail;
use super::options::not_configured;
use super::queue::Channel;
use super::webhook;
use super::worker::tidy;
use crate::failure::Failure;
use crate::server::access_log::Visitor;
use crate::server::{Server, secret};

/// A mail goes to `address`, or else to the visitor's, or else to the first in the settings.
pub fn send(
    server: &Server,
    visitor: &Visitor,
    channel: Channel,
    address: Option<String>,
) -> Result<Value, Failure> {
    let (options, host) = (&server.settings.delivery, &server.settings.host);
    let id = secret::random_text(18)?;
    let record = |target: &str| {
        let subject = format!("deliveries/test to {target}");
        server.database.transaction(|session| visitor.record(session, "send", &subject))
    };
    let (target, reply) = match channel {
        Channel::Mail => {
            let smtp =
                options.mail.as_ref().ok_or_else(|| not_configured("mail server", "smtp"))?;
            let usual = visitor.user.mail.as_ref().or(options.default_route.mail_to.first());
            let to = address.or(usual.cloned());
            let to = to.ok_or_else(|| Failure::usage("name an address for the test message"))?;
            record(&to)?;
            let reply = smtp.send(&Mail::test(host).addressed(&smtp.from, &to, &id)?);
            (to, reply)
        }
        Channel::Webhook => {
            let url =
                options.webhook.as_ref().ok_or_else(|| not_configured("webhook", "webhook"))?;
            record(&url.to_string())?;
            let now = Timestamp::now().as_millisecond();
            let payload = webhook::payload("test", now, &json!({"host": host}));
            (url.to_string(), url.post(&server.runtime, &id, &payload))
        }
        Channel::Printer => return Err(Failure::usage("a test is by mail or webhook")),
    };
    let reply = reply.map_err(|words| Failure::new(tidy(&words)).with_code("delivery_failed"))?;
    Ok(json!({"channel": channel.name(), "target": target, "reply": tidy(&reply)}))
}
