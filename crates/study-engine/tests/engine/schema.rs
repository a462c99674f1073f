//! The schema for editors has the keys that the engine has.

use std::{fs, sync::LazyLock};

use serde_json::Value;
use study_engine::NoFiles;

use crate::{refusal_with, repository};

static SCHEMA: LazyLock<Value> = LazyLock::new(|| {
    serde_json::from_str(&fs::read_to_string(repository("docs/scenario.schema.json")).unwrap()).unwrap()
});

/// The schema of `key` in an object; `None` if it may not have that key.
fn child(schema: &'static Value, key: &str) -> Option<&'static Value> {
    let child = schema["properties"].get(key).unwrap_or(&schema["additionalProperties"]);
    let child = child["$ref"].as_str().map_or(child, |path| SCHEMA.pointer(&path[1..]).unwrap());
    (*child != false).then_some(child)
}

/// Asserts that the schema allows every key of `scenario`, and each value of a key that has a fixed choice.
pub fn assert_allows(scenario: &Value) {
    fn walk(schema: &'static Value, value: &Value) {
        assert!(
            schema["enum"].as_array().is_none_or(|choices| choices.contains(value)),
            "{value} is not in {schema}"
        );
        for (key, value) in value.as_object().into_iter().flatten() {
            walk(child(schema, key).unwrap_or_else(|| panic!("the schema lacks `{key}`")), value);
        }
    }
    walk(&SCHEMA, scenario);
}

#[test]
fn the_schema_has_every_key_and_choice_that_the_engine_offers() {
    let simulation = "design.n = 5\ndata.x = 'Exponential(1)'\nmethods.m.estimate = 'mean(x)'";
    let integral = "integral = { of = 'x', over.x = [0, 1] }\nmethods.m.integrator = 'plain'";
    let optimize = "optimize = { minimize = 'x^2', start.x = 1 }\nmethods.m.optimizer = 'bfgs'";
    let sample = "sample.target = 'x ~ Normal(0, 1)'\nmethods.m.sampler = 'nuts'";
    let offered = |scenario, change: &str| {
        let message = refusal_with(
            scenario,
            &[change, "model='x ~ Exponential(r)'"][..if scenario == simulation { 2 } else { 1 }],
            &NoFiles,
        );
        let choices = message
            .lines()
            .find_map(|line| line.split_once("choose from "))
            .unwrap_or_else(|| panic!("{message}"))
            .1;
        choices.split(", ").map(|choice| choice.trim_matches('`').to_owned()).collect::<Vec<_>>()
    };
    let at =
        |path: &str| path.split_terminator('.').fold(&*SCHEMA, |schema, key| child(schema, key).unwrap());
    let tables = ["", "bootstrap.", "table.", "parameters.r.", "distributions.D.", "data.y.", "methods.m."]
        .map(|path| (simulation, path));
    let jobs = [(integral, "integral."), (optimize, "optimize."), (sample, "sample.")];
    for (scenario, path) in
        tables.into_iter().chain(jobs).chain(jobs.map(|(scenario, _)| (scenario, "methods.m.")))
    {
        for key in offered(scenario, &format!("{path}zzzzzzzz=1")) {
            assert!(child(at(path), &key).is_some(), "the schema lacks {path}{key}");
        }
    }
    for path in ["generator", "on_failure", "bootstrap.scheme", "methods.m.estimator", "methods.m.correction"]
    {
        assert_eq!(at(path)["enum"], Value::from(offered(simulation, &format!("{path}=zzzzzzzz"))));
    }
}
