//! `study submit`, against a stand-in for `sbatch` and against a real Slurm.

use std::{env, fs, process::Command};

use crate::{Ran, Scratch, assert_mentions, wait_until};

/// What a shell or `sbatch` would act on.
const AWKWARD: &str = r#"it's "100%j" $HOME `id` #1 *"#;

fn with_mock(scratch: &Scratch, arguments: &[&str], variables: &[(&str, &str)]) -> Ran {
    let path = format!("{}/tests/mock-slurm:{}", env!("CARGO_MANIFEST_DIR"), env::var("PATH").unwrap());
    let mut command = scratch.command(&[&["submit", "s.toml", "--slurm"], arguments].concat());
    command.env("PATH", path).envs(variables.iter().copied()).output().unwrap().into()
}

/// The arguments of each call of `sbatch` since this was last asked.
fn calls(scratch: &Scratch, seen: &mut usize) -> Vec<String> {
    let calls: Vec<String> = scratch.text("sbatch.log").lines().skip(*seen).map(String::from).collect();
    *seen += calls.len();
    calls
}

#[test]
fn a_dry_run_prints_the_scripts_and_does_nothing() {
    let scratch = Scratch::new("dry-run");
    let options =
        "--shards 8 --dry-run --partition long --time 2:00:00 --mem 1G --cpus-per-task 4 --sbatch --qos=low";
    let ran = with_mock(&scratch, &options.split(' ').collect::<Vec<_>>(), &[]);
    assert_eq!(ran.status, Some(0), "{}", ran.err);
    assert_mentions(&ran.out, &["#SBATCH --array=1-8\n", "--shard \"$SLURM_ARRAY_TASK_ID/8\"", "merge"]);
    for option in ["partition=long", "time=2:00:00", "mem=1G", "cpus-per-task=4", "qos=low"] {
        assert_eq!(ran.out.matches(&format!("#SBATCH --{option}\n")).count(), 2, "{option}");
    }
    for (option, value, message) in [
        ("--partition", "a\necho", "control character"),
        ("--out", "a\\b", "backslash"),
        ("--sbatch", "--array=1", "takes care of --array"),
        ("--sbatch", "-q", "long form"),
        ("--set", "desing.n=3", "desing"),
    ] {
        let ran = with_mock(&scratch, &["--shards", "2", option, value], &[]);
        assert_eq!(ran.status, Some(2), "{}", ran.err);
        assert_mentions(&ran.err, &[message]);
    }
    assert_eq!(fs::read_dir(scratch.path("")).unwrap().count(), 1);
}

#[test]
fn submitting_again_runs_only_what_is_missing() {
    let (scratch, mut seen) = (Scratch::new("resubmitted"), 0);
    let title = format!("title={AWKWARD}");
    let arguments = ["--shards", "3", "--wait", "--out", AWKWARD, "--set", &title];
    let lost = with_mock(&scratch, &arguments, &[("LOST_TASK", "2")]);
    assert_eq!(lost.status, Some(1), "{}", lost.err);
    assert_mentions(&lost.err, &["shard 2/3 is missing", "the merge, job 2, did not succeed"]);
    let first = calls(&scratch, &mut seen);
    assert_mentions(&first[0], &["--array=1-3 ", "100%%j"]);
    assert_mentions(&first[1], &["--dependency=afterany:1 ", "--wait"]);

    let again = with_mock(&scratch, &arguments, &[("QUEUED_JOB", "2")]);
    assert_eq!(again.status, Some(0), "{}", again.err);
    assert_mentions(&calls(&scratch, &mut seen)[0], &["--array=2 ", "--dependency=afterany:2 "]);
    scratch.ok(&["s.toml", "--out", "whole", "--set", &title]);
    scratch.assert_same_results(AWKWARD, "whole");

    assert_eq!(with_mock(&scratch, &arguments, &[]).status, Some(0));
    assert!(matches!(&calls(&scratch, &mut seen)[..], [merge] if !merge.contains("--array")));

    // More replications move every shard's bounds, and still nothing is computed twice.
    let more = with_mock(&scratch, &[&arguments[..], &["--replications", "200"]].concat(), &[]);
    assert_mentions(&more.err, &["Submitted shards 2/3, 3/3", "Reusing 204 stored fits"]);
    scratch.ok(&["s.toml", "--out", "whole", "--set", &title, "--replications", "200"]);
    scratch.assert_same_results(AWKWARD, "whole");
}

#[test]
fn a_job_that_slurm_refuses_is_an_error() {
    let scratch = Scratch::new("refused-job");
    let ran = with_mock(&scratch, &["--shards", "2", "--partition", "unknown"], &[]);
    assert_eq!(ran.status, Some(1));
    assert_mentions(&ran.err, &["invalid partition", "did not accept"]);
    assert_eq!(calls(&scratch, &mut 0).len(), 1);

    let mut command = scratch.command(&["submit", "s.toml", "--slurm", "--shards", "2"]);
    let ran = Ran::from(command.env("PATH", scratch.path("")).output().unwrap());
    assert_eq!(ran.status, Some(1));
    assert_mentions(&ran.err, &["cannot run `sbatch`", "--dry-run"]);
}

#[test]
fn options_that_change_what_sbatch_says_are_followed() {
    let (scratch, mut seen) = (Scratch::new("sbatch-options"), 0);
    let submit = |options: &str, variables: &[(&str, &str)]| {
        let ran = with_mock(&scratch, &options.split(' ').collect::<Vec<_>>(), variables);
        assert_eq!(ran.status, Some(0), "{}", ran.err);
        ran
    };

    assert_mentions(&submit("--shards 2 --sbatch=--test-only", &[]).out, &["Nothing was submitted"]);
    assert_eq!(calls(&scratch, &mut seen).len(), 2);
    assert!(!scratch.path("results").exists());

    submit("--shards 3 --throttle 2 --sbatch=--quiet --out quiet", &[]);
    let quiet = calls(&scratch, &mut seen);
    assert_mentions(&quiet[0], &["--array=1-3%2 "]);
    assert_mentions(&quiet[1], &["--dependency=afterany:3 "]);

    // Slurm picks the last cluster of the list here, but an earlier submission is waiting on the first.
    let chosen = submit("--shards 2 --sbatch=--clusters=a,b --out chosen", &[]);
    assert_mentions(&chosen.err, &["as job 5 on cluster b", "merge as job 6 on cluster b"]);
    assert_mentions(&calls(&scratch, &mut seen)[1], &["--dependency=afterany:5 --clusters=b "]);
    let behind =
        submit("--shards 2 --sbatch=--clusters=a,b --out behind", &[("QUEUED_JOB", "6"), ("QUEUED_ON", "a")]);
    assert_mentions(&behind.err, &["Job 6 on cluster a of an earlier"]);
    assert_mentions(&calls(&scratch, &mut seen)[0], &["--dependency=afterany:6 --clusters=a "]);

    submit("--shards 1 --sbatch=--exclusive --out exclusive", &[("SLURM_CPUS_ON_NODE", "3")]);
    assert_eq!(scratch.json("exclusive/run.json")["threads"], 3);
}

#[test]
#[ignore = "needs the Slurm that .ci/slurm starts"]
fn real_slurm_takes_a_throttle_a_test_and_a_quiet_exclusive_job() {
    assert!(env::var_os("STUDY_TEST_SLURM").is_some(), "this submits jobs: run it with .ci/slurm");
    let scratch = Scratch::new("real-options");
    let submit = |options: &str| {
        scratch.ok(&format!("submit s.toml --slurm --shards 2 --out out {options}")
            .split(' ')
            .collect::<Vec<_>>())
    };

    assert_mentions(&submit("--sbatch=--test-only").err, &["to start at"]);
    assert!(!scratch.path("out").exists());

    submit("--throttle 1 --sbatch=--quiet --sbatch=--exclusive --wait");
    let cpus = Command::new("sinfo").args(["--noheader", "--format=%c"]).output().unwrap().stdout;
    assert_eq!(scratch.json("out/run.json")["threads"].to_string(), String::from_utf8_lossy(&cpus).trim());
}

#[test]
#[ignore = "needs the Slurm that .ci/slurm starts"]
fn real_slurm_survives_a_cancelled_task_and_awkward_paths() {
    assert!(
        env::var_os("STUDY_TEST_SLURM").is_some(),
        "this submits and cancels jobs: run it with .ci/slurm"
    );
    let scratch = Scratch::new(AWKWARD);
    fs::hard_link(env!("CARGO_BIN_EXE_study"), scratch.path("study")).unwrap();
    // A task takes seconds, and cancelling it a small part of one.
    let size = ["--replications", "900", "--set", "bootstrap.resamples=14999"];
    let submit = || {
        let mut command = Command::new(scratch.path("study"));
        command
            .args("submit s.toml --slurm --shards 3 --out out --wait --partition main --time 10".split(' '));
        Ran::from(command.args(size).current_dir(scratch.path("")).output().unwrap())
    };
    let logs = |ending: &str| {
        let names = fs::read_dir(scratch.path("out/logs")).unwrap().map(|entry| entry.unwrap().file_name());
        let job = |name: &str| name.strip_prefix("shard-")?.strip_suffix(ending)?.parse::<u64>().ok();
        names.filter_map(|name| job(name.to_str()?)).collect::<Vec<_>>()
    };
    let first = std::thread::scope(|scope| {
        let first = scope.spawn(submit);
        wait_until(|| scratch.stored_bytes("out/shards/2-of-3") > 5000 || first.is_finished());
        if !first.is_finished() {
            assert!(
                Command::new("scancel").arg(format!("{}_2", logs("-2.log")[0])).status().unwrap().success()
            );
        }
        first.join().unwrap()
    });
    assert_eq!(first.status, Some(1), "{}", first.err);
    assert_mentions(&first.err, &["shard 2/3 is unfinished"]);

    let second = submit();
    assert_eq!(second.status, Some(0), "{}", second.err);
    assert_eq!(["-1.log", "-2.log", "-3.log"].map(|ending| logs(ending).len()), [1, 2, 1]);
    let resumed = logs("-2.log").into_iter().max().unwrap();
    assert_mentions(
        &scratch.text(&format!("out/logs/shard-{resumed}-2.log")),
        &["Reusing", "Shard 2/3 is done"],
    );
    assert_eq!(scratch.ok(&[&["s.toml", "--out", "whole"], &size[..]].concat()).out, second.out);
    scratch.assert_same_results("out", "whole");
}
