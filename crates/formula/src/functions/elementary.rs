//! Functions that act on each row by itself.

use numerics::{math, special, vector};

use super::{Function, Site};
use crate::Result;
use crate::program::{Value, common_length, nearly_whole};
use crate::rounding::round;

pub(super) const FUNCTIONS: &[Function] = &[
    ("abs(x)", |site| inlined(site, f64::abs)),
    ("sign(x)", |site| inlined(site, |x| if x == 0.0 { 0.0 } else { x.signum() })),
    ("sqrt(x)", |site| inlined(site, f64::sqrt)),
    ("cbrt(x)", |site| map(site, "x", math::cbrt)),
    ("exp(x)", |site| batch(site, math::exp, vector::exp)),
    ("expm1(x)", |site| batch(site, math::exp_m1, vector::exp_m1)),
    ("log(x, base = NULL)", log),
    ("log1p(x)", |site| batch(site, math::ln_1p, vector::ln_1p)),
    ("log2(x)", |site| map(site, "x", math::log2)),
    ("log10(x)", |site| map(site, "x", math::log10)),
    ("logit(p)", |site| map(site, "p", logit)),
    ("qlogis(p)", |site| map(site, "p", logit)),
    ("expit(x)", |site| map(site, "x", expit)),
    ("plogis(x)", |site| map(site, "x", expit)),
    ("sin(x)", |site| map(site, "x", math::sin)),
    ("cos(x)", |site| map(site, "x", math::cos)),
    ("tan(x)", |site| map(site, "x", math::tan)),
    ("asin(x)", |site| map(site, "x", math::asin)),
    ("acos(x)", |site| map(site, "x", math::acos)),
    ("atan(x)", |site| map(site, "x", math::atan)),
    ("atan2(y, x)", |site| zip(site, ["y", "x"], math::atan2)),
    ("sinh(x)", |site| map(site, "x", math::sinh)),
    ("cosh(x)", |site| map(site, "x", math::cosh)),
    ("tanh(x)", |site| map(site, "x", math::tanh)),
    ("asinh(x)", |site| map(site, "x", math::asinh)),
    ("acosh(x)", |site| map(site, "x", math::acosh)),
    ("atanh(x)", |site| map(site, "x", math::atanh)),
    ("floor(x)", |site| map(site, "x", f64::floor)),
    ("ceiling(x)", |site| map(site, "x", f64::ceil)),
    ("trunc(x)", |site| map(site, "x", f64::trunc)),
    ("round(x, digits = 0)", |site| zip(site, ["x", "digits"], round)),
    ("gamma(x)", |site| map(site, "x", gamma)),
    ("lgamma(x)", |site| map(site, "x", special::ln_gamma)),
    ("digamma(x)", |site| map(site, "x", special::digamma)),
    ("trigamma(x)", |site| map(site, "x", special::trigamma)),
    ("psigamma(x, deriv = 0)", psigamma),
    ("beta(a, b)", |site| zip(site, ["a", "b"], beta)),
    ("lbeta(a, b)", |site| zip(site, ["a", "b"], special::ln_beta)),
    ("factorial(x)", |site| map(site, "x", |x| gamma(x + 1.0))),
    ("lfactorial(x)", |site| map(site, "x", |x| special::ln_gamma(x + 1.0))),
    ("choose(n, k)", |site| zip(site, ["n", "k"], |n, k| choose(nearly_whole(n), nearly_whole(k)))),
    ("lchoose(n, k)", |site| zip(site, ["n", "k"], |n, k| ln_choose(nearly_whole(n), nearly_whole(k)))),
    ("erf(x)", |site| map(site, "x", special::erf)),
    ("erfc(x)", |site| map(site, "x", special::erfc)),
    ("ifelse(test, yes, no)", ifelse),
    ("pmin(...)", |site| fold(site, least)),
    ("pmax(...)", |site| fold(site, greatest)),
    ("xor(x, y)", |site| Ok(zip(site, ["x", "y"], xor)?.with_logical(true))),
    ("is_finite(x)", is_finite),
];

/// Up to this `k`, a binomial coefficient is multiplied out.
const SMALL_CHOICE: f64 = 30.0;

/// For a function so cheap that a call would cost more than it does.
fn inlined(site: &mut Site, f: impl Fn(f64) -> f64 + Copy + Send + Sync + 'static) -> Result<Value> {
    let x = site.value("x")?;
    Ok(site.builder.map(x, f))
}

fn map(site: &mut Site, name: &str, f: fn(f64) -> f64) -> Result<Value> {
    let x = site.value(name)?;
    Ok(site.builder.map(x, f))
}

fn zip(site: &mut Site, [a, b]: [&str; 2], f: fn(f64, f64) -> f64) -> Result<Value> {
    let pair = [site.value(a)?, site.value(b)?];
    site.builder.zip(pair, site.expr, f)
}

/// For a function with a vector kernel. Constants get the scalar one, which is nearer to correctly rounded.
fn batch(site: &mut Site, scalar: fn(f64) -> f64, kernel: fn(&mut [f64])) -> Result<Value> {
    let x = site.value("x")?;
    if site.builder.all_constant(&[x]) {
        return Ok(site.builder.map(x, scalar));
    }
    Ok(site.builder.emit_by_row(&[x], x.length, move |frame, out| {
        out.extend(frame.inputs.get(x));
        kernel(out);
        Ok(())
    }))
}

fn fold(site: &mut Site, f: impl Fn(f64, f64) -> f64 + Copy + Send + Sync + 'static) -> Result<Value> {
    let values = site.all()?;
    values[1..].iter().try_fold(values[0], |a, &b| site.builder.zip([a, b], site.expr, f))
}

/// Unlike `f64::min`, it passes a NaN on.
#[inline(always)]
pub(super) fn least(a: f64, b: f64) -> f64 {
    if (b < a) | b.is_nan() { b } else { a }
}

#[inline(always)]
pub(super) fn greatest(a: f64, b: f64) -> f64 {
    if (b > a) | b.is_nan() { b } else { a }
}

fn log(site: &mut Site) -> Result<Value> {
    if !site.has("base") {
        return batch(site, math::ln, vector::ln);
    }
    zip(site, ["x", "base"], |x, base| match base {
        2.0 => math::log2(x),
        10.0 => math::log10(x),
        _ => math::ln(x) / math::ln(base),
    })
}

fn logit(p: f64) -> f64 {
    if (0.25..=0.75).contains(&p) { 2.0 * math::atanh(2.0 * p - 1.0) } else { math::ln(p / (1.0 - p)) }
}

fn expit(x: f64) -> f64 {
    let odds = math::exp(-x.abs());
    (if x < 0.0 { odds } else { 1.0 }) / (1.0 + odds)
}

fn gamma(x: f64) -> f64 {
    if x == 0.0 { f64::NAN } else { special::gamma(x) }
}

fn beta(a: f64, b: f64) -> f64 {
    // Small whole arguments then give the exact fraction.
    let direct = a >= 1.0 && b >= 1.0 && a + b < 20.0;
    if direct { gamma(a) * gamma(b) / gamma(a + b) } else { math::exp(special::ln_beta(a, b)) }
}

fn psigamma(site: &mut Site) -> Result<Value> {
    let (x, order) = (site.value("x")?, site.whole("deriv", 0, 100)?.unsigned_abs());
    Ok(site.builder.map(x, move |x| special::polygamma(order, x)))
}

/// The binomial coefficient, which for a `k` that is not whole is Γ(n + 1) / (Γ(k + 1) Γ(n − k + 1)).
fn choose(n: f64, k: f64) -> f64 {
    if !n.is_finite() || !k.is_finite() {
        return f64::NAN;
    }
    if k.fract() != 0.0 {
        let is_negative = |z: &&f64| **z < 0.0 && z.floor() % 2.0 != 0.0;
        let negative_gammas = [n + 1.0, k + 1.0, n - k + 1.0].iter().filter(is_negative).count();
        return math::exp(ln_choose(n, k)) * if negative_gammas % 2 == 0 { 1.0 } else { -1.0 };
    }

    let is_whole = n.fract() == 0.0;
    let k = if is_whole && n >= 0.0 { k.min(n - k) } else { k };
    let value = if k < 0.0 {
        0.0
    } else if k < SMALL_CHOICE {
        (1..=k as u32).map(f64::from).fold(1.0, |product, j| product * ((n - (j - 1.0)) / j))
    } else {
        // Each factor n − j that is below zero changes the sign.
        let negative_factors = (k - 1.0 - n.floor()).clamp(0.0, k);
        math::exp(ln_choose(n, k)) * if negative_factors % 2.0 == 0.0 { 1.0 } else { -1.0 }
    };
    if is_whole { value.round() } else { value }
}

/// The logarithm of the size of [`choose`].
fn ln_choose(n: f64, k: f64) -> f64 {
    let by_gammas =
        || special::ln_gamma(n + 1.0) - special::ln_gamma(k + 1.0) - special::ln_gamma(n - k + 1.0);
    if !n.is_finite() || !k.is_finite() {
        f64::NAN
    } else if k.fract() != 0.0 {
        by_gammas()
    } else if k == 0.0 || (k == n && n > 0.0) {
        0.0
    } else if k < 0.0 || (n >= 0.0 && n.fract() == 0.0 && k > n) {
        f64::NEG_INFINITY
    } else if n < 0.0 {
        ln_choose(k - 1.0 - n, k)
    } else if n > k - 1.0 {
        -math::ln_1p(n) - special::ln_beta(n - k + 1.0, k + 1.0)
    } else {
        by_gammas()
    }
}

fn xor(a: f64, b: f64) -> f64 {
    if a.is_nan() || b.is_nan() { f64::NAN } else { f64::from((a == 0.0) != (b == 0.0)) }
}

fn is_finite(site: &mut Site) -> Result<Value> {
    let x = site.guarded("x")?;
    Ok(site.builder.map(x, |x| f64::from(x.is_finite())).with_logical(true))
}

fn ifelse(site: &mut Site) -> Result<Value> {
    let values @ [test, yes, no] = [site.value("test")?, site.guarded("yes")?, site.guarded("no")?];
    let chosen = site.builder.emit_by_row(&values, common_length(&values, site.expr)?, move |frame, out| {
        let rows = frame.inputs.common_length(1, &values)?;
        let [test, yes, no] = [test, yes, no].map(|value| frame.inputs.get(value));
        let at = |numbers: &[f64], row: usize| numbers[row.min(numbers.len() - 1)];
        out.extend((0..rows).map(|row| {
            let (test, yes, no) = (at(test, row), at(yes, row), at(no, row));
            let chosen = if test == 0.0 { no } else { yes };
            if test.is_nan() { test } else { chosen }
        }));
        Ok(())
    });
    Ok(chosen.with_logical(yes.logical && no.logical))
}
