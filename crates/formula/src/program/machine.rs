//! Runs a compiled formula: a list of steps, each of which fills one register from earlier ones.
//!
//! A step that fails leaves a NaN and the run goes on, so that `ifelse` can discard it. Every other step passes
//! a NaN on. If one reaches a result, the first failure is the reason.

use std::sync::{Mutex, PoisonError};

use inference::Failure;
use numerics::{Sample, Samples};
use prng::Rng;

/// What a step does.
pub(crate) type Outcome = Result<(), Failure>;

/// A part of a formula: where its numbers will be, and what is known of them beforehand.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Value {
    pub place: Place,
    pub length: Length,
    /// Whether the numbers are truth values, which as an index select rather than count.
    pub logical: bool,
}

impl Value {
    pub fn with_logical(self, logical: bool) -> Self {
        Self { logical, ..self }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Place {
    Column(usize),
    Variable(usize),
    /// A register that was filled when the formula was built.
    Constant(usize),
    Register(usize),
}

/// How many numbers a value has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Length {
    Known(usize),
    /// One for each row that is being drawn, and so one where a single number is asked for.
    Rows,
    /// That of a column with one row, which may stand where a number is needed but is still a column to a test.
    OneRow,
    Unknown,
}

impl Length {
    pub const ONE: Self = Self::Known(1);
}

/// All that a step may read.
#[derive(Clone, Copy)]
pub(crate) struct Inputs<'a> {
    pub sample: Sample<'a>,
    pub variables: &'a [f64],
    pub registers: &'a [Vec<f64>],
}

impl<'a> Inputs<'a> {
    #[inline(always)]
    pub fn get(&self, value: Value) -> &'a [f64] {
        match value.place {
            Place::Column(index) => self.sample.column(index),
            Place::Variable(index) => std::slice::from_ref(&self.variables[index]),
            Place::Constant(index) | Place::Register(index) => &self.registers[index],
        }
    }

    /// The number of a value that should have just one, and not NaN.
    #[inline]
    pub fn number(&self, value: Value) -> Result<f64, Failure> {
        match *self.get(value) {
            [number] if !number.is_nan() => Ok(number),
            [_] => Err(Failure::NotFinite),
            _ => Err(Failure::UnequalLengths),
        }
    }

    /// The numbers of a value, for a step that would not pass a NaN on by itself.
    #[inline]
    pub fn defined(&self, value: Value) -> Result<&'a [f64], Failure> {
        let numbers = self.get(value);
        if has_nan(numbers) { Err(Failure::NotFinite) } else { Ok(numbers) }
    }

    /// The number that a value has in a row; a single number serves every row.
    #[inline]
    pub fn at(&self, value: Value, row: usize) -> f64 {
        let numbers = self.get(value);
        numbers[if numbers.len() == 1 { 0 } else { row }]
    }

    /// The length that `values` share with `length`, where a length of 1 goes with any.
    pub fn common_length(&self, length: usize, values: &[Value]) -> Result<usize, Failure> {
        values.iter().try_fold(length, |common, &value| match (common, self.get(value).len()) {
            (length, 1) | (1, length) => Ok(length),
            (common, length) if common == length => Ok(length),
            _ => Err(Failure::UnequalLengths),
        })
    }
}

/// The state of one run.
pub(crate) struct Frame<'a, 'r> {
    pub inputs: Inputs<'a>,
    /// How many draws a distribution makes.
    pub rows: usize,
    pub generator: Option<&'r mut dyn Rng>,
    pub first_failure: Option<Failure>,
}

impl Frame<'_, '_> {
    pub fn rng(&mut self) -> Result<&mut dyn Rng, Failure> {
        match &mut self.generator {
            Some(rng) => Ok(*rng),
            None => Err(Failure::NotAvailable),
        }
    }

    /// The number, or a NaN whose reason is remembered.
    pub fn or_nan(&mut self, result: Result<f64, Failure>) -> f64 {
        result.unwrap_or_else(|failure| {
            self.first_failure.get_or_insert(failure);
            f64::NAN
        })
    }

    /// Runs one step.
    #[inline(always)]
    pub fn fill(&mut self, kernel: &mut dyn Kernel, out: &mut Vec<f64>) {
        out.clear();
        if let Err(failure) = kernel(self, out) {
            out.clear();
            out.push(self.or_nan(Err(failure)));
        }
    }
}

/// The work of a step: it appends its numbers to an empty register. What it captures is its scratch space.
pub(crate) trait Kernel:
    FnMut(&mut Frame<'_, '_>, &mut Vec<f64>) -> Outcome + Send + Sync + 'static
{
    fn boxed_clone(&self) -> Box<dyn Kernel>;
}

impl<K> Kernel for K
where
    K: FnMut(&mut Frame<'_, '_>, &mut Vec<f64>) -> Outcome + Clone + Send + Sync + 'static,
{
    fn boxed_clone(&self) -> Box<dyn Kernel> {
        Box::new(self.clone())
    }
}

/// How a step that gives one number can give it for each sample of a batch at once.
#[derive(Clone, Copy)]
pub(super) enum Across {
    /// It acts row by row on single numbers, so the samples can be its rows.
    Rows,
    /// It summarises a column, and gives NaN where that fails.
    Summary { column: usize, statistic: fn(&[f64]) -> f64 },
}

pub(super) struct Step {
    pub register: usize,
    pub across: Option<Across>,
    pub kernel: Box<dyn Kernel>,
}

impl Clone for Step {
    fn clone(&self) -> Self {
        Self { register: self.register, across: self.across, kernel: self.kernel.boxed_clone() }
    }
}

#[derive(Clone, Default)]
pub(super) struct Machine {
    pub steps: Vec<Step>,
    pub registers: Vec<Vec<f64>>,
    /// How many of the sample's columns and of the variables a run must be given.
    pub columns: usize,
    pub variables: usize,
}

impl Machine {
    /// Runs every step. The frame that it returns can read every value.
    #[inline(always)]
    pub fn run<'a, 'r>(
        &'a mut self,
        rows: usize,
        sample: Sample<'a>,
        variables: &'a [f64],
        mut generator: Option<&'r mut dyn Rng>,
    ) -> Result<Frame<'a, 'r>, Failure> {
        if sample.columns() < self.columns || variables.len() < self.variables {
            return Err(Failure::UnequalLengths);
        }
        let mut first_failure = None;
        for step in &mut self.steps {
            let (registers, rest) = self.registers.split_at_mut(step.register);
            let mut frame =
                Frame { inputs: Inputs { sample, variables, registers }, rows, generator, first_failure };
            frame.fill(&mut *step.kernel, &mut rest[0]);
            (generator, first_failure) = (frame.generator, frame.first_failure);
        }
        Ok(Frame {
            inputs: Inputs { sample, variables, registers: &self.registers },
            rows,
            generator,
            first_failure,
        })
    }

    /// Runs each step once for a whole batch, if they all can be. A register then has a number for each sample.
    pub fn run_across(&mut self, samples: &Samples) -> Option<Inputs<'_>> {
        if samples.columns() < self.columns || self.steps.iter().any(|step| step.across.is_none()) {
            return None;
        }
        for step in &mut self.steps {
            let (registers, rest) = self.registers.split_at_mut(step.register);
            let out = &mut rest[0];
            if let Some(Across::Summary { column, statistic }) = step.across {
                let (values, rows) = (samples.column(column), samples.rows(column));
                out.clear();
                out.extend((0..samples.count()).map(|i| statistic(&values[i * rows..][..rows])));
            } else {
                let inputs = Inputs { sample: Sample::EMPTY, variables: &[], registers };
                Frame { inputs, rows: 1, generator: None, first_failure: None }.fill(&mut *step.kernel, out);
            }
        }
        Some(Inputs { sample: Sample::EMPTY, variables: &[], registers: &self.registers })
    }
}

impl<'a> Frame<'a, '_> {
    /// The numbers of a value after the run, or the reason for a NaN among them.
    #[inline(always)]
    pub(super) fn result(&self, value: Value) -> Result<&'a [f64], Failure> {
        self.inputs.defined(value).map_err(|failure| self.first_failure.unwrap_or(failure))
    }

    /// As [`result`](Self::result), for a value that should have one number.
    #[inline(always)]
    pub(super) fn single_result(&self, value: Value) -> Result<f64, Failure> {
        self.inputs.number(value).map_err(|failure| self.first_failure.unwrap_or(failure))
    }
}

#[inline]
pub(crate) fn has_nan(numbers: &[f64]) -> bool {
    numbers.iter().fold(false, |found, number| found | number.is_nan())
}

/// State that can be neither cloned nor shared, such as a sampler. A clone starts without it.
///
/// The mutex is never locked; it is here to make the kernel `Sync`.
pub(crate) struct PerClone<T>(Mutex<Option<T>>);

impl<T> PerClone<T> {
    pub fn new(state: Option<T>) -> Self {
        Self(Mutex::new(state))
    }

    pub fn get(&mut self) -> &mut Option<T> {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<T> Clone for PerClone<T> {
    fn clone(&self) -> Self {
        Self::new(None)
    }
}
