//! TOML as a tree that remembers where each value was written, and the problems that point there.

mod fields;
mod formula;
mod node;
mod problem;
mod source;
mod syntax;

pub(crate) use self::{
    fields::Fields,
    formula::Formula,
    node::{Entry, Node, Value},
    source::Place,
    syntax::explain_backslashes,
};
pub use self::{
    fields::nearest,
    problem::{Problem, Problems},
    source::Source,
};
