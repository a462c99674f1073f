//! Functions that summarise a vector.

use inference::Failure;
use numerics::{stats, vector};

use super::elementary::{greatest, least};
use super::{Function, Site, distributions, join, vectors};
use crate::Result;
use crate::program::{Length, Value, common_length, has_nan};

pub(super) const FUNCTIONS: &[Function] = &[
    ("length(x)", |site| of_x(site, 0, |x| if has_nan(x) { f64::NAN } else { x.len() as f64 })),
    ("sum(...)", |site| of_all(site, 0, vector::sum)),
    ("prod(...)", |site| of_all(site, 0, |x| x.iter().product())),
    ("min(...)", |site| of_all(site, 1, minimum)),
    ("max(...)", |site| of_all(site, 1, maximum)),
    ("range(...)", range),
    ("any(...)", |site| Ok(of_all(site, 0, |x| decide(x, true))?.with_logical(true))),
    ("all(...)", |site| Ok(of_all(site, 0, |x| decide(x, false))?.with_logical(true))),
    ("which_min(x)", |site| of_x(site, 1, |x| place_of(x, minimum(x)))),
    ("which_max(x)", |site| of_x(site, 1, |x| place_of(x, maximum(x)))),
    ("mean(x, trim = 0)", mean),
    ("weighted_mean(x, w)", weighted_mean),
    ("var(x)", |site| spread(site, stats::variance, |variance| variance)),
    ("sd(x)", |site| spread(site, stats::sd, f64::sqrt)),
    ("median(x)", median),
    ("quantile(x, p, type = 7)", quantile),
    ("IQR(x)", interquartile_range),
    ("mad(x, center = NULL, constant = 1.4826)", mad),
    ("skewness(x)", |site| shape(site, stats::skewness)),
    ("kurtosis(x)", |site| shape(site, stats::kurtosis)),
    ("cov(x, y)", covariance),
    ("cor(x, y, method = 'pearson')", correlation),
];

#[inline(always)]
fn at_least(x: &[f64], fewest: usize) -> Result<&[f64], Failure> {
    if x.len() < fewest { Err(Failure::TooFewObservations) } else { Ok(x) }
}

/// A copy of `x`, for a statistic that reorders it.
fn copied<'s>(x: &[f64], scratch: &'s mut Vec<f64>) -> Result<&'s mut [f64], Failure> {
    at_least(x, 1)?.clone_into(scratch);
    Ok(scratch)
}

fn of_x(site: &mut Site, fewest: usize, statistic: fn(&[f64]) -> f64) -> Result<Value> {
    let x = site.value("x")?;
    Ok(site.builder.emit_summary(x, fewest, statistic))
}

fn joined(site: &mut Site) -> Result<Value> {
    let values = site.all()?;
    Ok(join(site.builder, values))
}

fn of_all(site: &mut Site, fewest: usize, statistic: fn(&[f64]) -> f64) -> Result<Value> {
    let x = joined(site)?;
    Ok(site.builder.emit_summary(x, fewest, statistic))
}

fn minimum(x: &[f64]) -> f64 {
    vector::fold_lanes(x, x.first().copied().unwrap_or(f64::NAN), least, least)
}

fn maximum(x: &[f64]) -> f64 {
    vector::fold_lanes(x, x.first().copied().unwrap_or(f64::NAN), greatest, greatest)
}

fn range(site: &mut Site) -> Result<Value> {
    let x = joined(site)?;
    let ends = vec![site.builder.emit_summary(x, 1, minimum), site.builder.emit_summary(x, 1, maximum)];
    Ok(join(site.builder, ends))
}

/// `decisive` if any value has that truth, even where others are undefined.
fn decide(x: &[f64], decisive: bool) -> f64 {
    if x.iter().any(|&x| !x.is_nan() && (x != 0.0) == decisive) {
        f64::from(decisive)
    } else if x.iter().any(|x| x.is_nan()) {
        f64::NAN
    } else {
        f64::from(!decisive)
    }
}

fn place_of(x: &[f64], value: f64) -> f64 {
    x.iter().position(|&x| x == value).map_or(f64::NAN, |offset| (offset + 1) as f64)
}

fn mean(site: &mut Site) -> Result<Value> {
    if site.is_law("x") {
        site.refuse("trim", "for a distribution")?;
        return distributions::property(site, "mean", |law| law.mean());
    }
    if !site.has("trim") {
        return of_x(site, 1, stats::mean);
    }
    let (x, trim, mut scratch) = (site.value("x")?, site.number("trim")?, Vec::new());
    site.check("trim", trim, "the share cut from each end, from 0 to 0.5", |trim| {
        (0.0..=0.5).contains(&trim)
    })?;
    Ok(site.builder.emit_number(&[x, trim], move |inputs| {
        Ok(stats::trimmed_mean(copied(inputs.get(x), &mut scratch)?, inputs.number(trim)?))
    }))
}

/// Compiles a statistic of two vectors of equal length.
fn of_pairs(
    site: &mut Site,
    [x, y]: [Value; 2],
    fewest: usize,
    statistic: fn(&[f64], &[f64]) -> Result<f64, Failure>,
) -> Result<Value> {
    common_length(&[x, y], site.expr)?;
    Ok(site.builder.emit_number(&[x, y], move |inputs| match (inputs.defined(x)?, inputs.defined(y)?) {
        (x, y) if x.len() == y.len() => statistic(at_least(x, fewest)?, y),
        _ => Err(Failure::UnequalLengths),
    }))
}

fn weighted_mean(site: &mut Site) -> Result<Value> {
    let pair = [site.value("x")?, site.value("w")?];
    of_pairs(site, pair, 1, |x, w| match vector::sum(w) {
        0.0 => Err(Failure::TooFewObservations),
        total => Ok(vector::dot(x, w) / total),
    })
}

fn spread(site: &mut Site, of_sample: fn(&[f64]) -> f64, of_variance: fn(f64) -> f64) -> Result<Value> {
    if site.is_law("x") {
        return distributions::property(site, "variance", move |law| law.variance().map(of_variance));
    }
    of_x(site, 2, of_sample)
}

fn reordering(site: &mut Site, x: Value, statistic: fn(&mut [f64]) -> f64) -> Value {
    let mut scratch = Vec::new();
    site.builder.emit_number(&[x], move |inputs| Ok(statistic(copied(inputs.get(x), &mut scratch)?)))
}

fn median(site: &mut Site) -> Result<Value> {
    if site.is_law("x") {
        return distributions::property(site, "median", |law| Some(law.quantile(0.5)));
    }
    let x = site.value("x")?;
    Ok(reordering(site, x, stats::median))
}

fn interquartile_range(site: &mut Site) -> Result<Value> {
    if site.is_law("x") {
        return distributions::property(site, "quartiles", |law| {
            Some(law.quantile(0.75) - law.quantile(0.25))
        });
    }
    let x = site.value("x")?;
    Ok(reordering(site, x, |x| stats::quantile(x, 0.75) - stats::quantile(x, 0.25)))
}

fn mad(site: &mut Site) -> Result<Value> {
    if site.is_law("x") {
        return Err(site.error("x", "`mad` takes data, not a distribution"));
    }
    let x = site.value("x")?;
    let center = if site.has("center") { site.number("center")? } else { reordering(site, x, stats::median) };
    let distances = site.builder.zip([x, center], site.expr, |x, center| (x - center).abs())?;
    let factors = [site.number("constant")?, reordering(site, distances, stats::median)];
    site.builder.zip(factors, site.expr, |constant, median| constant * median)
}

fn quantile(site: &mut Site) -> Result<Value> {
    if site.is_law("x") {
        site.refuse("type", "for a distribution")?;
        let (code, p) = (site.law("x")?, site.probabilities("p")?);
        return distributions::apply(site, code, p, distributions::quantile);
    }
    if site.is_law("p") {
        return Err(site.swapped("x", "p"));
    }
    let (x, p, kind) = (site.value("x")?, site.probabilities("p")?, site.whole("type", 1, 9)?);
    let mut scratch = Vec::new();
    Ok(site.builder.emit(&[x, p], p.length, move |frame, out| {
        let (x, p) = (copied(frame.inputs.defined(x)?, &mut scratch)?, frame.inputs.defined(p)?);
        if !p.iter().all(|p| (0.0..=1.0).contains(p)) {
            return Err(Failure::InvalidParameters);
        }
        if let (7, &[p]) = (kind, p) {
            out.push(stats::quantile(x, p));
        } else {
            x.sort_unstable_by(f64::total_cmp);
            out.extend(p.iter().map(|&p| sample_quantile(x, p, kind)));
        }
        Ok(())
    }))
}

/// One of the nine definitions in Hyndman and Fan (1996).
fn sample_quantile(sorted: &[f64], p: f64, kind: i32) -> f64 {
    let shift = match kind {
        7 => return stats::quantile_sorted(sorted, p),
        3 => -0.5,
        5 => 0.5,
        6 => p,
        8 => (p + 1.0) / 3.0,
        9 => p / 4.0 + 3.0 / 8.0,
        _ => 0.0,
    };
    let place = sorted.len() as f64 * p + shift;
    // A product such as 100 × 0.07 is meant to be whole.
    let place =
        if (place - place.round()).abs() <= 4.0 * f64::EPSILON * place { place.round() } else { place };
    let (below, excess) = (place.floor(), place - place.floor());
    let weight = match kind {
        2 if excess == 0.0 => 0.5,
        3 if excess == 0.0 => below.rem_euclid(2.0),
        1..=3 => excess.ceil(),
        _ => excess,
    };
    let [low, high] = [below, below + 1.0].map(|rank| sorted[(rank as usize).clamp(1, sorted.len()) - 1]);
    match weight {
        0.0 => low,
        _ if weight == 1.0 || low == high => high,
        _ => (1.0 - weight) * low + weight * high,
    }
}

/// A statistic that is scaled by the spread of `samples`, with the reason if it has none.
fn scaled(statistic: f64, samples: &[&[f64]]) -> Result<f64, Failure> {
    let is_flat = |x: &&[f64]| x.iter().all(|&value| value == x[0]);
    if statistic.is_nan() && samples.iter().any(is_flat) { Err(Failure::NoVariation) } else { Ok(statistic) }
}

fn shape(site: &mut Site, statistic: fn(&[f64]) -> f64) -> Result<Value> {
    if site.is_law("x") {
        return Err(site.error("x", "`skewness` and `kurtosis` take data, not a distribution"));
    }
    let x = site.value("x")?;
    Ok(site.builder.emit_number(&[x], move |inputs| {
        let x = at_least(inputs.get(x), 2)?;
        scaled(statistic(x), &[x])
    }))
}

fn covariance(site: &mut Site) -> Result<Value> {
    let pair = [site.value("x")?, site.value("y")?];
    of_pairs(site, pair, 2, |x, y| Ok(stats::covariance(x, y)))
}

#[derive(Clone, Copy, PartialEq)]
enum Method {
    Pearson,
    Spearman,
    Kendall,
}

fn correlation(site: &mut Site) -> Result<Value> {
    let methods =
        [("pearson", Method::Pearson), ("spearman", Method::Spearman), ("kendall", Method::Kendall)];
    let mut pair = [site.value("x")?, site.value("y")?];
    match site.choice("method", &methods)? {
        Method::Pearson => {}
        Method::Spearman => pair = pair.map(|x| vectors::ranks(site.builder, x)),
        Method::Kendall => {
            if matches!(pair[0].length, Length::Known(rows) if rows > MOST_FOR_KENDALL) {
                return Err(site.error("x", format!("Kendall's tau takes at most {MOST_FOR_KENDALL} rows")));
            }
            return of_pairs(site, pair, 2, kendall);
        }
    }
    of_pairs(site, pair, 2, |x, y| scaled(stats::correlation(x, y), &[x, y]))
}

/// Every pair of rows is compared.
const MOST_FOR_KENDALL: usize = 50_000;

/// Kendall's τ_b, which allows for ties.
fn kendall(x: &[f64], y: &[f64]) -> Result<f64, Failure> {
    if x.len() > MOST_FOR_KENDALL {
        return Err(Failure::OverLimit);
    }
    let order = |a: f64, b: f64| i64::from(a > b) - i64::from(a < b);
    let (mut agreement, mut x_untied, mut y_untied) = (0, 0, 0);
    for (row, (&x0, &y0)) in x.iter().zip(y).enumerate() {
        for (&x1, &y1) in x[..row].iter().zip(y) {
            let (by_x, by_y) = (order(x0, x1), order(y0, y1));
            agreement += by_x * by_y;
            x_untied += by_x.abs();
            y_untied += by_y.abs();
        }
    }
    scaled(agreement as f64 / (x_untied as f64 * y_untied as f64).sqrt(), &[x, y])
}
