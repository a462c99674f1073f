//! One method's search in one cell.

use formula::Function;
use optim::{Derivatives, Method, Objective, Optimizer, Outcome};
use prng::Streams;

use super::keys::Task;
use crate::Progress;

/// The most steps of a path that are drawn.
const LONGEST_PATH: usize = 300;
/// The most evaluations of the trial behind an estimate of the time.
const TRIAL_EVALUATIONS: usize = 50_000;

#[derive(Clone)]
pub(super) struct Search {
    pub method: Method,
    pub optimizer: Optimizer,
    pub start: Vec<f64>,
    pub starts: usize,
    /// Whether derivatives come from differences, and not from the formula.
    pub numerical: bool,
    /// Whether the search is over logarithms and logits.
    pub open: bool,
}

/// Where a search ended, and for a chart how it got there.
pub(super) struct Found {
    pub x: Vec<f64>,
    pub outcome: Outcome,
    /// Points of the function's graph if it has one variable, and of the plane if it has two.
    pub path: Vec<[f64; 2]>,
    /// Numbers of evaluations, each with the best value by then.
    pub history: Vec<[f64; 2]>,
}

impl Search {
    /// A short version of the search, from one start.
    pub fn trial(&self) -> Self {
        Self { starts: 1, optimizer: self.optimizer.clone().budget(TRIAL_EVALUATIONS), ..self.clone() }
    }

    /// `None` if it was cancelled.
    pub fn run(&self, task: &Task, streams: Streams, charted: bool, progress: &Progress) -> Option<Found> {
        let mut objective = Watched {
            function: task.function.clone(),
            numerical: self.numerical,
            sign: if task.maximize { -1.0 } else { 1.0 },
            progress,
            calls: 0.0,
            history: Vec::new(),
        };
        let mut x = self.start.clone();
        let mut optimizer = self.optimizer.clone().starts(self.starts).traced(charted && x.len() <= 2);
        let rng = &mut streams.stream(0);
        let outcome = if task.maximize {
            optimizer.maximize_with(&mut objective, &mut x, rng)
        } else {
            optimizer.minimize_with(&mut objective, &mut x, rng)
        };
        progress.advance(1);

        let steps = optimizer.trace().len();
        // Every early step is kept, since those are the long ones.
        let is_drawn = |i: usize| {
            i < LONGEST_PATH / 2 || i.is_multiple_of(steps.div_ceil(LONGEST_PATH / 2)) || i + 1 == steps
        };
        let drawn = optimizer.trace().enumerate().filter(|&(i, _)| is_drawn(i));
        let path = drawn.map(|(_, step)| [step.x[0], step.x.get(1).copied().unwrap_or(step.value)]).collect();
        let history = if charted { objective.history } else { Vec::new() };
        (!progress.is_cancelled()).then_some(Found { x, outcome, path, history })
    }
}

/// The task's function, which notes each improvement and ends the search when it is cancelled.
struct Watched<'a> {
    function: Function,
    numerical: bool,
    /// −1 when maximising.
    sign: f64,
    progress: &'a Progress,
    calls: f64,
    history: Vec<[f64; 2]>,
}

impl Watched<'_> {
    fn note(&mut self, value: f64) -> f64 {
        if self.progress.is_cancelled() {
            // An infinitely good value ends any search at once.
            return -self.sign * f64::INFINITY;
        }
        self.calls += 1.0;
        let improves = self.history.last().is_none_or(|&[_, best]| self.sign * value < self.sign * best);
        if improves && value.is_finite() {
            // Of improvements within 3 % of each other in their calls, the last is enough.
            if matches!(self.history[..], [.., [earlier, _], _] if self.calls < 1.03 * earlier) {
                self.history.pop();
            }
            self.history.push([self.calls, value]);
        }
        value
    }
}

impl Objective for Watched<'_> {
    fn value(&mut self, x: &[f64]) -> f64 {
        let value = self.function.value(x);
        self.note(value)
    }

    fn derivatives(&self) -> Derivatives {
        if self.numerical { Derivatives::None } else { Derivatives::Hessian }
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let value = self.function.gradient(x, gradient);
        self.note(value)
    }

    fn hessian(&mut self, x: &[f64], gradient: &mut [f64], hessian: &mut [f64]) -> f64 {
        let value = self.function.hessian(x, gradient, hessian);
        self.note(value)
    }
}
