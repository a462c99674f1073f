//! Posteriors, and what the `[sample]` job and the `posterior-mean` estimator share to sample them.

mod bayes;
mod estimator;
mod lengths;
mod starts;
mod variables;

pub(crate) use self::{
    bayes::{Bayes, describe_priors},
    estimator::{Posterior, PosteriorSpec},
    lengths::{Lengths, LengthsSpec},
    starts::Starts,
    variables::{confined_to, is_whole, ln_density_of, sum_of},
};
use crate::{Problem, input::Node};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SamplerKind {
    Rejection,
    Independence,
    RandomWalk,
    AdaptiveWalk,
    MetropolisHastings,
    Gibbs,
    MetropolisWithinGibbs,
    Slice,
    Nuts,
}

/// Each sampler's name, followed by the other names that it goes by.
const SAMPLERS: &[(SamplerKind, &[&str])] = &[
    (SamplerKind::Rejection, &["rejection", "acceptance-rejection", "accept-reject"]),
    (SamplerKind::Independence, &["independence", "independent", "independence-metropolis"]),
    (SamplerKind::RandomWalk, &["random-walk", "random-walk-metropolis", "walk", "rwm"]),
    (
        SamplerKind::AdaptiveWalk,
        &["adaptive-walk", "adaptive", "adaptive-random-walk", "adapted-random-walk", "adaptive-metropolis"],
    ),
    (
        SamplerKind::MetropolisHastings,
        &["metropolis-hastings", "metropolis", "mh", "general", "general-proposal"],
    ),
    (SamplerKind::Gibbs, &["gibbs"]),
    (
        SamplerKind::MetropolisWithinGibbs,
        &["metropolis-within-gibbs", "metropolis-in-gibbs", "componentwise"],
    ),
    (SamplerKind::Slice, &["slice"]),
    (SamplerKind::Nuts, &["nuts", "no-u-turn"]),
];

impl SamplerKind {
    pub fn read(node: &Node) -> Result<Self, Problem> {
        let plain = node.text()?.to_lowercase().replace(['_', ' ', '–'], "-");
        let plain = plain.trim_end_matches("-sampling").trim_end_matches("-sampler");
        match SAMPLERS.iter().find(|(_, names)| names.contains(&plain)) {
            Some(&(kind, _)) => Ok(kind),
            None => node.choice(
                "sampler",
                &SAMPLERS.iter().map(|&(kind, names)| (names[0], kind)).collect::<Vec<_>>(),
            ),
        }
    }

    pub fn name(self) -> &'static str {
        SAMPLERS.iter().find(|(kind, _)| *kind == self).map_or("", |(_, names)| names[0])
    }

    /// The sampler for `variables` where none is named.
    pub fn default_for(variables: &[mcmc::Variable]) -> Self {
        if variables.iter().any(|variable| variable.whole) { Self::Slice } else { Self::Nuts }
    }

    /// What a paper would call it.
    pub fn in_words(self) -> &'static str {
        match self {
            Self::Rejection => "acceptance–rejection sampling",
            Self::Independence => "the independence sampler",
            Self::RandomWalk => "random-walk Metropolis",
            Self::AdaptiveWalk => "random-walk Metropolis with normal steps tuned in warm-up",
            Self::MetropolisHastings => "Metropolis–Hastings",
            Self::Gibbs => "Gibbs sampling",
            Self::MetropolisWithinGibbs => "Metropolis within Gibbs",
            Self::Slice => "slice sampling",
            Self::Nuts => "the No-U-Turn sampler",
        }
    }
}
