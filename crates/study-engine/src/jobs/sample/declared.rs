//! `variables`: their names, ranges and starting values.

use formula::{Comparison, Expr, ExprKind, Scope};
use mcmc::Variable;

use super::named::check_names;
use crate::{
    Problem, Problems,
    input::{Entry, Fields, Formula, Node, Place, Value},
};

/// One variable as written.
#[derive(Clone, Debug)]
pub(super) struct Declared {
    pub name: String,
    pub place: Place,
    lower: Option<Formula>,
    upper: Option<Formula>,
    start: Option<Formula>,
    whole: bool,
}

impl Declared {
    pub fn plain(name: &str, place: &Place) -> Self {
        Self {
            name: name.to_owned(),
            place: place.clone(),
            lower: None,
            upper: None,
            start: None,
            whole: false,
        }
    }

    pub fn read_all(node: &Node) -> Result<Vec<Self>, Problems> {
        let all = match &node.value {
            Value::Table(entries) => Problems::gather(entries.iter().map(Self::from_entry)),
            _ => Problems::gather(node.one_or_more().iter().map(Self::from_text)),
        }?;
        check_names(all.iter().map(|variable| (variable.name.as_str(), &variable.place)), &node.place)?;
        Ok(all)
    }

    /// `x = { lower = 0 }`, or `x = [0, 1]` for the two bounds.
    fn from_entry(entry: &Entry) -> Result<Self, Problems> {
        let plain = Self::plain(&entry.key, &entry.key_place);
        if let Value::List(_) = entry.node.value {
            let [lower, upper] = entry.node.pair("p = [0, 1]")?;
            return Ok(Self {
                lower: Some(Formula::read(lower)?),
                upper: Some(Formula::read(upper)?),
                ..plain
            });
        }
        let name = format!("the variable `{}`", entry.key);
        let mut fields = Fields::new(&entry.node, &name, &["lower", "upper", "start", "whole"]);
        let [lower, upper, start] = ["lower", "upper", "start"].map(|key| fields.read(key, Formula::read));
        let whole = fields.read("whole", Node::flag).unwrap_or(false);
        fields.finish(Some(Self { lower, upper, start, whole, ..plain }))
    }

    /// `"mu"`, `"sigma > 0"` or `"0 < p < 1"`.
    fn from_text(node: &Node) -> Result<Self, Problem> {
        node.text()?;
        let Formula { expr, place } = Formula::read(node)?;
        let bound = |expr: &Expr| Some(Formula { expr: expr.clone(), place: place.clone() });
        let rises = |comparison| match comparison {
            Comparison::Less | Comparison::LessEqual => Some(true),
            Comparison::Greater | Comparison::GreaterEqual => Some(false),
            _ => None,
        };
        let ranged = |name: &Expr, before, after, rising: bool| {
            let (lower, upper) = if rising { (before, after) } else { (after, before) };
            Some(Self { lower, upper, ..Self::plain(name.as_name()?, &place) })
        };
        let declared = match &expr.kind {
            ExprKind::Compare(first, links) => match &links[..] {
                [(link, last)] => rises(*link).and_then(|rising| {
                    ranged(first, None, bound(last), rising)
                        .or_else(|| ranged(last, bound(first), None, rising))
                }),
                [(link, name), (next, last)] if rises(*link) == rises(*next) => {
                    rises(*link).and_then(|rising| ranged(name, bound(first), bound(last), rising))
                }
                _ => None,
            },
            _ => ranged(&expr, None, None, true),
        };
        let help = "write each as in \"mu\", \"sigma > 0\" or \"0 < p < 1\"";
        declared.ok_or_else(|| place.problem(format!("`{expr}` is not a variable with its range")).help(help))
    }

    /// `variable` within these bounds, and its starting value or NaN.
    pub fn narrow(&self, mut variable: Variable, scope: &Scope) -> Result<(Variable, f64), Problem> {
        let number = |formula: &Option<Formula>| {
            formula.as_ref().map_or(Ok(f64::NAN), |formula| formula.number(scope))
        };
        variable.lower = variable.lower.max(number(&self.lower)?);
        variable.upper = variable.upper.min(number(&self.upper)?);
        variable.whole |= self.whole;
        if variable.lower > variable.upper || (variable.lower == variable.upper && !variable.whole) {
            let Variable { name, lower, upper, .. } = variable;
            return Err(self.place.problem(format!("`{name}` has no room between {lower} and {upper}")));
        }
        Ok((variable, number(&self.start)?))
    }
}
