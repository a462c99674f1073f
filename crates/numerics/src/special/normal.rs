//! The error function and the standard normal distribution.

use std::f64::consts::FRAC_1_SQRT_2;

use statrs::consts::SQRT_2PI;

use super::{Scaled, Split, polynomial};
use crate::math::{exp, ln};

/// 1/√2 less its nearest double.
const FRAC_1_SQRT_2_REST: f64 = -4.833_646_656_726_457e-17;

/// Beyond this the tail is close to underflow, and the asymptotic series of Mills's ratio is exact.
const FAR: f64 = 30.0;

/// The error function.
pub fn erf(x: f64) -> f64 {
    libm::erf(x)
}

/// 1 − erf(x), accurate for large x.
pub fn erfc(x: f64) -> f64 {
    libm::erfc(x)
}

/// φ(x), the standard normal density.
pub fn normal_pdf(x: f64) -> f64 {
    if x.abs() > 40.0 {
        return 0.0;
    }
    let square = x * x;
    exp(-0.5 * square) * (1.0 - 0.5 * x.mul_add(x, -square)) / SQRT_2PI
}

/// Φ(x), the standard normal distribution function.
pub fn normal_cdf(x: f64) -> f64 {
    let t = -x * FRAC_1_SQRT_2;
    let tail = 0.5 * erfc(t);
    if !(0.5..FAR).contains(&t) {
        return tail;
    }
    // The tail magnifies the rounding of t by about 2t², so take it back to first order.
    let rounding = (-x).mul_add(FRAC_1_SQRT_2, -t) - x * FRAC_1_SQRT_2_REST;
    tail - tail * rounding * (t + (t * t + 1.5).sqrt())
}

/// Both tails of the standard normal distribution at x.
pub fn normal_split(x: f64) -> Split {
    let z = x.abs();
    let tail =
        if z > FAR { Scaled::exp(-0.5 * z * z) * (mills_ratio(z) / SQRT_2PI) } else { normal_cdf(-z).into() };
    if x > 0.0 { Split::from_upper(tail) } else { Split::from_lower(tail) }
}

/// ln Φ(x), finite long after Φ(x) underflows.
///
/// ```
/// assert!((numerics::special::ln_normal_cdf(-100.0) + 5005.524208694205).abs() < 1e-11);
/// ```
pub fn ln_normal_cdf(x: f64) -> f64 {
    normal_split(x).ln_lower()
}

/// Mills's ratio (1 − Φ(x)) / φ(x). The derivative of ln Φ(x) is `1 / mills_ratio(-x)`.
pub fn mills_ratio(x: f64) -> f64 {
    const SERIES: [f64; 9] = [1.0, -1.0, 3.0, -15.0, 105.0, -945.0, 10395.0, -135_135.0, 2_027_025.0];
    if x > FAR { polynomial(1.0 / (x * x), &SERIES) / x } else { normal_cdf(-x) / normal_pdf(x) }
}

/// Φ⁻¹(p), by algorithm AS 241 (Wichura, 1988).
///
/// ```
/// assert!((numerics::special::normal_quantile(0.975) - 1.959963984540054).abs() < 1e-15);
/// ```
pub fn normal_quantile(p: f64) -> f64 {
    let centred = p - 0.5;
    if centred.abs() <= 0.425 {
        let r = 0.180625 - centred * centred;
        return centred * polynomial(r, &CENTRE[0]) / polynomial(r, &CENTRE[1]);
    }
    let tail = if centred < 0.0 { p } else { 1.0 - p };
    if tail == 0.0 {
        return f64::INFINITY.copysign(centred);
    }
    let r = (-ln(tail)).sqrt();
    let (r, [above, below]) = if r <= 5.0 { (r - 1.6, &SHOULDER) } else { (r - 5.0, &TAIL) };
    (polynomial(r, above) / polynomial(r, below)).copysign(centred)
}

// Wichura's rational approximations: numerator, then denominator, from the constant term up.
const CENTRE: [[f64; 8]; 2] = [
    [
        3.3871328727963665,
        133.14166789178438,
        1971.5909503065513,
        13731.69376550946,
        45921.95393154987,
        67265.7709270087,
        33430.57558358813,
        2509.0809287301227,
    ],
    [
        1.0,
        42.31333070160091,
        687.1870074920579,
        5394.196021424751,
        21213.794301586597,
        39307.89580009271,
        28729.085735721943,
        5226.495278852546,
    ],
];
const SHOULDER: [[f64; 8]; 2] = [
    [
        1.4234371107496835,
        4.630337846156546,
        5.769497221460691,
        3.6478483247632045,
        1.2704582524523684,
        0.2417807251774506,
        0.022723844989269184,
        0.0007745450142783414,
    ],
    [
        1.0,
        2.053191626637759,
        1.6763848301838038,
        0.6897673349851,
        0.14810397642748008,
        0.015198666563616457,
        0.0005475938084995345,
        1.0507500716444169e-09,
    ],
];
const TAIL: [[f64; 8]; 2] = [
    [
        6.657904643501103,
        5.463784911164114,
        1.7848265399172913,
        0.29656057182850487,
        0.026532189526576124,
        0.0012426609473880784,
        2.7115555687434876e-05,
        2.0103343992922881e-07,
    ],
    [
        1.0,
        0.599832206555888,
        0.1369298809227358,
        0.014875361290850615,
        0.0007868691311456133,
        1.8463183175100548e-05,
        1.421511758316446e-07,
        2.0442631033899397e-15,
    ],
];
