//! A law restricted to an interval.

use std::sync::Arc;

use numerics::special::{Scaled, Split};
use rand_core::Rng;

use super::{density, lower_tail, moments, upper_tail};
use crate::sampling::Sampler;
use crate::univariate::{distribution, from_tails};
use crate::{Error, Univariate, level::Level, search, short_integral::average};

/// A difference of two tails that is less than this share of them has lost too many digits.
const CANCELLED: f64 = 0.02;

/// Ratios of probabilities below exp of this would have fewer than six digits.
const LEAST_LN_MASS: f64 = -1e9;

/// With at least this much probability kept, redrawing in batches is quicker than inversion.
const REDRAW_FROM: f64 = 0.1;

/// A distribution given that `lower` ≤ X ≤ `upper`.
///
/// The interval may lie so far in a tail that its probability underflows. The mean and the variance are found
/// numerically, each time that they are asked for.
///
/// ```
/// use std::sync::Arc;
/// use variates::{Normal, Truncated, Univariate};
///
/// let law = Truncated::new(Arc::new(Normal::new(0.0, 1.0)?), 50.0, f64::INFINITY)?;
/// assert!((law.quantile(0.5) - 50.0138555).abs() < 1e-7);
/// # Ok::<(), variates::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Truncated {
    whole: Arc<dyn Univariate>,
    lower: f64,
    upper: f64,
    /// What is kept lies above this: `lower`, or just less if that point has a probability of its own.
    floor: f64,
    /// The probabilities of the whole law below, in and above the interval.
    below: Scaled,
    mass: Scaled,
    above: Scaled,
}

impl Truncated {
    /// `distribution`, kept from `lower` to `upper`. Both ends are included, and either may be infinite.
    ///
    /// # Errors
    /// If the ends are NaN or out of order, or the probability between them is 0 or below exp(−10⁹).
    pub fn new(distribution: Arc<dyn Univariate>, lower: f64, upper: f64) -> Result<Self, Error> {
        let whole = &*distribution;
        if !(lower < upper || (lower == upper && whole.is_discrete())) {
            return Err(Error::EmptySupport { lower, upper });
        }
        let ln_mass = difference(whole, lower.next_down(), upper).1.ln();
        if ln_mass < LEAST_LN_MASS && ln_mass.is_finite() {
            return Err(Error::RemoteRange { lower, upper, ln_mass });
        }
        let no_mass = Error::NoMass { lower, upper };
        let (lower, upper) = (lower.max(whole.support().0), upper.min(whole.support().1));
        let has_atom = whole.is_discrete() || {
            let (step, height) = (difference(whole, lower.next_down(), lower).0.value(), whole.pdf(lower));
            height > 0.0 && step > 0.5 * height
        };
        let floor = if has_atom { lower.next_down() } else { lower };
        let mass = if lower <= upper { between(whole, floor, upper) } else { 0.0.into() };
        if !mass.ln().is_finite() {
            return Err(no_mass);
        }
        let (below, above) = (lower_tail(whole, floor), upper_tail(whole, upper));
        let mut law = Self { whole: distribution, lower, upper, floor, below, mass, above };
        if law.is_discrete() {
            // The ends move in to the nearest values that can occur.
            let is_inside = |tail: Scaled| tail.ln() > f64::NEG_INFINITY;
            law.lower = search::least(|x| is_inside(between(&*law.whole, floor, x)), (lower, upper));
            if upper < law.whole.support().1 {
                law.upper = search::least(|x| !is_inside(between(&*law.whole, x, upper)), (law.lower, upper));
            }
        }
        Ok(law)
    }

    fn density(&self, x: f64) -> Scaled {
        if x < self.lower || x > self.upper { 0.0.into() } else { density(&*self.whole, x) / self.mass }
    }

    fn tails(&self, x: f64) -> Split {
        if x >= self.upper {
            return Split::from_upper(0.0);
        }
        let lower =
            if x <= self.floor { 0.0.into() } else { between(&*self.whole, self.floor, x) / self.mass };
        if lower.value() > 0.5 {
            Split::from_upper(between(&*self.whole, x, self.upper) / self.mass)
        } else {
            Split::from_lower(lower)
        }
    }

    /// The quantile by way of the whole law's, if a double can hold its level to within `resolution` of ours.
    fn through_whole(&self, level: Level, resolution: f64) -> Option<f64> {
        let opposite = Level { p: 1.0 - level.p, ..level.flip() };
        let [first, second] = [level, opposite].map(|level| {
            let outside = if level.is_upper { self.above } else { self.below };
            Level { p: (outside + self.mass * level.p).value(), ..level }
        });
        let whole = if first.p <= second.p { first } else { second };
        let is_sharp = whole.p.is_normal() && whole.p * f64::EPSILON <= resolution * self.mass.value();
        is_sharp.then(|| whole.quantile_of(&*self.whole).clamp(self.lower, self.upper))
    }

    fn invert(&self, level: Level) -> f64 {
        let near = level.smaller();
        let direct = self.through_whole(near, near.p * f64::EPSILON / CANCELLED);
        if self.is_discrete() {
            let reached = |x: f64| level.is_reached_by_step(self.tails(x));
            let checked = direct.filter(|&x| reached(x) && !reached(x.next_down()));
            return checked.unwrap_or_else(|| search::least(reached, self.support()));
        }
        direct.unwrap_or_else(|| {
            // The guess takes the law to be exponential from an end on.
            let from_end = |level: Level| {
                let end = if level.is_upper { self.upper } else { self.lower };
                end - level.sign() * (Level { is_upper: false, ..level }.hazard() / self.density(end)).value()
            };
            let guesses = [from_end(near), from_end(Level { p: 1.0 - near.p, ..near.flip() })];
            let guess = guesses.into_iter().find(|x| (self.lower..=self.upper).contains(x) && x.is_finite());
            let guess = guess.map_or(f64::NAN, |x| x.max(self.lower.next_up()).min(self.upper.next_down()));
            search::newton(|x| (self.tails(x), self.density(x)), level, self.support(), guess)
        })
    }

    fn is_kept(&self, x: f64) -> bool {
        self.lower <= x && x <= self.upper
    }

    /// Whether an unbounded tail is kept, so that a moment exists only if the whole law's does.
    fn is_unbounded(&self) -> bool {
        self.lower.is_infinite() || self.upper.is_infinite()
    }
}

/// P(a < X ≤ b) as a difference of the smaller tails, and the larger of those two.
fn difference(law: &dyn Univariate, a: f64, b: f64) -> (Scaled, Scaled) {
    let (up_to_b, from_a) = (lower_tail(law, b), upper_tail(law, a));
    let (large, small) =
        if up_to_b.ln() < from_a.ln() { (up_to_b, lower_tail(law, a)) } else { (from_a, upper_tail(law, b)) };
    if large.ln() == f64::NEG_INFINITY {
        return (large, large);
    }
    (large * Split::from_lower(small / large).upper(), large)
}

/// P(a < X ≤ b), by integrating the density where the difference cancels.
fn between(law: &dyn Univariate, a: f64, b: f64) -> Scaled {
    let (difference, tail) = difference(law, a, b);
    let share = (difference / tail).value();
    if law.is_discrete() || share >= CANCELLED || share.is_nan() {
        return difference;
    }
    let integral = average(|x| (density(law, x) / tail * (b - a)).value(), a.midpoint(b), 0.5 * (b - a));
    // The density may have a gap or a spike here, so the integral counts only if the difference allows it.
    let rounding = 64.0 * f64::EPSILON * (1.0 - tail.ln());
    if (integral - share).abs() <= rounding { tail * integral } else { difference }
}

impl Univariate for Truncated {
    from_tails!(tails);

    fn pdf(&self, x: f64) -> f64 {
        self.density(x).value()
    }

    fn ln_pdf(&self, x: f64) -> f64 {
        self.density(x).ln()
    }

    fn mean(&self) -> Option<f64> {
        if self.is_unbounded() {
            self.whole.mean()?;
        }
        let median = self.quantile(0.5);
        Some(median + moments::expectation(self, |x| x - median)?)
    }

    fn variance(&self) -> Option<f64> {
        if self.is_unbounded() {
            self.whole.variance()?;
        }
        let mean = self.mean()?;
        moments::expectation(self, |x| (x - mean) * (x - mean))
    }

    fn support(&self) -> (f64, f64) {
        (self.lower, self.upper)
    }

    fn is_discrete(&self) -> bool {
        self.whole.is_discrete()
    }

    fn sampler(&self, expected_draws: usize) -> Box<dyn Sampler> {
        let mass = self.mass.value();
        let whole =
            (mass >= REDRAW_FROM).then(|| self.whole.sampler((expected_draws as f64 / mass) as usize));
        Box::new(Redrawing { law: self.clone(), whole })
    }

    fn draw(&self, rng: &mut dyn Rng) -> f64 {
        let level = Level { p: prng::uniform(rng), is_upper: false };
        self.through_whole(level, 1e-12).unwrap_or_else(|| self.quantile(level.p))
    }
}

distribution!(Truncated);

/// Keeps the whole law's draws that fall in the interval, and makes the last few by inversion.
struct Redrawing {
    law: Truncated,
    whole: Option<Box<dyn Sampler>>,
}

impl Sampler for Redrawing {
    fn fill(&mut self, rng: &mut dyn Rng, out: &mut [f64]) {
        let mut kept = 0;
        while let Some(whole) = &mut self.whole
            && kept < out.len()
        {
            let start = kept;
            whole.fill(rng, &mut out[start..]);
            for index in start..out.len() {
                let x = out[index];
                out[kept] = x;
                kept += usize::from(self.law.is_kept(x));
            }
            if kept == start {
                break;
            }
        }
        out[kept..].fill_with(|| self.law.draw(rng));
    }
}
