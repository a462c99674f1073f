//! The summary as tables, laid out once and written in each format.

mod arrange;
mod footnotes;
mod html;
mod hypotheses;
mod latex;
mod markdown;
mod numbers;
mod pivot;
mod terminal;

use std::ops::Range;

use study_engine::output::{JobKind, Label, Layout, Outcome, Ranking};

pub use self::terminal::TerminalStyle;
use crate::text::printable;

/// The printed tables of a run.
#[derive(Clone, Debug)]
pub struct Tables {
    title: String,
    /// What a caption says where there is no title.
    subject: &'static str,
    partial: bool,
    decimal_comma: bool,
    warnings: Vec<String>,
    notes: Vec<String>,
    tables: Vec<Table>,
}

#[derive(Clone, Debug)]
struct Table {
    /// What sets it apart from the other tables; may be empty.
    heading: Label,
    /// The names of the dimensions that run down.
    stub: Vec<Label>,
    /// For each column, its level of each dimension that runs across.
    columns: Vec<Vec<Label>>,
    rows: Vec<Row>,
}

#[derive(Clone, Debug)]
struct Row {
    /// Its level of each dimension that runs down.
    levels: Vec<Label>,
    /// How many of the first levels are those of the row above.
    repeated: usize,
    entries: Vec<Entry>,
    failures: Vec<footnotes::Failures>,
}

/// One cell of a table. Numbers have been rounded, and have their decimal mark.
#[derive(Clone, Debug)]
enum Entry {
    Empty,
    Text(String),
    Number { value: String, error: Option<String> },
}

const ERRORS_NOTE: &str = "Monte Carlo standard errors are in brackets.";
pub(crate) const PARTIAL_NOTE: &str = "PARTIAL RESULTS: the run has not finished.";

impl Tables {
    /// Lays out the summary of `outcome`.
    pub fn new(title: &str, outcome: &Outcome, layout: &Layout) -> Self {
        let apart = hypotheses::set_apart(outcome, layout);
        let mut tables = pivot::tables(apart.as_ref().unwrap_or(outcome), layout);
        tables.extend(outcome.rankings.iter().flat_map(|ranking| ranking_tables(ranking, layout)));

        Self {
            title: title.to_owned(),
            subject: match outcome.kind {
                JobKind::Simulation => "Results of the simulation",
                JobKind::RealData => "Estimates from the data",
                _ => "Results",
            },
            partial: outcome.partial,
            decimal_comma: layout.decimal_comma,
            warnings: outcome.warnings.clone(),
            notes: outcome.notes.clone(),
            tables,
        }
    }

    fn has_errors(&self) -> bool {
        self.tables.iter().any(|table| (0..table.columns.len()).any(|column| table.has_errors(column)))
    }
}

/// A ranking has the labels and the digits of `layout`, but an arrangement of its own.
fn ranking_tables(ranking: &Ranking, layout: &Layout) -> Vec<Table> {
    let mut outcome = Outcome::new(JobKind::RealData, ranking.models.clone());
    outcome.measures = ranking.models.columns()[1..].iter().map(|column| column.name().to_owned()).collect();

    let mut layout = layout.clone();
    for choice in [&mut layout.measures, &mut layout.tables, &mut layout.rows, &mut layout.columns] {
        *choice = None;
    }

    let headed = |table| Table { heading: Label::text(&ranking.heading), ..table };
    pivot::tables(&outcome, &layout).into_iter().map(headed).collect()
}

impl Entry {
    /// As in `0.552 (0.022)`.
    fn plain(&self) -> String {
        match self {
            Entry::Empty => String::new(),
            Entry::Text(value) | Entry::Number { value, error: None } => value.clone(),
            Entry::Number { value, error: Some(error) } => format!("{value} ({error})"),
        }
    }
}

impl Table {
    fn has_errors(&self, column: usize) -> bool {
        self.rows.iter().any(|row| matches!(row.entries[column], Entry::Number { error: Some(_), .. }))
    }

    fn is_text(&self, column: usize) -> bool {
        self.rows.iter().any(|row| matches!(row.entries[column], Entry::Text(_)))
    }

    /// Whether row `index` begins a block of several rows.
    fn begins_block(&self, index: usize) -> bool {
        let inner = self.stub.len().saturating_sub(1);
        let continues =
            |index: usize| self.rows.get(index).is_some_and(|row| inner > 0 && row.repeated >= inner);
        index > 0 && !continues(index) && (continues(index + 1) || continues(index - 1))
    }

    /// The lines of the header over `columns`: each label with the run of columns under it.
    fn header(&self, columns: Range<usize>) -> Vec<Vec<(&Label, Range<usize>)>> {
        let line = |depth: usize| {
            let mut start = columns.start;
            let runs = self.columns[columns.clone()].chunk_by(|a, b| a[..=depth] == b[..=depth]);
            let span = |run: &[Vec<Label>]| {
                start += run.len();
                start - run.len()..start
            };
            runs.map(span).map(|span| (&self.columns[span.start][depth], span)).collect()
        };
        (0..self.columns.first().map_or(0, Vec::len)).map(line).collect()
    }

    /// Runs of columns of about equal length, none of whose `widths` add up to more than `room`.
    fn parts(widths: &[usize], room: usize) -> Vec<Range<usize>> {
        let cut = |most_columns: usize| {
            let mut parts: Vec<Range<usize>> = Vec::new();
            for column in 0..widths.len() {
                match parts.last_mut() {
                    Some(part)
                        if part.len() < most_columns
                            && widths[part.start..=column].iter().sum::<usize>() <= room =>
                    {
                        part.end += 1;
                    }
                    _ => parts.push(column..column + 1),
                }
            }
            parts
        };
        let greedy = cut(usize::MAX);
        let even = cut(widths.len().div_ceil(greedy.len().max(1)));
        if even.len() == greedy.len() { even } else { greedy }
    }
}
