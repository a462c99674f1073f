//! How long a run will take, and which method costs most.

use serde::Serialize;
use study_engine::{Files, Problems, Simulation, Source, Study};

/// A run that will take so long is worth a second look at its methods.
const LONG_SECONDS: f64 = 60.0;

/// Each method has a trial of its own, so with more of them none is named.
const MOST_METHODS: usize = 12;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Forecast {
    seconds: f64,
    is_long: bool,
    /// Whether the run may stop sooner, at its precision.
    is_bound: bool,
    /// Only for a long run of several methods.
    costliest: Option<Costliest>,
}

#[derive(Serialize)]
struct Costliest {
    method: String,
    /// Its part of the time that the methods would take one by one.
    share: f64,
}

impl Forecast {
    pub fn of(source: &Source, files: &dyn Files, threads: usize) -> Result<Self, Problems> {
        let study = Study::load(source, &[], files)?;
        let seconds = study.seconds_on(threads);
        let is_long = seconds >= LONG_SECONDS;

        Ok(Self {
            seconds,
            is_long,
            is_bound: study.simulation().is_some_and(Simulation::stops_at_precision),
            costliest: if is_long { Costliest::of(source, files) } else { None },
        })
    }
}

impl Costliest {
    /// Times the study with each method alone, which serves for every kind of job.
    fn of(source: &Source, files: &dyn Files) -> Option<Self> {
        let mut scenario: toml::Table = source.text().parse().ok()?;
        let methods = scenario.get("methods")?.as_table()?.clone();
        if !(2..=MOST_METHODS).contains(&methods.len()) {
            return None;
        }

        let mut times = Vec::new();
        for (name, method) in methods {
            scenario["methods"] = toml::Table::from_iter([(name.clone(), method)]).into();
            let alone = Study::load(&Source::new(source.name(), &scenario.to_string()), &[], files).ok()?;
            times.push((name, alone.seconds()));
        }

        let total: f64 = times.iter().map(|(_, seconds)| seconds).sum();
        let (method, seconds) = times.into_iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
        Some(Self { method, share: seconds / total })
    }
}
