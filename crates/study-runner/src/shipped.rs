//! The studies that come with the command, and their data.

/// Each file of `studies/` by name, in order.
const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/studies.rs"));

/// Each study's name and text.
pub fn studies() -> impl Iterator<Item = (&'static str, &'static str)> {
    FILES.iter().filter_map(|&(file, text)| Some((file.strip_suffix(".toml")?, text)))
}

pub fn study(name: &str) -> Option<&'static str> {
    studies().find(|&(known, _)| known == name).map(|(_, text)| text)
}

/// The top-level text `key` of a study.
pub fn text_of(study: &str, key: &str) -> Option<String> {
    Some(study.parse::<toml::Table>().ok()?.get(key)?.as_str()?.to_owned())
}

/// The name and the contents of the data file that a study reads.
pub fn data_of(study: &str) -> Option<(&'static str, &'static str)> {
    let name = text_of(study, "data")?;
    FILES.iter().copied().find(|&(file, _)| file == name)
}
