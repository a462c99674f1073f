//! `study replay FILE.toml`.

use std::path::PathBuf;

use clap::Args;
use study_engine::{
    Problem,
    output::{Column, Datum, Frame},
};

use crate::{Result, cli::ScenarioArguments, files, frames, terminal};

/// A longer sample is shown only in part.
const SHOWN_ROWS: usize = 100;

#[derive(Debug, Args)]
pub struct Arguments {
    #[command(flatten)]
    scenario: ScenarioArguments,
    /// The cell, as in n=30; repeat it for each factor
    #[arg(long = "where", value_name = "NAME=VALUE")]
    conditions: Vec<String>,
    /// The replication, from 1
    #[arg(long, value_name = "I")]
    replication: u64,
    /// Show the sample of this redraw, under on_failure = "redraw"
    #[arg(long, value_name = "K", default_value_t = 0)]
    redraw: u32,
    /// Save the sample as CSV
    #[arg(long, value_name = "FILE.csv")]
    save: Option<PathBuf>,
}

/// The first `rows` of `columns`, in full precision.
fn listing<'a>(columns: impl Iterator<Item = &'a Column>, rows: usize) -> String {
    let texts = |column: &Column| {
        let cells = (0..rows).map(|row| column.get(row).to_string());
        [column.name().to_owned()]
            .into_iter()
            .chain(cells)
            .map(|text| text.replace(char::is_control, " "))
            .collect()
    };
    let columns: Vec<Vec<String>> = columns.map(texts).collect();
    let width = |column: &Vec<String>| column.iter().map(|text| text.chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = columns.iter().map(width).collect();
    let line = |row: usize| {
        let cells = columns.iter().zip(&widths).map(|(column, &width)| format!("{:width$}  ", column[row]));
        format!("{}\n", cells.collect::<String>().trim_end())
    };
    (0..=rows).map(line).collect()
}

/// The columns from `method` on that have something to show.
fn informative(fits: &Frame) -> impl Iterator<Item = &Column> {
    let is_count = |column: &Column| column.name().ends_with("redraws") || column.name() == "outside_range";
    let shows = move |column: &Column, row| {
        let datum = column.get(row);
        datum != Datum::Empty && !(is_count(column) && datum == Datum::Number(0.0))
    };
    let own = fits.columns().iter().skip_while(|column| column.name() != "method");
    own.filter(move |column| column.name() != "replication" && (0..fits.rows()).any(|row| shows(column, row)))
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let study = arguments.scenario.load()?;
    let simulation = study.simulation().ok_or_else(|| {
        Problem::new("only a simulation has replications to replay")
            .help("run the scenario itself to see its results")
    })?;
    let design = study.scenario().design();
    let cell = design.find(&arguments.conditions)?;
    let replay = simulation.replay(cell, arguments.replication, arguments.redraw)?;
    if let Some(path) = &arguments.save {
        let mut csv = Vec::new();
        frames::write_csv(&mut csv, &replay.data)?;
        files::write_new(path, &csv)?;
    }
    let (label, rows) = (design.label(cell), replay.data.rows());
    let mut text = format!(
        "Replication {}{}{label}\n\n",
        arguments.replication,
        if label.is_empty() { "" } else { " at " }
    );
    text += &listing(replay.data.columns().iter(), rows.min(SHOWN_ROWS));
    if rows > SHOWN_ROWS {
        text += &format!("… and {} more rows; --save FILE.csv writes them all\n", rows - SHOWN_ROWS);
    }
    text += &format!("\n{}", listing(informative(&replay.fits), replay.fits.rows()));
    text.extend(replay.remarks.iter().map(|remark| format!("{remark}\n")));
    terminal::print(&text)
}
