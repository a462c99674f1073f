//! What a job gives back: a summary table, warnings and charts.

mod chart;
pub(crate) mod curves;
mod frame;
mod label;
mod layout;

pub(crate) use study_data::list_up_to as list;

pub use self::{
    chart::{Axis, Chart, Layer, Mark, Panel},
    frame::{Column, Datum, Frame, Kind},
    label::{ACCENTS, Label, Piece, SYMBOLS},
    layout::Layout,
};

/// What a scenario does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JobKind {
    /// Applies the methods to many samples drawn from `[data]`.
    Simulation,
    /// Applies them to a file.
    RealData,
    /// `[integral]`.
    Integral,
    /// `[optimize]`.
    Optimize,
    /// `[sample]`.
    Sample,
}

/// A design variable in a summary.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DesignColumn {
    /// The header of its column.
    pub name: String,
    /// Whether it belongs to a factor with several levels.
    pub varies: bool,
}

/// Models of the same data, from the best down.
#[derive(Clone, Debug)]
pub struct Ranking {
    /// What the table is of.
    pub heading: String,
    /// The column `method`, and then the measures.
    pub models: Frame,
}

/// The results of a run, ready to be printed or saved.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The kind of job.
    pub kind: JobKind,
    /// The first columns of the summary.
    pub design: Vec<DesignColumn>,
    /// The columns that a printed table shows by default, in order.
    pub measures: Vec<String>,
    /// The rows of `summary.csv`.
    pub summary: Frame,
    /// For real data, the models from the least AIC up, in a table for each set that can be compared.
    pub rankings: Vec<Ranking>,
    /// Each method whose test is the same in all its rows, with the heading under which that is shown once.
    pub hypotheses: Vec<(String, String)>,
    /// Reasons not to trust a figure, each a sentence that names the cell and the method.
    pub warnings: Vec<String>,
    /// Other facts about the run, such as the rows left out for missing values.
    pub notes: Vec<String>,
    /// What was done, in a paragraph that a paper could use.
    pub methods: String,
    /// The figures of the report.
    pub charts: Vec<Chart>,
    /// The rows of `draws.parquet`, for a sampling job.
    pub draws: Option<Frame>,
    /// Whether the run stopped before all its work was done.
    pub partial: bool,
}

impl Outcome {
    /// An outcome with a summary and nothing else.
    pub fn new(kind: JobKind, summary: Frame) -> Self {
        Self {
            kind,
            design: Vec::new(),
            measures: Vec::new(),
            summary,
            rankings: Vec::new(),
            hypotheses: Vec::new(),
            warnings: Vec::new(),
            notes: Vec::new(),
            methods: String::new(),
            charts: Vec::new(),
            draws: None,
            partial: false,
        }
    }
}
