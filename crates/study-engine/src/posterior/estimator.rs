//! `estimator = "posterior-mean"`: a run of chains on each sample.

use formula::{Function, Labels, ModelFormula, Scope};
use inference::{Estimator, Failure, Interval, Tails};
use mcmc::{AdaptiveWalk, Draws, Kernel, Nuts, Slice, diagnostics};
use numerics::{Sample, stats};
use prng::Streams;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::{Bayes, Lengths, LengthsSpec, SamplerKind, describe_priors};
use crate::{
    Problem, Problems,
    input::{Fields, Node, Place},
    interrupt::Interruptible,
    key::{Keyed, join},
    limits,
    scenario::ModelSpec,
};

const DEFAULTS: Lengths = Lengths { chains: 2, draws: 1000, warmup: 250, thin: 1 };
/// The factors by which the chains are lengthened, in turn, until their diagnostics pass.
const STRETCHES: [usize; 3] = [1, 4, 16];
/// The share of divergent trajectories above which a run of NUTS is not trusted.
const MOST_DIVERGENT: f64 = 0.01;

/// How a method samples its posteriors, as written: in the method, or else under `[sample]`.
#[derive(Clone, Debug)]
pub(crate) struct PosteriorSpec {
    sampler: Option<SamplerKind>,
    lengths: LengthsSpec,
    place: Place,
}

impl PosteriorSpec {
    pub const KEYS: [&str; 5] = ["sampler", "chains", "draws", "warmup", "thin"];

    pub fn read(root: &Node, method: &Node) -> Result<Self, Problems> {
        let shared = root.get("sample");
        if let Some(shared) = shared {
            Fields::new(shared, "the [sample] of an estimator", &Self::KEYS).finish(Some(()))?;
        }
        let find = |key: &str| method.get(key).or_else(|| shared?.get(key));
        let read = |node: &Node| match SamplerKind::read(node)? {
            kind @ (SamplerKind::Nuts | SamplerKind::Slice | SamplerKind::AdaptiveWalk) => Ok(kind),
            SamplerKind::RandomWalk => Ok(SamplerKind::AdaptiveWalk),
            _ => Err(node
                .place
                .problem("an estimator needs a sampler that tunes itself to each sample")
                .help("choose from `nuts`, `slice`, `adaptive-walk`")),
        };
        let place = find("sampler").unwrap_or(method).place.clone();
        Ok(Self { sampler: find("sampler").map(read).transpose()?, lengths: LengthsSpec::read(find)?, place })
    }

    pub fn build(
        &self,
        bayes: Bayes,
        plug_ins: Vec<Function>,
        scope: &Scope,
        streams: Streams,
    ) -> Result<Posterior, Problem> {
        let lengths = self.lengths.build(scope, DEFAULTS)?;
        let outputs = bayes.variables.len() + plug_ins.len();
        let most = limits::DRAWN_VALUES / STRETCHES[2];
        if lengths.kept().saturating_mul(outputs) > most {
            let message = format!("each sample would have more than {most} drawn values");
            return Err(self.place.problem(message).help("lower `draws` or `chains`"));
        }
        if let Some(whole) =
            bayes.variables.iter().find(|v| v.whole && self.sampler == Some(SamplerKind::Nuts))
        {
            return Err(self
                .place
                .problem(mcmc::Error::Discrete(whole.name.clone()).to_string())
                .help("use `slice`"));
        }
        Ok(Posterior {
            bayes,
            labels: None,
            plug_ins,
            sampler: self.sampler,
            lengths,
            streams,
            draws: vec![Vec::new(); outputs],
        })
    }

    /// The priors of `posterior` and how it is sampled, for the paragraph on methods.
    pub fn describe(&self, model: &ModelSpec, posterior: &Posterior) -> String {
        let (sampler, lengths) = (posterior.first_sampler(), self.lengths.describe(posterior.lengths));
        let fallback = if self.sampler.is_none() && sampler == SamplerKind::Nuts {
            ", or slice sampling where it diverged"
        } else {
            ""
        };
        let (priors, sampler) = (describe_priors(model, posterior.model()), sampler.in_words());
        format!(
            "with {priors} (by {sampler}{fallback}; {lengths}, lengthened where the diagnostics required)"
        )
    }
}

/// The posterior means of a model's parameters, and then of functions of them.
///
/// Nobody looks at the chains of a thousand replications, so it judges them itself: it lengthens those that
/// the diagnostics flag, and fails if that does not help.
#[derive(Clone)]
pub(crate) struct Posterior {
    bayes: Bayes,
    /// The order in which the components of each draw are put.
    labels: Option<Labels>,
    plug_ins: Vec<Function>,
    sampler: Option<SamplerKind>,
    lengths: Lengths,
    /// Each sample has the branch of these that its values name, so resamples do not share their draws.
    pub streams: Streams,
    /// The draws of each output for the last sample, in ascending order.
    draws: Vec<Vec<f64>>,
}

impl Posterior {
    pub fn model(&self) -> &ModelFormula {
        &self.bayes.model
    }

    /// Has each draw put in order, unless the priors tell the components apart.
    pub fn ordered_by(self, labels: Option<&Labels>) -> Self {
        Self { labels: labels.filter(|labels| self.bayes.is_symmetric(labels)).cloned(), ..self }
    }

    pub fn orders_its_draws(&self) -> bool {
        self.labels.is_some()
    }

    /// Puts the components of each draw of the parameters in order.
    fn order_draws(&mut self, sample: Sample<'_>) -> Result<(), Failure> {
        let Some(labels) = &self.labels else { return Ok(()) };
        let mut model = self.bayes.model.model();
        model.load(sample)?;

        let parameters = &mut self.draws[..self.bayes.variables.len()];
        for draw in 0..parameters[0].len() {
            let mut theta: Vec<f64> = parameters.iter().map(|values| values[draw]).collect();
            labels.sort_fit(&mut model, &mut theta);
            parameters.iter_mut().zip(theta).for_each(|(values, value)| values[draw] = value);
        }
        Ok(())
    }

    /// The posterior standard deviation, for the last sample.
    pub fn sd(&self, output: usize) -> f64 {
        stats::sd(&self.draws[output])
    }

    /// The credible interval, for the last sample. A tail of 0 has no limit.
    pub fn interval(&self, output: usize, tails: Tails) -> Interval {
        let quantile = |p| stats::quantile_sorted(&self.draws[output], p);
        Interval {
            lower: if tails.below > 0.0 { quantile(tails.below) } else { f64::NEG_INFINITY },
            upper: if tails.above > 0.0 { quantile(1.0 - tails.above) } else { f64::INFINITY },
        }
    }

    fn first_sampler(&self) -> SamplerKind {
        self.sampler.unwrap_or_else(|| SamplerKind::default_for(&self.bayes.variables))
    }

    fn sample(&self, sample: Sample<'_>) -> Result<Draws, Failure> {
        let hash = sample.iter().flatten().fold(0, |hash, x| xxh3_64_with_seed(&x.to_le_bytes(), hash));
        let (variables, mut sampler) = (&self.bayes.variables, self.first_sampler());
        for stretch in STRETCHES {
            let mut density = self.bayes.density(sample)?;
            let Lengths { chains, draws, warmup, thin } = self.lengths;
            let lengths = Lengths { chains, draws: draws * stretch, warmup: warmup * stretch, thin };
            let (starts, streams) =
                (self.bayes.starts(sample, &mut density), self.streams.at(hash).at(stretch as u64));
            let plan = starts.apply(lengths.plan(variables), chains, variables, &mut density, streams);
            let kernel: Box<dyn Kernel> = match sampler {
                SamplerKind::Nuts => {
                    Box::new(Nuts::new(density).target_acceptance(1.0 - 0.2 / stretch as f64))
                }
                SamplerKind::Slice => Box::new(Slice::new(density)),
                _ => Box::new(AdaptiveWalk::new(density)),
            };
            let draws = plan.run_serial(&mut Interruptible(kernel)).map_err(|_| Failure::NotMixed)?;
            let diverged = draws.tally().divergences as f64 > MOST_DIVERGENT * (lengths.kept() * thin) as f64;
            if !diverged && (0..variables.len()).all(|variable| has_mixed(&draws, variable)) {
                return Ok(draws);
            }
            // A wall in the likelihood, as that of Uniform(0, θ), stops NUTS at any step size.
            if diverged && self.sampler.is_none() {
                sampler = SamplerKind::Slice;
            }
        }
        Err(Failure::NotMixed)
    }
}

/// The same text for the same priors and the same sampling.
impl Keyed for Posterior {
    fn key(&self) -> String {
        // The model, its labels and the plug-ins are in the estimator's key, and the streams follow from the cell's.
        let Self { bayes, sampler, lengths, labels: _, plug_ins: _, streams: _, draws: _ } = self;
        let Lengths { chains, draws, warmup, thin } = lengths;
        join(&[&bayes.key, &sampler.map(SamplerKind::name), chains, draws, warmup, thin])
    }
}

/// A whole number may truly have all its probability on one value.
fn has_mixed(draws: &Draws, variable: usize) -> bool {
    draws.summary(variable, 0.95).is_ok_and(|summary| match summary.concerns[..] {
        [] => true,
        [diagnostics::Concern::Undefined(mcmc::Error::Constant)] => draws.variables()[variable].whole,
        _ => false,
    })
}

impl Estimator for Posterior {
    fn outputs(&self) -> usize {
        self.draws.len()
    }

    fn estimate(&mut self, sample: Sample<'_>, out: &mut [f64]) -> Result<(), Failure> {
        let draws = self.sample(sample)?;
        let count = self.bayes.variables.len();
        (0..count).for_each(|variable| self.draws[variable] = draws.values(variable).concat());
        self.order_draws(sample)?;

        let (parameters, derived) = self.draws.split_at_mut(count);
        let columns: Vec<&[f64]> = parameters.iter().map(Vec::as_slice).collect();
        for (values, function) in derived.iter_mut().zip(&mut self.plug_ins) {
            values.resize(columns[0].len(), 0.0);
            function.values(&columns, values);
        }
        for (mean, values) in out.iter_mut().zip(&mut self.draws) {
            values.sort_unstable_by(f64::total_cmp);
            *mean = Some(stats::mean(values)).filter(|mean| mean.is_finite()).ok_or(Failure::NotFinite)?;
        }
        Ok(())
    }
}
