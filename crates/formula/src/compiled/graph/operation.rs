//! The operations of a graph, and their values. Folding, the scalar path and the kernels all use these.

use numerics::{lane, math, special};

use crate::rounding;

/// Down to here eˣ is a normal number, with all its digits.
pub(super) const LEAST_EXPONENT: f64 = -700.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::compiled) enum Unary {
    Neg,
    Recip,
    Sqrt,
    Abs,
    Sign,
    Floor,
    Round,
    Exp,
    Ln,
    Ln1p,
    /// 1 − eˣ.
    OneMinusExp,
    /// ln(1 − eˣ).
    LnOneMinusExp,
    /// eˣ/(1 − eˣ).
    Odds,
    /// ln(1 − exp(−eˣ)), which is x where eˣ has underflowed.
    LnInverseCloglog,
    /// Its derivative, z/(eᶻ − 1) at z = eˣ.
    CloglogRatio,
    /// ln(1 + eˣ).
    Softplus,
    /// 1/(1 + e⁻ˣ).
    Logistic,
    /// x itself, taken as a constant by derivatives. It is for shifts that cancel.
    Frozen,
    Gamma,
    LnGamma,
    /// The digamma function at order 0, and its derivatives.
    Polygamma(u32),
    Erf,
    LnNormalCdf,
    /// φ(x)/Φ(x).
    NormalRatio,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Tanh,
    Asinh,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::compiled) enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    /// A product that is 0 where its first factor is, even if the second is infinite: 0 ln 0 = 0.
    Gate,
    /// A power whose base may be negative.
    Pow,
    Min,
    Max,
    Atan2,
    /// The interpreter's `%%`, `%/%` and `round(x, digits)`.
    Mod,
    Quotient,
    Round,
    Less,
    LessEqual,
    Equal,
    /// ln q, from q and 1 − q.
    LnComplement,
}

/// ln q, where p = 1 − q is known to more digits than q can hold.
#[inline(always)]
pub(in crate::compiled) fn ln_complement(q: f64, p: f64) -> f64 {
    lane::ln(q) + lost_by_rounding(q, p)
}

/// What [`ln_complement`] adds to the logarithm of q.
#[inline(always)]
pub(in crate::compiled) fn lost_by_rounding(q: f64, p: f64) -> f64 {
    if p.abs() < 0.5 { (1.0 - q) - p } else { 0.0 }
}

impl Unary {
    #[inline(always)]
    pub fn apply(self, x: f64) -> f64 {
        match self {
            Unary::Neg => -x,
            Unary::Recip => 1.0 / x,
            Unary::Sqrt => x.sqrt(),
            Unary::Abs => x.abs(),
            Unary::Sign if x == 0.0 => 0.0,
            Unary::Sign => x.signum(),
            Unary::Floor => x.floor(),
            Unary::Exp => lane::exp(x),
            Unary::Ln => lane::ln(x),
            Unary::Ln1p => lane::ln_1p(x),
            Unary::OneMinusExp => -lane::exp_m1(x),
            Unary::LnNormalCdf => lane::ln_normal_cdf(x),
            Unary::NormalRatio => lane::normal_ratio(x),
            Unary::LnGamma if x > 0.0 => lane::ln_gamma(x),
            Unary::Polygamma(0) if x > 0.0 => lane::digamma_trigamma(x).0,
            Unary::Polygamma(1) if x > 0.0 => lane::digamma_trigamma(x).1,
            _ => self.fold(x),
        }
    }

    /// The value for a constant, and for the operations that have no vector kernel.
    pub fn fold(self, x: f64) -> f64 {
        match self {
            Unary::Neg | Unary::Recip | Unary::Sqrt | Unary::Abs | Unary::Sign | Unary::Floor => {
                self.apply(x)
            }
            Unary::Round => x.round_ties_even(),
            Unary::Exp => math::exp(x),
            Unary::Ln => math::ln(x),
            Unary::Ln1p => math::ln_1p(x),
            Unary::OneMinusExp => -math::exp_m1(x),
            Unary::LnOneMinusExp => ln_complement(-math::exp_m1(x), math::exp(x)),
            Unary::Odds => 1.0 / math::exp_m1(-x),
            Unary::LnInverseCloglog if x < LEAST_EXPONENT => x,
            Unary::LnInverseCloglog => Unary::LnOneMinusExp.fold(-math::exp(x)),
            Unary::CloglogRatio => {
                let z = math::exp(x.clamp(LEAST_EXPONENT, -LEAST_EXPONENT));
                z / math::exp_m1(z)
            }
            Unary::Softplus => x.max(0.0) + math::ln_1p(math::exp(-x.abs())),
            Unary::Logistic => 1.0 / (1.0 + math::exp(-x)),
            Unary::Frozen => x,
            Unary::Gamma if x == 0.0 => f64::NAN,
            Unary::Gamma => special::gamma(x),
            Unary::LnGamma => special::ln_gamma(x),
            Unary::Polygamma(order) => special::polygamma(order, x),
            Unary::Erf => special::erf(x),
            Unary::LnNormalCdf => special::ln_normal_cdf(x),
            Unary::NormalRatio if x < 0.0 => 1.0 / special::mills_ratio(-x),
            Unary::NormalRatio => special::normal_pdf(x) / special::normal_cdf(x),
            Unary::Sin => math::sin(x),
            Unary::Cos => math::cos(x),
            Unary::Tan => math::tan(x),
            Unary::Asin => math::asin(x),
            Unary::Acos => math::acos(x),
            Unary::Atan => math::atan(x),
            Unary::Tanh => math::tanh(x),
            Unary::Asinh => math::asinh(x),
        }
    }
}

impl Binary {
    #[inline(always)]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Binary::Add => a + b,
            Binary::Sub => a - b,
            Binary::Mul => a * b,
            Binary::Div => a / b,
            Binary::Gate if a == 0.0 => 0.0,
            Binary::Gate => a * b,
            // Unlike `f64::min` and `f64::max`, these keep a NaN.
            Binary::Min if a < b || a.is_nan() => a,
            Binary::Max if a > b || a.is_nan() => a,
            Binary::Min | Binary::Max => b,
            Binary::Less => f64::from(a < b),
            Binary::LessEqual => f64::from(a <= b),
            Binary::Equal => f64::from(a == b),
            Binary::LnComplement => ln_complement(a, b),
            Binary::Pow => math::pow(a, b),
            Binary::Atan2 => math::atan2(a, b),
            Binary::Mod => rounding::modulo(a, b),
            Binary::Quotient => rounding::quotient(a, b),
            Binary::Round => rounding::round(a, b),
        }
    }

    /// The value for constants, and for the operations that have no vector kernel.
    pub fn fold(self, a: f64, b: f64) -> f64 {
        self.apply(a, b)
    }
}
