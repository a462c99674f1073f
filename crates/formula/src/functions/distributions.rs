//! Functions of a distribution, and those that draw.

use std::sync::Arc;

use inference::Failure;
use variates::Univariate;

use super::{Function, Site};
use crate::Result;
use crate::program::{Law, LawCode, Length, Value, as_value_of, common_length, count};

pub(super) const FUNCTIONS: &[Function] = &[
    ("pdf(distribution, x)", |site| at_x(site, |law, x| Ok(law.pdf(x)))),
    ("logpdf(distribution, x)", |site| at_x(site, |law, x| Ok(law.ln_pdf(x)))),
    ("cdf(distribution, x)", |site| at_x(site, |law, x| Ok(law.cdf(x)))),
    ("survival(distribution, x)", |site| at_x(site, |law, x| Ok(law.survival(x)))),
    ("upper_quantile(distribution, p)", upper_quantile),
    ("draw(distribution, n)", draw),
    ("sample(x, size = NULL, replace = false)", sample),
];

type Method = fn(&dyn Univariate, f64) -> Result<f64, Failure>;

fn probability(p: f64) -> Result<f64, Failure> {
    if (0.0..=1.0).contains(&p) { Ok(p) } else { Err(Failure::InvalidParameters) }
}

pub(super) fn quantile(law: &dyn Univariate, p: f64) -> Result<f64, Failure> {
    Ok(law.quantile(probability(p)?))
}

fn upper_quantile(site: &mut Site) -> Result<Value> {
    let (code, p) = (site.leading_law("p")?, site.probabilities("p")?);
    apply(site, code, p, |law, p| Ok(law.upper_quantile(probability(p)?)))
}

fn at_x(site: &mut Site, method: Method) -> Result<Value> {
    let (code, x) = (site.leading_law("x")?, site.value("x")?);
    apply(site, code, x, move |law, x| method(law, as_value_of(law, x)))
}

/// Applies `method` to the distribution and the `x` of each row.
pub(super) fn apply(
    site: &mut Site,
    mut code: LawCode,
    x: Value,
    method: impl Fn(&dyn Univariate, f64) -> Result<f64, Failure> + Clone + Send + Sync + 'static,
) -> Result<Value> {
    let length = common_length(&[&code.by_row[..], &[x]].concat(), site.expr)?;
    // A critical value such as `quantile(StudentT(length(x) - 1), 0.975)` is the same in every sample.
    let mut latest: Option<(Law, u64, f64)> = None;
    Ok(site.builder.emit(&[code.inputs(), vec![x]].concat(), length, move |frame, out| {
        let inputs = frame.inputs;
        let rows = inputs.common_length(inputs.get(x).len(), &code.by_row)?;
        for row in 0..rows {
            let x = inputs.at(x, row);
            let result = code.at(&inputs, row).and_then(|law| match &latest {
                _ if x.is_nan() => Err(Failure::NotFinite),
                _ if rows > 1 => method(&**law, x),
                Some((same, bits, result)) if Arc::ptr_eq(same, law) && *bits == x.to_bits() => Ok(*result),
                _ => method(&**law, x).inspect(|&result| latest = Some((law.clone(), x.to_bits(), result))),
            });
            out.push(frame.or_nan(result));
        }
        Ok(())
    }))
}

/// A number that describes the distribution in the argument `x`.
pub(super) fn property(
    site: &mut Site,
    name: &str,
    of: impl Fn(&dyn Univariate) -> Option<f64> + Clone + Send + Sync + 'static,
) -> Result<Value> {
    let code = site.law("x")?;
    match code.constant().map(|law| of(&**law)) {
        Some(Some(number)) => Ok(site.builder.constant(number)),
        Some(None) if !site.builder.guarded => {
            Err(site.error("x", format!("this distribution has no {name}")))
        }
        _ => {
            let unused = site.builder.constant(0.0);
            apply(site, code, unused, move |law, _| of(law).ok_or(Failure::NoExpectation))
        }
    }
}

fn draw(site: &mut Site) -> Result<Value> {
    let n = site.count("n")?;
    if !site.is_law("distribution") {
        site.law("distribution")?;
    }
    let outer = site.builder.draw_count.replace(n);
    let draws = site.value("distribution");
    site.builder.draw_count = outer;
    draws
}

fn sample(site: &mut Site) -> Result<Value> {
    if site.is_law("x") {
        return Err(site
            .error("x", "`sample` takes values, not a distribution")
            .with_help("write the distribution alone for one draw a row, or `draw(distribution, n)`"));
    }
    site.builder.use_generator(site.expr)?;
    let (x, replace) = (site.value("x")?, site.flag("replace")?);
    let size = site.has("size").then(|| site.count("size")).transpose()?;
    let length = size.map_or(x.length, |size| site.builder.count_of(size));
    if let (Length::Known(size), Length::Known(rows), false) = (length, x.length, replace)
        && size > rows
    {
        let message = format!("{size} values cannot be taken from {rows}");
        return Err(site.error("size", message).with_help("add `replace = true`"));
    }
    let drawn = site.builder.emit_random(length, move |frame, out| {
        let x = frame.inputs.defined(x)?;
        let size = size.map_or(Ok(x.len()), |size| count(frame.inputs.number(size)?))?;
        if size > x.len() && (!replace || x.is_empty()) {
            return Err(Failure::TooFewObservations);
        }
        let rng = frame.rng()?;
        // The bias of a 64-bit word scaled to at most 10⁸ choices is below 10⁻¹¹.
        let mut below = |limit: usize| ((u128::from(rng.next_u64()) * limit as u128) >> 64) as usize;
        if replace {
            out.extend((0..size).map(|_| x[below(x.len())]));
        } else {
            out.extend(x);
            (0..size).for_each(|place| out.swap(place, place + below(x.len() - place)));
            out.truncate(size);
        }
        Ok(())
    });
    Ok(drawn.with_logical(x.logical))
}
