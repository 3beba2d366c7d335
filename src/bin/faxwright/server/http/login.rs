//! Tokens and passwords at the door.

use std::collections::HashMap;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::http::header::AUTHORIZATION;
use serde_json::json;
use tokio::time::sleep;

use super::browser;
use super::error::{Answer, Refusal, blocking};
use super::visit::{document, json_body};
use crate::failure::Failure;
use crate::server::access_log::Visitor;
use crate::server::users::{self, User};
use crate::server::{Server, locked, log, secret, sessions};

pub const LOGIN_TIME: Duration = Duration::from_secs(12 * 60 * 60);
const WRONG_TOKEN_DELAY: Duration = Duration::from_millis(100);

/// After so many wrong passwords the pauses begin, at a second, and double.
const FREE_GUESSES: u32 = 5;
const LONGEST_PAUSE: Duration = Duration::from_secs(60);
const FORGOTTEN_AFTER: Duration = Duration::from_secs(15 * 60);

/// Slows the guessing of passwords, both for a name and from an address.
#[derive(Default)]
pub struct Logins {
    guesses: Mutex<HashMap<String, Guesses>>,
    /// A hash takes 19 MiB, so they are made in turn.
    hashing: Mutex<()>,
}

struct Guesses {
    count: u32,
    last: Instant,
    /// What `last` goes back to if that guess turns out right.
    before_last: Instant,
}

impl Logins {
    /// Counts a guess before it is checked, so that many at once gain nothing. The error is how
    /// long there is still to wait.
    fn count(&self, keys: &[String], now: Instant) -> Result<(), Duration> {
        let mut guesses = locked(&self.guesses);
        guesses.retain(|_, guesses| now - guesses.last < FORGOTTEN_AFTER);
        let wait = |&Guesses { count, last, .. }: &Guesses| {
            let pause = Duration::from_secs(1 << count.checked_sub(FREE_GUESSES)?.min(16));
            (last + pause.min(LONGEST_PAUSE)).checked_duration_since(now)
        };
        if let Some(wait) = keys.iter().filter_map(|key| wait(guesses.get(key)?)).max() {
            return Err(wait);
        }
        for key in keys {
            let entry = guesses.entry(key.clone()).or_insert(Guesses {
                count: 0,
                last: now,
                before_last: now,
            });
            *entry = Guesses { count: entry.count + 1, last: now, before_last: entry.last };
        }
        Ok(())
    }

    /// Takes back only the one guess, or anyone with an account could wipe their slate with it.
    fn pardon(&self, keys: &[String]) {
        let mut guesses = locked(&self.guesses);
        for key in keys {
            guesses.entry(key.clone()).and_modify(|guesses| {
                (guesses.count, guesses.last) =
                    (guesses.count.saturating_sub(1), guesses.before_last);
            });
        }
    }
}

pub fn no_token() -> Refusal {
    let message = "a valid token is needed, as the header Authorization: Bearer TOKEN";
    Refusal::new(StatusCode::UNAUTHORIZED, "unauthorized", message)
}

pub fn address(peer: Option<SocketAddr>) -> IpAddr {
    peer.map_or(Ipv4Addr::UNSPECIFIED.into(), |peer| peer.ip().to_canonical())
}

pub fn token(request: &Request) -> Option<String> {
    let (scheme, token) = request.headers().get(AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then(|| token.trim().into())
}

/// What a request offers to get in with.
pub enum Credential {
    Token(String),
    Cookie(String),
}

pub fn credential(request: &Request) -> Result<Credential, Refusal> {
    if let Some(token) = token(request) {
        return Ok(Credential::Token(token));
    }
    let cookie = browser::cookie(request.headers()).ok_or_else(no_token)?;
    browser::require_own_page(request.method(), request.headers())?;
    Ok(Credential::Cookie(cookie))
}

pub async fn user(server: Arc<Server>, credential: Credential) -> Result<User, Refusal> {
    let find = move || {
        // Only digests are compared, so the time that it takes tells nothing of a token.
        let digest = match credential {
            Credential::Token(token) => Some(secret::digest(token.as_bytes())),
            Credential::Cookie(cookie) => sessions::token_digest(&server.database, &cookie)?,
        };
        Ok(match digest {
            None => None,
            Some(_) if digest == server.settings.token_digest => Some(User::of_server_token()),
            Some(digest) => users::with_token(&server.database, &digest)?,
        })
    };
    let user = blocking(find).await?;
    if user.is_none() {
        sleep(WRONG_TOKEN_DELAY).await;
    }
    user.ok_or_else(no_token)
}

pub async fn log_in(State(server): State<Arc<Server>>, request: Request) -> Answer {
    let address = address(request.extensions().get().copied());
    let body = json_body(request.into_body()).await?;
    blocking(move || {
        let (Some(name), Some(password)) = (body["name"].as_str(), body["password"].as_str())
        else {
            return Err(Failure::usage("a login is JSON with a name and a password").into());
        };
        let Some(user) = check_password(&server, name, password, address)? else {
            let message = "the name or the password is wrong";
            return Err(Refusal::new(StatusCode::UNAUTHORIZED, "unauthorized", message));
        };
        let visitor = Visitor { user, address };
        server.database.transaction(|session| visitor.record(session, "login", ""))?;
        let token = users::new_token(&server.database, &visitor.user, Some(LOGIN_TIME))?;
        document(json!({"token": token, "expires_in": LOGIN_TIME.as_secs()}))
    })
    .await
}

/// The user, if that is their password. It counts as a guess.
pub fn check_password(
    server: &Server,
    name: &str,
    password: &str,
    address: IpAddr,
) -> Result<Option<User>, Refusal> {
    let name = users::parse_name(name).unwrap_or_default();
    let keys = [format!("name {name}"), format!("address {address}")];
    server.logins.count(&keys, Instant::now()).map_err(Refusal::too_many_logins)?;
    let found = users::find(&server.database, &name)?;
    let turn = locked(&server.logins.hashing);
    let user = match found {
        Some((user, hash)) => secret::is_password(password, &hash).then_some(user),
        // An unknown name takes as long as a known one.
        None => secret::hash_password(password).map(|_| None)?,
    };
    drop(turn);
    match user {
        Some(_) => server.logins.pardon(&keys),
        None => log::warn(format_args!("a wrong name or password from {address}")),
    }
    Ok(user)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pause_between_guesses_doubles_up_to_a_minute() {
        let (logins, keys, mut now) = (Logins::default(), ["name".to_owned()], Instant::now());
        let mut pauses = Vec::new();
        for _ in 0..13 {
            if let Err(wait) = logins.count(&keys, now) {
                pauses.push(wait.as_secs());
                now += wait + Duration::from_millis(1);
                logins.count(&keys, now).unwrap();
            }
        }
        assert_eq!(pauses, [1, 2, 4, 8, 16, 32, 60, 60]);
    }

    #[test]
    fn a_right_password_starts_no_pause_and_keeps_no_wrong_one_in_mind() {
        let (logins, keys, start) = (Logins::default(), ["address".to_owned()], Instant::now());
        (0..FREE_GUESSES).for_each(|_| logins.count(&keys, start).unwrap());
        for minutes in [10, 10, 20] {
            logins.count(&keys, start + Duration::from_secs(minutes * 60)).unwrap();
            logins.pardon(&keys);
        }
        assert_eq!(locked(&logins.guesses)["address"].count, 0);
    }
}
