//! Which measures are shown, and which dimensions run down, run across, or split the tables.

use study_engine::output::{Datum, JobKind, Layout, Outcome};

/// The dimension whose levels are the summary's columns.
pub(super) const MEASURE: &str = "measure";

/// The paper's layout suits up to so many methods and cells; beyond them each method has a row.
const METHODS_ACROSS: usize = 6;
const BLOCKS_DOWN: usize = 12;

pub(super) struct Arrangement {
    pub measures: Vec<String>,
    pub tables: Vec<String>,
    pub rows: Vec<String>,
    pub columns: Vec<String>,
}

impl Arrangement {
    pub fn new(outcome: &Outcome, layout: &Layout) -> Self {
        let summary = &outcome.summary;
        let has_figures =
            |name: &&String| (0..summary.rows()).any(|row| summary.get(row, name) != Datum::Empty);
        // A Monte Carlo error is printed beside its figure.
        let filled = || {
            outcome
                .measures
                .iter()
                .filter(|name| !name.ends_with("_mcse"))
                .filter(has_figures)
                .cloned()
                .collect::<Vec<_>>()
        };
        let mut measures = layout.measures.clone().unwrap_or_else(filled);
        if measures.is_empty() {
            measures.extend(outcome.measures.first().cloned());
        }
        let levels = |name: &str| {
            let mut texts: Vec<_> =
                summary.column(name).into_iter().flat_map(|column| column.texts()).collect();
            texts.sort_unstable();
            texts.dedup();
            texts
        };
        let own =
            ["estimand", "variable"].into_iter().filter(|name| levels(name).iter().any(Option::is_some));
        let varying = outcome.design.iter().filter(|column| column.varies).map(|column| column.name.as_str());
        let all: Vec<&str> = varying.chain(["method"]).chain(own).chain([MEASURE]).collect();

        let is_simulation = outcome.kind == JobKind::Simulation;
        let (methods, estimands) = (levels("method").len(), levels("estimand").len());
        let is_short = measures.len() == 1 || summary.rows() <= BLOCKS_DOWN * methods * estimands;
        let methods_across = is_simulation && is_short && (2..=METHODS_ACROSS).contains(&methods);
        let written = [&layout.tables, &layout.rows, &layout.columns];
        let is_free = |name: &&str| {
            all.contains(name) && !written.iter().copied().flatten().flatten().any(|n| n == name)
        };
        let first_free =
            |names: &[&str]| names.iter().copied().find(is_free).map(String::from).into_iter().collect();
        let split: &[&str] = if is_simulation { &["estimand"] } else { &[] };
        let across = if methods_across { ["method", MEASURE] } else { [MEASURE, "method"] };
        let mut tables: Vec<String> = layout.tables.clone().unwrap_or_else(|| first_free(split));
        let columns: Vec<String> = layout.columns.clone().unwrap_or_else(|| first_free(&across));
        let mut rows = layout.rows.clone().unwrap_or_default();

        let rest = all.iter().copied().filter(is_free).map(String::from);
        let rest: Vec<String> =
            rest.filter(|name| !tables.contains(name) && !columns.contains(name)).collect();
        for name in rest {
            // One measure names the table better than it fills a column.
            let names_table = name == MEASURE && measures.len() == 1 && !rows.is_empty();
            if names_table { &mut tables } else { &mut rows }.push(name);
        }
        Self { measures, tables, rows, columns }
    }
}
