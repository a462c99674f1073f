//! The running estimate with its band, and the fall of the standard error.

use montecarlo::Figure;

use super::Answer;
use crate::{
    Scenario,
    output::{Axis, Chart, Layer, Mark, Panel},
};

/// The first cells and methods, which are drawn.
pub(super) const CELLS: usize = 4;
const METHODS: usize = 12;
/// A curve begins at the draws divided by this. Earlier errors would dwarf the last ones.
const SPAN: u64 = 100;

/// One method's estimates, each with its number of draws.
struct Curve<'a> {
    method: &'a str,
    exact: Option<f64>,
    points: Vec<(f64, Figure)>,
}

pub(super) fn all(scenario: &Scenario, cells: &[Vec<Answer>]) -> Vec<Chart> {
    let design = scenario.design();
    let which = match design.cells() {
        all if all > CELLS => format!(" The first {CELLS} of the {all} cells are drawn."),
        _ => String::new(),
    };
    let (mut charts, mut errors) = (Vec::new(), Vec::new());
    for (cell, answers) in cells.iter().enumerate().take(CELLS) {
        let curves: Vec<_> = scenario.method_names().zip(answers).filter_map(curve).take(METHODS).collect();
        let (name, title) = match design.label(cell) {
            label if label.is_empty() => ("running-estimate".to_owned(), "The running estimate".to_owned()),
            label => (format!("running-estimate-{}", cell + 1), format!("The running estimate at {label}")),
        };
        let reference =
            if curves.iter().all(|curve| curve.exact.is_some()) { "exact value" } else { "final estimate" };
        let caption = format!(
            "The estimate so far, in a band of two standard errors to each side; the dashed line is the {reference}. \
             A jump shows that one draw carried much weight.{which}"
        );
        charts.push(Chart { name, title, caption, panels: running_panels(&curves) });
        errors.extend(error_panel(design.label(cell), &curves));
    }
    charts.push(Chart {
        name: "standard-error".into(),
        title: "The standard error against the number of draws".into(),
        caption: format!(
            "Lower is better. With independent draws, a hundred times as many give a tenth of the error.{which}"
        ),
        panels: errors,
    });
    charts.retain(|chart| !chart.panels.is_empty());
    charts
}

fn curve<'a>((method, answer): (&'a str, &Answer)) -> Option<Curve<'a>> {
    let estimate = answer.estimate.as_ref()?;
    let shown = estimate.running.iter().filter(|&&(draws, _)| draws >= estimate.draws / SPAN);
    let points = shown.map(|&(draws, figure)| (draws as f64, figure)).collect();
    Some(Curve { method, exact: answer.exact, points })
}

fn log_axis(label: &str) -> Axis {
    Axis { log: true, ..label.into() }
}

/// A panel for each method, all on the same scales.
fn running_panels(curves: &[Curve<'_>]) -> Vec<Panel> {
    let band = |&(draws, figure): &(f64, Figure)| {
        [draws, figure.value - 2.0 * figure.mcse, figure.value + 2.0 * figure.mcse]
    };
    let bands = || curves.iter().flat_map(|curve| &curve.points).map(band);
    let exact = curves.iter().filter_map(|curve| curve.exact);
    let x = Axis { range: extent(bands().map(|[draws, ..]| draws)), ..log_axis("draws") };
    let y = Axis {
        range: extent(bands().flat_map(|[_, lower, upper]| [lower, upper]).chain(exact)),
        .."estimate".into()
    };
    let has_exact = curves.iter().all(|curve| curve.exact.is_some());
    let panel = |curve: &Curve<'_>| {
        let line = curve.points.iter().map(|&(draws, figure)| [draws, figure.value]).collect();
        let mut layers = vec![
            Layer::new(curve.method, Mark::Band(curve.points.iter().map(band).collect())),
            Layer::new(curve.method, Mark::Line(line)),
        ];
        let reference =
            if has_exact { curve.exact } else { curve.points.last().map(|(_, figure)| figure.value) };
        layers.extend(reference.map(|value| Layer::new("", Mark::Horizontal(value))));
        Panel { title: curve.method.to_owned(), x: x.clone(), y: y.clone(), layers }
    };
    curves.iter().map(panel).collect()
}

fn error_panel(title: String, curves: &[Curve<'_>]) -> Option<Panel> {
    let layer = |curve: &Curve<'_>| {
        let errors = curve.points.iter().map(|&(draws, figure)| [draws, figure.mcse]);
        let line: Vec<_> = errors.filter(|&[_, error]| error > 0.0).collect();
        (!line.is_empty()).then(|| Layer::new(curve.method, Mark::Line(line)))
    };
    let layers: Vec<_> = curves.iter().filter_map(layer).collect();
    (!layers.is_empty()).then(|| Panel { title, x: log_axis("draws"), y: log_axis("standard error"), layers })
}

/// The least and the greatest of `values`, if they differ.
fn extent(values: impl Iterator<Item = f64>) -> Option<[f64; 2]> {
    let [least, greatest] = values.fold([f64::INFINITY, f64::NEG_INFINITY], |[a, b], x| [a.min(x), b.max(x)]);
    (least < greatest && (greatest - least).is_finite()).then_some([least, greatest])
}
