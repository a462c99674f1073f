//! The page claims only what is so.

use std::fs;

use crate::{SMALL, assert_mentions, browser::open};

#[test]
#[ignore = "needs Chromium"]
fn a_fit_says_what_it_is_of_before_it_runs() {
    let (browser, server) = open("responses");
    let rows = "61,3.5,1,2,1\n47,12.25,0,1,2\n55,7,1,4,1\n70,1.5,1,3,3\n39,20,0,5,2\n66,4.75,1,2,2\n";
    browser.upload(&server.write("patients.csv", &format!("age,time,dead,B,S\n{rows}")));

    browser.fill("#own-model", "time ~ Exponential(r)");
    browser.wait_for_text("#own-model-warning", "not all of the same response and rows");
    browser.run();
    assert!(!browser.text("#results .table:first-of-type th").contains("AIC"));
    assert_mentions(&browser.text("#results caption"), "models of age (6 rows)");
    assert_mentions(&browser.text("#results caption"), "models of time (6 rows)");

    browser.click("#column option[value=time]");
    browser.fill("#own-model", "time ~ Normal(a + b * age, s)");
    browser.wait_for_text("#fit .warning", "s is read from the column S");
    assert_eq!(browser.text("#fit mark"), "b s");

    browser.fill("#own-model", "time ~ Exponential(r)");
    browser.fill("#censored", "dead == 2");
    browser.wait_for_text("#censored-warning", "No row is censored");
    browser.fill("#censored", "dead == 0");
    browser.wait_for_text("#censored-note", "2 of the 6 rows");
    assert_eq!(browser.text("#fit .warning"), "");
    browser.assert_no_errors();
}

#[test]
#[ignore = "needs Chromium"]
fn an_upload_is_never_taken_for_the_shipped_file_of_its_name() {
    let (browser, server) = open("namesake");
    browser.upload(&server.write("air-conditioning.csv", "hours\n1.5\n2.5\n8\n"));
    browser.click("#edit");
    browser.wait_for_text("#backdrop", "air-conditioning.csv");
    browser.reload();
    browser.run();
    let summary = fs::read_to_string(browser.download("summary.csv")).unwrap();
    assert_eq!(summary.lines().nth(1).unwrap().rsplit(',').nth(1), Some("3"), "{summary}");

    browser.click("#shipped option[value=air-conditioning]");
    browser.wait_for_text("#problems .warning", "not the shipped one");
    browser.click("#bring-back");

    let _server = server.restart();
    browser.reload();
    browser.wait_for_text("#problems .problem", "choose air-conditioning.csv");
    browser.click("#tab-fit");
    browser.click("#example");
    assert_mentions(&browser.verdict(), "Ready");
    browser.click("#tab-editor");
    browser.wait_for_text("#problems .problem", "choose air-conditioning.csv");
}

#[test]
#[ignore = "needs Chromium"]
fn a_number_is_read_as_it_was_meant_or_asked_about() {
    let (browser, server) = open("numbers");
    for (sizes, doubt) in
        [("100, 2,500", "2,500"), ("2,500", "2,500"), ("30, 1 000", "1 000"), ("1.000", "1.000")]
    {
        browser.fill("#sizes", sizes);
        browser.verdict();
        assert_mentions(&browser.text("#sizes-problem"), &format!("is {doubt} one size?"));
    }
    for sizes in ["30,100,200", "30 100 200", "30; 100; 200"] {
        browser.fill("#sizes", sizes);
        assert_mentions(&browser.verdict(), "Ready");
        assert_mentions(&browser.text("#written"), "n = [30, 100, 200]");
    }
    for replications in ["10,000", "10.000", "10 000", "1e4"] {
        browser.fill("#replications", replications);
        assert_mentions(&browser.verdict(), "10,000 replications");
    }

    browser.upload(&server.write("coded.csv", "x\n1.5\n999\n2.5\n9999\n4\n7\n"));
    browser.click("#file-options summary");
    browser.fill("#file-missing", "999,9999");
    browser.wait_for_text("#file-missing-problem", "several values?");
    browser.fill("#file-missing", "999, 9999");
    browser.run();
    assert_mentions(&browser.text("#results .notes"), "left out 2 of 6 rows");
    browser.assert_no_errors();
}

#[test]
#[ignore = "needs Chromium"]
fn a_download_of_a_run_that_is_gone_says_so() {
    let (browser, server) = open("gone");
    browser.fill("#replications", "10");
    browser.run();
    server.ended(&server.submit("/api/runs", SMALL).ok());

    browser.click("#downloads summary");
    browser.click("#files a[download='summary.csv']");
    browser
        .wait_for_text("#run-problems", "summary.csv was not downloaded: the app no longer holds this run");
}
