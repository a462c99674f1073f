//! The method of moments.

mod roots;

use numerics::{Sample, Samples, simd::vectorized, stats};
use variates::{Parametric, fitting};

pub(super) use self::roots::weibull;
use super::{
    fast::FastFit,
    lanes::{GROUP, Group, map},
    summary::Summary,
    unknowns::Unknowns,
};
use crate::{Error, Estimator, Failure};

/// Gives two positive parameters for so many samples, from their means and their variances.
pub(super) type InLanes = fn(usize, &[Group; 2]) -> [Group; 2];

pub(super) struct Moments {
    unknowns: Unknowns,
    column: usize,
    outputs: usize,
    support: (f64, f64),
    /// The order of the highest moment that is matched.
    order: usize,
    in_lanes: Option<InLanes>,
}

impl Moments {
    pub fn new(unknowns: Unknowns, column: usize) -> Result<Self, Error> {
        let family = unknowns.family;
        let order = family.highest_moment(unknowns.known);
        let order = order.map_err(|reason| Error::NoMoments { family: family.name(), reason })?;
        unknowns.check()?;

        let outputs = unknowns.free().count();
        let in_lanes = FastFit::of(family).moments.filter(|_| outputs == 2);
        Ok(Moments { unknowns, column, outputs, support: unknowns.support(), order, in_lanes })
    }

    /// Estimates from each sample of `rows` in `values`.
    fn run(&self, values: &[f64], rows: usize, out: &mut [f64], status: &mut [Result<(), Failure>]) {
        if rows < self.order {
            return status.fill(Err(Failure::TooFewObservations));
        }
        let k = self.outputs;
        for (group, (values, status)) in values.chunks(GROUP * rows).zip(status.chunks_mut(GROUP)).enumerate()
        {
            let (moments, out) = (self.summarize(values, rows, status), &mut out[group * GROUP * k..]);
            match self.in_lanes {
                _ if k == 0 => {}
                Some(solve) => accept_positive(&solve(status.len(), &moments), out, status),
                None => self.match_each(values.chunks(rows), &moments, out, status),
            }
        }
    }

    /// Writes the solution of each sample that has not failed, if the family allows it.
    fn match_each<'a>(
        &self,
        samples: impl Iterator<Item = &'a [f64]>,
        [means, variances]: &[Group; 2],
        out: &mut [f64],
        status: &mut [Result<(), Failure>],
    ) {
        let unknowns = &self.unknowns;
        for (i, (x, (out, status))) in samples.zip(out.chunks_mut(self.outputs).zip(status)).enumerate() {
            if status.is_err() {
                continue;
            }

            let skewness = if self.order > 2 { stats::skewness(x) } else { f64::NAN };
            let moments = fitting::Moments { mean: means[i], variance: variances[i], skewness };
            let full = unknowns.family.match_moments(unknowns.known, moments);
            let full = full.unwrap_or_else(|| roots::solve(unknowns, means[i], variances[i]));
            *status = if unknowns.allows(&full) {
                unknowns.extract(full, out)
            } else {
                Err(Failure::NoMomentSolution)
            };
        }
    }

    /// The mean and the variance of each sample in a group, and whether they can be used.
    fn summarize(&self, values: &[f64], rows: usize, status: &mut [Result<(), Failure>]) -> [Group; 2] {
        let [means, variances, lows, highs] = Summary::of_group(values, rows);
        for (i, (x, status)) in values.chunks(rows).zip(status).enumerate().take(GROUP) {
            *status = match self.unknowns.admit(x, [lows[i], means[i], highs[i]], self.support) {
                Ok(()) if self.order > 1 && lows[i] == highs[i] => Err(Failure::NoVariation),
                Ok(()) if self.order > 1 && !variances[i].is_normal() => Err(Failure::NotFinite),
                status => status,
            };
        }
        [means, variances]
    }
}

pub(super) fn beta(count: usize, moments: &[Group; 2]) -> [Group; 2] {
    in_lanes::<variates::Beta>(count, moments)
}

pub(super) fn gamma(count: usize, moments: &[Group; 2]) -> [Group; 2] {
    in_lanes::<variates::Gamma>(count, moments)
}

/// The closed form for both parameters of the family `F`, for `count` samples at once.
#[inline(always)]
fn in_lanes<F: Parametric>(count: usize, moments: &[Group; 2]) -> [Group; 2] {
    vectorized(
        #[inline(always)]
        || {
            map(
                count,
                moments.each_ref(),
                #[inline(always)]
                |[mean, variance]| {
                    let full = F::FAMILY
                        .match_moments([None; 3], fitting::Moments { mean, variance, skewness: f64::NAN });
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
