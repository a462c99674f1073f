//! Formulas that compute with whole columns, as R does.

mod builder;
mod draws;
mod laws;
mod machine;
mod operators;
mod statistic;

use std::{fmt, sync::Arc};

use inference::Failure;
use numerics::Sample;
use prng::Rng;
use variates::Univariate;

use crate::{Error, Expr, Result, Scope};
use builder::Access;
pub(crate) use builder::{Builder, common_length};
pub(crate) use laws::{Law, LawCode};
use machine::Machine;
pub(crate) use machine::{Inputs, Length, Outcome, PerClone, Value, has_nan};
pub use statistic::Statistic;

/// The most numbers that `rep`, `seq`, `:` and their kin may make.
pub const MAX_VALUES: usize = 10_000_000;

/// A formula that is ready to be evaluated many times.
///
/// Names, arguments and lengths are checked and constants are folded when it is built. It owns its scratch space,
/// so it stops allocating once it has seen a sample of the full size (unless a compound or user's distribution
/// has arguments that change); clone it for each thread. A result depends only on the arguments of that call.
///
/// Each method takes the sample whose columns the [`Scope`] names, and the values of its variables. It fails
/// with the reason wherever the result would hold a NaN, and with [`Failure::UnequalLengths`] if a column or a
/// variable that the formula reads is not there.
///
/// ```
/// use formula::{Program, Scope, parse};
/// use inference::Failure;
///
/// let scope = Scope::new().column("x").variable("t");
/// let mut excess = Program::new(&parse("mean(x[x > t] - t)")?, &scope)?;
/// let x = [1.0, 4.0, 6.0];
/// assert_eq!(excess.evaluate((&x).into(), &[2.0]), Ok(&[3.0][..]));
/// assert_eq!(excess.evaluate((&x).into(), &[9.0]), Err(Failure::TooFewObservations));
/// # Ok::<(), formula::Error>(())
/// ```
#[derive(Clone)]
pub struct Program {
    machine: Machine,
    result: Value,
    random: bool,
}

impl Program {
    /// Compiles a formula.
    ///
    /// # Errors
    /// If a name is unknown, a call is wrong, lengths cannot agree, or a constant part is undefined.
    pub fn new(expr: &Expr, scope: &Scope) -> Result<Self> {
        Self::build(Builder::new(scope, Access::Everything), expr)
    }

    fn build(mut builder: Builder, expr: &Expr) -> Result<Self> {
        let result = builder.compile(&builder.scope.expand(expr)?)?;
        Ok(Self { result, random: builder.random_parts > 0, machine: builder.machine })
    }

    /// Compiles a formula for [`number`](Self::number).
    ///
    /// # Errors
    /// As [`new`](Self::new), and if the formula need not give one number.
    pub fn scalar(expr: &Expr, scope: &Scope) -> Result<Self> {
        let mut builder = Builder::new(scope, Access::Everything);
        builder.single_draws = true;
        let program = Self::build(builder, expr)?;
        require_number(program.result, expr)?;
        Ok(program)
    }

    /// Compiles a formula for [`draw`](Self::draw).
    ///
    /// # Errors
    /// As [`new`](Self::new), and if the formula is known to give neither `rows` numbers nor one, or has a
    /// `min` or `max` that reads like one for each row.
    pub fn column(expr: &Expr, scope: &Scope, rows: usize) -> Result<Self> {
        let program = Self::new(expr, scope)?;
        refuse_pooled_extremes(&scope.expand(expr)?, scope)?;
        match program.result.length {
            Length::Known(length) if length != rows && length != 1 => {
                let message = format!("the column has {rows} rows, but this gives {length} numbers");
                Err(Error::new(expr.span.clone(), message)
                    .with_help(format!("to repeat them, write `rep({expr}, length_out = {rows})`")))
            }
            _ => Ok(program),
        }
    }

    /// Whether the formula needs a generator: it draws from a distribution or calls a host function.
    pub fn is_random(&self) -> bool {
        self.random
    }

    /// The one number that the formula gives. A distribution is one draw.
    pub fn number(
        &mut self,
        sample: Sample<'_>,
        variables: &[f64],
        rng: &mut dyn Rng,
    ) -> Result<f64, Failure> {
        self.machine.run(1, sample, variables, Some(rng))?.single_result(self.result)
    }

    /// The numbers that the formula gives. A distribution is one draw for each row of its arguments.
    pub fn values<'a>(
        &'a mut self,
        sample: Sample<'a>,
        variables: &'a [f64],
        rng: &mut dyn Rng,
    ) -> Result<&'a [f64], Failure> {
        self.machine.run(1, sample, variables, Some(rng))?.result(self.result)
    }

    /// As [`values`](Self::values) without a generator, so a random formula fails.
    pub fn evaluate<'a>(
        &'a mut self,
        sample: Sample<'a>,
        variables: &'a [f64],
    ) -> Result<&'a [f64], Failure> {
        self.machine.run(1, sample, variables, None)?.result(self.result)
    }

    /// Fills `out` with a column of `rows` numbers. A distribution is a fresh draw for each row, and a single
    /// number is repeated.
    pub fn draw(
        &mut self,
        rows: usize,
        sample: Sample<'_>,
        variables: &[f64],
        rng: &mut dyn Rng,
        out: &mut [f64],
    ) -> Result<(), Failure> {
        match *self.machine.run(rows, sample, variables, Some(rng))?.result(self.result)? {
            [number] => out.fill(number),
            ref numbers if numbers.len() == out.len() => out.copy_from_slice(numbers),
            _ => return Err(Failure::UnequalLengths),
        }
        Ok(())
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Program").field("steps", &self.machine.steps.len()).finish_non_exhaustive()
    }
}

/// Refuses `min(life, limit)` in a column or a model. As in R it is one number for all the rows, which would pass unseen.
pub(crate) fn refuse_pooled_extremes(expr: &Expr, scope: &Scope) -> Result<()> {
    let varies_by_row = |part: &Expr| {
        scope.numbers(part).is_err()
            && Program::new(part, scope).is_ok_and(|part| part.result.length != Length::ONE)
    };
    let parts = expr.children();
    match expr.as_call().map(|call| call.name.as_str()) {
        Some(name @ ("min" | "max")) if parts.len() > 1 && parts.iter().copied().any(varies_by_row) => {
            let message = format!("`{name}` gives one number for all the rows, not one for each");
            let help =
                format!("write `p{name}` for each row's own, or `{name}(c(...))` if one number is meant");
            Err(Error::new(expr.span.clone(), message).with_help(help))
        }
        _ => parts.into_iter().try_for_each(|part| refuse_pooled_extremes(part, scope)),
    }
}

/// The whole number that `x` misses by no more than R's tolerance of 10⁻⁷, or else `x`.
///
/// Wherever a formula needs a count, it takes this.
///
/// ```
/// assert_eq!((100.0 * 0.29, formula::nearly_whole(100.0 * 0.29)), (28.999999999999996, 29.0));
/// assert_eq!(formula::nearly_whole(28.999), 28.999);
/// ```
pub fn nearly_whole(x: f64) -> f64 {
    let whole = x.round();
    // Adding 0 turns −0 into 0.
    if (x - whole).abs() <= WHOLE_TOLERANCE { whole + 0.0 } else { x }
}

/// How far from a whole number a count may be.
pub(crate) const WHOLE_TOLERANCE: f64 = 1e-7;

/// `x` as a value of `law`: the nearest whole number, if it is nearly that and only that has a mass.
pub(crate) fn as_value_of(law: &dyn Univariate, x: f64) -> f64 {
    let whole = nearly_whole(x);
    if whole != x && law.is_discrete() && law.pdf(x) == 0.0 && law.ln_pdf(whole) > f64::NEG_INFINITY {
        whole
    } else {
        x
    }
}

/// A number as a count of values to make.
pub(crate) fn count(number: f64) -> Result<usize, Failure> {
    match nearly_whole(number) {
        whole if whole > MAX_VALUES as f64 => Err(Failure::TooManyValues),
        whole if whole >= 0.0 && whole.fract() == 0.0 => Ok(whole as usize),
        _ => Err(Failure::InvalidParameters),
    }
}

pub(crate) fn require_number(value: Value, expr: &Expr) -> Result<()> {
    let count = match value.length {
        Length::ONE | Length::Rows | Length::OneRow => return Ok(()),
        Length::Known(length) => length.to_string(),
        Length::Unknown => "several".to_owned(),
    };
    Err(Error::new(expr.span.clone(), format!("one number is needed here, but this gives {count}"))
        .with_help(format!("summarise them, as in `mean({expr})`")))
}

pub(crate) fn constant_numbers(expr: &Expr, scope: &Scope) -> Result<Vec<f64>> {
    let mut builder = Builder::new(scope, Access::Constants);
    let value = builder.compile(&scope.expand(expr)?)?;
    Ok(builder.constants().get(value).to_vec())
}

pub(crate) fn constant_law(expr: &Expr, scope: &Scope) -> Result<Arc<dyn Univariate>> {
    let law = LawCode::new(&mut Builder::new(scope, Access::Constants), &scope.expand(expr)?)?;
    law.constant().cloned().ok_or_else(|| {
        Error::new(expr.span.clone(), "one distribution is needed here, but an argument has several numbers")
    })
}
