//! Student's and Welch's t tests.

use numerics::{
    special::incomplete_beta,
    vector::{fold_lanes, sum_by, sum_pairs_by},
};

use super::{Alternative, Test, check};
use crate::Failure;

/// The t tests of a mean, or of a difference of means.
///
/// Data whose spread is no more than their rounding give [`Failure::NoVariation`].
///
/// ```
/// use inference::hypothesis::TTest;
///
/// let test = TTest::new().welch(&[19.1, 20.4, 21.3, 18.7, 20.0], &[22.9, 19.5, 25.1, 24.0])?;
/// assert!(test.statistic < 0.0 && test.p_value > 0.05);
///
/// let test = TTest::new().null(1.0).one_sample(&[1.0, 3.0])?;
/// assert!((test.p_value - 0.5).abs() < 1e-15);
/// # Ok::<(), inference::Failure>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct TTest {
    null: f64,
    alternative: Alternative,
}

/// A sample's size, mean and sum of squared deviations, in some unit.
struct Summary {
    n: f64,
    mean: f64,
    squares: f64,
}

impl Summary {
    fn of(x: &[f64], unit: Unit) -> Self {
        let n = x.len() as f64;
        let mean = sum_by(x, |x| unit.convert(x)) / n;
        Self { n, mean, squares: sum_by(x, |x| square(unit.convert(x) - mean)) }
    }

    fn variance_of_mean(&self) -> f64 {
        self.squares / (self.n - 1.0) / self.n
    }
}

/// A power of two near the largest value. Working in it is exact, and keeps squares within range.
#[derive(Clone, Copy)]
struct Unit {
    reciprocal: f64,
}

impl Unit {
    /// Also checks that each sample has at least `least` values, all finite.
    fn of(samples: &[&[f64]], least: usize) -> Result<Self, Failure> {
        let mut largest = f64::MIN_POSITIVE;
        for sample in samples {
            check(sample, least)?;
            largest = fold_lanes(sample, largest, |largest, x| largest.max(x.abs()), f64::max);
        }
        Ok(Self { reciprocal: 1.0 / f64::from_bits(largest.to_bits() & f64::INFINITY.to_bits()) })
    }

    fn convert(self, x: f64) -> f64 {
        x * self.reciprocal
    }
}

fn square(x: f64) -> f64 {
    x * x
}

impl TTest {
    /// Two-sided tests against a null value of zero.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the mean, or the difference of means, under the null hypothesis.
    #[must_use]
    pub fn null(self, null: f64) -> Self {
        Self { null, ..self }
    }

    /// Sets the alternative hypothesis.
    #[must_use]
    pub fn alternative(self, alternative: Alternative) -> Self {
        Self { alternative, ..self }
    }

    /// Tests the mean of `x`.
    pub fn one_sample(self, x: &[f64]) -> Result<Test, Failure> {
        let unit = Unit::of(&[x], 2)?;
        let x = Summary::of(x, unit);
        self.finish(x.mean, x.variance_of_mean(), x.n - 1.0, unit)
    }

    /// Tests the mean of the differences `x - y`. The lengths must be equal.
    pub fn paired(self, x: &[f64], y: &[f64]) -> Result<Test, Failure> {
        if x.len() != y.len() {
            return Err(Failure::InvalidParameters);
        }
        let (unit, n) = (Unit::of(&[x, y], 2)?, x.len() as f64);
        let difference = |x, y| unit.convert(x) - unit.convert(y);
        let mean = sum_pairs_by(x, y, difference) / n;
        let squares = sum_pairs_by(x, y, |x, y| square(difference(x, y) - mean));
        self.finish(mean, Summary { n, mean, squares }.variance_of_mean(), n - 1.0, unit)
    }

    /// Tests the difference of two means, where the variances are equal.
    pub fn pooled(self, x: &[f64], y: &[f64]) -> Result<Test, Failure> {
        let unit = Unit::of(&[x, y], 1)?;
        let (x, y) = (Summary::of(x, unit), Summary::of(y, unit));
        let df = x.n + y.n - 2.0;
        if df == 0.0 {
            return Err(Failure::TooFewObservations);
        }
        self.finish(x.mean - y.mean, (x.squares + y.squares) / df * (1.0 / x.n + 1.0 / y.n), df, unit)
    }

    /// Tests the difference of two means, with Welch and Satterthwaite's degrees of freedom.
    pub fn welch(self, x: &[f64], y: &[f64]) -> Result<Test, Failure> {
        let unit = Unit::of(&[x, y], 2)?;
        let (x, y) = (Summary::of(x, unit), Summary::of(y, unit));
        let (vx, vy) = (x.variance_of_mean(), y.variance_of_mean());
        let df = square(vx + vy) / (square(vx) / (x.n - 1.0) + square(vy) / (y.n - 1.0));
        self.finish(x.mean - y.mean, vx + vy, df, unit)
    }

    fn finish(self, estimate: f64, variance: f64, df: f64, unit: Unit) -> Result<Test, Failure> {
        let error = variance.sqrt();
        if error < 10.0 * f64::EPSILON {
            return Err(Failure::NoVariation);
        }
        let t = (estimate - unit.convert(self.null)) / error;
        check(&[t * t], 1)?;
        let both_tails = incomplete_beta(df / 2.0, 0.5, df / (df + t * t), t * t / (df + t * t)).lower();
        let above = |t: f64| if t > 0.0 { both_tails / 2.0 } else { 1.0 - both_tails / 2.0 };
        let p_value = match self.alternative {
            Alternative::TwoSided => both_tails,
            Alternative::Less => above(-t),
            Alternative::Greater => above(t),
        };
        Ok(Test::new(t, p_value).with_df(df))
    }
}
