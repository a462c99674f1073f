//! Tables in Markdown.

use std::fmt::Write;

use super::{ERRORS_NOTE, PARTIAL_NOTE, Table, Tables, printable};

/// `text` with nothing that Markdown or HTML would act on.
fn escape(text: &str) -> String {
    let characters: Vec<char> = printable(text).chars().collect();
    let mut escaped = String::new();
    for (i, &c) in characters.iter().enumerate() {
        let is_word =
            |at: Option<usize>| at.and_then(|at| characters.get(at)).is_some_and(|c| c.is_alphanumeric());
        match c {
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '&' => escaped += "&amp;",
            '_' if is_word(i.checked_sub(1)) && is_word(Some(i + 1)) => escaped.push(c),
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '#' | '~' | '$' | '^' => escaped.extend(['\\', c]),
            _ => escaped.push(c),
        }
    }
    escaped
}

fn write_table(out: &mut String, table: &Table) {
    let mut line = |cells: Vec<String>| *out += &format!("| {} |\n", cells.join(" | "));
    let header = |levels: &Vec<_>| levels.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ");
    let headers = table.stub.iter().map(ToString::to_string).chain(table.columns.iter().map(header));
    line(headers.map(|text| escape(&text)).collect());
    let is_text =
        table.stub.iter().map(|_| true).chain((0..table.columns.len()).map(|column| table.is_text(column)));
    line(is_text.map(|is_text| if is_text { ":--" } else { "--:" }.to_owned()).collect());
    for row in &table.rows {
        let level = |at: usize| if at < row.repeated { String::new() } else { row.levels[at].to_string() };
        let cells = (0..row.levels.len()).map(level).chain(row.entries.iter().map(|entry| entry.plain()));
        line(cells.map(|text| escape(&text)).collect());
    }
    out.push('\n');
}

impl Tables {
    /// The contents of `summary.md`.
    pub fn markdown(&self) -> String {
        let mut out = String::new();
        if !self.title.is_empty() {
            let _ = writeln!(out, "# {}\n", escape(&self.title));
        }
        if self.partial {
            let _ = writeln!(out, "**{PARTIAL_NOTE}**\n");
        }
        for table in &self.tables {
            let heading = escape(&table.heading.to_string());
            if !heading.is_empty() {
                let _ = writeln!(out, "## {heading}\n");
            }
            write_table(&mut out, table);
        }
        if self.has_errors() {
            let _ = writeln!(out, "{ERRORS_NOTE}\n");
        }
        for (kind, messages) in [("Warning", &self.warnings), ("Note", &self.notes)] {
            for message in messages {
                let _ = writeln!(out, "**{kind}.** {}\n", escape(&message.replace('`', "")));
            }
        }
        out.pop();
        out
    }
}
