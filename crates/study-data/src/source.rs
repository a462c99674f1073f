//! The rows of any kind of file.

use crate::{
    Error, Separator,
    cell::{Cell, Row, trim},
    delimited::{Delimited, Lines, Unclosed},
    workbook::Sheet,
};

/// The rows, not counting blank ones, from which a file's separator and header are found.
const SAMPLE_ROWS: usize = 300;

/// One column of a file that the caller has decoded.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Values {
    /// Numbers, with NaN for a missing one.
    Numbers(Vec<f64>),
    /// Text, which is read as the cells of a text file are.
    Text(Vec<Option<String>>),
}

impl Values {
    pub(crate) fn len(&self) -> usize {
        match self {
            Values::Numbers(values) => values.len(),
            Values::Text(values) => values.len(),
        }
    }

    fn cell(&self, index: usize) -> Cell<'_> {
        match self {
            Values::Numbers(values) if values[index].is_nan() => Cell::EMPTY,
            Values::Numbers(values) => Cell::Number(values[index]),
            Values::Text(values) => Cell::Text(values[index].as_deref().map_or("", trim)),
        }
    }
}

/// A file's contents. Text is kept whole and split again on each pass, so unused columns cost no more memory.
#[derive(Clone, Debug)]
pub(crate) enum Source {
    Text(Delimited),
    Sheet(Sheet),
    /// Each with so many `rows`, or left undecoded and then as good as empty.
    Columns {
        rows: usize,
        columns: Vec<Option<Values>>,
    },
}

impl Source {
    /// Gives `visit` each row, blank ones too, for as long as it returns true.
    pub(crate) fn scan<'a>(
        &'a self,
        file: &str,
        mut visit: impl FnMut(&Row<'a>) -> Result<bool, Error>,
    ) -> Result<(), Error> {
        let mut row = Row::default();
        match self {
            Source::Text(Delimited { text, separator }) => {
                let mut lines = Lines::new(text, *separator);
                let unclosed = |Unclosed(row)| Error::UnclosedQuote { file: file.to_owned(), row };
                while lines.next(&mut row).map_err(unclosed)? && visit(&row)? {}
            }
            Source::Sheet(sheet) => {
                let mut rest = sheet.entries();
                while Sheet::next(&mut rest, &mut row) && visit(&row)? {}
            }
            Source::Columns { rows, columns } => {
                let decoded: Vec<(usize, &Values)> = columns
                    .iter()
                    .enumerate()
                    .filter_map(|(j, values)| Some((j, values.as_ref()?)))
                    .collect();
                row.cells.resize(columns.len(), Cell::EMPTY);

                for index in 0..*rows {
                    row.number += 1;
                    decoded.iter().for_each(|&(j, values)| row.cells[j] = values.cell(index));
                    if !visit(&row)? {
                        break;
                    }
                }
            }
        }
        Ok(())
    }

    /// The first rows from the one numbered `first`, without the blank ones.
    pub(crate) fn sample(&self, file: &str, first: u32) -> Result<Vec<Row<'_>>, Error> {
        let mut rows = Vec::new();
        self.scan(file, |row| Ok(row.number < first || add_to_sample(&mut rows, row)))?;
        Ok(rows)
    }

    pub(crate) fn separator(&self) -> Option<Separator> {
        if let Source::Text(text) = self { Some(text.separator) } else { None }
    }
}

/// Adds `row` unless it is blank, and says whether there is room for more.
pub(crate) fn add_to_sample<'a>(sample: &mut Vec<Row<'a>>, row: &Row<'a>) -> bool {
    if !row.is_blank() {
        sample.push(row.clone());
    }
    // A sample of very long rows is cut short.
    sample.len() < SAMPLE_ROWS && (sample.len() < 10 || sample.len() * row.cells.len() < 100_000)
}
