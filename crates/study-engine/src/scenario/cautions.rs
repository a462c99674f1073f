//! Settings that are allowed, but likely do not do what was meant.

use super::Scenario;
use crate::input::{Node, Value};

/// Keys that a user may write under `[design]` in the hope of setting them, each with its right place.
const SETTINGS: [(&str, &str); 6] = [
    ("seed", "move it above the first [section]"),
    ("replications", "move it above the first [section]"),
    ("precision", "move it above the first [section]"),
    ("level", "move it above the first [section], or to vary it write `level = \"level\"` there"),
    ("resamples", "move it to [bootstrap], or to vary it write `resamples = \"resamples\"` there"),
    ("bandwidth", "move it to [bootstrap], or to vary it write `bandwidth = \"bandwidth\"` there"),
];

/// Whether any text in `node` has the word `name`.
fn mentions(node: &Node, name: &str) -> bool {
    match &node.value {
        Value::Text(text) => text.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == name),
        Value::List(items) => items.iter().any(|item| mentions(item, name)),
        Value::Table(entries) => entries
            .iter()
            .any(|entry| !["title", "table"].contains(&entry.key.as_str()) && mentions(&entry.node, name)),
        _ => false,
    }
}

impl Scenario {
    /// The warnings that any kind of job can be given before it runs.
    pub(crate) fn cautions(&self) -> Vec<String> {
        let is_variable = |name| self.design.variables().any(|variable| variable == name);
        let unread = SETTINGS.iter().filter(|(name, _)| is_variable(*name) && !mentions(&self.root, name));
        let mut cautions: Vec<String> = unread
            .map(|(name, fix)| {
                format!("No formula reads `{name}` under [design], so it sets nothing; {fix}.")
            })
            .collect();
        if self.data.is_some() && is_variable("n") {
            cautions.push("`n` under [design] sets nothing: real data are used with all their rows.".into());
        }
        if self.generator.is_for_teaching() {
            let name = self.generator.name();
            cautions.push(format!("The generator `{name}` is for teaching; do not publish its results."));
        }
        cautions.extend(self.inexact_constants());
        cautions
    }
}
