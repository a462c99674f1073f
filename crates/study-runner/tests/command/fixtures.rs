//! Result folders that an earlier version wrote, and that every later one must open.

use std::{
    collections::HashMap,
    env, fs,
    path::{Path, PathBuf},
    sync::Once,
};

use xxhash_rust::xxh3::xxh3_64;

use crate::{Scratch, assert_mentions, blocks};

const STORE: [&str; 2] = ["study-store/manifest.json", "study-store/blocks.bin"];

fn fixtures() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-1")
}

fn copy(from: &Path, to: &Path) {
    if from.is_dir() {
        for name in fs::read_dir(from).unwrap().map(|entry| entry.unwrap().file_name()) {
            copy(&from.join(&name), &to.join(&name));
        }
    } else {
        fs::create_dir_all(to.parent().unwrap()).unwrap();
        fs::write(to, fs::read(from).unwrap()).unwrap();
    }
}

fn scratch(name: &str) -> Scratch {
    static REWRITTEN: Once = Once::new();
    if env::var_os("REWRITE_FIXTURES").is_some() {
        REWRITTEN.call_once(rewrite);
    }
    let scratch = Scratch::new(name);
    copy(&fixtures(), &scratch.path(""));
    scratch
}

/// Asserts that the summary of `folder` has every figure of the committed one. It may have more columns.
#[track_caller]
fn assert_summary(scratch: &Scratch, folder: &str, committed: &str) {
    let rows = |path: PathBuf| -> Vec<HashMap<String, String>> {
        csv::Reader::from_path(path).unwrap().deserialize().map(Result::unwrap).collect()
    };
    let (found, committed) =
        (rows(scratch.path(folder).join("summary.csv")), rows(fixtures().join(committed)));
    assert!(found.len() == committed.len() && !found.is_empty());
    for (found, committed) in found.iter().zip(&committed) {
        for (column, figure) in committed {
            assert_eq!(found.get(column), Some(figure), "{column} of {} in {folder}", committed["method"]);
        }
    }
}

#[test]
fn the_stored_results_give_their_committed_summaries() {
    let scratch = scratch("fixtures-report");
    assert!(!scratch.ok(&["report", "finished"]).out.contains("PARTIAL"));
    assert_summary(&scratch, "finished", "finished/summary.csv");
    scratch.ok(&["merge", "unfinished", "finished", "--out", "merged"]);
    assert_summary(&scratch, "merged", "finished/summary.csv");
    assert_eq!(scratch.json("merged/run.json")["results_version"], 1);
    assert_mentions(&scratch.ok(&["report", "unfinished"]).out, &["PARTIAL"]);
    assert_summary(&scratch, "unfinished", "unfinished.csv");
    assert_eq!(scratch.json("unfinished/run.json")["partial"], true);
}

/// Another seed stands in for a version that derives other keys and draws other samples.
#[test]
fn a_report_follows_the_stored_keys_and_not_the_programs() {
    let (scratch, file) = (scratch("fixtures-keys"), "finished/study-store/manifest.json");
    let mut manifest = scratch.json(file);
    manifest["overrides"] = ["seed=12"].into();
    manifest["stream_version"] = 0.into();
    let keys = manifest["keys"].as_array().unwrap();
    let lines = [&manifest["scenario"], &manifest["overrides"][0]].into_iter().chain(keys);
    let text: String = lines.map(|line| format!("{}\n", line.as_str().unwrap())).collect();
    manifest["checksum"] = format!("{:016x}", xxh3_64(text.as_bytes())).into();
    scratch.write(file, manifest.to_string());
    scratch.ok(&["report", "finished"]);
    assert_summary(&scratch, "finished", "finished/summary.csv");
    assert_eq!(scratch.json("finished/run.json")["stream_version"], 0);
}

/// If this fails, the draws or the fits have changed under the same keys: raise `RESULTS_VERSION`.
#[test]
fn the_unfinished_run_ends_as_a_new_one() {
    let scratch = scratch("fixtures-resume");
    for out in ["unfinished", "new"] {
        scratch.ok(&["scenario.toml", "--out", out]);
    }
    scratch.assert_same_results("unfinished", "new");
    let keys = |folder: &Path| {
        serde_json::from_slice::<serde_json::Value>(&fs::read(folder.join(STORE[0])).unwrap()).unwrap()["keys"].take()
    };
    let has_same_keys = keys(&fixtures().join("unfinished")) == keys(&scratch.path("new"));
    assert_eq!(scratch.fits("unfinished") < scratch.fits("new"), has_same_keys);
}

/// Writes the fixtures again. Those of a released format must stay as they are.
fn rewrite() {
    let scratch = Scratch::new("fixtures-rewrite");
    copy(&fixtures().join("scenario.toml"), &scratch.path("scenario.toml"));
    scratch.ok(&["scenario.toml", "--out", "finished", "--threads", "1"]);
    // A shorter run first gives the last cell some replications of every method, whatever the clock did.
    for replications in ["12", "20"] {
        scratch.ok(&[
            "scenario.toml",
            "--out",
            "unfinished",
            "--threads",
            "1",
            "--replications",
            replications,
        ]);
    }
    let whole = scratch.read(&blocks("unfinished"));
    scratch.write(&blocks("unfinished"), &whole[..whole.len() - 10]);
    scratch.ok(&["report", "unfinished", "--out", "partial"]);

    let finished = ["summary.csv", "run.json", "study-store/written.json"].iter().chain(&STORE);
    let unfinished = STORE.map(|file| format!("unfinished/{file}"));
    for file in finished.map(|file| format!("finished/{file}")).chain(unfinished) {
        copy(&scratch.path(&file), &fixtures().join(&file));
    }
    copy(&scratch.path("partial/summary.csv"), &fixtures().join("unfinished.csv"));
}

/// Changed data stand in for a version that fits otherwise.
#[test]
fn a_report_on_real_data_gives_an_earlier_versions_figures() {
    let scratch = Scratch::new("fixtures-real-data");
    scratch.write("data.csv", "x\n1.2\n2.5\n0.7\n4.1\n");
    scratch.ok(&["fit", "data.csv", "--model", "x ~ Gamma(a, b)", "--out", "fit"]);
    let summary = scratch.read("fit/summary.csv");

    let file = "fit/study-store/manifest.json";
    let mut manifest = scratch.json(file);
    manifest.as_object_mut().unwrap().remove("results_version");
    scratch.write(file, manifest.to_string());

    for (last, has_charts) in [("4.1000001", true), ("9", false)] {
        scratch.write("data.csv", format!("x\n1.2\n2.5\n0.7\n{last}\n"));
        let out = format!("again-{has_charts}");
        scratch.ok(&["report", "fit", "--out", &out]);
        assert_eq!(scratch.read(&format!("{out}/summary.csv")), summary);
        assert_eq!(scratch.path(&out).join("figures").exists(), has_charts);
    }
}
