//! Results to standard output; progress and messages to standard error.

use std::{
    io::{self, IsTerminal, Write},
    sync::mpsc::{self, RecvTimeoutError},
    thread,
    time::Duration,
};

use console::{Term, style};
use indicatif::{ProgressBar, ProgressStyle};
use study_engine::{Progress, output::Outcome};
use study_report::{Tables, TerminalStyle};

use crate::Result;

/// Writes to standard output. A reader that has had enough, as `head` does, is no error.
pub fn print(text: &str) -> Result<()> {
    match io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

/// Writes a line to standard error, if it can: there is nowhere else to say that it cannot.
pub fn message(text: &str) {
    let _ = writeln!(io::stderr(), "{text}");
}

pub fn print_tables(tables: &Tables) -> Result<()> {
    let width = Term::stdout().size_checked().map(|(_, columns)| usize::from(columns));
    let rows = if io::stdout().is_terminal() { 200 } else { usize::MAX };
    print(&tables.terminal(TerminalStyle {
        width: width.unwrap_or(160),
        rows,
        colour: console::colors_enabled(),
    }))
}

/// Writes the warnings and notes of `outcome`.
pub fn remarks(outcome: &Outcome) {
    outcome.notes.iter().for_each(|text| note(text));
    warn(&outcome.warnings);
}

pub fn note(text: &str) {
    remark(style("note").cyan(), text);
}

pub fn warn(warnings: &[String]) {
    warnings.iter().for_each(|text| remark(style("warning").yellow(), text));
}

fn remark(kind: console::StyledObject<&str>, text: &str) {
    message(&format!("{}: {}", kind.bold().for_stderr(), text.replace(char::is_control, " ")));
}

/// A length of time, to two digits or so.
pub fn duration(seconds: f64) -> String {
    match seconds {
        ..0.995 => format!("{:.2} s", seconds.max(0.01)),
        ..9.95 => format!("{seconds:.1} s"),
        ..100.0 => format!("{seconds:.0} s"),
        ..6000.0 => format!("{:.0} min", seconds / 60.0),
        ..172_800.0 => format!("{:.1} h", seconds / 3600.0),
        _ => format!("{:.0} days", seconds / 86_400.0),
    }
}

/// A number of bytes, to two digits or so.
pub fn size(bytes: f64) -> String {
    match bytes {
        ..1e6 => format!("{:.0} kB", (bytes / 1e3).ceil()),
        ..1e9 => format!("{:.0} MB", bytes / 1e6),
        _ => format!("{:.1} GB", bytes / 1e9),
    }
}

/// `count` with its noun, which takes an s in the plural.
pub fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    let count = count.try_into().unwrap_or(u64::MAX);
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Does `work`, and on a terminal shows its `progress` with the time left.
pub fn with_bar<T>(progress: &Progress, work: impl FnOnce() -> T) -> T {
    const STEPS: u64 = 10_000;
    if !io::stderr().is_terminal() {
        return work();
    }
    let (finish, finished) = mpsc::channel::<()>();
    thread::scope(|scope| {
        scope.spawn(move || {
            let look = ProgressStyle::with_template("{wide_bar:.cyan/dim} {percent:>3} %  {eta} left ");
            let bar = ProgressBar::new(STEPS)
                .with_style(look.expect("the template is valid").progress_chars("━╸─"));
            while finished.recv_timeout(Duration::from_millis(100)) == Err(RecvTimeoutError::Timeout) {
                bar.set_position((progress.fraction() * STEPS as f64) as u64);
            }
            bar.finish_and_clear();
        });
        let _finish = finish;
        work()
    })
}
