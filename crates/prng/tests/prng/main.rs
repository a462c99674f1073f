//! The generators against other implementations, published values and R.

mod battery;
mod classic;
mod fast;
mod r_session;
mod streams;

/// The fields of each row after the header.
fn rows<const N: usize>(csv: &str) -> impl Iterator<Item = [&str; N]> {
    assert!(csv.lines().count() > 1);
    csv.lines().skip(1).map(|line| line.split(',').collect::<Vec<_>>().try_into().unwrap())
}
