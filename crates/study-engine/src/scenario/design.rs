//! `[design]`: factors, and the cells of their full cross.

use std::fmt::Write;

use formula::{ExprKind, Scope};

use crate::{
    input::{Entry, Formula, Node, Problem, Problems, Value, nearest},
    limits,
    output::{Datum, Kind, list},
};

/// A design variable's value in one cell.
#[derive(Clone, Debug)]
pub(crate) struct Setting {
    pub name: String,
    pub formula: Formula,
    /// As the summary shows it.
    pub shown: Datum,
}

/// Each level of a factor sets the same variables, in the same order.
#[derive(Clone, Debug)]
struct Factor {
    levels: Vec<Vec<Setting>>,
}

/// The factors of a study. The first varies slowest from cell to cell.
#[derive(Clone, Debug, Default)]
pub struct Design {
    factors: Vec<Factor>,
}

/// One combination of levels.
#[derive(Clone, Debug)]
pub(crate) struct Cell<'a> {
    design: &'a Design,
    pub index: usize,
    pub settings: Vec<&'a Setting>,
}

/// A factor as a chart shows it.
pub(crate) struct FactorLevels {
    pub name: String,
    pub levels: Vec<Datum>,
    /// How many cells lie between one level and the next.
    pub stride: usize,
}

impl FactorLevels {
    pub fn level(&self, cell: usize) -> usize {
        cell / self.stride % self.levels.len()
    }
}

impl Setting {
    fn read(entry: &Entry, node: &Node) -> Result<Self, Problem> {
        let formula = Formula::read(node)?;
        let shown = match &node.value {
            Value::Integer(_) | Value::Float(_) => Datum::Number(node.number()?),
            Value::Text(text) => Datum::Text(text.clone()),
            _ => Datum::Text(formula.expr.to_string()),
        };
        Ok(Self { name: entry.key.clone(), formula, shown })
    }

    /// The same text for the same value, however it was written.
    fn canonical(&self) -> String {
        match self.formula.expr.kind {
            ExprKind::Number(value) => format!("{:?}={:x};", self.name, (value + 0.0).to_bits()),
            _ => format!("{:?}={:?};", self.name, self.formula.expr.to_string()),
        }
    }
}

impl Factor {
    fn read(entry: &Entry) -> Result<Self, Problems> {
        let nodes = entry.node.one_or_more();
        let Some(first) = nodes.first() else {
            let problem = entry.node.place.problem(format!("`{}` has no levels", entry.key));
            return Err(problem.help("give it at least one value").into());
        };
        let levels = Problems::gather(nodes.iter().map(|node| match first.table() {
            Ok(names) => Self::joint_level(names, node),
            Err(_) => Ok(vec![Setting::read(entry, node)?]),
        }))?;
        let mut seen = std::collections::HashSet::new();
        for (level, node) in levels.iter().zip(nodes) {
            if !seen.insert(level.iter().map(Setting::canonical).collect::<String>()) {
                let problem = node.place.problem(format!("`{}` has this level twice", entry.key));
                return Err(problem.help("remove one; equal cells would give equal numbers").into());
            }
        }
        Ok(Self { levels })
    }

    /// A level from a list of tables, which must set just the variables in `names`.
    fn joint_level(names: &[Entry], node: &Node) -> Result<Vec<Setting>, Problem> {
        let same_keys = "every table of a list must set the same variables";
        if let Some(extra) = node.table()?.iter().find(|entry| names.iter().all(|name| name.key != entry.key))
        {
            return Err(extra
                .key_place
                .problem(format!("the first table has no `{}`", extra.key))
                .help(same_keys));
        }
        let setting = |name: &Entry| match node.get(&name.key) {
            Some(value) => Setting::read(name, value),
            None => Err(node.place.problem(format!("this table has no `{}`", name.key)).help(same_keys)),
        };
        names.iter().map(setting).collect()
    }
}

impl Design {
    pub(crate) fn read(node: &Node) -> Result<Self, Problems> {
        let design = Self { factors: Problems::gather(node.table()?.iter().map(Factor::read))? };
        let mut seen = std::collections::HashSet::new();
        if let Some(twice) = design.first_settings().find(|setting| !seen.insert(&setting.name)) {
            let problem = twice.formula.place.problem(format!("the design sets `{}` twice", twice.name));
            return Err(problem.help("set each variable in one place").into());
        }
        let cells: f64 = design.factors.iter().map(|factor| factor.levels.len() as f64).product();
        if cells > limits::CELLS as f64 {
            let message = format!("the design has {cells} cells, but the limit is {}", limits::CELLS);
            let help = "a list of tables sets several variables together without crossing them";
            return Err(node.place.problem(message).help(help).into());
        }
        Ok(design)
    }

    fn first_settings(&self) -> impl Iterator<Item = &Setting> {
        self.factors.iter().flat_map(|factor| &factor.levels[0])
    }

    /// The number of cells; 1 for an empty design.
    pub fn cells(&self) -> usize {
        self.factors.iter().map(|factor| factor.levels.len()).product()
    }

    /// The variables, in the file's order.
    pub fn variables(&self) -> impl Iterator<Item = &str> {
        self.first_settings().map(|setting| setting.name.as_str())
    }

    /// The type of each variable's column.
    pub(crate) fn kinds(&self) -> impl Iterator<Item = Kind> {
        self.factors.iter().flat_map(|factor| {
            (0..factor.levels[0].len()).map(|i| {
                let numbers: Option<Vec<f64>> =
                    factor.levels.iter().map(|level| level[i].shown.number()).collect();
                match numbers {
                    Some(all) if all.iter().all(|v| v.fract() == 0.0 && v.abs() < 1e15) => Kind::Integer,
                    Some(_) => Kind::Float,
                    None => Kind::Text,
                }
            })
        })
    }

    /// Whether `name` is a variable that is set by a factor with several levels.
    pub fn varies(&self, name: &str) -> bool {
        self.factors
            .iter()
            .any(|f| f.levels.len() > 1 && f.levels[0].iter().any(|setting| setting.name == name))
    }

    /// The variables' values in cell `index`.
    pub fn values(&self, index: usize) -> Vec<Datum> {
        self.cell(index).settings.iter().map(|setting| setting.shown.clone()).collect()
    }

    /// Cell `index` by the variables that vary, as in `n = 30, p = 0.1`.
    pub fn label(&self, index: usize) -> String {
        self.cell(index).label()
    }

    /// The one cell that has every `name=value` of `conditions`.
    pub fn find(&self, conditions: &[String]) -> Result<usize, Problem> {
        let mut cells: Vec<usize> = (0..self.cells()).collect();
        for condition in conditions {
            let (name, value) =
                condition.split_once('=').map(|(a, b)| (a.trim(), b.trim())).ok_or_else(|| {
                    Problem::new(format!("`{condition}` does not give a value"))
                        .help("write it as in `--where n=30`")
                })?;
            let names: Vec<&str> = self.variables().collect();
            let at = names.iter().position(|known| *known == name).ok_or_else(|| {
                Problem::new(format!("the design has no variable `{name}`")).help(nearest(name, &names))
            })?;
            let mut levels: Vec<String> = Vec::new();
            cells.retain(|&cell| {
                let setting = self.cell(cell).settings[at];
                let shown = format!("`{}`", setting.shown);
                levels.extend((!levels.contains(&shown)).then_some(shown));
                value.parse().ok() == Some(setting.shown.number().unwrap_or(f64::NAN))
                    || formula::parse(value).is_ok_and(|expr| expr == setting.formula.expr)
            });
            if cells.is_empty() {
                let help = format!("its levels there are {}", list(levels.into_iter(), 20));
                return Err(Problem::new(format!("no cell has {name} = {value}")).help(help));
            }
        }
        match cells[..] {
            [cell] => Ok(cell),
            _ => {
                let choices = list(cells.iter().map(|&cell| format!("({})", self.label(cell))), 6);
                let problem = Problem::new(format!("{} cells match: {choices}", cells.len()));
                Err(problem.help("choose one with a `--where name=value` for each factor"))
            }
        }
    }

    /// The factors that have several levels. One of several variables goes by `n`, or else by its first.
    pub(crate) fn factor_levels(&self) -> Vec<FactorLevels> {
        let mut stride = self.cells();
        let levels = self.factors.iter().filter(|factor| factor.levels.len() > 1).map(|factor| {
            stride /= factor.levels.len();
            let at = factor.levels[0].iter().position(|setting| setting.name == "n").unwrap_or(0);
            let levels = factor.levels.iter().map(|level| level[at].shown.clone()).collect();
            FactorLevels { name: factor.levels[0][at].name.clone(), levels, stride }
        });
        levels.collect()
    }

    /// The cells in words, to follow "samples"; empty if there are no variables.
    pub(crate) fn describe(&self) -> String {
        let factor = |factor: &Factor| {
            let joined = |parts: Vec<String>| {
                if parts.len() > 1 { format!("({})", parts.join(", ")) } else { parts.concat() }
            };
            let names = joined(factor.levels[0].iter().map(|setting| setting.name.clone()).collect());
            let level = |level: &Vec<Setting>| joined(level.iter().map(|s| s.shown.to_string()).collect());
            format!("{names} = {}", list(factor.levels.iter().map(level), 12))
        };
        let factors = self.factors.iter().map(factor).collect::<Vec<_>>().join("; ");
        match self.cells() {
            _ if factors.is_empty() => factors,
            1 => format!(" at {factors}"),
            cells => format!(" in each of {cells} cells ({factors})"),
        }
    }

    pub(crate) fn cell(&self, index: usize) -> Cell<'_> {
        let mut stride = self.cells();
        let levels = self.factors.iter().flat_map(|factor| {
            stride /= factor.levels.len();
            &factor.levels[index / stride % factor.levels.len()]
        });
        Cell { design: self, index, settings: levels.collect() }
    }
}

impl Cell<'_> {
    pub fn get(&self, name: &str) -> Option<&Formula> {
        self.settings.iter().find(|setting| setting.name == name).map(|setting| &setting.formula)
    }

    pub fn label(&self) -> String {
        let mut label = String::new();
        for setting in self.settings.iter().filter(|setting| self.design.varies(&setting.name)) {
            let comma = if label.is_empty() { "" } else { ", " };
            let _ = write!(label, "{comma}{} = {}", setting.name, setting.shown);
        }
        label
    }

    /// The cell's values as a text that does not depend on the order of the file. It keys the cell's streams.
    pub fn identity(&self) -> String {
        let mut parts: Vec<String> = self.settings.iter().map(|setting| setting.canonical()).collect();
        parts.sort();
        parts.concat()
    }

    /// `base` with the cell's variables. Those that are one number become constants, so that a model takes
    /// them for its parameters' true values; the rest (distributions, lists, text) stand for their formulas.
    pub fn scope(&self, base: Scope) -> Result<Scope, Problem> {
        let defined = self.settings.iter().fold(base, |scope, setting| match setting.formula.expr.kind {
            ExprKind::Number(value) => scope.constant(&setting.name, value),
            _ => scope.definition(&setting.name, setting.formula.expr.clone()),
        });
        let mut scope = defined.clone();
        for Setting { name, formula, .. } in &self.settings {
            formula.build(|expr| defined.expand(expr))?;
            if !matches!(formula.expr.kind, ExprKind::Number(_))
                && let Ok(value) = defined.number(&formula.expr)
            {
                scope = scope.constant(name, value);
            }
        }
        Ok(scope)
    }
}
