//! One module for each thing that the command does.

pub mod check;
pub mod eval;
pub mod fit;
pub mod merge;
pub mod new;
pub mod replay;
pub mod report;
pub mod run;
pub mod submit;
