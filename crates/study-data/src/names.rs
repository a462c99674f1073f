//! Matching a name to a column that spells it a little differently.

use unicode_normalization::UnicodeNormalization;

/// `name` in one letter case and Unicode form, with single spaces.
fn folded(name: &str) -> String {
    name.nfkc().collect::<String>().to_lowercase().split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The letters and digits of `name`, without accents: `Peso (kg)`, R's `Peso..kg.` and `peso_kg` agree.
pub(crate) fn loose(name: &str) -> String {
    let is_accent = |c: &char| ('\u{300}'..='\u{36f}').contains(c);
    folded(name).nfd().filter(|c| c.is_alphanumeric() && !is_accent(c)).collect()
}

/// The places of the `names` that answer to `wanted`, by the strictest comparison that finds any.
pub(crate) fn matches(names: &[String], wanted: &str) -> Vec<usize> {
    let keys: [fn(&str) -> String; 4] = [str::to_owned, |name| name.trim().nfc().collect(), folded, loose];
    let by_key = keys.iter().map(|key| {
        let wanted = key(wanted);
        (0..names.len()).filter(|&j| !wanted.is_empty() && key(&names[j]) == wanted).collect::<Vec<_>>()
    });
    by_key.into_iter().find(|places| !places.is_empty()).unwrap_or_default()
}

/// The name nearest to `wanted`, if it is near enough to be what was meant.
pub(crate) fn nearest<'a>(names: &'a [String], wanted: &str) -> Option<&'a String> {
    let wanted = loose(wanted);
    let likeness = |name: &str| {
        let name: String = loose(name).chars().take(100).collect();
        let floor = if wanted.len() > 2 && name.contains(&wanted) { 0.6 } else { 0.0 };
        strsim::normalized_damerau_levenshtein(&name, &wanted).max(floor)
    };
    let scored = names.iter().rev().map(|name| (likeness(name), name));
    scored.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 >= 0.5).map(|best| best.1)
}
