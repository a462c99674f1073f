//! Tables in LaTeX, with booktabs.

use std::{fmt::Write, ops::Range};

use study_engine::output::{ACCENTS, Label, Piece, SYMBOLS};

use super::{ERRORS_NOTE, Entry, PARTIAL_NOTE, Table, Tables, footnotes, printable};

/// Makes the file a document of its own unless it is read inside one, where `\@nodocument` is `\relax`.
const OPENING: &str = r"% Compile this file as it is, or \input it in a paper that loads booktabs.
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\studybegin{}\def\studyend{}
\else
  \def\studybegin{\documentclass{article}\usepackage[margin=2cm]{geometry}\usepackage{booktabs,graphicx}\begin{document}}
  \def\studyend{\end{document}}
\fi
\studybegin
% A table that is wider than the text is set in smaller type, and then scaled down if graphicx is loaded.
\providecommand\studyfit[1]{\sbox0{#1}%
  \ifdim\wd0>\linewidth\sbox0{\footnotesize\tabcolsep=4pt #1}\fi
  \ifdim\wd0>\linewidth\sbox0{\scriptsize\tabcolsep=3pt #1}\fi
  \ifdim\wd0>\linewidth\ifdefined\resizebox\sbox0{\resizebox{\linewidth}{!}{\usebox0}}%
    \else\sbox0{\let\scriptsize\tiny\tiny\tabcolsep=2pt #1}\fi\fi
  \leavevmode\usebox0}
";

/// What fits on a page, in small type: rows, and characters in a row.
const PAGE_ROWS: usize = 42;
const PAGE_CHARACTERS: usize = 100;

/// Each table has the warnings under it, so that they go wherever it is pasted, unless they are longer than this.
const FOOTNOTE_CHARACTERS: usize = 1200;

/// LaTeX holds back only so many floats.
const FLOATS_AT_ONCE: usize = 12;

/// Latin letters that the default font encoding lacks.
const UNSET_LETTERS: &str = "ÐðÞþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲųſ";

fn symbol(c: char) -> Option<String> {
    SYMBOLS.iter().find(|&&(_, symbol)| symbol == c && !c.is_ascii()).map(|(name, _)| format!("\\{name}"))
}

/// `text` as LaTeX that prints it. A character that pdflatex cannot set is written as its code.
fn escape(text: &str) -> String {
    let text = printable(text);
    let (mut escaped, mut characters) = (String::new(), text.chars().peekable());
    while let Some(c) = characters.next() {
        let letter = symbol(c).or(c.is_ascii_alphabetic().then(|| c.to_string()));
        let accent = ACCENTS.iter().find(|(_, mark)| characters.peek() == Some(mark));
        if let Some((letter, (accent, _))) = letter.zip(accent) {
            characters.next();
            let _ = write!(escaped, "$\\{accent}{{{letter}}}$");
            continue;
        }
        escaped += &match c {
            '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
            '\\' => "$\\backslash$".to_owned(),
            '~' => "$\\sim$".to_owned(),
            '^' => "\\^{}".to_owned(),
            '<' | '>' | '|' => format!("${c}$"),
            '−' => "$-$".to_owned(),
            // After `\\` these would be read as its options, and a pair of hyphens as a dash.
            '[' | ']' | '*' | '`' => format!("{{{c}}}"),
            '-' if characters.peek() == Some(&'-') => "-{}".to_owned(),
            '"' => "''".to_owned(),
            ' '..='~' | '–' | '—' | '‘' | '’' | '“' | '”' | '…' | '°' | 'ª' | 'º' | '¹' | '²' | '³' | 'µ' => {
                c.to_string()
            }
            'À'..='ſ' if c.is_alphabetic() && !UNSET_LETTERS.contains(c) => c.to_string(),
            _ => symbol(c)
                .map_or_else(|| format!("{{[}}U+{:04X}{{]}}", c as u32), |symbol| format!("${symbol}$")),
        };
    }
    escaped
}

/// A message, with what it has between backticks in typewriter type.
fn prose(text: &str) -> String {
    let piece = |(index, piece)| {
        if index % 2 == 1 { format!("\\texttt{{{}}}", escape(piece)) } else { escape(piece) }
    };
    text.split('`').enumerate().map(piece).collect()
}

fn write_footnotes(out: &mut String, notes: &[String]) {
    for note in notes {
        let _ = writeln!(out, "\\par\\smallskip{{\\footnotesize\\raggedright\\noindent {note}\\par}}");
    }
}

fn label(label: &Label) -> String {
    let piece = |piece: &Piece| match piece {
        Piece::Text(text) => escape(text),
        Piece::Math { latex, .. } => format!("${latex}$"),
    };
    label.0.iter().map(piece).collect()
}

fn number(text: &str) -> String {
    let text = text.replace(',', "{,}").replace("inf", "\\infty");
    match text.split_once('e') {
        Some((digits, power)) => format!("${digits}\\times10^{{{power}}}$"),
        None => format!("${text}$"),
    }
}

/// For each column of a table, what its entries are. It is found once, as a table may have thousands of pages.
struct Kinds {
    has_errors: Vec<bool>,
    is_text: Vec<bool>,
}

impl Kinds {
    fn of(table: &Table) -> Self {
        let each =
            |test: fn(&Table, usize) -> bool| (0..table.columns.len()).map(|c| test(table, c)).collect();
        Self { has_errors: each(Table::has_errors), is_text: each(Table::is_text) }
    }
}

fn write_tabular(out: &mut String, table: &Table, kinds: &Kinds, rows: Range<usize>, part: Range<usize>) {
    let Kinds { has_errors, is_text } = kinds;
    let cells =
        |columns: Range<usize>| columns.map(|column| 1 + usize::from(has_errors[column])).sum::<usize>();
    let align = |column: usize| match (has_errors[column], is_text[column]) {
        (true, _) => "r@{\\,}l",
        (_, true) => "l",
        _ => "r",
    };
    let alignment: String = part.clone().map(align).collect();
    let _ = writeln!(
        out,
        "\\studyfit{{%\n\\begin{{tabular}}{{{}{alignment}}}\n\\toprule",
        "l".repeat(table.stub.len())
    );
    let header = table.header(part.clone());
    for (depth, labels) in header.iter().enumerate() {
        let is_last = depth + 1 == header.len();
        let stub = table.stub.iter().map(|name| if is_last { label(name) } else { String::new() });
        let over = |(name, span): &(&Label, Range<usize>)| {
            format!("\\multicolumn{{{}}}{{c}}{{{}}}", cells(span.clone()), label(name))
        };
        let _ = writeln!(out, "{} \\\\", stub.chain(labels.iter().map(over)).collect::<Vec<_>>().join(" & "));
        for (_, span) in labels.iter().filter(|_| !is_last) {
            let before = table.stub.len() + cells(part.start..span.start);
            let _ = writeln!(out, "\\cmidrule(lr){{{}-{}}}", before + 1, before + cells(span.clone()));
        }
    }
    *out += "\\midrule\n";
    for index in rows.clone() {
        let (row, is_first) = (&table.rows[index], index == rows.start);
        if table.begins_block(index) && !is_first {
            *out += "\\addlinespace\n";
        }
        let level =
            |at: usize| if at < row.repeated && !is_first { String::new() } else { label(&row.levels[at]) };
        let mut line: Vec<String> = (0..row.levels.len()).map(level).collect();
        for column in part.clone() {
            let (value, error) = match &row.entries[column] {
                Entry::Number { value, error } => (number(value), error.as_ref()),
                other => (escape(&other.plain()), None),
            };
            line.push(value);
            line.extend(
                has_errors[column]
                    .then(|| error.map_or(String::new(), |e| format!("{{\\scriptsize({})}}", number(e)))),
            );
        }
        let _ = writeln!(out, "{} \\\\", line.join(" & "));
    }
    *out += "\\bottomrule\n\\end{tabular}}\n";
}

/// The rows of each page, ending with a block where that leaves the page at least half full.
fn pages(table: &Table) -> Vec<Range<usize>> {
    let (mut pages, mut start) = (Vec::new(), 0);
    while start < table.rows.len() {
        let full = table.rows.len().min(start + PAGE_ROWS);
        let at_block = (start + PAGE_ROWS / 2..=full)
            .rev()
            .find(|&end| end == table.rows.len() || table.begins_block(end));
        pages.push(start..at_block.unwrap_or(full));
        start = at_block.unwrap_or(full);
    }
    pages
}

fn column_parts(table: &Table) -> Vec<Range<usize>> {
    let widest = |texts: &mut dyn Iterator<Item = String>| {
        2 + texts.map(|text| text.chars().count()).max().unwrap_or(0)
    };
    let stub =
        (0..table.stub.len()).map(|at| widest(&mut table.rows.iter().map(|row| row.levels[at].to_string())));
    let width = |column: usize| {
        let header = table.columns[column].last().map(Label::to_string);
        widest(&mut table.rows.iter().map(|row| row.entries[column].plain()).chain(header))
    };
    Table::parts(
        &(0..table.columns.len()).map(width).collect::<Vec<_>>(),
        PAGE_CHARACTERS.saturating_sub(stub.sum()),
    )
}

impl Tables {
    /// The contents of `summary.tex`.
    pub fn latex(&self) -> String {
        let (mut out, mut floats, has_errors) = (OPENING.to_owned(), 0, self.has_errors());
        let warnings: Vec<String> =
            self.warnings.iter().map(|warning| format!("Warning: {}", prose(warning))).collect();
        let fit_under_tables = warnings.iter().map(String::len).sum::<usize>() <= FOOTNOTE_CHARACTERS;

        for table in &self.tables {
            let named = [escape(self.title.trim_end_matches('.')), label(&table.heading)];
            let named =
                named.into_iter().filter(|part| !part.trim().is_empty()).collect::<Vec<_>>().join(": ");
            let named = if named.is_empty() { self.subject.to_owned() } else { named };
            let (parts, kinds) = (column_parts(table), Kinds::of(table));
            let pieces = pages(table)
                .into_iter()
                .flat_map(|rows| parts.iter().map(move |part| (rows.clone(), part.clone())));
            for (index, (rows, part)) in pieces.enumerate() {
                let sentences = [
                    Some(format!("{named}{}.", if index > 0 { " (continued)" } else { "" })),
                    self.partial.then(|| PARTIAL_NOTE.to_owned()),
                    has_errors.then(|| ERRORS_NOTE.to_owned()),
                ];
                let caption = sentences.into_iter().flatten().collect::<Vec<_>>().join(" ");
                let _ = writeln!(
                    out,
                    "\n\\begin{{table}}[htbp]\n\\centering\\small\n\\caption{{{caption}}}\n\\smallskip"
                );
                write_tabular(&mut out, table, &kinds, rows.clone(), part);

                let mut notes = Vec::from_iter(
                    footnotes::on_failures(&table.rows[rows], self.decimal_comma).map(|note| label(&note)),
                );
                if fit_under_tables {
                    notes.extend(warnings.iter().cloned());
                } else {
                    notes.push("See the warnings after the tables.".to_owned());
                }
                write_footnotes(&mut out, &notes);
                floats += 1;
                out += if floats % FLOATS_AT_ONCE == 0 {
                    "\\end{table}\n\\clearpage\n"
                } else {
                    "\\end{table}\n"
                };
            }
        }
        if !fit_under_tables {
            out += "\n\\clearpage\n";
            write_footnotes(&mut out, &warnings);
        }
        out + "\n\\studyend\n"
    }
}
