//! Formulas, through the crate's public interface.

mod against_r;
mod compiled;
mod counts;
mod draws;
mod estimator;
mod manual;
mod mistakes;
mod random_formulas;

use formula::{Expr, Scope};

fn parsed(text: &str) -> Expr {
    formula::parse(text).unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn scope_of(columns: &[&str]) -> Scope {
    columns.iter().fold(Scope::new(), |scope, &name| scope.column(name))
}

fn generator(index: u64) -> impl prng::Rng {
    prng::Streams::new(2026).stream(index)
}
