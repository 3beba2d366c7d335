//! Who may get in.

use std::time::Duration;

use super::database::{Database, DatabaseError, Row, values};
use super::secret;
use crate::failure::Failure;

const LONGEST_NAME: usize = 64;
pub const SHORTEST_PASSWORD: usize = 8;

#[derive(Clone, Debug)]
pub struct User {
    /// Never given to another, so a later namesake inherits nothing.
    pub id: i64,
    pub name: String,
    pub is_admin: bool,
    pub mail: Option<String>,
}

impl User {
    /// Whoever has the server's own `FAXWRIGHT_TOKEN`. No user can be given this name.
    pub fn of_server_token() -> Self {
        Self { id: 0, name: "(administrator)".into(), is_admin: true, mail: None }
    }

    fn read(row: &Row) -> Result<Self, DatabaseError> {
        Ok(Self {
            id: row.number("id")?,
            name: row.text("name")?,
            is_admin: row.flag("is_admin")?,
            mail: Some(row.text("mail")?).filter(|address| !address.is_empty()),
        })
    }
}

/// A name as it is stored. Only ASCII, so that no name can pass for another in the access log.
pub fn parse_name(text: &str) -> Result<String, &'static str> {
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b".-_@+".contains(&byte);
    match (1..=LONGEST_NAME).contains(&text.len()) && text.bytes().all(is_allowed) {
        true => Ok(text.to_ascii_lowercase()),
        false => Err("a name has up to 64 of a to z, 0 to 9 and . - _ @ +"),
    }
}

/// A bare mail address. The rare forms with quotes or brackets are refused, since those can hold
/// what would end a header or an SMTP command.
pub fn parse_mail(text: &str) -> Result<String, &'static str> {
    let text = text.trim();
    let is_allowed =
        |byte: u8| byte.is_ascii_alphanumeric() || b"@.!#$%&'*+-/=?^_`{|}~".contains(&byte);
    match text.bytes().all(is_allowed) && text.parse::<lettre::Address>().is_ok() {
        true => Ok(text.into()),
        false => Err("a mail address is like reception@example.com, in ASCII"),
    }
}

pub fn add(database: &Database, name: &str, is_admin: bool, password: &str) -> Result<(), Failure> {
    let sql = "INSERT INTO users (name, is_admin, password_hash) VALUES ($1, $2, $3)";
    match database.query(sql, values![name, is_admin, secret::hash_password(password)?]) {
        Err(error) if error.is_duplicate() => {
            Err(Failure::new(format_args!("there is a user {name} already"))
                .with_code("user_exists"))
        }
        result => Ok(result.map(drop)?),
    }
}

pub fn list(database: &Database) -> Result<Vec<User>, DatabaseError> {
    database.query("SELECT * FROM users ORDER BY name", values![])?.iter().map(User::read).collect()
}

/// The user of that name, and the hash of their password.
pub fn find(database: &Database, name: &str) -> Result<Option<(User, String)>, DatabaseError> {
    let rows = database.query("SELECT * FROM users WHERE name = $1", values![name])?;
    rows.first().map(|row| Ok((User::read(row)?, row.text("password_hash")?))).transpose()
}

/// All that is theirs goes too, but for their jobs, which stay for administrators to see.
pub fn remove(database: &Database, user: &User) -> Result<(), DatabaseError> {
    let theirs =
        ["contacts WHERE owner", "drafts WHERE owner", "read_marks WHERE reader", "users WHERE id"];
    database.transaction(|session| {
        theirs.iter().try_for_each(|rows| {
            session.query(&format!("DELETE FROM {rows} = $1"), values![user.id]).map(drop)
        })
    })
}

pub fn set_mail(
    database: &Database,
    user: &User,
    address: Option<&str>,
) -> Result<(), DatabaseError> {
    let sql = "UPDATE users SET mail = $2 WHERE id = $1";
    database.query(sql, values![user.id, address.unwrap_or_default()]).map(drop)
}

/// Also ends the logins that were made with the old one.
pub fn set_password(database: &Database, user: &User, password: &str) -> Result<(), Failure> {
    let hash = secret::hash_password(password)?;
    database.transaction(|session| {
        session
            .query("UPDATE users SET password_hash = $2 WHERE id = $1", values![user.id, hash])?;
        session.query("DELETE FROM tokens WHERE owner = $1 AND expires > 0", values![user.id])?;
        Ok(())
    })
}

/// Without a `lifetime` it is good until it is revoked.
pub fn new_token(
    database: &Database,
    user: &User,
    lifetime: Option<Duration>,
) -> Result<String, Failure> {
    let token = secret::new_token()?;
    let expires = lifetime.map_or("0".into(), |time| format!("{{now}} + {}", time.as_millis()));
    let insert = format!("INSERT INTO tokens (owner, digest, expires) VALUES ($1, $2, {expires})");
    database.query("DELETE FROM tokens WHERE expires BETWEEN 1 AND {now}", values![])?;
    database.query(&insert, values![user.id, secret::digest(token.as_bytes())])?;
    Ok(token)
}

/// Logins are not counted.
pub fn count_tokens(database: &Database, user: &User) -> Result<usize, DatabaseError> {
    let sql = "SELECT id FROM tokens WHERE owner = $1 AND expires = 0";
    Ok(database.query(sql, values![user.id])?.len())
}

pub fn revoke_tokens(database: &Database, user: &User) -> Result<(), DatabaseError> {
    database.query("DELETE FROM tokens WHERE owner = $1", values![user.id]).map(drop)
}

/// Whose token has this digest.
pub fn with_token(database: &Database, digest: &str) -> Result<Option<User>, DatabaseError> {
    let sql = "SELECT users.* FROM tokens JOIN users ON users.id = owner
        WHERE digest = $1 AND (expires = 0 OR expires > {now})";
    database.query(sql, values![digest])?.first().map(User::read).transpose()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mail_address_is_one_bare_address() {
        assert_eq!(parse_mail(" o'neil+fax@example.com\n").unwrap(), "o'neil+fax@example.com");
        assert!(parse_mail("root@localhost").is_ok());
        let bad = ["", "a", "a@", "a@b@c", "a@b,c@d", "A <a@b>", "\"a>\"@b", "a@b\r\nBcc: c@d"];
        assert_eq!(bad.into_iter().find(|text| parse_mail(text).is_ok()), None);
    }
}
