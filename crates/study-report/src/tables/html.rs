//! Tables in HTML, for the report and the app.

use std::fmt::Write;

use super::{ERRORS_NOTE, Entry, PARTIAL_NOTE, Table, Tables, printable};
use crate::text::escape_html;

fn text(label: &impl ToString) -> String {
    escape_html(&printable(&label.to_string()))
}

fn write_table(out: &mut String, table: &Table, rows: usize) {
    *out += "<div class=\"table\" tabindex=\"0\"><table>";
    if !table.heading.0.is_empty() {
        let _ = write!(out, "<caption>{}</caption>", text(&table.heading));
    }
    *out += "<thead>";
    let header = table.header(0..table.columns.len());
    let cells = |column| 1 + usize::from(table.has_errors(column));
    for (depth, labels) in header.iter().enumerate() {
        *out += "<tr>";
        for name in &table.stub {
            let _ = write!(
                out,
                "<th class=\"stub\">{}</th>",
                if depth + 1 == header.len() { text(name) } else { String::new() }
            );
        }
        for (label, span) in labels {
            let _ = write!(
                out,
                "<th scope=\"col\" colspan=\"{}\">{}</th>",
                span.clone().map(cells).sum::<usize>(),
                text(label)
            );
        }
        *out += "</tr>";
    }
    *out += "</thead><tbody>\n";
    let has_errors: Vec<bool> = (0..table.columns.len()).map(|column| table.has_errors(column)).collect();
    for (index, row) in table.rows.iter().enumerate().take(rows) {
        *out += if table.begins_block(index) { "<tr class=\"block\">" } else { "<tr>" };
        for (at, level) in row.levels.iter().enumerate() {
            let _ = write!(
                out,
                "<th scope=\"row\" class=\"stub\">{}</th>",
                if at < row.repeated { String::new() } else { text(level) }
            );
        }
        for (entry, &has_errors) in row.entries.iter().zip(&has_errors) {
            let error = match entry {
                Entry::Number { value, error } => {
                    let _ = write!(out, "<td>{}</td>", value.replace('-', "−"));
                    error.as_ref().map(|error| format!("({})", error.replace('-', "−")))
                }
                other => {
                    let _ = write!(out, "<td class=\"text\">{}</td>", text(&other.plain()));
                    None
                }
            };
            if has_errors {
                let _ = write!(out, "<td class=\"error\">{}</td>", error.unwrap_or_default());
            }
        }
        *out += "</tr>\n";
    }
    *out += "</tbody></table></div>\n";
}

impl Tables {
    /// The tables as a fragment of HTML, cut short after `rows` rows in all.
    pub fn html(&self, rows: usize) -> String {
        let mut out =
            if self.partial { format!("<p class=\"partial\">{PARTIAL_NOTE}</p>\n") } else { String::new() };
        let each = (rows / self.tables.len().max(1)).max(1);
        self.tables.iter().take(rows).for_each(|table| write_table(&mut out, table, each));
        if self.tables.len() > rows || self.tables.iter().any(|table| table.rows.len() > each) {
            out += "<p class=\"remark\">These are the first rows; summary.csv has them all.</p>\n";
        }
        if self.has_errors() {
            let _ = writeln!(out, "<p class=\"remark\">{ERRORS_NOTE}</p>");
        }
        out
    }
}
