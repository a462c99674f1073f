//! What depends on the shapes alone, and so serves all the rows that share them.

use std::f64::consts::TAU;

use super::jet::Powers;
use crate::{
    math::{ln, ln_1p},
    special::{
        digamma,
        gamma::{beta_stirling_error, stirling_error},
        kernel::concentration,
        ln_gamma_1p, ln_gamma_ratio,
        polygamma::{BERNOULLI, polygamma},
        trigamma,
    },
};

/// The series serves up to this bx, where its alternating terms cancel by a factor of e⁴ at most.
const SERIES_REACH: f64 = 2.0;

/// Taylor coefficients in the two shapes, laid out as in a [`Jet`](super::jet::Jet).
pub(super) type Coefficients = [[f64; 4]; 4];

pub(super) struct Shapes {
    pub pair: [f64; 2],
    pub powers: Powers,
    /// The greatest point that the series takes.
    pub series_limit: f64,
    /// ln x and ln(1 − x) at the mean.
    pub ln_mean: [f64; 2],
    series: Option<Coefficients>,
    quadrature: Option<Coefficients>,
}

impl Shapes {
    pub fn new(pair @ [a, b]: [f64; 2], powers: Powers) -> Self {
        let (series_limit, ln_mean) = match powers.is_beta {
            true => (-ln((b / SERIES_REACH - 1.0).max(1.0)), [ln_share(a, b), ln_share(b, a)]),
            false => (ln(SERIES_REACH), [ln(a), 0.0]),
        };
        Shapes { pair, powers, series_limit, ln_mean, series: None, quadrature: None }
    }

    /// −ln(a B(a, b)), or −ln Γ(a + 1). As a tends to 0 it keeps its digits, and so do its derivatives by b.
    pub fn series(&mut self) -> &Coefficients {
        let [a, b] = self.pair;
        self.series.get_or_insert_with(|| {
            let mut constant = if self.powers.is_beta { of_sum(a, b, self.powers) } else { [[0.0; 4]; 4] };
            constant[0][0] = if self.powers.is_beta { ln_gamma_ratio(b, a) } else { 0.0 } - ln_gamma_1p(a);

            // From a + 1 to a + b.
            let order = self.powers.order;
            let steps =
                (self.powers.is_beta && order > 0).then(|| ln_gamma_steps(a + b.min(1.0), (b - 1.0).abs()));
            for (k, row) in constant.iter_mut().enumerate().take(order + 1).skip(1) {
                row[0] = match steps {
                    Some(steps) => steps[k - 1] * (b - 1.0).signum(),
                    None => -ln_gamma_coefficient(k, 1.0 + a),
                };
            }
            constant
        })
    }

    /// The derivatives of −ln B(a, b) or −ln Γ(a), beside the logarithm of the kernel at the mean.
    pub fn quadrature(&mut self) -> &Coefficients {
        let [a, b] = self.pair;
        self.quadrature.get_or_insert_with(|| {
            let mut constant = if self.powers.is_beta { of_sum(a, b, self.powers) } else { [[0.0; 4]; 4] };
            constant[0][0] = match self.powers.is_beta {
                true => 0.5 * ln(concentration(a, b) / TAU) - beta_stirling_error(a, b),
                false => 0.5 * ln(a / TAU) - stirling_error(a),
            };

            let order = self.powers.order;
            let steps = (self.powers.is_beta && order > 0).then(|| ln_gamma_steps(a, b));
            for (k, row) in constant.iter_mut().enumerate().take(order + 1).skip(1) {
                row[0] = steps.map_or_else(|| -ln_gamma_coefficient(k, a), |steps| steps[k - 1]);
            }
            constant
        })
    }
}

/// ln(a / (a + b)).
fn ln_share(a: f64, b: f64) -> f64 {
    if (b / a).is_finite() { -ln_1p(b / a) } else { ln(a) - ln(b) }
}

/// The Taylor coefficient of ln Γ of degree `k`, from 1 to 3.
fn ln_gamma_coefficient(k: usize, x: f64) -> f64 {
    match k {
        1 => digamma(x),
        2 => trigamma(x) / 2.0,
        _ => polygamma(2, x) / 6.0,
    }
}

/// The coefficients of ln Γ(a + b) − ln Γ(b), but for those of a alone.
fn of_sum(a: f64, b: f64, powers: Powers) -> Coefficients {
    let mut coefficients = [[0.0; 4]; 4];
    if powers.order == 0 {
        return coefficients;
    }

    let steps = ln_gamma_steps(b, a);
    for k in 1..=powers.order {
        coefficients[0][k] = steps[k - 1];
        // Up to the third degree, each mixed term of (δa + δb)ᵏ has the factor k.
        (1..k).for_each(|i| coefficients[i][k - i] = k as f64 * ln_gamma_coefficient(k, a + b));
    }
    coefficients
}

/// How the three Taylor coefficients of ln Γ change from x to x + step, even if the step is tiny beside x.
fn ln_gamma_steps(mut x: f64, step: f64) -> [f64; 3] {
    const ASYMPTOTIC_FROM: f64 = 12.0;

    // With u = 1/x and v = 1/(x + step), each uᵐ − vᵐ follows from the last with no subtraction.
    fn differences<const N: usize>(x: f64, step: f64) -> [f64; N] {
        let u = 1.0 / x;
        let v = 1.0 / (x + step);
        let mut part = step * v * u;
        let mut differences = [0.0; N];
        for m in 1..N {
            differences[m] = u * differences[m - 1] + part;
            part *= v;
        }
        differences
    }

    // The sizes of the changes in ψ, ψ′ and ψ″/2, by recurrence and then by DLMF 5.11.2 and 5.15.9.
    let mut sizes = [0.0; 3];
    while x < ASYMPTOTIC_FROM {
        let d = differences::<4>(x, step);
        sizes = [sizes[0] + d[1], sizes[1] + d[2], sizes[2] + d[3]];
        x += 1.0;
    }
    let d = differences::<21>(x, step);
    sizes[0] += ln_1p(step / x) + 0.5 * d[1];
    sizes[1] += d[1] + 0.5 * d[2];
    sizes[2] += 0.5 * (d[2] + d[3]);
    for (bernoulli, m) in BERNOULLI.into_iter().zip((2..).step_by(2)) {
        sizes[0] += bernoulli / m as f64 * d[m];
        sizes[1] += bernoulli * d[m + 1];
        sizes[2] += bernoulli * 0.5 * (m + 1) as f64 * d[m + 2];
    }
    [sizes[0], -sizes[1] / 2.0, sizes[2] / 3.0]
}
