//! `precision`: each cell runs until its Monte Carlo errors are small enough.

use std::{io, ops::Range};

use super::{
    Simulation, Store, schedule, store,
    tally::{MEASURES, Measure, Needs, Tally},
};
use crate::{
    Problems, Progress,
    analysis::Method,
    input::{Fields, Node},
};

/// The errors are checked only after a whole number of blocks, so where a cell stops depends on its records alone.
const BLOCK: u64 = 500;

/// The largest error allowed for some measures.
pub(super) struct Precision(Vec<(&'static Measure, f64)>);

/// How far the tables of a cell reach.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub used: u64,
    pub complete: bool,
    /// Whether the cap came before the precision.
    pub short_of_precision: bool,
}

/// A cell's measures over its first replications.
struct Watch {
    cell: usize,
    tallies: Vec<Vec<Tally>>,
    seen: u64,
}

/// The check after the one at `seen`: a tenth later, in whole blocks.
fn next_check(seen: u64, cap: u64) -> u64 {
    (seen + (seen / 10).max(1).next_multiple_of(BLOCK)).min(cap)
}

impl Watch {
    fn new(simulation: Simulation<'_>, cell: usize) -> Self {
        Self { cell, tallies: simulation.plan.cells[cell].iter().map(Tally::of).collect(), seen: 0 }
    }

    fn advance(&mut self, simulation: Simulation<'_>, store: &dyn Store, end: u64) -> io::Result<()> {
        for (series, tallies) in simulation.plan.cells[self.cell].iter().zip(&mut self.tallies) {
            store::read(store, series.key, self.seen..end, |_, records| {
                Tally::add_all(tallies, records);
                Ok(())
            })?;
        }
        self.seen = end;
        Ok(())
    }
}

impl Precision {
    /// `methods` is `None` if they could not be read.
    pub fn read(node: &Node, methods: Option<&[Method]>) -> Result<Self, Problems> {
        let names: Vec<&str> = MEASURES.iter().map(|measure| measure.name).collect();
        if node.table().is_ok_and(<[_]>::is_empty) || node.table().is_err() {
            let problem = node.place.problem("`precision` must name a measure and its Monte Carlo error");
            return Err(problem.help("write it as in `precision = { bias = 0.005 }`").into());
        }
        let mut fields = Fields::new(node, "`precision`", &names);
        let target = |measure: &'static Measure| {
            fields.read(measure.name, |node| match node.number()? {
                _ if methods.is_some_and(|all| !all.iter().any(|method| measure.needs.is_met_by(method))) => {
                    Err(node.place.problem(format!("no method has a `{}`", measure.name)))
                }
                error if error > 0.0 => Ok((measure, error)),
                error => Err(node.place.problem(format!("an error must be positive, but this is {error}"))),
            })
        };
        let targets = MEASURES.iter().filter_map(target).collect();
        fields.finish(Some(Self(targets)))
    }

    pub fn describe(&self) -> impl ExactSizeIterator<Item = String> {
        self.0.iter().map(|(measure, error)| format!("{error} for `{}`", measure.name))
    }

    fn is_met(&self, watch: &Watch) -> bool {
        let meets = |tally: &Tally, &(measure, most): &(&Measure, f64)| {
            (measure.of)(&tally.measures).is_none_or(|figure| {
                // A share of 0 or 1 has an estimated error of 0, which says only that it is below about 1/K.
                let is_share = matches!(measure.needs, Needs::Interval | Needs::Test) && figure.mcse == 0.0;
                (if is_share { 1.0 / tally.used as f64 } else { figure.mcse }) <= most
            })
        };
        watch.seen > 0
            && watch.tallies.iter().flatten().all(|tally| self.0.iter().all(|goal| meets(tally, goal)))
    }

    /// Takes all the cells from check to check together, so that the threads always have work.
    pub fn run(
        &self,
        simulation: Simulation<'_>,
        store: &dyn Store,
        ranges: impl Iterator<Item = (usize, Range<u64>)>,
        progress: &Progress,
    ) -> io::Result<()> {
        let ranges = ranges.filter(|(_, range)| !range.is_empty());
        let mut open: Vec<_> =
            ranges.map(|(cell, range)| (Watch::new(simulation, cell), range.end)).collect();
        while !open.is_empty() {
            let step = |(watch, cap): &(Watch, u64)| (watch.cell, watch.seen..next_check(watch.seen, *cap));
            schedule::fill(simulation, store, open.iter().map(step), progress)?;
            if progress.is_cancelled() {
                break;
            }
            for (watch, cap) in &mut open {
                watch.advance(simulation, store, next_check(watch.seen, *cap))?;
            }
            open.retain(|(watch, cap)| watch.seen < *cap && !self.is_met(watch));
        }
        Ok(())
    }

    /// Where `cell` stops, given that its first `held` replications are stored.
    pub fn extent(
        &self,
        simulation: Simulation<'_>,
        store: &dyn Store,
        cell: usize,
        held: u64,
    ) -> io::Result<Extent> {
        let (mut watch, cap) = (Watch::new(simulation, cell), simulation.plan.replications);
        while watch.seen < cap && !self.is_met(&watch) {
            match next_check(watch.seen, cap) {
                end if end <= held => watch.advance(simulation, store, end)?,
                _ => return Ok(Extent { used: held, complete: false, short_of_precision: false }),
            }
        }
        Ok(Extent { used: watch.seen, complete: true, short_of_precision: !self.is_met(&watch) })
    }
}
