//! Whether a study fits in the memory that this process may have.

use std::fs;

use study_engine::{Problem, Study};
use sysinfo::{ProcessesToUpdate, System};

use crate::{
    Error, Result,
    terminal::{counted, size},
};

/// Set to any value, it lets a study run whatever the estimate.
const OVERRIDE_VARIABLE: &str = "STUDY_IGNORE_MEMORY";

/// A study that needs less than this is not worth asking the system about.
pub const NEGLIGIBLE_BYTES: f64 = 1e8;

/// The address space that glibc's allocator reserves for a thread, and its stack.
const THREAD_RESERVE: f64 = (72 << 20) as f64;

/// The first number after `label` in a file of Linux's `/proc/self`.
fn own_figure(file: &str, label: &str) -> Option<f64> {
    let text = fs::read_to_string(format!("/proc/self/{file}")).ok()?;
    text.split_once(label)?.1.split_whitespace().next()?.parse().ok()
}

/// The most bytes that the process has held, where the system tells.
pub fn peak() -> Option<f64> {
    own_figure("status", "VmHWM:").map(|kibibytes| 1024.0 * kibibytes)
}

/// The bytes that the process can still take, and what sets that limit.
fn room() -> Option<(f64, &'static str)> {
    let mut system = System::new();
    system.refresh_memory();

    // The total, since what other programs hold can be paged out or freed, and the answer should not change by the hour.
    let machine = Some(system.total_memory() + system.total_swap()).filter(|&bytes| bytes > 0);
    let group = sysinfo::get_current_pid().ok().and_then(|id| {
        system.refresh_processes(ProcessesToUpdate::Some(&[id]), false);
        let limits = system.process(id)?.cgroup_limits()?;
        (limits.total_memory < system.total_memory()).then(|| limits.total_memory.saturating_sub(limits.rss))
    });
    let left_under = |limit: &str, used: &str| {
        let taken = 1024.0 * own_figure("status", used)?;
        Some(own_figure("limits", limit)? - taken)
    };

    let limits = [
        (machine.map(|bytes| bytes as f64), "this machine has"),
        (group.map(|bytes| bytes as f64), "the job or container allows"),
        (
            left_under("Max address space", "VmSize:").map(|bytes| bytes - THREAD_RESERVE),
            "`ulimit -v` leaves",
        ),
        (left_under("Max data size", "VmData:"), "`ulimit -d` leaves"),
    ];
    let known = limits.into_iter().filter_map(|(bytes, cause)| Some((bytes?.max(0.0), cause)));
    known.min_by(|a, b| a.0.total_cmp(&b.0))
}

/// Why `study` cannot run on the current threads, if it would run out of memory.
pub fn shortage(study: &Study) -> Option<Problem> {
    let threads = rayon::current_num_threads();
    let needed = study.bytes(threads);
    if needed < NEGLIGIBLE_BYTES || std::env::var_os(OVERRIDE_VARIABLE).is_some() {
        return None;
    }
    let (room, cause) = room().filter(|&(room, _)| room < needed)?;

    let remedy = match (1..threads).rev().find(|&fewer| study.bytes(fewer) <= room) {
        Some(fewer) => format!("run it with `--threads {fewer}`"),
        None => "lower the sample size, the resamples or the draws, or use a larger machine".to_owned(),
    };
    let message = format!(
        "the study needs about {} of memory on {}, but {cause} {}",
        size(needed),
        counted(threads, "thread"),
        size(room)
    );
    Some(Problem::new(message).help(format!("{remedy}; to try it all the same, set {OVERRIDE_VARIABLE}=1")))
}

/// Refuses a study that would run out of memory.
pub fn require(study: &Study) -> Result<()> {
    shortage(study).map_or(Ok(()), |problem| Err(Error::from(problem)))
}
