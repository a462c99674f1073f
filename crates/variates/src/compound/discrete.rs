//! A law given by a table of values and probabilities.

use std::sync::Arc;

use numerics::{math::ln, special::Split};
use rand_core::Rng;

use super::normalize;
use crate::sampling::{DiscreteInversion, Sampler};
use crate::univariate::{distribution, from_tails};
use crate::{Error, Univariate, level::Level};

/// How far from 1 the probabilities may sum: enough for thirds written to six decimals.
const TOTAL_TOLERANCE: f64 = 1e-5;

/// The distribution that takes each of a list of values with a given probability.
///
/// It draws by inversion, from one uniform each, so that its draws rise with the uniforms.
///
/// ```
/// use variates::{Discrete, Univariate};
///
/// let law = Discrete::new(&[1.0, 2.0, 3.0, 4.0], &[0.3, 0.2, 0.35, 0.15])?;
/// assert_eq!((law.cdf(2.5), law.quantile(0.85)), (0.5, 3.0));
/// # Ok::<(), variates::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Discrete(Arc<Table>);

/// The distinct values that have a positive probability, in increasing order.
#[derive(Debug)]
struct Table {
    values: Vec<f64>,
    probs: Vec<f64>,
    /// The tails below the first value, and then at each value.
    tails: Vec<Split>,
    inversion: DiscreteInversion,
}

impl Discrete {
    /// The distribution with these `values`, in any order. A value that is repeated gets the sum of its `probs`.
    ///
    /// # Errors
    /// If the lengths differ, a value is not finite, or the probabilities are negative or do not sum to 1.
    pub fn new(values: &[f64], probs: &[f64]) -> Result<Self, Error> {
        Error::check_length("probs", probs.len(), "values", values.len())?;
        if let Some(&value) = values.iter().find(|value| !value.is_finite()) {
            return Err(Error::Parameter { index: 0, name: "values", allowed: "finite", value });
        }
        if let Some(&value) = probs.iter().find(|prob| !(0.0..=1.0).contains(*prob)) {
            return Err(Error::Parameter { index: 1, name: "probs", allowed: "between 0 and 1", value });
        }
        let total = probs.iter().fold(0.0, |total, prob| total + prob);
        if (total - 1.0).abs() > TOTAL_TOLERANCE {
            // The last digits of a sum are rounding, which would only distract in the message.
            return Err(Error::TotalProbability { total: (total * 1e12).round() / 1e12 });
        }

        let mut rows: Vec<_> =
            values.iter().copied().zip(normalize(probs)).filter(|row| row.1 > 0.0).collect();
        rows.sort_by(|a, b| a.0.total_cmp(&b.0));
        let merge = |equal: &[(f64, f64)]| (equal[0].0, equal.iter().map(|row| row.1).sum::<f64>());
        let (values, probs): (Vec<_>, Vec<_>) = rows.chunk_by(|a, b| a.0 == b.0).map(merge).unzip();
        let inversion = DiscreteInversion::new(&probs)?;
        Ok(Self(Arc::new(Table { values, tails: cumulate(&probs), probs, inversion })))
    }

    fn tails(&self, x: f64) -> Split {
        if x.is_nan() {
            Split::from_lower(x)
        } else {
            self.0.tails[self.0.values.partition_point(|&value| value <= x)]
        }
    }

    fn invert(&self, level: Level) -> f64 {
        self.0.values[self.0.tails[1..].partition_point(|&split| !level.is_reached_by_step(split))]
    }

    fn expectation(&self, f: impl Fn(f64) -> f64) -> f64 {
        self.0.values.iter().zip(&self.0.probs).map(|(&value, prob)| prob * f(value)).sum()
    }
}

/// Sums from both ends, so that each small tail keeps its digits.
fn cumulate(probs: &[f64]) -> Vec<Split> {
    let mut tails = vec![Split::from_upper(0.0); probs.len() + 1];
    let mut sum = 0.0;
    for (tail, prob) in tails.iter_mut().zip(probs).rev() {
        sum += prob;
        *tail = Split::from_upper(sum);
    }
    sum = 0.0;
    for (tail, prob) in tails.iter_mut().zip(probs) {
        if sum <= 0.5 {
            *tail = Split::from_lower(sum);
        }
        sum += prob;
    }
    tails
}

impl Univariate for Discrete {
    from_tails!(tails);

    fn pdf(&self, x: f64) -> f64 {
        match self.0.values.partition_point(|&value| value < x) {
            _ if x.is_nan() => x,
            index if self.0.values.get(index) == Some(&x) => self.0.probs[index],
            _ => 0.0,
        }
    }

    fn ln_pdf(&self, x: f64) -> f64 {
        ln(self.pdf(x))
    }

    fn mean(&self) -> Option<f64> {
        Some(self.expectation(|value| value))
    }

    fn variance(&self) -> Option<f64> {
        self.mean().map(|mean| self.expectation(|value| (value - mean) * (value - mean)))
    }

    fn support(&self) -> (f64, f64) {
        (self.0.values[0], self.0.values[self.0.values.len() - 1])
    }

    fn is_discrete(&self) -> bool {
        true
    }

    fn sampler(&self, _: usize) -> Box<dyn Sampler> {
        Box::new(Lookup { indices: self.0.inversion.clone(), table: self.0.clone() })
    }

    fn draw(&self, rng: &mut dyn Rng) -> f64 {
        self.0.values[self.0.inversion.index(rng)]
    }
}

distribution!(Discrete);

struct Lookup {
    indices: DiscreteInversion,
    table: Arc<Table>,
}

impl Sampler for Lookup {
    fn fill(&mut self, rng: &mut dyn Rng, out: &mut [f64]) {
        self.indices.fill(rng, out);
        out.iter_mut().for_each(|x| *x = self.table.values[*x as usize]);
    }
}
