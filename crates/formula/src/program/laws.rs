//! Distributions whose arguments may change with the sample and from row to row.

use std::sync::Arc;

use inference::Failure;
use variates::{Discrete, Family, Mixture, Truncated, Univariate};

use super::machine::{Inputs, has_nan};
use super::{Builder, Length, Value, as_value_of, common_length, nearly_whole};
use crate::{Distribution, Error, Expr, ExprKind, Result, UserFamily};

pub(crate) type Law = Arc<dyn Univariate>;

/// So many distributions are kept, which is enough for the groups of an experiment. A user's distribution has
/// a table that is dear to build again.
const MOST_KEPT: usize = 16;

/// A distribution with compiled arguments.
#[derive(Clone)]
pub(crate) struct LawCode {
    pub(super) form: Form,
    /// The arguments that have a number for each row, or one for all.
    pub by_row: Vec<Value>,
    /// The arguments that every row reads in full, as the values of `Discrete(x, p)`.
    whole: Vec<Value>,
    /// The latest members, each with the numbers that made it.
    kept: Vec<(Vec<f64>, Law)>,
    oldest: usize,
    key: Vec<f64>,
}

#[derive(Clone)]
pub(super) enum Form {
    Constant(Law),
    Family(Family),
    User(Arc<dyn UserFamily>),
    Discrete(Items, Items),
    Mixture(Items, Vec<LawCode>),
    Truncated(Box<LawCode>, [Value; 2]),
}

/// A list of values or of probabilities.
#[derive(Clone)]
pub(super) enum Items {
    Whole(Value),
    /// A list in square brackets, each of whose items may change from row to row.
    ByRow(Vec<Value>),
}

impl Items {
    pub fn read(&self, inputs: &Inputs<'_>, row: usize, out: &mut Vec<f64>) {
        out.clear();
        match self {
            Self::Whole(value) => out.extend(inputs.get(*value)),
            Self::ByRow(items) => out.extend(items.iter().map(|&item| inputs.at(item, row))),
        }
    }

    fn to_vec(&self, inputs: &Inputs<'_>, row: usize) -> Vec<f64> {
        let mut numbers = Vec::new();
        self.read(inputs, row, &mut numbers);
        numbers
    }
}

impl LawCode {
    /// Compiles a formula whose definitions are written out.
    pub fn new(builder: &mut Builder, expr: &Expr) -> Result<Self> {
        Self::compile(builder, &builder.scope.resolve(expr)?, expr)
    }

    fn compile(builder: &mut Builder, distribution: &Distribution, expr: &Expr) -> Result<Self> {
        let mut parts = Parts { builder, expr, by_row: Vec::new(), whole: Vec::new() };
        let form = parts.form(distribution)?;
        let Parts { by_row, whole, .. } = parts;
        common_length(&by_row, expr)?;
        let mut code = Self { form, by_row, whole, kept: Vec::new(), oldest: 0, key: Vec::new() };
        match code.fold(builder) {
            Err(message) if !builder.guarded => Err(invalid(builder, distribution, expr, message)),
            _ => Ok(code),
        }
    }

    /// Checks the arguments that are constant, and makes the distribution now if they all are.
    fn fold(&mut self, builder: &Builder) -> Result<(), String> {
        if !builder.all_constant(&self.inputs()) {
            let Form::Family(family) = self.form else { return Ok(()) };
            return check_constants(builder, family, &self.by_row).map_err(|error| error.to_string());
        }
        let inputs = builder.constants();
        match inputs.common_length(1, &self.by_row).map_err(|failure| failure.to_string())? {
            1 => {
                self.form = Form::Constant(self.build(&inputs, 0)?);
                self.by_row.clear();
                self.whole.clear();
                Ok(())
            }
            rows => {
                let invalid = (0..rows).find(|&row| self.at(&inputs, row).is_err());
                invalid.map_or(Ok(()), |row| self.build(&inputs, row).map(drop))
            }
        }
    }

    /// The distribution, if it never changes.
    pub fn constant(&self) -> Option<&Law> {
        match &self.form {
            Form::Constant(law) => Some(law),
            _ => None,
        }
    }

    /// All that the distribution depends on.
    pub fn inputs(&self) -> Vec<Value> {
        [&self.by_row[..], &self.whole].concat()
    }

    /// How many distributions there are.
    pub fn length(&self, expr: &Expr) -> Result<Length> {
        common_length(&self.by_row, expr)
    }

    /// The distribution of one row.
    pub fn at(&mut self, inputs: &Inputs<'_>, row: usize) -> Result<&Law, Failure> {
        if let Form::Constant(ref law) = self.form {
            return Ok(law);
        }
        self.key.clear();
        self.key.extend(self.by_row.iter().map(|&value| inputs.at(value, row)));
        if has_nan(&self.key) {
            return Err(Failure::NotFinite);
        }
        for &value in &self.whole {
            self.key.extend(inputs.defined(value)?);
            self.key.push(inputs.get(value).len() as f64);
        }
        let same = |key: &[f64]| key.iter().map(|x| x.to_bits()).eq(self.key.iter().map(|x| x.to_bits()));
        if let Some(place) = self.kept.iter().position(|(key, _)| same(key)) {
            return Ok(&self.kept[place].1);
        }
        let law = self.build(inputs, row).map_err(|_| Failure::InvalidParameters)?;
        let place = self.oldest;
        self.oldest = (place + 1) % MOST_KEPT;
        match self.kept.get_mut(place) {
            Some(entry) => {
                std::mem::swap(&mut entry.0, &mut self.key);
                entry.1 = law;
            }
            None => self.kept.push((self.key.clone(), law)),
        }
        Ok(&self.kept[place].1)
    }

    fn build(&self, inputs: &Inputs<'_>, row: usize) -> Result<Law, String> {
        let numbers = || self.by_row.iter().map(|&value| inputs.at(value, row)).collect::<Vec<_>>();
        match &self.form {
            Form::Constant(law) => Ok(law.clone()),
            Form::Family(family) => family.law(&numbers()).map_err(|error| error.to_string()),
            Form::User(family) => family.law(&numbers()),
            Form::Discrete(values, probs) => {
                share(Discrete::new(&values.to_vec(inputs, row), &probs.to_vec(inputs, row)))
            }
            Form::Mixture(weights, components) => {
                let laws = components.iter().map(|code| code.build(inputs, row));
                share(Mixture::new(&weights.to_vec(inputs, row), laws.collect::<Result<Vec<_>, _>>()?))
            }
            Form::Truncated(inner, limits) => {
                let law = inner.build(inputs, row)?;
                let [lower, upper] = limits.map(|limit| as_value_of(&*law, inputs.at(limit, row)));
                share(Truncated::new(law, lower, upper))
            }
        }
    }
}

/// Checks those of a family's arguments that are constant.
fn check_constants(builder: &Builder, family: Family, arguments: &[Value]) -> Result<(), variates::Error> {
    for (index, (parameter, &argument)) in family.parameters().iter().zip(arguments).enumerate() {
        let numbers = builder.constant_values(argument).unwrap_or_default();
        if let Some(&bad) = numbers.iter().find(|&&number| !parameter.allows(number)) {
            // Every parameter allows 1, so the family objects to this one.
            let mut probe = vec![1.0; arguments.len()];
            probe[index] = bad;
            return family.check(&probe);
        }
    }
    Ok(())
}

fn share(law: Result<impl Univariate + 'static, variates::Error>) -> Result<Law, String> {
    law.map(|law| Arc::new(law) as Law).map_err(|error| error.to_string())
}

/// The error for arguments that no member has. It points at the one that the message names first.
fn invalid(builder: &Builder, distribution: &Distribution, expr: &Expr, message: String) -> Error {
    let (names, arguments): (Vec<&str>, Vec<&Expr>) = match distribution {
        Distribution::Family { family, arguments } => {
            family.parameters().iter().map(|parameter| parameter.name).zip(arguments).unzip()
        }
        Distribution::User { family, arguments } => {
            family.parameter_names().into_iter().zip(arguments).unzip()
        }
        Distribution::Discrete { values, probs } => (vec!["values", "probs"], vec![values, probs]),
        Distribution::Mixture { weights, .. } => (vec!["weights"], vec![weights]),
        Distribution::Truncated { .. } => Default::default(),
    };
    let named = message.split('`').nth(1).and_then(|name| names.iter().position(|known| *known == name));
    let culprit = named.map_or(expr, |place| arguments[place]);
    Error { help: builder.values_in(culprit), ..Error::new(culprit.span.clone(), message) }
}

/// Compiles the arguments of one distribution and gathers them.
struct Parts<'a, 'b> {
    builder: &'a mut Builder<'b>,
    expr: &'a Expr,
    by_row: Vec<Value>,
    whole: Vec<Value>,
}

impl Parts<'_, '_> {
    fn form(&mut self, distribution: &Distribution) -> Result<Form> {
        Ok(match distribution {
            Distribution::Family { family, arguments } => {
                for (argument, parameter) in arguments.iter().zip(family.parameters()) {
                    let value = self.builder.compile(argument)?;
                    self.by_row.push(if parameter.whole {
                        self.builder.map(value, nearly_whole)
                    } else {
                        value
                    });
                }
                Form::Family(*family)
            }
            Distribution::User { family, arguments } => {
                self.arguments(arguments)?;
                Form::User(family.clone())
            }
            Distribution::Discrete { values, probs } => {
                Form::Discrete(self.items(values)?, self.items(probs)?)
            }
            Distribution::Mixture { weights, components } => {
                let list = self.items(weights)?;
                if let Some(count) = list_length(&list).filter(|&count| count != components.len()) {
                    let message = format!("there are {count} weights for {} distributions", components.len());
                    return Err(Error::new(weights.span.clone(), message));
                }
                Form::Mixture(list, components.iter().map(|part| self.inner(part)).collect::<Result<_>>()?)
            }
            Distribution::Truncated { distribution, lower, upper } => Form::Truncated(
                Box::new(self.inner(distribution)?),
                [self.argument(lower)?, self.argument(upper)?],
            ),
        })
    }

    fn argument(&mut self, expr: &Expr) -> Result<Value> {
        let value = self.builder.compile(expr)?;
        self.by_row.push(value);
        Ok(value)
    }

    fn arguments(&mut self, exprs: &[Expr]) -> Result<Vec<Value>> {
        exprs.iter().map(|expr| self.argument(expr)).collect()
    }

    fn items(&mut self, expr: &Expr) -> Result<Items> {
        if let ExprKind::List(items) = &expr.kind
            && items.len() > 1
        {
            return self.arguments(items).map(Items::ByRow);
        }
        let value = self.builder.compile(expr)?;
        self.whole.push(value);
        Ok(Items::Whole(value))
    }

    fn inner(&mut self, distribution: &Distribution) -> Result<LawCode> {
        let code = LawCode::compile(self.builder, distribution, self.expr)?;
        self.by_row.extend(&code.by_row);
        self.whole.extend(&code.whole);
        Ok(code)
    }
}

fn list_length(items: &Items) -> Option<usize> {
    match items {
        Items::ByRow(items) => Some(items.len()),
        Items::Whole(Value { length: Length::Known(count), .. }) => Some(*count),
        Items::Whole(_) => None,
    }
}
