//! One method in one cell, as a [`montecarlo::Integral`].

use std::cell::Cell as Counter;

use formula::{Function, Scope};
use montecarlo::{Error, Integral, Integrator};
use prng::Streams;

use super::{
    Answer,
    keys::{Keys, Laws, Reader, Target, read_integrator},
    wording,
};
use crate::{
    Problem, Problems, Progress, Scenario,
    input::Node,
    jobs::region::{Region, short},
    scenario::Cell,
};

const DEFAULT_DRAWS: u64 = 100_000;

pub(super) struct Plan<'a> {
    pub keys: Keys<'a>,
    pub integrator: Integrator,
    pub region: Region,
    pub draws: u64,
    pub level: f64,
    streams: Streams,
    integrand: Function,
    exact: Option<f64>,
    proposals: Laws,
    target: Option<Target>,
    height: Option<f64>,
    strata: Option<u64>,
    controls: Vec<(Function, f64)>,
    conditional: Option<(Vec<usize>, Function)>,
}

impl<'a> Plan<'a> {
    /// The checked plan of every method in `cell`.
    pub fn all(scenario: &'a Scenario, cell: &Cell<'_>, scope: &Scope) -> Result<Vec<Self>, Problems> {
        // Methods share their streams, so that no number depends on a method's name or on its neighbours.
        let streams = scenario.streams(cell).child("integral");
        let plan = |method| Self::read(scenario, Keys::of(scenario, method), scope, streams);
        Problems::gather(scenario.methods().iter().map(plan))
    }

    fn read(scenario: &Scenario, keys: Keys<'a>, scope: &Scope, streams: Streams) -> Result<Self, Problems> {
        let region = Region::read(keys.require("over")?, scope)?;
        let reader = Reader { scenario, scope, region: &region };
        let controls = keys.get("control").map_or(&[][..], Node::one_or_more);
        let plan = Self {
            keys,
            streams,
            integrator: read_integrator(keys.require("integrator")?)?,
            integrand: reader.function(keys.require("of")?)?,
            draws: keys.read("draws", |node| reader.count("draws", 100, node))?.unwrap_or(DEFAULT_DRAWS),
            level: scenario.level(&keys.method.node, scope)?,
            exact: keys.read("exact", |node| reader.number("exact", node))?,
            proposals: keys.read("proposal", |node| reader.laws("proposal", node))?.unwrap_or_default(),
            target: reader.target(keys)?,
            height: keys.read("height", |node| reader.number("height", node))?,
            strata: keys.read("strata", |node| reader.count("strata", 1, node))?,
            controls: Problems::gather(controls.iter().map(|node| reader.control(node)))?,
            conditional: keys.read("conditional", |node| reader.conditional(node))?,
            region,
        };
        plan.integral(&|_| true).and_then(|integral| integral.check()).map_err(|error| plan.blame(error))?;
        Ok(plan)
    }

    fn integral<'w>(&self, go_on: &'w dyn Fn(usize) -> bool) -> Result<Integral<'w>, Error> {
        let mut integral = Integral::over(self.region.ranges.iter().copied())?
            .integrator(self.integrator)
            .draws(self.draws)
            .level(self.level)
            .streams(self.streams);
        integral = self.proposals.iter().cloned().fold(integral, Integral::proposal);
        integral = self.height.into_iter().fold(integral, Integral::height);
        integral = self.strata.into_iter().fold(integral, Integral::strata);
        for (control, known) in &self.controls {
            integral = integral.control(in_batches(control, &|_| true), *known);
        }
        if let Some((integrated, conditional)) = &self.conditional {
            integral = integral.conditional(integrated.iter().copied(), in_batches(conditional, go_on));
        }
        Ok(match &self.target {
            None => integral,
            Some(Target::LogDensity(function)) => integral.target(in_batches(function, &|_| true)),
            Some(Target::Laws(laws)) => {
                let laws = laws.clone();
                integral.target(montecarlo::pointwise(move |x| {
                    laws.iter().zip(x).map(|(law, &x)| law.ln_pdf(x)).sum()
                }))
            }
        })
    }

    /// Estimates the integral from so many `draws`.
    pub fn run(&self, draws: u64, progress: &Progress) -> Result<Answer, Problem> {
        // The comparison with plain sampling takes further points, which the total does not include.
        let (left, cancelled) = (Counter::new(draws), Counter::new(false));
        let go_on = |points: usize| {
            let counted = left.get().min(points as u64);
            left.set(left.get() - counted);
            progress.advance(counted);
            cancelled.set(progress.is_cancelled());
            !cancelled.get()
        };
        let integrand = in_batches(&self.integrand, &go_on);
        let result = self.integral(&go_on).and_then(|integral| integral.draws(draws).estimate(integrand));
        go_on(usize::MAX);

        let (estimate, warnings) = match result {
            Ok(estimate) => {
                let warnings =
                    estimate.warnings.iter().map(|w| (w.code(), wording::warning(w, &self.region)));
                let warnings = warnings.collect();
                (Some(estimate), warnings)
            }
            Err(_) if cancelled.get() => (None, Vec::new()),
            Err(error @ Error::NoEstimate) => (None, vec![("no-estimate", error.to_string())]),
            Err(error) => return Err(self.blame(error)),
        };
        Ok(Answer { estimate, exact: self.exact, warnings })
    }

    /// Points an error at the key that caused it.
    fn blame(&self, error: Error) -> Problem {
        let at = |keys: &[&str]| self.keys.place(keys).problem(error.to_string());
        match &error {
            Error::NotFinite { function, point, value } => {
                let keys: &[&str] = match *function {
                    "integrand" => &["conditional", "of"],
                    "control" => &["control"],
                    _ => &["log_density", "target"],
                };
                let (value, point) = (short(*value), self.region.point(point));
                let problem = self.keys.place(keys).problem(format!("the {function} is {value} at {point}"));
                problem.help("it must be finite within the limits; narrow them, or guard it with `ifelse`")
            }
            Error::OutOfRange { name: "over", .. } => {
                let message = format!("`{}` needs finite limits", self.integrator);
                let help = match self.integrator {
                    Integrator::SelfNormalized => "give a `target` or a `log_density`, or use `importance`",
                    _ => "use another integrator, such as `plain` or `importance`",
                };
                self.keys.place(&["integrator"]).problem(message).help(help)
            }
            Error::OutOfRange { name, .. } => at(&[name]),
            Error::UnusedOption { option: "target", .. } => at(&["target", "log_density"]),
            Error::UnusedOption { option, .. } => at(&[option]),
            Error::MissingOption { option: "proposal", .. } => at(&["integrator"])
                .help("add the distribution to draw from, as in `proposal = \"Normal(0, 1)\"`"),
            Error::MissingOption { option: "conditional", .. } => at(&["integrator"]).help(
                "add `conditional`: the exact integral over some variables, as a formula of the others",
            ),
            _ => at(&["integrator"]),
        }
    }
}

/// `function` as [`Integral`] takes it. Once `go_on` refuses a batch it is infinite, which ends the run.
fn in_batches<'w>(
    function: &Function,
    go_on: &'w dyn Fn(usize) -> bool,
) -> impl FnMut(&[f64], &mut [f64]) + use<'w> {
    let (mut function, mut by_variable) = (function.clone(), Vec::new());
    move |points, out| {
        if !go_on(out.len()) {
            return out.fill(f64::INFINITY);
        }
        let variables = function.variables();
        by_variable.clear();
        for variable in 0..variables {
            by_variable.extend(points.chunks_exact(variables).map(|point| point[variable]));
        }
        function.values(&by_variable.chunks_exact(out.len()).collect::<Vec<_>>(), out);
    }
}
