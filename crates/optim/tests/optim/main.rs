//! Optimisers against known optima, hard inputs and seeded random problems.

mod functions;
mod hard_inputs;
mod interface;
mod jet;
mod likelihoods;
mod random_problems;

use jet::{Jet, Traced};
use optim::{Derivatives, Method, Objective, Optimizer, Outcome};
use rand_core::Rng;

const INF: f64 = f64::INFINITY;
const ORDERS: [Derivatives; 3] = [Derivatives::None, Derivatives::Gradient, Derivatives::Hessian];

/// The methods that take any function of `variables` variables, each with each order of exact derivatives.
fn setups(variables: usize) -> impl Iterator<Item = (Method, Derivatives)> {
    let methods = Method::ALL.iter().copied().filter(move |method| method.check(variables, false).is_ok());
    methods.flat_map(|method| ORDERS.map(|order| (method, order)))
}

/// Minimises `f`, and checks what must hold of any search.
#[track_caller]
fn minimize<const N: usize>(
    optimizer: &mut Optimizer,
    order: Derivatives,
    f: impl Fn([Jet<N>; N]) -> Jet<N>,
    mut x: [f64; N],
) -> ([f64; N], Outcome) {
    let mut objective = Traced::new(f, order);
    let outcome = optimizer.minimize(&mut objective, &mut x);
    assert!(outcome.evaluations >= objective.calls);
    assert!(outcome.value.is_nan() || outcome.value == objective.value(&x), "{outcome:?} at {x:?}");
    (x, outcome)
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

fn uniform(rng: &mut impl Rng, lower: f64, upper: f64) -> f64 {
    lower + (upper - lower) * (f64::from(rng.next_u32()) + 0.5) / 4_294_967_296.0
}
