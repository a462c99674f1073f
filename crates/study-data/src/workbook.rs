//! One sheet of a workbook.

use std::{collections::HashSet, io::Cursor, panic};

use calamine::{Data, Reader, SheetType, SheetVisible, Sheets};

use crate::{
    Error, Options,
    cell::{Cell, Row, trim},
    error::{list, quote},
    formulas::{self, Formula, Formulas, Saved},
    names,
};

/// The most filled cells that are read from a sheet. A small file can unpack to any number.
const MAX_CELLS: usize = 50_000_000;

/// The rows and columns that a spreadsheet has.
const GRID: (u32, u32) = (1 << 20, 1 << 14);

type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

/// A sheet's filled cells, row by row.
#[derive(Clone, Debug)]
pub(crate) struct Sheet {
    pub(crate) name: String,
    /// The workbook's other visible sheets.
    pub(crate) others: Vec<String>,
    pub(crate) formulas: Formulas,
    entries: Vec<Entry>,
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    /// From 1.
    row: u32,
    /// From 0, counting only columns that hold something.
    column: u32,
    value: Value,
}

#[derive(Clone, Debug)]
enum Value {
    Number(f64),
    Text(Box<str>),
}

impl Entry {
    fn cell(&self) -> Cell<'_> {
        match &self.value {
            Value::Number(value) => Cell::Number(*value),
            Value::Text(text) => Cell::Text(text),
        }
    }
}

impl Sheet {
    pub(crate) fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// Moves the entries of the row after `row` into it, or returns false at the end.
    pub(crate) fn next<'a>(entries: &mut &'a [Entry], row: &mut Row<'a>) -> bool {
        let more = !entries.is_empty();
        row.number += 1;
        row.cells.clear();
        while let Some((entry, rest)) = entries.split_first().filter(|(entry, _)| entry.row == row.number) {
            row.cells.resize(entry.column as usize, Cell::EMPTY);
            row.cells.push(entry.cell());
            *entries = rest;
        }
        more
    }
}

/// The sheet that the options name, or else the first visible one with a table of numbers.
pub(crate) fn read(
    bytes: &[u8],
    file: &str,
    options: &Options,
    notes: &mut Vec<String>,
) -> Result<Sheet, Error> {
    // calamine panics on some damaged files.
    let sheet = panic::catch_unwind(|| choose(bytes, file, options))
        .unwrap_or_else(|_| Err(Error::unreadable(file, "the workbook is damaged")))?;
    if options.sheet.is_none() && !sheet.others.is_empty() {
        let others = list(sheet.others.iter().map(|name| quote(name)));
        notes.push(format!(
            "read sheet {}; the workbook also has {others}, which `sheet` can choose",
            quote(&sheet.name)
        ));
    }
    Ok(sheet)
}

fn choose(bytes: &[u8], file: &str, options: &Options) -> Result<Sheet, Error> {
    let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(|_| {
        Error::unreadable(file, "it is a damaged workbook, one with a password, or another kind of archive")
    })?;
    let sheets = workbook.sheet_names();
    let listed = workbook.sheets_metadata().iter();
    let visible: Vec<String> = listed
        .filter(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible)
        .map(|sheet| sheet.name.clone())
        .collect();
    let mut load = |name: &String| {
        let (entries, cells) = contents(&mut workbook, name, options)
            .map_err(|reason| Error::unreadable(file, format!("in sheet {}, {reason}", quote(name))))?;
        let others = visible.iter().filter(|&other| other != name).cloned().collect();
        let await_calculation = !cells.is_empty() && formulas::await_calculation(bytes);
        Ok(Sheet { name: name.clone(), others, formulas: Formulas { cells, await_calculation }, entries })
    };
    if let Some(wanted) = &options.sheet {
        let by_number = || wanted.parse::<usize>().ok()?.checked_sub(1);
        let place = names::matches(&sheets, wanted).first().copied().or_else(by_number);
        return match place.and_then(|place| sheets.get(place)) {
            Some(name) => load(name),
            None => Err(Error::NoSheet { file: file.to_owned(), sheet: wanted.to_owned(), sheets }),
        };
    }
    // A cover sheet may hold a number or two, such as a year.
    let mut best: Option<(usize, Sheet)> = None;
    for name in &visible {
        let sheet = load(name)?;
        let numbers = sheet.entries.iter().filter(|entry| entry.cell().is_number()).take(3).count();
        if numbers == 3 {
            return Ok(sheet);
        }
        if best.as_ref().is_none_or(|(most, _)| numbers > *most) && !sheet.entries.is_empty() {
            best = Some((numbers, sheet));
        }
    }
    best.map(|(_, sheet)| sheet).ok_or_else(|| Error::no_data(file, "every visible sheet is empty"))
}

/// The filled cells of a sheet, and its formulas, without the rows to skip and the columns that hold nothing.
fn contents(
    workbook: &mut Workbook<'_>,
    name: &str,
    options: &Options,
) -> Result<(Vec<Entry>, Vec<Formula>), String> {
    let mut entries = Vec::new();
    let mut formulas = Vec::new();
    each_cell(workbook, name, &mut |(row, column), data, is_formula| {
        if entries.len().max(formulas.len()) == MAX_CELLS || row >= GRID.0 || column >= GRID.1 {
            return Err("there are too many cells; save the columns that you need as CSV".to_owned());
        }
        let row = row + 1;
        if options.skips(row) {
            return Ok(());
        }

        let saved = match data {
            Data::Empty => Saved::Nothing,
            Data::Float(0.0) | Data::Int(0) => Saved::Zero,
            _ => Saved::Other,
        };
        formulas.extend(is_formula.then_some(Formula { row, column, saved }));

        // While the table is being found, a formula with no result stands as a number. It is refused if it is read.
        let value =
            if is_formula && saved == Saved::Nothing { Some(Value::Number(f64::NAN)) } else { value(data) };
        entries.extend(value.map(|value| Entry { row, column, value }));
        Ok(())
    })?;
    entries.sort_by_key(|entry| (entry.row, entry.column));

    let mut used = vec![0; GRID.1 as usize];
    entries.iter().for_each(|entry| used[entry.column as usize] = 1);
    let places: Vec<u32> =
        used.iter().scan(0, |next, used| Some(std::mem::replace(next, *next + used))).collect();
    entries.iter_mut().for_each(|entry| entry.column = places[entry.column as usize]);
    formulas.retain(|formula| used[formula.column as usize] == 1);
    formulas.iter_mut().for_each(|formula| formula.column = places[formula.column as usize]);
    Ok((entries, formulas))
}

/// Takes a cell's row and column from 0, its saved value, and whether it has a formula.
type Visit<'a> = dyn FnMut((u32, u32), Data, bool) -> Result<(), String> + 'a;

fn each_cell(workbook: &mut Workbook<'_>, name: &str, visit: &mut Visit<'_>) -> Result<(), String> {
    if let Sheets::Xlsx(xlsx) = workbook {
        // Cell by cell, since a range holds the whole rectangle out to the farthest stray cell.
        let mut reader = xlsx.worksheet_cells_reader(name).map_err(|error| error.to_string())?;
        while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(|error| error.to_string())? {
            visit(cell.pos, cell.value.into(), cell.formula.is_some())?;
        }
        return Ok(());
    }

    let values = workbook.worksheet_range(name).map_err(|error| error.to_string())?;
    let texts = workbook.worksheet_formula(name).unwrap_or_default();
    let (top, left) = texts.start().unwrap_or_default();
    let formulas: Vec<(u32, u32)> =
        texts.used_cells().map(|(row, column, _)| (top + row as u32, left + column as u32)).collect();
    let saved = |place: (u32, u32)| values.get_value(place).cloned().unwrap_or_default();

    // In these formats a missing result looks like a formula that gives "", so the other formulas must tell.
    let is_calculated = formulas.iter().any(|&place| value(saved(place)).is_some());
    for &place in &formulas {
        let data = saved(place);
        if !is_calculated {
            visit(place, Data::Empty, true)?;
        } else if data != Data::Empty {
            visit(place, data, true)?;
        }
    }

    let formulas: HashSet<(u32, u32)> = formulas.into_iter().collect();
    let (top, left) = values.start().unwrap_or_default();
    for (row, column, data) in values.used_cells() {
        let place = (top + row as u32, left + column as u32);
        if !formulas.contains(&place) {
            visit(place, data.clone(), false)?;
        }
    }
    Ok(())
}

/// A date becomes text, so that it is never taken for its serial number.
fn value(data: Data) -> Option<Value> {
    let text = match data {
        Data::Float(value) => return Some(Value::Number(value)),
        Data::Int(value) => return Some(Value::Number(value as f64)),
        Data::DateTime(moment) => match moment.to_ymd_hms_milli() {
            (year, month, day, 0, 0, 0, _) => format!("{year}-{month:02}-{day:02}"),
            (.., hour, minute, second, _) if moment.as_f64() < 1.0 => {
                format!("{hour}:{minute:02}:{second:02}")
            }
            (year, month, day, hour, minute, ..) => format!("{year}-{month:02}-{day:02} {hour}:{minute:02}"),
        },
        other => other.to_string(),
    };
    Some(trim(&text)).filter(|text| !text.is_empty()).map(|text| Value::Text(text.into()))
}
