//! Matches the arguments of a call to parameters.

use crate::{Argument, Call, Error, Result, suggest};

impl Call {
    /// For each of `parameters`, the index of its argument. The first `required` must have one.
    ///
    /// As in R, named arguments are placed first and the others fill the gaps from the left. Names are not
    /// abbreviated.
    ///
    /// ```
    /// let expr = formula::parse("f(2, x = 1)")?;
    /// let positions = expr.as_call().unwrap().positions(&["x", "y", "z"], 2)?;
    /// assert_eq!(positions, [Some(1), Some(0), None]);
    /// # Ok::<(), formula::Error>(())
    /// ```
    ///
    /// # Errors
    /// If an argument is unknown, repeated, surplus or missing.
    pub fn positions(&self, parameters: &[&str], required: usize) -> Result<Vec<Option<usize>>> {
        let mut positions = vec![None; parameters.len()];
        for (index, argument) in self.arguments.iter().enumerate() {
            let Some(name) = &argument.name else { continue };
            let Some(place) = parameters.iter().position(|parameter| parameter == name) else {
                return Err(self.unknown_argument(argument, name, parameters));
            };
            if positions[place].replace(index).is_some() {
                return Err(Error::new(argument.span.clone(), format!("`{name}` is given twice")));
            }
        }
        for (index, argument) in self.arguments.iter().enumerate().filter(|(_, a)| a.name.is_none()) {
            let Some(gap) = positions.iter_mut().find(|position| position.is_none()) else {
                let (most, given) = (parameters.len(), self.arguments.len());
                let limit = if required < most { "at most " } else { "" };
                let noun = if most == 1 { "argument" } else { "arguments" };
                let message = format!("`{}` takes {limit}{most} {noun}, but has {given}", self.name);
                return Err(Error::new(argument.span.clone(), message).with_help(self.usage(parameters)));
            };
            *gap = Some(index);
        }
        match positions.iter().take(required).position(Option::is_none) {
            None => Ok(positions),
            Some(place) => {
                let message = format!("`{}` needs the argument `{}`", self.name, parameters[place]);
                Err(Error::new(self.name_span.clone(), message).with_help(self.usage(parameters)))
            }
        }
    }

    fn unknown_argument(&self, argument: &Argument, name: &str, parameters: &[&str]) -> Error {
        let help = suggest::argument(name, parameters).unwrap_or_else(|| self.usage(parameters));
        Error::new(argument.span.clone(), format!("`{}` has no argument `{name}`", self.name)).with_help(help)
    }

    fn usage(&self, parameters: &[&str]) -> String {
        format!("it is called as `{}({})`", self.name, parameters.join(", "))
    }
}
