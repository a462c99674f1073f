//! What to tell a reader of the peaks and ridges that the search for an estimate met.

use inference::{Findings, Parameter};

use crate::output::list;

/// So many lower peaks are written out.
const SHOWN: usize = 3;

/// `value` to so many significant digits.
fn rounded(value: f64, digits: usize) -> String {
    let scientific = format!("{value:.0$e}", digits - 1);
    let plain = scientific.parse::<f64>().ok().filter(|x| *x == 0.0 || (1e-4..1e9).contains(&x.abs()));
    plain.map_or(scientific, |x| x.to_string())
}

pub(super) fn warnings(subject: &str, findings: &Findings) -> Vec<String> {
    let edge = findings.higher_towards_edge.map(|value| {
        format!(
            "{subject}: the estimate is the highest peak, but the log-likelihood is higher still towards an edge of the \
             parameters' range, where it reaches {} or more. A limit of the family may fit these data better.",
            rounded(value, 6)
        )
    });
    let exact = findings.is_exact.then(|| {
        format!(
            "{subject}: the fit is exact, or nearly so. Its error scale, standard errors and log-likelihood reflect \
             rounding, not noise."
        )
    });
    edge.into_iter().chain(exact).collect()
}

pub(super) fn note(subject: &str, findings: &Findings, parameters: &[Parameter]) -> Option<String> {
    let describe = |peak: &inference::Peak| {
        let values =
            parameters.iter().zip(&peak.theta).map(|(p, &x)| format!("{} = {}", p.name, rounded(x, 4)));
        format!("{} at {}", rounded(peak.log_likelihood, 6), values.collect::<Vec<_>>().join(", "))
    };
    let peaks = findings.lower_peaks.iter().map(|peak| format!("({})", describe(peak)));
    let other = if findings.lower_peaks.len() == 1 { "another peak" } else { "other peaks" };

    (!findings.lower_peaks.is_empty()).then(|| {
        format!(
            "{subject}: the estimate is higher than {other} of the log-likelihood {}.",
            list(peaks, SHOWN)
        )
    })
}
