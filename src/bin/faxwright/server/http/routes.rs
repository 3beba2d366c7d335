//! Which route leads where, and the guard in front of them all.

use std::net::SocketAddr;
use std::sync::Arc;

use axum::Router;
use axum::extract::rejection::PathRejection;
use axum::extract::{DefaultBodyLimit, Path, Request, State};
use axum::http::header::WWW_AUTHENTICATE;
use axum::http::{HeaderValue, StatusCode};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::{self, MethodFilter};

use super::error::{Answer, Refusal, blocking};
use super::visit::Visit;
use super::{browser, deliveries, drafts, form, inbox, login, outbox, session, status, users, web};
use crate::server::Server;
use crate::server::access_log::Visitor;

type Handler = fn(&Server, Visit) -> Answer;

const GET: MethodFilter = MethodFilter::GET;
const POST: MethodFilter = MethodFilter::POST;
const DELETE: MethodFilter = MethodFilter::DELETE;

const ROUTES: &[(MethodFilter, &str, Handler)] = &[
    (POST, "/api/v1/outbox", outbox::add),
    (GET, "/api/v1/outbox", outbox::list),
    (GET, "/api/v1/outbox/{id}", outbox::show),
    (DELETE, "/api/v1/outbox/{id}", outbox::delete),
    (POST, "/api/v1/outbox/{id}/cancel", outbox::cancel),
    (POST, "/api/v1/outbox/{id}/retry", outbox::retry),
    (GET, "/api/v1/outbox/{id}/pages.pdf", outbox::pages),
    (GET, "/api/v1/outbox/{id}/report.pdf", outbox::report),
    (POST, "/api/v1/drafts", drafts::add),
    (GET, "/api/v1/drafts/{id}/page.png", drafts::png),
    (POST, "/api/v1/drafts/{id}/send", drafts::send),
    (GET, "/api/v1/contacts", drafts::contacts),
    (DELETE, "/api/v1/contacts/{id}", drafts::forget_contact),
    (POST, "/api/v1/scans", drafts::scan),
    (GET, "/api/v1/inbox", inbox::list),
    (GET, "/api/v1/inbox/{id}", inbox::show),
    (DELETE, "/api/v1/inbox/{id}", inbox::delete),
    (GET, "/api/v1/inbox/{id}/pages.tif", inbox::tiff),
    (GET, "/api/v1/inbox/{id}/pages.pdf", inbox::pdf),
    (GET, "/api/v1/inbox/{id}/pages", inbox::pages),
    (GET, "/api/v1/inbox/{id}/page.png", inbox::png),
    (GET, "/api/v1/inbox/{id}/thumbnail.png", inbox::thumbnail),
    (POST, "/api/v1/inbox/{id}/turn", inbox::turn),
    (POST, "/api/v1/inbox/{id}/read", inbox::mark_read),
    (DELETE, "/api/v1/inbox/{id}/read", inbox::mark_unread),
    (GET, "/api/v1/session", session::show),
    (POST, "/api/v1/session", session::begin),
    (DELETE, "/api/v1/session", session::end),
    (POST, "/api/v1/session/password", session::change_password),
    (GET, "/api/v1/users", users::list),
    (POST, "/api/v1/users", users::add),
    (DELETE, "/api/v1/users/{id}", users::remove),
    (POST, "/api/v1/users/{id}/mail", users::set_mail),
    (POST, "/api/v1/users/{id}/password", users::new_password),
    (POST, "/api/v1/users/{id}/tokens", users::new_token),
    (DELETE, "/api/v1/users/{id}/tokens", users::revoke_tokens),
    (GET, "/api/v1/lines", status::lines),
    (GET, "/api/v1/access-log", status::access_log),
    (POST, "/api/v1/inbox/{id}/print", deliveries::print),
    (GET, "/api/v1/deliveries", deliveries::list),
    (GET, "/api/v1/deliveries/settings", deliveries::settings),
    (POST, "/api/v1/deliveries/test", deliveries::test),
    (POST, "/api/v1/deliveries/{id}/retry", deliveries::retry),
    (DELETE, "/api/v1/deliveries/{id}", deliveries::give_up),
    (GET, "/api/v1/openapi.json", status::openapi),
    (GET, "/metrics", status::metrics),
];

const HEALTH: &str = "/healthz";
const LOGIN: &str = "/login";

pub fn router(server: Arc<Server>) -> Router {
    let router = ROUTES.iter().copied().fold(Router::new(), |router, (method, path, handler)| {
        let handle = move |server, id, request| handle(handler, server, id, request);
        router.route(path, routing::on(method, handle))
    });
    let wrong_method = || async {
        Refusal::new(StatusCode::METHOD_NOT_ALLOWED, "wrong_method", "the route has no such method")
    };
    router
        .route(HEALTH, routing::get(status::health))
        .route(LOGIN, routing::post(login::log_in))
        .method_not_allowed_fallback(wrong_method)
        .fallback(|| async { Refusal::not_found() })
        .layer(DefaultBodyLimit::max(form::MOST_BYTES))
        .layer(middleware::from_fn_with_state(server.clone(), guard))
        .with_state(server)
}

async fn handle(
    handler: Handler,
    State(server): State<Arc<Server>>,
    id: Result<Path<i64>, PathRejection>,
    mut request: Request,
) -> Answer {
    let visitor = request.extensions_mut().remove().ok_or_else(login::no_token)?;
    let visit = Visit { visitor, id: id.ok().map(|Path(id)| id), request };
    blocking(move || handler(&server, visit)).await
}

/// Every path needs a token unless it is named here, so a new route cannot be open by oversight.
async fn guard(State(server): State<Arc<Server>>, request: Request, next: Next) -> Response {
    let path = request.uri().path();
    let mut response = if let Some(file) = web::file(path).filter(|_| request.method().is_safe()) {
        file
    } else if [HEALTH, LOGIN].contains(&path) {
        next.run(request).await
    } else {
        let_in(server, request, next).await.into_response()
    };
    if response.status() == StatusCode::UNAUTHORIZED {
        response.headers_mut().insert(WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
    }
    browser::protect(response.headers_mut());
    response
}

async fn let_in(server: Arc<Server>, mut request: Request, next: Next) -> Answer {
    let address = login::address(request.extensions().get::<SocketAddr>().copied());
    let credential = login::credential(&request)?;
    let user = login::user(server, credential).await?;
    request.extensions_mut().insert(Visitor { user, address });
    Ok(next.run(request).await)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_openapi_document_has_every_route_and_no_other() {
        let document: serde_json::Value = serde_json::from_str(status::OPENAPI).unwrap();
        let paths = document["paths"].as_object().unwrap();
        for &(method, path, _) in ROUTES {
            let names = [(GET, "get"), (POST, "post"), (DELETE, "delete")];
            let name = names.iter().find(|(own, _)| *own == method).unwrap().1;
            assert!(paths[path][name].is_object(), "{name} {path}");
        }
        let described: usize = paths.values().map(|path| path.as_object().unwrap().len()).sum();
        assert_eq!(described, ROUTES.len() + [HEALTH, LOGIN].len());
    }
}
