//! Formulas of the data as an estimator.

use std::fmt;

use inference::{Estimator, Failure};
use numerics::{Sample, Samples};

use super::{Access, Builder, Machine, Value, has_nan, require_number};
use crate::{Expr, Result, Scope};

/// An [`Estimator`] with one output for each of its formulas. A call that several of them share is made once.
///
/// An output that would be NaN makes the sample a [`Failure`]. An infinite one does not.
///
/// ```
/// use formula::{Scope, Statistic, parse};
/// use inference::Estimator;
///
/// let formulas = [parse("mean(x)")?, parse("sd(x) / mean(x)")?];
/// let mut statistic = Statistic::new(&formulas, &Scope::new().column("x"))?;
/// let mut out = [0.0; 2];
/// statistic.estimate((&[2.0, 4.0, 6.0]).into(), &mut out)?;
/// assert_eq!(out, [4.0, 0.5]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Statistic {
    machine: Machine,
    results: Vec<Value>,
}

impl Statistic {
    /// Compiles the formulas.
    ///
    /// # Errors
    /// As [`Program::scalar`](crate::Program::scalar), and if a formula is random or reads a variable. The error
    /// is that of the first formula with one.
    pub fn new(formulas: &[Expr], scope: &Scope) -> Result<Self> {
        let mut builder = Builder::new(scope, Access::Columns);
        let mut results = Vec::new();
        for expr in formulas {
            let result = builder.compile(&scope.expand(expr)?)?;
            require_number(result, expr)?;
            results.push(result);
        }
        Ok(Self { machine: builder.machine, results })
    }
}

impl Estimator for Statistic {
    fn outputs(&self) -> usize {
        self.results.len()
    }

    #[inline]
    fn estimate(&mut self, sample: Sample<'_>, out: &mut [f64]) -> Result<(), Failure> {
        let frame = self.machine.run(1, sample, &[], None)?;
        for (out, &result) in out.iter_mut().zip(&self.results) {
            *out = frame.single_result(result)?;
        }
        Ok(())
    }

    fn estimate_batch(&mut self, samples: &Samples, out: &mut [f64], status: &mut [Result<(), Failure>]) {
        let (width, count) = (self.results.len(), samples.count());
        let out = &mut out[..count * width];
        match self.machine.run_across(samples) {
            Some(inputs) => {
                for (place, &result) in self.results.iter().enumerate() {
                    let estimates = out.iter_mut().skip(place).step_by(width);
                    match inputs.get(result) {
                        &[number] => estimates.for_each(|out| *out = number),
                        numbers => estimates.zip(numbers).for_each(|(out, &number)| *out = number),
                    }
                }
                if !has_nan(out) {
                    return status[..count].fill(Ok(()));
                }
            }
            None => out.fill(f64::NAN),
        }
        // Only a sample by itself can say why it failed.
        for (i, status) in status[..count].iter_mut().enumerate() {
            let row = &mut out[i * width..][..width];
            *status = if has_nan(row) { self.estimate(samples.get(i), row) } else { Ok(()) };
        }
    }
}

impl fmt::Debug for Statistic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Statistic").field("outputs", &self.results.len()).finish_non_exhaustive()
    }
}
