//! One distribution of a user's family.

use std::{
    fmt,
    sync::{Arc, Mutex, OnceLock},
};

use numerics::math::{exp, ln};
use prng::Rng;
use variates::{Sampler, Univariate, sampling::NumericalInversion};

use super::{
    CustomFamily, Form,
    masses::Masses,
    routines::{ABOUT, DENSITIES, Kind, LN_DENSITIES, LN_DENSITY, QUANTILE},
};
use crate::compiled::{
    Part,
    machine::Machine,
    source::{Powers, Side},
};

/// A table's error is absolute, so a tail with less than this probability is integrated by itself.
const FAR_TAIL: f64 = 1e-3;
/// The same for a table of masses, which is cut off only where they are negligible.
const FAR_TAIL_OF_MASSES: f64 = 1e-9;
/// A table with so much less than all the mass has missed a component.
const SHORTFALL: f64 = 1e-6;

#[derive(Clone, Debug)]
pub(super) enum Table {
    Continuous(Arc<NumericalInversion>),
    Discrete(Arc<Masses>),
}

impl Table {
    /// The mass that was not found, beyond what the formula's rounding explains.
    fn shortfall(&self) -> f64 {
        match self {
            Table::Continuous(table) => 1.0 - table.mass() - table.u_error(),
            Table::Discrete(table) => 1.0 - table.total,
        }
    }

    pub fn tail(&self, side: Side, x: f64) -> f64 {
        match (self, side) {
            (Table::Continuous(table), Side::Lower) => table.cdf(x),
            (Table::Continuous(table), Side::Upper) => table.survival(x),
            (Table::Discrete(table), _) => table.tail(side, x),
        }
    }

    pub fn quantile(&self, side: Side, p: f64) -> f64 {
        match self {
            Table::Continuous(table) => table.quantile(if side == Side::Lower { p } else { 1.0 - p }),
            Table::Discrete(table) => table.quantile(side, p),
        }
    }
}

/// A machine of one point, and its parameters.
type Scratch = Option<(Machine, Vec<f64>)>;

pub(super) struct Member {
    family: CustomFamily,
    theta: Vec<f64>,
    support: (f64, f64),
    /// For [`Kind::Point`] and [`Kind::Tails`].
    scratch: [Mutex<Scratch>; 2],
    table: OnceLock<Option<Table>>,
}

impl Member {
    pub fn new(family: &CustomFamily, theta: &[f64]) -> Result<Self, (Part, String)> {
        let names = &family.0.names;
        if theta.len() != names.len() {
            let (name, expected, found) = (&family.0.name, names.len(), theta.len());
            let message = format!("the number of parameters of `{name}` must be {expected}, but is {found}");
            return Err((Part::Formula, message));
        }
        let mut machine = family.machine(Kind::Point);
        let about: Vec<f64> = machine.scalars(ABOUT, theta).collect();
        for (i, (about, value)) in about[2..].chunks(3).zip(theta).enumerate() {
            if about[0] == 0.0 || !value.is_finite() {
                let allowed = family.allowed(i, [about[1], about[2]]);
                return Err((
                    Part::Parameter(i),
                    format!("`{}` must be {allowed}, but is {value}", names[i]),
                ));
            }
        }
        let support = (about[0], about[1]);
        if !(support.0 < support.1 || (support.0 == support.1 && family.is_discrete())) {
            return Err((Part::Support, format!("the support from {} to {} is empty", support.0, support.1)));
        }
        let scratch = [Mutex::new(Some((machine, [theta, &[0.0]].concat()))), Mutex::new(None)];
        Ok(Member { family: family.clone(), theta: theta.to_vec(), support, scratch, table: OnceLock::new() })
    }

    fn at(&self, kind: Kind, routine: usize, x: f64) -> f64 {
        // A thread that finds the scratch space in use makes its own, and waits for no other.
        let (mut guard, mut own) = (self.scratch[kind as usize].try_lock(), None);
        let scratch = guard.as_deref_mut().unwrap_or(&mut own);
        let (machine, parameters) =
            scratch.get_or_insert_with(|| (self.family.machine(kind), [&self.theta[..], &[0.0]].concat()));
        parameters[self.theta.len()] = x;
        if x.is_nan() { x } else { machine.scalar(routine, parameters) }
    }

    /// Tabulates a routine of [`Kind::Densities`]. The error is a message.
    pub fn tabulate(&self, routine: usize) -> Result<Table, String> {
        let mut machine = self.family.machine(Kind::Densities);
        if self.is_discrete() {
            let places = || self.family.likely_places(&self.theta);
            return Masses::new(&mut machine, routine, &self.theta, self.support, &places)
                .map(Arc::new)
                .map(Table::Discrete);
        }

        let mut build = |places: &[f64]| {
            let built = NumericalInversion::on(self.support.0, self.support.1).near(places).build(|x, f| {
                f.copy_from_slice(x);
                machine.transform(routine, &self.theta, f);
            });
            built.map(Arc::new).map(Table::Continuous).map_err(|error| error.to_string())
        };

        // The places that are named change the draws in their last digits, so more are named only at need.
        let first = build(&self.theta);
        if first.as_ref().is_ok_and(|table| table.shortfall() < SHORTFALL) {
            return first;
        }
        let places = self.hidden_peaks();
        let second = (!places.is_empty()).then(|| build(&places).ok()).flatten();
        second.filter(|table| table.shortfall() < SHORTFALL).map_or(first, Ok)
    }

    /// Those of the family's likely places at which the density stands well above its values a little way off.
    fn hidden_peaks(&self) -> Vec<f64> {
        let places = self.family.likely_places(&self.theta);
        let mut heights: Vec<f64> = places.iter().flat_map(|&x| [x * 0.99, x, x * 1.01]).collect();
        self.family.machine(Kind::Densities).transform(LN_DENSITIES, &self.theta, &mut heights);

        let is_peak = |three: &[f64]| three[1].is_finite() && three[1] > three[0].max(three[2]) + 0.01;
        places
            .into_iter()
            .zip(heights.chunks(3))
            .filter(|(_, three)| is_peak(three))
            .map(|(x, _)| x)
            .collect()
    }

    /// A table that lacks a visible part of the mass would give the draws and the tails of another distribution.
    fn table(&self) -> Option<&Table> {
        let is_whole = |table: &Table| self.has_cdf() || table.shortfall() < FAR_TAIL;
        self.table.get_or_init(|| self.tabulate(DENSITIES).ok().filter(is_whole)).as_ref()
    }

    /// A point at each mode.
    pub fn modes(&self) -> Vec<f64> {
        match self.table() {
            Some(Table::Continuous(table)) => table.modes(),
            Some(Table::Discrete(table)) => table.modes(),
            None => Vec::new(),
        }
    }

    fn has_cdf(&self) -> bool {
        self.family.0.definition.form == Form::Cdf
    }

    fn tabled_tail(&self, side: Side, x: f64) -> Option<f64> {
        let table = if self.has_cdf() || x.is_nan() { None } else { self.table() };
        let least = if self.is_discrete() { FAR_TAIL_OF_MASSES } else { FAR_TAIL };
        table.map(|table| table.tail(side, x)).filter(|&p| p >= least)
    }

    fn tail(&self, side: Side, x: f64) -> f64 {
        self.tabled_tail(side, x).unwrap_or_else(|| exp(self.at(Kind::Tails, side as usize, x)))
    }

    fn ln_tail(&self, side: Side, x: f64) -> f64 {
        self.tabled_tail(side, x).map_or_else(|| self.at(Kind::Tails, side as usize, x), ln)
    }

    fn invert(&self, side: Side, p: f64) -> f64 {
        let ends = [self.support.0, self.support.1];
        if self.family.has_quantile() {
            return self.at(Kind::Point, QUANTILE + side as usize, p);
        }
        match p {
            0.0 => ends[side as usize],
            1.0 => ends[side.other() as usize],
            _ if !(0.0..1.0).contains(&p) => f64::NAN,
            _ if p > 1.0 - FAR_TAIL && !self.is_discrete() => self.bisect(side.other(), 1.0 - p),
            _ if self.has_cdf() || p < FAR_TAIL => self.bisect(side, p),
            _ => self.table().map_or(f64::NAN, |table| table.quantile(side, p)),
        }
    }

    /// The quantile by halving the list of doubles, which takes 64 steps at any scale.
    fn bisect(&self, side: Side, p: f64) -> f64 {
        let flip = |bits: i64| if bits < 0 { i64::MIN - bits } else { bits };
        let slack = if self.is_discrete() { 1e-12 } else { 0.0 };
        let [mut low, mut high] =
            [self.support.0.next_down(), self.support.1].map(|x| flip(x.to_bits() as i64));
        while high.abs_diff(low) > 1 {
            let middle = low.midpoint(high);
            let x = f64::from_bits(flip(middle) as u64);
            let excess = (self.ln_tail(side, x) - ln(p)) * side.direction();
            // Where the formulas overflow, the point is far out on its own side of 0.
            if excess >= -slack || (excess.is_nan() && x > 0.0) { high = middle } else { low = middle }
        }
        f64::from_bits(flip(high) as u64)
    }

    /// The median, and then E(X − median)ᵖ for each power from 1 to `N` − 1.
    fn moments<const N: usize>(&self) -> Option<[f64; N]> {
        let table = self.table()?;
        let [low, centre, high] = [0.25, 0.5, 0.75].map(|p| table.quantile(Side::Lower, p));
        let unit = (high - low).max(if self.is_discrete() { 1.0 } else { f64::MIN_POSITIVE });

        let mut machine = self.family.machine(Kind::Densities);
        let ln_density = &mut |points: &mut [f64]| machine.transform(LN_DENSITIES, &self.theta, points);
        let mut powers = Powers { ln_density, centre, unit };
        let mut sums = [0.0; N];

        match table {
            Table::Continuous(table) => {
                // A component too light for the table can still be far enough out to carry a moment.
                let bulk = [1e-4, 0.5, 1.0 - 1e-4].map(|p| table.quantile(p));
                let landmarks = [&bulk[..], &table.modes(), &self.hidden_peaks()].concat();
                powers.add(self.support, &landmarks, &mut sums)?;
            }
            Table::Discrete(table) => table.add_powers(self.support, &mut powers, &mut sums)?,
        }

        let mut moments = [centre; N];
        let mut factor = 1.0 / sums[0];
        for (moment, sum) in moments.iter_mut().zip(sums).skip(1) {
            factor *= unit;
            *moment = sum * factor;
        }
        ((sums[0] - 1.0).abs() < 10.0 * SHORTFALL).then_some(moments)
    }
}

impl CustomFamily {
    /// In words, the range of a parameter whose limits have these values.
    fn allowed(&self, index: usize, values: [f64; 2]) -> String {
        let words = [["above", "at least"], ["below", "at most"]];
        let limits = self.0.constraints[index].iter().zip(words).zip(values);
        let parts = limits.filter_map(|((limit, words), value)| {
            limit.as_ref().map(|&(_, closed)| format!("{} {value}", words[usize::from(closed)]))
        });
        let parts: Vec<String> = parts.collect();
        if parts.is_empty() { "finite".to_owned() } else { parts.join(" and ") }
    }
}

impl Univariate for Member {
    fn pdf(&self, x: f64) -> f64 {
        exp(self.ln_pdf(x))
    }

    fn ln_pdf(&self, x: f64) -> f64 {
        // In a family that has passed its check, a NaN is an overflow far out in a tail.
        let value = self.at(Kind::Point, LN_DENSITY, x);
        if value.is_nan() && !x.is_nan() { f64::NEG_INFINITY } else { value }
    }

    fn cdf(&self, x: f64) -> f64 {
        self.tail(Side::Lower, x)
    }

    fn survival(&self, x: f64) -> f64 {
        self.tail(Side::Upper, x)
    }

    fn ln_cdf(&self, x: f64) -> f64 {
        self.ln_tail(Side::Lower, x)
    }

    fn ln_survival(&self, x: f64) -> f64 {
        self.ln_tail(Side::Upper, x)
    }

    fn quantile(&self, p: f64) -> f64 {
        self.invert(Side::Lower, p)
    }

    fn upper_quantile(&self, q: f64) -> f64 {
        self.invert(Side::Upper, q)
    }

    fn mean(&self) -> Option<f64> {
        self.moments().map(|[median, first]| median + first)
    }

    fn variance(&self) -> Option<f64> {
        // The mean is within a standard deviation of the median, so the difference loses one bit at most.
        self.moments().map(|[_, first, second]| second - first * first)
    }

    fn support(&self) -> (f64, f64) {
        self.support
    }

    fn is_discrete(&self) -> bool {
        self.family.is_discrete()
    }

    fn sampler(&self, _expected_draws: usize) -> Box<dyn Sampler> {
        Box::new(match self.family.has_quantile() {
            true => Inverse::Formula(self.family.machine(Kind::Quantiles), self.theta.clone()),
            false => Inverse::Table(self.table().cloned()),
        })
    }

    fn draw(&self, rng: &mut dyn Rng) -> f64 {
        let u = prng::uniform(rng);
        if self.family.has_quantile() || self.has_cdf() {
            return self.quantile(u);
        }
        self.table().map_or(f64::NAN, |table| table.quantile(Side::Lower, u))
    }
}

impl fmt::Debug for Member {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{:?}", self.family.0.name, self.theta)
    }
}

/// Draws by inversion. With no table, which [`CustomFamily::check`] would explain, they are NaN.
enum Inverse {
    Formula(Machine, Vec<f64>),
    Table(Option<Table>),
}

impl Sampler for Inverse {
    fn fill(&mut self, rng: &mut dyn Rng, out: &mut [f64]) {
        prng::fill_uniform(rng, out);
        match self {
            Inverse::Formula(machine, theta) => machine.transform(0, theta, out),
            Inverse::Table(Some(Table::Continuous(table))) => table.quantiles(out),
            Inverse::Table(Some(table)) => out.iter_mut().for_each(|u| *u = table.quantile(Side::Lower, *u)),
            Inverse::Table(None) => out.fill(f64::NAN),
        }
    }
}
