//! A family's log density and log survival function, for the code that differentiates them.

use numerics::Real;
use variates::Role;

use super::unknowns::Unknowns;
use crate::{LogDensity, range::Range};

/// The term of an exact value or, if `censored`, of a right-censored one, as a function of the unknowns.
#[derive(Clone, Copy, Debug)]
pub(super) struct Term {
    pub unknowns: Unknowns,
    pub censored: bool,
}

impl Term {
    #[inline(always)]
    fn of<T: Real>(&self, x: T, parameters: &[T; 3]) -> T {
        let family = self.unknowns.family;
        match self.censored {
            true => family.ln_survival(x, parameters).unwrap_or_else(|| T::from(f64::NAN)),
            false => family.ln_density(x, parameters),
        }
    }

    /// Whether there is a formula to differentiate.
    pub fn is_elementary(&self) -> bool {
        !self.censored || self.unknowns.family.ln_survival(0.5, &[1.0; 3]).is_some()
    }
}

impl LogDensity<1, 2> for Term {
    fn ln_density<T: Real>(&self, [x]: [T; 1], theta: [T; 2]) -> T {
        let mut theta = theta.into_iter();
        let fill = |known: Option<f64>| {
            known.map(T::from).or_else(|| theta.next()).unwrap_or_else(|| T::from(f64::NAN))
        };
        self.of(x, &self.unknowns.known.map(fill))
    }
}

/// Few models have three unknowns, and the others need not pay for a third derivative.
impl LogDensity<1, 3> for Term {
    fn ln_density<T: Real>(&self, [x]: [T; 1], theta: [T; 3]) -> T {
        self.of(x, &theta)
    }
}

/// Evaluates `$body` with `$terms` as the [`Terms`](crate::derive::Terms) of `$term` over `$values`.
macro_rules! with_terms {
    ($term:expr, $values:expr, $theta:expr, |$terms:ident| $body:expr) => {{
        let (density, columns, theta) = (&$term, [&$values[..]], &$theta[..]);
        if theta.len() > 2 {
            let $terms = crate::derive::Terms::<_, 1, 3> { density, columns, theta };
            $body
        } else {
            let $terms = crate::derive::Terms::<_, 1, 2> { density, columns, theta };
            $body
        }
    }};
}
pub(super) use with_terms;

/// The log probability of exceeding all of `values`, from the distribution itself.
pub(super) fn ln_survival(unknowns: &Unknowns, values: &[f64], theta: &[f64]) -> f64 {
    let law = unknowns.family.law(unknowns.own(&unknowns.full(theta)));
    law.map_or(f64::NAN, |law| values.iter().map(|&x| law.ln_survival(x)).sum())
}

/// Adds the derivatives of [`ln_survival`] by differences of fourth order, and returns its value. It serves the
/// families whose survival function is not elementary.
pub(super) fn add_differences(
    unknowns: &Unknowns,
    values: &[f64],
    theta: &[f64],
    gradient: &mut [f64],
    hessian: Option<&mut [f64]>,
) -> f64 {
    let k = theta.len().min(3);
    let steps = steps(unknowns, theta);
    let centre = ln_survival(unknowns, values, theta);

    // The slope and the curvature as parameters i and j, which may be the same, take their steps together.
    let along = |i: usize, j: usize| {
        let [near_up, near_down, far_up, far_down] = [1.0, -1.0, 2.0, -2.0].map(|multiple| {
            let mut point = [0.0; 3];
            (0..k).for_each(|m| point[m] = theta[m] + multiple * f64::from(m == i || m == j) * steps[m]);
            ln_survival(unknowns, values, &point[..k]) - centre
        });
        (
            (8.0 * (near_up - near_down) - (far_up - far_down)) / 12.0,
            (16.0 * (near_up + near_down) - (far_up + far_down)) / 12.0,
        )
    };

    let mut bends = [0.0; 3];
    for i in 0..k {
        let slope;
        (slope, bends[i]) = along(i, i);
        gradient[i] += slope / steps[i];
    }

    let Some(hessian) = hessian else { return centre };
    for i in 0..k {
        hessian[i * k + i] += bends[i] / steps[i] / steps[i];
        for j in 0..i {
            let twist = (along(j, i).1 - bends[j] - bends[i]) / 2.0;
            hessian[i * k + j] += twist / steps[i] / steps[j];
            hessian[j * k + i] += twist / steps[j] / steps[i];
        }
    }
    centre
}

/// For each unknown, a small share of the change that would move the distribution by its own width.
fn steps(unknowns: &Unknowns, theta: &[f64]) -> [f64; 3] {
    let full = unknowns.full(theta);
    let narrowing = unknowns.family.concentration(full).max(1.0).sqrt();
    let spread = unknowns.family.parameters().iter().position(|argument| argument.role == Role::Spread);

    let mut steps = [0.0; 3];
    for ((step, argument), &x) in steps.iter_mut().zip(unknowns.arguments()).zip(theta) {
        let unit = match (argument.role, spread) {
            (Role::Location, Some(spread)) => full[spread],
            (Role::SignedShape(_), _) => x.abs().max(1.0),
            _ => Range::closed(argument.lower, argument.upper).slope_and_bend(x).0,
        };
        *step = 4e-3 * unit / narrowing;
    }
    steps
}
