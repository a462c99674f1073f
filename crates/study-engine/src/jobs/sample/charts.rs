//! The figures of a sampling job.

use mcmc::{Target, diagnostics::autocorrelation};
use numerics::{math, stats};

use super::{case::Finding, sampler::Sampler};
use crate::{
    Scenario,
    output::{Axis, Chart, Layer, Mark, Panel},
};

/// The most panels in a figure.
const PANELS: usize = 12;
/// The most chains in a trace, and the most points in each.
const TRACED_CHAINS: usize = 4;
const TRACE_POINTS: usize = 500;
const LAGS: usize = 50;
/// The most draws of a chain from which its autocorrelation is drawn.
const CORRELATED_DRAWS: usize = 1 << 14;
const BARS: usize = 50;
const CURVE_POINTS: usize = 200;
const SCATTERED: usize = 1000;

pub(super) fn charts(scenario: &Scenario, findings: &[Finding<'_>]) -> Vec<Chart> {
    let chart = |name: &str, title: &str, caption: &str, panel: fn(&Finding<'_>, usize) -> Option<Panel>| {
        let all = findings.iter().flat_map(|f| (0..f.draws.variables().len()).map(move |index| (f, index)));
        let titled = |(finding, index): (&Finding<'_>, usize)| {
            let title = scenario.subject(finding.case.cell, &finding.case.method.name).replace('`', "");
            Some(Panel { title, ..panel(finding, index)? })
        };
        let mut panels: Vec<Panel> = all.filter_map(titled).take(PANELS + 1).collect();
        let rest = if panels.len() > PANELS {
            format!(" Only the first {PANELS} are shown.")
        } else {
            String::new()
        };
        panels.truncate(PANELS);
        Chart { name: name.to_owned(), title: title.to_owned(), caption: format!("{caption}{rest}"), panels }
    };
    let charts = [
        chart(
            "traces",
            "Traces",
            "Evenly spaced draws after warm-up. Chains that have mixed overlap, with no trend and no long flat stretch.",
            trace,
        ),
        chart(
            "autocorrelation",
            "Autocorrelation",
            "The correlation between draws this far apart, averaged over the chains. The sooner it reaches 0, the more \
             each draw is worth.",
            correlations,
        ),
        chart(
            "densities",
            "The draws and the target",
            "The histogram of all the chains, with the target's density where it is known.",
            density,
        ),
        chart(
            "pairs",
            "Pairs of variables",
            "Evenly spaced draws of each variable against the one before it.",
            pair,
        ),
        chart(
            "envelope",
            "The rejection sampler's envelope",
            "A proposal is accepted with the probability that is the target's height over the envelope's.",
            envelope,
        ),
    ];
    charts.into_iter().filter(|chart| !chart.panels.is_empty()).collect()
}

fn name_of(finding: &Finding<'_>, index: usize) -> Axis {
    finding.draws.variables()[index].name.as_str().into()
}

fn trace(finding: &Finding<'_>, index: usize) -> Option<Panel> {
    let line = |(chain, x): (usize, &[f64])| {
        let points =
            x.iter().enumerate().step_by(x.len().div_ceil(TRACE_POINTS)).map(|(i, &x)| [i as f64 + 1.0, x]);
        Layer::new(&format!("chain {}", chain + 1), Mark::Line(points.collect()))
    };
    let layers = finding.chains(index).into_iter().take(TRACED_CHAINS).enumerate().map(line).collect();
    Some(Panel { x: "draw".into(), y: name_of(finding, index), layers, ..Panel::default() })
}

fn correlations(finding: &Finding<'_>, index: usize) -> Option<Panel> {
    let of = |x: &[f64]| autocorrelation(&x[..x.len().min(CORRELATED_DRAWS)]).ok();
    let chains: Vec<Vec<f64>> =
        finding.chains(index).into_iter().take(TRACED_CHAINS).filter_map(of).collect();
    let mean = |lag: usize| chains.iter().map(|chain| chain[lag]).sum::<f64>() / chains.len() as f64;
    let bars = (0..chains.first()?.len().min(LAGS + 1)).map(|lag| [lag as f64, 0.0, lag as f64, mean(lag)]);
    let layers =
        vec![Layer::new("", Mark::Horizontal(0.0)), Layer::new("draws", Mark::Segments(bars.collect()))];
    let y = format!("autocorrelation of {}", finding.draws.variables()[index].name).as_str().into();
    Some(Panel { x: "lag".into(), y, layers, ..Panel::default() })
}

fn pair(finding: &Finding<'_>, index: usize) -> Option<Panel> {
    let before = index.checked_sub(1)?;
    let (x, y) = (finding.chains(before).concat(), finding.chains(index).concat());
    let points = x.iter().zip(y).step_by(x.len().div_ceil(SCATTERED)).map(|(&x, y)| [x, y]);
    let layers = vec![Layer::new("draws", Mark::Points(points.collect()))];
    Some(Panel { x: name_of(finding, before), y: name_of(finding, index), layers, ..Panel::default() })
}

/// Equal bins over the bulk of the draws and of the target, each a whole number wide for a whole variable.
struct Bins {
    left: f64,
    width: f64,
    count: usize,
    whole: bool,
}

impl Bins {
    fn over(finding: &Finding<'_>, index: usize, draws: &mut [f64]) -> Option<Self> {
        let (mut low, mut high) = (stats::quantile(draws, 0.002), stats::quantile(draws, 0.998));
        // Heavy tails would leave the body of the distribution a single bar.
        let [first, third] = [0.25, 0.75].map(|p| stats::quantile(draws, p));
        if third > first {
            (low, high) = (low.max(first - 5.0 * (third - first)), high.min(third + 5.0 * (third - first)));
        }
        if let Some(law) = &finding.case.subject.margins[index] {
            (low, high) = (low.min(law.quantile(0.05)), high.max(law.quantile(0.95)));
        }
        let whole = finding.draws.variables()[index].whole;
        let (left, span) =
            if whole { (low.round() - 0.5, high.round() - low.round() + 1.0) } else { (low, high - low) };
        let width = if whole { (span / BARS as f64).ceil() } else { span / BARS as f64 };
        let count = if whole { (span / width).ceil() as usize } else { BARS };
        width.is_normal().then_some(Self { left, width, count, whole })
    }

    /// The places at which a curve is drawn, and the distance between them.
    fn grid(&self) -> (Vec<f64>, f64) {
        let count = if self.whole { self.count } else { CURVE_POINTS };
        let spacing = self.width * self.count as f64 / count as f64;
        let place = |i: usize| self.left + (i as f64 + 0.5) * spacing;
        ((0..count).map(place).map(|x| if self.whole { x.round() } else { x }).collect(), spacing)
    }

    fn curve(&self, label: &str, points: impl Iterator<Item = [f64; 2]>) -> Layer {
        let points = points.filter(|[_, y]| y.is_finite()).collect();
        Layer::new(label, if self.whole { Mark::Points(points) } else { Mark::Line(points) })
    }
}

/// The log density of a single variable at each of `places`.
fn ln_densities(finding: &Finding<'_>, places: &[f64]) -> Vec<f64> {
    let subject = &finding.case.subject;
    let mut target = subject.density.evaluator();
    let at = |&x: &f64| if subject.variables[0].allows(x) { target.ln_density(&[x]) } else { f64::NAN };
    places.iter().map(at).map(|value| if value.is_finite() { value } else { f64::NEG_INFINITY }).collect()
}

fn density(finding: &Finding<'_>, index: usize) -> Option<Panel> {
    let (subject, mut draws) = (&finding.case.subject, finding.chains(index).concat());
    let bins = Bins::over(finding, index, &mut draws)?;
    let mut shares = vec![0.0; bins.count];
    for place in
        draws.iter().map(|x| (x - bins.left) / bins.width).filter(|p| (0.0..=bins.count as f64).contains(p))
    {
        shares[(place as usize).min(bins.count - 1)] += 1.0 / draws.len() as f64;
    }
    let edge = |i: usize| bins.left + i as f64 * bins.width;
    let bars = shares.iter().enumerate().map(|(i, share)| [edge(i), edge(i + 1), share / bins.width]);
    let mut layers = vec![Layer::new("draws", Mark::Bars(bars.collect()))];

    let (places, spacing) = bins.grid();
    let heights: Option<Vec<f64>> = match &subject.margins[index] {
        Some(law) if law.is_discrete() && !bins.whole => None,
        Some(law) => Some(places.iter().map(|&x| law.pdf(x)).collect()),
        None if subject.variables.len() == 1 && subject.density.is_known() => {
            // The constant is unknown, so the curve gets the area of the bars.
            let ln_heights = ln_densities(finding, &places);
            let top = ln_heights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            let area = spacing * ln_heights.iter().map(|height| math::exp(height - top)).sum::<f64>();
            let scale = shares.iter().sum::<f64>() / area;
            Some(ln_heights.iter().map(|height| scale * math::exp(height - top)).collect())
        }
        None => None,
    };
    layers
        .extend(heights.map(|heights| bins.curve("target", places.into_iter().zip(heights).map(Into::into))));
    let y = if bins.whole { "probability" } else { "density" };
    Some(Panel { x: name_of(finding, index), y: y.into(), layers, ..Panel::default() })
}

fn envelope(finding: &Finding<'_>, index: usize) -> Option<Panel> {
    let Sampler::Rejection(envelope) = &finding.case.sampler else { return None };
    let (proposal, draws) = (&envelope.proposal, finding.chains(index)[0]);
    let quantiles = (1..SCATTERED).map(|i| proposal.quantile(i as f64 / SCATTERED as f64));
    let mut span: Vec<f64> = quantiles.chain(draws.iter().copied().take(SCATTERED)).collect();
    let bins = Bins::over(finding, index, &mut span)?;
    let (places, _) = bins.grid();
    // A posterior's constant may be far below the smallest number.
    let (shift, y) = if envelope.ln_bound.abs() < 10.0 {
        (0.0, "density")
    } else {
        (envelope.ln_bound, "density, rescaled")
    };
    let above = places.iter().map(|&x| [x, math::exp(envelope.ln_bound - shift) * proposal.pdf(x)]);
    let below =
        places.iter().zip(ln_densities(finding, &places)).map(|(&x, height)| [x, math::exp(height - shift)]);
    let layers = vec![bins.curve("envelope", above), bins.curve("target", below)];
    Some(Panel { x: name_of(finding, index), y: y.into(), layers, ..Panel::default() })
}
