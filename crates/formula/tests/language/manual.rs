//! `docs/formulas.md` is complete, and its examples are true.

use formula::{Expr, Program, Scope};
use variates::Family;

use crate::{generator, parsed};

const MANUAL: &str = include_str!("../../../../docs/formulas.md");

/// The lines of the blocks in this language.
fn lines_of(language: &str) -> impl Iterator<Item = &'static str> {
    MANUAL
        .split("```")
        .filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
        .flat_map(str::lines)
}

fn scope() -> Scope {
    let define = |scope: Scope, line: &str| {
        let (name, value) = line.split_once(" = ").unwrap();
        scope.definition(name.trim_matches('`'), parsed(value))
    };
    lines_of("data").fold(Scope::new(), define)
}

#[test]
fn every_example_has_the_value_shown() {
    let scope = scope();
    assert!(lines_of("formula").count() > 50);
    for line in lines_of("formula") {
        let (text, shown) = line.split_once(" # ").unwrap();
        let found = formula::parse(text).and_then(|expr| scope.numbers(&expr));
        if let Some(message) = shown.strip_prefix("error: ") {
            assert_eq!(found.unwrap_err().to_string(), message);
            continue;
        }
        let five_digits = |x: &f64| Expr::from(format!("{x:.4e}").parse::<f64>().unwrap()).to_string();
        let found: Vec<_> =
            found.unwrap_or_else(|error| panic!("{line}: {error}")).iter().map(five_digits).collect();
        assert_eq!(found.join(" "), shown, "{text}");
    }
}

#[test]
fn every_example_of_a_column_can_be_drawn() {
    assert!(lines_of("column").count() > 5);
    for line in lines_of("column") {
        let (text, _) = line.split_once(" # ").unwrap();
        let mut program = Program::column(&parsed(text), &scope(), 6).unwrap();
        let drawn = program.draw(6, numerics::Sample::EMPTY, &[], &mut generator(0), &mut [0.0; 6]);
        assert_eq!(drawn, Ok(()), "{text}");
    }
}

#[test]
fn every_function_distribution_and_limit_is_listed() {
    let call = |family: &Family| {
        let names: Vec<_> = family.parameters().iter().map(|parameter| parameter.name).collect();
        format!("`{}({}", family.name(), names.join(", "))
    };
    let limits = [formula::MAX_LENGTH, formula::MAX_NESTING, formula::MAX_DEPTH, formula::MAX_VALUES];
    let missing: Vec<_> = (formula::signatures().map(|signature| format!("`{signature}`")))
        .chain(Family::ALL.iter().map(call))
        .chain(limits.map(|limit| format!("| {limit} |")))
        .filter(|entry| !MANUAL.replace(",000", "000").contains(entry))
        .collect();
    assert_eq!(missing, [""; 0]);
}
