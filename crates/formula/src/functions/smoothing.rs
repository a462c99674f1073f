//! Kernel densities and smooth curves.

use inference::Failure;
use smooth::{Bandwidth, KernelDensity, LocalLinear, SmoothingSpline, Smoothness, Univariate};

use super::{Function, Site};
use crate::Result;
use crate::program::{Inputs, Length, Value, common_length};

pub(super) const FUNCTIONS: &[Function] = &[
    ("bandwidth(x, rule = 'silverman')", bandwidth),
    ("kde(x, at, bandwidth = 'silverman')", |site| density(site, "at", KernelDensity::pdf)),
    ("kde_cdf(x, at, bandwidth = 'silverman')", |site| density(site, "at", KernelDensity::cdf)),
    ("kde_quantile(x, p, bandwidth = 'silverman')", |site| density(site, "p", KernelDensity::quantile)),
    ("spline(x, y, at = NULL, df = 'gcv', deriv = 0)", spline),
    ("spline_df(x, y, df = 'gcv')", spline_df),
    ("local_linear(x, y, at = NULL, df = 'gcv', deriv = 0, bandwidth = NULL)", local_linear),
];

/// An option that is the name of a rule, or a number.
#[derive(Clone, Copy)]
enum Setting<T> {
    Rule(T),
    Number(Value, fn(f64) -> T),
}

impl<T: Copy> Setting<T> {
    fn get(self, inputs: &Inputs<'_>) -> Result<T, Failure> {
        match self {
            Self::Rule(rule) => Ok(rule),
            Self::Number(value, make) => inputs.number(value).map(make),
        }
    }

    /// `others`, and what this reads.
    fn with_inputs(self, others: &[Value]) -> Vec<Value> {
        match self {
            Self::Rule(_) => others.to_vec(),
            Self::Number(value, _) => [others, &[value]].concat(),
        }
    }
}

fn failure(error: smooth::Error) -> Failure {
    match error {
        smooth::Error::TooFewPoints { .. } | smooth::Error::TooSparse => Failure::TooFewObservations,
        smooth::Error::NotFinite { .. } => Failure::NotFinite,
        smooth::Error::NoVariation { .. } => Failure::NoVariation,
        smooth::Error::Lengths { .. } => Failure::UnequalLengths,
        _ => Failure::InvalidParameters,
    }
}

fn rule(site: &Site, name: &str) -> Result<Bandwidth> {
    let rules = [
        ("silverman", Bandwidth::Silverman),
        ("sheather-jones", Bandwidth::SheatherJones),
        ("cross-validation", Bandwidth::CrossValidation),
        ("nrd0", Bandwidth::Silverman),
        ("SJ", Bandwidth::SheatherJones),
        ("ucv", Bandwidth::CrossValidation),
    ];
    site.choice(name, &rules)
}

fn fixed_bandwidth(site: &mut Site) -> Result<Value> {
    let value = site.number("bandwidth")?;
    site.check("bandwidth", value, "positive and finite", |h| h > 0.0 && h.is_finite())
}

fn bandwidth(site: &mut Site) -> Result<Value> {
    let (x, rule, mut scratch) = (site.value("x")?, rule(site, "rule")?, Vec::new());
    Ok(site
        .builder
        .emit_number(&[x], move |inputs| rule.select_with(inputs.get(x), &mut scratch).map_err(failure)))
}

fn density(site: &mut Site, points: &str, method: fn(&KernelDensity, f64) -> f64) -> Result<Value> {
    let x = site.value("x")?;
    let at = if points == "p" { site.probabilities(points)? } else { site.value(points)? };
    let bandwidth = if site.is_text("bandwidth") {
        Setting::Rule(rule(site, "bandwidth")?)
    } else {
        Setting::Number(fixed_bandwidth(site)?, Bandwidth::Fixed)
    };
    Ok(site.builder.emit(&bandwidth.with_inputs(&[x, at]), at.length, move |frame, out| {
        let density =
            KernelDensity::new(frame.inputs.get(x), bandwidth.get(&frame.inputs)?).map_err(failure)?;
        out.extend(frame.inputs.defined(at)?.iter().map(|&at| method(&density, at)));
        Ok(())
    }))
}

/// The points that a curve is fitted to, and how closely.
fn scatter(site: &mut Site) -> Result<([Value; 2], Setting<Smoothness>)> {
    let pair = [site.value("x")?, site.value("y")?];
    common_length(&pair, site.expr)?;
    if site.is_text("df") {
        let rules = [("gcv", Smoothness::Gcv), ("leave-one-out", Smoothness::LeaveOneOut)];
        return Ok((pair, Setting::Rule(site.choice("df", &rules)?)));
    }
    let df = site.number("df")?;
    let most = if let Length::Known(rows) = pair[0].length { rows as f64 } else { f64::INFINITY };
    site.check("df", df, "from 2 to the number of distinct values of `x`", |df| (2.0..=most).contains(&df))?;
    Ok((pair, Setting::Number(df, Smoothness::Df)))
}

fn fit_spline(
    inputs: &Inputs<'_>,
    [x, y]: [Value; 2],
    df: Setting<Smoothness>,
) -> Result<SmoothingSpline, Failure> {
    SmoothingSpline::fit(inputs.get(x), inputs.get(y), df.get(inputs)?).map_err(failure)
}

fn spline(site: &mut Site) -> Result<Value> {
    let (pair @ [x, y], df) = scatter(site)?;
    let at = site.optional("at")?.unwrap_or(x);
    let methods = [SmoothingSpline::value, SmoothingSpline::derivative, SmoothingSpline::second_derivative];
    let method = methods[site.whole("deriv", 0, 2)? as usize];
    Ok(site.builder.emit(&df.with_inputs(&[x, y, at]), at.length, move |frame, out| {
        let curve = fit_spline(&frame.inputs, pair, df)?;
        out.extend(frame.inputs.defined(at)?.iter().map(|&at| method(&curve, at)));
        Ok(())
    }))
}

fn spline_df(site: &mut Site) -> Result<Value> {
    let (pair, df) = scatter(site)?;
    Ok(site.builder.emit_number(&df.with_inputs(&pair), move |inputs| Ok(fit_spline(inputs, pair, df)?.df())))
}

fn local_linear(site: &mut Site) -> Result<Value> {
    let ([x, y], df) = scatter(site)?;
    let at = site.optional("at")?.unwrap_or(x);
    let method = [LocalLinear::value, LocalLinear::derivative][site.whole("deriv", 0, 1)? as usize];
    let bandwidth = site.has("bandwidth").then(|| fixed_bandwidth(site)).transpose()?;
    if bandwidth.is_some() {
        site.refuse("df", "with `bandwidth`")?;
    }
    let inputs = df.with_inputs(&[x, y, at, bandwidth.unwrap_or(x)]);
    Ok(site.builder.emit(&inputs, at.length, move |frame, out| {
        let (inputs, x, y) = (frame.inputs, frame.inputs.get(x), frame.inputs.get(y));
        let curve = match bandwidth {
            Some(bandwidth) => LocalLinear::with_bandwidth(x, y, inputs.number(bandwidth)?),
            None => LocalLinear::fit(x, y, df.get(&inputs)?),
        };
        let curve = curve.map_err(failure)?;
        out.extend(inputs.defined(at)?.iter().map(|&at| method(&curve, at)));
        Ok(())
    }))
}
