//! Keeps other sites' pages out, though they share the user's browser.

use axum::{
    extract::{Request, State},
    http::{HeaderValue, Method, StatusCode, header},
    middleware::Next,
    response::{IntoResponse, Response},
};

use super::refusal::Refusal;

/// Only the app's own scripts and styles apply, and it talks only to this server. Figures are `data:` images.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; \
                      connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

const HEADERS: [(&str, &str); 5] = [
    ("content-security-policy", POLICY),
    ("x-content-type-options", "nosniff"),
    ("cross-origin-resource-policy", "same-origin"),
    ("referrer-policy", "same-origin"),
    ("cache-control", "no-store"),
];

/// Why `request` is not from the app's own page.
fn objection(request: &Request, port: u16) -> Option<String> {
    let text = |name| request.headers().get(name).map(|value| value.to_str().unwrap_or_default());
    let host = text(header::HOST.as_str()).unwrap_or_default();
    // A site whose name has been pointed at 127.0.0.1 still sends that name.
    let (name, named_port) = host.split_once(':').unwrap_or((host, "80"));
    if !["127.0.0.1", "localhost"].contains(&name) || named_port != port.to_string() {
        return Some(format!(
            "the app answers only at http://127.0.0.1:{port}/ and http://localhost:{port}/"
        ));
    }
    let is_own = match text(header::ORIGIN.as_str()) {
        Some(origin) => origin.strip_prefix("http://") == Some(host),
        None => [Method::GET, Method::HEAD].contains(request.method()),
    };
    // A link from elsewhere may lead to the front page, but to nothing else.
    let is_foreign = text("sec-fetch-site").is_some_and(|site| !["same-origin", "none"].contains(&site));
    (!is_own || is_foreign && request.uri().path() != "/")
        .then(|| format!("the app answers only its own page, whose Origin is http://{host}"))
}

pub async fn guard(State(port): State<u16>, request: Request, next: Next) -> Response {
    let mut response = match objection(&request, port) {
        Some(objection) => Refusal::new(StatusCode::FORBIDDEN, objection).into_response(),
        None => next.run(request).await,
    };
    for (name, value) in HEADERS {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}
