//! The variables of an integral or a search, with their ranges.

use formula::{Function, Scope};

use crate::{
    Problem, Problems,
    input::{Formula, Node, Value, nearest},
    output::Datum,
};

const MOST_VARIABLES: usize = 256;

/// Named variables, each with a lower limit below its upper.
#[derive(Clone, Debug)]
pub(super) struct Region {
    pub names: Vec<String>,
    pub ranges: Vec<(f64, f64)>,
}

impl Region {
    /// Reads a table such as `{ x = [0, 1], y = [0, inf] }`.
    pub fn read(node: &Node, scope: &Scope) -> Result<Self, Problems> {
        let mut region = Self::unbounded(node, "`over = { x = [0, 1] }`")?;
        let ranges = node.table()?.iter().map(|entry| region.range(&entry.key, &entry.node, scope));
        region.ranges = Problems::gather(ranges)?;
        Ok(region)
    }

    /// The whole line for each key of a table like `example`.
    pub fn unbounded(node: &Node, example: &str) -> Result<Self, Problem> {
        let help = || format!("name each variable, as in {example}");
        let entries = node.table().map_err(|problem| problem.help(help()))?;
        if !(1..=MOST_VARIABLES).contains(&entries.len()) {
            let message =
                format!("there must be 1 to {MOST_VARIABLES} variables, but there are {}", entries.len());
            return Err(node.place.problem(message).help(help()));
        }
        let names = entries.iter().map(|entry| entry.key.clone()).collect();
        Ok(Self { names, ranges: vec![(f64::NEG_INFINITY, f64::INFINITY); entries.len()] })
    }

    fn range(&self, name: &str, node: &Node, scope: &Scope) -> Result<(f64, f64), Problem> {
        let mut limits = Vec::new();
        for part in node.one_or_more() {
            let formula = Formula::read(part)?;
            let is_variable = |used: &&str| scope.lookup(used).is_none() && self.index(used).is_some();
            if let Some(variable) = formula.expr.names().into_iter().find(is_variable) {
                let help = "use fixed limits, and put the condition in the function, as in `x * y * (y < x)`";
                return Err(part.place.problem(format!("a limit cannot depend on `{variable}`")).help(help));
            }
            limits.extend(formula.build(|expr| scope.numbers(expr))?);
        }
        match limits[..] {
            [lower, upper] if lower < upper => Ok((lower, upper)),
            [lower, upper] => Err(node.place.problem(format!(
                "the lower limit of `{name}` must be below its upper, but they are {} and {}",
                Datum::Number(lower),
                Datum::Number(upper)
            ))),
            _ => {
                let problem = node.place.problem(format!("`{name}` needs a lower and an upper limit"));
                Err(problem.help(format!("write them as in `{name} = [0, 1]` or `{name} = [0, inf]`")))
            }
        }
    }

    fn index(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|known| known == name)
    }

    /// `formula` as a function of the variables.
    pub fn function(&self, formula: &Formula, scope: &Scope) -> Result<Function, Problem> {
        let names: Vec<&str> = self.names.iter().map(String::as_str).collect();
        formula.build(|expr| Function::new(expr, scope, &names))
    }

    /// The indices of the variables that `formula` does not mention.
    pub fn absent_from(&self, formula: &Formula, scope: &Scope) -> Result<Vec<usize>, Problem> {
        let hidden = self.names.iter().fold(scope.clone(), Scope::variable);
        let expanded = formula.build(|expr| hidden.expand(expr))?;
        let used = expanded.names();
        Ok((0..self.names.len()).filter(|&i| !used.contains(&self.names[i].as_str())).collect())
    }

    /// Each variable's value of `key`: from a table by name, a list in order, or one value for all.
    pub fn for_each<'a>(&self, key: &str, node: &'a Node) -> Result<Vec<Option<&'a Node>>, Problem> {
        match &node.value {
            Value::Table(entries) => {
                if let Some(stray) = entries.iter().find(|entry| self.index(&entry.key).is_none()) {
                    let names: Vec<&str> = self.names.iter().map(String::as_str).collect();
                    let problem =
                        stray.key_place.problem(format!("`{}` is not one of the variables", stray.key));
                    return Err(problem.help(nearest(&stray.key, &names)));
                }
                Ok(self.names.iter().map(|name| node.get(name)).collect())
            }
            Value::List(items) if items.len() == self.names.len() => Ok(items.iter().map(Some).collect()),
            Value::List(items) => {
                let (variables, given) = (self.names.join(", "), items.len());
                let message =
                    format!("`{key}` needs one value for each variable ({variables}), but has {given}");
                Err(node
                    .place
                    .problem(message)
                    .help("to compare several values, make them a factor in [design]"))
            }
            _ => Ok(vec![Some(node); self.names.len()]),
        }
    }

    /// A point in a message, as in `x = 0.5, y = 2`.
    pub fn point(&self, x: &[f64]) -> String {
        let parts = self.names.iter().zip(x).map(|(name, &x)| format!("{name} = {}", short(x)));
        parts.collect::<Vec<_>>().join(", ")
    }
}

/// A value of the scenario in a sentence: `{ x = [0, "pi"] }` is `x in [0, pi]`.
pub(super) fn as_written(node: &Node) -> String {
    match &node.value {
        Value::Text(text) => text.clone(),
        Value::List(items) => format!("[{}]", items.iter().map(as_written).collect::<Vec<_>>().join(", ")),
        Value::Table(entries) => {
            let parts = entries.iter().map(|entry| {
                let sign = if entry.node.list().is_ok() { "in" } else { "=" };
                format!("{} {sign} {}", entry.key, as_written(&entry.node))
            });
            parts.collect::<Vec<_>>().join(" and ")
        }
        _ => node.place.text().to_owned(),
    }
}

/// A number to six significant digits, for a message.
pub(super) fn short(x: f64) -> String {
    montecarlo::Figure::new(x, 0.0).rounded().0
}

/// The first few of `warnings`, and then a pointer to the summary's `column`, which has them all.
pub(super) fn first_warnings(mut warnings: Vec<String>, column: &str) -> Vec<String> {
    const MOST: usize = 30;
    if warnings.len() > MOST + 1 {
        let rest = warnings.drain(MOST..).count();
        warnings.push(format!("There are {rest} more warnings; see the summary's column `{column}`."));
    }
    warnings
}
