//! Rules for the bandwidth of a Gaussian kernel.

use std::{
    f64::consts::{PI, SQRT_2},
    str::FromStr,
};

use numerics::{
    lane,
    math::{exp, ln, pow},
    roots, stats,
};

use crate::{
    Error,
    error::{check_finite, positive},
    pairs::Pairs,
    search,
};

/// How to choose the standard deviation of a Gaussian kernel.
///
/// The data-driven rules sum over every pair of up to 200 values, and over finely binned data beyond that. R bins
/// coarsely and stops its search early by default, so it agrees closely only with a larger `nb` and smaller `tol`.
///
/// ```
/// use smooth::Bandwidth;
///
/// let two_clusters = [1.0, 1.2, 1.3, 1.5, 1.9, 7.0, 7.4, 7.5, 7.7, 8.1];
/// let rule_of_thumb = Bandwidth::Silverman.select(&two_clusters)?;
/// assert!(Bandwidth::SheatherJones.select(&two_clusters)? < rule_of_thumb);
/// assert!(Bandwidth::CrossValidation.select(&two_clusters)? < rule_of_thumb);
/// # Ok::<(), smooth::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Bandwidth {
    /// Silverman's rule of thumb, 0.9 · min(sd, IQR/1.34) · n^(−1/5), as R's `bw.nrd0`. Where the quartiles
    /// coincide, this rule and the next use the standard deviation alone.
    #[default]
    Silverman,
    /// Sheather and Jones's solve-the-equation rule (1991), as R's `bw.SJ`.
    SheatherJones,
    /// Least-squares cross-validation, as R's `bw.ucv`: the best bandwidth from a tenth of the oversmoothed one,
    /// 1.144 · sd · n^(−1/5), up to it. Tied values drive it to the lower end.
    CrossValidation,
    /// This number.
    Fixed(f64),
}

impl Bandwidth {
    /// The bandwidth for the sample `x`.
    pub fn select(self, x: &[f64]) -> Result<f64, Error> {
        self.select_with(x, &mut Vec::new())
    }

    /// [`select`](Self::select) with room for a copy of the sample, so that Silverman's rule does not allocate.
    pub fn select_with(self, x: &[f64], scratch: &mut Vec<f64>) -> Result<f64, Error> {
        check_finite("x", x)?;
        let rule: fn(&[f64]) -> Result<f64, Error> = match self {
            Bandwidth::Fixed(bandwidth) => return positive("`bandwidth`", bandwidth),
            Bandwidth::Silverman => |x| Ok(0.9 * spread(x, 1.34) * pow(x.len() as f64, -0.2)),
            Bandwidth::SheatherJones => sheather_jones,
            Bandwidth::CrossValidation => |x| Ok(cross_validation(x)),
        };
        x.clone_into(scratch);
        let range = standardize(scratch)?;
        positive("the bandwidth", range * rule(scratch)?)
    }
}

/// Writes what [`from_str`](Self::from_str) reads.
impl std::fmt::Display for Bandwidth {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Bandwidth::Silverman => f.write_str("silverman"),
            Bandwidth::SheatherJones => f.write_str("sheather-jones"),
            Bandwidth::CrossValidation => f.write_str("cross-validation"),
            Bandwidth::Fixed(bandwidth) => bandwidth.fmt(f),
        }
    }
}

impl FromStr for Bandwidth {
    type Err = Error;

    /// Reads `silverman`, `sheather-jones`, `cross-validation` or a number, and R's `nrd0`, `SJ` and `ucv`.
    fn from_str(name: &str) -> Result<Self, Error> {
        match name {
            "silverman" | "nrd0" => Ok(Bandwidth::Silverman),
            "sheather-jones" | "SJ" | "sj" => Ok(Bandwidth::SheatherJones),
            "cross-validation" | "ucv" => Ok(Bandwidth::CrossValidation),
            _ => {
                let number = name.parse().map_err(|_| Error::UnknownBandwidth(name.to_owned()))?;
                positive("`bandwidth`", number).map(Bandwidth::Fixed)
            }
        }
    }
}

/// Sorts `x`, centres it and divides it by its range, which is returned.
fn standardize(x: &mut [f64]) -> Result<f64, Error> {
    x.sort_unstable_by(f64::total_cmp);
    let [least, .., most] = *x else {
        return Err(Error::TooFewPoints { kind: "values", least: 2, found: x.len() });
    };
    if least == most {
        return Err(Error::NoVariation { value: least });
    }
    let (middle, range) = (x[x.len() / 2], positive("the range of `x`", most - least)?);
    x.iter_mut().for_each(|x| *x = (*x - middle) / range);
    Ok(range)
}

/// The lesser of two estimates of a normal's σ; `normal_iqr` is the standard normal's interquartile range.
fn spread(sorted: &[f64], normal_iqr: f64) -> f64 {
    let iqr = stats::quantile_sorted(sorted, 0.75) - stats::quantile_sorted(sorted, 0.25);
    if iqr > 0.0 { stats::sd(sorted).min(iqr / normal_iqr) } else { stats::sd(sorted) }
}

/// Terrell's upper bound on the best bandwidth for any density with this standard deviation.
fn oversmoothed(sd: f64, n: f64) -> f64 {
    1.144 * sd * pow(n, -0.2)
}

fn sheather_jones(sorted: &[f64]) -> Result<f64, Error> {
    let (n, scale) = (sorted.len() as f64, spread(sorted, 1.349));
    if scale < 1e-100 {
        // Beside the range, the squares of such distances would vanish.
        return Err(Error::TooSparse);
    }
    // Estimates of ∫f″² and ∫f‴² from derivatives of the kernel. Bandwidths are in units of `scale`.
    let divisor = n * (n - 1.0) * (2.0 * PI).sqrt();
    let second = |pairs: &Pairs, g: f64| {
        pairs.sum(g * scale, |s| ((s - 6.0) * s + 3.0) * lane::exp(-0.5 * s)) / (divisor * pow(g, 5.0))
    };
    let third = |pairs: &Pairs, g: f64| {
        let sum = pairs.sum(g * scale, |s| (((s - 15.0) * s + 45.0) * s - 15.0) * lane::exp(-0.5 * s));
        -sum / (divisor * pow(g, 7.0))
    };
    let (a, b) = (1.24 * pow(n, -1.0 / 7.0), 1.23 * pow(n, -1.0 / 9.0));
    let pairs = Pairs::new(sorted, a * scale / 8.0, b * scale);
    let factor = 1.357 * pow(second(&pairs, a) / third(&pairs, b), 1.0 / 7.0);
    let pilot = |h: f64| factor * pow(h, 5.0 / 7.0);

    // The root is nearly always in the first window. Later ones overlap, and each has its own bins.
    let mut upper = oversmoothed(1.0, n);
    for _ in 0..if factor.is_normal() { 20 } else { 0 } {
        let lower = upper / 10.0;
        let pairs = Pairs::new(sorted, pilot(lower) * scale / 2.0, pilot(upper) * scale);
        let excess = |h: f64| pow(2.0 * PI.sqrt() * n * second(&pairs, pilot(h)), -0.2) - h;
        match roots::brent(excess, lower, upper) {
            Ok(h) => return Ok(h * scale),
            Err(_) if excess(upper) > 0.0 => upper *= 2.0,
            Err(_) => upper /= 8.0,
        }
    }
    Err(Error::TooSparse)
}

/// Minimises ∫f̂² − (2/n) Σ f̂₋ᵢ(xᵢ), up to a factor, with n for n − 1 as in Scott (1992).
fn cross_validation(sorted: &[f64]) -> f64 {
    let n = sorted.len() as f64;
    let upper = oversmoothed(stats::sd(sorted), n);
    let pairs = Pairs::new(sorted, upper / 20.0, upper);
    let score = |ln_h: f64| {
        let sum = pairs.sum(exp(ln_h), |s| {
            let convolved = lane::exp(-0.25 * s);
            convolved * (1.0 - 2.0 * SQRT_2 * convolved)
        });
        // No value takes part in its own prediction.
        (sum + 2.0 * SQRT_2 * n) / exp(ln_h)
    };
    exp(search::minimize(score, ln(upper / 10.0), ln(upper), 0.1))
}
