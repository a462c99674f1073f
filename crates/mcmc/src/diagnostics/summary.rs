//! One variable's estimates and diagnostics together, and the reasons to distrust them.

use std::fmt;

use numerics::stats;

use super::{FOR_ESS, Series, equal_tailed_interval, ess_bulk, ess_tail, mcse_mean, rhat, rhat_given};
use crate::Error;

/// The R-hat above which chains are taken not to have mixed.
const HIGHEST_RHAT: f64 = 1.01;
/// The effective draws in each chain below which the diagnostics themselves are unreliable.
const LEAST_ESS: f64 = 100.0;

/// What the draws of one variable say. A figure that is undefined is `None`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The mean.
    pub mean: f64,
    /// Its Monte Carlo standard error.
    pub mean_mcse: Option<f64>,
    /// The standard deviation.
    pub sd: Option<f64>,
    /// The lower limit of the equal-tailed interval.
    pub lower: f64,
    /// Its upper limit.
    pub upper: f64,
    /// See [`rhat`].
    pub rhat: Option<f64>,
    /// See [`ess_bulk`].
    pub ess_bulk: Option<f64>,
    /// See [`ess_tail`].
    pub ess_tail: Option<f64>,
    /// The reasons to distrust these figures; none, if all is well.
    pub concerns: Vec<Concern>,
}

impl Summary {
    /// Summarises one variable's chains, with an interval that holds `level` of the draws.
    ///
    /// # Errors
    /// If there are no draws, one is not finite, the chains differ in length, or `level` is no probability.
    pub fn of(chains: &[impl AsRef<[f64]>], level: f64) -> Result<Self, Error> {
        let (lower, upper) = equal_tailed_interval(chains, level)?;
        let series = Series::new(chains, 1)?;
        // Ranking is most of the work, so R-hat and the bulk share it.
        let (rhat, ess_bulk) = if chains[0].as_ref().len() < FOR_ESS {
            (rhat(chains).ok(), ess_bulk(chains))
        } else {
            let scores = series.split().rank_normalised();
            (rhat_given(&series, &scores).ok(), scores.ess())
        };
        let ess_tail = ess_tail(chains).ok();

        let mut concerns = Vec::new();
        concerns.extend(rhat.filter(|&rhat| rhat > HIGHEST_RHAT).map(|rhat| Concern::NotMixed { rhat }));
        match &ess_bulk {
            Ok(bulk) => {
                let (ess, needed) = (bulk.min(ess_tail.unwrap_or(*bulk)), LEAST_ESS * chains.len() as f64);
                concerns.extend((ess < needed).then_some(Concern::FewEffectiveDraws { ess, needed }));
            }
            Err(reason) => concerns.push(Concern::Undefined(reason.clone())),
        }
        Ok(Self {
            mean: stats::mean(&series.values) * series.unit,
            mean_mcse: mcse_mean(chains).ok(),
            sd: (series.values.len() > 1).then(|| stats::sd(&series.values) * series.unit),
            lower,
            upper,
            rhat,
            ess_bulk: ess_bulk.ok(),
            ess_tail,
            concerns,
        })
    }
}

impl fmt::Display for Summary {
    /// Writes the figures on one line, to the given precision or to 3 decimals, and a line for each concern.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = f.precision().unwrap_or(3);
        let shown = |x: Option<f64>, digits| x.map_or("undefined".to_owned(), |x| format!("{x:.digits$}"));
        write!(f, "mean {:.digits$} ± {}, ", self.mean, shown(self.mean_mcse, digits))?;
        write!(f, "sd {}, [{:.digits$}, {:.digits$}], ", shown(self.sd, digits), self.lower, self.upper)?;
        write!(f, "R-hat {}, ", shown(self.rhat, 3))?;
        write!(f, "bulk ESS {}, tail ESS {}", shown(self.ess_bulk, 0), shown(self.ess_tail, 0))?;
        self.concerns.iter().try_for_each(|concern| write!(f, "\n  warning: {concern}"))
    }
}

/// A reason not to trust a run. It prints as a clause that says so.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Concern {
    /// R-hat is above 1.01.
    NotMixed {
        /// Its value.
        rhat: f64,
    },
    /// The bulk or the tail effective sample size is below 100 for each chain.
    FewEffectiveDraws {
        /// The lesser of the two.
        ess: f64,
        /// What would be enough.
        needed: f64,
    },
    /// The diagnostics cannot be computed, for this reason.
    Undefined(Error),
    /// This many of NUTS's trajectories diverged after warm-up.
    Divergences(u64),
    /// This many of NUTS's trajectories were cut short by the limit on their depth, after warm-up.
    DepthLimit(u64),
}

impl fmt::Display for Concern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let trajectories = |count: u64| if count == 1 { "trajectory" } else { "trajectories" };
        match *self {
            Self::NotMixed { rhat: f64::INFINITY } => {
                f.write_str("the chains have not mixed: they are stuck apart, and R-hat is infinite")
            }
            Self::NotMixed { rhat } => {
                write!(f, "the chains have not mixed: R-hat is {rhat:.3}, above {HIGHEST_RHAT}")
            }
            Self::FewEffectiveDraws { ess, needed } => {
                write!(f, "the effective sample size is low: {}, where {needed} are needed", ess.floor())
            }
            Self::Undefined(ref reason) => write!(f, "convergence cannot be judged: {reason}"),
            Self::Divergences(count) => write!(
                f,
                "{count} divergent {} after warm-up: the draws may miss part of the distribution",
                trajectories(count)
            ),
            Self::DepthLimit(count) => {
                write!(f, "{count} {} reached the limit on depth before turning back", trajectories(count))
            }
        }
    }
}
