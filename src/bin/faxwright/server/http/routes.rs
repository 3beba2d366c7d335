//! Which route leads where, and the guard in front of them all.

use std::net::SocketAddr;
use std::sync::Arc;

use axum::Router;
use axum::extract::rejection::PathRejection;
use axum::extract::{DefaultBodyLimit, Path, Request, State};
use axum::http::header::{CACHE_CONTROL, WWW_AUTHENTICATE, X_CONTENT_TYPE_OPTIONS};
use axum::http::{HeaderValue, StatusCode};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::{self, MethodFilter};

use super::error::{Answer, Refusal, blocking};
use super::visit::Visit;
use super::{deliveries, form, inbox, login, outbox, status};
use crate::server::Server;
use crate::server::access_log::Visitor;

type Handler = fn(&Server, Visit) -> Answer;

const GET: MethodFilter = MethodFilter::GET;
const POST: MethodFilter = MethodFilter::POST;
const DELETE: MethodFilter = MethodFilter::DELETE;

const ROUTES: [(MethodFilter, &str, Handler); 23] = [
    (POST, "/api/v1/outbox", outbox::add),
    (GET, "/api/v1/outbox", outbox::list),
    (GET, "/api/v1/outbox/{id}", outbox::show),
    (DELETE, "/api/v1/outbox/{id}", outbox::delete),
    (POST, "/api/v1/outbox/{id}/cancel", outbox::cancel),
    (POST, "/api/v1/outbox/{id}/retry", outbox::retry),
    (GET, "/api/v1/outbox/{id}/pages.pdf", outbox::pages),
    (GET, "/api/v1/outbox/{id}/report.pdf", outbox::report),
    (GET, "/api/v1/inbox", inbox::list),
    (GET, "/api/v1/inbox/{id}", inbox::show),
    (DELETE, "/api/v1/inbox/{id}", inbox::delete),
    (GET, "/api/v1/inbox/{id}/pages.tif", inbox::tiff),
    (GET, "/api/v1/inbox/{id}/pages.pdf", inbox::pdf),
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
    let router = ROUTES.into_iter().fold(Router::new(), |router, (method, path, handler)| {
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
async fn guard(State(server): State<Arc<Server>>, mut request: Request, next: Next) -> Response {
    let mut response = if [HEALTH, LOGIN].contains(&request.uri().path()) {
        next.run(request).await
    } else {
        let peer = request.extensions().get::<SocketAddr>().copied();
        match login::user(server, login::token(&request)).await {
            Ok(user) => {
                request.extensions_mut().insert(Visitor { user, address: login::address(peer) });
                next.run(request).await
            }
            Err(refusal) => refusal.into_response(),
        }
    };
    let is_refused = response.status() == StatusCode::UNAUTHORIZED;
    let headers = response.headers_mut();
    headers.insert(CACHE_CONTROL, HeaderValue::from_static("no-store"));
    headers.insert(X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    if is_refused {
        headers.insert(WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
    }
    response
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_openapi_document_has_every_route_and_no_other() {
        let document: serde_json::Value = serde_json::from_str(status::OPENAPI).unwrap();
        let paths = document["paths"].as_object().unwrap();
        for (method, path, _) in ROUTES {
            let names = [(GET, "get"), (POST, "post"), (DELETE, "delete")];
            let name = names.iter().find(|(own, _)| *own == method).unwrap().1;
            assert!(paths[path][name].is_object(), "{name} {path}");
        }
        let described: usize = paths.values().map(|path| path.as_object().unwrap().len()).sum();
        assert_eq!(described, ROUTES.len() + [HEALTH, LOGIN].len());
    }
}
