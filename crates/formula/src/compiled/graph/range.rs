//! Interval arithmetic, to learn signs: ln(ab) may become ln a + ln b only where one of them is known.
//!
//! An open end is held as the nearest number inside it, and no operation rounds such an end back onto 0
//! or 1. So a range speaks of exact values: eˣ is positive although it may underflow.

use super::{Binary, Unary};

const TINY: f64 = f64::MIN_POSITIVE;
const BELOW_ONE: f64 = 1.0 - f64::EPSILON / 2.0;
/// An end this near 0 may be an open one that has been through a subtraction.
const NEAR_ZERO: f64 = 1e-12;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::compiled) struct Range {
    pub lower: f64,
    pub upper: f64,
}

impl Range {
    pub const ALL: Range = Range { lower: f64::NEG_INFINITY, upper: f64::INFINITY };
    pub const NON_NEGATIVE: Range = Range { lower: 0.0, upper: f64::INFINITY };
    pub const POSITIVE: Range = Range { lower: TINY, upper: f64::INFINITY };
    const NEGATIVE: Range = Range { lower: f64::NEG_INFINITY, upper: -TINY };
    const INSIDE_UNIT: Range = Range { lower: TINY, upper: BELOW_ONE };

    pub fn closed(lower: f64, upper: f64) -> Range {
        if lower <= upper { Range { lower, upper } } else { Range::ALL }
    }

    pub fn open(lower: f64, upper: f64) -> Range {
        Range::closed(just_above(lower), -just_above(-upper))
    }

    pub fn covers(self, other: Range) -> bool {
        self.lower <= other.lower && other.upper <= self.upper
    }

    pub fn meet(self, other: Range) -> Range {
        Range::closed(self.lower.max(other.lower), self.upper.min(other.upper))
    }

    pub fn hull(self, other: Range) -> Range {
        Range::closed(self.lower.min(other.lower), self.upper.max(other.upper))
    }

    /// 1 if it is never negative, −1 if it is never positive.
    pub fn sign(self) -> Option<f64> {
        if self.lower >= 0.0 { Some(1.0) } else { (self.upper <= 0.0).then_some(-1.0) }
    }

    /// The range of `op` over this one.
    pub(super) fn after(self, op: Unary) -> Range {
        let Range { lower, upper } = self;
        let rising = || Range::closed(op.fold(lower), op.fold(upper));
        match op {
            Unary::Neg => Range::closed(-upper, -lower),
            Unary::Recip if upper <= 0.0 && lower < 0.0 => self.after(Unary::Neg).after(op).after(Unary::Neg),
            Unary::Recip if lower >= 0.0 => {
                let most = if lower < NEAR_ZERO { f64::INFINITY } else { 1.0 / lower };
                Range::closed((1.0 / upper).max(TINY), most)
            }
            Unary::Abs => Range::closed(lower.max(-upper).max(0.0), upper.max(-lower)),
            Unary::Sqrt => Range::closed(lower.max(0.0).sqrt(), upper.sqrt()),
            Unary::Floor | Unary::Round | Unary::Frozen => rising(),
            Unary::Exp if upper < 0.0 => Range::INSIDE_UNIT,
            Unary::Exp if lower > 0.0 => Range::open(1.0, f64::INFINITY),
            Unary::Exp => Range::closed(op.fold(lower).max(TINY), op.fold(upper).max(TINY)),
            Unary::Ln => Range::closed(
                if lower < NEAR_ZERO { f64::NEG_INFINITY } else { op.fold(lower) },
                op.fold(upper),
            ),
            Unary::OneMinusExp if upper < 0.0 => Range::INSIDE_UNIT,
            Unary::OneMinusExp => self.after(Unary::Neg).signs().meet(Range::open(f64::NEG_INFINITY, 1.0)),
            Unary::Ln1p | Unary::Asin | Unary::Asinh => self.signs(),
            Unary::Erf | Unary::Tanh => self.signs().meet(Range::open(-1.0, 1.0)),
            Unary::Atan => rising().meet(self.signs()),
            Unary::LnOneMinusExp | Unary::LnInverseCloglog | Unary::LnNormalCdf => Range::NEGATIVE,
            Unary::Softplus | Unary::NormalRatio => Range::POSITIVE,
            Unary::Gamma if lower > 0.0 => Range::POSITIVE,
            Unary::Logistic | Unary::CloglogRatio => Range::INSIDE_UNIT,
            Unary::Sign | Unary::Sin | Unary::Cos => Range::closed(-1.0, 1.0),
            Unary::Acos => Range::NON_NEGATIVE,
            _ => Range::ALL,
        }
    }

    /// The widest range with the same signs.
    fn signs(self) -> Range {
        let outward = |end: f64| if end < 0.0 { f64::NEG_INFINITY } else { end.min(TINY) };
        Range::closed(outward(self.lower), -outward(-self.upper))
    }

    /// The range of `op` over this one and `other`.
    pub(super) fn with(self, op: Binary, other: Range) -> Range {
        match op {
            Binary::Add => {
                Range::closed(sum_at_least(self.lower, other.lower), -sum_at_least(-self.upper, -other.upper))
            }
            Binary::Sub => self.with(Binary::Add, other.after(Unary::Neg)),
            Binary::Mul | Binary::Gate => {
                let ends =
                    [self.lower, self.upper].map(|a| [other.lower, other.upper].map(|b| product(a, b)));
                let ends = ends.as_flattened().iter();
                Range::closed(
                    ends.clone().fold(f64::INFINITY, |a, &b| a.min(b)),
                    ends.fold(f64::NEG_INFINITY, |a, &b| a.max(b)),
                )
            }
            Binary::Div => self.with(Binary::Mul, other.after(Unary::Recip)),
            Binary::Min | Binary::Max => {
                Range::closed(op.fold(self.lower, other.lower), op.fold(self.upper, other.upper))
            }
            Binary::Less | Binary::LessEqual | Binary::Equal => Range::closed(0.0, 1.0),
            // A negative base gives a number only at whole exponents, and constant ones never come here.
            Binary::Pow => Range::NON_NEGATIVE,
            Binary::LnComplement => other.after(Unary::Neg).signs(),
            Binary::Round => self.signs().hull(Range::closed(0.0, 0.0)),
            Binary::Atan2 | Binary::Mod | Binary::Quotient => Range::ALL,
        }
    }
}

fn just_above(end: f64) -> f64 {
    match end {
        0.0 => TINY,
        f64::NEG_INFINITY => end,
        _ => end.next_up(),
    }
}

/// A lower end of a sum, which stays open where one of the terms was just above 0.
fn sum_at_least(a: f64, b: f64) -> f64 {
    if a.min(b) == TINY && a != b { just_above(a + b) } else { a + b }
}

fn product(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { (a * b).abs().max(TINY).copysign(a * b) }
}
