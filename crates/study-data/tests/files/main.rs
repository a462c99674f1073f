//! Files as people save them: each is read rightly, or refused with its cause.

mod columns;
mod kinds;
mod layouts;
mod numbers;
mod random;

use study_data::{Error, Options, Selection, Table};

/// Reads `bytes` with options written as `key=value key=value`.
fn table(bytes: impl AsRef<[u8]>, settings: &str) -> Result<Table, Error> {
    let mut options = Options::default();
    for (key, value) in settings.split(' ').filter_map(|setting| setting.split_once('=')) {
        options.set(key, value)?;
    }
    study_data::read(bytes.as_ref().to_vec(), "f", &options)
}

fn column(bytes: impl AsRef<[u8]>, settings: &str, name: &str) -> Result<Selection, Error> {
    table(bytes, settings)?.select(&[name])
}

/// Asserts that column `x` of each file has these values, and reports every file that fails.
#[track_caller]
fn assert_reads(expected: &[f64], files: &[&str]) {
    let results = files.iter().map(|file| (file, column(file, "", "x").map(|x| x.columns.concat())));
    let wrong = results.filter(|(_, found)| found.as_deref() != Ok(expected));
    let wrong: Vec<String> = wrong.map(|(file, found)| format!("{file:?}: {found:?}")).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// Asserts that what is said of column `x` of each file, as an error or else in notes, has the given words.
#[track_caller]
fn assert_says(cases: &[(&str, &str)]) {
    let said = |file| match column(file, "", "x") {
        Ok(selection) => format!("note: {}", selection.notes.join("; note: ")),
        Err(error) => format!("error: {error}"),
    };
    let wrong = cases.iter().filter(|(file, words)| !said(file).contains(words));
    let wrong: Vec<String> = wrong.map(|(file, _)| format!("{file:?}: {}", said(file))).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}
