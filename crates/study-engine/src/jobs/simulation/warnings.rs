//! Where a simulation's figures cannot be trusted.

use std::collections::BTreeMap;

use montecarlo::Accumulator;

use super::tally::{Needs, Tally};
use crate::{
    analysis::{Method, Notice},
    output::{Outcome, list},
};

/// A share of the replications beyond which leaving them out can bias the measures.
const NOTABLE_SHARE: f64 = 0.01;

/// With fewer replications, even normal errors put most of an MSE on a handful.
const ENOUGH_FOR_TAILS: u64 = 100;

/// How many messages of one kind are written out.
const SHOWN: usize = 8;

const MEDIANS: &str = "`median_bias` and `mean_absolute_error` in summary.csv are less affected";

/// The kinds of message, in the order shown. Those from `FewFailures` on are notes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Topic {
    Failures,
    HigherTowardsEdge,
    ExactFit,
    HeavyTails,
    Precision,
    NoSe,
    Fallback,
    Unbounded,
    FewFailures,
    OutsideRange,
    ResampleRedraws,
}

#[derive(Default)]
pub(super) struct Warnings {
    /// The first messages of each topic, and how many there are in all.
    topics: BTreeMap<Topic, (Vec<String>, usize)>,
}

fn share(count: u64, of: u64) -> String {
    format!("{count} of {of} replications ({:.1} %)", 100.0 * count as f64 / of as f64)
}

impl Warnings {
    fn add(&mut self, topic: Topic, message: impl FnOnce() -> String) {
        let (messages, count) = self.topics.entry(topic).or_default();
        *count += 1;
        if messages.len() < SHOWN {
            messages.push(message());
        }
    }

    /// Looks at one method in one cell. Of each kind of trouble it names the estimand that has the most.
    pub fn inspect(
        &mut self,
        subject: impl Fn() -> String,
        method: &Method,
        estimands: &[String],
        tallies: &[Tally],
    ) {
        let worst = |count: &dyn Fn(&Tally) -> u64| {
            let (name, tally) = estimands.iter().zip(tallies).rev().max_by_key(|(_, tally)| count(tally))?;
            let (count, all) = (count(tally), tally.used + tally.failed());
            (count > 0).then_some((name, tally, share(count, all), count as f64 > NOTABLE_SHARE * all as f64))
        };
        if let Some((_, tally, share, notable)) = worst(&Tally::failed) {
            let reasons = || {
                list(
                    tally.failures.iter().map(|(&why, count)| format!("{} ({count})", method.explain(why))),
                    usize::MAX,
                )
            };
            let rest = match (notable, tally.used) {
                _ if tally.without_estimate > 0 => format!(
                    " In {} of them the profile limits or the test exist without an estimate, and are counted. The \
                     other measures describe only the samples on which it worked.",
                    tally.without_estimate
                ),
                (true, 1..) => {
                    format!(" Its measures describe only the samples on which it worked; {MEDIANS}.")
                }
                _ => String::new(),
            };
            let topic = if notable { Topic::Failures } else { Topic::FewFailures };
            self.add(topic, || format!("{} failed in {share}: {}.{rest}", subject(), reasons()));
        }
        if let Some((_, _, share, notable)) = worst(&|tally| tally.redrawn) {
            let rest =
                if notable { " Its measures describe only the samples on which it works." } else { "" };
            let topic = if notable { Topic::Failures } else { Topic::FewFailures };
            self.add(topic, || {
                format!("{} failed in {share}, whose samples were drawn again.{rest}", subject())
            });
        }
        let noticed = |notice| move |tally: &Tally| tally.notices.get(&notice).copied().unwrap_or(0);
        if let Some((.., share, _)) = worst(&noticed(Notice::HigherTowardsEdge)) {
            self.add(Topic::HigherTowardsEdge, || {
                format!(
                    "{}: in {share} the likelihood is higher towards an edge of the parameters' range than at its \
                     highest peak, which is kept as the estimate.",
                    subject()
                )
            });
        }
        if let Some((.., share, _)) = worst(&noticed(Notice::ExactFit)) {
            self.add(Topic::ExactFit, || {
                format!(
                    "{}: the fit is exact in {share}, so its standard errors there are only rounding.",
                    subject()
                )
            });
        }
        let carried =
            |tally: &Tally| tally.measures.largest_errors_share().filter(|_| tally.used >= ENOUGH_FOR_TAILS);
        let percent =
            |tally: &Tally| carried(tally).filter(|&share| share > 0.5).map_or(0, |s| (100.0 * s) as u64);
        if let Some((name, tally, ..)) = worst(&percent) {
            self.add(Topic::HeavyTails, || {
                format!(
                    "{}: {} of {} replications carry {} % of the MSE of {name}. The estimator has heavy tails, \
                     or even no variance, so its mean, SE and MSE and their errors are unreliable; {MEDIANS}.",
                    subject(),
                    Accumulator::LARGEST,
                    tally.used,
                    percent(tally)
                )
            });
        }
        let has_se = Needs::Se.is_met_by(method);
        if let Some((.., share, true)) = worst(&|tally| if has_se { tally.used - tally.with_se } else { 0 }) {
            self.add(Topic::NoSe, || {
                format!("{} has no standard error in {share}; `model_se` leaves them out.", subject())
            });
        }
        if let Some((name, tally, share, true)) = worst(&|tally| tally.fallbacks.values().sum()) {
            let reasons =
                || list(tally.fallbacks.iter().map(|(why, count)| format!("{why} ({count})")), usize::MAX);
            self.add(Topic::Fallback, || {
                format!("{}, interval for {name}: in {share}, {}.", subject(), reasons())
            });
        }
        let two_sided = method.tails.is_none();
        if let Some((name, _, share, _)) =
            worst(&|t| if two_sided { t.measures.unbounded_intervals() } else { 0 })
        {
            let message = || {
                format!(
                    "{}: the interval for {name} is unbounded in {share}, so it has no mean width.",
                    subject()
                )
            };
            self.add(Topic::Unbounded, message);
        }
        if let Some((name, _, share, _)) = worst(&|tally| tally.outside_range) {
            let message = || {
                format!("{}: the corrected {name} is outside its range in {share}, and is kept.", subject())
            };
            self.add(Topic::OutsideRange, message);
        }
        if let Some((_, tally, ..)) = worst(&|tally| tally.resample_redraws) {
            let message = || {
                format!("{}: {} resamples failed and were drawn again.", subject(), tally.resample_redraws)
            };
            self.add(Topic::ResampleRedraws, message);
        }
    }

    pub fn short_of_precision(&mut self, cell: &str, cap: u64) {
        let place = if cell.is_empty() { String::new() } else { format!(" at {cell}") };
        self.add(Topic::Precision, || {
            format!(
                "The precision was not reached{place} in {cap} replications; raise `replications` to go on."
            )
        });
    }

    pub fn add_to(self, outcome: &mut Outcome) {
        for (topic, (mut messages, count)) in self.topics {
            if let Some(last) = messages.last_mut().filter(|_| count > SHOWN) {
                *last += &format!(" There are {} more like this.", count - SHOWN);
            }
            if topic < Topic::FewFailures { &mut outcome.warnings } else { &mut outcome.notes }
                .append(&mut messages);
        }
    }
}
