//! Monte Carlo integration.
//!
//! Every method is a way to place points (`points`) and a way to combine the values there (`tally`). `run`
//! pairs them, while `weights` watches for signs that the standard error is wrong.

mod comoments;
mod estimate;
mod far_out;
mod integrator;
mod points;
mod run;
mod tally;
mod weights;

use std::{fmt, sync::Arc};

pub use estimate::{Estimate, Warning};
pub use integrator::Integrator;
use prng::Streams;
use variates::Univariate;

use crate::Error;

const MOST_VARIABLES: usize = sobol_burley::NUM_DIMENSIONS as usize;
const FEWEST_DRAWS: u64 = 100;
const MOST_DRAWS: u64 = 1_000_000_000_000;

/// Writes a function's value at each point. The points lie one after another.
type Function<'a> = dyn FnMut(&[f64], &mut [f64]) + 'a;

/// Makes a function of a batch of points, as [`Integral`] takes it, from a function of one point.
pub fn pointwise(mut f: impl FnMut(&[f64]) -> f64) -> impl FnMut(&[f64], &mut [f64]) {
    move |points, out| {
        let variables = (points.len() / out.len().max(1)).max(1);
        for (out, point) in out.iter_mut().zip(points.chunks_exact(variables)) {
            *out = f(point);
        }
    }
}

/// An integral over a box, and how to estimate it.
///
/// The integrand works on batches: it gets points one after another, each with a number for each variable,
/// and writes a value for each. [`pointwise`] makes such a function from an ordinary one.
///
/// ```
/// use montecarlo::{Integral, pointwise};
/// use numerics::math::exp;
///
/// let mut integral = Integral::over([(0.0, f64::INFINITY)])?.draws(100_000).seed(7);
/// let estimate = integral.estimate(pointwise(|x| x[0] * exp(-x[0])))?;
/// assert!(estimate.figure.agrees_with(1.0, 4.0));
/// # Ok::<(), montecarlo::Error>(())
/// ```
///
/// An infinite range is reached from (0, 1) by x = a ± u/(1 − u), or the whole line from (−1, 1) by
/// x = t/(1 − t²). That suits an integrand whose mass lies within some tens of a, or of 0; for any other,
/// use importance sampling. Where the integrand has fallen to 0 and then overflows to NaN, as eˣ·φ(x) does, it
/// counts as 0; see [`Estimate::overflows`].
pub struct Integral<'a> {
    limits: Vec<(f64, f64)>,
    integrator: Integrator,
    draws: u64,
    level: f64,
    streams: Streams,
    proposals: Vec<Arc<dyn Univariate>>,
    target: Option<Box<Function<'a>>>,
    height: Option<f64>,
    strata: Option<u64>,
    controls: Vec<(Box<Function<'a>>, f64)>,
    conditional: Option<(Vec<usize>, Box<Function<'a>>)>,
}

impl<'a> Integral<'a> {
    /// The integral over these lower and upper limits, by plain sampling with 100,000 draws and the seed 0.
    ///
    /// # Errors
    ///
    /// Unless there are 1 to 256 variables, each with its lower limit below its upper.
    pub fn over(limits: impl IntoIterator<Item = (f64, f64)>) -> Result<Self, Error> {
        let limits: Vec<_> = limits.into_iter().take(MOST_VARIABLES + 1).collect();
        if !(1..=MOST_VARIABLES).contains(&limits.len()) {
            let given = if limits.is_empty() { "for none" } else { "for more" };
            return Err(Error::out_of_range("over", format!("for 1 to {MOST_VARIABLES} variables"), given));
        }
        if let Some((lower, upper)) = limits.iter().find(|(lower, upper)| !lower.lt(upper)) {
            return Err(Error::out_of_range(
                "over",
                "a lower limit, then a higher one",
                format!("[{lower}, {upper}]"),
            ));
        }
        Ok(Self {
            limits,
            integrator: Integrator::default(),
            draws: 100_000,
            level: 0.95,
            streams: Streams::new(0),
            proposals: Vec::new(),
            target: None,
            height: None,
            strata: None,
            controls: Vec::new(),
            conditional: None,
        })
    }

    /// The method.
    #[must_use]
    pub fn integrator(self, integrator: Integrator) -> Self {
        Self { integrator, ..self }
    }

    /// The most points that the estimate may rest on, from 100 to 10¹².
    #[must_use]
    pub fn draws(self, draws: u64) -> Self {
        Self { draws, ..self }
    }

    /// The level of the interval; 0.95 by default.
    #[must_use]
    pub fn level(self, level: f64) -> Self {
        Self { level, ..self }
    }

    /// Draws from the default generator with this seed.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        self.streams(Streams::new(seed))
    }

    /// Draws from these streams, in place of a seed.
    #[must_use]
    pub fn streams(self, streams: Streams) -> Self {
        Self { streams, ..self }
    }

    /// For importance sampling: the continuous law of the next variable. One alone serves every variable.
    ///
    /// A draw outside the limits counts as zero.
    ///
    /// ```
    /// use std::sync::Arc;
    /// use montecarlo::{Integral, Integrator, pointwise};
    /// use numerics::special::{normal_cdf, normal_pdf};
    ///
    /// let tail = Integral::over([(6.0, f64::INFINITY)])?
    ///     .integrator(Integrator::Importance)
    ///     .proposal(Arc::new(variates::Normal::new(6.0, 1.0)?))
    ///     .estimate(pointwise(|x| normal_pdf(x[0])))?;
    /// assert!(tail.figure.agrees_with(normal_cdf(-6.0), 4.0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn proposal(mut self, law: Arc<dyn Univariate>) -> Self {
        self.proposals.push(law);
        self
    }

    /// For self-normalised sampling: the logarithm of a density g, up to any constant.
    ///
    /// The estimate is then of ∫fg / ∫g, the mean of the integrand under the target. With no target it is of
    /// ∫f, as for the other methods, which needs finite limits.
    ///
    /// ```
    /// use std::sync::Arc;
    /// use montecarlo::{Integral, Integrator, pointwise};
    ///
    /// let variance = Integral::over([(f64::NEG_INFINITY, f64::INFINITY)])?
    ///     .integrator(Integrator::SelfNormalized)
    ///     .proposal(Arc::new(variates::Normal::new(0.0, 2.0)?))
    ///     .target(pointwise(|x| -5000.0 - x[0] * x[0] / 2.0))
    ///     .estimate(pointwise(|x| x[0] * x[0]))?;
    /// assert!(variance.figure.agrees_with(1.0, 4.0));
    /// assert!(variance.effective_sample_size > Some(60_000.0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn target(self, ln_density: impl FnMut(&[f64], &mut [f64]) + 'a) -> Self {
        Self { target: Some(Box::new(ln_density)), ..self }
    }

    /// For hit-or-miss: a bound on the integrand's absolute value. The default is a tenth over the largest in
    /// a trial run. Where that finds negative values the box extends below zero, and hits there count as −1.
    ///
    /// ```
    /// use montecarlo::{Integral, Integrator, pointwise};
    ///
    /// let mut circle = Integral::over([(0.0, 1.0)])?.integrator(Integrator::HitOrMiss).height(4.0);
    /// let pi = circle.estimate(pointwise(|x| 4.0 * (1.0 - x[0] * x[0]).sqrt()))?;
    /// assert!(pi.figure.agrees_with(std::f64::consts::PI, 4.0));
    /// # Ok::<(), montecarlo::Error>(())
    /// ```
    #[must_use]
    pub fn height(self, height: f64) -> Self {
        Self { height: Some(height), ..self }
    }

    /// For stratification: the cells along each variable. The default is the most that leave 32 passes.
    ///
    /// The standard error comes from the spread of whole passes, so it holds for integrands with steps too.
    ///
    /// ```
    /// use montecarlo::{Integral, Integrator, pointwise};
    ///
    /// let mut integral = Integral::over([(0.0, 1.0)])?.integrator(Integrator::Stratified).strata(10);
    /// let ratio = integral.estimate(pointwise(|x| x[0]))?.variance_ratio.unwrap();
    /// assert!((ratio - 0.01).abs() < 0.001);
    /// # Ok::<(), montecarlo::Error>(())
    /// ```
    #[must_use]
    pub fn strata(self, strata: u64) -> Self {
        Self { strata: Some(strata), ..self }
    }

    /// For control variates: one more function whose `integral` over the limits is known.
    ///
    /// With none, the controls are each variable and its square (on an infinite range, u and u²). The
    /// coefficients are fitted to the same draws, which leaves a bias of the order of 1/draws.
    ///
    /// ```
    /// use montecarlo::{Integral, Integrator, pointwise};
    /// use numerics::math::exp;
    ///
    /// let estimate = Integral::over([(0.0, 1.0)])?
    ///     .integrator(Integrator::ControlVariates)
    ///     .control(pointwise(|x| x[0]), 0.5)
    ///     .estimate(pointwise(|x| exp(x[0])))?;
    /// assert!(estimate.figure.agrees_with(exp(1.0) - 1.0, 4.0) && estimate.variance_ratio < Some(0.02));
    /// # Ok::<(), montecarlo::Error>(())
    /// ```
    #[must_use]
    pub fn control(mut self, function: impl FnMut(&[f64], &mut [f64]) + 'a, integral: f64) -> Self {
        self.controls.push((Box::new(function), integral));
        self
    }

    /// For Rao–Blackwellisation: the exact integral of the integrand over the variables `integrated`, counted
    /// from 0, as a function of the others. It still gets whole points.
    ///
    /// ```
    /// use montecarlo::{Integral, Integrator, pointwise};
    ///
    /// let area = Integral::over([(0.0, 1.0), (0.0, 1.0)])?
    ///     .integrator(Integrator::RaoBlackwell)
    ///     .conditional([1], pointwise(|x| (1.0 - x[0] * x[0]).sqrt()))
    ///     .estimate(pointwise(|x| f64::from(x[0] * x[0] + x[1] * x[1] < 1.0)))?;
    /// assert!(area.figure.agrees_with(std::f64::consts::FRAC_PI_4, 4.0) && area.variance_ratio < Some(0.31));
    /// # Ok::<(), montecarlo::Error>(())
    /// ```
    #[must_use]
    pub fn conditional(
        self,
        integrated: impl IntoIterator<Item = usize>,
        function: impl FnMut(&[f64], &mut [f64]) + 'a,
    ) -> Self {
        Self { conditional: Some((integrated.into_iter().collect(), Box::new(function))), ..self }
    }

    /// Estimates the integral of `integrand`. The same seed gives the same bits on every platform.
    ///
    /// # Errors
    ///
    /// Those of [`check`](Self::check), or if a function is not finite at a point that counts.
    pub fn estimate(&mut self, mut integrand: impl FnMut(&[f64], &mut [f64])) -> Result<Estimate, Error> {
        self.check()?;
        run::estimate(self, &mut integrand, None)
    }

    /// Like [`estimate`](Self::estimate), with the points' uniforms taken from `uniform`, a point at a time.
    ///
    /// Proposals, scramblings and the comparison with plain sampling still draw from the seed.
    ///
    /// ```
    /// use montecarlo::{Integral, pointwise};
    ///
    /// // set.seed(0); mean(runif(100))
    /// let mut r = prng::RSession::set_seed(0);
    /// let mean = Integral::over([(0.0, 1.0)])?.draws(100).estimate_from(pointwise(|x| x[0]), || r.runif())?;
    /// assert_eq!(format!("{:.7}", mean.figure.value), "0.5207647");
    /// # Ok::<(), montecarlo::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`estimate`](Self::estimate), or if a uniform lies outside [0, 1].
    pub fn estimate_from(
        &mut self,
        mut integrand: impl FnMut(&[f64], &mut [f64]),
        mut uniform: impl FnMut() -> f64,
    ) -> Result<Estimate, Error> {
        self.check()?;
        run::estimate(self, &mut integrand, Some(&mut uniform))
    }

    /// Checks the options without drawing anything.
    ///
    /// # Errors
    ///
    /// If an option is out of range, or the integrator needs one that it lacks or has one that it would ignore.
    pub fn check(&self) -> Result<(), Error> {
        self.check_options_belong()?;
        let require = |holds: bool, name, allowed: &str, value: &dyn fmt::Debug| {
            if holds { Ok(()) } else { Err(Error::out_of_range(name, allowed, format!("{value:?}"))) }
        };
        let (variables, draws) = (self.limits.len(), self.draws);
        require((FEWEST_DRAWS..=MOST_DRAWS).contains(&draws), "draws", "from 100 to 1e12", &draws)?;
        require(self.level > 0.0 && self.level < 1.0, "level", "between 0 and 1", &self.level)?;
        if self.integrator == Integrator::HitOrMiss || self.is_self_normalised_to_volume() {
            let allowed = format!("a finite box for `{}`", self.integrator);
            require(self.volume().is_finite(), "over", &allowed, &self.limits)?;
        }

        let proposals = self.proposals.len();
        let allowed = format!("one law, or one for each of the {variables} variables");
        require(proposals <= 1 || proposals == variables, "proposal", &allowed, &proposals)?;
        for law in &self.proposals {
            require(!law.is_discrete(), "proposal", "a continuous law", &format_args!("discrete"))?;
        }
        if let Some(height) = self.height {
            require(height > 0.0 && height.is_finite(), "height", "positive and finite", &height)?;
        }
        if let Some(strata) = self.strata {
            let most = points::side(draws / 2, variables);
            let allowed = format!("from 1 to {most}, which leaves two draws for each cell");
            require((1..=most).contains(&strata), "strata", &allowed, &strata)?;
        }
        for (_, integral) in &self.controls {
            require(integral.is_finite(), "control", "a function with a finite integral", integral)?;
        }
        if self.integrator == Integrator::ControlVariates {
            let fewest =
                10 * if self.controls.is_empty() { 2 * variables } else { self.controls.len() } as u64;
            require(draws >= fewest, "draws", &format!("at least {fewest}, ten for each control"), &draws)?;
        }
        if let Some((integrated, _)) = &self.conditional {
            let valid = !integrated.is_empty() && integrated.iter().all(|&variable| variable < variables);
            let allowed = format!("an integral over some of the variables 0 to {}", variables - 1);
            require(valid, "conditional", &allowed, integrated)?;
        }
        Ok(())
    }

    fn check_options_belong(&self) -> Result<(), Error> {
        use Integrator::{ControlVariates, HitOrMiss, Importance, RaoBlackwell, SelfNormalized, Stratified};
        let integrator = self.integrator;
        // Each option: whether it was given, whether its owners need it, and its owners.
        let options: [(_, _, _, &[_]); 6] = [
            ("proposal", !self.proposals.is_empty(), true, &[Importance, SelfNormalized]),
            ("target", self.target.is_some(), false, &[SelfNormalized]),
            ("height", self.height.is_some(), false, &[HitOrMiss]),
            ("strata", self.strata.is_some(), false, &[Stratified]),
            ("control", !self.controls.is_empty(), false, &[ControlVariates]),
            ("conditional", self.conditional.is_some(), true, &[RaoBlackwell]),
        ];
        options.into_iter().try_for_each(|(option, given, needed, owners)| {
            match (given, owners.contains(&integrator)) {
                (true, false) => Err(Error::UnusedOption { integrator, option, owner: owners[0] }),
                (false, true) if needed => Err(Error::MissingOption { integrator, option }),
                _ => Ok(()),
            }
        })
    }

    fn is_self_normalised_to_volume(&self) -> bool {
        self.integrator == Integrator::SelfNormalized && self.target.is_none()
    }

    fn volume(&self) -> f64 {
        self.limits.iter().map(|(lower, upper)| upper - lower).product()
    }
}

impl fmt::Debug for Integral<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Integral")
            .field("limits", &self.limits)
            .field("integrator", &self.integrator)
            .field("draws", &self.draws)
            .finish_non_exhaustive()
    }
}
