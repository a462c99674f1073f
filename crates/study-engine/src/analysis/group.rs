//! Resamples that several methods share.

use bootstrap::{Driver, Replicates, Scheme};
use inference::{Estimator, Failure};
use numerics::Sample;
use prng::Streams;

use super::Fit;

/// One scheme, and the estimators that are applied to its resamples.
pub(crate) struct Group {
    pub key: String,
    pub view: usize,
    /// The fit that resamples are drawn from.
    pub generator: Option<usize>,
    pub resamples: usize,
    pub members: Vec<Member>,
    scheme: Box<dyn Scheme>,
    driver: Driver,
    /// Of the members that ran, in order.
    replicates: Vec<Replicates>,
}

pub(crate) struct Member {
    pub key: String,
    /// The same estimator on the sample itself.
    pub fit: usize,
    /// Whether the next run includes it.
    pub wanted: bool,
    estimator: Box<dyn Estimator>,
    /// Finds the parameters of a smoothed distribution.
    of_population: Box<dyn Estimator>,
    parameters: Vec<f64>,
    /// Its place in the group's replicates.
    slot: Result<usize, Failure>,
}

/// One estimator's replicates, and the parameters of the distribution that was resampled.
#[derive(Clone, Copy)]
pub(crate) struct Resampling<'a> {
    pub replicates: &'a Replicates,
    pub parameters: &'a [f64],
}

impl Member {
    pub fn new(
        key: String,
        fit: usize,
        estimator: Box<dyn Estimator>,
        of_population: Box<dyn Estimator>,
    ) -> Self {
        let slot = Err(Failure::NotAvailable);
        Self { key, fit, wanted: false, estimator, of_population, parameters: Vec::new(), slot }
    }

    fn prepare(&mut self, scheme: &mut dyn Scheme, fit: &[f64]) -> Result<(), Failure> {
        self.estimator.start_near(Some(fit));
        fit.clone_into(&mut self.parameters);
        scheme.parameter(&mut self.of_population, &mut self.parameters)
    }
}

impl Group {
    pub fn new(
        key: String,
        view: usize,
        generator: Option<usize>,
        resamples: usize,
        scheme: Box<dyn Scheme>,
    ) -> Self {
        let (members, driver, replicates) = (Vec::new(), Driver::new(), Vec::new());
        Self { key, view, generator, resamples, members, scheme, driver, replicates }
    }

    /// Resamples for the members that are wanted, whose `fits` are those of `sample`.
    pub fn run(&mut self, sample: Sample<'_>, fits: &[Fit], streams: Streams) {
        let generator = self.generator.map_or(Ok(&[][..]), |fit| fits[fit].result());
        let loaded = generator.and_then(|fit| self.scheme.load(sample, fit));
        let mut estimators = Vec::with_capacity(self.members.len());
        for member in self.members.iter_mut().filter(|member| member.wanted) {
            let ready =
                loaded.and(fits[member.fit].result()).and_then(|fit| member.prepare(&mut self.scheme, fit));
            member.slot = ready.map(|()| estimators.len());
            if ready.is_ok() {
                estimators.push(&mut member.estimator);
            }
        }
        if self.replicates.len() < estimators.len() {
            self.replicates.resize_with(estimators.len(), Replicates::default);
        }
        self.driver.run(
            &mut self.scheme,
            sample,
            self.resamples,
            streams,
            &mut estimators,
            &mut self.replicates,
        );
    }

    /// What the last run gave a member that was wanted.
    pub fn of(&self, member: usize) -> Result<Resampling<'_>, Failure> {
        let member = &self.members[member];
        let replicates = &self.replicates[member.slot?];
        replicates.status().map(|()| Resampling { replicates, parameters: &member.parameters })
    }
}
