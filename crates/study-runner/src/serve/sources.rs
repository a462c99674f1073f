//! The only data that a scenario can read in the app: the user's upload, and the shipped studies' files.

use std::{cell::RefCell, sync::Arc};

use axum::body::Bytes;
use serde::Serialize;
use study_data::{Options, Table};
use study_engine::{Files, Problems, Source, Study};

use crate::{files, shipped};

/// The search for a column of measurements ends after so many, as each try reads the file.
const COLUMNS_TRIED: usize = 20;

pub struct Upload {
    pub id: String,
    /// What scenarios call it. It is never a path.
    pub name: String,
    pub bytes: Bytes,
}

pub struct Sources {
    pub upload: Option<Arc<Upload>>,
    pub shipped: Shipped,
}

/// Which shipped files a scenario may read. The user's file may have the name of one, and must never be taken for it.
pub enum Shipped {
    All,
    Only(String),
    None,
}

impl Sources {
    fn bytes(&self, name: &str) -> Option<&[u8]> {
        if let Some(upload) = self.upload.as_ref().filter(|upload| upload.name == name) {
            return Some(&upload.bytes);
        }

        let is_allowed = match &self.shipped {
            Shipped::All => true,
            Shipped::Only(allowed) => allowed == name,
            Shipped::None => false,
        };
        let mut files = shipped::studies().filter_map(|(_, text)| shipped::data_of(text));
        files.find(|&(file, _)| is_allowed && file == name).map(|(_, text)| text.as_bytes())
    }
}

impl Files for Sources {
    fn table(&self, name: &str, options: &Options) -> Result<Table, String> {
        match self.bytes(name) {
            Some(bytes) => files::table(bytes.to_vec(), name, options),
            None => Err(format!("the app reads no files by name; choose {name} under “Fit data” first")),
        }
    }
}

/// What a form needs to know of a data file.
#[derive(Serialize)]
pub struct Columns {
    names: Vec<String>,
    /// The first column of numbers that does not just count the rows.
    suggested: Option<usize>,
    notes: Vec<String>,
}

impl Columns {
    /// Those of the file that `source` names, read as its `[file]` says. It need not have methods yet.
    pub fn of(source: &Source, sources: Sources) -> Result<Self, Problems> {
        let watcher = Watcher { sources, seen: RefCell::default() };
        let problems = Study::load(source, &[], &watcher).err().unwrap_or_default();
        watcher.seen.into_inner().ok_or(problems)
    }

    fn new(table: &Table) -> Self {
        let counts = |values: &[f64]| values.windows(2).all(|pair| pair[1] == pair[0] + 1.0);
        let measures = |name: &String| table.select(&[name]).is_ok_and(|chosen| !counts(&chosen.columns[0]));
        let suggested = table.names().iter().take(COLUMNS_TRIED).position(measures);
        Self { names: table.names().to_vec(), suggested, notes: table.notes().to_vec() }
    }
}

/// Notes the columns of the table that a scenario opens.
struct Watcher {
    sources: Sources,
    seen: RefCell<Option<Columns>>,
}

impl Files for Watcher {
    fn table(&self, name: &str, options: &Options) -> Result<Table, String> {
        self.sources.table(name, options).inspect(|table| *self.seen.borrow_mut() = Some(Columns::new(table)))
    }
}
