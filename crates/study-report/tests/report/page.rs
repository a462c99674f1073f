//! The report and its figures.

use study_engine::{
    NoFiles, Progress, Source, Study,
    output::{Axis, Chart, Layer, Layout, Mark, Panel},
};
use study_report::{Figure, Report, Tables};

fn files(scenario: &str) -> Vec<(String, String)> {
    let study = Study::load(&Source::new("test.toml", scenario), &[], &NoFiles).unwrap();
    let outcome = study.run(&Progress::default()).unwrap();
    Report::new(&study, &outcome, &Tables::new("", &outcome, study.layout())).files()
}

#[test]
fn a_simulation_gets_the_figures_that_apply_and_the_users_text_stays_text() {
    let files = files(
        r#"
        title = "<script>alert(1)</script>"
        replications = 200
        design = { n = [10, 40], mu = 0 }
        data = { x = "Normal(mu, 1)" }
        estimands = { centre = "mu" }
        methods."<b>'$x$" = { estimate = "mean(x)", se = "1 / sqrt(n)", interval = "wald", p_value = "t_test(x)" }
        "#,
    );
    let names: Vec<&str> = files.iter().map(|(name, _)| name.trim_start_matches("figures/")).collect();
    assert_eq!(
        names,
        ["report.html", "bias.svg", "mse.svg", "coverage.svg", "power.svg", "estimates.svg", "zip.svg"]
    );
    let page = &files[0].1;
    assert!(page.contains("<h1>&lt;script&gt;alert(1)&lt;/script&gt;</h1>") && !page.contains("<script"));
    assert_eq!(page.matches("src=").count(), page.matches("src='data:image/svg+xml").count());
    assert!(files[1].1.contains("&lt;b&gt;") && files[1].1.contains("$x$") && !page.contains("<b>'"));
}

#[test]
fn any_numbers_are_drawn_without_nan() {
    let hard =
        [0.0, -1.0, 1e-310, 1e-20, 1.0, 1.0 + 1e-15, 1e12 + 0.5, 1e299, -f64::MAX, f64::INFINITY, f64::NAN];
    for (a, b, log) in
        hard.iter().flat_map(|&a| hard.iter().flat_map(move |&b| [(a, b, false), (a, b, true)]))
    {
        let marks = [
            Mark::Line(vec![[a, b], [b, a]]),
            Mark::Estimates(vec![[a, b, a, b]]),
            Mark::Bars(vec![[a, b, a]]),
            Mark::Band(vec![[a, a, b], [b, b, a]]),
            Mark::Points(Vec::new()),
            Mark::Horizontal(a),
        ];
        let (axis, layers) =
            (Axis { log, ..Axis::default() }, marks.map(|mark| Layer::new("series", mark)).into());
        let panel = Panel { x: axis.clone(), y: axis, layers, ..Panel::default() };
        let svg =
            Figure::draw(&Chart { panels: vec![panel], ..Chart::default() }, &Layout::default(), &[]).svg;
        assert!(
            !svg.contains("NaN") && !svg.contains("inf") && svg.len() < 20_000,
            "{a} {b} {log}: {svg:.3000}"
        );
    }
}

#[test]
fn ticks_give_the_values_in_any_unit() {
    for (ends, ticks) in [([1e-9, 5e-9], ["2e−9", "4e−9"]), ([1000.01, 1000.05], ["1000.02", "1000.04"])]
    {
        let layers = vec![Layer::new("", Mark::Line(ends.map(|x| [x, 0.0]).into()))];
        let chart = Chart { panels: vec![Panel { layers, ..Panel::default() }], ..Chart::default() };
        let svg = Figure::draw(&chart, &Layout::default(), &[]).svg;
        assert!(ticks.iter().all(|tick| svg.contains(&format!(">{tick}<"))), "{svg}");
    }
}
