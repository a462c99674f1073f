//! The distributions and their samplers.

mod sampling;
