//! HTTP's Basic and Digest authentication.

use std::fmt;

use http_auth::{PasswordClient, PasswordParams};

use super::{Fault, Request};

/// A user's name and password.
#[derive(Clone)]
pub struct Login {
    pub user: String,
    pub password: String,
}

/// Answers a device's challenges. Nothing of the password is sent until there has been one.
pub(super) struct Authorizer {
    login: Login,
    challenge: Option<PasswordClient>,
}

impl Authorizer {
    pub fn new(login: Login) -> Self {
        Self { login, challenge: None }
    }

    /// Chooses among the `WWW-Authenticate` headers, Digest first. `is_private` says that no other
    /// computer can read the answer.
    pub fn take_up(&mut self, challenges: &[String], is_private: bool) -> Result<(), Fault> {
        let offers = challenges
            .iter()
            .fold(PasswordClient::builder(), |offers, header| offers.challenges(header));
        match offers.build() {
            Ok(PasswordClient::Basic(_)) if !is_private => return Err(Fault::PasswordInClear),
            Ok(challenge) => self.challenge = Some(challenge),
            Err(_) => return Err(Fault::UnknownLogin),
        }
        Ok(())
    }

    /// The `Authorization` header.
    pub fn header(&mut self, request: Request, is_private: bool) -> Option<String> {
        let Login { user, password } = &self.login;
        let (uri, method) = (request.path, request.method);
        let question = PasswordParams { username: user, password, uri, method, body: None };
        match self.challenge.as_mut()? {
            PasswordClient::Basic(_) if !is_private => None,
            challenge => challenge.respond(&question).ok(),
        }
    }
}

impl fmt::Debug for Authorizer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Authorizer({})", self.login.user)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn answer(challenges: &[&str], is_private: bool) -> Result<String, Fault> {
        let login = Login { user: "Aladdin".into(), password: "open sesame".into() };
        let mut authorizer = Authorizer::new(login);
        assert_eq!(authorizer.header(Request::get("/"), true), None);
        let challenges: Vec<_> = challenges.iter().map(ToString::to_string).collect();
        authorizer.take_up(&challenges, is_private)?;
        Ok(authorizer.header(Request::get("/"), is_private).unwrap())
    }

    #[test]
    fn the_password_itself_never_crosses_a_network_unencrypted() {
        let (basic, digest) = (r#"Basic realm="a""#, r#"Digest realm="a", nonce="1", qop="auth""#);
        assert_eq!(answer(&[basic], true).unwrap(), "Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ==");
        assert!(matches!(answer(&[basic], false), Err(Fault::PasswordInClear)));
        assert!(answer(&[basic, digest], false).unwrap().starts_with("Digest "));
        assert!(matches!(answer(&["Negotiate"], true), Err(Fault::UnknownLogin)));
    }
}
