//! `data = "file"`: the columns that a set of formulas reads.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex},
};

use formula::{Expr, ExprKind, ModelFormula, Scope};
use numerics::{Sample, Samples};
use study_data::{Error, Options, Selection, Table};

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

/// Some columns of numbers, and some of labels.
type Headers = (Vec<String>, Vec<String>);

/// The complete rows of some columns.
struct Rows {
    values: Samples,
    /// Where each is in the file.
    numbers: Vec<u32>,
    /// For each column of labels, the label that each code stands for.
    levels: Vec<Vec<String>>,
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

impl Request<'_> {
    /// Whether the column `name` is only ever compared with labels or taken for the strata. Labels become codes,
    /// so a column that is used in any other way stays a column of numbers.
    fn reads_as_labels(&self, name: &str, scope: &Scope) -> bool {
        let formulas = self.model.into_iter().flat_map(ModelSpec::formulas);
        let formulas = formulas.chain(self.main).chain(self.others.iter().copied());
        let (mut uses, mut tests) = (0, 0);
        for expr in formulas.filter_map(|formula| scope.expand(&formula.expr).ok()) {
            expr.visit(&mut |part| {
                uses += usize::from(part.as_name() == Some(name));
                tests += usize::from(part.as_label_test().is_some_and(|(tested, _)| tested == name));
            });
        }
        uses == tests && (uses > 0 || self.strata.is_some_and(|strata| strata.expr.as_name() == Some(name)))
    }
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
                    let is_set = request.model.is_some_and(|model| model.sets(name));
                    let has_meaning =
                        is_set || scope.lookup(name).is_some() || ["n", "level"].contains(&name);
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
                    Err(_) if required && taken.is_empty() && self.table.names().len() == 1 => 0,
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

    fn select(&self, numbers: Vec<String>, labels: Vec<String>) -> Result<Arc<Rows>, Problem> {
        let mut selections = self.selections.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        let key = (numbers, labels);
        if let Some(rows) = selections.get(&key) {
            return Ok(rows.clone());
        }
        let [numbers, labels] =
            [&key.0, &key.1].map(|names| names.iter().map(String::as_str).collect::<Vec<_>>());
        let selected = self.table.select_with_groups(&numbers, &labels).map_err(|error| {
            let problem = self.place.problem(error.to_string());
            match error {
                Error::NotANumber { column, text, .. } if text.starts_with(char::is_alphabetic) => {
                    let column = Expr::new(ExprKind::Name(column), 0..0);
                    problem.help(format!("if these are labels, compare them, as in `{column} == '{text}'`"))
                }
                _ => problem,
            }
        })?;
        let Selection { columns, rows: numbers, levels, notes, .. } = selected;
        let rows = Arc::new(Rows { values: Samples::from_columns(columns), numbers, levels, notes });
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
        let (labels, columns): (Vec<_>, Vec<_>) = file
            .resolve(request, &scope)?
            .into_iter()
            .partition(|(name, _)| request.reads_as_labels(name, &scope));
        let strata = request.strata.and_then(|strata| strata.expr.as_name());
        if columns.is_empty() && labels.iter().all(|(name, _)| Some(name.as_str()) == strata) {
            let place =
                request.main.or(request.model.map(|model| &model.response)).map_or(&file.place, |f| &f.place);
            let help = format!("the columns are `{}`", file.table.names().join("`, `"));
            return Err(place.problem(format!("this reads no column of {}", file.name)).help(help).into());
        }
        let headers =
            |columns: &[(String, String)]| columns.iter().map(|(_, header)| header.clone()).collect();
        let rows = file.select(headers(&columns), headers(&labels))?;
        let mut notes = file.table.notes().to_vec();
        notes.extend(rows.notes.iter().filter(|note| !file.table.notes().contains(note)).cloned());
        scope = scope.constant("n", rows.numbers.len() as f64);
        let labels = labels.into_iter().zip(rows.levels.iter().map(Some));
        for ((name, header), levels) in columns.into_iter().map(|column| (column, None)).chain(labels) {
            if name != header && file.table.has_header() {
                notes.push(format!("`{name}` is read from the column `{header}`."));
            }
            scope = match levels {
                Some(levels) => scope.column_of_labels(name, rows.numbers.len(), levels.clone()),
                None => scope.column_of(name, rows.numbers.len()),
            };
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
