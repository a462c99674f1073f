//! One module for each thing that the command does.

pub mod check;
pub mod eval;
pub mod fit;
mod flags;
pub mod merge;
pub mod new;
pub mod prune;
pub mod replay;
pub mod report;
pub mod run;
pub mod submit;
