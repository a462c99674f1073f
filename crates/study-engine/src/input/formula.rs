//! A formula with its place in the file.

use std::fmt;

use formula::{Expr, ExprKind, Scope};

use super::{Node, Place, Problem, Value};
use crate::output::Datum;

/// A formula in quotes, or a TOML number, flag or list standing for one.
#[derive(Clone, Debug)]
pub(crate) struct Formula {
    pub expr: Expr,
    pub place: Place,
}

impl Formula {
    pub fn read(node: &Node) -> Result<Self, Problem> {
        let expr = match &node.value {
            Value::Text(text) => formula::parse(text).map_err(|error| node.place.blame(error))?,
            Value::Bool(value) => Expr::new(ExprKind::Bool(*value), 0..0),
            Value::Integer(_) | Value::Float(_) => Expr::from(node.number()?),
            Value::List(items) => {
                let items = items.iter().map(|item| Ok(Formula::read(item)?.expr));
                Expr::new(ExprKind::List(items.collect::<Result<_, Problem>>()?), 0..0)
            }
            Value::Table(_) => return Err(node.expected("a number or a formula in quotes")),
        };
        Ok(Self { expr, place: node.place.clone() })
    }

    /// A bare name, written at `place`.
    pub fn name(name: &str, place: &Place) -> Self {
        Self { expr: Expr::new(ExprKind::Name(name.to_owned()), 0..0), place: place.clone() }
    }

    /// The two sides of `y ~ Distribution(...)`.
    pub fn read_model(node: &Node) -> Result<(Self, Self), Problem> {
        let (left, right) = formula::parse_model(node.text()?).map_err(|error| node.place.blame(error))?;
        Ok((Self { expr: left, place: node.place.clone() }, Self { expr: right, place: node.place.clone() }))
    }

    /// The formula for a reader, without the backticks that a name with a space needs.
    pub fn label(&self) -> String {
        self.to_string().replace('`', "")
    }

    /// Where `name` is first written; the whole formula if it is not.
    pub fn name_place(&self, name: &str) -> Place {
        let mut span = None;
        self.expr.visit(&mut |part| {
            span = span.take().or_else(|| (part.as_name() == Some(name)).then(|| part.span.clone()));
        });
        span.map_or_else(|| self.place.clone(), |span| self.place.inside_string(span))
    }

    /// What `build` makes of the formula, with an error pointed at its character in the file.
    pub fn build<T>(&self, build: impl FnOnce(&Expr) -> Result<T, formula::Error>) -> Result<T, Problem> {
        build(&self.expr).map_err(|error| self.place.blame(error))
    }

    pub fn number(&self, scope: &Scope) -> Result<f64, Problem> {
        self.build(|expr| scope.number(expr))
    }

    /// The value, which must be what `allowed` accepts and `wanted` describes.
    pub fn number_that(
        &self,
        scope: &Scope,
        key: &str,
        wanted: &str,
        allowed: impl FnOnce(f64) -> bool,
    ) -> Result<f64, Problem> {
        let value = self.number(scope)?;
        if allowed(value) {
            return Ok(value);
        }
        Err(self.place.problem(format!("`{key}` must be {wanted}, but is {}", Datum::Number(value))))
    }

    pub fn whole(&self, scope: &Scope, key: &str, least: usize, most: usize) -> Result<usize, Problem> {
        // A product such as `0.1 * 300` misses its whole number by a rounding error.
        let allowed =
            |v: f64| (v - v.round()).abs() < 1e-9 && (least as f64..=most as f64).contains(&v.round());
        let wanted = format!("a whole number from {least} to {most}");
        Ok(self.number_that(scope, key, &wanted, allowed)?.round() as usize)
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.expr.fmt(f)
    }
}

impl Place {
    /// The problem for an error in the formula written here.
    pub fn blame(&self, error: formula::Error) -> Problem {
        self.inside_string(error.span.clone()).blame_whole(error)
    }

    /// As [`blame`](Self::blame), for an error whose span is in some other text.
    pub fn blame_whole(&self, error: formula::Error) -> Problem {
        let problem = self.problem(error.message);
        match error.help {
            Some(help) => problem.help(help),
            None => problem,
        }
    }
}
