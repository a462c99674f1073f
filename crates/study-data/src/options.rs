//! What a user can settle about a file.

use std::ops::RangeInclusive;

use crate::Error;

/// How to read a file. What is left unset is found from the file itself.
///
/// ```
/// let mut options = study_data::Options::default();
/// options.set("decimal", ",")?;
/// let table = study_data::read("x\n1.234\n".into(), "x.csv", &options)?;
/// assert_eq!(table.select(&["x"])?.columns, [[1234.0]]);
/// # Ok::<(), study_data::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// A workbook's sheet, by name or by its number from 1.
    pub sheet: Option<String>,
    /// What stands between the cells of a text file.
    pub separator: Option<Separator>,
    /// The decimal mark. The other mark may then separate thousands.
    pub decimal: Option<Decimal>,
    /// The encoding of a text file without a byte-order mark, such as `latin1` or `shift_jis`.
    pub encoding: Option<String>,
    /// Where the columns' names are.
    pub header: Option<Header>,
    /// What else marks a missing value, such as `-999`.
    pub missing: Vec<String>,
    /// Rows to pass over, counting from 1. The other rows keep their numbers.
    pub skip: Vec<RangeInclusive<u32>>,
}

/// What stands between the cells of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Separator {
    /// This ASCII character.
    Byte(u8),
    /// Any run of spaces and tabs.
    Whitespace,
    /// Nothing: each row is one cell.
    None,
}

impl Separator {
    pub(crate) const COMMA: Self = Separator::Byte(b',');
    pub(crate) const SEMICOLON: Self = Separator::Byte(b';');
}

/// The decimal mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decimal {
    /// As in 1,234.5.
    Point,
    /// As in 1.234,5.
    Comma,
}

impl Decimal {
    pub(crate) fn name(self) -> &'static str {
        if self == Decimal::Point { "point" } else { "comma" }
    }

    pub(crate) fn mark(self) -> char {
        if self == Decimal::Point { '.' } else { ',' }
    }

    pub(crate) fn other(self) -> Self {
        if self == Decimal::Point { Decimal::Comma } else { Decimal::Point }
    }
}

/// Where the columns' names are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Header {
    /// Nowhere. The columns are called `V1`, `V2` and so on.
    Absent,
    /// In the row that looks like a header, or else in the first.
    Present,
    /// In this row, counting from 1. The data start in the next.
    Row(u32),
}

/// The marks in a text such as `999, 9999`. The whole text is one too, since a cell may hold just that.
///
/// A comma with no space after it separates nothing, as it may be a decimal comma.
fn missing_marks(text: &str) -> Vec<String> {
    let mut marks = vec![text.trim().to_owned()];
    for item in text.split(';').flat_map(|part| part.split(", ")).map(str::trim) {
        let are_numbers = item.split_whitespace().all(|word| word.parse::<f64>().is_ok());
        let words = if are_numbers { item.split_whitespace().collect() } else { vec![item] };
        marks.extend(words.into_iter().filter(|&word| word != text.trim()).map(String::from));
    }
    marks
}

impl Options {
    /// The keys that [`set`](Self::set) takes.
    pub const KEYS: [&str; 7] = ["sheet", "separator", "decimal", "encoding", "header", "missing", "skip"];

    /// Sets one option from text, as a command line or a scenario gives it. Each `missing` adds its marks. Each
    /// `skip` adds rows: `3` is the first three, as in R, and `3-5` is those from the third to the fifth.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), Error> {
        let bad = |option, allowed| Error::BadOption { option, allowed, value: value.to_owned() };
        let word = value.to_lowercase();
        match key {
            "sheet" => self.sheet = Some(value.to_owned()),
            "missing" => self.missing.extend(missing_marks(value)),
            "encoding" => {
                crate::encoding::by_label(value)?;
                self.encoding = Some(value.to_owned());
            }
            "separator" => {
                self.separator = Some(match word.as_bytes() {
                    b"comma" => Separator::COMMA,
                    b"semicolon" => Separator::SEMICOLON,
                    b"tab" | b"\\t" | b"\t" => Separator::Byte(b'\t'),
                    b"whitespace" | b"space" | b" " => Separator::Whitespace,
                    b"none" => Separator::None,
                    &[byte] if byte.is_ascii_punctuation() && byte != b'"' => Separator::Byte(byte),
                    _ => return Err(bad("separator", "a punctuation mark, `tab`, `whitespace` or `none`")),
                });
            }
            "decimal" => {
                self.decimal = Some(match &*word {
                    "." | "point" | "dot" => Decimal::Point,
                    "," | "comma" => Decimal::Comma,
                    _ => return Err(bad("decimal", "`.` or `,`")),
                });
            }
            "header" => {
                self.header = Some(match (&*word, word.parse()) {
                    ("true" | "yes", _) => Header::Present,
                    ("false" | "no" | "none", _) => Header::Absent,
                    (_, Ok(row @ 1..)) => Header::Row(row),
                    _ => return Err(bad("header", "`true`, `false` or a row's number from 1")),
                });
            }
            "skip" => {
                let allowed = "a number of rows at the top, or a range of rows such as `2-3`";
                self.skip.push(rows_to_skip(value).ok_or_else(|| bad("skip", allowed))?);
            }
            _ => return Err(Error::UnknownOption(key.to_owned())),
        }
        Ok(())
    }

    pub(crate) fn skips(&self, row: u32) -> bool {
        self.skip.iter().any(|rows| rows.contains(&row))
    }
}

fn rows_to_skip(text: &str) -> Option<RangeInclusive<u32>> {
    let number = |text: &str| text.trim().parse::<u32>().ok();
    match text.split_once(['-', ':']) {
        Some((first, last)) => {
            Some(number(first)?..=number(last)?).filter(|rows| *rows.start() > 0 && !rows.is_empty())
        }
        None => Some(1..=number(text)?),
    }
}
