//! Runs a closure many times in parallel, each time on a stream of its own.

use std::fmt;
use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use numerics::simd;
use prng::{Stream, Streams};
use rayon::{Scope, ThreadPool, ThreadPoolBuilder};

// Work goes out in waves, each cut into chunks that the threads claim in turn, and one wave's results are
// handed over while the next is computed. The sizes follow the clock, but no result depends on them.
const WAVE_TIME: Duration = Duration::from_millis(100);
const CHUNKS_PER_THREAD: u64 = 64;
const LONGEST_CHUNK: u64 = 256;
const MOST_THREADS: usize = 1024;

/// Independent replications of an experiment, run in parallel.
///
/// Replication `i` gets stream `i` of the seed and results come in the order of `i`. So they are the same for
/// any number of threads, and a longer run begins with the results of a shorter one.
///
/// ```
/// use montecarlo::{Performance, Replications};
/// use prng::uniform;
///
/// // The largest of nine uniforms falls short of their upper bound by a tenth.
/// let maxima = Replications::new(5000).seed(369).run(|rng| (0..9).map(|_| uniform(rng)).fold(0.0, f64::max));
/// assert!(Performance::of(&maxima, 1.0)?.bias.agrees_with(-0.1, 4.0));
/// # Ok::<(), montecarlo::Error>(())
/// ```
#[derive(Clone)]
pub struct Replications<'a> {
    indices: Range<u64>,
    streams: Streams,
    threads: usize,
    progress: Option<&'a (dyn Fn(u64) + Sync)>,
    cancel: Option<&'a AtomicBool>,
}

impl<'a> Replications<'a> {
    /// Replications 0 to `count` − 1, with the seed 0.
    pub fn new(count: u64) -> Self {
        Self::range(0..count)
    }

    /// The replications with these indices: a shard of a study, or the rest of one that was stopped.
    pub fn range(indices: Range<u64>) -> Self {
        Self { indices, streams: Streams::new(0), threads: 0, progress: None, cancel: None }
    }

    /// Draws from the default generator with this seed.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        self.streams(Streams::new(seed))
    }

    /// Draws from these streams, in place of a seed: another generator's, or one cell's of a larger design.
    #[must_use]
    pub fn streams(self, streams: Streams) -> Self {
        Self { streams, ..self }
    }

    /// Uses this many threads, up to 1024. The default, 0, uses the current rayon pool; 1 the calling thread.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: threads.min(MOST_THREADS), ..self }
    }

    /// Has the working threads call `report` with the number of replications done, after every chunk of at
    /// most 256. Calls from different threads may overtake each other.
    #[must_use]
    pub fn progress(self, report: &'a (dyn Fn(u64) + Sync)) -> Self {
        Self { progress: Some(report), ..self }
    }

    /// Stops soon after `flag` is set. The results so far are those of the first replications, with no gap.
    ///
    /// ```
    /// use std::sync::atomic::{AtomicBool, Ordering};
    ///
    /// let stop = AtomicBool::new(false);
    /// let watch = |done| _ = stop.fetch_or(done >= 1000, Ordering::Relaxed);
    /// let study = montecarlo::Replications::new(u64::MAX).progress(&watch).cancel_on(&stop);
    /// assert!(study.run(prng::uniform).len() >= 1000);
    /// ```
    #[must_use]
    pub fn cancel_on(self, flag: &'a AtomicBool) -> Self {
        Self { cancel: Some(flag), ..self }
    }

    /// The result of `experiment` in each replication.
    pub fn run<T: Send>(&self, experiment: impl Fn(&mut Stream) -> T + Sync) -> Vec<T> {
        self.run_with(|| (), |(), _, rng| experiment(rng))
    }

    /// Like [`run`](Self::run), but `experiment` also gets its thread's scratch space and the index.
    ///
    /// `scratch` is called at most once for each thread. Which replications share one is left to chance, so
    /// a result must not depend on what an earlier replication left there.
    ///
    /// ```
    /// let sums = montecarlo::Replications::new(100).run_with(
    ///     || vec![0.0; 1000],
    ///     |sample, _, rng| {
    ///         prng::fill_uniform(rng, sample);
    ///         sample.iter().sum::<f64>()
    ///     },
    /// );
    /// assert!(sums.iter().all(|sum| (sum - 500.0).abs() < 50.0));
    /// ```
    pub fn run_with<S: Send, T: Send>(
        &self,
        scratch: impl Fn() -> S + Sync,
        experiment: impl Fn(&mut S, u64, &mut Stream) -> T + Sync,
    ) -> Vec<T> {
        let mut results = Vec::new();
        self.for_each(scratch, experiment, |_, result| {
            results.push(result);
            ControlFlow::Continue(())
        });
        results
    }

    /// Like [`run_with`](Self::run_with), but hands each index and result to `sink`, in order and on the
    /// calling thread, until it breaks. Memory does not grow with the number of replications.
    ///
    /// Returns how many results `sink` was given.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// use montecarlo::{Moments, Replications};
    ///
    /// let mut moments = Moments::default();
    /// let used = Replications::new(1_000_000).for_each(
    ///     || (),
    ///     |(), _, rng| prng::uniform(rng),
    ///     |index, u| {
    ///         moments.add(u);
    ///         let precise = index >= 100 && moments.mean_figure().is_some_and(|mean| mean.mcse < 0.01);
    ///         if precise { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    ///     },
    /// );
    /// assert!((700..1000).contains(&used));
    /// ```
    pub fn for_each<S: Send, T: Send>(
        &self,
        scratch: impl Fn() -> S + Sync,
        experiment: impl Fn(&mut S, u64, &mut Stream) -> T + Sync,
        mut sink: impl FnMut(u64, T) -> ControlFlow<()>,
    ) -> u64 {
        let pool = Pool::new(self.threads);
        let threads = pool.threads() as u64;
        let mut workers: Vec<_> =
            (0..threads).map(|_| Worker { scratch: None, chunks: Vec::new() }).collect();
        let (level, done, stopped) = (simd::level(), AtomicU64::new(0), AtomicBool::new(false));
        let stopping = || stopped.load(Relaxed) || self.cancel.is_some_and(|flag| flag.load(Relaxed));

        // A chunk that is claimed is finished, so the results have no gap.
        let work = |worker: &mut Worker<S, T>, wave: &Wave| {
            while !stopping()
                && let Some(indices) = wave.claim()
            {
                let (first, count) = (indices.start, indices.end - indices.start);
                let results = simd::with_level(level, || {
                    let scratch = worker.scratch.get_or_insert_with(&scratch);
                    indices.map(|index| experiment(scratch, index, &mut self.streams.stream(index))).collect()
                });
                worker.chunks.push((first, results));
                if let Some(report) = self.progress {
                    report(done.fetch_add(count, Relaxed) + count);
                }
            }
        };
        let mut delivered = 0;
        let mut deliver = |chunks: Vec<Chunk<T>>| {
            for result in chunks.into_iter().flat_map(|(_, results)| results) {
                if stopped.load(Relaxed) {
                    return;
                }
                if sink(self.indices.start + delivered, result).is_break() {
                    stopped.store(true, Relaxed);
                }
                delivered += 1;
            }
        };

        let (mut next, mut size, mut ready) = (self.indices.start, threads * 4, Vec::new());
        while next < self.indices.end && !stopping() {
            let wave = Wave::new(next..self.indices.end.min(next.saturating_add(size)), threads);
            let began = Instant::now();
            pool.run(&mut workers, |worker| work(worker, &wave), || deliver(ready));
            ready = workers.iter_mut().flat_map(|worker| worker.chunks.drain(..)).collect();
            ready.sort_unstable_by_key(|&(first, _)| first);
            next = wave.indices.end;
            // A wave needs many chunks, or threads idle at its end.
            if began.elapsed() < WAVE_TIME || size < threads * CHUNKS_PER_THREAD {
                size = (size * 2).min(threads * CHUNKS_PER_THREAD * LONGEST_CHUNK);
            }
        }
        deliver(ready);
        delivered
    }
}

impl fmt::Debug for Replications<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Replications")
            .field("indices", &self.indices)
            .field("streams", &self.streams)
            .field("threads", &self.threads)
            .finish_non_exhaustive()
    }
}

/// The first index of some consecutive replications, and their results.
type Chunk<T> = (u64, Vec<T>);

/// Aligned so that two threads' scratch spaces never share a cache line.
#[repr(align(128))]
struct Worker<S, T> {
    scratch: Option<S>,
    chunks: Vec<Chunk<T>>,
}

struct Wave {
    indices: Range<u64>,
    chunk: u64,
    claimed: AtomicU64,
}

impl Wave {
    fn new(indices: Range<u64>, threads: u64) -> Self {
        let chunk = (indices.end - indices.start).div_ceil(threads * CHUNKS_PER_THREAD);
        Self { indices, chunk, claimed: AtomicU64::new(0) }
    }

    fn claim(&self) -> Option<Range<u64>> {
        let start = self.indices.start.saturating_add(self.claimed.fetch_add(self.chunk, Relaxed));
        (start < self.indices.end).then(|| start..self.indices.end.min(start.saturating_add(self.chunk)))
    }
}

enum Pool {
    CallingThread,
    Current,
    Own(ThreadPool),
}

impl Pool {
    fn new(threads: usize) -> Self {
        match threads {
            0 => Self::Current,
            1 => Self::CallingThread,
            // If the system will not start the threads, one gives the same results.
            _ => ThreadPoolBuilder::new().num_threads(threads).build().map_or(Self::CallingThread, Self::Own),
        }
    }

    fn threads(&self) -> usize {
        match self {
            Self::CallingThread => 1,
            Self::Current => rayon::current_num_threads(),
            Self::Own(pool) => pool.current_num_threads(),
        }
    }

    /// Runs `work` on each worker in the pool, and `meanwhile` on the calling thread.
    fn run<W: Send>(&self, workers: &mut [W], work: impl Fn(&mut W) + Sync, meanwhile: impl FnOnce()) {
        fn spawn<'s, W: Send>(scope: &Scope<'s>, workers: &'s mut [W], work: &'s (impl Fn(&mut W) + Sync)) {
            workers.iter_mut().for_each(|worker| scope.spawn(move |_| work(worker)));
        }
        match self {
            Self::CallingThread => {
                meanwhile();
                workers.iter_mut().for_each(work);
            }
            Self::Current => rayon::in_place_scope(|scope| {
                spawn(scope, workers, &work);
                meanwhile();
            }),
            Self::Own(pool) => pool.in_place_scope(|scope| {
                spawn(scope, workers, &work);
                meanwhile();
            }),
        }
    }
}
