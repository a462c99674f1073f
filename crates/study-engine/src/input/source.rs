//! Texts, and places in them.

use std::{ops::Range, sync::Arc};

use super::Problem;

/// A scenario's text, with the name that messages call it by.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    name: Arc<str>,
    text: Arc<str>,
}

impl Source {
    /// A text and its name. A byte-order mark is dropped and line ends become `\n`.
    pub fn new(name: &str, text: &str) -> Self {
        let text = text.trim_start_matches('\u{feff}').replace("\r\r\n", "\n").replace("\r\n", "\n");
        Self { name: name.into(), text: text.replace('\r', "\n").into() }
    }

    /// The name, usually a path.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text.
    pub fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn place(&self, span: Range<usize>) -> Place {
        let start = self.text.floor_char_boundary(span.start);
        Place { source: self.clone(), span: start..self.text.ceil_char_boundary(span.end).max(start) }
    }
}

/// A range of bytes in a source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub source: Source,
    pub span: Range<usize>,
}

impl Place {
    pub fn text(&self) -> &str {
        &self.source.text[self.span.clone()]
    }

    pub fn problem(&self, message: impl Into<String>) -> Problem {
        Problem::new(message).at(self)
    }

    /// Where `span` of a string's value lies, when this is the place of the string as written.
    pub fn inside_string(&self, span: Range<usize>) -> Place {
        let written = self.text();
        if !written.starts_with(['"', '\'']) {
            return self.clone();
        }
        let at = |offset| self.span.start + written_offset(written, offset);
        self.source.place(at(span.start)..at(span.end))
    }
}

/// The offset, in a TOML string with its quotes and escapes, of byte `offset` of its value.
fn written_offset(written: &str, offset: usize) -> usize {
    let escapes = written.starts_with('"');
    let quotes = if written.starts_with("\"\"\"") || written.starts_with("'''") { 3 } else { 1 };
    let body = written.get(quotes..written.len() - quotes).unwrap_or_default();
    let mut rest = if quotes == 3 { body.strip_prefix('\n').unwrap_or(body) } else { body };
    let mut decoded = 0;
    loop {
        let escaped = rest.strip_prefix('\\').filter(|_| escapes);
        if let Some(next_line) = escaped.filter(|after| after.starts_with(char::is_whitespace)) {
            rest = next_line.trim_start_matches([' ', '\t', '\n']);
            continue;
        }
        let Some(next) = rest.chars().next().filter(|_| decoded < offset) else { break };
        let code_point = |digits: usize| {
            let value = rest.get(2..2 + digits).and_then(|hex| u32::from_str_radix(hex, 16).ok());
            (2 + digits, value.and_then(char::from_u32).map_or(1, char::len_utf8))
        };
        let (width, length) = match escaped.and_then(|after| after.chars().next()) {
            None => (next.len_utf8(), next.len_utf8()),
            Some('x') => code_point(2),
            Some('u') => code_point(4),
            Some('U') => code_point(8),
            Some(_) => (2, 1),
        };
        rest = rest.get(width..).unwrap_or_default();
        decoded += length;
    }
    quotes + body.len() - rest.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_span_is_found_through_quotes_and_escapes() {
        for (written, span) in [
            (r#""a + bad""#, 4..7),
            (r"'a\ bad'", 3..6),
            (r#""\u03b1\t+ bad + 1""#, 5..8),
            ("\"\"\"\na + \\\n   bad\"\"\"", 4..7),
        ] {
            let place = Source::new("f", written).place(0..written.len());
            assert_eq!(place.inside_string(span).text(), "bad", "{written}");
        }
    }
}
