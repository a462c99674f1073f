//! The incomplete functions' logarithms and derivatives, against mpmath. `--nocapture` prints the worst errors.

use numerics::{
    math::{exp, ln},
    simd::{Level, with_level},
    special::{LogTail, incomplete_beta, incomplete_gamma},
};

const POWERS: [[usize; 2]; 10] =
    [[0, 0], [1, 0], [0, 1], [2, 0], [1, 1], [0, 2], [3, 0], [2, 1], [1, 2], [0, 3]];

type Row = (f64, [f64; 2]);

/// For each row, ln P with its derivatives, then the log hazard with its.
fn evaluate(function: LogTail, rows: &[Row]) -> Vec<[[f64; 10]; 2]> {
    let mut results = vec![[[f64::NAN; 10]; 2]; rows.len()];
    function.evaluate(rows.iter().copied(), |row, found| {
        results[row] = [POWERS.map(|by| found.ln_tail(by)), POWERS.map(|by| found.ln_hazard(by))];
    });
    results
}

#[test]
fn log_tails_and_their_derivatives_match_mpmath() {
    let mut worst = [0.0f64; 4];
    let mut faults = Vec::new();
    for line in include_str!("../reference/log_tails.txt").lines() {
        let (side, rest) = line.split_once(' ').unwrap();
        let numbers: Vec<f64> = rest.split(' ').map(|word| word.parse().unwrap()).collect();
        let [point, a, b] = numbers[..3] else { panic!("{line}") };
        let function = if b > 0.0 { LogTail::beta() } else { LogTail::gamma() };
        let function = if side == "upper" { function.upper() } else { function };

        let mut expected = numbers[3..].iter();
        for (part, found) in evaluate(function.order(3), &[(point, [a, b])])[0].into_iter().enumerate() {
            for ([i, j], found) in POWERS.into_iter().zip(found).filter(|(by, _)| b > 0.0 || by[1] == 0) {
                let expected = expected.next().unwrap();
                // A derivative may pass through 0, so it is also allowed a share of what a relative change in the
                // shapes would do. The value of ln P is held to its own size, however near 0.
                let unit: f64 = [a; 3][..i].iter().chain(&[b; 3][..j]).map(|shape| 1.0 / shape).product();
                let floor = if (part, i + j) == (0, 0) { 1e-300 } else { unit };
                let error = (found - expected).abs() / (expected.abs() + floor);

                // Rounding the point moves it by a share of the spread that grows as the root of the shapes.
                let conditioning = 1.0 + if b > 0.0 { a.min(b) } else { a }.sqrt();
                let error = error / conditioning;
                worst[i + j] = worst[i + j].max(error);
                if error.is_nan() || error > [2e-13, 1e-12, 1e-11, 1e-10][i + j] {
                    faults.push(format!(
                        "{side} {point} {a} {b}, {part} by {i} {j}: {found:e}, not {expected:e}"
                    ));
                }
            }
        }
    }
    println!("by order: {worst:?}");
    assert!(faults.is_empty(), "{faults:#?}");
}

/// Shapes from 10⁻⁸ to 10⁸, each with points around its mode and far from it.
fn grid(is_beta: bool) -> Vec<Row> {
    let shapes = [1e-8, 1e-3, 0.2, 1.0, 2.1, 3.3, 4.0, 4.5, 6.0, 11.0, 40.0, 1e3, 1e8];
    let mut rows = Vec::new();
    for a in shapes {
        for &b in if is_beta { &shapes[..] } else { &[1.0] } {
            let mode = ln(a + 1.0) - if is_beta { ln(b + 1.0) } else { 0.0 };
            let spread = (1.0 / (a + 1.0) + if is_beta { 1.0 / (b + 1.0) } else { 0.0 }).sqrt();
            rows.extend((-40..=40).map(|z| (mode + 0.13 * f64::from(z) * spread, [a, b])));
            rows.extend((-12..=12).map(|point| (2.5 * f64::from(point), [a, b])));
        }
    }
    rows
}

#[test]
fn log_tails_agree_with_the_continued_fractions_everywhere() {
    let mut faults = Vec::new();
    for (function, is_beta) in [(LogTail::gamma(), false), (LogTail::beta(), true)] {
        let rows = grid(is_beta);
        let results = evaluate(function, &rows).into_iter().zip(evaluate(function.upper(), &rows));
        for (&(point, [a, b]), (lower, upper)) in rows.iter().zip(results) {
            let split = match is_beta {
                true => incomplete_beta(a, b, 1.0 / (1.0 + exp(-point)), 1.0 / (1.0 + exp(point))),
                false => incomplete_gamma(a, exp(point)),
            };
            let tolerance = 2e-13 * (1.0 + if is_beta { a.min(b) } else { a }.sqrt());
            for (found, expected) in [(lower[0][0], split.ln_lower()), (upper[0][0], split.ln_upper())] {
                if found.is_nan() || (found - expected).abs() > tolerance * (1.0 + expected.abs()) {
                    faults.push(format!("{is_beta} {point} {a} {b}: {found:e}, not {expected:e}"));
                }
            }
        }
    }
    assert!(faults.is_empty(), "{} faults: {:#?}", faults.len(), &faults[..faults.len().min(30)]);
}

#[test]
fn a_log_tail_depends_on_neither_its_neighbours_nor_the_order_nor_the_instruction_set() {
    let bits = |result: &[[f64; 10]; 2]| result.map(|jet| jet.map(f64::to_bits));
    for (function, is_beta) in [(LogTail::gamma().upper(), false), (LogTail::beta(), true)] {
        let rows: Vec<Row> = grid(is_beta).into_iter().step_by(37).collect();
        let single: Vec<_> = rows.iter().map(|&row| evaluate(function.order(3), &[row])[0]).collect();
        for level in Level::available() {
            let batch = with_level(level, || evaluate(function.order(3), &rows));
            assert!(batch.iter().map(bits).eq(single.iter().map(bits)), "{level}");
        }
        assert!(evaluate(function, &rows).iter().zip(&single).all(|(a, b)| a[0][0] == b[0][0]));
    }
}

#[test]
fn absurd_arguments_give_a_logarithm_of_a_probability() {
    let shapes = [1e-300, 1e-30, 1.0, 1e30, 1e300];
    let points = [f64::NEG_INFINITY, -1e6, -700.0, -1.0, 0.3, 5.0, 700.0, 1e6, f64::INFINITY];
    for function in [LogTail::gamma(), LogTail::beta()] {
        for (a, b) in shapes.into_iter().flat_map(|a| shapes.map(|b| (a, b))) {
            let rows = points.map(|point| (point, [a, b]));
            let lower: Vec<f64> = evaluate(function, &rows).iter().map(|result| result[0][0]).collect();
            let rises = lower.windows(2).all(|pair| pair[0] <= pair[1] * (1.0 - 1e-12));
            assert!(rises && lower[0] == f64::NEG_INFINITY && lower[8] == 0.0, "{a:e} {b:e}: {lower:?}");
        }
        assert!(
            evaluate(function, &[(f64::NAN, [1.0; 2]), (0.0, [0.0; 2])]).iter().all(|r| r[0][0].is_nan())
        );
    }
}
