//! The samplers that tune themselves, on targets whose moments are known.

use std::sync::Arc;

use mcmc::{AdaptiveWalk, Chains, Draws, Gibbs, Metropolis, Nuts, Slice, Target, Variable, WithGradient};
use numerics::math::{exp, ln};
use variates::{Family, Univariate};

use crate::{assert_mean, assert_moments, square};

fn each_sampler(chains: &Chains, target: impl Target + Clone + Sync) -> [Draws; 3] {
    [
        chains.run(|| Nuts::new(target.clone())).unwrap(),
        chains.run(|| Slice::new(target.clone())).unwrap(),
        chains.clone().thin(4).run(|| AdaptiveWalk::new(target.clone())).unwrap(),
    ]
}

fn variable_of(law: &dyn Univariate) -> Variable {
    let variable = Variable::new("x").lower(law.support().0).upper(law.support().1);
    if law.is_discrete() { variable.whole() } else { variable }
}

#[test]
fn every_kind_of_range_gives_the_right_moments_and_tails() {
    let laws: [(Family, &[f64]); 6] = [
        (Family::Normal, &[1e6, 2.0]),
        (Family::Laplace, &[0.0, 1.0]),
        (Family::Gamma, &[3.0, 1e6]),
        (Family::Beta, &[2.7, 6.3]),
        (Family::Beta, &[0.5, 0.5]),
        (Family::Uniform, &[-5.0, 20.0]),
    ];
    for (family, parameters) in laws {
        let law = family.law(parameters).unwrap();
        let chains = Chains::new([variable_of(&*law)]).draws(4000);
        for draws in each_sampler(&chains, |x: &[f64]| law.ln_pdf(x[0])) {
            assert_moments(&draws, 0, law.mean().unwrap(), law.variance().unwrap().sqrt(), 2000.0);
            let low = law.quantile(0.05);
            assert_mean(&draws, |x| f64::from(x[0] < low), 0.05, 0.005);
        }
    }
    let mirrored = Chains::new([Variable::new("x").upper(3.0)]).draws(4000);
    for draws in each_sampler(&mirrored, |x: &[f64]| x[0]) {
        assert_moments(&draws, 0, 2.0, 1.0, 2000.0);
    }
}

#[test]
fn whole_numbers_are_sampled_by_all_but_nuts() {
    for (family, parameter) in [(Family::Poisson, 3.5), (Family::Bernoulli, 0.2)] {
        let law = family.law(&[parameter]).unwrap();
        let (chains, target) =
            (Chains::new([variable_of(&*law)]).draws(10_000), |x: &[f64]| law.ln_pdf(x[0]));
        for draws in [chains.run(|| Slice::new(target)), chains.run(|| AdaptiveWalk::new(target))] {
            assert_moments(&draws.unwrap(), 0, parameter, law.variance().unwrap().sqrt(), 3000.0);
        }
        assert_eq!(chains.run(|| Nuts::new(target)), Err(mcmc::Error::Discrete("x".into())));
    }
}

#[test]
fn skewed_steps_and_fixed_widths_leave_the_target_unchanged() {
    let (chains, target) = (Chains::new([Variable::new("x").lower(0.0)]).draws(20_000), |x: &[f64]| -x[0]);
    let step: Arc<dyn Univariate> = Family::Normal.law(&[0.5, 1.5]).unwrap();
    assert_moments(
        &chains.run(|| Metropolis::random_walk(target, vec![step.clone()])).unwrap(),
        0,
        1.0,
        1.0,
        1000.0,
    );
    assert_moments(&chains.run(|| Slice::new(target).width(0.7)).unwrap(), 0, 1.0, 1.0, 10_000.0);
}

/// A normal with deviations 10⁻⁴ and 10³ and a correlation near 1, as a regression on raw years has.
fn ridge(rho: f64) -> impl Target + Clone + Sync {
    WithGradient::new(move |x, gradient| {
        let (a, b, rest) = (x[0] / 1e-4, (x[1] - 5e3) / 1e3, 1.0 - rho * rho);
        gradient.copy_from_slice(&[(rho * b - a) / rest / 1e-4, (rho * a - b) / rest / 1e3]);
        -(square(a - rho * b) / rest + b * b) / 2.0
    })
}

#[test]
fn warm_up_learns_scales_and_correlations() {
    let chains = Chains::new(["a", "b"].map(Variable::new)).draws(4000);
    let nuts = chains.run(|| Nuts::new(ridge(0.999_999))).unwrap();
    assert!(nuts.tally().leapfrogs < 5 * 16_000 && nuts.concerns().is_empty(), "{:?}", nuts.tally());
    assert!((nuts.tally().acceptance_rate(0) - 0.8).abs() < 0.07, "{nuts}");
    let walk = chains.warmup(3000).run(|| AdaptiveWalk::new(ridge(0.99))).unwrap();
    for (draws, ess) in [(nuts, 8000.0), (walk, 1200.0)] {
        assert_moments(&draws, 0, 0.0, 1e-4, ess);
        assert_moments(&draws, 1, 5e3, 1e3, ess);
    }
}

#[test]
fn nuts_samples_a_hundred_variables_of_different_scales() {
    let target = WithGradient::new(|x, gradient| {
        (1..).zip(x).zip(gradient.iter_mut()).for_each(|((sd, x), g)| *g = -x / f64::from(sd * sd));
        x.iter().zip(gradient).map(|(x, g)| x * *g / 2.0).sum()
    });
    let chains = Chains::new((0..100).map(|i| Variable::new(format!("x{i}"))));
    let draws = chains.run(|| Nuts::new(target.clone())).unwrap();
    assert_mean(&draws, |x| (1..).zip(x).map(|(sd, x)| square(x / f64::from(sd))).sum(), 100.0, 0.5);
    assert_moments(&draws, 99, 0.0, 100.0, 2000.0);
}

#[test]
fn any_sampler_can_be_a_stage_of_gibbs() {
    // rate ~ Gamma(8, 2), y ~ Normal(rate, 1), count ~ Poisson(rate) and w ~ Normal(y, 1).
    let joint = |v: &[f64]| {
        let poisson = v[2] * ln(v[0]) - v[0] - numerics::special::ln_gamma(v[2] + 1.0);
        7.0 * ln(v[0]) - 2.0 * v[0] + poisson - (square(v[1] - v[0]) + square(v[3] - v[1])) / 2.0
    };
    let [rate, y, count, w] = ["rate", "y", "count", "w"].map(Variable::new);
    let sampler = || {
        Gibbs::new()
            .update(AdaptiveWalk::new(joint).block(&[0]))
            .update(Nuts::new(joint).block(&[1]))
            .update(Slice::new(joint).block(&[2]))
            .update(
                Metropolis::random_walk(joint, vec![Family::Normal.law(&[0.0, 2.0]).unwrap()]).block(&[3]),
            )
    };
    let draws =
        Chains::new([rate.lower(0.0), y, count.lower(0.0).whole(), w]).draws(15_000).run(sampler).unwrap();
    for (variable, variance) in [2.0_f64, 3.0, 6.0, 4.0].into_iter().enumerate() {
        assert_moments(&draws, variable, 4.0, variance.sqrt(), 800.0);
    }
    // A walk with normal steps of 2 on a standard normal accepts (2/π)·atan(1) of them.
    assert!((draws.tally().acceptance_rate(3) - 0.5).abs() < 0.01);
}

#[test]
fn a_funnel_makes_nuts_diverge_and_say_so() {
    let funnel =
        |x: &[f64]| -square(x[0] / 3.0) / 2.0 - x[0] - (square(x[1]) + square(x[2])) * exp(-x[0]) / 2.0;
    let draws = Chains::new(["v", "a", "b"].map(Variable::new)).run(|| Nuts::new(funnel)).unwrap();
    let marked: usize = draws.chains().iter().map(|chain| chain.divergent().len()).sum();
    assert_eq!(draws.concerns()[0], mcmc::diagnostics::Concern::Divergences(marked as u64));
}
