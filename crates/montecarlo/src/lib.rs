//! Parallel replications and performance measures.

mod error;
mod figure;
mod moments;
mod performance;
mod replications;

pub use error::Error;
pub use figure::Figure;
pub use moments::Moments;
pub use performance::{Accumulator, Paired, Performance, median_bias};
pub use replications::Replications;
