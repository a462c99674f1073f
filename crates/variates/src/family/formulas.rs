//! Log densities and log survival functions for any [`Real`], so that they can be differentiated.

use std::f64::consts::{FRAC_2_PI, LN_2};

use numerics::Real;

use super::Family::{self, *};

const LN_PI: f64 = 1.144_729_885_849_400_2;
const LN_SQRT_2PI: f64 = 0.918_938_533_204_672_8;

impl Family {
    /// The log density, or log probability, as a formula without branches: the source of derivatives.
    ///
    /// `x` must be in the support, and off its ends if the family is continuous. The parameters must be off
    /// the ends of their ranges, and squares must not overflow. For the value alone,
    /// [`Univariate::ln_pdf`](crate::Univariate::ln_pdf) has none of these limits, and keeps more digits when
    /// a shape is large.
    #[inline(always)]
    pub fn ln_density<T: Real>(self, x: T, parameters: &[T]) -> T {
        let [a, b, c] = padded(parameters);
        let one = T::from(1.0);
        match self {
            Normal => -square((x - a) / b) * 0.5 - b.ln() - LN_SQRT_2PI,
            LogNormal => -square((x.ln() - a) / b) * 0.5 - b.ln() - x.ln() - LN_SQRT_2PI,
            Uniform => -(b - a).ln(),
            Exponential => a.ln() - a * x,
            Gamma => a * b.ln() - a.ln_gamma() + (a - 1.0) * x.ln() - b * x,
            GammaScale => -a * b.ln() - a.ln_gamma() + (a - 1.0) * x.ln() - x / b,
            Beta => (a - 1.0) * x.ln() + (b - 1.0) * (-x).ln_1p() - ln_beta(a, b),
            Weibull => {
                let ln_power = a * (x.ln() - b.ln());
                a.ln() - x.ln() + ln_power - ln_power.exp()
            }
            ChiSquared => (a * 0.5 - 1.0) * x.ln() - x * 0.5 - a * (0.5 * LN_2) - (a * 0.5).ln_gamma(),
            StudentT => {
                let half = (a + 1.0) * 0.5;
                half.ln_gamma() - (a * 0.5).ln_gamma() - (a.ln() + LN_PI) * 0.5 - half * (x * x / a).ln_1p()
            }
            F => {
                let (m, n) = (a * 0.5, b * 0.5);
                m * (a / b).ln() + (m - 1.0) * x.ln() - (m + n) * (a / b * x).ln_1p() - ln_beta(m, n)
            }
            Rayleigh => x.ln() - a.ln() * 2.0 - square(x / a) * 0.5,
            Cauchy => -square((x - a) / b).ln_1p() - b.ln() - LN_PI,
            Logistic => {
                let z = (x - a) / b;
                z - ln_1p_exp(z) * 2.0 - b.ln()
            }
            Laplace => -(x - a).abs() / b - b.ln() - LN_2,
            Gumbel => {
                let z = (a - x) / b;
                z - z.exp() - b.ln()
            }
            Frechet => {
                let ln_power = a * (b.ln() - (x - c).ln());
                a.ln() - (x - c).ln() + ln_power - ln_power.exp()
            }
            Lomax => a.ln() - b.ln() - (a + 1.0) * (x / b).ln_1p(),
            InverseGamma => a * b.ln() - a.ln_gamma() - (a + 1.0) * x.ln() - b / x,
            InverseGaussian => (b.ln() - x.ln() * 3.0 - b / x * square(x / a - 1.0)) * 0.5 - LN_SQRT_2PI,
            Kumaraswamy => a.ln() + b.ln() + (a - 1.0) * x.ln() + (b - 1.0) * (-(a * x.ln()).exp_m1()).ln(),
            NadarajahHaghighi => {
                let ln_base = (b * x).ln_1p();
                a.ln() + b.ln() + (a - 1.0) * ln_base - (a * ln_base).exp_m1()
            }
            // A mixture of the two probabilities, since x ln p is NaN once p has rounded to 0.
            Bernoulli => (x * a + (one - x) * (one - a)).ln(),
            Binomial => ln_choose(a, x) + x * b.ln() + (a - x) * (-b).ln_1p(),
            Poisson => x * a.ln() - a - (x + 1.0).ln_gamma(),
            BetaBinomial => ln_choose(a, x) + ln_beta(x + b, a - x + c) - ln_beta(b, c),
            DiscreteUniform => -(b - a + 1.0).ln(),
            Geometric => a.ln() + x * (-a).ln_1p(),
            NegativeBinomial => {
                (x + a).ln_gamma() - a.ln_gamma() - (x + 1.0).ln_gamma() + a * b.ln() + x * (-b).ln_1p()
            }
        }
    }

    /// ln P(X > x) in the same way, or `None` where that needs an incomplete gamma or beta function or a sum.
    #[inline(always)]
    pub fn ln_survival<T: Real>(self, x: T, parameters: &[T]) -> Option<T> {
        let [a, b, c] = padded(parameters);
        Some(match self {
            Normal => ((a - x) / b).ln_normal_cdf(),
            LogNormal => ((a - x.ln()) / b).ln_normal_cdf(),
            Uniform => (b - x).ln() - (b - a).ln(),
            Exponential => -a * x,
            Weibull => -(a * (x.ln() - b.ln())).exp(),
            Rayleigh => -square(x / a) * 0.5,
            Cauchy => {
                // The tangent of half the angle is √(1 + z²) − z, here without cancellation on either side.
                let z = (x - a) / b;
                let tangent = T::from(1.0) / ((z * z + 1.0).sqrt() + z.abs()) + (z.abs() - z);
                (tangent.atan() * FRAC_2_PI).ln()
            }
            Logistic => -ln_1p_exp((x - a) / b),
            Laplace => {
                let z = (x - a) / b;
                (-(z - positive_part(z)).exp() * 0.5).ln_1p() - positive_part(z)
            }
            Gumbel => (-(-((a - x) / b).exp()).exp_m1()).ln(),
            Frechet => (-(-(a * (b.ln() - (x - c).ln())).exp()).exp_m1()).ln(),
            Lomax => -a * (x / b).ln_1p(),
            InverseGaussian => {
                let root = (b / x).sqrt();
                let first = (root - root * x / a).ln_normal_cdf();
                let second = (-root - root * x / a).ln_normal_cdf() + b / a * 2.0;
                first + (-(second - first).exp_m1()).ln()
            }
            Kumaraswamy => b * (-(a * x.ln()).exp_m1()).ln(),
            NadarajahHaghighi => -(a * (b * x).ln_1p()).exp_m1(),
            Bernoulli => ((-x + 1.0) * a).ln(),
            DiscreteUniform => (b - x).ln() - (b - a + 1.0).ln(),
            Geometric => (x + 1.0) * (-a).ln_1p(),
            Gamma | GammaScale | Beta | ChiSquared | StudentT | F | InverseGamma => return None,
            Binomial | Poisson | BetaBinomial | NegativeBinomial => return None,
        })
    }
}

/// The parameters, with NaN for any that are missing.
#[inline(always)]
fn padded<T: Real>(parameters: &[T]) -> [T; 3] {
    std::array::from_fn(|index| parameters.get(index).copied().unwrap_or_else(|| T::from(f64::NAN)))
}

#[inline(always)]
fn square<T: Real>(x: T) -> T {
    x * x
}

#[inline(always)]
fn positive_part<T: Real>(x: T) -> T {
    (x + x.abs()) * 0.5
}

/// ln(1 + eᶻ) without overflow. The identity holds for any shift, so the kink at 0 spoils no derivative.
#[inline(always)]
fn ln_1p_exp<T: Real>(z: T) -> T {
    let shift = positive_part(z);
    shift + ((-shift).exp_m1() + (z - shift).exp()).ln_1p()
}

#[inline(always)]
fn ln_beta<T: Real>(a: T, b: T) -> T {
    a.ln_gamma() + b.ln_gamma() - (a + b).ln_gamma()
}

#[inline(always)]
fn ln_choose<T: Real>(n: T, k: T) -> T {
    (n + 1.0).ln_gamma() - (k + 1.0).ln_gamma() - (n - k + 1.0).ln_gamma()
}
