//! Two methods on the same replications.

use crate::{Figure, Moments};

/// Compares a method with a reference on the same data, in constant memory.
///
/// Estimates from the same data are correlated, so a comparison is far more precise than either method's
/// own error suggests. A pair is left out unless both of its estimates are finite.
///
/// ```
/// use montecarlo::{Paired, Replications};
/// use prng::uniform;
///
/// // The mean of three uniforms has the variance 1/36, and their median 1/20: a gain of 80 %.
/// let pairs = Replications::new(20_000).seed(1).run(|rng| {
///     let mut x = [uniform(rng), uniform(rng), uniform(rng)];
///     x.sort_by(f64::total_cmp);
///     (x.iter().sum::<f64>() / 3.0, x[1])
/// });
/// let paired: Paired = pairs.into_iter().collect();
/// assert!(paired.relative_precision_pct().unwrap().agrees_with(80.0, 4.0));
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Paired {
    method: Moments,
    reference: Moments,
    differences: Moments,
    // Sums of products of the method's deviations x and the reference's y, each in its own `Moments`' unit.
    xy: f64,
    xxy: f64,
    xyy: f64,
    xxyy: f64,
}

impl Paired {
    /// Adds the two estimates of one replication.
    pub fn add(&mut self, method: f64, reference: f64) {
        if !(method.is_finite() && reference.is_finite()) {
            return;
        }
        let k = self.count() as f64;
        self.differences.add(method - reference);
        let (x, y) = (self.method.step(method), self.reference.step(reference));
        let both = x.shrink * y.shrink;
        let (xy, xxy, xyy) = (self.xy * both, self.xxy * both * x.shrink, self.xyy * both * y.shrink);
        // The k old deviations move by (−a, −b), and the new one is (ka, kb).
        let (a, b) = (x.shift, y.shift);
        self.xxyy = self.xxyy * both * both - 2.0 * (b * xxy + a * xyy)
            + (b * b * x.squares + a * a * y.squares + 4.0 * a * b * xy)
            + (a * b) * (a * b) * k * (k * k * k + 1.0);
        self.xxy = xxy - b * x.squares - 2.0 * a * xy + a * a * b * k * (k * k - 1.0);
        self.xyy = xyy - a * y.squares - 2.0 * b * xy + a * b * b * k * (k * k - 1.0);
        self.xy = xy + a * b * k * (k + 1.0);
    }

    /// How many pairs the figures rest on.
    pub fn count(&self) -> u64 {
        self.method.count()
    }

    /// The mean of the method's estimates less the reference's, which is also the difference in bias.
    pub fn mean_difference(&self) -> Option<Figure> {
        self.differences.mean_figure()
    }

    /// The method's gain in precision, 100·(var(reference)/var(method) − 1); `None` if either is constant.
    ///
    /// The error is the delta method's on the fourth moments, so it does not assume normal estimates.
    pub fn relative_precision_pct(&self) -> Option<Figure> {
        let k = self.count() as f64;
        let sd_ratio = self.reference.sd()? / self.method.sd()?;
        let cross = k * self.xxyy / (self.method.squares() * self.reference.squares());
        let spread = (self.method.kurtosis()? + self.reference.kurtosis()? - 2.0 * cross).max(0.0);
        Figure::new(1.0, (spread / k).sqrt()).times(100.0 * sd_ratio * sd_ratio)?.minus(100.0)
    }
}

impl FromIterator<(f64, f64)> for Paired {
    fn from_iter<I: IntoIterator<Item = (f64, f64)>>(pairs: I) -> Self {
        let mut paired = Self::default();
        pairs.into_iter().for_each(|(method, reference)| paired.add(method, reference));
        paired
    }
}
