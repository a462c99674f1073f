//! Ctrl-C. Other signals end the process outright, which a result folder is built to survive.

use std::{
    process,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    time::{Duration, Instant},
};

use study_engine::Progress;

use crate::{Error, Result, terminal};

/// Signals so close together are one request: `timeout` signals both the process and its group.
const ECHO: Duration = Duration::from_millis(300);

/// Does the computing of a run, under a progress bar. It can be called once.
///
/// Ctrl-C cancels `work`. A second one, or one that comes when `work` is over, ends the process.
pub fn compute<T>(work: impl FnOnce(&Progress) -> T) -> Result<T> {
    let shared = Arc::new((Progress::default(), AtomicBool::new(false)));
    let (watched, mut asked) = (Arc::clone(&shared), None::<Instant>);
    let handler = move || {
        let (progress, is_over) = &*watched;
        match asked {
            Some(at) if at.elapsed() < ECHO => {}
            None if !is_over.load(Relaxed) => {
                asked = Some(Instant::now());
                progress.cancel();
                terminal::message("\nStopping. Press Ctrl-C again to stop at once.");
            }
            _ => {
                terminal::message("\nInterrupted. Run the same command to go on.");
                process::exit(1);
            }
        }
    };
    ctrlc::set_handler(handler).map_err(|error| Error::other(format!("cannot watch for Ctrl-C: {error}")))?;
    let (progress, is_over) = &*shared;
    let result = terminal::with_bar(progress, || work(progress));
    is_over.store(true, Relaxed);
    Ok(result)
}
