//! The function's surface, its contours with each method's path, and each method's progress.

use numerics::stats::quantile_sorted;

use super::{keys::Task, search::Found, wording::best};
use crate::{
    Scenario,
    output::{Axis, Chart, Layer, Mark, Panel},
};

/// The first cells and methods, which are drawn.
pub(super) const CELLS: usize = 4;
const METHODS: usize = 12;
/// The points along each variable.
const CURVE: usize = 801;
const CONTOUR_GRID: usize = 71;
const SURFACE_GRID: usize = 45;
/// The shares of the window that are better than each contour. They crowd near the optimum.
const LEVELS: [f64; 9] = [0.004, 0.015, 0.05, 0.12, 0.22, 0.35, 0.5, 0.68, 0.87];

/// What there is to draw of one cell.
struct View<'a> {
    title: String,
    task: &'a Task,
    best: &'a Found,
    found: Vec<(&'a str, &'a Found)>,
}

pub(super) fn all(scenario: &Scenario, tasks: &[Task], cells: &[Vec<Option<Found>>]) -> Vec<Chart> {
    let views = tasks.iter().zip(cells).enumerate().filter_map(|(cell, (task, found))| {
        let named =
            scenario.method_names().zip(found).filter_map(|(name, found)| Some((name, found.as_ref()?)));
        let finite = named.filter(|(_, found)| found.outcome.value.is_finite()).take(METHODS);
        Some(View {
            title: scenario.design().label(cell),
            task,
            best: best(task, found)?.1,
            found: finite.collect(),
        })
    });
    let views: Vec<View<'_>> = views.collect();
    let which = match cells.len() {
        all if all > CELLS => format!(" The first {CELLS} of the {all} cells are drawn."),
        _ => String::new(),
    };
    let chart = |name: &str, title: &str, caption: &str, panel: fn(&View<'_>) -> Option<Panel>| Chart {
        name: name.into(),
        title: title.into(),
        caption: format!("{caption}{which}"),
        panels: views.iter().filter_map(panel).collect(),
    };

    let ends = "A dot marks where each search ended; of several starts, the best one's path is drawn.";
    let section = "The other variables are held at the best point found.";
    let mut charts = match tasks[0].region.names.len() {
        1 => vec![chart("paths", "The function, with each method's path", ends, curve)],
        2 => vec![
            chart("surface", "The function", "Its value over both variables.", surface),
            chart("paths", "Contours, with each method's path", ends, contours),
        ],
        _ => vec![
            chart("surface", "The function over its first two variables", section, surface),
            chart("paths", "Contours, with the end of each search", section, contours),
        ],
    };
    let caption = "How far each method's best value so far is from the best that any found. Lower and further left \
                   is better.";
    charts.push(chart("progress", "Progress against evaluations", caption, progress));
    charts.retain(|chart| !chart.panels.is_empty());
    charts
}

impl View<'_> {
    /// So many places along a variable: over its range, or where that is infinite, around the searches.
    fn grid(&self, variable: usize, count: usize) -> Option<Vec<f64>> {
        let centre = self.best.x[variable];
        let paths = self.found.iter().flat_map(|(_, found)| &found.path).map(|point| point[variable]);
        let starts = self.task.searches.iter().map(|search| search.start[variable]);
        let ends = self.found.iter().map(|(_, found)| found.x[variable]);
        let (least, greatest) =
            paths.chain(starts).chain(ends).fold((centre, centre), |(a, b), x| (a.min(x), b.max(x)));
        let margin = if least < greatest { 0.3 * (greatest - least) } else { centre.abs().max(1.0) };
        let (lower, upper) = match self.task.region.ranges[variable] {
            (lower, upper) if (upper - lower).is_finite() => (lower, upper),
            (lower, upper) => (lower.max(least - margin), upper.min(greatest + margin)),
        };
        let step = (upper - lower) / (count - 1) as f64;
        let mut places: Vec<f64> = (0..count).map(|i| (lower + i as f64 * step).min(upper)).collect();
        // A narrow optimum would otherwise fall between the grid's lines.
        let nearest = ((centre - lower) / step).round() as usize;
        if (1..count - 1).contains(&nearest) {
            places[nearest] = centre;
        }
        places.is_sorted_by(|a, b| a < b).then_some(places)
    }

    /// The function where the first variables are `at` and the rest are at their best; NaN if it is infinite.
    fn heights<const N: usize>(&self, at: impl Iterator<Item = [f64; N]>) -> Vec<f64> {
        let (mut function, mut x) = (self.task.function.clone(), self.best.x.clone());
        let height = |first: [f64; N]| {
            x[..N].copy_from_slice(&first);
            Some(function.value(&x)).filter(|value| value.is_finite()).unwrap_or(f64::NAN)
        };
        at.map(height).collect()
    }

    /// The grid over the first two variables, and the function on it.
    fn landscape(&self, count: usize) -> Option<[Vec<f64>; 3]> {
        let (x, y) = (self.grid(0, count)?, self.grid(1, count)?);
        let z = self.heights(y.iter().flat_map(|&y| x.iter().map(move |&x| [x, y])));
        z.iter().any(|z| z.is_finite()).then_some([x, y, z])
    }

    fn axis(&self, variable: usize, grid: &[f64]) -> Axis {
        Axis {
            range: Some([grid[0], grid[grid.len() - 1]]),
            ..self.task.region.names[variable].as_str().into()
        }
    }

    fn paths(&self) -> impl Iterator<Item = Layer> {
        let lines = self.found.iter().filter(|(_, found)| found.path.len() > 1);
        let end = |found: &Found| [found.x[0], found.x.get(1).copied().unwrap_or(found.outcome.value)];
        let ends =
            self.found.iter().map(move |(name, found)| Layer::new(name, Mark::Points(vec![end(found)])));
        lines.map(|(name, found)| Layer::new(name, Mark::Line(found.path.clone()))).chain(ends)
    }
}

fn curve(view: &View<'_>) -> Option<Panel> {
    let x = view.grid(0, CURVE)?;
    let graph: Vec<[f64; 2]> =
        x.iter().zip(view.heights(x.iter().map(|&x| [x]))).map(|(&x, y)| [x, y]).collect();
    let pieces = graph.split(|[_, y]| y.is_nan()).filter(|piece| piece.len() > 1);
    let layers = pieces.map(|piece| Layer::new("", Mark::Line(piece.to_vec()))).chain(view.paths()).collect();
    Some(Panel { title: view.title.clone(), x: view.axis(0, &x), y: "value".into(), layers })
}

fn surface(view: &View<'_>) -> Option<Panel> {
    let [x, y, z] = view.landscape(SURFACE_GRID)?;
    let (title, axes) = (view.title.clone(), (view.axis(0, &x), view.axis(1, &y)));
    Some(Panel { title, x: axes.0, y: axes.1, layers: vec![Layer::new("", Mark::Surface { x, y, z })] })
}

fn contours(view: &View<'_>) -> Option<Panel> {
    let [x, y, z] = view.landscape(CONTOUR_GRID)?;
    let mut sorted: Vec<f64> = z.iter().copied().filter(|z| z.is_finite()).collect();
    sorted.sort_unstable_by(f64::total_cmp);
    let level = |share: f64| quantile_sorted(&sorted, if view.task.maximize { 1.0 - share } else { share });
    let mut levels = LEVELS.map(level).to_vec();
    levels.sort_unstable_by(f64::total_cmp);
    levels.dedup();

    let (title, axes) = (view.title.clone(), (view.axis(0, &x), view.axis(1, &y)));
    let layers =
        [Layer::new("", Mark::Contours { x, y, z, levels })].into_iter().chain(view.paths()).collect();
    Some(Panel { title, x: axes.0, y: axes.1, layers })
}

fn progress(view: &View<'_>) -> Option<Panel> {
    let target = view.best.outcome.value;
    let gaps = || {
        view.found
            .iter()
            .filter_map(|(_, found)| found.history.first())
            .map(|[_, value]| (value - target).abs())
    };
    // A log scale has no 0, and gaps far below the first are rounding.
    let floor = Some(1e-12 * gaps().fold(0.0, f64::max)).filter(|floor| floor.is_normal())?;
    let layer = |&(name, found): &(&str, &Found)| {
        let end = [found.outcome.evaluations as f64, found.outcome.value];
        let steps = found
            .history
            .iter()
            .chain([&end])
            .map(|&[calls, value]| [calls, (value - target).abs().max(floor)]);
        Layer::new(name, Mark::Steps(steps.collect()))
    };
    let log_axis = |label: &str| Axis { log: true, ..label.into() };
    Some(Panel {
        title: view.title.clone(),
        x: log_axis("evaluations"),
        y: log_axis("distance from the best value"),
        layers: view.found.iter().map(layer).collect(),
    })
}
