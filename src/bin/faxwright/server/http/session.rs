//! The routes about whoever is logged in.

use std::time::Duration;

use axum::http::StatusCode;
use axum::http::header::SET_COOKIE;
use axum::response::IntoResponse;
use serde_json::json;

use super::error::{Answer, Refusal};
use super::visit::{Visit, document};
use super::{browser, login};
use crate::failure::Failure;
use crate::server::inbox::view;
use crate::server::{Server, sessions, users};

/// Who they are, and what the server can offer them.
pub fn show(server: &Server, visit: Visit) -> Answer {
    let (user, settings) = (&visit.visitor.user, &server.settings);
    document(json!({
        "name": user.name,
        "admin": user.is_admin,
        "has_password": user.id != users::User::of_server_token().id,
        "unread": view::count_unread(&server.database, user)?,
        "sender": settings.name,
        "is_demo": settings.is_demo,
        "has_scanner": settings.scanner.is_some(),
        "has_printer": settings.delivery.printer.is_some(),
    }))
}

/// Trades a token for a cookie.
pub fn begin(server: &Server, visit: Visit) -> Answer {
    let token = login::token(&visit.request).ok_or_else(login::no_token)?;
    let cookie = sessions::begin(&server.database, &token, login::LOGIN_TIME)?;
    let cookie = browser::set_cookie(visit.request.headers(), &cookie, login::LOGIN_TIME);
    Ok(([(SET_COOKIE, cookie)], show(server, visit)?).into_response())
}

pub fn end(server: &Server, visit: Visit) -> Answer {
    let headers = visit.request.headers();
    if let Some(cookie) = browser::cookie(headers) {
        sessions::end(&server.database, &cookie)?;
    }
    let none = browser::set_cookie(headers, "", Duration::ZERO);
    Ok((StatusCode::NO_CONTENT, [(SET_COOKIE, none)]).into_response())
}

/// It ends every login of theirs, this one too.
pub fn change_password(server: &Server, mut visit: Visit) -> Answer {
    let body = visit.json(server)?;
    let (Some(old), Some(new)) = (body["password"].as_str(), body["new_password"].as_str()) else {
        return Err(Failure::usage("give the password and the new_password").into());
    };
    if new.chars().count() < users::SHORTEST_PASSWORD {
        let message = format!("a password has at least {} characters", users::SHORTEST_PASSWORD);
        return Err(Failure::usage(message).into());
    }
    let visitor = &visit.visitor;
    if login::check_password(server, &visitor.user.name, old, visitor.address)?.is_none() {
        return Err(Refusal::new(StatusCode::FORBIDDEN, "forbidden", "the password is wrong"));
    }
    let subject = format!("users/{} ({})", visitor.user.id, visitor.user.name);
    server.database.transaction(|session| visitor.record(session, "set_password", &subject))?;
    users::set_password(&server.database, &visitor.user, new)?;
    Ok(StatusCode::NO_CONTENT.into_response())
}
