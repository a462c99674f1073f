//! One climb, by the means that suit the surface.

use optim::{Method, Optimizer};

use super::{
    Maximizer, Surface,
    chart::Chart,
    is_at_wall,
    newton::{Climb, Effort, End, Newton},
    regression::{LeastSquares, Solution},
    rotated::{Rotated, factor_scores},
};
use crate::{Role, matrix, range::Range};

/// Below this [conditioning](super::quadratic::Quadratic::conditioning), rounding may be much of the curvature.
const ILL_CONDITIONED: f64 = 1e-10;

/// Newton's method, after least squares where that applies, and with the simplex method for where it stalls.
#[derive(Clone, Debug)]
pub(crate) struct Climber {
    pub newton: Newton,
    pub chart: Chart,
    pub least_squares: LeastSquares,
    simplex: Optimizer,
    walled: Vec<Range>,
    covariance: Vec<f64>,
}

impl Default for Climber {
    fn default() -> Self {
        Climber {
            newton: Newton::default(),
            chart: Chart::default(),
            least_squares: LeastSquares::default(),
            simplex: Optimizer::new(Method::NelderMead).tolerance(1e-12).budget(2000),
            walled: Vec::new(),
            covariance: Vec::new(),
        }
    }
}

impl Climber {
    /// Climbs from `theta` as far as derivatives lead, and leaves the end there.
    pub fn climb(
        &mut self,
        surface: &mut dyn Surface,
        ranges: &[Range],
        theta: &mut [f64],
        effort: Effort<'_>,
    ) -> Climb {
        self.least_squares.is_exact = false;
        if surface.landscape().least_squares {
            let end = match self.least_squares.solve(surface, ranges, theta) {
                Solution::Maximum => Some(End::Peak),
                Solution::Collinear => Some(End::Plateau),
                Solution::Start => None,
            };
            if let Some(end) = end {
                let value = surface.value(theta);
                return if value.is_finite() {
                    Climb { end, value, promise: 0.0 }
                } else {
                    Climb::IMPOSSIBLE
                };
            }
        }

        let climb = self.newton.climb(surface, ranges, theta, effort);

        // Where the support ends at an observation, an unbounded likelihood seems to level off because the doubles do.
        let is_on_open_bound = ranges.iter().zip(&*theta).any(|(range, &x)| range.is_open_at(x));
        if is_on_open_bound && surface.landscape().walls && is_jagged(surface, ranges, theta, climb.value) {
            return Climb::on_spike(climb.value);
        }
        if !climb.value.is_finite()
            || climb.end == End::Known
            || self.newton.local.conditioning() > ILL_CONDITIONED
        {
            return climb;
        }

        if let Some(mut rotated) = Rotated::new(surface, ranges, theta) {
            let mut z = rotated.origin();
            let again = self.newton.climb(&mut rotated, ranges, &mut z, Effort { known: &[], ..effort });
            if again.value > climb.value - 1e-6 {
                theta.copy_from_slice(&rotated.parameters(&z));
                return again;
            }
        }

        // Along a curve on which the likelihood is constant, rounding alone can pass for the curvature of a peak.
        let is_false =
            climb.end == End::Peak && factor_scores(surface, theta, &self.newton.local.free).1 < 1e-10;
        if is_false { Climb { end: End::Plateau, ..climb } } else { climb }
    }

    /// Climbs and, wherever derivatives stall at a kink or a wall, goes on by the simplex method, until neither gains.
    pub fn persist(&mut self, surface: &mut dyn Surface, ranges: &[Range], theta: &mut [f64]) -> Climb {
        const RESTARTS: usize = 8;
        let mut climb = self.climb(surface, ranges, theta, Effort::TRUSTED);
        let landscape = surface.landscape();
        if !landscape.kinks && !landscape.walls {
            return climb;
        }

        for _ in 0..RESTARTS {
            if climb.end != End::Rough
                || !climb.value.is_finite()
                || is_jagged(surface, ranges, theta, climb.value)
            {
                break;
            }
            self.chart.run(&mut self.simplex, surface, ranges, theta);
            let again = self.newton.climb(surface, ranges, theta, Effort { iterations: 50, ..Effort::FULL });
            let before = std::mem::replace(&mut climb, again);
            if climb.value < before.value + 1e-11 {
                break;
            }
        }

        if climb.end == End::Rough && climb.value.is_finite() && self.hold_at_walls(surface, ranges, theta) {
            // A simplex flattens itself against a wall, and stops short along it.
            climb.value = self.newton.climb(surface, &self.walled, theta, Effort::FULL).value;
        }
        climb
    }

    /// Whether the peak that was just climbed may well have a rival; see [`Maximizer::WEAKLY_DETERMINED`].
    pub fn is_weakly_determined(&mut self, surface: &dyn Surface, ranges: &[Range]) -> bool {
        let k = ranges.len();
        let local = &self.newton.local;
        if k < 3 {
            return false;
        }

        local.covariance(k, &mut self.covariance);
        let is_weak = |i: usize| {
            let conditional = surface.observations() as f64 / local.hessian[i * k + i].abs();
            let squared_unit = if ranges[i].is_bounded() { 1.0 } else { conditional };
            let most = Maximizer::WEAKLY_DETERMINED * Maximizer::WEAKLY_DETERMINED * squared_unit;
            surface.role(i) == Role::General && self.covariance[i * k + i] > most
        };
        local.free.len() < k || (0..k).any(is_weak)
    }

    /// Sets `walled` to `ranges` with the parameters that press on a wall held, and says whether there are any.
    fn hold_at_walls(&mut self, surface: &mut dyn Surface, ranges: &[Range], theta: &mut [f64]) -> bool {
        let k = theta.len();
        let mut found = false;
        ranges.clone_into(&mut self.walled);

        matrix::with_scratch(k + k * k, |scratch| {
            let (gradient, hessian) = scratch.split_at_mut(k);
            surface.derivatives(theta, gradient, Some(hessian));
            for (i, range) in self.walled.iter_mut().enumerate() {
                if is_at_wall(surface, *range, theta, i, [gradient[i], hessian[i * k + i]]) {
                    (*range, found) = (Range::fixed(theta[i]), true);
                }
            }
        });
        found
    }
}

/// Whether the value jumps, other than to an impossible one, when a parameter changes in its last digits. It does on
/// a spike, where the density of one observation is on its way to infinity.
pub(super) fn is_jagged(surface: &mut dyn Surface, ranges: &[Range], theta: &[f64], value: f64) -> bool {
    let mut moves =
        (0..theta.len()).filter(|&i| !ranges[i].is_fixed()).flat_map(|i| [(i, 1e-14), (i, -1e-14)]);
    matrix::with_scratch(theta.len(), |point| {
        moves.any(|(i, change)| {
            point.copy_from_slice(theta);
            point[i] += change * theta[i];
            let jump = (surface.value(point) - value).abs();
            ranges[i].contains(point[i]) && jump.is_finite() && jump > 1e-3
        })
    })
}
