//! What must hold for any parameters at all.

use std::sync::Arc;

use numerics::math::exp;
use prng::uniform;
use rand_core::Rng;
use variates::{Error, Family, Mixture, Truncated, Univariate};

const LEVELS: [f64; 7] = [1e-300, 1e-17, 0.01, 0.3, 0.5, 0.9, 0.999_999];

/// A number from the corners of the doubles, or of any size, or of an everyday size.
fn wild(rng: &mut dyn Rng) -> f64 {
    const CORNERS: [f64; 12] =
        [0.0, 5e-324, 1e-310, 1e-300, 0.5, 1.0, 2.0, 9e15, 1e300, f64::MAX, f64::INFINITY, f64::NAN];
    let size = match rng.next_u32() % 4 {
        0 => CORNERS[rng.next_u32() as usize % CORNERS.len()],
        1 => exp(1400.0 * (uniform(rng) - 0.5)),
        2 => exp(30.0 * uniform(rng)).round(),
        _ => exp(10.0 * (uniform(rng) - 0.5)),
    };
    if rng.next_u32().is_multiple_of(8) { -size } else { size }
}

/// A number from 1e-3 to 1e8, or a probability, as the argument needs.
fn tame(family: Family, rng: &mut dyn Rng) -> Vec<f64> {
    loop {
        let mut draw = |argument: &variates::Argument| {
            let value = if argument.upper == 1.0 {
                uniform(rng)
            } else {
                1e-3 * exp(25.3 * uniform(rng) * uniform(rng).sqrt())
            };
            if argument.whole { value.round() } else { value }
        };
        let parameters: Vec<_> = family.parameters().iter().map(&mut draw).collect();
        if family.allows(&parameters) {
            return parameters;
        }
    }
}

/// What is wrong with a law's answers, without regard to their accuracy.
fn nonsense(law: &dyn Univariate, rng: &mut dyn Rng) -> Option<String> {
    let (lower, upper) = law.support();
    let mut points = vec![lower, upper, f64::NEG_INFINITY, f64::INFINITY, wild(rng), wild(rng), wild(rng)];
    for p in LEVELS {
        for x in [law.quantile(p), law.upper_quantile(p)] {
            if !(lower..=upper).contains(&x) {
                return Some(format!("a quantile at {p:e} is {x:e}"));
            }
            points.push(x);
        }
    }
    for x in points.into_iter().filter(|x| !x.is_nan()) {
        let values =
            [law.pdf(x), law.ln_pdf(x), law.cdf(x), law.survival(x), law.ln_cdf(x), law.ln_survival(x)];
        let [pdf, _, cdf, survival, ..] = values;
        if values.iter().any(|value| value.is_nan()) || pdf < 0.0 || (cdf + survival - 1.0).abs() > 1e-15 {
            return Some(format!("at {x:e} the functions are {values:?}"));
        }
    }
    let undefined =
        [law.pdf(f64::NAN), law.cdf(f64::NAN), law.quantile(f64::NAN), law.quantile(-0.1), law.quantile(1.1)];
    let keeps_ends = (law.quantile(0.0), law.upper_quantile(0.0)) == (lower, upper);
    (!keeps_ends || undefined.iter().any(|value| !value.is_nan())).then(|| "wrong at the ends".to_owned())
}

#[track_caller]
fn assert_none(faults: &[String]) {
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n"));
}

fn any_parameters(rounds: usize) {
    let mut rng = prng::Streams::new(1).stream(0);
    let mut faults = Vec::new();
    for &family in Family::ALL {
        for _ in 0..if family == Family::BetaBinomial { rounds / 10 } else { rounds } {
            let parameters: Vec<_> = family.parameters().iter().map(|_| wild(&mut rng)).collect();
            let fault = match family.law(&parameters) {
                Ok(law) => nonsense(&*law, &mut rng).or_else(|| {
                    let moments = (law.mean(), law.variance());
                    let is_sound = !moments.0.is_some_and(f64::is_nan) && moments.1.is_none_or(|v| v >= 0.0);
                    (!is_sound).then(|| format!("the moments are {moments:?}"))
                }),
                Err(Error::Parameter { index, name, value, .. }) => {
                    assert_eq!(
                        (name, value.to_bits()),
                        (family.parameters()[index].name, parameters[index].to_bits())
                    );
                    None
                }
                Err(error) => (!matches!(error, Error::Order { .. })).then(|| error.to_string()),
            };
            faults.extend(fault.map(|fault| format!("{family:?} {parameters:?}: {fault}")));
        }
    }
    assert_none(&faults);
}

#[test]
fn any_parameters_give_numbers_or_a_refusal() {
    any_parameters(300);
}

#[test]
#[ignore = "a longer run of the test above"]
fn many_more_parameters_give_numbers_or_a_refusal() {
    any_parameters(5000);
}

/// The tails just below and just above a quantile must enclose its level.
fn misplaced_quantile(law: &dyn Univariate) -> Option<String> {
    let around = |x: f64| {
        let x = x.clamp(f64::MIN, f64::MAX);
        let margin = 1e-12 * x.abs() + f64::MIN_POSITIVE;
        (x - margin, x + margin)
    };
    LEVELS.into_iter().find_map(|p| {
        let (lower, upper) = (around(law.quantile(p)), around(law.upper_quantile(p)));
        let brackets = [(law.cdf(lower.0), law.cdf(lower.1)), (law.survival(upper.1), law.survival(upper.0))];
        let is_enclosed =
            brackets.iter().all(|&(less, more)| less <= p * (1.0 + 1e-9) && more >= p * (1.0 - 1e-9));
        (!is_enclosed)
            .then(|| format!("{law:?} at {p:e}: {lower:?} and {upper:?} have the tails {brackets:?}"))
    })
}

#[test]
fn quantiles_invert_the_tails() {
    let mut rng = prng::Streams::new(2).stream(0);
    let mut faults = Vec::new();
    for &family in Family::ALL {
        for _ in 0..if family == Family::BetaBinomial { 15 } else { 200 } {
            faults.extend(misplaced_quantile(&*family.law(&tame(family, &mut rng)).unwrap()));
        }
    }
    assert_none(&faults);
}

#[test]
fn any_mixture_or_truncation_gives_numbers_or_a_refusal() {
    let mut rng = prng::Streams::new(3).stream(0);
    let families: Vec<_> = Family::ALL.iter().filter(|&&family| family != Family::BetaBinomial).collect();
    let any_law = |rng: &mut dyn Rng| {
        let family = *families[rng.next_u32() as usize % families.len()];
        family.law(&tame(family, rng)).unwrap()
    };
    let (mut faults, mut made) = (Vec::new(), 0);
    for round in 0..600 {
        let (first, second) = (any_law(&mut rng), any_law(&mut rng));
        let law: Result<Arc<dyn Univariate>, _> = match round % 3 {
            0 => Mixture::new(&[wild(&mut rng), 1.0], vec![first, second]).map(|law| Arc::new(law) as _),
            1 => Truncated::new(first, wild(&mut rng), wild(&mut rng)).map(|law| Arc::new(law) as _),
            _ => {
                let ends = [0.0, 0.5].map(|start| first.quantile(start + 0.5 * uniform(&mut rng)));
                Truncated::new(first, ends[0], ends[1]).map(|law| Arc::new(law) as _)
            }
        };
        let Ok(law) = law else { continue };
        made += 1;
        faults.extend(nonsense(&*law, &mut rng).map(|fault| format!("{law:?}: {fault}")));
        let (lower, upper) = law.support();
        let draws = law.sample_n(20, &mut rng);
        faults.extend(
            draws.iter().find(|x| !(lower..=upper).contains(*x)).map(|x| format!("{law:?} drew {x}")),
        );
    }
    assert!(made > 300);
    assert_none(&faults);
}
