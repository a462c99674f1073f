//! A family's log density and log survival function, for the code that differentiates them.

use numerics::Real;
use variates::Family;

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
    fn of<T: Real>(&self, family: Family, x: T, parameters: &[T; 3]) -> T {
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
        self.of(self.unknowns.family, x, &self.unknowns.known.map(fill))
    }
}

/// Only the Fréchet family can have three unknowns, and the others need not pay for a third derivative.
impl LogDensity<1, 3> for Term {
    fn ln_density<T: Real>(&self, [x]: [T; 1], theta: [T; 3]) -> T {
        self.of(Family::Frechet, x, &theta)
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
/// families whose survival function is not elementary, all of which have at most two unknowns, with bounds.
pub(super) fn add_differences(
    unknowns: &Unknowns,
    values: &[f64],
    theta: &[f64],
    gradient: &mut [f64],
    hessian: Option<&mut [f64]>,
) -> f64 {
    let (k, arguments) = (theta.len().min(2), unknowns.family.parameters());
    // A distribution narrows as the root of its shape or its count.
    let narrowing = match unknowns.family {
        Family::StudentT => 1.0,
        Family::Beta | Family::F => unknowns.full(theta)[..2].iter().fold(f64::INFINITY, |a, &b| a.min(b)),
        _ => unknowns.full(theta)[0],
    };
    let mut steps = [0.0; 2];
    for ((step, index), &x) in steps.iter_mut().zip(unknowns.free()).zip(theta) {
        let range = Range::closed(arguments[index].lower, arguments[index].upper);
        *step = 4e-3 * range.slope_and_bend(x).0 / narrowing.max(1.0).sqrt();
    }
    let centre = ln_survival(unknowns, values, theta);
    let along = |direction: [f64; 2]| {
        let [near_up, near_down, far_up, far_down] = [1.0, -1.0, 2.0, -2.0].map(|multiple| {
            let mut point = [0.0; 2];
            (0..k).for_each(|i| point[i] = theta[i] + multiple * direction[i] * steps[i]);
            ln_survival(unknowns, values, &point[..k]) - centre
        });
        (
            (8.0 * (near_up - near_down) - (far_up - far_down)) / 12.0,
            (16.0 * (near_up + near_down) - (far_up + far_down)) / 12.0,
        )
    };
    let mut bends = [0.0; 2];
    for i in 0..k {
        let slope;
        (slope, bends[i]) = along([f64::from(i == 0), f64::from(i == 1)]);
        gradient[i] += slope / steps[i];
    }
    if let Some(hessian) = hessian {
        let twist = if k == 2 { (along([1.0, 1.0]).1 - bends[0] - bends[1]) / 2.0 } else { 0.0 };
        for (i, j) in (0..k).flat_map(|i| (0..k).map(move |j| (i, j))) {
            hessian[i * k + j] += if i == j { bends[i] } else { twist } / steps[i] / steps[j];
        }
    }
    centre
}
