//! Tables for a terminal.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use super::{ERRORS_NOTE, Entry, PARTIAL_NOTE, Table, Tables, printable};

/// What the terminal can show.
#[derive(Clone, Copy, Debug)]
pub struct TerminalStyle {
    /// A table with more characters in a line is printed in parts.
    pub width: usize,
    /// A table with more rows is cut short.
    pub rows: usize,
    /// Whether to use bold and dim text.
    pub colour: bool,
}

const GAP: &str = "   ";

impl TerminalStyle {
    fn paint(self, code: u8, text: &str) -> String {
        if self.colour && !text.is_empty() { format!("\x1b[{code}m{text}\x1b[0m") } else { text.to_owned() }
    }

    fn bold(self, text: &str) -> String {
        self.paint(1, text)
    }

    fn dim(self, text: &str) -> String {
        self.paint(2, text)
    }
}

fn spaces(width: usize, text: &str) -> String {
    " ".repeat(width.saturating_sub(text.width()))
}

/// A column's figures, lined up on their decimal marks.
struct Column {
    /// The widths of what comes before the mark, from the mark on, and of the error.
    parts: [usize; 3],
    width: usize,
    is_text: bool,
}

fn parts(entry: &Entry) -> [String; 3] {
    match entry {
        Entry::Number { value, error } => {
            let (whole, rest) = value.split_at(value.find(['.', ',', 'e']).unwrap_or(value.len()));
            [
                whole.to_owned(),
                rest.to_owned(),
                error.as_ref().map_or(String::new(), |error| format!(" ({error})")),
            ]
        }
        other => [String::new(), printable(&other.plain()), String::new()],
    }
}

impl Column {
    fn new(table: &Table, index: usize, rows: usize) -> Self {
        let widest = |widths: [usize; 3], entry| {
            let parts = parts(entry);
            std::array::from_fn(|i| widths[i].max(parts[i].width()))
        };
        let parts: [usize; 3] = table.rows[..rows].iter().map(|row| &row.entries[index]).fold([0; 3], widest);
        let header = table.columns[index].iter().map(|label| printable(&label.to_string()).width()).max();
        Self { parts, width: header.unwrap_or(0).max(parts.iter().sum()), is_text: table.is_text(index) }
    }

    fn write(&self, entry: &Entry, style: TerminalStyle) -> String {
        let [whole, rest, error] = parts(entry);
        let spare = " ".repeat(self.width - self.parts.iter().sum::<usize>());
        let (before, after) = if self.is_text { ("", spare.as_str()) } else { (spare.as_str(), "") };
        let value = format!("{}{whole}{rest}{}", spaces(self.parts[0], &whole), spaces(self.parts[1], &rest));
        format!("{before}{value}{}{}{after}", style.dim(&error), spaces(self.parts[2], &error))
    }
}

/// A table with the widths of its columns.
struct Sheet<'a> {
    table: &'a Table,
    rows: usize,
    stub: Vec<usize>,
    columns: Vec<Column>,
    style: TerminalStyle,
}

impl<'a> Sheet<'a> {
    fn new(table: &'a Table, style: TerminalStyle) -> Self {
        let rows = table.rows.len().min(style.rows);
        let stub_width = |depth: usize| {
            let labels = table.rows[..rows].iter().map(|row| &row.levels[depth]).chain([&table.stub[depth]]);
            labels.map(|label| printable(&label.to_string()).width()).max().unwrap_or(0)
        };
        let columns = (0..table.columns.len()).map(|index| Column::new(table, index, rows)).collect();
        Self { table, rows, stub: (0..table.stub.len()).map(stub_width).collect(), columns, style }
    }

    fn width(&self, columns: Range<usize>) -> usize {
        self.columns[columns].iter().map(|column| column.width + GAP.len()).sum::<usize>() - GAP.len()
    }

    fn line(&self, stub: impl Fn(usize) -> String, cells: impl Iterator<Item = String>) -> String {
        let stub = self.stub.iter().enumerate().map(|(depth, &width)| {
            let text = printable(&stub(depth));
            format!("{text}{}", spaces(width, &text))
        });
        stub.chain(cells).collect::<Vec<_>>().join(GAP).trim_end().to_owned()
    }

    fn write(&self, part: Range<usize>, lines: &mut Vec<String>) {
        let (table, header) = (self.table, self.table.header(part.clone()));
        for (depth, labels) in header.iter().enumerate() {
            let is_last = depth + 1 == header.len();
            let cells = labels.iter().map(|(label, span)| {
                let text = printable(&label.to_string());
                let spare = spaces(self.width(span.clone()), &text);
                let column = &self.columns[span.start];
                let centred = !is_last || column.parts[2] > 0;
                let (before, after) =
                    spare.split_at(if column.is_text { 0 } else { spare.len() >> u8::from(centred) });
                format!("{before}{}{after}", self.style.bold(&text))
            });
            lines.push(
                self.line(|at| if is_last { table.stub[at].to_string() } else { String::new() }, cells),
            );
        }
        let stub: usize = self.stub.iter().map(|width| width + GAP.len()).sum();
        lines.push(self.style.dim(&"─".repeat(stub + self.width(part.clone()))));
        for (index, row) in table.rows[..self.rows].iter().enumerate() {
            if table.begins_block(index) {
                lines.push(String::new());
            }
            let cells =
                part.clone().map(|column| self.columns[column].write(&row.entries[column], self.style));
            lines.push(self.line(
                |at| if at < row.repeated { String::new() } else { row.levels[at].to_string() },
                cells,
            ));
        }
        if self.rows < table.rows.len() {
            lines.push(format!("… and {} more rows, in summary.md", table.rows.len() - self.rows));
        }
        lines.push(String::new());
    }
}

impl Tables {
    /// The title and the tables. The warnings and notes are left to the caller, as they are messages.
    pub fn terminal(&self, style: TerminalStyle) -> String {
        let mut lines = Vec::new();
        for text in [self.title.as_str(), if self.partial { PARTIAL_NOTE } else { "" }] {
            if !text.is_empty() {
                lines.extend([style.bold(&printable(text)), String::new()]);
            }
        }
        for table in &self.tables {
            let heading = printable(&table.heading.to_string());
            if !heading.is_empty() {
                lines.push(style.bold(&heading));
            }
            let sheet = Sheet::new(table, style);
            let widths: Vec<usize> = sheet.columns.iter().map(|column| column.width + GAP.len()).collect();
            let stub: usize = sheet.stub.iter().map(|width| width + GAP.len()).sum();
            for part in Table::parts(&widths, style.width.saturating_sub(stub).saturating_add(GAP.len())) {
                sheet.write(part, &mut lines);
            }
        }
        if self.has_errors() {
            lines.extend([style.dim(ERRORS_NOTE), String::new()]);
        }
        lines.join("\n")
    }
}
