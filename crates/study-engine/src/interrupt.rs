//! Cuts short the analysis of one sample, which for a large one can take hours.
//!
//! An analysis runs on one thread, and its long loops are in crates that know nothing of jobs. So the thread holds
//! the flag, and the estimators and kernels that those loops call are wrapped to look at it.

use std::{
    cell::RefCell,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
};

use inference::{Estimator, Failure};
use mcmc::{Kernel, Tally, Variable};
use numerics::{Sample, Samples};
use prng::Rng;

thread_local! {
    static CANCELLED: RefCell<Option<Arc<AtomicBool>>> = const { RefCell::new(None) };
}

/// Does `work`, in which every [`checkpoint`] fails once `cancelled` is set.
pub(crate) fn watching<T>(cancelled: &Arc<AtomicBool>, work: impl FnOnce() -> T) -> T {
    /// Restores the flag even after a panic, since the app's threads outlive one.
    struct Outer(Option<Arc<AtomicBool>>);

    impl Drop for Outer {
        fn drop(&mut self) {
            CANCELLED.set(self.0.take());
        }
    }

    let _outer = Outer(CANCELLED.replace(Some(Arc::clone(cancelled))));
    work()
}

/// Fails if the work of this thread has been cancelled.
pub(crate) fn checkpoint() -> Result<(), Failure> {
    let is_cancelled = CANCELLED.with_borrow(|flag| flag.as_ref().is_some_and(|flag| flag.load(Relaxed)));
    if is_cancelled { Err(Failure::Interrupted) } else { Ok(()) }
}

/// An estimator or a kernel with a [`checkpoint`] before each piece of its work.
pub(crate) struct Interruptible<T>(pub T);

impl<E: Estimator> Estimator for Interruptible<E> {
    fn outputs(&self) -> usize {
        self.0.outputs()
    }

    fn estimate(&mut self, sample: Sample<'_>, out: &mut [f64]) -> Result<(), Failure> {
        checkpoint()?;
        self.0.estimate(sample, out)
    }

    fn estimate_batch(&mut self, samples: &Samples, out: &mut [f64], status: &mut [Result<(), Failure>]) {
        match checkpoint() {
            Ok(()) => self.0.estimate_batch(samples, out, status),
            interrupted => status.fill(interrupted),
        }
    }

    fn findings(&self) -> Option<&inference::Findings> {
        self.0.findings()
    }

    fn start_near(&mut self, hint: Option<&[f64]>) {
        self.0.start_near(hint);
    }
}

impl<K: Kernel> Kernel for Interruptible<K> {
    fn start(
        &mut self,
        variables: &[Variable],
        x: &[f64],
        warmup: usize,
        rng: &mut dyn Rng,
    ) -> Result<(), mcmc::Error> {
        self.0.start(variables, x, warmup, rng)
    }

    fn step(&mut self, x: &mut [f64], rng: &mut dyn Rng, tally: &mut Tally) -> Result<(), mcmc::Error> {
        checkpoint().map_err(|failure| mcmc::Error::Stopped(failure.to_string()))?;
        self.0.step(x, rng, tally)
    }
}
