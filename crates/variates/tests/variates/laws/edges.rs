//! Inputs that break other libraries, the ends of ranges, and refusals. The values are R's or closed forms.

use rand_distr::Distribution;
use variates::{Beta, Family, Parametric, Univariate};

use super::{assert_close, law};

#[test]
fn quantiles_far_in_a_tail_and_next_to_a_pole() {
    assert_close(law("Beta 200 2").quantile(1e-60), 0.4897050363601, 1e-12);
    assert_close(law("Gamma 0.1 1").quantile(0.01), 6.073048362408e-21, 1e-12);
    assert_close(law("Beta 0.1 1").quantile(0.001), 1e-30, 1e-12);
    assert_eq!(law("Gamma 0.001 1").quantile(0.01), 0.0);
    assert_eq!(law("StudentT 0.01").upper_quantile(1e-9), f64::INFINITY);
}

#[test]
fn large_shapes_neither_stall_nor_overflow() {
    assert_close(law("Beta 1e8 1e8").cdf(0.5), 0.5, 1e-14);
    assert_close(law("StudentT 1e7").quantile(0.975), 1.959964221767, 1e-12);
    assert_close(law("StudentT 1e300").quantile(0.975), 1.959963984540054, 1e-12);
    assert_close(law("Weibull 50 1e7").cdf(1e7), 0.6321205588285577, 1e-15);
    assert_close(law("Gamma 150 1").pdf(150.0), 0.03255540945684, 1e-12);
    assert_close(law("Normal 0 1").cdf(-1.0), 0.15865525393145705, 3e-16);
    assert_close(law("Uniform -1e308 1e308").cdf(5e307), 0.75, 1e-13);
}

#[test]
fn a_parameter_at_the_end_of_its_range_leaves_one_value() {
    let certain = [
        ("NegativeBinomial 1 1", 0.0),
        ("Geometric 1", 0.0),
        ("Poisson 0", 0.0),
        ("Bernoulli 0", 0.0),
        ("Bernoulli 1", 1.0),
        ("Binomial 7 0", 0.0),
        ("Binomial 7 1", 7.0),
        ("Binomial 0 0.3", 0.0),
        ("BetaBinomial 0 2 3", 0.0),
        ("DiscreteUniform -4 -4", -4.0),
    ];
    for (text, value) in certain {
        let law = law(text);
        let around = [value - 1.0, value, value + 1.0];
        assert_eq!(around.map(|x| law.pdf(x)), [0.0, 1.0, 0.0], "{text}");
        assert_eq!(around.map(|x| law.cdf(x)), [0.0, 1.0, 1.0], "{text}");
        assert_eq!([1e-300, 0.5, 0.999].map(|p| law.quantile(p)), [value; 3], "{text}");
        assert_eq!((law.mean(), law.variance()), (Some(value), Some(0.0)), "{text}");
    }
}

#[test]
fn the_density_at_an_end_of_the_support_is_its_limit() {
    let limits = [
        ("Gamma 1 3", 0.0, 3.0),
        ("Gamma 0.5 3", 0.0, f64::INFINITY),
        ("GammaScale 1 4", 0.0, 0.25),
        ("ChiSquared 2", 0.0, 0.5),
        ("ChiSquared 3", 0.0, 0.0),
        ("Beta 1 3", 0.0, 3.0),
        ("Beta 4 1", 1.0, 4.0),
        ("Beta 4 0.5", 1.0, f64::INFINITY),
        ("Kumaraswamy 1 3", 0.0, 3.0),
        ("Kumaraswamy 4 1", 1.0, 4.0),
        ("Weibull 1 2", 0.0, 0.5),
        ("F 2 9", 0.0, 1.0),
        ("Lomax 3 2", 0.0, 1.5),
        ("NadarajahHaghighi 3 2", 0.0, 6.0),
        ("LogNormal 0 1", 0.0, 0.0),
        ("Frechet 2 1 5", 5.0, 0.0),
        ("Uniform 1 5", 5.0, 0.25),
    ];
    for (text, x, limit) in limits {
        assert_close(law(text).pdf(x), limit, 1e-15);
    }
}

#[test]
fn a_level_that_ties_with_a_step_gives_that_step() {
    for size in (1..400).step_by(2) {
        assert_eq!(law(&format!("Binomial {size} 0.5")).quantile(0.5), f64::from(size / 2));
    }
    let tenths: Vec<_> = (1..10).map(|k| law("DiscreteUniform 1 10").quantile(f64::from(k) / 10.0)).collect();
    assert_eq!(tenths, [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0]);
    assert_eq!(law("Geometric 0.5").quantile(0.875), 2.0);
    assert_eq!((law("Poisson 3").pdf(1.5), law("Poisson 3").cdf(1.5)), (0.0, law("Poisson 3").cdf(1.0)));
}

#[test]
fn refusals_name_the_parameter_and_its_value() {
    let refusals: [(Family, &[f64], &str); 8] = [
        (Family::Normal, &[0.0, 0.0], "`sd` must be positive, but is 0"),
        (Family::Normal, &[f64::NAN, 1.0], "`mean` must be finite, but is NaN"),
        (Family::Beta, &[1.0, f64::INFINITY], "`beta` must be finite, but is inf"),
        (Family::Poisson, &[-1e-300], "`mean` must be at least 0, but is -1e-300"),
        (Family::Binomial, &[2.5, 0.5], "`size` must be a whole number from 0 to 2^53, but is 2.5"),
        (Family::Geometric, &[0.0], "`prob` must be above 0 and at most 1, but is 0"),
        (Family::Uniform, &[2.0, 2.0], "`max` must be above `min`, which is 2, but is 2"),
        (Family::Frechet, &[1.0, 1.0], "the number of parameters of `Frechet` must be 3, but is 2"),
    ];
    for (family, parameters, message) in refusals {
        assert_eq!(family.law(parameters).unwrap_err().to_string(), message);
    }
}

#[test]
fn every_way_to_draw_gives_the_same_stream() {
    let rng = || prng::Streams::new(1).stream(0);
    let typed = Beta::from_parameters(&[5.0, 3.0]).unwrap();
    assert_eq!((Beta::FAMILY, typed.parameters()), (Family::Beta, [5.0, 3.0]));
    assert_eq!(typed.sample(&mut rng()), law("Beta 5 3").draw(&mut rng()));
    let mut batch = [0.0; 100];
    typed.sampler(100).fill(&mut rng(), &mut batch);
    assert_eq!(typed.sample_n(100, &mut rng()), batch);
}

#[test]
fn parameters_out_of_order_are_named() {
    let refusal = |family: Family, parameters: [f64; 3]| family.check(&parameters).unwrap_err().to_string();
    assert_eq!(
        refusal(Family::Triangular, [0.0, 3.0, 2.0]),
        "`mode` must be between `min` and `max`, but is 3"
    );
    assert_eq!(refusal(Family::Triangular, [1.0; 3]), "`max` must be above `min`, which is 1, but is 1");
    assert_eq!(
        refusal(Family::Hypergeometric, [3.0, 4.0, 8.0]),
        "`draws` must be at most `successes` + `failures`, but is 8"
    );
}
