//! Prints a tree with the brackets that it needs and no others.

use std::fmt::{Display, Formatter, Result};

use super::expr::Precedence;
use super::lexer::is_plain_name;
use super::{Argument, BinaryOp, Expr, ExprKind, UnaryOp};

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match &self.kind {
            ExprKind::Number(value) => write_number(f, *value),
            ExprKind::Bool(value) => write!(f, "{value}"),
            ExprKind::Text(text) if text.contains('\'') => write!(f, "\"{text}\""),
            ExprKind::Text(text) => write!(f, "'{text}'"),
            ExprKind::Name(name) => write_name(f, name),
            ExprKind::List(items) => write_items(f, "[", items, "]"),
            ExprKind::Unary(op, operand) => {
                f.write_str(if *op == UnaryOp::Neg { "-" } else { "!" })?;
                write_operand(f, operand, precedence(self))
            }
            ExprKind::Binary(op, left, right) => {
                let (own, right_least) = op.precedence();
                write_operand(f, left, if *op == BinaryOp::Pow { Precedence::Atom } else { own })?;
                let space = if matches!(op, BinaryOp::Pow | BinaryOp::Range) { "" } else { " " };
                write!(f, "{space}{}{space}", op.symbol())?;
                write_operand(f, right, right_least)
            }
            ExprKind::Compare(first, links) => {
                write_operand(f, first, Precedence::Sum)?;
                links.iter().try_for_each(|(comparison, operand)| {
                    write!(f, " {} ", comparison.symbol())?;
                    write_operand(f, operand, Precedence::Sum)
                })
            }
            ExprKind::Call(call) => {
                write_name(f, &call.name)?;
                write_items(f, "(", &call.arguments, ")")
            }
            ExprKind::Index(vector, index) => {
                write_operand(f, vector, Precedence::Atom)?;
                write!(f, "[{index}]")
            }
        }
    }
}

impl Display for Argument {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        if let Some(name) = &self.name {
            write_name(f, name)?;
            f.write_str(" = ")?;
        }
        self.value.fmt(f)
    }
}

fn precedence(expr: &Expr) -> Precedence {
    match &expr.kind {
        ExprKind::Number(value) if value.is_sign_negative() => Precedence::Negation,
        ExprKind::Unary(UnaryOp::Neg, _) => Precedence::Negation,
        ExprKind::Unary(UnaryOp::Not, _) => Precedence::Not,
        ExprKind::Binary(op, ..) => op.precedence().0,
        ExprKind::Compare(..) => Precedence::Compare,
        _ => Precedence::Atom,
    }
}

fn write_operand(f: &mut Formatter<'_>, operand: &Expr, least: Precedence) -> Result {
    if precedence(operand) < least { write!(f, "({operand})") } else { write!(f, "{operand}") }
}

fn write_number(f: &mut Formatter<'_>, value: f64) -> Result {
    if value.is_infinite() {
        f.write_str(if value > 0.0 { "Inf" } else { "-Inf" })
    } else if value == 0.0 || (1e-5..1e16).contains(&value.abs()) {
        write!(f, "{value}")
    } else {
        write!(f, "{value:e}")
    }
}

fn write_name(f: &mut Formatter<'_>, name: &str) -> Result {
    if is_plain_name(name) { f.write_str(name) } else { write!(f, "`{name}`") }
}

fn write_items(f: &mut Formatter<'_>, open: &str, items: &[impl Display], close: &str) -> Result {
    f.write_str(open)?;
    for (position, item) in items.iter().enumerate() {
        write!(f, "{}{item}", if position == 0 { "" } else { ", " })?;
    }
    f.write_str(close)
}
