//! Every shipped study, and every scenario in the manual, runs and gives figures.

use std::{
    fs,
    path::{Path, PathBuf},
};

use study_engine::{MemoryStore, Progress, Share, output::Datum};

use crate::{Folder, load_with, repository};

/// A simulation is cut to so many replications.
const REPLICATIONS: u64 = 30;

fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(repository(folder)).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|found| found == extension)).collect()
}

fn assert_runs(text: &str, origin: &Path) {
    let study = load_with(text, &[], &Folder(repository("studies")))
        .unwrap_or_else(|why| panic!("{origin:?}: {why}"));
    assert_eq!(study.cautions(), [""; 0], "{origin:?}");
    crate::schema::assert_allows(&study.scenario().to_json());
    let (store, progress) = (MemoryStore::default(), Progress::default());
    let outcome = match study.simulation() {
        Some(simulation) => simulation
            .run(&store, Share::First(REPLICATIONS), &progress)
            .and_then(|()| simulation.summarize(&store))
            .unwrap(),
        None => study.run(&progress).unwrap(),
    };
    let is_count = |name: &&String| *name == "replications";
    for row in 0..outcome.summary.rows() {
        let mut figures =
            outcome.measures.iter().filter(|name| !is_count(name)).map(|name| outcome.summary.get(row, name));
        assert!(figures.any(|figure| figure != Datum::Empty), "{origin:?}: {:?}\n{text}", outcome.warnings);
    }
}

#[test]
fn every_shipped_study_runs() {
    let studies = files("studies", "toml");
    assert!(!studies.is_empty());
    studies.iter().for_each(|path| assert_runs(&fs::read_to_string(path).unwrap(), path));
}

#[test]
fn every_scenario_in_the_manual_runs() {
    let mut scenarios = 0;
    for path in [".", "docs", "docs/scenarios"].into_iter().flat_map(|folder| files(folder, "md")) {
        for block in fs::read_to_string(&path).unwrap().split("```toml\n").skip(1) {
            assert_runs(block.split("```").next().unwrap(), &path);
            scenarios += 1;
        }
    }
    assert!(scenarios > 0);
}
