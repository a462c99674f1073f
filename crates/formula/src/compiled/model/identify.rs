//! Which parameters the data cannot tell apart.
//!
//! A parameter is not identified if its score, as a vector over the rows, is a combination of the others' scores
//! at every point tried. One point would not do: a mixture of equal components is singular only there.

use inference::{Maximizer, Model, Role};
use numerics::vector::dot;

use super::likelihood::Likelihood;

/// A score is dependent if less than this share of its length lies outside the span of the others.
const DEPENDENT: f64 = 1e-11;

/// The indices of the unidentified parameters of a loaded model, judged near `theta` if that is possible.
pub(super) fn unidentified(model: &mut Likelihood, theta: &[f64]) -> Vec<usize> {
    let k = model.parameters().len();
    if k == 0 || model.observations() == 0 {
        return Vec::new();
    }

    // The ends of the support and the breaks carry information that the scores do not show.
    let has_scores = |&i: &usize| !model.shared.moves_support[i] && model.role(i) != Role::Break;
    let judged: Vec<usize> = (0..k).filter(has_scores).collect();

    let mut points = if theta.len() == k { theta.to_vec() } else { Vec::new() };
    model.starts(&mut points);
    let suspects = dependent_at_all(model, points, &judged, judged.clone());
    if suspects.as_ref().is_some_and(Vec::is_empty) || model.log_likelihood(theta).is_finite() {
        return suspects.unwrap_or_default();
    }

    // Every start may be in the wrong units, where scores vanish.
    let mut maximum = vec![0.0; k];
    let found = Maximizer::new().maximize(model, None, &mut maximum).ok();
    let left = found
        .and_then(|_| dependent_at_all(model, maximum, &judged, suspects.clone().unwrap_or(judged.clone())));
    left.or(suspects).unwrap_or_default()
}

/// The `suspects` whose scores depend on those of the other `judged` parameters at all of the `points`, and beside them.
/// `None` if no point is possible.
fn dependent_at_all(
    model: &mut Likelihood,
    mut points: Vec<f64>,
    judged: &[usize],
    mut suspects: Vec<usize>,
) -> Option<Vec<usize>> {
    let k = model.parameters().len();

    // Points at which a parameter is 0, or two are equal, are the ones likeliest to be special.
    let nudge = |(i, &x): (usize, &f64)| {
        let change = if model.role(i % k) == Role::Break { 0.0 } else { 0.1 / (2 + i % k) as f64 };
        if x == 0.0 { change } else { x * (1.0 - change) }
    };
    points.extend(points.iter().enumerate().map(nudge).collect::<Vec<_>>());

    let mut scores = vec![0.0; model.observations() * k];
    let mut is_possible = false;
    for point in points.chunks(k) {
        if is_possible && suspects.is_empty() {
            break;
        }
        model.scores(point, &mut scores);
        if model.log_likelihood(point).is_finite() && scores.iter().all(|score| score.is_finite()) {
            let score = |i: usize| scores[i..].iter().step_by(k).copied().collect::<Vec<f64>>();
            suspects.retain(|&i| {
                let mut basis = Vec::new();
                judged.iter().filter(|&&j| j != i).for_each(|&j| _ = extend(&mut basis, score(j)));
                !extend(&mut basis, score(i))
            });
            is_possible = true;
        }
    }
    is_possible.then_some(suspects)
}

/// Adds to an orthonormal basis the part of `vector` that is new, and says whether there was any.
fn extend(basis: &mut Vec<Vec<f64>>, mut vector: Vec<f64>) -> bool {
    let largest = vector.iter().fold(f64::MIN_POSITIVE, |largest, x| largest.max(x.abs()));
    vector.iter_mut().for_each(|x| *x /= largest);
    let length = dot(&vector, &vector).sqrt();
    // The second sweep removes what rounding left of the first.
    for axis in basis.iter().chain(basis.iter()) {
        let along = dot(axis, &vector);
        vector.iter_mut().zip(axis).for_each(|(x, axis)| *x -= along * axis);
    }
    let rest = dot(&vector, &vector).sqrt();
    let is_new = rest > DEPENDENT * length;
    basis.extend(is_new.then(|| vector.iter().map(|x| x / rest).collect()));
    is_new
}
