//! Reads a scenario, checks every cell of it, and runs it.
//!
//! This is the part of the `study` command that touches no file and no terminal. It composes the numerical
//! crates and holds no statistics of its own. Its interface serves that command and may change with it; what
//! stays is the scenario format.
//!
//! ```
//! use study_engine::{NoFiles, Progress, Source, Study};
//!
//! let text = r#"
//!     design = { n = 20 }
//!     data = { x = "Normal(3, 1)" }
//!     estimands = { centre = 3 }
//!     methods = { median = { estimate = "median(x)" } }
//! "#;
//! let study = Study::load(&Source::new("example", text), &[], &NoFiles)?;
//! let summary = study.run(&Progress::default())?.summary;
//! let figure = |name| summary.get(0, name).number().unwrap();
//! assert!(figure("bias").abs() < 4.0 * figure("bias_mcse"));
//! # Ok::<(), study_engine::Problems>(())
//! ```

mod analysis;
mod evaluate;
mod input;
mod interrupt;
mod jobs;
mod key;
pub mod limits;
pub mod output;
mod posterior;
mod progress;
mod scenario;
mod study;
mod trial;

pub use self::{
    analysis::{Notice, Record},
    evaluate::{cautions_on, evaluate},
    input::{Problem, Problems, Source, nearest},
    jobs::simulation::{Key, MemoryStore, Replay, Share, Simulation, Store},
    progress::Progress,
    scenario::{Design, Files, NoFiles, Scenario, preview},
    study::Study,
};

/// Raised whenever the same scenario and seed would give other draws.
pub const STREAM_VERSION: u32 = 1;

/// Raised whenever the same draws would give other records than in the last release, if only in a last bit.
pub const RESULTS_VERSION: u32 = 2;
