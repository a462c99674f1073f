//! Leaving out one row at a time.

use inference::{Estimator, Failure};
use numerics::{Sample, Samples, stats};

use crate::{
    Grouping,
    batch::{Results, batch_size, finite},
    grouping::{Layout, lengths, tile},
};

/// The jackknife's bias, standard error and acceleration of each output of an estimator.
///
/// With several samples or strata, each contributes its own term. One of a single row contributes none, since
/// no resample can change it. The estimator runs once for each row, so the time grows as n². The jackknife's
/// standard error is not consistent for a median or other quantile.
///
/// ```
/// use bootstrap::Jackknife;
/// use numerics::stats::{mean, sd, variance};
///
/// let x = [2.0, 4.0, 4.0, 5.0, 10.0];
/// let of_mean = Jackknife::of(&x, mean)?;
/// assert!((of_mean.standard_error(0) - sd(&x) / 5_f64.sqrt()).abs() < 1e-12);
///
/// // It turns the variance with divisor n into the unbiased one.
/// let of_variance = Jackknife::of(&x, |x| variance(x) * (1.0 - 1.0 / x.len() as f64))?;
/// assert!((of_variance.corrected(0) - variance(&x)).abs() < 1e-12);
/// # Ok::<(), inference::Failure>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Jackknife {
    grouping: Grouping,
    layout: Layout,
    batch: Samples,
    results: Results,
    /// One stratum's estimates, output after output.
    left_out: Vec<f64>,
    totals: Vec<Totals>,
}

/// Sums over the strata, for one output.
#[derive(Clone, Copy, Debug, Default)]
struct Totals {
    estimate: f64,
    bias: f64,
    /// The unit of the sums below, which keeps their powers from overflowing.
    scale: f64,
    variance: f64,
    squares: f64,
    cubes: f64,
}

impl Totals {
    fn add_stratum(&mut self, left_out: &[f64]) {
        let n = left_out.len() as f64;
        // Equal values can differ from their rounded mean, which would pass for influence.
        let constant = left_out.iter().all(|&value| value == left_out[0]);
        let centre = if constant { left_out[0] } else { stats::mean(left_out) };
        self.bias += (n - 1.0) * (centre - self.estimate);
        if constant {
            return;
        }
        let scale = left_out.iter().fold(self.scale, |scale, value| scale.max((centre - value).abs()));
        let shrink = self.scale / scale;
        self.scale = scale;
        self.variance *= shrink * shrink;
        self.squares *= shrink * shrink;
        self.cubes *= shrink * shrink * shrink;
        for value in left_out {
            let deviation = (centre - value) / scale;
            // The row's empirical influence, over the size of its stratum.
            let influence = deviation * (n - 1.0) / n;
            self.variance += influence * deviation;
            self.squares += influence * influence;
            self.cubes += influence * influence * influence;
        }
    }
}

impl Jackknife {
    /// A jackknife of whole rows, to [`run`](Self::run) on one sample after another.
    pub fn new() -> Self {
        Self::default()
    }

    /// The jackknife of `statistic` on one column; its figures are those of output 0.
    pub fn of(x: &[f64], mut statistic: impl FnMut(&[f64]) -> f64 + Send) -> Result<Self, Failure> {
        if x.len() < 2 {
            return Err(Failure::TooFewObservations);
        }
        let (mut jackknife, estimate) = (Self::new(), [statistic(x)]);
        jackknife.run(
            x.into(),
            &mut crate::Statistic::new(|sample| statistic(sample.column(0))),
            &estimate,
        )?;
        Ok(jackknife)
    }

    /// Sets what is left out together.
    #[must_use]
    pub fn grouping(mut self, grouping: Grouping) -> Self {
        self.grouping = grouping;
        self
    }

    /// Runs `estimator` without each row in turn. `estimate` holds its outputs on the whole sample; outputs
    /// beyond those given are left out of the results.
    ///
    /// Fails with the estimator's own reason if it fails without some row.
    pub fn run(
        &mut self,
        sample: Sample<'_>,
        estimator: &mut dyn Estimator,
        estimate: &[f64],
    ) -> Result<(), Failure> {
        self.totals.clear();
        finite(estimate)?;
        self.layout.load(sample, self.grouping)?;
        let Self { layout, batch, results, left_out, totals, .. } = self;
        if layout.blocks().iter().all(|block| block.rows == layout.strata(block).len()) {
            return Err(Failure::TooFewObservations);
        }
        let estimate = estimate.iter().take(estimator.outputs());
        totals.extend(estimate.map(|&estimate| Totals { estimate, ..Totals::default() }));
        let size = batch_size(sample);
        for block in layout.blocks() {
            for stratum in layout.strata(block).filter(|stratum| stratum.len() > 1) {
                left_out.resize(stratum.len() * totals.len(), 0.0);
                for (first, rows) in (0..).step_by(size).zip(stratum.chunks(size)) {
                    leave_out(sample, layout.columns(block), rows, batch);
                    for (i, outputs) in (first..).zip(results.of(estimator, batch).each()) {
                        let outputs = outputs.inspect_err(|_| totals.clear())?;
                        left_out.chunks_mut(stratum.len()).zip(outputs).for_each(|(all, &one)| all[i] = one);
                    }
                }
                totals
                    .iter_mut()
                    .zip(left_out.chunks(stratum.len()))
                    .for_each(|(to, from)| to.add_stratum(from));
            }
        }
        Ok(())
    }

    /// (n − 1) times the distance from the estimate to the mean of the leave-one-out estimates.
    ///
    /// # Panics
    ///
    /// Like the other figures, if the last run failed or had no such output.
    pub fn bias(&self, output: usize) -> f64 {
        self.totals[output].bias
    }

    /// The estimate less its bias.
    pub fn corrected(&self, output: usize) -> f64 {
        self.totals[output].estimate - self.bias(output)
    }

    /// Tukey's standard error.
    pub fn standard_error(&self, output: usize) -> f64 {
        self.totals[output].scale * self.totals[output].variance.sqrt()
    }

    /// The acceleration of a BCa interval, ΣL³ / 6(ΣL²)^(3/2) over the empirical influences L. It is `None`
    /// when no row has any influence.
    pub fn acceleration(&self, output: usize) -> Option<f64> {
        let Totals { squares, cubes, .. } = self.totals[output];
        (squares > 0.0).then(|| cubes / (6.0 * squares * squares.sqrt()))
    }
}

/// Makes one copy of `sample` for each of `rows`, with that row missing from `columns`.
fn leave_out(sample: Sample<'_>, columns: &[usize], rows: &[usize], out: &mut Samples) {
    out.reshape(lengths(sample).enumerate().map(|(j, n)| n - usize::from(columns.contains(&j))), rows.len());
    for j in 0..sample.columns() {
        let column = sample.column(j);
        if !columns.contains(&j) {
            tile(column, out.column_mut(j));
            continue;
        }
        for (copy, &row) in out.column_mut(j).chunks_mut(column.len() - 1).zip(rows) {
            copy[..row].copy_from_slice(&column[..row]);
            copy[row..].copy_from_slice(&column[row + 1..]);
        }
    }
}
