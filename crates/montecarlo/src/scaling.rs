//! Speed-up and Amdahl's law.

use std::time::Instant;

use numerics::stats::{covariance, mean, variance};

use crate::Error;

/// Timings of one job on different numbers of threads, with Amdahl's law fitted to them.
///
/// The law says that p threads take T·(s + (1 − s)/p), where s is the serial fraction. It is fitted by least
/// squares, with s kept between 0 and 1.
///
/// ```
/// let scaling = montecarlo::Scaling::fit([(1, 100.0), (2, 55.0), (4, 32.5)])?;
/// assert!((scaling.serial_fraction() - 0.1).abs() < 1e-12);
/// assert!((scaling.speed_up(9) - 5.0).abs() < 1e-12);
/// assert_eq!(scaling.observed_speed_up(2), Some(100.0 / 55.0));
/// # Ok::<(), montecarlo::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Scaling {
    timings: Vec<(usize, f64)>,
    serial_fraction: f64,
}

impl Scaling {
    /// Times `job`, which is told how many threads to use, on each of `threads`, and fits the law.
    ///
    /// # Errors
    ///
    /// As for [`fit`](Self::fit).
    pub fn measure(
        threads: impl IntoIterator<Item = usize>,
        mut job: impl FnMut(usize),
    ) -> Result<Self, Error> {
        Self::fit(threads.into_iter().map(|threads| {
            let start = Instant::now();
            job(threads);
            (threads, start.elapsed().as_secs_f64().max(1e-9))
        }))
    }

    /// Fits the law to pairs of a number of threads and the seconds that they took.
    ///
    /// # Errors
    ///
    /// Unless all are positive, the times are under 10¹², and there are two different numbers of threads.
    pub fn fit(timings: impl IntoIterator<Item = (usize, f64)>) -> Result<Self, Error> {
        let timings: Vec<_> = timings.into_iter().collect();
        let valid = |&(threads, seconds): &(usize, f64)| threads > 0 && seconds > 0.0 && seconds < 1e12;
        if let Some(timing) = timings.iter().find(|timing| !valid(timing)) {
            let allowed = "positive numbers of threads and seconds";
            return Err(Error::out_of_range("timings", allowed, format!("{timing:?}")));
        }
        let (shares, seconds): (Vec<_>, Vec<_>) = timings.iter().map(|&(p, t)| (1.0 / p as f64, t)).unzip();
        if shares.iter().all(|&share| share == shares[0]) {
            let allowed = "for at least two different numbers of threads";
            return Err(Error::out_of_range("timings", allowed, format!("{timings:?}")));
        }
        let parallel = (covariance(&shares, &seconds) / variance(&shares)).max(0.0);
        let serial = (mean(&seconds) - parallel * mean(&shares)).max(0.0);
        Ok(Self { timings, serial_fraction: serial / (serial + parallel) })
    }

    /// The numbers of threads and their seconds.
    pub fn timings(&self) -> &[(usize, f64)] {
        &self.timings
    }

    /// The best time on one thread over the best on `threads`; `None` unless both were timed.
    pub fn observed_speed_up(&self, threads: usize) -> Option<f64> {
        let best =
            |p| self.timings.iter().filter(|timing| timing.0 == p).map(|timing| timing.1).reduce(f64::min);
        Some(best(1)? / best(threads)?)
    }

    /// The share s of one thread's time that more threads do not shorten. No speed-up exceeds 1/s.
    pub fn serial_fraction(&self) -> f64 {
        self.serial_fraction
    }

    /// The speed-up that the law gives for `threads`, of which there is at least one.
    pub fn speed_up(&self, threads: usize) -> f64 {
        1.0 / (self.serial_fraction + (1.0 - self.serial_fraction) / threads.max(1) as f64)
    }
}
