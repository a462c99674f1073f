//! Parquet from other programs, and the results that other programs read.

use crate::{Scratch, assert_mentions};

fn estimate_from_parquet(scratch: &Scratch, formula: &str) -> Result<f64, String> {
    scratch.write("p.toml", format!("data = 'types.parquet'\nmethods.m.estimate = \"{formula}\""));
    let ran = scratch.study(&["p.toml"]);
    if ran.status != Some(0) {
        assert_eq!(ran.status, Some(2), "{}", ran.err);
        return Err(ran.err);
    }
    let summary = scratch.text("results/p/summary.csv");
    Ok(crate::commands::column(&summary, "estimate")[0].parse().unwrap())
}

#[test]
fn parquet_gives_every_type_of_number_and_minds_no_other_column() {
    let scratch = Scratch::new("parquet-types");
    scratch.write("types.parquet", include_bytes!("../reference/every_type.parquet"));

    let numbers = "int8 int16 int32 int64 uint8 uint16 uint32 uint64 float16 float32 coded digits last \
                   decimal5 decimal15 decimal38 decimal60";
    for name in numbers.split(' ') {
        assert_eq!(estimate_from_parquet(&scratch, &format!("mean({name})")), Ok(36.0), "{name}");
    }
    for (formula, exact) in [
        ("mean(large) / 2^63", 1.0),
        ("sum(truth)", 2.0),
        ("sum(int8[factor == 'a'])", 8.0),
        ("sum(int8[day == '2024-03-01'])", 8.0),
    ] {
        assert_eq!(estimate_from_parquet(&scratch, formula), Ok(exact), "{formula}");
    }

    for (name, cause) in [
        ("day", "date"),
        ("moment", "2024-03-01"),
        ("clock", "10:30"),
        ("wait", "durations"),
        ("items", "lists or records"),
        ("record", "lists or records"),
        ("pairs", "lists or records"),
        ("nothing", "missing"),
    ] {
        assert_mentions(
            &estimate_from_parquet(&scratch, &format!("mean({name})")).unwrap_err(),
            &[name, cause],
        );
    }
}

#[test]
fn parquet_results_declare_no_arrow_type() {
    let scratch = Scratch::new("plain-strings");
    scratch.ok(&["s.toml", "--out", "out"]);
    for file in ["out/summary.parquet", "out/replications.parquet"] {
        assert!(!String::from_utf8_lossy(&scratch.read(file)).contains("ARROW:schema"), "{file}");
    }
}

#[test]
fn the_replications_as_csv_are_written_on_request_and_then_kept_current() {
    let scratch = Scratch::new("csv");
    scratch.ok(&["s.toml", "--out", "out"]);
    assert!(!scratch.path("out/replications.csv").exists());

    // Two cells, and three estimands for each of two methods and one for the third.
    let rows = || scratch.text("out/replications.csv").lines().count() - 1;
    scratch.ok(&["report", "out", "--csv"]);
    assert_eq!(rows(), 2 * 7 * 100);
    scratch.ok(&["s.toml", "--out", "out", "--replications", "120"]);
    assert_eq!(rows(), 2 * 7 * 120);

    for kind in ["csv", "parquet"] {
        scratch.ok(&[
            "fit",
            &format!("out/replications.{kind}"),
            "--model",
            "estimate ~ Normal(m, s)",
            "--out",
            kind,
        ]);
    }
    assert_eq!(scratch.text("csv/summary.csv"), scratch.text("parquet/summary.csv"));
}
