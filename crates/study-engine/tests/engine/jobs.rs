//! What the tests of `[integral]` and `[optimize]` share.

use study_engine::{
    NoFiles, Problems, Progress, Study,
    output::{Mark, Outcome},
};

use crate::{load_with, run};

pub fn load(text: &str) -> Result<Study, Problems> {
    load_with(text, &[], &NoFiles)
}

/// The outcome of each scenario in a page of the documentation.
pub fn run_examples(page: &str) -> Vec<Outcome> {
    page.split("```toml").skip(1).filter_map(|block| block.split("```").next()).map(run).collect()
}

#[track_caller]
pub fn in_row(outcome: &Outcome, row: usize, column: &str) -> f64 {
    outcome.summary.get(row, column).number().unwrap_or_else(|| panic!("no `{column}` in row {row}"))
}

/// The text that the scenario's one problem points at, and the whole message.
#[track_caller]
pub fn refusal(text: &str) -> (String, String) {
    let problems = load(text).and_then(|study| study.run(&Progress::default())).map(drop).expect_err(text);
    let [problem] = problems.iter().collect::<Vec<_>>()[..] else { panic!("{problems}") };
    let (_, span) = problem.place().expect("a problem has a place");
    (text[span].to_owned(), format!("{}; {}", problem.message(), problem.fix().unwrap_or_default()))
}

/// Checks that every mark is finite, positive on a log scale, and of a size that suits a report.
#[track_caller]
pub fn assert_charts_are_drawable(outcome: &Outcome) {
    for chart in &outcome.charts {
        for panel in &chart.panels {
            let fits = |[x, y]: [f64; 2]| {
                x.is_finite() && y.is_finite() && (x > 0.0 || !panel.x.log) && (y > 0.0 || !panel.y.log)
            };
            let drawable = |mark: &Mark| match mark {
                Mark::Line(points) | Mark::Steps(points) | Mark::Points(points) => {
                    (1..1000).contains(&points.len()) && points.iter().all(|&point| fits(point))
                }
                Mark::Band(band) => {
                    band.iter().all(|&[x, lower, upper]| fits([x, upper - lower]) && lower <= upper)
                }
                Mark::Contours { x, y, z, .. } | Mark::Surface { x, y, z } => {
                    x.is_sorted() && y.is_sorted() && z.len() == x.len() * y.len()
                }
                Mark::Horizontal(y) => y.is_finite(),
                _ => false,
            };
            assert!(panel.layers.iter().all(|layer| drawable(&layer.mark)), "{}: {panel:?}", chart.name);
        }
    }
}
