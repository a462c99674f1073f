//! Functions that make vectors.

use inference::Failure;

use super::{Function, Site};
use crate::program::{Builder, Length, MAX_VALUES, Outcome, Value, count, require_number};
use crate::{Error, Expr, Result};

pub(super) const FUNCTIONS: &[Function] = &[
    ("c(...)", |site| site.all().map(|values| join(site.builder, values))),
    ("rep(x, times = 1, each = 1, length_out = NULL)", repeat),
    ("seq(from, to = NULL, by = NULL, length_out = NULL)", sequence),
    ("seq_len(n)", |site| site.count("n").map(|n| count_up(site.builder, n))),
    ("seq_along(x)", along),
];

/// The share of a step by which the end of a sequence may be missed through rounding.
const SLACK: f64 = 1e-10;

/// A list may join several columns that are each as long as any vector that a formula makes.
const MOST_JOINED: usize = 10 * MAX_VALUES;

pub(crate) fn concatenate(builder: &mut Builder, items: &[Expr]) -> Result<Value> {
    let values = items.iter().map(|item| builder.compile(item)).collect::<Result<_>>()?;
    Ok(join(builder, values))
}

pub(super) fn join(builder: &mut Builder, values: Vec<Value>) -> Value {
    if let [only] = values[..] {
        return only;
    }
    let known = |value: &Value| if let Length::Known(length) = value.length { Some(length) } else { None };
    let length = values.iter().map(known).sum::<Option<usize>>().map_or(Length::Unknown, Length::Known);
    let (logical, parts) = (values.iter().all(|value| value.logical), values.clone());
    let joined = builder.emit(&values, length, move |frame, out| {
        if parts.iter().map(|&part| frame.inputs.get(part).len()).sum::<usize>() > MOST_JOINED {
            return Err(Failure::TooManyValues);
        }
        for &part in &parts {
            match frame.inputs.get(part) {
                // A vector that failed has lost its length, so nothing after it would be in its place.
                [failed] if failed.is_nan() && part.length != Length::ONE => return Err(Failure::NotFinite),
                numbers => out.extend(numbers),
            }
        }
        Ok(())
    });
    joined.with_logical(logical)
}

/// `from:to`.
pub(crate) fn range(builder: &mut Builder, [from, to]: [Value; 2], expr: &Expr) -> Result<Value> {
    for (end, written) in [from, to].into_iter().zip(expr.children()) {
        require_number(end, written)?;
    }
    let by = builder.zip([from, to], expr, |from, to| if to < from { -1.0 } else { 1.0 })?;
    by_steps(builder, [from, to, by], expr)
}

fn by_steps(builder: &mut Builder, values: [Value; 3], expr: &Expr) -> Result<Value> {
    let number_of_steps = |[from, to, by]: [f64; 3]| if from == to { 0.0 } else { (to - from) / by + SLACK };
    if builder.all_constant(&values) && !builder.guarded {
        let steps = number_of_steps(values.map(|value| builder.constants().at(value, 0)));
        if steps < 0.0 {
            return Err(
                Error::new(expr.span.clone(), "`by` leads away from `to`").with_help("change its sign")
            );
        }
        if steps >= MAX_VALUES as f64 {
            return Err(too_many(expr));
        }
    }
    Ok(builder.emit(&values, Length::Unknown, move |frame, out| {
        let [from, to, by] = values.map(|value| frame.inputs.number(value));
        let [from, to, by] = [from?, to?, by?];
        let steps = count(number_of_steps([from, to, by]).floor())?;
        out.push(from);
        out.extend((1..=steps).map(|step| (from + step as f64 * by).clamp(from.min(to), from.max(to))));
        Ok(())
    }))
}

fn too_many(expr: &Expr) -> Error {
    Error::new(expr.span.clone(), format!("`{expr}` would make more than {MAX_VALUES} numbers"))
}

fn count_up(builder: &mut Builder, n: Value) -> Value {
    builder.emit(&[n], builder.count_of(n), move |frame, out| {
        out.extend((1..=count(frame.inputs.number(n)?)?).map(|place| place as f64));
        Ok(())
    })
}

fn along(site: &mut Site) -> Result<Value> {
    let x = site.value("x")?;
    Ok(site.builder.emit(&[x], x.length, move |frame, out| {
        out.extend((1..=frame.inputs.defined(x)?.len()).map(|place| place as f64));
        Ok(())
    }))
}

fn sequence(site: &mut Site) -> Result<Value> {
    let from = site.number("from")?;
    let (has_to, has_by) = (site.has("to"), site.has("by"));
    if !site.has("length_out") {
        if !has_to {
            return Err(site.error("to", "`seq` needs `to` or `length_out`").with_help("write `seq(1, n)`"));
        }
        let to = site.number("to")?;
        if !has_by {
            return range(site.builder, [from, to], site.expr);
        }
        let by = site.number("by")?;
        site.check("by", by, "other than 0", |by| by != 0.0)?;
        return by_steps(site.builder, [from, to, by], site.expr);
    }
    if has_to {
        site.refuse("by", "with both `to` and `length_out`")?;
    }
    let length = site.count("length_out")?;
    let other = match (has_to, has_by) {
        (true, _) => site.number("to")?,
        (false, true) => site.number("by")?,
        (false, false) => site.builder.constant(1.0),
    };
    Ok(site.builder.emit(&[from, other, length], site.builder.count_of(length), move |frame, out| {
        let (from, other) = (frame.inputs.number(from)?, frame.inputs.number(other)?);
        let length = count(frame.inputs.number(length)?)?;
        let by = if has_to { (other - from) / (length.max(2) - 1) as f64 } else { other };
        out.extend((0..length).map(|step| from + step as f64 * by));
        if has_to && length > 1 {
            out[length - 1] = other;
        }
        Ok(())
    }))
}

fn repeat(site: &mut Site) -> Result<Value> {
    let (x, times, each) = (site.value("x")?, site.value("times")?, site.count("each")?);
    site.check_counts("times", times)?;
    let length = site.has("length_out").then(|| site.count("length_out")).transpose()?;
    if length.is_some() {
        site.refuse("times", "with `length_out`")?;
    }
    if let (Length::Known(rows), Length::Known(each), Length::Known(times)) =
        (x.length, site.builder.count_of(each), site.builder.count_of(times))
        && length.is_none()
        && rows.saturating_mul(each).saturating_mul(times) > MAX_VALUES
    {
        return Err(too_many(site.expr));
    }
    let inputs = [x, times, each, length.unwrap_or(each)];
    let known = length.map_or(Length::Unknown, |length| site.builder.count_of(length));
    let repeated = site.builder.emit(&inputs, known, move |frame, out| {
        let (x, each) = (frame.inputs.get(x), count(frame.inputs.number(each)?)?);
        let round = x.len().saturating_mul(each);
        let length = match (length, frame.inputs.defined(times)?) {
            (Some(length), _) => count(frame.inputs.number(length)?)?,
            (None, &[times]) => count(round as f64 * count(times)? as f64)?,
            (None, times) if times.len() == round => return repeat_each(x, each, times, out),
            (None, _) => return Err(Failure::UnequalLengths),
        };
        if round == 0 && length > 0 {
            return Err(Failure::TooFewObservations);
        }
        out.extend((0..length).map(|place| x[place % round / each]));
        Ok(())
    });
    Ok(repeated.with_logical(x.logical))
}

fn repeat_each(x: &[f64], each: usize, times: &[f64], out: &mut Vec<f64>) -> Outcome {
    for (place, &times) in times.iter().enumerate() {
        out.resize(count((out.len() + count(times)?) as f64)?, x[place / each]);
    }
    Ok(())
}
