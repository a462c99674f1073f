//! Methods that use values alone.

pub(crate) mod annealing;
pub(crate) mod brent;
pub(crate) mod simplex;
