//! Running a scenario, and the commands that need no result folder.

use crate::{SCENARIO, Scratch, assert_mentions};

/// The cells of a CSV file's column.
pub fn column(csv: &str, name: &str) -> Vec<String> {
    let mut reader = csv::Reader::from_reader(csv.as_bytes());
    let at = reader.headers().unwrap().iter().position(|header| header == name).unwrap();
    reader.records().map(|row| row.unwrap()[at].to_owned()).collect()
}

#[test]
fn threads_and_instruction_sets_give_the_same_bytes() {
    let scratch = Scratch::new("same-bytes");
    scratch.ok(&["s.toml", "--out", "default"]);
    for (level, threads) in [("scalar", "1"), ("avx2", "3")] {
        let ran = scratch
            .command(&["s.toml", "--out", level, "--threads", threads])
            .env("STUDY_SIMD", level)
            .output();
        assert!(ran.unwrap().status.success());
        scratch.assert_same_results("default", level);
    }
    assert_eq!(scratch.json("scalar/run.json")["instruction_set"], "scalar");
}

#[test]
fn a_scenario_opens_however_it_was_saved() {
    let scratch = Scratch::new("encodings");
    let text = SCENARIO.replace("Shape of", "Correção:").replace('\n', "\r\n");
    let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin: Vec<u8> = text.chars().map(|c| c as u8).collect();
    for (name, bytes) in
        [("bom.toml", format!("\u{feff}{text}").into()), ("utf16.toml", utf16), ("latin.toml", latin)]
    {
        scratch.write(name, bytes);
        let ran = scratch.ok(&[name, "--replications", "3"]);
        assert!(ran.out.starts_with("Correção: a gamma"), "{name}");
        assert_eq!(ran.err.contains("read as Windows-1252"), name == "latin.toml", "{name}");
    }
}

#[test]
fn a_mistake_has_status_two_and_writes_nothing() {
    let scratch = Scratch::new("mistakes");
    assert_mentions(
        &scratch.refused(&["s.toml", "--set", "bootstrap.resample=5"]),
        &["did you mean `resamples`?"],
    );
    assert_mentions(&scratch.refused(&["s"]), &["did you mean s.toml?"]);
    assert_mentions(&scratch.refused(&["chek", "s.toml"]), &["did you mean `check`?"]);
    assert!(!scratch.path("results").exists());
}

#[test]
fn a_spreadsheet_finds_no_formula_in_the_summary() {
    let scratch = Scratch::new("spreadsheet");
    scratch.ok(&[
        "s.toml",
        "--set",
        "methods={ '=1+1' = { estimate = '-mean(x)' } }",
        "--set",
        "design.k='-1 / 2'",
    ]);
    let summary = scratch.text("results/s/summary.csv");
    assert_eq!([&column(&summary, "method")[0], &column(&summary, "k")[0]], ["'=1+1", "'-1 / 2"]);
    assert!(column(&summary, "bias")[0].starts_with('-'));
}

#[test]
fn eval_prints_full_precision() {
    let scratch = Scratch::new("eval");
    assert_eq!(scratch.ok(&["eval", "-2^2 + [0, 1 / 3]"]).out, format!("-4\n{}\n", -4.0 + 1.0 / 3.0));
    assert_mentions(&scratch.refused(&["eval", "1 + sqr(2)"]), &["1:5", "sqrt"]);
}

#[test]
fn new_writes_studies_that_check_accepts_and_replaces_nothing() {
    let scratch = Scratch::new("new");
    scratch.ok(&["new"]);
    assert_mentions(
        &scratch.ok(&["check", "study.toml"]).out,
        &["2 cells × 3 methods × 2000 replications", "about"],
    );
    assert_mentions(&scratch.refused(&["new", "s.toml"]), &["exists already"]);
    assert_eq!(scratch.text("s.toml"), SCENARIO);
    scratch.ok(&["new", "--from", "air-conditioning"]);
    scratch.ok(&["check", "air-conditioning.toml"]);
    assert_mentions(&scratch.refused(&["new", "--from", "beta-papre"]), &["did you mean `beta-paper`?"]);
}

#[test]
fn fit_ranks_models_from_standard_input() {
    let scratch = Scratch::new("fit");
    scratch.write("data", "0.5\n1.5\n2\n4\n40\n");
    let models = ["--model", "x ~ Normal(mu, sigma)", "--model", "x ~ Exponential(rate)"];
    let mut command = scratch.command(&[&["fit", "-", "--out", "out"], &models[..]].concat());
    let output = command.stdin(std::fs::File::open(scratch.path("data")).unwrap()).output().unwrap();
    let printed = String::from_utf8(output.stdout).unwrap();
    let ranking = printed.split_once("Ranked by AIC").unwrap().1;
    assert!(ranking.find("Exponential").unwrap() < ranking.find("Normal").unwrap(), "{printed}");
    let rate: f64 = column(&scratch.text("out/summary.csv"), "estimate")[2].parse().unwrap();
    assert!((rate - 5.0 / 48.0).abs() < 1e-12);
}

#[test]
fn the_replications_read_back_from_parquet_give_the_summary() {
    let scratch = Scratch::new("parquet");
    scratch.ok(&[
        "s.toml",
        "--out",
        "run",
        "--set",
        "design.n=8",
        "--set",
        "methods={ m = { estimate = 'mean(x)' } }",
    ]);
    scratch.ok(&[
        "fit",
        "run/replications.parquet",
        "--model",
        "estimate ~ Normal(m, s)",
        "--estimator",
        "moments",
        "--out",
        "fit",
    ]);
    let (summary, fit) =
        (scratch.text("run/summary.csv"), column(&scratch.text("fit/summary.csv"), "estimate"));
    for (measure, fitted) in ["mean_estimate", "empirical_se"].iter().zip(fit) {
        let [a, b] = [&column(&summary, measure)[0], &fitted].map(|text| text.parse::<f64>().unwrap());
        assert!((a - b).abs() < 1e-12, "{measure}");
    }
    let mut damaged = scratch.read("run/replications.parquet");
    let middle = damaged.len() / 2;
    damaged.drain(8..middle);
    scratch.write("damaged.parquet", damaged);
    assert_mentions(
        &scratch.refused(&["fit", "damaged.parquet", "--model", "estimate ~ Normal(m, s)"]),
        &["Parquet"],
    );
}

#[test]
fn marks_of_missing_values_apply_to_parquet_too() {
    let scratch = Scratch::new("parquet-missing");
    scratch.ok(&["s.toml", "--out", "run", "--replications", "5"]);
    let model = "replication ~ Poisson(mean)";
    scratch.ok(&[
        "fit",
        "run/replications.parquet",
        "--model",
        model,
        "--missing",
        "5",
        "--missing",
        "4",
        "--out",
        "fit",
    ]);
    assert_eq!(column(&scratch.text("fit/summary.csv"), "estimate"), ["2.0"]);
}

#[test]
fn fit_gives_a_moment_estimate_the_standard_error_asked_for() {
    let scratch = Scratch::new("fit-se");
    scratch.write("d.csv", "x\n1\n2\n6\n");
    let model = "x ~ Poisson(mean)";
    scratch.ok(&["fit", "d.csv", "--model", model, "--estimator", "moments", "--se", "jackknife"]);
    let se: f64 = column(&scratch.text("results/d/summary.csv"), "se")[0].parse().unwrap();
    assert!((se - (7.0_f64 / 3.0).sqrt()).abs() < 1e-12, "{se}");
}

#[test]
fn a_mistake_in_fit_names_its_flag() {
    let scratch = Scratch::new("fit-flags");
    scratch.write("d.csv", "x,y\n1,\"1,234\"\n2,987\n6,\"2,500\"\n");
    let fit =
        |more: &[&str]| scratch.refused(&[&["fit", "d.csv", "--model", "x ~ Normal(m, s)"], more].concat());

    for (flag, value) in [
        ("--estimator", "mel"),
        ("--correction", "jacknife"),
        ("--se", "bootstap"),
        ("--interval", "wild"),
        ("--level", "95"),
        ("--censored", "status == 0"),
        ("--scheme", "paramertic"),
        ("--decimal", ";"),
        ("--skip", "two"),
        ("--model", "x ~ Wiebull(a, b)"),
    ] {
        let message = fit(&[flag, value]);
        assert_mentions(&message, &[&format!("{flag} \"{value}\"")]);
        assert!(!message.contains("the command line"), "{message}");
    }
    assert_mentions(&fit(&["--level", "95"]), &["`--level` must be"]);
    assert_mentions(&fit(&["--model", "x ~ Wiebull(a, b)"]), &["--model:1:14"]);

    scratch.write("d.csv", "x\n1,234\n987\n2,500\n");
    assert_mentions(&fit(&[]), &["`--decimal \",\"`"]);
}
