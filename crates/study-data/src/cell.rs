//! Cells and rows, as every kind of file gives them.

use std::borrow::Cow;

use crate::number;

/// What stands for a missing value, in any letter case.
const MISSING: [&str; 20] = [
    "", "NA", "N/A", "#N/A", "<NA>", "N.A.", "NaN", "-NaN", "null", "none", "missing", "\\N", "ND", "N/D",
    "#N/D", "N.D.", ".", "-", "–", "?",
];

/// False and true, as English, Portuguese, Italian and Spanish spreadsheets write them.
const LOGICAL: [(&str, f64); 6] =
    [("false", 0.0), ("falso", 0.0), ("true", 1.0), ("verdadeiro", 1.0), ("vero", 1.0), ("verdadero", 1.0)];

/// One cell. Its text has no spaces at either end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cell<'a> {
    Text(&'a str),
    /// What stood between quotation marks, with its own still escaped.
    Quoted(&'a str),
    Number(f64),
}

impl<'a> Cell<'a> {
    pub(crate) const EMPTY: Self = Cell::Text("");

    pub(crate) fn as_str(self) -> Option<&'a str> {
        match self {
            Cell::Text(text) | Cell::Quoted(text) => Some(text),
            Cell::Number(_) => None,
        }
    }

    /// The cell as a user sees it.
    pub(crate) fn shown(self) -> Cow<'a, str> {
        match self {
            Cell::Quoted(text) if text.contains('"') => {
                text.replace("\"\"", "\"").replace("\\\"", "\"").into()
            }
            Cell::Text(text) | Cell::Quoted(text) => text.into(),
            Cell::Number(value) => value.to_string().into(),
        }
    }

    pub(crate) fn is_empty(self) -> bool {
        self.as_str().is_some_and(str::is_empty)
    }

    pub(crate) fn is_missing(self) -> bool {
        self.as_str().is_some_and(|text| MISSING.iter().any(|mark| mark.eq_ignore_ascii_case(text)))
    }

    pub(crate) fn logical(self) -> Option<f64> {
        let text = self.as_str()?;
        LOGICAL.iter().find(|(word, _)| word.eq_ignore_ascii_case(text)).map(|&(_, value)| value)
    }

    /// Whether it is a number under either decimal mark, or true or false.
    pub(crate) fn is_number(self) -> bool {
        self.as_str().is_none_or(|text| number::parse(text).is_some()) || self.logical().is_some()
    }

    pub(crate) fn is_word(self) -> bool {
        !self.is_number() && !self.is_missing()
    }
}

/// Removes spaces of every kind, and the invisible characters that exports leave.
pub(crate) fn trim(text: &str) -> &str {
    match text.as_bytes() {
        [b'!'..=b'~', .., b'!'..=b'~'] | [b'!'..=b'~'] => text,
        _ => text.trim_matches(|c: char| c.is_whitespace() || "\0\x1a\u{200b}\u{feff}".contains(c)),
    }
}

/// One row of a file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Row<'a> {
    /// Counting from 1.
    pub(crate) number: u32,
    /// The line ends within its quoted cells.
    pub(crate) breaks: u32,
    pub(crate) cells: Vec<Cell<'a>>,
}

impl<'a> Row<'a> {
    pub(crate) fn cell(&self, column: usize) -> Cell<'a> {
        self.cells.get(column).copied().unwrap_or(Cell::EMPTY)
    }

    pub(crate) fn filled(&self) -> impl Iterator<Item = Cell<'a>> {
        self.cells.iter().copied().filter(|cell| !cell.is_empty())
    }

    /// The cells up to the last that is filled.
    pub(crate) fn used(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    /// The code fence of text copied from Markdown counts as blank.
    pub(crate) fn is_blank(&self) -> bool {
        self.filled().next().is_none_or(|cell| cell.as_str().is_some_and(|text| text.starts_with("```")))
    }

    pub(crate) fn has_number(&self) -> bool {
        self.filled().any(Cell::is_number)
    }
}

/// The commonest of `values`; the largest, in a tie.
pub(crate) fn commonest(values: impl Iterator<Item = usize>) -> Option<usize> {
    let mut values: Vec<usize> = values.collect();
    values.sort_unstable();
    values.chunk_by(|a, b| a == b).max_by_key(|equal| equal.len()).map(|equal| equal[0])
}
