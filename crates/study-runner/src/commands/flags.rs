//! Points the mistakes in a scenario that was made from flags at those flags.

use std::ops::Range;

use study_data::Options;
use study_engine::{Problem, Problems, Source};
use toml::de::{DeTable, DeValue};

/// The keys of a method, `[bootstrap]` or the scenario that a flag of the same name sets.
const KEYS: [&str; 9] =
    ["model", "estimator", "correction", "se", "interval", "level", "censored", "resamples", "scheme"];

/// A value of the scenario, and the flag that gave it.
struct Flag {
    name: String,
    value: String,
    /// Where the scenario has it, with its quotes.
    span: Range<usize>,
}

fn collect(table: &DeTable<'_>, flags: &mut Vec<Flag>) {
    for (key, value) in table {
        let values = match value.get_ref() {
            DeValue::Array(items) => items.iter().collect(),
            _ => vec![value],
        };
        for value in values {
            match value.get_ref() {
                DeValue::Table(inner) => collect(inner, flags),
                DeValue::String(text) => flags.push(Flag {
                    name: key.get_ref().to_string(),
                    value: text.to_string(),
                    span: value.span(),
                }),
                _ => {}
            }
        }
    }
}

impl Flag {
    /// Moves `problem`, which is at `span` of `scenario`, to the flag as it is typed.
    fn blame(&self, problem: Problem, scenario: &str, span: &Range<usize>) -> Problem {
        let (name, opening) = match self.name.as_str() {
            "data" => ("the data file".to_owned(), "\"".to_owned()),
            name => (format!("--{name}"), format!("--{name} \"")),
        };

        // Offsets carry over where the value has no escapes.
        let inside = self.span.start + 1..self.span.end - 1;
        let is_within = inside.start <= span.start && span.end <= inside.end;
        let part = match is_within && scenario[inside.clone()] == self.value {
            true => span.start - inside.start..span.end - inside.start,
            false => 0..self.value.len(),
        };
        let typed = Source::new(&name, &format!("{opening}{}\"", self.value));
        problem.moved_to(&typed, opening.len() + part.start..opening.len() + part.end)
    }
}

/// `text` with its advice on keys as advice on flags: "set `decimal = \",\"`" becomes "set `--decimal \",\"`".
fn with_flags(text: &str) -> String {
    let mut pieces: Vec<String> = text.split('`').map(String::from).collect();
    for at in (1..pieces.len()).step_by(2) {
        let (key, value) = pieces[at].split_once(" = ").unwrap_or((&pieces[at], ""));

        // A column or a parameter may be called `level` too, so a bare name must read as a setting.
        let is_advised = ["set ", ", ", " or ", "which "].iter().any(|words| pieces[at - 1].ends_with(words));
        let is_subject = pieces.get(at + 1).is_some_and(|after| after.starts_with(" must be"));
        let is_file_option = Options::KEYS.contains(&key) && text.contains("set `") && is_advised;
        let is_key = KEYS.contains(&key) || Options::KEYS.contains(&key);
        if is_file_option || is_key && (is_subject || !value.is_empty()) {
            pieces[at] = format!("--{key} {value}").trim_end().to_owned();
        }
    }
    pieces.join("`")
}

/// `problems` in the words of the flags that `scenario` was made from.
pub fn name_flags(problems: &Problems, scenario: &Source) -> Problems {
    let mut flags = Vec::new();
    if let Ok(table) = DeTable::parse(scenario.text()) {
        collect(table.get_ref(), &mut flags);
    }

    let moved = |problem: &Problem| {
        let reworded = problem.clone().reworded(with_flags);
        let Some((_, span)) = problem.place().filter(|(name, _)| *name == scenario.name()) else {
            return reworded;
        };

        // A problem with a key is just before its value, and one with a whole method just before its model.
        match flags.iter().filter(|flag| span.start < flag.span.end).min_by_key(|flag| flag.span.start) {
            Some(flag) => flag.blame(reworded, scenario.text(), &span),
            None => reworded,
        }
    };
    problems.iter().map(moved).collect()
}
