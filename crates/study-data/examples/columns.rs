//! Shows how a file is read: `cargo run -p study-data --example columns -- FILE [COLUMN]... [OPTION=VALUE]...`.
//! With no arguments it reads a small file from a Brazilian spreadsheet.

use std::{env, path::Path, process::ExitCode};

use study_data::{Error, Options};

const SAMPLE: &str = "Pesagem de março\r\n\r\nid;Peso (kg)\r\n1;71,5\r\n2;\r\n3;68,25\r\n";

fn show(file: Option<&str>, arguments: &[String]) -> Result<(), Error> {
    let (mut options, mut names) = (Options::default(), Vec::new());
    for argument in arguments {
        match argument.split_once('=') {
            Some((key, value)) => options.set(key, value)?,
            None => names.push(argument.as_str()),
        }
    }
    let table = match file {
        Some(file) => study_data::read_path(Path::new(file), &options)?,
        None => study_data::read(SAMPLE.into(), "pesos.csv", &options)?,
    };
    if names.is_empty() {
        println!("{}", table.names().join("\n"));
    }
    let selection = table.select(&names)?;
    selection.notes.iter().for_each(|note| eprintln!("note: {note}"));
    for (name, values) in names.iter().zip(&selection.columns) {
        println!("{name}: {} values, starting {:?}", values.len(), &values[..values.len().min(10)]);
    }
    Ok(())
}

fn main() -> ExitCode {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let result = match arguments.split_first() {
        Some((file, rest)) => show(Some(file), rest),
        None => show(None, &["Peso (kg)".to_owned()]),
    };
    result
        .inspect_err(|message| eprintln!("error: {message}"))
        .map_or(ExitCode::from(2), |()| ExitCode::SUCCESS)
}
