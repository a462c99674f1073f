//! Whatever stops a run, the same command ends with the bytes of an unbroken one.

use std::{fs, process::Child, thread, time::Duration};

use xxhash_rust::xxh3::xxh3_64;

use crate::{Ran, Scratch, assert_mentions, blocks, wait_until};

/// Far more replications than any test waits for.
const ENDLESS: [&str; 5] = ["s.toml", "--out", "broken", "--replications", "100000000"];

/// A fixed sequence of arbitrary numbers below `bound`.
fn arbitrary(index: u64, bound: u64) -> u64 {
    xxh3_64(&index.to_le_bytes()) % bound
}

/// A run that is ended with the test, even one that fails.
struct Running(Option<Child>);

impl Running {
    /// Starts `arguments`, and returns once the run has added `bytes` to the store of `broken`.
    fn start(scratch: &Scratch, arguments: &[&str], bytes: u64) -> Self {
        let before = scratch.stored_bytes("broken");
        let running = Self(Some(scratch.command(arguments).spawn().unwrap()));
        wait_until(|| scratch.stored_bytes("broken") >= before + bytes);
        running
    }

    #[cfg(unix)]
    fn signal(mut self, name: &str) -> Ran {
        let kill = format!("kill -{name} {}", self.0.as_ref().unwrap().id());
        assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        self.0.take().unwrap().wait_with_output().unwrap().into()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Some(child) = &mut self.0 {
            child.kill().and_then(|()| child.wait()).unwrap();
        }
    }
}

#[test]
fn a_run_killed_at_twenty_moments_ends_as_an_unbroken_one() {
    let scratch = Scratch::new("killed");
    // Each life is asked for more than it can do, so all twenty are cut short on a machine of any speed.
    for life in 0..20 {
        let threads = (1 + life % 3).to_string();
        let running =
            Running::start(&scratch, &[&ENDLESS[..], &["--threads", &threads]].concat(), life % 4 * 40);
        thread::sleep(Duration::from_micros(arbitrary(life, 15_000)));
        drop(running);
    }
    let peek = scratch.ok(&["report", "broken", "--out", "peek"]);
    assert_mentions(&peek.out, &["PARTIAL"]);
    let summary = scratch.text("peek/summary.csv");
    let first = csv::Reader::from_reader(summary.as_bytes()).deserialize().next().unwrap();
    let first: std::collections::HashMap<String, String> = first.unwrap();
    let held: u64 =
        ["replications", "failures"].iter().map(|name| first[*name].parse::<u64>().unwrap()).sum();
    assert!(held > 0);

    let replications = (held + 100).to_string();
    for out in ["broken", "whole"] {
        scratch.ok(&["s.toml", "--out", out, "--replications", &replications]);
    }
    scratch.assert_same_results("broken", "whole");
    assert!(scratch.fits("broken") <= scratch.fits("whole") - 3 * held);
}

#[test]
fn a_kill_at_any_stage_of_a_changed_run_loses_no_results() {
    let scratch = Scratch::new("killed-late");
    scratch.ok(&["s.toml", "--out", "whole", "--seed", "8"]);
    let micros = (scratch.json("whole/run.json")["seconds"]["total"].as_f64().unwrap() * 1e6) as u64;
    scratch.ok(&["s.toml", "--out", "broken"]);
    let earlier = scratch.read("broken/summary.csv");
    let changed = ["s.toml", "--out", "broken", "--seed", "8"];
    for life in 0..20 {
        let running = Running::start(&scratch, &changed, 0);
        thread::sleep(Duration::from_micros(micros * life / 20 + arbitrary(life, micros / 20)));
        drop(running);
    }
    scratch.ok(&changed);
    scratch.assert_same_results("broken", "whole");
    let mut kept = fs::read_dir(scratch.path("broken/previous")).unwrap();
    assert!(
        kept.any(|entry| fs::read(entry.unwrap().path().join("summary.csv")).is_ok_and(|s| s == earlier))
    );
}

#[cfg(unix)]
#[test]
fn ctrl_c_prints_a_partial_table_and_a_termination_loses_nothing_stored() {
    let scratch = Scratch::new("signals");
    let ran = Running::start(&scratch, &ENDLESS, 2000).signal("INT");
    assert_eq!(ran.status, Some(1), "{}", ran.err);
    assert_mentions(&ran.out, &["PARTIAL", "boot"]);
    assert_mentions(&ran.err, &["interrupted", "run the same command"]);
    assert!(!scratch.path("broken/summary.csv").exists());

    assert_eq!(Running::start(&scratch, &ENDLESS, 1).signal("TERM").status, None);
    assert_mentions(&scratch.ok(&["s.toml", "--out", "broken"]).err, &["Reusing"]);
    scratch.ok(&["s.toml", "--out", "whole"]);
    scratch.assert_same_results("broken", "whole");
    assert!(scratch.fits("broken") < scratch.fits("whole"));
}

#[test]
fn two_runs_cannot_write_to_one_folder() {
    let scratch = Scratch::new("locked");
    let running = Running::start(&scratch, &[&ENDLESS[..], &["--threads", "1"]].concat(), 1);
    let second = scratch.study(&["s.toml", "--out", "broken"]);
    assert_eq!(second.status, Some(1));
    assert_mentions(&second.err, &["another run is writing to broken"]);
    drop(running);
    scratch.ok(&["s.toml", "--out", "broken"]);
}

#[test]
fn damaged_blocks_are_computed_again_and_the_others_are_not() {
    let scratch = Scratch::new("damaged");
    scratch.ok(&["s.toml", "--out", "whole"]);
    let sound = scratch.read(&blocks("whole"));
    let damages: [fn(&mut Vec<u8>); 6] = [
        |bytes| bytes.truncate(bytes.len() - 5),
        |bytes| *bytes.last_mut().unwrap() ^= 1,
        |bytes| bytes[14] ^= 0x40, // a block's length
        |bytes| bytes[32] ^= 1,    // its first replication
        |bytes| bytes[3000..3600].fill(0),
        |bytes| drop(bytes.drain(5000..5003)),
    ];
    for (index, damage) in damages.into_iter().enumerate() {
        let (out, mut bytes) = (format!("damage-{index}"), sound.clone());
        damage(&mut bytes);
        scratch.write(&blocks(&out), bytes);
        assert_mentions(&scratch.ok(&["s.toml", "--out", &out]).err, &["damaged"]);
        scratch.assert_same_results(&out, "whole");
        assert!((1..=scratch.fits("whole") / 2).contains(&scratch.fits(&out)), "{out}");
    }
    // The new blocks are found behind the torn one.
    assert!(!scratch.ok(&["s.toml", "--out", "damage-0"]).err.contains("damaged"));
    assert_eq!(scratch.fits("damage-0"), 0);
}

#[cfg(unix)]
#[test]
fn a_full_disk_stops_the_run_and_loses_nothing_stored() {
    let scratch = Scratch::new("full");
    scratch.ok(&["s.toml", "--out", "whole"]);
    // A limit on the size of files fails a write as a full disk does.
    let fail_within = |file: &str| {
        let sectors = scratch.read(&format!("whole/{file}")).len() / 2 / 512;
        let script = format!("trap '' XFSZ; ulimit -f {sectors}; exec \"$0\" s.toml --out broken");
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_study")]).current_dir(scratch.path(""));
        let ran = Ran::from(shell.output().unwrap());
        assert_eq!(ran.status, Some(1), "{}", ran.err);
        assert_mentions(&ran.err, &["cannot write broken", "the same command goes on"]);
    };
    fail_within("study-store/blocks.bin");
    assert!(!scratch.path("broken/summary.csv").exists());
    scratch.ok(&["s.toml", "--out", "broken"]);
    assert!((1..scratch.fits("whole")).contains(&scratch.fits("broken")));
    scratch.assert_same_results("broken", "whole");

    // With the store complete, it is a result that cannot be written. The earlier ones stay whole.
    fail_within("replications.parquet");
    scratch.assert_same_results("broken", "whole");
}
