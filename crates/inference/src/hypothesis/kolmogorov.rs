//! The Kolmogorov–Smirnov tests.

use std::f64::consts::PI;

use numerics::math::{exp, ln, pow};

use super::{Alternative, Test, check, sort_into};
use crate::Failure;

/// The Kolmogorov–Smirnov tests, for continuous distributions.
///
/// As in R, a p-value is exact for one sample of under 100 values without ties, and for two samples whose sizes
/// have a product under 10,000 (given their ties); otherwise it is the large-sample limit. The alternative speaks
/// of distribution functions: [`Alternative::Greater`] says that the first sample's lies above, so that its values
/// are smaller.
///
/// ```
/// use inference::hypothesis::KolmogorovSmirnov;
///
/// let mut test = KolmogorovSmirnov::new();
/// assert_eq!(test.one_sample(&[0.125, 0.25, 0.375, 0.5], |u| u)?.statistic, 0.5);
///
/// // Two of the 20 ways to split six values keep the samples apart.
/// assert!((test.two_sample(&[1.0, 2.0, 3.0], &[4.0, 5.0, 6.0])?.p_value - 0.1).abs() < 1e-15);
/// # Ok::<(), inference::Failure>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct KolmogorovSmirnov {
    alternative: Alternative,
    x: Vec<f64>,
    y: Vec<f64>,
    /// Whether a run of equal values ends at each place in the pooled sample.
    steps: Vec<bool>,
    work: Vec<f64>,
}

impl KolmogorovSmirnov {
    /// Two-sided tests.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the alternative hypothesis.
    #[must_use]
    pub fn alternative(mut self, alternative: Alternative) -> Self {
        self.alternative = alternative;
        self
    }

    /// Tests that `x` comes from the distribution function `cdf`. If that was fitted to `x`, the p-value is too
    /// large.
    pub fn one_sample(&mut self, x: &[f64], mut cdf: impl FnMut(f64) -> f64) -> Result<Test, Failure> {
        check(x, 1)?;
        sort_into(x, &mut self.x);
        let n = x.len() as f64;
        let mut d: f64 = 0.0;
        for (i, &value) in self.x.iter().enumerate() {
            let p = cdf(value);
            if !(0.0..=1.0).contains(&p) {
                return Err(Failure::InvalidParameters);
            }
            d = d.max(self.distance(i as f64 / n - p)).max(self.distance((i + 1) as f64 / n - p));
        }
        if x.len() >= 100 || self.x.windows(2).any(|pair| pair[0] == pair[1]) {
            return Ok(Test::new(d, self.limiting_tail(n.sqrt() * d)));
        }
        let one_side = one_sided_tail(x.len(), d);
        let p_value = match self.alternative {
            // The chance of crossing both bounds is then below the rounding error of the other formula.
            Alternative::TwoSided if one_side < 1e-4 => 2.0 * one_side,
            Alternative::TwoSided => 1.0 - two_sided_cdf(x.len(), d, &mut self.work),
            _ => one_side,
        };
        Ok(Test::new(d, p_value))
    }

    /// Tests that `x` and `y` come from the same distribution.
    pub fn two_sample(&mut self, x: &[f64], y: &[f64]) -> Result<Test, Failure> {
        check(x, 1).and(check(y, 1))?;
        sort_into(x, &mut self.x);
        sort_into(y, &mut self.y);
        self.steps.clear();
        self.steps.resize(x.len() + y.len() + 1, false);
        let (mut i, mut j, mut widest) = (0, 0, 0.0_f64);
        while let Some(next) = self.x.get(i).into_iter().chain(self.y.get(j)).copied().reduce(f64::min) {
            i += self.x[i..].iter().take_while(|&&value| value == next).count();
            j += self.y[j..].iter().take_while(|&&value| value == next).count();
            self.steps[i + j] = true;
            widest = widest.max(self.gap(i, j));
        }
        let (m, n) = (x.len() as f64, y.len() as f64);
        let d = widest / (m * n);
        let p_value = if m * n < 10_000.0 {
            self.share_of_paths(widest)
        } else {
            self.limiting_tail((m * n / (m + n)).sqrt() * d)
        };
        Ok(Test::new(d, p_value))
    }

    /// How far the first distribution function's `excess` over the second goes towards the alternative.
    fn distance(&self, excess: f64) -> f64 {
        match self.alternative {
            Alternative::TwoSided => excess.abs(),
            Alternative::Less => -excess,
            Alternative::Greater => excess,
        }
    }

    /// The distance after `i` values of one sample and `j` of the other, times mn: a whole number, so exact.
    fn gap(&self, i: usize, j: usize) -> f64 {
        self.distance(i as f64 * self.y.len() as f64 - j as f64 * self.x.len() as f64)
    }

    /// The share of the orderings of the pooled sample whose gap reaches `widest`. The recursion runs on that
    /// share and not on its complement, so a small p-value keeps its digits.
    fn share_of_paths(&mut self, widest: f64) -> f64 {
        self.work.clear();
        self.work.resize(self.y.len() + 1, 0.0);
        for i in 0..=self.x.len() {
            let mut previous = 0.0;
            for j in usize::from(i == 0)..=self.y.len() {
                let reached = self.steps[i + j] && self.gap(i, j) >= widest;
                let inherited = (i as f64 * self.work[j] + j as f64 * previous) / (i + j) as f64;
                previous = if reached { 1.0 } else { inherited };
                self.work[j] = previous;
            }
        }
        self.work[self.y.len()]
    }

    /// The limit of P(√n·D ≥ z), from whichever of Kolmogorov's two series converges faster.
    fn limiting_tail(&self, z: f64) -> f64 {
        let crossing = |k: f64| exp(-2.0 * k * k * z * z);
        match self.alternative {
            Alternative::TwoSided if z < 0.1 => 1.0,
            Alternative::TwoSided if z < 1.0 => {
                let sum: f64 =
                    [1.0, 9.0, 25.0, 49.0].iter().map(|k2| exp(-k2 * PI * PI / (8.0 * z * z))).sum();
                1.0 - (2.0 * PI).sqrt() / z * sum
            }
            Alternative::TwoSided => 2.0 * (crossing(1.0) - crossing(2.0) + crossing(3.0) - crossing(4.0)),
            _ => crossing(1.0),
        }
    }
}

/// P(D⁺ ≥ d), by the sum of Birnbaum and Tingey (1951).
fn one_sided_tail(rows: usize, d: f64) -> f64 {
    if d <= 0.0 {
        return 1.0;
    }
    let n = rows as f64;
    let (mut sum, mut binomial) = (0.0, 1.0);
    for j in (0..rows).map(|j| j as f64).take_while(|j| d + j / n < 1.0) {
        let height = d + j / n;
        sum += binomial * exp((n - j) * ln(1.0 - height) + (j - 1.0) * ln(height) + ln(d));
        binomial *= (n - j) / (j + 1.0);
    }
    sum
}

/// P(D < d) = n!/nⁿ · (Hⁿ)ₖₖ, for Durbin's matrix H as Marsaglia, Tsang and Wang (2003) give it. The power is
/// applied to one vector, so H is never stored.
fn two_sided_cdf(rows: usize, d: f64, work: &mut Vec<f64>) -> f64 {
    let n = rows as f64;
    let k = (n * d) as usize + 1;
    let (size, h) = (2 * k - 1, k as f64 - n * d);
    work.clear();
    work.resize(4 * (size + 1), 0.0);
    let (tables, vectors) = work.split_at_mut(2 * (size + 1));
    // inner[r] = 1/r! fills H's diagonals; edge[r] = (1 - hʳ)/r! its first column and last row.
    let (inner, edge) = tables.split_at_mut(size + 1);
    let (mut vector, mut next) = vectors.split_at_mut(size + 1);
    (inner[0], vector[k - 1]) = (1.0, 1.0);
    let mut power = 1.0;
    for r in 1..=size {
        power *= h;
        inner[r] = inner[r - 1] / r as f64;
        edge[r] = (1.0 - power) * inner[r];
    }
    let corner = (1.0 - 2.0 * power + pow((2.0 * h - 1.0).max(0.0), size as f64)) * inner[size];
    for step in 1..=rows {
        for i in 0..size {
            let (first, rest) = if i + 1 == size { (corner, &*edge) } else { (edge[i + 1], &*inner) };
            let others: f64 = (1..size.min(i + 2)).map(|j| rest[i + 1 - j] * vector[j]).sum();
            next[i] = (first * vector[0] + others) * step as f64 / n;
        }
        std::mem::swap(&mut vector, &mut next);
    }
    vector[k - 1]
}
