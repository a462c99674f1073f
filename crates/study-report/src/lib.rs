//! Lays out the results of a study for people to read.
//!
//! It makes text and touches no file. Its interface serves the `study` command and may change with it.

mod figures;
mod report;
mod tables;
mod text;

pub use figures::Figure;
pub use report::{Report, STYLE};
pub use tables::{Tables, TerminalStyle};
