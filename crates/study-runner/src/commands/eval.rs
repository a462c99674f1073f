//! `study eval FORMULA`.

use clap::Args;
use study_engine::output::Datum;

use crate::{Result, terminal};

#[derive(Debug, Args)]
pub struct Arguments {
    /// A formula of constants, such as "quantile(Beta(2, 3), 0.1)"
    #[arg(allow_hyphen_values = true)]
    formula: String,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let line = |value| format!("{}\n", Datum::Number(value));
    let values = study_engine::evaluate(&arguments.formula)?;
    terminal::warn(&study_engine::cautions_on(&arguments.formula));
    terminal::print(&values.into_iter().map(line).collect::<String>())
}
