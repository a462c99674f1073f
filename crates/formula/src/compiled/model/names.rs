//! Which names of a model are its parameters, and what their places in it imply.

use std::any::Any;

use inference::Parameter;

use super::{Setting, starts::Role};
use crate::{Binding, CustomFamily, Distribution, Error, Expr, ExprKind, Part, Result, Scope};

/// The lower and the upper bound, each with whether it is open.
type Bounds = [(f64, bool); 2];

const ANYWHERE: Bounds = [(f64::NEG_INFINITY, false), (f64::INFINITY, false)];

/// The parameter within `bounds` as well as its own.
fn narrowed(mut parameter: Parameter, [(lower, below), (upper, above)]: Bounds) -> Parameter {
    if lower >= parameter.lower {
        parameter.open[0] = below || lower == parameter.lower && parameter.open[0];
        parameter.lower = lower;
    }
    if upper <= parameter.upper {
        parameter.open[1] = above || upper == parameter.upper && parameter.open[1];
        parameter.upper = upper;
    }
    parameter
}

/// A name that stands alone as an argument.
struct Place {
    name: String,
    bounds: Bounds,
    role: Role,
}

#[derive(Default)]
struct Survey {
    places: Vec<Place>,
    /// The arguments that must be whole numbers, with their names.
    whole: Vec<(&'static str, Expr)>,
}

/// The parameters of `law` in order of appearance, each with its role. The scope holds the known values.
pub(super) fn parameters(
    law: &Expr,
    scope: &Scope,
    settings: &[Setting],
) -> Result<(Vec<Parameter>, Vec<Role>)> {
    let mut survey = Survey::default();
    survey.visit(&scope.resolve(law).map_err(Part::Law.blame())?, (0, 1));
    law.visit(&mut |part| {
        let call = part.as_call().filter(|call| matches!(call.name.as_str(), "sqrt" | "log"));
        if let Some([argument]) = call.map(|call| &call.arguments[..]) {
            survey.note(&argument.value, [(0.0, false), ANYWHERE[1]], Role::Other);
        }
    });
    for (argument, expr) in &survey.whole {
        if let Some(name) = expr.names().into_iter().find(|&name| name != "n" && scope.lookup(name).is_none())
        {
            let message = format!("`{argument}` is a whole number, so `{name}` cannot be estimated");
            let help = "give it a value, or make it a column";
            return Err(Part::Law.of(Error::new(expr.span.clone(), message).with_help(help)));
        }
    }
    let is_parameter = |name: &&str| {
        !matches!(*name, "n" | "pi")
            && !matches!(scope.lookup(name), Some(Binding::Column(_)))
            && !survey.whole.iter().any(|(_, expr)| expr.names().contains(name))
            && !settings.iter().any(|setting| setting.name == *name && setting.known.is_some())
    };
    let describe = |name: &str| {
        let places = survey.places.iter().filter(|place| place.name == name);
        let role = places.clone().next().map_or(Role::Other, |place| place.role);
        (places.map(|place| place.bounds).fold(Parameter::new(name), narrowed), role)
    };
    let (mut parameters, roles): (Vec<_>, Vec<_>) =
        law.names().into_iter().filter(is_parameter).map(describe).unzip();
    for (index, setting) in settings.iter().enumerate() {
        apply(setting, &mut parameters, law, scope)
            .map_err(|message| Part::Setting(index).of(Error::new(0..0, message)))?;
    }
    Ok((parameters, roles))
}

fn apply(setting: &Setting, parameters: &mut [Parameter], law: &Expr, scope: &Scope) -> Result<(), String> {
    let name = setting.name.as_str();
    if [setting.lower, setting.upper, setting.start, setting.known].into_iter().flatten().any(f64::is_nan) {
        return Err(format!("a setting of `{name}` is not a number"));
    }
    if setting.known.is_some()
        && law.names().contains(&name)
        && !scope.columns().iter().any(|column| column == name)
    {
        return Ok(());
    }
    let Some(index) = parameters.iter().position(|parameter| parameter.name == name) else {
        let names: Vec<_> = parameters.iter().map(|parameter| format!("`{}`", parameter.name)).collect();
        let known = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
        return Err(format!("`{name}` is not a parameter of the model, which has {known}"));
    };
    let parameter = &mut parameters[index];
    let given = [setting.lower.unwrap_or(f64::NEG_INFINITY), setting.upper.unwrap_or(f64::INFINITY)];
    *parameter = narrowed(parameter.clone(), given.map(|bound| (bound, false)));

    let Parameter { lower, upper, .. } = *parameter;
    if lower >= upper {
        return Err(format!("the lower bound of `{name}`, {lower}, must be below its upper bound, {upper}"));
    }
    if let Some(start) = setting.start.filter(|start| !start.is_finite() || !(lower..=upper).contains(start))
    {
        return Err(format!("the start of `{name}` must be between {lower} and {upper}, but is {start}"));
    }
    parameter.start = setting.start;
    Ok(())
}

impl Survey {
    fn note(&mut self, argument: &Expr, bounds: Bounds, role: Role) {
        self.places.extend(argument.as_name().map(|name| Place { name: name.to_owned(), bounds, role }));
    }

    fn note_shares(&mut self, list: &Expr) {
        if let ExprKind::List(items) = &list.kind {
            items.iter().for_each(|item| {
                self.note(item, [(0.0, false), (1.0, false)], Role::Value(1.0 / items.len() as f64))
            });
        }
    }

    /// `component` is the place of the distribution in a mixture, and the number of places.
    fn visit(&mut self, distribution: &Distribution, component: (usize, usize)) {
        match distribution {
            Distribution::Family { family, arguments } => {
                for (expr, argument) in arguments.iter().zip(family.parameters()) {
                    self.whole.extend(argument.whole.then(|| (argument.name, expr.clone())));
                    let role = Role::of_argument(argument.role, component);
                    let bounds = [argument.lower, argument.upper]
                        .map(|at| (at, at.is_finite() && !argument.allows(at)));
                    self.note(expr, bounds, role);
                }
            }
            Distribution::User { family, arguments } => {
                let Some(custom) = (&**family as &dyn Any).downcast_ref::<CustomFamily>() else { return };
                for ((expr, &(lower, upper)), range) in
                    arguments.iter().zip(custom.bounds()).zip(custom.ranges())
                {
                    let is_open =
                        [lower.is_finite() && range.lower > lower, upper.is_finite() && range.upper < upper];
                    self.note(expr, [(lower, is_open[0]), (upper, is_open[1])], Role::Unknown(component));
                }
            }
            Distribution::Discrete { probs, .. } => self.note_shares(probs),
            Distribution::Mixture { weights, components } => {
                self.note_shares(weights);
                components.iter().enumerate().for_each(|(i, inner)| self.visit(inner, (i, components.len())));
            }
            Distribution::Truncated { distribution, lower, upper } => {
                self.visit(distribution, component);
                self.note(lower, ANYWHERE, Role::Below);
                self.note(upper, ANYWHERE, Role::Above);
            }
        }
    }
}
