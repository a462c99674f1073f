//! The samplers, each a [`Kernel`](crate::Kernel).

mod adaptive_walk;
mod gibbs;
mod metropolis;
mod nuts;
mod proposal;
mod slice;

pub use self::{
    adaptive_walk::AdaptiveWalk,
    gibbs::Gibbs,
    metropolis::Metropolis,
    nuts::Nuts,
    proposal::{Independent, Proposal, Steps},
    slice::Slice,
};
