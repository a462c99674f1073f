//! From text to a tree and back.

mod expr;
mod lexer;
mod parser;
mod printer;

pub use expr::{Argument, BinaryOp, Call, Comparison, Expr, ExprKind, Span, UnaryOp};
pub use parser::{MAX_DEPTH, MAX_LENGTH, MAX_NESTING, parse, parse_model};
