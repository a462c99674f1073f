//! How far a sample lies from a distribution.

/// The Kolmogorov–Smirnov distance between the empirical distribution of `x` and `cdf`, which jumps by `mass(x)`
/// at each x. It sorts `x`, and is `None` if `x` is empty or `cdf` gives NaN.
///
/// ```
/// use inference::hypothesis::ks_distance;
///
/// assert_eq!(ks_distance(&mut [0.75, 0.5], |u| u, |_| 0.0), Some(0.5));
/// // Three heads in four throws of a fair coin.
/// assert_eq!(ks_distance(&mut [1.0, 0.0, 1.0, 1.0], |x| (x + 1.0) / 2.0, |_| 0.5), Some(0.25));
/// ```
pub fn ks_distance(
    x: &mut [f64],
    mut cdf: impl FnMut(f64) -> f64,
    mut mass: impl FnMut(f64) -> f64,
) -> Option<f64> {
    x.sort_unstable_by(f64::total_cmp);
    let (n, mut below, mut distance) = (x.len() as f64, 0, 0.0_f64);
    for ties in x.chunk_by(|a, b| a == b) {
        let at = Some(cdf(ties[0])).filter(|p| !p.is_nan())?;
        let before = at - mass(ties[0]) - below as f64 / n;
        below += ties.len();
        distance = distance.max(before.abs()).max((at - below as f64 / n).abs());
    }
    (below > 0).then_some(distance)
}
