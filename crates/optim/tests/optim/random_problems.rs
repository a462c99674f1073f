//! Seeded problems of many shapes, on which no claim of convergence may be wrong.

use nalgebra::{Matrix3, Vector3};
use numerics::math::{exp, pow};
use optim::{Derivatives, Method, Optimizer, Stop};
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

use crate::jet::Jet;
use crate::{INF, distance, minimize, setups, uniform};

#[test]
fn least_squares_with_uncentred_columns_matches_the_normal_equations() {
    let mut rng = SplitMix64::seed_from_u64(5);
    let mut wrong = String::new();
    for case in 0..40 {
        let (offset, unit) =
            (pow(10.0, uniform(&mut rng, 0.0, 3.0)), pow(10.0, uniform(&mut rng, -6.0, 6.0)));
        let rows = [(); 10].map(|()| [(); 3].map(|()| uniform(&mut rng, -3.0, 3.0)));
        let (mut cross, mut moments) = (Matrix3::zeros(), Vector3::zeros());
        for [u, v, y] in rows {
            let row = Vector3::new(1.0, u, v);
            cross += row * row.transpose();
            moments += row * y;
        }
        let exact = cross.try_inverse().unwrap() * moments;
        let squares = |[a, b, c]: [Jet<3>; 3]| {
            rows.iter().fold(Jet::from(0.0), |sum, &[u, v, y]| {
                sum + (a + b * (u + offset) + c * (v * unit) - y).square()
            })
        };
        for (method, order) in
            setups(3).filter(|(method, _)| !matches!(method, Method::Annealing | Method::Steepest))
        {
            let ([a, b, c], outcome) = minimize(&mut Optimizer::new(method), order, squares, [0.0; 3]);
            let error = distance(&[a + b * offset, b, c * unit], exact.as_slice());
            if outcome.stop != Stop::Converged || error > 1e-5 {
                wrong += &format!(
                    "\ncase {case} {offset} {unit}, {method} {order:?}: off by {error:e}, {outcome:?}"
                );
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
fn a_logistic_fit_converges_exactly_when_its_classes_overlap() {
    let mut rng = SplitMix64::seed_from_u64(6);
    let mut wrong = String::new();
    for case in 0..60 {
        // Whole numbers make ties, and with them quasi-complete separation.
        let xs = [(); 8].map(|()| uniform(&mut rng, 0.0, 8.0).floor());
        let data = xs.map(|x| (x, uniform(&mut rng, 0.0, 1.0) * (1.0 + exp(3.5 - x)) < 1.0));
        let class = |label: bool| data.iter().filter(move |row| row.1 == label).map(|row| row.0);
        let reaches = |label: bool| class(label).any(|x| class(!label).any(|other| x > other));
        let f = |[a, b]: [Jet<2>; 2]| {
            let term =
                |&(x, label): &(f64, bool)| (((a + b * x) * if label { -1.0 } else { 1.0 }).exp() + 1.0).ln();
            data.iter().map(term).fold(Jet::from(0.0), |sum, term| sum + term)
        };
        for (method, order) in setups(2).filter(|&(method, _)| method != Method::Annealing) {
            let (x, outcome) = minimize(&mut Optimizer::new(method).budget(10_000), order, f, [0.0; 2]);
            if outcome.stop.is_optimum() != (reaches(true) && reaches(false)) {
                wrong += &format!("\ncase {case}, {method} {order:?}: {x:?} {outcome:?}");
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
fn wild_functions_starts_and_bounds_end_within_the_budget() {
    let wild = [0.0, -0.0, 1.0, -3.0, 1e-320, 1e-200, 1e200, f64::MAX, f64::MIN, INF, -INF, f64::NAN];
    let mut rng = SplitMix64::seed_from_u64(7);
    let mut pick = || wild[rng.next_u32() as usize % wild.len()];
    for case in 0..600 {
        let ([a, b, c], start, bounds) = ([(); 3].map(|()| pick()), pick(), (pick(), pick()));
        let f =
            |[x]: [Jet<1>; 1]| if x.value > c { (x * a).sin() * b } else { (x - a).square() + x.sqrt() * b };
        for (method, order) in setups(1) {
            let free = Optimizer::new(method).budget(300).starts(1 + case % 2);
            let bounded = if case % 3 == 0 {
                free.clone().open_bounds([bounds])
            } else {
                free.clone().bounds([bounds])
            };
            let ([x], outcome) = minimize(&mut bounded.unwrap_or(free), order, f, [start]);
            let sound = !outcome.stop.is_optimum() || (x.is_finite() && outcome.value.is_finite());
            assert!(sound && outcome.evaluations <= 300, "case {case}, {method} {order:?}: {x} {outcome:?}");
            assert!(order > Derivatives::None || outcome.gradients == 0);
        }
    }
}
