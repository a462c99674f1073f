//! `study fit DATA --model MODEL`: a scenario on real data, written from the command line.

use std::{path::Path, time::Instant};

use clap::Args;
use study_engine::{Source, Study};
use toml::{Table, Value};

use super::{flags::name_flags, run};
use crate::{Error, Result, files::Folder, store::Manifest};

#[derive(Debug, Args)]
pub struct Arguments {
    /// A CSV, TSV, text, xlsx or Parquet file, or - for standard input
    #[arg(default_value = "-")]
    data: String,
    /// A model such as "x ~ Weibull(shape, scale)"; give several to rank them by AIC
    #[arg(long = "model", value_name = "MODEL", required = true)]
    models: Vec<String>,
    /// mle or moments
    #[arg(long, default_value = "mle")]
    estimator: String,
    /// bootstrap, jackknife or cox-snell
    #[arg(long)]
    correction: Option<String>,
    /// bootstrap, jackknife or a formula [default for mle: the observed information]
    #[arg(long)]
    se: Option<String>,
    /// wald, profile, normal, basic, percentile, studentized or bca [default for mle: wald]
    #[arg(long)]
    interval: Option<String>,
    /// The confidence level [default: 0.95]
    #[arg(long)]
    level: Option<String>,
    /// A formula that marks the right-censored rows, such as "status == 0"
    #[arg(long, value_name = "FORMULA")]
    censored: Option<String>,
    /// The bootstrap's resamples [default: 999]
    #[arg(long, value_name = "B")]
    resamples: Option<String>,
    /// The bootstrap's scheme [default: parametric]
    #[arg(long)]
    scheme: Option<String>,
    /// The bootstrap's seed
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// Set any key of the scenario, as in parameters.shape.known=2; repeatable
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    #[command(flatten)]
    run: run::Arguments,
    #[command(flatten, next_help_heading = "Where the file is ambiguous")]
    file: FileArguments,
}

#[derive(Debug, Args)]
struct FileArguments {
    /// The sheet of a workbook, by name or number
    #[arg(long)]
    sheet: Option<String>,
    /// What separates the fields: , ; tab whitespace
    #[arg(long)]
    separator: Option<String>,
    /// The decimal mark: . or ,
    #[arg(long)]
    decimal: Option<String>,
    /// The text's encoding, such as windows-1252
    #[arg(long)]
    encoding: Option<String>,
    /// true, false, or the number of the header's row
    #[arg(long)]
    header: Option<String>,
    /// A further mark of a missing value, such as -999; repeatable
    #[arg(long, allow_hyphen_values = true)]
    missing: Vec<String>,
    /// A number of rows to pass over at the top, or a range of rows such as 2-3; repeatable
    #[arg(long, value_name = "ROWS")]
    skip: Vec<String>,
}

fn table<'a>(entries: impl IntoIterator<Item = (&'a str, &'a Option<String>)>) -> Table {
    entries
        .into_iter()
        .filter_map(|(key, value)| Some((key.to_owned(), Value::from(value.clone()?))))
        .collect()
}

impl Arguments {
    /// One model's method is named for its estimator; several for their distributions, or else in full.
    fn method_name(&self, model: &str) -> String {
        let family = |model: &str| model.split(['~', '(']).nth(1).unwrap_or_default().trim().to_owned();
        match self.models.iter().filter(|other| family(other) == family(model)).count() {
            _ if self.models.len() == 1 => self.estimator.clone(),
            1 if model.matches('(').count() == 1 => family(model),
            _ => model.to_owned(),
        }
    }

    fn scenario(&self) -> String {
        let interval = self.interval.clone().or((self.estimator == "mle").then(|| "wald".to_owned()));
        let method = |model: &String| {
            let (model_text, estimator) = (Some(model.clone()), Some(self.estimator.clone()));
            let keys = [("model", &model_text), ("estimator", &estimator), ("correction", &self.correction)];
            (
                self.method_name(model),
                table(keys.into_iter().chain([("se", &self.se), ("interval", &interval)])).into(),
            )
        };
        let FileArguments { sheet, separator, decimal, encoding, header, missing, skip } = &self.file;
        let file = [("sheet", sheet), ("separator", separator), ("decimal", decimal), ("encoding", encoding)];
        let mut file = table(file.into_iter().chain([("header", header)]));
        for (key, values) in [("missing", missing), ("skip", skip)] {
            file.extend((!values.is_empty()).then(|| (key.to_owned(), values.clone().into())));
        }
        let sections = [
            ("file", file),
            ("bootstrap", table([("resamples", &self.resamples), ("scheme", &self.scheme)])),
            ("methods", self.models.iter().map(method).collect()),
        ];
        let data = Some(self.data.clone());
        let mut root = table([("data", &data), ("level", &self.level), ("censored", &self.censored)]);
        root.extend(
            sections
                .into_iter()
                .filter(|(_, keys)| !keys.is_empty())
                .map(|(name, keys)| (name.into(), keys.into())),
        );
        root.to_string()
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let started = Instant::now();
    arguments.run.threads.start()?;
    let overrides: Vec<String> =
        arguments.set.iter().cloned().chain(arguments.seed.map(|s| format!("seed={s}"))).collect();
    let scenario = Source::new("the command line", &arguments.scenario());
    analyse(arguments, &scenario, &overrides, started).map_err(|error| match error {
        Error::Input(problems) => name_flags(&problems, &scenario).into(),
        other => other,
    })
}

fn analyse(arguments: &Arguments, scenario: &Source, overrides: &[String], started: Instant) -> Result<()> {
    let study = Study::load(scenario, overrides, &Folder(Path::new("")))?;
    let folder = arguments.run.folder(Path::new(if arguments.data == "-" { "fit" } else { &arguments.data }));
    let manifest = Manifest::new(&study, Path::new(""));
    run::execute(&study, &manifest, &folder, arguments.run.formats, started)
}
