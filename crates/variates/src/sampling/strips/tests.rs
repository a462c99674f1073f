use numerics::math::exp;

use super::{super::shapes::*, *};

/// Checks that the hat is above the density and the squeeze below it, and returns the share of misses.
fn check(density: impl LogConcave + std::fmt::Debug, count: usize) -> f64 {
    let table = Strips::new(density, count).unwrap_or_else(|| panic!("no table of {count} for {density:?}"));
    let height = |x: f64| exp(density.ln_density(x));
    let mut hits = 0.0;
    for pair in table.slots[..=table.strips].windows(2) {
        let (left, width) = (pair[0].left, pair[1].left - pair[0].left);
        let (hat, squeeze) = (table.slot_area / width, (table.slot_area / pair[0].stretch).max(0.0));
        // An edge is rounded to a double, which may change the width by an ulp of the position.
        let rounding = 1.0 + 1e-12 + 4.0 * f64::EPSILON * (left / width).abs();
        for along in [1e-6, 0.3, 0.7, 1.0 - 1e-6] {
            let f = height(left + along * width);
            assert!(
                f <= hat * rounding && squeeze <= f * rounding,
                "{density:?} at {left}: {squeeze} {f} {hat}"
            );
        }
        hits += squeeze / hat;
    }
    for tail in table.tails.iter().flatten() {
        for folds in [0.0, 0.1, 1.0, 5.0, 30.0] {
            let f = height(tail.start + folds / tail.rate).max(0.0);
            assert!(
                f <= table.slot_area * tail.rate.abs() * exp(-folds) * (1.0 + 1e-12),
                "{density:?} {tail:?}"
            );
        }
    }
    let [lower, _, upper] = density.landmarks();
    let has_tail = |sign: f64| table.tails.iter().flatten().any(|tail| tail.rate * sign > 0.0);
    assert!(table.slots[0].left == lower || has_tail(-1.0), "{density:?} is bare on the left");
    assert!(table.slots[table.strips].left == upper || has_tail(1.0), "{density:?} is bare on the right");
    1.0 - hits / count as f64
}

#[test]
fn hats_and_squeezes_are_true_bounds_and_tight() {
    let shapes = [1.0, 1.0 + 1e-12, 1.001, 1.3, 2.0, 5.0, 77.0, 1e4, LARGEST_SHAPE];
    for count in [128, 512, 2048] {
        let mut worst = check(Normal, count).max(check(Gamma::new(1.0), count));
        for a in shapes {
            worst = worst.max(check(Gamma::new(a), count)).max(check(Weibull::new(a), count));
            worst = shapes.iter().fold(worst, |worst, &b| worst.max(check(Beta::new(a, b), count)));
        }
        for a in [SMALLEST_SHAPE, 0.1, 0.5, 0.999] {
            worst = worst.max(check(LnGamma::new(a), count));
            for b in [SMALLEST_SHAPE, 0.5, 3.0, LARGEST_SHAPE] {
                worst = worst.max(check(LogitBeta::new(a, b), count)).max(check(LogitBeta::new(b, a), count));
            }
        }
        assert!(worst * (count as f64) < 60.0, "{worst} of the draws miss with {count} slots");
    }
}
