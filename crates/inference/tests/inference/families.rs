//! The built-in families: moments, the tuned route, derivatives and hard samples.

use inference::{Error, Estimator, Failure, FamilyModel, Fit, Mle, Model, Parameter, mle, moments};
use numerics::{
    Sample, Samples,
    math::{exp, ln},
    simd::{Level, with_level},
    special::digamma,
    stats,
};
use optim::Method;
use prng::{SeedableRng, Xoshiro};
use variates::Family::{self, *};

use crate::{
    assert_close,
    sweep::{Case, estimable},
};

fn estimate(
    mut estimator: impl std::ops::DerefMut<Target: Estimator>,
    x: &[f64],
) -> Result<Vec<f64>, Failure> {
    let mut theta = vec![0.0; estimator.outputs()];
    estimator.estimate(x.into(), &mut theta).map(|()| theta)
}

fn cases(rounds: usize, mut check: impl FnMut(Case, &mut Xoshiro)) {
    let mut rng = Xoshiro::seed_from_u64(7);
    for family in estimable() {
        (0..rounds).for_each(|round| {
            check(Case::new(family, [1.0, 1e-9, 1e9][round % 3], round, &mut rng), &mut rng)
        });
    }
}

/// Whether a member's skewness, as an integral of its quantiles over the logit of the level, is as given.
fn has_skewness(family: Family, parameters: &[f64], skewness: f64) -> bool {
    let law = family.law(parameters).unwrap();
    let (Some(mean), Some(variance)) = (law.mean(), law.variance()) else { return false };

    let term = |logit: f64| {
        let p = 1.0 / (1.0 + exp(logit.abs()));
        let x = if logit < 0.0 { law.quantile(p) } else { law.upper_quantile(p) };
        let z = (x - mean) / variance.sqrt();
        z * z * z * p * (1.0 - p)
    };
    let integral: f64 = (-400..3000).map(|node| 0.1 * term(0.1 * f64::from(node))).sum();
    (integral - skewness).abs() < 1e-3
}

#[test]
fn moment_estimates_have_the_samples_moments() {
    let mut solved = std::collections::HashSet::new();
    cases(20, |case, rng| {
        let (Ok(estimator), x) = (case.model().moments(), case.draw(200, rng)) else {
            return assert!(
                case.family == Cauchy
                    || matches!(case.family, Frechet | GeneralizedPareto | Burr) && !case.known[2]
            );
        };
        let theta = match estimate(estimator, &x) {
            Ok(theta) => theta,
            Err(failure) => return assert_eq!(failure, Failure::NoMomentSolution, "{case:?}"),
        };
        // A huge moment puts a shape so near the value at which that moment ceases to exist that a double cannot
        // hold the difference to eight digits.
        let is_critical = |shape: &f64| [1.0, 2.0, 4.0].iter().any(|limit| (shape - limit).abs() < 1e-6);
        if matches!(case.family, InverseGamma | Lomax | StudentT | F | Pareto | LogLogistic)
            && theta.iter().any(is_critical)
            || case.family == Burr && is_critical(&(case.full(&theta)[0] * case.full(&theta)[1]))
            || case.family == GeneralizedPareto && is_critical(&case.full(&theta)[0].recip())
        {
            return;
        }
        solved.insert((case.family, theta.len()));
        let full = case.full(&theta);
        let (mean, variance) = match case.family {
            DiscreteUniform => {
                ((full[0] + full[1]) / 2.0, (full[1] - full[0]) * (full[1] - full[0] + 2.0) / 12.0)
            }
            family => family
                .law(&full)
                .map(|law| (law.mean().unwrap(), law.variance().unwrap_or(f64::NAN)))
                .unwrap(),
        };
        let matches = [
            (mean - stats::mean(&x)).abs() < 1e-8 * stats::sd(&x),
            (variance / stats::variance(&x) - 1.0).abs() < 1e-7,
            matches!(case.family, GEV | SkewNormal | Triangular)
                && has_skewness(case.family, &full, stats::skewness(&x)),
        ];
        assert!(
            matches.into_iter().filter(|&holds| holds).count() >= theta.len(),
            "{case:?} {theta:?} {matches:?}"
        );
    });
    for family in estimable().filter(|&family| family != Cauchy) {
        let most = family.parameters().len().min(2) - usize::from(family == Binomial);
        let counts = if matches!(family, GEV | SkewNormal | Triangular) { 2..=3 } else { 1..=most };
        assert!(counts.into_iter().all(|unknowns| solved.contains(&(family, unknowns))), "{family:?}");
    }
}

#[test]
fn estimates_from_rs_normal_sample() {
    let mut session = prng::RSession::set_seed(0);
    let x: Vec<f64> = (0..750).map(|_| 2.0 + session.rnorm()).collect();
    let found = moments::<variates::Normal>(&x).unwrap();
    assert_close(found["mean"], 1.97891797022, 1e-11);
    assert_close(found["sd"] * found["sd"], 0.944409387985 * 750.0 / 749.0, 1e-11);
    let found = mle::<variates::Normal>(&x).unwrap();
    assert_close(found["sd"] * found["sd"], 0.944409387985, 1e-11);
}

#[test]
fn a_batch_has_the_bits_of_single_fits_on_every_instruction_set() {
    cases(5, |case, rng| {
        let rows = 3 + (prng::uniform(rng) * 40.0) as usize;
        let mut samples = Samples::default();
        samples.reshape([rows], 11);
        samples.column_mut(0).copy_from_slice(&case.draw(rows * 11, rng));
        (samples.column_mut(0)[rows], samples.column_mut(0)[3 * rows - 1]) = (f64::NAN, -1.0);
        let is_quick = !matches!(
            case.family,
            F | Frechet
                | Lomax
                | NadarajahHaghighi
                | BetaBinomial
                | StudentT
                | Cauchy
                | GEV
                | GeneralizedPareto
                | Burr
                | SkewNormal
        );
        for mut estimator in is_quick.then(|| case.model().mle()).into_iter().chain(case.model().moments()) {
            let k = estimator.outputs();
            let alone: Vec<_> = (0..11).map(|i| estimate(&mut estimator, samples.get(i).column(0))).collect();
            assert_eq!(alone[1], Err(Failure::NotFinite), "{case:?}");
            for level in Level::available() {
                let (mut out, mut status) = (vec![0.0; 11 * k], [Ok(()); 11]);
                with_level(level, || estimator.estimate_batch(&samples, &mut out, &mut status));
                let together: Vec<_> = status
                    .iter()
                    .zip(out.chunks(k))
                    .map(|(status, row)| status.map(|()| row.to_vec()))
                    .collect();
                assert_eq!(together, alone, "{case:?} at {level}");
            }
        }
    });
}

#[test]
fn every_optimizer_gives_the_tuned_estimates() {
    let mut rng = Xoshiro::seed_from_u64(2);
    for (family, round) in [Beta, Gamma, GammaScale, Weibull, Gumbel, Normal, Kumaraswamy]
        .into_iter()
        .flat_map(|f| (0..20).map(move |r| (f, r)))
    {
        let case = Case::new(family, [1.0, 1e-9, 1e9][round % 3], round, &mut rng);
        let x = case.draw([30, 700][round % 2], &mut rng);
        let (tuned, method) = (estimate(case.model().mle(), &x), Method::ALL[round % Method::ALL.len()]);
        for method in [Method::Bfgs, method] {
            let general = estimate(&mut Mle::new(case.model()).optimizer(method), &x);
            assert_eq!(tuned.as_ref().err(), general.as_ref().err(), "{case:?} {method:?}");
            tuned
                .iter()
                .flatten()
                .zip(general.iter().flatten())
                .for_each(|(&a, &b)| assert_close(a, b, 1e-8));
        }
    }
}

/// The gamma kernel multiplies every eighth value, each as a ratio to the first and the last.
#[test]
fn a_gamma_fit_solves_its_equation_whatever_a_running_product_does() {
    let changes: [&[(usize, f64)]; 5] = [
        &[],
        &[(0, 1e-7), (usize::MAX, 1e-7)],
        &[(0, 1e9)],
        &[(1, 1e-161), (9, 1e-161), (17, 1e150)],
        &[(1, 1e160), (9, 1e160), (17, 1e-100)],
    ];
    for (rows, changes) in [19, 512, 513, 5000].into_iter().flat_map(|rows| changes.map(|c| (rows, c))) {
        let mut x: Vec<f64> = (0..rows).map(|i| 1.0 + (i * 37 % 101) as f64 / 20.0).collect();
        changes.iter().for_each(|&(row, value)| x[row.min(rows - 1)] = value);
        let shape = estimate(FamilyModel::new(Gamma).mle(), &x).unwrap()[0];
        let gap = ln(stats::mean(&x)) - x.iter().map(|&x| ln(x)).sum::<f64>() / rows as f64;
        assert_close(ln(shape) - digamma(shape), gap, 1e-9);

        (x[2], x[10]) = (-1.0, -1.0);
        assert_eq!(estimate(FamilyModel::new(Gamma).mle(), &x), Err(Failure::OutsideSupport));
    }
}

#[test]
fn likelihood_and_derivatives_agree_with_the_distribution() {
    cases(10, |case, rng| {
        let (x, law) = (case.draw(9, rng), case.family.law(&case.truth).unwrap());
        let censor = prng::uniform(rng) < 0.5;
        let flags: Vec<f64> = x
            .iter()
            .zip(0..)
            .map(|(&x, i)| f64::from(censor && i % 3 == 0 && law.survival(x) > 0.0))
            .collect();
        let mut model = if censor { case.model().censored(1) } else { case.model() };
        if model.load(Sample::from_columns(&[&x, &flags])) == Err(Failure::OnEdge) {
            return;
        }
        let theta: Vec<f64> = case.free().map(|i| case.truth[i]).collect();
        let expected: f64 = x
            .iter()
            .zip(&flags)
            .map(|(&x, &flag)| if flag == 0.0 { law.ln_pdf(x) } else { law.ln_survival(x) })
            .sum();
        assert!((model.log_likelihood(&theta) - expected).abs() < 1e-8, "{case:?} {censor}");
        if matches!(case.family, Uniform | DiscreteUniform | Laplace) {
            return;
        }

        let k = theta.len();
        let (mut gradient, mut hessian, mut scores) = (vec![0.0; k], vec![0.0; k * k], vec![0.0; 9 * k]);
        assert!((model.derivatives(&theta, &mut gradient, Some(&mut hessian)) - expected).abs() < 1e-8);
        model.scores(&theta, &mut scores);
        let sizes: Vec<f64> =
            (0..k).map(|i| hessian[i * k + i].abs().sqrt().max(gradient[i].abs())).collect();
        for i in 0..k {
            let step = (1e-4 / sizes[i]).min(1e-4 * theta[i].abs());
            let [(up, above), (down, below)] = [step, -step].map(|step| {
                let (mut point, mut gradient) = (theta.clone(), vec![0.0; k]);
                point[i] += step;
                (model.derivatives(&point, &mut gradient, None), gradient)
            });
            let near = |a: f64, b: f64, size: f64| {
                assert!((a - b).abs() < 1e-4 * size, "{case:?} {censor}: {a} is not {b}")
            };
            near(gradient[i], (up - down) / (2.0 * step), sizes[i]);
            near(gradient[i], scores.iter().skip(i).step_by(k).sum(), sizes[i]);
            (0..k).for_each(|j| {
                near(hessian[i * k + j], (above[j] - below[j]) / (2.0 * step), sizes[i] * sizes[j])
            });
        }
    });
}

#[test]
fn a_shape_does_not_depend_on_the_unit() {
    let mut rng = Xoshiro::seed_from_u64(3);
    for (family, shape) in
        [Gamma, Weibull, InverseGamma].into_iter().flat_map(|f| [0.1, 2.0, 1e4].map(|shape| (f, shape)))
    {
        let x = family.law(&[shape, 1.0]).unwrap().sample_n(40, &mut rng);
        let fit = |unit: f64| {
            estimate(FamilyModel::new(family).mle(), &x.iter().map(|x| x * unit).collect::<Vec<_>>()).unwrap()
                [0]
        };
        [1e-100, 1e-9, 1e9, 1e100].into_iter().for_each(|unit| assert_close(fit(unit), fit(1.0), 1e-10));
    }
}

#[test]
fn samples_without_an_estimate_say_why() {
    let refusal = mle::<variates::Beta>(&[0.0, 0.2, 0.5, 0.7, 1.0]).unwrap_err();
    assert_eq!(refusal, Error::Rows { failure: Failure::OnEdge, rows: vec![0, 4] });
    for family in [
        Gamma,
        Beta,
        Weibull,
        Normal,
        LogNormal,
        Gumbel,
        Logistic,
        Cauchy,
        Laplace,
        Uniform,
        Kumaraswamy,
        InverseGaussian,
        InverseGamma,
    ] {
        let model = FamilyModel::new(family);
        for value in [0.1, 0.3, 0.7] {
            assert_eq!(estimate(model.mle(), &[value; 5]), Err(Failure::NoVariation), "{family:?}");
            assert_eq!(
                estimate(&mut Mle::new(model.clone()).optimizer(Method::Bfgs), &[value; 5]),
                Err(Failure::NoVariation),
                "{family:?}"
            );
        }
        assert_eq!(estimate(model.mle(), &[0.5]), Err(Failure::TooFewObservations));
        assert_eq!(estimate(model.mle(), &[]), Err(Failure::TooFewObservations));
        assert_eq!(estimate(model.mle(), &[0.5, f64::INFINITY, 0.2]), Err(Failure::NotFinite));
    }
    let fit = |model: FamilyModel, x: &[f64]| estimate(model.mle(), x).unwrap_err();
    assert_eq!(fit(FamilyModel::new(Gamma), &[-1.0, -2.0, -4.0]), Failure::OutsideSupport);
    assert_eq!(fit(FamilyModel::new(Beta), &[1.5, 0.2, 1.2]), Failure::OutsideSupport);
    assert_eq!(fit(FamilyModel::new(Poisson), &[1.0, 2.5]), Failure::OutsideSupport);
    assert_eq!(fit(FamilyModel::new(NegativeBinomial), &[2.0, 3.0, 4.0]), Failure::NoMaximum);
    assert_eq!(fit(FamilyModel::new(Gamma).known(0, -1.0), &[1.0, 2.0]), Failure::InvalidParameters);
    assert_eq!(fit(FamilyModel::new(Gamma).column(3), &[1.0, 2.0]), Failure::UnequalLengths);
    let all_censored =
        Fit::new(FamilyModel::new(Weibull).censored(1), Sample::from_columns(&[&[1.0, 2.0, 3.0], &[1.0; 3]]));
    assert_eq!(all_censored.err(), Some(Failure::NoMaximum.into()));
}

#[test]
fn a_narrower_range_holds_the_estimate_on_its_bound() {
    let x = [0.8, 1.0, 1.1, 1.5];
    let model = FamilyModel::new(Gamma).with_parameters([Parameter::new("k").upper(2.0)]);
    let theta = estimate(model.mle(), &x).unwrap();
    assert_eq!(theta[0], 2.0);
    assert_close(theta[1], 2.0 / 1.1, 1e-8);
}

#[test]
fn the_simulator_draws_at_the_fit_and_keeps_other_columns() {
    let (mut model, mut samples) = (FamilyModel::new(Gamma).known(0, 4.0).column(1), Samples::default());
    model.load(Sample::from_columns(&[&[7.0, 8.0], &[1.0; 50]])).unwrap();
    model.simulator(&[2.0], 200).unwrap().resample(&mut Xoshiro::seed_from_u64(4), 200, &mut samples);
    assert_eq!(samples.get(199).column(0), [7.0, 8.0]);
    // Four standard errors of the mean of 10,000 draws with variance 1.
    assert!((stats::mean(samples.column(1)) - 2.0).abs() < 4.0 * 0.01);
}

/// Near the normal limit the terms in ln Γ cancel, and their rounding must not pass for a maximum.
#[test]
fn huge_degrees_of_freedom_have_the_likelihood_of_the_limit() {
    let x = [-1.2, -0.4, 0.1, 0.3, 0.9, 1.1];
    let (mut student, mut normal) = (FamilyModel::new(StudentT), FamilyModel::new(Normal));
    student.load((&x).into()).and(normal.load((&x).into())).unwrap();
    assert_close(student.log_likelihood(&[1e14]), normal.log_likelihood(&[0.0, 1.0]), 1e-12);
    assert_eq!(estimate(student.mle(), &x), Err(Failure::NoMaximum));
}

#[test]
fn a_large_triangular_sample_has_the_best_of_all_its_modes() {
    let x = Triangular.law(&[1.0, 2.0, 5.0]).unwrap().sample_n(1100, &mut Xoshiro::seed_from_u64(6));
    let height = |parameters: &[f64]| {
        let law = Triangular.law(parameters).unwrap();
        x.iter().map(|&x| law.ln_pdf(x)).sum::<f64>()
    };

    let best = height(&estimate(FamilyModel::new(Triangular).mle(), &x).unwrap());
    for &mode in &x {
        let ends = estimate(FamilyModel::new(Triangular).known(1, mode).mle(), &x).unwrap();
        assert!(height(&[ends[0], mode, ends[1]]) <= best + 1e-9, "the mode {mode}");
    }
}

#[test]
fn a_threshold_is_the_least_value_when_a_known_shape_bounds_the_other_end() {
    let x = GeneralizedPareto.law(&[-0.3, 70.0, 5.0]).unwrap().sample_n(30, &mut Xoshiro::seed_from_u64(8));
    let least = x.iter().copied().fold(f64::INFINITY, f64::min);
    let model = FamilyModel::new(GeneralizedPareto).known(0, -0.3);

    let theta = estimate(model.mle(), &x).unwrap();
    assert_eq!(theta[1], least);
    assert_close(theta[0], estimate(model.known(2, least).mle(), &x).unwrap()[0], 1e-7);
}
