//! Formulas of a workbook whose saved results cannot be trusted.
//!
//! A library that writes a workbook does not calculate it. It saves a formula with no result (openpyxl, openxlsx) or
//! with 0 in its place (XlsxWriter, writexl), and leaves the rest to the spreadsheet that opens the file.

use std::io::{Cursor, Read};

use crate::{
    Error,
    body::Body,
    error::{quote, rows},
};

const ADVICE: &str = "open the workbook in a spreadsheet, recalculate it and save it";

/// What was saved as a formula's result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Saved {
    Nothing,
    Zero,
    Other,
}

/// A cell with a formula.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Formula {
    pub(crate) row: u32,
    pub(crate) column: u32,
    pub(crate) saved: Saved,
}

/// The formulas of a sheet.
#[derive(Clone, Debug, Default)]
pub(crate) struct Formulas {
    pub(crate) cells: Vec<Formula>,
    /// Whether the writer asked for every formula to be calculated when the file is opened.
    pub(crate) await_calculation: bool,
}

impl Formulas {
    /// Refuses a column whose data have formulas with no result, and gives a note if their results are in doubt.
    pub(crate) fn judge(
        &self,
        column: usize,
        body: &Body,
        file: &str,
        name: &str,
    ) -> Result<Option<String>, Error> {
        let rows_with = |saved: Saved| -> Vec<u32> {
            let own = self.cells.iter().filter(|cell| cell.column as usize == column && body.has(cell.row));
            own.filter(|cell| cell.saved == saved).map(|cell| cell.row).collect()
        };
        let refusal =
            |reason| Error::UnusableColumn { file: file.to_owned(), column: name.to_owned(), reason };

        let unsaved = rows_with(Saved::Nothing);
        if !unsaved.is_empty() {
            return Err(refusal(format!("a formula has no saved value in {}; {ADVICE}", rows(&unsaved))));
        }

        let zeros = rows_with(Saved::Zero);
        if zeros.is_empty() {
            return Ok(None);
        }
        let which = rows(&zeros);
        match (self.await_calculation, rows_with(Saved::Other).is_empty()) {
            (true, true) => Err(refusal(format!(
                "a formula was never calculated in {which}, and 0 was saved in its place; {ADVICE}"
            ))),
            (false, false) => Ok(None),
            _ => Ok(Some(format!(
                "read 0 for the formula in {which} of column {}; if that only holds its place, {ADVICE}",
                quote(name)
            ))),
        }
    }
}

/// Whether an xlsx workbook has `fullCalcOnLoad` set, which a spreadsheet clears when it saves real results.
pub(crate) fn await_calculation(xlsx: &[u8]) -> bool {
    const MOST_BYTES: u64 = 16 << 20;

    let mut settings = String::new();
    if let Ok(mut archive) = zip::ZipArchive::new(Cursor::new(xlsx))
        && let Ok(part) = archive.by_name("xl/workbook.xml")
    {
        // calamine has read the same part, and reports any damage.
        let _ = part.take(MOST_BYTES).read_to_string(&mut settings);
    }
    let value = settings.split_once(" fullCalcOnLoad=").and_then(|(_, quoted)| quoted.get(1..));
    value.is_some_and(|value| value.starts_with(['1', 't']))
}
