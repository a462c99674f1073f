//! What a figure shows, apart from how it is drawn.

/// A figure of one or more panels with a shared legend.
#[derive(Clone, Debug, Default)]
pub struct Chart {
    /// The stem of its file name: lower-case ASCII letters, digits and hyphens, unique in a run.
    pub name: String,
    /// The heading.
    pub title: String,
    /// A sentence or two on how to read it.
    pub caption: String,
    /// The panels, row by row.
    pub panels: Vec<Panel>,
}

/// One pair of axes.
#[derive(Clone, Debug, Default)]
pub struct Panel {
    /// What sets it apart from the other panels; may be empty.
    pub title: String,
    /// The horizontal axis.
    pub x: Axis,
    /// The vertical axis.
    pub y: Axis,
    /// What is drawn, from the back to the front.
    pub layers: Vec<Layer>,
}

/// An axis.
#[derive(Clone, Debug, Default)]
pub struct Axis {
    /// The quantity.
    pub label: String,
    /// Whether the scale is logarithmic.
    pub log: bool,
    /// The ends; by default those of the data.
    pub range: Option<[f64; 2]>,
}

impl From<&str> for Axis {
    fn from(label: &str) -> Self {
        Self { label: label.to_owned(), ..Self::default() }
    }
}

/// Marks of one colour.
#[derive(Clone, Debug)]
pub struct Layer {
    /// The entry in the legend. Layers of a chart with the same label share a colour; with none they are grey.
    pub label: String,
    /// The marks.
    pub mark: Mark,
}

impl Layer {
    /// A layer with this entry in the legend.
    pub fn new(label: &str, mark: Mark) -> Self {
        Self { label: label.to_owned(), mark }
    }
}

/// A kind of mark with its data. Keep each to a few thousand numbers: they all go into the report.
#[derive(Clone, Debug)]
pub enum Mark {
    /// A line through `[x, y]` points.
    Line(Vec<[f64; 2]>),
    /// A line that holds each y until the next x.
    Steps(Vec<[f64; 2]>),
    /// Dots at `[x, y]`.
    Points(Vec<[f64; 2]>),
    /// Joined dots with error bars, as `[x, y, lower, upper]`.
    Estimates(Vec<[f64; 4]>),
    /// A shaded band, as `[x, lower, upper]`.
    Band(Vec<[f64; 3]>),
    /// Bars from 0, as `[left, right, height]`.
    Bars(Vec<[f64; 3]>),
    /// Separate strokes, as `[x0, y0, x1, y1]`.
    Segments(Vec<[f64; 4]>),
    /// A dashed line across the panel at this y.
    Horizontal(f64),
    /// A dashed line across the panel at this x.
    Vertical(f64),
    /// Words centred above `[x, y]`. A chart with any has its panels one below another.
    Text([f64; 2], String),
    /// Level curves of `z[j * x.len() + i]`, the value at `(x[i], y[j])`, which may be NaN.
    Contours {
        /// The grid's abscissae, ascending.
        x: Vec<f64>,
        /// The grid's ordinates, ascending.
        y: Vec<f64>,
        /// The values.
        z: Vec<f64>,
        /// The levels to draw.
        levels: Vec<f64>,
    },
    /// A surface in perspective, alone in its panel, on a grid like that of [`Mark::Contours`].
    Surface {
        /// The grid's abscissae, ascending.
        x: Vec<f64>,
        /// The grid's ordinates, ascending.
        y: Vec<f64>,
        /// The heights.
        z: Vec<f64>,
    },
}
