//! `[table]`: how the printed tables are laid out.

use super::{Kind, Label};
use crate::{
    Problem, Problems, Scenario,
    input::{Fields, Node, nearest},
};

/// The user's choices. What is `None` is left to the report.
///
/// A dimension is a design variable's column, `method`, `estimand`, `variable` or `measure`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Layout {
    /// The columns of the summary that are shown.
    pub measures: Option<Vec<String>>,
    /// The dimensions that have a table for each level.
    pub tables: Option<Vec<String>>,
    /// The dimensions that run down, outermost first.
    pub rows: Option<Vec<String>>,
    /// The dimensions that run across, outermost first.
    pub columns: Option<Vec<String>>,
    /// Whether the Monte Carlo errors are left out.
    pub hides_errors: bool,
    /// Whether numbers have a decimal comma.
    pub decimal_comma: bool,
    /// Decimal places, for one measure or else for all.
    digits: Vec<(Option<String>, usize)>,
    /// A name's label, beside one estimand or else anywhere.
    labels: Vec<(String, Option<String>, Label)>,
}

const KEYS: &[&str] = &["measures", "tables", "rows", "columns", "digits", "errors", "labels", "decimal"];

fn known_name(node: &Node, what: &str, known: &[&str]) -> Result<String, Problem> {
    let design = format!("design.{}", node.text()?);
    let options: Vec<(&str, &str)> = known.iter().map(|&name| (name, name)).collect();
    node.choice(what, &options).map(String::from).or_else(|problem| match known.contains(&design.as_str()) {
        true => Ok(design),
        false if node.text()?.eq_ignore_ascii_case("se") && known.contains(&"empirical_se") => {
            Err(problem
                .help("the estimates' spread is `empirical_se`, and their mean standard error `model_se`"))
        }
        false => Err(problem),
    })
}

fn read_digits(node: &Node, measures: &[&str]) -> Result<Vec<(Option<String>, usize)>, Problems> {
    let places = |node: &Node| node.whole("digits", 0, 15).map(|places| places as usize);
    let Ok(entries) = node.table() else { return Ok(vec![(None, places(node)?)]) };
    Problems::gather(entries.iter().map(|entry| {
        match measures.contains(&entry.key.as_str()) {
            true => Ok((Some(entry.key.clone()), places(&entry.node)?)),
            false => Err(entry
                .key_place
                .problem(format!("unknown measure `{}`", entry.key))
                .help(nearest(&entry.key, measures))),
        }
    }))
}

fn read_labels(node: &Node) -> Result<Vec<(String, Option<String>, Label)>, Problems> {
    let label = |node: &Node| {
        let help = "write it in single quotes, as in '$\\hat\\alpha^*$'; Greek letters, accents and scripts are known";
        Label::parse(node.text()?).map_err(|message| node.place.problem(message).help(help))
    };
    let written = node.table()?.iter().flat_map(|entry| match entry.node.table() {
        Ok(each) => each.iter().map(|inner| (&entry.key, Some(&inner.key), &inner.node)).collect(),
        Err(_) => vec![(&entry.key, None, &entry.node)],
    });
    Problems::gather(
        written
            .map(|(name, estimand, node)| label(node).map(|label| (name.clone(), estimand.cloned(), label))),
    )
}

impl Layout {
    /// `columns` are those of the job's summary after `method`.
    pub(crate) fn read(scenario: &Scenario, columns: &[(&str, Kind)]) -> Result<Self, Problems> {
        let Some(node) = scenario.root.get("table") else { return Ok(Self::default()) };
        let design = scenario.outcome(columns).design;
        let names = columns.iter().map(|&(name, _)| name);
        let (own, measures): (Vec<&str>, Vec<&str>) =
            names.partition(|name| ["estimand", "variable"].contains(name));
        let design = design.iter().map(|column| column.name.as_str());
        let dimensions: Vec<&str> = design.chain(["method", "measure"]).chain(own).collect();
        let mut placed: Vec<String> = Vec::new();
        let mut fields = Fields::new(node, "[table]", KEYS);
        let [tables, rows, columns] = ["tables", "rows", "columns"].map(|key| {
            let mut place = |node: &Node| match known_name(node, "dimension", &dimensions)? {
                name if placed.contains(&name) => {
                    Err(node.place.problem(format!("`{name}` has a place already")))
                }
                name => {
                    placed.push(name.clone());
                    Ok(name)
                }
            };
            fields.read(key, |node| Problems::gather(node.one_or_more().iter().map(&mut place)))
        });
        let read_measures = |node: &Node| match node.one_or_more() {
            [] => Err(node.place.problem("a table needs a measure").into()),
            names => Problems::gather(names.iter().map(|node| known_name(node, "measure", &measures))),
        };
        let marks = [(".", false), (",", true), ("point", false), ("comma", true)];
        let layout = Self {
            measures: fields.read("measures", read_measures),
            tables,
            rows,
            columns,
            hides_errors: fields.read("errors", Node::flag) == Some(false),
            decimal_comma: fields
                .read("decimal", |node| node.choice("decimal mark", &marks))
                .unwrap_or(false),
            digits: fields.read("digits", |node| read_digits(node, &measures)).unwrap_or_default(),
            labels: fields.read("labels", read_labels).unwrap_or_default(),
        };
        fields.finish(Some(layout))
    }

    /// The decimal places chosen for `measure`.
    pub fn digits(&self, measure: &str) -> Option<usize> {
        self.digits
            .iter()
            .find(|(name, _)| name.as_deref().is_none_or(|name| name == measure))
            .map(|entry| entry.1)
    }

    /// The label chosen for a method, estimand, measure, design variable or level, in a table of `estimand`.
    pub fn label(&self, name: &str, estimand: Option<&str>) -> Option<&Label> {
        let applies = |beside: &Option<String>| beside.is_none() || beside.as_deref() == estimand;
        self.labels.iter().find(|(key, beside, _)| key == name && applies(beside)).map(|entry| &entry.2)
    }
}
