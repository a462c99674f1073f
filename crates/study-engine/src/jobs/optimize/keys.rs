//! The keys of `[optimize]` and of its methods.

use formula::{Function, Scope};
use optim::{LineSearch, Method, Optimizer};

use super::search::Search;
use crate::{
    Problem, Problems, Scenario,
    input::{Entry, Fields, Formula, Node, nearest},
    jobs::region::{Region, short},
};

/// Each key for the function, and whether it asks for a maximum.
const GOALS: [(&str, bool); 4] =
    [("minimize", false), ("maximize", true), ("minimise", false), ("maximise", true)];
/// The keys that `[optimize]` sets for every method, and that a method may override.
const OPTIONS: &[&str] = &["start", "starts", "bounds", "derivatives", "tolerance", "max_evaluations"];
const LINE_SEARCHES: &[(&str, LineSearch)] =
    &[("wolfe", LineSearch::Wolfe), ("backtracking", LineSearch::Backtracking), ("exact", LineSearch::Exact)];

/// BFGS from many starts, which a scenario names like an optimiser.
const MULTISTART: &str = "multistart";
/// The default starts of the global searches.
const MULTISTARTS: usize = 1000;
const ANNEALINGS: usize = 5;
const MOST_STARTS: usize = 1_000_000;
const MOST_EVALUATIONS: usize = 100_000_000;

/// The function and the searches of one cell.
pub(super) struct Task {
    pub function: Function,
    pub maximize: bool,
    pub region: Region,
    /// One for each method.
    pub searches: Vec<Search>,
}

pub(super) fn section(scenario: &Scenario) -> &Node {
    scenario.root.get("optimize").unwrap_or(&scenario.root)
}

/// The function as written, and whether it is to be maximised.
pub(super) fn goal(section: &Node) -> Result<(&Node, bool), Problem> {
    let mut given = GOALS.into_iter().filter_map(|(key, maximize)| Some((key, section.get(key)?, maximize)));
    match (given.next(), given.next()) {
        (Some((_, node, maximize)), None) => Ok((node, maximize)),
        (Some((first, ..)), Some((second, node, _))) => {
            Err(node.place.problem(format!("[optimize] has both `{first}` and `{second}`")).help("keep one"))
        }
        _ => Err(section
            .place
            .problem("there is no function")
            .help("add `minimize = \"…\"` or `maximize = \"…\"`")),
    }
}

/// The mistakes that are the same in every cell: keys that are unknown or missing.
pub(super) fn check(scenario: &Scenario) -> Result<(), Problems> {
    let known = [&GOALS.map(|(key, _)| key)[..], &["over"], OPTIONS].concat();
    let mut shared = Fields::new(section(scenario), "[optimize]", &known);
    if shared.get("start").is_none() {
        shared.require(
            "over",
            "the variables with their ranges, as in `over = { x = [-5, 5] }`",
            Ok::<_, Problem>,
        );
    }
    let known = [&["optimizer", "line_search"], OPTIONS].concat();
    for method in scenario.methods() {
        let mut fields = Fields::new(&method.node, &format!("the method `{}`", method.key), &known);
        fields.read("optimizer", read_optimizer);
        if let Err(problems) = fields.finish(Some(())) {
            shared.report(problems);
        }
    }
    shared.finish(Some(()))
}

/// The method, and its default number of starts.
fn read_optimizer(node: &Node) -> Result<(Method, usize), Problem> {
    let name = node.text()?;
    match name.parse() {
        Ok(Method::Annealing) => Ok((Method::Annealing, ANNEALINGS)),
        Ok(method) => Ok((method, 1)),
        Err(_) if name.replace('-', "") == MULTISTART => Ok((Method::Bfgs, MULTISTARTS)),
        Err(_) => {
            let known: Vec<_> = Method::ALL.iter().map(|method| method.name()).chain([MULTISTART]).collect();
            Err(node.place.problem(format!("unknown optimizer `{name}`")).help(nearest(name, &known)))
        }
    }
}

impl Task {
    pub fn read(scenario: &Scenario, scope: &Scope) -> Result<Self, Problems> {
        let section = section(scenario);
        let (node, maximize) = goal(section)?;
        let region = match section.get("over") {
            Some(over) => Region::read(over, scope)?,
            None => Region::unbounded(section.get("start").unwrap_or(section), "`start = { x = 1, y = 2 }`")?,
        };
        let formula = Formula::read(node)?;
        scenario.check_distributions(&formula, scope)?;
        let function = region.function(&formula, scope)?;
        let search = |method| Reader { method, section, scope, region: &region }.search();
        let searches = Problems::gather(scenario.methods().iter().map(search))?;
        Ok(Self { function, maximize, region, searches })
    }
}

/// Reads one method in one cell.
struct Reader<'a> {
    method: &'a Entry,
    section: &'a Node,
    scope: &'a Scope,
    region: &'a Region,
}

impl Reader<'_> {
    fn get(&self, key: &str) -> Option<&Node> {
        self.method.node.get(key).or(self.section.get(key))
    }

    /// Whether `key` is the `other` of its two values.
    fn is(&self, key: &str, [usual, other]: [&str; 2]) -> Result<bool, Problem> {
        let what = format!("kind of {key}");
        self.get(key).map_or(Ok(false), |node| node.choice(&what, &[(usual, false), (other, true)]))
    }

    fn count(&self, key: &str, most: usize) -> Result<Option<usize>, Problem> {
        self.get(key).map(|node| Formula::read(node)?.whole(self.scope, key, 1, most)).transpose()
    }

    fn search(&self) -> Result<Search, Problem> {
        let (method, starts) = self.get("optimizer").map_or(Ok((Method::Newton, 1)), read_optimizer)?;
        let at = |key| self.get(key).map_or(&self.method.key_place, |node| &node.place);
        method
            .check(self.region.names.len(), false)
            .map_err(|error| at("optimizer").problem(error.to_string()))?;

        let open = self.is("bounds", ["closed", "open"])?;
        let (optimizer, ranges) = (Optimizer::new(method), self.region.ranges.iter().copied());
        let bounded = if open { optimizer.open_bounds(ranges) } else { optimizer.bounds(ranges) };
        let mut optimizer = bounded.map_err(|error| at("over").problem(error.to_string()))?;
        if let Some(node) = self.get("line_search") {
            if matches!(method, Method::NelderMead | Method::Annealing | Method::Brent) {
                return Err(node
                    .place
                    .problem(format!("`{method}` has no line search"))
                    .help("remove `line_search`"));
            }
            optimizer = optimizer.line_search(node.choice("line search", LINE_SEARCHES)?);
        }
        if let Some(node) = self.get("tolerance") {
            let allowed = |tolerance| (1e-15..=1e-2).contains(&tolerance);
            let tolerance =
                Formula::read(node)?.number_that(self.scope, "tolerance", "from 1e-15 to 0.01", allowed)?;
            optimizer = optimizer.tolerance(tolerance);
        }
        Ok(Search {
            method,
            optimizer: self
                .count("max_evaluations", MOST_EVALUATIONS)?
                .into_iter()
                .fold(optimizer, Optimizer::budget),
            starts: self.count("starts", MOST_STARTS)?.unwrap_or(starts),
            start: self.start(open)?,
            numerical: self.is("derivatives", ["exact", "numerical"])?,
            open,
        })
    }

    /// Each variable starts where the method says, or `[optimize]` does, or else in the middle of its range.
    fn start(&self, open: bool) -> Result<Vec<f64>, Problem> {
        let Region { names, ranges } = self.region;
        let mut given = vec![None; names.len()];
        for node in [self.section, &self.method.node].into_iter().filter_map(|table| table.get("start")) {
            given
                .iter_mut()
                .zip(self.region.for_each("start", node)?)
                .for_each(|(old, new)| *old = new.or(*old));
        }
        let value = |((node, name), &(lower, upper)): ((Option<&Node>, _), &(f64, f64))| {
            let Some(node) = node else { return Ok(middle(lower, upper)) };
            let strictly = if open { "strictly " } else { "" };
            let wanted = format!("finite and {strictly}between {} and {}", short(lower), short(upper));
            let allowed =
                |x: f64| (lower < x && x < upper) || (!open && x.is_finite() && (x == lower || x == upper));
            Formula::read(node)?.number_that(self.scope, &format!("start.{name}"), &wanted, allowed)
        };
        given.into_iter().zip(names).zip(ranges).map(value).collect()
    }
}

/// The centre of a range; with one finite limit, a place that is clearly inside.
fn middle(lower: f64, upper: f64) -> f64 {
    match (lower.is_finite(), upper.is_finite()) {
        (true, true) => lower.midpoint(upper),
        (true, false) => lower + lower.abs().max(1.0),
        (false, true) => upper - upper.abs().max(1.0),
        (false, false) => 0.0,
    }
}
