//! Why a command stopped, and the exit status that says so.

use std::{fmt::Display, io, path::Path, process::ExitCode};

use study_engine::{Problem, Problems};

use crate::terminal;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug)]
pub enum Error {
    /// A mistake in what the user gave: status 2.
    Input(Problems),
    /// Anything else: status 1.
    Other(Problem),
}

impl Error {
    pub fn input(message: impl Into<String>) -> Self {
        Problem::new(message).into()
    }

    pub fn other(message: impl Into<String>) -> Self {
        Error::Other(Problem::new(message))
    }

    /// Prints the error, and gives its status.
    pub fn report(self) -> ExitCode {
        let (problems, status) = match self {
            Error::Input(problems) => (problems, 2),
            Error::Other(problem) => (problem.into(), 1),
        };
        terminal::message(&problems.render(console::colors_enabled_stderr()));
        ExitCode::from(status)
    }
}

impl From<Problems> for Error {
    fn from(problems: Problems) -> Self {
        Error::Input(problems)
    }
}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        Error::Input(problem.into())
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Error::other(error.to_string())
    }
}

/// Makes an error say what could not be done to which file.
pub fn cannot<E: Display>(verb: &str, path: &Path) -> impl FnOnce(E) -> io::Error {
    move |error| io::Error::other(format!("cannot {verb} {}: {error}", path.display()))
}
