//! The classic examples, against their published values.

use std::{convert::Infallible, f64::consts::PI, sync::Arc};

use mcmc::{Chains, Gibbs, Metropolis, Variable, diagnostics::Concern};
use prng::{RSession, Rng, uniform};
use variates::{
    Beta, ChiSquared, Family, Normal, Rayleigh, StudentT, Uniform, Univariate,
    sampling::{draw, standard_normal},
};

use crate::{assert_mean, assert_moments, square};

fn line() -> Chains {
    Chains::new([Variable::new("x")])
}

#[test]
fn independence_samplers_accept_at_the_known_rates() {
    let target = Beta::new(2.7, 6.3).unwrap();
    let proposals: [Arc<dyn Univariate>; 2] =
        [Arc::new(Uniform::new(0.0, 1.0).unwrap()), Arc::new(Beta::new(2.0, 6.0).unwrap())];
    for (proposal, rounded) in proposals.into_iter().zip([0.455, 0.79]) {
        // The rate is the mean of min(w(x), w(y)) over pairs of proposals, where w is the ratio of densities.
        let at = |i: u32| proposal.quantile((f64::from(i) + 0.5) / 2000.0);
        let w: Vec<f64> = (0..2000).map(at).map(|x| target.pdf(x) / proposal.pdf(x)).collect();
        let exact = w.iter().flat_map(|a| w.iter().map(|b| a.min(*b))).sum::<f64>() / 4e6;
        assert!((exact - rounded).abs() < 0.005, "{exact}");

        let sampler = || Metropolis::independence(|x: &[f64]| target.ln_pdf(x[0]), vec![proposal.clone()]);
        let draws = line().start(&[0.5]).draws(20_000).run(sampler).unwrap();
        let moves = |x: &&[f64]| x.windows(2).map(|pair| f64::from(pair[0] != pair[1])).collect();
        let moves: Vec<Vec<f64>> = draws.values(0).iter().map(moves).collect();
        let error = mcmc::diagnostics::mcse_mean(&moves).unwrap();
        assert!((draws.tally().acceptance_rate(0) - exact).abs() < 4.0 * error, "{draws}");
        assert_moments(&draws, 0, 0.3, 0.021_f64.sqrt(), 10_000.0);
    }
}

/// Gives R's uniforms, one for each word.
struct Runif(RSession);

impl rand_core::TryRng for Runif {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok((self.0.runif() * 4_294_967_296.0) as u32)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(u64::from(self.next_u32()) << 32)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        rand_core::utils::fill_bytes_via_next_word(bytes, || self.try_next_u64())
    }
}

#[test]
fn a_walk_on_the_uniforms_of_r_accepts_what_r_accepts() {
    use mcmc::Kernel;
    for (delta, accepted) in [(0.5, 9051.0), (2.0, 6413.0)] {
        let step = |_: &[f64], y: &mut [f64], rng: &mut dyn Rng| {
            y[0] += delta * (2.0 * uniform(rng) - 1.0);
            0.0
        };
        let mut walk = Metropolis::new(|x: &[f64]| -square(x[0]) / 2.0, step);
        let (rng, mut x, mut tally) = (&mut Runif(RSession::set_seed(1998)), [0.0], mcmc::Tally::default());
        walk.start(&[Variable::new("x")], &x, 0, rng).unwrap();
        (0..9999).for_each(|_| walk.step(&mut x, rng, &mut tally).unwrap());
        assert_eq!(tally.acceptance_rate(0), accepted / 9999.0);
    }
}

#[test]
fn the_diagnostics_flag_the_walk_whose_steps_are_too_short() {
    let target = StudentT::new(4.0).unwrap();
    let run = |sd: f64| {
        let step: Arc<dyn Univariate> = Arc::new(Normal::new(0.0, sd).unwrap());
        let sampler = || Metropolis::random_walk(|x: &[f64]| target.ln_pdf(x[0]), vec![step.clone()]);
        line().start(&[25.0]).warmup(500).draws(2000).run(sampler).unwrap()
    };
    let runs = [0.05, 0.5, 2.0, 16.0].map(run);
    let concerns = |run: usize| runs[run].summary(0, 0.95).unwrap().concerns;
    assert!(matches!(concerns(0)[..], [Concern::NotMixed { .. }, Concern::FewEffectiveDraws { .. }]));
    let bulk = runs.each_ref().map(|draws| draws.summary(0, 0.95).unwrap().ess_bulk.unwrap());
    assert!(bulk[0] < 20.0 && bulk[2] > 400.0 && bulk[2] > bulk[1].max(bulk[3]), "{bulk:?}");
    assert!(runs.map(|draws| draws.tally().acceptance_rate(0)).is_sorted_by(|a, b| a > b));
}

#[test]
fn chi_squared_proposals_give_the_rayleigh() {
    let target = Rayleigh::new(4.0).unwrap();
    let proposal = |x: &[f64], y: &mut [f64], rng: &mut dyn Rng| {
        let forth = ChiSquared::new(x[0]).unwrap();
        y[0] = forth.draw(rng);
        ChiSquared::new(y[0]).map_or(f64::NAN, |back| back.ln_pdf(x[0]) - forth.ln_pdf(y[0]))
    };
    let chains = Chains::new([Variable::new("x").lower(0.0)]).draws(10_000);
    let draws = chains.run(|| Metropolis::new(|x: &[f64]| target.ln_pdf(x[0]), proposal)).unwrap();
    assert_moments(&draws, 0, 4.0 * (PI / 2.0).sqrt(), 4.0 * (2.0 - PI / 2.0).sqrt(), 2000.0);
}

#[test]
fn gibbs_gives_the_bivariate_normal() {
    let (rho, rest) = (-0.75, 0.4375_f64.sqrt());
    let sampler = || {
        Gibbs::new()
            .draw(0, |v, rng| Ok(rho * (v[1] - 2.0) / 0.5 + rest * standard_normal(rng)))
            .draw(1, |v, rng| Ok(2.0 + 0.5 * (rho * v[0] + rest * standard_normal(rng))))
    };
    let draws =
        Chains::new(["x", "y"].map(Variable::new)).start(&[10.0, 15.0]).draws(10_000).run(sampler).unwrap();
    assert_moments(&draws, 0, 0.0, 1.0, 8000.0);
    assert_moments(&draws, 1, 2.0, 0.5, 8000.0);
    assert_mean(&draws, |v| v[0] * (v[1] - 2.0) / 0.5, rho, 0.015);
}

#[test]
fn gibbs_gives_the_beta_binomial_and_its_posterior() {
    let variables =
        [Variable::new("x").lower(0.0).upper(15.0).whole(), Variable::new("theta").lower(0.0).upper(1.0)];
    let chains = Chains::new(variables).draws(10_000);
    let theta = || Gibbs::new().draw(1, |v, rng| Ok(draw(Family::Beta, &[3.0 + v[0], 22.0 - v[0]], rng)));

    let joint =
        chains.run(|| theta().draw(0, |v, rng| Ok(draw(Family::Binomial, &[15.0, v[1]], rng)))).unwrap();
    let margin = Family::BetaBinomial.law(&[15.0, 3.0, 7.0]).unwrap();
    for x in (0..=12).map(f64::from) {
        assert_mean(&joint, |v| f64::from(v[0] == x), margin.pdf(x), 0.003);
    }
    let posterior = chains.start(&[10.0, 0.5]).run(theta).unwrap();
    assert_moments(&posterior, 1, 0.52, 0.0096_f64.sqrt(), 30_000.0);
}
