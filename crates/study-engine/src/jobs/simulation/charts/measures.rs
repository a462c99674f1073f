//! Performance measures across the design.

use super::title;
use crate::{
    Simulation,
    output::{Axis, Chart, Datum, Frame, Layer, Mark, Panel},
    scenario::FactorLevels,
};

/// Beyond so many panels, one nested-loop plot shows all the cells.
const MOST_PANELS: usize = 12;

/// A nested-loop plot shows the first so many cells.
const MOST_CELLS: usize = 600;

struct Subject {
    column: &'static str,
    file: &'static str,
    title: &'static str,
    axis: &'static str,
}

impl Subject {
    fn is_of_test(&self) -> bool {
        self.column == "rejection_rate"
    }
}

const SUBJECTS: [Subject; 4] = [
    Subject { column: "bias", file: "bias", title: "Bias", axis: "bias" },
    Subject { column: "mse", file: "mse", title: "Mean squared error", axis: "MSE" },
    Subject { column: "coverage", file: "coverage", title: "Coverage", axis: "coverage" },
    Subject { column: "rejection_rate", file: "power", title: "Size and power", axis: "rejection rate" },
];

struct Results<'a> {
    simulation: Simulation<'a>,
    summary: &'a Frame,
    factors: Vec<FactorLevels>,
    /// The first row of each cell.
    starts: Vec<usize>,
    /// For each method, the heading of a test that belongs to no estimand.
    hypotheses: Vec<Option<String>>,
}

pub(super) fn charts(simulation: Simulation<'_>, summary: &Frame) -> Vec<Chart> {
    let rows = simulation
        .plan
        .cells
        .iter()
        .map(|cell| cell.iter().map(|series| series.estimands.len()).sum::<usize>());
    let starts = rows.scan(0, |next, rows| Some(std::mem::replace(next, *next + rows))).collect();
    let hypotheses = simulation.plan.methods.iter().map(|method| method.hypothesis()).collect();
    let factors = simulation.scenario.design().factor_levels();
    let results = Results { simulation, summary, factors, starts, hypotheses };
    SUBJECTS.iter().filter(|_| !results.factors.is_empty()).map(|subject| results.chart(subject)).collect()
}

impl Results<'_> {
    /// A measure and its error; NaN where there is none.
    fn figure(&self, subject: &Subject, cell: usize, method: usize, estimand: &str) -> [f64; 2] {
        let series = &self.simulation.plan.cells[cell];
        let before: usize = series[..method].iter().map(|series| series.estimands.len()).sum();
        let (first, estimands) = (self.starts[cell] + before, &series[method].estimands);

        let row = match self.hypotheses[method].as_ref().filter(|_| subject.is_of_test()) {
            Some(hypothesis) => {
                (hypothesis == estimand).then(|| self.summary.row_of_test(first..first + estimands.len()))
            }
            None => estimands.iter().position(|name| name == estimand).map(|i| first + i),
        };
        let get =
            |column: &str| row.and_then(|row| self.summary.get(row, column).number()).unwrap_or(f64::NAN);
        [get(subject.column), get(&format!("{}_mcse", subject.column))]
    }

    /// Each method that has the measure in some of `cells`, with its figure in each.
    fn series(&self, subject: &Subject, cells: &[usize], estimand: &str) -> Vec<(usize, Vec<[f64; 2]>)> {
        let of = |method| {
            (
                method,
                cells.iter().map(|&cell| self.figure(subject, cell, method, estimand)).collect::<Vec<_>>(),
            )
        };
        (0..self.simulation.plan.methods.len())
            .map(of)
            .filter(|(_, all)| all.iter().any(|f| !f[0].is_nan()))
            .collect()
    }

    /// The value that the measure should have.
    fn target(&self, subject: &Subject, cell: usize, method: usize) -> Option<Layer> {
        let series = &self.simulation.plan.cells[cell][method];
        let value = match subject.column {
            "bias" => 0.0,
            "coverage" => series.tails.coverage(),
            "rejection_rate" => 1.0 - series.level,
            _ => return None,
        };
        Some(Layer::new("", Mark::Horizontal(value)))
    }

    /// The numeric factor to plot against: n, or for a power curve the other with the most levels.
    fn abscissa(&self, subject: &Subject) -> Option<&FactorLevels> {
        let numeric =
            self.factors.iter().filter(|factor| factor.levels.iter().all(|level| level.number().is_some()));
        let wants_n = !subject.is_of_test();
        numeric.rev().max_by_key(|factor| ((factor.name == "n") == wants_n, factor.levels.len()))
    }

    /// What has a panel of its own: each estimand, and for a test each hypothesis.
    fn headings(&self, subject: &Subject) -> Vec<&str> {
        let mut headings = self.simulation.charted_estimands();
        if subject.is_of_test() {
            for hypothesis in self.hypotheses.iter().flatten() {
                if !headings.contains(&hypothesis.as_str()) {
                    headings.push(hypothesis);
                }
            }

            let cells: Vec<usize> = (0..self.starts.len()).collect();
            headings.retain(|heading| !self.series(subject, &cells, heading).is_empty());
        }
        headings
    }

    fn chart(&self, subject: &Subject) -> Chart {
        let (cells, estimands) = (self.starts.len(), self.headings(subject));
        let name = subject.file.to_owned();
        match self.abscissa(subject).filter(|x| cells / x.levels.len() * estimands.len() <= MOST_PANELS) {
            Some(x) => {
                let firsts = (0..cells).filter(|&cell| x.level(cell) == 0);
                let panels = firsts.flat_map(|first| {
                    estimands.iter().filter_map(move |e| self.against(subject, x, first, e))
                });
                let caption = "The bars reach two Monte Carlo standard errors to each side.".to_owned();
                let title = format!("{} against {}", subject.title, x.name);
                Chart { name, title, caption, panels: panels.collect() }
            }
            None => {
                let part = if cells > MOST_CELLS {
                    format!(" These are the first {MOST_CELLS}.")
                } else {
                    String::new()
                };
                let caption = format!("Each step is a cell, and the grey steps below show its levels.{part}");
                let panels =
                    estimands.iter().filter_map(|estimand| self.nested_loop(subject, estimand)).collect();
                Chart { name, title: format!("{}: nested-loop plot", subject.title), caption, panels }
            }
        }
    }

    /// The cells that differ from `first` in the factor `x` alone.
    fn against(&self, subject: &Subject, x: &FactorLevels, first: usize, estimand: &str) -> Option<Panel> {
        let mut levels: Vec<(f64, usize)> = x
            .levels
            .iter()
            .enumerate()
            .filter_map(|(i, level)| Some((level.number()?, first + i * x.stride)))
            .collect();
        levels.sort_by(|a, b| a.0.total_cmp(&b.0));
        let series =
            self.series(subject, &levels.iter().map(|&(_, cell)| cell).collect::<Vec<_>>(), estimand);
        let mut layers = Vec::from_iter(self.target(subject, first, series.first()?.0));
        let (low, high) = (levels[0].0, levels[levels.len() - 1].0);
        let log = low > 0.0 && high >= 5.0 * low;
        for (place, (method, figures)) in series.iter().enumerate() {
            // Methods stand a little apart, so that their bars do not hide one another.
            let shift = 0.012 * (place as f64 - (series.len() - 1) as f64 / 2.0);
            let moved = |x: f64| {
                if log { x * numerics::math::pow(high / low, shift) } else { x + shift * (high - low) }
            };
            let points = levels
                .iter()
                .zip(figures)
                .map(|(&(x, _), &[y, error])| [moved(x), y, y - 2.0 * error, y + 2.0 * error]);
            layers.push(Layer::new(
                &self.simulation.plan.methods[*method].name,
                Mark::Estimates(points.collect()),
            ));
        }
        let others = self.factors.iter().filter(|factor| factor.name != x.name);
        let others: Vec<String> = others
            .map(|factor| format!("{} = {}", factor.name, factor.levels[factor.level(first)]))
            .collect();
        let y = Axis { log: subject.column == "mse" && log, ..subject.axis.into() };
        Some(Panel {
            title: title([estimand, &others.join(", ")]),
            x: Axis { log, ..x.name.as_str().into() },
            y,
            layers,
        })
    }

    /// Rücker and Schwarzer's plot of all the cells in a row, with the factors' levels as steps beneath.
    fn nested_loop(&self, subject: &Subject, estimand: &str) -> Option<Panel> {
        let cells: Vec<usize> = (0..self.starts.len().min(MOST_CELLS)).collect();
        let steps = |height: &dyn Fn(usize) -> f64| {
            Mark::Line(
                cells
                    .iter()
                    .flat_map(|&cell| [0.5, 1.5].map(|edge| [cell as f64 + edge, height(cell)]))
                    .collect(),
            )
        };
        let series = self.series(subject, &cells, estimand);
        let mut layers = Vec::from_iter(self.target(subject, 0, series.first()?.0));
        let values = series.iter().flat_map(|(_, figures)| figures).map(|figure| figure[0]);
        let values = values.chain(
            layers.iter().filter_map(|l| if let Mark::Horizontal(y) = l.mark { Some(y) } else { None }),
        );
        let (low, high) =
            (values.clone().fold(f64::INFINITY, f64::min), values.fold(f64::NEG_INFINITY, f64::max));
        let band = 0.3 * if high > low { high - low } else { 1.0 };
        for (method, figures) in &series {
            layers.push(Layer::new(
                &self.simulation.plan.methods[*method].name,
                steps(&|cell| figures[cell][0]),
            ));
        }
        for (depth, factor) in self.factors.iter().enumerate() {
            let floor = low - band * (depth + 1) as f64;
            let height =
                |cell| floor + 0.4 * band * factor.level(cell) as f64 / (factor.levels.len() - 1) as f64;
            let levels: Vec<String> = factor.levels.iter().map(Datum::to_string).collect();
            let label = format!("{}: {}", factor.name, levels.join(", "));
            layers.push(Layer::new("", steps(&height)));
            layers.push(Layer::new(
                "",
                Mark::Text([(cells.len() + 1) as f64 / 2.0, floor + 0.52 * band], label),
            ));
        }
        Some(Panel { title: estimand.to_owned(), x: "cell".into(), y: subject.axis.into(), layers })
    }
}
