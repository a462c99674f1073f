//! The generators of the textbooks, each of which makes one number at a time.

mod lcg;
mod middle_square;
mod mrg32k3a;
mod mt19937;
mod wichmann_hill;

pub use lcg::{HullDobell, Lcg};
pub use middle_square::{Cycle, MiddleSquare};
pub use mrg32k3a::Mrg32k3a;
pub use mt19937::Mt19937;
pub use wichmann_hill::WichmannHill;
