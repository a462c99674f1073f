//! Formulas that read like R.

mod error;
mod syntax;

pub use error::{Error, Result};
pub use syntax::{
    Argument, BinaryOp, Call, Comparison, Expr, ExprKind, MAX_DEPTH, MAX_LENGTH, MAX_NESTING, Span, UnaryOp,
    parse, parse_model,
};
