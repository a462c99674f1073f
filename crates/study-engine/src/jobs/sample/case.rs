//! One method in one cell: its run, and what the draws say.

use formula::{Function, Scope};
use mcmc::{
    Draws, Error, Kernel, Tally, Variable,
    diagnostics::{Concern, Summary, highest_density_interval},
};
use numerics::{math, stats};
use prng::{Rng, Streams};
use rayon::prelude::*;

use super::{coverage, method::Method, sampler::Sampler, subject::Subject};
use crate::{
    Problem, Problems, Progress, Scenario,
    analysis::Estimands,
    output::{Datum, Kind, list},
    posterior::{Lengths, SamplerKind},
    scenario::Cell,
};

const DEFAULTS: Lengths = Lengths { chains: 4, draws: 2000, warmup: 1000, thin: 1 };
/// The steps that a chain takes between its reports of progress.
const STRIDE: u64 = 256;

pub(super) const COLUMNS: &[(&str, Kind)] = &[
    ("variable", Kind::Text),
    ("mean", Kind::Float),
    ("mean_mcse", Kind::Float),
    ("sd", Kind::Float),
    ("lower", Kind::Float),
    ("upper", Kind::Float),
    ("acceptance_rate", Kind::Float),
    ("rhat", Kind::Float),
    ("ess_bulk", Kind::Float),
    ("ess_tail", Kind::Float),
    ("median", Kind::Float),
    ("hdi_lower", Kind::Float),
    ("hdi_upper", Kind::Float),
    ("divergences", Kind::Integer),
    ("bound", Kind::Float),
];

pub(super) struct Case<'a> {
    pub cell: usize,
    pub method: &'a Method,
    pub subject: Subject,
    pub kind: SamplerKind,
    pub sampler: Sampler,
    pub lengths: Lengths,
    pub level: f64,
    /// The estimands, which are functions of the variables.
    derived: Vec<(String, Function)>,
    streams: Streams,
}

/// A case that has run.
pub(super) struct Finding<'a> {
    pub case: Case<'a>,
    pub draws: Draws,
    /// The chains of each estimand.
    derived: Vec<Vec<Vec<f64>>>,
    /// The figures of [`COLUMNS`] for each variable and estimand.
    pub rows: Vec<Vec<Datum>>,
    /// The reasons not to trust them, as clauses.
    pub doubts: Vec<String>,
}

impl<'a> Case<'a> {
    pub fn new(
        scenario: &Scenario,
        cell: &Cell<'_>,
        scope: &Scope,
        method: &'a Method,
        estimands: &Estimands,
    ) -> Result<Self, Problems> {
        let mut subject = Subject::new(scenario, method, scope)?;
        let kind = method.sampler.unwrap_or_else(|| SamplerKind::default_for(&subject.variables));
        let sampler = Sampler::new(scenario, method, kind, &subject)?;
        // A chain that starts where its proposal cannot return to would never leave.
        for (variable, law) in sampler.independent_proposals() {
            subject.starts.origins[variable] = Some(law.clone());
        }
        let mut lengths = method.lengths.build(scope, DEFAULTS)?;
        if kind == SamplerKind::Rejection {
            (lengths.warmup, lengths.thin) = (0, 1);
            subject.starts.given = vec![vec![f64::NAN]];
        }
        estimands.check(scope, &subject.names())?;
        let derived =
            estimands.plug_ins(scope, &subject.names())?.into_iter().map(|(name, _, f)| (name, f)).collect();
        let (level, streams) = (scenario.level(&method.node, scope)?, scenario.streams(cell).child("sample"));
        Ok(Self { cell: cell.index, method, subject, kind, sampler, lengths, level, derived, streams })
    }

    /// The names of the variables, and then of the estimands.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.subject.names().into_iter().chain(self.derived.iter().map(|(name, _)| name.as_str()))
    }

    /// Runs chains of other lengths than its own, as a trial does. `None` if the run was cancelled.
    pub fn sample(&self, lengths: Lengths, progress: &Progress) -> Result<Option<Draws>, Problem> {
        let Subject { variables, density, starts, .. } = &self.subject;
        let plan = starts.apply(
            lengths.plan(variables),
            lengths.chains,
            variables,
            &mut density.evaluator(),
            self.streams,
        );
        match plan.run(|| Watched { kernel: self.sampler.kernel(&self.subject), progress, unreported: 0 }) {
            Ok(draws) => Ok(Some(draws)),
            Err(_) if progress.is_cancelled() => Ok(None),
            Err(error) => {
                let place = match (&error, &self.method.start) {
                    (Error::ImpossiblePoint { .. }, Some(start)) => &start.place,
                    _ => self.method.place(""),
                };
                let problem = place.problem(format!("`{}` cannot run: {error}", self.method.name));
                Err(problem.help("check the formulas, the ranges of the `variables` and the `start`"))
            }
        }
    }

    pub fn run(self, progress: &Progress) -> Result<Option<Finding<'a>>, Problem> {
        let Some(draws) = self.sample(self.lengths, progress)? else { return Ok(None) };
        let apply = |(_, function): &(String, Function)| {
            let mut function = function.clone();
            let values = |chain: &mcmc::Chain| {
                let columns: Vec<&[f64]> = (0..draws.variables().len()).map(|j| chain.values(j)).collect();
                let mut values = vec![0.0; self.lengths.draws];
                function.values(&columns, &mut values);
                values
            };
            draws.chains().iter().map(values).collect()
        };
        let derived = self.derived.iter().map(apply).collect();
        let mut finding = Finding { case: self, draws, derived, rows: Vec::new(), doubts: Vec::new() };
        finding.summarise();
        Ok(Some(finding))
    }
}

impl Finding<'_> {
    /// The chains of a variable or an estimand, by its place among the [`Case::names`].
    pub fn chains(&self, index: usize) -> Vec<&[f64]> {
        match index.checked_sub(self.draws.variables().len()) {
            None => self.draws.values(index),
            Some(index) => self.derived[index].iter().map(Vec::as_slice).collect(),
        }
    }

    fn summarise(&mut self) {
        let (case, names) = (&self.case, self.case.names().collect::<Vec<_>>());
        let proposals = case.sampler.independent_proposals().into_iter();
        let mut doubts: Vec<String> = proposals
            .filter_map(|(index, law)| coverage::inspect(&case.subject, index, law, &self.draws))
            .collect();
        doubts.extend(self.draws.concerns().iter().map(|concern| match concern {
            Concern::Divergences(_) => {
                format!("{concern}; declare each variable's range, raise `target_acceptance`, or use `slice`")
            }
            _ => format!("{concern}; raise `max_depth` or `warmup`"),
        }));
        let summaries: Vec<_> = (0..names.len())
            .into_par_iter()
            .map(|index| Summary::of(&self.chains(index), case.level))
            .collect();
        let concerns = |summary: &Result<Summary, Error>| match summary {
            Ok(summary) => summary.concerns.clone(),
            Err(error) => vec![Concern::Undefined(error.clone())],
        };
        // The variable that has mixed worst speaks for the rest.
        let mut flagged: Vec<usize> =
            (0..names.len()).filter(|&index| !concerns(&summaries[index]).is_empty()).collect();
        let rhat =
            |index: usize| summaries[index].as_ref().ok().and_then(|summary| summary.rhat).unwrap_or(1.0);
        flagged.sort_by(|&a, &b| rhat(b).total_cmp(&rhat(a)));
        if let Some((&worst, others)) = flagged.split_first() {
            let reasons: Vec<String> = concerns(&summaries[worst]).iter().map(Concern::to_string).collect();
            let others = list(others.iter().map(|&index| names[index].to_owned()), 5);
            let others = if others.is_empty() { others } else { format!(". Do not trust {others} either") };
            doubts.push(format!("for {}, {}{others}", names[worst], reasons.join("; and ")));
        }
        let row =
            |(index, summary): (usize, Result<Summary, Error>)| self.row(index, names[index], summary.ok());
        let rows = summaries.into_par_iter().enumerate().map(row).collect();
        (self.rows, self.doubts) = (rows, doubts);
    }

    fn row(&self, index: usize, name: &str, summary: Option<Summary>) -> Vec<Datum> {
        let Some(Summary { mean, mean_mcse, sd, lower, upper, rhat, ess_bulk, ess_tail, .. }) = summary
        else {
            return vec![name.into()];
        };
        let (chains, tally) = (self.chains(index), self.draws.tally());
        let acceptance = (index < self.draws.variables().len()).then(|| tally.acceptance_rate(index));
        let (hdi_lower, hdi_upper) = highest_density_interval(&chains, self.case.level).ok().unzip();
        let median = stats::median(&mut chains.concat());
        let figures =
            [Some(mean), mean_mcse, sd, Some(lower), Some(upper), acceptance, rhat, ess_bulk, ess_tail];
        let figures = figures.into_iter().chain([Some(median), hdi_lower, hdi_upper]).map(Datum::from);
        let divergences = (self.case.kind == SamplerKind::Nuts).then_some(tally.divergences);
        let bound = match &self.case.sampler {
            Sampler::Rejection(envelope) => {
                Some(math::exp(envelope.ln_bound)).filter(|bound| bound.is_normal())
            }
            _ => None,
        };
        [name.into()].into_iter().chain(figures).chain([divergences.into(), bound.into()]).collect()
    }
}

/// A kernel that reports its progress, and stops when the run is cancelled.
struct Watched<'a> {
    kernel: Box<dyn Kernel + 'a>,
    progress: &'a Progress,
    unreported: u64,
}

impl Kernel for Watched<'_> {
    fn start(
        &mut self,
        variables: &[Variable],
        x: &[f64],
        warmup: usize,
        rng: &mut dyn Rng,
    ) -> Result<(), Error> {
        self.kernel.start(variables, x, warmup, rng)
    }

    fn step(&mut self, x: &mut [f64], rng: &mut dyn Rng, tally: &mut Tally) -> Result<(), Error> {
        if self.progress.is_cancelled() {
            return Err(Error::Stopped("the run was cancelled".to_owned()));
        }
        self.unreported += 1;
        if self.unreported == STRIDE {
            self.progress.advance(std::mem::take(&mut self.unreported));
        }
        self.kernel.step(x, rng, tally)
    }
}

impl Drop for Watched<'_> {
    fn drop(&mut self) {
        self.progress.advance(self.unreported);
    }
}
