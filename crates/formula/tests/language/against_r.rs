//! Every function against the values in `tests/reference`.

use formula::{Program, Scope};
use numerics::Sample;

use crate::{parsed, scope_of};

const COLUMNS: &str = include_str!("../reference/columns.tsv");
const CASES: &str = include_str!("../reference/functions.tsv");

/// The formula, the relative tolerance and the values of each line.
fn rows(table: &str) -> impl Iterator<Item = (&str, f64, Vec<f64>)> {
    table.lines().map(|line| {
        let fields: Vec<_> = line.split('\t').collect();
        (fields[0], fields[1].parse().unwrap(), fields[2].split(' ').map(|x| x.parse().unwrap()).collect())
    })
}

fn compare(mut evaluate: impl FnMut(&str) -> Result<Vec<f64>, String>) {
    let mut wrong = Vec::new();
    for (text, tolerance, expected) in rows(CASES) {
        // The allowance near zero is for results that are differences of numbers near 1.
        let close = |(&a, &b): (&f64, &f64)| a == b || (a - b).abs() <= tolerance * b.abs() + 1e-15;
        match evaluate(text) {
            Ok(found) if found.len() == expected.len() && found.iter().zip(&expected).all(close) => {}
            found => wrong.push(format!("{text}\n  ours {found:?}\n  R {expected:?}")),
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn functions_of_columns_agree_with_r() {
    let (names, columns): (Vec<_>, Vec<_>) = rows(COLUMNS).map(|(name, _, values)| (name, values)).unzip();
    let columns: Vec<_> = columns.iter().map(Vec::as_slice).collect();
    compare(|text| {
        let mut program =
            Program::new(&parsed(text), &scope_of(&names)).map_err(|error| error.to_string())?;
        let mut run = || program.evaluate(Sample::from_columns(&columns), &[]).map(<[f64]>::to_vec);
        let first = run();
        assert_eq!(first, run(), "{text} changes when it is run again");
        first.map_err(|failure| failure.to_string())
    });
}

#[test]
fn functions_of_constants_agree_with_r() {
    let define = |scope: Scope, (name, _, values)| scope.definition(name, parsed(&format!("{values:?}")));
    let scope = rows(COLUMNS).fold(Scope::new(), define);
    compare(|text| scope.numbers(&parsed(text)).map_err(|error| error.to_string()));
}

#[test]
fn every_function_that_does_not_draw_has_a_reference_value() {
    let mut called = vec!["draw".to_owned(), "sample".to_owned()];
    for (text, ..) in rows(CASES) {
        parsed(text).visit(&mut |part| called.extend(part.as_call().map(|call| call.name.clone())));
    }
    let is_called = |signature: &&str| called.iter().any(|name| signature.starts_with(&format!("{name}(")));
    assert_eq!(formula::signatures().filter(|signature| !is_called(signature)).collect::<Vec<_>>(), [""; 0]);
}
