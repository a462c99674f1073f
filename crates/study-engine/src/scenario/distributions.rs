//! `[distributions.Name]`: the user's own families.

use formula::{CustomFamily, Definition, Expr, Form, Part, Scope};

use super::{Cell, Design};
use crate::{
    Problem, Problems,
    input::{Entry, Fields, Formula, Node, Place},
};

const FORMS: [(&str, Form); 4] =
    [("density", Form::Density), ("log_density", Form::LogDensity), ("mass", Form::Mass), ("cdf", Form::Cdf)];

/// One family as written.
struct Family {
    name: String,
    place: Place,
    parameters: Vec<Formula>,
    support: Option<Formula>,
    form: Form,
    formula: Formula,
    quantile: Option<Formula>,
    text: String,
}

#[derive(Default)]
pub(super) struct Distributions {
    families: Vec<Family>,
    /// All the families, compiled once, unless one of them uses a design variable.
    shared: Option<Scope>,
}

impl Family {
    fn read(entry: &Entry) -> Result<Self, Problems> {
        let keys = ["parameters", "support", "density", "log_density", "mass", "cdf", "quantile"];
        let mut fields = Fields::new(&entry.node, &format!("[distributions.{}]", entry.key), &keys);
        let parameters =
            fields.read("parameters", |node| Problems::gather(node.one_or_more().iter().map(Formula::read)));
        let support = fields.read("support", Formula::read);
        let quantile = fields.read("quantile", Formula::read);
        let mut given = FORMS.into_iter().filter_map(|(key, form)| Some((key, form, entry.node.get(key)?)));
        let (key, form) = given.next().map_or(FORMS[0], |(key, form, _)| (key, form));
        if let Some((other, _, node)) = given.next() {
            let problem = node.place.problem(format!("`{}` has both `{key}` and `{other}`", entry.key));
            fields.report(problem.help("keep one; the others are derived from it"));
        }
        let formula =
            fields.require(key, "one of `density`, `log_density`, `mass` or `cdf`, in `x`", Formula::read);
        fields.finish(formula.map(|formula| Self {
            name: entry.key.clone(),
            place: entry.key_place.clone(),
            parameters: parameters.unwrap_or_default(),
            support,
            form,
            formula,
            quantile,
            text: format!("{}={};", entry.key, entry.node.to_json()),
        }))
    }

    fn uses(&self, variable: &str) -> bool {
        let names = |formula: &Formula| formula.expr.names().contains(&variable);
        // A constraint's first name is its parameter, unless a bound of the design comes before it.
        let own =
            ["x", "u"].contains(&variable) || self.parameters.iter().any(|p| p.expr.names() == [variable]);
        let formulas = self.parameters.iter().chain(&self.support).chain(&self.quantile);
        !own && formulas.chain([&self.formula]).any(names)
    }

    fn add_to(&self, scope: Scope) -> Result<Scope, Problem> {
        let mut definition = Definition::new(self.form, self.formula.expr.clone());
        for parameter in &self.parameters {
            definition = definition.parameter(parameter.expr.clone());
        }
        if let Some(support) = &self.support {
            definition = definition.support(support.expr.clone());
        }
        if let Some(quantile) = &self.quantile {
            definition = definition.quantile(quantile.expr.clone());
        }
        let family = CustomFamily::new(&self.name, &definition, &scope);
        Ok(scope.family(family.map_err(|error| self.blame(error))?))
    }

    fn blame(&self, error: formula::Error) -> Problem {
        let formula = match error.part {
            Some(Part::Parameter(index)) => self.parameters.get(index),
            Some(Part::Support) => self.support.as_ref(),
            Some(Part::Quantile) => self.quantile.as_ref(),
            _ => Some(&self.formula),
        };
        match formula {
            Some(formula) => formula.place.blame(error),
            None => self.place.blame_whole(error),
        }
    }
}

impl Distributions {
    pub fn read(node: &Node, design: &Design) -> Result<Self, Problems> {
        let families = Problems::gather(node.table()?.iter().map(Family::read))?;
        let mut distributions = Self { families, shared: None };
        if !design.variables().any(|name| distributions.families.iter().any(|family| family.uses(name))) {
            distributions.shared = Some(distributions.add_to(Scope::new())?);
        }
        Ok(distributions)
    }

    fn add_to(&self, scope: Scope) -> Result<Scope, Problem> {
        self.families.iter().try_fold(scope, |scope, family| family.add_to(scope))
    }

    pub fn scope(&self, cell: &Cell<'_>) -> Result<Scope, Problems> {
        let base = match &self.shared {
            Some(shared) => shared.clone(),
            None if self.families.is_empty() => Scope::new(),
            None => self.add_to(cell.scope(Scope::new())?)?,
        };
        Ok(cell.scope(base)?)
    }

    pub fn check(&self, formula: &Formula, scope: &Scope) -> Result<(), Problem> {
        self.check_by(CustomFamily::check_uses, formula, scope)
    }

    pub fn check_censored(&self, law: &Formula, scope: &Scope) -> Result<(), Problem> {
        self.check_by(CustomFamily::check_censored_uses, law, scope)
    }

    fn check_by(
        &self,
        check: fn(&Expr, &Scope) -> Result<(), formula::Error>,
        formula: &Formula,
        scope: &Scope,
    ) -> Result<(), Problem> {
        if self.families.is_empty() {
            return Ok(());
        }
        check(&formula.expr, scope).map_err(|error| {
            match self.families.iter().find(|family| error.family.as_ref() == Some(&family.name)) {
                Some(family) => family.blame(error),
                None => formula.place.blame_whole(error),
            }
        })
    }

    /// A family can use only those before it, so one pass from the last finds them all.
    pub fn behind(&self, text: &str) -> String {
        let mut found = String::new();
        for family in self.families.iter().rev() {
            if text.contains(&family.name) || found.contains(&family.name) {
                found.push_str(&family.text);
            }
        }
        found
    }
}
