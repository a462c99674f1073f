//! A model's formula as an [`inference::Model`].

use std::sync::Arc;

use inference::{Cumulants, Failure, Landscape, Model, Parameter, Resampler, Role};
use numerics::{Sample, Samples, vector};
use variates::Univariate;

use super::{
    Shared,
    cumulants::Expectations,
    inputs::Inputs,
    routines::{KINDS, Kind, REJECTED},
    simulate, starts,
};
use crate::compiled::machine::Machine;

pub(super) struct Likelihood {
    pub shared: Arc<Shared>,
    pub inputs: Inputs,
    /// The loaded sample, whose other columns a simulator keeps.
    pub sample: Samples,
    /// The machine of [`Kind::Likelihood`], which alone is loaded with each sample.
    pub machine: Machine,
    others: [Option<Machine>; KINDS],
    /// Whether the machine of [`Kind::Linearized`] holds the loaded sample.
    is_linearized: bool,
    expectations: Option<Expectations>,
}

impl Likelihood {
    pub fn new(shared: &Arc<Shared>) -> Self {
        Likelihood {
            shared: shared.clone(),
            inputs: shared.inputs(),
            sample: Samples::default(),
            machine: shared.machine(Kind::Likelihood),
            others: Default::default(),
            is_linearized: false,
            expectations: None,
        }
    }

    /// A machine of the rows, loaded with the inputs.
    fn loaded(&mut self, kind: Kind) -> &mut Machine {
        let machine = self.others[kind as usize].get_or_insert_with(|| self.shared.machine(kind));
        machine
            .load(self.inputs.response().len(), |i, column| column.copy_from_slice(&self.inputs.values[i]));
        machine
    }

    /// Writes `width` outputs for each row, row by row.
    fn tabulate(&mut self, kind: Kind, theta: &[f64], width: usize, out: &mut [f64]) {
        self.loaded(kind).rows(0, theta, &mut |block| {
            for j in 0..width {
                let places = out.iter_mut().skip(block.start * width + j).step_by(width);
                places.zip(block.output(j)).for_each(|(place, &value)| *place = value);
            }
        });
    }

    /// The arguments of each row's distribution, row by row.
    pub fn arguments(&mut self, theta: &[f64]) -> Vec<f64> {
        let width = self.shared.source.arity();
        let mut arguments = vec![0.0; width * self.observations()];
        self.tabulate(Kind::Arguments, theta, width, &mut arguments);
        arguments
    }

    /// Each row's distribution, made only when it is asked for and differs from the one before.
    pub fn laws(
        &mut self,
        theta: &[f64],
    ) -> impl FnMut(usize) -> Result<Arc<dyn Univariate>, Failure> + use<> {
        let (arguments, source) = (self.arguments(theta), self.shared.source.clone());
        let mut last: Option<(usize, Arc<dyn Univariate>)> = None;
        move |row| {
            let of = |row: usize| arguments.get(row * source.arity()..(row + 1) * source.arity());
            let law = match last.take().filter(|&(before, _)| of(before) == of(row)) {
                Some((_, law)) => law,
                None => source
                    .law(of(row).ok_or(Failure::TooFewObservations)?)
                    .or(Err(Failure::InvalidParameters))?,
            };
            last = Some((row, law.clone()));
            Ok(law)
        }
    }

    /// Writes a figure of each row's distribution.
    fn of_each_law(
        &mut self,
        theta: &[f64],
        out: &mut [f64],
        figure: impl Fn(&dyn Univariate) -> Option<f64>,
    ) -> Result<(), Failure> {
        let mut laws = self.laws(theta);
        let mut last: Option<(Arc<dyn Univariate>, f64)> = None;
        for (row, out) in out.iter_mut().enumerate().take(self.observations()) {
            let law = laws(row)?;
            let same = last.as_ref().filter(|(before, _)| Arc::ptr_eq(before, &law)).map(|&(_, value)| value);
            *out = same.or_else(|| figure(&*law)).ok_or(Failure::NoExpectation)?;
            last = Some((law, *out));
        }
        Ok(())
    }

    /// The rows that are impossible whatever the parameters, and whether each lies on an end of the support.
    pub fn rejected_rows(&mut self) -> Vec<(usize, bool)> {
        let mut flags = vec![0.0; 2 * self.observations()];
        self.tabulate(Kind::Support, &[], 2, &mut flags);
        flags
            .chunks(2)
            .enumerate()
            .filter(|(_, flags)| flags[0] != 0.0)
            .map(|(row, flags)| (row, flags[1] != 0.0))
            .collect()
    }

    fn allows(&self, theta: &[f64]) -> bool {
        let parameters = &self.shared.parameters;
        let inside =
            |(parameter, value): (&Parameter, &f64)| (parameter.lower..=parameter.upper).contains(value);
        theta.len() == parameters.len() && parameters.iter().zip(theta).all(inside)
    }

    /// The quantiles of a row's distribution at 0.1, 0.5 and 0.9, and then its modes if it has several.
    pub fn landmarks(&mut self, theta: &[f64], row: usize) -> Result<Vec<f64>, Failure> {
        let law = self.laws(theta)(row)?;
        let mut landmarks = [0.1, 0.5, 0.9].map(|p| law.quantile(p)).to_vec();
        if !landmarks.iter().all(|x| x.is_finite()) {
            return Err(Failure::NoExpectation);
        }

        let width = self.shared.source.arity();
        let arguments = self.arguments(theta);
        landmarks.extend(self.shared.source.modes(&arguments[row * width..][..width]));
        Ok(landmarks)
    }

    /// The distinct entries of the [`Cumulants`], summed over the rows.
    fn expected_sums(&mut self, theta: &[f64], expectations: &mut Expectations) -> Result<Vec<f64>, Failure> {
        let covariates = self.shared.covariates.len();
        let n = self.observations();
        let (rows, copies) = if covariates == 0 { (1, n as f64) } else { (n, 1.0) };
        let mut laws = self.laws(theta);
        let mut totals = Vec::new();

        for row in 0..rows {
            let at: Vec<f64> =
                theta.iter().copied().chain((1..=covariates).map(|i| self.inputs.values[i][row])).collect();

            // The sample itself shows where its distribution lies, which is cheaper than the quantiles.
            let by_sample = (covariates == 0).then(|| expectations.by_nodes(&at, self.inputs.response()));
            let by_quantiles = || {
                let law = laws(row).ok()?;
                expectations.by_nodes(&at, &[0.1, 0.5, 0.9].map(|p| law.quantile(p)))
            };
            let sums = match by_sample.flatten().or_else(by_quantiles) {
                Some(sums) => sums,
                None => expectations.by_quadrature(&at, &self.landmarks(theta, row)?)?,
            };

            totals.resize(sums.len(), 0.0);
            totals.iter_mut().zip(sums).for_each(|(total, sum)| *total += copies * sum);
        }
        Ok(totals)
    }
}

impl Model for Likelihood {
    fn parameters(&self) -> &[Parameter] {
        &self.shared.parameters
    }

    fn load(&mut self, sample: Sample<'_>) -> Result<(), Failure> {
        let rows =
            self.inputs.read(sample).inspect_err(|_| self.inputs.values.iter_mut().for_each(Vec::clear))?;
        self.sample.repeat(sample, 1);
        self.is_linearized = false;
        self.machine.load(rows, |i, column| column.copy_from_slice(&self.inputs.values[i]));
        let is_finite =
            |column: &Vec<f64>| vector::sum(column).is_finite() || column.iter().all(|x| x.is_finite());
        if !self.inputs.values.iter().all(is_finite) {
            return Err(Failure::NotFinite);
        }
        if self.machine.scalar(REJECTED, &[]) == 0.0 {
            return Ok(());
        }
        let on_edge = self.rejected_rows().iter().all(|&(_, on_edge)| on_edge);
        Err(if on_edge { Failure::OnEdge } else { Failure::OutsideSupport })
    }

    fn observations(&self) -> usize {
        self.inputs.response().len()
    }

    fn log_likelihood(&mut self, theta: &[f64]) -> f64 {
        if self.allows(theta) { self.machine.scalar(0, theta) } else { f64::NEG_INFINITY }
    }

    fn derivatives(&mut self, theta: &[f64], gradient: &mut [f64], hessian: Option<&mut [f64]>) -> f64 {
        let value = self.machine.derivatives(1 + usize::from(hessian.is_some()), theta, gradient, hessian);
        if self.allows(theta) { value } else { f64::NEG_INFINITY }
    }

    fn scores(&mut self, theta: &[f64], out: &mut [f64]) {
        self.tabulate(Kind::Scores, theta, self.shared.parameters.len(), out);
    }

    fn starts(&mut self, out: &mut Vec<f64>) {
        starts::suggest(self, out);
    }

    fn landscape(&self) -> Landscape {
        self.shared.layout().landscape
    }

    fn role(&self, parameter: usize) -> Role {
        self.shared.layout().roles.get(parameter).copied().unwrap_or(Role::General)
    }

    fn breakpoints(&mut self, parameter: usize, theta: &[f64], out: &mut Vec<f64>) {
        if self.role(parameter) == Role::Break {
            self.loaded(Kind::Breakpoints).rows(parameter, theta, &mut |block| {
                out.extend(block.outputs().flatten().filter(|point| point.is_finite()));
            });
        }
    }

    fn linearize(&mut self, theta: &[f64], out: &mut [f64]) {
        let n = self.observations();
        let machine = match &mut self.others[Kind::Linearized as usize] {
            Some(machine) if self.is_linearized => machine,
            _ => self.loaded(Kind::Linearized),
        };
        machine.rows(0, theta, &mut |block| {
            for (column, values) in out.chunks_exact_mut(n).zip(block.outputs()) {
                column[block.start..][..block.rows].copy_from_slice(values);
            }
        });
        self.is_linearized = true;
    }

    fn rounding(&self) -> f64 {
        f64::EPSILON * self.machine.last_output(2)
    }

    fn sample_bounds(&self, parameter: usize) -> (f64, f64) {
        let flags = self.shared.censored.then(|| &self.inputs.values[1 + self.shared.covariates.len()]);
        // The greatest lower end of the support or, with the signs changed, the least upper end.
        let bound = |end: usize, sign: f64| {
            let Some(threshold) = self.shared.thresholds[end].filter(|end| end.parameter == parameter) else {
                return sign * f64::INFINITY;
            };
            let rows = self.inputs.response().iter().enumerate();
            let observed = rows.filter(|&(row, _)| flags.is_none_or(|flags| flags[row] == 0.0));
            let nearest = observed.fold(f64::INFINITY, |nearest, (_, x)| nearest.min(sign * x));
            sign * if threshold.closed || nearest == f64::INFINITY { nearest } else { nearest.next_down() }
        };
        (bound(1, -1.0), bound(0, 1.0))
    }

    fn cumulants(&mut self, theta: &[f64], out: &mut Cumulants) -> Result<(), Failure> {
        if self.shared.censored {
            return Err(Failure::NotAvailable);
        }

        let mut expectations = self.expectations.take().unwrap_or_else(|| Expectations::new(&self.shared));
        let outcome =
            self.expected_sums(theta, &mut expectations).map(|sums| expectations.spread(&sums, out));
        self.expectations = Some(expectations);
        outcome
    }

    fn simulator(&mut self, theta: &[f64], expected_samples: usize) -> Result<Box<dyn Resampler>, Failure> {
        if !self.allows(theta) {
            return Err(Failure::InvalidParameters);
        }
        simulate::simulator(self, theta, expected_samples)
    }

    fn fitted(&mut self, theta: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        self.of_each_law(theta, out, |law| law.mean())
    }

    fn spreads(&mut self, theta: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        let quartile_range = |law: &dyn Univariate| law.upper_quantile(0.25) - law.quantile(0.25);
        self.of_each_law(theta, out, |law| law.variance().filter(|v| v.is_finite()).map(f64::sqrt))
            .or_else(|_| self.of_each_law(theta, out, |law| Some(quartile_range(law))))
    }
}
