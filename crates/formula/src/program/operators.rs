//! Arithmetic, comparisons, logic and indexing.

use inference::Failure;
use numerics::math;

use super::{Builder, Length, Value, common_length};
use crate::{
    BinaryOp, Comparison, Error, Expr, Result, UnaryOp, functions,
    rounding::{modulo, quotient},
};

impl Builder<'_> {
    /// Applies `f` to each number.
    pub fn map(&mut self, x: Value, f: impl Fn(f64) -> f64 + Copy + Send + Sync + 'static) -> Value {
        self.emit_by_row(&[x], x.length, move |frame, out| {
            out.extend(frame.inputs.get(x).iter().map(|&x| f(x)));
            Ok(())
        })
    }

    /// Applies `f` to each pair of numbers; a single number is paired with all of the others.
    pub fn zip(
        &mut self,
        [a, b]: [Value; 2],
        expr: &Expr,
        f: impl Fn(f64, f64) -> f64 + Copy + Send + Sync + 'static,
    ) -> Result<Value> {
        Ok(self.emit_by_row(&[a, b], common_length(&[a, b], expr)?, move |frame, out| {
            match (frame.inputs.get(a), frame.inputs.get(b)) {
                (&[a], &[b]) => out.push(f(a, b)),
                (&[a], b) => out.extend(b.iter().map(|&b| f(a, b))),
                (a, &[b]) => out.extend(a.iter().map(|&a| f(a, b))),
                (a, b) if a.len() == b.len() => out.extend(a.iter().zip(b).map(|(&a, &b)| f(a, b))),
                _ => return Err(Failure::UnequalLengths),
            }
            Ok(())
        }))
    }
}

pub(super) fn unary(builder: &mut Builder, op: UnaryOp, operand: &Expr) -> Result<Value> {
    let x = builder.compile(operand)?;
    Ok(match op {
        UnaryOp::Neg => builder.map(x, |x| -x),
        UnaryOp::Not => builder.map(x, |x| truth(x == 0.0, x, x)).with_logical(true),
    })
}

pub(super) fn binary(builder: &mut Builder, op: BinaryOp, sides: [&Expr; 2], expr: &Expr) -> Result<Value> {
    let logical = matches!(op, BinaryOp::And | BinaryOp::Or);
    let compile = if logical { Builder::compile_guarded } else { Builder::compile };
    let operands = [compile(builder, sides[0])?, compile(builder, sides[1])?];
    Ok(apply(builder, op, operands, expr)?.with_logical(logical))
}

// Kept apart from `binary`, whose frame is on the stack once for each link of a long chain.
#[inline(never)]
fn apply(builder: &mut Builder, op: BinaryOp, operands: [Value; 2], expr: &Expr) -> Result<Value> {
    match op {
        BinaryOp::Add => builder.zip(operands, expr, |a, b| a + b),
        BinaryOp::Sub => builder.zip(operands, expr, |a, b| a - b),
        BinaryOp::Mul => builder.zip(operands, expr, |a, b| a * b),
        BinaryOp::Div => builder.zip(operands, expr, |a, b| a / b),
        BinaryOp::Pow => power(builder, operands, expr),
        BinaryOp::Mod => builder.zip(operands, expr, modulo),
        BinaryOp::IntDiv => builder.zip(operands, expr, quotient),
        BinaryOp::Range => functions::range(builder, operands, expr),
        BinaryOp::And => builder.zip(operands, expr, and),
        BinaryOp::Or => builder.zip(operands, expr, or),
    }
}

/// The powers of sample moments are multiplied out, which is many times as fast as `pow`.
fn power(builder: &mut Builder, [base, exponent]: [Value; 2], expr: &Expr) -> Result<Value> {
    Ok(match builder.constant_values(exponent) {
        Some([2.0]) => builder.map(base, |x| x * x),
        Some([3.0]) => builder.map(base, |x| x * x * x),
        Some([4.0]) => builder.map(base, |x| (x * x) * (x * x)),
        Some([0.5]) => builder.map(base, f64::sqrt),
        Some([-1.0]) => builder.map(base, f64::recip),
        _ => builder.zip([base, exponent], expr, math::pow)?,
    })
}

/// 1 or 0, or NaN if either operand is.
#[inline]
fn truth(holds: bool, a: f64, b: f64) -> f64 {
    if a.is_nan() | b.is_nan() { f64::NAN } else { f64::from(holds) }
}

/// One false operand decides, even if the other is undefined.
fn and(a: f64, b: f64) -> f64 {
    if (a == 0.0) | (b == 0.0) { 0.0 } else { truth(true, a, b) }
}

/// One true operand decides, even if the other is undefined.
fn or(a: f64, b: f64) -> f64 {
    if (a.abs() > 0.0) | (b.abs() > 0.0) { 1.0 } else { truth(false, a, b) }
}

pub(super) fn compare(
    builder: &mut Builder,
    first: &Expr,
    links: &[(Comparison, Expr)],
    expr: &Expr,
) -> Result<Value> {
    let (mut left, mut all) = (builder.compile(first)?, None);
    for (comparison, operand) in links {
        let pair = [left, builder.compile(operand)?];
        let link = match comparison {
            Comparison::Less => builder.zip(pair, expr, |a, b| truth(a < b, a, b)),
            Comparison::LessEqual => builder.zip(pair, expr, |a, b| truth(a <= b, a, b)),
            Comparison::Greater => builder.zip(pair, expr, |a, b| truth(a > b, a, b)),
            Comparison::GreaterEqual => builder.zip(pair, expr, |a, b| truth(a >= b, a, b)),
            Comparison::Equal => builder.zip(pair, expr, |a, b| truth(a == b, a, b)),
            Comparison::NotEqual => builder.zip(pair, expr, |a, b| truth(a != b, a, b)),
        }?;
        all = Some(all.map_or(Ok(link), |earlier| builder.zip([earlier, link], expr, and))?);
        left = pair[1];
    }
    Ok(all.unwrap_or(left).with_logical(true))
}

pub(super) fn index(builder: &mut Builder, vector: &Expr, index: &Expr) -> Result<Value> {
    let (x, i) = (builder.compile(vector)?, builder.compile(index)?);
    if i.logical {
        common_length(&[x, i], index)?;
        return Ok(select(builder, x, i).with_logical(x.logical));
    }
    let i = builder.map(i, super::nearly_whole);
    let known = builder.constant_values(i).unwrap_or_default();
    let omits = known.first().is_some_and(|&first| first < 0.0);
    let most = if let Length::Known(length) = x.length { length as f64 } else { f64::INFINITY };
    let sign = if omits { -1.0 } else { 1.0 };
    if let Some(&bad) = known.iter().find(|&&i| i.fract() != 0.0 || !(1.0..=most).contains(&(sign * i))) {
        let range = if most.is_finite() { format!("from 1 to {most}") } else { "from 1 up".to_owned() };
        let message = format!("an index must be a whole number {range}, but is {}", Expr::from(bad));
        return Err(Error::new(index.span.clone(), message)
            .with_help("the first value is `x[1]`, and all but the first are `x[-1]`"));
    }
    Ok(if omits { omit(builder, x, i) } else { gather(builder, x, i) }.with_logical(x.logical))
}

/// The offset of the `index`-th of `length` numbers.
fn offset(index: f64, length: usize) -> Result<usize, Failure> {
    match index as usize {
        0 => Err(Failure::InvalidParameters),
        whole if whole as f64 != index => Err(Failure::InvalidParameters),
        whole if whole > length => Err(Failure::TooFewObservations),
        whole => Ok(whole - 1),
    }
}

fn gather(builder: &mut Builder, x: Value, indices: Value) -> Value {
    builder.emit(&[x, indices], indices.length, move |frame, out| {
        let x = frame.inputs.get(x);
        for &index in frame.inputs.defined(indices)? {
            out.push(x[offset(index, x.len())?]);
        }
        Ok(())
    })
}

fn omit(builder: &mut Builder, x: Value, indices: Value) -> Value {
    builder.emit(&[x, indices], Length::Unknown, move |frame, out| {
        out.extend(frame.inputs.defined(x)?);
        for &index in frame.inputs.get(indices) {
            let offset = offset(-index, out.len())?;
            out[offset] = f64::NAN;
        }
        out.retain(|x| !x.is_nan());
        Ok(())
    })
}

fn select(builder: &mut Builder, x: Value, mask: Value) -> Value {
    builder.emit(&[x, mask], Length::Unknown, move |frame, out| {
        match (frame.inputs.get(x), frame.inputs.defined(mask)?) {
            (x, mask) if x.len() == mask.len() => {
                // Writing every value and advancing past those kept has no branch to mispredict.
                out.resize(x.len(), 0.0);
                let mut kept = 0;
                for (&x, &keep) in x.iter().zip(mask) {
                    out[kept] = x;
                    kept += usize::from(keep != 0.0);
                }
                out.truncate(kept);
            }
            (_, [0.0]) => {}
            (x, [_]) => out.extend(x),
            _ => return Err(Failure::UnequalLengths),
        }
        Ok(())
    })
}
