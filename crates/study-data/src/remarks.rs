//! Recognising comments, totals and footnotes by their words.

use crate::{
    cell::{Cell, Row},
    header::Heading,
};

/// Labels of a row of totals, in English, Portuguese and Italian.
const TOTALS: [&str; 14] = [
    "total",
    "totals",
    "grand total",
    "subtotal",
    "sum",
    "totais",
    "total geral",
    "soma",
    "totale",
    "totali",
    "totale complessivo",
    "totale generale",
    "subtotale",
    "somma",
];

/// Labels of other summaries. They can be ordinary values too: `media` is Italian for medium.
const SUMMARIES: [&str; 16] = [
    "mean",
    "average",
    "median",
    "sd",
    "stdev",
    "min",
    "max",
    "count",
    "média",
    "MÉDIA",
    "media",
    "mediana",
    "dp",
    "desvio padrão",
    "dev. st.",
    "deviazione standard",
];

/// What starts a footnote, before a colon.
const OPENERS: [&str; 9] = ["source", "sources", "note", "notes", "fonte", "fontes", "fonti", "nota", "obs"];

/// What a row below the header is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind<'a> {
    Data,
    /// Data, though its label could be a summary's.
    Suspect,
    /// Not data, wherever it is.
    Aside,
    /// Not data if no data follow.
    Footnote,
    /// The same, unless rows of data bear this label too.
    Total(&'a str),
}

fn is_one_of(words: &[&str], text: &str) -> bool {
    words.iter().any(|word| word.eq_ignore_ascii_case(text.trim_end_matches(':')))
}

/// Whether a row has a number, and is not a comment or a detail such as `Year: 2024`.
pub(crate) fn looks_like_data(row: &Row<'_>) -> bool {
    let first = row.cell(0).as_str().unwrap_or_default();
    let is_detail =
        first.split_once(':').is_some_and(|(opener, rest)| rest.is_empty() || is_one_of(&OPENERS, opener));
    !is_detail && first != "#" && !first.starts_with("# ") && row.has_number()
}

/// Judges a row that is not blank. It is `set_apart` by a blank row or a footnote above it.
pub(crate) fn kind<'a>(row: &Row<'a>, heading: &Heading, set_apart: bool) -> Kind<'a> {
    let is_label =
        |text: &&str| !text.is_empty() && !text.starts_with(|c: char| c.is_ascii_digit() || c == '-');
    let mut labels = row.cells.iter().filter_map(|cell| cell.as_str()).filter(is_label);
    if let Some(total) = labels.find(|label| is_one_of(&TOTALS, label)) {
        return if repeats_header(row, heading) { Kind::Aside } else { Kind::Total(total) };
    }
    let column = row.cells.iter().position(|cell| !cell.is_empty()).unwrap_or(0);
    let Some(label) = row.cell(column).as_str().filter(is_label) else { return Kind::Data };
    if label == "#" || label.starts_with("# ") && !row.has_number() || repeats_header(row, heading) {
        return Kind::Aside;
    }
    let among_numbers = heading.numeric.get(column) == Some(&true);
    let alone = row.filled().count() == 1;
    if is_one_of(&SUMMARIES, label) {
        return if set_apart || among_numbers && !alone { Kind::Footnote } else { Kind::Suspect };
    }
    let (opener, has_colon) = label.split_once(':').map_or(("", false), |(opener, _)| (opener, true));
    let is_sentence = has_colon || label.split(' ').nth(2).is_some();
    let is_note = is_one_of(&OPENERS, opener)
        || match alone {
            true => set_apart || is_sentence || heading.names.len() > 1 || label.starts_with(['(', '*']),
            false if row.has_number() => {
                set_apart && label.ends_with(':')
                    || among_numbers && label.split(' ').any(|word| is_one_of(&TOTALS, word))
            }
            false => (set_apart || is_sentence) && !row.filled().any(Cell::is_missing),
        };
    // A name with nothing beside it is a row of missing values.
    let is_bare_name = alone && !among_numbers && !set_apart && !is_sentence && row.cells.len() > 1;
    let has_words = || label.contains(char::is_alphabetic) && row.cell(column).is_word();
    if is_note && !is_bare_name && has_words() { Kind::Footnote } else { Kind::Data }
}

fn repeats_header(row: &Row<'_>, heading: &Heading) -> bool {
    row.cells.len() == heading.names.len()
        && row.cells.iter().zip(&heading.names).all(|(cell, name)| cell.as_str() == Some(name))
}
