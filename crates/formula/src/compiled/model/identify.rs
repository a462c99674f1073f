//! Which parameters the data cannot tell apart.
//!
//! A parameter is not identified if its score, as a vector over the rows, is a combination of the others' scores
//! at every point tried. One point would not do: a mixture of equal components is singular only there.

use inference::{Maximizer, Model};
use numerics::vector::dot;

use super::likelihood::Likelihood;

/// A score is dependent if less than this share of its length lies outside the span of the others.
const DEPENDENT: f64 = 1e-9;

/// The indices of the unidentified parameters of a loaded model, judged near `theta` if that is possible.
pub(super) fn unidentified(model: &mut Likelihood, theta: &[f64]) -> Vec<usize> {
    let (k, n) = (model.parameters().len(), model.observations());
    if k == 0 || n == 0 {
        return Vec::new();
    }
    let mut points = theta.to_vec();
    if !model.log_likelihood(theta).is_finite() {
        points.resize(k, 0.0);
        if Maximizer::new().maximize(model, None, &mut points).is_err() {
            points.clear();
        }
    }
    model.starts(&mut points);
    // Points at which a parameter is 0, or two are equal, are the ones likeliest to be special.
    let nudge = |(i, &x): (usize, &f64)| {
        let change = 0.1 / (2 + i % k) as f64;
        if x == 0.0 { change } else { x * (1.0 - change) }
    };
    points.extend(points.iter().enumerate().map(nudge).collect::<Vec<_>>());

    // The ends of the support carry information that the scores do not show.
    let mut suspects: Vec<usize> = (0..k).filter(|&i| !model.shared.moves_support[i]).collect();
    let others = suspects.clone();
    let (mut scores, mut judged) = (vec![0.0; n * k], false);
    for point in points.chunks(k) {
        model.scores(point, &mut scores);
        if model.log_likelihood(point).is_finite() && scores.iter().all(|score| score.is_finite()) {
            let score = |i: usize| scores[i..].iter().step_by(k).copied().collect::<Vec<f64>>();
            suspects.retain(|&i| {
                let mut basis = Vec::new();
                others.iter().filter(|&&j| j != i).for_each(|&j| _ = extend(&mut basis, score(j)));
                !extend(&mut basis, score(i))
            });
            judged = true;
        }
    }
    if judged { suspects } else { Vec::new() }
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
