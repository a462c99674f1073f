//! One column of data from one built-in family.

mod density;
mod exact;
mod fast;
mod kernel;
mod lanes;
mod model;
mod moments;
mod one_pass;
mod products;
mod reduce;
mod simulator;
mod sufficient;
mod summary;
mod tuned;
mod typed;
mod unknowns;

use numerics::Samples;
use variates::Family;

pub use self::typed::{Estimates, mle, moments};
use self::{
    fast::FastFit, moments::Moments, sufficient::Sufficient, summary::Summary, tuned::Tuned,
    unknowns::Unknowns,
};
use crate::{Error, Estimator, Nodes, Parameter};

/// The [`Model`](crate::Model) of independent values from a built-in [`Family`].
///
/// Its parameters are those of the family that are not [`known`](Self::known), in the family's order. It finds
/// its own starting values, and uses sufficient statistics and closed forms wherever the family has them.
///
/// ```
/// use inference::{Estimator, FamilyModel};
/// use variates::Family;
///
/// let model = FamilyModel::new(Family::Binomial).known(0, 10.0);
/// let mut prob = [0.0];
/// model.mle().estimate((&[2.0, 3.0, 7.0]).into(), &mut prob)?;
/// assert_eq!(prob, [0.4]);
/// # Ok::<(), inference::Failure>(())
/// ```
#[derive(Clone, Debug)]
pub struct FamilyModel {
    unknowns: Unknowns,
    fast: FastFit,
    parameters: Vec<Parameter>,
    /// Whether a parameter has a narrower range than the family allows.
    narrowed: bool,
    column: usize,
    censored: Option<usize>,
    data: Data,
    scratch: Vec<f64>,
    nodes: Nodes,
}

/// What is kept of the loaded sample.
#[derive(Clone, Debug, Default)]
struct Data {
    /// All its columns, if it has several.
    whole: Samples,
    rows: usize,
    /// The values that were observed exactly.
    events: Vec<f64>,
    /// The censored values, but for any so low that every draw exceeds them.
    survivors: Vec<f64>,
    /// Of the events.
    summary: Summary,
    sufficient: Option<Sufficient>,
    /// The terms that go with `sufficient` and have no parameter, once they have been needed.
    factorials: Option<f64>,
}

impl Data {
    fn clear(&mut self) {
        self.events.clear();
        self.survivors.clear();
        self.whole.reshape([], 1);
        (self.rows, self.sufficient, self.factorials) = (0, None, None);
    }
}

impl FamilyModel {
    /// The model of the first column, with every parameter unknown.
    ///
    /// A count, such as the `size` of a binomial, cannot be estimated, and must be made [`known`](Self::known).
    pub fn new(family: Family) -> Self {
        let unknowns = Unknowns::new(family);
        FamilyModel {
            unknowns,
            fast: FastFit::of(family),
            parameters: unknowns.parameters().collect(),
            narrowed: false,
            column: 0,
            censored: None,
            data: Data::default(),
            scratch: Vec::new(),
            nodes: Nodes::default(),
        }
    }

    /// Fixes the family's parameter `index`. If there is none, or it cannot have this value, every fit is
    /// [`Failure::InvalidParameters`](crate::Failure::InvalidParameters).
    #[must_use]
    pub fn known(mut self, index: usize, value: f64) -> Self {
        if let Some(position) = self.unknowns.free().position(|free| free == index) {
            self.parameters.remove(position);
        }
        FamilyModel { unknowns: self.unknowns.with_known(index, value), ..self }
    }

    /// Gives the unknown parameters, in order, other names, starts or narrower ranges.
    #[must_use]
    pub fn with_parameters(mut self, parameters: impl IntoIterator<Item = Parameter>) -> Self {
        for (own, given) in self.parameters.iter_mut().zip(parameters) {
            self.narrowed |= given.lower > own.lower || given.upper < own.upper;
            *own =
                Parameter { lower: given.lower.max(own.lower), upper: given.upper.min(own.upper), ..given };
        }
        self
    }

    /// Chooses the column that holds the values.
    #[must_use]
    pub fn column(self, column: usize) -> Self {
        FamilyModel { column, ..self }
    }

    /// Chooses a column that is not 0 in the right-censored rows, of which it is known only that the true
    /// value is larger.
    #[must_use]
    pub fn censored(self, column: usize) -> Self {
        FamilyModel { censored: Some(column), ..self }
    }

    /// The estimator that matches the sample's mean and, if there are two unknowns or the mean says nothing
    /// of the one, its variance with divisor n − 1. A third unknown, or a shape of a
    /// family with a location, matches its skewness.
    ///
    /// # Errors
    /// Says why the model has none: the family lacks moments, for example, or the data are censored.
    pub fn moments(&self) -> Result<Box<dyn Estimator>, Error> {
        if self.censored.is_some() {
            let family = self.unknowns.family.name();
            return Err(Error::NoMoments {
                family,
                reason: "censored values do not give the sample's moments",
            });
        }
        Ok(Box::new(Moments::new(self.unknowns, self.column)?))
    }

    /// The fastest maximum likelihood estimator. It agrees with [`Mle`](crate::Mle) to eight digits.
    pub fn mle(&self) -> Box<dyn Estimator> {
        Box::new(Tuned::new(self.clone()))
    }
}
