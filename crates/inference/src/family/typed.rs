//! Fits in one call, for a family named by its type.

use std::{fmt, ops::Index};

use variates::Parametric;

use super::{FamilyModel, unknowns::Unknowns};
use crate::{Error, Estimator, fit::explain};

/// The estimates of a family's parameters. Indexing by a name that is not among them panics, as for a map.
#[derive(Clone, Debug, PartialEq)]
pub struct Estimates {
    names: Vec<&'static str>,
    values: Vec<f64>,
}

/// The maximum likelihood estimates of the family `F`. A parameter with a default, such as the Fréchet
/// location, keeps it. For known parameters, standard errors or speed, see [`FamilyModel`].
///
/// ```
/// use inference::{mle, moments};
/// use variates::Beta;
///
/// let x = [0.42, 0.55, 0.61, 0.68, 0.73, 0.86];
/// assert_eq!(format!("{:.2}", moments::<Beta>(&x)?), "alpha = 5.75, beta = 3.21");
/// assert!(mle::<Beta>(&x)?["alpha"] > 5.75);
///
/// let refusal = mle::<Beta>(&[0.0, 0.2, 0.5, 0.7, 1.0]).unwrap_err();
/// assert!(refusal.to_string().ends_with("rows 1, 5"));
/// # Ok::<(), inference::Error>(())
/// ```
pub fn mle<F: Parametric>(x: &[f64]) -> Result<Estimates, Error> {
    let model = with_defaults::<F>();
    Estimates::new(model.mle(), model, x)
}

/// The [moment estimates](FamilyModel::moments) of the family `F`. [`mle`] has an example.
pub fn moments<F: Parametric>(x: &[f64]) -> Result<Estimates, Error> {
    let model = with_defaults::<F>();
    Estimates::new(model.moments()?, model, x)
}

fn with_defaults<F: Parametric>() -> FamilyModel {
    let defaults =
        F::FAMILY.parameters().iter().enumerate().filter_map(|(i, argument)| Some((i, argument.default?)));
    defaults.fold(FamilyModel::new(F::FAMILY), |model, (index, value)| model.known(index, value))
}

impl Estimates {
    fn new(mut estimator: Box<dyn Estimator>, mut model: FamilyModel, x: &[f64]) -> Result<Self, Error> {
        let mut values = vec![0.0; estimator.outputs()];
        estimator
            .estimate(x.into(), &mut values)
            .map_err(|failure| explain(failure, &mut model, x.into()))?;
        let unknowns @ Unknowns { family, .. } = model.unknowns;
        Ok(Estimates { names: unknowns.free().map(|i| family.parameters()[i].name).collect(), values })
    }

    /// The parameters' names, in the family's order.
    pub fn names(&self) -> &[&'static str] {
        &self.names
    }

    /// The estimates, in the same order.
    pub fn values(&self) -> &[f64] {
        &self.values
    }
}

impl Index<&str> for Estimates {
    type Output = f64;

    fn index(&self, name: &str) -> &f64 {
        match self.names.iter().position(|&own| own == name) {
            Some(index) => &self.values[index],
            None => panic!("there is no parameter `{name}`; the family has {}", self.names.join(", ")),
        }
    }
}

impl fmt::Display for Estimates {
    /// Writes `name = value` for each; a precision applies to every value.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (i, (name, value)) in self.names.iter().zip(&self.values).enumerate() {
            write!(f, "{}{name} = ", if i == 0 { "" } else { ", " })?;
            value.fmt(f)?;
        }
        Ok(())
    }
}
