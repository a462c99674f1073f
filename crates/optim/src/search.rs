//! One search from one start: the method runs, its result is examined, and it runs again if need be.

use rand_core::Rng;

use crate::descent::Descent;
use crate::direct::{annealing::Annealing, brent, simplex::Simplex};
use crate::evaluator::{Evaluator, Point};
use crate::verdict::{Examiner, Verdict};
use crate::{Derivatives, LineSearch, Method, Stop};

/// How often a method may end without reaching an optimum.
const ROUNDS: usize = 20;
/// With more variables, L-BFGS and conjugate gradients are not examined, as a Hessian would defeat them.
const MOST_EXAMINED: usize = 200;
/// A variable that has grown by this factor, or a logarithm that has moved as far, has run away.
const RUNAWAY: (f64, f64) = (1e8, 18.0);

/// How a method's run ended.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Ending {
    /// Its steps became negligible.
    Settled,
    /// It found no way down.
    Stuck,
    /// It is still at work, but has run for long enough that its units may be out of date.
    Paused,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Search {
    /// The start, and then the result.
    pub point: Point,
    start: Vec<f64>,
    start_value: f64,
    descent: Descent,
    simplex: Simplex,
    annealing: Annealing,
    examiner: Examiner,
}

impl Search {
    pub fn run(&mut self, f: &mut Evaluator, method: Method, line: LineSearch, rng: &mut dyn Rng) -> Stop {
        self.point.value = f64::INFINITY;
        self.start.clone_from(&self.point.z);
        f.axes.iter_mut().zip(&self.start).for_each(|(axis, &z)| axis.begin(z));
        f.eager = method == Method::Newton;
        let stop = self
            .begin(f, method, rng)
            .and_then(|()| self.rounds(f, method, line))
            .unwrap_or_else(|stop| stop);
        if !stop.is_optimum() && f.has_beaten(&self.point) {
            f.step_to_best(&mut self.point);
        }
        stop
    }

    fn begin(&mut self, f: &mut Evaluator, method: Method, rng: &mut dyn Rng) -> Result<(), Stop> {
        let point = &mut self.point;
        if method.uses_gradient() {
            f.evaluate(point)?;
        } else {
            point.value = f.value(&point.z)?;
        }
        f.record(point);
        self.start_value = point.value;
        match method {
            Method::Annealing => self.annealing.run(f, point, rng)?,
            Method::Brent if f.axes[0].is_boxed() => _ = brent::run(f, point, true, 0.1 * f.tolerance)?,
            _ => {}
        }
        if point.value.is_finite() { Ok(()) } else { Err(Stop::NotFinite) }
    }

    fn rounds(&mut self, f: &mut Evaluator, mut method: Method, line: LineSearch) -> Result<Stop, Stop> {
        self.examiner.begin(f, &self.point);
        let tolerates_kinks = !method.uses_gradient();
        let mut tolerance = 0.1 * f.tolerance;
        let (mut round, mut factored, mut last_distance) = (0, false, f64::INFINITY);
        while round < ROUNDS {
            let before = self.point.value;
            let ending = match method {
                Method::Brent if round == 0 && f.axes[0].is_boxed() => Ending::Settled,
                _ => self.advance(f, method, line, tolerance, factored)?,
            };
            if f.has_beaten(&self.point) || !method.uses_gradient() {
                self.move_to_best(f)?;
            }
            let improved = before - self.point.value > f.allowance(self.point.value);
            if matches!(method, Method::Lbfgs | Method::ConjugateGradient) && self.start.len() > MOST_EXAMINED
            {
                match ending {
                    Ending::Paused => continue,
                    _ => return self.judge_unexamined(f, ending),
                }
            }

            let verdict = self.examiner.examine(f, &mut self.point)?;
            factored = matches!(verdict, Verdict::Short { .. });
            let level = f.level(self.point.value);
            // Only an exact gradient can lead below the rounding of the value.
            let guided = method.uses_gradient() && f.exact > Derivatives::None;
            let progress = if ending == Ending::Paused { 0.99 } else { 0.5 };
            match verdict {
                _ if f.has_beaten(&self.point) => self.move_to_best(f)?,
                Verdict::Optimum => return self.accept(f, guided && !self.examiner.degenerate),
                _ if !guided && verdict.is_near(4.0 * f64::EPSILON * level) => return self.accept(f, false),
                Verdict::Retry => {}
                _ if ending == Ending::Paused && improved => {}
                Verdict::Short { distance, .. } if improved || distance < progress * last_distance => {
                    last_distance = distance;
                }
                // At a kink the parabola promises a gain that is not there.
                _ if tolerates_kinks && verdict.is_near(f64::INFINITY) => return self.accept(f, false),
                // The method can do no more, but the examination has shown the way.
                Verdict::Short { .. } if method != Method::Newton => method = Method::Newton,
                _ if verdict.is_near(1e-9 * level) => return self.accept(f, false),
                Verdict::Flat => return self.reject(f, Stop::Plateau),
                Verdict::Short { .. } | Verdict::Hidden => return self.reject(f, Stop::Stalled),
            }
            if ending == Ending::Settled && factored {
                tolerance = (0.03 * tolerance).max(f64::EPSILON);
            }
            round += usize::from(ending != Ending::Paused);
        }
        self.reject(f, Stop::Stalled)
    }

    /// Runs the method afresh from the point. It may use the examiner's Hessian if that is `factored`.
    fn advance(
        &mut self,
        f: &mut Evaluator,
        method: Method,
        line: LineSearch,
        tolerance: f64,
        factored: bool,
    ) -> Result<Ending, Stop> {
        match method {
            Method::Brent => brent::run(f, &mut self.point, false, tolerance),
            Method::NelderMead | Method::Annealing => self.simplex.run(f, &mut self.point, tolerance),
            _ => {
                self.descent.begin(method, &self.examiner.metric, factored.then_some(&self.examiner.factors));
                self.descent.run(f, &mut self.point, line, tolerance)
            }
        }
    }

    fn move_to_best(&mut self, f: &mut Evaluator) -> Result<(), Stop> {
        if f.best_value < self.point.value {
            f.step_to_best(&mut self.point);
        }
        f.evaluate(&mut self.point)
    }

    fn judge_unexamined(&mut self, f: &mut Evaluator, ending: Ending) -> Result<Stop, Stop> {
        let point = &self.point;
        let change = |i: usize| point.gradient[i].abs() * f.axes[i].size(point.z[i]);
        let free = (0..point.z.len()).filter(|&i| !f.axes[i].blocks(point.z[i], -point.gradient[i]));
        let steepest = free.map(change).fold(0.0, f64::max);
        if f.iterations == 0 && point.gradient.iter().all(|&slope| slope == 0.0) {
            Ok(Stop::Plateau)
        } else if ending == Ending::Stuck && steepest > f.tolerance * f.level(point.value) {
            self.reject(f, Stop::Stalled)
        } else {
            self.accept(f, false)
        }
    }

    /// Names an optimum. Unless it is `certain`, it must first prove to be neither rounding noise nor a place
    /// on the way to an asymptote.
    fn accept(&mut self, f: &mut Evaluator, certain: bool) -> Result<Stop, Stop> {
        if !certain && self.examiner.is_noise(f, &self.point)? {
            return self.reject(f, Stop::Stalled);
        }
        let mut places = f.axes.iter().zip(&self.point.z);
        if places.any(|(axis, &z)| !axis.is_fixed() && (z == axis.lower || z == axis.upper)) {
            return Ok(Stop::Bound);
        }
        let allowance = f.allowance(self.point.value);
        if !certain && self.start_value - self.point.value > 1e5 * allowance {
            let rise = self.examiner.rise_onward(f, &self.point, &self.start)?;
            if (-1e3 * allowance..=allowance).contains(&rise) {
                return self.reject(f, Stop::Plateau);
            }
        }
        Ok(Stop::Converged)
    }

    /// Names a point that is no optimum: `otherwise`, unless the search was on its way out.
    fn reject(&mut self, f: &mut Evaluator, otherwise: Stop) -> Result<Stop, Stop> {
        if self.start_value - self.point.value <= f.allowance(self.point.value) {
            return Ok(otherwise);
        }
        let ran_away = f.axes.iter().zip(&self.point.z).zip(&self.start).any(|((axis, z), start)| {
            let far = if axis.is_transformed() { RUNAWAY.1 } else { RUNAWAY.0 * start.abs().max(1.0) };
            !axis.is_boxed() && (z - start).abs() > far
        });
        let unbounded = f.axes.iter().any(|axis| !axis.is_boxed());
        let diverging = ran_away
            || (unbounded
                && self.examiner.rise_onward(f, &self.point, &self.start)? <= f.allowance(self.point.value));
        Ok(if diverging { Stop::Diverging } else { otherwise })
    }
}
