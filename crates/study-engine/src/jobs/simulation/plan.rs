//! A simulation as read from its scenario, with every cell checked.

use formula::{Binding, Scope};
use inference::Tails;

use super::{Key, advice, columns::Columns, columns::Source, precision::Precision};
use crate::{
    Problem, Problems, RESULTS_VERSION, STREAM_VERSION, Scenario,
    analysis::{Analysis, Demand, Estimands, Method, Outline, Setting},
    key::join,
    limits,
    output::curves::spread,
    scenario::Cell,
    trial::Size,
};

/// The most rows that checking draws: at first, and to confirm that a model is not identified.
const CHECKED_ROWS: [usize; 2] = [6000, 600_000];

pub(super) struct Plan {
    pub replications: u64,
    pub redraws_failures: bool,
    pub precision: Option<Precision>,
    pub columns: Columns,
    pub estimands: Estimands,
    pub methods: Vec<Method>,
    /// For each cell, each method.
    pub cells: Vec<Vec<Series>>,
    /// For each cell, the rows of its longest column, and what a replication asks of the machine.
    pub rows: Vec<usize>,
    pub demands: Vec<Demand>,
}

/// One method in one cell.
pub(super) struct Series {
    pub key: Key,
    pub estimands: Vec<String>,
    pub truths: Vec<Option<f64>>,
    pub level: f64,
    pub tails: Tails,
    /// The values that one replication works through.
    pub effort: u64,
    pub cautions: Vec<Problem>,
    pub note: Option<String>,
}

impl Plan {
    pub fn read(scenario: &Scenario) -> Result<Self, Problems> {
        let root = &scenario.root;
        let mut problems = Problems::default();
        let replications =
            root.get("replications").map(|node| node.whole("replications", 1, limits::REPLICATIONS));
        let replications = problems.take(replications.transpose()).flatten();
        let on_failure =
            root.get("on_failure").map(|node| node.choice("rule", &[("count", false), ("redraw", true)]));
        let redraws_failures = problems.take(on_failure.transpose()).flatten().unwrap_or(false);
        let estimands = problems.take(Estimands::read(root));
        let columns = problems.take(Columns::read(root.get("data").unwrap_or(root)));
        let scope = problems.take(scenario.scope(&scenario.design().cell(0)));
        let methods = columns.as_ref().zip(scope).and_then(|(columns, scope)| {
            problems.take(Method::read_all(scenario, columns.own_model(&scope).as_ref()))
        });
        let precision = root.get("precision").map(|node| Precision::read(node, methods.as_deref()));
        let precision = problems.take(precision.transpose()).flatten();
        let (Some(estimands), Some(columns), Some(methods)) = (estimands, columns, methods) else {
            return Err(problems);
        };
        let replications = replications.unwrap_or(if precision.is_some() { 1_000_000 } else { 1000 });
        let mut plan = Self {
            replications,
            redraws_failures,
            precision,
            columns,
            estimands,
            methods,
            cells: Vec::new(),
            rows: Vec::new(),
            demands: Vec::new(),
        };
        let trials: Vec<usize> = spread(scenario.design().cells(), 32).collect();
        let cells =
            scenario.each_cell(|cell, scope| plan.check(scenario, cell, scope, trials.contains(&cell.index)));
        (plan.cells, plan.rows, plan.demands) =
            problems.take(cells).unwrap_or_default().into_iter().collect();
        problems.finish(plan)
    }

    /// Compiles the data and the methods of a cell, cut down to `size`.
    pub fn build(
        &self,
        scenario: &Scenario,
        cell: &Cell<'_>,
        scope: Scope,
        size: Size,
    ) -> Result<(Source, Analysis), Problems> {
        let streams = scenario.streams(cell);
        let source = self.columns.build(cell, scope, streams, size.rows)?;
        let Source { scope, sizes, .. } = &source;
        let (truths, rows) = (&self.columns.truths(scope), source.rows());
        let setting = Setting {
            scenario,
            estimands: &self.estimands,
            scope,
            sizes,
            truths,
            is_simulation: true,
            rows,
            streams,
        };
        let analysis = if size.resamples == usize::MAX {
            Analysis::new(&self.methods, &setting)?
        } else {
            let fewer: Vec<Method> =
                self.methods.iter().map(|method| method.with_at_most(size.resamples)).collect();
            Analysis::new(&fewer, &setting)?
        };
        Ok((source, analysis))
    }

    fn check(
        &self,
        scenario: &Scenario,
        cell: &Cell<'_>,
        scope: Scope,
        trial: bool,
    ) -> Result<(Vec<Series>, usize, Demand), Problems> {
        self.columns.check(scenario, &scope)?;
        let (mut source, analysis) = self.build(scenario, cell, scope.clone(), Size::FULL)?;
        if source.rows() <= CHECKED_ROWS[0] {
            source.prepare()?;
        }
        let small = (cell.index == 0).then(|| self.miniature(scenario, cell, &scope, CHECKED_ROWS[0]));
        let mut small = small.transpose()?.flatten().map(|(source, _)| source);

        let models = (0..self.methods.len()).filter_map(|method| analysis.model(method));
        let parameters: Vec<&str> =
            models.flat_map(|model| model.parameters()).map(|p| p.name.as_str()).collect();
        let truths = self.estimands.truths(&scope, &parameters)?;
        let truth = |name: &String| match (
            truths.iter().find(|(estimand, _)| estimand == name),
            scope.lookup(name),
        ) {
            (Some(&(_, truth)), _) | (_, Some(Binding::Constant(truth))) => Some(truth),
            _ => None,
        };
        let mut all = Vec::new();
        for (index, method) in self.methods.iter().enumerate() {
            if let Some(model) = &method.model {
                scenario.check_model(model, &scope)?;
            }
            if let (Some(spec), Some(model), Some(_)) =
                (&method.model, analysis.model(index), method.estimator)
            {
                spec.require_parameters(model)?;
            }
            let model = analysis.model(index).filter(|_| cell.index == 0);
            let on_edge = model
                .zip(small.as_mut())
                .and_then(|(model, small)| advice::wald_on_edge(method, model, small));

            let Outline { key, estimands, level, tails, effort, cautions, note } = analysis.outline(index);
            all.push(Series {
                key: self.key(scenario, cell, key),
                truths: estimands.iter().map(truth).collect(),
                estimands: estimands.clone(),
                level: *level,
                tails: *tails,
                effort: effort.saturating_mul(source.rows() as u64 + 10),
                cautions: cautions.iter().cloned().chain(on_edge).collect(),
                note: note.clone(),
            });
        }
        if trial {
            self.check_identified(scenario, cell, &scope, source.rows())?;

            let miniature = self.miniature(scenario, cell, &scope, CHECKED_ROWS[0])?;
            if let (Some(first), Some((mut source, _))) = (all.first_mut(), miniature) {
                let scope = source.scope.clone();
                let inexact = scenario.inexact_data(&scope, || source.draw(0, 0).ok());
                first.cautions.extend(inexact.into_iter().map(Problem::new));
            }
        }

        let mut demand = analysis.demand(&self.methods, &source.scope, source.rows());
        demand.thread_bytes += self.columns.bytes(&source);
        Ok((all, source.rows(), demand))
    }

    /// A cell with no more than `most_rows`, ready to draw; `None` if its formulas allow only their own length.
    fn miniature(
        &self,
        scenario: &Scenario,
        cell: &Cell<'_>,
        scope: &Scope,
        most_rows: usize,
    ) -> Result<Option<(Source, Analysis)>, Problems> {
        let size = Size { rows: most_rows, ..Size::FULL };
        let Ok((mut source, analysis)) = self.build(scenario, cell, scope.clone(), size) else {
            return Ok(None);
        };
        source.prepare()?;
        Ok(Some((source, analysis)))
    }

    /// Refuses the models that small samples cannot identify, unless larger ones can: a covariate may be rarely 1.
    fn check_identified(
        &self,
        scenario: &Scenario,
        cell: &Cell<'_>,
        scope: &Scope,
        rows: usize,
    ) -> Result<(), Problems> {
        let mut verdict = Ok(());
        for most_rows in CHECKED_ROWS {
            let Some((mut source, mut analysis)) = self.miniature(scenario, cell, scope, most_rows)? else {
                continue;
            };

            // Twenty small samples allow for bad luck. One large one is as good.
            let samples = if most_rows == CHECKED_ROWS[0] { 20 } else { 1 };
            let mut methods = self.methods.iter().enumerate();
            verdict = methods.try_for_each(|(index, method)| {
                let unknowns = analysis.model(index).map_or(0, |model| model.parameters().len());
                check_identified(method, index, samples, &mut source, &mut analysis)
                    .map_err(|problems| advice::blame_size(problems, cell, rows, unknowns))
            });
            if verdict.is_ok() || rows <= most_rows {
                break;
            }
        }
        verdict
    }

    /// The key of the records in `cell` of a method whose own key is `method`.
    fn key(&self, scenario: &Scenario, cell: &Cell<'_>, method: &str) -> Key {
        let Self {
            redraws_failures,
            columns,
            // These say how many replications there are, and not what is in one.
            replications: _,
            precision: _,
            // What a method takes from these is in its own key.
            estimands: _,
            methods: _,
            cells: _,
            rows: _,
            demands: _,
        } = self;
        let formulas = join(&[&cell.identity(), columns, &method]);

        Key::of(&join(&[
            &STREAM_VERSION,
            &RESULTS_VERSION,
            &scenario.seed(),
            &scenario.generator().name(),
            redraws_failures,
            &formulas,
            &scenario.distributions_behind(&formulas),
        ]))
    }

    /// The work in one replication of `methods`, in the unit of a [`Progress`](crate::Progress).
    pub fn effort(&self, cell: usize, methods: &[usize]) -> u64 {
        methods.iter().map(|&method| self.cells[cell][method].effort).max().unwrap_or(0).min(1 << 32)
    }
}

/// Refuses a model with a parameter that none of so many `samples` can identify.
fn check_identified(
    method: &Method,
    index: usize,
    samples: u64,
    source: &mut Source,
    analysis: &mut Analysis,
) -> Result<(), Problems> {
    let (Some(spec), Some(model)) = (&method.model, analysis.model(index).cloned()) else { return Ok(()) };
    let truth = |name| match source.scope.lookup(name) {
        Some(Binding::Constant(value)) => Some(value),
        _ => None,
    };
    let theta: Option<Vec<f64>> = model.parameters().iter().map(|parameter| truth(&parameter.name)).collect();
    let mut names = Vec::new();
    for replication in 0..samples {
        let sample = source.draw(replication, 0).and_then(|sample| analysis.view(index, sample));
        names =
            sample.map_or(Vec::new(), |sample| model.unidentified(sample, theta.as_deref().unwrap_or(&[])));
        if names.is_empty() {
            break;
        }
    }
    Ok(spec.refuse_unidentified(&names)?)
}
