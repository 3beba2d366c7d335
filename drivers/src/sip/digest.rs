//! Digest authentication, for one request and its repeats.

use http_auth::{DigestClient, PasswordParams};

use super::error::{SipError, Status};
use super::header;
use super::message::Message;
use super::options::Options;

/// A proxy and the server behind it may each ask, and each may call its nonce stale.
const MOST_CHALLENGES: usize = 4;

/// The challenges that a request has met. Basic is never answered, since it shows the password.
#[derive(Default)]
pub(super) struct Challenges {
    /// Each with the name of the header that answers it.
    current: Vec<(&'static str, DigestClient)>,
    count: usize,
}

impl Challenges {
    pub fn is_empty(&self) -> bool {
        self.current.is_empty()
    }

    /// Takes up a 401 or 407, so that the request can be sent again.
    pub fn take_up(&mut self, response: &Message, options: &Options) -> Result<(), SipError> {
        let (question, answer) = match response.code() {
            401 => ("WWW-Authenticate", "Authorization"),
            _ => ("Proxy-Authenticate", "Proxy-Authorization"),
        };
        let lines: Vec<_> = response.lines(question).map(with_usual_algorithm).collect();
        let mut offers = lines.iter().flat_map(|line| http_auth::ChallengeParser::new(line));
        let Some(digest) = offers.find_map(|offer| DigestClient::try_from(&offer.ok()?).ok())
        else {
            let reason = "with no Digest challenge in MD5 or SHA-2".into();
            return Err(SipError::Refused(Status { code: response.code(), reason }));
        };
        if options.password.is_none() {
            return Err(SipError::NoPassword);
        }
        let answered = self.current.len();
        self.current.retain(|(name, old)| (*name, old.realm()) != (answer, digest.realm()));
        self.count += 1;
        if self.current.len() < answered && !digest.stale() || self.count > MOST_CHALLENGES {
            return Err(SipError::WrongPassword);
        }
        self.current.push((answer, digest));
        Ok(())
    }

    pub fn sign(&mut self, mut request: Message, options: &Options) -> Message {
        let user = header::unescape(&options.account.user);
        for (name, digest) in &mut self.current {
            let plain = PasswordParams {
                username: options.login.as_deref().unwrap_or(&user),
                password: options.password.as_deref().unwrap_or_default(),
                uri: request.uri(),
                method: &request.method,
                body: None,
            };
            // Given a body, the client would choose auth-int even where the commoner auth is offered.
            let with_body = PasswordParams { body: Some(request.body()), ..plain };
            let answer = digest.respond(&plain).or_else(|_| digest.respond(&with_body));
            request = request.with_each(name, answer.ok());
        }
        request
    }
}

/// SIP allows the algorithm's name in any case, and `http-auth` only in one.
fn with_usual_algorithm(challenge: &str) -> String {
    let usual = |parameter: &str| match parameter.split_once('=') {
        Some((key, name)) if key.trim_end().to_ascii_lowercase().ends_with("algorithm") => {
            format!("{key}={}", name.to_ascii_uppercase().replace("-SESS", "-sess"))
        }
        _ => parameter.to_owned(),
    };
    Vec::from_iter(header::split(challenge, ',').map(usual)).join(", ")
}
