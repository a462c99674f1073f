//! Maximum likelihood from a hint, for many small samples at once: the inner loop of a bootstrap.
//!
//! The whole step, with its linear algebra, is part of the graph, so it runs in lanes too. With few parameters
//! the first steps use third derivatives (Halley's method), which saves about one evaluation in four. A sample
//! that does not climb straight to a peak of the expected curvature is left to the general search.

use inference::{Estimator, Failure, Findings, Maximizer, Mle, Model, Parameter, Role};
use numerics::{
    Sample, Samples,
    math::{exp, ln},
    simd::LANES,
};

use super::{Shared, likelihood::Likelihood};
use crate::compiled::{
    graph::{Binary, Derivatives, Graph, ONE, Range, Term, Unary, ZERO},
    machine::{LaneMachine, Lanes, Outputs},
    source::UNDEFINED,
};

/// The error left in an estimate, in standard errors and relative to its distance from a bound, as in
/// [`inference::Maximizer`].
const TOLERANCE: f64 = 1e-8;
const ITERATIONS: usize = 10;
/// The longest step on a logarithmic or logit scale.
const LONGEST_STEP: f64 = 1.5;
/// The code grows as the cube of the number of parameters, and third derivatives pay only for a few.
const MOST_PARAMETERS: usize = 12;
const MOST_FOR_THIRD_ORDER: usize = 3;
/// A longer sample fills the vectors by itself.
const MOST_ROWS: usize = 2000;

/// The scale on which a parameter moves.
#[derive(Clone, Copy, PartialEq)]
enum Scale {
    Plain,
    Logarithmic,
    Logit,
}

impl Scale {
    fn of(parameter: &Parameter) -> Scale {
        match (parameter.lower, parameter.upper) {
            (0.0, f64::INFINITY) => Scale::Logarithmic,
            (0.0, 1.0) => Scale::Logit,
            _ => Scale::Plain,
        }
    }

    fn free(self, value: f64) -> f64 {
        match self {
            Scale::Plain => value,
            Scale::Logarithmic => ln(value),
            Scale::Logit => ln(value / (1.0 - value)),
        }
    }

    fn value(self, free: f64) -> f64 {
        match self {
            Scale::Plain => free,
            Scale::Logarithmic => exp(free),
            Scale::Logit => 1.0 / (1.0 + exp(-free)),
        }
    }
}

/// A = LDLᵀ for the negated Hessian A.
struct Factors<'g> {
    lower: Vec<Vec<Term<'g>>>,
    pivots: Vec<Term<'g>>,
}

impl<'g> Factors<'g> {
    fn new(k: usize, mut entry: impl FnMut(usize, usize) -> Term<'g>) -> Self {
        let mut factors = Factors { lower: Vec::new(), pivots: Vec::new() };
        for i in 0..k {
            let mut scaled: Vec<Term> = Vec::new();
            for j in 0..i {
                scaled.push(entry(j, i) - dot(&scaled, &factors.lower[j]));
            }
            let row: Vec<Term> =
                scaled.iter().zip(&factors.pivots).map(|(&x, pivot)| x * pivot.recip()).collect();
            factors.pivots.push(entry(i, i) - dot(&scaled, &row));
            factors.lower.push(row);
        }
        factors
    }

    fn solve(&self, right: &[Term<'g>]) -> Vec<Term<'g>> {
        let mut x: Vec<Term> = Vec::new();
        for (row, &right) in self.lower.iter().zip(right) {
            x.push(right - dot(row, &x));
        }
        for i in (0..x.len()).rev() {
            x[i] = x[i] * self.pivots[i].recip()
                - (i + 1..x.len()).map(|j| self.lower[j][i] * x[j]).sum::<Term>();
        }
        x
    }

    /// xᵀAx.
    fn squared_length(&self, x: &[Term<'g>]) -> Term<'g> {
        let turned = |i: usize| x[i] + (i + 1..x.len()).map(|j| self.lower[j][i] * x[j]).sum::<Term>();
        (0..x.len()).map(|i| turned(i) * turned(i) * self.pivots[i]).sum()
    }
}

fn dot<'g>(a: &[Term<'g>], b: &[Term<'g>]) -> Term<'g> {
    a.iter().zip(b).map(|(&a, &b)| a * b).sum()
}

/// Routine 0 takes Newton's step, and routine 1 Halley's. Each gives the log-likelihood, the length of
/// Newton's step in standard errors, its size for the test of convergence, the new point, the pivots, and
/// the number of weakly determined parameters.
pub(super) fn compile(shared: &Shared) -> Option<LaneMachine> {
    let k = shared.parameters.len();
    let graph = &Graph::of_likelihood(k);
    let scales: Vec<Scale> = shared.parameters.iter().map(Scale::of).collect();
    let (mut free, mut theta) = (Vec::new(), Vec::new());
    for (i, (scale, parameter)) in scales.iter().zip(&shared.parameters).enumerate() {
        let range =
            if *scale == Scale::Plain { Range::open(parameter.lower, parameter.upper) } else { Range::ALL };
        free.push(graph.parameter(i, range));
        theta.push(match scale {
            Scale::Plain => free[i],
            Scale::Logarithmic => free[i].exp(),
            Scale::Logit => free[i].unary(Unary::Logistic),
        });
    }
    let (value, sum, _) = shared.row_at(graph, theta, false).ok()?.likelihood();
    let layout = shared.layout();
    let is_smooth = !shared.moves_support.contains(&true) && !layout.roles.contains(&Role::Break);
    if !(1..=MOST_PARAMETERS).contains(&k) || value.has_call() || !is_smooth {
        return None;
    }

    let mut derivatives = Derivatives::by(&free);
    let gradient: Vec<Term> = (0..k).map(|i| derivatives.of(sum, &[i])).collect();
    let factors = Factors::new(k, |i, j| -derivatives.of(sum, &[i, j]));
    let newton = factors.solve(&gradient);
    let squared = dot(&gradient, &newton);

    let corrected = if k <= MOST_FOR_THIRD_ORDER {
        let mut bend = |i: usize, j: usize| {
            let third = (0..k).map(|m| derivatives.of(sum, &[i.min(m), m.clamp(i, j), j.max(m)]) * newton[m]);
            let along: Term = third.sum();
            -(derivatives.of(sum, &[i, j]) + along * 0.5)
        };
        let halley = Factors::new(k, &mut bend).solve(&gradient);
        let change: Vec<Term> =
            halley.iter().zip(&newton).map(|(&halley, &newton)| halley - newton).collect();
        let is_small = factors.squared_length(&change).less(squared * 0.5);
        halley.iter().zip(&newton).map(|(&halley, &newton)| is_small.select(halley, newton)).collect()
    } else {
        newton.clone()
    };

    let concave: Term = factors.pivots.iter().map(|&pivot| ZERO.less(pivot)).product();
    let decrement = squared.unary(Unary::Sqrt);

    // A weakly determined peak may have a rival, which only the general search looks for.
    let may_be_weak = |&i: &usize| k >= 3 && !layout.landscape.unimodal && layout.roles[i] == Role::General;
    let is_weak = |i: usize| {
        let axis: Vec<Term> = (0..k).map(|j| if j == i { ONE } else { ZERO }).collect();
        let conditional = -graph.count() / derivatives.of(sum, &[i, i]);
        let squared_unit = if scales[i] == Scale::Plain { conditional } else { ONE };
        (squared_unit * Maximizer::WEAKLY_DETERMINED * Maximizer::WEAKLY_DETERMINED)
            .less(factors.solve(&axis)[i])
    };
    let weak: Term = (0..k).filter(may_be_weak).map(is_weak).sum();

    let routines = [newton, corrected].map(|step| {
        let curved = step.iter().zip(&scales).filter(|(_, scale)| **scale != Scale::Plain);
        let longest = curved.fold(ZERO, |longest, (step, _)| longest.binary(Binary::Max, step.abs()));
        let length = (Term::from(LONGEST_STEP) / longest).binary(Binary::Min, ONE);
        let mut outputs =
            vec![concave.select(value, UNDEFINED), decrement, decrement.binary(Binary::Max, longest)];
        outputs.extend(free.iter().zip(&step).map(|(&free, &step)| free + length * step));
        outputs.extend(&factors.pivots);
        outputs.push(weak);
        Outputs::Scalars(outputs)
    });
    Some(LaneMachine::compile(k, &routines))
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Climbing,
    Converged,
    Abandoned,
}

/// The maximum likelihood estimator of a compiled model.
pub(super) struct Refit {
    general: Mle<Likelihood>,
    /// The code is compiled with the first hint. It is absent if the model does not suit it.
    machine: Option<LaneMachine>,
    /// The column of each input, or nothing if one is a formula.
    columns: Option<Vec<usize>>,
    scales: Vec<Scale>,
    /// The hint on the free scales; empty if there is none.
    start: Vec<f64>,
    point: Vec<Lanes>,
    /// The outputs of the first, the last but one and the last evaluation.
    outputs: [Vec<Lanes>; 3],
    /// Whether the last estimate came from the general search.
    has_searched: bool,
}

impl Refit {
    pub fn new(model: Likelihood) -> Self {
        Refit {
            columns: (0..model.inputs.names.len()).map(|input| model.inputs.column(input)).collect(),
            scales: model.parameters().iter().map(Scale::of).collect(),
            general: Mle::new(model),
            machine: None,
            start: Vec::new(),
            point: Vec::new(),
            outputs: Default::default(),
            has_searched: false,
        }
    }

    /// Climbs from the hint in each lane, and leaves the ends in `point`.
    fn climb(&mut self, samples: [Sample<'_>; LANES]) -> Option<[State; LANES]> {
        let (machine, columns, k) = (self.machine.as_mut()?, self.columns.as_ref()?, self.scales.len());
        let rows = |&column: &usize| (column < samples[0].columns()).then(|| samples[0].column(column).len());
        let n = rows(&columns[0]).filter(|n| (k..=MOST_ROWS).contains(n))?;
        if self.start.is_empty() || columns.iter().any(|column| rows(column) != Some(n)) {
            return None;
        }
        machine.load(n, |input| samples.map(|sample| sample.column(columns[input])));
        self.point.clear();
        self.point.extend(self.start.iter().map(|&start| [start; LANES]));
        let mut states = [State::Climbing; LANES];
        let [first, before, now] = &mut self.outputs;
        for iteration in 0..ITERATIONS {
            std::mem::swap(before, now);
            now.clear();
            now.extend(machine.run(usize::from(iteration < 2), &self.point));
            if iteration == 0 {
                first.clone_from(now);
            }
            for (lane, state) in states.iter_mut().enumerate().filter(|(_, state)| **state == State::Climbing)
            {
                self.point.iter_mut().zip(&now[3..]).for_each(|(point, new)| point[lane] = new[lane]);
                if !now[0][lane].is_finite() {
                    *state = State::Abandoned;
                } else if iteration > 0 {
                    *state = judge([first, before, now], lane, k);
                }
            }
            if !states.contains(&State::Climbing) {
                break;
            }
        }
        Some(states)
    }

    /// Writes a lane's estimates if it has converged inside the bounds, and otherwise searches afresh.
    fn finish(
        &mut self,
        state: Option<State>,
        lane: usize,
        sample: Sample<'_>,
        out: &mut [f64],
    ) -> Result<(), Failure> {
        self.has_searched = false;
        if state == Some(State::Converged) && out.len() == self.scales.len() {
            let values = self.scales.iter().zip(&self.point).map(|(scale, point)| scale.value(point[lane]));
            out.iter_mut().zip(values).for_each(|(out, value)| *out = value);
            if self.general.model().parameters().iter().zip(&*out).all(|(p, &x)| p.lower < x && x < p.upper) {
                return Ok(());
            }
        }
        self.has_searched = true;
        self.general.estimate(sample, out)
    }
}

/// A small step proves nothing, since steps are also small far along a ridge. There each one changes the
/// curvature by a large factor, and is not much shorter than the one before.
fn judge([first, before, now]: [&[Lanes]; 3], lane: usize, k: usize) -> State {
    let (value, decrement, size) = (now[0][lane], now[1][lane], now[2][lane]);
    if value < before[0][lane] - 1e-10 * (1.0 + value.abs()) {
        return State::Abandoned;
    }
    if size > 1e-3 {
        return State::Climbing;
    }
    let pivots = 3 + k..3 + 2 * k;
    let change =
        pivots.clone().fold(0.0, |most: f64, i| most.max((now[i][lane] / before[i][lane] - 1.0).abs()));
    let ratio = decrement / before[1][lane].max(f64::MIN_POSITIVE);
    // With quadratic convergence, this is the error that the step just taken leaves.
    let error = size * ratio.min(1.0) * ratio.min(1.0).max(change);
    if change < 0.25 && error < TOLERANCE && (ratio < 0.05 || change < 1e-3) {
        let is_as_expected =
            pivots.into_iter().all(|i| (1e-3..1e3).contains(&(now[i][lane] / first[i][lane])));
        let is_weak = now[3 + 2 * k][lane] != 0.0;
        return if is_as_expected && !is_weak { State::Converged } else { State::Abandoned };
    }
    State::Climbing
}

impl Estimator for Refit {
    fn outputs(&self) -> usize {
        self.scales.len()
    }

    fn estimate(&mut self, sample: Sample<'_>, out: &mut [f64]) -> Result<(), Failure> {
        let states = self.climb([sample; LANES]);
        self.finish(states.map(|states| states[0]), 0, sample, out)
    }

    fn estimate_batch(&mut self, samples: &Samples, out: &mut [f64], status: &mut [Result<(), Failure>]) {
        let (k, count) = (self.outputs(), samples.count().min(status.len()));
        for first in (0..count).step_by(LANES) {
            let states = self.climb(std::array::from_fn(|lane| samples.get((first + lane).min(count - 1))));
            for (lane, i) in (first..count).take(LANES).enumerate() {
                status[i] = self.finish(
                    states.map(|states| states[lane]),
                    lane,
                    samples.get(i),
                    &mut out[i * k..][..k],
                );
            }
        }
    }

    fn findings(&self) -> Option<&Findings> {
        self.general.findings().filter(|_| self.has_searched)
    }

    fn start_near(&mut self, hint: Option<&[f64]>) {
        self.general.start_near(hint);
        self.start.clear();
        if let Some(hint) = hint.and_then(|hint| hint.get(..self.scales.len())) {
            self.start.extend(self.scales.iter().zip(hint).map(|(scale, &value)| scale.free(value)));
            if self.machine.is_none() && self.columns.is_some() {
                let shared = &self.general.model().shared;
                self.machine = shared.refit.get_or_init(|| compile(shared)).clone();
            }
        }
    }
}
