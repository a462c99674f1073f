//! Finds the components of a model that can be exchanged with no change in its likelihood.
//!
//! Tie all parameters with the same range to one value. Exchangeable components are then equal, so parameters that
//! play the same part in each have proportional scores: they are an *orbit*. Weights have no effect, so their
//! scores vanish. That only suggests exchanges. Each is then tried at a point where nothing is tied.

use inference::Parameter;
use numerics::vector::dot;

use super::{
    Shared,
    coding::{Coding, Quantity, weightings},
    probe::{Probe, inside, scattered},
};

/// Subsets of so many orbits are tried, and pairs of so many parameters.
const MOST_SEARCHED: usize = 8;

/// Ranges of the response and of the covariates, which are tried in turn until the rows are possible.
const CONTINUOUS: [[[f64; 2]; 2]; 4] = [
    [[0.1, 0.9], [0.1, 0.9]],
    [[2.0, 4.0], [0.1, 0.9]],
    [[-0.9, -0.1], [0.1, 0.9]],
    [[0.1, 0.9], [2.0, 4.0]],
];
const WHOLE: [[[f64; 2]; 2]; 3] =
    [[[1.0, 6.0], [1.0, 4.0]], [[1.0, 4.0], [4.0, 9.0]], [[0.0, 2.0], [1.0, 4.0]]];
/// Likewise, how far the tied parameters lie from their bounds.
const SIZES: [f64; 3] = [0.83, 0.19, 5.3];

/// Components that can be put in any order.
#[derive(Clone, Debug)]
pub(super) struct Exchange {
    pub count: usize,
    /// What the components differ in, with those that best tell them apart first: locations, then scales.
    pub features: Vec<Quantity>,
    /// What their terms are multiplied by.
    pub weights: Vec<Quantity>,
}

impl Exchange {
    pub fn quantities(&self) -> impl Iterator<Item = &Quantity> {
        self.features.iter().chain(&self.weights)
    }

    /// Gives each component c the parameters of component `sources[c]`.
    pub fn permute(&self, sources: &[usize], theta: &mut [f64]) {
        self.quantities().for_each(|quantity| quantity.permute(sources, theta));
    }

    /// `theta` with two of the components exchanged.
    pub fn swapped(&self, [a, b]: [usize; 2], theta: &[f64]) -> Vec<f64> {
        let mut sources: Vec<usize> = (0..self.count).collect();
        sources.swap(a, b);
        let mut theta = theta.to_vec();
        self.permute(&sources, &mut theta);
        theta
    }

    fn parameters(&self) -> impl Iterator<Item = usize> {
        self.quantities().flat_map(|quantity| quantity.parameters.iter().copied())
    }
}

impl Shared {
    /// The sets of exchangeable components. No two have a parameter in common.
    pub(super) fn exchanges(&self) -> &[Exchange] {
        self.exchanges.get_or_init(|| {
            let is_possible = self.parameters.len() > 1 && self.plain.is_none();
            is_possible.then(|| Search::new(self)).flatten().map_or(Vec::new(), Search::run)
        })
    }
}

struct Search<'a> {
    parameters: &'a [Parameter],
    probe: Probe,
    tied: Vec<f64>,
    /// A point at which nothing is tied, and there the log densities and the scores.
    point: Vec<f64>,
    ln_densities: Vec<f64>,
    scores: Vec<Vec<f64>>,
    found: Vec<Exchange>,
}

impl<'a> Search<'a> {
    /// `None` if no made-up rows are possible.
    fn new(shared: &'a Shared) -> Option<Self> {
        let parameters = &shared.parameters[..];
        let mut probe = Probe::new(shared)?;
        let is_discrete = shared.source.is_discrete();
        let ranges = if is_discrete { &WHOLE[..] } else { &CONTINUOUS[..] };

        for (&ranges, size) in ranges.iter().flat_map(|ranges| SIZES.map(|size| (ranges, size))) {
            probe.make_up(ranges, is_discrete);
            let untied = |(i, parameter)| inside(parameter, size * (0.7 + 0.6 * scattered(i)));
            let point: Vec<f64> = parameters.iter().enumerate().map(untied).collect();
            let ln_densities = probe.ln_densities(&point);
            if ln_densities.iter().all(|value| value.is_finite()) {
                let tied = parameters.iter().map(|parameter| inside(parameter, size)).collect();
                let scores = probe.scores(&point);
                return Some(Search {
                    parameters,
                    probe,
                    tied,
                    point,
                    ln_densities,
                    scores,
                    found: Vec::new(),
                });
            }
        }
        None
    }

    fn run(mut self) -> Vec<Exchange> {
        // Components written as m and m + d are equal only where d is 0.
        let is_free = |parameter: &Parameter| parameter.lower.is_infinite() && parameter.upper.is_infinite();
        let pairs = self.parameters.iter().zip(&self.tied);
        let zeroed: Vec<f64> =
            pairs.map(|(parameter, &value)| if is_free(parameter) { 0.0 } else { value }).collect();
        for tied in [self.tied.clone(), zeroed] {
            self.try_tied(&tied);
        }

        // A density may have no value where its parameters are equal, as that of a sum of two exponentials.
        let k = self.parameters.len();
        for (i, j) in (0..k).flat_map(|j| (0..j).map(move |i| (i, j))).filter(|_| k <= MOST_SEARCHED) {
            self.try_orbits(&[&[i, j]], &[]);
        }
        self.found
    }

    /// Tries the exchanges that a point with equal components suggests.
    fn try_tied(&mut self, tied: &[f64]) {
        let (orbits, idle) = self.orbits(tied);
        let mut counts: Vec<usize> = orbits.iter().map(Vec::len).collect();
        counts.sort_unstable();
        counts.dedup();

        for count in counts {
            let orbits: Vec<&[usize]> =
                orbits.iter().map(Vec::as_slice).filter(|o| o.len() == count).collect();
            // The fewest orbits first, since a model may have several sets of components of the same size.
            let searched = if orbits.len() <= MOST_SEARCHED { orbits.len() } else { 0 };
            let mut subsets: Vec<u32> = (1..1 << searched).collect();
            subsets.sort_by_key(|subset| subset.count_ones());
            for subset in subsets {
                let chosen = orbits.iter().enumerate().filter(|(i, _)| subset >> i & 1 == 1);
                self.try_orbits(&chosen.map(|(_, &orbit)| orbit).collect::<Vec<_>>(), &idle);
            }
            if searched == 0 {
                self.try_orbits(&orbits, &idle);
            }
        }
    }

    /// At a tied point, the sets of parameters with proportional scores, and the parameters that have none.
    fn orbits(&mut self, tied: &[f64]) -> (Vec<Vec<usize>>, Vec<usize>) {
        let scores = self.probe.scores(tied);
        let is_idle =
            |&i: &usize| dot(&scores[i], &scores[i]) <= 1e-20 * dot(&self.scores[i], &self.scores[i]);
        let (idle, active): (Vec<usize>, Vec<usize>) = (0..scores.len()).partition(is_idle);

        let range = |i: usize| (self.parameters[i].lower, self.parameters[i].upper);
        let mut orbits: Vec<Vec<usize>> = Vec::new();
        for i in active {
            let is_alike = |j: usize| range(i) == range(j) && are_proportional(&scores[i], &scores[j]);
            match orbits.iter_mut().find(|orbit| is_alike(orbit[0])) {
                Some(orbit) => orbit.push(i),
                None => orbits.push(vec![i]),
            }
        }
        orbits.retain(|orbit| orbit.len() > 1);
        (orbits, idle)
    }

    fn is_taken(&self, parameter: usize) -> bool {
        self.found.iter().flat_map(Exchange::parameters).any(|taken| taken == parameter)
    }

    /// Adds the exchange of these orbits, if some coding of them and of the `idle` parameters makes it one.
    fn try_orbits(&mut self, orbits: &[&[usize]], idle: &[usize]) {
        let moved = orbits.concat();
        if moved.iter().any(|&parameter| self.is_taken(parameter)) {
            return;
        }
        // Parameters that the made-up rows cannot tell apart may differ on real ones, as those of two groups do.
        let are_alike = |orbit: &&[usize]| are_proportional(&self.scores[orbit[0]], &self.scores[orbit[1]]);
        let is_unused = |&i: &usize| self.scores[i].iter().all(|&score| score == 0.0);
        let range = |i: usize| (self.parameters[i].lower, self.parameters[i].upper);
        let have_one_range = orbits.iter().all(|orbit| range(orbit[0]) == range(orbit[1]));
        if !have_one_range || orbits.iter().any(are_alike) || moved.iter().any(is_unused) {
            return;
        }

        let count = orbits[0].len();
        let idle: Vec<usize> = idle.iter().copied().filter(|i| !self.is_taken(*i) && !is_unused(i)).collect();
        let others: Vec<usize> =
            (0..self.point.len()).filter(|i| !moved.contains(i) && !idle.contains(i)).collect();
        for offset in [None].into_iter().chain((0..orbits.len()).map(Some)) {
            let mut features: Vec<Quantity> = orbits.iter().map(|orbit| Quantity::plain(orbit)).collect();
            if let Some(offset) = offset {
                features[offset].coding = Coding::Offsets;
            }
            for weights in weightings(&idle, count, &others) {
                let exchange = Exchange { count, features: features.clone(), weights };
                if self.holds(&exchange) {
                    let exchange = self.ranked(exchange);
                    return self.found.push(exchange);
                }
            }
        }
    }

    /// Whether swapping neighbours, from which every order can be made, leaves the densities as they are.
    fn holds(&mut self, exchange: &Exchange) -> bool {
        (1..exchange.count).all(|second| {
            let swapped = exchange.swapped([second - 1, second], &self.point);
            let mut pairs = self.parameters.iter().zip(&swapped);
            pairs.all(|(parameter, value)| (parameter.lower..=parameter.upper).contains(value))
                && self.probe.gives(&swapped, &self.ln_densities)
        })
    }

    /// Moves amplitudes to the weights, and puts the other features in order of preference.
    fn ranked(&mut self, mut exchange: Exchange) -> Exchange {
        let mut ranked: Vec<(Kind, Quantity)> = Vec::new();
        for feature in &exchange.features {
            let kind = match () {
                () if self.is_location(feature) => Kind::Location,
                () if self.is_scale(feature) => Kind::Scale,
                () if self.is_amplitude(feature, &exchange.features) => Kind::Amplitude,
                () => Kind::Other,
            };
            ranked.push((kind, feature.clone()));
        }
        ranked.sort_by_key(|&(kind, _)| kind);

        let kept = ranked.iter().filter(|(kind, _)| *kind != Kind::Amplitude).count().max(1);
        exchange.features = ranked.into_iter().map(|(_, feature)| feature).collect();
        exchange.weights.extend(exchange.features.split_off(kept));
        exchange
    }

    /// Whether changing the response by `change`, and the parameters to `theta`, lowers each log density by `fall`.
    fn is_equivariant(&mut self, theta: &[f64], change: impl Fn(f64) -> f64, fall: f64) -> bool {
        let response = self.probe.columns[0].clone();
        self.probe.columns[0] = response.iter().map(|&x| change(x)).collect();
        let expected: Vec<f64> = self.ln_densities.iter().map(|value| value - fall).collect();
        let holds = self.probe.gives(theta, &expected);
        self.probe.columns[0] = response;
        holds
    }

    fn is_location(&mut self, feature: &Quantity) -> bool {
        const SHIFT: f64 = 0.03125;

        let shifted = if feature.coding == Coding::Offsets { 1 } else { feature.parameters.len() };
        let mut theta = self.point.clone();
        feature.parameters[..shifted].iter().for_each(|&i| theta[i] += SHIFT);
        self.is_equivariant(&theta, |x| x + SHIFT, 0.0)
    }

    /// A scale or a rate.
    fn is_scale(&mut self, feature: &Quantity) -> bool {
        const FACTOR: f64 = 1.03125;

        [FACTOR, 1.0 / FACTOR].into_iter().any(|factor| {
            let mut theta = self.point.clone();
            feature.parameters.iter().for_each(|&i| theta[i] *= factor);
            self.is_equivariant(&theta, |x| x * FACTOR, numerics::math::ln(FACTOR))
        })
    }

    /// Whether the last component vanishes with this feature, or with this and one other, as a wave does with the
    /// amplitudes of its sine and its cosine.
    fn is_amplitude(&mut self, feature: &Quantity, features: &[Quantity]) -> bool {
        let last = |quantity: &Quantity| quantity.parameters[quantity.parameters.len() - 1];
        let mut silences = |zeroed: &[usize]| {
            let mut theta = self.point.clone();
            zeroed.iter().for_each(|&i| theta[i] = 1e-30);
            let scores = self.probe.scores(&theta);
            let mut rest = features.iter().map(last).filter(|i| !zeroed.contains(i)).peekable();
            rest.peek().is_some() && rest.all(|i| scores[i].iter().all(|score| score.abs() < 1e-20))
        };

        let own = last(feature);
        let mut others = features.iter().map(last).filter(|&other| other != own);
        silences(&[own]) || others.any(|other| silences(&[own, other]) && !silences(&[other]))
    }
}

/// The part that a feature plays, in order of preference for telling components apart.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Location,
    Scale,
    Other,
    Amplitude,
}

fn are_proportional(a: &[f64], b: &[f64]) -> bool {
    let factor = dot(a, b) / dot(a, a);
    let left: f64 = a.iter().zip(b).map(|(a, b)| (b - factor * a) * (b - factor * a)).sum();
    left <= 1e-18 * dot(b, b)
}
