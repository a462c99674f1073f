//! Studies that are too large for the machine.

#![cfg(target_os = "linux")]

use std::process::Command;

use crate::{Ran, Scratch, assert_mentions};

/// Runs `study` with 2 GB of address space.
fn capped(scratch: &Scratch, arguments: &str) -> Ran {
    let mut shell = Command::new("sh");
    shell.args(["-c", r#"ulimit -v 2000000 && exec "$0" "$@""#, env!("CARGO_BIN_EXE_study")]);
    shell.args(arguments.split(' ')).current_dir(scratch.path("")).output().unwrap().into()
}

#[test]
fn a_study_that_cannot_fit_is_refused_with_the_figure() {
    let scratch = Scratch::new("memory");
    scratch.write(
        "s.toml",
        "design = { n = 1e8, mu = 0 }\ndata.x = 'Normal(mu, 1)'\nmethods.m.estimator = 'mle'",
    );

    let checked = capped(&scratch, "check s.toml --threads 2");
    assert_eq!(checked.status, Some(0), "{}", checked.err);
    assert_mentions(&checked.err, &["warning", "GB of memory on 2 threads"]);

    let refused = capped(&scratch, "s.toml --threads 2");
    assert_eq!(refused.status, Some(2), "{}", refused.err);
    assert_mentions(&refused.err, &["GB of memory on 2 threads", "`ulimit -v` leaves"]);
    assert!(!scratch.path("results").exists());

    let smaller = capped(&scratch, "s.toml --threads 2 --set design.n=1e7 --replications 2");
    assert_eq!(smaller.status, Some(0), "{}", smaller.err);
}
