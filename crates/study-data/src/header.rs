//! Finding the row of names among titles, notes and units.

use crate::{
    Header, Separator,
    cell::{Cell, Row, commonest},
    remarks::looks_like_data,
};

/// Units that are told from a mistyped value when they stand alone under a name.
const UNITS: [&str; 24] = [
    "%", "mm", "cm", "m", "km", "mg", "g", "kg", "t", "ml", "l", "s", "min", "h", "°c", "m³/s", "m3/s",
    "days", "months", "years", "dias", "anos", "giorni", "anni",
];

/// The most rows of units or codes below a header. More would sooner be data with words for numbers.
const MOST_UNIT_ROWS: usize = 4;

/// The columns' names, and where the data start.
#[derive(Clone, Debug)]
pub(crate) struct Heading {
    /// One for each column; empty where it has none.
    pub(crate) names: Vec<String>,
    /// The header's row.
    pub(crate) row: Option<u32>,
    /// The rows of units or codes below it.
    pub(crate) units: Vec<u32>,
    /// The first row that may hold data.
    pub(crate) start: u32,
    /// Whether each column holds mostly numbers.
    pub(crate) numeric: Vec<bool>,
    /// Whether each row starts with a name that the header has no cell for, as R writes them.
    pub(crate) row_names: bool,
}

/// What a row holds in the columns of numbers.
#[derive(Clone, Copy)]
struct Contents {
    numbers: usize,
    words: usize,
}

impl Contents {
    fn of(row: &Row<'_>, numeric: &[bool], usual_width: Option<usize>) -> Self {
        // A header that is a cell short, for R's row names, stands one place to the left of its columns.
        let shift = usize::from(Some(row.cells.len() + 1) == usual_width && !row.has_number());
        let cells =
            || (0..row.cells.len()).filter(|&j| numeric[j] || numeric[j + shift]).map(|j| row.cell(j));
        Self {
            numbers: cells().filter(|c| c.is_number()).count(),
            words: cells().filter(|c| c.is_word()).count(),
        }
    }

    fn is_data(self) -> bool {
        self.numbers > 0 && self.words == 0
    }
}

impl Heading {
    /// From a `sample` of at least one row, which starts at the header if that is given by number.
    pub(crate) fn find(sample: &[Row<'_>], given: Option<Header>, separator: Option<Separator>) -> Self {
        let data: Vec<&Row<'_>> = sample.iter().filter(|row| looks_like_data(row)).collect();
        let usual = commonest(data.iter().map(|row| row.cells.len())).filter(|_| separator.is_some());
        let numeric = numeric_columns(sample);
        let contents: Vec<Contents> = sample.iter().map(|row| Contents::of(row, &numeric, usual)).collect();
        let place = match given {
            Some(Header::Absent) => None,
            Some(Header::Row(_)) => Some(0),
            Some(Header::Present) => choose(sample, &contents).or(Some(0)),
            None => choose(sample, &contents).filter(|&i| !is_title_above_numbers(&sample[i..], separator)),
        };
        let Some(place) = place else {
            let first = given.map_or_else(|| first_of_numbers(sample, &contents), |_| &sample[0]);
            let used = sample.iter().filter(|row| row.number >= first.number).map(Row::used).max();
            let width = usual.into_iter().chain(used).min().unwrap_or(1);
            let names = vec![String::new(); width];
            return Self {
                names,
                row: None,
                units: Vec::new(),
                start: first.number,
                numeric,
                row_names: false,
            };
        };

        let header = &sample[place];
        let candidates = (place + 1..sample.len() - 1).take(MOST_UNIT_ROWS);
        let units: Vec<u32> = candidates
            .take_while(|&i| is_units(&sample[i], contents[i], i > place + 1))
            .map(|i| sample[i].number)
            .collect();
        let below = &sample[place + 1 + units.len()..];

        let mut names = names_in(header, separator);
        let row_names = separator.is_some_and(|separator| has_row_names(names.len(), below, separator));
        if row_names {
            names.insert(0, String::new());
        }
        let start = units.last().unwrap_or(&header.number) + 1;
        Self { names, row: Some(header.number), units, start, numeric, row_names }
    }
}

/// Whether the first of `rows`, the likeliest header, cannot name the columns below it and reads as a title.
fn is_title_above_numbers(rows: &[Row<'_>], separator: Option<Separator>) -> bool {
    let (header, below) = (&rows[0], &rows[1..]);
    let data = || below.iter().filter(|row| looks_like_data(row));
    let Some(columns) = commonest(data().map(Row::used)) else { return false };
    let names = names_in(header, separator).len();
    let is_all_numbers =
        || data().filter(|row| row.used() == columns).all(|row| !row.filled().any(Cell::is_word));

    match separator {
        // A header that is one cell short has R's row names below it, or else a cell too many.
        Some(separator) if has_row_names(names, below, separator) && !header.has_number() => false,
        Some(Separator::Whitespace) => {
            names != columns && (names == 1 || names.abs_diff(columns) > 1 || header.has_number())
        }
        // Decimal commas with no quotation marks give up to twice as many cells as there are names.
        Some(_) if names < columns => {
            let has_points = data().any(|row| row.filled().any(|cell| cell.shown().contains('.')));
            2 * names < columns || header.has_number() || names == 1 && has_points
        }
        // A spreadsheet has no short rows, and may have notes beside a column that has a name.
        _ => {
            2 * header.used() < columns && is_all_numbers() || header.used() < columns && header.has_number()
        }
    }
}

/// The first row of data in a file with no header. Above it may be titles, and some of those have numbers.
fn first_of_numbers<'a, 'b>(sample: &'a [Row<'b>], contents: &[Contents]) -> &'a Row<'b> {
    let data = || (0..sample.len()).filter(|&i| looks_like_data(&sample[i]));
    let Some(columns) = commonest(data().map(|i| sample[i].used())) else { return &sample[0] };

    // A short row at the very top is data with its last values missing, unless it is far too short.
    let has_title = contents[0].words > 0 || !looks_like_data(&sample[0]);
    let is_title = |i: usize| {
        let used = sample[i].used();
        used != columns && contents[i].words > 0 || 2 * used <= columns && has_title
    };
    data().find(|&i| !is_title(i)).map_or(&sample[0], |i| &sample[i])
}

/// Which columns hold more numbers than words, from the first number in each.
fn numeric_columns(sample: &[Row<'_>]) -> Vec<bool> {
    let width = sample.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let rows: Vec<&Row<'_>> = sample.iter().filter(|row| looks_like_data(row) || !row.has_number()).collect();
    let is_numeric = |j: usize| {
        let cells = rows.iter().map(|row| row.cell(j)).skip_while(|cell| !cell.is_number());
        let numbers = cells.clone().filter(|cell| cell.is_number()).count();
        numbers > 0 && numbers >= cells.filter(|cell| cell.is_word()).count()
    };
    (0..width).map(is_numeric).collect()
}

/// The place of the header: the fullest row with words above the numbers.
fn choose(sample: &[Row<'_>], contents: &[Contents]) -> Option<usize> {
    let filled = |i: usize| sample[i].filled().count();
    let data_rows = contents.iter().filter(|contents| contents.is_data()).count();
    if data_rows == 0 {
        return (0..sample.len())
            .rev()
            .max_by_key(|&i| filled(i))
            .filter(|&i| sample[i].filled().any(Cell::is_word));
    }
    let (mut best, mut data_above): (Option<usize>, usize) = (None, 0);
    for (i, row) in sample.iter().enumerate() {
        // Details such as `Year,2024` look like data, but there are fewer of them.
        data_above += usize::from(contents[i].is_data());
        if data_above > 0 && 2 * data_above >= data_rows {
            break;
        }
        let is_title = data_above == 0 && row.filled().any(Cell::is_word);
        if contents[i].is_data() || contents[i].words == 0 && !is_title {
            continue;
        }
        let after_gap = i > 0 && sample[i - 1].number + sample[i - 1].breaks + 1 < row.number;
        let only_words = contents[i].numbers == 0;
        let is_better = match best {
            None => data_above == 0 || only_words && (after_gap || filled(i) > 1),
            Some(best) if !only_words => data_above == 0 && filled(i) > 2 * filled(best),
            Some(best) if is_caption(&sample[best]) && data_above == 0 && !has_units(row) => {
                filled(i) >= filled(best) || sample[best].cell(0).shown().starts_with('#') || after_gap
            }
            Some(best) if filled(i) == filled(best) => after_gap && row.cells != sample[best].cells,
            Some(best) if filled(i) < filled(best) => after_gap && data_above == 0 && contents[i].words > 0,
            Some(best) => !has_units(row) && (data_above == 0 || is_caption(&sample[best])),
        };
        best = if is_better { Some(i) } else { best };
    }
    let usual = commonest((0..sample.len()).filter(|&i| contents[i].is_data()).map(filled)).unwrap_or(1);
    // A phrase alone names no column if the rows are much wider, or if it is set apart or has a colon.
    let is_title = |i: usize| {
        let set_apart =
            sample.get(i + 1).is_some_and(|next| next.number > sample[i].number + sample[i].breaks + 1);
        let text = sample[i].cell(0).shown();
        filled(i) == 1 && text.contains(' ') && (usual > 2 || set_apart || text.contains(": "))
    };
    best.filter(|&i| contents[i].words > 0 && !is_title(i))
}

/// Whether a row reads as a title, a comment or names of groups, should a better header follow.
fn is_caption(row: &Row<'_>) -> bool {
    let cells: Vec<_> = row.filled().map(Cell::shown).collect();
    let repeats = cells.len() > 1 && cells.windows(2).any(|pair| pair[0] == pair[1]);
    let phrase = cells.len() == 1 && (cells[0].contains(' ') || row.cells.len() > 1);
    repeats || phrase || row.has_number() || cells[0].starts_with("# ") || cells[0].contains(':')
}

fn has_units(row: &Row<'_>) -> bool {
    row.filled().map(Cell::shown).any(|text| {
        text.starts_with(['(', '[']) && text.ends_with([')', ']']) || UNITS.contains(&&*text.to_lowercase())
    })
}

/// Whether a row under the header describes the columns. One word alone may be a mistyped value, unless it `follows`
/// another such row.
fn is_units(row: &Row<'_>, contents: Contents, follows: bool) -> bool {
    let may_be_value = |cell: Cell<'_>| {
        let text = cell.shown();
        text.starts_with(|c: char| c.is_ascii_digit() || c == '#') && !is_code(&text)
    };
    let lone_word = contents.words == 1 && row.filled().filter(|cell| cell.is_word()).count() == 1;
    let all_codes = row.filled().count() > 1 && row.filled().all(|cell| is_code(&cell.shown()));

    contents.numbers == 0
        && !row.filled().any(may_be_value)
        && (contents.words > 1
            || contents.words == 1
                && (follows || all_codes || has_units(row) && (lone_word || !row.has_number())))
}

/// Whether `text` is a unit or a code although it starts with a digit: `1/s`, `10^3/L`, or a column's width and type
/// as in the `14n` of the US Geological Survey.
fn is_code(text: &str) -> bool {
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit());
    let is_reciprocal = text.strip_prefix("1/").is_some_and(|unit| unit.starts_with(char::is_alphabetic));
    is_reciprocal || text.starts_with("10^") || rest.len() < text.len() && ["s", "d", "n"].contains(&rest)
}

/// The names in `header`, each on one line, without the `#` that NumPy puts before them.
fn names_in(header: &Row<'_>, separator: Option<Separator>) -> Vec<String> {
    let one_line = |cell: &Cell<'_>| cell.shown().split_whitespace().collect::<Vec<_>>().join(" ");
    let mut names: Vec<String> = header.cells.iter().map(one_line).collect();
    if names[0] == "#" && names.len() > 1 && separator == Some(Separator::Whitespace) {
        names.remove(0);
    } else if let Some(name) = names[0].strip_prefix("# ").filter(|name| !name.contains(' ')) {
        names[0] = name.to_owned();
    }
    names
}

/// Whether every row has one cell more than the header, and starts with a name of its own.
///
/// An unquoted decimal comma adds a cell too, so with commas the names must be quoted, as R's are.
fn has_row_names(names: usize, below: &[Row<'_>], separator: Separator) -> bool {
    let is_name = |(i, row): (usize, &Row<'_>)| {
        row.cells.len() == names + 1
            && (separator != Separator::COMMA || matches!(row.cell(0), Cell::Quoted(_)))
            && below[..i].iter().all(|earlier| earlier.cell(0) != row.cell(0))
    };
    below.iter().any(|row| row.used() > names) && below.iter().enumerate().all(is_name)
}
