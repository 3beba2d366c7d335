//! The files of the web page. They hold nothing of the office's, and are open to all.

use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};

macro_rules! files {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!(concat!("../web/", $name)))),*] };
}

const FILES: &[(&str, &str)] = files![
    "index.html",
    "icon.svg",
    "base.css",
    "controls.css",
    "screens.css",
    "api.js",
    "app.js",
    "dialogs.js",
    "dom.js",
    "icons.js",
    "listing.js",
    "sheet.js",
    "words.js",
    "account/login.js",
    "account/settings.js",
    "admin/access-log.js",
    "admin/deliveries.js",
    "admin/frame.js",
    "admin/lines.js",
    "admin/users.js",
    "inbox/list.js",
    "inbox/viewer.js",
    "outbox/list.js",
    "outbox/reasons.js",
    "send/documents.js",
    "send/form.js",
    "send/preview.js",
    "send/recipients.js",
];

pub fn file(path: &str) -> Option<Response> {
    let name = if path == "/" { "index.html" } else { path.strip_prefix("/web/")? };
    let (_, text) = FILES.iter().find(|(own, _)| *own == name)?;
    let kind = match name.rsplit_once('.')?.1 {
        "html" => "text/html; charset=utf-8",
        "css" => "text/css; charset=utf-8",
        "js" => "text/javascript; charset=utf-8",
        _ => "image/svg+xml",
    };
    Some(([(CONTENT_TYPE, kind)], *text).into_response())
}
