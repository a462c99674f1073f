//! The printed tables, from summaries that are written out here.

use study_engine::{
    NoFiles, Progress, Source, Study,
    output::{Datum, DesignColumn, Frame, JobKind, Kind, Layout, Outcome},
};
use study_report::{Tables, TerminalStyle};

const PLAIN: TerminalStyle = TerminalStyle { width: 100, rows: 100, colour: false };

const SCENARIO: &str = r#"
    replications = 2
    design = { n = [30, 100], alpha = 5, beta = 3 }
    data = { x = "Beta(alpha, beta)" }
    methods = { a = { estimator = "mle" } }
"#;

fn layout(table: &str) -> Layout {
    let source = Source::new("test.toml", &format!("{SCENARIO}\n[table]\n{table}"));
    Study::load(&source, &[], &NoFiles).unwrap_or_else(|problems| panic!("{problems}")).layout().clone()
}

/// Two sample sizes of two methods with these names.
fn outcome(methods: [&str; 2]) -> Outcome {
    let numbers = ["truth", "bias", "bias_mcse", "mse", "mse_mcse"].map(|name| (name, Kind::Float));
    let names = [("n", Kind::Integer), ("method", Kind::Text), ("estimand", Kind::Text)];
    let mut summary = Frame::new(names.into_iter().chain(numbers));
    for (n, method, figures) in [
        (30, 0, [0.55234, 0.02171, 12.4567, 1.23]),
        (30, 1, [-0.00004, 0.0193, 1.9, 0.061]),
        (100, 0, [0.1512, 0.0104, 0.55, 0.0123]),
        (100, 1, [1.2e-9, 3.4e-10, f64::NAN, f64::NAN]),
    ] {
        let start = [f64::from(n).into(), methods[method].into(), "alpha".into(), 5.0.into()];
        summary.push(start.into_iter().chain(figures.map(Datum::from)));
    }
    let mut outcome = Outcome::new(JobKind::Simulation, summary);
    outcome.design = vec![DesignColumn { name: "n".into(), varies: true }];
    outcome.measures = vec!["bias".into(), "mse".into()];
    outcome
}

#[test]
fn the_default_is_the_papers_layout_rounded_by_the_error() {
    let expected = "\
Title

alpha = 5
n                  mle                 boot
───────────────────────────────────────────────────
30    bias    0.552 (0.022)   0.000     (0.019)
      MSE    12.5   (1.2)     1.900     (0.061)

100   bias    0.151 (0.010)   1.20e-9 (3.4e-10)
      MSE     0.550 (0.012)

Monte Carlo standard errors are in brackets.
";
    let words = |text: &str| -> Vec<Vec<String>> {
        let lines = text.lines().filter(|line| !line.starts_with('─'));
        lines.map(|line| line.split_whitespace().map(String::from).collect()).collect()
    };
    let printed = Tables::new("Title", &outcome(["mle", "boot"]), &Layout::default()).terminal(PLAIN);
    assert_eq!(words(&printed), words(expected));
    let point = |number: &str| printed.lines().find_map(|line| Some(line.find(number)? + number.find('.')?));
    assert_eq!(point("12.5"), point("0.552"));
}

#[test]
fn the_table_section_chooses_rows_columns_digits_labels_and_the_comma() {
    let layout = layout(
        r#"measures = ["bias"]
        rows = ["method"]
        columns = ["n"]
        digits = 2
        errors = false
        decimal = ","
        labels = { bias = "viés", boot = { alpha = '$\hat\alpha^*$' } }"#,
    );
    let tables = Tables::new("", &outcome(["mle", "boot"]), &layout);
    let expected = "## alpha = 5, viés\n\n| method | n = 30 | n = 100 |\n| :-- | --: | --: |\n\
                    | mle | 0,55 | 0,15 |\n| α\u{302}\\* | 0,00 | 0,00 |\n";
    assert_eq!(tables.markdown(), expected);
    assert!(tables.latex().contains(r"${\hat{\alpha }}^{*}$ & $0{,}00$ & $0{,}00$ \\"), "{}", tables.latex());
    assert!(tables.html(100).contains("α\u{302}*</th><td>0,00</td>"));
}

#[test]
fn users_text_stays_text() {
    let tables =
        Tables::new("<script>\x1b[2J", &outcome(["a_b & 5% | <i>", r"\input{x} $^"]), &Layout::default());
    assert!(!tables.terminal(PLAIN).contains('\x1b'));
    assert!(tables.html(100).contains("a_b &amp; 5% | &lt;i&gt;"));
    let markdown = tables.markdown();
    assert!(markdown.starts_with("# &lt;script&gt;") && markdown.contains(r"a_b &amp; 5% \| &lt;i&gt;"));
    let latex = tables.latex();
    assert!(latex.contains(r"a\_b \& 5\% $|$ $<$i$>$") && latex.contains(r"$\backslash$input\{x\} \$\^{}"));
}

#[test]
fn a_narrow_terminal_gets_the_table_in_parts() {
    let printed = Tables::new("", &outcome(["mle", "boot"]), &Layout::default())
        .terminal(TerminalStyle { width: 45, ..PLAIN });
    assert_eq!(printed.matches("bias").count(), 4);
    assert!(printed.lines().all(|line| line.chars().count() <= 45), "{printed}");
}

#[test]
fn a_caption_is_never_empty() {
    let layout = layout("errors = false");
    let latex = Tables::new("", &outcome(["mle", "boot"]), &layout).latex();
    assert!(latex.contains(r"\caption{") && !latex.contains(r"\caption{}"), "{latex}");
}

#[test]
#[ignore = "needs pdflatex"]
fn latex_compiles_alone_and_inside_a_paper() {
    let names = r#"
        title = "50% of R&D_2 #1 {σ̂²} ~ ^ \\ 中 [x] ação"
        methods."[a]_%&" = { estimator = "moments" }
        table.rows = ["method", "n"]
        table.columns = ["measure"]
        table.labels.a = "$\\tilde{\\beta}_\\text{Max-lik é}'^2 \\le 5\\% \\sqrt[3]{n}$, by a long name"
    "#;
    let source = Source::new(
        "test.toml",
        &format!(
            "{}{names}",
            SCENARIO
                .replace("methods = {", "methods.a = {")
                .replace("a = { estimator = \"mle\" } }", "estimator = \"mle\" }")
        ),
    );
    let study =
        Study::load(&source, &[format!("design.n={:?}", (10..200).collect::<Vec<_>>())], &NoFiles).unwrap();
    let outcome = study.run(&Progress::default()).unwrap();
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("latex");
    std::fs::create_dir_all(&folder).unwrap();
    let paper =
        r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{summary}The end.\end{document}";
    for (name, text) in [
        ("summary.tex", &*Tables::new(study.scenario().title(), &outcome, study.layout()).latex()),
        ("paper.tex", paper),
    ] {
        std::fs::write(folder.join(name), text).unwrap();
        let mut pdflatex = std::process::Command::new("pdflatex");
        let output = pdflatex
            .args(["-halt-on-error", "-interaction=nonstopmode", name])
            .current_dir(&folder)
            .output()
            .unwrap();
        let log = String::from_utf8_lossy(&output.stdout);
        assert!(output.status.success() && !log.contains("Overfull \\hbox"), "{log}");
    }
}
