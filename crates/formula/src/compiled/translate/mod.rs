//! From a formula to the terms of a graph.

mod functions;
mod laws;
mod undefined;

pub(super) use functions::is_row_wise;

use self::undefined::unless_undefined;
use super::graph::{Binary, Graph, ONE, Term, ZERO};
use crate::{BinaryOp, Binding, Comparison, Error, Expr, ExprKind, Result, Scope, UnaryOp};

/// Each number of a list becomes terms of its own, so lists must be short.
const LONGEST_LIST: usize = 10_000;

/// Translates formulas whose definitions have been written out.
pub(super) struct Translator<'a, 'g> {
    pub graph: &'g Graph,
    pub scope: &'a Scope,
    /// The names that stand for terms. They hide those of the scope.
    pub bindings: Vec<(&'a str, Term<'g>)>,
}

impl<'g> Translator<'_, 'g> {
    /// The term of a formula that gives one number.
    pub fn term(&self, expr: &Expr) -> Result<Term<'g>> {
        match self.terms(expr)?[..] {
            [term] => Ok(term),
            ref terms => {
                let message = format!("one number is needed here, but this gives {}", terms.len());
                Err(Error::new(expr.span.clone(), message))
            }
        }
    }

    fn terms(&self, expr: &Expr) -> Result<Vec<Term<'g>>> {
        let is_constant = || expr.names().iter().all(|name| self.bound(name).is_none());
        let terms = match &expr.kind {
            ExprKind::Number(value) => vec![Term::from(*value)],
            ExprKind::Name(name) => vec![self.name(name, expr)?],
            _ if is_constant() => {
                expr.names().into_iter().try_for_each(|name| self.refuse_data(name, expr))?;
                self.scope.numbers(expr)?.into_iter().map(Term::from).collect()
            }
            ExprKind::List(items) => self.all(items)?.concat(),
            ExprKind::Unary(UnaryOp::Neg, a) => self.terms(a)?.into_iter().map(|a| -a).collect(),
            ExprKind::Unary(UnaryOp::Not, a) => {
                self.terms(a)?.into_iter().map(|a| unless_undefined(&[a], a.equals(ZERO))).collect()
            }
            ExprKind::Binary(op, a, b) => {
                let apply =
                    operator(*op).ok_or_else(|| not_differentiable(expr, &format!("`{}`", op.symbol())))?;
                zip(&self.all([&**a, b])?, expr, |pair| apply(pair[0], pair[1]))?
            }
            ExprKind::Compare(_, links) => zip(&self.all(expr.children())?, expr, |chain| {
                links
                    .iter()
                    .zip(chain.windows(2))
                    .map(|((link, _), pair)| compare(*link, pair[0], pair[1]))
                    .reduce(Term::and)
                    .unwrap_or(ONE)
            })?,
            ExprKind::Call(call) => self.call(call, expr)?,
            _ => return Err(not_differentiable(expr, "an index")),
        };
        if terms.is_empty() || terms.len() > LONGEST_LIST {
            let message =
                format!("from 1 to {LONGEST_LIST} numbers are needed here, but this gives {}", terms.len());
            return Err(Error::new(expr.span.clone(), message));
        }
        Ok(terms)
    }

    fn all<'e>(&self, exprs: impl IntoIterator<Item = &'e Expr>) -> Result<Vec<Vec<Term<'g>>>> {
        exprs.into_iter().map(|expr| self.terms(expr)).collect()
    }

    fn bound(&self, name: &str) -> Option<Term<'g>> {
        self.bindings.iter().find(|(known, _)| *known == name).map(|&(_, term)| term)
    }

    fn name(&self, name: &str, expr: &Expr) -> Result<Term<'g>> {
        match (self.bound(name), self.scope.lookup(name)) {
            (Some(term), _) => Ok(term),
            (None, Some(Binding::Constant(value))) => Ok(value.into()),
            _ => self.refuse_data(name, expr).and(Err(self.scope.unknown_name(name, expr.span.clone()))),
        }
    }

    fn refuse_data(&self, name: &str, expr: &Expr) -> Result<()> {
        let kind = match self.scope.lookup(name) {
            Some(Binding::Column(_)) => "a column",
            Some(Binding::Variable(_)) => "a variable",
            _ => return Ok(()),
        };
        Err(Error::new(expr.span.clone(), format!("`{name}` is {kind}, which cannot be used here")))
    }
}

fn not_differentiable(expr: &Expr, what: &str) -> Error {
    Error::new(expr.span.clone(), format!("{what} cannot depend on a parameter or a variable here"))
        .with_help("this formula is differentiated, so it takes arithmetic and functions that act row by row")
}

/// Applies `f` across lists of one length. A single number is repeated.
fn zip<'g>(
    lists: &[Vec<Term<'g>>],
    expr: &Expr,
    f: impl Fn(&[Term<'g>]) -> Term<'g>,
) -> Result<Vec<Term<'g>>> {
    let length = lists.iter().map(Vec::len).max().unwrap_or(1);
    if let Some(odd) = lists.iter().find(|list| list.len() != 1 && list.len() != length) {
        let message = format!("lists of {} and {length} numbers cannot be paired", odd.len());
        return Err(Error::new(expr.span.clone(), message));
    }
    Ok((0..length).map(|i| f(&lists.iter().map(|list| list[i % list.len()]).collect::<Vec<_>>())).collect())
}

/// 1 where `term` is not 0.
fn truth(term: Term<'_>) -> Term<'_> {
    ONE - term.equals(ZERO)
}

impl<'g> Term<'g> {
    /// One false operand decides, even if the other is undefined.
    fn and(self, other: Term<'g>) -> Term<'g> {
        let holds = truth(self) * truth(other);
        let undecided = unless_undefined(&[self, other], ONE);
        if undecided.is(1.0) { holds } else { holds.select(undecided, ZERO) }
    }

    /// One true operand decides, even if the other is undefined.
    fn or(self, other: Term<'g>) -> Term<'g> {
        let undecided = unless_undefined(&[self, other], ZERO);
        if undecided.is(0.0) {
            return truth(self).binary(Binary::Max, truth(other));
        }
        (ZERO.less(self.abs()) + ZERO.less(other.abs())).select(ONE, undecided)
    }
}

fn operator<'g>(op: BinaryOp) -> Option<fn(Term<'g>, Term<'g>) -> Term<'g>> {
    Some(match op {
        BinaryOp::Add => |a, b| a + b,
        BinaryOp::Sub => |a, b| a - b,
        BinaryOp::Mul => |a, b| a * b,
        BinaryOp::Div => |a, b| a / b,
        BinaryOp::Pow => Term::pow,
        BinaryOp::Mod => |a, b| a.binary(Binary::Mod, b),
        BinaryOp::IntDiv => |a, b| a.binary(Binary::Quotient, b),
        BinaryOp::And => Term::and,
        BinaryOp::Or => Term::or,
        BinaryOp::Range => return None,
    })
}

fn compare<'g>(link: Comparison, a: Term<'g>, b: Term<'g>) -> Term<'g> {
    let holds = match link {
        Comparison::Less => a.less(b),
        Comparison::LessEqual => a.at_most(b),
        Comparison::Greater => b.less(a),
        Comparison::GreaterEqual => b.at_most(a),
        Comparison::Equal => a.equals(b),
        Comparison::NotEqual => ONE - a.equals(b),
    };
    unless_undefined(&[a, b], holds)
}
