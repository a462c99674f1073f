//! `data = "file"`: the columns that a set of formulas reads.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex},
};

use formula::{ModelFormula, Scope};
use numerics::{Sample, Samples};
use study_data::{Options, Table};

use super::{ModelSpec, Scenario};
use crate::{
    Problem, Problems,
    input::{Fields, Formula, Node, Place, Value},
    output::{Datum, list},
};

/// Where a scenario's data file comes from.
pub trait Files {
    /// The table that a scenario calls `path`, or a message that says why there is none.
    fn table(&self, path: &str, options: &Options) -> Result<Table, String>;
}

/// Refuses every data file.
#[derive(Clone, Copy, Debug)]
pub struct NoFiles;

impl Files for NoFiles {
    fn table(&self, path: &str, _: &Options) -> Result<Table, String> {
        Err(format!("the data file {path} cannot be opened from here"))
    }
}

pub(super) struct DataFile {
    name: String,
    place: Place,
    table: Table,
    /// Methods and cells that read the same columns share one copy.
    selections: Mutex<HashMap<Headers, Arc<Rows>>>,
}

/// Some columns of numbers, and perhaps one of labels.
type Headers = (Vec<String>, Option<String>);

/// The complete rows of some columns.
struct Rows {
    values: Samples,
    /// Where each is in the file.
    numbers: Vec<u32>,
    notes: Vec<String>,
}

/// The columns that one method reads.
#[derive(Clone)]
pub(crate) struct Dataset {
    /// The cell's scope, with the columns and `n`.
    pub scope: Scope,
    /// How the file was read, and what was left out.
    pub notes: Vec<String>,
    name: String,
    rows: Arc<Rows>,
}

/// What a method asks of the data.
#[derive(Default)]
pub(crate) struct Request<'a> {
    pub model: Option<&'a ModelSpec>,
    /// A formula whose every unknown name must be a column.
    pub main: Option<&'a Formula>,
    /// Formulas that may also name parameters and results.
    pub others: Vec<&'a Formula>,
    /// A column of labels.
    pub strata: Option<&'a Formula>,
}

impl DataFile {
    pub fn open(root: &Node, files: &dyn Files) -> Result<Option<Self>, Problems> {
        let Some(Node { value: Value::Text(name), place }) = root.get("data") else { return Ok(None) };
        let options = root.get("file").map(read_options).transpose()?.unwrap_or_default();
        let table = files.table(name, &options).map_err(|message| place.problem(message))?;
        Ok(Some(Self { name: name.clone(), place: place.clone(), table, selections: Mutex::default() }))
    }

    /// The names in `request` that are columns, each with its header.
    fn resolve(&self, request: &Request<'_>, scope: &Scope) -> Result<Vec<(String, String)>, Problem> {
        let model = request.model.into_iter();
        let required = model.clone().flat_map(|m| [Some(&m.response), m.censored.as_ref()]).flatten();
        let required = required.chain(request.main).chain(request.strata).map(|formula| (formula, true));
        let optional = model.map(|m| &m.law).chain(request.others.iter().copied()).map(|f| (f, false));
        let mut names: Vec<(String, &Formula, bool)> = Vec::new();
        for (formula, required) in required.chain(optional) {
            let expr = formula.build(|expr| scope.expand(expr))?;
            for name in expr.names() {
                if names.iter().all(|(seen, ..)| seen != name) {
                    let has_meaning = scope.lookup(name).is_some() || ["n", "level"].contains(&name);
                    names.push((name.to_owned(), formula, required && !has_meaning));
                }
            }
        }
        let mut taken: Vec<usize> = names.iter().filter_map(|(name, ..)| self.table.position(name)).collect();
        let mut columns = Vec::new();
        for (name, formula, required) in names {
            let is_parameter = request.model.is_some_and(|model| model.sets(&name));
            let index = match self.table.position(&name) {
                Some(index) => index,
                None if !required && (is_parameter || scope.lookup(&name).is_some()) => continue,
                None if !required && !self.table.has_header() => continue,
                None => match self.table.find(&name) {
                    Ok(index) if !taken.contains(&index) => index,
                    Err(error) if required => {
                        return Err(formula.name_place(&name).problem(error.to_string()));
                    }
                    _ => continue,
                },
            };
            taken.push(index);
            columns.push((name, self.table.names()[index].clone()));
        }
        Ok(columns)
    }

    fn select(&self, numbers: Vec<String>, labels: Option<String>) -> Result<Arc<Rows>, Problem> {
        let mut selections = self.selections.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        let key = (numbers, labels);
        if let Some(rows) = selections.get(&key) {
            return Ok(rows.clone());
        }
        let numbers: Vec<&str> = key.0.iter().map(String::as_str).collect();
        let selected = self.table.select_with_groups(&numbers, key.1.as_deref().as_slice());
        let selected = selected.map_err(|error| self.place.problem(error.to_string()))?;
        let values = Samples::from_columns(selected.columns);
        let rows = Arc::new(Rows { values, numbers: selected.rows, notes: selected.notes });
        selections.insert(key, rows.clone());
        Ok(rows)
    }
}

fn read_options(node: &Node) -> Result<Options, Problems> {
    let mut fields = Fields::new(node, "[file]", &Options::KEYS);
    let mut options = Options::default();
    for key in Options::KEYS {
        fields.read(key, |node| {
            node.one_or_more().iter().try_for_each(|node| {
                let value = node.text().unwrap_or(node.place.text());
                options.set(key, value).map_err(|error| node.place.problem(error.to_string()))
            })
        });
    }
    fields.finish(Some(options))
}

impl Scenario {
    /// The columns of the data file that `request` reads, without the rows where one of them is missing.
    pub(crate) fn dataset(&self, request: &Request<'_>, mut scope: Scope) -> Result<Dataset, Problems> {
        let Some(file) = &self.data else {
            let place = &self.root.get("data").unwrap_or(&self.root).place;
            return Err(place
                .problem("this needs real data")
                .help("add `data = \"file.csv\"` at the top")
                .into());
        };
        let mut columns = file.resolve(request, &scope)?;
        let strata = request.strata.and_then(|strata| strata.expr.as_name());
        // Labels become codes, so a column that formulas read too stays a column of numbers.
        let formulas = request.model.into_iter().flat_map(ModelSpec::formulas);
        let mut formulas = formulas.chain(request.main).chain(request.others.iter().copied());
        let labels = strata.filter(|name| !formulas.any(|formula| formula.expr.names().contains(name)));
        let labels =
            columns.iter().position(|(name, _)| Some(name.as_str()) == labels).map(|at| columns.remove(at));
        if columns.is_empty() {
            let place =
                request.main.or(request.model.map(|model| &model.response)).map_or(&file.place, |f| &f.place);
            let help = format!("the columns are `{}`", file.table.names().join("`, `"));
            return Err(place.problem(format!("this reads no column of {}", file.name)).help(help).into());
        }
        let headers = columns.iter().map(|(_, header)| header.clone()).collect();
        let rows = file.select(headers, labels.as_ref().map(|(_, header)| header.clone()))?;
        let mut notes = file.table.notes().to_vec();
        notes.extend(rows.notes.iter().filter(|note| !file.table.notes().contains(note)).cloned());
        scope = scope.constant("n", rows.numbers.len() as f64);
        for (name, header) in columns.into_iter().chain(labels) {
            if name != header && file.table.has_header() {
                notes.push(format!("`{name}` is read from the column `{header}`."));
            }
            scope = scope.column_of(name, rows.numbers.len());
        }
        Ok(Dataset { scope, notes, name: file.name.clone(), rows })
    }
}

impl Dataset {
    pub fn sample(&self) -> Sample<'_> {
        self.rows.values.get(0)
    }

    /// Refuses the rows of `sample`, which has these rows, that `model` cannot have produced.
    pub fn check_support(
        &self,
        spec: &ModelSpec,
        model: &ModelFormula,
        sample: Sample<'_>,
    ) -> Result<(), Problem> {
        let outside = model.rows_outside_support(sample);
        if outside.is_empty() {
            return Ok(());
        }
        let describe = |&row: &usize| match model.response_column() {
            Some(column) => {
                format!("{} ({})", self.rows.numbers[row], Datum::Number(sample.column(column)[row]))
            }
            None => self.rows.numbers[row].to_string(),
        };
        let rows = list(outside.iter().map(describe), 8);
        let noun = if outside.len() == 1 { "row" } else { "rows" };
        let (response, law, name) = (&spec.response, &spec.law, &self.name);
        let message =
            format!("{name}: in {noun} {rows}, `{response}` is outside the support of {law}, or on its edge");
        Err(spec
            .law
            .place
            .problem(message)
            .help("correct or remove those values, or choose another distribution"))
    }
}
