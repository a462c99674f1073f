//! Maximum likelihood, against closed forms and the root of the profile score.

use numerics::math::{exp, ln, pow};
use numerics::roots::solve_increasing;
use optim::{Derivatives, Method, Optimizer, Stop, with_terms};
use rand_core::SeedableRng;
use rand_xoshiro::SplitMix64;

use crate::jet::Jet;
use crate::{INF, distance, minimize, setups, uniform};

#[test]
fn the_extreme_value_fit_gets_past_its_support() {
    let mut log_likelihood = with_terms(50, |p, terms| {
        for (x, term) in terms.iter_mut().enumerate() {
            let ln_t = -ln(1.0 + p[2] * (x as f64 - p[0]) / p[1]) / p[2];
            *term = (1.0 + p[2]) * ln_t - exp(ln_t) - ln(p[1]);
        }
    });
    for method in Method::ALL.iter().copied().filter(|&method| method != Method::Brent) {
        for mut p in [[18.0, 11.0, 0.1], [24.5, 14.0, -0.1]] {
            let outcome = Optimizer::new(method).maximize(&mut log_likelihood, &mut p);
            assert!(distance(&p, &[20.5306, 15.1924, -0.44069]) < 1e-4, "{method}: {p:?} {outcome:?}");
            assert!((outcome.value + 203.122397).abs() < 1e-6 && outcome.stop == Stop::Converged, "{method}");
        }
    }
}

/// The Weibull estimates, from the root of the shape's profile score.
fn weibull_estimates(logs: &[f64]) -> [f64; 2] {
    let n = logs.len() as f64;
    let centre = logs.iter().sum::<f64>() / n;
    let moment =
        |k: f64, power: f64| logs.iter().map(|l| pow(l - centre, power) * exp(k * (l - centre))).sum::<f64>();
    let shape = solve_increasing(|k| moment(k, 1.0) / moment(k, 0.0) - 1.0 / k, 1.0, 1.0, 0.0, INF).unwrap();
    [shape, exp(centre + ln(moment(shape, 0.0) / n) / shape)]
}

#[test]
fn weibull_fits_reach_eight_digits_in_any_unit() {
    let mut rng = SplitMix64::seed_from_u64(4);
    for case in 0..150 {
        let (shape, scale) = (exp(uniform(&mut rng, -1.2, 3.0)), pow(10.0, uniform(&mut rng, -9.0, 9.0)));
        let logs: Vec<f64> =
            (0..10 + case / 5).map(|_| ln(scale) + ln(-ln(uniform(&mut rng, 0.0, 1.0))) / shape).collect();
        let exact = weibull_estimates(&logs);
        let f = |[k, s]: [Jet<2>; 2]| {
            let (ln_k, ln_s) = (k.ln(), s.ln());
            let term = |&l: &f64| (k * (-ln_s + l)).exp() - k * (-ln_s + l) - ln_k + l;
            logs.iter().map(term).fold(Jet::from(0.0), |sum, term| sum + term)
        };
        for (method, order) in setups(2).filter(|&(method, _)| method != Method::Annealing || case < 3) {
            let logarithmic = Optimizer::new(method).open_bounds([(0.0, INF); 2]).unwrap();
            for (mut optimizer, start) in
                [(logarithmic, [1.0, 1.0]), (Optimizer::new(method), [1.0, exp(logs[0])])]
            {
                let (x, outcome) = minimize(&mut optimizer, order, f, start);
                let guided =
                    order > Derivatives::None && !matches!(method, Method::NelderMead | Method::Annealing);
                let error = distance(&[x[0] / exact[0], x[1] / exact[1]], &[1.0; 2]);
                let right = outcome.stop == Stop::Converged && error < if guided { 2e-8 } else { 2e-6 };
                assert!(
                    right,
                    "case {case}, {method} {order:?} from {start:?}: {x:?} for {exact:?}, {outcome:?}"
                );
            }
        }
    }
}

#[test]
fn the_gradient_leads_on_when_the_value_is_all_rounding() {
    let f = |[x, y]: [Jet<2>; 2]| x.exp() - x * 2.0 + (x - y).square() + 1e10;
    for method in [Method::Newton, Method::Bfgs, Method::Dfp, Method::Lbfgs, Method::ConjugateGradient] {
        let (x, outcome) = minimize(&mut Optimizer::new(method), Derivatives::Gradient, f, [2.0, -1.0]);
        assert!(
            outcome.stop == Stop::Converged && distance(&x, &[ln(2.0); 2]) < 1e-8,
            "{method}: {x:?} {outcome:?}"
        );
    }
}

#[test]
fn every_kind_of_open_bound_gives_the_binomial_estimate() {
    let f = |[p]: [Jet<1>; 1]| -p.ln() * 3.0 - (-p + 1.0).ln() * 17.0;
    for (method, order) in setups(1) {
        for bounds in [(0.0, 1.0), (0.0, INF), (-INF, 1.0), (-INF, INF)] {
            let mut optimizer = Optimizer::new(method).open_bounds([bounds]).unwrap();
            let ([p], outcome) = minimize(&mut optimizer, order, f, [0.9]);
            assert!(
                outcome.stop == Stop::Converged && (p - 0.15).abs() < 1e-7,
                "{method} {order:?}: {p} {outcome:?}"
            );
        }
    }
}
