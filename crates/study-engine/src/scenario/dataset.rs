//! `data = "file"`: the columns that a set of formulas reads.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex},
};

use formula::{Expr, ExprKind, ModelFormula, Program, Scope};
use numerics::{Sample, Samples};
use study_data::{Error, Options, Selection, Table};

use super::{ModelSpec, Scenario};
use crate::{
    Problem, Problems,
    input::{Fields, Formula, Node, Place, Value, explain_backslashes},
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
#[derive(Clone)]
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
    /// Warnings that the formulas may not read the file as was meant.
    pub cautions: Vec<Problem>,
    /// The indices of the rows that the model censors.
    pub censored: Vec<usize>,
    /// The sentence that counts them, if the model has a rule for censoring. It is among the `notes` too.
    pub censoring: Option<Problem>,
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
        let table = files.table(name, &options).map_err(|message| explain_backslashes(place, message))?;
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
                        let problem = formula.name_place(&name).problem(error.to_string());
                        return Err(self.unquoted_label(formula, &name).unwrap_or(problem));
                    }
                    _ => continue,
                },
            };
            taken.push(index);
            columns.push((name, self.table.names()[index].clone()));
        }
        Ok(columns)
    }

    /// The problem, if `name` is a label of the column that `formula` compares it with, as in `status == alive`.
    fn unquoted_label(&self, formula: &Formula, name: &str) -> Option<Problem> {
        let mut compared = None;
        formula.expr.visit(&mut |part| {
            if let ExprKind::Compare(left, links) = &part.kind
                && let [(_, right)] = &links[..]
            {
                match (left.as_name(), right.as_name()) {
                    (Some(column), Some(label)) | (Some(label), Some(column)) if label == name => {
                        compared = Some(column.to_owned());
                    }
                    _ => {}
                }
            }
        });

        let header = &self.table.names()[self.table.find(&compared?).ok()?];
        let levels = self.table.select_with_groups(&[], &[header.as_str()]).ok()?.levels.concat();
        let label = levels.iter().find(|label| label.to_lowercase() == name.to_lowercase())?;
        let message =
            format!("`{name}` is a label in the column `{header}`, and not a column of {}", self.name);
        Some(formula.name_place(name).problem(message).help(format!("put it in quotes: `'{label}'`")))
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
            let is_list = node.list().is_ok();
            node.one_or_more().iter().try_for_each(|node| {
                let value = node.text().unwrap_or(node.place.text());
                // As in pandas, a number of rows is skipped at the top, but a list names the rows.
                let names_row = key == "skip" && is_list && node.text().is_err();
                let value = if names_row { &format!("{value}-{value}") } else { value };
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
        let mut cautions = Vec::new();
        let labels = labels.into_iter().zip(rows.levels.iter().map(Some));
        for ((name, header), levels) in columns.into_iter().map(|column| (column, None)).chain(labels) {
            if name != header && file.table.has_header() {
                match request.model.and_then(|model| taken_for_column(model, &name, &header)) {
                    Some(caution) => cautions.push(caution),
                    None => notes.push(format!("`{name}` is read from the column `{header}`.")),
                }
            }
            scope = match levels {
                Some(levels) => scope.column_of_labels(name, rows.numbers.len(), levels.clone()),
                None => scope.column_of(name, rows.numbers.len()),
            };
        }

        let name = file.name.clone();
        let mut dataset =
            Dataset { scope, notes, cautions, censored: Vec::new(), censoring: None, name, rows };
        if let Some(rule) = request.model.and_then(|model| model.censored.as_ref()) {
            dataset.count_censored(rule);
        }
        Ok(dataset)
    }

    /// The longest of `names` that is nearly a column's, with that column. Short names are near to some by chance.
    fn near_column(&self, names: &[String]) -> Option<(String, String)> {
        let near = |name: &String| match self.data.as_ref()?.table.find(name) {
            Err(Error::NoColumn { name, suggestion: Some(column), .. }) => Some((name, column)),
            _ => None,
        };
        names.iter().filter_map(near).max_by_key(|(name, _)| name.len())
    }

    /// Whether one of `names` is likelier a mistyped column than a parameter.
    pub(crate) fn has_mistyped_column(&self, names: &[String]) -> bool {
        self.near_column(names).is_some_and(|(name, _)| name.chars().count() >= 3)
    }

    /// The problem, if there are any, of parameters of a model of real data that the data cannot identify. The usual
    /// cause is a mistyped column, since any other name is taken for a parameter.
    pub(crate) fn refuse_unidentified(&self, model: &ModelSpec, names: &[String]) -> Result<(), Problem> {
        let Err(problem) = model.refuse_unidentified(names) else { return Ok(()) };
        let Some(file) = &self.data else { return Err(problem) };

        if let Some((name, column)) = self.near_column(names) {
            let message =
                format!("{} has no column `{name}`; taken as a parameter, {}", file.name, problem.message());
            return Err(model
                .law
                .name_place(&name)
                .problem(message)
                .help(format!("did you mean `{column}`?")));
        }

        let columns = list(file.table.names().iter().map(|name| format!("`{name}`")), 10);
        let help = format!(
            "{} has no column of such a name, only {columns}. As parameters, {}",
            file.name,
            problem.fix().unwrap_or_default()
        );
        Err(problem.help(help))
    }
}

/// The warning for a `name` on the right of `model` that only resembles `header`, and so may be meant as a parameter.
fn taken_for_column(model: &ModelSpec, name: &str, header: &str) -> Option<Problem> {
    let has_name = |formula: &Formula| formula.expr.names().contains(&name);
    let must_be_column = has_name(&model.response) || model.censored.as_ref().is_some_and(has_name);

    (has_name(&model.law) && !must_be_column).then(|| {
        model.law.name_place(name).problem(format!(
            "`{name}` is read from the column `{header}`, so it is not estimated. If it is meant as a parameter, give \
             it another name; if as that column, spell it as the file does."
        ))
    })
}

impl Dataset {
    /// Finds the rows that `rule` censors. A mistake in it is reported when the model is compiled.
    fn count_censored(&mut self, rule: &Formula) {
        let program = self.scope.expand(&rule.expr).and_then(|expr| Program::new(&expr, &self.scope));
        let Some(mut program) = program.ok().filter(|program| !program.is_random()) else { return };
        let Ok(flags) = program.evaluate(self.rows.values.get(0), &[]) else { return };

        // A rule such as `max(x) > 9` gives one flag for all the rows.
        let rows = self.rows.numbers.len();
        let flagged = flags.iter().cycle().take(rows).enumerate();
        self.censored = flagged.filter(|&(_, &flag)| flag != 0.0).map(|(row, _)| row).collect();

        let sentence = format!("The rule {rule} censors {} of the {rows} rows.", self.censored.len());
        self.censoring = Some(rule.place.problem(&sentence));
        self.notes.push(sentence);
        if self.censored.is_empty() {
            let caution =
                format!("No row is censored, since none has {rule}; every value is fitted as exact.");
            self.cautions.push(rule.place.problem(caution));
        }
    }

    /// Where each row is in the file.
    pub fn row_numbers(&self) -> &[u32] {
        &self.rows.numbers
    }

    pub fn sample(&self) -> Sample<'_> {
        self.rows.values.get(0)
    }

    /// The same with no more than `most` rows, evenly spaced, for a trial.
    pub fn thinned(&self, most: usize) -> Self {
        let all = self.rows.numbers.len();
        if all <= most {
            return self.clone();
        }

        let kept = || (0..most).map(|i| i * all / most);
        let columns = self.sample().iter().map(|column| kept().map(|row| column[row]).collect::<Vec<f64>>());
        let rows = Rows {
            values: Samples::from_columns(columns),
            numbers: kept().map(|row| self.rows.numbers[row]).collect(),
            levels: self.rows.levels.clone(),
            notes: Vec::new(),
        };
        Self { rows: Arc::new(rows), ..self.clone() }
    }

    /// Makes whole the counts in `column` that a spreadsheet's arithmetic has left a rounding error away from it.
    pub fn round_counts(&mut self, column: usize) {
        if self.sample().column(column).iter().any(|&count| formula::nearly_whole(count) != count) {
            let counts = Arc::make_mut(&mut self.rows).values.column_mut(column);
            counts.iter_mut().for_each(|count| *count = formula::nearly_whole(*count));
        }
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
