//! The generalized Pareto family, of the excesses over a high threshold.

use std::f64::consts::LN_2;

use numerics::special::{Scaled, Split};
use numerics::{Real, stats};
use rand_core::Rng;

use super::generic::square;
use super::shaped::Change;
use super::wide::{hazard_tails, wide};
use super::{Formulas, Level, law, shaped};
use crate::family::{Argument, Definition, Parameters, Role};
use crate::fitting::{Fitting, Known, Moments, Offer, extremes};
use crate::sampling::parts::{Standard, Transform, inlined};

law! {
    /// The generalized Pareto distribution, with P(X > x) = (1 + `shape` · z)^(−1/`shape`), where
    /// z = (x − `location`) / `scale` ≥ 0.
    ///
    /// At a `shape` of 0 it is exponential, and below that it ends at z = −1/`shape`. It has a mean if `shape` < 1, and
    /// a variance if `shape` < ½.
    GeneralizedPareto(shape, scale, location)
}

impl Definition for GeneralizedPareto {
    const NAME: &str = "GeneralizedPareto";
    const ARGUMENTS: &[Argument] = &[
        Argument::real("shape", Role::SignedShape(0.1)),
        Argument::positive("scale", Role::Scale),
        Argument::real("location", Role::LowerEnd).or(0.0),
    ];
    const INCLUDES_ENDS: bool = true;

    fn ends<T: Real>([shape, scale, location]: [T; 3]) -> [T; 2] {
        [location, shaped::ends(location, scale, shape)[1]]
    }

    fn ln_density<T: Real>(x: T, [shape, scale, location]: [T; 3]) -> T {
        -(shape + 1.0) * shaped::reduce((x - location) / scale, shape) - scale.ln()
    }

    fn ln_survival<T: Real>(x: T, [shape, scale, location]: [T; 3]) -> Option<T> {
        Some(-shaped::reduce((x - location) / scale, shape))
    }

    fn mean_and_variance<T: Real>([shape, scale, location]: [T; 3]) -> Option<[T; 2]> {
        let excess = scale / (-shape + 1.0);
        let mean = shape.switch_below(1.0, location + excess, f64::NAN.into());
        let variance = shape.switch_below(0.5, square(excess) / (-shape * 2.0 + 1.0), f64::NAN.into());
        Some([mean, variance])
    }
}

impl GeneralizedPareto {
    fn change(&self) -> Change {
        Change { location: self.location, scale: self.scale, shape: self.shape }
    }
}

impl Formulas for GeneralizedPareto {
    fn density(&self, x: f64) -> Scaled {
        let change = self.change();
        Scaled::exp(-change.decay(x, change.size_at(x))) / self.scale
    }

    fn tails(&self, x: f64) -> Split {
        hazard_tails(self.change().size_at(x))
    }

    fn invert(&self, level: Level) -> f64 {
        self.change().point_at(level.hazard(), 1.0)
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        let Self { shape, scale, location } = *self;
        let excess = scale / (1.0 - shape);
        let variance = || (wide(excess) * excess * 0.5 / (0.5 - shape)).value();
        ((shape < 1.0).then_some(location + excess), (shape < 0.5).then(variance))
    }
}

impl Transform for GeneralizedPareto {
    #[inline(always)]
    fn transform<const ONE: bool>(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        let Self { shape, scale, location } = *self;
        let [_, upper] = shaped::ends(location, scale, shape);
        let invert = inlined!(|e| (location + scale * shaped::restore(e, shape)).min(upper));
        Standard::Exponential.map::<ONE>(rng, out, invert);
    }
}

impl Fitting for GeneralizedPareto {
    fn is_regular([.., location]: Known, [shape, ..]: Parameters) -> bool {
        // Towards the upper end a third derivative grows as the cube of the distance's reciprocal.
        location.is_some() && shape > -1.0 / 3.0
    }

    fn starts(known: Known, x: &mut [f64], offer: Offer<'_>) {
        let (least, greatest) = extremes(x);
        let location = known[2].unwrap_or(least);
        let median = stats::median(x) - location;
        let typical = if median > 0.0 { median } else { greatest - location };

        for shape in [known[0].unwrap_or(0.0), -0.4, 0.7, 2.0] {
            // A negative shape needs a scale that puts the upper end beyond the data.
            let least_scale = -1.05 * shape * (greatest - location);
            offer([shape, (typical / shaped::restore(LN_2, shape)).max(least_scale), location]);
        }
    }

    fn highest_moment(known: Known) -> Result<usize, &'static str> {
        match known {
            [None, _, None] => Err("`shape` or `location` must be known"),
            [None, None, _] | [_, None, None] => Ok(2),
            _ => Ok(1),
        }
    }

    fn match_moments(known: Known, Moments { mean, variance, .. }: Moments) -> Option<Parameters> {
        // The mean excess is scale / (1 − shape), and its square is (1 − 2 · shape) times the variance.
        let excess = match known {
            [.., Some(location)] => mean - location,
            [shape, Some(scale), None] => scale / (1.0 - shape?),
            [shape, None, None] => (variance * (1.0 - 2.0 * shape?)).sqrt(),
        };
        let shape = match known {
            [Some(shape), ..] => shape,
            [None, Some(scale), _] => 1.0 - scale / excess,
            [None, None, _] => (1.0 - excess / variance * excess) / 2.0,
        };

        let scale = if excess > 0.0 { excess * (1.0 - shape) } else { f64::NAN };
        Some([shape, scale, mean - excess])
    }
}
