//! Which names of a model are its parameters, and what their places in it imply.

use std::any::Any;

use inference::Parameter;

use super::{Setting, starts::Role};
use crate::{Binding, CustomFamily, Distribution, Error, Expr, ExprKind, Part, Result, Scope};

/// A name that stands alone as an argument.
struct Place {
    name: String,
    bounds: (f64, f64),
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
            survey.note(&argument.value, (0.0, f64::INFINITY), Role::Other);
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
        let narrow = |parameter: Parameter, place: &Place| {
            let (lower, upper) = (parameter.lower.max(place.bounds.0), parameter.upper.min(place.bounds.1));
            parameter.lower(lower).upper(upper)
        };
        let role = places.clone().next().map_or(Role::Other, |place| place.role);
        (places.fold(Parameter::new(name), narrow), role)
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
    let lower = parameter.lower.max(setting.lower.unwrap_or(f64::NEG_INFINITY));
    let upper = parameter.upper.min(setting.upper.unwrap_or(f64::INFINITY));
    if lower >= upper {
        return Err(format!("the lower bound of `{name}`, {lower}, must be below its upper bound, {upper}"));
    }
    if let Some(start) = setting.start.filter(|start| !start.is_finite() || !(lower..=upper).contains(start))
    {
        return Err(format!("the start of `{name}` must be between {lower} and {upper}, but is {start}"));
    }
    (parameter.lower, parameter.upper, parameter.start) = (lower, upper, setting.start);
    Ok(())
}

impl Survey {
    fn note(&mut self, argument: &Expr, bounds: (f64, f64), role: Role) {
        self.places.extend(argument.as_name().map(|name| Place { name: name.to_owned(), bounds, role }));
    }

    fn note_shares(&mut self, list: &Expr) {
        if let ExprKind::List(items) = &list.kind {
            items.iter().for_each(|item| self.note(item, (0.0, 1.0), Role::Value(1.0 / items.len() as f64)));
        }
    }

    /// `component` is the place of the distribution in a mixture, and the number of places.
    fn visit(&mut self, distribution: &Distribution, component: (usize, usize)) {
        match distribution {
            Distribution::Family { family, arguments } => {
                for (expr, argument) in arguments.iter().zip(family.parameters()) {
                    self.whole.extend(argument.whole.then(|| (argument.name, expr.clone())));
                    let role = Role::of_argument(*family, argument.name, component);
                    self.note(expr, (argument.lower, argument.upper), role);
                }
            }
            Distribution::User { family, arguments } => {
                let custom = (&**family as &dyn Any).downcast_ref::<CustomFamily>();
                for (expr, &bounds) in arguments.iter().zip(custom.map_or(&[][..], CustomFamily::bounds)) {
                    self.note(expr, bounds, Role::Unknown(component));
                }
            }
            Distribution::Discrete { probs, .. } => self.note_shares(probs),
            Distribution::Mixture { weights, components } => {
                self.note_shares(weights);
                components.iter().enumerate().for_each(|(i, inner)| self.visit(inner, (i, components.len())));
            }
            Distribution::Truncated { distribution, lower, upper } => {
                self.visit(distribution, component);
                let anywhere = (f64::NEG_INFINITY, f64::INFINITY);
                self.note(lower, anywhere, Role::Below);
                self.note(upper, anywhere, Role::Above);
            }
        }
    }
}
