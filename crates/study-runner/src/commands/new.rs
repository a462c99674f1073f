//! `study new`.

use std::{
    fs,
    path::{Path, PathBuf},
};

use clap::Args;
use study_engine::Problem;

use crate::{Result, files, shipped, terminal};

const STARTER: &str = "starter";

#[derive(Debug, Args)]
pub struct Arguments {
    /// The file to write, or - for standard output [default: study.toml, or the shipped study's name]
    #[arg(value_name = "FILE.toml")]
    file: Option<PathBuf>,
    /// Start from one of the shipped studies, such as beta-paper
    #[arg(long, value_name = "NAME")]
    from: Option<String>,
    /// List the shipped studies
    #[arg(long, conflicts_with_all = ["file", "from"])]
    list: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    if arguments.list {
        let width = shipped::studies().map(|(name, _)| name.len()).max().unwrap_or(0);
        let line = |(name, text)| {
            format!("{name:width$}  {}\n", shipped::text_of(text, "title").unwrap_or_default())
        };
        return terminal::print(&shipped::studies().map(line).collect::<String>());
    }
    let name = arguments.from.as_deref().map(|name| name.trim_end_matches(".toml"));
    let text = shipped::study(name.unwrap_or(STARTER)).ok_or_else(|| {
        let names: Vec<&str> = shipped::studies().map(|(name, _)| name).collect();
        let name = name.unwrap_or(STARTER);
        Problem::new(format!("no shipped study is called `{name}`")).help(study_engine::nearest(name, &names))
    })?;
    let mut file = arguments.file.clone().unwrap_or_else(|| name.unwrap_or("study").into());
    if file == Path::new("-") {
        return terminal::print(text);
    }
    if file.extension().is_none() {
        file.set_extension("toml");
    }
    if let Some((data, contents)) = shipped::data_of(text) {
        let data = file.with_file_name(data);
        if !fs::read(&data).is_ok_and(|present| present == contents.as_bytes()) {
            files::write_new(&data, contents.as_bytes())?;
        }
    }
    files::write_new(&file, text.as_bytes())?;
    terminal::message(&format!("Wrote {0}. Run it with: study {0}", file.display()));
    Ok(())
}
