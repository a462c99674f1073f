//! The samplers against distribution functions, published draws and each other's instruction sets.

mod families;
mod inversion;
mod rejection;
mod transform;
mod weights;

use numerics::special::gamma_q;
use prng::{Stream, Streams};

/// The chance that one check fails a perfect sampler: that of five standard errors either way.
const FIVE_SE: f64 = 5.7e-7;

/// A stream for each case, so that adding a case changes no other.
fn stream(label: &str) -> Stream {
    Streams::new(1).child(label).stream(0)
}

/// Pearson's test of `counts` against `probabilities`.
fn assert_counts_fit(counts: &[u64], probabilities: &[f64], case: &str) {
    let total = counts.iter().sum::<u64>() as f64;
    let (mut statistic, mut cells) = (0.0, 0.0);
    for (&count, &probability) in counts.iter().zip(probabilities) {
        if probability == 0.0 {
            assert_eq!(count, 0, "{case} drew what has no probability");
        } else {
            let gap = count as f64 - total * probability;
            (statistic, cells) = (statistic + gap * gap / (total * probability), cells + 1.0);
        }
    }
    let p_value = if cells > 1.0 { gamma_q((cells - 1.0) / 2.0, statistic / 2.0) } else { 1.0 };
    assert!(p_value > FIVE_SE, "{case}: chi-squared is {statistic} in {cells} cells");
}

/// Checks the count of draws up to each of the rising `cuts`, in the tails and all together, against `cdf`.
fn assert_draws_fit(
    draws: usize,
    cuts: &[f64],
    cdf: impl Fn(f64) -> f64,
    mut fill: impl FnMut(&mut [f64]),
    case: &str,
) {
    let (mut counts, mut block) = (vec![0; cuts.len() + 1], [0.0; 5000]);
    for _ in 0..draws / block.len() {
        fill(&mut block);
        for x in block {
            assert!(!x.is_nan(), "{case} drew NaN");
            counts[cuts.partition_point(|&cut| cut < x)] += 1;
        }
    }
    let total = counts.iter().sum::<u64>() as f64;
    let (mut probabilities, mut before, mut seen) = (Vec::new(), 0.0, 0.0);
    for (&cut, &count) in cuts.iter().zip(&counts) {
        let p = cdf(cut);
        seen += count as f64;
        let se = (total * p * (1.0 - p)).sqrt();
        assert!((seen - total * p).abs() <= 5.0 * se, "{case}: {seen} up to {cut:e}, not {}", total * p);
        probabilities.push(p - before);
        before = p;
    }
    probabilities.push(1.0 - before);
    assert_counts_fit(&counts, &probabilities, case);
}

/// Probabilities at which to cut `draws` draws: equal cells, and tails that halve until about 50 are left.
fn cut_points(draws: usize) -> Vec<f64> {
    let cells = draws.isqrt() / 4;
    let tails = std::iter::successors(Some(0.5 / cells as f64), |p| Some(p / 2.0));
    let tails = tails.take_while(|p| p * draws as f64 >= 50.0).flat_map(|p| [p, 1.0 - p]);
    let mut points: Vec<f64> = (1..cells).map(|i| i as f64 / cells as f64).chain(tails).collect();
    points.sort_by(f64::total_cmp);
    points
}
