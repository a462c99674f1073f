//! The choice of method and of line search.

use std::fmt;
use std::str::FromStr;

use crate::Error;

/// A way to search for an optimum.
///
/// With an exact gradient, the methods that use it reach about 1e-8 relative in x, even where rounding has
/// made the function's value useless as a guide. Those that use values alone reach about 1e-7.
///
/// ```
/// use optim::{Method, Optimizer, with_terms};
///
/// // The log-likelihood of a normal mean, as a sum over observations so that BHHH can take it too.
/// let data = [1.0, 2.0, 6.0];
/// let mut log_likelihood = with_terms(data.len(), |mean, terms| {
///     for (term, y) in terms.iter_mut().zip(data) {
///         *term = -0.5 * (y - mean[0]) * (y - mean[0]);
///     }
/// });
/// for &method in Method::ALL {
///     let mut mean = [0.0];
///     let outcome = Optimizer::new(method).maximize(&mut log_likelihood, &mut mean);
///     assert!(outcome.stop.is_optimum() && (mean[0] - 3.0).abs() < 1e-6, "{method}");
/// }
/// assert_eq!("nelder-mead".parse(), Ok(Method::NelderMead));
/// assert_eq!("L-BFGS-B".parse(), Ok(Method::Lbfgs));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Newton–Raphson, with a ridge added where the Hessian is indefinite. The fastest, given exact Hessians.
    Newton,
    /// The quasi-Newton method of Broyden, Fletcher, Goldfarb and Shanno. The first choice otherwise.
    #[default]
    Bfgs,
    /// The quasi-Newton method of Davidon, Fletcher and Powell.
    Dfp,
    /// Berndt, Hall, Hall and Hausman: Newton's step, with the sum of the scores' outer products for the
    /// Hessian. It needs [`Objective::observations`](crate::Objective::observations).
    Bhhh,
    /// Steepest descent or ascent, with each variable in its own unit. Slow in a narrow valley.
    Steepest,
    /// BFGS from the last eight steps, in memory that is linear in the number of variables.
    Lbfgs,
    /// Polak–Ribière conjugate gradients.
    ConjugateGradient,
    /// The simplex method of Nelder and Mead, which uses values alone and copes with kinks.
    NelderMead,
    /// Simulated annealing over the whole box, finished by Nelder–Mead. For functions with many optima.
    Annealing,
    /// Golden section with parabolic steps for one variable, by `argmin`. It searches between finite bounds,
    /// and otherwise brackets an optimum from the start. Alone among the methods, it allocates once a search.
    Brent,
}

impl Method {
    /// Every method.
    pub const ALL: &'static [Self] = &[
        Self::Newton,
        Self::Bfgs,
        Self::Dfp,
        Self::Bhhh,
        Self::Steepest,
        Self::Lbfgs,
        Self::ConjugateGradient,
        Self::NelderMead,
        Self::Annealing,
        Self::Brent,
    ];

    pub(crate) fn names() -> String {
        Self::ALL.iter().map(|method| method.name()).collect::<Vec<_>>().join(", ")
    }

    /// The name that `Display` writes and `FromStr` reads. That also takes R's names and the methods' full ones.
    pub fn name(self) -> &'static str {
        match self {
            Self::Newton => "newton",
            Self::Bfgs => "bfgs",
            Self::Dfp => "dfp",
            Self::Bhhh => "bhhh",
            Self::Steepest => "steepest",
            Self::Lbfgs => "lbfgs",
            Self::ConjugateGradient => "cg",
            Self::NelderMead => "nelder-mead",
            Self::Annealing => "annealing",
            Self::Brent => "brent",
        }
    }

    /// Says why a search with this method would end as [`Stop::Unsuitable`](crate::Stop::Unsuitable).
    pub fn check(self, variables: usize, has_scores: bool) -> Result<(), Error> {
        match self {
            Self::Brent if variables != 1 => Err(Error::NotOneVariable { variables }),
            Self::Bhhh if !has_scores => Err(Error::NoScores),
            _ => Ok(()),
        }
    }

    pub(crate) fn uses_gradient(self) -> bool {
        !matches!(self, Self::NelderMead | Self::Annealing | Self::Brent)
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let plain = name.to_lowercase().replace([' ', '_', '–'], "-");
        let usual = match plain.as_str() {
            "newton-raphson" => "newton",
            "steepest-ascent" | "steepest-descent" | "gradient-descent" => "steepest",
            "l-bfgs" | "l-bfgs-b" | "lbfgsb" => "lbfgs",
            "conjugate-gradient" | "conjugate-gradients" => "cg",
            "simplex" => "nelder-mead",
            "simulated-annealing" | "sann" => "annealing",
            other => other,
        };
        let known = Self::ALL.iter().copied().find(|method| method.name() == usual);
        known.ok_or_else(|| Error::UnknownMethod { name: name.to_owned() })
    }
}

/// How far a gradient method goes along its direction.
///
/// ```
/// use optim::{LineSearch, Method, Optimizer};
///
/// let mut bowl = |p: &[f64]| p[0] * p[0] + p[0] * p[1] + 3.0 * p[1] * p[1];
/// for search in [LineSearch::Wolfe, LineSearch::Backtracking, LineSearch::Exact] {
///     let mut optimizer = Optimizer::new(Method::Steepest).line_search(search);
///     assert!(optimizer.minimize(&mut bowl, &mut [1.0, 1.0]).value < 1e-14);
/// }
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LineSearch {
    /// Until the value has fallen enough and the slope has flattened: the strong Wolfe conditions.
    #[default]
    Wolfe,
    /// Back from the full step until the value has fallen enough: Armijo's condition.
    Backtracking,
    /// To the optimum along the line, where the slope is a millionth of what it was.
    Exact,
}
