//! Distributions as data.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use formula::{Program, Scope, UserFamily};
use inference::Failure;
use numerics::{Sample, simd, stats};
use variates::{Family, Univariate};

use crate::{generator, parsed, scope_of};

const ROWS: usize = 20_000;

/// `ROWS` values that rise evenly from 0 to 1.
fn grid() -> Vec<f64> {
    (0..ROWS).map(|row| (row as f64 + 0.5) / ROWS as f64).collect()
}

fn column(program: &mut Program, t: &[f64], stream: u64) -> Result<Vec<f64>, Failure> {
    let mut out = vec![0.0; t.len()];
    program.draw(t.len(), t.into(), &[], &mut generator(stream), &mut out).map(|()| out)
}

fn program(text: &str) -> Program {
    Program::new(&parsed(text), &scope_of(&["t"])).unwrap_or_else(|error| panic!("{text}: {error}"))
}

/// A column's formula, and the mean and variance of its row at `t`.
const MOMENTS: [(&str, &str, &str); 17] = [
    ("Normal(1, 2)", "1", "4"),
    ("Normal(0, 1) - Normal(0, 1)", "0", "2"),
    ("Normal(10 * t, 1 + t)", "10 * t", "(1 + t)^2"),
    ("3 * t + t * Laplace(0, 1)", "3 * t", "2 * t^2"),
    ("Gamma(1 + t, scale = 2)", "2 + 2 * t", "4 + 4 * t"),
    ("Gamma(4 * mean(t), 2)", "1", "0.5"),
    ("Poisson(exp(3 * t))", "exp(3 * t)", "exp(3 * t)"),
    ("Poisson(Gamma(2, 0.5))", "4", "12"),
    ("draw(Poisson(Gamma(2, 0.5)), length(t))", "4", "12"),
    ("Binomial(10, 0.2 + t / 2)", "2 + 5 * t", "(2 + 5 * t) * (0.8 - t / 2)"),
    ("ifelse(Bernoulli(0.1), Normal(0, 10), Normal(0, 1))", "0", "10.9"),
    ("Mixture([0.9, 0.1], [Normal(0, 1), Normal(0, 10)])", "0", "10.9"),
    ("Mixture([1 - t, t], [Normal(0, 1), Normal(2, 1)])", "2 * t", "1 + 4 * t * (1 - t)"),
    ("Mixture([mean(t), 1 - mean(t)], [Normal(0, 1), Normal(2, 1)])", "1", "2"),
    ("Discrete([-t - 1, t + 1], [0.25, 0.75])", "(t + 1) / 2", "0.75 * (t + 1)^2"),
    ("Truncated(Exponential(1), lower = 5 * t)", "5 * t + 1", "1"),
    ("sample([1, 2, 6], length(t), replace = true)", "3", "14 / 3"),
];

#[test]
fn each_row_has_the_mean_and_variance_of_its_own_distribution() {
    let t = grid();
    for (stream, (text, mean, variance)) in (0..).zip(MOMENTS) {
        let z = format!("(({text}) - ({mean})) / sqrt({variance})");
        let z = column(&mut program(&z), &t, stream).unwrap();
        let squares: Vec<_> = z.iter().map(|z| z * z - 1.0).collect();
        let trend: Vec<_> = z.iter().zip(&t).map(|(z, t)| z * (t - 0.5)).collect();
        let lagged: Vec<_> = z.windows(2).map(|pair| pair[0] * pair[1]).collect();
        for (name, terms) in [("mean", &z), ("variance", &squares), ("trend", &trend), ("lag", &lagged)] {
            let errors = stats::mean(terms) / stats::sd(terms) * (ROWS as f64).sqrt();
            assert!(errors.abs() < 4.5, "{text}: the {name} is {errors} standard errors out");
        }
    }
}

#[test]
fn a_column_depends_only_on_its_stream() {
    let t = &grid()[..333];
    for (text, ..) in MOMENTS {
        let mut used = program(text);
        let expected = column(&mut used.clone(), t, 1);
        assert_ne!(column(&mut used, &t[..77], 2), column(&mut used, &t[..77], 3), "{text}");
        assert_eq!(column(&mut used, t, 1), expected, "{text}");
        for level in simd::Level::available() {
            assert_eq!(simd::with_level(level, || column(&mut used.clone(), t, 1)), expected, "{text}");
        }
    }
}

#[test]
fn every_family_can_be_called_by_position_and_by_name() {
    for &family in Family::ALL {
        let choose = |(place, parameter): (usize, &variates::Argument)| {
            if parameter.allows(3.0) { 3.0 + place as f64 } else { 0.25 }
        };
        let values: Vec<_> = family.parameters().iter().enumerate().map(choose).collect();
        let named = family.parameters().iter().zip(&values).map(|(p, value)| format!("{} = {value}", p.name));
        let mut spellings = vec![named.rev().collect::<Vec<_>>()];
        if family != Family::GammaScale {
            spellings.push(values.iter().map(f64::to_string).collect());
        }
        for arguments in spellings {
            let text = format!("quantile({}({}), 0.7)", family.name(), arguments.join(", "));
            assert_eq!(Scope::new().number(&parsed(&text)), Ok(family.law(&values).unwrap().quantile(0.7)));
        }
    }
}

#[test]
fn a_permutation_puts_each_value_anywhere_with_equal_chance() {
    let (mut shuffle, mut rng) = (program("sum(sample(1:3) * [100, 10, 1])"), generator(0));
    let draws: Vec<_> = (0..6000).map(|_| shuffle.number(Sample::EMPTY, &[], &mut rng).unwrap()).collect();
    for order in [123.0, 132.0, 213.0, 231.0, 312.0, 321.0] {
        let count = draws.iter().filter(|&&draw| draw == order).count() as f64;
        assert!((count - 1000.0).abs() < 4.5 * (1000.0_f64 * 5.0 / 6.0).sqrt(), "{order}: {count}");
    }
}

#[test]
fn a_row_outside_the_range_of_an_argument_fails_unless_it_is_discarded() {
    for law in ["Poisson(t)", "Normal(0, t)", "Mixture([t, 1 - t], [Normal(0, 1), Normal(1, 1)])"] {
        assert_eq!(column(&mut program(law), &[0.5, -1.0], 0), Err(Failure::InvalidParameters), "{law}");
        let guarded = column(&mut program(&format!("ifelse(t > 0, {law}, 7)")), &[0.5, -1.0], 0);
        assert_eq!(guarded.unwrap()[1], 7.0);
    }
}

/// An exponential family that counts how often a member is made.
#[derive(Debug, Default)]
struct Counted(AtomicUsize);

impl UserFamily for Counted {
    fn name(&self) -> &str {
        "Normal"
    }

    fn parameter_names(&self) -> Vec<&str> {
        vec!["rate"]
    }

    fn law(&self, parameters: &[f64]) -> Result<Arc<dyn Univariate>, String> {
        self.0.fetch_add(1, Ordering::Relaxed);
        Family::Exponential.law(parameters).map_err(|error| error.to_string())
    }
}

#[test]
fn a_users_family_hides_a_built_in_one_and_makes_each_member_once() {
    for (text, members) in [("Normal(rate = 2)", 1), ("Normal(t)", 3), ("cdf(Normal(max(t)), t)", 1)] {
        let family = Arc::new(Counted::default());
        let mut program = Program::new(&parsed(text), &scope_of(&["t"]).family(family.clone())).unwrap();
        for stream in 0..5 {
            let draws = column(&mut program, &[1.0, 2.0, 3.0].repeat(10), stream).unwrap();
            assert!(draws.iter().all(|&draw| draw > 0.0));
        }
        assert_eq!(family.0.load(Ordering::Relaxed), members, "{text}");
    }
}
