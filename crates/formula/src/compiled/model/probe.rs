//! A model's log density and scores on made-up rows, from which its symmetries can be read.

use inference::Parameter;

use super::Shared;
use crate::compiled::{
    graph::{Derivatives, Graph, Range},
    machine::{Machine, Outputs},
};

/// The number of made-up rows.
pub(super) const ROWS: usize = 24;

/// A number in (0, 1) that has no simple relation to those of other indices.
pub(super) fn scattered(index: usize) -> f64 {
    (1.618_033_988_749_895 * ((index + 1) as f64) * ((index + 2) as f64).sqrt()).fract()
}

/// A value in a parameter's range that is `size` from a bound, or from 0.
pub(super) fn inside(parameter: &Parameter, size: f64) -> f64 {
    match (parameter.lower, parameter.upper) {
        (f64::NEG_INFINITY, f64::INFINITY) => size,
        (lower, f64::INFINITY) => lower + size,
        (f64::NEG_INFINITY, upper) => upper - size,
        // Several weights must fit below 1.
        (lower, upper) => lower + (upper - lower) * 0.2 * size / (1.0 + size),
    }
}

pub(super) struct Probe {
    machine: Machine,
    arity: usize,
    /// The response, then the covariates.
    pub columns: Vec<Vec<f64>>,
}

impl Probe {
    /// It has no rows until some are made up. Censoring is left out, since it has the density's symmetries.
    pub fn new(shared: &Shared) -> Option<Self> {
        let graph = &Graph::default();
        let row = shared.row(graph, false).ok()?;
        let response = graph.column(0, Range::ALL);
        let ln_density = row.source.ln_density(graph, response, &row.arguments);

        let mut outputs = Derivatives::by(&row.theta).up_to(ln_density, 1);
        outputs[0] = row.source.if_allowed(graph, &row.arguments, ln_density);
        let scores = outputs.split_off(1);
        let routines = [outputs, scores, row.arguments].map(Outputs::Rows);
        let machine = Machine::compile(row.theta.len(), &routines);
        Some(Probe {
            machine,
            arity: row.source.arity(),
            columns: vec![Vec::new(); 1 + shared.covariates.len()],
        })
    }

    /// Makes up rows whose response lies in the first of `ranges`, and whose covariates in the second.
    pub fn make_up(&mut self, ranges: [[f64; 2]; 2], are_whole: bool) {
        for (index, column) in self.columns.iter_mut().enumerate() {
            let [from, to] = ranges[index.min(1)];
            let values = (0..ROWS).map(|row| from + (to - from) * scattered(1000 + index * ROWS + row));
            *column = values.map(|value| if are_whole { value.floor() } else { value }).collect();
        }
    }

    fn run(&mut self, routine: usize, theta: &[f64], outputs: usize) -> Vec<Vec<f64>> {
        let mut values = vec![Vec::new(); outputs];
        self.machine
            .load(self.columns[0].len(), |index, column| column.copy_from_slice(&self.columns[index]));
        self.machine.rows(routine, theta, &mut |block| {
            values.iter_mut().enumerate().for_each(|(output, values)| values.extend(block.output(output)));
        });
        values
    }

    /// The log density of each row.
    pub fn ln_densities(&mut self, theta: &[f64]) -> Vec<f64> {
        self.run(0, theta, 1).remove(0)
    }

    /// For each parameter, its score in each row.
    pub fn scores(&mut self, theta: &[f64]) -> Vec<Vec<f64>> {
        self.run(1, theta, theta.len())
    }

    /// The arguments of the distribution in a row with these covariates.
    pub fn arguments(&mut self, theta: &[f64], covariates: &[f64]) -> Vec<f64> {
        let row = [0.0].iter().chain(covariates).map(|&value| vec![value]).collect();
        let columns = std::mem::replace(&mut self.columns, row);
        let arguments = self.run(2, theta, self.arity).concat();
        self.columns = columns;
        arguments
    }

    /// Whether every row has the log density `expected` at `theta`.
    pub fn gives(&mut self, theta: &[f64], expected: &[f64]) -> bool {
        let is_close =
            |(found, expected): (&f64, &f64)| (found - expected).abs() <= 1e-10 * (1.0 + expected.abs());
        self.ln_densities(theta).iter().zip(expected).all(is_close)
    }
}
