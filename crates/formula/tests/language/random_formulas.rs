//! Properties that hold for any text and any formula, checked on seeded random ones.

use std::panic::{AssertUnwindSafe, catch_unwind};

use formula::{Error, Program, Scope, Statistic, parse};
use inference::{Estimator, Failure};
use numerics::{Sample, Samples};
use prng::Rng;
use variates::Family;

use crate::{generator, scope_of};

const LEAVES: &str =
    "x x x y y g e v n n 0 1 1 2 3 -1 0.5 0.1 7 1e-300 1e300 Inf -Inf true [] [1,2] [0.5,0.5] θ `a+b`";
const OPERATORS: &str = "+ - * / ^ %% %/% : & | < <= > >= == !=";
const OPTIONS: &str =
    "'less' 'statistic' 'df' 'spearman' 'kendall' 'SJ' 'ucv' 'leave-one-out' 'BH' true false 1 2";
const DEBRIS: &str = "( ) [ ] , = ~ ! ` ' \" . e E 1e - + \\ ² − ∞ é \u{0} \u{301} \u{202e} 𝛼 % $ # \n";

/// Formulas that once broke a property.
const FOUND: &[&str] = &["[0, x < [] | x + 1]"];

struct Writer<R>(R);

impl<R: Rng> Writer<R> {
    fn below(&mut self, limit: usize) -> usize {
        (self.0.next_u64() % limit as u64) as usize
    }

    fn word(&mut self, words: &str) -> String {
        let words: Vec<_> = words.split(' ').collect();
        words[self.below(words.len())].to_owned()
    }

    fn formula(&mut self, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.word(LEAVES) };
        match self.below(14) {
            0 | 1 => self.word(LEAVES),
            2 => format!("{} {} {}", self.formula(depth), self.word(OPERATORS), self.formula(depth)),
            3 => format!("({}) {} ({})", self.formula(depth), self.word(OPERATORS), self.formula(depth)),
            4 => format!("{}({})", self.word("- ! +"), self.formula(depth)),
            5 => format!("({})[{}]", self.formula(depth), self.formula(depth)),
            6 => format!("[{}, {}]", self.formula(depth), self.formula(depth)),
            7 => self.distribution(depth),
            _ => self.call(depth),
        }
    }

    fn distribution(&mut self, depth: usize) -> String {
        match self.below(12) {
            0 => format!("Discrete({}, {})", self.formula(depth), self.formula(depth)),
            1 => {
                let (p, first, second) = (self.formula(depth), self.distribution(0), self.distribution(0));
                format!("Mixture([{p}, 1 - ({p})], [{first}, {second}])")
            }
            2 => format!("Truncated({}, {}, {})", self.distribution(0), self.formula(depth), self.formula(0)),
            _ => {
                let family = Family::ALL[self.below(Family::ALL.len())];
                let arguments: Vec<_> = family.parameters().iter().map(|_| self.formula(depth)).collect();
                format!("{}({})", family.name(), arguments.join(", "))
            }
        }
    }

    fn call(&mut self, depth: usize) -> String {
        let chosen = self.below(formula::signatures().count());
        let (name, list) = formula::signatures().nth(chosen).unwrap().split_once('(').unwrap();
        let mut arguments = Vec::new();
        for parameter in list.trim_end_matches(')').split(", ") {
            arguments.push(match parameter.split_once(" = ") {
                Some(_) if self.below(3) > 0 => continue,
                Some((name, _)) if self.below(2) == 0 => format!("{name} = {}", self.word(OPTIONS)),
                Some((name, _)) => format!("{name} = {}", self.formula(depth)),
                None if parameter == "..." => format!("{}, {}", self.formula(depth), self.formula(0)),
                None if parameter == "distribution" || self.below(6) == 0 => self.distribution(depth),
                None => self.formula(depth),
            });
        }
        format!("{name}({})", arguments.join(", "))
    }

    /// A formula with a few characters cut out or put in.
    fn damaged(&mut self) -> String {
        let mut text = self.formula(2);
        for _ in 0..=self.below(3) {
            let start = text.floor_char_boundary(self.below(text.len() + 1));
            let end = text.floor_char_boundary(start + self.below(3));
            text.replace_range(start..end, &self.word(DEBRIS));
        }
        text
    }
}

fn check_error(text: &str, error: &Error) {
    assert!(text.get(error.span.clone()).is_some() && !error.message.is_empty(), "{error:?}");
}

/// Checks every property, and says whether the formula had a value.
fn check(text: &str, scope: &Scope, samples: &Samples) -> bool {
    let Ok(expr) = parse(text).inspect_err(|error| check_error(text, error)) else { return false };
    assert_eq!(parse(&expr.to_string()).as_ref(), Ok(&expr), "printed as {expr}");
    match scope.numbers(&expr) {
        Ok(numbers) => assert!(!numbers.iter().any(|x| x.is_nan())),
        Err(error) => check_error(text, &error),
    }
    let Ok(mut program) = Program::new(&expr, scope).inspect_err(|error| check_error(text, error)) else {
        return false;
    };
    let run = |program: &mut Program, sample: Sample| {
        program.values(sample, &[0.25], &mut generator(0)).map(<[f64]>::to_vec)
    };
    let (mut fresh, first) = (program.clone(), run(&mut program, samples.get(0)));
    assert!(!first.iter().flatten().any(|x| x.is_nan()));
    assert_eq!(run(&mut program, samples.get(1)), run(&mut fresh, samples.get(1)));
    let mut column = [0.0; 6];
    if program.draw(6, samples.get(0), &[0.25], &mut generator(0), &mut column).is_ok() {
        assert!(!column.iter().any(|x| x.is_nan()));
    }
    if let Ok(mut statistic) = Statistic::new(&[expr], scope) {
        let (mut out, mut status) = ([0.0; 2], [Ok(()); 2]);
        statistic.estimate_batch(samples, &mut out, &mut status);
        // A discarded failure can leave a value of another length than was foreseen.
        let single = first.clone().and_then(|numbers| match numbers[..] {
            [number] => Ok(number),
            _ => Err(Failure::UnequalLengths),
        });
        assert_eq!(status[0].map(|()| out[0]), single);
    }
    first.is_ok()
}

/// The share of `texts` that had a value.
fn check_all(texts: impl Iterator<Item = String>) -> f64 {
    let scope = scope_of(&["x", "y", "g", "e"]).variable("v").constant("n", 6.0).constant("θ", 0.3);
    let mut samples = Samples::default();
    samples.reshape([6, 6, 6, 0], 2);
    samples.column_mut(0).copy_from_slice(&[0.3, -1.2, 2.5, 0.0, 4.0, 0.7, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0]);
    samples.column_mut(1).copy_from_slice(&[0.1, 0.9, 0.5, 0.3, 0.6, 0.2, 1e-9, 3.0, 1e9, 2.0, 2.0, 0.5]);
    samples.column_mut(2).copy_from_slice(&[1.0, 2.0].repeat(6));
    let (mut total, mut valued, mut broken) = (0, 0, Vec::new());
    for text in texts {
        total += 1;
        match catch_unwind(AssertUnwindSafe(|| check(&text, &scope, &samples))) {
            Ok(has_value) => valued += u32::from(has_value),
            Err(_) => broken.push(text),
        }
    }
    broken.sort_by_key(String::len);
    assert!(
        broken.is_empty(),
        "{} broke, the shortest being {:#?}",
        broken.len(),
        &broken[..broken.len().min(20)]
    );
    f64::from(valued) / f64::from(total)
}

fn fuzz(stream: u64, cases: usize) {
    let mut writer = Writer(generator(stream));
    let share = check_all((0..cases).map(|case| writer.formula(1 + case % 3)));
    assert!(share > 0.3, "only {share} of the formulas reach a value");
    check_all((0..cases).map(|_| writer.damaged()));
}

#[test]
fn any_text_prints_back_and_gives_a_number_or_a_reason() {
    fuzz(0, 10_000);
}

#[test]
#[ignore = "takes a minute"]
fn a_long_run_of_the_fuzzer() {
    fuzz(1, 500_000);
}

#[test]
fn what_the_fuzzer_found_stays_fixed() {
    check_all(FOUND.iter().map(|&text| text.to_owned()));
}
