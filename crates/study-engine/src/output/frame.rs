//! A table of results, stored by column.

use std::{fmt, ops::Range, sync::Arc};

/// One cell of a table.
#[derive(Clone, Debug, PartialEq)]
pub enum Datum {
    /// An undefined figure.
    Empty,
    /// A number; never NaN.
    Number(f64),
    /// Text.
    Text(String),
}

impl Datum {
    /// The number, if it is one.
    pub fn number(&self) -> Option<f64> {
        match self {
            Datum::Number(value) => Some(*value),
            _ => None,
        }
    }
}

impl fmt::Display for Datum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Datum::Empty => Ok(()),
            Datum::Number(value) if *value == 0.0 || (1e-5..1e16).contains(&value.abs()) => value.fmt(f),
            Datum::Number(value) => write!(f, "{value:e}"),
            Datum::Text(text) => f.write_str(text),
        }
    }
}

impl From<f64> for Datum {
    fn from(value: f64) -> Self {
        if value.is_nan() { Datum::Empty } else { Datum::Number(value) }
    }
}

impl From<u64> for Datum {
    fn from(count: u64) -> Self {
        Datum::Number(count as f64)
    }
}

impl From<usize> for Datum {
    fn from(count: usize) -> Self {
        Datum::Number(count as f64)
    }
}

impl From<&str> for Datum {
    fn from(text: &str) -> Self {
        if text.is_empty() { Datum::Empty } else { Datum::Text(text.to_owned()) }
    }
}

impl<T: Into<Datum>> From<Option<T>> for Datum {
    fn from(value: Option<T>) -> Self {
        value.map_or(Datum::Empty, Into::into)
    }
}

/// The type of a column in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Whole numbers.
    Integer,
    /// Doubles.
    Float,
    /// Text.
    Text,
}

/// A named column. It holds numbers or texts, as its kind says.
#[derive(Clone, Debug)]
pub struct Column {
    name: String,
    kind: Kind,
    /// NaN stands for an empty cell.
    numbers: Vec<f64>,
    /// A run of equal texts shares one allocation.
    texts: Vec<Option<Arc<str>>>,
}

impl Column {
    /// The header.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The type.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The cells of a numeric column; none for a column of text.
    pub fn numbers(&self) -> impl ExactSizeIterator<Item = Option<f64>> {
        self.numbers.iter().map(|&value| Some(value).filter(|value| !value.is_nan()))
    }

    /// The cells of a column of text; none for a numeric column.
    pub fn texts(&self) -> impl ExactSizeIterator<Item = Option<&str>> {
        self.texts.iter().map(Option::as_deref)
    }

    /// The cell in `row`.
    pub fn get(&self, row: usize) -> Datum {
        match self.kind {
            Kind::Text => self.texts.get(row).and_then(Option::as_deref).into(),
            Kind::Integer | Kind::Float => self.numbers.get(row).copied().into(),
        }
    }

    fn push(&mut self, datum: Datum) {
        match (self.kind, datum) {
            (Kind::Text, Datum::Empty) => self.texts.push(None),
            (Kind::Text, datum) => {
                let text = datum.to_string();
                let repeated = self.texts.last().cloned().flatten().filter(|last| **last == text);
                self.texts.push(Some(repeated.unwrap_or_else(|| text.into())));
            }
            (_, datum) => self.numbers.push(datum.number().unwrap_or(f64::NAN)),
        }
    }
}

/// Columns of equal length. In a summary the design variables come first, then `method`.
#[derive(Clone, Debug, Default)]
pub struct Frame {
    columns: Vec<Column>,
    rows: usize,
}

impl Frame {
    /// A table with these columns and no rows.
    pub fn new(columns: impl IntoIterator<Item = (impl Into<String>, Kind)>) -> Self {
        let column = |name, kind| Column { name, kind, numbers: Vec::new(), texts: Vec::new() };
        Self { columns: columns.into_iter().map(|(name, kind)| column(name.into(), kind)).collect(), rows: 0 }
    }

    /// Adds a row. Cells that it lacks at the end are empty.
    pub fn push(&mut self, row: impl IntoIterator<Item = Datum>) {
        let mut row = row.into_iter();
        self.columns.iter_mut().for_each(|column| column.push(row.next().unwrap_or(Datum::Empty)));
        debug_assert!(row.next().is_none(), "a row is longer than the table is wide");
        self.rows += 1;
    }

    /// Adds `count` rows, to be filled a column at a time, from the first to the last.
    pub(crate) fn append(&mut self, count: usize) -> NewRows<'_> {
        self.rows += count;
        NewRows { columns: self.columns.iter_mut(), count }
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The columns in order.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// The column called `name`.
    pub fn column(&self, name: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.name == name)
    }

    /// Of the `rows` of one method in one cell, the first that knows most of its test. A replication whose
    /// interval failed for one estimand has no p-value there, but has one for the others.
    pub fn row_of_test(&self, rows: Range<usize>) -> usize {
        let knowledge = |&row: &usize| {
            (
                self.get(row, "replications").number().map(|count| count as u64),
                self.get(row, "p_value") != Datum::Empty,
            )
        };
        rows.clone().rev().max_by_key(knowledge).unwrap_or(rows.start)
    }

    /// The cell of column `name` in `row`; empty if there is none.
    pub fn get(&self, row: usize, name: &str) -> Datum {
        self.column(name).map_or(Datum::Empty, |column| column.get(row))
    }
}

/// Rows that are being added to a [`Frame`]. Each call fills the next column.
pub(crate) struct NewRows<'a> {
    columns: std::slice::IterMut<'a, Column>,
    count: usize,
}

impl NewRows<'_> {
    pub fn numbers(&mut self, number: impl FnMut(usize) -> f64) {
        self.columns.next().expect("a column is left").numbers.extend((0..self.count).map(number));
    }

    pub fn texts(&mut self, text: impl FnMut(usize) -> Option<Arc<str>>) {
        self.columns.next().expect("a column is left").texts.extend((0..self.count).map(text));
    }

    pub fn repeat(&mut self, datum: &Datum) {
        if self.columns.as_slice()[0].kind == Kind::Text {
            let text = (*datum != Datum::Empty).then(|| datum.to_string().into());
            self.texts(|_| text.clone());
        } else {
            self.numbers(|_| datum.number().unwrap_or(f64::NAN));
        }
    }
}
