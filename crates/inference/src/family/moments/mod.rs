//! The method of moments.

mod equations;
mod roots;

use numerics::{Sample, Samples, simd::vectorized};
use variates::Family;

pub(super) use self::equations::{EULER, closed_form};
use super::{
    lanes::{GROUP, Group, map},
    summary::Summary,
    unknowns::Unknowns,
};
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
        for (group, (values, status)) in values.chunks(GROUP * rows).zip(status.chunks_mut(GROUP)).enumerate()
        {
            let (moments, out) = (self.summarize(values, rows, status), &mut out[group * GROUP * k..]);
            let count = status.len();
            match (self.unknowns.family, k) {
                (_, 0) => {}
                (Family::Beta, 2) => accept_positive(&in_lanes(Family::Beta, count, &moments), out, status),
                (Family::Gamma, 2) => accept_positive(&in_lanes(Family::Gamma, count, &moments), out, status),
                (Family::Weibull, 2) => {
                    accept_positive(&roots::weibull(count, &moments[0], &moments[1]), out, status);
                }
                _ => match_each(&self.unknowns, &moments, out, status),
            }
        }
    }

    /// The mean and the variance of each sample in a group, and whether they can be used.
    fn summarize(&self, values: &[f64], rows: usize, status: &mut [Result<(), Failure>]) -> [Group; 2] {
        let [means, variances, lows, highs] = Summary::of_group(values, rows);
        for (i, (x, status)) in values.chunks(rows).zip(status).enumerate().take(GROUP) {
            *status = match self.unknowns.admit(x, [lows[i], means[i], highs[i]], self.support) {
                Ok(()) if self.needs_variance && lows[i] == highs[i] => Err(Failure::NoVariation),
                Ok(()) if self.needs_variance && !variances[i].is_normal() => Err(Failure::NotFinite),
                status => status,
            };
        }
        [means, variances]
    }
}

/// The closed form for both parameters of `family`, for `count` samples at once.
#[inline(always)]
fn in_lanes(family: Family, count: usize, moments: &[Group; 2]) -> [Group; 2] {
    vectorized(
        #[inline(always)]
        || {
            map(
                count,
                moments.each_ref(),
                #[inline(always)]
                |[mean, variance]| {
                    let full = closed_form(&Unknowns::new(family), mean, variance);
                    full.map_or([f64::NAN; 2], |[a, b, _]| [a, b])
                },
            )
        },
    )
}

/// Writes the solution of each sample, for a family that allows any two positive parameters.
fn accept_positive([first, second]: &[Group; 2], out: &mut [f64], status: &mut [Result<(), Failure>]) {
    let is_allowed = |x: f64| 0.0 < x && x < f64::INFINITY;
    for ((out, status), (&a, &b)) in
        out.as_chunks_mut().0.iter_mut().zip(status).zip(first.iter().zip(second))
    {
        *out = [a, b];
        if !(is_allowed(a) && is_allowed(b)) {
            *status = status.and(Err(Failure::NoMomentSolution));
        }
    }
}

/// Writes the solution of each sample that has not failed, if the family allows it.
fn match_each(
    unknowns: &Unknowns,
    [means, variances]: &[Group; 2],
    out: &mut [f64],
    status: &mut [Result<(), Failure>],
) {
    let rows = out.chunks_mut(unknowns.free().count()).zip(status).enumerate();
    for (i, (out, status)) in rows.filter(|(_, (_, status))| status.is_ok()) {
        let full = closed_form(unknowns, means[i], variances[i])
            .unwrap_or_else(|| roots::solve(unknowns, means[i], variances[i]));
        // The ends of a discrete uniform distribution are left unrounded.
        let allowed = match unknowns.family {
            Family::DiscreteUniform => full[0] <= full[1],
            family => family.allows(unknowns.own(&full)),
        };
        *status = if allowed { unknowns.extract(full, out) } else { Err(Failure::NoMomentSolution) };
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
