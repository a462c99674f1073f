//! The triangular family.

use std::f64::consts::{LN_2, SQRT_2};

use numerics::Real;
use numerics::math::{exp, ln};
use numerics::roots::Bracket;
use numerics::special::{Scaled, Split};
use rand_core::Rng;

use super::generic::square;
use super::wide::{distance, wide};
use super::{Formulas, Level, law};
use crate::family::{Argument, Constraint, Definition, Parameters, Role};
use crate::fitting::{Fitting, Known, Likelihood, Moments, Offer, extremes, mean_of};
use crate::sampling::parts::{Standard, Transform, inlined};

law! {
    /// The triangular distribution, whose density rises in a line from `min` to `mode`, and falls in one to `max`.
    ///
    /// The mode may be at either end.
    Triangular(min, mode, max)
}

impl Definition for Triangular {
    const NAME: &str = "Triangular";
    const ARGUMENTS: &[Argument] = &[
        Argument::real("min", Role::LowerEnd),
        Argument::real("mode", Role::Location),
        Argument::real("max", Role::UpperEnd),
    ];
    const INCLUDES_ENDS: bool = true;

    #[inline(always)]
    fn constraints<T: Real>([min, mode, max]: [T; 3], require: &mut impl FnMut(Constraint<T>)) {
        const BETWEEN: &str = "between `min` and `max`";
        require(Constraint::below(min, max));
        require(Constraint::at_most(min, mode).blaming(1, BETWEEN));
        require(Constraint::at_most(mode, max).blaming(1, BETWEEN));
    }

    fn ends<T: Real>([min, _, max]: [T; 3]) -> [T; 2] {
        [min, max]
    }

    fn ln_density<T: Real>(x: T, [min, mode, max]: [T; 3]) -> T {
        let rising = (x - min).ln() - (mode - min).ln();
        let falling = (max - x).ln() - (max - mode).ln();

        // At the mode itself the height is 1, even if that is an end.
        let ln_height = x.if_less(mode, rising, mode.if_less(x, falling, 0.0.into()));
        ln_height - (max - min).ln() + LN_2
    }

    fn ln_survival<T: Real>(x: T, [min, mode, max]: [T; 3]) -> Option<T> {
        // Below the mode, the tail is a trapezium and the triangle beyond it.
        let rising = ((mode - x) * ((x - min) / (mode - min) + 1.0) + (max - mode)).ln();
        let falling = (max - x).ln() * 2.0 - (max - mode).ln();
        Some(x.if_less(mode, rising, falling) - (max - min).ln())
    }

    fn ln_cdf<T: Real>(x: T, [min, mode, max]: [T; 3]) -> Option<T> {
        Self::ln_survival(-x, [-max, -mode, -min])
    }

    fn mean_and_variance<T: Real>([min, mode, max]: [T; 3]) -> Option<[T; 2]> {
        let variance = (square(mode - min) + square(max - mode) + square(max - min)) / 36.0;
        Some([(min + mode + max) / 3.0, variance])
    }
}

impl Triangular {
    /// The law of −X, so that only one side needs formulas.
    fn mirrored(&self) -> Self {
        Self { min: -self.max, mode: -self.mode, max: -self.min }
    }

    fn width(&self) -> Scaled {
        distance(self.min, self.max)
    }

    /// The probabilities below and above the mode.
    fn sides(&self) -> [Scaled; 2] {
        [self.min, self.max].map(|end| distance(end, self.mode) / self.width())
    }

    /// The density at `x`, which is at most the mode, over that at the mode.
    fn height(&self, x: f64) -> Scaled {
        if x == self.mode { wide(1.0) } else { distance(x, self.min) / distance(self.mode, self.min) }
    }
}

impl Formulas for Triangular {
    fn density(&self, x: f64) -> Scaled {
        if x > self.mode { self.mirrored().density(-x) } else { self.height(x) * 2.0 / self.width() }
    }

    fn tails(&self, x: f64) -> Split {
        if x > self.mode {
            return self.mirrored().tails(-x).flip();
        }

        let [below, above] = self.sides();
        let height = self.height(x);
        let lower = below * height * height;
        if lower.value() < 0.5 {
            return Split::from_lower(lower);
        }

        // A trapezium up to the mode, and the triangle beyond it.
        Split::from_upper(distance(x, self.mode) / self.width() * (height + 1.0) + above)
    }

    fn invert(&self, level: Level) -> f64 {
        let level = level.smaller();
        if level.is_upper {
            return -self.mirrored().invert(level.flip());
        }

        // Beyond the mode, measuring from `max` would cancel where the mode is close to `min`.
        let [below, above] = self.sides();
        let (from, part) = if level.p <= below.value() {
            (self.min, (below * level.p).pow(0.5))
        } else {
            (self.mode, wide(level.p - below.value()) / (1.0 + ((1.0 - level.p) / above.value()).sqrt()))
        };
        from + (self.width() * part).value()
    }

    fn moments(&self) -> (Option<f64>, Option<f64>) {
        let Self { min, mode, max } = *self;
        let [below, above] = self.sides().map(Scaled::value);
        let variance = self.width() * self.width() * ((1.0 - below * above) / 18.0);
        (Some(min / 3.0 + mode / 3.0 + max / 3.0), Some(variance.value()))
    }
}

impl Transform for Triangular {
    #[inline(always)]
    fn transform<const ONE: bool>(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        let Self { min, max, .. } = *self;
        let [below, above] = self.sides().map(Scaled::value);

        // Half the width cannot overflow.
        let radius = (self.width() * 0.5).value();
        let inwards = inlined!(|end, part| end + radius * part + radius * part);
        let rising = inlined!(|u| inwards(min, (u * below).sqrt()).min(max));
        let falling = inlined!(|u| inwards(max, -((1.0 - u) * above).sqrt()).max(min));
        Standard::Uniform.map::<ONE>(rng, out, inlined!(|u| if u < below { rising(u) } else { falling(u) }));
    }
}

impl Fitting for Triangular {
    fn likelihood([_, mode, _]: Known) -> Likelihood {
        Likelihood { has_many_peaks: mode.is_none(), ..Likelihood::KINKED }
    }

    fn is_regular(_: Known, _: Parameters) -> bool {
        false
    }

    fn starts(known: Known, x: &mut [f64], offer: Offer<'_>) {
        let (least, greatest) = extremes(x);
        let margin = (greatest - least) / (x.len() as f64).sqrt();
        x.sort_unstable_by(f64::total_cmp);

        for &value in x.iter().step_by(x.len() / 32 + 1) {
            let mode = known[1].unwrap_or(value);
            offer([least.min(mode) - margin, mode, greatest.max(mode) + margin]);
        }
    }

    fn highest_moment(known: Known) -> Result<usize, &'static str> {
        Ok(known.iter().filter(|value| value.is_none()).count().max(1))
    }

    fn match_moments(known: Known, Moments { mean, variance, skewness }: Moments) -> Option<Parameters> {
        // The three parameters average to the mean, and their squared distances from it add up to 12 variances.
        let others = |given: f64| {
            let radius = (6.0 * variance - 0.75 * square(given - mean)).sqrt();
            [-radius, radius].map(|step| mean + (mean - given) / 2.0 + step)
        };

        Some(match known {
            [None, None, None] => {
                let spread = |p: f64| 1.0 - p * (1.0 - p);
                let gap = |p: f64| {
                    SQRT_2 * (1.0 - 2.0 * p) * (1.0 + p) * (2.0 - p) / (5.0 * spread(p) * spread(p).sqrt())
                        - skewness
                };
                let below = Bracket::new(gap, 0.0, 1.0).and_then(|bracket| bracket.solve_within(gap, 1e-14));
                let below = below.unwrap_or(f64::NAN);

                let width = (18.0 * variance / spread(below)).sqrt();
                let min = mean - width * (1.0 + below) / 3.0;
                [min, min + below * width, min + width]
            }
            [Some(min), None, None] => [min, others(min)[0], others(min)[1]],
            [None, Some(mode), None] => [others(mode)[0], mode, others(mode)[1]],
            [None, None, Some(max)] => [others(max)[0], others(max)[1], max],
            _ => known.map(|value| value.unwrap_or(3.0 * mean - known.iter().flatten().sum::<f64>())),
        })
    }

    /// Between two values the likelihood is convex in the mode, so the best mode is one of them.
    fn maximum_at_kink(known: Known, x: &[f64]) -> Option<Parameters> {
        /// So many modes are tried at a time. A larger sample is searched coarsely, and then around the best.
        const TRIED: usize = 512;

        let mut sorted = x.to_vec();
        sorted.sort_unstable_by(f64::total_cmp);
        let fit = |mode: f64| {
            let [min, max] = best_ends(known, &sorted, mode);
            (mean_of(&sorted, |x| Self::ln_density(x, [min, mode, max])), [min, mode, max])
        };

        let mut modes = if known[1].is_some() { known[1].as_slice() } else { &sorted };
        loop {
            let stride = modes.len().div_ceil(TRIED).max(1);
            let fits = modes.iter().enumerate().step_by(stride).map(|(place, &mode)| (place, fit(mode)));
            let (place, (_, best)) = fits
                .filter(|(_, (height, _))| height.is_finite())
                .max_by(|(_, a), (_, b)| a.0.total_cmp(&b.0))?;
            if stride == 1 {
                return Some(best);
            }
            modes = &modes[place.saturating_sub(16 * stride)..modes.len().min(place + 16 * stride)];
        }
    }
}

/// The `min` and `max` of highest likelihood for this mode.
///
/// An end's margin is its distance from the nearest value. The slope by each margin is 0 where a sum over the values
/// on its side is n / width. Newton's method solves those equations in logarithms, where their root is unique.
fn best_ends(known: Known, sorted: &[f64], mode: f64) -> [f64; 2] {
    let count = sorted.len() as f64;
    let sides =
        [&sorted[..sorted.partition_point(|&x| x < mode)], &sorted[sorted.partition_point(|&x| x <= mode)..]];

    // With no value beyond the mode, the end is at the mode.
    let (least, greatest) = extremes(sorted);
    let nearest = [known[0].unwrap_or(least.min(mode)), known[2].unwrap_or(greatest.max(mode))];
    let is_free = [0, 1].map(|side| known[2 * side].is_none() && !sides[side].is_empty());
    let span = nearest[1] - nearest[0];
    let mut margins = is_free.map(|is_free| if is_free { 0.5 / count.sqrt() } else { 0.0 });

    // Lengths are in units of the span. This gives an equation's residual, and the elasticity of its sum.
    let equation = |side: usize, margin: f64, width: f64| {
        let run = (mode - nearest[side]).abs() / span + margin;
        let mut sum = 0.0;
        let mut weighted = 0.0;
        for &x in sides[side] {
            let from_end = (x - nearest[side]).abs() / span + margin;
            let term = (mode - x).abs() / span / from_end;
            sum += term;
            weighted += term / from_end;
        }
        [ln(sum / run * width / count), margin * (weighted / sum + 1.0 / run)]
    };

    for _ in 0..200 {
        let width = 1.0 + margins[0] + margins[1];
        let [p, q] = margins.map(|margin| margin / width);
        let [[lower, lower_elasticity], [upper, upper_elasticity]] =
            [0, 1].map(|side| if is_free[side] { equation(side, margins[side], width) } else { [0.0, 1.0] });

        let determinant = (lower_elasticity - p) * (upper_elasticity - q) - p * q;
        let steps = [lower * (upper_elasticity - q) + upper * q, upper * (lower_elasticity - p) + lower * p];
        let steps = steps.map(|step| (step / determinant).clamp(-1.0, 1.0));
        margins = [0, 1].map(|side| margins[side] * exp(steps[side]));
        if steps.iter().all(|step| step.abs() < 1e-8) {
            break;
        }
    }
    [nearest[0] - span * margins[0], nearest[1] + span * margins[1]]
}
