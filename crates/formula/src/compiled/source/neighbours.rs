//! The tails of a user's density at many points, as a censored likelihood needs them.
//!
//! Rows with the same arguments are sorted from the outermost point inwards. The first has an integral of its own.
//! Each of the others adds the integral between it and its neighbour, unless one panel is too coarse for that gap,
//! and then it begins a new *chain*. At the end of a chain the two tails must sum to 1, or a peak has been missed.

use std::{array::from_fn, cmp::Ordering};

use numerics::math::{exp, ln, ln_1p};

use super::{
    Side,
    integrals::{Effort, Integrals, Spent},
    panels::{AtNodes, CLENSHAW_CURTIS, Estimate, NODES, SUM},
    table::Table,
};

/// The bounds on a gap's error, as a share of the tail and of a derivative. Where the density is smooth, the true
/// error is thousands of times smaller.
const TOLERANCES: [f64; 2] = [1e-9, 1e-7];
/// The panels that rows with the same arguments may take in all. It is enough for several jumps in the density.
const BUDGET: usize = 1200;

#[derive(Clone)]
pub(super) struct Neighbours {
    integrals: Integrals,
    side: Side,
    /// The rows that are wanted, by their arguments and then from the outside in.
    order: Vec<usize>,
    /// The distinct points of the rows that share their arguments, each as the first row that has it.
    points: Vec<usize>,
    /// For each gap between those, the logarithm of a unit, and the integrals in that unit.
    shifts: Vec<f64>,
    gaps: Vec<Estimate>,
    /// ln P and each ∂ᵏP/P at the last point.
    last: Vec<f64>,
}

/// A tail could not be computed, so neither can a sum of them.
struct Unknown;

impl Neighbours {
    pub fn new(integrals: Integrals, side: Side) -> Self {
        let (order, points, shifts, gaps, last) = Default::default();
        Neighbours { integrals, side, order, points, shifts, gaps, last }
    }

    /// Writes ln P and each ∂ᵏP/P for every row that has no NaN.
    pub fn run(&mut self, operands: &Table, outputs: &mut Table) {
        let mut order = std::mem::take(&mut self.order);
        order.clear();
        order.extend(operands.known_rows());
        let depth = |row: usize| operands.row(row)[0] * self.side.direction();
        let arguments = |row: usize| &operands.row(row)[1..];
        order.sort_unstable_by(|&a, &b| {
            let by_arguments = arguments(a).partial_cmp(arguments(b)).unwrap_or(Ordering::Equal);
            by_arguments.then(depth(a).total_cmp(&depth(b)))
        });

        let mut groups = order.chunk_by(|&a, &b| arguments(a) == arguments(b));
        if groups.try_for_each(|group| self.share(group, operands, outputs)).is_err() {
            outputs.fill(f64::NAN);
        }
        self.order = order;
    }

    /// The tails of sorted rows that have the same arguments.
    fn share(&mut self, rows: &[usize], operands: &Table, outputs: &mut Table) -> Result<(), Unknown> {
        let ties = rows.chunk_by(|&a, &b| operands.row(a)[0] == operands.row(b)[0]);
        self.points.clear();
        self.points.extend(ties.clone().map(|tie| tie[0]));
        self.integrate_gaps(operands, outputs.width());

        self.integrals.spent = Spent::default();
        let mut start = 0;
        while start < self.points.len() {
            let end = self.chain(start, operands, outputs)?;
            let row = self.points[end - 1];
            if self.integrals.misses_mass(self.side, operands.row(row), outputs.row(row)[0], Effort::Bounded)
            {
                (start..end).try_for_each(|point| self.search(self.points[point], operands, outputs))?;
            }
            start = end;
        }

        for tie in ties.filter(|tie| tie.len() > 1) {
            outputs.row(tie[0]).clone_into(&mut self.last);
            tie[1..].iter().for_each(|&row| outputs.row_mut(row).copy_from_slice(&self.last));
        }
        Ok(())
    }

    /// Fills `shifts` and `gaps`, in one run of the machine.
    fn integrate_gaps(&mut self, operands: &Table, width: usize) {
        let Neighbours { integrals, points, shifts, gaps, .. } = self;
        let count = points.len() - 1;
        shifts.resize(count, 0.0);
        gaps.resize(count * width, Estimate::default());
        if count == 0 {
            return;
        }

        let is_discrete = integrals.is_discrete();
        let rule = if is_discrete { &*SUM } else { &*CLENSHAW_CURTIS };
        let ends = |gap: usize| {
            let [a, b] = [gap, gap + 1].map(|point| operands.row(points[point])[0]);
            (a.min(b), a.max(b))
        };
        let nodes = |gap: usize| -> AtNodes {
            let (from, to) = ends(gap);
            rule.nodes
                .map(|node| if is_discrete { from + 1.0 + node } else { from + (to - from) * node }.min(to))
        };

        integrals.density(operands.row(points[0]), count, nodes, &mut |block| {
            for (panel, ln_density) in block.output(0).chunks(NODES).enumerate() {
                let gap = block.start / NODES + panel;
                let (from, to) = ends(gap);
                let highest = ln_density.iter().fold(f64::MIN, |highest, &value| highest.max(value));
                let is_spare = |node: usize| is_discrete && node as f64 >= to - from;
                let ln_factor = from_fn(|node| if is_spare(node) { f64::NEG_INFINITY } else { -highest });
                rule.apply(block, panel, &ln_factor, &mut gaps[gap * width..][..width]);

                shifts[gap] = match is_discrete {
                    true if to - from > NODES as f64 => f64::NAN,
                    true => highest,
                    false => highest + ln(to - from),
                };
            }
        });
    }

    /// Computes the point `start` by itself and those after it by their gaps, and returns the first that is left.
    fn chain(&mut self, start: usize, operands: &Table, outputs: &mut Table) -> Result<usize, Unknown> {
        let width = outputs.width();
        self.alone(self.points[start], operands, outputs, Effort::Bounded)?;

        for point in start + 1..self.points.len() {
            outputs.row(self.points[point - 1]).clone_into(&mut self.last);
            let row = self.points[point];
            let gap = &self.gaps[(point - 1) * width..][..width];
            match extend(
                &self.last,
                self.shifts[point - 1],
                gap,
                self.integrals.floors(),
                outputs.row_mut(row),
            ) {
                [false, _] => return Ok(point),
                [true, true] => {}
                // The value must not depend on whether derivatives are wanted, so it stays.
                [true, false] => {
                    _ = self.tail(operands.row(row), Effort::Bounded, &mut outputs.row_mut(row)[1..])
                }
            }
        }
        Ok(self.points.len())
    }

    /// Returns ln P, and writes its derivatives, which are unknown once the budget has been spent.
    fn tail(&mut self, operands: &[f64], effort: Effort, out: &mut [f64]) -> f64 {
        out.fill(f64::NAN);
        let wanted = if self.integrals.spent.in_all > 2 * BUDGET { 0 } else { out.len() };
        self.integrals.bounded_tail(self.side, operands, effort, &mut out[..wanted])
    }

    fn alone(
        &mut self,
        row: usize,
        operands: &Table,
        outputs: &mut Table,
        effort: Effort,
    ) -> Result<(), Unknown> {
        let out = outputs.row_mut(row);
        out[0] = self.tail(operands.row(row), effort, &mut out[1..]);
        if out[0].is_nan() || self.integrals.spent.on_values > BUDGET { Err(Unknown) } else { Ok(()) }
    }

    /// Computes a row again with the finest rule, to find a narrow peak far from its point.
    fn search(&mut self, row: usize, operands: &Table, outputs: &mut Table) -> Result<(), Unknown> {
        self.alone(row, operands, outputs, Effort::Finest)?;
        match self.integrals.misses_mass(self.side, operands.row(row), outputs.row(row)[0], Effort::Finest) {
            true => Err(Unknown),
            false => Ok(()),
        }
    }
}

/// Writes the tail that is `last` and a `gap` in units of exp(`shift`). Says whether its value is accurate, and
/// whether its derivatives are.
fn extend(last: &[f64], shift: f64, gap: &[Estimate], floors: &[f64], out: &mut [f64]) -> [bool; 2] {
    let ln_gap = shift + ln(gap[0].value);
    let (larger, smaller) = if last[0] > ln_gap { (last[0], ln_gap) } else { (ln_gap, last[0]) };
    let ratio = exp(smaller - larger);
    out[0] = (larger + ln_1p(ratio)).min(0.0);

    // The shares of the new tail that are the old one, and one unit of the gap.
    let kept = if last[0] > ln_gap { 1.0 } else { ratio } / (1.0 + ratio);
    let unit = exp(shift - larger) / (1.0 + ratio);
    let mut are_accurate = true;
    for k in 1..out.len() {
        out[k] = kept * last[k] + unit * gap[k].value;
        let size = kept * last[k].abs() + unit * gap[k].size;
        are_accurate &= unit * gap[k].error <= TOLERANCES[1] * size + floors[k] || last[k].is_nan();
    }
    [unit * gap[0].error <= TOLERANCES[0], are_accurate]
}
