//! An answer that says what went wrong, and where in the scenario.

use axum::{
    Json,
    http::StatusCode,
    response::{IntoResponse, Response},
};
use serde::Serialize;
use serde_json::json;
use study_engine::{Problem, Problems, Source};

pub type Answer<T> = Result<T, Refusal>;

#[derive(Clone, Debug, Serialize)]
pub struct Mistake {
    message: String,
    fix: Option<String>,
    place: Option<Place>,
}

/// A part of the scenario, counted as JavaScript does: in UTF-16 units. Lines count from 1.
#[derive(Clone, Debug, Serialize)]
struct Place {
    start: usize,
    end: usize,
    line: usize,
}

impl Mistake {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), fix: None, place: None }
    }

    /// Each of `problems`, placed in `source`.
    pub fn all<'a>(problems: impl IntoIterator<Item = &'a Problem>, source: &Source) -> Vec<Self> {
        let mistake = |problem: &Problem| {
            let place = problem.place().and_then(|(_, span)| {
                let (before, inside) = (source.text().get(..span.start)?, source.text().get(span)?);
                let start = before.encode_utf16().count();
                let line = before.matches('\n').count() + 1;
                Some(Place { start, end: start + inside.encode_utf16().count(), line })
            });
            Self { message: problem.message().into(), fix: problem.fix().map(String::from), place }
        };
        problems.into_iter().map(mistake).collect()
    }
}

#[derive(Debug)]
pub struct Refusal {
    status: StatusCode,
    problems: Vec<Mistake>,
    /// Whether the request named an upload that the app no longer holds, which the page can then send again.
    pub lost_upload: bool,
}

impl Refusal {
    pub fn new(status: StatusCode, message: impl Into<String>) -> Self {
        Self { status, problems: vec![Mistake::new(message)], lost_upload: false }
    }

    /// The mistakes in a scenario.
    pub fn of(problems: &Problems, source: &Source) -> Self {
        let problems = Mistake::all(problems.iter(), source);
        Self { status: StatusCode::UNPROCESSABLE_ENTITY, problems, lost_upload: false }
    }

    /// A failure that is not the user's doing.
    pub fn fault(error: impl std::fmt::Display) -> Self {
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, error.to_string())
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        (self.status, Json(json!({ "problems": self.problems, "lostUpload": self.lost_upload })))
            .into_response()
    }
}
