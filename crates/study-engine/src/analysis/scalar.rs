//! A compiled formula that gives one number.

use formula::{Program, Scope};
use inference::Failure;
use numerics::Sample;
use prng::Streams;

use crate::{Problem, input::Formula, key::Keyed};

#[derive(Clone)]
pub(crate) struct Scalar {
    program: Program,
    text: String,
}

impl Scalar {
    pub fn new(formula: &Formula, scope: &Scope) -> Result<Self, Problem> {
        Ok(Self { program: formula.build(|expr| Program::scalar(expr, scope))?, text: formula.to_string() })
    }

    /// A formula that draws nothing, for [`value`](Self::value).
    pub fn certain(formula: &Formula, scope: &Scope) -> Result<Self, Problem> {
        let scalar = Self::new(formula, scope)?;
        if scalar.program.is_random() {
            let help = "a distribution goes inside `quantile`, `cdf` or `mean`, as in `quantile(Normal(0, 1), 0.975)`";
            return Err(formula.place.problem("this must not be random").help(help));
        }
        Ok(scalar)
    }

    pub fn value(&mut self, sample: Sample<'_>, variables: &[f64]) -> Result<f64, Failure> {
        self.program.evaluate(sample, variables)?.first().copied().ok_or(Failure::TooFewObservations)
    }

    /// The value of a formula that may be random.
    pub fn draw(&mut self, sample: Sample<'_>, variables: &[f64], streams: Streams) -> Result<f64, Failure> {
        if self.program.is_random() {
            self.program.number(sample, variables, &mut streams.child("test").stream(0))
        } else {
            self.value(sample, variables)
        }
    }
}

impl Keyed for Scalar {
    fn key(&self) -> String {
        let Self { text, program: _ } = self;
        text.clone()
    }
}

/// The values that a formula after the estimate can name: `estimate`, `se`, then the model's parameters.
#[derive(Clone, Debug, Default)]
pub(crate) struct Results(Vec<f64>);

impl Results {
    /// `scope` with the names of the results. A column or design variable called `estimate` or `se` keeps its name.
    pub fn scope<'a>(mut scope: Scope, parameters: impl Iterator<Item = &'a str>) -> Scope {
        for name in ["estimate", "se"] {
            let hidden = if scope.lookup(name).is_some() { "`" } else { "" };
            scope = scope.variable(format!("{hidden}{name}"));
        }
        parameters.fold(scope, Scope::variable)
    }

    pub fn set(&mut self, estimate: f64, se: f64, parameters: &[f64]) -> &mut Vec<f64> {
        self.0.clear();
        self.0.extend([estimate, se].iter().chain(parameters));
        &mut self.0
    }
}
