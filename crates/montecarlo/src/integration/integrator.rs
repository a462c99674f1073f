//! The methods of integration, by name.

use std::{fmt, str::FromStr};

use crate::Error;

/// A way to estimate an [`Integral`](crate::Integral).
///
/// It is parsed from its [`name`](Self::name), or from another in common use.
///
/// ```
/// use montecarlo::Integrator;
///
/// assert_eq!("hit-or-miss".parse(), Ok(Integrator::HitOrMiss));
/// assert_eq!("randomized quasi-Monte Carlo".parse(), Ok(Integrator::Sobol));
/// assert_eq!(Integrator::Sobol.name(), "sobol");
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Integrator {
    /// The mean of the integrand at uniform points, times the volume.
    #[default]
    Plain,
    /// The share of uniform points in a box that fall under the graph. See [`height`](crate::Integral::height).
    HitOrMiss,
    /// The mean of f/q at draws from a [`proposal`](crate::Integral::proposal) with the density q.
    Importance,
    /// Importance sampling divided by the sum of its weights, so that the
    /// [`target`](crate::Integral::target) needs no normalising constant.
    SelfNormalized,
    /// Each point is paired with its mirror image through the centre, which helps a monotone integrand.
    ///
    /// ```
    /// use montecarlo::{Integral, Integrator, pointwise};
    ///
    /// let mut integral = Integral::over([(0.0, 1.0)])?.integrator(Integrator::Antithetic);
    /// let ratio = integral.estimate(pointwise(|x| x[0] * x[0]))?.variance_ratio.unwrap();
    /// assert!((ratio - 1.0 / 8.0).abs() < 0.01);
    /// # Ok::<(), montecarlo::Error>(())
    /// ```
    Antithetic,
    /// Regression on functions with known integrals. See [`control`](crate::Integral::control).
    ControlVariates,
    /// Independent passes over a grid, with one point in each cell. See [`strata`](crate::Integral::strata).
    Stratified,
    /// Some variables are integrated out exactly. See [`conditional`](crate::Integral::conditional).
    RaoBlackwell,
    /// Randomised quasi-Monte Carlo: at least 16 independent Owen scramblings of 2ᵏ ≤ 65,536 Sobol points.
    Sobol,
}

impl Integrator {
    /// Every integrator, the default first.
    pub const ALL: &'static [Integrator] = &[
        Self::Plain,
        Self::HitOrMiss,
        Self::Importance,
        Self::SelfNormalized,
        Self::Antithetic,
        Self::ControlVariates,
        Self::Stratified,
        Self::RaoBlackwell,
        Self::Sobol,
    ];

    /// The name that [`FromStr`] reads.
    pub fn name(self) -> &'static str {
        match self {
            Self::Plain => "plain",
            Self::HitOrMiss => "hit-or-miss",
            Self::Importance => "importance",
            Self::SelfNormalized => "self-normalised",
            Self::Antithetic => "antithetic",
            Self::ControlVariates => "control-variates",
            Self::Stratified => "stratified",
            Self::RaoBlackwell => "rao-blackwell",
            Self::Sobol => "sobol",
        }
    }
}

impl fmt::Display for Integrator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Integrator {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let plain = name.to_lowercase().replace([' ', '_', '–'], "-").replace("iz", "is");
        let usual = match plain.trim_end_matches("-sampling") {
            "crude" | "simple" | "monte-carlo" => "plain",
            "hit-and-miss" | "hit-miss" => "hit-or-miss",
            "self-normalised-importance" => "self-normalised",
            "antithetic-variates" => "antithetic",
            "control" | "control-variate" => "control-variates",
            "stratification" => "stratified",
            "rao-blackwellisation" | "rao-blackwellised" => "rao-blackwell",
            "randomised-quasi-monte-carlo" | "quasi-monte-carlo" | "rqmc" | "qmc" => "sobol",
            other => other,
        };
        let found = Self::ALL.iter().find(|integrator| integrator.name() == usual);
        found.copied().ok_or_else(|| Error::UnknownIntegrator { name: name.to_owned() })
    }
}
