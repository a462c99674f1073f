//! Minimising a cross-validation score, which often has several local minima.

/// The least point of `score` on a grid of at most `step` over `[lower, upper]`, refined by halving the step to
/// 1e-6. NaN never wins, and a tie goes to the larger argument: the smoother fit.
pub(crate) fn minimize(mut score: impl FnMut(f64) -> f64, lower: f64, upper: f64, step: f64) -> f64 {
    let intervals = ((upper - lower) / step).ceil().max(1.0);
    let mut step = (upper - lower) / intervals;
    let mut better = |best: (f64, f64), x: f64| {
        let value = score(x);
        if value < best.1 { (x, value) } else { best }
    };
    let grid = (0..=intervals as usize).map(|i| upper - i as f64 * step);
    let mut best = grid.fold((upper, f64::INFINITY), &mut better);
    while step > 1e-6 {
        step /= 2.0;
        let neighbours = [best.0 + step, best.0 - step];
        best = neighbours.into_iter().filter(|x| (lower..=upper).contains(x)).fold(best, &mut better);
    }
    best.0
}
