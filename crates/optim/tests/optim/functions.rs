//! The classical test functions and their published optima.

use std::f64::consts::PI;

use optim::{Derivatives, LineSearch, Method, Optimizer, Stop, with_gradient};
use rand_core::SeedableRng;
use rand_xoshiro::SplitMix64;

use crate::jet::Jet;
use crate::{distance, minimize, setups, uniform};

type J = Jet<2>;

pub fn rosenbrock([x, y]: [J; 2]) -> J {
    (x - 2.0).square() + (y - x * x).square() * 40.0
}

pub fn himmelblau([x, y]: [J; 2]) -> J {
    (x * x + y - 11.0).square() + (x + y * y - 7.0).square()
}

fn easom([x, y]: [J; 2]) -> J {
    -x.cos() * y.cos() * (-(x - PI).square() - (y - PI).square()).exp()
}

fn holder([x, y]: [J; 2]) -> J {
    -(x.sin() * y.cos() * ((x * x + y * y).sqrt() / PI - 1.0).abs().exp()).abs()
}

fn eggholder([x, y]: [J; 2]) -> J {
    let y = y + 47.0;
    -y * (x / 2.0 + y).abs().sqrt().sin() - x * (x - y).abs().sqrt().sin()
}

fn boxed(method: Method, half_width: f64) -> Optimizer {
    Optimizer::new(method).bounds([(-half_width, half_width); 2]).unwrap()
}

#[test]
fn every_method_and_line_search_follows_rosenbrocks_valley() {
    for (method, order) in setups(2) {
        for search in [LineSearch::Wolfe, LineSearch::Backtracking, LineSearch::Exact] {
            let free = Optimizer::new(method).budget(1_000_000).line_search(search);
            for mut optimizer in [free.clone(), free.bounds([(-5.0, 5.0), (-5.0, 10.0)]).unwrap()] {
                let (x, outcome) = minimize(&mut optimizer, order, rosenbrock, [2.0, 2.0]);
                let tolerance = if order == Derivatives::None { 1e-6 } else { 4e-8 };
                let right = outcome.stop == Stop::Converged && distance(&x, &[2.0, 4.0]) < tolerance;
                assert!(right, "{method} {order:?} {search:?}: {x:?} {outcome:?}");
            }
        }
    }
}

#[test]
fn bfgs_needs_fewer_evaluations_than_rs() {
    let (_, outcome) = minimize(&mut Optimizer::default(), Derivatives::Gradient, rosenbrock, [2.0, 2.0]);
    // R needs 128 values and 45 gradients.
    assert!(outcome.evaluations <= 45, "{outcome:?}");
}

#[test]
fn matyas_and_himmelblau_from_anywhere() {
    let minima = [[3.0, 2.0], [-2.805118, 3.131312], [-3.779310, -3.283186], [3.584428, -1.848126]];
    let matyas = |[x, y]: [J; 2]| (x * x + y * y) * 0.26 - x * y * 0.48;
    let mut rng = SplitMix64::seed_from_u64(1);
    for (method, order) in setups(2) {
        let mut found = [false; 4];
        for seed in 0..40 {
            let start = [(); 2].map(|()| uniform(&mut rng, -5.0, 5.0));
            let (x, outcome) = minimize(&mut boxed(method, 10.0), order, matyas, start);
            let right = outcome.stop == Stop::Converged && distance(&x, &[0.0; 2]) < 1e-6;
            assert!(right, "{method} {order:?} from {start:?}: {x:?} {outcome:?}");

            let (x, outcome) = minimize(&mut boxed(method, 5.0).seed(seed), order, himmelblau, start);
            let which = minima.iter().position(|minimum| distance(&x, minimum) < 2e-6);
            let right = outcome.stop == Stop::Converged && which.is_some();
            assert!(right, "{method} {order:?} from {start:?}: {x:?} {outcome:?}");
            found[which.unwrap()] = true;
        }
        assert_eq!(found, [true; 4], "{method} {order:?}");
    }
}

#[test]
fn easoms_plateau_is_never_called_an_optimum() {
    let mut rng = SplitMix64::seed_from_u64(2);
    for (method, order) in setups(2).filter(|(method, _)| *method != Method::Annealing) {
        let (x, outcome) = minimize(&mut boxed(method, 100.0), order, easom, [2.7, 3.5]);
        assert!(outcome.stop == Stop::Converged && distance(&x, &[PI; 2]) < 1e-7, "{method}: {outcome:?}");
        let (_, outcome) = minimize(&mut boxed(method, 100.0), order, easom, [-60.0, 70.0]);
        assert_eq!(outcome.stop, Stop::Plateau, "{method} {order:?}");
        for _ in 0..30 {
            let start = [(); 2].map(|()| uniform(&mut rng, -30.0, 30.0));
            let (x, outcome) = minimize(&mut boxed(method, 100.0), order, easom, start);
            // Four true local minima of −8e-5 surround the hole.
            let honest = if outcome.value < -8e-5 {
                outcome.stop == Stop::Converged
            } else {
                outcome.stop == Stop::Plateau
            };
            assert!(honest, "{method} {order:?} from {start:?}: {x:?} {outcome:?}");
        }
    }
}

#[test]
fn annealing_and_multistart_find_the_global_minima() {
    let order = Derivatives::Gradient;
    for seed in 0..10 {
        for (method, starts) in [(Method::Annealing, 3), (Method::Lbfgs, 600)] {
            let global = |half_width| boxed(method, half_width).starts(starts).seed(seed);
            let (x, outcome) = minimize(&mut global(10.0), order, holder, [1.0, 1.0]);
            assert!(distance(&x.map(f64::abs), &[8.05502, 9.66459]) < 1e-5, "{method}: {x:?}");
            assert!((outcome.value + 19.2085).abs() < 1e-4 && outcome.stop == Stop::Converged);

            let (x, outcome) = minimize(&mut global(512.0), order, eggholder, [0.0, 0.0]);
            assert!(distance(&x, &[512.0, 404.2319]) < 2e-4, "{method}: {x:?}");
            assert!((outcome.value + 959.6407).abs() < 1e-4 && outcome.stop == Stop::Bound);

            let (x, outcome) = minimize(&mut global(100.0), order, easom, [-60.0, 70.0]);
            assert!(distance(&x, &[PI; 2]) < 1e-6 && outcome.stop == Stop::Converged, "{method}: {x:?}");
        }
    }
}

#[test]
fn the_highest_wave_matches_a_fine_grid() {
    let waves = |[t]: [Jet<1>; 1]| -(t * t * (t * 14.0).sin() + 6.0);
    let grid = (-250_000..=250_000).map(|i| waves([(f64::from(i) * 1e-5).into()]).value).fold(0.0, f64::min);
    for (method, order) in setups(1) {
        let starts = if method == Method::Annealing { 1 } else { 100 };
        let mut optimizer = Optimizer::new(method).bounds([(-2.5, 2.5)]).unwrap().starts(starts);
        let (_, outcome) = minimize(&mut optimizer, order, waves, [0.0]);
        let right = outcome.stop.is_optimum() && (0.0..1e-7).contains(&(grid - outcome.value));
        assert!(right, "{method} {order:?}: {outcome:?}, not {grid}");
    }
}

#[test]
fn bounded_quadratics_meet_the_kuhn_tucker_conditions() {
    let mut rng = SplitMix64::seed_from_u64(3);
    for _ in 0..25 {
        let rows = [(); 6].map(|()| [(); 5].map(|()| uniform(&mut rng, -2.0, 2.0)));
        let residual = |row: &[f64; 5], x: [Jet<4>; 4]| {
            (0..4).fold(Jet::from(2.0 * row[4]), |sum, i| sum + x[i] * row[i])
        };
        let squares =
            |x: [Jet<4>; 4]| rows.iter().fold(Jet::from(0.0), |sum, row| sum + residual(row, x).square());
        for (method, order) in setups(4).filter(|(method, _)| *method != Method::Annealing) {
            let mut optimizer = Optimizer::new(method).bounds([(-0.5, 0.5); 4]).unwrap();
            let (x, outcome) = minimize(&mut optimizer, order, squares, [0.0, 0.5, -0.5, 0.1]);
            let slope = |i: usize| {
                rows.iter().map(|row| 2.0 * row[i] * residual(row, x.map(Jet::from)).value).sum::<f64>()
            };
            let projected: [f64; 4] = std::array::from_fn(|i| (x[i] - slope(i)).clamp(-0.5, 0.5));
            let stop = if x.iter().any(|x| x.abs() == 0.5) { Stop::Bound } else { Stop::Converged };
            assert!(
                outcome.stop == stop && distance(&x, &projected) < 1e-5,
                "{method} {order:?}: {x:?} {outcome:?}"
            );
        }
    }
}

#[test]
fn limited_memory_methods_take_two_thousand_variables() {
    let mut valleys = with_gradient(|x, gradient| {
        let pairs = x.chunks(2).zip(gradient.chunks_mut(2));
        let valley = |(x, gradient): (&[f64], &mut [f64])| {
            let (along, across) = (x[0] - 1.0, x[1] - x[0] * x[0]);
            gradient.copy_from_slice(&[2.0 * along - 400.0 * x[0] * across, 200.0 * across]);
            along * along + 100.0 * across * across
        };
        pairs.map(valley).sum()
    });
    for method in [Method::Lbfgs, Method::ConjugateGradient] {
        let mut x: Vec<f64> = (0..2000).map(|i| f64::from(i % 7) * 0.3 - 1.0).collect();
        let outcome = Optimizer::new(method).minimize(&mut valleys, &mut x);
        assert!(
            outcome.stop == Stop::Converged && distance(&x, &[1.0; 2000]) < 1e-6,
            "{method}: {outcome:?}"
        );
    }
}
