//! The page loses none of the user's work.

use std::fs;

use crate::{
    assert_mentions,
    browser::{key, open},
};

const PATIENTS: &str = "age,time,dead\n61,3.5,1\n47,12.25,0\n55,7,1\n70,1.5,1\n39,20,0\n66,4.75,1\n";

#[test]
#[ignore = "needs Chromium"]
fn each_text_that_was_replaced_can_be_brought_back() {
    let (browser, _server) = open("replaced");
    browser.click("#tab-editor");
    browser.fill("#source", "# first");
    browser.type_in("#shipped", &key::DOWN.to_string().repeat(2));
    browser.wait_for_text("#backdrop", "[methods]");
    browser.click("#bring-back");
    assert_eq!(browser.value("#source"), "# first");

    browser.click("#tab-simulate");
    browser.click("#edit");
    browser.wait_for_text("#backdrop", "Beta(alpha, beta)");
    browser.reload();
    browser.click("#bring-back");
    assert_eq!(browser.value("#source"), "# first");
    browser.click("#bring-back");
    assert_mentions(&browser.value("#source"), "Beta(alpha, beta)");

    // With no data file there is nothing to edit, or to save.
    browser.click("#tab-fit");
    assert_eq!(browser.verdict(), "Choose a data file.");
    assert_eq!(browser.text(".buttons :disabled"), "Edit as a file Save scenario");
    browser.assert_no_errors();
}

#[test]
#[ignore = "needs Chromium"]
fn both_forms_and_the_upload_outlast_a_reload() {
    let (browser, server) = open("reload");
    let written = |tab: &str| {
        browser.click(tab);
        assert_mentions(&browser.verdict(), "Ready");
        browser.text("#written")
    };

    browser.click("#family option[value=Custom]");
    browser.fill("#own-formula", "theta * exp(-theta * x)");
    browser.verdict();
    browser.fill("#parameter-0", "3.25");
    browser.fill("#sizes", "15, 25");
    browser.click("#mom_boot");
    browser.click("#interval option[value=profile]");

    browser.upload(&server.write("patients.csv", PATIENTS));
    browser.click("#column option[value=time]");
    browser.fill("#censored", "dead == 0");
    browser.click("[aria-label='Remove Gamma']");
    browser.click("#fit-interval option[value=profile]");

    let before = ["#tab-simulate", "#tab-fit"].map(written);
    assert_mentions(&before[0], "theta = 3.25");
    assert_mentions(&before[1], "time ~ Weibull");
    browser.reload();
    assert_eq!(["#tab-simulate", "#tab-fit"].map(written), before);
    browser.run();
    browser.assert_no_errors();
}

#[test]
#[ignore = "needs Chromium"]
fn a_choice_outlasts_the_typing_of_another_field() {
    let (browser, server) = open("choices");
    browser.click("#family option[value=Custom]");
    browser.wait_for_text("#written", "theta = 2");
    browser.fill("#parameter-0", "1.5");
    for (range, theta) in [("theta > 0.1", "1.5"), ("theta > 2", "4"), ("theta > 0.2", "1.5")] {
        browser.fill("#own-parameters", range);
        browser.verdict();
        assert_eq!(browser.value("#parameter-0"), theta, "{range}");
    }

    browser.upload(&server.write("patients.csv", PATIENTS));
    browser.click("#column option[value=time]");
    browser.click("#file-options summary");
    browser.fill("#file-encoding", "ut");
    browser.wait_for_text("#file-encoding-problem", "encoding");
    browser.type_in("#file-encoding", "f-8");
    assert_mentions(&browser.verdict(), "Ready");
    assert_eq!(browser.value("#column"), "time");
    browser.assert_no_errors();
}

#[test]
#[ignore = "needs Chromium"]
fn after_a_restart_the_upload_is_sent_again_or_asked_for() {
    let (browser, server) = open("restart");
    let path = server.write("patients.csv", PATIENTS);
    browser.upload(&path);
    browser.click("#column option[value=time]");
    browser.verdict();

    let server = server.restart();
    browser.run();
    assert_mentions(&browser.text("#results .methods"), "time ~ Gamma");

    // After a reload too, the page no longer has the bytes.
    let _server = server.restart();
    browser.reload();
    browser.wait_for_text("#data-file-problem", "no longer holds patients.csv");
    assert_mentions(&browser.text("#data-name"), "Choose a file");
    browser.upload(&path);
    assert_mentions(&browser.verdict(), "Ready");
    assert_eq!(browser.value("#column"), "time");
}

#[test]
#[ignore = "needs Chromium"]
fn a_scenario_is_opened_as_the_command_reads_it() {
    let (browser, server) = open("encoding");
    let path = server.folder.join("old.toml");
    fs::write(&path, b"title = 'Vaz\xE3o m\xE9dia'\r\n").unwrap();

    browser.click("#tab-editor");
    browser.choose_file("#scenario-file", &path);
    browser.wait_for_text("#problems .note", "Windows-1252");
    assert_eq!(browser.value("#source"), "title = 'Vazão média'\n");
    browser.assert_no_errors();
}
