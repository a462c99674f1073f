//! The keys of `[integral]` and of its methods.

use std::sync::Arc;

use formula::{Function, Scope};
use montecarlo::Integrator;
use variates::{Uniform, Univariate};

use crate::{
    Problem, Problems, Scenario,
    input::{Entry, Fields, Formula, Node, Place, nearest},
    jobs::region::Region,
};

/// The keys of `[integral]`, which a method may override.
const SHARED_KEYS: &[&str] = &["of", "over", "draws", "exact"];
const METHOD_KEYS: &[&str] = &[
    "integrator",
    "level",
    "proposal",
    "target",
    "log_density",
    "height",
    "strata",
    "control",
    "conditional",
];
const MOST_DRAWS: usize = 1_000_000_000_000;

pub(super) type Laws = Vec<Arc<dyn Univariate>>;

/// The density that self-normalised sampling averages over.
pub(super) enum Target {
    Laws(Laws),
    LogDensity(Box<Function>),
}

/// A method's own keys, and behind them those of `[integral]`.
#[derive(Clone, Copy)]
pub(super) struct Keys<'a> {
    pub method: &'a Entry,
    shared: &'a Node,
}

impl<'a> Keys<'a> {
    pub fn of(scenario: &'a Scenario, method: &'a Entry) -> Self {
        Self { method, shared: scenario.root.get("integral").unwrap_or(&scenario.root) }
    }

    pub fn get(self, key: &str) -> Option<&'a Node> {
        self.method.node.get(key).or(self.shared.get(key))
    }

    pub fn read<T, E>(
        self,
        key: &str,
        reader: impl FnOnce(&'a Node) -> Result<T, E>,
    ) -> Result<Option<T>, E> {
        self.get(key).map(reader).transpose()
    }

    pub fn require(self, key: &str) -> Result<&'a Node, Problem> {
        self.get(key).ok_or_else(|| self.shared.place.problem(format!("`{key}` is missing")))
    }

    /// Where the first of `keys` was written; failing that, the method.
    pub fn place(self, keys: &[&str]) -> &'a Place {
        keys.iter().find_map(|key| self.get(key)).map_or(&self.method.key_place, |node| &node.place)
    }
}

/// The mistakes that are the same in every cell: keys that are unknown or missing.
pub(super) fn check(scenario: &Scenario) -> Result<(), Problems> {
    let mut shared =
        Fields::new(Keys::of(scenario, &scenario.methods()[0]).shared, "[integral]", SHARED_KEYS);
    for (key, example) in [("of", "the integrand, as in `of = \"x^2\"`"), ("over", "`over = { x = [0, 1] }`")]
    {
        if scenario.methods().iter().any(|method| method.node.get(key).is_none()) {
            shared.require(key, example, Ok::<_, Problem>);
        }
    }
    let known = [METHOD_KEYS, SHARED_KEYS].concat();
    for method in scenario.methods() {
        let mut fields = Fields::new(&method.node, &format!("the method `{}`", method.key), &known);
        let integrator =
            fields.require("integrator", "`integrator = \"plain\"`, or another", read_integrator);
        if let Err(problems) = fields.finish(integrator) {
            shared.report(problems);
        }
    }
    shared.finish(Some(()))
}

pub(super) fn read_integrator(node: &Node) -> Result<Integrator, Problem> {
    let name = node.text()?;
    name.parse().map_err(|_| {
        let known: Vec<&str> = Integrator::ALL.iter().map(|integrator| integrator.name()).collect();
        node.place.problem(format!("unknown integrator `{name}`")).help(nearest(name, &known))
    })
}

/// Reads the values that are formulas, in one cell.
pub(super) struct Reader<'a> {
    pub scenario: &'a Scenario,
    pub scope: &'a Scope,
    pub region: &'a Region,
}

impl Reader<'_> {
    fn formula(&self, node: &Node) -> Result<Formula, Problem> {
        let formula = Formula::read(node)?;
        self.scenario.check_distributions(&formula, self.scope)?;
        Ok(formula)
    }

    pub fn function(&self, node: &Node) -> Result<Function, Problem> {
        self.region.function(&self.formula(node)?, self.scope)
    }

    pub fn number(&self, key: &str, node: &Node) -> Result<f64, Problem> {
        self.formula(node)?.number_that(self.scope, key, "finite", f64::is_finite)
    }

    pub fn count(&self, key: &str, least: usize, node: &Node) -> Result<u64, Problem> {
        Ok(Formula::read(node)?.whole(self.scope, key, least, MOST_DRAWS)? as u64)
    }

    /// A continuous law for each variable. One that has none is uniform on its range.
    pub fn laws(&self, key: &str, node: &Node) -> Result<Laws, Problem> {
        let law = |((given, name), &(lower, upper)): ((Option<&Node>, _), _)| {
            let Some(given) = given else {
                let missing =
                    |_| node.place.problem(format!("`{key}` needs a distribution for `{name}` too"));
                return Ok(Arc::new(Uniform::new(lower, upper).map_err(missing)?) as Arc<dyn Univariate>);
            };
            let law = self.formula(given)?.build(|expr| self.scope.law(expr))?;
            if law.is_discrete() {
                return Err(given.place.problem(format!("`{key}` must be a continuous distribution")));
            }
            Ok(law)
        };
        let given = self.region.for_each(key, node)?;
        given.into_iter().zip(&self.region.names).zip(&self.region.ranges).map(law).collect()
    }

    pub fn target(&self, keys: Keys<'_>) -> Result<Option<Target>, Problem> {
        match (keys.get("target"), keys.get("log_density")) {
            (Some(_), Some(second)) => {
                Err(second.place.problem("the method has both `target` and `log_density`").help("keep one"))
            }
            (Some(node), None) => Ok(Some(Target::Laws(self.laws("target", node)?))),
            (None, Some(node)) => Ok(Some(Target::LogDensity(self.function(node)?.into()))),
            (None, None) => Ok(None),
        }
    }

    pub fn control(&self, node: &Node) -> Result<(Function, f64), Problems> {
        node.table().map_err(|p| p.help("write it as in `control = { of = \"x\", integral = 0.5 }`"))?;
        let mut fields = Fields::new(node, "a control", &["of", "integral"]);
        let function = fields.require("of", "the control's formula as `of`", |node| self.function(node));
        let integral = fields.require("integral", "its exact integral over the same limits", |node| {
            self.number("integral", node)
        });
        fields.finish(function.zip(integral))
    }

    pub fn conditional(&self, node: &Node) -> Result<(Vec<usize>, Function), Problem> {
        let function = self.function(node)?;
        let integrated = self.region.absent_from(&Formula::read(node)?, self.scope)?;
        if integrated.is_empty() {
            let problem = node.place.problem("`conditional` must leave out at least one variable");
            return Err(
                problem.help("give the exact integral over some variables, as a formula of the others")
            );
        }
        Ok((integrated, function))
    }
}
