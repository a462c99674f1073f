//! A replication depends on the seed, the cell's values, its index and its method, and on nothing else.

use numerics::simd::{Level, with_level};
use study_engine::{Key, MemoryStore, NoFiles, Progress, Share, Store, Study, output::Frame};

use crate::load_with;

const SCENARIO: &str = r#"
    replications = 37
    [distributions.Half]
    parameters = ["s > 0"]
    support = "x > 0"
    density = "2 / (s * sqrt(2 * pi)) * exp(-(x / s)^2 / 2)"
    [design]
    n = [9, 130]
    a = 2
    b = 1.5
    [data]
    x = "Gamma(a, b)"
    [estimands]
    mu = "a / b"
    [bootstrap]
    resamples = 45
    [methods]
    moments = { estimator = "moments", correction = "bootstrap", bootstrap = { fit = "mle" } }
    mle = { estimator = "mle", correction = "bootstrap", interval = "profile" }
    custom = { estimator = "mle", model = "x ~ Half(s)", correction = "cox-snell", interval = "studentized" }
    median = { estimate = "median(x)", interval = "bca", p_value = "bootstrap_test(x, mu = mu)" }
"#;

fn study(overrides: &[&str]) -> Study {
    load_with(SCENARIO, overrides, &NoFiles).unwrap_or_else(|problems| panic!("{problems}"))
}

fn lines(frame: &Frame) -> impl Iterator<Item = String> {
    (0..frame.rows())
        .map(|row| frame.columns().iter().map(|column| format!("{},", column.get(row))).collect())
}

/// The summary and the replications, as text, once `shares` have been run in turn.
fn results(study: &Study, store: &dyn Store, shares: &[Share]) -> Vec<String> {
    let simulation = study.simulation().unwrap();
    shares.iter().for_each(|&share| simulation.run(store, share, &Progress::default()).unwrap());
    let mut all: Vec<String> = lines(&simulation.summarize(store).unwrap().summary).collect();
    let keep = |frame| {
        all.extend(lines(&frame));
        Ok(())
    };
    simulation.each_replications(store, keep).unwrap();
    all
}

fn whole(overrides: &[&str]) -> Vec<String> {
    results(&study(overrides), &MemoryStore::default(), &[Share::All])
}

#[test]
fn threads_and_instruction_sets_change_nothing() {
    let expected = whole(&[]);
    for (threads, level) in Level::available().enumerate() {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads + 1);
        let found = pool
            .build_scoped(|thread| with_level(level, || thread.run()), |pool| pool.install(|| whole(&[])));
        assert_eq!(found.unwrap(), expected, "{level}");
    }
}

#[test]
fn a_pilot_guides_the_same_on_any_threads_shards_and_instruction_sets() {
    let overrides = [
        "replications=140",
        "design.n=30",
        "methods={ fit = { estimator = 'mle', model = 'x ~ Weibull(k, exp(c))' }, median.estimate = 'median(x)' }",
    ];
    let expected = whole(&overrides);

    let shards = [3, 0, 2, 1].map(|index| Share::Shard { index, count: 4 });
    for (threads, level) in Level::available().enumerate() {
        let in_shards = || results(&study(&overrides), &MemoryStore::default(), &shards);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads + 1);
        let found =
            pool.build_scoped(|thread| with_level(level, || thread.run()), |pool| pool.install(in_shards));
        assert_eq!(found.unwrap(), expected, "{level}");
    }
}

#[test]
fn shards_in_any_order_change_nothing() {
    for overrides in [&[][..], &["precision={ bias = 1e-9 }"]] {
        let shards = [2, 0, 2, 1].map(|index| Share::Shard { index, count: 3 });
        assert_eq!(results(&study(overrides), &MemoryStore::default(), &shards), whole(overrides));
    }
}

#[test]
fn more_methods_cells_and_replications_leave_the_old_numbers() {
    let fewer = [
        "replications=20",
        "design.n=130",
        r#"methods={ mle = { estimator = "mle", correction = "bootstrap", interval = "profile" } }"#,
    ];
    let (store, all) = (MemoryStore::default(), whole(&[]));
    let old = results(&study(&fewer), &store, &[Share::All]);
    assert!(old.len() == 3 + 60 && old[3..].iter().all(|line| all.contains(line)));

    let larger = study(&[]);
    assert!(larger.simulation().unwrap().summarize(&store).unwrap().partial);
    assert_eq!(results(&larger, &store, &[Share::All]), all);
}

#[test]
fn a_change_gives_new_keys_to_just_the_methods_that_it_affects() {
    let keys = |overrides: &[&str]| -> Vec<Key> { study(overrides).simulation().unwrap().keys(0) };
    let before = keys(&[]);
    for (change, affected) in [
        ("title='another'", "...."),
        ("replications=99", "...."),
        ("table.digits=2", "...."),
        ("design.a=2.0", "...."),
        ("seed=2", "XXXX"),
        ("generator=xoshiro", "XXXX"),
        ("on_failure=redraw", "XXXX"),
        ("design.b=2", "XXXX"),
        ("data.x='Gamma(a, scale = b)'", "XXXX"),
        ("bootstrap.resamples=46", "XXXX"),
        ("bootstrap.scheme=nonparametric", "XXX."),
        ("methods.moments.bootstrap.fit=moments", "X..."),
        ("level=0.9", ".XXX"),
        ("estimands.mu='a / b + 1'", "XX.X"),
        ("parameters.a.upper=50", "XX.."),
        ("methods.mle.optimizer=bfgs", ".X.."),
        ("methods.custom.se=jackknife", "..X."),
        ("distributions.Half.density='exp(-x / s) / s'", "..X."),
        ("methods.median.bootstrap.paired=false", "...X"),
    ] {
        let found: String =
            keys(&[change]).iter().zip(&before).map(|(a, b)| if a == b { '.' } else { 'X' }).collect();
        assert_eq!(found, affected, "{change}");
    }
}

#[test]
fn a_replay_gives_the_stored_replication() {
    let (study, all) = (study(&[]), whole(&[]));
    let cell = study.scenario().design().find(&["n=130".to_owned()]).unwrap();
    let replay = study.simulation().unwrap().replay(cell, 17, 0).unwrap();
    assert!(
        replay.fits.rows() == 8
            && lines(&replay.fits).all(|line| line.contains(",17,") && all.contains(&line))
    );
    let mut x: Vec<f64> = replay.data.columns()[0].numbers().flatten().collect();
    assert_eq!(replay.fits.get(7, "estimate").number(), Some(numerics::stats::median(&mut x)));
}
