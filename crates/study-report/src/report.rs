//! `report.html`.

use std::fmt::Write;

use rayon::prelude::*;
use study_engine::{Study, output::Outcome};

use crate::{
    Figure, Tables,
    text::{escape_html, printable},
};

/// The style sheet of a report's parts.
pub const STYLE: &str = include_str!("../assets/report.css");

/// A report shows up to so many rows of tables, which keeps it small.
const TABLE_ROWS: usize = 2000;

/// Nothing in a report runs, and nothing is fetched.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

/// All that a run has to show.
pub struct Report<'a> {
    study: &'a Study,
    outcome: &'a Outcome,
    tables: &'a Tables,
    figures: Vec<Figure>,
}

/// A sentence as HTML, with what it has between backticks as code.
fn prose(text: &str) -> String {
    let parts: Vec<String> = printable(text).split('`').map(escape_html).collect();
    let is_code = |index: usize| index % 2 == 1 && index + 1 < parts.len();
    parts
        .iter()
        .enumerate()
        .map(|(i, part)| if is_code(i) { format!("<code>{part}</code>") } else { part.clone() })
        .collect()
}

/// An SVG document as the source of an image, where its ids cannot clash and nothing in it can run.
fn data_url(svg: &str) -> String {
    let mut url = String::from("data:image/svg+xml;charset=utf-8,");
    for c in svg.chars() {
        match c {
            '%' | '#' | '&' | '\'' | '\n' => drop(write!(url, "%{:02X}", c as u32)),
            _ => url.push(c),
        }
    }
    url
}

impl<'a> Report<'a> {
    /// Draws the figures of `outcome`, on the current rayon pool.
    pub fn new(study: &'a Study, outcome: &'a Outcome, tables: &'a Tables) -> Self {
        let figures = outcome.charts.par_iter().map(|chart| Figure::of(study, outcome, chart)).collect();
        Self { study, outcome, tables, figures }
    }

    /// `report.html` and each figure, by their paths in the result folder.
    pub fn files(&self) -> Vec<(String, String)> {
        let figures =
            self.figures.iter().map(|figure| (format!("figures/{}.svg", figure.name), figure.svg.clone()));
        [("report.html".to_owned(), self.page())].into_iter().chain(figures).collect()
    }

    /// The warnings, tables, figures and methods, as a fragment of HTML that [`STYLE`] styles.
    pub fn results(&self) -> String {
        let mut html = String::new();
        let list = |class: &str, messages: &[String]| match messages {
            [] => String::new(),
            _ => format!(
                "<ul class=\"{class}\">{}</ul>\n",
                messages.iter().map(|m| format!("<li>{}</li>", prose(m))).collect::<String>()
            ),
        };
        if !self.outcome.warnings.is_empty() {
            let _ = write!(html, "<h2>Warnings</h2>\n{}", list("warnings", &self.outcome.warnings));
        }
        let _ = write!(
            html,
            "<h2>Results</h2>\n{}{}",
            self.tables.html(TABLE_ROWS),
            list("notes", &self.outcome.notes)
        );
        if !self.figures.is_empty() {
            html += "<h2>Figures</h2>\n";
        }
        for Figure { title, caption, svg, legend, .. } in &self.figures {
            let legend = legend.as_deref().map(data_url);
            let legend = legend.map(|url| format!("<img class=\"legend\" alt=\"Legend\" src='{url}'>"));
            let _ = writeln!(
                html,
                "<figure><figcaption><b>{0}.</b> {1}</figcaption><div tabindex=\"0\"><img alt=\"{0}\" src='{2}'></div>{3}</figure>",
                escape_html(&printable(title)),
                prose(caption),
                data_url(svg),
                legend.unwrap_or_default()
            );
        }
        let _ = writeln!(html, "<h2>Methods</h2>\n<p class=\"methods\">{}</p>", prose(&self.outcome.methods));
        html
    }

    /// The whole page: one file that needs no other, and no network.
    pub fn page(&self) -> String {
        let scenario = self.study.scenario();
        let title = Some(scenario.title()).filter(|title| !title.is_empty()).unwrap_or("Results");
        let overrides = match self.study.overrides() {
            [] => String::new(),
            overrides => {
                format!("<p>With these overrides:</p>\n<pre>{}</pre>\n", escape_html(&overrides.join("\n")))
            }
        };
        format!(
            "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
             <title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n<main class=\"report\">\n<h1>{title}</h1>\n\
             {results}<h2>Scenario</h2>\n<pre tabindex=\"0\">{source}</pre>\n{overrides}\
             <p class=\"remark\">Made by study {version}. The figures are also in the folder figures/, as SVG.</p>\n\
             </main>\n</body>\n</html>\n",
            title = escape_html(&printable(title)),
            results = self.results(),
            source = escape_html(scenario.source().text().trim_end()),
            version = env!("CARGO_PKG_VERSION"),
        )
    }
}
