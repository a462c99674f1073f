//! Lists the files of `studies/`, which the command carries inside it.

use std::{env, fs, io, path::PathBuf};

fn main() -> io::Result<()> {
    let here = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    // `studies` is a link, so that a package includes them; a checkout on Windows may have it as a plain file.
    let folder =
        Some(here.join("studies")).filter(|link| link.is_dir()).unwrap_or(here.join("../../studies"));
    println!("cargo::rerun-if-changed={}", folder.display());
    let mut paths = fs::read_dir(&folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "toml" || extension == "csv"));
    paths.sort();
    let entry =
        |path: &PathBuf| format!("({:?}, include_str!({path:?})),", path.file_name().unwrap_or_default());
    let list = format!("&[{}]", paths.iter().map(entry).collect::<String>());
    fs::write(PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default()).join("studies.rs"), list)
}
