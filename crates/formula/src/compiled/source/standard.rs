//! The families whose tails are incomplete gamma or beta functions.
//!
//! Only the shapes and the point reach the standard function, so rates and scales are differentiated in the graph.
//! The point is a logarithm, as [`numerics::special::LogTail`] takes it, and so is right where it would underflow.

use std::f64::consts::{LN_2, PI};

use numerics::math::ln;
use variates::Family;

use super::{IMPOSSIBLE, Orders, Part, Query, Side, Source};
use crate::compiled::graph::{Binary, Derivatives, Graph, ONE, Op, Term, Unary};

/// Student's t has a series where t²(ν + 1)/ν is below this. The first term left out is 10⁻¹⁸ of the sum.
const NEAR_CENTRE: f64 = 1e-4;

/// A tail of the gamma distribution with scale 1, which has one shape, or of the beta, which has two.
#[derive(Clone)]
pub(in crate::compiled) struct Standard<'g> {
    graph: &'g Graph,
    side: Side,
    /// ln x for the gamma, and ln(x / (1 − x)) for the beta.
    point: Term<'g>,
    shapes: Vec<Term<'g>>,
}

/// The logarithm of a family's tail at an `x` inside its support, if that is an incomplete function.
pub(super) fn ln_tail<'g>(
    graph: &'g Graph,
    family: Family,
    side: Side,
    x: Term<'g>,
    own: &[Term<'g>],
) -> Option<Term<'g>> {
    let tail = |side, point, shapes: &[Term<'g>]| {
        Standard { graph, side, point, shapes: shapes.to_vec() }.ask(Part::LnTail, Orders::NONE)
    };
    let log_odds = |p: Term<'g>| p.ln() - (ONE - p).ln();
    let next = || x.unary(Unary::Floor) + 1.0;

    Some(match (family, own) {
        (Family::Gamma, &[shape, rate]) => tail(side, x.ln() + rate.ln(), &[shape]),
        (Family::GammaScale, &[shape, scale]) => tail(side, x.ln() - scale.ln(), &[shape]),
        (Family::ChiSquared, &[df]) => tail(side, x.ln() - LN_2, &[df * 0.5]),
        (Family::InverseGamma, &[shape, scale]) => tail(side.other(), scale.ln() - x.ln(), &[shape]),
        (Family::Poisson, &[mean]) => tail(side.other(), mean.ln(), &[next()]),
        (Family::Beta, _) => tail(side, log_odds(x), own),
        (Family::F, &[m, n]) => tail(side, x.ln() + (m.ln() - n.ln()), &[m * 0.5, n * 0.5]),
        (Family::Binomial, &[size, prob]) => {
            tail(side.other(), log_odds(prob), &[next(), size - x.unary(Unary::Floor)])
        }
        (Family::NegativeBinomial, &[size, prob]) => tail(side, log_odds(prob), &[size, next()]),
        (Family::StudentT, &[df]) => {
            let ln_both = tail(Side::Lower, df.ln() - x.abs().ln() * 2.0, &[df * 0.5, 0.5.into()]);
            student(x * side.direction(), df, ln_both - LN_2)
        }
        _ => return None,
    })
}

/// ln P(T ≤ t), given ln P(T > |t|).
fn student<'g>(t: Term<'g>, df: Term<'g>, ln_beyond: Term<'g>) -> Term<'g> {
    let outer = t.less(0.0.into()).select(ln_beyond, ln_beyond.ln_one_minus_exp());

    // The point of the beta function is infinite at t = 0, so there the density's series is integrated.
    let factor = |k: f64| t * t * ((df + k) / df);
    let series =
        ONE - factor(1.0) * (Term::from(1.0 / 6.0) - factor(3.0) * (ONE / 40.0 - factor(5.0) / 336.0));
    let ln_gamma = |shape: Term<'g>| (shape * 0.5).unary(Unary::LnGamma);
    let ln_height = ln_gamma(df + 1.0) - ln_gamma(df) - (df.ln() + ln(PI)) * 0.5;
    // Where those logarithms would cancel, their difference has a series of its own (DLMF 5.11.13).
    let asymptotic = (df.pow((-3.0).into()) / 24.0 - df.recip() * 0.25) - 0.5 * ln(2.0 * PI);
    let height = df.less(1e3.into()).select(ln_height, asymptotic).exp();
    let inner = (height * t * series * 2.0).ln_1p() - LN_2;

    factor(1.0).less(NEAR_CENTRE.into()).select(inner, outer)
}

/// Tests that `x` is above the lower end of a family's support and below the upper, which hold even where x or
/// 1 − x underflows. They mend the plain `tests` for the families whose point is then still known.
pub(super) fn inside<'g>(family: Family, x: Term<'g>, tests: [Term<'g>; 2]) -> [Term<'g>; 2] {
    let or_known = |test: Term<'g>, distance: Term<'g>| match test.is(1.0) {
        true => test,
        false => test.binary(Binary::Max, IMPOSSIBLE.less(distance.ln())),
    };
    match family {
        Family::Beta => [or_known(tests[0], x), or_known(tests[1], ONE - x)],
        Family::Gamma | Family::GammaScale | Family::ChiSquared | Family::InverseGamma | Family::F => {
            [or_known(tests[0], x), tests[1]]
        }
        _ => tests,
    }
}

impl<'g> Standard<'g> {
    /// The tail of a call of [`Query::Standard`].
    pub fn new(graph: &'g Graph, side: Side, operands: &[Term<'g>]) -> Self {
        Standard { graph, side, point: operands[0], shapes: operands[1..].to_vec() }
    }

    /// The tail whose logarithm `term` is, if it is one.
    pub fn of_ln_tail(term: Term<'g>) -> Option<Self> {
        match (term, term.op()) {
            (
                Term::Node(graph, _),
                Op::Call(_, Query::Standard(side, Part::LnTail, Orders::NONE), operands),
            ) => Some(Standard::new(graph, side, &operands)),
            _ => None,
        }
    }

    /// The logarithm of the opposite tail.
    pub fn ln_other_tail(&self) -> Term<'g> {
        Standard { side: self.side.other(), ..self.clone() }.ask(Part::LnTail, Orders::NONE)
    }

    fn ask(&self, part: Part, orders: Orders) -> Term<'g> {
        let family = if self.shapes.len() == 1 { Family::Gamma } else { Family::Beta };
        let operands = [&[self.point], &self.shapes[..]].concat();
        self.graph.call(&Source::Family(family), Query::Standard(self.side, part, orders), operands)
    }

    /// The derivative of a call by a shape, or else by the point.
    pub fn partial(&self, part: Part, orders: Orders, shape: Option<usize>) -> Term<'g> {
        if let Some(shape) = shape {
            return self.ask(part, orders.and(shape));
        }

        // The derivative by the point is taken first, and those by the shapes after it.
        let shapes = self.shapes.iter().map(|&shape| self.graph.variable(shape)).collect();
        let apart = Standard { shapes, ..self.clone() };
        let of_tail = apart.ask(Part::LnHazard, Orders::NONE).exp() * self.side.direction();
        let slope = match part {
            Part::LnTail => of_tail,
            Part::LnHazard => apart.slope_of_ln_kernel() - of_tail,
        };
        Derivatives::by(&apart.shapes).of(slope, &orders.indices())
    }

    /// The derivative of `probability`, which is this tail, given `slope`, the derivatives of the operands.
    ///
    /// By the point it is elementary. So a family whose distribution function holds this tail has a density
    /// that needs no call.
    pub fn slope_of_probability(
        &self,
        probability: Term<'g>,
        slope: impl Fn(Term<'g>) -> Term<'g>,
    ) -> Term<'g> {
        let shapes = self.shapes.iter().enumerate();
        let by_shapes = shapes.map(|(j, &shape)| self.ask(Part::LnTail, Orders::NONE.and(j)) * slope(shape));
        probability * by_shapes.sum::<Term>()
            + self.ln_kernel().exp() * (slope(self.point) * self.side.direction())
    }

    /// The log density of the point.
    fn ln_kernel(&self) -> Term<'g> {
        let ln_gamma = |shape: Term<'g>| shape.unary(Unary::LnGamma);
        match self.shapes[..] {
            [a, b] => {
                let powers = a * (-self.point).unary(Unary::Softplus) + b * self.point.unary(Unary::Softplus);
                (ln_gamma(a + b) - ln_gamma(a) - ln_gamma(b)) - powers
            }
            _ => self.shapes[0] * self.point - self.point.exp() - ln_gamma(self.shapes[0]),
        }
    }

    fn slope_of_ln_kernel(&self) -> Term<'g> {
        match self.shapes[..] {
            [a, b] => a * (-self.point).unary(Unary::Logistic) - b * self.point.unary(Unary::Logistic),
            _ => self.shapes[0] - self.point.exp(),
        }
    }
}
