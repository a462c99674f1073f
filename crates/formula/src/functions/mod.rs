//! The built-in functions. Each module has a table of signatures with the code that compiles a call.

mod distributions;
mod elementary;
mod hypothesis;
mod sequences;
mod site;
mod smoothing;
mod summaries;
mod vectors;

use crate::program::{Builder, Value};
use crate::{Call, Expr, Result};
use sequences::join;
pub(crate) use sequences::{concatenate, range};
use site::Site;

/// A signature, in which `NULL` marks an argument that may be left out, and the compiler of a call.
type Function = (&'static str, fn(&mut Site) -> Result<Value>);

const TABLES: [&[Function]; 7] = [
    elementary::FUNCTIONS,
    summaries::FUNCTIONS,
    sequences::FUNCTIONS,
    vectors::FUNCTIONS,
    distributions::FUNCTIONS,
    hypothesis::FUNCTIONS,
    smoothing::FUNCTIONS,
];

/// How each built-in function is called, with its defaults. `NULL` marks an argument that may be left out.
///
/// ```
/// assert!(formula::signatures().any(|signature| signature == "mean(x, trim = 0)"));
/// ```
pub fn signatures() -> impl Iterator<Item = &'static str> + Clone {
    TABLES.into_iter().flatten().map(|&(signature, _)| signature)
}

fn name_of(signature: &str) -> &str {
    signature.split_once('(').map_or(signature, |(name, _)| name)
}

pub(crate) fn names() -> impl Iterator<Item = &'static str> + Clone {
    signatures().map(name_of)
}

pub(crate) fn exists(name: &str) -> bool {
    names().any(|known| known == name)
}

pub(crate) fn compile(builder: &mut Builder, call: &Call, expr: &Expr) -> Result<Value> {
    match TABLES.into_iter().flatten().find(|(signature, _)| name_of(signature) == call.name) {
        Some((signature, compile)) => compile(&mut Site::new(builder, signature, call, expr)?),
        None => Err(builder.scope.unknown_function(call)),
    }
}
