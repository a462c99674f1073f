//! `--shard` and `study merge`, `precision`, and `study replay`.

use std::{collections::HashMap, fs};

use crate::{Scratch, assert_mentions, blocks};

fn rows(scratch: &Scratch, file: &str) -> Vec<HashMap<String, String>> {
    csv::Reader::from_path(scratch.path(file)).unwrap().deserialize().map(Result::unwrap).collect()
}

#[test]
fn uneven_and_repeated_shards_merge_to_the_unsharded_bytes() {
    let scratch = Scratch::new("uneven");
    let whole = scratch.ok(&["s.toml", "--out", "whole"]);
    for (shard, out) in [("1/2", "a"), ("4/6", "b"), ("3/3", "c"), ("2/3", "overlapping")] {
        scratch.ok(&["s.toml", "--shard", shard, "--out", out]);
    }
    fs::remove_file(scratch.path("s.toml")).unwrap();
    assert_eq!(scratch.ok(&["merge", "c", "a", "b", "--out", "merged"]).out, whole.out);
    scratch.assert_same_results("merged", "whole");

    let repeated = scratch.ok(&["merge", "a", "b", "overlapping", "b", "c", "--out", "a"]);
    assert_mentions(&repeated.err, &["Shard 4/6", "counts once"]);
    scratch.assert_same_results("a", "whole");

    // A merged folder stands on its own.
    fs::remove_dir_all(scratch.path("b")).unwrap();
    assert_eq!(scratch.ok(&["report", "merged"]).out, whole.out);
}

#[test]
fn a_shard_says_what_it_did_and_makes_no_table() {
    let scratch = Scratch::new("shard");
    let ran = scratch.ok(&["s.toml", "--shard", "2/3"]);
    assert_eq!(ran.out, "Shard 2/3 is done: replications 34 to 66 of 100, in 2 cells.\n");
    let folder = "results/s/shards/2-of-3";
    assert!(scratch.stored_bytes(folder) > 0 && !scratch.path(folder).join("summary.csv").exists());
    assert_mentions(&scratch.refused(&["report", folder]), &["only shard 2/3", "study merge"]);
    assert_mentions(&scratch.ok(&["s.toml", "--shard", "1/101"]).out, &["it has none"]);
    for (shard, message) in [("0/3", "1 to 3"), ("4/3", "1 to 3"), ("1/0", "1 to 10000"), ("2", "as in 2/8")]
    {
        assert_mentions(&scratch.refused(&["s.toml", "--shard", shard]), &[message]);
    }
    scratch.write("d.csv", "x\n1\n2\n4\n");
    scratch.write("d.toml", "data = 'd.csv'\nmodel = 'x ~ Exponential(r)'\nmethods.mle.estimator = 'mle'");
    assert_mentions(&scratch.refused(&["d.toml", "--shard", "1/2"]), &["only a simulation"]);
}

#[test]
fn a_merge_names_the_gaps_and_refuses_another_scenario() {
    let scratch = Scratch::new("gaps");
    for (shard, out) in [("1/7", "a"), ("3/7", "b"), ("7/7", "c")] {
        scratch.ok(&["s.toml", "--shard", shard, "--out", out]);
    }
    let bytes = scratch.read(&blocks("c"));
    scratch.write(&blocks("c"), &bytes[..bytes.len() - 1]);
    assert_mentions(
        &scratch.refused(&["merge", "a", "b", "c", "--out", "merged"]),
        &["shards 2/7, 4/7 to 6/7 are missing", "shard 7/7 is unfinished or damaged"],
    );
    for (change, key) in
        [("seed=8", "`seed`"), ("replications=99", "`replications`"), ("design.n=8", "`design`")]
    {
        scratch.ok(&["s.toml", "--shard", "2/7", "--out", "other", "--set", change]);
        let refusal = scratch.refused(&["merge", "a", "other", "--out", "merged"]);
        assert_mentions(&refusal, &["other is of another scenario than a", key]);
    }
    assert!(!scratch.path("merged").exists());
}

#[test]
fn a_precision_is_reached_and_sharded_by_cell() {
    let scratch = Scratch::new("precision");
    let scenario = "precision = { bias = 0.01 }\nreplications = 6000\ndesign.n = [1, 4, 40]\n\
                    data.x = 'Normal(0, 1)'\nestimands.mu = 0\nmethods.mean.estimate = 'mean(x)'";
    scratch.write("p.toml", scenario);
    assert_mentions(&scratch.ok(&["p.toml", "--out", "whole"]).err, &["not reached at n = 1"]);
    // The error is 1/√(nR), so the cells need 10,000, 2500 and 250 replications; checks come every 500.
    let rows = rows(&scratch, "whole/summary.csv");
    let used: Vec<&str> = rows.iter().map(|row| row["replications"].as_str()).collect();
    assert!(matches!(used[..], ["6000", "2500" | "3000", "500"]), "{used:?}");
    assert!(rows[1..].iter().all(|row| row["bias_mcse"].parse::<f64>().unwrap() <= 0.01));

    assert_mentions(&scratch.ok(&["p.toml", "--shard", "1/2", "--out", "a"]).out, &["2 of 3 cells"]);
    assert_mentions(&scratch.refused(&["merge", "a", "--out", "merged"]), &["shard 2/2 is missing"]);
    scratch.ok(&["p.toml", "--shard", "2/2", "--out", "b", "--threads", "3"]);
    scratch.ok(&["merge", "a", "b", "--out", "merged"]);
    scratch.assert_same_results("merged", "whole");

    // From a looser precision, it goes on to the same end.
    scratch.ok(&["p.toml", "--out", "tightened", "--set", "precision.bias=0.03"]);
    let first = scratch.fits("tightened");
    scratch.ok(&["p.toml", "--out", "tightened"]);
    assert_eq!(first + scratch.fits("tightened"), scratch.fits("whole"));
    scratch.assert_same_results("tightened", "whole");
}

#[test]
fn a_replay_shows_the_samples_that_the_run_used() {
    let scratch = Scratch::new("replay");
    scratch.ok(&["s.toml", "--out", "out", "--replications", "8"]);
    let (mut estimates, mut failures) = (Vec::new(), 0);
    for replication in (1..=8).map(|number| number.to_string()) {
        let file = format!("sample-{replication}.csv");
        let ran = scratch.ok(&[
            "replay",
            "s.toml",
            "--where",
            "n=20",
            "--replication",
            &replication,
            "--save",
            &file,
        ]);
        let sample: Vec<f64> = rows(&scratch, &file).iter().map(|row| row["x"].parse().unwrap()).collect();
        assert_eq!(sample.len(), 20);
        let margin = sample.into_iter().fold(f64::INFINITY, f64::min) - 0.2;
        assert_eq!(ran.out.contains("`fragile` failed"), margin < 0.0, "{}", ran.out);
        if margin < 0.0 { failures += 1 } else { estimates.push(numerics::math::ln(margin)) }
    }
    let summary = rows(&scratch, "out/summary.csv");
    let row = summary.iter().find(|row| row["n"] == "20" && row["method"] == "fragile").unwrap();
    let mean = estimates.iter().sum::<f64>() / estimates.len() as f64;
    assert_eq!(row["failures"], failures.to_string());
    assert!((row["mean_estimate"].parse::<f64>().unwrap() - mean).abs() < 1e-12);

    let again = ["replay", "s.toml", "--where", "n=8", "--replication", "1", "--save", "sample-1.csv"];
    assert_mentions(&scratch.refused(&again), &["exists already"]);
}

#[test]
fn a_merge_expands_a_pattern_that_the_shell_did_not() {
    let scratch = Scratch::new("pattern");
    for shard in ["1/2", "2/2"] {
        scratch.ok(&["s.toml", "--shard", shard]);
    }
    scratch.ok(&["merge", "results/s/shards/*", "--out", "merged"]);
    scratch.ok(&["s.toml", "--out", "whole"]);
    scratch.assert_same_results("merged", "whole");
    assert_mentions(&scratch.refused(&["merge", "nowhere/*", "--out", "merged"]), &["does not exist"]);
}
