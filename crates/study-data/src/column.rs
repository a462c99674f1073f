//! Reading one column of numbers.

use crate::{
    Decimal, Error, Separator, Table,
    cell::Cell,
    decimal::{self, Grounds, Verdict},
    error::quote,
    number::{self, Reading},
};

/// Reads one column's numbers, which must agree in their decimal mark and their unit.
pub(crate) struct Numbers<'a> {
    table: &'a Table,
    pub(crate) column: usize,
    verdict: Option<Verdict>,
    /// That of the first number written as text, and its row.
    unit: Option<(&'static str, u32)>,
    /// A note on the first number whose mark was judged to separate thousands, or only presumed not to.
    doubt: Option<String>,
    /// The `missing` marks that are numbers, so that -999 covers -999.0.
    missing: Vec<f64>,
}

impl<'a> Numbers<'a> {
    pub(crate) fn new(table: &'a Table, column: usize) -> Self {
        let verdict = table.decimal.map(|decimal| Verdict { decimal, grounds: Grounds::Given });
        let missing = table.missing.iter().filter_map(|mark| mark.parse().ok()).collect();
        Self { table, column, verdict, unit: None, doubt: None, missing }
    }

    /// The cell's value, or `None` if it is missing.
    pub(crate) fn read(&mut self, cell: Cell<'_>, row: u32) -> Result<Option<f64>, Error> {
        let value = match cell {
            Cell::Number(value) if value.is_finite() => value,
            Cell::Number(_) => return Err(self.refusal(cell, row, number::diagnose("inf"))),
            Cell::Text(text) | Cell::Quoted(text) => {
                match number::parse_plain(text, self.verdict.map(|verdict| verdict.decimal)) {
                    Some(value) if matches!(self.unit, Some(("", _))) => value,
                    _ if cell.is_missing() || self.table.is_marked(cell) => return Ok(None),
                    _ => match number::parse(text) {
                        Some(reading) => self.judge(reading, cell, row)?,
                        None => {
                            cell.logical().ok_or_else(|| self.refusal(cell, row, number::diagnose(text)))?
                        }
                    },
                }
            }
        };
        Ok(Some(value).filter(|value| !self.missing.contains(value)))
    }

    fn judge(&mut self, reading: Reading, cell: Cell<'_>, row: u32) -> Result<f64, Error> {
        let (unit, first) = *self.unit.get_or_insert((reading.unit, row));
        if unit != reading.unit {
            let has = if unit.is_empty() { "none".to_owned() } else { quote(unit) };
            return Err(self.refusal(
                cell,
                row,
                format!("differs in its unit from row {first}, which has {has}"),
            ));
        }
        if let Some(value) = reading.certain() {
            return Ok(value);
        }
        let seen = if cell.shown().contains('.') { Decimal::Point } else { Decimal::Comma };
        let implied = reading.implies().map(|decimal| Verdict { decimal, grounds: Grounds::Row(row) });
        self.verdict = self.verdict.or(implied).or_else(|| decimal::settle(self.table, self.column, seen));
        let Some(Verdict { decimal, grounds }) = self.verdict else {
            let (file, column) = (self.table.file.clone(), self.name().to_owned());
            return Err(Error::AmbiguousDecimal { file, row, column, text: cell.shown().into() });
        };
        let (mark, other) = (decimal.name(), decimal.other());
        let Some(value) = reading.under(decimal) else {
            let why = match grounds {
                Grounds::Row(first) => format!("row {first} has a decimal {mark}; use one mark throughout"),
                Grounds::Custom => format!("the rows above were read with a decimal {mark}; set `decimal`"),
                Grounds::Given => format!("`decimal` is \"{}\"", decimal.mark()),
            };
            return Err(self.refusal(cell, row, format!("has a decimal {}, but {why}", other.name())));
        };
        let beyond_doubt = grounds == Grounds::Given
            || implied.is_some()
            || decimal == seen
                && (grounds != Grounds::Custom || self.table.source.separator() == Some(Separator::COMMA));
        if !beyond_doubt && self.doubt.is_none() {
            let (text, column, other) = (quote(&cell.shown()), quote(self.name()), other.mark());
            self.doubt = Some(format!(
                "read {text} in row {row} of column {column} as {value}; if that is wrong, set `decimal = \"{other}\"`"
            ));
        }
        Ok(value)
    }

    /// What the user should know of the column, whose kept `values` are in `rows`.
    pub(crate) fn finish(self, values: &[f64], rows: &[u32]) -> impl Iterator<Item = String> {
        let name = quote(self.name());
        let percent = matches!(self.unit, Some(("%", _)));
        let percent =
            percent.then(|| format!("read the percentages in column {name} as fractions: 50% is 0.5"));
        let total = values.split_last().zip(rows.last()).and_then(|((&last, others), row)| {
            let is_sum = (others.iter().sum::<f64>() - last).abs() <= 1e-9 * last.abs();
            (is_sum && others.iter().filter(|&&value| value != 0.0).count() > 2 && last != 0.0).then(|| {
                format!("kept row {row}, though in column {name} it is the sum of the others; delete it if it is a total")
            })
        });
        [self.doubt, percent, total].into_iter().flatten()
    }

    fn name(&self) -> &'a str {
        &self.table.names()[self.column]
    }

    fn refusal(&self, cell: Cell<'_>, row: u32, problem: impl Into<String>) -> Error {
        let (file, column) = (self.table.file.clone(), self.name().to_owned());
        Error::NotANumber { file, row, column, text: cell.shown().into(), problem: problem.into() }
    }
}
