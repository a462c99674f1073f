//! The method of moments.

mod equations;
mod roots;

use numerics::{
    Sample, Samples,
    simd::{LANES, vectorized},
};
use variates::Family;

pub(super) use self::equations::{EULER, closed_form};
use super::{summary::Summary, unknowns::Unknowns};
use crate::{Error, Estimator, Failure};

pub(super) struct Moments {
    unknowns: Unknowns,
    column: usize,
    outputs: usize,
    support: (f64, f64),
    needs_variance: bool,
}

impl Moments {
    pub fn new(unknowns: Unknowns, column: usize) -> Result<Self, Error> {
        use Family::*;
        let (family, outputs) = (unknowns.family, unknowns.free().count());
        let refuse = |reason| Err(Error::NoMoments { family: family.name(), reason });
        match (family, unknowns.known) {
            (Cauchy, _) => return refuse("it has no mean and no variance"),
            (Binomial | BetaBinomial, [None, ..]) => return refuse("`size` must be known"),
            (Frechet, [.., None]) if outputs > 1 => return refuse("`location` must be known"),
            _ => unknowns.check()?,
        }
        let needs_variance = outputs > 1
            || matches!(
                (family, unknowns.known),
                (Normal | Logistic | Laplace | Gumbel, [_, None, _])
                    | (StudentT | F, [None, ..])
                    | (InverseGaussian, [_, None, _])
            );
        Ok(Moments { unknowns, column, outputs, support: unknowns.support(), needs_variance })
    }

    /// Estimates from each sample of `rows` in `values`.
    fn run(&self, values: &[f64], rows: usize, out: &mut [f64], status: &mut [Result<(), Failure>]) {
        if rows <= usize::from(self.needs_variance) {
            return status.fill(Err(Failure::TooFewObservations));
        }
        let k = self.outputs;
        for (group, (values, status)) in values.chunks(LANES * rows).zip(status.chunks_mut(LANES)).enumerate()
        {
            let (mut means, mut variances) = ([f64::NAN; LANES], [f64::NAN; LANES]);
            vectorized(
                #[inline(always)]
                || {
                    for (i, (x, status)) in values.chunks(rows).zip(&mut *status).enumerate() {
                        let summary = Summary::in_kernel(x);
                        (means[i], variances[i]) = (summary.mean, summary.variance());
                        *status = match self.unknowns.admit(x, &summary, self.support) {
                            Ok(()) if self.needs_variance && summary.is_constant() => {
                                Err(Failure::NoVariation)
                            }
                            Ok(()) if self.needs_variance && !variances[i].is_normal() => {
                                Err(Failure::NotFinite)
                            }
                            status => status,
                        };
                    }
                },
            );
            let weibull =
                (self.unknowns.family == Family::Weibull && k == 2).then(|| roots::weibull(means, variances));
            for (i, status) in status.iter_mut().enumerate().filter(|(_, status)| status.is_ok() && k > 0) {
                let full = match weibull {
                    Some([shapes, scales]) => [shapes[i], scales[i], 0.0],
                    None => closed_form(&self.unknowns, means[i], variances[i])
                        .unwrap_or_else(|| roots::solve(&self.unknowns, means[i], variances[i])),
                };
                *status = self.accept(full, &mut out[(group * LANES + i) * k..][..k]);
            }
        }
    }

    #[inline(always)]
    fn accept(&self, full: [f64; 3], out: &mut [f64]) -> Result<(), Failure> {
        // The ends of a discrete uniform distribution are left unrounded, as an unbiased estimate must be.
        let allowed = match self.unknowns.family {
            Family::DiscreteUniform => full[0] <= full[1],
            family => family.allows(self.unknowns.own(&full)),
        };
        if allowed { self.unknowns.extract(full, out) } else { Err(Failure::NoMomentSolution) }
    }
}

impl Estimator for Moments {
    fn outputs(&self) -> usize {
        self.outputs
    }

    fn estimate(&mut self, sample: Sample<'_>, out: &mut [f64]) -> Result<(), Failure> {
        let x = sample
            .iter()
            .nth(self.column)
            .filter(|_| out.len() == self.outputs)
            .ok_or(Failure::UnequalLengths)?;
        let mut status = [Ok(())];
        self.run(x, x.len(), out, &mut status);
        status[0]
    }

    fn estimate_batch(&mut self, samples: &Samples, out: &mut [f64], status: &mut [Result<(), Failure>]) {
        let count = samples.count().min(status.len());
        match self.column < samples.columns() {
            true => {
                self.run(samples.column(self.column), samples.rows(self.column), out, &mut status[..count])
            }
            false => status[..count].fill(Err(Failure::UnequalLengths)),
        }
    }
}
