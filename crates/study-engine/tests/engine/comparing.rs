//! What a fit to real data says of the data that it read, and which fits it sets side by side.

use study_engine::output::{Mark, Outcome};

use crate::{Csv, assert_close, assert_mentions, load_with, number, refusal_with, run_with};

const PATIENTS: Csv<'_> = Csv("age,time,status,dose,B,Peso (kg)
61,3,dead,1,2,70
47,12,alive,2,1,81
55,7,dead,NA,4,66
70,1,dead,3,3,90
39,20,alive,5,5,58
66,5,dead,4,2,75
");

fn scenario(models: &[&str]) -> String {
    let method = |(i, model)| format!("methods.m{i} = {{ estimator = 'mle', model = {model} }}\n");
    format!("data = 'data.csv'\n{}", String::from_iter(models.iter().enumerate().map(method)))
}

fn fit(models: &[&str]) -> Outcome {
    run_with(&scenario(models), &[], &PATIENTS)
}

/// The methods of each ranking, in its order.
fn ranked(outcome: &Outcome) -> Vec<String> {
    let methods = outcome.rankings.iter().map(|ranking| ranking.models.column("method").unwrap());
    methods.map(|column| Vec::from_iter(column.texts().flatten()).join(" ")).collect()
}

#[test]
fn models_of_the_same_data_are_ranked_once_each() {
    let exponential = "'time ~ Exponential(r)'";
    let outcome =
        fit(&["'Time ~ Normal(m, s)'", exponential, &format!("{exponential}, interval = 'profile'")]);

    assert_eq!(ranked(&outcome), ["m1 m0"]);
    let aic = |method| number(&outcome, method, "aic");
    let difference = outcome.rankings[0].models.get(1, "aic_difference").number().unwrap();
    assert_close(difference, aic("method=m0 estimand=m") - aic("method=m1"), 1e-12);
    assert!(outcome.warnings.is_empty() && outcome.measures.contains(&"aic".into()));
}

#[test]
fn likelihoods_of_other_data_never_share_a_table() {
    for (rival, words) in [
        ("'age ~ Exponential(r)'", "`age` (6 rows)"),
        ("'log(time) ~ Normal(m, s)'", "`log(time)` (6 rows)"),
        ("'time ~ Exponential(r * dose)'", "`time` (5 rows)"),
        ("'time ~ Poisson(m)'", "`time` (6 rows, as counts)"),
        (r#"'time ~ Exponential(r)', censored = "status == 'alive'""#, "`time` (6 rows, 2 censored)"),
    ] {
        let outcome = fit(&["'time ~ Normal(m, s)'", "'time ~ Exponential(r)'", rival]);

        assert_eq!(ranked(&outcome), ["m1 m0", "m2"], "{rival}");
        assert_mentions(&outcome.warnings[0], &["`time` (6 rows) for `m0` and `m1`", words]);
        assert!(!outcome.measures.iter().any(|measure| measure == "aic" || measure == "log_likelihood"));
    }

    let powers = run_with(&scenario(&["'time^p ~ Normal(m, s)'"]), &["design.p=[1, 2]"], &PATIENTS);
    assert_eq!(ranked(&powers), ["m0 at p = 1", "m0 at p = 2"]);
}

#[test]
fn a_parameter_that_is_taken_for_a_column_is_warned_of() {
    let cautions = |model| load_with(&scenario(&[model]), &[], &PATIENTS).unwrap().cautions().concat();

    assert_mentions(&cautions("'time ~ Normal(a + b * age, s)'"), &["`b` is read from the column `B`"]);
    assert_eq!(cautions("'Time ~ Normal(a + B * age, s)'"), "");
}

#[test]
fn the_censored_rows_are_counted() {
    let some = fit(&["'time ~ Exponential(r)', censored = 'time > 10'"]);
    assert_mentions(&some.methods, &["censors 2 of the 6 rows"]);
    assert_mentions(&some.notes.concat(), &["censors 2 of the 6 rows"]);
    assert!(some.warnings.is_empty());

    let none = fit(&["'time ~ Exponential(r)', censored = 'time > 99'"]);
    assert_mentions(&none.methods, &["censors 0 of the 6 rows"]);
    assert_mentions(&none.warnings.concat(), &["No row is censored"]);
}

#[test]
fn a_name_that_is_no_column_is_called_that() {
    let refusal = |model| refusal_with(&scenario(&[model]), &[], &PATIENTS);

    assert_mentions(
        &refusal("'time ~ Normal(a + c * agee, s)'"),
        &["no column `agee`", "did you mean `age`?"],
    );
    assert_mentions(&refusal("'time ~ Normal(a + c * height, s)'"), &["no column of such a name", "`dose`"]);
    assert_mentions(
        &refusal("'time ~ Exponential(r)', censored = 'status == alive'"),
        &["quotes: `'alive'`"],
    );
}

#[test]
fn the_figures_show_what_fits_on_a_readable_scale() {
    let failing = "'0 * `Peso (kg)` ~ Normal(m, s)'";
    let outcome = fit(&["'`Peso (kg)` ~ Normal(m, s)'", "'`Peso (kg)` ~ Exponential(r)'", failing]);
    let panels = |name: &str| &outcome.charts.iter().find(|chart| chart.name == name).unwrap().panels;

    assert_eq!(Vec::from_iter(panels("density").iter().map(|panel| &panel.x.label)), ["Peso (kg)"]);

    // The exponential's quantiles run from 6 to 182, and the data from 58 to 90.
    let [low, high] = panels("qq")[0].x.range.unwrap();
    assert!((30.0..58.0).contains(&low) && (90.0..120.0).contains(&high), "{low} to {high}");
    assert!(matches!(&panels("qq")[0].layers[2].mark, Mark::Points(points) if points.len() == 6));
}

/// Read anew for each row, so many rows would take the distance hours.
#[test]
fn a_large_regression_has_the_distance_of_its_groups() {
    let rows = "0,-1\n0,1\n1,9\n1,11\n".repeat(100_000);
    let outcome = run_with(&scenario(&["'y ~ Normal(a + b * g, s)'"]), &[], &Csv(&format!("g,y\n{rows}")));

    // Half the residuals are one standard deviation below their mean, and half above.
    assert_close(number(&outcome, "estimand=b", "ks_distance"), 0.3413447460685429, 1e-6);
}
