//! Probabilities and expectations from dice and urns, each beside its exact value.

use montecarlo::{Figure, Moments, Replications};
use prng::{Stream, uniform};

/// One of the numbers 1 to `n`.
fn pick(n: u32, rng: &mut Stream) -> u32 {
    1 + (f64::from(n) * uniform(rng)) as u32
}

fn two_dice(rng: &mut Stream) -> u32 {
    pick(6, rng) + pick(6, rng)
}

/// The number of the first try that succeeds.
fn tries_until(mut success: impl FnMut(u32) -> bool) -> u32 {
    let mut tries = 1;
    while !success(tries) {
        tries += 1;
    }
    tries
}

/// The game ends on a first sum of 5 to 9; after any other it goes on until a sum of 11 or 12.
fn throws_in_a_game(rng: &mut Stream) -> u32 {
    if (5..=9).contains(&two_dice(rng)) { 1 } else { 1 + tries_until(|_| two_dice(rng) >= 11) }
}

fn expectation(question: &str, exact: f64, experiment: impl Fn(&mut Stream) -> f64 + Sync) -> Figure {
    let outcomes: Moments = Replications::new(200_000).seed(1).run(experiment).into_iter().collect();
    let mean = outcomes.mean_figure().expect("the outcomes are finite");
    println!("{question:<58}{mean:>18}{exact:>10.4}");
    assert!(mean.agrees_with(exact, 4.0));
    mean
}

fn main() {
    println!("{:>76}{:>10}", "simulated", "exact");
    expectation("Two dice have an even sum", 1.0 / 2.0, |rng| two_dice(rng).is_multiple_of(2).into());
    expectation("Their sum is divisible by 3", 1.0 / 3.0, |rng| two_dice(rng).is_multiple_of(3).into());
    expectation("Draws from an urn of 100 until ball 1, with replacement", 100.0, |rng| {
        tries_until(|_| pick(100, rng) == 1).into()
    });
    expectation("The same without replacement", 50.5, |rng| {
        tries_until(|draw| pick(101 - draw, rng) == 1).into()
    });

    // A third of the games go on, for 12 more throws on average: 5 throws in all.
    let gain = expectation("The house's gain: a stake of 10, less 1.50 a throw", 2.5, |rng| {
        10.0 - 1.5 * f64::from(throws_in_a_game(rng))
    });
    println!("\nThe house {} in the long run.", if gain.value > 0.0 { "gains" } else { "loses" });
}
