//! The public face: options, multistart, the trace and the Hessian.

use nalgebra::DMatrix;
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

use crate::axis::Axis;
use crate::direct::annealing::scatter;
use crate::evaluator::{Evaluator, Memory, Point};
use crate::objective::ByRef;
use crate::search::Search;
use crate::{Error, LineSearch, Method, Objective, Outcome, Step, Stop, Transform};

/// A method with its options and its working memory.
///
/// A search depends only on the options, the objective and the start. Memory is allocated when it is first
/// needed and then kept, so one optimiser serves a whole replication loop.
///
/// ```
/// use optim::{Method, Optimizer, Stop};
///
/// let mut distance = |p: &[f64]| (p[0] - 3.0) * (p[0] - 3.0) + (p[1] - 0.5) * (p[1] - 0.5);
/// let mut optimizer = Optimizer::new(Method::Lbfgs).bounds([(0.0, 1.0); 2])?.traced(true);
/// let mut point = [0.1, 0.1];
/// assert_eq!(optimizer.minimize(&mut distance, &mut point).stop, Stop::Bound);
/// assert!(point[0] == 1.0 && (point[1] - 0.5).abs() < 1e-8);
///
/// for step in optimizer.trace() {
///     println!("{:2}  {:.6}  {:?}", step.iteration, step.value, step.x);
/// }
/// # Ok::<(), optim::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Optimizer {
    method: Method,
    line_search: LineSearch,
    bounds: Option<Vec<Axis>>,
    budget: Option<usize>,
    tolerance: f64,
    seed: u64,
    starts: usize,
    traced: bool,
    axes: Vec<Axis>,
    first_start: Vec<f64>,
    memory: Memory,
    search: Search,
}

impl Default for Optimizer {
    fn default() -> Self {
        Self::new(Method::default())
    }
}

impl Optimizer {
    /// An optimiser without bounds, with one start and a tolerance of 1e-8.
    pub fn new(method: Method) -> Self {
        Self {
            method,
            line_search: LineSearch::default(),
            bounds: None,
            budget: None,
            tolerance: 1e-8,
            seed: 0,
            starts: 1,
            traced: false,
            axes: Vec::new(),
            first_start: Vec::new(),
            memory: Memory::default(),
            search: Search::default(),
        }
    }

    /// Keeps each variable within its closed (lower, upper), in place of any earlier bounds.
    ///
    /// A bound may be infinite, and equal bounds fix a variable. A start outside is moved onto the bound.
    pub fn bounds(self, bounds: impl IntoIterator<Item = (f64, f64)>) -> Result<Self, Error> {
        self.with_axes(bounds, |lower, upper| {
            (lower < upper || (lower == upper && lower.is_finite())).then_some(Axis::closed(lower, upper))
        })
    }

    /// Keeps each variable strictly inside its (lower, upper), in place of any earlier bounds.
    ///
    /// The search is over the variable's logarithm or logit (see [`Transform`]), which suits a scale, a shape or
    /// a probability. The objective, the start and the result stay on the original scale. A start that is not
    /// inside is moved to the middle, or to 1 away from the only bound.
    pub fn open_bounds(self, bounds: impl IntoIterator<Item = (f64, f64)>) -> Result<Self, Error> {
        self.with_axes(bounds, |lower, upper| (lower.next_up() < upper).then(|| Axis::open(lower, upper)))
    }

    fn with_axes(
        mut self,
        bounds: impl IntoIterator<Item = (f64, f64)>,
        axis: impl Fn(f64, f64) -> Option<Axis>,
    ) -> Result<Self, Error> {
        let checked =
            |(index, (lower, upper))| axis(lower, upper).ok_or(Error::Bounds { index, lower, upper });
        self.bounds = Some(bounds.into_iter().enumerate().map(checked).collect::<Result<_, _>>()?);
        Ok(self)
    }

    /// The most evaluations for all starts together. The default is 50,000 for each start and variable.
    #[must_use]
    pub fn budget(mut self, evaluations: usize) -> Self {
        self.budget = Some(evaluations);
        self
    }

    /// The relative accuracy wanted in each variable. It is kept between 1e-15 and 1e-2.
    #[must_use]
    pub fn tolerance(mut self, relative: f64) -> Self {
        if !relative.is_nan() {
            self.tolerance = relative.clamp(1e-15, 1e-2);
        }
        self
    }

    /// The line search of the gradient methods.
    #[must_use]
    pub fn line_search(mut self, line_search: LineSearch) -> Self {
        self.line_search = line_search;
        self
    }

    /// The seed of annealing and of multistart. Every search begins from it afresh.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Multistart: searches from the given point and from `count` − 1 random ones, and keeps the best result.
    ///
    /// They are uniform between finite closed bounds, and otherwise within four times the start's size of it.
    ///
    /// ```
    /// use numerics::math::sin;
    /// use optim::Optimizer;
    ///
    /// let mut waves = |t: &[f64]| 6.0 + t[0] * t[0] * sin(14.0 * t[0]);
    /// let mut optimizer = Optimizer::default().bounds([(-2.5, 2.5)])?.starts(50).seed(1);
    /// assert!(optimizer.maximize(&mut waves, &mut [0.5]).value > 11.56);
    /// # Ok::<(), optim::Error>(())
    /// ```
    #[must_use]
    pub fn starts(mut self, count: usize) -> Self {
        self.starts = count.max(1);
        self
    }

    /// Whether to keep every iteration for [`trace`](Self::trace).
    #[must_use]
    pub fn traced(mut self, traced: bool) -> Self {
        self.traced = traced;
        self
    }

    /// Searches for a minimum from `x`, and leaves the best point there whatever the outcome.
    pub fn minimize(&mut self, objective: &mut (impl Objective + ?Sized), x: &mut [f64]) -> Outcome {
        self.minimize_with(objective, x, &mut SplitMix64::seed_from_u64(self.seed))
    }

    /// Searches for a maximum from `x`, and leaves the best point there whatever the outcome.
    pub fn maximize(&mut self, objective: &mut (impl Objective + ?Sized), x: &mut [f64]) -> Outcome {
        self.maximize_with(objective, x, &mut SplitMix64::seed_from_u64(self.seed))
    }

    /// Like [`minimize`](Self::minimize), with random numbers from `rng` and not from the seed.
    pub fn minimize_with(
        &mut self,
        objective: &mut (impl Objective + ?Sized),
        x: &mut [f64],
        rng: &mut dyn Rng,
    ) -> Outcome {
        self.run(&mut ByRef(objective), 1.0, x, rng)
    }

    /// Like [`maximize`](Self::maximize), with random numbers from `rng` and not from the seed.
    pub fn maximize_with(
        &mut self,
        objective: &mut (impl Objective + ?Sized),
        x: &mut [f64],
        rng: &mut dyn Rng,
    ) -> Outcome {
        self.run(&mut ByRef(objective), -1.0, x, rng)
    }

    /// The iterations of the last search, if it was [`traced`](Self::traced); of several starts, the best one's.
    pub fn trace(&self) -> impl ExactSizeIterator<Item = Step<'_>> {
        let rows = self.memory.trace.chunks_exact(self.axes.len() + 2);
        rows.map(|row| Step { iteration: row[0] as usize, value: row[1], x: &row[2..] })
    }

    /// The Hessian at `x` on the original scale: the objective's own, or from differences within the bounds.
    pub fn hessian(
        &self,
        objective: &mut (impl Objective + ?Sized),
        x: &[f64],
    ) -> Result<DMatrix<f64>, Error> {
        let mut axes = Vec::new();
        self.lay_axes(x.len(), &mut axes)?;
        for (axis, &x) in axes.iter_mut().zip(x) {
            match axis.transform {
                Transform::Identity => {}
                Transform::Above(lower) => *axis = Axis::closed(lower.next_up(), f64::INFINITY),
                Transform::Below(upper) => *axis = Axis::closed(f64::NEG_INFINITY, upper.next_down()),
                Transform::Between(lower, upper) => *axis = Axis::closed(lower.next_up(), upper.next_down()),
            }
            if axis.clamp(x) != x {
                return Err(Error::NoHessian);
            }
            axis.begin(x);
        }
        let (mut memory, mut objective, mut entries) = (Memory::default(), ByRef(objective), Vec::new());
        let mut point = Point { z: x.to_vec(), value: f64::NAN, gradient: vec![0.0; x.len()] };
        let mut f = Evaluator::new(&mut objective, &mut axes, &mut memory);
        let found = x.is_empty() || f.calibrated_hessian(&mut point, &mut entries).is_ok();
        if found && entries.iter().all(|entry| entry.is_finite()) {
            Ok(DMatrix::from_row_slice(x.len(), x.len(), &entries))
        } else {
            Err(Error::NoHessian)
        }
    }

    fn lay_axes(&self, variables: usize, axes: &mut Vec<Axis>) -> Result<(), Error> {
        axes.clear();
        match &self.bounds {
            None => axes.resize(variables, Axis::FREE),
            Some(bounds) if bounds.len() == variables => axes.extend_from_slice(bounds),
            Some(bounds) => return Err(Error::Length { variables, bounds: bounds.len() }),
        }
        Ok(())
    }

    fn run(&mut self, objective: &mut dyn Objective, sign: f64, x: &mut [f64], rng: &mut dyn Rng) -> Outcome {
        let n = x.len();
        self.memory.trace.clear();
        let mut axes = std::mem::take(&mut self.axes);
        let laid = self.lay_axes(n, &mut axes);
        self.axes = axes;
        if n == 0 || laid.is_err() || self.method.check(n, objective.observations() > 0).is_err() {
            return Outcome::refused(Stop::Unsuitable);
        }
        self.first_start.clear();
        self.first_start.extend(self.axes.iter().zip(&*x).map(|(axis, &x)| axis.enter(x)));
        if !self.first_start.iter().all(|z| z.is_finite()) {
            return Outcome::refused(Stop::NotFinite);
        }

        let budget = self.budget.unwrap_or(self.starts.saturating_mul(50_000 * n));
        let mut total = Outcome::refused(Stop::NotFinite);
        for start in 0..self.starts {
            self.place_start(start > 0, rng);
            let best_trace = self.memory.trace.len();
            let mut f = Evaluator::new(objective, &mut self.axes, &mut self.memory);
            (f.sign, f.traced, f.tolerance) = (sign, self.traced, self.tolerance);
            f.budget = budget - total.evaluations;
            let stop = self.search.run(&mut f, self.method, self.line_search, rng);
            let Point { z, value, .. } = &self.search.point;
            let outcome = f.outcome(*value, stop);

            // Between values that are equal but for rounding, the one known to be an optimum wins.
            let favour = f64::from(i8::from(stop.is_optimum()) - i8::from(total.stop.is_optimum()));
            let margin = favour * f.allowance(*value).min(f64::MAX);
            if total.value.is_nan() || *value - margin < sign * total.value {
                (total.value, total.stop) = (outcome.value, stop);
                self.memory.trace.drain(..best_trace);
                if !outcome.value.is_nan() {
                    for ((x, axis), &z) in x.iter_mut().zip(&self.axes).zip(z) {
                        *x = axis.transform.to_bounded(z);
                    }
                }
            } else {
                self.memory.trace.truncate(best_trace);
            }
            total.iterations += outcome.iterations;
            total.evaluations += outcome.evaluations;
            total.gradients += outcome.gradients;
            if stop == Stop::Budget {
                break;
            }
        }
        total
    }

    fn place_start(&mut self, random: bool, rng: &mut dyn Rng) {
        let point = &mut self.search.point;
        point.resize(self.axes.len());
        for ((z, axis), &first) in point.z.iter_mut().zip(&mut self.axes).zip(&self.first_start) {
            axis.begin(first);
            *z = if random { scatter(axis, first, rng) } else { first };
        }
    }
}
