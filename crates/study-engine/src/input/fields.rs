//! Reading a table whose keys are known.

use super::{Node, Problem, Problems};

/// A table being read. It notes each problem and goes on, so that one pass reports them all.
pub(crate) struct Fields<'a> {
    node: &'a Node,
    problems: Problems,
}

impl<'a> Fields<'a> {
    /// Starts on `node`, which a message calls `name`, and notes every key that is not `known`.
    pub fn new(node: &'a Node, name: &str, known: &[&str]) -> Self {
        let mut problems = Problems::default();
        for entry in problems.take(node.table()).unwrap_or_default() {
            let key = entry.key.as_str();
            if !known.contains(&key) {
                let help = if ["title", "seed", "replications", "generator", "model"].contains(&key) {
                    format!("`{key}` belongs at the top of the file, above the first [section]")
                } else {
                    nearest(key, known)
                };
                problems.add(entry.key_place.problem(format!("unknown key `{key}` in {name}")).help(help));
            }
        }
        Self { node, problems }
    }

    pub fn get(&self, key: &str) -> Option<&'a Node> {
        self.node.get(key)
    }

    /// What `reader` makes of `key`; `None` if it is absent or wrong.
    pub fn read<T, E: Into<Problems>>(
        &mut self,
        key: &str,
        reader: impl FnOnce(&'a Node) -> Result<T, E>,
    ) -> Option<T> {
        self.problems.take(reader(self.node.get(key)?))
    }

    /// Like [`Fields::read`], and a missing key is a problem whose fix is `example`.
    pub fn require<T, E: Into<Problems>>(
        &mut self,
        key: &str,
        example: &str,
        reader: impl FnOnce(&'a Node) -> Result<T, E>,
    ) -> Option<T> {
        // With a misspelt key reported already, its absence under the right name is no news.
        let misspelt = self.problems.iter().any(|p| p.fix().is_some_and(|fix| fix == suggestion(key)));
        if self.get(key).is_none() && self.node.table().is_ok() && !misspelt {
            self.report(
                self.node.place.problem(format!("`{key}` is missing")).help(format!("add {example}")),
            );
        }
        self.read(key, reader)
    }

    /// The value, or `None` once its problems are noted.
    pub fn take<T>(&mut self, result: Result<T, impl Into<Problems>>) -> Option<T> {
        self.problems.take(result)
    }

    pub fn report(&mut self, problems: impl Into<Problems>) {
        self.problems.add(problems);
    }

    /// `value`, unless a problem was noted. It may be `None` only after one was.
    pub fn finish<T>(self, value: Option<T>) -> Result<T, Problems> {
        self.problems
            .finish(value)?
            .ok_or_else(|| Problem::new("this is incomplete").at(&self.node.place).into())
    }
}

fn distance(written: &str, known: &str) -> usize {
    let plain = |word: &str| word.to_lowercase().replace(['-', '.', ' '], "_");
    let (written, known) = (plain(written), plain(known));
    let abbreviates = written.len() >= 3 && known.starts_with(written.trim_end_matches('s'));
    strsim::osa_distance(&written, &known).min(if abbreviates { 1 } else { usize::MAX })
}

fn is_near(written: &str, known: &str) -> bool {
    written.len() <= 100 && distance(written, known) <= known.len().div_ceil(3)
}

fn suggestion(word: &str) -> String {
    format!("did you mean `{word}`?")
}

/// The fix for a word that is none of `known`: the nearest of them, or else all.
pub fn nearest(written: &str, known: &[&str]) -> String {
    match known.iter().filter(|known| is_near(written, known)).min_by_key(|known| distance(written, known)) {
        Some(near) => suggestion(near),
        None if known.is_empty() => "remove it".to_owned(),
        None => format!("choose from `{}`", known.join("`, `")),
    }
}
