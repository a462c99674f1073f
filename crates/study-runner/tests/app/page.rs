//! The app as it is used, in Chromium.

use std::fs;

use serde_json::json;

use crate::{
    assert_mentions,
    browser::{Browser, key, open},
    wait_for,
};

fn summary(browser: &Browser) -> String {
    fs::read_to_string(browser.download("summary.csv")).unwrap()
}

#[test]
#[ignore = "needs Chromium"]
fn the_papers_study_from_the_form_gives_the_commands_numbers() {
    let (browser, server) = open("paper");
    server.command(&["new", "--from", "beta-paper"]);
    // The form as it opens is the whole study. A run of its first replications is enough to compare.
    browser.click("#save");
    let untitled = |text: String| {
        let mut scenario: toml::Table = text.parse().unwrap();
        scenario.remove("title");
        scenario
    };
    let saved = fs::read_to_string(browser.downloaded("scenario.toml")).unwrap();
    assert_eq!(untitled(saved), untitled(server.read("beta-paper.toml")));

    browser.fill("#replications", "200");
    browser.run();
    server.command(&["beta-paper.toml", "--replications", "200", "--out", "out"]);
    assert_eq!(summary(&browser), server.read("out/summary.csv"));
    let figures = |text: &str| -> Vec<String> {
        let words = text.split(|c: char| c.is_whitespace() || "|()".contains(c));
        words.filter(|word| word.contains('.') && word.parse::<f64>().is_ok()).map(String::from).collect()
    };
    let shown = figures(&browser.text("#results td").replace('−', "-"));
    assert!(shown.len() > 100);
    assert_eq!(shown, figures(&server.read("out/summary.md"))[..shown.len()]);
    let drawn = browser.evaluate(
        "[...document.querySelectorAll('#results img:not(.legend)')].map(image => image.naturalWidth > 0)",
    );
    assert!(drawn.as_array().is_some_and(|all| all.len() >= 3 && all.iter().all(|drawn| drawn == true)));
    browser.assert_no_errors();
}

#[test]
#[ignore = "needs Chromium"]
fn a_run_fills_in_outlasts_a_reload_and_can_be_cancelled() {
    let (browser, _server) = open("cancel");
    browser.fill("#resamples", "20000");
    browser.fill("#replications", "100000");
    browser.click("#run");
    browser.wait_for_text("#results table", "mle_boot");
    let first = browser.text("#results table");
    wait_for("the table to change", || (browser.text("#results table") != first).then_some(()));
    browser.reload();
    browser.wait_for_text("#stage", "Running");
    browser.click("#cancel");
    browser.wait_for_text("#stage", "Cancelled");
    assert_mentions(&browser.text("#results"), "PARTIAL RESULTS");
    let drawn = summary(&browser).lines().nth(1).unwrap().split(',').nth(6).unwrap().to_owned();
    let methods = browser.text("#results .methods");
    assert_mentions(&methods, "stopped short of the 100000 planned");
    assert_mentions(methods.split_once(" samples").unwrap().0, &format!(" {drawn}"));
    assert_mentions(&fs::read_to_string(browser.download("estimates.svg")).unwrap(), "PARTIAL");
    browser.fill("#replications", "10");
    browser.run();
    browser.assert_no_errors();
}

#[test]
#[ignore = "needs Chromium"]
fn a_bad_formula_is_marked_in_the_form_and_in_the_editor() {
    let (browser, _server) = open("formula");
    browser.click("#family option[value=Custom]");
    browser.fill("#own-formula", "theta * exq(-theta * x)");
    browser.wait_for_text("#own-formula-problem", "exq");
    assert_mentions(&browser.text("#own-formula-problem .fix"), "exp");
    browser.click("#run");
    wait_for("the focus", || (browser.evaluate("document.activeElement.id") == "own-formula").then_some(()));
    assert_eq!(browser.text("#stage"), "");

    browser.click("#edit");
    browser.wait_for_text("#backdrop .fault", "exq");
    assert_eq!(browser.text("#backdrop .fault"), "exq");
    browser.click("#problems button");
    "exp".chars().for_each(|letter| browser.press(letter));
    browser.wait_for_text("#verdict", "Ready");
    assert_mentions(&browser.text("#backdrop"), "theta * exp(-theta * x)");
    assert_eq!(browser.text("#problems, .fault"), "");
    browser.assert_no_errors();
}

#[test]
#[ignore = "needs Chromium"]
fn every_family_has_sliders_and_a_shape() {
    let (browser, server) = open("families");
    browser.click("#family option[value=Cauchy]");
    browser.wait_for_text("#simulate .problem", "moments cannot fit");
    ["#mom", "#mom_boot"].iter().for_each(|method| browser.click(method));
    for family in server.get("/api/catalogue").ok()["families"].as_array().unwrap() {
        let name = family["name"].as_str().unwrap();
        browser.click(&format!("#family option[value={name}]"));
        browser.wait_for_text("#written", &format!("\"{name}("));
        let sliders = browser.evaluate("document.querySelectorAll('[type=range]').length");
        assert_eq!(sliders, family["parameters"].as_array().unwrap().len());
        browser.wait_for_text("#density:not(.stale)", " of x: ");
        // Their parameters are whole numbers, which no method here estimates.
        let is_whole = ["DiscreteUniform", "Hypergeometric"].contains(&name);
        assert_eq!(browser.text("#verdict").starts_with("Ready"), !is_whole, "{name}");
    }
    browser.assert_no_errors();
}

#[test]
#[ignore = "needs Chromium"]
fn an_upload_is_fitted_as_the_command_fits_it() {
    let (browser, server) = open("upload");
    let weights = ["3,1", "4,75", "2,2", "8,9", "5,3", "", "6,05", "3,9", "12,4", "4,4"];
    let rows: String =
        weights.iter().enumerate().map(|(i, weight)| format!("{};{weight}\n", i + 1)).collect();
    browser.click("#tab-fit");
    browser.choose_file("#data-file", &server.write("paper.csv", "%PDF-1.7"));
    browser.wait_for_text("#data-file-problem", "PDF document");
    browser.choose_file(
        "#data-file",
        &server.write("pesagem #1.csv", &format!("Animal;Peso médio (kg)\n{rows}")),
    );
    browser.wait_for_text("#verdict", "Ready");
    browser.run();
    assert_mentions(&browser.text("#results caption"), "Ranked by AIC");
    for name in ["summary.md", "summary.tex", "report.html"] {
        assert_mentions(&fs::read_to_string(browser.download(name)).unwrap(), "Ranked by AIC");
    }
    let models = ["Gamma(shape, rate)", "Weibull(shape, scale)", "LogNormal(meanlog, sdlog)"]
        .map(|law| format!("--model=peso_medio_kg ~ {law}"));
    server.command(&["fit", "pesagem #1.csv", &models[0], &models[1], &models[2], "--out", "out"]);
    assert_eq!(summary(&browser), server.read("out/summary.csv"));
    browser.assert_no_errors();
}

#[test]
#[ignore = "needs Chromium"]
fn markup_stays_text_in_the_app_and_in_the_report() {
    const MARKUP: &str = "<script>document.title = 1</script><u>";
    let (browser, _server) = open("markup");
    let made = || browser.evaluate("document.querySelectorAll('u, body script').length");
    browser.fill("#replications", "20");
    browser.click("#simulate summary");
    browser.fill("#title", MARKUP);
    browser.click("#edit");
    browser.wait_for_text("#backdrop", MARKUP);
    browser.type_in("#source", &format!("'{MARKUP}' = {{ estimator = '{MARKUP}' }}"));
    browser.wait_for_text("#problems", MARKUP);
    assert_eq!(made(), 0);
    browser.click("#problems button");
    "'mle'".chars().for_each(|letter| browser.press(letter));
    browser.run();
    assert_eq!(browser.text("#run-title"), MARKUP);
    assert_mentions(&browser.text("#results table"), MARKUP);
    assert_eq!(made(), 0);

    browser.visit(&format!("file://{}", browser.download("report.html").display()));
    assert_eq!([browser.text("h1"), browser.text("title")], [MARKUP; 2]);
    assert_mentions(&browser.text("table"), MARKUP);
    assert_eq!(made(), 0);
    browser.assert_no_errors();
}

#[test]
#[ignore = "needs Chromium"]
fn the_keyboard_is_enough() {
    let (browser, _server) = open("keyboard");
    let tab_to = |selector: &str| {
        let is_there = |_| {
            browser.press(key::TAB);
            browser.evaluate(&format!("document.activeElement.matches({})", json!(selector))) == true
        };
        assert!((0..40).any(is_there), "Tab never reaches {selector}");
    };
    browser.wait_for_text("#density", "mean 0.625");
    let curve = || browser.evaluate("document.querySelector('.curve').getAttribute('d')");
    let before = curve();
    tab_to("[type=range]");
    (0..10).for_each(|_| browser.press(key::RIGHT));
    browser.wait_for_text("#density", "mean 0.667");
    assert_ne!(curve(), before);
    tab_to("#replications");
    ['2', '0', key::ENTER].into_iter().for_each(|key| browser.press(key));
    browser.wait_for_text("#stage", "Done");
    assert_mentions(&browser.text("#results .methods"), "We drew 20 samples");
    tab_to("#downloads summary");
    browser.press(key::ENTER);
    tab_to("[download='summary.csv']");
    browser.press(key::ENTER);
    browser.downloaded("summary.csv");
    browser.type_in("#tab-simulate", &key::RIGHT.to_string());
    tab_to("#data-file");
    browser.assert_no_errors();
}

#[test]
#[ignore = "needs Chromium"]
fn a_shipped_study_runs_on_a_narrow_screen_where_every_control_has_a_name() {
    let (browser, _server) = open("narrow");
    browser.set_width(320);
    browser.click("#tab-editor");
    browser.click("#shipped option[value=air-conditioning]");
    browser.run();
    assert_mentions(&browser.text("#run-title"), "air conditioner");
    for tab in ["simulate", "fit", "editor"] {
        browser.click(&format!("#tab-{tab}"));
        let excess =
            browser.evaluate("document.documentElement.scrollWidth - document.documentElement.clientWidth");
        assert_eq!(excess, 0, "{tab}");
    }
    let legends = "[...document.querySelectorAll('.legend')].map(image => image.getBoundingClientRect())";
    browser.wait_until(&format!(
        "{legends}.length > 0 && {legends}.every(box => box.width > 0 && box.right <= innerWidth)"
    ));

    let controls = "[...document.querySelectorAll('input, select, textarea')]";
    let unnamed =
        browser.evaluate(&format!("{controls}.filter(c => !c.labels.length && !c.ariaLabel).map(c => c.id)"));
    assert_eq!(unnamed, json!([]));
    browser.assert_no_errors();
}

#[test]
#[ignore = "needs Chromium"]
fn the_slider_and_the_plot_follow_a_value_on_any_scale() {
    let (browser, _server) = open("scales");
    browser.click("#family option[value=Exponential]");
    browser.wait_for_text("#written", "Exponential");

    for (rate, mean) in [("0.0000002", "mean 5000000"), ("4000", "mean 0.00025")] {
        browser.fill("#parameter-0", rate);
        browser.wait_for_text("#density", mean);

        let slider = "document.querySelector('[type=range]')";
        browser.wait_until(&format!("+{slider}.min < {rate} && {rate} < +{slider}.max"));
        browser.wait_until(&format!("Math.abs({slider}.value / {rate} - 1) < 1e-9"));
        let labels = "[...document.querySelectorAll('#density text')].map(text => text.getBBox())";
        browser.wait_until(&format!("{labels}.every(box => box.x >= 0 && box.x + box.width <= 360)"));
    }
    browser.assert_no_errors();
}
