//! Keeps other web pages in the user's browser away from the viewer, and the viewer away from other hosts.

use std::net::IpAddr;

use axum::extract::Request;
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

const POLICY: &str = "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; \
                      base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

/// Whether a request comes from the viewer's own page, or from no page at all.
///
/// The host must be loopback by its spelling, since another site can point a name of its own at this machine.
/// Any port will do, as a tunnel changes it.
fn is_own(headers: &HeaderMap, path: &str) -> bool {
    let text = |name: &str| headers.get(name).map(|value| value.to_str().unwrap_or("?"));
    let Some(host) = text("host") else { return false };
    let loopback = host.parse::<Authority>().is_ok_and(|authority| {
        let name = authority.host().trim_matches(['[', ']']);
        name == "localhost" || name.parse::<IpAddr>().is_ok_and(|address| address.is_loopback())
    });
    // A link from elsewhere may lead to the page, but to nothing behind it.
    let site =
        text("sec-fetch-site").is_none_or(|site| matches!(site, "same-origin" | "none") || path == "/");
    loopback && site && text("origin").is_none_or(|origin| origin.strip_prefix("http://") == Some(host))
}

pub(super) async fn guard(request: Request, next: Next) -> Response {
    if !is_own(request.headers(), request.uri().path()) {
        return (StatusCode::FORBIDDEN, "The viewer answers only its own page, on loopback.").into_response();
    }
    let mut response = next.run(request).await;
    for (name, value) in [
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::CACHE_CONTROL, "no-store"),
    ] {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}
