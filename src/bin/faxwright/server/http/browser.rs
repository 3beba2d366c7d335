//! What keeps a browser's login its own: the cookie, the check on where a request comes from, and
//! the content security policy.

use std::time::Duration;

use axum::http::header::{
    CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE, COOKIE, ORIGIN, REFERRER_POLICY,
    X_CONTENT_TYPE_OPTIONS,
};
use axum::http::{HeaderMap, HeaderName, HeaderValue, Method, StatusCode};

use super::error::Refusal;

const COOKIE_NAME: &str = "faxwright_session";
/// No form can set a header, and no script of another origin without a leave that is never given.
const PROOF_OF_SCRIPT: &str = "x-requested-with";
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; form-action 'none'; base-uri 'none'; frame-ancestors 'none'; \
    require-trusted-types-for 'script'; trusted-types 'none'";

pub fn cookie(headers: &HeaderMap) -> Option<String> {
    let lines = headers.get_all(COOKIE).iter().map(|line| String::from_utf8_lossy(line.as_bytes()));
    lines.into_iter().find_map(|line| {
        let mut pairs = line.split(';').filter_map(|pair| pair.trim().split_once('='));
        pairs.find(|(name, _)| *name == COOKIE_NAME).map(|(_, value)| value.into())
    })
}

/// The value of Set-Cookie, in answer to a request with these headers. They, unlike our own socket,
/// show TLS that a proxy has added.
pub fn set_cookie(headers: &HeaderMap, value: &str, lifetime: Duration) -> String {
    let is_secure =
        headers.get(ORIGIN).is_some_and(|origin| origin.as_bytes().starts_with(b"https:"));
    let (seconds, secure) = (lifetime.as_secs(), if is_secure { "; Secure" } else { "" });
    format!("{COOKIE_NAME}={value}; Path=/; Max-Age={seconds}; HttpOnly; SameSite=Strict{secure}")
}

/// Refuses what another site may have made the browser ask. SameSite alone would let in another
/// port of this host, or another host of this domain.
pub fn require_own_page(method: &Method, headers: &HeaderMap) -> Result<(), Refusal> {
    let is_foreign =
        headers.get("sec-fetch-site").is_some_and(|site| site != "same-origin" && site != "none");
    if is_foreign || !(method.is_safe() || headers.contains_key(PROOF_OF_SCRIPT)) {
        let message = "a request with a cookie must come from this server's own page";
        return Err(Refusal::new(StatusCode::FORBIDDEN, "cross_site", message));
    }
    Ok(())
}

/// Adds the headers that every answer has.
pub fn protect(headers: &mut HeaderMap) {
    // Under a policy, some browsers will not show a PDF.
    if headers.get(CONTENT_TYPE).is_none_or(|kind| kind != "application/pdf") {
        headers.insert(CONTENT_SECURITY_POLICY, HeaderValue::from_static(POLICY));
    }
    for (name, value) in [
        (CACHE_CONTROL, "no-store"),
        (X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (REFERRER_POLICY, "same-origin"),
        (HeaderName::from_static("cross-origin-resource-policy"), "same-origin"),
    ] {
        headers.insert(name, HeaderValue::from_static(value));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn headers(pairs: &[(&'static str, &'static str)]) -> HeaderMap {
        let header =
            |&(name, value)| (HeaderName::from_static(name), HeaderValue::from_static(value));
        pairs.iter().map(header).collect()
    }

    #[test]
    fn only_a_script_of_our_own_origin_may_change_anything() {
        let allows = |method, pairs: &[_]| require_own_page(&method, &headers(pairs)).is_ok();
        let script = (PROOF_OF_SCRIPT, "fetch");
        assert!(allows(Method::GET, &[]) && allows(Method::POST, &[script]));
        assert!(!allows(Method::POST, &[]) && !allows(Method::DELETE, &[]));
        assert!(!allows(Method::POST, &[script, ("sec-fetch-site", "same-site")]));
        assert!(!allows(Method::GET, &[("sec-fetch-site", "cross-site")]));
    }

    #[test]
    fn the_cookie_is_found_among_others_and_is_secure_behind_tls() {
        let sent = headers(&[("cookie", "a=1; faxwright_session=x; b"), ("origin", "https://fax")]);
        assert_eq!(cookie(&sent).unwrap(), "x");
        assert!(set_cookie(&sent, "x", Duration::ZERO).ends_with("SameSite=Strict; Secure"));
    }
}
