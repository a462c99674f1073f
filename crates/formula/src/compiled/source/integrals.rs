//! Tails and moments that have no formula, as integrals or sums of the density and of its exact derivatives.
//!
//! Each integral runs from the point to an end of the support. A finite stretch is mapped to (0, 1) before the
//! integrand is differentiated, so an end that moves with the arguments needs no term of its own. Where there are
//! several modes, the integral is cut at each, since a rule's nodes crowd towards its ends.

use std::{f64::consts::FRAC_PI_4, sync::LazyLock};

use numerics::{
    lane,
    math::{exp, exp_m1, ln, ln_1p},
    quadrature::Quadrature,
    simd::vectorized,
    vector,
};

use super::{
    IMPOSSIBLE, Orders, Side, Source,
    panels::{AtNodes, CLENSHAW_CURTIS, Estimate, NEGLIGIBLE, NODES, Panels},
};
use crate::compiled::{
    graph::{Derivatives, Graph, ONE, Op, Range, Term, Unary},
    machine::{BLOCK, Block, Machine, Outputs},
};

/// The routine that gives the slope and the curvature of the log density, and the two ends.
const SHAPE: usize = 4;
/// The routine that gives ln f and each ∂ᵏf/f at a column of points.
const DENSITY: usize = 5;
/// A tail is taken from the other one, at the cost of three digits at most, unless that is larger than this.
const NEARLY_ALL: f64 = 0.999;
/// The error of a double-exponential rule is about the square of the last change.
const STEADY: f64 = 1e-7;
/// Beyond so many terms, the rest of a sum is taken as an integral.
const TERMS: usize = 1 << 14;
/// A sum goes further for a mode that is no more than so many terms ahead.
const FURTHEST_MODE: f64 = (1 << 22) as f64;
/// The bounds on the error of a sum of panels, for the value and for a derivative.
const PANEL_TOLERANCES: [f64; 2] = [1e-10, 1e-8];
/// An integral that needs more panels than this is unknown. A kink adds about 25, and a jump 50.
const MOST_PANELS: usize = 240;
const FIRST_PANELS: usize = 16;
/// Two tails whose sum is further than this from 1 have missed some of the distribution.
const MISSED: f64 = 1e-5;

/// How hard an integral is tried.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effort {
    /// What a double-exponential rule leaves goes to the general quadrature, which may take milliseconds.
    Patient,
    /// For a search, which tries absurd arguments: it goes to a limited number of panels.
    Bounded,
    /// Likewise, but the rule takes its smallest step even if it seems steady before.
    Finest,
}

/// Counts of panels. A limit on those for values gives the same value with derivatives as without.
#[derive(Clone, Copy, Default)]
pub(super) struct Spent {
    pub on_values: usize,
    pub in_all: usize,
}

/// The nodes that one halving of the step adds, and the logarithms of their weights for a step of 1.
type Level = (Vec<f64>, Vec<f64>);

/// The range of t in Takahasi and Mori's rules for (0, ∞) and for (0, 1).
const REACHES: [(i32, i32); 2] = [(-4, 6), (-6, 3)];

/// Those rules, with steps from 1/4 to 1/128.
static RULES: LazyLock<[Vec<Level>; 2]> = LazyLock::new(|| {
    [false, true].map(|finite| {
        let (from, to) = REACHES[usize::from(finite)];
        let level = |density: i32| {
            let indices = (from * density..=to * density).filter(move |index| density == 4 || index % 2 != 0);
            indices.map(|index| node(finite, f64::from(index) / f64::from(density))).unzip()
        };
        [4, 8, 16, 32, 64, 128].map(level).into()
    })
});

/// The place in (0, 1) or (0, ∞) that t stands for, and the logarithm of its slope.
#[inline(always)]
fn node(finite: bool, t: f64) -> (f64, f64) {
    // s = (π/2) sinh t, and the place is eˢ or else the logistic function of 2s.
    let growth = lane::exp(t);
    let s = FRAC_PI_4 * (growth - 1.0 / growth);
    let slope = FRAC_PI_4 * (growth + 1.0 / growth);
    let power = lane::exp(if finite { -2.0 * s } else { s });

    let place = if finite { 1.0 / (1.0 + power) } else { power };
    (place, lane::ln(slope * place * if finite { 2.0 * power * place } else { 1.0 }))
}

/// The places of a panel's nodes, and the logarithms of their slopes by the share of the panel.
fn nodes_of(finite: bool, [from, to]: [f64; 2]) -> (AtNodes, AtNodes) {
    let mut places = CLENSHAW_CURTIS.nodes;
    let mut ln_slopes = [ln(to - from); NODES];
    vectorized(
        #[inline(always)]
        || {
            for (place, ln_slope) in places.iter_mut().zip(&mut ln_slopes) {
                let found = node(finite, from + (to - from) * *place);
                *place = found.0;
                *ln_slope += found.1;
            }
        },
    );
    (places, ln_slopes)
}

#[derive(Clone)]
pub(super) struct Integrals {
    /// For each side, the logarithm of the integrand g alone, and then with each ∂ᵏg/g.
    machine: Machine,
    finite: [bool; 2],
    discrete: bool,
    power: u8,
    /// The sums of g and of each ∂ᵏg, in units of exp(`shift`); then of their sizes; then as they last were.
    sums: Vec<f64>,
    sizes: Vec<f64>,
    before: Vec<f64>,
    shift: f64,
    panels: Panels,
    /// The panels that have been used since the caller last reset this.
    pub spent: Spent,
    /// The arguments by which each sum is differentiated, and the error that rounding may leave in its ratio to g.
    orders: Vec<Vec<usize>>,
    floors: Vec<f64>,
    source: Source,
    /// The latest arguments, and the modes that they give.
    modes: (Option<Vec<f64>>, Vec<f64>),
    /// The modes on the side that is being integrated, as ascending values of its variable.
    cuts: Vec<f64>,
}

impl Integrals {
    /// For the integrals of |t − x|^`power` f(t), and their derivatives by the arguments.
    pub fn new(
        source: &Source,
        constants: &[Option<f64>],
        power: u8,
        wanted: &[Orders],
        in_likelihood: bool,
    ) -> Self {
        // Only a likelihood sums its tails, or asks for their derivatives.
        let graph =
            if in_likelihood || !wanted.is_empty() { Graph::of_likelihood(0) } else { Graph::default() };
        let x = graph.parameter(0, Range::ALL);
        let variables: Vec<_> = (1..=constants.len()).map(|i| graph.parameter(i, Range::ALL)).collect();
        let arguments: Vec<_> =
            constants.iter().zip(&variables).map(|(c, &v)| c.map_or(v, Term::from)).collect();
        let (discrete, v) = (source.is_discrete(), graph.column(0, Range::ALL));
        let ends = source.ends(&graph, &arguments).map(|end| end.at);
        // An end that is infinite for some arguments, as the GEV's are, is taken to be so for all.
        let is_infinite = |end: Term<'_>| end.number().is_some_and(f64::is_infinite);
        let finite = ends.map(|end| match end.op() {
            Op::Select(_, yes, no) => !discrete && !is_infinite(yes) && !is_infinite(no),
            _ => !discrete && !is_infinite(end),
        });

        let mut derivatives = Derivatives::by(&variables);
        let mut routines = Vec::new();
        for (side, outward) in [(0, -1.0), (1, 1.0)] {
            let (t, ln_slope, distance) = if finite[side] {
                let length = (ends[side] - x) * outward;
                (ends[side] - length * v * outward, length.ln(), length * (ONE - v))
            } else {
                let t = if discrete { x.unary(Unary::Floor) + side as f64 } else { x } + v * outward;
                (t, 0.0.into(), if discrete { (t - x).abs() } else { v })
            };
            let [above, below, _] = source.membership(&graph, t, &arguments);
            let ln_g =
                source.ln_density_inside(&graph, t, &arguments) + ln_slope + distance.ln() * f64::from(power);
            let mut outputs = vec![(above * below).select(ln_g, IMPOSSIBLE)];
            routines.push(Outputs::Rows(outputs.clone()));
            outputs.extend(wanted.iter().map(|orders| derivatives.relative(ln_g, &orders.indices())));
            routines.push(Outputs::Rows(outputs));
        }
        let slope = source.ln_density_inside(&graph, x, &arguments).derivative(x);
        routines.push(Outputs::Scalars(vec![slope, slope.derivative(x), ends[0], ends[1]]));
        let ln_f = source.ln_density_inside(&graph, v, &arguments);
        let ratios = wanted.iter().map(|orders| derivatives.relative(ln_f, &orders.indices()));
        routines.push(Outputs::Rows([ln_f].into_iter().chain(ratios).collect()));

        let machine = Machine::compile(1 + constants.len(), &routines);
        let orders = [Orders::NONE].iter().chain(wanted).map(|orders| orders.indices()).collect();
        let (sums, sizes, before, panels, floors, modes, cuts) = Default::default();
        Integrals {
            machine,
            finite,
            discrete,
            power,
            sums,
            sizes,
            before,
            shift: 0.0,
            spent: Spent::default(),
            panels,
            orders,
            floors,
            source: source.clone(),
            modes,
            cuts,
        }
    }

    pub fn is_discrete(&self) -> bool {
        self.discrete
    }

    /// For the arguments of the last tail, the errors in ln P and in each ∂ᵏP/P that are only rounding.
    pub fn floors(&self) -> &[f64] {
        &self.floors
    }

    /// Hands `take` ln f and each ∂ᵏf/f at the `nodes` of so many panels, which must be in the support.
    pub fn density(
        &mut self,
        operands: &[f64],
        panels: usize,
        nodes: impl Fn(usize) -> AtNodes,
        take: &mut dyn FnMut(Block<'_>),
    ) {
        self.machine.load(panels * NODES, |_, column| {
            column.as_chunks_mut().0.iter_mut().enumerate().for_each(|(panel, out)| *out = nodes(panel));
        });
        self.machine.rows(DENSITY, operands, take);
    }

    /// Returns ln P, and writes each ∂ᵏP/P to `out` unless that is empty.
    pub fn tail(&mut self, side: Side, operands: &[f64], out: &mut [f64]) -> f64 {
        self.tail_from_safer_side(side, operands, Effort::Patient, out)
    }

    /// As [`tail`](Self::tail), at a small cost whatever the arguments, and NaN where that is not enough.
    pub fn bounded_tail(&mut self, side: Side, operands: &[f64], effort: Effort, out: &mut [f64]) -> f64 {
        if !self.discrete {
            // The tail's own integral is taken if it can be, so that the other one is a check on it.
            let (_, scale, _) = self.shape(operands);
            let routine = self.begin(side, out.len());
            if let (Some(ln_p), are_steady) = self.refine(routine, operands, scale, effort) {
                if !are_steady {
                    self.subdivide(routine, operands, scale);
                }
                return self.finish(ln_p, 1.0, out);
            }
        }
        self.tail_from_safer_side(side, operands, effort, out)
    }

    /// Whether a tail whose logarithm is `ln_p` and the opposite one are known not to sum to 1.
    pub fn misses_mass(&mut self, side: Side, operands: &[f64], ln_p: f64, effort: Effort) -> bool {
        if self.discrete {
            return false;
        }
        let (_, scale, _) = self.shape(operands);
        let routine = self.begin(side.other(), 0);
        let (ln_other, _) = self.refine(routine, operands, scale, effort);
        ln_other.is_some_and(|ln_other| (exp(ln_p) + exp_m1(ln_other)).abs() > MISSED)
    }

    fn tail_from_safer_side(&mut self, side: Side, operands: &[f64], effort: Effort, out: &mut [f64]) -> f64 {
        let (slope, scale, lower) = self.shape(operands);
        let first = self.safer_side(side, operands, slope, lower, effort);

        if first != side {
            let ln_other = self.integrate(first, operands, scale, out.len(), effort);
            if exp(ln_other) < NEARLY_ALL {
                return self.finish(ln_1p(-exp(ln_other)), exp(ln_other) / exp_m1(ln_other), out);
            }
        }
        let ln_p = self.integrate(side, operands, scale, out.len(), effort);
        self.finish(ln_p, 1.0, out)
    }

    /// Writes each derivative's share of the integral, times `factor`, and returns `ln_p`.
    fn finish(&self, ln_p: f64, factor: f64, out: &mut [f64]) -> f64 {
        for (out, sum) in out.iter_mut().zip(&self.sums[1..]) {
            *out = if self.sums[0] == 0.0 { 0.0 } else { factor * sum / self.sums[0] };
        }
        if ln_p > 0.0 { 0.0 } else { ln_p }
    }

    /// The side whose integral is the less likely to miss something.
    fn safer_side(&mut self, wanted: Side, operands: &[f64], slope: f64, lower: f64, effort: Effort) -> Side {
        let x = operands[0];
        if self.discrete && x - lower < BLOCK as f64 {
            return Side::Lower;
        }

        // The side on which the density falls has no peak, if it has only one.
        let modes = self.modes(&operands[1..], effort);
        let side = match [modes.iter().any(|&mode| mode <= x), modes.iter().any(|&mode| mode > x)] {
            [true, true] => wanted,
            [false, true] => Side::Lower,
            [false, false] if slope > 0.0 => Side::Lower,
            _ => Side::Upper,
        };

        let is_blunt = self.has_blunt_pole(side, operands) && !self.has_blunt_pole(side.other(), operands);
        if is_blunt { side.other() } else { side }
    }

    /// Whether the side ends at a pole other than 0, which has visible mass within the last rounding of the end.
    fn has_blunt_pole(&mut self, side: Side, operands: &[f64]) -> bool {
        if !self.finite[side as usize] || self.end(side, operands) == 0.0 {
            return false;
        }

        let mut ln_g = [1e-10, 1e-5];
        self.machine.transform(2 * side as usize, operands, &mut ln_g);
        ln_g[0] > ln_g[1] + 1.0
    }

    fn end(&mut self, side: Side, operands: &[f64]) -> f64 {
        self.machine.scalars(SHAPE, operands).nth(2 + side as usize).unwrap_or(f64::NAN)
    }

    /// Finding them takes a table, so a search does without where [`misses_mass`](Self::misses_mass) guards it.
    fn modes(&mut self, arguments: &[f64], effort: Effort) -> &[f64] {
        if effort != Effort::Patient && !self.discrete {
            return &[];
        }

        if self.modes.0.as_deref() != Some(arguments) {
            self.modes = (Some(arguments.to_vec()), self.source.modes(arguments));
        }
        &self.modes.1
    }

    /// Writes each derivative of E(X − x)ᵖ.
    pub fn moment(&mut self, operands: &[f64], out: &mut [f64]) {
        let (_, scale, _) = self.shape(operands);
        out.fill(0.0);
        for side in [Side::Lower, Side::Upper] {
            self.integrate(side, operands, scale, out.len(), Effort::Patient);
            let sign = if self.power == 1 { -side.direction() } else { 1.0 };
            out.iter_mut().zip(&self.sums[1..]).for_each(|(out, sum)| *out += sign * exp(self.shift) * sum);
        }
    }

    /// The slope of the log density at the point, the distance over which it changes, and the lower end.
    fn shape(&mut self, operands: &[f64]) -> (f64, f64, f64) {
        // A derivative may be all cancellation, as a shape's is in a tail that it hardly affects. Its terms are
        // then of about the size of the reciprocals of its arguments.
        let floor =
            |by: &Vec<usize>| by.iter().fold(1e-12, |floor, &j| floor / operands[1 + j].abs().max(1e-3));
        self.floors.clear();
        self.floors.extend(self.orders.iter().map(floor));

        let mut values = self.machine.scalars(SHAPE, operands);
        let [slope, curvature, lower] = std::array::from_fn(|_| values.next().unwrap_or(f64::NAN));
        let scales = [1.0 / slope.abs().max(curvature.abs().sqrt()), operands[0].abs()];
        (slope, scales.into_iter().find(|scale| scale.is_normal()).unwrap_or(1.0), lower)
    }

    /// Empties the sums, and returns the routine for one side.
    fn begin(&mut self, side: Side, derivatives: usize) -> usize {
        for sums in [&mut self.sums, &mut self.sizes, &mut self.before] {
            sums.clear();
            sums.resize(1 + derivatives, 0.0);
        }
        self.shift = f64::MIN;
        self.cuts.clear();
        2 * side as usize + usize::from(derivatives > 0)
    }

    fn is_finite(&self, routine: usize) -> bool {
        self.finite[routine / 2]
    }

    /// Fills `sums` for one side, and returns the logarithm of the integral of g. That is taken as soon as it is
    /// accurate, so it is the same whether or not there are derivatives to go on with.
    fn integrate(
        &mut self,
        side: Side,
        operands: &[f64],
        scale: f64,
        derivatives: usize,
        effort: Effort,
    ) -> f64 {
        let routine = self.begin(side, derivatives);
        self.find_cuts(side, operands, effort);
        if self.discrete {
            self.sum(routine, operands);
            return self.shift + ln(self.sums[0]);
        }

        match self.refine(routine, operands, scale, effort) {
            (Some(ln_integral), true) => ln_integral,
            (steady, _) if effort != Effort::Patient => {
                let (by_panels, panels) = self.subdivide(routine, operands, scale);
                self.spent.on_values += if steady.is_none() { panels } else { 0 };
                steady.unwrap_or(by_panels)
            }
            (steady, _) => {
                let finite = self.is_finite(routine);
                self.sums.fill(0.0);
                self.shift += if finite { 0.0 } else { ln(scale) };
                self.add_adaptively(routine, operands, 0.0, if finite { 1.0 } else { f64::INFINITY });
                steady.unwrap_or(self.shift + ln(self.sums[0]))
            }
        }
    }

    fn find_cuts(&mut self, side: Side, operands: &[f64], effort: Effort) {
        if self.modes(&operands[1..], effort).is_empty() {
            return;
        }

        let x = operands[0];
        let length = (self.end(side, operands) - x).abs();
        let distances = self.modes.1.iter().map(|mode| (x - mode) * side.direction());
        let ahead = distances.filter(|&distance| 0.0 < distance && distance < length);
        let is_finite = self.finite[side as usize];
        self.cuts.extend(ahead.map(|distance| if is_finite { 1.0 - distance / length } else { distance }));
        self.cuts.sort_by(f64::total_cmp);
    }

    fn sum(&mut self, routine: usize, operands: &[f64]) {
        const RUN: usize = 64;

        // An integral would misjudge a narrow peak, so the sum goes past every mode within reach.
        let furthest = self.cuts.iter().rfind(|&&cut| cut <= FURTHEST_MODE).map_or(0, |&cut| cut as usize);
        let terms = TERMS + furthest.next_multiple_of(RUN);
        for start in (0..terms).step_by(RUN) {
            let before = self.shift + ln(self.sums[0]);
            self.machine.load(RUN, |_, v| v.iter_mut().zip(start..).for_each(|(v, index)| *v = index as f64));
            self.add(routine, operands, &[0.0; RUN], 0.0);
            if self.shift + ln(self.sums[0]) == before
                && self.cuts.last().is_none_or(|&cut| cut < start as f64)
            {
                return;
            }
        }
        self.add_adaptively(routine, operands, terms as f64 - 0.5, f64::INFINITY);
    }

    /// Halves the step until the sums are steady, which at a kink or a jump they never are. Returns the logarithm
    /// of the integral of g if that became steady, and whether all did.
    fn refine(
        &mut self,
        routine: usize,
        operands: &[f64],
        scale: f64,
        effort: Effort,
    ) -> (Option<f64>, bool) {
        // A search tries absurd arguments, at which the terms of the log density cancel and leave mostly rounding.
        let cancelled = (operands[0] / scale) * (operands[0] / scale);
        let finite = self.is_finite(routine);
        let scale = if finite { 1.0 } else { scale };
        let coarsest = if effort == Effort::Finest { 0.01 } else { 0.1 };

        let mut ln_integral = None;
        let mut step = 0.25;
        for level in 0..RULES[0].len() {
            self.before.copy_from_slice(&self.sums);
            for piece in 0..=self.cuts.len() {
                let from = if piece == 0 { 0.0 } else { self.cuts[piece - 1] };
                let to = self.cuts.get(piece).copied().or(finite.then_some(1.0));
                let length = to.map_or(scale, |to| to - from);

                let (nodes, ln_weights) = &RULES[usize::from(to.is_some())][level];
                self.machine.load(nodes.len(), |_, v| {
                    v.iter_mut().zip(nodes).for_each(|(v, node)| *v = from + length * node);
                });
                self.add(routine, operands, ln_weights, ln(length / scale));
            }

            let noise = 256.0 * f64::EPSILON * (self.shift.abs() + if step < 0.01 { cancelled } else { 0.0 });
            let is_moving = |k: usize| {
                (self.sums[k] - 2.0 * self.before[k]).abs()
                    > (STEADY + noise) * self.sizes[k] + self.floors[k] * self.sums[0]
            };
            if step < coarsest && ln_integral.is_none() && !is_moving(0) {
                ln_integral = Some(self.shift + ln(step * scale) + ln(self.sums[0]));
            }
            if ln_integral.is_some() && !(1..self.sums.len()).any(is_moving) {
                self.shift += ln(step * scale);
                return (ln_integral, true);
            }
            step /= 2.0;
        }
        (ln_integral, false)
    }

    /// Follows a rule that did not become steady with panels in its own variable. Fills `sums`, and returns the
    /// logarithm of the integral of g, with the number of panels that it took. It is NaN unless it is accurate
    /// within [`MOST_PANELS`]. A derivative that enough more for three jumps leave unsteady is so by rounding.
    fn subdivide(&mut self, routine: usize, operands: &[f64], scale: f64) -> (f64, usize) {
        let finite = self.is_finite(routine);
        let scale = if finite { 1.0 } else { scale };
        let range = <[i32; 2]>::from(REACHES[usize::from(finite)]).map(f64::from);
        let Integrals { machine, sums, shift, panels, floors, .. } = self;

        let width = sums.len();
        let mut integrate = |ends: &[[f64; 2]], out: &mut [Estimate]| {
            let mut ln_factors = [[0.0; NODES]; FIRST_PANELS];
            machine.load(ends.len() * NODES, |_, column| {
                for (panel, column) in column.as_chunks_mut().0.iter_mut().enumerate() {
                    let (places, ln_slopes) = nodes_of(finite, ends[panel]);
                    *column = places.map(|place| scale * place);
                    ln_factors[panel] = ln_slopes.map(|ln_slope| ln_slope - *shift);
                }
            });

            machine.rows(routine, operands, &mut |block| {
                for (place, ln_g) in block.output(0).chunks(NODES).enumerate() {
                    let panel = block.start / NODES + place;
                    let out = &mut out[panel * width..][..width];
                    CLENSHAW_CURTIS.apply(block, place, &ln_factors[panel], out);

                    // Where g stops, at an end of the rule or because it overflows, it must be negligible.
                    let [from, to] = ends[panel];
                    let g = |node: usize| exp(ln_g[node] + ln_factors[panel][node]) / (to - from);
                    if !out[0].value.is_finite() {
                        out.fill(Estimate::default());
                        out[0].error = (0..NODES).map(g).filter(|g| g.is_finite()).sum();
                    }
                    out[0].error += if from == range[0] { g(0).max(0.0) } else { 0.0 };
                    out[0].error += if to == range[1] { g(NODES - 1).max(0.0) } else { 0.0 };
                }
            });
        };
        panels.begin(range, FIRST_PANELS, width, &mut integrate);

        let mut for_value = 0;
        for k in 0..sums.len() {
            let most = if k == 0 { MOST_PANELS } else { for_value + 150 };
            let tolerance = PANEL_TOLERANCES[k.min(1)] + 256.0 * f64::EPSILON * shift.abs();
            let floor = floors[k] * if k == 0 { 0.0 } else { sums[0] };
            let is_rough = |total: Estimate| total.error > tolerance * total.size + floor;
            while is_rough(panels.total(k)) && panels.count() < most {
                panels.divide(k, &mut integrate);
            }
            for_value = if k == 0 { panels.count() } else { for_value };
            let total = panels.total(k);
            sums[k] = if k > 0 || !is_rough(total) && total.value > 0.0 { total.value } else { f64::NAN };
        }
        self.spent.in_all += panels.count();
        (*shift + ln(scale) + ln(sums[0]), for_value)
    }

    /// Adds the loaded nodes to the sums. One where the integrand overflows is too far out to matter.
    fn add(&mut self, routine: usize, operands: &[f64], ln_weights: &[f64], ln_factor: f64) {
        let Integrals { machine, sums, sizes, before, shift, .. } = self;
        machine.rows(routine, operands, &mut |block| {
            let mut weights = [0.0; BLOCK];
            let weights = &mut weights[..block.rows];
            for ((weight, ln_g), ln_weight) in
                weights.iter_mut().zip(block.output(0)).zip(&ln_weights[block.start..])
            {
                *weight = if ln_g.is_finite() { ln_g + ln_weight + ln_factor } else { f64::NEG_INFINITY };
            }
            let highest = weights.iter().fold(*shift, |highest, &weight| highest.max(weight));
            let factor = exp(*shift - highest);
            sums.iter_mut().chain(sizes.iter_mut()).chain(before.iter_mut()).for_each(|sum| *sum *= factor);
            *shift = highest;
            weights.iter_mut().for_each(|weight| *weight -= highest);
            vector::exp(weights);

            let mut terms = [0.0; BLOCK];
            let terms = &mut terms[..block.rows];
            vectorized(
                #[inline(always)]
                || {
                    for (k, (sum, size)) in sums.iter_mut().zip(sizes.iter_mut()).enumerate() {
                        for (term, (&weight, &ratio)) in
                            terms.iter_mut().zip(weights.iter().zip(block.output(k)))
                        {
                            let product = if k == 0 { weight } else { weight * ratio };
                            *term = if weight > NEGLIGIBLE { product } else { 0.0 };
                        }
                        *sum += vector::sum_by(terms, |term| term);
                        *size += vector::sum_by(terms, f64::abs);
                    }
                },
            );
        });
    }

    fn add_adaptively(&mut self, routine: usize, operands: &[f64], from: f64, to: f64) {
        let Integrals { machine, sums, before, shift, cuts, .. } = self;
        let integrand = |v: f64, out: &mut [f64]| {
            machine.load_column(&[v]);
            machine.rows(routine, operands, &mut |block| {
                let g = exp(block.output(0)[0] - *shift);
                for (k, out) in out.iter_mut().enumerate() {
                    let term = if k == 0 { g } else { g * block.output(k)[0] };
                    *out = if term.is_finite() { term } else { 0.0 };
                }
            });
        };
        let rule = cuts.iter().copied().fold(Quadrature::new(), Quadrature::split_at);
        let found = rule
            .tolerance(1e-9)
            .budget(5_000 + 1_000 * cuts.len())
            .integrate_vector(integrand, from, to, before);
        sums.iter_mut()
            .zip(before)
            .for_each(|(sum, rest)| *sum += if found.is_ok() { *rest } else { f64::NAN });
    }
}
