//! A message is at the field, and the characters, that it is about.

use crate::{assert_mentions, browser::open};

#[test]
#[ignore = "needs Chromium"]
fn a_mistake_in_a_formula_is_shown_at_its_characters() {
    let (browser, server) = open("characters");
    let selection = "(box => box.value.slice(box.selectionStart, box.selectionEnd))(document.activeElement)";

    browser.click("#family option[value=Custom]");
    browser.fill("#own-formula", "  theta * exp(-thetta * x)");
    browser.verdict();
    assert_eq!(browser.text("#own-formula-problem mark"), "thetta");
    browser.click("#run");
    browser.wait_until(&format!("document.activeElement.id === 'own-formula' && {selection} === 'thetta'"));

    browser.fill("#own-formula", "n * exp(-n * x)");
    browser.fill("#own-parameters", "n > 0");
    browser.wait_for_text("#own-parameters-problem", "n is the sample size");

    browser.upload(
        &server.write("trial.csv", "time,age,status\n3.5,61,dead\n12,47,alive\n7,55,dead\n2,70,dead\n"),
    );
    browser.fill("#own-model", "time ~ Normal(a + b * agee, s)");
    browser.verdict();
    assert_mentions(&browser.text("#own-model-problem"), "no column agee");
    assert_eq!(browser.text("#own-model-problem mark"), "agee");

    browser.fill("#own-model", "time ~ Exponential(r)");
    browser.fill("#censored", r#"status == "dead" | status == alive"#);
    browser.verdict();
    assert_mentions(&browser.text("#censored-problem"), "put it in quotes: 'alive'");
    assert_eq!(browser.text("#censored-problem mark"), "alive");
    browser.assert_no_errors();
}

#[test]
#[ignore = "needs Chromium"]
fn a_choice_that_cannot_work_is_marked_where_it_was_made() {
    let (browser, _server) = open("blame");
    let marked = || {
        browser.verdict();
        browser.evaluate("[...document.querySelectorAll('[aria-invalid]')].map(field => field.id).join(' ')")
    };

    browser.fill("#replications", "1000000");
    assert_eq!(marked(), "replications");
    assert_mentions(&browser.text("#replications-problem"), "Save scenario");
    browser.fill("#replications", "100");

    browser.fill("#sizes", "1");
    assert_eq!(marked(), "sizes");
    browser.fill("#sizes", "20");

    browser.click("#family option[value=Cauchy]");
    assert_eq!(marked(), "mom mom_boot");

    browser.click("#family option[value=Uniform]");
    browser.click("#interval option[value=wald]");
    assert_eq!(marked(), "");
    assert_mentions(&browser.text("#simulate .warning"), "no Wald interval");
    assert_mentions(&browser.text("#simulate .note"), "moments get no such interval");

    ["#mle", "#mle_boot"].iter().for_each(|method| browser.click(method));
    assert_eq!(marked(), "interval");
    browser.assert_no_errors();
}
