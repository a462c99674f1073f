//! What lets a sampler run without being told the target's range, scale or shape.

mod matrix;
mod metric;
mod transform;
mod unbounded;
mod windows;

pub(crate) use self::{metric::Metric, transform::Transform, unbounded::Unbounded, windows::Windows};
