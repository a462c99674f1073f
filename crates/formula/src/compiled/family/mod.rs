//! Families of distributions that a user defines by formulas.

mod check;
mod definition;
mod implicit;
mod landmarks;
mod masses;
mod member;
mod routines;

use std::{
    fmt,
    hash::{Hash, Hasher},
    sync::Arc,
};

use definition::Limit;
pub use definition::{Definition, Form};
use member::Member;
use variates::Univariate;

use super::{
    Part,
    graph::{Graph, Range, Term, Unary},
    source::{End, UNDEFINED, span},
    translate::Translator,
};
use crate::{Error, Expr, Result, Scope, UserFamily};

/// A family of distributions given by its density, log density, mass function or distribution function.
///
/// Added to a [`Scope`], it works wherever a built-in family does. What its definition leaves out is found
/// numerically: draws by inversion with an error in u below 10⁻¹⁰, and tails and moments by quadrature. Clones
/// share their code, and two families are equal if one is a clone of the other.
///
/// ```
/// use formula::{CustomFamily, Definition, Form, Scope, parse};
///
/// let definition = Definition::new(Form::Density, parse("a * x^(a - 1)")?)
///     .parameter(parse("a > 0")?)
///     .support(parse("0 < x < 1")?);
/// let power = CustomFamily::new("Power", &definition, &Scope::new())?;
/// assert!(power.check(&[3.0]).is_ok());
/// let median = Scope::new().family(power).number(&parse("median(Power(0.5))")?)?;
/// assert!((median - 0.25).abs() < 1e-10);
/// # Ok::<(), formula::Error>(())
/// ```
#[derive(Clone)]
pub struct CustomFamily(Arc<Shared>);

struct Shared {
    name: String,
    /// The scope in which the family was defined, with its parameters as variables.
    scope: Scope,
    /// The definitions of the scope are written out in these formulas.
    definition: Definition,
    names: Vec<String>,
    constraints: Vec<[Limit; 2]>,
    support: [Limit; 2],
    ranges: Vec<Range>,
    /// The limits of each parameter, as far as they are constants.
    bounds: Vec<(f64, f64)>,
    may_be_mixture: bool,
    compiled: routines::Compiled,
}

impl CustomFamily {
    /// Compiles a definition. It may use the constants and the families of `scope`.
    ///
    /// # Errors
    /// The first mistake, and which formula it is in. Whether the formulas make a distribution depends on the
    /// parameters, and is for [`check`](Self::check) to say.
    pub fn new(name: &str, definition: &Definition, scope: &Scope) -> Result<Arc<Self>> {
        let mut shared = Shared {
            name: name.to_owned(),
            scope: scope.clone(),
            definition: definition.clone(),
            names: Vec::new(),
            constraints: Vec::new(),
            support: [(definition.form == Form::Mass).then(|| (Expr::from(0.0), true)), None],
            ranges: Vec::new(),
            bounds: Vec::new(),
            may_be_mixture: false,
            compiled: Default::default(),
        };
        let graph = Graph::default();
        let mut theta = Vec::new();
        for (index, constraint) in definition.parameters.iter().enumerate() {
            let range =
                shared.add_parameter(&graph, constraint, &theta).map_err(Part::Parameter(index).blame())?;
            theta.push(graph.parameter(index, range));
        }
        if let Some(constraint) = &definition.support {
            shared.support =
                shared.read_limits(&graph, constraint, "x", &theta).map_err(Part::Support.blame())?.0;
        }
        let checked = |expr: &Expr, name: &str| {
            let expr = shared.scope.clone().variable(name).expand(expr)?;
            shared.term(&graph, &expr, Some((name, graph.column(0, Range::ALL))), &theta).map(|_| expr)
        };
        let formula = checked(&definition.formula, "x").map_err(Part::Formula.blame())?;
        let quantile = definition.quantile.as_ref().map(|quantile| checked(quantile, "u")).transpose();
        (shared.definition.formula, shared.definition.quantile) =
            (formula, quantile.map_err(Part::Quantile.blame())?);
        shared.may_be_mixture = landmarks::may_be_mixture(&shared.definition.formula);
        Ok(Arc::new(CustomFamily(Arc::new(shared))))
    }

    pub(super) fn is_discrete(&self) -> bool {
        self.0.definition.form == Form::Mass
    }

    pub(super) fn has_quantile(&self) -> bool {
        self.0.definition.quantile.is_some()
    }

    /// A point at each mode of a member that may have several. Finding them takes a table, so they are looked for only
    /// where the formula is built like a mixture.
    pub(super) fn modes(&self, theta: &[f64]) -> Vec<f64> {
        let member = self.0.may_be_mixture.then(|| Member::new(self, theta).ok()).flatten();
        member.map(|member| member.modes()).unwrap_or_default()
    }

    pub(super) fn ranges(&self) -> &[Range] {
        &self.0.ranges
    }

    pub(super) fn bounds(&self) -> &[(f64, f64)] {
        &self.0.bounds
    }

    /// The limits of each parameter.
    fn parameter_ends<'g>(&self, graph: &'g Graph, theta: &[Term<'g>]) -> Vec<[End<'g>; 2]> {
        let ends = |(i, limits)| self.0.ends(graph, limits, &theta[..i]).unwrap_or([NOWHERE; 2]);
        self.0.constraints.iter().enumerate().map(ends).collect()
    }

    /// One test for each parameter, which is 1 where it is within its limits.
    pub(super) fn requirements<'g>(&self, graph: &'g Graph, theta: &[Term<'g>]) -> Vec<Term<'g>> {
        let test = |([lower, upper], &value): ([End<'g>; 2], &Term<'g>)| {
            value.beyond(lower.at, lower.closed) * upper.at.beyond(value, upper.closed)
        };
        self.parameter_ends(graph, theta).into_iter().zip(theta).map(test).collect()
    }

    pub(super) fn ends<'g>(&self, graph: &'g Graph, theta: &[Term<'g>]) -> [End<'g>; 2] {
        let [lower, upper] = self.0.ends(graph, &self.0.support, theta).unwrap_or([NOWHERE; 2]);
        if !self.is_discrete() {
            return [lower, upper];
        }
        let last_whole = |at: Term<'g>, closed| {
            if closed { at.unary(Unary::Floor) } else { -(-at).unary(Unary::Floor) - 1.0 }
        };
        [-last_whole(-lower.at, lower.closed), last_whole(upper.at, upper.closed)]
            .map(|at| End { at, closed: true })
    }

    /// The definition's own formula, at an `x` in the support.
    fn formula<'g>(&self, graph: &'g Graph, x: Term<'g>, theta: &[Term<'g>]) -> Term<'g> {
        self.0.term(graph, &self.0.definition.formula, Some(("x", x)), theta).unwrap_or(UNDEFINED)
    }

    /// The density as it is written, so that it may be negative.
    fn density<'g>(&self, graph: &'g Graph, x: Term<'g>, theta: &[Term<'g>]) -> Term<'g> {
        match self.0.definition.form {
            Form::Density | Form::Mass => self.formula(graph, x, theta),
            Form::LogDensity => self.formula(graph, x, theta).exp(),
            Form::Cdf => {
                let x = graph.variable(x);
                self.formula(graph, x, theta).derivative(x)
            }
        }
    }

    pub(super) fn ln_density<'g>(&self, graph: &'g Graph, x: Term<'g>, theta: &[Term<'g>]) -> Term<'g> {
        match self.0.definition.form {
            Form::LogDensity => self.formula(graph, x, theta),
            _ => self.density(graph, x, theta).ln(),
        }
    }

    pub(super) fn cdf<'g>(&self, graph: &'g Graph, x: Term<'g>, theta: &[Term<'g>]) -> Option<Term<'g>> {
        (self.0.definition.form == Form::Cdf).then(|| self.formula(graph, x, theta))
    }

    pub(super) fn quantile<'g>(&self, graph: &'g Graph, u: Term<'g>, theta: &[Term<'g>]) -> Option<Term<'g>> {
        let formula = self.0.definition.quantile.as_ref()?;
        Some(self.0.term(graph, formula, Some(("u", u)), theta).unwrap_or(UNDEFINED))
    }
}

/// The end of a support whose formula is undefined for these arguments.
const NOWHERE: End<'static> = End { at: UNDEFINED, closed: false };

impl Shared {
    fn add_parameter<'g>(
        &mut self,
        graph: &'g Graph,
        constraint: &Expr,
        earlier: &[Term<'g>],
    ) -> Result<Range> {
        let name = definition::subject(constraint, &self.names, &self.scope)?;
        if name == "x" || (name == "u" && self.definition.quantile.is_some()) {
            let message = format!("`{name}` is the argument of the formulas, so it cannot be a parameter");
            return Err(Error::new(constraint.span.clone(), message));
        }
        let (limits, ends) = self.read_limits(graph, constraint, name, earlier)?;
        let [lower, upper] = ends.map(|end| end.at.number());
        self.bounds.push((lower.unwrap_or(f64::NEG_INFINITY), upper.unwrap_or(f64::INFINITY)));
        self.ranges.push(span(ends));
        self.constraints.push(limits);
        self.names.push(name.to_owned());
        self.scope = self.scope.clone().variable(name);
        Ok(span(ends))
    }

    fn read_limits<'g>(
        &self,
        graph: &'g Graph,
        constraint: &Expr,
        name: &str,
        theta: &[Term<'g>],
    ) -> Result<([Limit; 2], [End<'g>; 2])> {
        let limits = definition::limits(&self.scope.clone().variable(name).expand(constraint)?, name)?;
        let ends = self.ends(graph, &limits, theta)?;
        match ends.map(|end| end.at.number()) {
            [Some(lower), Some(upper)] if lower >= upper => {
                let message =
                    format!("the lower limit of `{name}`, {lower}, must be below the upper, {upper}");
                Err(Error::new(constraint.span.clone(), message))
            }
            _ => Ok((limits, ends)),
        }
    }

    fn ends<'g>(&self, graph: &'g Graph, limits: &[Limit; 2], theta: &[Term<'g>]) -> Result<[End<'g>; 2]> {
        let end = |limit: &Limit, otherwise: f64| match limit {
            Some((expr, closed)) => self.term(graph, expr, None, theta).map(|at| End { at, closed: *closed }),
            None => Ok(End { at: otherwise.into(), closed: false }),
        };
        Ok([end(&limits[0], f64::NEG_INFINITY)?, end(&limits[1], f64::INFINITY)?])
    }

    fn term<'g>(
        &self,
        graph: &'g Graph,
        expr: &Expr,
        argument: Option<(&str, Term<'g>)>,
        theta: &[Term<'g>],
    ) -> Result<Term<'g>> {
        let bindings =
            self.names.iter().map(String::as_str).zip(theta.iter().copied()).chain(argument).collect();
        Translator { graph, scope: &self.scope, bindings }.term(expr)
    }
}

impl UserFamily for CustomFamily {
    fn name(&self) -> &str {
        &self.0.name
    }

    fn parameter_names(&self) -> Vec<&str> {
        self.0.names.iter().map(String::as_str).collect()
    }

    fn law(&self, parameters: &[f64]) -> Result<Arc<dyn Univariate>, String> {
        Ok(Arc::new(Member::new(self, parameters).map_err(|(_, message)| message)?))
    }
}

impl PartialEq for CustomFamily {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for CustomFamily {}

impl Hash for CustomFamily {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.name.hash(state);
    }
}

impl fmt::Debug for CustomFamily {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}({})", self.0.name, self.0.names.join(", "))
    }
}
