//! How long a run will take, and which method most of that is for.

use serde::Serialize;
use study_engine::{Simulation, Study};

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Forecast {
    seconds: f64,
    /// Whether the run may stop sooner, at its precision.
    is_bound: bool,
}

impl Forecast {
    pub fn of(study: &Study, threads: usize) -> Self {
        let is_bound = study.simulation().is_some_and(Simulation::stops_at_precision);
        Self { seconds: study.seconds() / threads as f64, is_bound }
    }
}
