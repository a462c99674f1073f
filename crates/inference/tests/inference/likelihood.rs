//! Corrections, intervals and regions, against published values and closed forms.

use inference::{
    Failure, FamilyModel, Fit, Model, Region, Tails, contour, cox_snell, cox_snell_of, delta, profile_of,
};
use numerics::math::{exp, ln};
use prng::{SeedableRng, Xoshiro};
use variates::Family::*;

use crate::{
    assert_close,
    sweep::{Case, estimable},
};

/// The 95 % point of chi-squared with one degree of freedom.
const CHI_SQUARED: f64 = 3.841_458_820_694_124;
const X: [f64; 8] = [4.1, 5.3, 4.8, 6.0, 5.5, 4.4, 5.1, 4.9];

fn bias(mut model: FamilyModel, theta: &[f64], value: f64, n: usize) -> Result<Vec<f64>, Failure> {
    let mut bias = vec![0.0; theta.len()];
    model.load((&vec![value; n]).into())?;
    cox_snell(&mut model, theta, &mut bias).map(|()| bias)
}

/// From Mazucheli, Menezes and Nadarajah (2017), who print four digits or three.
#[test]
fn cox_snell_has_the_published_values() {
    let published = [
        (Beta, [5.941, 21.2024], 48, [0.3582, 1.3315], 2e-4),
        (Kumaraswamy, [6.3478, 4.4898], 20, [0.514, 1.013], 1e-3),
        (Weibull, [2.5751, 38.0866], 50, [0.07105, -0.04572], 2e-4),
    ];
    for (family, theta, n, expected, tolerance) in published {
        let found = bias(FamilyModel::new(family), &theta, 0.5, n).unwrap();
        found
            .into_iter()
            .zip(expected)
            .for_each(|(found, expected)| assert_close(found, expected, tolerance));
    }
}

#[test]
fn cox_snell_agrees_with_closed_forms() {
    let of = |family, theta: &[f64]| bias(FamilyModel::new(family), theta, 1.0, 10).unwrap();
    for unit in [1.0, 1e-9, 1e9] {
        assert_close(of(Normal, &[unit, 2.0 * unit])[1], -0.75 * 2.0 * unit / 10.0, 1e-8);
        assert_close(of(InverseGaussian, &[unit, 2.0 * unit])[1], 3.0 * 2.0 * unit / 10.0, 1e-8);
        assert_close(of(Rayleigh, &[unit])[0], -unit / 80.0, 1e-8);
        assert_close(of(GammaScale, &[0.3, unit])[0], of(Gamma, &[0.3, 1.0])[0], 1e-7);
    }
    assert_close(of(Geometric, &[0.3])[0], 0.3 * 0.7 / 10.0, 1e-8);
    for (family, theta) in
        [(Poisson, 0.0), (Poisson, 40.0), (Bernoulli, 0.0), (Bernoulli, 1.0), (Geometric, 1.0)]
    {
        assert!(of(family, &[theta])[0].abs() < 1e-7, "{family:?} {theta}");
    }

    // The reciprocal of an exponential rate is the sample mean, which has no bias.
    let mut model = FamilyModel::new(Exponential);
    model.load((&X).into()).unwrap();
    assert!(cox_snell_of(&mut model, &[2.0], &[-0.25], &[0.25]).unwrap().abs() < 1e-14);
    assert_close(cox_snell_of(&mut model, &[2.0], &[0.5], &[-0.25]).unwrap(), 0.5 / 8.0, 1e-12);
}

#[test]
fn every_regular_family_has_a_correction_and_profile_limits() {
    let mut rng = Xoshiro::seed_from_u64(5);
    let mut faults = Vec::new();
    for (family, round) in estimable().flat_map(|family| (0..6).map(move |round| (family, round))) {
        let case = Case::new(family, [1.0, 1e-9, 1e9][round % 3], round, &mut rng);
        let Ok(mut fit) = Fit::new(case.model(), &case.draw(25, &mut rng)) else { continue };
        let full = case.full(fit.estimates());
        let is_regular = match family {
            Uniform | DiscreteUniform | Triangular => false,
            Laplace => case.known[0],
            Pareto => case.known[1],
            GeneralizedPareto => case.known[2] && full[0] > -1.0 / 3.0,
            GEV => full[2] > -1.0 / 3.0,
            Gompertz => full[0] > 0.0,
            _ => true,
        };
        let correction = fit.cox_snell();
        if correction.is_ok() != is_regular {
            faults.push(format!("{case:?} {:?} {correction:?}", fit.estimates()));
        }
        for name in case.free().map(|i| family.parameters()[i].name) {
            let interval = fit.profile(name, Tails::default());
            let holds = interval
                .clone()
                .is_ok_and(|found| found.contains(fit.estimate(name).unwrap()) && found.width() > 0.0);

            // Below a shape of −1 these likelihoods have no bound, and a profile that gets there has no limit.
            let is_unbounded = matches!(family, GEV | GeneralizedPareto)
                && interval == Err(Failure::UndefinedInterval.into())
                && fit.estimate("shape").is_ok_and(|shape| shape < 0.0);
            if !holds && !is_unbounded {
                faults.push(format!("{case:?} {:?} {name} {interval:?}", fit.estimates()));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn profile_limits_where_the_likelihood_is_not_smooth() {
    let mut fit = Fit::new(FamilyModel::new(Uniform), &X).unwrap();
    let limits = fit.profile("max", Tails::default()).unwrap();
    assert_close(limits.lower, 6.0, 1e-8);
    assert_close(limits.upper, 4.1 + 1.9 * exp(CHI_SQUARED / 16.0), 1e-7);

    let mut fit = Fit::new(FamilyModel::new(Laplace), &X).unwrap();
    let distance = |centre: f64| X.iter().map(|x| (x - centre).abs()).sum::<f64>();
    let limits = fit.profile("location", Tails::default()).unwrap();
    [limits.lower, limits.upper]
        .into_iter()
        .for_each(|limit| assert_close(16.0 * ln(distance(limit) / distance(5.0)), CHI_SQUARED, 1e-7));
    assert_close(fit.standard_error("location").unwrap(), distance(5.0) / 8.0 / 8f64.sqrt(), 1e-12);
}

#[test]
fn a_function_of_the_parameters_has_the_limits_of_a_parameter() {
    let mut by_rate = Fit::new(FamilyModel::new(Gamma), &X).unwrap();
    let mut by_scale = Fit::new(FamilyModel::new(GammaScale), &X).unwrap();
    let error = delta(|theta| 1.0 / theta[1], by_rate.estimates(), by_rate.covariance().unwrap()).unwrap();
    assert_close(error, by_scale.standard_error("scale").unwrap(), 1e-7);
    for tails in [Tails::default(), Tails { below: 0.1, above: 0.01 }] {
        let (model, theta) = by_rate.parts();
        let (found, expected) = (
            profile_of(model, theta, |theta| 1.0 / theta[1], tails).unwrap(),
            by_scale.profile("scale", tails).unwrap(),
        );
        assert_close(found.lower, expected.lower, 1e-6);
        assert_close(found.upper, expected.upper, 1e-6);
    }
}

#[test]
fn outlines_lie_on_the_edge_of_their_regions() {
    let mut fit = Fit::new(FamilyModel::new(Normal), &X).unwrap();
    let (top, (model, theta)) = (fit.log_likelihood(), fit.parts());
    for point in contour(model, theta, [0, 1], 2.5, 12).unwrap() {
        assert_close(top - model.log_likelihood(&point), 2.5, 1e-7);
    }
    for [mean, sd] in Region::Wald.outline(model, theta, [0, 1], 0.95, 12).unwrap() {
        let (across, up) = ((mean - theta[0]) / theta[1], sd / theta[1] - 1.0);
        assert_close(8.0 * (across * across + 2.0 * up * up), -2.0 * ln(0.05), 1e-10);
    }
    for region in [Region::Wald, Region::Wilks] {
        for [mean, sd] in region.outline(model, theta, [0, 1], 0.9, 6).unwrap() {
            let inside =
                [0.899, 0.901].map(|level| region.contains(model, theta, &[(0, mean), (1, sd)], level));
            assert_eq!(inside, [Ok(false), Ok(true)]);
        }
    }
}
