//! A cell's first samples show where the peaks of its likelihoods lie, and so guide the fits to the later ones.
//!
//! A guide is a function of those samples alone. So a record still depends only on the seed, the cell and the replication:
//! never on the true values, the thread, or how many replications there are.

use inference::{Failure, Guide, Model};
use numerics::Sample;

use super::{Analysis, recipe::Search};

/// The number of samples in a pilot.
const PILOT: usize = 32;
/// So many replications go without a guide, so that a short run does not pay for a pilot.
pub(crate) const UNGUIDED: u64 = 100;
/// With more rows, a pilot would hold up a cancelled run for long.
const MOST_ROWS: usize = 20_000;

/// The samples of a cell.
pub(crate) trait Draws {
    fn rows(&self) -> usize;

    /// The first sample of a replication.
    fn first_sample(&mut self, replication: u64) -> Result<Sample<'_>, Failure>;
}

impl Analysis {
    /// Readies the fits of `methods` for one replication, and runs any pilot that they need and lack.
    pub fn guide(&mut self, methods: &[usize], replication: u64, draws: &mut impl Draws) {
        self.is_guided = replication >= UNGUIDED && draws.rows() <= MOST_ROWS;
        if !self.is_guided {
            return;
        }

        self.want(methods);
        for fit in self.fits.iter_mut().filter(|fit| fit.wanted && fit.guided.is_none()) {
            let view = &mut self.views[fit.recipe.view];
            let load = |index: usize, model: &mut dyn Model| {
                let sample = draws.first_sample(index as u64)?;
                view.load(sample);
                model.load(view.of(sample)?)
            };

            let formula = fit.recipe.likelihood_model();
            let guide = formula.and_then(|formula| Guide::from_pilot(&mut formula.model(), PILOT, load));
            fit.guided = Some(guide.map(|guide| fit.recipe.estimator_with(Search::Guided(guide))));
        }
    }
}
