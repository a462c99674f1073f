//! The Gompertz family.

use std::f64::consts::PI;

use numerics::math::{exp, ln};
use numerics::roots::Bracket;
use numerics::special::{Scaled, Split};
use numerics::{Real, lane, stats};
use rand_core::Rng;

use super::generic::{exp_m1_ratio, square};
use super::wide::{exp_m1, hazard_tails, ln_1p, wide};
use super::{Formulas, Level, law};
use crate::family::{Argument, Definition, Parameters, Role};
use crate::fitting::{Fitting, Known, Likelihood, Moments, Offer, extremes, mean_of};
use crate::sampling::parts::{Standard, Transform, inlined};

law! {
    /// The Gompertz distribution, whose hazard is `rate` · exp(`shape` · x).
    ///
    /// At a `shape` of 0, the least that it may be, it is exponential.
    Gompertz(shape, rate)
}

impl Definition for Gompertz {
    const NAME: &str = "Gompertz";
    const ARGUMENTS: &[Argument] =
        &[Argument::non_negative("shape", Role::Rate), Argument::positive("rate", Role::Rate)];
    const INCLUDES_ENDS: bool = true;

    fn ends<T: Real>(_: [T; 3]) -> [T; 2] {
        [0.0, f64::INFINITY].map(T::from)
    }

    fn ln_density<T: Real>(x: T, [shape, rate, _]: [T; 3]) -> T {
        rate.ln() + shape * x - rate * x * exp_m1_ratio(shape * x)
    }

    fn ln_survival<T: Real>(x: T, [shape, rate, _]: [T; 3]) -> Option<T> {
        Some(-rate * x * exp_m1_ratio(shape * x))
    }
}

impl Gompertz {
    /// The cumulative hazard.
    fn hazard(&self, x: f64) -> Scaled {
        let Self { shape, rate } = *self;
        if shape == 0.0 { wide(x) * rate } else { exp_m1(wide(x) * shape) / shape * rate }
    }

    /// The x at which the cumulative hazard is as given.
    fn time(&self, hazard: Scaled) -> Scaled {
        let Self { shape, rate } = *self;
        if shape == 0.0 { hazard / rate } else { ln_1p(hazard * shape / rate) / shape }
    }
}

impl Formulas for Gompertz {
    fn density(&self, x: f64) -> Scaled {
        match self.hazard(x).value() {
            f64::INFINITY => wide(0.0),
            hazard => Scaled::exp(self.shape * x - hazard) * self.rate,
        }
    }

    fn tails(&self, x: f64) -> Split {
        hazard_tails(self.hazard(x))
    }

    fn invert(&self, level: Level) -> f64 {
        self.time(level.hazard()).value()
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        // The trapezoid rule over the logarithm of the cumulative hazard. The integrand is analytic within π/2 of
        // the real line, so at this step the error is about exp(−π²/STEP), far below rounding.
        const STEP: f64 = 0.2;
        let unit = self.time(wide(1.0));
        let nodes: [(f64, f64); 232] = std::array::from_fn(|node| {
            let hazard = exp(4.0 - node as f64 * STEP);
            (STEP * hazard * exp(-hazard), (self.time(wide(hazard)) / unit).value())
        });

        let mean: f64 = nodes.iter().map(|&(weight, time)| weight * time).sum();
        let variance: f64 = nodes.iter().map(|&(weight, time)| weight * square(time - mean)).sum();
        (Some((unit * mean).value()), Some((unit * unit * variance).value()))
    }
}

impl Transform for Gompertz {
    #[inline(always)]
    fn transform<const ONE: bool>(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        let Self { shape, rate } = *self;
        let ratio = shape / rate;

        // The ratio may be beyond a double at either end, where the inverse has a limiting form.
        if ratio < 1e-30 {
            Standard::Exponential.map::<ONE>(rng, out, inlined!(|e| e / rate));
        } else if ratio < 1e300 {
            Standard::Exponential.map::<ONE>(rng, out, inlined!(|e| lane::ln_1p(e * ratio) / shape));
        } else {
            let ln_ratio = ln(shape) - ln(rate);
            Standard::Exponential.map::<ONE>(
                rng,
                out,
                inlined!(|e| (lane::ln_positive(e) + ln_ratio) / shape),
            );
        }
    }
}

impl Fitting for Gompertz {
    fn likelihood(_: Known) -> Likelihood {
        // It is concave in the shape and the logarithm of the rate.
        Likelihood::UNIMODAL
    }

    fn is_regular(known: Known, [shape, ..]: Parameters) -> bool {
        known[0].is_some() || shape > 0.0
    }

    fn starts(known: Known, x: &mut [f64], offer: Offer<'_>) {
        // With a small rate the law is nearly Gumbel's, of minima, with the scale 1 / shape.
        let (_, greatest) = extremes(x);
        let steepest = (PI / (6.0 * stats::variance(x)).sqrt()).min(300.0 / greatest);

        for shape in [known[0].unwrap_or(steepest), steepest / 10.0] {
            offer([shape, 1.0 / mean_of(x, |x| x * exp_m1_ratio(shape * x)), 0.0]);
        }
    }

    fn match_moments(known: Known, sample: Moments) -> Option<Parameters> {
        if known[..2] != [None; 2] {
            return None;
        }

        // The coefficient of variation depends on rate / shape alone, and rises with it to 1.
        let standard = |ln_rate: f64| {
            let (mean, variance) = Self { shape: 1.0, rate: exp(ln_rate) }.moments();
            [mean, variance].map(|moment| moment.unwrap_or(f64::NAN))
        };
        let gap = |ln_rate: f64| {
            let [mean, variance] = standard(ln_rate);
            ln(variance / sample.variance * square(sample.mean / mean))
        };
        let root = Bracket::new(gap, -700.0, 30.0).and_then(|bracket| bracket.solve_within(gap, 1e-13));

        Some(root.map_or([f64::NAN; 3], |ln_rate| {
            let shape = standard(ln_rate)[0] / sample.mean;
            [shape, shape * exp(ln_rate), 0.0]
        }))
    }
}
