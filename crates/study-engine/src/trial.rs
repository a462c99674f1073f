//! Foretells the time of an analysis from miniatures of it, so that the trial is short at any size.

use std::time::Instant;

/// A trial takes no further cell or method once it has lasted so long.
pub(crate) const PATIENCE_SECONDS: f64 = 0.5;

/// How long each miniature is repeated for. One that takes longer than this is large enough to extrapolate from.
const SECONDS_EACH: f64 = 0.006;

/// One that takes longer than this is never made larger.
const MOST_SECONDS_EACH: f64 = 0.05;

const ROUNDS: usize = 3;
const FIRST_ROWS: usize = 240;
const FIRST_RESAMPLES: usize = 2;

/// The most rows and resamples that an analysis has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Size {
    pub rows: usize,
    pub resamples: usize,
}

impl Size {
    /// No smaller than written.
    pub const FULL: Self = Self { rows: usize::MAX, resamples: usize::MAX };
}

/// The seconds that an analysis takes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Timing {
    /// To compile it and build its tables.
    pub once: f64,
    /// For each sample.
    pub each: f64,
}

impl Timing {
    /// Times the analysis that `prepare` compiles, on one sample after another.
    pub fn of<F: FnMut(u64)>(prepare: impl FnOnce() -> Option<F>) -> Option<Self> {
        let start = Instant::now();
        let mut analyse = prepare()?;
        analyse(0);
        let first = start.elapsed().as_secs_f64();

        // Another program can only add to a time, so the least of a few rounds is the truest.
        let mut each = f64::INFINITY;
        for _ in 0..ROUNDS {
            let start = Instant::now();
            let mut done = 0;
            while done == 0 || start.elapsed().as_secs_f64() < SECONDS_EACH / ROUNDS as f64 {
                done += 1;
                analyse(done);
            }
            each = each.min(start.elapsed().as_secs_f64() / done as f64);
            if each > MOST_SECONDS_EACH {
                break;
            }
        }
        Some(Self { once: (first - each).max(0.0), each })
    }
}

/// The timing at the `full` size, from what `measure` finds at smaller ones. `None` if it can measure none.
///
/// The time is taken to be F(n) + B·R(n) for n rows and B resamples. R is proportional to n, and F is linear but for
/// a part in n² where there `is_jackknife`.
pub(crate) fn extrapolate(
    full: Size,
    is_jackknife: bool,
    mut measure: impl FnMut(Size) -> Option<Timing>,
) -> Option<Timing> {
    let few = full.resamples.min(FIRST_RESAMPLES);
    let first_rows = if full.rows <= 2 * FIRST_ROWS { full.rows } else { FIRST_ROWS };
    let by_rows = ladder(first_rows, 4, full.rows, |rows| measure(Size { rows, resamples: few }));
    let &(rows, largest) = by_rows.last()?;

    let more_rows = (full.rows - rows) as f64;
    let each = match by_rows[..] {
        [.., (fewer, smaller), _] if is_jackknife => {
            let per_row = largest.each / rows as f64;
            let curvature = ((per_row - smaller.each / fewer as f64) / (rows - fewer) as f64).max(0.0);
            (per_row + curvature * more_rows) * full.rows as f64
        }
        [.., (fewer, smaller), _] => {
            let slope = (largest.each - smaller.each) / (rows - fewer) as f64;
            largest.each + slope.clamp(0.0, largest.each / rows as f64) * more_rows
        }
        _ => {
            let growth = full.rows as f64 / rows as f64;
            largest.each * growth * if is_jackknife { growth } else { 1.0 }
        }
    };
    if full.resamples == few {
        return Some(Timing { each, ..largest });
    }

    // The resamples are timed where the rest of the work does not drown them.
    let &(rows, base) =
        by_rows.iter().rfind(|(_, timing)| timing.each < SECONDS_EACH / 4.0).unwrap_or(&by_rows[0]);
    let mut by_resamples = vec![(few, base)];
    let first_resamples = full.resamples.min(8 * few);
    by_resamples
        .extend(ladder(first_resamples, 8, full.resamples, |resamples| measure(Size { rows, resamples })));
    let [.., (fewer, smaller), (most, largest)] = by_resamples[..] else { return None };

    let slope = ((largest.each - smaller.each) / (most - fewer) as f64).max(0.0);
    let resampling = (largest.each - base.each).max(0.0) + slope * (full.resamples - most) as f64;
    Some(Timing { each: each + resampling * full.rows as f64 / rows as f64, ..largest })
}

/// Measures at sizes that grow by `factor` from `first`, until one is slow or is the `last`.
fn ladder(
    first: usize,
    factor: usize,
    last: usize,
    mut measure: impl FnMut(usize) -> Option<Timing>,
) -> Vec<(usize, Timing)> {
    let mut steps: Vec<(usize, Timing)> = Vec::new();
    let mut size = first;
    while let Some(timing) = measure(size) {
        // While a fixed cost hides the growth, there is nothing to extrapolate from.
        let shows_growth = steps.last().is_some_and(|(_, smaller)| timing.each > 2.0 * smaller.each);
        steps.push((size, timing));
        if size == last || timing.each > if shows_growth { SECONDS_EACH } else { MOST_SECONDS_EACH } {
            break;
        }
        size = last.min(size.saturating_mul(factor));
    }
    steps
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn known_costs_are_recovered_from_short_trials() {
        for (rows, resamples, jackknife) in [
            (30, 0, 0.0),
            (30, 999, 0.0),
            (50_000_000, 0, 0.0),
            (300_000, 9999, 1e-9),
            (50, 10_000_000, 1e-9),
        ] {
            let cost = |Size { rows, resamples }| {
                let n = rows as f64;
                2e-8 * n + jackknife * n * n + 5e-9 * n * resamples as f64
            };
            let mut spent = 0.0;
            let full = Size { rows, resamples };
            let found = extrapolate(full, jackknife > 0.0, |size| {
                spent += cost(size);
                Some(Timing { once: 0.0, each: cost(size) })
            });
            assert!((found.unwrap().each / cost(full) - 1.0).abs() < 1e-9, "{full:?}: {found:?}");
            assert!(spent < 0.2, "{full:?}: {spent}");
        }
    }
}
