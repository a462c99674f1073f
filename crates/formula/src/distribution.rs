//! Resolves a call such as `Gamma(2, scale = s)` to a family and its arguments.

use std::{any::Any, fmt::Debug, sync::Arc};

use variates::{Family, Univariate};

use crate::{Call, Error, Expr, ExprKind, Result, Scope, functions};

/// The distributions whose arguments are not all numbers.
const COMPOUND: [&str; 3] = ["Discrete", "Mixture", "Truncated"];

/// A family of distributions that is not built in. An `Arc<dyn UserFamily>` converts to an `Arc<dyn Any>`.
pub trait UserFamily: Any + Debug + Send + Sync {
    /// The name that formulas call it by.
    fn name(&self) -> &str;

    /// The names of its parameters, in order.
    fn parameter_names(&self) -> Vec<&str>;

    /// The member with these parameters. It is asked for once for each row where they vary by row.
    ///
    /// # Errors
    /// A message that names the parameter, its value and its range.
    fn law(&self, parameters: &[f64]) -> Result<Arc<dyn Univariate>, String>;
}

/// A distribution whose arguments are in their places, with defaults filled in, but not yet evaluated.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Distribution {
    /// A built-in family.
    Family {
        /// The family.
        family: Family,
        /// One formula for each of its parameters.
        arguments: Vec<Expr>,
    },
    /// A family of the scope.
    User {
        /// The family.
        family: Arc<dyn UserFamily>,
        /// One formula for each of its parameters.
        arguments: Vec<Expr>,
    },
    /// `Discrete(values, probs)`.
    Discrete {
        /// The values.
        values: Expr,
        /// Their probabilities.
        probs: Expr,
    },
    /// `Mixture(weights, distributions)`.
    Mixture {
        /// The probability of each component.
        weights: Expr,
        /// The components.
        components: Vec<Distribution>,
    },
    /// `Truncated(distribution, lower, upper)`.
    Truncated {
        /// What is truncated.
        distribution: Box<Distribution>,
        /// The lower limit, by default −∞.
        lower: Expr,
        /// The upper limit, by default ∞.
        upper: Expr,
    },
}

impl Scope {
    /// The distribution that a formula calls, or `None` if the formula is something else.
    ///
    /// Definitions are written out first. Other names need not be known, as a model's parameters are not.
    ///
    /// ```
    /// use formula::{Distribution, Scope, parse};
    ///
    /// let resolved = Scope::new().distribution(&parse("Normal(sd = sigma, a + b * x)")?)?;
    /// let Some(Distribution::Family { arguments, .. }) = resolved else { unreachable!() };
    /// assert_eq!(arguments, [parse("a + b * x")?, parse("sigma")?]);
    /// # Ok::<(), formula::Error>(())
    /// ```
    ///
    /// # Errors
    /// If an argument is unknown, repeated, surplus or missing.
    pub fn distribution(&self, expr: &Expr) -> Result<Option<Distribution>> {
        let expr = self.expand(expr)?;
        self.is_distribution(&expr).then(|| self.resolve(&expr)).transpose()
    }

    /// As [`distribution`](Self::distribution), where nothing else will do.
    ///
    /// # Errors
    /// Also if the formula is not a distribution.
    pub fn require_distribution(&self, expr: &Expr) -> Result<Distribution> {
        self.resolve(&self.expand(expr)?)
    }

    pub(crate) fn distribution_names(&self) -> impl Iterator<Item = &str> + Clone {
        let built_in = Family::ALL.iter().map(|family| family.name()).chain(COMPOUND);
        self.families.keys().map(String::as_str).chain(built_in.map(|name| -> &str { name }))
    }

    /// Whether a formula whose definitions are written out calls a distribution.
    pub(crate) fn is_distribution(&self, expr: &Expr) -> bool {
        let Some(Call { name, .. }) = expr.as_call() else { return false };

        // A function of the scope hides a built-in distribution, so that no new family can take its name.
        self.families.contains_key(name)
            || !self.functions.contains_key(name) && self.distribution_names().any(|known| known == name)
    }

    /// The distribution of a formula whose definitions are written out.
    pub(crate) fn resolve(&self, expr: &Expr) -> Result<Distribution> {
        let Some(call) = expr.as_call().filter(|_| self.is_distribution(expr)) else {
            return Err(self.not_a_distribution(expr));
        };
        if let Some(family) = self.families.get(&call.name) {
            let parameters: Vec<_> = family.parameter_names().into_iter().map(|name| (name, None)).collect();
            return Ok(Distribution::User { family: family.clone(), arguments: place(call, &parameters)? });
        }
        if let Some(family) = built_in(call)? {
            let parameters: Vec<_> = family.parameters().iter().map(|p| (p.name, p.default)).collect();
            return Ok(Distribution::Family { family, arguments: place(call, &parameters)? });
        }
        self.compound(call)
    }

    fn compound(&self, call: &Call) -> Result<Distribution> {
        if call.name == "Discrete" {
            let [values, probs] = place_array(call, [("values", None), ("probs", None)])?;
            return Ok(Distribution::Discrete { values, probs });
        }
        if call.name == "Mixture" {
            let [weights, list] = place_array(call, [("weights", None), ("distributions", None)])?;
            let ExprKind::List(items) = &list.kind else {
                return Err(Error::new(list.span, "`distributions` must be a list in square brackets")
                    .with_help("write it like `Mixture([0.9, 0.1], [Normal(0, 1), Normal(0, 10)])`"));
            };
            let components = items.iter().map(|item| self.resolve(item)).collect::<Result<_>>()?;
            return Ok(Distribution::Mixture { weights, components });
        }
        let [inner, lower, upper] = place_array(
            call,
            [("distribution", None), ("lower", Some(f64::NEG_INFINITY)), ("upper", Some(f64::INFINITY))],
        )?;
        Ok(Distribution::Truncated { distribution: Box::new(self.resolve(&inner)?), lower, upper })
    }

    fn not_a_distribution(&self, expr: &Expr) -> Error {
        let example = "write one with its arguments, like `Normal(0, 1)`".to_owned();
        let help = match &expr.kind {
            ExprKind::Name(name) if self.lookup(name).is_none() => {
                return self.unknown_name(name, expr.span.clone());
            }
            ExprKind::Call(call) if !functions::exists(&call.name) => return self.unknown_function(call),
            ExprKind::Call(call) => self.distribution_hint(&call.name).unwrap_or(example),
            _ => example,
        };
        Error::new(expr.span.clone(), format!("a distribution is needed here, but this is `{expr}`"))
            .with_help(help)
    }
}

/// The built-in family of a call. `Gamma` is two families, told apart by whether `scale` is named.
fn built_in(call: &Call) -> Result<Option<Family>> {
    let named = |name| call.arguments.iter().find(|argument| argument.name.as_deref() == Some(name));
    match named("scale") {
        Some(scale) if call.name == "Gamma" => {
            if named("rate").is_some() || call.arguments.len() > 2 {
                return Err(Error::new(scale.span.clone(), "`Gamma` takes `rate` or `scale`, but not both"));
            }
            Ok(Some(Family::GammaScale))
        }
        _ if call.name == "Gamma" => Ok(Some(Family::Gamma)),
        _ => Ok(Family::ALL.iter().copied().find(|family| family.name() == call.name)),
    }
}

/// The argument, or else the default, of each parameter. Those with a default come last.
fn place(call: &Call, parameters: &[(&str, Option<f64>)]) -> Result<Vec<Expr>> {
    let names: Vec<_> = parameters.iter().map(|&(name, _)| name).collect();
    let required = parameters.iter().filter(|(_, default)| default.is_none()).count();
    let placed = call.positions(&names, required)?.into_iter().zip(parameters);
    Ok(placed
        .filter_map(|(position, (_, default))| match position {
            Some(index) => Some(call.arguments[index].value.clone()),
            None => default.map(|value| Expr::new(ExprKind::Number(value), call.name_span.clone())),
        })
        .collect())
}

fn place_array<const N: usize>(call: &Call, parameters: [(&str, Option<f64>); N]) -> Result<[Expr; N]> {
    Ok(place(call, &parameters)?.try_into().expect("each parameter has an argument or a default"))
}
