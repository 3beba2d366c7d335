//! The routes under `users`, for administrators. They do what `faxwright user` does.

use axum::http::StatusCode;
use axum::response::IntoResponse;
use serde_json::{Value, json};

use super::error::{Answer, Refusal};
use super::visit::{Visit, created, document};
use crate::failure::Failure;
use crate::server::users::{self, User};
use crate::server::{Server, secret};

pub fn list(server: &Server, visit: Visit) -> Answer {
    visit.require_admin()?;
    let users = users::list(&server.database)?;
    let users = users.iter().map(|user| describe(server, user)).collect::<Result<Vec<_>, _>>()?;
    document(json!({"users": users}))
}

pub fn add(server: &Server, mut visit: Visit) -> Answer {
    visit.require_admin()?;
    let body = visit.json(server)?;
    let name =
        users::parse_name(body["name"].as_str().unwrap_or_default()).map_err(Failure::usage)?;
    let (mail, password) = (mail(&body)?, secret::new_password()?);
    users::add(&server.database, &name, body["admin"] == true, &password)?;
    let (user, _) = users::find(&server.database, &name)?.ok_or_else(Refusal::not_found)?;
    record(server, &visit, "add_user", &user)?;
    users::set_mail(&server.database, &user, mail.as_deref())?;
    created(json!({"id": user.id, "name": user.name, "password": password}))
}

pub fn remove(server: &Server, visit: Visit) -> Answer {
    let user = find(server, &visit)?;
    if user.id == visit.visitor.user.id {
        let message = "you cannot remove yourself, or nobody might be left who can get in";
        return Err(Refusal::new(StatusCode::CONFLICT, "wrong_status", message));
    }
    record(server, &visit, "remove_user", &user)?;
    users::remove(&server.database, &user)?;
    Ok(StatusCode::NO_CONTENT.into_response())
}

pub fn set_mail(server: &Server, mut visit: Visit) -> Answer {
    let (user, mail) = (find(server, &visit)?, mail(&visit.json(server)?)?);
    record(server, &visit, "set_mail", &user)?;
    users::set_mail(&server.database, &user, mail.as_deref())?;
    document(describe(server, &User { mail, ..user })?)
}

pub fn new_password(server: &Server, visit: Visit) -> Answer {
    let (user, password) = (find(server, &visit)?, secret::new_password()?);
    record(server, &visit, "set_password", &user)?;
    users::set_password(&server.database, &user, &password)?;
    document(json!({"password": password}))
}

pub fn new_token(server: &Server, visit: Visit) -> Answer {
    let user = find(server, &visit)?;
    record(server, &visit, "add_token", &user)?;
    created(json!({"token": users::new_token(&server.database, &user, None)?}))
}

pub fn revoke_tokens(server: &Server, visit: Visit) -> Answer {
    let user = find(server, &visit)?;
    record(server, &visit, "revoke_tokens", &user)?;
    users::revoke_tokens(&server.database, &user)?;
    Ok(StatusCode::NO_CONTENT.into_response())
}

fn find(server: &Server, visit: &Visit) -> Result<User, Refusal> {
    visit.require_admin()?;
    let id = visit.id()?;
    users::list(&server.database)?
        .into_iter()
        .find(|user| user.id == id)
        .ok_or_else(Refusal::not_found)
}

fn mail(body: &Value) -> Result<Option<String>, Failure> {
    let given = body["mail"].as_str().map(str::trim).filter(|text| !text.is_empty());
    given.map(users::parse_mail).transpose().map_err(Failure::usage)
}

fn describe(server: &Server, user: &User) -> Result<Value, Refusal> {
    let User { id, name, is_admin, mail } = user;
    let tokens = users::count_tokens(&server.database, user)?;
    Ok(json!({"id": id, "name": name, "admin": is_admin, "mail": mail, "tokens": tokens}))
}

fn record(server: &Server, visit: &Visit, action: &str, user: &User) -> Result<(), Refusal> {
    let subject = format!("users/{} ({})", user.id, user.name);
    Ok(server.database.transaction(|session| visit.visitor.record(session, action, &subject))?)
}
