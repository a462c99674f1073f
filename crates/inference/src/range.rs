//! A parameter's range, and the scale (plain, logarithmic or logit) on which it is free.

use numerics::math::{exp, exp_m1, ln};

use crate::Parameter;

/// Moves are made from the current value, not through a global change of variable, so that a far bound
/// costs no precision.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Range {
    pub lower: f64,
    pub upper: f64,
    /// Whether each bound is only a limit, which a search may visit but not return.
    pub open: [bool; 2],
}

impl From<&Parameter> for Range {
    fn from(parameter: &Parameter) -> Self {
        Range { lower: parameter.lower, upper: parameter.upper, open: parameter.open }
    }
}

impl Range {
    /// The range of a parameter that is held at `value`.
    pub fn fixed(value: f64) -> Self {
        Range::closed(value, value)
    }

    pub const fn closed(lower: f64, upper: f64) -> Self {
        Range { lower, upper, open: [false; 2] }
    }

    pub fn is_open_at(self, x: f64) -> bool {
        self.open[0] && x == self.lower || self.open[1] && x == self.upper
    }

    /// The bounds that can be estimates.
    pub fn closed_bounds(self) -> impl Iterator<Item = f64> {
        let is_closed = move |&bound: &f64| bound.is_finite() && !self.is_open_at(bound) && !self.is_fixed();
        [self.lower, self.upper].into_iter().filter(is_closed)
    }

    pub fn is_fixed(self) -> bool {
        self.lower == self.upper
    }

    pub fn is_bounded(self) -> bool {
        self.lower.is_finite() || self.upper.is_finite()
    }

    pub fn contains(self, x: f64) -> bool {
        self.lower <= x && x <= self.upper && x.is_finite()
    }

    /// Whether the free scale at `x` is logarithmic or logit. On a bound it is plain, so that `x` can leave.
    pub fn is_curved(self, x: f64) -> bool {
        self.is_bounded() && self.lower < x && x < self.upper
    }

    /// The bound that a move with this sign heads for.
    pub fn end(self, direction: f64) -> f64 {
        if direction < 0.0 { self.lower } else { self.upper }
    }

    /// The first derivative of `x` by its free coordinate, and the ratio of the second to the first.
    pub fn slope_and_bend(self, x: f64) -> (f64, f64) {
        let (below, above) = (x - self.lower, self.upper - x);
        match (self.is_curved(x), below.is_finite(), above.is_finite()) {
            (true, true, true) => (below * (above / (below + above)), (above - below) / (below + above)),
            (true, true, false) => (below, 1.0),
            (true, false, true) => (above, -1.0),
            _ => (1.0, 0.0),
        }
    }

    /// `x` after its free coordinate has changed by `step`.
    pub fn moved(self, x: f64, step: f64) -> f64 {
        let (below, above) = (x - self.lower, self.upper - x);
        let moved = match self.is_curved(x) {
            false => x + step,
            true if below <= above => away_from(self.lower, x, above, step),
            true => -away_from(-self.upper, -x, below, -step),
        };
        moved.max(self.lower).min(self.upper)
    }

    /// The change in the free coordinate that leads from `x` to `y`. It is infinite if only one is on a bound.
    pub fn distance(self, x: f64, y: f64) -> f64 {
        if x == y || !self.is_bounded() {
            return y - x;
        }
        let growth = |bound: f64| if bound.is_finite() { ln(((y - bound) / (x - bound)).abs()) } else { 0.0 };
        growth(self.lower) - growth(self.upper)
    }

    /// A neutral value: 0, one unit from the only bound, or the middle.
    pub fn neutral(self) -> f64 {
        match (self.lower.is_finite(), self.upper.is_finite()) {
            (true, true) => self.lower / 2.0 + self.upper / 2.0,
            (true, false) => self.lower + (self.lower.abs() * 1e-3).max(1.0),
            (false, true) => self.upper - (self.upper.abs() * 1e-3).max(1.0),
            (false, false) => 0.0,
        }
    }

    /// `x` if it is strictly inside; otherwise a value that is, near the bound that `x` has reached.
    pub fn inside(self, x: f64) -> f64 {
        if self.lower < x && x < self.upper {
            x
        } else if x.is_finite() && !self.is_fixed() {
            self.moved(self.neutral(), if x <= self.lower { ln(0.1) } else { ln(10.0) })
        } else {
            self.neutral()
        }
    }
}

/// Multiplies the odds of `x`, measured from `bound` with `room` left on the other side, by exp(`step`).
fn away_from(bound: f64, x: f64, room: f64, step: f64) -> f64 {
    let distance = x - bound;
    let odds = distance / room;
    if step < -0.5 {
        let factor = exp(step);
        bound + distance * factor * (1.0 + odds) / (1.0 + odds * factor)
    } else {
        let growth = exp_m1(step.min(700.0));
        x + distance * (growth / (1.0 + odds * (1.0 + growth)))
    }
}
