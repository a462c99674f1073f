//! One sheet of a workbook.

use std::{io::Cursor, panic};

use calamine::{Data, Reader, SheetType, SheetVisible, Sheets};

use crate::{
    Error,
    cell::{Cell, Row, trim},
    error::{list, quote},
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

/// The sheet that is `wanted`, or else the first visible one with a table of numbers.
pub(crate) fn read(
    bytes: &[u8],
    file: &str,
    wanted: Option<&str>,
    notes: &mut Vec<String>,
) -> Result<Sheet, Error> {
    // calamine panics on some damaged files.
    let sheet = panic::catch_unwind(|| choose(bytes, file, wanted))
        .unwrap_or_else(|_| Err(Error::unreadable(file, "the workbook is damaged")))?;
    if wanted.is_none() && !sheet.others.is_empty() {
        let others = list(sheet.others.iter().map(|name| quote(name)));
        notes.push(format!(
            "read sheet {}; the workbook also has {others}, which `sheet` can choose",
            quote(&sheet.name)
        ));
    }
    Ok(sheet)
}

fn choose(bytes: &[u8], file: &str, wanted: Option<&str>) -> Result<Sheet, Error> {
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
        let entries = entries(&mut workbook, name)
            .map_err(|reason| Error::unreadable(file, format!("in sheet {}, {reason}", quote(name))))?;
        let others = visible.iter().filter(|&other| other != name).cloned().collect();
        Ok(Sheet { name: name.clone(), others, entries })
    };
    if let Some(wanted) = wanted {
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

fn entries(workbook: &mut Workbook<'_>, name: &str) -> Result<Vec<Entry>, String> {
    let mut entries = Vec::new();
    let mut add = |(row, column): (u32, u32), data: Data| {
        if entries.len() == MAX_CELLS || row >= GRID.0 || column >= GRID.1 {
            return Err("there are too many cells; save the columns that you need as CSV".to_owned());
        }
        entries.extend(value(data).map(|value| Entry { row: row + 1, column, value }));
        Ok(())
    };
    if let Sheets::Xlsx(xlsx) = workbook {
        // Cell by cell, since a range holds the whole rectangle out to the farthest stray cell.
        let mut reader = xlsx.worksheet_cells_reader(name).map_err(|error| error.to_string())?;
        while let Some(cell) = reader.next_cell().map_err(|error| error.to_string())? {
            add(cell.get_position(), cell.get_value().clone().into())?;
        }
    } else {
        let range = workbook.worksheet_range(name).map_err(|error| error.to_string())?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, data) in range.used_cells() {
            add((top + row as u32, left + column as u32), data.clone())?;
        }
    }
    entries.sort_by_key(|entry| (entry.row, entry.column));
    let mut used = vec![0; GRID.1 as usize];
    entries.iter().for_each(|entry| used[entry.column as usize] = 1);
    let places: Vec<u32> =
        used.iter().scan(0, |next, used| Some(std::mem::replace(next, *next + used))).collect();
    entries.iter_mut().for_each(|entry| entry.column = places[entry.column as usize]);
    Ok(entries)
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
