//! Kinds of problem on which optimisers commonly report a success that is not one, or lose one that is.

use optim::{Method, Optimizer, Stop};

use crate::functions::rosenbrock;
use crate::jet::Jet;
use crate::{INF, distance, minimize, setups};

/// Checks that every method ends as `expected` says.
#[track_caller]
fn check<const N: usize>(
    configure: impl Fn(Optimizer) -> Optimizer,
    f: impl Fn([Jet<N>; N]) -> Jet<N>,
    start: [f64; N],
    expected: impl Fn([f64; N], Stop) -> bool,
) {
    let mut wrong = String::new();
    for (method, order) in setups(N) {
        let (x, outcome) = minimize(&mut configure(Optimizer::new(method)), order, &f, start);
        if !expected(x, outcome.stop) {
            wrong += &format!("\n{method} {order:?}: {x:?} {outcome:?}");
        }
    }
    assert!(wrong.is_empty(), "from {start:?}:{wrong}");
}

fn plain(optimizer: Optimizer) -> Optimizer {
    optimizer
}

fn positive<const N: usize>(optimizer: Optimizer) -> Optimizer {
    optimizer.open_bounds([(0.0, INF); N]).unwrap()
}

#[test]
fn nan_is_never_a_success() {
    for value in [f64::NAN, INF] {
        check(plain, |[_]| value.into(), [1.0], |x, stop| stop == Stop::NotFinite && x == [1.0]);
        check(
            |o| o.bounds([(0.0, 2.0)]).unwrap().starts(3),
            |[_]| value.into(),
            [1.0],
            |_, s| s == Stop::NotFinite,
        );
    }
    check(plain, |[x]| x * x, [f64::NAN], |_, stop| stop == Stop::NotFinite);
}

#[test]
fn nan_is_a_wall() {
    for start in [1e-6, 0.5, 30.0] {
        let near = |[x]: [f64; 1], stop| stop == Stop::Converged && (x / 0.001 - 1.0).abs() < 1e-6;
        check(plain, |[x]| x * 1000.0 - x.ln(), [start], near);
    }
    // The least value is at the wall itself, where the slope is not zero.
    let cliff = |[x]: [Jet<1>; 1]| if x.value < 1.0 { f64::NAN.into() } else { x };
    check(plain, cliff, [3.0], |[x], stop| x < 1.0001 && stop == Stop::Stalled);
}

#[test]
fn the_best_point_survives_a_kink() {
    let honest = |stop| matches!(stop, Stop::Converged | Stop::Stalled);
    check(plain, |[x]| x.abs(), [1.1], |[x], stop| x.abs() < 1e-6 && honest(stop));
    let median = |[x]: [Jet<1>; 1]| (x - 1.0).abs() + (x - 2.0).abs() + (x - 7.0).abs();
    check(plain, median, [-3.0], |[x], stop| (x - 2.0).abs() < 1e-5 && honest(stop));
}

#[test]
fn a_saddle_or_a_maximum_is_left() {
    let solved = |x: [f64; 2], stop| stop == Stop::Converged && distance(&x.map(f64::abs), &[1.0; 2]) < 1e-6;
    check(plain, |[x, y]| (x * x - 1.0).square() + (y * y - 1.0).square(), [0.0, 0.0], solved);
    // Here the function rises along both axes, and falls between them.
    let twisted = |[x, y]: [Jet<2>; 2]| (x * x).square() + (y * y).square() + x * x + y * y - x * y * 6.0;
    check(plain, twisted, [0.0, 0.0], solved);
}

#[test]
fn a_minimum_without_curvature_is_still_one() {
    check(
        plain,
        |[x]| (x - 1.0).square().square(),
        [3.0],
        |[x], stop| stop == Stop::Converged && (x - 1.0).abs() < 1e-3,
    );
}

#[test]
fn flat_directions_are_plateaus() {
    let plateau = |_, stop| stop == Stop::Plateau;
    check(plain, |[_, _]| 3.0.into(), [1.0, 2.0], plateau);
    check(plain, |[x, _]| (x - 3.0).square() + 1.0, [1.0, 2.0], plateau);
    check(plain, |[x, y]| (x + y - 1.0).square() + 1.0, [1.0, 2.0], plateau);
    check(plain, |[x, y]| (x * y - 5.0).square() + 1.0, [1.0, 2.0], plateau);
}

#[test]
fn a_search_without_an_end_diverges() {
    let diverging = |_, stop| stop == Stop::Diverging;
    check(plain, |[x]| x, [1.0], diverging);
    check(plain, |[x]| -x * x, [1.0], diverging);
    check(plain, |[x]| (-x).exp() + 5.0, [1.0], diverging);
    check(positive::<1>, |[x]| x.ln(), [1.0], diverging);
    check(positive::<1>, |[x]| (x + 1.0).square(), [1.0], diverging);
}

#[test]
fn no_estimate_is_never_a_converged_one() {
    let no_optimum = |_, stop: Stop| !stop.is_optimum();
    let separated = |[a, b]: [Jet<2>; 2]| {
        let data = [(1.0, 1.0), (2.0, 1.0), (3.0, 1.0), (4.0, -1.0), (6.0, -1.0)];
        data.into_iter().fold(Jet::from(0.0), |sum, (x, sign)| sum + (((a + b * x) * sign).exp() + 1.0).ln())
    };
    check(plain, separated, [0.0, 0.0], no_optimum);
    // A gamma fit to five values of 2, with Stirling's series for ln Γ.
    let equal_values = |[a, b]: [Jet<2>; 2]| {
        let ln_gamma = (a - 0.5) * a.ln() - a + Jet::from(1.0 / 12.0) / a;
        (ln_gamma - a * b.ln() - (a - 1.0) * std::f64::consts::LN_2 + b * 2.0) * 5.0
    };
    check(positive::<2>, equal_values, [1.0, 1.0], no_optimum);
    check(plain, equal_values, [1.0, 1.0], no_optimum);
}

#[test]
fn neither_unit_matters() {
    for unit in [1e-9, 1.0, 1e9] {
        for height in [1e-30, 1.0, 1e30] {
            let f = |[x, y]: [Jet<2>; 2]| {
                ((x / unit - 3.0).square() + (x / unit - y).square() + 1.0).ln() * height + height
            };
            let near = |[x, y]: [f64; 2], stop| {
                stop == Stop::Converged && distance(&[x / unit, y], &[3.0; 2]) < 1e-6
            };
            check(plain, f, [unit, 1.0], near);
        }
    }
}

#[test]
fn a_start_of_the_wrong_size_does_no_harm() {
    let near =
        |target: f64| move |[x]: [f64; 1], stop| stop == Stop::Converged && (x / target - 1.0).abs() < 1e-6;
    check(plain, |[x]| (x - 2.0).square() + 1.0, [1e-12], near(2.0));
    check(plain, |[x]| (x / 1e9 - 2.0).square() + 1.0, [0.0], near(2e9));
    check(plain, |[x]| (x * 1e9 - 2.0).square() + 1.0, [1.0], near(2e-9));
    for rate in [1e-9, 1e9] {
        check(positive::<1>, |[x]| x / rate - x.ln(), [1.0], near(rate));
    }
    let far_location = |[x]: [Jet<1>; 1]| ((x - 1e9).square() + 1.0).ln() + 1.0;
    check(plain, far_location, [1e9 + 3.0], |[x], stop| stop == Stop::Converged && (x - 1e9).abs() < 1e-4);
}

#[test]
fn the_budget_is_kept_and_the_best_point_with_it() {
    for (method, order) in setups(2) {
        let mut last = 160.0;
        for budget in 1..15 {
            let (_, outcome) =
                minimize(&mut Optimizer::new(method).budget(budget), order, rosenbrock, [2.0, 2.0]);
            if !outcome.stop.is_optimum() {
                assert_eq!((outcome.stop, outcome.evaluations), (Stop::Budget, budget), "{method}");
            }
            assert!(outcome.value <= last || method == Method::Annealing, "{method} {order:?}: {outcome:?}");
            last = outcome.value;
        }
        let (x, outcome) = minimize(&mut Optimizer::new(method).budget(0), order, rosenbrock, [2.0, 2.0]);
        assert_eq!((x, outcome.stop), ([2.0, 2.0], Stop::Budget));
    }
}

#[test]
fn nothing_outside_the_bounds_is_evaluated() {
    let guarded = |[x, y]: [Jet<2>; 2]| {
        assert!((0.0..=1.0).contains(&x.value) && y.value == 2.0);
        x.sqrt() + y
    };
    let fenced = |optimizer: Optimizer| optimizer.bounds([(0.0, 1.0), (2.0, 2.0)]).unwrap();
    check(fenced, guarded, [7.0, 0.0], |x, stop| stop == Stop::Bound && x == [0.0, 2.0]);
}
