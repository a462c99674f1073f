use mcmc::{Error, diagnostics::*};
use prng::RSession;

/// The series of `reference/diagnostics.R`.
fn series(seed: i32, shape: &str, settings: &[f64]) -> Vec<Vec<f64>> {
    let &[chains, draws, phi, shift, spread] = settings else { panic!("five settings") };
    let mut session = RSession::set_seed(seed);
    let chain = |index: u32| {
        let (index, mut state) = (f64::from(index), 0.0);
        let next = |_| {
            state = session.runif() - 0.5 + phi * state;
            state * (1.0 + spread * index) + shift * index
        };
        let x: Vec<f64> = (0..draws as usize).map(next).collect();
        let shaped = |i: usize| match shape {
            "heavy" => 1.0 / x[i],
            "rounded" => (4.0 * x[i]).floor(),
            "sticky" => x[i / 7 * 7],
            _ => x[i],
        };
        (0..x.len()).map(shaped).collect()
    };
    (0..chains as u32).map(chain).collect()
}

#[test]
fn diagnostics_equal_those_of_r() {
    let mut lines = include_str!("../reference/diagnostics.csv").lines();
    let names: Vec<&str> = lines.next().unwrap().split(',').skip(6).collect();
    let mut worst: f64 = 0.0;
    for (seed, line) in (1..).zip(lines) {
        let (shape, numbers) = line.split_once(',').unwrap();
        let numbers: Vec<f64> = numbers.split(',').map(|x| x.parse().unwrap()).collect();
        let x = series(seed, shape, &numbers[..5]);
        let correlations = autocorrelation(&x[0]).unwrap();
        let (equal, shortest) =
            (equal_tailed_interval(&x, 0.9).unwrap(), highest_density_interval(&x, 0.9).unwrap());
        let sizes = [rhat(&x), ess_bulk(&x), ess_tail(&x), ess_mean(&x), ess_quantile(&x, 0.3)];
        let errors = [mcse_mean(&x), mcse_sd(&x), mcse_quantile(&x, 0.3)];
        let rest = [correlations[1], correlations[x[0].len() - 1], equal.0, equal.1, shortest.0, shortest.1];
        let ours: Vec<f64> = sizes.into_iter().chain(errors).map(Result::unwrap).chain(rest).collect();
        assert_eq!(ours.len(), names.len());
        let summary = Summary::of(&x, 0.9).unwrap();
        assert_eq!([summary.rhat, summary.ess_bulk, summary.ess_tail].map(Option::unwrap), ours[..3]);
        for ((name, ours), theirs) in names.iter().zip(ours).zip(&numbers[5..]) {
            let error = (ours - theirs).abs() / theirs.abs().max(1e-6);
            assert!(error < 1e-8, "case {seed}: {name} is {ours}, and {theirs} in R");
            worst = worst.max(error);
        }
    }
    println!("largest relative error {worst:e}");
}

#[test]
fn equal_draws_have_no_diagnostics_and_say_why() {
    let x = [[0.1; 100]; 4];
    for result in [rhat(&x), ess_bulk(&x), ess_tail(&x), mcse_mean(&x), mcse_sd(&x), mcse_quantile(&x, 0.5)] {
        assert_eq!(result, Err(Error::Constant));
    }
    let summary = Summary::of(&x, 0.95).unwrap();
    assert_eq!((summary.rhat, summary.sd, summary.lower), (None, Some(0.0), 0.1));
    assert_eq!(summary.concerns[0].to_string(), "convergence cannot be judged: all the draws are equal");
}

#[test]
fn chains_stuck_apart_are_flagged() {
    let summary = Summary::of(&[[1.0; 500], [2.0; 500], [3.0; 500], [4.0; 500]], 0.95).unwrap();
    assert_eq!(summary.concerns[0], Concern::NotMixed { rhat: f64::INFINITY });
    assert!(summary.ess_bulk.unwrap() < 5.0);
}

#[test]
fn the_unit_makes_no_difference() {
    for chains in [1.0, 4.0] {
        let x = series(1, "plain", &[chains, 501.0, 0.5, 0.0, 0.0]);
        for unit in [1e-20, 1e-300, 1e300] {
            let y: Vec<Vec<f64>> = x.iter().map(|chain| chain.iter().map(|x| x * unit).collect()).collect();
            let figures = |x: &[Vec<f64>], unit: f64| {
                let errors = [mcse_mean(x), mcse_sd(x)].map(|error| error.unwrap() / unit);
                [ess_bulk(x).unwrap(), ess_tail(x).unwrap(), errors[0], errors[1]]
            };
            for (a, b) in figures(&x, 1.0).into_iter().zip(figures(&y, unit)) {
                assert!((a / b - 1.0).abs() < 1e-12, "{a} and {b} in units of {unit}");
            }
            // Rounding decides whether the two middle draws tie in their distance from the median.
            assert!((rhat(&x).unwrap() - rhat(&y).unwrap()).abs() < 1e-4);
        }
    }
}

#[test]
fn a_variable_with_two_values_has_a_bulk_but_no_tail() {
    let x = series(1, "plain", &[4.0, 1000.0, 0.0, 0.0, 0.0]);
    let x: Vec<Vec<f64>> =
        x.iter().map(|chain| chain.iter().map(|&x| f64::from(x > 0.0)).collect()).collect();
    assert_eq!(ess_tail(&x), Err(Error::EmptyTail(0.95)));
    assert_eq!(Summary::of(&x, 0.95).unwrap().concerns, []);
}

#[test]
fn bad_chains_are_named() {
    let message = |chains: &[&[f64]]| ess_bulk(chains).unwrap_err().to_string();
    assert_eq!(message(&[]), "at least 6 draws are needed in each chain, but there are 0");
    assert_eq!(message(&[&[1.0; 9], &[1.0; 8]]), "the length of chain 2 must be 9, like the first, but is 8");
    assert_eq!(message(&[&[1.0, f64::NAN]]), "draw 2 of chain 1 is NaN");
    assert!(equal_tailed_interval(&[[1.0, 2.0]], 95.0).is_err());
    assert_eq!(highest_density_interval(&[[3.0]], 0.5), Ok((3.0, 3.0)));
}
