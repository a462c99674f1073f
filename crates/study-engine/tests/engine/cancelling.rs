//! A cancelled run stops within a sample, keeps only what is whole, and says how far it came.

use std::thread;

use study_engine::{Files, MemoryStore, NoFiles, Progress, Share, output::Outcome};

use crate::{Csv, assert_mentions, load_with, number};

/// Cancels a run once it has finished something. If it then went on, its test would take days.
fn cancelled(text: &str, files: &dyn Files) -> Outcome {
    let study = load_with(text, &[], files).unwrap();
    let progress = Progress::default();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();

    thread::scope(|scope| {
        let run = scope.spawn(|| pool.install(|| study.run(&progress)));
        while progress.fraction() == 0.0 && !run.is_finished() {
            thread::yield_now();
        }
        progress.cancel();
        run.join().unwrap().unwrap()
    })
}

#[test]
fn each_kind_of_long_method_stops_and_is_named_as_unfinished() {
    let rows: String = (1..=100_000).map(|i| format!("{},{}\n", i % 97 + 1, i % 89)).collect();
    for endless in [
        "estimator = 'mle', interval = 'bca', bootstrap.resamples = 10000000",
        "estimator = 'mle', interval = 'studentized', se = 'jackknife'",
        "p_value = 'permutation_test(x, y, resamples = 10000000)'",
        "p_value = 'bootstrap_test(x, y, resamples = 10000000)'",
        "estimator = 'posterior-mean', thin = 1000000",
    ] {
        let text = format!(
            "data = 'data.csv'
             model = 'x ~ Weibull(k, s)'
             parameters = {{ k.prior = 'Exponential(1)', s.prior = 'Exponential(0.1)' }}
             methods.quick = {{ estimator = 'mle', interval = 'profile' }}
             methods.slow = {{ {endless} }}"
        );
        let outcome = cancelled(&text, &Csv(&format!("x,y\n{rows}")));

        assert!(outcome.partial, "{endless}");
        assert_mentions(&outcome.methods, &["stopped early, with no results for `slow`;", "`quick` used"]);
        assert_eq!((outcome.summary.rows(), &outcome.warnings[..]), (2, &[][..]), "{endless}");
    }
}

#[test]
fn a_replication_that_was_cut_short_is_not_counted_as_a_failure() {
    let text = "replications = 1
        design.n = [5, 2000000]
        data.x = 'Normal(0, 1)'
        methods.m = { estimate = 'median(x)', se = 'jackknife' }";
    let outcome = cancelled(text, &NoFiles);

    assert_mentions(&outcome.methods, &["We drew from 0 to 1 samples"]);
    assert_eq!(number(&outcome, "n=2000000", "failures"), 0.0);
    assert_eq!(number(&outcome, "n=2000000", "replications"), 0.0);
}

#[test]
fn a_partial_simulation_gives_the_samples_that_it_drew() {
    let text = "design.n = 5\ndata.x = 'Exponential(2)'\nestimands.m = 0.5\nmethods.m.estimate = 'mean(x)'";
    for (extent, ending) in [
        ("replications=5000", "short of the 5000 planned"),
        ("precision.bias=1e-6", "stopped before the Monte Carlo error"),
    ] {
        let study = load_with(text, &[extent], &NoFiles).unwrap();
        let simulation = study.simulation().unwrap();
        let store = MemoryStore::default();
        simulation.run(&store, Share::First(18), &Progress::default()).unwrap();

        assert_mentions(&simulation.summarize(&store).unwrap().methods, &["We drew 18 samples", ending]);
    }
}

#[test]
fn every_other_job_says_that_it_did_not_finish() {
    for text in [
        "integral = { of = 'x', over.x = [0, 1] }\nmethods.m.integrator = 'plain'",
        "optimize = { minimize = 'x^2', over.x = [-1, 2] }\nmethods.m.optimizer = 'brent'",
        "sample.target = 'x ~ Normal(0, 1)'\nmethods.m.sampler = 'slice'",
    ] {
        let progress = Progress::default();
        progress.cancel();
        let outcome = load_with(text, &[], &NoFiles).unwrap().run(&progress).unwrap();

        assert!(outcome.partial);
        assert_mentions(&outcome.methods, &["no results for `m`"]);
    }
}
