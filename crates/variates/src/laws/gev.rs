//! The generalized extreme value family.

use std::f64::consts::{EULER_GAMMA, PI};

use numerics::math::{exp, ln};
use numerics::roots::Bracket;
use numerics::special::{Scaled, Split, ln_gamma};
use numerics::{Real, lane, math, stats};
use rand_core::Rng;

use super::generic::{exp_m1_ratio, polynomial, square};
use super::shaped::Change;
use super::wide::{hazard_tails, wide};
use super::{Formulas, Level, law, shaped};
use crate::family::{Argument, Definition, Parameters, Role};
use crate::fitting::{Fitting, Known, Moments, Offer, extremes, located};
use crate::sampling::parts::{Standard, Transform, inlined};

law! {
    /// The generalized extreme value distribution, with P(X ≤ x) = exp(−(1 + `shape` · z)^(−1/`shape`)), where
    /// z = (x − `location`) / `scale`.
    ///
    /// At a `shape` of 0 it is Gumbel's. Otherwise it ends at z = −1/`shape`: below for a positive `shape`, whose upper
    /// tail is heavy. SciPy's `c` is −`shape`. It has a mean if `shape` < 1, and a variance if `shape` < ½.
    GEV(location, scale, shape)
}

impl Definition for GEV {
    const NAME: &str = "GEV";
    const ARGUMENTS: &[Argument] = &[
        Argument::real("location", Role::Location),
        Argument::positive("scale", Role::Spread),
        Argument::real("shape", Role::SignedShape(0.1)),
    ];

    fn ends<T: Real>([location, scale, shape]: [T; 3]) -> [T; 2] {
        shaped::ends(location, scale, shape)
    }

    fn ln_density<T: Real>(x: T, [location, scale, shape]: [T; 3]) -> T {
        let y = shaped::reduce((x - location) / scale, shape);
        -(shape + 1.0) * y - (-y).exp() - scale.ln()
    }

    fn ln_survival<T: Real>(x: T, [location, scale, shape]: [T; 3]) -> Option<T> {
        let y = shaped::reduce((x - location) / scale, shape);
        Some((-(-(-y).exp()).exp_m1()).ln())
    }

    fn ln_cdf<T: Real>(x: T, [location, scale, shape]: [T; 3]) -> Option<T> {
        Some(-(-shaped::reduce((x - location) / scale, shape)).exp())
    }

    fn mean_and_variance<T: Real>([location, scale, shape]: [T; 3]) -> Option<[T; 2]> {
        let [mean, variance] = standard_moments(shape);
        Some([location + scale * mean, square(scale) * variance])
    }
}

/// ζ(2) to ζ(17). With them ln Γ(1 − t) = γt + Σ ζ(k) tᵏ/k.
const ZETA: [f64; 16] = [
    PI * PI / 6.0,
    1.2020569031595942,
    1.0823232337111381,
    1.03692775514337,
    1.0173430619844492,
    1.008349277381923,
    1.0040773561979444,
    1.0020083928260821,
    1.000994575127818,
    1.0004941886041194,
    1.000246086553308,
    1.0001227133475785,
    1.0000612481350588,
    1.000030588236307,
    1.0000152822594086,
    1.0000076371976379,
];

/// The `order`th forward difference of j ↦ ln Γ(1 − j · shape) at 0, divided by that power of the shape.
///
/// The moments are made from these. Near a shape of 0 the difference cancels, so its series stands in.
fn gamma_difference<T: Real>(order: usize, shape: T) -> T {
    let weights: &[f64] = [&[1.0][..], &[-2.0, 1.0], &[3.0, -3.0, 1.0]][order - 1];
    let steps = || weights.iter().zip([1.0, 2.0, 3.0]);

    let mut coefficients = [EULER_GAMMA; 1 + ZETA.len()];
    for (k, zeta) in (2..).zip(ZETA) {
        let difference: f64 = steps().map(|(weight, j)| weight * math::pow(j, k as f64)).sum();
        coefficients[k - 1] = zeta / k as f64 * difference;
    }
    let series = polynomial(shape, &coefficients[order - 1..]);

    let difference =
        steps().fold(T::from(0.0), |sum, (&weight, j)| sum + (-shape * j + 1.0).ln_gamma() * weight);
    let quotient = (0..order).fold(difference, |quotient, _| quotient / shape);
    shape.abs().switch_below(0.05, series, quotient)
}

/// The mean and the variance at location 0 and scale 1, each NaN where it does not exist.
fn standard_moments<T: Real>(shape: T) -> [T; 2] {
    // They are (Γ(1 − shape) − 1) / shape and (Γ(1 − 2 · shape) − Γ(1 − shape)²) / shape².
    let [first, second] = [1, 2].map(|order| gamma_difference(order, shape));
    let mean = first * exp_m1_ratio(first * shape);
    let variance = (first * shape * 2.0).exp() * second * exp_m1_ratio(second * square(shape));

    [shape.switch_below(1.0, mean, f64::NAN.into()), shape.switch_below(0.5, variance, f64::NAN.into())]
}

/// The skewness, for a shape below ⅓. It rises with the shape.
fn skewness_at(shape: f64) -> f64 {
    let [second, third] = [2, 3].map(|order| gamma_difference(order, shape));
    let ratio = exp(second * square(shape));
    let spread = second * exp_m1_ratio(second * square(shape));

    let excess = ratio * square(ratio) * third * exp_m1_ratio(third * shape * square(shape));
    (excess + shape * square(spread) * (ratio + 2.0)) / (spread * spread.sqrt())
}

impl GEV {
    fn change(&self) -> Change {
        Change { location: self.location, scale: self.scale, shape: self.shape }
    }

    /// −ln P(X ≤ x), from the size of the reduced variable.
    fn exponent(&self, x: f64, size: Scaled) -> Scaled {
        Scaled::exp(-size.value().copysign(x - self.location))
    }
}

impl Formulas for GEV {
    fn density(&self, x: f64) -> Scaled {
        let change = self.change();
        let size = change.size_at(x);

        match self.exponent(x, size).value() {
            f64::INFINITY => wide(0.0),
            exponent => Scaled::exp(-change.decay(x, size) - exponent) / self.scale,
        }
    }

    fn tails(&self, x: f64) -> Split {
        hazard_tails(self.exponent(x, self.change().size_at(x))).flip()
    }

    fn invert(&self, level: Level) -> f64 {
        let y = -level.flip().hazard().ln();
        self.change().point_at(wide(y.abs()), y.signum())
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        let Self { location, scale, shape } = *self;

        // Here Γ(1 − shape) dwarfs 1, and its square is nothing beside Γ(1 − 2 · shape). Either may overflow alone.
        if shape < -50.0 {
            let unit = wide(scale) / -shape;
            let mean = location - (Scaled::exp(ln_gamma(1.0 - shape)) * unit).value();
            let variance = Scaled::exp(ln_gamma(1.0 - 2.0 * shape.max(-1e300))) * unit * unit;
            return (Some(mean), Some(variance.value()));
        }

        let [mean, variance] = standard_moments(shape);
        ((shape < 1.0).then_some(location + scale * mean), (shape < 0.5).then_some(variance * scale * scale))
    }
}

impl Transform for GEV {
    #[inline(always)]
    fn transform<const ONE: bool>(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        let Self { location, scale, shape } = *self;
        let [lower, upper] = shaped::ends(location, scale, shape);
        let invert = inlined!(|e| location + scale * shaped::restore(-lane::ln_positive(e), shape));
        Standard::Exponential.map::<ONE>(rng, out, inlined!(|e| invert(e).max(lower).min(upper)));
    }
}

impl Fitting for GEV {
    fn is_regular(_: Known, [.., shape]: Parameters) -> bool {
        // Towards an upper end a third derivative grows as the cube of the distance's reciprocal.
        shape > -1.0 / 3.0
    }

    fn starts(known: Known, x: &mut [f64], offer: Offer<'_>) {
        let (least, greatest) = extremes(x);
        let [low, median, high] = [0.25, 0.5, 0.75].map(|p| stats::quantile(x, p));
        let spread = if high > low { high - low } else { greatest - least };

        for shape in [known[2].unwrap_or(0.0), 0.3, -0.4, 1.0] {
            let standard = |p: f64| shaped::restore(-ln(-ln(p)), shape);
            let mut scale = known[1].unwrap_or(spread / (standard(0.75) - standard(0.25)));
            let mut location = known[0].unwrap_or(median - scale * standard(0.5));

            // The end of the support must be beyond the data.
            let nearest = if shape > 0.0 { least } else { greatest };
            let least_scale = 1.05 * shape * (location - nearest);
            if scale < least_scale && known[1].is_none() {
                scale = least_scale;
            } else if scale < least_scale {
                location = nearest + 0.95 * scale / shape;
            }
            offer([location, scale, shape]);
        }
    }

    fn highest_moment(known: Known) -> Result<usize, &'static str> {
        Ok(match known {
            [.., None] => 3,
            [_, None, _] => 2,
            _ => 1,
        })
    }

    fn match_moments(known: Known, sample: Moments) -> Option<Parameters> {
        let shape = known[2].unwrap_or_else(|| {
            let gap = |shape: f64| skewness_at(shape) - sample.skewness;
            let bracket = Bracket::new(gap, -10.0, 1.0 / 3.0 - 1e-9);
            bracket.and_then(|bracket| bracket.solve_within(gap, 1e-14)).unwrap_or(f64::NAN)
        });

        let [location, scale, _] = located(known, sample, standard_moments(shape));
        Some([location, scale, shape])
    }
}
