//! Turns the long summary into tables.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use study_engine::output::{Datum, Frame, Label, Layout, Outcome, Piece};

use super::{
    Entry, Row, Table,
    arrange::{Arrangement, MEASURE},
    footnotes::Failures,
    numbers,
};

/// What the measures are called in print, where their columns' names will not do.
const TITLES: &[(&str, &str)] = &[
    ("mean_estimate", "mean"),
    ("relative_bias_pct", "rel. bias %"),
    ("empirical_se", "SE"),
    ("se", "SE"),
    ("sd", "SD"),
    ("mse", "MSE"),
    ("rmse", "RMSE"),
    ("model_se", "model SE"),
    ("estimated_bias", "est. bias"),
    ("p_value", "p-value"),
    ("log_likelihood", "log-lik."),
    ("aic", "AIC"),
    ("aic_difference", "ΔAIC"),
    ("bic", "BIC"),
    ("ks_distance", "KS"),
    ("acceptance_rate", "accepted"),
    ("rhat", "R-hat"),
    ("ess_bulk", "bulk ESS"),
    ("ess_tail", "tail ESS"),
];

/// A column of the summary, or the measures, as levels in order of appearance.
struct Dimension<'a> {
    name: &'a str,
    levels: Vec<Datum>,
    /// The level of each row of the summary; empty for the measures.
    of_row: Vec<usize>,
}

/// A level of each of several dimensions.
type Position = Vec<usize>;

impl<'a> Dimension<'a> {
    fn new(name: &'a str, summary: &Frame, measures: &[String]) -> Self {
        let Some(column) = summary.column(name).filter(|_| name != MEASURE) else {
            return Self {
                name,
                levels: measures.iter().map(|m| m.as_str().into()).collect(),
                of_row: Vec::new(),
            };
        };
        let (mut levels, mut seen) = (Vec::new(), HashMap::new());
        let level = |row| {
            let datum = column.get(row);
            *seen.entry(datum.to_string()).or_insert_with(|| {
                levels.push(datum);
                levels.len() - 1
            })
        };
        let of_row = (0..summary.rows()).map(level).collect();
        Self { name, levels, of_row }
    }

    fn is_design(&self) -> bool {
        ![MEASURE, "method", "estimand", "variable"].contains(&self.name)
    }
}

struct Pivot<'a> {
    outcome: &'a Outcome,
    layout: &'a Layout,
    /// The estimand of the table being made, if it has only one.
    estimand: Option<String>,
}

impl Pivot<'_> {
    fn chosen(&self, name: &str) -> Option<Label> {
        self.layout.label(name, self.estimand.as_deref()).cloned()
    }

    fn name(&self, dimension: &Dimension<'_>) -> Label {
        let name = dimension.name.trim_start_matches("design.");
        self.chosen(name)
            .unwrap_or_else(|| if dimension.name == MEASURE { Label::default() } else { Label::name(name) })
    }

    fn level(&self, dimension: &Dimension<'_>, level: usize) -> Label {
        let text = match &dimension.levels[level] {
            Datum::Text(text) => text,
            other => return Label::text(numbers::marked(other.to_string(), self.layout)),
        };
        self.chosen(text).unwrap_or_else(|| {
            match (dimension.name, TITLES.iter().find(|(name, _)| name == text)) {
                (MEASURE, Some((_, title))) => Label::text(*title),
                (MEASURE, None) => Label::text(text.replace('_', " ")),
                ("estimand" | "variable", _) => Label::name(text),
                _ => Label::text(text),
            }
        })
    }

    /// A level where its dimension's name is not in sight: `n = 30`.
    fn named_level(&self, dimension: &Dimension<'_>, level: usize) -> Label {
        let name = dimension.is_design().then(|| [self.name(dimension), Label::text(" = ")]);
        Label(
            name.into_iter()
                .flatten()
                .chain([self.level(dimension, level)])
                .flat_map(|label| label.0)
                .collect(),
        )
    }

    /// The levels that a row of the summary has of `dimensions`: `n = 30, mle`.
    fn place<'d>(&self, dimensions: impl Iterator<Item = &'d Dimension<'d>>, row: usize) -> Label {
        let levels =
            dimensions.filter_map(|dimension| Some(self.named_level(dimension, *dimension.of_row.get(row)?)));
        let parts: Vec<Vec<Piece>> =
            levels.filter(|level| !level.to_string().is_empty()).map(|level| level.0).collect();
        Label(parts.join(&Piece::Text(", ".to_owned())))
    }

    /// The true value of the table's estimand, if it is the same throughout.
    fn truth(&self, rows: impl Iterator<Item = usize>) -> Option<String> {
        let mut truths = rows.map(|row| self.outcome.summary.get(row, "truth").number());
        let truth = truths.next()??;
        truths.all(|other| other == Some(truth)).then(|| numbers::marked(numbers::short(truth), self.layout))
    }

    fn heading(&self, dimensions: &[Dimension<'_>], position: &Position, truth: Option<String>) -> Label {
        let mut parts: Vec<Vec<Piece>> = Vec::new();
        for (dimension, &level) in
            dimensions.iter().zip(position).filter(|(d, l)| d.levels[**l] != Datum::Empty)
        {
            let mut pieces = self.named_level(dimension, level).0;
            let truth = truth.as_ref().filter(|_| dimension.name == "estimand");
            pieces.extend(truth.map(|truth| Piece::Text(format!(" = {truth}"))));
            parts.push(pieces);
        }
        Label(parts.join(&Piece::Text(", ".to_owned())))
    }
}

/// The entries of one table, by row and column, and the rows of the summary that they come from.
#[derive(Default)]
struct Grid {
    entries: BTreeMap<Position, BTreeMap<Position, Entry>>,
    sources: BTreeMap<Position, BTreeSet<usize>>,
}

pub(super) fn tables(outcome: &Outcome, layout: &Layout) -> Vec<Table> {
    let (summary, arrangement) = (&outcome.summary, Arrangement::new(outcome, layout));
    let [split, down, across] = [&arrangement.tables, &arrangement.rows, &arrangement.columns].map(|names| {
        names.iter().map(|name| Dimension::new(name, summary, &arrangement.measures)).collect::<Vec<_>>()
    });
    let mut grids: BTreeMap<Position, Grid> = BTreeMap::new();
    for row in 0..summary.rows() {
        let entries: Vec<Entry> =
            arrangement.measures.iter().map(|name| numbers::entry(outcome, row, name, layout)).collect();
        // A row with no figure at all still shows, so that a method that always failed does not vanish.
        let is_blank = entries.iter().all(|entry| matches!(entry, Entry::Empty));
        let shown =
            |(measure, entry): &(usize, Entry)| !matches!(entry, Entry::Empty) || is_blank && *measure == 0;
        for (measure, entry) in entries.into_iter().enumerate().filter(shown) {
            let [table, line, column] = [&split, &down, &across].map(|dimensions| {
                dimensions.iter().map(|d| d.of_row.get(row).copied().unwrap_or(measure)).collect()
            });
            let grid = grids.entry(table).or_default();
            grid.sources.entry(Position::clone(&line)).or_default().insert(row);
            grid.entries.entry(line).or_default().insert(column, entry);
        }
    }
    let table = |(position, Grid { entries, sources }): (Position, Grid)| {
        let mut estimands = sources.values().flatten().map(|&row| summary.get(row, "estimand").to_string());
        let estimand = estimands.next().filter(|first| estimands.all(|other| other == *first));
        let pivot = Pivot { outcome, layout, estimand };
        let columns: BTreeSet<Position> = entries.values().flat_map(|line| line.keys().cloned()).collect();
        let header = |column: &Position| match across.is_empty() {
            true => vec![Label::default()],
            false => across
                .iter()
                .zip(column)
                .map(|(dimension, &level)| pivot.named_level(dimension, level))
                .collect(),
        };
        let failures =
            |&row: &usize| Failures::of(summary, row, || pivot.place(down.iter().chain(&across), row));
        let mut above = Position::new();
        let row = |(line, mut entries): (Position, BTreeMap<Position, Entry>)| Row {
            levels: down.iter().zip(&line).map(|(dimension, &level)| pivot.level(dimension, level)).collect(),
            failures: sources[&line].iter().filter_map(failures).collect(),
            entries: columns.iter().map(|column| entries.remove(column).unwrap_or(Entry::Empty)).collect(),
            repeated: std::mem::replace(&mut above, line)
                .iter()
                .zip(&above)
                .take_while(|(a, b)| a == b)
                .count(),
        };
        Table {
            heading: pivot.heading(&split, &position, pivot.truth(sources.values().flatten().copied())),
            stub: down.iter().map(|dimension| pivot.name(dimension)).collect(),
            rows: entries.into_iter().map(row).collect(),
            columns: columns.iter().map(header).collect(),
        }
    };
    grids.into_iter().map(table).collect()
}
