//! Why a file cannot be read, and the wording that messages share.

use crate::{MAX_BYTES, Options};

/// Why a file, or a column of it, cannot be read. The message starts with the file's name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its fields are")]
pub enum Error {
    /// An option's name is not one of [`Options::KEYS`].
    #[error("{} is not a file option; the options are {}", quote(.0), list(Options::KEYS.map(quote)))]
    UnknownOption(String),
    /// An option has a value that it cannot take.
    #[error("`{option}` must be {allowed}, but is {}", quote(.value))]
    BadOption { option: &'static str, allowed: &'static str, value: String },
    /// The file cannot be opened, is damaged, or is not of a kind that holds a table.
    #[error("{file} cannot be read: {reason}")]
    Unreadable { file: String, reason: String },
    /// The file is larger than [`MAX_BYTES`].
    #[error("{file} is larger than the limit of {} GiB; keep only the columns that you need", MAX_BYTES >> 30)]
    TooLarge { file: String },
    /// The bytes are not text in the encoding that was given or marked.
    #[error("{file} is not valid {encoding} text; save it as UTF-8, or set `encoding`")]
    Encoding { file: String, encoding: &'static str },
    /// The workbook has no such sheet.
    #[error("{file} has no sheet {}; set `sheet` to one of {}", quote(.sheet), list(.sheets.iter().map(|s| quote(s))))]
    NoSheet { file: String, sheet: String, sheets: Vec<String> },
    /// There are no rows of data.
    #[error("{file} has no data: {reason}")]
    NoData { file: String, reason: String },
    /// The row given as the header is blank or beyond the end.
    #[error("{file} has nothing in row {row}, which `header` names")]
    NoHeader { file: String, row: u32 },
    /// A quoted cell does not end.
    #[error("{file}, row {row}: a quotation mark opens a cell and is never closed; close it or remove it")]
    UnclosedQuote { file: String, row: u32 },
    /// The rows could be one number each, or several.
    #[error(
        "{file}, row {row}: {} could be one number or several; set `separator = \"none\"` for one column, or \
         `separator = \"{separator}\"` for several", quote(.text)
    )]
    AmbiguousSeparator { file: String, row: u32, text: String, separator: &'static str },
    /// A row's cells cannot be matched to the columns.
    #[error(
        "{file}, row {row}: there are {found} cells for {expected} columns; {advice}, or set `separator`, `header` or `skip`"
    )]
    Ragged { file: String, row: u32, found: usize, expected: usize, advice: &'static str },
    /// No column has this name. `suggestion` is the nearest name, which `help` includes.
    #[error("{file} has no column {}; {help}", quote(.name))]
    NoColumn { file: String, name: String, suggestion: Option<String>, help: String },
    /// Several columns answer to this name. They count from 1.
    #[error(
        "{file}: {} could be any of columns {}; give them different names", quote(.name), list(.columns)
    )]
    AmbiguousColumn { file: String, name: String, columns: Vec<usize> },
    /// A cell of a column of numbers is something else.
    #[error("{file}, row {row}, column {}: {} {problem}", quote(.column), quote(.text))]
    NotANumber { file: String, row: u32, column: String, text: String, problem: String },
    /// A column holds neither numbers nor labels, is damaged, or has formulas that were never calculated.
    #[error("{file}, column {}: {reason}", quote(.column))]
    UnusableColumn { file: String, column: String, reason: String },
    /// A mark could be the decimal one or separate thousands.
    #[error(
        "{file}, row {row}, column {}: the mark in {} could be decimal or separate thousands; set \
         `decimal = \",\"` or `decimal = \".\"`", quote(.column), quote(.text)
    )]
    AmbiguousDecimal { file: String, row: u32, column: String, text: String },
}

impl Error {
    /// The key of [`Options`] that can settle the matter, if there is one.
    pub fn option(&self) -> Option<&'static str> {
        match self {
            Error::BadOption { option, .. } => Some(option),
            Error::Encoding { .. } => Some("encoding"),
            Error::NoSheet { .. } => Some("sheet"),
            Error::NoHeader { .. } => Some("header"),
            Error::AmbiguousSeparator { .. } | Error::Ragged { .. } => Some("separator"),
            Error::AmbiguousDecimal { .. } => Some("decimal"),
            _ => None,
        }
    }

    pub(crate) fn unreadable(file: &str, reason: impl ToString) -> Self {
        Error::Unreadable { file: file.to_owned(), reason: reason.to_string() }
    }

    pub(crate) fn no_data(file: &str, reason: impl ToString) -> Self {
        Error::NoData { file: file.to_owned(), reason: reason.to_string() }
    }
}

/// The user's text in backticks, cut short and with its control characters spelled out.
pub(crate) fn quote(text: &str) -> String {
    let mut quoted = String::from("`");
    for (i, c) in text.chars().enumerate() {
        match c {
            _ if i == 60 => return quoted + "…`",
            _ if c.is_control() => quoted.extend(c.escape_default()),
            _ => quoted.push(c),
        }
    }
    quoted + "`"
}

pub(crate) fn list(items: impl IntoIterator<Item: ToString>) -> String {
    list_up_to(items, 10)
}

/// `a, b and c`; past `most` items, `a, b and 7 more`.
pub fn list_up_to(items: impl IntoIterator<Item: ToString>, most: usize) -> String {
    let mut items = items.into_iter();
    let mut shown: Vec<String> = items.by_ref().take(most).map(|item| item.to_string()).collect();
    let last = match items.count() {
        0 => shown.pop().unwrap_or_default(),
        more => format!("{more} more"),
    };
    if shown.is_empty() { last } else { format!("{} and {last}", shown.join(", ")) }
}

/// "row 3" or "rows 3, 4 and 9".
pub(crate) fn rows(numbers: &[u32]) -> String {
    format!("{} {}", if numbers.len() == 1 { "row" } else { "rows" }, list(numbers))
}
