//! The page says what it is waiting for.

use crate::{
    assert_mentions,
    browser::{Browser, open},
};

/// Makes the page's requests fail from now on, or succeed again.
fn set_offline(browser: &Browser, is_offline: bool) {
    browser.evaluate("void (window.realFetch ??= window.fetch)");
    let fetch = if is_offline { "() => Promise.reject(new TypeError())" } else { "window.realFetch" };
    browser.evaluate(&format!("void (window.fetch = {fetch})"));
}

#[test]
#[ignore = "needs Chromium"]
fn a_long_fit_outlasts_lost_requests_and_stops_when_cancelled() {
    let (browser, server) = open("silence");
    // The jackknife behind a BCa interval would take hours on so many rows.
    let rows: String = (0..300_000).map(|i| format!("{}.5\n", i * 7 % 1009)).collect();
    browser.upload(&server.write("large.csv", &format!("x\n{rows}")));
    browser.click("#fit-interval option[value=bca]");
    browser.click("#run");
    browser.wait_for_text("#stage", "Running");

    set_offline(&browser, true);
    browser.wait_for_text("#stage", "No answer");
    set_offline(&browser, false);
    browser.wait_for_text("#stage", "Running");

    let stage_on_click =
        "(document.querySelector('#cancel').click(), document.querySelector('#stage').textContent)";
    assert_eq!(browser.evaluate(stage_on_click), "Cancelling…");
    browser.wait_for_text("#stage", "Cancelled");
    assert_mentions(&browser.text("#results .methods"), "no results for Gamma, Weibull and LogNormal");
    browser.assert_no_errors();
}

#[test]
#[ignore = "needs Chromium"]
fn a_check_that_gets_no_answer_is_made_again() {
    let (browser, _server) = open("recheck");
    set_offline(&browser, true);
    browser.fill("#replications", "77");
    browser.wait_for_text("#problems", "does not answer");
    set_offline(&browser, false);
    browser.wait_for_text("#verdict", "77 replications");
}

#[test]
#[ignore = "needs Chromium"]
fn a_long_run_is_foretold_with_the_method_that_makes_it_long() {
    let (browser, _server) = open("forecast");
    browser.click("#mle_boot");
    // One method now does 100,000 times the work of the others, so no machine's noise can hide it.
    browser.fill("#resamples", "100000");
    browser.fill("#replications", "100000");
    browser.wait_for_text("#forecast.long", "most of it for “Moments, bootstrap”");
    browser.assert_no_errors();
}
