//! Functions from one vector to another.

use inference::Failure;
use numerics::stats;

use super::elementary::{greatest, least};
use super::{Function, Site};
use crate::Result;
use crate::program::{Builder, Length, Value, count};

pub(super) const FUNCTIONS: &[Function] = &[
    ("sort(x, decreasing = false)", sort),
    ("order(x, decreasing = false)", order),
    ("rank(x)", |site| site.value("x").map(|x| ranks(site.builder, x))),
    ("rev(x)", reverse),
    ("unique(x)", unique),
    ("which(x)", which),
    ("head(x, n)", |site| end(site, |x, kept| &x[..kept])),
    ("tail(x, n)", |site| end(site, |x, kept| &x[x.len() - kept..])),
    ("cumsum(x)", |site| accumulate(site, |a, b| a + b)),
    ("cumprod(x)", |site| accumulate(site, |a, b| a * b)),
    ("cummin(x)", |site| accumulate(site, least)),
    ("cummax(x)", |site| accumulate(site, greatest)),
    ("diff(x, lag = 1)", difference),
    ("scale(x)", standardize),
    ("tabulate(x, bins)", tabulate),
    ("autoregress(x, coefficients)", autoregress),
];

/// The most coefficients of an autoregression.
const MOST_LAGS: usize = 1000;

fn sort(site: &mut Site) -> Result<Value> {
    let (x, decreasing) = (site.value("x")?, site.flag("decreasing")?);
    let sorted = site.builder.emit(&[x], x.length, move |frame, out| {
        out.extend(frame.inputs.defined(x)?);
        out.sort_unstable_by(f64::total_cmp);
        if decreasing {
            out.reverse();
        }
        Ok(())
    });
    Ok(sorted.with_logical(x.logical))
}

/// Fills `places` with the offsets of `x` in the order of `sign * x`. Equal values keep their order.
fn arrange(x: &[f64], sign: f64, places: &mut Vec<usize>) {
    places.clear();
    places.extend(0..x.len());
    // Adding 0 makes −0 equal to 0.
    places.sort_unstable_by(|&i, &j| (sign * x[i] + 0.0).total_cmp(&(sign * x[j] + 0.0)).then(i.cmp(&j)));
}

fn order(site: &mut Site) -> Result<Value> {
    let (x, sign) = (site.value("x")?, if site.flag("decreasing")? { -1.0 } else { 1.0 });
    let mut places = Vec::new();
    Ok(site.builder.emit(&[x], x.length, move |frame, out| {
        arrange(frame.inputs.defined(x)?, sign, &mut places);
        out.extend(places.iter().map(|&offset| (offset + 1) as f64));
        Ok(())
    }))
}

pub(super) fn ranks(builder: &mut Builder, x: Value) -> Value {
    let mut places = Vec::new();
    builder.emit(&[x], x.length, move |frame, out| {
        let x = frame.inputs.defined(x)?;
        arrange(x, 1.0, &mut places);
        out.resize(x.len(), 0.0);
        let mut below = 0;
        for tie in places.chunk_by(|&i, &j| x[i] == x[j]) {
            tie.iter().for_each(|&i| out[i] = below as f64 + (tie.len() + 1) as f64 / 2.0);
            below += tie.len();
        }
        Ok(())
    })
}

fn reverse(site: &mut Site) -> Result<Value> {
    let x = site.value("x")?;
    let reversed = site.builder.emit(&[x], x.length, move |frame, out| {
        out.extend(frame.inputs.get(x).iter().rev());
        Ok(())
    });
    Ok(reversed.with_logical(x.logical))
}

fn unique(site: &mut Site) -> Result<Value> {
    let (x, mut places) = (site.value("x")?, Vec::new());
    let distinct = site.builder.emit(&[x], Length::Unknown, move |frame, out| {
        let x = frame.inputs.defined(x)?;
        arrange(x, 1.0, &mut places);
        places.dedup_by(|i, j| x[*i] == x[*j]);
        places.sort_unstable();
        out.extend(places.iter().map(|&i| x[i]));
        Ok(())
    });
    Ok(distinct.with_logical(x.logical))
}

fn which(site: &mut Site) -> Result<Value> {
    let x = site.value("x")?;
    Ok(site.builder.emit(&[x], Length::Unknown, move |frame, out| {
        let holds = frame.inputs.defined(x)?.iter().enumerate().filter(|&(_, &x)| x != 0.0);
        out.extend(holds.map(|(offset, _)| (offset + 1) as f64));
        Ok(())
    }))
}

/// `head` or `tail`. A negative `n` says how many to leave out.
fn end(site: &mut Site, part: fn(&[f64], usize) -> &[f64]) -> Result<Value> {
    let (x, n) = (site.value("x")?, site.number("n")?);
    site.check("n", n, "a whole number", |n| count(n.abs()).is_ok())?;
    let length = if site.builder.count_of(n) == Length::ONE { Length::ONE } else { Length::Unknown };
    let kept = site.builder.emit(&[x, n], length, move |frame, out| {
        let (x, n) = (frame.inputs.get(x), frame.inputs.number(n)?);
        if length == Length::ONE && x.is_empty() {
            return Err(Failure::TooFewObservations);
        }
        let size = count(n.abs())?.min(x.len());
        out.extend(part(x, if n < 0.0 { x.len() - size } else { size }));
        Ok(())
    });
    Ok(kept.with_logical(x.logical))
}

fn accumulate(site: &mut Site, f: impl Fn(f64, f64) -> f64 + Copy + Send + Sync + 'static) -> Result<Value> {
    let x = site.value("x")?;
    Ok(site.builder.emit(&[x], x.length, move |frame, out| {
        out.extend(frame.inputs.get(x));
        for row in 1..out.len() {
            out[row] = f(out[row - 1], out[row]);
        }
        Ok(())
    }))
}

fn difference(site: &mut Site) -> Result<Value> {
    let (x, lag) = (site.value("x")?, site.whole("lag", 1, crate::MAX_VALUES as i32)? as usize);
    let length = match x.length {
        Length::Known(rows) if rows > lag => Length::Known(rows - lag),
        _ => Length::Unknown,
    };
    Ok(site.builder.emit(&[x], length, move |frame, out| {
        let x = frame.inputs.defined(x)?;
        out.extend(x.iter().skip(lag).zip(x).map(|(later, earlier)| later - earlier));
        Ok(())
    }))
}

fn standardize(site: &mut Site) -> Result<Value> {
    let x = site.value("x")?;
    Ok(site.builder.emit(&[x], x.length, move |frame, out| {
        let x = frame.inputs.defined(x)?;
        let (mean, sd) = (stats::mean(x), stats::sd(x));
        match sd {
            _ if x.len() < 2 => return Err(Failure::TooFewObservations),
            0.0 => return Err(Failure::NoVariation),
            _ => out.extend(x.iter().map(|x| (x - mean) / sd)),
        }
        Ok(())
    }))
}

fn tabulate(site: &mut Site) -> Result<Value> {
    let (x, bins) = (site.value("x")?, site.count("bins")?);
    Ok(site.builder.emit(&[x, bins], site.builder.count_of(bins), move |frame, out| {
        out.resize(count(frame.inputs.number(bins)?)?, 0.0);
        for &x in frame.inputs.defined(x)? {
            let bin = count(x - 1.0).ok().and_then(|offset| out.get_mut(offset));
            *bin.ok_or(Failure::OutsideSupport)? += 1.0;
        }
        Ok(())
    }))
}

fn autoregress(site: &mut Site) -> Result<Value> {
    let (x, coefficients) = (site.value("x")?, site.value("coefficients")?);
    if matches!(coefficients.length, Length::Known(lags) if lags > MOST_LAGS) {
        return Err(site.error("coefficients", format!("there may be at most {MOST_LAGS} coefficients")));
    }
    Ok(site.builder.emit(&[x, coefficients], x.length, move |frame, out| {
        let coefficients = frame.inputs.defined(coefficients)?;
        if coefficients.len() > MOST_LAGS {
            return Err(Failure::OverLimit);
        }
        for &x in frame.inputs.get(x) {
            out.push(out.iter().rev().zip(coefficients).fold(x, |sum, (past, weight)| sum + weight * past));
        }
        Ok(())
    }))
}
