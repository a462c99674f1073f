//! How much time and memory an analysis of real data will take.

use std::time::Instant;

use super::{Case, RealData};
use crate::{
    Scenario,
    analysis::{Demand, Method},
    trial::{self, Size, Timing},
};

impl Case<'_> {
    fn demand(&self) -> Demand {
        // The figures and the distance from the fit sort copies of the response.
        const FURTHER_COPIES: f64 = 3.0;

        let rows = self.dataset.sample().rows();
        let mut demand = self.analysis.demand([self.method], &self.dataset.scope, rows);
        demand.thread_bytes += 8.0 * FURTHER_COPIES * rows as f64;
        demand
    }
}

impl RealData {
    /// Enough for any method in the first cell.
    pub(super) fn demand(&self, scenario: &Scenario) -> Demand {
        let cell = scenario.design().cell(0);
        let case = |method| self.case(scenario, &cell, &scenario.scope(&cell).ok()?, method).ok();
        self.methods.iter().filter_map(case).map(|case| case.demand()).fold(Demand::default(), Demand::max)
    }

    /// Times each method in the first cell. One method has one thread, so the slowest sets a floor.
    pub(super) fn seconds_on(&self, scenario: &Scenario, threads: usize) -> f64 {
        let start = Instant::now();
        let in_time = self.methods.iter().enumerate().take_while(|&(index, _)| {
            index == 0 || start.elapsed().as_secs_f64() < 2.0 * trial::PATIENCE_SECONDS
        });
        let times: Vec<f64> = in_time.filter_map(|(_, method)| self.time(scenario, method)).collect();

        let mean = times.iter().sum::<f64>() / times.len().max(1) as f64;
        let all = mean * (self.methods.len() * scenario.design().cells()) as f64;
        times.into_iter().fold(all / threads as f64, f64::max)
    }

    fn time(&self, scenario: &Scenario, method: &Method) -> Option<f64> {
        let cell = &scenario.design().cell(0);
        let scope = scenario.scope(cell).ok()?;
        let whole = self.case(scenario, cell, &scope, method).ok()?;
        let demand = whole.demand();

        let measure = |size: Size| {
            let method = &method.with_at_most(size.resamples);
            let dataset = whole.dataset.thinned(size.rows);
            // The figures are part of the work, and for a plain fit most of it.
            Timing::of(|| {
                Some(|_| {
                    // It is compiled for all the rows, since their number can choose the way of fitting.
                    let case = self.case_of(scenario, cell, whole.dataset.clone(), method);
                    let _ =
                        case.map(|case| Case { dataset: dataset.clone(), ..case }.run(scenario, cell, None));
                })
            })
        };
        let full = Size { rows: whole.dataset.sample().rows(), resamples: demand.resamples };
        trial::extrapolate(full, demand.has_jackknife, measure).map(|timing| timing.each)
    }
}
