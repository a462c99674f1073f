//! Which likelihoods can be compared, and the ranking of those that can.

use std::collections::HashMap;

use formula::ModelFormula;
use numerics::Sample;
use xxhash_rust::xxh3::Xxh3;

use super::fit::Goodness;
use crate::{
    Problem,
    input::Place,
    output::{Datum, Frame, Kind, Ranking, list},
    scenario::{Dataset, ModelSpec},
};

const MEASURES: [&str; 5] = ["aic", "aic_difference", "bic", "log_likelihood", "ks_distance"];

/// With more sets of data than this, a model that has no rival gets no table.
const MOST_TABLES: usize = 8;

/// What one method's likelihood is the likelihood of. Two compare only if they are of the same.
#[derive(Clone)]
pub(super) struct Observed {
    /// The method, and its cell if there are several.
    subject: String,
    place: Place,
    /// Of the rows, their responses, which are censored, and whether they have probabilities or densities.
    fingerprint: u128,
    /// The same in words: "`time` (20 rows, 3 censored)".
    words: String,
}

/// A model at its maximum.
pub(super) struct Entrant {
    pub observed: Observed,
    /// The same text for the same model within a cell.
    pub model: String,
    pub cell: usize,
    pub goodness: Goodness,
}

impl Observed {
    /// `sample` is the dataset as the model sees it, with any transformed response as a column.
    pub fn new(
        subject: String,
        spec: &ModelSpec,
        model: &ModelFormula,
        dataset: &Dataset,
        sample: Sample<'_>,
    ) -> Option<Self> {
        let responses = sample.column(model.response_column()?);
        let mut hash = Xxh3::with_seed(model.is_discrete().into());
        for (row, response) in dataset.row_numbers().iter().zip(responses) {
            hash.update(&row.to_le_bytes());
            hash.update(&response.to_le_bytes());
        }
        dataset.censored.iter().for_each(|row| hash.update(&row.to_le_bytes()));

        let mut facts = vec![format!("{} rows", responses.len())];
        if !dataset.censored.is_empty() {
            facts.push(format!("{} censored", dataset.censored.len()));
        }
        if model.is_discrete() {
            facts.push("as counts".to_owned());
        }

        let words = format!("`{}` ({})", spec.response.label(), facts.join(", "));
        Some(Self { subject, place: spec.response.place.clone(), fingerprint: hash.digest128(), words })
    }
}

/// The `items` of each set of data, in order of appearance.
fn by_data<'a, T>(items: &[&'a T], observed: impl Fn(&T) -> &Observed) -> Vec<Vec<&'a T>> {
    let mut sets: Vec<Vec<&T>> = Vec::new();
    let mut places = HashMap::new();
    for &item in items {
        let place = *places.entry(observed(item).fingerprint).or_insert(sets.len());
        if place == sets.len() {
            sets.push(Vec::new());
        }
        sets[place].push(item);
    }
    sets
}

/// The warning, if not `all` the likelihoods are of the same data.
pub(super) fn mismatch(all: &[&Observed]) -> Option<Problem> {
    let sets = by_data(all, |observed| observed);
    let second = sets.get(1)?[0];

    let describe = |set: &Vec<&Observed>| {
        format!("{} for {}", set[0].words, list(set.iter().map(|observed| &observed.subject), 4))
    };
    let described: Vec<String> = sets.iter().take(4).map(describe).collect();
    Some(second.place.problem(format!(
        "The models are not all of the same response and rows: {}{}. Likelihoods and AICs compare only within each \
         set, so they are shown apart.",
        described.join("; "),
        if sets.len() > described.len() { "; and more" } else { "" }
    )))
}

/// A table for each set of data. One model alone needs none, unless the summary's table leaves out its AIC.
pub(super) fn rank(entrants: &[&Entrant], are_apart: bool) -> Vec<Ranking> {
    let mut sets = by_data(entrants, |entrant| &entrant.observed);
    sets.iter_mut().for_each(keep_one_of_each_model);
    if !are_apart || sets.len() > MOST_TABLES {
        sets.retain(|set| set.len() > 1);
    }

    let table = |set: Vec<&Entrant>| Ranking {
        heading: match are_apart {
            true => format!("Ranked by AIC, among the models of {}", set[0].observed.words.replace('`', "")),
            false => "Ranked by AIC, best first".to_owned(),
        },
        models: best_first(set),
    };
    sets.into_iter().map(table).collect()
}

/// Methods that differ only in their intervals or corrections, and cells that differ only in those, have one fit.
fn keep_one_of_each_model(set: &mut Vec<&Entrant>) {
    let mut in_cells = std::collections::HashSet::new();
    let mut with_aics = std::collections::HashSet::new();
    set.retain(|&Entrant { model, cell, goodness, .. }| {
        in_cells.insert((model, *cell)) && with_aics.insert((model, goodness.aic.map(f64::to_bits)))
    });
}

fn best_first(mut set: Vec<&Entrant>) -> Frame {
    let aic = |entrant: &Entrant| entrant.goodness.aic.unwrap_or(f64::INFINITY);
    set.sort_by(|a, b| aic(a).total_cmp(&aic(b)));

    let mut frame =
        Frame::new([("method", Kind::Text)].into_iter().chain(MEASURES.map(|name| (name, Kind::Float))));
    for entrant in &set {
        let Goodness { log_likelihood, bic, ks_distance, .. } = entrant.goodness;
        let name = entrant.observed.subject.replace('`', "");
        let figures =
            [Some(aic(entrant)), Some(aic(entrant) - aic(set[0])), bic, log_likelihood, ks_distance];
        frame.push([name.as_str().into()].into_iter().chain(figures.map(Datum::from)));
    }
    frame
}
