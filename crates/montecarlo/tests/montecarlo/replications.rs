//! Order, streams, scratch space, progress and cancellation.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use montecarlo::Replications;
use numerics::simd::{self, Level};
use prng::{Rng, Streams};

fn first_words(seed: u64, indices: std::ops::Range<u64>) -> Vec<u64> {
    indices.map(|index| Streams::new(seed).stream(index).next_u64()).collect()
}

#[test]
fn results_are_the_same_for_any_threads_and_ranges() {
    for threads in [0, 1, 2, 5] {
        for indices in [0..0, 0..1, 0..20_000, 777..1500, u64::MAX - 1000..u64::MAX] {
            let words = Replications::range(indices.clone()).seed(4).threads(threads).run(Rng::next_u64);
            assert_eq!(words, first_words(4, indices));
        }
    }
}

#[test]
fn each_thread_makes_one_scratch_space_and_progress_reaches_the_end() {
    let (made, furthest) = (AtomicU64::new(0), AtomicU64::new(0));
    let report = |done| _ = furthest.fetch_max(done, Relaxed);
    let study = Replications::range(10..10_010).threads(3).progress(&report);
    let indices = study.run_with(|| made.fetch_add(1, Relaxed), |_, index, _| index);
    assert!(indices.into_iter().eq(10..10_010));
    assert!(made.into_inner() <= 3);
    assert_eq!(furthest.into_inner(), 10_000);
}

#[test]
fn a_cancelled_run_keeps_its_first_results_without_a_gap() {
    for threads in [1, 4] {
        let stop = AtomicBool::new(false);
        let study = Replications::new(u64::MAX).seed(5).threads(threads).cancel_on(&stop);
        let words = study.run_with(
            || (),
            |(), index, rng| {
                stop.fetch_or(index == 3000, Relaxed);
                rng.next_u64()
            },
        );
        assert!(words.len() > 3000);
        assert_eq!(words, first_words(5, 0..words.len() as u64));
    }
}

#[test]
fn a_sink_that_breaks_is_not_called_again() {
    let mut seen = Vec::new();
    let sink = |index, result| {
        seen.push((index, result));
        if index == 600 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    assert_eq!(Replications::range(100..u64::MAX).for_each(|| (), |(), index, _| index, sink), 501);
    assert!(seen.into_iter().eq((100..=600).map(|index| (index, index))));
}

#[test]
fn runs_can_be_nested_and_inherit_the_instruction_set() {
    let inner = || Replications::new(20).run(|_| simd::level());
    let levels = simd::with_level(Level::Portable, || Replications::new(20).threads(2).run(|_| inner()));
    assert_eq!(levels.concat(), [Level::Portable; 400]);
}
