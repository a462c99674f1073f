//! Turning the chosen columns into numbers.

use std::{borrow::Cow, collections::HashMap};

use unicode_normalization::UnicodeNormalization;

use crate::{
    Error, Table,
    cell::Cell,
    column::Numbers,
    error::{list, quote, rows},
    source::Source,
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
        if let Some(decoded) = self.decode(&places)? {
            return decoded.select_with_groups(numbers, groups);
        }
        if let Source::Sheet(sheet) = &self.source {
            for &place in &places {
                let name = &self.names()[place];
                selection.notes.extend(sheet.formulas.judge(place, &self.body, &self.file, name)?);
            }
        }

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
    pub(crate) fn is_marked(&self, cell: Cell<'_>) -> bool {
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
