//! Our objectives as `argmin`'s problems.

use std::cell::{Cell, RefCell};

use argmin::core::{CostFunction, Error, Gradient, Hessian};
use nalgebra::{DMatrix, DVector};

use crate::{Objective, Stop};

/// An [`Objective`] for any solver of `argmin` that works on `nalgebra`'s vectors.
///
/// Those include its L-BFGS, conjugate gradients, trust regions and Nelder–Mead, but not its BFGS and DFP.
///
/// NaN becomes infinity, so that solvers treat it as a wall. Some of them have inner loops without a limit,
/// so the problem itself fails once its budget is spent.
///
/// ```
/// use argmin::core::Executor;
/// use argmin::solver::trustregion::{Steihaug, TrustRegion};
/// use nalgebra::DVector;
/// use optim::ArgminProblem;
///
/// let hill = |p: &[f64]| 5.0 - (p[0] - 1.0) * (p[0] - 1.0) - 3.0 * (p[1] + 2.0) * (p[1] + 2.0);
/// let result = Executor::new(ArgminProblem::maximize(hill), TrustRegion::new(Steihaug::new().with_max_iters(5)))
///     .configure(|state| state.param(DVector::zeros(2)).max_iters(10))
///     .run()?;
/// assert!((result.state.best_cost + 5.0).abs() < 1e-10);
/// # Ok::<(), argmin::core::Error>(())
/// ```
#[derive(Debug)]
pub struct ArgminProblem<O> {
    objective: RefCell<O>,
    sign: f64,
    budget: usize,
    evaluations: Cell<usize>,
}

impl<O: Objective> ArgminProblem<O> {
    /// The problem whose cost is the objective, with a budget of a million evaluations.
    pub fn minimize(objective: O) -> Self {
        Self { objective: RefCell::new(objective), sign: 1.0, budget: 1_000_000, evaluations: Cell::new(0) }
    }

    /// The problem whose cost is the objective's negative.
    pub fn maximize(objective: O) -> Self {
        Self { sign: -1.0, ..Self::minimize(objective) }
    }

    /// The most costs, gradients and Hessians that a solver may ask for, together.
    ///
    /// `argmin`'s Nelder–Mead panics on any error in its first simplex, so allow it that many.
    #[must_use]
    pub fn budget(mut self, evaluations: usize) -> Self {
        self.budget = evaluations;
        self
    }

    fn call<T>(&self, work: impl FnOnce(&mut O) -> T) -> Result<T, Error> {
        if self.evaluations.get() >= self.budget {
            return Err(Error::msg(Stop::Budget));
        }
        self.evaluations.set(self.evaluations.get() + 1);
        Ok(work(&mut self.objective.borrow_mut()))
    }
}

impl<O: Objective> CostFunction for ArgminProblem<O> {
    type Param = DVector<f64>;
    type Output = f64;

    fn cost(&self, x: &DVector<f64>) -> Result<f64, Error> {
        let value = self.call(|objective| objective.value(x.as_slice()))?;
        Ok(if value.is_nan() { f64::INFINITY } else { self.sign * value })
    }
}

impl<O: Objective> Gradient for ArgminProblem<O> {
    type Param = DVector<f64>;
    type Gradient = DVector<f64>;

    fn gradient(&self, x: &DVector<f64>) -> Result<DVector<f64>, Error> {
        let mut gradient = DVector::zeros(x.len());
        self.call(|objective| objective.gradient(x.as_slice(), gradient.as_mut_slice()))?;
        Ok(gradient * self.sign)
    }
}

impl<O: Objective> Hessian for ArgminProblem<O> {
    type Param = DVector<f64>;
    type Hessian = DMatrix<f64>;

    fn hessian(&self, x: &DVector<f64>) -> Result<DMatrix<f64>, Error> {
        let (mut gradient, mut hessian) = (vec![0.0; x.len()], DMatrix::zeros(x.len(), x.len()));
        self.call(|objective| objective.hessian(x.as_slice(), &mut gradient, hessian.as_mut_slice()))?;
        Ok(hessian * self.sign)
    }
}
