use mcmc::{Error, FiniteChain, diagnostics::mcse_mean};
use prng::{Streams, uniform};

fn example() -> FiniteChain {
    FiniteChain::from_rows(&[[0.3, 0.3, 0.4], [0.4, 0.4, 0.2], [0.5, 0.3, 0.2]]).unwrap()
}

#[track_caller]
fn assert_close(ours: &[f64], exact: &[f64]) {
    assert_eq!(ours.len(), exact.len());
    assert!(ours.iter().zip(exact).all(|(a, b)| (a - b).abs() <= 1e-13 * b), "{ours:?} is not {exact:?}");
}

#[test]
fn distributions_have_their_reference_values() {
    let (chain, stationary) = (example(), [7.0 / 18.0, 6.0 / 18.0, 5.0 / 18.0]);
    let after = |steps| chain.distribution_after(&[0.0, 0.0, 1.0], steps).unwrap();
    assert_close(&after(0), &[0.0, 0.0, 1.0]);
    assert_close(&after(2), &[0.37, 0.33, 0.30]);
    assert_close(&after(u64::MAX), &stationary);
    assert_close(&chain.stationary().unwrap(), &stationary);
}

#[test]
fn a_path_visits_each_state_as_often_as_it_should() {
    let chain = example();
    let path: Vec<usize> = chain.simulate(2, &mut Streams::new(1).stream(0)).unwrap().take(50_000).collect();
    for (state, p) in chain.stationary().unwrap().into_iter().enumerate() {
        let visits: Vec<f64> = path.iter().map(|&s| f64::from(s == state)).collect();
        assert!((numerics::stats::mean(&visits) - p).abs() < 4.0 * mcse_mean(&[visits]).unwrap());
    }
}

#[test]
fn structure_is_found() {
    let cycle = FiniteChain::from_rows(&[[0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [1.0, 0.0, 0.0]]).unwrap();
    assert!(cycle.is_irreducible());
    assert_eq!(cycle.period(1), Ok(Some(3)));

    let leaking = FiniteChain::from_rows(&[[0.0, 0.5, 0.5], [0.0, 0.0, 1.0], [0.0, 1.0, 0.0]]).unwrap();
    assert!(!leaking.is_irreducible());
    assert_eq!((leaking.period(0), leaking.period(2)), (Ok(None), Ok(Some(2))));
    assert_close(&leaking.stationary().unwrap(), &[0.0, 0.5, 0.5]);

    let ruin = FiniteChain::from_rows(&[[1.0, 0.0, 0.0], [0.5, 0.0, 0.5], [0.0, 0.0, 1.0]]).unwrap();
    assert_eq!(ruin.closed_classes(), [[0], [2]]);
    assert_eq!(ruin.stationary(), Err(Error::NotUnique(2)));
}

#[test]
fn a_chain_that_almost_falls_apart_keeps_its_digits() {
    let chain = FiniteChain::from_rows(&[[1.0, 1e-200], [3e-200, 1.0]]).unwrap();
    assert_close(&chain.stationary().unwrap(), &[0.75, 0.25]);
}

#[test]
fn a_step_leaves_the_stationary_distribution_of_any_chain_unchanged() {
    let rng = &mut Streams::new(2).stream(0);
    for states in 1..20 {
        let mut matrix = nalgebra::DMatrix::from_fn(states, states, |_, _| crate::square(uniform(rng)));
        matrix.row_iter_mut().for_each(|mut row| row /= row.sum());
        let chain = FiniteChain::new(matrix).unwrap();
        let stationary = chain.stationary().unwrap();
        assert_close(&chain.distribution_after(&stationary, 1).unwrap(), &stationary);
    }
}

#[test]
fn bad_matrices_are_named() {
    let message = |rows: &[&[f64]]| FiniteChain::from_rows(rows).unwrap_err().to_string();
    assert_eq!(message(&[&[1.0, 0.0], &[0.5, 0.25]]), "the sum of the row of state 1 must be 1, but is 0.75");
    assert_eq!(message(&[&[0.5, 0.5]]), "the length of the row of state 0 must be 1, but is 2");
    assert_eq!(message(&[&[f64::NAN]]), "each entry of the row of state 0 must be from 0 to 1, but is NaN");
    assert!(example().period(3).is_err());
}
