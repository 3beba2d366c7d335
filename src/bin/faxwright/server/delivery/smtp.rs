//! Handing a message to the mail server.

use std::error::Error as _;
use std::fmt;
use std::net::IpAddr;
use std::time::Duration;

use hyper::http::uri::Authority;
use lettre::Message;
use lettre::message::Mailbox;
use lettre::transport::smtp::Error;
use lettre::transport::smtp::authentication::{Credentials, Mechanism};
use lettre::transport::smtp::client::{SmtpConnection, TlsParameters};
use lettre::transport::smtp::extension::ClientId;
use percent_encoding::percent_decode_str;

use crate::server::users::parse_mail;

const GREETING_TIME: Duration = Duration::from_secs(30);
/// A server may scan a message before it answers, and to give up too soon makes a duplicate.
const ACCEPTANCE_TIME: Duration = Duration::from_secs(300);
/// Microsoft 365 has only the second.
const MECHANISMS: [Mechanism; 2] = [Mechanism::Plain, Mechanism::Login];

const FORM: &str = "a mail server is named smtp://[USER@]HOST[:PORT] or smtps://[USER@]HOST[:PORT]";

/// As text it has no password in it.
pub struct MailServer {
    pub from: Mailbox,
    host: String,
    port: u16,
    /// Whether TLS begins with the connection, and not by STARTTLS.
    is_smtps: bool,
    login: Option<Credentials>,
    /// What we call ourselves in EHLO.
    own_name: ClientId,
}

impl MailServer {
    /// The error does not repeat the URL, which may hold a password.
    pub fn new(
        url: &str,
        password: Option<String>,
        from: Option<Mailbox>,
        own_host: &str,
    ) -> Result<Self, &'static str> {
        let (scheme, rest) = url.trim().split_once("://").ok_or(FORM)?;
        let is_smtps = match &*scheme.to_ascii_lowercase() {
            "smtp" => false,
            "smtps" => true,
            _ => return Err(FORM),
        };
        // A user's name is often an address, and few would think of writing its @ as %40.
        let (user, place) = rest.rsplit_once('@').unwrap_or(("", rest));
        let decoded = |text| percent_decode_str(text).decode_utf8_lossy().into_owned();
        let (user, password) = match user.split_once(':') {
            Some((user, own)) => (decoded(user), Some(decoded(own))),
            None => (decoded(user), password),
        };
        let place: Authority = place.trim_end_matches('/').parse().map_err(|_| FORM)?;
        let port = match place.port_u16() {
            Some(port) => port,
            None if place.as_str() != place.host() => return Err(FORM),
            None if is_smtps => 465,
            None if user.is_empty() => 25,
            None => 587,
        };
        let host = place.host().trim_matches(['[', ']']).to_ascii_lowercase();
        if host.is_empty() || user.contains(char::is_control) {
            return Err(FORM);
        }
        let from = from
            .or_else(|| parse_sender(&user).ok())
            .or_else(|| parse_sender(&format!("fax@{own_host}")).ok())
            .ok_or("say with --mail-from whom mail comes from")?;
        let login = match (user.is_empty(), password) {
            (true, None) => None,
            (false, Some(password)) => Some(Credentials::new(user, password)),
            (false, None) => return Err("put the user's password in FAXWRIGHT_SMTP_PASSWORD"),
            (true, Some(_)) => return Err("there is a password, but no USER@ in the URL"),
        };
        // Postfix can be set to refuse a name without a dot.
        let is_full_name = own_host.contains('.') && parse_mail(&format!("fax@{own_host}")).is_ok();
        let own_name = if is_full_name { own_host } else { from.email.domain() };
        Ok(Self { own_name: ClientId::Domain(own_name.into()), from, host, port, is_smtps, login })
    }

    /// Returns the server's reply, whether it took the message or not.
    pub fn send(&self, message: &Message) -> Result<String, String> {
        let mut connection = self.connect()?;
        let sent = connection.send(message.envelope(), &message.formatted());
        let reply = sent.map_err(|error| self.describe(&error))?;
        // The message is the server's now, whatever becomes of the goodbye.
        let _ = connection.set_timeout(Some(Duration::from_secs(2)));
        connection.abort();
        Ok(format!("{} {}", reply.code(), reply.message().collect::<Vec<_>>().join(" ")))
    }

    fn connect(&self) -> Result<SmtpConnection, String> {
        let describe = |error| self.describe(&error);
        // A Postfix on this machine has a certificate of its own making, and nobody in between.
        let is_trusted = self.is_loopback() && !self.is_smtps && self.login.is_none();
        let tls = TlsParameters::builder(self.host.clone())
            .dangerous_accept_invalid_certs(is_trusted)
            .dangerous_accept_invalid_hostnames(is_trusted)
            .build()
            .map_err(describe)?;
        let (place, wrapper) = ((&*self.host, self.port), self.is_smtps.then_some(&tls));
        let mut connection =
            SmtpConnection::connect(place, Some(GREETING_TIME), &self.own_name, wrapper, None)
                .map_err(describe)?;
        if connection.can_starttls() {
            connection.starttls(&tls, &self.own_name).map_err(describe)?;
        } else if !connection.is_encrypted() && !self.is_loopback() {
            connection.abort();
            return Err(format!("{self} does not offer STARTTLS, so nothing was sent to it"));
        }
        if let Some(login) = &self.login {
            if connection.server_info().get_auth_mechanism(&MECHANISMS).is_none() {
                connection.abort();
                return Err(format!("{self} takes no password by AUTH PLAIN or LOGIN"));
            }
            connection.auth(&MECHANISMS, login).map_err(describe)?;
        }
        connection.set_timeout(Some(ACCEPTANCE_TIME)).map_err(|why| format!("{self}: {why}"))?;
        Ok(connection)
    }

    fn is_loopback(&self) -> bool {
        self.host == "localhost"
            || self.host.parse().is_ok_and(|address: IpAddr| address.to_canonical().is_loopback())
    }

    fn describe(&self, error: &Error) -> String {
        let words = error.source().map_or_else(|| error.to_string(), ToString::to_string);
        match error.status() {
            Some(code) => format!("{code} {}", words.lines().collect::<Vec<_>>().join(" ")),
            None if error.is_timeout() && self.port == 465 && !self.is_smtps => {
                format!("{self} does not answer; its port is usually named with smtps://")
            }
            None if error.is_timeout() => format!("{self} does not answer"),
            None if error.is_response() => format!("{self} hung up, or is not a mail server"),
            None if words.contains("corrupt message") && self.is_smtps => {
                format!("{self} does not begin with TLS; for STARTTLS, name it with smtp://")
            }
            None => format!("{self}: {words}"),
        }
    }
}

impl fmt::Display for MailServer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (scheme, Self { host, port, .. }) =
            (if self.is_smtps { "smtps" } else { "smtp" }, self);
        match host.contains(':') {
            true => write!(f, "{scheme}://[{host}]:{port}"),
            false => write!(f, "{scheme}://{host}:{port}"),
        }
    }
}

pub fn has_password(url: &str) -> bool {
    url.split_once("://")
        .and_then(|(_, rest)| rest.rsplit_once('@'))
        .is_some_and(|(user, _)| user.contains(':'))
}

/// An address, or `Name <address>`.
pub fn parse_sender(text: &str) -> Result<Mailbox, &'static str> {
    const FORM: &str = "a sender is like fax@example.com, or Fax <fax@example.com>";
    let named = text.trim().strip_suffix('>').and_then(|text| text.rsplit_once('<'));
    let (name, address) = named.unwrap_or(("", text));
    let name = name.trim().trim_matches('"');
    let address = parse_mail(address).ok().and_then(|address| address.parse().ok());
    let address = address.filter(|_| !name.contains(char::is_control)).ok_or(FORM)?;
    Ok(Mailbox::new((!name.is_empty()).then(|| name.into()), address))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn server(url: &str, password: Option<&str>) -> Result<MailServer, &'static str> {
        MailServer::new(url, password.map(String::from), None, "office")
    }

    #[test]
    fn the_port_and_the_sender_follow_from_the_url() {
        for (url, password, shown, from) in [
            ("smtp://localhost", None, "smtp://localhost:25", "fax@office"),
            ("SMTPS://[::1]/", None, "smtps://[::1]:465", "fax@office"),
            ("smtp://a@b.example@mail", Some("x"), "smtp://mail:587", "a@b.example"),
            ("smtp://a@b.example:p@ss:/@mail", None, "smtp://mail:587", "a@b.example"),
            ("smtp://a%40b.example@mail:2525", Some("x"), "smtp://mail:2525", "a@b.example"),
        ] {
            let server = server(url, password).unwrap();
            assert_eq!([server.to_string(), server.from.to_string()], [shown, from]);
        }
    }

    #[test]
    fn a_url_that_cannot_work_is_refused_at_the_start() {
        for url in ["mail", "http://mail", "smtp://", "smtp://mail:99999", "smtp://mail?tls=no"] {
            assert_eq!(server(url, None).err(), Some(FORM), "{url}");
        }
        assert!(server("smtp://user@mail", None).is_err());
        assert!(server("smtp://mail", Some("x")).is_err());
    }

    #[test]
    fn a_sender_may_have_a_name_on_one_line() {
        let sender = parse_sender("Praxis Weiß, Fax <fax@example.com>").unwrap();
        assert_eq!(sender.name.unwrap(), "Praxis Weiß, Fax");
        assert!(parse_sender("Fax\r\nBcc: a@b <fax@example.com>").is_err());
    }
}
