//! Settling whether the mark in a number such as 1.234 is decimal or separates thousands.

use crate::{
    Decimal, Separator, Table,
    cell::Cell,
    number::{self, Reading},
};

/// The rows that are searched for evidence. A later number that contradicts the verdict is an error.
const EVIDENCE_ROWS: usize = 20_000;

/// A column's decimal mark, and the grounds for it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Verdict {
    pub(crate) decimal: Decimal,
    pub(crate) grounds: Grounds,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Grounds {
    /// The `decimal` option.
    Given,
    /// A number in this row that can be read in one way only.
    Row(u32),
    /// What such files usually mean.
    Custom,
}

fn reading(cell: Cell<'_>) -> Option<Reading> {
    cell.as_str().and_then(number::parse)
}

/// The decimal mark of `column`, in which a number with the one mark `seen` can be read in both ways.
///
/// The column's other numbers decide; else the other columns', if they agree; else the custom of such files,
/// unless whole numbers in the hundreds suggest that the rest are in the thousands.
pub(crate) fn settle(table: &Table, column: usize, seen: Decimal) -> Option<Verdict> {
    let (mut own, mut others, mut hundreds, mut rows) = (None, Vec::new(), false, 0);
    let mut both_marks = false;
    let scan = table.scan(|row| {
        let verdict = |decimal| Verdict { decimal, grounds: Grounds::Row(row.number) };
        let cell = row.cell(column);
        if let Some(reading) = reading(cell) {
            own = reading.implies().map(verdict);
            hundreds |= reading.certain().is_some_and(|value| (100.0..1000.0).contains(&value.abs()));
            both_marks |= cell.shown().contains(seen.other().mark());
        }
        rows += 1;
        if rows <= 300 {
            others.extend(row.filled().take(100).filter_map(|cell| reading(cell)?.implies()).map(verdict));
        }
        Ok(own.is_none() && rows < EVIDENCE_ROWS)
    });
    scan.ok()?;
    if own.is_some() || both_marks {
        return own;
    }
    let separator = table.source.separator();
    if let Some(&first) =
        others.first().filter(|first| others.iter().all(|other| other.decimal == first.decimal))
    {
        // Columns can come from different hands, so one alone does not turn another's decimals into thousands.
        return (first.decimal == seen || hundreds || is_usual(first.decimal, separator)).then_some(first);
    }
    let certain = seen == Decimal::Point && separator == Some(Separator::COMMA) && others.is_empty();
    (certain || is_usual(seen, separator) && !hundreds)
        .then_some(Verdict { decimal: seen, grounds: Grounds::Custom })
}

/// Spreadsheets separate cells by semicolons where the comma is the decimal mark.
fn is_usual(decimal: Decimal, separator: Option<Separator>) -> bool {
    (decimal == Decimal::Comma) == (separator == Some(Separator::SEMICOLON))
}
