//! Whether a user's formulas make a distribution.

use std::any::Any;

use variates::Univariate;

use super::{
    CustomFamily, Form,
    member::{Member, Table},
    routines::SIGNED_DENSITIES,
};
use crate::{Distribution, Error, Expr, Part, Result, Scope, compiled::source::Side};

/// The error allowed in a probability. A constant typed to seven digits passes.
const TOLERANCE: f64 = 1e-6;
/// The probabilities at which formulas are compared, with the ones that are easiest to read first.
const PROBES: [f64; 13] = [0.5, 0.25, 0.75, 0.1, 0.9, 0.01, 0.99, 0.001, 0.999, 0.2, 0.4, 0.6, 0.8];

impl CustomFamily {
    /// Checks that the formulas make a distribution when the parameters are `theta`.
    ///
    /// # Errors
    /// If a parameter is out of range, the density is negative, its integral is not within 10⁻⁶ of 1, or the
    /// quantile or distribution function disagrees with it. The message gives the figure that was found.
    pub fn check(&self, theta: &[f64]) -> Result<()> {
        self.check_member(theta, false)
    }

    /// Where it `may_be_cured`, a distribution function may stop short of 1.
    fn check_member(&self, theta: &[f64], may_be_cured: bool) -> Result<()> {
        let member =
            Member::new(self, theta).map_err(|(part, message)| self.fault(part, &[], message, None))?;
        let form = self.0.definition.form;
        let table = member.tabulate(SIGNED_DENSITIES).map_err(|message| {
            let help = (form == Form::Cdf).then_some("the density is the slope of the distribution function");
            self.fault(Part::Formula, theta, message, help)
        })?;
        let (total, tolerance) = match &table {
            Table::Continuous(table) => (table.mass(), TOLERANCE + table.u_error()),
            Table::Discrete(table) => (table.total, TOLERANCE),
        };
        let is_short = total < 1.0 - tolerance.min(0.01);
        let is_cured = may_be_cured && form == Form::Cdf && is_short;
        if !is_cured && (total - 1.0).abs() > tolerance.min(0.01) {
            let found = figure(total);
            let message = match form {
                Form::Mass => format!("the masses must sum to 1, but sum to {found}"),
                Form::Cdf => format!("the distribution function must rise by 1, but rises by {found}"),
                _ => format!("the density must integrate to 1, but integrates to {found}"),
            };
            let help = match (is_short, form == Form::Cdf, may_be_cured) {
                (true, true, _) => {
                    "check its constant factor and its support; a cure fraction is allowed only in a model with `censored`"
                }
                (true, false, true) => {
                    "check its constant factor and its support; for a cure fraction, give the `cdf`"
                }
                _ => "check its constant factor and its support",
            };
            return Err(self.fault(Part::Formula, theta, message, Some(help)));
        }
        if form == Form::Cdf {
            let x = table.quantile(Side::Lower, 0.5);
            let found = member.cdf(x);
            let expected = table.tail(Side::Lower, x) * if is_cured { total } else { 1.0 };
            if found.is_nan() || (found - expected).abs() > tolerance {
                let message = format!(
                    "the distribution function must rise from 0 to 1, but is off by a constant: at x = {} it \
                     should be {}",
                    figure(x),
                    figure(expected)
                );
                return Err(self.fault(Part::Formula, theta, message, None));
            }
        }
        PROBES.into_iter().filter(|_| self.has_quantile() && !is_cured).try_for_each(|u| {
            let x = member.quantile(u);
            let (below, above) = match self.is_discrete() {
                true if x.fract() != 0.0 => (f64::NAN, f64::NAN),
                true => (x - 1.0, x),
                false => (x.next_down().next_down(), x.next_up().next_up()),
            };
            let agrees = table.tail(Side::Lower, below) - tolerance <= u
                && u <= table.tail(Side::Lower, above) + tolerance;
            if agrees && !below.is_nan() {
                return Ok(());
            }
            let message = format!(
                "the quantile at u = {u} is {}, but by the other formula it is {}",
                figure(x),
                figure(table.quantile(Side::Lower, u))
            );
            let reversed = (table.tail(Side::Upper, x) - u).abs() < tolerance;
            Err(self.fault(Part::Quantile, theta, message, reversed.then_some("write `1 - u` for `u`")))
        })
    }

    /// [Checks](Self::check) each use in `expr` of a family of this type.
    ///
    /// For an argument that is not a constant of `scope`, as in a regression, two ordinary values stand in, and
    /// the family is refused only if it fails at both.
    ///
    /// # Errors
    /// The first that fails, with the name of its family. Mistakes in `expr` itself are left to whatever
    /// compiles it.
    pub fn check_uses(expr: &Expr, scope: &Scope) -> Result<()> {
        Self::check_calls(expr, scope, false)
    }

    /// As [`check_uses`](Self::check_uses), for the `law` of a model with right-censoring.
    ///
    /// If that is a family given by its distribution function, the function may rise to less than 1. The rest is a
    /// cure fraction: the share who never have the event, and so are always censored.
    ///
    /// # Errors
    /// As for `check_uses`.
    pub fn check_censored_uses(law: &Expr, scope: &Scope) -> Result<()> {
        Self::check_calls(law, scope, true)
    }

    fn check_calls(expr: &Expr, scope: &Scope, is_censored: bool) -> Result<()> {
        let Ok(expr) = scope.expand(expr) else { return Ok(()) };
        let mut calls = Vec::new();
        expr.visit(&mut |part| calls.extend(scope.is_distribution(part).then_some(part)));
        for call in calls {
            let Ok(Distribution::User { family, arguments }) = scope.resolve(call) else { continue };
            let Some(family) = (&*family as &dyn Any).downcast_ref::<CustomFamily>() else { continue };
            let attempt = |distance: f64| {
                let value = |(argument, &(lower, upper)): (&Expr, &(f64, f64))| {
                    scope.number(argument).unwrap_or(match (lower.is_finite(), upper.is_finite()) {
                        (true, true) => lower + (upper - lower) * distance / (1.0 + distance),
                        (true, false) => lower + distance,
                        (false, true) => upper - distance,
                        (false, false) => distance,
                    })
                };
                let theta: Vec<f64> = arguments.iter().zip(family.bounds()).map(value).collect();
                family.check_member(&theta, is_censored && std::ptr::eq(call, &expr))
            };
            let Err(error) = attempt(2.0) else { continue };
            let is_certain = arguments.iter().all(|argument| scope.number(argument).is_ok());
            let is_in_formula = |error: &Error| matches!(error.part, Some(Part::Formula | Part::Quantile));
            if is_certain || (is_in_formula(&error) && attempt(0.3).is_err_and(|error| is_in_formula(&error)))
            {
                return Err(error);
            }
        }
        Ok(())
    }

    fn fault(&self, part: Part, theta: &[f64], message: String, help: Option<&str>) -> Error {
        let definition = &self.0.definition;
        let expr = match part {
            Part::Parameter(index) => definition.parameters.get(index),
            Part::Support => definition.support.as_ref(),
            Part::Quantile => definition.quantile.as_ref(),
            _ => Some(&definition.formula),
        };
        let values: Vec<_> =
            self.0.names.iter().zip(theta).map(|(name, value)| format!("{name} = {value}")).collect();
        let message =
            if values.is_empty() { message } else { format!("with {}, {message}", values.join(", ")) };
        let (span, family) = (expr.map_or(0..0, |expr| expr.span.clone()), Some(self.0.name.clone()));
        Error { span, message, help: help.map(str::to_owned), part: Some(part), family }
    }
}

/// A number to eight digits, which is enough to show an error of [`TOLERANCE`].
pub(super) fn figure(value: f64) -> String {
    let rounded: f64 = format!("{value:.7e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e9).contains(&rounded.abs()) {
        format!("{rounded}")
    } else {
        format!("{rounded:e}")
    }
}
