//! Records never change under their keys. If they did, a folder that one version began and another finished would
//! mix their fits.
//!
//! `reference/records.txt` has two hashes for each of some simulations: that of its keys, and that of its records.

use std::{collections::BTreeMap, env, fs, path::PathBuf};

use study_engine::{MemoryStore, NoFiles, Progress, RESULTS_VERSION, Record, Share, Store};
use xxhash_rust::xxh3::xxh3_64;

use crate::{load_with, repository};

/// The `RESULTS_VERSION` of the last release, whose records may not be recorded anew.
const RELEASED_VERSION: u32 = 1;

const RECORD_ANEW: &str = "REWRITE_RECORDS=1 cargo test -p study-engine --test engine records";

const REPLICATIONS: u64 = 6;

/// What the shipped studies leave out: a hard search, censoring, a mixture, and the moments of a typed family.
const HARD_FITS: &str = r#"
    design = { n = 40, a = 2, k = 1.5, s = 3 }
    data = { x = "ExpWeibull(a, k, s)", lost = "Bernoulli(0.2)" }
    model = "x ~ ExpWeibull(a, k, s)"
    [distributions.ExpWeibull]
    parameters = ["a > 0", "k > 0", "s > 0"]
    support = "x > 0"
    cdf = "(1 - exp(-(x / s)^k))^a"
    [methods]
    profile = { estimator = "mle", interval = "profile", p_value = "likelihood_ratio_test(a = 1)" }
    cox_snell = { estimator = "mle", correction = "cox-snell" }
    moments = { estimator = "moments" }
    censored = { estimator = "mle", model = "x ~ Gamma(shape, rate)", censored = "lost" }
    mixture = { estimator = "mle", model = "x ~ Mixture([w, 1 - w], [Normal(m1, v), Normal(m2, v)])" }
"#;

#[derive(Debug, PartialEq)]
struct Hashes {
    keys: String,
    records: String,
}

impl Hashes {
    /// Those of a scenario, if it is a simulation.
    fn of(scenario: &str) -> Option<Self> {
        let study = load_with(scenario, &[], &NoFiles).ok()?;
        let simulation = study.simulation()?;
        let store = MemoryStore::default();
        simulation.run(&store, Share::First(REPLICATIONS), &Progress::default()).unwrap();

        let mut keys = String::new();
        let mut records = Vec::new();
        for key in (0..study.scenario().design().cells()).flat_map(|cell| simulation.keys(cell)) {
            keys += &key.to_string();
            store.get(key, 0..REPLICATIONS, &mut records).unwrap();
        }

        let mut bytes = Vec::new();
        Record::encode(&records, &mut bytes);
        let hash = |bytes| format!("{:016x}", xxh3_64(bytes));
        Some(Self { keys: hash(keys.as_bytes()), records: hash(&bytes) })
    }
}

fn file() -> PathBuf {
    repository("crates/study-engine/tests/reference/records.txt")
}

fn recorded() -> BTreeMap<String, Hashes> {
    let entry = |line: &str| {
        let [name, keys, records] = line.split(' ').collect::<Vec<_>>()[..] else { return None };
        Some((name.to_owned(), Hashes { keys: keys.to_owned(), records: records.to_owned() }))
    };
    fs::read_to_string(file()).unwrap().lines().filter_map(entry).collect()
}

fn computed() -> BTreeMap<String, Hashes> {
    let mut all = BTreeMap::from([("hard-fits".to_owned(), Hashes::of(HARD_FITS).unwrap())]);
    for path in fs::read_dir(repository("studies")).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_string_lossy().into_owned();
        all.extend(Hashes::of(&fs::read_to_string(&path).unwrap()).map(|hashes| (name, hashes)));
    }
    all
}

#[test]
fn records_change_only_with_their_keys() {
    let recorded = recorded();
    let computed = computed();

    let has_changed = |name: &&String| {
        let now = &computed[*name];
        recorded.get(*name).is_some_and(|then| then.keys == now.keys && then.records != now.records)
    };
    let changed: Vec<&String> = computed.keys().filter(has_changed).collect();
    let is_released = RESULTS_VERSION == RELEASED_VERSION;
    assert!(
        changed.is_empty() || !is_released,
        "the records of {changed:?} are not those of the release. If that is meant, raise `RESULTS_VERSION` \
         (and `STREAM_VERSION`, if the draws changed), and run\n\n    {RECORD_ANEW}\n"
    );

    if env::var_os("REWRITE_RECORDS").is_some() {
        let line =
            |(name, Hashes { keys, records }): (&String, &Hashes)| format!("{name} {keys} {records}\n");
        return fs::write(file(), computed.iter().map(line).collect::<String>()).unwrap();
    }

    let stale: Vec<&String> =
        computed.keys().filter(|name| recorded.get(*name) != computed.get(*name)).collect();
    assert!(
        stale.is_empty() && recorded.len() == computed.len(),
        "the keys or the records of {stale:?} have changed; `RESULTS_VERSION` need not rise for it. If the change \
         is meant, run\n\n    {RECORD_ANEW}\n"
    );
}
