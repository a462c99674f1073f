//! Telling the rows of data from the blank rows, comments, totals and footnotes among and below them.

use std::collections::HashMap;

use crate::{
    Error, Options, Separator,
    cell::Row,
    error::rows,
    header::Heading,
    remarks::{Kind, kind},
    source::Source,
};

/// Which rows hold the data.
#[derive(Clone, Debug, Default)]
pub(crate) struct Body {
    pub(crate) first: u32,
    pub(crate) last: u32,
    /// Rows between them that are not data, in order.
    pub(crate) skipped: Vec<u32>,
    /// The rows of data.
    pub(crate) count: usize,
}

/// What one pass over the rows has found.
#[derive(Default)]
struct Survey {
    body: Body,
    blank: Vec<u32>,
    asides: Vec<u32>,
    /// The footnotes and totals since the last row of data.
    footer: Vec<u32>,
    totals: Vec<u32>,
    /// The first row with each label of a total.
    labels: HashMap<String, u32>,
    last_is_suspect: bool,
    short: Vec<u32>,
    broken: Vec<u32>,
    /// Why a row of the footer cannot be data.
    ragged: Option<Error>,
}

impl Body {
    /// Checks every row's shape, and notes those that are not read as they stand.
    pub(crate) fn find(
        source: &Source,
        file: &str,
        heading: &Heading,
        options: &Options,
        notes: &mut Vec<String>,
    ) -> Result<Self, Error> {
        let mut survey = Survey::default();
        source.scan(file, |row| {
            if row.number >= heading.start {
                survey.add(row, heading, source.separator(), file)?;
            }
            Ok(true)
        })?;
        let Survey {
            mut body, mut blank, asides, footer, mut totals, short, broken, last_is_suspect, ..
        } = survey;
        if body.count == 0 {
            return Err(Error::no_data(
                file,
                "there are no rows below the header; if it has none, set `header = false`",
            ));
        }
        totals.retain(|&row| row <= body.last);
        totals.extend(last_is_suspect.then_some(body.last));
        // A spreadsheet saves an empty cell of a lone column as a blank row.
        blank.retain(|&row| heading.names.len() > 1 || options.skips(row));
        for (found, before, after) in [
            (&asides, "skipped", ": a comment, or the header again"),
            (&footer, "skipped", " below the data: totals or notes"),
            (&totals, "kept what may be totals among the data, in", "; delete them if they are"),
            (&short, "took the last cells as missing in", ", with fewer cells than columns"),
            (&broken, "read a quoted cell over several lines from", ""),
        ] {
            if !found.is_empty() {
                notes.push(format!("{before} {}{after}", rows(found)));
            }
        }
        body.skipped = [blank, asides].concat();
        body.skipped.sort_unstable();
        Ok(body)
    }

    /// Whether the row with this number is one of data.
    pub(crate) fn has(&self, row: u32) -> bool {
        (self.first..=self.last).contains(&row) && self.skipped.binary_search(&row).is_err()
    }

    /// Gives `visit` each row of data, for as long as it returns true.
    pub(crate) fn scan<'a>(
        &self,
        source: &'a Source,
        file: &str,
        mut visit: impl FnMut(&Row<'a>) -> Result<bool, Error>,
    ) -> Result<(), Error> {
        let mut skipped = self.skipped.iter().peekable();
        source.scan(file, |row| {
            let is_data = skipped.next_if_eq(&&row.number).is_none() && row.number >= self.first;
            Ok((!is_data || visit(row)?) && row.number < self.last)
        })
    }
}

impl Survey {
    fn add(
        &mut self,
        row: &Row<'_>,
        heading: &Heading,
        separator: Option<Separator>,
        file: &str,
    ) -> Result<(), Error> {
        if row.is_blank() {
            self.blank.push(row.number);
            return Ok(());
        }
        let set_apart = !self.footer.is_empty() || self.blank.last() == Some(&(row.number - 1));
        let kind = kind(row, heading, set_apart);
        if kind == Kind::Aside {
            self.asides.push(row.number);
            return Ok(());
        }
        if self.ragged.is_none() {
            self.ragged = separator.and_then(|separator| ragged(row, &heading.names, separator, file));
        }
        let may_end = match kind {
            Kind::Total(label) => {
                self.totals.push(row.number);
                *self.labels.entry(label.to_owned()).or_insert(row.number) > self.body.last
            }
            _ => kind == Kind::Footnote,
        };
        if may_end && self.body.count > 0 {
            self.footer.push(row.number);
            return Ok(());
        }
        if let Some(error) = self.ragged.take() {
            return Err(error);
        }
        if separator.is_some() && row.cells.len() < named(&heading.names) {
            self.short.push(row.number);
        }
        if row.breaks > 0 {
            self.broken.push(row.number);
        }
        if self.body.count == 0 {
            self.body.first = row.number;
        }
        self.body.count += 1 + self.footer.len();
        self.body.last = row.number;
        self.last_is_suspect = kind == Kind::Suspect;
        self.footer.clear();
        Ok(())
    }
}

/// The columns up to the last that has a name; all of them if none has.
fn named(names: &[String]) -> usize {
    names.iter().rposition(|name| !name.is_empty()).map_or(names.len(), |last| last + 1)
}

/// The error for a row whose cells may have slipped into the wrong columns.
fn ragged(row: &Row<'_>, names: &[String], separator: Separator, file: &str) -> Option<Error> {
    let (found, expected) = (row.cells.len(), names.len());
    let advice = match separator {
        _ if found == expected => return None,
        Separator::Whitespace if found < expected => "write NA for a missing value",
        _ if found < expected || row.used() <= named(names) => return None,
        Separator::COMMA => "put quotation marks around text and numbers that hold a comma",
        _ => "put quotation marks around text that holds the separator",
    };
    Some(Error::Ragged { file: file.to_owned(), row: row.number, found, expected, advice })
}
