//! Scenarios as they arrive from a web page, a word processor or Windows.

use study_engine::NoFiles;

use crate::{Csv, Folder, assert_mentions, number, refusal_with, repository, run_with};

const SCENARIO: &str = r#"title = "A b"
data = "d.csv"

[methods] # all
m = { estimate = "mean(x) + 1", level = 0.9 }
"#;

#[test]
fn any_space_serves_where_a_space_belongs() {
    for space in ["\u{a0}", "\u{202f}", "\u{2009}", "\u{3000}"] {
        let text = SCENARIO.replace(' ', space).replace('\n', &format!("{space}\r{space}"));
        assert_eq!(number(&run_with(&text, &[], &Csv("x\n1\n3\n")), "", "estimate"), 3.0);

        let study = crate::load_with(&text, &[], &Csv("x\n1\n3\n")).unwrap();
        assert_eq!(study.scenario().title(), format!("A{space}b"));
        assert_mentions(
            &refusal_with(&text.replace("mean", "maen"), &[], &Csv("x\n1\n")),
            &["test.toml:5:20"],
        );
    }
}

#[test]
fn what_pasting_broke_is_named() {
    for (text, cause) in [
        (SCENARIO.replace("\"d.csv\"", "“d.csv”"), "curly quotes"),
        (SCENARIO.replace("\"d.csv\"", "\"d.csv”"), "curly quotes"),
        (format!("Try this:\n```toml\n{SCENARIO}```\n"), "Markdown code fence"),
        (format!("{SCENARIO}```"), "Markdown code fence"),
        (SCENARIO.replace("0.9", "−0.9"), "minus"),
        (SCENARIO.replace("d.csv", r"C:\Users\me\d.csv"), "Windows path in single quotes"),
        (SCENARIO.replace("d.csv", r"data\d.csv"), "Windows path in single quotes"),
        (SCENARIO.replace("\"d.csv\"", r"C:\d.csv"), "Windows path in single quotes"),
        // These escapes are valid, and make a tab and a line feed.
        (SCENARIO.replace("d.csv", r"C:\temp\new.csv"), "Windows path in single quotes"),
    ] {
        assert_mentions(&refusal_with(&text, &[], &Folder(repository("studies"))), &[cause]);
    }

    let label = r#"table.labels.m = "$\theta$"
        design.n = 5
        data.x = "Normal(0, 1)"
        methods.m.estimate = "mean(x)""#;
    assert_mentions(&refusal_with(label, &[], &NoFiles), &["single quotes"]);
}

#[test]
fn skip_is_a_count_or_a_list_of_rows() {
    let data = Csv("x\n10\n20\n1\n3\n");
    for (skip, mean) in [("[2]", 8.0), ("[2, 3]", 2.0), ("'2-3'", 2.0), ("2", 8.0)] {
        let outcome = run_with(SCENARIO, &[&format!("file.skip={skip}")], &data);
        assert_eq!(number(&outcome, "", "estimate"), mean + 1.0, "{skip}");
    }
}
