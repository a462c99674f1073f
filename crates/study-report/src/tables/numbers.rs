//! How many digits a figure is printed with.

use montecarlo::Figure;
use study_engine::output::{Datum, JobKind, Kind, Layout, Outcome};

use super::Entry;

/// `number` with the layout's decimal mark.
pub(super) fn marked(number: String, layout: &Layout) -> String {
    if layout.decimal_comma { number.replace('.', ",") } else { number }
}

/// `value` to so many significant digits, in scientific notation where it would be mostly zeros.
fn significant(value: f64, digits: usize) -> String {
    let scientific = format!("{value:.*e}", digits - 1);
    match scientific.rsplit_once('e').and_then(|(_, power)| power.parse::<i32>().ok()) {
        _ if value == 0.0 => "0".to_owned(),
        Some(power @ -4..=9) => fixed(value, (digits as i32 - 1 - power).max(0) as usize),
        _ => scientific,
    }
}

/// `value` to six significant digits, without the zeros at its end.
pub(super) fn short(value: f64) -> String {
    Datum::Number(format!("{value:.5e}").parse().unwrap_or(value)).to_string()
}

fn fixed(value: f64, places: usize) -> String {
    let text = if value.abs() < 1e15 { format!("{value:.places$}") } else { format!("{value:.places$e}") };
    if text.contains(|digit| ('1'..='9').contains(&digit)) || value.is_infinite() {
        text
    } else {
        text.replace('-', "")
    }
}

/// A figure with no Monte Carlo error of its own.
fn alone(outcome: &Outcome, row: usize, measure: &str, value: f64) -> String {
    let like = |error: &str| {
        let error =
            outcome.summary.get(row, error).number().filter(|&error| error > 0.0 && value.is_finite());
        error.map_or_else(|| significant(value, 6), |error| Figure::new(value, error).rounded().0)
    };
    match (outcome.kind, measure) {
        (_, "truth") => short(value),
        (JobKind::Optimize, _) => significant(value, 8),
        (JobKind::Integral, "estimate" | "se" | "lower" | "upper") => like("se"),
        (JobKind::Sample, "sd" | "lower" | "upper") => like("mean_mcse"),
        (_, "log_likelihood" | "aic" | "aic_difference" | "bic") => fixed(value, 2),
        (_, "rhat" | "acceptance_rate") => fixed(value, 3),
        (_, "ess_bulk" | "ess_tail") => fixed(value, 0),
        (_, "p_value" | "variance_ratio" | "ks_distance") => significant(value, 3),
        _ => significant(value, 5),
    }
}

/// One cell of the summary, as it is printed.
pub(super) fn entry(outcome: &Outcome, row: usize, measure: &str, layout: &Layout) -> Entry {
    let Some(column) = outcome.summary.column(measure) else { return Entry::Empty };
    let value = match column.get(row) {
        Datum::Empty => return Entry::Empty,
        Datum::Text(text) => return Entry::Text(text),
        Datum::Number(value) => value,
    };
    let error = outcome.summary.get(row, &format!("{measure}_mcse")).number();
    let (value, error) = match (layout.digits(measure), error) {
        _ if column.kind() == Kind::Integer => (fixed(value, 0), None),
        (Some(places), error) => (fixed(value, places), error.map(|error| fixed(error, places))),
        (None, Some(error)) => {
            let (value, error) = Figure::new(value, error).rounded();
            (value, Some(error))
        }
        (None, None) => (alone(outcome, row, measure, value), None),
    };
    let error = error.filter(|_| !layout.hides_errors).map(|error| marked(error, layout));
    Entry::Number { value: marked(value, layout), error }
}
