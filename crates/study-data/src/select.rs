//! Turning the chosen columns into numbers.

use std::{borrow::Cow, collections::HashMap};

use unicode_normalization::UnicodeNormalization;

use crate::{
    Decimal, Error, Separator, Table,
    cell::Cell,
    decimal::{self, Grounds, Verdict},
    error::{list, quote, rows},
    number::{self, Reading},
};

/// The rows that have a value in every chosen column.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Selection {
    /// The finite values of each column, in the order asked for.
    pub columns: Vec<Vec<f64>>,
    /// The file's number for each row that is kept.
    pub rows: Vec<u32>,
    /// The file's number for each row that is left out for a missing value.
    pub left_out: Vec<u32>,
    /// For each column of groups, the label that each code stands for.
    pub levels: Vec<Vec<String>>,
    /// Everything that was skipped, presumed or left out, for the user to read.
    pub notes: Vec<String>,
}

impl Table {
    /// The columns that [answer to](Self::find) `names`, as numbers. True and false are 1 and 0.
    pub fn select(&self, names: &[&str]) -> Result<Selection, Error> {
        self.select_with_groups(names, &[])
    }

    /// The columns of `numbers`, then those of `groups`, whose labels become 0, 1, … in order of appearance.
    ///
    /// ```
    /// let file = "site,depth\nnorth,1.5\nsouth,2.5\nnorth,3.5\n";
    /// let table = study_data::read(file.into(), "wells.csv", &Default::default())?;
    /// let selection = table.select_with_groups(&["depth"], &["site"])?;
    /// assert_eq!(selection.columns[1], [0.0, 1.0, 0.0]);
    /// assert_eq!(selection.levels, [["north", "south"]]);
    /// # Ok::<(), study_data::Error>(())
    /// ```
    pub fn select_with_groups(&self, numbers: &[&str], groups: &[&str]) -> Result<Selection, Error> {
        let mut selection = Selection { notes: self.notes().to_vec(), ..Selection::default() };
        let names = [numbers, groups].concat();
        let places = self.find_all(&names, &mut selection.notes)?;
        let (of_numbers, of_groups) = places.split_at(numbers.len());
        let mut readers: Vec<Numbers<'_>> = of_numbers.iter().map(|&j| Numbers::new(self, j)).collect();
        let mut coders: Vec<Groups<'_>> = groups.iter().map(|_| Groups::default()).collect();
        selection.columns = places.iter().map(|_| Vec::with_capacity(self.body.count)).collect();
        selection.rows.reserve(self.body.count);
        let (mut values, mut marks) = (Vec::new(), Vec::new());
        self.scan(|row| {
            values.clear();
            for reader in &mut readers {
                values.extend(reader.read(row.cell(reader.column), row.number)?);
            }
            let labels = of_groups.iter().map(|&j| row.cell(j));
            if values.len() < readers.len() || labels.clone().any(|label| self.is_no_label(label)) {
                selection.left_out.push(row.number);
                let missing = places
                    .iter()
                    .map(|&j| row.cell(j))
                    .find(|&cell| cell.is_missing() || self.is_marked(cell));
                marks.extend(
                    missing.filter(|cell| !cell.is_empty() && marks.len() < 10 && !marks.contains(cell)),
                );
                return Ok(true);
            }
            values.extend(coders.iter_mut().zip(labels).map(|(coder, label)| coder.code(label)));
            selection.columns.iter_mut().zip(&values).for_each(|(column, &value)| column.push(value));
            selection.rows.push(row.number);
            Ok(true)
        })?;
        if selection.rows.is_empty() {
            let names = list(names.iter().map(|name| quote(name)));
            return Err(Error::no_data(&self.file, format!("every row has a missing value in {names}")));
        }
        for (reader, values) in readers.into_iter().zip(&selection.columns) {
            selection.notes.extend(reader.finish(values, &selection.rows));
        }
        selection.notes.extend(left_out_note(&selection, &marks));
        selection.levels = coders.into_iter().map(|coder| coder.levels).collect();
        Ok(selection)
    }

    fn find_all(&self, names: &[&str], notes: &mut Vec<String>) -> Result<Vec<usize>, Error> {
        let places = names.iter().map(|name| self.find(name)).collect::<Result<Vec<_>, _>>()?;
        for (i, (&name, &place)) in names.iter().zip(&places).enumerate() {
            let known = &self.names()[place];
            if let Some(other) = (0..i).find(|&k| places[k] == place && names[k] != name) {
                let (name, other) = if name == known { (names[other], name) } else { (name, names[other]) };
                let help = format!("the column that would answer to it is taken by {}", quote(other));
                return Err(Error::NoColumn {
                    file: self.file.clone(),
                    name: name.into(),
                    suggestion: None,
                    help,
                });
            }
            if self.has_header() && name != known && !names[..i].contains(&name) {
                notes.push(format!("took column {} for {}", quote(known), quote(name)));
            }
        }
        Ok(places)
    }

    /// Whether the `missing` option lists this cell.
    fn is_marked(&self, cell: Cell<'_>) -> bool {
        self.missing.iter().any(|mark| mark.eq_ignore_ascii_case(&cell.shown()))
    }

    /// Words such as `none` and `ND` can be real labels, so few marks count in a column of groups.
    fn is_no_label(&self, cell: Cell<'_>) -> bool {
        matches!(cell.as_str(), Some("" | "NA" | "<NA>" | "N/A" | "#N/A" | "#N/D" | "NaN"))
            || self.is_marked(cell)
    }
}

fn left_out_note(selection: &Selection, marks: &[Cell<'_>]) -> Option<String> {
    let (count, kept) = (selection.left_out.len(), selection.rows.len());
    let written = list(marks.iter().map(|mark| quote(&mark.shown())));
    let written = if marks.is_empty() { written } else { format!(" (written as {written})") };
    let which = rows(&selection.left_out);
    (count > 0)
        .then(|| format!("left out {count} of {} rows for missing values{written}: {which}", count + kept))
}

/// Reads one column's numbers, which must agree in their decimal mark and their unit.
struct Numbers<'a> {
    table: &'a Table,
    column: usize,
    verdict: Option<Verdict>,
    /// That of the first number written as text, and its row.
    unit: Option<(&'static str, u32)>,
    /// A note on the first number whose mark was judged to separate thousands, or only presumed not to.
    doubt: Option<String>,
    /// The `missing` marks that are numbers, so that -999 covers -999.0.
    missing: Vec<f64>,
}

impl<'a> Numbers<'a> {
    fn new(table: &'a Table, column: usize) -> Self {
        let verdict = table.decimal.map(|decimal| Verdict { decimal, grounds: Grounds::Given });
        let missing = table.missing.iter().filter_map(|mark| mark.parse().ok()).collect();
        Self { table, column, verdict, unit: None, doubt: None, missing }
    }

    /// The cell's value, or `None` if it is missing.
    fn read(&mut self, cell: Cell<'_>, row: u32) -> Result<Option<f64>, Error> {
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
                _ => format!("`decimal` is \"{}\"", decimal.mark()),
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
    fn finish(self, values: &[f64], rows: &[u32]) -> impl Iterator<Item = String> {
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

/// Gives each label of one column its code. Labels that differ only in Unicode form share one.
#[derive(Default)]
struct Groups<'a> {
    codes: HashMap<Cow<'a, str>, f64>,
    levels: Vec<String>,
}

impl<'a> Groups<'a> {
    fn code(&mut self, cell: Cell<'a>) -> f64 {
        let label = cell.shown();
        if let Some(&code) = self.codes.get(&label) {
            return code;
        }
        let composed: String = label.nfc().collect();
        let code = *self.codes.entry(composed.clone().into()).or_insert_with(|| {
            self.levels.push(composed);
            (self.levels.len() - 1) as f64
        });
        self.codes.insert(label, code);
        code
    }
}
