//! The performance measures of one method for one estimand, and the columns that show them.

use std::collections::BTreeMap;

use bootstrap::Fallback;
use inference::Failure;
use montecarlo::{Accumulator, Figure};

use super::plan::Series;
use crate::{Notice, Record, analysis::Method};

/// What a method must give for a measure to apply.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Needs {
    Estimate,
    EstimatedBias,
    Se,
    Interval,
    Test,
}

impl Needs {
    pub fn is_met_by(self, method: &Method) -> bool {
        match self {
            Needs::Estimate => method.has_estimate(),
            Needs::EstimatedBias => method.correction.is_some() || method.resamples(),
            Needs::Se => method.has_estimate() && method.standard_error().is_some(),
            Needs::Interval => method.interval.is_some(),
            Needs::Test => method.p_value.is_some(),
        }
    }
}

/// A column of the summary that has a Monte Carlo error beside it.
pub(super) struct Measure {
    pub name: &'static str,
    pub needs: Needs,
    pub of: fn(&Accumulator) -> Option<Figure>,
}

const fn measure(name: &'static str, needs: Needs, of: fn(&Accumulator) -> Option<Figure>) -> Measure {
    Measure { name, needs, of }
}

pub(super) const MEASURES: &[Measure] = &[
    measure("mean_estimate", Needs::Estimate, Accumulator::mean_estimate),
    measure("bias", Needs::Estimate, Accumulator::bias),
    measure("relative_bias_pct", Needs::Estimate, Accumulator::relative_bias_pct),
    measure("empirical_se", Needs::Estimate, Accumulator::empirical_se),
    measure("mse", Needs::Estimate, Accumulator::mse),
    measure("rmse", Needs::Estimate, Accumulator::rmse),
    measure("mean_estimated_bias", Needs::EstimatedBias, Accumulator::mean_estimated_bias),
    measure("model_se", Needs::Se, Accumulator::model_se),
    measure("coverage", Needs::Interval, Accumulator::coverage),
    measure("mean_width", Needs::Interval, Accumulator::mean_width),
    measure("rejection_rate", Needs::Test, Accumulator::rejection_rate),
    measure("missed_below", Needs::Interval, Accumulator::missed_below),
    measure("missed_above", Needs::Interval, Accumulator::missed_above),
    measure("mean_absolute_error", Needs::Estimate, Accumulator::mean_absolute_error),
];

/// The records of one row of the summary, added in the order of their replications.
#[derive(Clone)]
pub(super) struct Tally {
    pub measures: Accumulator,
    pub median_bias: Option<Figure>,
    pub used: u64,
    pub with_se: u64,
    pub failures: BTreeMap<Failure, u64>,
    pub fallbacks: BTreeMap<Fallback, u64>,
    pub notices: BTreeMap<Notice, u64>,
    /// The failed replications that have an interval or a p-value all the same.
    pub without_estimate: u64,
    pub redraws: u64,
    /// The replications whose first sample failed.
    pub redrawn: u64,
    pub resample_redraws: u64,
    pub outside_range: u64,
}

impl Tally {
    /// One for each estimand.
    pub fn of(series: &Series) -> Vec<Self> {
        let tally = |&truth| Self {
            measures: Accumulator::new(truth)
                .significance(1.0 - series.level)
                .one_sided(series.tails.below == 0.0 || series.tails.above == 0.0),
            median_bias: None,
            used: 0,
            with_se: 0,
            failures: BTreeMap::new(),
            fallbacks: BTreeMap::new(),
            notices: BTreeMap::new(),
            without_estimate: 0,
            redraws: 0,
            redrawn: 0,
            resample_redraws: 0,
            outside_range: 0,
        };
        series.truths.iter().map(tally).collect()
    }

    /// Adds whole replications to the tallies of their estimands.
    pub fn add_all(tallies: &mut [Self], records: &[Record]) {
        for replication in records.chunks(tallies.len()) {
            tallies.iter_mut().zip(replication).for_each(|(tally, record)| tally.add(record));
        }
    }

    fn add(&mut self, record: &Record) {
        self.redraws += u64::from(record.redraws);
        self.redrawn += u64::from(record.redraws > 0);

        // The accumulator leaves out the NaN of a figure that the method does not give.
        self.measures.add_interval(record.lower, record.upper);
        self.measures.add_p_value(record.p_value);
        if let Some(failure) = record.failure {
            self.without_estimate += u64::from(!record.lower.is_nan() || !record.p_value.is_nan());
            return *self.failures.entry(failure).or_default() += 1;
        }
        self.used += 1;
        self.with_se += u64::from(!record.se.is_nan());
        self.resample_redraws += u64::from(record.resample_redraws);
        self.outside_range += u64::from(record.outside_range);
        if let Some(fallback) = record.fallback {
            *self.fallbacks.entry(fallback).or_default() += 1;
        }
        if let Some(notice) = record.notice {
            *self.notices.entry(notice).or_default() += 1;
        }
        self.measures.add_estimate(record.estimate);
        self.measures.add_se(record.se);
        self.measures.add_estimated_bias(record.estimated_bias);
    }

    pub fn failed(&self) -> u64 {
        self.failures.values().sum()
    }
}
