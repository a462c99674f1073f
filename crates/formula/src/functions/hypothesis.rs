//! Hypothesis tests, each of which gives its p-value.

use inference::Failure;
use inference::hypothesis::{self, Alternative, KolmogorovSmirnov, ShapiroWilk, TTest, Test};

use super::{Function, Site};
use crate::Result;
use crate::program::{Inputs, Length, Value, common_length, count};

pub(super) const FUNCTIONS: &[Function] = &[
    (
        "t_test(x, y = NULL, alternative = 'two-sided', mu = 0, paired = false, equal_variance = false, \
         output = 'p-value')",
        t_test,
    ),
    ("ks_test(x, y, alternative = 'two-sided', output = 'p-value')", ks_test),
    ("shapiro_test(x, output = 'p-value')", shapiro_test),
    ("chisq_test(x, y = NULL, p = NULL, estimated = 0, correct = true, output = 'p-value')", chisq_test),
    ("p_adjust(p, method = 'holm')", p_adjust),
];

/// The most cells in a table of counts.
const MOST_CELLS: usize = 10_000;

fn alternative(site: &Site) -> Result<Alternative> {
    let sides = [
        ("two-sided", Alternative::TwoSided),
        ("less", Alternative::Less),
        ("greater", Alternative::Greater),
    ];
    site.choice("alternative", &sides)
}

/// Adds the step that runs `test` and gives the figure that `output` asks for.
fn emit(
    site: &mut Site,
    inputs: &[Value],
    has_df: bool,
    mut test: impl FnMut(&Inputs<'_>) -> Result<Test, Failure> + Clone + Send + Sync + 'static,
) -> Result<Value> {
    type Output = fn(Test) -> Option<f64>;
    let outputs: [(&str, Output); 3] = [
        ("p-value", |test| Some(test.p_value)),
        ("statistic", |test| Some(test.statistic)),
        ("df", |test| test.df),
    ];
    let output = site.choice("output", &outputs[..2 + usize::from(has_df)])?;
    Ok(site.builder.emit_number(inputs, move |inputs| output(test(inputs)?).ok_or(Failure::NotAvailable)))
}

/// An argument that must be data.
fn data(site: &mut Site, name: &str) -> Result<Value> {
    let value = site.value(name)?;
    if matches!(value.length, Length::ONE | Length::Rows) && site.is_law(name) {
        return Err(site.error(name, format!("`{name}` must be data, but is a distribution")));
    }
    Ok(value)
}

fn t_test(site: &mut Site) -> Result<Value> {
    let (x, mu) = (data(site, "x")?, site.number("mu")?);
    let (paired, pooled) = (site.flag("paired")?, site.flag("equal_variance")?);
    let test = TTest::new().alternative(alternative(site)?);
    if !site.has("y") {
        if paired || pooled {
            site.refuse(if paired { "paired" } else { "equal_variance" }, "for one sample")?;
        }
        return emit(site, &[x, mu], true, move |inputs| {
            test.null(inputs.number(mu)?).one_sample(inputs.get(x))
        });
    }
    let y = data(site, "y")?;
    if y.length == Length::ONE && !pooled {
        return Err(site
            .error("y", "the second sample has only one value")
            .with_help("a mean under the null hypothesis is named, as in `t_test(x, mu = 1)`"));
    }
    if paired {
        common_length(&[x, y], site.expr)?;
    }
    emit(site, &[x, y, mu], true, move |inputs| {
        let (test, x, y) = (test.null(inputs.number(mu)?), inputs.get(x), inputs.get(y));
        match (paired, pooled) {
            (true, _) if x.len() != y.len() => Err(Failure::UnequalLengths),
            (true, _) => test.paired(x, y),
            (false, true) => test.pooled(x, y),
            (false, false) => test.welch(x, y),
        }
    })
}

fn ks_test(site: &mut Site) -> Result<Value> {
    let (x, mut test) = (data(site, "x")?, KolmogorovSmirnov::new().alternative(alternative(site)?));
    if site.is_text("y") {
        return Err(site
            .error("y", "`y` must be a second sample or a distribution")
            .with_help("write it like `ks_test(x, Normal(0, 1))`"));
    }
    if !site.is_law("y") {
        let y = site.value("y")?;
        return emit(site, &[x, y], false, move |inputs| test.two_sample(inputs.get(x), inputs.get(y)));
    }
    let mut code = site.law("y")?;
    if code.length(site.expr)? != Length::ONE {
        return Err(site
            .error("y", "the distribution must be the same for every row")
            .with_help("test `cdf(distribution, x)` against `Uniform(0, 1)`"));
    }
    emit(site, &[code.inputs(), vec![x]].concat(), false, move |inputs| {
        if inputs.common_length(1, &code.by_row)? != 1 {
            return Err(Failure::UnequalLengths);
        }
        let law = code.at(inputs, 0)?;
        test.one_sample(inputs.get(x), |x| law.cdf(x))
    })
}

fn shapiro_test(site: &mut Site) -> Result<Value> {
    let (x, mut test) = (data(site, "x")?, ShapiroWilk::new());
    emit(site, &[x], false, move |inputs| test.test(inputs.get(x)))
}

fn chisq_test(site: &mut Site) -> Result<Value> {
    let x = data(site, "x")?;
    if site.has("y") {
        return independence(site, x);
    }
    site.refuse("correct", "without `y`")?;
    let (p, estimated, mut equal) = (site.optional("p")?, site.count("estimated")?, Vec::new());
    if let Some(p) = p {
        site.check("p", p, "above 0 and at most 1", |p| p > 0.0 && p <= 1.0)?;
        common_length(&[x, p], site.expr)?;
    }
    emit(site, &[x, p.unwrap_or(x), estimated], true, move |inputs| {
        let counts = inputs.get(x);
        equal.clear();
        equal.resize(counts.len(), 1.0 / counts.len() as f64);
        let p = p.map_or(Ok(&equal[..]), |p| inputs.defined(p))?;
        hypothesis::chi_squared_fit(counts, p, count(inputs.number(estimated)?)?)
    })
}

fn independence(site: &mut Site, x: Value) -> Result<Value> {
    site.refuse("p", "with `y`")?;
    site.refuse("estimated", "with `y`")?;
    let (y, yates) = (data(site, "y")?, site.flag("correct")?);
    if site.builder.constant_values(y).is_some_and(|y| y.iter().all(|&p| p > 0.0 && p < 1.0)) {
        return Err(site
            .error("y", "`y` must be categories")
            .with_help("probabilities are named: `p = ...`"));
    }
    common_length(&[x, y], site.expr)?;
    let (mut rows, mut columns, mut table) = (Vec::new(), Vec::new(), Vec::new());
    emit(site, &[x, y], true, move |inputs| {
        let (x, y) = (inputs.defined(x)?, inputs.defined(y)?);
        if x.len() != y.len() {
            return Err(Failure::UnequalLengths);
        }
        levels(x, &mut rows)?;
        levels(y, &mut columns)?;
        if rows.len() * columns.len() > MOST_CELLS {
            return Err(Failure::OverLimit);
        }
        table.clear();
        table.resize(rows.len() * columns.len(), 0.0);
        let place = |levels: &[f64], value: f64| levels.partition_point(|&level| level < value);
        x.iter()
            .zip(y)
            .for_each(|(&x, &y)| table[place(&rows, x) * columns.len() + place(&columns, y)] += 1.0);
        hypothesis::chi_squared_independence(&table, columns.len(), yates)
    })
}

/// The distinct values of `x`, in order. There must be at least two.
fn levels(x: &[f64], levels: &mut Vec<f64>) -> Result<(), Failure> {
    x.clone_into(levels);
    levels.sort_unstable_by(f64::total_cmp);
    levels.dedup();
    if levels.len() < 2 { Err(Failure::NoVariation) } else { Ok(()) }
}

fn p_adjust(site: &mut Site) -> Result<Value> {
    type Adjustment = fn(&[f64]) -> Result<Vec<f64>, Failure>;
    let methods: [(&str, Adjustment); 2] =
        [("holm", hypothesis::holm), ("BH", hypothesis::benjamini_hochberg)];
    let (p, adjust) = (site.probabilities("p")?, site.choice("method", &methods)?);
    Ok(site.builder.emit(&[p], p.length, move |frame, out| {
        *out = adjust(frame.inputs.defined(p)?)?;
        Ok(())
    }))
}
