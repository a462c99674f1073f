//! The figures of real data. Each method gives panels, and those that show the same thing are merged.

use formula::ModelFormula;
use inference::{Region, contour};
use numerics::{Sample, Samples, special::normal_quantile};
use smooth::{SmoothingSpline, Smoothness};
use variates::Univariate;

use crate::{
    Record,
    output::{
        Axis, Chart, Layer, Mark, Panel,
        curves::{Sorted, curve, spread},
    },
};

/// At most so many rows are drawn as points.
const POINTS: usize = 600;
const PANELS: usize = 6;

/// Contours cost thousands of passes over the data, so they are drawn up to so many rows times parameters.
const CONTOUR_VALUES: usize = 50_000;
const OUTLINE_POINTS: usize = 48;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Topic {
    Density,
    Ecdf,
    Regression,
    Quantiles,
    Likelihood,
    Bootstrap,
}

const CHARTS: [(Topic, &str, &str, &str); 6] = [
    (
        Topic::Density,
        "density",
        "The data and the fit",
        "A histogram, with a kernel density and each fitted distribution.",
    ),
    (
        Topic::Ecdf,
        "ecdf",
        "Distribution functions",
        "The empirical distribution function, and each fitted one.",
    ),
    (
        Topic::Regression,
        "regression",
        "The regression",
        "The fitted means, beside a smoothing spline that assumes no model.",
    ),
    (Topic::Quantiles, "qq", "QQ plot", "The points of a model that fits lie near the grey line."),
    (
        Topic::Likelihood,
        "likelihood",
        "Likelihood contours and confidence regions",
        "The grey contours lie 0.5, 1 and 2 below the maximum of the log-likelihood, profiled over any other \
         parameters. Where the two regions differ much, prefer Wilks's and profile intervals.",
    ),
    (
        Topic::Bootstrap,
        "bootstrap",
        "Bootstrap distributions",
        "The replicates, with the estimate and the limits of its interval.",
    ),
];

pub(super) type Panels = Vec<(Topic, Panel)>;

/// The charts of all the methods' panels.
pub(super) fn merge(panels: Panels) -> Vec<Chart> {
    let chart = |(topic, name, title, caption): (Topic, &str, &str, &str)| {
        let mut merged: Vec<Panel> = Vec::new();
        for (_, panel) in panels.iter().filter(|(of, _)| *of == topic) {
            let labels = |panel: &Panel| [&panel.title, &panel.x.label, &panel.y.label].map(String::clone);
            let Some(same) = merged.iter_mut().find(|other| labels(other) == labels(panel)) else {
                merged.push(panel.clone());
                continue;
            };
            let is_new = |layer: &&Layer| same.layers.iter().all(|other| other.label != layer.label);
            let new: Vec<Layer> = panel.layers.iter().filter(is_new).cloned().collect();
            same.layers.extend(new);
        }
        merged.truncate(PANELS);

        let mut caption = caption.to_owned();
        if topic == Topic::Quantiles {
            merged.iter_mut().for_each(|panel| panel.x.range = quantile_window(panel));
            if merged.iter().any(|panel| panel.x.range.is_some()) {
                caption += " Fitted quantiles far beyond the data are cut off.";
            }
        }
        Chart { name: name.into(), title: title.into(), caption, panels: merged }
    };
    CHARTS.into_iter().map(chart).filter(|chart| !chart.panels.is_empty()).collect()
}

/// The range for a QQ plot's fitted quantiles, if some lie so far beyond the data that they would squeeze the rest.
fn quantile_window(panel: &Panel) -> Option<[f64; 2]> {
    let Mark::Line(diagonal) = &panel.layers.first()?.mark else { return None };
    let &[[least, _], [most, _]] = &diagonal[..] else { return None };
    let spread = most - least;

    let points = panel.layers.iter().filter_map(|layer| match &layer.mark {
        Mark::Points(points) => Some(points),
        _ => None,
    });
    let [low, high] = points.flatten().fold([least, most], |[low, high], &[x, _]| [low.min(x), high.max(x)]);

    let is_squeezed = spread > 0.0 && high - low > 3.0 * spread;
    is_squeezed.then(|| {
        [low.max(least - spread / 2.0) - spread / 25.0, high.min(most + spread / 2.0) + spread / 25.0]
    })
}

fn panel(title: &str, x: &str, y: &str, layers: Vec<Layer>) -> Panel {
    Panel { title: title.to_owned(), x: x.into(), y: y.into(), layers }
}

fn quantile_panel(
    method: &str,
    x: &str,
    y: &str,
    sorted: &[f64],
    quantile: impl Fn(f64) -> f64,
) -> (Topic, Panel) {
    let point = |i: usize| [quantile((i as f64 + 0.5) / sorted.len() as f64), sorted[i]];
    let diagonal = [sorted[0], sorted[sorted.len() - 1]].map(|end| [end, end]).into();
    let points = Mark::Points(spread(sorted.len(), POINTS).map(point).collect());
    (
        Topic::Quantiles,
        panel("", x, y, vec![Layer::new("", Mark::Line(diagonal)), Layer::new(method, points)]),
    )
}

/// One column, with the distribution that `method` fitted to it if there is one.
pub(super) fn of_column(
    name: &str,
    values: &[f64],
    method: &str,
    law: Option<&dyn Univariate>,
) -> Option<Panels> {
    let sorted = Sorted::new(values.iter().copied())?;
    let (values, range) = (sorted.values(), sorted.bulk());
    let histogram = sorted.histogram(range);
    let tallest = if let Mark::Bars(bars) = &histogram {
        bars.iter().fold(0.0, |most, bar| bar[2].max(most))
    } else {
        0.0
    };
    let step = |i: usize| [values[i], (i + 1) as f64 / values.len() as f64];
    let steps = [[values[0], 0.0]].into_iter().chain(spread(values.len(), POINTS).map(step)).collect();
    let (mut densities, mut functions) =
        (vec![Layer::new("", histogram)], vec![Layer::new("", Mark::Steps(steps))]);
    let mut panels = Panels::new();
    if let Some(law) = law {
        let whole = [values[0], values[values.len() - 1]];
        if law.is_discrete() {
            let mut masses = curve(range, |x| law.pdf(x.round()));
            masses.iter_mut().for_each(|point| point[0] = point[0].round());
            masses.dedup();
            densities.push(Layer::new(method, Mark::Points(masses)));
            functions.push(Layer::new(method, Mark::Steps(curve(whole, |x| law.cdf(x)))));
        } else {
            densities.push(Layer::new(method, Mark::Line(curve(range, |x| law.pdf(x)))));
            functions.push(Layer::new(method, Mark::Line(curve(whole, |x| law.cdf(x)))));
        }
        panels.push(quantile_panel(method, "fitted quantile", name, values, |p| law.quantile(p)));
    }
    let kernel = sorted.density(range).filter(|_| law.is_none_or(|law| !law.is_discrete()));
    densities.extend(kernel.map(|mark| Layer::new("kernel density", mark)));
    // A density with a pole would flatten the histogram.
    let y = Axis { range: Some([0.0, 1.5 * tallest]), .."density".into() };
    panels.push((Topic::Density, Panel { y, ..panel("", name, "", densities) }));
    panels.push((Topic::Ecdf, panel("", name, "probability", functions)));
    Some(panels)
}

/// A model that a method has fitted.
pub(super) struct Fitted<'a> {
    pub method: &'a str,
    pub model: &'a ModelFormula,
    pub theta: &'a [f64],
    pub sample: Sample<'a>,
    /// The names of the sample's columns, but for a transformed response.
    pub columns: &'a [String],
    pub response: &'a str,
}

impl Fitted<'_> {
    /// Censored rows would make any picture of the responses misleading, so they get none.
    pub fn of_data(&self) -> Option<Panels> {
        let column = self.model.response_column().filter(|_| !self.model.is_censored())?;
        let y = self.sample.column(column);
        if !self.model.has_covariates() {
            return of_column(
                self.response,
                y,
                self.method,
                Some(&*self.model.law(self.theta, self.sample, 0)?),
            );
        }
        let rows: Vec<usize> = spread(y.len(), POINTS).collect();
        let mut panels = vec![(Topic::Regression, self.regression(column, &rows))];
        let mut law_of = self.model.laws(self.theta, self.sample);
        let residual = |&row: &usize| Some(normal_quantile(law_of(row)?.cdf(y[row])));
        let residuals = Sorted::new(rows.iter().filter(|_| !self.model.is_discrete()).filter_map(residual));
        let quantiles = |sorted: Sorted| {
            quantile_panel(
                self.method,
                "normal quantile",
                "quantile residual",
                sorted.values(),
                normal_quantile,
            )
        };
        panels.extend(residuals.map(quantiles));
        Some(panels)
    }

    /// The fitted mean of any row of `sample`.
    fn means(&self, sample: Sample<'_>) -> impl FnMut(usize) -> f64 + use<> {
        let mut law_of = self.model.laws(self.theta, sample);
        move |row| law_of(row).and_then(|law| law.mean()).unwrap_or(f64::NAN)
    }

    /// The response against its one covariate, or else against its fitted mean.
    fn regression(&self, response: usize, rows: &[usize]) -> Panel {
        let covariates: Vec<usize> =
            self.model.columns_used().iter().copied().filter(|&j| j != response).collect();
        let single = if let [column] = covariates[..] { Some(column) } else { None };
        let mut mean_of = self.means(self.sample);
        let abscissa = |&row: &usize| single.map_or_else(|| mean_of(row), |j| self.sample.column(j)[row]);
        let x: Vec<f64> = rows.iter().map(abscissa).collect();
        let y: Vec<f64> = rows.iter().map(|&row| self.sample.column(response)[row]).collect();
        let range = [
            x.iter().fold(f64::INFINITY, |a, &b| a.min(b)),
            x.iter().fold(f64::NEG_INFINITY, |a, &b| a.max(b)),
        ];
        let mut one_row = Samples::from_columns(self.sample.iter().map(|column| [column[0]]));
        let fitted = curve(range, |x| {
            let Some(column) = single else { return x };
            one_row.column_mut(column)[0] = x;
            self.means(one_row.get(0))(0)
        });
        let points = Mark::Points(x.iter().zip(&y).map(|(&x, &y)| [x, y]).collect());
        let mut layers = vec![Layer::new("", points), Layer::new(self.method, Mark::Line(fitted))];
        let spline = SmoothingSpline::fit(&x, &y, Smoothness::Gcv).ok();
        layers
            .extend(spline.map(|spline| Layer::new("spline", Mark::Line(curve(range, |x| spline.value(x))))));
        match single {
            Some(column) => panel("", &self.columns[column], self.response, layers),
            None => panel(self.method, "fitted mean", self.response, layers),
        }
    }

    /// The likelihood of the first two parameters about its maximum, or of the only one.
    pub fn of_likelihood(&self, level: f64) -> Option<(Topic, Panel)> {
        let (theta, mut model) = (self.theta, self.model.model());
        if self.sample.rows() * theta.len() > CONTOUR_VALUES {
            return None;
        }

        // A change point's contours are jagged. And a contour that is maximised over further parameters takes thousands
        // of evaluations, which is too many where each one integrates.
        let has_break = (0..theta.len()).any(|i| model.role(i) == inference::Role::Break);
        if has_break || theta.len() > 2 && self.model.has_numerical_tails() {
            return None;
        }

        model.load(self.sample).ok()?;
        let [x, y, ..] = self.model.parameters() else { return None };
        let closed = |mut points: Vec<[f64; 2]>| {
            points.extend(points.first().copied());
            Mark::Line(points)
        };
        let mut layers = Vec::new();
        for fall in [0.5, 1.0, 2.0] {
            layers.extend(
                contour(&mut model, theta, [0, 1], fall, OUTLINE_POINTS)
                    .map(|points| Layer::new("", closed(points))),
            );
        }
        for (region, name) in [(Region::Wilks, "Wilks"), (Region::Wald, "Wald")] {
            let label = format!("{name}, {} %", (level * 1e6).round() / 1e4);
            let outline = region.outline(&mut model, theta, [0, 1], level, OUTLINE_POINTS);
            layers.extend(outline.map(|points| Layer::new(&label, closed(points))));
        }
        layers.first()?;
        layers.push(Layer::new("", Mark::Points(vec![[theta[0], theta[1]]])));
        Some((Topic::Likelihood, panel(self.method, &x.name, &y.name, layers)))
    }
}

pub(super) fn of_replicates(
    method: &str,
    estimand: &str,
    replicates: &[f64],
    record: &Record,
) -> Option<(Topic, Panel)> {
    let sorted =
        Sorted::new(replicates.iter().copied()).filter(|sorted| sorted.bulk()[0] < sorted.bulk()[1])?;
    let lines = [("estimate", record.estimate), ("limits", record.lower), ("limits", record.upper)];
    let lines = lines
        .into_iter()
        .filter(|(_, at)| at.is_finite())
        .map(|(label, at)| Layer::new(label, Mark::Vertical(at)));
    let layers = [Layer::new("", sorted.histogram(sorted.bulk()))].into_iter().chain(lines).collect();
    Some((Topic::Bootstrap, panel(method, estimand, "density", layers)))
}
