//! Running into a folder that is not empty, and `study report`.

use std::fs;

use crate::{SCENARIO, Scratch, assert_mentions};

const DATA: &str = "x\n1.2\n0.4\n2.9\n1.7\n0.8\n3.3\n";
const FIT: [&str; 6] = ["fit", "d.csv", "--model", "x ~ Exponential(rate)", "--out", "out"];

#[test]
fn only_what_is_new_or_changed_is_computed() {
    let scratch = Scratch::new("extended");
    let mut arguments = vec!["s.toml"];
    for (step, (change, fits)) in [
        ("replications=100", 2 * 3 * 100),
        ("title='Another'", 0),
        ("replications=130", 2 * 3 * 30),
        ("design.n=[5, 8, 20]", 3 * 130),
        ("methods.mean.estimate='mean(x)'", 3 * 130),
        ("bootstrap.resamples=59", 3 * 130),
        ("replications=50", 0),
        ("seed=8", 3 * 4 * 50),
        ("seed=7", 0),
    ]
    .into_iter()
    .enumerate()
    {
        arguments.extend(["--set", change]);
        let fresh = format!("fresh-{step}");
        scratch.ok(&arguments);
        scratch.ok(&[&arguments[..], &["--out", &fresh]].concat());
        assert_eq!(scratch.fits("results/s"), fits, "{change}");
        scratch.assert_same_results("results/s", &fresh);
    }
}

#[test]
fn results_that_change_are_kept() {
    let scratch = Scratch::new("kept");
    scratch.ok(&["s.toml", "--out", "out"]);
    scratch.ok(&["s.toml", "--out", "out"]);
    assert!(!scratch.path("out/previous").exists());

    let files = ["summary.csv", "summary.tex", "replications.parquet", "run.json"];
    let earlier = files.map(|file| scratch.read(&format!("out/{file}")));
    scratch.write("d.csv", DATA);
    assert_mentions(&scratch.ok(&FIT).err, &["previous"]);
    assert!(files.map(|file| scratch.read(&format!("out/previous/1/{file}"))) == earlier);
    assert!(!scratch.path("out/replications.parquet").exists());

    let fitted = scratch.text("out/summary.csv");
    scratch.write("d.csv", format!("{DATA}9\n"));
    scratch.ok(&FIT);
    assert_eq!(scratch.text("out/previous/2/summary.csv"), fitted);
    assert_ne!(scratch.text("out/summary.csv"), fitted);
}

#[test]
fn the_users_files_are_never_touched() {
    let scratch = Scratch::new("foreign");
    let here = ["s.toml", "--out", "."];
    scratch.write("summary.csv", "mine");
    scratch.write("draws.parquet", "mine too");
    assert_mentions(&scratch.refused(&here), &["summary.csv was not written by `study`", "--out"]);
    assert_eq!(scratch.text("summary.csv"), "mine");
    assert_eq!(fs::read_dir(scratch.path("")).unwrap().count(), 3);

    fs::remove_file(scratch.path("summary.csv")).unwrap();
    scratch.ok(&here);
    let edited = scratch.text("summary.tex").replace("gamma", "Gamma");
    scratch.write("summary.tex", &edited);
    for command in
        [&["s.toml", "--out", ".", "--seed", "8"][..], &["report", "."], &["merge", ".", "--out", "."]]
    {
        assert_mentions(&scratch.refused(command), &["summary.tex has been edited"]);
    }
    fs::rename(scratch.path("summary.tex"), scratch.path("paper.tex")).unwrap();
    scratch.ok(&["s.toml", "--out", ".", "--seed", "8"]);
    assert_eq!(
        ["paper.tex", "draws.parquet", "s.toml"].map(|f| scratch.text(f)),
        [&edited, "mine too", SCENARIO]
    );
    assert_mentions(&scratch.refused(&["s.toml", "--out", "s.toml/out"]), &["s.toml is a file"]);
}

#[test]
fn a_report_needs_only_the_folder() {
    let scratch = Scratch::new("report");
    let [run, _] = ["out", "whole"].map(|out| scratch.ok(&["s.toml", "--out", out, "--seed", "3"]));
    for file in ["s.toml", "out/summary.csv", "out/replications.parquet"] {
        fs::remove_file(scratch.path(file)).unwrap();
    }
    assert_eq!(scratch.ok(&["report", "out"]).out, run.out);
    scratch.assert_same_results("out", "whole");

    let laid_out = scratch.ok(&["report", "out", "--set", "table.errors=false", "--set", "title=Table 1"]);
    assert_mentions(&laid_out.out, &["Table 1"]);
    assert!(run.out.contains("in brackets") && !laid_out.out.contains("in brackets"));
    assert_eq!(scratch.text("out/summary.csv"), scratch.text("whole/summary.csv"));
    assert_eq!(scratch.text("out/previous/1/summary.md"), scratch.text("whole/summary.md"));

    assert_mentions(&scratch.refused(&["report", "out", "--set", "seed=4"]), &["only `title` and `table`"]);
    assert_mentions(&scratch.refused(&["report", "nowhere"]), &["nowhere does not exist"]);
    assert_mentions(&scratch.refused(&["report", "."]), &["holds no stored run"]);
    let manifest = "out/study-store/manifest.json";
    scratch.write(manifest, scratch.text(manifest).replace("seed=3", "seed=4"));
    assert_mentions(&scratch.refused(&["report", "out"]), &["manifest.json", "changed or damaged"]);
}

#[test]
fn a_report_of_real_data_holds_only_while_the_data_do() {
    let scratch = Scratch::new("report-data");
    scratch.write("d.csv", DATA);
    let run = scratch.ok(&FIT);
    let elsewhere = scratch.command(&["report", "."]).current_dir(scratch.path("out")).output().unwrap();
    assert_eq!(crate::Ran::from(elsewhere).out, run.out);
    scratch.write("d.csv", format!("{DATA}9\n"));
    assert_mentions(&scratch.refused(&["report", "out"]), &["data or the program have changed"]);
}

#[test]
fn a_newer_format_is_refused_and_left_alone() {
    let scratch = Scratch::new("newer");
    let (file, manifest) = ("out/study-store/manifest.json", r#"{ "format_version": 2, "novelty": [] }"#);
    scratch.write(file, manifest);
    for command in [
        &["s.toml", "--out", "out"][..],
        &["report", "out"],
        &["merge", "out", "--out", "other"],
        &["submit", "s.toml", "--slurm", "--shards", "2", "--out", "out", "--dry-run"],
    ] {
        assert_mentions(&scratch.refused(command), &["format version 2", "newer `study`"]);
    }
    assert_eq!(scratch.text(file), manifest);
}

#[test]
fn a_damaged_ledger_loses_no_file_and_stops_no_run() {
    let scratch = Scratch::new("ledger");
    let ledger = "out/study-store/written.json";
    scratch.ok(&["s.toml", "--out", "out"]);
    scratch.write("out/figures/mine.svg", "mine");

    let sound = scratch.text(ledger);
    let flipped = sound.replacen("\",\"", "\",\"0", 1);
    for damage in [Some(&sound[..sound.len() / 2]), Some(""), Some("[]"), Some(&flipped), None] {
        match damage {
            Some(text) => scratch.write(ledger, text),
            None => fs::remove_file(scratch.path(ledger)).unwrap(),
        }
        assert_mentions(&scratch.ok(&["s.toml", "--out", "out"]).err, &["written.json was damaged"]);
        assert!(!scratch.path("out/previous").exists());
        assert!(!scratch.ok(&["report", "out"]).err.contains("damaged"));
    }

    scratch.write(ledger, "");
    scratch.write("out/report.html", "edited");
    scratch.ok(&["s.toml", "--out", "out"]);
    assert_eq!(scratch.text("out/previous/1/report.html"), "edited");
    assert_eq!(scratch.text("out/figures/mine.svg"), "mine");
}

#[test]
fn pruning_leaves_what_the_last_scenario_needs_and_the_users_files() {
    let scratch = Scratch::new("pruned");
    for seed in ["1", "2", "3"] {
        scratch.ok(&["s.toml", "--out", "out", "--seed", seed]);
    }
    scratch.write("out/previous/2/notes.txt", "mine");
    let stored = scratch.stored_bytes("out");

    assert_mentions(&scratch.ok(&["prune", "out", "--dry-run"]).out, &["would delete"]);
    assert!(scratch.stored_bytes("out") == stored && scratch.path("out/previous/1/summary.csv").exists());

    scratch.ok(&["prune", "out"]);
    assert!(scratch.stored_bytes("out") < stored / 2);
    assert!(!scratch.path("out/previous/1").exists());
    assert_eq!(fs::read_dir(scratch.path("out/previous/2")).unwrap().count(), 1);

    scratch.ok(&["s.toml", "--out", "out", "--seed", "3"]);
    assert_eq!(scratch.fits("out"), 0);
    scratch.ok(&["s.toml", "--out", "whole", "--seed", "3"]);
    scratch.assert_same_results("out", "whole");
    assert_mentions(&scratch.refused(&["prune", "."]), &["holds no stored run"]);
}
