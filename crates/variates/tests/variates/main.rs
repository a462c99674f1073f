//! The distributions and their samplers.

mod laws;
mod sampling;
