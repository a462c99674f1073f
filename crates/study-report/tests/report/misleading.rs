//! What would mislead if it were shown in the wrong place, or not at all.

use study_engine::{NoFiles, Progress, Source, Study, output::Outcome};
use study_report::Tables;

const REGRESSION: &str = r#"
    replications = 40
    model = "y ~ Normal(b0 + b1 * x, s)"
    design = { n = [10, 20], b0 = 3, b1 = 0.5, s = 1 }
    data = { x = "Normal(0, 1)", y = "Normal(b0 + b1 * x, s)" }
    [methods]
    wald = { estimator = "mle", p_value = "wald_test(b1 = 0)" }
    wilks = { p_value = "lr_test(b1 = 0)" }
"#;

fn run(scenario: &str) -> (Outcome, Tables) {
    let study = Study::load(&Source::new("test.toml", scenario), &[], &NoFiles).unwrap();
    let outcome = study.run(&Progress::default()).unwrap();
    let tables = Tables::new("Title", &outcome, study.layout());
    (outcome, tables)
}

/// The heading and the text of each table that has `word`.
fn tables_with(tables: &Tables, word: &str) -> Vec<String> {
    tables
        .latex()
        .split("\\caption{")
        .skip(1)
        .filter(|table| table.contains(word))
        .map(String::from)
        .collect()
}

fn power_panels(outcome: &Outcome) -> Vec<&str> {
    let chart = outcome.charts.iter().find(|chart| chart.name == "power").unwrap();
    chart.panels.iter().map(|panel| panel.title.as_str()).collect()
}

#[test]
fn a_rejection_rate_is_shown_once_under_its_hypothesis() {
    for layout in ["", "[table]\nmeasures = ['rejection_rate']\nrows = ['n']"] {
        let (outcome, tables) = run(&format!("{REGRESSION}{layout}"));
        let [table] = &tables_with(&tables, "rejection rate")[..] else { panic!("{}", tables.latex()) };
        assert!(table.starts_with("Title: test of b1 = 0"), "{table}");
        assert!(table.contains("wald") && table.contains("wilks"), "{table}");
        assert_eq!(power_panels(&outcome), ["test of b1 = 0"]);

        // The summary keeps the rate in every row.
        let rates: Vec<f64> = outcome.summary.column("rejection_rate").unwrap().numbers().flatten().collect();
        assert_eq!(rates.len(), 2 * (3 + 1));
        assert!(table.contains(&format!("${:.3}$", rates[0])), "{table}");
    }
}

#[test]
fn a_test_of_each_estimate_stays_under_its_estimand() {
    let own = "2 * survival(Normal(0, 1), abs(estimate / se))";
    let (outcome, tables) = run(&REGRESSION.replace("wald_test(b1 = 0)", own));
    assert_eq!(tables_with(&tables, "rejection rate").len(), 3 + 1);
    assert_eq!(power_panels(&outcome), ["b0", "b1", "s", "test of b1 = 0"]);
}

#[test]
fn failures_and_warnings_are_footnotes_in_latex() {
    let (outcome, tables) = run(r#"
        replications = 200
        design = { n = [2, 400] }
        data = { x = "Normal(1, 1)" }
        estimands = { m = 0 }
        methods = { "log_50%" = { estimate = "log(mean(x))" } }
    "#);
    let failed = outcome.summary.get(0, "failures").number().unwrap();
    assert!(failed > 2.0);

    let latex = tables.latex();
    let table = latex.split("\\end{tabular}").nth(1).unwrap().split("\\end{table}").next().unwrap();
    let rate = format!("$n$ = 2, log\\_50\\%: {failed} of 200 ({:.1} \\%).", failed / 2.0);
    assert!(table.contains(&rate) && !table.contains("400"), "{table}");
    assert!(table.contains("Warning: \\texttt{log\\_50\\%} at n = 2 failed"), "{table}");
}
