//! Beta, gamma and Weibull fits to many samples at once: each is reduced to a few sums, and then takes one lane.

use numerics::{lane, simd::vectorized, vector};

use super::{
    exact::{
        extreme,
        shapes::{beta_shapes, gamma_shapes},
    },
    lanes::{GROUP, Group},
    products::{beta_statistics, gamma_statistics},
};

/// Fits ordinary samples, and gives NaN for any that needs more care or has no estimate.
#[derive(Clone, Copy, Debug)]
pub(super) enum Kernel {
    Beta,
    GammaRate,
    GammaScale,
    Weibull,
}

impl Kernel {
    /// Writes two estimates for each sample of `rows` in `values`.
    pub fn run(self, values: &[f64], rows: usize, out: &mut [f64], scratch: &mut Vec<f64>) {
        let rows = rows.max(1);
        for (values, out) in values.chunks(GROUP * rows).zip(out.chunks_mut(2 * GROUP)) {
            let count = values.len() / rows;
            let [first, second] = match self {
                Kernel::Weibull => weibull(values, rows, scratch),
                Kernel::Beta => beta_shapes(count, &beta_statistics(values, rows)),
                Kernel::GammaRate | Kernel::GammaScale => {
                    let [mut others, gaps] = gamma_statistics(values, rows);
                    let shapes = gamma_shapes(count, &gaps);
                    for (mean, shape) in others[..count].iter_mut().zip(shapes) {
                        *mean = if let Kernel::GammaRate = self { shape / *mean } else { *mean / shape };
                    }
                    [shapes, others]
                }
            };
            for (i, out) in out.as_chunks_mut().0.iter_mut().enumerate() {
                *out = [first[i], second[i]];
            }
        }
    }
}

fn weibull(values: &[f64], rows: usize, logs: &mut Vec<f64>) -> [Group; 2] {
    if logs.len() < values.len() {
        logs.resize(values.len(), 0.0);
    }
    vectorized(
        #[inline(always)]
        || {
            for (y, &x) in logs.iter_mut().zip(values) {
                *y = if is_ordinary(x) { lane::ln_positive(x) } else { f64::NAN };
            }
        },
    );
    let [shapes, mut scales] = extreme::fit_group(&logs[..values.len()], rows);
    vector::exp(&mut scales);
    [shapes, scales]
}

/// Whether `x` is positive, finite and not subnormal.
#[inline(always)]
fn is_ordinary(x: f64) -> bool {
    (f64::MIN_POSITIVE..=f64::MAX).contains(&x)
}
