//! The distributions' functions and moments.

mod accuracy;
mod compound;
mod edges;
mod peers;
mod properties;

use std::sync::Arc;

use variates::{Family, Mixture, Truncated, Univariate};

/// `Beta 2 3`, `Truncated LOWER UPPER LAW` or `Mixture WEIGHT LAW + WEIGHT LAW`.
fn law(text: &str) -> Arc<dyn Univariate> {
    let (name, rest) = text.split_once(' ').unwrap();
    match name {
        "Truncated" => {
            let words: Vec<_> = rest.splitn(3, ' ').collect();
            Arc::new(Truncated::new(law(words[2]), number(words[0]), number(words[1])).unwrap())
        }
        "Mixture" => {
            let parts = rest.split(" + ").map(|part| part.split_once(' ').unwrap());
            let (weights, laws): (Vec<_>, _) =
                parts.map(|(weight, text)| (number(weight), law(text))).unzip();
            Arc::new(Mixture::new(&weights, laws).unwrap())
        }
        _ => {
            let (family, parameters) = member(text).unwrap();
            family.law(&parameters).unwrap()
        }
    }
}

fn member(text: &str) -> Option<(Family, Vec<f64>)> {
    let mut words = text.split(' ');
    let name = words.next()?;
    let family = *Family::ALL.iter().find(|family| format!("{family:?}") == name)?;
    Some((family, words.map(number).collect()))
}

fn number(text: &str) -> f64 {
    text.parse().unwrap()
}

#[track_caller]
fn assert_close(found: f64, expected: f64, relative: f64) {
    assert!(found == expected || (found / expected - 1.0).abs() <= relative, "{found:e} is not {expected:e}");
}
