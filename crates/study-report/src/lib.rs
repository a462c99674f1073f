//! Lays out the results of a study for people to read.
//!
//! It makes text and touches no file. Its interface serves the `study` command and may change with it.

mod tables;

pub use tables::{Tables, TerminalStyle};
