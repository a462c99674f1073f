//! A simulated number with its error, and the digits that the error supports.

use std::fmt;

/// A number from a simulation, with its Monte Carlo standard error.
///
/// It prints with two significant digits of the error, and the value to the same place.
///
/// ```
/// use montecarlo::Figure;
///
/// assert_eq!(Figure::new(0.55234, 0.02171).to_string(), "0.552 ± 0.022");
/// assert_eq!(Figure::new(84_321.0, 1_260.0).to_string(), "84300 ± 1300");
/// assert_eq!(Figure::new(1.2341e-9, 1.2e-11).to_string(), "1.234e-9 ± 1.2e-11");
/// assert_eq!(format!("{:.1}", Figure::new(0.57, 0.13)), "0.6 ± 0.1");
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Figure {
    /// The simulated value.
    pub value: f64,
    /// Its standard deviation over repeats of the whole simulation, as estimated from this one.
    pub mcse: f64,
}

impl Figure {
    /// A value and its Monte Carlo standard error.
    pub const fn new(value: f64, mcse: f64) -> Self {
        Self { value, mcse }
    }

    /// The share of `hits` in `trials`, with the error √(p(1 − p)/K). `None` if that is not a share.
    ///
    /// ```
    /// let coverage = montecarlo::Figure::share(950, 1000).unwrap();
    /// assert_eq!(coverage.to_string(), "0.9500 ± 0.0069");
    /// ```
    pub fn share(hits: u64, trials: u64) -> Option<Self> {
        let p = hits as f64 / trials as f64;
        Self::new(p, (p * (1.0 - p) / trials as f64).sqrt()).finite()
    }

    /// The decimal place of the error's second significant digit: 3 for 0.022, and −2 for 1300.
    ///
    /// `None` if the error is zero or not finite, and so says nothing about digits.
    pub fn decimals(self) -> Option<i32> {
        (self.mcse > 0.0 && self.mcse.is_finite()).then(|| 1 - exponent(self.mcse, 1))
    }

    /// The value and the error as they are printed. A value with no error gets six significant digits.
    pub fn rounded(self) -> (String, String) {
        match self.decimals() {
            Some(decimals) => (round(self.value, decimals), round(self.mcse, decimals)),
            None => {
                let short = format!("{:.5e}", self.value).parse().unwrap_or(self.value);
                let text = format!("{short:?}");
                (text.strip_suffix(".0").unwrap_or(&text).to_owned(), self.mcse.to_string())
            }
        }
    }

    /// Whether `target` lies within so many standard errors of the value.
    pub fn agrees_with(self, target: f64, standard_errors: f64) -> bool {
        (self.value - target).abs() <= standard_errors * self.mcse
    }

    pub(crate) fn finite(self) -> Option<Self> {
        (self.value.is_finite() && self.mcse.is_finite()).then_some(self)
    }

    pub(crate) fn times(self, factor: f64) -> Option<Self> {
        Self::new(self.value * factor, self.mcse * factor.abs()).finite()
    }

    pub(crate) fn minus(self, constant: f64) -> Option<Self> {
        Self::new(self.value - constant, self.mcse).finite()
    }

    /// The square root, with its error by the delta method.
    pub(crate) fn sqrt(self) -> Option<Self> {
        let root = self.value.sqrt();
        Self::new(root, if self.mcse == 0.0 { 0.0 } else { self.mcse / (2.0 * root) }).finite()
    }
}

impl fmt::Display for Figure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (value, mcse) = match f.precision() {
            Some(decimals) => (format!("{:.decimals$}", self.value), format!("{:.decimals$}", self.mcse)),
            None => self.rounded(),
        };
        let (text, width) = (format!("{value} ± {mcse}"), f.width().unwrap_or(0));
        match f.align() {
            Some(fmt::Alignment::Left) => write!(f, "{text:<width$}"),
            Some(fmt::Alignment::Center) => write!(f, "{text:^width$}"),
            _ => write!(f, "{text:>width$}"),
        }
    }
}

/// The power of ten of `x` once it is rounded to `1 + decimals` significant digits.
fn exponent(x: f64, decimals: usize) -> i32 {
    let text = format!("{x:.decimals$e}");
    text.rsplit_once('e').and_then(|(_, power)| power.parse().ok()).unwrap_or(0)
}

/// `x` to a decimal place, in scientific notation where it would otherwise be mostly zeros.
fn round(x: f64, decimals: i32) -> String {
    let power = exponent(x, 16);
    // The digits after the first that reach the place, of the 15 that a double is sure to have.
    let further = (power + decimals).min(15);
    let plain = (-6..=8).contains(&decimals) && power < 15 || (-4..9).contains(&power) && x != 0.0;
    if !x.is_finite() {
        x.to_string()
    } else if plain && decimals >= 0 {
        let text = format!("{x:.*}", decimals.min(15 - power) as usize);
        let is_zero = !text.contains(|digit| ('1'..='9').contains(&digit));
        if is_zero { text.replace('-', "") } else { text }
    } else if plain {
        let unit = numerics::math::pow(10.0, f64::from(-decimals));
        format!("{:.0}", (x / unit).round() * unit + 0.0)
    } else if further < 0 || x == 0.0 {
        "0".to_owned()
    } else {
        format!("{x:.*e}", further as usize)
    }
}
