//! What every kind of job reads from a scenario.

mod cautions;
mod dataset;
mod design;
mod distributions;
mod model;
pub mod preview;
mod remainders;

use formula::Scope;
use prng::{Generator, Streams};
use rayon::prelude::*;

use self::{dataset::DataFile, distributions::Distributions};
pub(crate) use self::{
    dataset::{Dataset, Request},
    design::{Cell, FactorLevels},
    model::ModelSpec,
    remainders::inexact_remainders,
};
pub use self::{
    dataset::{Files, NoFiles},
    design::Design,
};
use crate::{
    Problem, Problems, Source,
    input::{Entry, Formula, Node},
    limits,
    output::{Datum, DesignColumn, Frame, JobKind, Kind, Outcome, list},
};

/// The newest version of the scenario format.
const VERSION: u64 = 1;

/// The settings that all kinds of job share.
pub struct Scenario {
    pub(crate) root: Node,
    kind: JobKind,
    title: String,
    seed: u64,
    generator: Generator,
    design: Design,
    distributions: Distributions,
    data: Option<DataFile>,
}

impl Scenario {
    /// The top-level keys of every job.
    pub(crate) const KEYS: &[&str] =
        &["title", "version", "seed", "generator", "level", "design", "distributions", "methods", "table"];

    pub(crate) fn read(root: Node, kind: JobKind, files: &dyn Files) -> Result<Self, Problems> {
        if let Some(node) = root.get("version")
            && node.whole("version", 1, u64::MAX)? > VERSION
        {
            let problem = node.place.problem(format!("this program reads scenarios up to version {VERSION}"));
            return Err(problem.help("install a newer `study`").into());
        }
        let mut problems = Problems::default();
        let title = root.get("title").and_then(|node| problems.take(node.text())).unwrap_or_default().into();
        let seed = root.get("seed").and_then(|node| problems.take(node.whole("seed", 0, u64::MAX)));
        let generators: Vec<_> = Generator::ALL.iter().map(|&known| (known.name(), known)).collect();
        let generator = root.get("generator").and_then(|n| problems.take(n.choice("generator", &generators)));
        let design =
            root.get("design").and_then(|node| problems.take(Design::read(node))).unwrap_or_default();
        let distributions =
            root.get("distributions").and_then(|node| problems.take(Distributions::read(node, &design)));
        let data = problems.take(DataFile::open(&root, files)).flatten();
        problems.take(check_methods(&root));
        problems.finish(Self {
            root,
            kind,
            title,
            seed: seed.unwrap_or(1),
            generator: generator.unwrap_or_default(),
            design,
            distributions: distributions.unwrap_or_default(),
            data,
        })
    }

    /// The kind of job.
    pub fn kind(&self) -> JobKind {
        self.kind
    }

    /// The title; empty if there is none.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// The text that the scenario was read from, without its overrides.
    pub fn source(&self) -> &Source {
        &self.root.place.source
    }

    /// The seed.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The generator.
    pub fn generator(&self) -> Generator {
        self.generator
    }

    /// The factors and their cells.
    pub fn design(&self) -> &Design {
        &self.design
    }

    /// The names of the methods, in the file's order.
    pub fn method_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.methods().iter().map(|method| method.key.as_str())
    }

    /// The scenario with its overrides applied and its seed and generator written out.
    pub fn to_json(&self) -> serde_json::Value {
        let mut json = self.root.to_json();
        json["version"] = VERSION.into();
        json["seed"] = self.seed.into();
        json["generator"] = self.generator.name().into();
        json
    }

    /// A problem with the top-level `key`, placed at its value if it is written.
    pub fn problem_at(&self, key: &str, message: String) -> Problem {
        match self.root.get(key) {
            Some(node) => node.place.problem(message),
            None => Problem::new(message),
        }
    }

    /// At least one, each a table.
    pub(crate) fn methods(&self) -> &[Entry] {
        self.root.get("methods").and_then(|node| node.table().ok()).unwrap_or_default()
    }

    /// The design variables of a cell, and the user's distributions.
    pub(crate) fn scope(&self, cell: &Cell<'_>) -> Result<Scope, Problems> {
        self.distributions.scope(cell)
    }

    /// Refuses a user's distribution in `formula` that is not a distribution at its arguments in `scope`.
    pub(crate) fn check_distributions(&self, formula: &Formula, scope: &Scope) -> Result<(), Problem> {
        self.distributions.check(formula, scope)
    }

    /// The same for the law of a model. Under censoring, some of its subjects may never have the event.
    pub(crate) fn check_model(&self, model: &ModelSpec, scope: &Scope) -> Result<(), Problem> {
        match model.censored {
            Some(_) => self.distributions.check_censored(&model.law, scope),
            None => self.distributions.check(&model.law, scope),
        }
    }

    /// The definitions of the user's distributions that `text` may depend on.
    pub(crate) fn distributions_behind(&self, text: &str) -> String {
        self.distributions.behind(text)
    }

    /// The confidence level of a method: its own, or the scenario's, or 0.95.
    pub(crate) fn level(&self, method: &Node, scope: &Scope) -> Result<f64, Problem> {
        let Some(node) = method.get("level").or(self.root.get("level")) else { return Ok(0.95) };
        Formula::read(node)?
            .number_that(scope, "level", "between 0 and 1, as in 0.95", |p| p > 0.0 && p < 1.0)
    }

    /// The root of a cell's streams. Give each purpose a child of its own.
    pub(crate) fn streams(&self, cell: &Cell<'_>) -> Streams {
        Streams::new(self.seed).generator(self.generator).child(cell.identity())
    }

    /// The generator and the seed, for the paragraph on methods.
    pub(crate) fn randomness(&self) -> String {
        format!("Random numbers came from the {} generator with seed {}.", self.generator.name(), self.seed)
    }

    /// What `work` makes of each cell, in parallel. A problem that many cells share is reported once.
    pub(crate) fn each_cell<T: Send>(
        &self,
        work: impl Fn(&Cell<'_>, Scope) -> Result<T, Problems> + Sync,
    ) -> Result<Vec<T>, Problems> {
        let one = |index| {
            let cell = self.design.cell(index);
            self.scope(&cell).and_then(|scope| work(&cell, scope)).map_err(|p| p.in_cell(&cell.label()))
        };
        Problems::gather((0..self.design.cells()).into_par_iter().map(one).collect::<Vec<_>>())
    }

    /// An empty table with the design variables, `method`, and then `columns`.
    pub(crate) fn frame(&self, columns: &[(&str, Kind)]) -> Frame {
        let design = self.design.variables().zip(self.design.kinds());
        let own = [("method", Kind::Text)].iter().chain(columns).map(|&(name, kind)| (name.to_owned(), kind));
        Frame::new(design.map(|(name, kind)| (column_name(name, columns), kind)).chain(own))
    }

    /// The start of a row of a [`frame`](Self::frame).
    pub(crate) fn row(&self, cell: usize, method: &str) -> impl Iterator<Item = Datum> + use<> {
        self.design.values(cell).into_iter().chain([method.into()])
    }

    /// An outcome whose summary is an empty [`frame`](Self::frame).
    pub(crate) fn outcome(&self, columns: &[(&str, Kind)]) -> Outcome {
        let column =
            |name| DesignColumn { name: column_name(name, columns), varies: self.design.varies(name) };
        let mut outcome = Outcome::new(self.kind, self.frame(columns));
        outcome.design = self.design.variables().map(column).collect();
        outcome.warnings = self.cautions();
        outcome
    }

    /// Marks `outcome` as partial if a method `is_unfinished` in a cell, both given by index, and makes its paragraph
    /// on methods say which.
    pub(crate) fn mark_unfinished(
        &self,
        outcome: &mut Outcome,
        is_unfinished: impl Fn(usize, usize) -> bool,
    ) {
        let methods = self.methods();
        let all =
            (0..self.design.cells()).flat_map(|cell| (0..methods.len()).map(move |method| (cell, method)));
        let unfinished = all.filter(|&(cell, method)| is_unfinished(cell, method));
        let names = list(unfinished.map(|(cell, method)| self.subject(cell, &methods[method].key)), 8);
        if names.is_empty() {
            return;
        }

        outcome.partial = true;
        outcome.methods = format!(
            "The run was stopped early, with no results for {names}; what follows holds only for any that finished. {}",
            outcome.methods
        );
    }

    /// A method in a cell, for the start of a warning: "`mle` at n = 30".
    pub(crate) fn subject(&self, cell: usize, method: &str) -> String {
        match self.design.label(cell) {
            label if label.is_empty() => format!("`{method}`"),
            label => format!("`{method}` at {label}"),
        }
    }
}

fn column_name(variable: &str, columns: &[(&str, Kind)]) -> String {
    let taken = variable == "method" || columns.iter().any(|(name, _)| *name == variable);
    if taken { format!("design.{variable}") } else { variable.to_owned() }
}

fn check_methods(root: &Node) -> Result<(), Problems> {
    let node = root.get("methods");
    let methods = node.map(Node::table).transpose()?.unwrap_or_default();
    let place = &node.unwrap_or(root).place;
    if methods.is_empty() {
        let help = "add a [methods] table with a line for each, such as `mle = { estimator = \"mle\" }`";
        return Err(place.problem("the scenario has no methods").help(help).into());
    }
    if methods.len() > limits::METHODS {
        let message = format!("there are {} methods, but the limit is {}", methods.len(), limits::METHODS);
        return Err(place.problem(message).into());
    }
    let check = |method: &Entry| match method.node.table() {
        Ok(_) if method.key.is_empty() => Err(method.key_place.problem("a method needs a name")),
        Ok(_) => Ok(()),
        Err(problem) => Err(problem.help("a method is a table, as in `mle = { estimator = \"mle\" }`")),
    };
    Problems::gather(methods.iter().map(check)).map(drop)
}
