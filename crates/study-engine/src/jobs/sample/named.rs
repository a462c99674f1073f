//! Options that have a value for each variable.

use crate::{
    Problem, Problems,
    input::{Formula, Node, Place, Value, nearest},
};

/// `proposal` or `step`: one formula for all the variables, a list in their order, or a table by name.
#[derive(Clone, Debug)]
pub(super) enum ForEach {
    All(Formula),
    InOrder(Vec<Formula>, Place),
    ByName(Vec<Line>),
}

/// A variable with a formula: `x = "..."` in a table, or `"x ~ ..."`.
#[derive(Clone, Debug)]
pub(super) struct Line {
    pub name: String,
    pub place: Place,
    pub formula: Formula,
}

impl Line {
    /// The lines of a table, of a list, or the one that `node` is. A formula with no `~` is that of `x`.
    pub fn read_all(node: &Node) -> Result<Vec<Self>, Problems> {
        let lines = match &node.value {
            Value::Table(entries) => Problems::gather(entries.iter().map(|entry| {
                let (name, place) = (entry.key.clone(), entry.key_place.clone());
                Formula::read(&entry.node).map(|formula| Self { name, place, formula })
            })),
            _ => Problems::gather(node.one_or_more().iter().map(Self::read)),
        }?;
        check_names(lines.iter().map(|line| (line.name.as_str(), &line.place)), &node.place)?;
        Ok(lines)
    }

    fn read(node: &Node) -> Result<Self, Problem> {
        if !node.text()?.contains('~') {
            return Ok(Self {
                name: "x".to_owned(),
                place: node.place.clone(),
                formula: Formula::read(node)?,
            });
        }
        let (left, formula) = Formula::read_model(node)?;
        let name = left.expr.as_name().ok_or_else(|| {
            node.place.problem(format!("the left of `~` must be a variable's name, but is `{left}`"))
        })?;
        Ok(Self { name: name.to_owned(), place: left.name_place(name), formula })
    }

    /// The index of this line's variable.
    pub fn position(&self, names: &[&str]) -> Result<usize, Problem> {
        position(&self.name, &self.place, names)
    }
}

pub(super) fn position(name: &str, place: &Place, names: &[&str]) -> Result<usize, Problem> {
    let unknown = || place.problem(format!("there is no variable `{name}`")).help(nearest(name, names));
    names.iter().position(|known| *known == name).ok_or_else(unknown)
}

/// Refuses an empty list of variables, which is written at `whole`, and a name that is in it twice.
pub(super) fn check_names<'a>(
    names: impl Iterator<Item = (&'a str, &'a Place)>,
    whole: &Place,
) -> Result<(), Problem> {
    let mut seen = std::collections::BTreeSet::new();
    for (name, place) in names {
        if !seen.insert(name) {
            return Err(place.problem(format!("the variable `{name}` is given twice")));
        }
    }
    if seen.is_empty() { Err(whole.problem("this names no variable")) } else { Ok(()) }
}

impl ForEach {
    pub fn read(node: &Node) -> Result<Self, Problems> {
        let is_line = |node: &Node| node.text().is_ok_and(|text| text.contains('~'));
        Ok(match &node.value {
            Value::Table(_) => Self::ByName(Line::read_all(node)?),
            _ if node.one_or_more().iter().all(is_line) => Self::ByName(Line::read_all(node)?),
            Value::List(items) => {
                Self::InOrder(Problems::gather(items.iter().map(Formula::read))?, node.place.clone())
            }
            _ => Self::All(Formula::read(node)?),
        })
    }

    /// The formula of each variable, if it has one.
    pub fn spread(&self, names: &[&str]) -> Result<Vec<Option<&Formula>>, Problem> {
        match self {
            Self::All(formula) => Ok(vec![Some(formula); names.len()]),
            Self::InOrder(formulas, _) if formulas.len() == names.len() => {
                Ok(formulas.iter().map(Some).collect())
            }
            Self::InOrder(formulas, place) => {
                let message = format!(
                    "this needs one entry for each of `{}`, but has {}",
                    names.join("`, `"),
                    formulas.len()
                );
                Err(place
                    .problem(message)
                    .help("to compare several, make them a factor of [design] and write its name here"))
            }
            Self::ByName(lines) => {
                let mut formulas = vec![None; names.len()];
                for line in lines {
                    formulas[line.position(names)?] = Some(&line.formula);
                }
                Ok(formulas)
            }
        }
    }
}

/// `start`: the points that the chains take in turn, with NaN for a variable that has none.
pub(super) fn read_starts(
    node: &Node,
    names: &[&str],
    scope: &formula::Scope,
) -> Result<Vec<Vec<f64>>, Problems> {
    let point = |node: &Node| -> Result<Vec<f64>, Problems> {
        let values = ForEach::read(node)?;
        let number =
            |formula: Option<&Formula>| formula.map_or(Ok(f64::NAN), |formula| formula.number(scope));
        Problems::gather(values.spread(names)?.into_iter().map(number))
    };
    let is_point = |node: &Node| names.len() == 1 || matches!(node.value, Value::List(_) | Value::Table(_));
    match &node.value {
        Value::List(items) if !items.is_empty() && items.iter().all(is_point) => {
            Problems::gather(items.iter().map(point))
        }
        _ => Ok(vec![point(node)?]),
    }
}
