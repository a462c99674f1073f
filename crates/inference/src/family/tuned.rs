//! The fastest route to a family's maximum: eight fits at once, then a closed form, then one climb, then a search.

use numerics::{
    Sample, Samples, lane,
    simd::{LANES, vectorized},
    vector::{sum_by, sum_ln_by},
};
use variates::Family;

use super::{
    FamilyModel,
    exact::shapes::{beta_shapes, gamma_shapes},
    lanes::{Lanes, fold, greater, total},
    starts::is_unimodal,
};
use crate::{Estimator, Failure, Maximizer, Model};

pub(super) struct Tuned {
    model: FamilyModel,
    kernel: Option<Kernel>,
    maximizer: Maximizer,
    /// Empty if there is none. The kernels and the closed forms have better starts of their own.
    hint: Vec<f64>,
    starts: Vec<f64>,
}

/// Fits several ordinary samples at once, and gives NaN for any that needs more care or has no estimate.
#[derive(Clone, Copy)]
enum Kernel {
    Beta,
    GammaRate,
    GammaScale,
}

impl Tuned {
    pub fn new(model: FamilyModel) -> Self {
        let plain = model.parameters.len() == 2
            && model.censored.is_none()
            && !model.narrowed
            && model.unknowns.check().is_ok();
        let kernel = match model.unknowns.family {
            Family::Beta if plain => Some(Kernel::Beta),
            Family::Gamma if plain => Some(Kernel::GammaRate),
            Family::GammaScale if plain => Some(Kernel::GammaScale),
            _ => None,
        };
        Tuned { model, kernel, maximizer: Maximizer::new(), hint: Vec::new(), starts: Vec::new() }
    }

    fn estimate_alone(&mut self, sample: Sample<'_>, out: &mut [f64]) -> Result<(), Failure> {
        let (model, k) = (&mut self.model, out.len());
        model.load(sample)?;
        if (1..=model.observations()).contains(&k)
            && k == model.parameters.len()
            && let Some(found) = model.closed_form(out)
        {
            return found;
        }
        // A hint leads to the nearest maximum, which for a Cauchy location is often not the highest.
        let is_unimodal = is_unimodal(&model.unknowns) && model.censored.is_none();
        let mut hint =
            Some(&self.hint[..]).filter(|_| is_unimodal || model.unknowns.family != Family::Cauchy);
        if is_unimodal && self.hint.is_empty() {
            self.starts.clear();
            model.starts(&mut self.starts);
            hint = Some(&self.starts);
        }
        self.maximizer.fit(model, sample, hint, out).map(drop)
    }
}

impl Estimator for Tuned {
    fn outputs(&self) -> usize {
        self.model.parameters.len()
    }

    fn estimate(&mut self, sample: Sample<'_>, out: &mut [f64]) -> Result<(), Failure> {
        if let (Some(kernel), Some(x), 2) = (self.kernel, sample.iter().nth(self.model.column), out.len()) {
            out.fill(f64::NAN);
            kernel.run(x, x.len(), out);
            if (out[0] + out[1]).is_finite() {
                return Ok(());
            }
        }
        self.estimate_alone(sample, out)
    }

    fn estimate_batch(&mut self, samples: &Samples, out: &mut [f64], status: &mut [Result<(), Failure>]) {
        let (column, k) = (self.model.column, self.outputs());
        let kernel = self.kernel.filter(|_| column < samples.columns() && samples.rows(column) > 0);
        kernel.inspect(|kernel| kernel.run(samples.column(column), samples.rows(column), out));
        for (i, status) in status.iter_mut().enumerate().take(samples.count()) {
            let out = &mut out[i * k..][..k];
            let is_done = kernel.is_some() && (out[0] + out[1]).is_finite();
            *status = if is_done { Ok(()) } else { self.estimate_alone(samples.get(i), out) };
        }
    }

    fn start_near(&mut self, hint: Option<&[f64]>) {
        hint.unwrap_or_default().clone_into(&mut self.hint);
    }
}

impl Kernel {
    /// Writes two estimates for each sample of `rows` in `values`.
    fn run(self, values: &[f64], rows: usize, out: &mut [f64]) {
        match self {
            Kernel::Beta => in_groups(values, rows, out, mean_logs, beta_shapes),
            Kernel::GammaRate | Kernel::GammaScale => in_groups(
                values,
                rows,
                out,
                mean_and_gap,
                #[inline(always)]
                |[means, gaps]| {
                    let (shapes, mut others) = (gamma_shapes(gaps), [0.0; LANES]);
                    for i in 0..LANES {
                        others[i] = if let Kernel::GammaRate = self {
                            shapes[i] / means[i]
                        } else {
                            means[i] / shapes[i]
                        };
                    }
                    [shapes, others]
                },
            ),
        }
    }
}

/// Reduces each sample to two statistics, and solves with a sample in each lane.
#[inline(always)]
fn in_groups(
    values: &[f64],
    rows: usize,
    out: &mut [f64],
    reduce: impl Fn(&[f64]) -> [f64; 2],
    solve: impl Fn([Lanes; 2]) -> [Lanes; 2],
) {
    let rows = rows.max(1);
    vectorized(
        #[inline(always)]
        || {
            for (group, out) in values.chunks(LANES * rows).zip(out.chunks_mut(2 * LANES)) {
                let mut statistics = [[f64::NAN; LANES]; 2];
                for (i, x) in group.chunks(rows).enumerate() {
                    [statistics[0][i], statistics[1][i]] = reduce(x);
                }
                let [first, second] = solve(statistics);
                for (i, out) in out.as_chunks_mut().0.iter_mut().enumerate() {
                    *out = [first[i], second[i]];
                }
            }
        },
    );
}

/// The means of ln x and ln(1 − x), as logarithms of running products; NaN if a product underflows, which it
/// does if any value is not strictly between 0 and 1.
#[inline(always)]
fn mean_logs(x: &[f64]) -> [f64; 2] {
    /// With 64 factors in a lane, underflow takes a shape below about 0.1.
    const RUN: usize = 64 * LANES;
    let mut logs = [[0.0; LANES]; 2];
    for run in x.chunks(RUN) {
        let products = fold(
            run,
            [1.0; 2],
            #[inline(always)]
            |[p, q], x| [p * greater(0.0, x), q * greater(0.0, 1.0 - x)],
        );
        for (sum, &product) in logs.as_flattened_mut().iter_mut().zip(products.as_flattened()) {
            *sum += if product >= f64::MIN_POSITIVE { lane::ln_positive(product) } else { f64::NAN };
        }
    }
    let ([ln_x, ln_y], share) = (std::hint::black_box(logs), 1.0 / x.len() as f64);
    [total(ln_x) * share, total(ln_y) * share]
}

/// The mean, and the mean of ln(x / mean); NaN unless the values are positive and far from equal.
#[inline(always)]
fn mean_and_gap(x: &[f64]) -> [f64; 2] {
    let share = 1.0 / x.len() as f64;
    let mean = sum_by(x, |x| x) * share;
    let inverse = 1.0 / mean;
    let gap = sum_ln_by(x, |x| x * inverse) * share;
    [mean, if mean > 0.0 && gap < -1e-5 { gap } else { f64::NAN }]
}
