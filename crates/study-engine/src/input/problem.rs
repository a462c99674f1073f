//! Mistakes in a user's input.

use std::{fmt, ops::Range};

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::{Place, Source};

/// One mistake: what is wrong, where, and the likely fix.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    message: String,
    help: Option<String>,
    place: Option<Place>,
    cell: Option<String>,
}

impl Problem {
    /// A problem with no place in the scenario.
    pub fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Details { message: message.into(), help: None, place: None, cell: None }))
    }

    /// Adds the likely fix.
    #[must_use]
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    pub(crate) fn at(mut self, place: &Place) -> Self {
        self.0.place = Some(place.clone());
        self
    }

    /// Points at `span` of another text, which the scenario was made from.
    #[must_use]
    pub fn moved_to(self, source: &Source, span: Range<usize>) -> Self {
        self.at(&source.place(span))
    }

    /// Rewrites the message and the fix.
    #[must_use]
    pub fn reworded(mut self, reword: impl Fn(&str) -> String) -> Self {
        self.0.message = reword(&self.0.message);
        self.0.help = self.0.help.as_deref().map(reword);
        self
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The likely fix.
    pub fn fix(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// The name of the source and the bytes of its text that are at fault.
    pub fn place(&self) -> Option<(&str, Range<usize>)> {
        self.0.place.as_ref().map(|place| (place.source.name(), place.span.clone()))
    }

    fn render(&self, renderer: &Renderer) -> String {
        let Details { message, help, place, cell } = &*self.0;
        let mut group = Group::with_title(Level::ERROR.primary_title(message));
        if let Some(Place { source, span }) = place {
            let mark = AnnotationKind::Primary.span(span.clone());
            group = group.element(Snippet::source(source.text()).path(source.name()).annotation(mark));
        }
        // A title is escaped by the renderer but a note is not, and these quote the user's text too.
        let plain = |text: &str| text.replace(char::is_control, " ");
        if let Some(cell) = cell {
            group = group.element(Level::NOTE.message(format!("in the cell {}", plain(cell))));
        }
        if let Some(help) = help {
            group = group.element(Level::HELP.message(plain(help)));
        }
        renderer.render(&[group])
    }
}

/// Every mistake found in one pass over an input.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Problems(Vec<Problem>);

impl Problems {
    /// More than this many would scroll the first off the screen.
    const MOST: usize = 20;

    /// The problems in the order found.
    pub fn iter(&self) -> impl Iterator<Item = &Problem> {
        self.0.iter()
    }

    /// The messages with the offending lines, for a terminal.
    pub fn render(&self, colour: bool) -> String {
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        self.0.iter().map(|problem| problem.render(&renderer)).collect::<Vec<_>>().join("\n\n")
    }

    /// Adds problems, unless they have been reported already.
    pub(crate) fn add(&mut self, problems: impl Into<Problems>) {
        for new in problems.into().0 {
            let repeats = |old: &Problem| old.0.place == new.0.place && old.0.message == new.0.message;
            if self.0.len() < Self::MOST && !self.0.iter().any(repeats) {
                self.0.push(new);
            }
        }
    }

    /// The value, or `None` once its problems are noted, so that reading can go on.
    pub(crate) fn take<T>(&mut self, result: Result<T, impl Into<Problems>>) -> Option<T> {
        result.map_err(|problems| self.add(problems)).ok()
    }

    /// `value`, if nothing went wrong.
    pub(crate) fn finish<T>(self, value: T) -> Result<T, Problems> {
        if self.0.is_empty() { Ok(value) } else { Err(self) }
    }

    /// Every value, or the problems of all that failed.
    pub(crate) fn gather<T, E: Into<Problems>>(
        results: impl IntoIterator<Item = Result<T, E>>,
    ) -> Result<Vec<T>, Problems> {
        let mut problems = Problems::default();
        let values = results.into_iter().filter_map(|result| problems.take(result)).collect();
        problems.finish(values)
    }

    pub(crate) fn in_cell(mut self, label: &str) -> Self {
        if !label.is_empty() {
            self.0.iter_mut().for_each(|problem| problem.0.cell = Some(label.to_owned()));
        }
        self
    }
}

impl From<Problem> for Problems {
    fn from(problem: Problem) -> Self {
        Self(vec![problem])
    }
}

impl FromIterator<Problem> for Problems {
    fn from_iter<I: IntoIterator<Item = Problem>>(problems: I) -> Self {
        let mut all = Self::default();
        problems.into_iter().for_each(|problem| all.add(problem));
        all
    }
}

impl fmt::Display for Problems {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl std::error::Error for Problems {}
