//! `[data]`: the columns of a simulated sample, and how one is drawn.

use formula::{Binding, Program, Scope};
use inference::Failure;
use numerics::{Sample, Samples};
use prng::Streams;

use crate::{
    Problem, Problems, Scenario,
    analysis::{Draws, vectors_in},
    input::{Entry, Fields, Formula, Node, Place},
    key::{Keyed, join},
    limits,
    scenario::Cell,
};

/// A column as written.
struct Column {
    name: String,
    place: Place,
    draw: Formula,
    rows: Option<Formula>,
    fixed: bool,
}

pub(super) struct Columns(Vec<Column>);

/// The columns of one cell, with room for one sample once it is [prepared](Self::prepare).
pub(super) struct Source {
    /// The cell's scope, with the columns.
    pub scope: Scope,
    /// Each name that stands for a number of rows, with a column that has so many.
    pub sizes: Vec<(String, usize)>,
    /// Each column that is drawn anew for each sample.
    programs: Vec<(usize, Program, Streams)>,
    /// Each column that is drawn once, with where it is written.
    fixed: Vec<(usize, Program, Streams, Place)>,
    rows: Vec<usize>,
    sample: Samples,
}

impl Column {
    fn read(entry: &Entry) -> Result<Self, Problems> {
        let (name, place) = (entry.key.clone(), entry.key_place.clone());
        if entry.node.table().is_err() {
            return Ok(Self { name, place, draw: Formula::read(&entry.node)?, rows: None, fixed: false });
        }
        let mut fields = Fields::new(&entry.node, &format!("the column `{name}`"), &["draw", "n", "fixed"]);
        let draw = fields.require("draw", "`draw = \"Normal(0, 1)\"`", Formula::read);
        let (rows, fixed) =
            (fields.read("n", Formula::read), fields.read("fixed", Node::flag).unwrap_or(false));
        fields.finish(draw.map(|draw| Self { name, place, draw, rows, fixed }))
    }

    /// The formula of the column's length.
    fn size<'a>(&'a self, cell: &'a Cell<'_>) -> Result<&'a Formula, Problem> {
        self.rows.as_ref().or(cell.get("n")).ok_or_else(|| {
            let problem = self.place.problem(format!("the column `{}` has no length", self.name));
            problem.help("set the sample size under [design], as in `n = [30, 100]`")
        })
    }
}

/// The same text for columns that are the same within a cell.
impl Keyed for Columns {
    fn key(&self) -> String {
        let key = |Column { name, draw, rows, fixed, place: _ }: &Column| join(&[name, draw, rows, fixed]);
        self.0.iter().map(key).collect()
    }
}

impl Columns {
    pub fn read(node: &Node) -> Result<Self, Problems> {
        let entries =
            node.table().map_err(|_| node.expected("a [data] table, or a file's name in quotes"))?;
        if entries.is_empty() {
            return Err(node
                .place
                .problem("[data] has no columns")
                .help("add one, as in `x = \"Normal(0, 1)\"`")
                .into());
        }
        Problems::gather(entries.iter().map(Column::read)).map(Self)
    }

    /// The two sides of the model that the data are, if they are one column from one distribution.
    pub fn own_model(&self, scope: &Scope) -> Option<[Formula; 2]> {
        let [column] = &self.0[..] else { return None };
        // A mistake in a distribution's name or arguments is reported for the column.
        let is_capitalised =
            column.draw.expr.as_call().is_some_and(|call| call.name.starts_with(char::is_uppercase));
        let is_distribution = is_capitalised || !matches!(scope.distribution(&column.draw.expr), Ok(None));
        is_distribution.then(|| [Formula::name(&column.name, &column.place), column.draw.clone()])
    }

    pub fn describe(&self) -> impl ExactSizeIterator<Item = String> {
        self.0.iter().map(|Column { name, draw, rows, fixed, .. }| {
            let rows = rows.as_ref().map_or(String::new(), |rows| format!(" ({rows} rows)"));
            format!("{name} from {draw}{rows}{}", if *fixed { ", drawn once in each cell" } else { "" })
        })
    }

    /// The design variables that the columns are drawn with, apart from their length.
    pub fn truths(&self, scope: &Scope) -> Vec<String> {
        let draws: Vec<_> = self.0.iter().filter_map(|column| scope.expand(&column.draw.expr).ok()).collect();
        let is_truth = |name: &&str| {
            !["n", "pi"].contains(name) && matches!(scope.lookup(name), Some(Binding::Constant(_)))
        };
        draws.iter().flat_map(|draw| draw.names()).filter(is_truth).map(String::from).collect()
    }

    /// Refuses a user's distribution that is none at this cell's values.
    pub fn check(&self, scenario: &Scenario, scope: &Scope) -> Result<(), Problems> {
        Problems::gather(self.0.iter().map(|column| scenario.check_distributions(&column.draw, scope)))
            .map(drop)
    }

    /// The memory of a sample of `source`, and of drawing it.
    pub fn bytes(&self, source: &Source) -> f64 {
        let values = |(column, &rows): (&Column, &usize)| match column.fixed {
            true => rows as f64,
            false => rows as f64 * (1 + vectors_in(&column.draw.expr, &source.scope)) as f64,
        };
        8.0 * self.0.iter().zip(&source.rows).map(values).sum::<f64>()
    }

    /// Scales `rows` down so that the longest column has `most`, and gives the names of lengths those values.
    fn shrink(&self, rows: &mut [usize], most: usize, mut scope: Scope) -> Scope {
        // A multiple of this can still be split into halves, thirds and the like.
        const ROUND: usize = 120;

        let longest = rows.iter().copied().max().unwrap_or(0);
        for (column, rows) in self.0.iter().zip(rows).filter(|_| longest > most) {
            *rows = (*rows).min((*rows * most).div_ceil(longest).next_multiple_of(ROUND));
            if let Some(name) = column.rows.as_ref().map_or(Some("n"), |length| length.expr.as_name()) {
                scope = scope.constant(name, *rows as f64);
            }
        }
        scope
    }

    /// Compiles the columns, with no more than `most_rows` in any. It takes no memory for their values.
    pub fn build(
        &self,
        cell: &Cell<'_>,
        scope: Scope,
        streams: Streams,
        most_rows: usize,
    ) -> Result<Source, Problems> {
        let length = |column: &Column| column.size(cell)?.whole(&scope, "n", 1, limits::SAMPLE_VALUES);
        let mut rows = Problems::gather(self.0.iter().map(length))?;
        let values: usize = rows.iter().sum();
        if values > limits::SAMPLE_VALUES {
            let message = format!("a sample has {values} values, but the limit is {}", limits::SAMPLE_VALUES);
            return Err(self.0[0].size(cell)?.place.problem(message).into());
        }

        let mut scope = self.shrink(&mut rows, most_rows, scope);
        if scope.lookup("n").is_none() && rows.iter().all(|&length| length == rows[0]) {
            scope = scope.constant("n", rows[0] as f64);
        }

        let mut problems = Problems::default();
        let mut programs = Vec::new();
        let mut fixed = Vec::new();
        for (j, column) in self.0.iter().enumerate() {
            let program = self.compile(column, &scope, rows[j]);
            let streams = streams.child(if column.fixed { "fixed" } else { "data" }).child(&column.name);
            match problems.take(program) {
                Some(program) if column.fixed => fixed.push((j, program, streams, column.draw.place.clone())),
                program => programs.extend(program.map(|program| (j, program, streams))),
            }
            scope = scope.column_of(&column.name, rows[j]);
        }
        let sizes = self.sizes(&scope, &rows);
        problems.finish(Source { scope, sizes, programs, fixed, rows, sample: Samples::default() })
    }

    fn compile(&self, column: &Column, scope: &Scope, rows: usize) -> Result<Program, Problem> {
        for name in column.draw.build(|expr| scope.expand(expr))?.names() {
            let other = self.0.iter().find(|other| other.name == name);
            let (message, help) = match (scope.lookup(name), other) {
                (None, Some(_)) => ("is not drawn yet", "a column may use only those above it"),
                (Some(Binding::Column(_)), Some(other)) if column.fixed && !other.fixed => {
                    ("changes with each sample, but this column is fixed", "make both fixed, or neither")
                }
                _ => continue,
            };
            return Err(column.draw.name_place(name).problem(format!("`{name}` {message}")).help(help));
        }
        column.draw.build(|expr| Program::column(expr, scope, rows))
    }

    fn sizes(&self, scope: &Scope, rows: &[usize]) -> Vec<(String, usize)> {
        let mut sizes: Vec<(String, usize)> = Vec::new();
        for (j, column) in self.0.iter().enumerate() {
            let name = column.rows.as_ref().and_then(|rows| rows.expr.as_name()).unwrap_or("n");
            let is_its_size = scope.lookup(name) == Some(Binding::Constant(rows[j] as f64));
            if is_its_size && sizes.iter().all(|(seen, _)| seen != name) {
                sizes.push((name.to_owned(), j));
            }
        }
        sizes
    }
}

fn draw(
    program: &mut Program,
    sample: &mut Samples,
    j: usize,
    streams: Streams,
    index: u64,
) -> Result<(), Failure> {
    let (before, out) = sample.split_at_column(0, j);
    program.draw(out.len(), before, &[], &mut streams.stream(index), out)
}

impl Source {
    /// The rows of the longest column.
    pub fn rows(&self) -> usize {
        self.rows.iter().copied().max().unwrap_or(0)
    }

    /// Makes room for a sample, and draws the columns that are fixed. It must come before any other draw.
    pub fn prepare(&mut self) -> Result<(), Problems> {
        self.sample.reshape(self.rows.iter().copied(), 1);
        let drawn = std::mem::take(&mut self.fixed).into_iter().map(|(j, mut program, streams, place)| {
            let drawn = draw(&mut program, &mut self.sample, j, streams, 0);
            drawn.map_err(|why| place.problem(format!("this cannot be drawn: {why}")))
        });
        Problems::gather(drawn).map(drop)
    }

    /// The latest sample.
    pub fn sample(&self) -> Sample<'_> {
        self.sample.get(0)
    }

    /// Draws the sample of a replication; `redraw` is 0 for its first.
    pub fn draw(&mut self, replication: u64, redraw: u32) -> Result<Sample<'_>, Failure> {
        for (j, program, streams) in &mut self.programs {
            draw(program, &mut self.sample, *j, redrawn(*streams, redraw), replication)?;
        }
        Ok(self.sample())
    }
}

impl Draws for Source {
    fn rows(&self) -> usize {
        Source::rows(self)
    }

    fn first_sample(&mut self, replication: u64) -> Result<Sample<'_>, Failure> {
        self.draw(replication, 0)
    }
}

/// The streams of a replication's attempt number `redraw`.
pub(super) fn redrawn(streams: Streams, redraw: u32) -> Streams {
    if redraw == 0 { streams } else { streams.child("redraw").at(redraw.into()) }
}
