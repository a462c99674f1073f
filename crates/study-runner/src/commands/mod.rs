//! One module for each thing that the command does.

pub mod check;
pub mod eval;
pub mod fit;
pub mod new;
pub mod replay;
pub mod run;
