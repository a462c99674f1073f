//! Every function of every law against the mpmath grid. With `--nocapture` it prints the worst errors.

use std::{collections::BTreeMap, f64::consts::LN_10};

use numerics::math::{exp, ln, ln_1p};
use variates::{Family, Univariate};

use super::{law, member, number};

const GRID: &str = include_str!("../../reference/laws.txt");

/// The error that an ill-conditioned problem may have: what this relative change of the input would cause.
const INPUT_ERROR: f64 = 4.0 * f64::EPSILON;

/// A law of the grid and its points.
struct Case {
    is_extreme: bool,
    text: &'static str,
    moments: Vec<Option<f64>>,
    points: Vec<Point>,
}

struct Point {
    x: f64,
    density: Exact,
    is_upper: bool,
    tail: Exact,
    /// |d ln density / d ln x|.
    steepness: f64,
}

/// A positive number that may be beyond a double.
struct Exact {
    value: f64,
    ln: f64,
}

impl Exact {
    fn parse(text: &str) -> Self {
        let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
        let value = number(text);
        Self {
            value,
            ln: if value.is_normal() { ln(value) } else { ln(number(mantissa)) + number(exponent) * LN_10 },
        }
    }
}

fn cases() -> Vec<Case> {
    let mut cases: Vec<Case> = Vec::new();
    for line in GRID.lines().filter(|line| !line.is_empty()) {
        if let [set, text, moments] = line.split(": ").collect::<Vec<_>>()[..] {
            let moments = moments.split(' ').map(|word| word.parse().ok()).collect();
            cases.push(Case { is_extreme: set == "extreme", text, moments, points: Vec::new() });
        } else {
            let words: Vec<_> = line.split(' ').collect();
            let (density, tail) = (Exact::parse(words[1]), Exact::parse(words[3]));
            let point = Point {
                x: number(words[0]),
                density,
                is_upper: words[2] == ">",
                tail,
                steepness: number(words[4]),
            };
            cases.last_mut().unwrap().points.push(point);
        }
    }
    cases
}

/// The errors of one family on one set of parameters.
#[derive(Default)]
struct Record {
    tolerance: f64,
    /// The worst relative error where the input's rounding causes less than the tolerance.
    worst: BTreeMap<&'static str, f64>,
    failures: Vec<String>,
}

impl Record {
    fn note(&mut self, what: &'static str, place: &str, error: f64, condition: f64) {
        let allowance = INPUT_ERROR * condition;
        if error.is_nan() || error > self.tolerance + allowance {
            self.failures.push(format!("{place}: {what} is off by {error:.1e}, condition {condition:.1e}"));
        } else if allowance <= self.tolerance {
            let worst = self.worst.entry(what).or_default();
            *worst = worst.max(error);
        }
    }

    fn value(&mut self, what: &'static str, place: &str, found: f64, expected: f64, condition: f64) {
        let error = if found == expected {
            0.0
        } else {
            (found - expected).abs() / expected.abs().max(f64::MIN_POSITIVE)
        };
        self.note(what, place, error, condition);
    }

    fn logarithm(&mut self, place: &str, found: f64, expected: f64, condition: f64) {
        let size = expected.abs().max(1.0);
        self.note(
            "logarithm",
            place,
            if found == expected { 0.0 } else { (found - expected).abs() / size },
            condition / size,
        );
    }

    fn point(&mut self, law: &dyn Univariate, place: &str, point: &Point) {
        let Point { x, ref density, is_upper, ref tail, steepness } = *point;
        self.value("density", place, law.pdf(x), density.value, steepness);
        self.logarithm(place, law.ln_pdf(x), density.ln, steepness);

        let condition = if law.is_discrete() { 0.0 } else { exp(ln(x.abs()) + density.ln - tail.ln) };
        let mut tails = [(law.cdf(x), law.ln_cdf(x)), (law.survival(x), law.ln_survival(x))];
        tails.rotate_left(is_upper.into());
        self.value("tails", place, tails[0].0, tail.value, condition);
        self.value("tails", place, tails[1].0, 1.0 - tail.value, condition * tail.value);
        self.logarithm(place, tails[0].1, tail.ln, condition);
        self.value("logarithm", place, tails[1].1, ln_1p(-tail.value), condition);

        if !tail.value.is_normal() {
            return;
        }
        let invert = |p: f64, upper: bool| if upper { law.upper_quantile(p) } else { law.quantile(p) };
        if law.is_discrete() {
            // Just short of the step the quantile is x, and just past it the next value.
            let nudge = if is_upper { -self.tolerance } else { self.tolerance };
            let is_clear = density.value > 4.0 * self.tolerance * tail.value;
            let found = [1.0 - nudge, 1.0 + nudge].map(|factor| invert(tail.value * factor, is_upper));
            if is_clear && found != [x, x + 1.0] {
                self.failures.push(format!("{place}: the quantiles at the step are {found:?}"));
            }
        } else {
            self.value("quantile", place, invert(tail.value, is_upper), x, 1.0 / condition);
            if tail.value > 0.01 {
                self.value(
                    "quantile",
                    place,
                    invert(1.0 - tail.value, !is_upper),
                    x,
                    1.0 / condition / tail.value,
                );
            }
        }
    }
}

#[test]
fn functions_and_moments_match_mpmath() {
    let mut records: BTreeMap<&str, [Record; 2]> = BTreeMap::new();
    for case in cases() {
        let new = || [1e-12, 1e-9].map(|tolerance| Record { tolerance, ..Record::default() });
        let name = case.text.split(' ').next().unwrap();
        let record = &mut records.entry(name).or_insert_with(new)[usize::from(case.is_extreme)];
        let law = law(case.text);
        for point in &case.points {
            record.point(&*law, &format!("{} at {:e}", case.text, point.x), point);
        }
        for (found, expected) in [law.mean(), law.variance()].into_iter().zip(case.moments) {
            assert_eq!(found.is_some(), expected.is_some(), "a moment of {}", case.text);
            if let Some((found, expected)) = found.zip(expected) {
                record.value("moments", case.text, found, expected, 0.0);
            }
        }
    }
    assert_eq!(records.len(), Family::ALL.len() + 2);
    for (name, sets) in &records {
        let cell = |what: &str| {
            let worst =
                |set: &Record| set.worst.get(what).map_or("exact".to_owned(), |error| format!("{error:.0e}"));
            format!("{} / {}", worst(&sets[0]), worst(&sets[1])).replace("0e0", "0")
        };
        println!(
            "| {name} | {} |",
            ["density", "tails", "quantile", "logarithm", "moments"].map(cell).join(" | ")
        );
    }
    let failures: Vec<_> = records.into_values().flatten().flat_map(|record| record.failures).collect();
    assert!(failures.is_empty(), "{} failures:\n{}", failures.len(), failures.join("\n"));
}

#[test]
fn differentiable_formulas_match_mpmath() {
    let mut survivals = 0;
    for case in cases().iter().filter(|case| !case.is_extreme) {
        let Some((family, parameters)) = member(case.text) else { continue };
        for point in case.points.iter().filter(|point| point.tail.value > 1e-30 && point.steepness < 1e4) {
            let check = |found: f64, expected: f64| {
                assert!(
                    (found - expected).abs() < 1e-10,
                    "{} at {}: {found} is not {expected}",
                    case.text,
                    point.x
                );
            };
            check(family.ln_density(point.x, &parameters), point.density.ln);

            // Within rounding of an upper end, the tail depends on the last bit of x / scale.
            let is_at_end = point.x.next_up() >= family.support(&parameters).1 && !family.is_discrete();
            if let Some(found) = family.ln_survival(point.x, &parameters).filter(|_| !is_at_end) {
                check(found, if point.is_upper { point.tail.ln } else { ln_1p(-point.tail.value) });
                survivals += 1;
            }
        }
    }
    assert!(survivals > 300);
}
