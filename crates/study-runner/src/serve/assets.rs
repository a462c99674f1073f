//! The page and its parts, which are inside the binary.

use axum::{Router, http::header::CONTENT_TYPE, routing::get};

/// Each file of `assets/` under its path.
macro_rules! assets {
    ($($name:literal),+) => { [$((concat!("/", $name), include_str!(concat!("../../assets/", $name)))),+] };
}

fn media_type(path: &str) -> &'static str {
    match path.rsplit('.').next() {
        Some("css") => "text/css; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/html; charset=utf-8",
    }
}

pub fn routes() -> Router {
    let parts = assets![
        "api.js",
        "app.css",
        "data.js",
        "density.js",
        "dom.js",
        "editor.js",
        "fit.js",
        "icon.svg",
        "main.js",
        "marks.js",
        "memory.js",
        "numbers.js",
        "panels.css",
        "results.css",
        "results.js",
        "scenario.js",
        "simulate.js",
        "sliders.js"
    ];
    let others = [("/", include_str!("../../assets/index.html")), ("/report.css", study_report::STYLE)];
    parts.into_iter().chain(others).fold(Router::new(), |router, (path, text)| {
        router.route(path, get(([(CONTENT_TYPE, media_type(path))], text)))
    })
}
