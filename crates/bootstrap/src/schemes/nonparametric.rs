//! Resampling the rows of the data.

use inference::{Failure, Resampler};
use numerics::{Sample, Samples};
use rand_core::Rng;

use crate::{
    Grouping, Scheme,
    choose::Choice,
    grouping::{Layout, lengths},
};

/// Efron's bootstrap: rows drawn with replacement. For a regression this is the pairs bootstrap, and with
/// [`Grouping::Strata`] the stratified one.
///
/// ```
/// use bootstrap::{Bootstrap, Grouping, Nonparametric};
/// use numerics::stats::mean;
///
/// let group = [0.0, 0.0, 0.0, 1.0, 1.0];
/// let height = [1.2, 1.5, 1.1, 2.6, 2.3];
/// let stratified = Nonparametric::new().grouping(Grouping::Strata(0));
/// let share = Bootstrap::new(200).scheme(stratified).run_columns(&[&group, &height], |s| mean(s.column(0)))?;
/// assert!(share.replicates().iter().all(|&share| share == 0.4));
/// # Ok::<(), bootstrap::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Nonparametric {
    grouping: Grouping,
    choice: Choice,
    data: Samples,
    layout: Layout,
    /// The original row behind each row of a batch.
    sources: Vec<usize>,
    drawn: Vec<usize>,
}

impl Nonparametric {
    /// Resamples whole rows.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets what is drawn together.
    #[must_use]
    pub fn grouping(mut self, grouping: Grouping) -> Self {
        self.grouping = grouping;
        self
    }

    /// Picks each row as `floor(n·u)` from one uniform, to repeat the results of programs that do. The default
    /// is several times as fast, and exactly uniform.
    #[must_use]
    pub fn by_uniforms(mut self) -> Self {
        self.choice = Choice::Floor;
        self
    }

    pub(super) fn data(&self) -> &Samples {
        &self.data
    }
}

impl Resampler for Nonparametric {
    fn resample(&mut self, rng: &mut dyn Rng, count: usize, out: &mut Samples) {
        let Self { choice, data, layout, sources, drawn, .. } = self;
        if layout.blocks().is_empty() {
            return out.reshape([], count);
        }
        out.reshape(lengths(data.get(0)), count);
        for block in layout.blocks() {
            let (columns, strata) = (layout.columns(block), layout.strata(block));
            if let (&[j], 1) = (columns, strata.len()) {
                let column = data.column(j);
                choice.fill(rng, column.len(), out.column_mut(j), |row| column[row]);
                continue;
            }
            sources.resize(count * block.rows, 0);
            if strata.len() == 1 {
                choice.fill(rng, block.rows, sources, |row| row);
            } else {
                for stratum in strata {
                    drawn.resize(count * stratum.len(), 0);
                    choice.fill(rng, stratum.len(), drawn, |i| stratum[i]);
                    for (sources, drawn) in sources.chunks_mut(block.rows).zip(drawn.chunks(stratum.len())) {
                        stratum.iter().zip(drawn).for_each(|(&row, &source)| sources[row] = source);
                    }
                }
            }
            for &j in columns {
                let column = data.column(j);
                out.column_mut(j).iter_mut().zip(&*sources).for_each(|(value, &row)| *value = column[row]);
            }
        }
    }
}

impl Scheme for Nonparametric {
    fn load(&mut self, sample: Sample<'_>, _fit: &[f64]) -> Result<(), Failure> {
        self.data.repeat(sample, 1);
        self.layout.load(sample, self.grouping)
    }

    fn units(&self) -> Grouping {
        self.grouping
    }
}
