//! The bootstrap against R, closed forms and hard inputs.

mod against_r;
mod intervals;
mod schemes;
mod tests_of_means;

/// The numbers on the line of `boot.txt` that starts with `name`.
fn reference(name: &str) -> Vec<f64> {
    let lines = include_str!("../reference/boot.txt").lines();
    let mut words = lines.map(str::split_whitespace).find(|words| words.clone().next() == Some(name));
    words.as_mut().expect(name).skip(1).map(|word| word.parse().unwrap()).collect()
}

/// Asserts that each value is within `tolerance` of the expected one, relative to that.
#[track_caller]
fn assert_close(name: &str, found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len(), "{name}");
    for (found, wanted) in found.iter().zip(expected) {
        assert!((found - wanted).abs() <= tolerance * wanted.abs(), "{name}: {found}, not {wanted}");
    }
}
