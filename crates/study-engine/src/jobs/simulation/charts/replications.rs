//! The estimates and the intervals themselves.

use std::io;

use rayon::prelude::*;

use super::title;
use crate::{
    Record, Simulation, Store,
    jobs::simulation::precision::Extent,
    output::{
        Axis, Chart, Layer, Mark, Panel,
        curves::{Sorted, spread},
    },
};

/// The charts rest on the first so many replications, of the first so many methods.
const REPLICATIONS: u64 = 4000;
const METHODS: usize = 8;

/// A zip plot draws so many intervals, evenly spread over their ranks.
const INTERVALS: usize = 200;
const ZIP_PANELS: usize = 6;

/// One estimand in one cell.
struct Group<'a> {
    estimand: &'a str,
    cell: String,
    truth: Option<f64>,
    /// Each method's name, nominal coverage and usable records.
    methods: Vec<(&'a str, f64, Vec<Record>)>,
}

fn group<'a>(
    simulation: Simulation<'a>,
    store: &dyn Store,
    cell: usize,
    used: u64,
    estimand: &'a str,
) -> io::Result<Group<'a>> {
    let mut group =
        Group { estimand, cell: simulation.scenario.design().label(cell), truth: None, methods: Vec::new() };
    for (method, series) in simulation.plan.methods.iter().zip(&simulation.plan.cells[cell]).take(METHODS) {
        let Some(output) = series.estimands.iter().position(|name| name == estimand) else { continue };
        let mut records = Vec::new();
        store.get(series.key, 0..used.min(REPLICATIONS), &mut records)?;
        let own = records.into_iter().skip(output).step_by(series.estimands.len());
        group.methods.push((
            &method.name,
            series.tails.coverage(),
            own.filter(|record| record.failure.is_none()).collect(),
        ));
        group.truth = series.truths[output];
    }
    Ok(group)
}

/// Of the first and the last cell.
pub(super) fn charts(
    simulation: Simulation<'_>,
    store: &dyn Store,
    extents: &[Extent],
) -> io::Result<[Chart; 2]> {
    let estimands = simulation.charted_estimands();
    let places =
        spread(extents.len(), 2).flat_map(|cell| estimands.iter().map(move |&estimand| (cell, estimand)));
    let places = places.filter(|(_, estimand)| !estimand.is_empty());
    let groups = places.map(|(cell, estimand)| group(simulation, store, cell, extents[cell].used, estimand));
    let groups = groups.collect::<io::Result<Vec<_>>>()?;
    let estimates = Chart {
        name: "estimates".to_owned(),
        title: "The estimates around the truth".to_owned(),
        caption: format!(
            "Kernel densities of up to {REPLICATIONS} replications. The dashed line is the true value."
        ),
        panels: groups.par_iter().filter_map(densities).collect(),
    };
    let zip = Chart {
        name: "zip".to_owned(),
        title: "Zip plots of coverage".to_owned(),
        caption: "Intervals ranked by how far the truth (the vertical line) is from being left out. With the right \
                  coverage, those that miss it begin at the horizontal line."
            .to_owned(),
        panels: groups.iter().flat_map(|group| group.methods.iter().filter_map(|m| zip(group, m))).take(ZIP_PANELS).collect()
    };
    Ok([estimates, zip])
}

fn densities(group: &Group<'_>) -> Option<Panel> {
    let sorted = |(name, _, records): &(&'_ str, f64, Vec<Record>)| {
        Some(((*name).to_owned(), Sorted::new(records.iter().map(|r| r.estimate))?))
    };
    let mut methods: Vec<(String, Sorted)> = group.methods.iter().filter_map(sorted).collect();
    // Methods that differ only in their intervals have one curve, under all their names.
    methods.dedup_by(|(name, later), (names, earlier)| {
        let same = later.values() == earlier.values();
        names.extend(same.then(|| format!(", {name}")));
        same
    });
    let ends = methods.iter().flat_map(|(_, estimates)| estimates.bulk()).chain(group.truth);
    let range = [ends.clone().reduce(f64::min)?, ends.reduce(f64::max)?];
    let curves =
        methods.iter().filter_map(|(name, estimates)| Some(Layer::new(name, estimates.density(range)?)));
    let mut layers = Some(curves.collect::<Vec<_>>()).filter(|layers| !layers.is_empty())?;
    layers.extend(group.truth.map(|truth| Layer::new("", Mark::Vertical(truth))));
    Some(Panel { title: group.cell.clone(), x: group.estimand.into(), y: "density".into(), layers })
}

fn zip(group: &Group<'_>, (method, coverage, records): &(&str, f64, Vec<Record>)) -> Option<Panel> {
    let truth = group.truth?;
    // The truth's place between the limits: 0 in the middle and 1 on either; with one limit, its distance past it.
    let remoteness = |r: &Record| match (r.lower.is_finite(), r.upper.is_finite()) {
        (true, true) => (2.0 * truth - r.lower - r.upper).abs() / (r.upper - r.lower).max(f64::MIN_POSITIVE),
        _ => 1.0 + (r.lower - truth).max(truth - r.upper),
    };
    let mut ranked: Vec<&Record> = records.iter().filter(|record| !record.lower.is_nan()).collect();
    ranked.sort_by(|a, b| remoteness(a).total_cmp(&remoteness(b)));
    let [low, high] = Sorted::new(ranked.iter().flat_map(|record| [record.lower, record.upper]))?.bulk();
    let (mut covers, mut misses) = (Vec::new(), Vec::new());
    for rank in spread(ranked.len(), INTERVALS) {
        let (Record { lower, upper, .. }, centile) =
            (*ranked[rank], 100.0 * (rank as f64 + 0.5) / ranked.len() as f64);
        if (lower..=upper).contains(&truth) { &mut covers } else { &mut misses }
            .push([lower, centile, upper, centile]);
    }
    let layers = vec![
        Layer::new("covers", Mark::Segments(covers)),
        Layer::new("misses", Mark::Segments(misses)),
        Layer::new("", Mark::Vertical(truth)),
        Layer::new("", Mark::Horizontal(100.0 * coverage)),
    ];
    let x = Axis { range: Some([low.min(truth), high.max(truth)]), ..group.estimand.into() };
    Some(Panel {
        title: title([method, &group.cell]),
        x,
        y: Axis { range: Some([0.0, 101.0]), .."centile".into() },
        layers,
    })
}
