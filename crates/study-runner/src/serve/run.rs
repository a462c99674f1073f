//! A study running on a thread of its own, and what it has to show so far.

use std::{
    io,
    panic::{self, AssertUnwindSafe},
    sync::{
        Arc, Mutex, MutexGuard, PoisonError,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
    thread,
    time::Instant,
};

use serde::Serialize;
use study_engine::{Problem, Problems, Progress, Share, Simulation, Study, output::Outcome};
use study_report::{Report, Tables};

use super::{
    STACK_BYTES, downloads,
    refusal::Mistake,
    store::{self, CappedStore},
};

/// The shortest time between two showings of a running study.
const ROUND_SECONDS: f64 = 0.4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Stage {
    Running,
    Done,
    Cancelled,
    Failed,
}

pub struct Run {
    pub id: String,
    pub study: Study,
    pub store: CappedStore,
    progress: Progress,
    /// The replications of each cell at the end of the present round.
    reach: AtomicU64,
    started: Instant,
    shown: Mutex<Shown>,
}

struct Shown {
    stage: Stage,
    /// How many times `html` has been set.
    version: u32,
    html: String,
    seconds: Option<f64>,
    problems: Vec<Mistake>,
    /// The results, once the run has ended.
    outcome: Option<Arc<Outcome>>,
}

/// What the page is told each time it asks.
#[derive(Serialize)]
pub struct Status {
    id: String,
    title: String,
    stage: Stage,
    /// Whether it has been asked to stop.
    cancelling: bool,
    /// The share that is done, where that can be known.
    fraction: Option<f64>,
    seconds: f64,
    version: u32,
    html: Option<String>,
    problems: Vec<Mistake>,
    files: Vec<String>,
}

impl Run {
    pub fn start(id: String, study: Study) -> io::Result<Arc<Self>> {
        let shown = Shown {
            stage: Stage::Running,
            version: 0,
            html: String::new(),
            seconds: None,
            problems: Vec::new(),
            outcome: None,
        };
        let run = Arc::new(Self {
            id,
            study,
            store: CappedStore::new(store::MEGABYTES),
            progress: Progress::default(),
            reach: 0.into(),
            started: Instant::now(),
            shown: Mutex::new(shown),
        });
        let own = Arc::clone(&run);
        thread::Builder::new().stack_size(STACK_BYTES).spawn(move || own.work())?;
        Ok(run)
    }

    pub fn cancel(&self) {
        self.progress.cancel();
    }

    pub fn is_running(&self) -> bool {
        self.shown().stage == Stage::Running
    }

    pub fn outcome(&self) -> Option<Arc<Outcome>> {
        self.shown().outcome.clone()
    }

    pub fn tables(&self, outcome: &Outcome) -> Tables {
        Tables::new(self.study.scenario().title(), outcome, self.study.layout())
    }

    /// The results are left out if the page has `seen` this version of them.
    pub fn status(&self, seen: u32) -> Status {
        let reached = match self.study.simulation() {
            Some(simulation) if simulation.stops_at_precision() => None,
            Some(simulation) => Some(self.reach.load(Relaxed) as f64 / simulation.replications() as f64),
            None => Some(1.0),
        };
        let shown = self.shown();
        Status {
            id: self.id.clone(),
            title: self.study.scenario().title().to_owned(),
            stage: shown.stage,
            cancelling: self.progress.is_cancelled(),
            fraction: reached.map(|reached| reached * self.progress.fraction()),
            seconds: shown.seconds.unwrap_or_else(|| self.started.elapsed().as_secs_f64()),
            version: shown.version,
            html: (shown.version != seen).then(|| shown.html.clone()),
            problems: shown.problems.clone(),
            files: shown.outcome.as_ref().map(|outcome| downloads::names(self, outcome)).unwrap_or_default(),
        }
    }

    fn shown(&self) -> MutexGuard<'_, Shown> {
        self.shown.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn work(&self) {
        // A run that ended without saying so would keep every later one from starting.
        let result = panic::catch_unwind(AssertUnwindSafe(|| self.compute())).unwrap_or_else(|_| {
            Err(Problem::new("the run met a bug in `study`; the terminal has the details").into())
        });
        let mut shown = self.shown();
        shown.seconds = Some(self.started.elapsed().as_secs_f64());
        shown.stage = match result {
            Ok(()) if shown.outcome.as_ref().is_some_and(|outcome| outcome.partial) => Stage::Cancelled,
            Ok(()) => Stage::Done,
            Err(problems) => {
                shown.problems = Mistake::all(problems.iter(), self.study.scenario().source());
                Stage::Failed
            }
        };
    }

    fn compute(&self) -> Result<(), Problems> {
        let keep = |outcome: Outcome| {
            self.show(&outcome);
            self.shown().outcome = Some(Arc::new(outcome));
        };
        let Some(simulation) = self.study.simulation() else {
            return self.study.run(&self.progress).map(keep);
        };
        store::check_room(&self.study)?;

        let ended = self.rounds(simulation);
        // What was computed before a failure is still worth showing, unless that is one replication.
        let has_results = ended.is_ok() || self.reach.load(Relaxed) > 1;
        let kept = if has_results { simulation.summarize(&self.store).map(keep) } else { Ok(()) };
        ended.and(kept).map_err(|error| Problem::new(error.to_string()).into())
    }

    /// Takes all the cells forward together, and shows the table between rounds. Where rounds end follows the
    /// clock, which no record depends on.
    fn rounds(&self, simulation: Simulation<'_>) -> io::Result<()> {
        let all = simulation.replications();
        let (mut reach, mut computing, mut unshown, mut interval) = (1, 0.0, 0.0, ROUND_SECONDS);
        loop {
            let start = Instant::now();
            self.reach.store(reach, Relaxed);
            simulation.run(&self.store, Share::First(reach), &self.progress)?;
            if self.progress.is_cancelled() || simulation.is_done(&self.store, Share::All)? {
                return Ok(());
            }
            let seconds = start.elapsed().as_secs_f64();
            (computing, unshown) = (computing + seconds, unshown + seconds);
            if unshown > interval / 2.0 && reach > 1 {
                let start = Instant::now();
                self.show(&simulation.summarize(&self.store)?);
                // Showing takes a small part of the time, however large the tables are.
                (unshown, interval) = (0.0, ROUND_SECONDS.max(8.0 * start.elapsed().as_secs_f64()));
            }
            let more = (reach as f64 * interval / computing) as u64;
            reach = all.min(reach + more.clamp(1, 7 * reach));
        }
    }

    fn show(&self, outcome: &Outcome) {
        let html = Report::new(&self.study, outcome, &self.tables(outcome)).results();
        let mut shown = self.shown();
        shown.html = html;
        shown.version += 1;
    }
}
