//! Finding what separates a text file's cells.

use crate::{
    Decimal, Error, Header, Options, Separator,
    cell::{Cell, Row, commonest},
    delimited::{Delimited, Lines},
    remarks::looks_like_data,
    source::add_to_sample,
};

/// The separators that are tried. Of two that fit equally, the later is the less likely to be there by chance.
const CANDIDATES: [Separator; 5] = [
    Separator::Whitespace,
    Separator::COMMA,
    Separator::Byte(b'|'),
    Separator::SEMICOLON,
    Separator::Byte(b'\t'),
];

/// Takes the separator from the options, else from Excel's `sep=` line, else from the first rows.
pub(crate) fn detect(mut text: String, file: &str, options: &Options) -> Result<Delimited, Error> {
    let declared = take_declaration(&mut text);
    if !options.skip.is_empty() {
        text = without_skipped(&text, options);
    }

    let separator = match options.separator.or(declared) {
        Some(separator) => separator,
        None => guess(&text, file, options)?,
    };
    Ok(Delimited { text, separator })
}

/// `text` with the lines to skip left empty, so that not even a quotation mark in them counts.
fn without_skipped(mut text: &str, options: &Options) -> String {
    let mut kept = String::with_capacity(text.len());
    let mut number = 1;
    while !text.is_empty() {
        let (line, rest) = text.split_at(text.find(['\r', '\n']).unwrap_or(text.len()));
        if !options.skips(number) {
            kept += line;
        }
        kept.push('\n');

        text = ["\r\r\n", "\r\n", "\r", "\n"].iter().find_map(|end| rest.strip_prefix(end)).unwrap_or(rest);
        number += 1;
    }
    kept
}

/// Empties a first line such as `sep=;`, and returns its separator.
fn take_declaration(text: &mut String) -> Option<Separator> {
    let line = text.split(['\r', '\n']).next()?;
    let (start, rest) = line.trim_matches('"').split_at_checked(4)?;
    let mark = rest.bytes().next().filter(|mark| mark.is_ascii() && !mark.is_ascii_alphanumeric())?;
    start.eq_ignore_ascii_case("sep=").then_some(line.len()).map(|length| {
        text.drain(..length);
        Separator::Byte(mark)
    })
}

/// The first rows, as one separator splits them.
struct Trial<'a> {
    separator: Separator,
    rows: Vec<Row<'a>>,
    /// The places of those that look like data.
    data: Vec<usize>,
}

impl<'a> Trial<'a> {
    fn new(text: &'a str, separator: Separator, first: u32) -> Self {
        let (mut lines, mut row, mut rows) = (Lines::new(text, separator), Row::default(), Vec::new());
        while matches!(lines.next(&mut row), Ok(true))
            && (row.number < first || add_to_sample(&mut rows, &row))
        {}
        let data = (0..rows.len()).filter(|&i| looks_like_data(&rows[i])).collect();
        Self { separator, rows, data }
    }

    fn data(&self) -> impl Iterator<Item = &Row<'a>> {
        self.data.iter().map(|&i| &self.rows[i])
    }

    /// How well the separator fits, if it splits most rows: whether it reveals numbers, the rows that have the
    /// usual number of cells, and whether it leaves nothing but numbers in the data.
    fn fit(&self) -> Option<(bool, usize, bool)> {
        let of_data = commonest(self.data().map(|row| row.cells.len()));
        let width = of_data.or_else(|| commonest(self.rows.iter().map(|row| row.cells.len())))?;
        let fits = |row: &&Row<'_>| row.cells.len() == width;
        let (all, data) = (self.rows.iter().filter(fits).count(), self.data().filter(fits).count());
        // Of the rows without numbers, one counts: the header.
        let regular = if of_data.is_some() { all.min(data + 1) } else { all };
        let clean = of_data.is_some() && self.data().all(|row| !row.filled().any(Cell::is_word));
        // Spaces that follow commas or semicolons are not the separator.
        let trails = |row: &&Row<'_>| row.cell(0).shown().ends_with([',', ';']);
        let padding = self.separator == Separator::Whitespace
            && 2 * self.rows.iter().filter(trails).count() > self.rows.len();
        (width > 1 && !padding).then_some((of_data.is_some(), regular, clean))
    }
}

fn guess(text: &str, file: &str, options: &Options) -> Result<Separator, Error> {
    let first = if let Some(Header::Row(row)) = options.header { row } else { 1 };
    let whole = Trial::new(text, Separator::None, first);
    let trials = CANDIDATES.iter().map(|&separator| Trial::new(text, separator, first));
    let best = trials.filter_map(|trial| Some((trial.fit()?, trial))).max_by_key(|(fit, _)| *fit);
    let Some(((_, regular, _), best)) = best else { return Ok(Separator::None) };
    if 2 * whole.data().count() <= regular.min(best.data().count().max(1)) {
        // Spaces between words alone do not make columns.
        let prose = best.separator == Separator::Whitespace && !has_columns_of_words(&best);
        return Ok(if prose { Separator::None } else { best.separator });
    }
    let several = match best.separator {
        Separator::COMMA => ",",
        Separator::Whitespace => "whitespace",
        // Rows with nothing after their first cell, or a title that holds the separator.
        _ => return Ok(if regular >= whole.data().count() { best.separator } else { Separator::None }),
    };
    match (is_one_column(&whole, &best), options.decimal) {
        (Some(true), _) | (None, Some(Decimal::Comma)) => Ok(Separator::None),
        (Some(false), _) | (None, Some(Decimal::Point)) => Ok(best.separator),
        (None, None) => {
            let (row, text) = whole.data().map(|row| (row.number, row.cell(0).shown().into())).next().unzip();
            let (row, text) = (row.unwrap_or(first), text.unwrap_or_default());
            Err(Error::AmbiguousSeparator { file: file.to_owned(), row, text, separator: several })
        }
    }
}

/// Whether rows split at spaces make a table, and not a column of dates or phrases under a one-word name.
fn has_columns_of_words(split: &Trial<'_>) -> bool {
    let width = commonest(split.data().map(|row| row.cells.len()));
    let named = split.rows.iter().any(|row| !row.has_number() && row.cells.len() > 1);
    let mut usual = split.data().filter(|row| Some(row.cells.len()) == width);
    let ends_in_number = usual.all(|row| row.cells.last().is_some_and(|cell| !cell.is_word()));
    width.is_some() && (named || ends_in_number)
}

/// Whether rows such as `1,5` or `1 234`, most of which are numbers when left `whole`, are one column. It is `None`
/// if nothing tells.
fn is_one_column(whole: &Trial<'_>, split: &Trial<'_>) -> Option<bool> {
    let start = whole.data().next()?.number;
    let is_whole = |row: &Row<'_>| whole.data().any(|other| other.number == row.number);
    let data: Vec<&Row<'_>> = split.data().filter(|row| row.number >= start).collect();
    let above =
        split.rows.iter().rfind(|row| row.number < start && !row.cells.iter().all(|cell| cell.is_missing()));
    if data.iter().all(|row| row.cells.len() == 1) {
        return Some(true);
    }
    let Some(above) = above else {
        let padded =
            |row: &&Row<'_>| row.cell(1).as_str().is_some_and(|text| text.len() > 1 && text.starts_with('0'));
        let several = data.iter().any(|row| !is_whole(row) && !row.filled().any(Cell::is_word));
        let one = data.iter().any(|row| row.cells.len() == 1 || padded(row));
        // Columns set apart by spaces are far more common than thousands.
        return (several || one || split.separator == Separator::Whitespace).then_some(one && !several);
    };
    if above.cells.len() == 1 {
        let counts_rows = data.iter().zip(1..).all(|(row, i)| row.cell(0).shown() == i.to_string());
        let row_names = counts_rows && split.separator == Separator::Whitespace;
        return (!row_names || !data.iter().all(|row| is_whole(row))).then_some(!row_names);
    }
    // In `Weight, kg` above `1,5`, the space hints that the two commas differ in kind.
    let line = whole.rows.iter().find(|row| row.number == above.number).map(|row| row.cell(0).shown());
    let spaced = split.separator == Separator::COMMA && line.is_some_and(|line| line.contains(", "));
    (!spaced || !data.iter().all(|row| is_whole(row))).then_some(false)
}
