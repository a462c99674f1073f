//! Beta, gamma and Weibull fits to many samples at once: each is reduced to a few sums, and then takes one lane.

use numerics::{
    lane,
    simd::{LANES, vectorized},
    vector,
};

use super::{
    exact::{
        extreme,
        shapes::{beta_shapes, gamma_shapes},
    },
    lanes::{GROUP, Group, Lanes, fold, greater, map, merge, total},
};

/// Fits ordinary samples, and gives NaN for any that needs more care or has no estimate.
#[derive(Clone, Copy)]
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

/// A product, as a mantissa and a power of two, so that a whole sample needs one logarithm.
#[derive(Clone, Copy)]
struct Product {
    mantissa: f64,
    exponent: i64,
}

impl Product {
    const ONE: Product = Product { mantissa: 1.0, exponent: 0 };

    /// Takes in the products of the lanes. It becomes NaN if one has underflowed, or is NaN.
    #[inline(always)]
    fn absorb(&mut self, lanes: &Lanes) {
        let (mut mantissas, mut exponents) = ([0.0; LANES], 0);
        for i in 0..LANES {
            let bits = lanes[i].to_bits();
            let mantissa = f64::from_bits(bits & ((1 << 52) - 1) | 1f64.to_bits());
            mantissas[i] = if is_ordinary(lanes[i]) { mantissa } else { f64::NAN };
            exponents += (bits >> 52) as i64 - 1023;
        }
        self.mantissa *= merge(std::hint::black_box(mantissas), |a, b| a * b);
        self.exponent += exponents;
        // Only after thousands of values.
        if self.mantissa > 1e200 {
            self.mantissa *= f64::from_bits((1023 - 600) << 52);
            self.exponent += 600;
        }
    }
}

#[inline(always)]
fn ln_product(mantissa: f64, exponent: f64) -> f64 {
    exponent.mul_add(std::f64::consts::LN_2, lane::ln(mantissa))
}

/// The means of ln x and ln(1 − x); NaN if a running product underflows, which it does if any value is not
/// strictly between 0 and 1.
fn beta_statistics(values: &[f64], rows: usize) -> [Group; 2] {
    /// With 64 factors in a lane, underflow takes a shape below about 0.1.
    const RUN: usize = 64 * LANES;
    vectorized(
        #[inline(always)]
        || {
            let mut parts = [[f64::NAN; GROUP]; 4];
            for (i, x) in values.chunks(rows).enumerate().take(GROUP) {
                let (mut of_x, mut of_y) = (Product::ONE, Product::ONE);
                for run in x.chunks(RUN) {
                    let lanes = fold(
                        run,
                        [1.0; 2],
                        #[inline(always)]
                        |[p, q], x| [p * greater(0.0, x), q * greater(0.0, 1.0 - x)],
                    );
                    of_x.absorb(&lanes[0]);
                    of_y.absorb(&lanes[1]);
                }
                (parts[0][i], parts[1][i]) = (of_x.mantissa, of_x.exponent as f64);
                (parts[2][i], parts[3][i]) = (of_y.mantissa, of_y.exponent as f64);
            }
            let share = 1.0 / rows as f64;
            map(
                values.len() / rows,
                parts.each_ref(),
                #[inline(always)]
                |[a, b, c, d]| [ln_product(a, b) * share, ln_product(c, d) * share],
            )
        },
    )
}

/// The mean, and the mean of ln(x / mean); NaN unless the values are positive and far from equal.
fn gamma_statistics(values: &[f64], rows: usize) -> [Group; 2] {
    // The ratios to the mean add up to n, so k of them multiply to at most (n/k)ᵏ: a lane's product that has
    // underflowed cannot come back far.
    let run = if rows <= 1024 { 64 * LANES } else { 16 * LANES };
    vectorized(
        #[inline(always)]
        || {
            let (share, mut parts) = (1.0 / rows as f64, [[f64::NAN; GROUP]; 3]);
            for (mean, x) in parts[0].iter_mut().zip(values.chunks(rows)) {
                *mean = total(
                    fold(
                        x,
                        [0.0],
                        #[inline(always)]
                        |[sum], x| [sum + x],
                    )[0],
                ) * share;
            }
            for (i, x) in values.chunks(rows).enumerate().take(GROUP) {
                let (inverse, mut product) = (1.0 / parts[0][i], Product::ONE);
                for run in x.chunks(run) {
                    let [lanes] = fold(
                        run,
                        [1.0],
                        #[inline(always)]
                        |[p], x| [p * greater(0.0, x * inverse)],
                    );
                    product.absorb(&lanes.map(|p| if p > 1e-200 { p } else { 0.0 }));
                }
                (parts[1][i], parts[2][i]) = (product.mantissa, product.exponent as f64);
            }
            map(
                values.len() / rows,
                parts.each_ref(),
                #[inline(always)]
                |[mean, mantissa, exponent]| {
                    let gap = ln_product(mantissa, exponent) * share;
                    [mean, if (mean > 0.0) & (gap < -1e-5) { gap } else { f64::NAN }]
                },
            )
        },
    )
}
