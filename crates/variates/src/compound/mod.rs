//! Laws made of lists, or of other laws.

mod discrete;
mod mixture;
mod moments;
mod truncated;

use numerics::special::Scaled;

pub use discrete::Discrete;
pub use mixture::Mixture;
pub use truncated::Truncated;

use crate::Univariate;

/// A value, taken from its logarithm only where it is beyond a double.
fn widen(value: f64, ln_value: impl FnOnce() -> f64) -> Scaled {
    if value.is_normal() { value.into() } else { Scaled::exp(ln_value()) }
}

fn density(law: &dyn Univariate, x: f64) -> Scaled {
    widen(law.pdf(x), || law.ln_pdf(x))
}

fn lower_tail(law: &dyn Univariate, x: f64) -> Scaled {
    widen(law.cdf(x), || law.ln_cdf(x))
}

fn upper_tail(law: &dyn Univariate, x: f64) -> Scaled {
    widen(law.survival(x), || law.ln_survival(x))
}

/// Weights that a sampler has accepted, divided by their sum.
fn normalize(weights: &[f64]) -> Vec<f64> {
    let total = weights.iter().fold(Scaled::from(0.0), |total, &weight| total + weight);
    weights.iter().map(|&weight| (Scaled::from(weight) / total).value()).collect()
}
