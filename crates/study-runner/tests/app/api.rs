//! What the server does for the page.

use std::{fs, path::Path};

use serde_json::{Value, json};

use crate::{ENDLESS, SMALL, Server, assert_mentions};

#[test]
fn every_asset_is_in_the_binary() {
    let server = Server::start("assets");
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("assets")).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_name().unwrap().to_str().unwrap().replace("index.html", "");
        assert!(server.get(&format!("/{name}")).body == fs::read(&path).unwrap(), "{path:?}");
    }
}

#[test]
fn the_files_are_those_of_the_command() {
    let server = Server::start("same");
    let to_precision = SMALL.replace("replications = 300", "precision = { bias = 0.02 }");
    for (name, scenario) in [("fixed", SMALL), ("precision", &to_precision)] {
        server.write("scenario.toml", scenario);
        server.command(&["scenario.toml", "--out", name]);
        let run = server.ended(&server.submit("/api/runs", scenario).ok());
        assert_eq!(run["stage"], "done");
        for file in ["summary.csv", "summary.md", "summary.tex", "summary.parquet", "replications.parquet"] {
            let written = fs::read(server.folder.join(name).join(file)).unwrap();
            assert!(server.download(&run, file).body == written, "{name}: {file}");
        }
        for file in run["files"].as_array().unwrap() {
            let response = server.download(&run, file.as_str().unwrap());
            assert_eq!((response.status, response.header("content-disposition")), (200, "attachment"));
        }
        assert_eq!(server.download(&run, "scenario.toml").text(), scenario);
        assert_mentions(&server.download(&run, "estimates.svg").text(), "<svg");
    }
}

#[test]
fn a_running_study_shows_its_tables_and_figures() {
    let server = Server::start("rounds");
    let started = server.submit("/api/runs", ENDLESS).ok();
    let run = server.status_when(&started, |status| status["version"] != 0);
    assert_eq!(run["stage"], "running");
    assert!((0.0..0.5).contains(&run["fraction"].as_f64().unwrap()));
    ["<table>", "<figure>"].iter().for_each(|part| assert_mentions(run["html"].as_str().unwrap(), part));
    assert_eq!(server.download(&run, "summary.csv").status, 404);
    server.post("/api/cancel", "").ok();
    assert_mentions(&server.download(&server.ended(&started), "summary.md").text(), "PARTIAL");
}

#[test]
fn every_shipped_study_passes_its_check() {
    let server = Server::start("shipped");
    let catalogue = server.get("/api/catalogue").ok();
    let studies = catalogue["studies"].as_array().unwrap();
    assert!(studies.iter().any(|study| study["data"].is_string()));
    for study in studies {
        server.submit("/api/check", study["text"].as_str().unwrap()).ok();
    }
}

#[test]
fn a_mistake_is_placed_as_javascript_counts() {
    let server = Server::start("places");
    let scenario = format!("title = 'σ̂ and 𝛼'{}", SMALL.replace("Exponential", "Exponental"));
    let problem = server.submit("/api/check", &scenario).problem(422);
    let at = |end: &str| problem["place"][end].as_u64().unwrap() as usize;
    let units: Vec<u16> = scenario.encode_utf16().collect();
    assert_eq!(
        (String::from_utf16(&units[at("start")..at("end")]).unwrap(), at("line")),
        ("Exponental".into(), 4)
    );
    assert_mentions(problem["fix"].as_str().unwrap(), "Exponential");
}

fn points(shape: &Value) -> Vec<[f64; 2]> {
    serde_json::from_value(shape["points"].clone()).unwrap()
}

#[test]
fn shapes_agree_with_their_formulas() {
    let server = Server::start("shapes");
    let shape = |law: &str| server.submit("/api/shape", &format!("data.x = '{law}'")).ok();
    let beta = shape("Beta(2, 3)");
    assert!(points(&beta).iter().all(|[x, y]| (y - 12.0 * x * (1.0 - x) * (1.0 - x)).abs() < 1e-12));
    assert!((beta["sd"].as_f64().unwrap() - 0.2).abs() < 1e-12);
    let eighths = points(&shape("Binomial(3, 0.5)")).into_iter().map(|[x, y]| [x, (8.0 * y).round()]);
    assert_eq!(Vec::from_iter(eighths), [[0.0, 1.0], [1.0, 3.0], [2.0, 3.0], [3.0, 1.0]]);
    let cauchy = shape("Cauchy(0, 1)");
    assert!(cauchy["mean"].is_null() && points(&cauchy).iter().all(|[x, _]| x.abs() < 10.0));
    assert!(shape("Beta(0.5, 0.5)")["top"].as_f64().unwrap() < 10.0);
    assert_eq!(points(&shape("Poisson(0)")), [[0.0, 1.0]]);
}

#[test]
fn a_typed_family_gives_its_ranges_and_is_checked() {
    let server = Server::start("family");
    let scenario = r#"
        data.x = "Mixed(0.5, 2)"
        [distributions.Mixed]
        parameters = ["0 < p < 1", "a > 0"]
        support = "0 < x < 1"
        density = "p + (1 - p) * a * x^(a - 1)"
    "#;
    let expected = json!([
        { "name": "p", "lower": 0.0, "upper": 1.0, "whole": false },
        { "name": "a", "lower": 0.0, "upper": null, "whole": false },
    ]);
    assert_eq!(server.submit("/api/family", scenario).ok()["parameters"], expected);
    assert!(
        points(&server.submit("/api/shape", scenario).ok()).iter().all(|[x, y]| (y - 0.5 - x).abs() < 1e-12)
    );
    let problem = server.submit("/api/shape", &scenario.replace("p + (", "2 * p + (")).problem(422);
    assert_mentions(problem["message"].as_str().unwrap(), "1.5");
}

#[test]
fn the_column_of_measurements_is_suggested() {
    let server = Server::start("columns");
    let id =
        server.post("/api/uploads/a.csv", "id;site;peso (kg)\n1;a;1,5\n2;b;2,25\n3;a;4\n").ok()["id"].take();
    let columns =
        server.post("/api/columns", json!({ "scenario": "data = 'a.csv'", "upload": id }).to_string()).ok();
    assert_eq!((&columns["names"], &columns["suggested"]), (&json!(["id", "site", "peso (kg)"]), &json!(2)));
}
