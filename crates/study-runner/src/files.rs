//! Reading the user's files, and writing a file whole or not at all.

use std::{
    fs::{self, File},
    io::{self, BufWriter, Read, Write},
    path::{Path, PathBuf},
};

use study_data::{Options, Table};
use study_engine::{Files, Problem, Source, limits};

use crate::{Error, Result, error::cannot, frames, shipped, terminal};

pub fn read_scenario(path: &Path) -> Result<Source> {
    let mut bytes = Vec::new();
    // Twice the limit allows for UTF-16.
    let most = 2 * limits::SCENARIO_BYTES as u64;
    let read = File::open(path).and_then(|file| file.take(most + 1).read_to_end(&mut bytes));
    read.map_err(|error| unreadable(path, &error))?;
    if bytes.len() as u64 > most {
        return Err(Error::input(format!(
            "{} is larger than a scenario's {} MB",
            path.display(),
            most >> 21
        )));
    }
    let is_data =
        |extension: &str| ["csv", "tsv", "xlsx", "xls", "parquet"].contains(&&*extension.to_lowercase());
    if path.extension().and_then(|extension| extension.to_str()).is_some_and(is_data) {
        let help = format!("to fit it, run `study fit {} --model \"x ~ Normal(mu, sigma)\"`", path.display());
        return Err(Problem::new(format!("{} holds data, not a scenario", path.display())).help(help).into());
    }
    let (text, is_presumed) = study_data::decode_text(&bytes)
        .map_err(|error| Error::input(format!("{}: {error}", path.display())))?;
    if is_presumed {
        let fix = "if letters look wrong, save it as UTF-8";
        terminal::note(&format!("{} is not UTF-8 and was read as Windows-1252; {fix}.", path.display()));
    }
    Ok(Source::new(&path.display().to_string(), &text))
}

fn unreadable(path: &Path, error: &io::Error) -> Problem {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let with_extension = path.with_extension("toml");
    let help = if with_extension != path && with_extension.is_file() {
        format!("did you mean {}?", with_extension.display())
    } else if shipped::study(&stem).is_some() {
        format!("`study new --from {stem}` writes the study of that name")
    } else {
        "`study new` writes a scenario to start from, and `study --help` lists the commands".to_owned()
    };
    Problem::new(format!("cannot read {}: {error}", path.display())).help(help)
}

/// The table in the bytes of a data file of any kind.
pub fn table(bytes: Vec<u8>, name: &str, options: &Options) -> std::result::Result<Table, String> {
    if study_data::is_parquet(&bytes) {
        if !options.skip.is_empty() {
            return Err(format!("{name} is Parquet, which has no rows to `skip`"));
        }
        return Ok(frames::read_parquet(bytes, name)?.with_options(options));
    }
    study_data::read(bytes, name, options).map_err(|error| error.to_string())
}

/// Data files by their paths from a folder; `-` is standard input.
pub struct Folder<'a>(pub &'a Path);

impl Files for Folder<'_> {
    fn table(&self, path: &str, options: &Options) -> std::result::Result<Table, String> {
        let (bytes, name) = match path {
            "-" => (study_data::load_from(io::stdin(), "standard input"), "standard input"),
            _ => (study_data::load(&self.0.join(path)), path),
        };
        table(bytes.map_err(|error| error.to_string())?, name, options)
    }
}

/// Writes `path` through a temporary file beside it, so that it is never seen half written.
pub fn write_whole(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> io::Result<()> {
    let mut temporary = PathBuf::from(path);
    temporary.set_file_name(format!(".{}.part", path.file_name().unwrap_or_default().to_string_lossy()));
    let written = File::create(&temporary).and_then(|file| {
        let mut file = BufWriter::with_capacity(1 << 16, file);
        write(&mut file)?;
        file.flush()?;
        fs::rename(&temporary, path)
    });
    if written.is_err() {
        // The error to report is the first; this only tidies up.
        let _ = fs::remove_file(&temporary);
    }
    written.map_err(cannot("write", path))
}

/// Writes a file that must not exist yet.
pub fn write_new(path: &Path, contents: &[u8]) -> Result<()> {
    if path.symlink_metadata().is_ok() {
        let problem = Problem::new(format!("{} exists already", path.display()));
        return Err(problem.help("choose another name, or remove it first").into());
    }
    Ok(write_whole(path, |file| file.write_all(contents))?)
}
