//! Names, errors, traces, Hessians, reuse and the bridge to `argmin`.

use argmin::core::Executor;
use argmin::solver::linesearch::MoreThuenteLineSearch;
use argmin::solver::quasinewton::LBFGS;
use nalgebra::DVector;
use numerics::math::{exp, ln};
use optim::{ArgminProblem, Derivatives, Error, Method, Objective, Optimizer, Stop, Transform};
use rand_core::SeedableRng;
use rand_xoshiro::SplitMix64;

use crate::functions::{himmelblau, rosenbrock};
use crate::jet::{Jet, Traced};
use crate::{INF, ORDERS, distance, minimize, setups};

#[test]
fn names_round_trip_and_mistakes_are_explained() {
    for &method in Method::ALL {
        assert_eq!(method.to_string().parse(), Ok(method));
    }
    let message = "amoeba".parse::<Method>().unwrap_err().to_string();
    assert!(message.contains("nelder-mead") && message.ends_with("but is `amoeba`"));
    assert_eq!(
        Optimizer::default().bounds([(0.0, 1.0), (3.0, 2.0)]).unwrap_err().to_string(),
        "the lower bound of variable 2 must be below its upper bound, but they are 3 and 2"
    );
    assert!(Optimizer::default().bounds([(f64::NAN, 1.0)]).is_err());
    assert!(Optimizer::default().open_bounds([(1.0, 1.0)]).is_err());
}

#[test]
fn a_problem_that_does_not_fit_is_refused() {
    let one_bound = Optimizer::default().bounds([(0.0, 1.0)]).unwrap();
    for mut optimizer in [Optimizer::new(Method::Brent), Optimizer::new(Method::Bhhh), one_bound] {
        let (_, outcome) = minimize(&mut optimizer, Derivatives::None, rosenbrock, [2.0, 2.0]);
        assert_eq!((outcome.stop, outcome.evaluations), (Stop::Unsuitable, 0));
    }
    assert_eq!(Optimizer::default().minimize(&mut |_: &[f64]| 0.0, &mut []).stop, Stop::Unsuitable);
}

#[test]
fn no_search_affects_the_next() {
    for (method, order) in setups(2) {
        let mut optimizer = Optimizer::new(method).starts(2).seed(5);
        let first = minimize(&mut optimizer, order, himmelblau, [0.0, 1.0]);
        _ = minimize(&mut optimizer, order, |[x, y, z]| x.ln() + y * z, [1.0; 3]);
        _ = minimize(&mut optimizer, order, |[_, _]| f64::NAN.into(), [1.0; 2]);
        assert_eq!(minimize(&mut optimizer, order, himmelblau, [0.0, 1.0]), first, "{method} {order:?}");
    }
}

#[test]
fn a_warm_optimizer_does_not_allocate() {
    for (method, order) in setups(2) {
        let mut optimizer = Optimizer::new(method).bounds([(-5.0, 5.0); 2]).unwrap().starts(2);
        _ = minimize(&mut optimizer, order, himmelblau, [0.0, 1.0]);
        let again =
            allocation_counter::measure(|| _ = minimize(&mut optimizer, order, himmelblau, [-1.0, 4.0]));
        assert_eq!(again.count_total, 0, "{method} {order:?}");
    }
}

#[test]
fn annealing_takes_any_generator() {
    let objective: &mut dyn Objective = &mut Traced::new(himmelblau, Derivatives::None);
    let mut optimizer = Optimizer::new(Method::Annealing).seed(7);
    let seeded = optimizer.minimize(objective, &mut [0.0; 2]);
    let mut given =
        |seed| optimizer.minimize_with(objective, &mut [0.0; 2], &mut SplitMix64::seed_from_u64(seed));
    assert_eq!(given(7), seeded);
    assert_ne!(given(8), seeded);
}

#[test]
fn a_trace_climbs_from_the_start_to_the_result() {
    let mut hill = |x: &[f64]| 3.0 * ln(x[0]) - x[0];
    for (method, _) in setups(1) {
        let mut optimizer = Optimizer::new(method).open_bounds([(0.0, INF)]).unwrap().traced(true);
        let mut x = [1.0];
        let outcome = optimizer.maximize(&mut hill, &mut x);
        let steps: Vec<_> = optimizer.trace().collect();
        assert_eq!((steps[0].iteration, steps[0].x, steps[0].value), (0, &[1.0][..], -1.0));
        let last = steps[outcome.iterations];
        assert_eq!((last.iteration + 1, last.x, last.value), (steps.len(), &x[..], outcome.value));
        assert!(steps.windows(2).all(|pair| pair[1].value > pair[0].value - 1e-11), "{method}");
    }
}

#[test]
fn the_trace_of_many_starts_is_the_best_one_s() {
    let mut wells = |x: &[f64]| (x[0] * x[0] - 1.0) * (x[0] * x[0] - 1.0) + 0.3 * x[0];
    let mut optimizer = Optimizer::default().bounds([(-2.0, 2.0)]).unwrap().starts(20).traced(true);
    let mut x = [1.0];
    let outcome = optimizer.minimize(&mut wells, &mut x);
    assert!(x[0] < 0.0 && optimizer.trace().enumerate().all(|(i, step)| step.iteration == i));
    assert_eq!(optimizer.trace().last().map(|step| (step.x, step.value)), Some((&x[..], outcome.value)));
}

#[test]
fn hessians_match_the_closed_form_in_any_unit_and_on_a_bound() {
    for order in ORDERS {
        for unit in [1e-9, 1.0, 1e9] {
            let mut f = Traced::new(|[x, y]: [Jet<2>; 2]| (x / unit).exp() * y * y, order);
            let exact = [
                4.0 * exp(1.0) / (unit * unit),
                4.0 * exp(1.0) / unit,
                4.0 * exp(1.0) / unit,
                2.0 * exp(1.0),
            ];
            let fenced = Optimizer::default().bounds([(0.0, unit), (2.0, INF)]).unwrap();
            for (optimizer, tolerance) in [(Optimizer::default(), 1e-6), (fenced, 1e-3)] {
                let hessian = optimizer.hessian(&mut f, &[unit, 2.0]).unwrap();
                let close =
                    hessian.iter().zip(exact).all(|(found, exact)| (found / exact - 1.0).abs() < tolerance);
                assert!(close, "{order:?} {unit}: {hessian}");
            }
        }
    }
    // A coefficient that is zero but for rounding gives no unit.
    let mut bowl = |x: &[f64]| 100.0 + x[0] * x[0];
    assert!((Optimizer::default().hessian(&mut bowl, &[1e-17]).unwrap()[(0, 0)] - 2.0).abs() < 1e-4);
    assert_eq!(Optimizer::default().hessian(&mut |x: &[f64]| ln(x[0]), &[-1.0]), Err(Error::NoHessian));
}

#[test]
fn transforms_agree_with_their_own_differences() {
    for transform in [(-INF, INF), (2.0, INF), (-INF, 2.0), (-1.0, 3.0)].map(|(a, b)| Transform::new(a, b)) {
        for z in [-3.0, -0.2, 0.0, 1.5] {
            let difference =
                |f: fn(Transform, f64) -> f64| (f(transform, z + 1e-5) - f(transform, z - 1e-5)) / 2e-5;
            assert!((transform.to_free(transform.to_bounded(z)) - z).abs() < 1e-13);
            assert!((difference(Transform::to_bounded) - transform.slope(z)).abs() < 1e-8);
            assert!((ln(transform.slope(z)) - transform.ln_slope(z)).abs() < 1e-13);
            assert!((difference(Transform::ln_slope) - transform.ln_slope_derivative(z)).abs() < 1e-8);
        }
    }
}

#[test]
fn argmin_solves_our_problems_within_their_budget() {
    let run = |budget| {
        let problem = ArgminProblem::minimize(Traced::new(rosenbrock, Derivatives::Gradient)).budget(budget);
        let executor = Executor::new(problem, LBFGS::new(MoreThuenteLineSearch::new(), 5));
        executor
            .configure(|state| state.param(DVector::from_element(2, 2.0)))
            .run()
            .map(|result| result.state)
    };
    assert!(distance(run(1000).unwrap().best_param.unwrap().as_slice(), &[2.0, 4.0]) < 1e-6);
    assert!(run(1).unwrap_err().to_string().contains("budget"));
}
