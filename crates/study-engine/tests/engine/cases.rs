//! The scenarios of `tests/cases`, each against values that were computed with NumPy, SciPy or R.

use std::{fs, path::Path};

use crate::{Folder, cell, run_with};

#[test]
fn every_case_gives_its_independent_values() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases");
    let (mut checked, mut faults) = (0, Vec::new());
    for path in fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.extension().is_some_and(|extension| extension == "toml") {
            let outcome = run_with(&fs::read_to_string(&path).unwrap(), &[], &Folder(folder.clone()));
            for row in csv::Reader::from_path(path.with_extension("expected.csv")).unwrap().records() {
                let row = row.unwrap();
                let found = cell(&outcome, &row[0], &row[1]);
                // With no tolerance, the value is text.
                let holds = match [2, 3].map(|field| row[field].parse::<f64>()) {
                    [Ok(value), Ok(tolerance)] => {
                        found.number().is_some_and(|x| (x - value).abs() <= tolerance)
                    }
                    _ => found.to_string() == row[2],
                };
                checked += 1;
                if !holds {
                    faults.push(format!("{}: {row:?} but found {found}", path.display()));
                }
            }
        }
    }
    assert!(checked > 100 && faults.is_empty(), "{checked} checked: {faults:#?}");
}
