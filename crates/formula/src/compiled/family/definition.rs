//! What a user writes to define a family, and how its constraints are read.

use super::implicit;
use crate::{BinaryOp, Comparison, Error, Expr, ExprKind, Result, Scope};

/// What the formula of a [`Definition`] gives at `x`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// The density.
    Density,
    /// The logarithm of the density.
    LogDensity,
    /// The probability of the whole number `x`.
    Mass,
    /// The distribution function of a continuous distribution.
    Cdf,
}

/// The formulas of a [`CustomFamily`](crate::CustomFamily).
#[derive(Clone, Debug)]
#[must_use]
pub struct Definition {
    pub(super) form: Form,
    pub(super) formula: Expr,
    pub(super) parameters: Vec<Expr>,
    pub(super) support: Option<Expr>,
    pub(super) quantile: Option<Expr>,
}

impl Definition {
    /// A family with no parameters yet, given by a formula in `x`.
    pub fn new(form: Form, formula: Expr) -> Self {
        Definition { form, formula, parameters: Vec::new(), support: None, quantile: None }
    }

    /// Adds the next parameter, with its limits: `mu`, `a > 0`, `0 <= p < 1`, or `b > a` after `a`.
    pub fn parameter(mut self, constraint: Expr) -> Self {
        self.parameters.push(constraint);
        self
    }

    /// Sets the limits of `x`, which may use the parameters: `x > 0`, `0 <= x <= theta`, `abs(x) < r`, or
    /// a comparison that is linear in `x`, such as `1 + xi * x > 0`.
    ///
    /// The default is the whole line, or `x >= 0` for a mass function.
    pub fn support(self, constraint: Expr) -> Self {
        Definition { support: Some(constraint), ..self }
    }

    /// Sets the quantile function, a formula in `u`. It makes drawing cheaper.
    pub fn quantile(self, formula: Expr) -> Self {
        Definition { quantile: Some(formula), ..self }
    }
}

/// A limit, and whether it is itself allowed.
pub(super) type Limit = Option<(Expr, bool)>;

/// The parameter that a constraint introduces: a name that stands alone in it and is not `earlier`.
pub(super) fn subject<'e>(constraint: &'e Expr, earlier: &[String], scope: &Scope) -> Result<&'e str> {
    let operands = match &constraint.kind {
        ExprKind::Binary(BinaryOp::And, first, _) => return subject(first, earlier, scope),
        ExprKind::Compare(_, links) if links.len() == 2 => vec![&links[0].1],
        ExprKind::Compare(..) => constraint.children(),
        _ => vec![constraint],
    };
    let names: Vec<_> = operands.into_iter().filter_map(Expr::as_name).collect();
    let new =
        names.iter().copied().filter(|&name| name != "pi" && !earlier.iter().any(|known| known == name));
    new.min_by_key(|name| scope.lookup(name).is_some()).ok_or_else(|| match names.first() {
        Some(name) => Error::new(constraint.span.clone(), format!("the name `{name}` is already taken")),
        None => Error::new(constraint.span.clone(), "this does not name a parameter")
            .with_help("write one like `mu`, `a > 0` or `0 < p < 1`"),
    })
}

/// The lower and the upper limit that a constraint puts on `name`.
pub(super) fn limits(constraint: &Expr, name: &str) -> Result<[Limit; 2]> {
    let (mut found, mut solved) = ([None, None], Vec::new());
    if constraint.as_name() != Some(name) && !collect(constraint, name, &mut found, &mut solved) {
        let message = format!("this must give `{name}` a lower limit, an upper limit or one of each");
        return Err(Error::new(constraint.span.clone(), message)
            .with_help(format!("write it like `{name} > 0` or `0 < {name} <= 1`")));
    }
    for (limits, closed) in solved {
        for (side, limit) in limits.into_iter().enumerate() {
            found[side] = Some(match found[side].take() {
                Some((plain, closed)) => (implicit::tighter(side, plain, limit), closed),
                None => (limit, closed),
            });
        }
    }
    Ok(found)
}

/// Puts the limits that are written out in `found`, and those that had to be solved for in `solved`.
fn collect(
    constraint: &Expr,
    name: &str,
    found: &mut [Limit; 2],
    solved: &mut Vec<([Expr; 2], bool)>,
) -> bool {
    match &constraint.kind {
        ExprKind::Binary(BinaryOp::And, a, b) => {
            collect(a, name, found, solved) && collect(b, name, found, solved)
        }
        ExprKind::Compare(_, links) => {
            links.iter().zip(constraint.children()).all(|((link, right), left)| {
                let (small, large, closed) = match link {
                    Comparison::Less | Comparison::LessEqual => (left, right, *link == Comparison::LessEqual),
                    Comparison::Greater | Comparison::GreaterEqual => {
                        (right, left, *link == Comparison::GreaterEqual)
                    }
                    Comparison::Equal | Comparison::NotEqual => return false,
                };
                let (side, subject, limit) =
                    if large.as_name() == Some(name) { (0, large, small) } else { (1, small, large) };
                if subject.as_name() == Some(name) && !limit.names().contains(&name) {
                    return found[side].replace((limit.clone(), closed)).is_none();
                }
                implicit::solve(small, large, name).map(|limits| solved.push((limits, closed))).is_some()
            })
        }
        _ => false,
    }
}
