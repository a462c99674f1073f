//! A distribution as a value: a fresh draw for each row.

use inference::Failure;
use prng::Rng;
use variates::{Family, sampling};

use super::laws::{Form, LawCode};
use super::machine::{Frame, Inputs, has_nan};
use super::{Builder, Length, Outcome, PerClone, Value, count};
use crate::{Error, Expr, Result};

/// What the sampler of a constant distribution is tuned for. It serves every replication, and its draws must not
/// depend on how many there are.
const EXPECTED_DRAWS: usize = 1_000_000;

/// How far from 1 the weights of a mixture may sum.
const WEIGHT_TOLERANCE: f64 = 1e-8;

/// Compiles the draws from the distribution that `expr` calls.
pub(super) fn compile(builder: &mut Builder, expr: &Expr) -> Result<Value> {
    builder.use_generator(expr)?;
    let mut code = LawCode::new(builder, expr)?;
    let asked = builder.draw_count;
    let wanted = asked.map_or(Length::Rows, |asked| builder.count_of(asked));
    let length = match (code.length(expr)?, wanted) {
        (Length::Known(rows), Length::Known(draws)) if rows != 1 && rows != draws => {
            let message = format!("{draws} draws are asked for, but the arguments have {rows} rows");
            return Err(Error::new(expr.span.clone(), message));
        }
        (Length::OneRow, _) => Length::Unknown,
        (Length::ONE, length) | (length, _) => length,
    };
    let (mut sampler, mut scratch) = (PerClone::new(None), Vec::new());
    Ok(builder.emit_random(length, move |frame, out| {
        let (inputs, rows) = (frame.inputs, frame.inputs.common_length(1, &code.by_row)?);
        let draws = match asked {
            Some(asked) => count(inputs.number(asked)?)?,
            None if rows == 1 => frame.rows,
            None => rows,
        };
        if rows != 1 && rows != draws {
            return Err(Failure::UnequalLengths);
        }
        out.resize(draws, 0.0);
        match code.form {
            Form::Constant(ref law) => {
                sampler.get().get_or_insert_with(|| law.sampler(EXPECTED_DRAWS)).fill(frame.rng()?, out);
            }
            Form::Family(family) if rows == 1 => {
                read_parameters(family, &code.by_row, &inputs, 0, &mut scratch)?;
                sampling::fill(family, &scratch, frame.rng()?, out);
            }
            Form::Family(Family::Normal) => normal_rows(&code.by_row, frame, out)?,
            _ if rows == 1 && draws > 1 => code.at(&inputs, 0)?.sampler(draws).fill(frame.rng()?, out),
            _ => {
                for (row, out) in out.iter_mut().enumerate() {
                    let draw = draw_row(&mut code, &inputs, row, frame.rng()?, &mut scratch);
                    *out = frame.or_nan(draw);
                }
            }
        }
        Ok(())
    }))
}

#[inline]
fn read_parameters(
    family: Family,
    arguments: &[Value],
    inputs: &Inputs<'_>,
    row: usize,
    parameters: &mut Vec<f64>,
) -> Outcome {
    parameters.clear();
    parameters.extend(arguments.iter().map(|&argument| inputs.at(argument, row)));
    if family.allows(parameters) { Ok(()) } else { Err(reason(parameters)) }
}

fn reason(parameters: &[f64]) -> Failure {
    if has_nan(parameters) { Failure::NotFinite } else { Failure::InvalidParameters }
}

/// The errors of a regression, which are drawn in one batch and then moved.
fn normal_rows(arguments: &[Value], frame: &mut Frame<'_, '_>, out: &mut [f64]) -> Outcome {
    sampling::fill_standard_normal(frame.rng()?, out);
    let [means, sds] = [0, 1].map(|place| frame.inputs.get(arguments[place]).iter().cycle());
    for ((out, &mean), &sd) in out.iter_mut().zip(means).zip(sds) {
        let allowed = Family::Normal.allows(&[mean, sd]);
        *out = if allowed { mean + sd * *out } else { frame.or_nan(Err(reason(&[mean, sd]))) };
    }
    Ok(())
}

fn draw_row(
    code: &mut LawCode,
    inputs: &Inputs<'_>,
    row: usize,
    rng: &mut dyn Rng,
    scratch: &mut Vec<f64>,
) -> Result<f64, Failure> {
    match &mut code.form {
        Form::Family(family) => {
            read_parameters(*family, &code.by_row, inputs, row, scratch)?;
            Ok(sampling::draw(*family, scratch, rng))
        }
        Form::Mixture(weights, components) => {
            weights.read(inputs, row, scratch);
            if scratch.len() != components.len() {
                return Err(Failure::UnequalLengths);
            }
            let chosen = choose(scratch, rng)?;
            draw_row(&mut components[chosen], inputs, row, rng, scratch)
        }
        _ => Ok(code.at(inputs, row)?.draw(rng)),
    }
}

/// The index of a weight, drawn with that weight as its probability.
fn choose(weights: &[f64], rng: &mut dyn Rng) -> Result<usize, Failure> {
    let total: f64 = weights.iter().sum();
    if !weights.iter().all(|&weight| weight >= 0.0) || (total - 1.0).abs() > WEIGHT_TOLERANCE {
        return Err(reason(weights));
    }
    let (target, mut below) = (prng::uniform(rng) * total, 0.0);
    let reaches = |&weight: &f64| {
        below += weight;
        below >= target
    };
    Ok(weights.iter().position(reaches).unwrap_or(weights.len() - 1))
}
