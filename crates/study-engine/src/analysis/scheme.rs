//! `[bootstrap]`: how resamples are drawn.

use bootstrap::{
    Grouping, Multiplier, Nonparametric, Parametric, QuantileRule, Residual, Scheme, Smoothed, Wild,
};
use formula::{Binding, ModelFormula, Scope};
use inference::{Estimator, Failure, Resampler};
use numerics::{Sample, Samples};
use prng::Rng;
use smooth::Bandwidth;

use super::{method::EstimatorKind, scalar::Scalar};
use crate::{
    Problem, Problems,
    input::{Fields, Formula, Node, Place, nearest},
    key::{Keyed, join},
    limits,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SchemeKind {
    Parametric,
    Nonparametric,
    Residual,
    Wild,
    Smoothed,
}

impl SchemeKind {
    const ALL: [(&str, Self); 5] = [
        ("parametric", Self::Parametric),
        ("nonparametric", Self::Nonparametric),
        ("residual", Self::Residual),
        ("wild", Self::Wild),
        ("smoothed", Self::Smoothed),
    ];

    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].0
    }

    pub fn needs_fit(self) -> bool {
        matches!(self, Self::Parametric | Self::Residual | Self::Wild)
    }
}

#[derive(Clone, Debug)]
enum Width<F> {
    Rule(Bandwidth),
    Formula(F),
}

/// The scenario's `[bootstrap]`, with a method's overrides.
#[derive(Clone, Debug, Default)]
pub(crate) struct BootstrapSpec {
    scheme: Option<(SchemeKind, Place)>,
    resamples: Option<Formula>,
    /// Set only for a trial.
    pub most_resamples: Option<usize>,
    inner_resamples: Option<Formula>,
    pub fit: Option<EstimatorKind>,
    pub strata: Option<Formula>,
    paired: Option<bool>,
    bandwidth: Option<Width<Formula>>,
    multiplier: Option<Multiplier>,
    pub rule: Option<QuantileRule>,
}

const KEYS: &[&str] = &[
    "resamples",
    "scheme",
    "strata",
    "bandwidth",
    "inner_resamples",
    "fit",
    "paired",
    "multiplier",
    "quantiles",
];

fn read_bandwidth(node: &Node) -> Result<Width<Formula>, Problem> {
    match node.text().ok().and_then(|text| text.parse().ok()) {
        Some(rule) => Ok(Width::Rule(rule)),
        None => Formula::read(node).map(Width::Formula),
    }
}

impl BootstrapSpec {
    pub fn read(root: &Node, method: &Node) -> Result<Self, Problems> {
        let mut spec = Self::default();
        for node in [root, method].into_iter().filter_map(|owner| owner.get("bootstrap")) {
            spec = spec.overridden_by(node)?;
        }
        Ok(spec)
    }

    fn overridden_by(self, node: &Node) -> Result<Self, Problems> {
        let mut fields = Fields::new(node, "[bootstrap]", KEYS);
        let scheme =
            |node: &Node| node.choice("scheme", &SchemeKind::ALL).map(|kind| (kind, node.place.clone()));
        let column = |node: &Node| node.text().map(|name| Formula::name(name.trim_matches('`'), &node.place));
        let multipliers =
            [Multiplier::Rademacher, Multiplier::Mammen, Multiplier::Normal].map(|law| (law.name(), law));
        let rules =
            [QuantileRule::Interpolated, QuantileRule::EfronTibshirani].map(|rule| (rule.name(), rule));
        let spec = Self {
            scheme: fields.read("scheme", scheme).or(self.scheme),
            resamples: fields.read("resamples", Formula::read).or(self.resamples),
            most_resamples: None,
            inner_resamples: fields.read("inner_resamples", Formula::read).or(self.inner_resamples),
            fit: fields.read("fit", EstimatorKind::read).or(self.fit),
            strata: fields.read("strata", column).or(self.strata),
            paired: fields.read("paired", Node::flag).or(self.paired),
            bandwidth: fields.read("bandwidth", read_bandwidth).or(self.bandwidth),
            multiplier: fields
                .read("multiplier", |n| n.choice("multiplier", &multipliers))
                .or(self.multiplier),
            rule: fields.read("quantiles", |node| node.choice("rule", &rules)).or(self.rule),
        };
        fields.finish(Some(spec))
    }

    pub fn asks_for_model(&self) -> bool {
        self.scheme.as_ref().is_some_and(|(kind, _)| kind.needs_fit())
    }

    /// The scheme that is written, or else the one that the other keys and the model suggest.
    pub fn kind(&self, model: Option<&ModelFormula>) -> SchemeKind {
        match &self.scheme {
            Some((kind, _)) => *kind,
            None if self.bandwidth.is_some() => SchemeKind::Smoothed,
            None if self.strata.is_none() && model.is_some_and(|m| !m.is_censored()) => {
                SchemeKind::Parametric
            }
            None => SchemeKind::Nonparametric,
        }
    }

    pub fn resamples(&self, scope: &Scope) -> Result<usize, Problem> {
        let written =
            self.resamples.as_ref().map_or(Ok(999), |f| f.whole(scope, "resamples", 2, limits::RESAMPLES))?;
        Ok(self.most_resamples.map_or(written, |most| written.min(most)))
    }

    pub fn written_resamples(&self) -> Option<String> {
        self.resamples.as_ref().map(Formula::to_string)
    }

    pub fn inner_resamples(&self, scope: &Scope) -> Result<usize, Problem> {
        self.inner_resamples
            .as_ref()
            .map_or(Ok(50), |f| f.whole(scope, "inner_resamples", 2, limits::RESAMPLES))
    }

    /// The units that are drawn together, and that a jackknife leaves out.
    pub fn grouping(&self, scope: &Scope) -> Result<Grouping, Problem> {
        let Some((strata, name)) = self.strata.as_ref().and_then(|f| Some((f, f.expr.as_name()?))) else {
            return Ok(self.ungrouped());
        };
        match scope.lookup(name) {
            Some(Binding::Column(column)) => Ok(Grouping::Strata(column)),
            _ => {
                let columns: Vec<&str> = scope.columns().iter().map(String::as_str).collect();
                Err(strata
                    .place
                    .problem(format!("there is no column `{name}`"))
                    .help(nearest(name, &columns)))
            }
        }
    }

    /// The units where there are no strata.
    pub fn ungrouped(&self) -> Grouping {
        if self.paired == Some(false) { Grouping::Columns } else { Grouping::Rows }
    }

    /// The scheme for a method with this model, if the two go together.
    pub fn plan(&self, model: Option<&ModelFormula>, scope: &Scope, method: &Place) -> Result<Plan, Problem> {
        let kind = self.kind(model);
        let place = self.scheme.as_ref().map_or(method, |(_, place)| place);
        let refuse = |reason: &str, help: &str| {
            Err(place.problem(format!("the {} scheme has no meaning here: {reason}", kind.name())).help(help))
        };
        let counts = model.is_some_and(ModelFormula::is_discrete);
        if kind.needs_fit() && model.is_some_and(ModelFormula::is_censored) {
            return refuse("the model does not say how rows come to be censored", "use \"nonparametric\"");
        }
        if counts && !matches!(kind, SchemeKind::Parametric | SchemeKind::Nonparametric) {
            return refuse("its resamples would not be counts", "use \"parametric\" or \"nonparametric\"");
        }
        if kind.needs_fit() && self.strata.is_some() {
            return refuse("it draws no rows, so it has no use for `strata`", "remove `strata`");
        }
        let bandwidth = match self.bandwidth.as_ref().filter(|_| kind == SchemeKind::Smoothed) {
            None => Width::Rule(Bandwidth::Silverman),
            Some(Width::Rule(rule)) => Width::Rule(*rule),
            Some(Width::Formula(formula)) if formula.number(scope).is_ok() => {
                let positive = |h: f64| h > 0.0 && h.is_finite();
                Width::Rule(Bandwidth::Fixed(formula.number_that(
                    scope,
                    "bandwidth",
                    "positive",
                    positive,
                )?))
            }
            Some(Width::Formula(formula)) => Width::Formula(Scalar::certain(formula, scope)?),
        };
        let (grouping, resamples) = (self.grouping(scope)?, self.resamples(scope)?);
        let multiplier = self.multiplier.filter(|_| kind == SchemeKind::Wild).unwrap_or_default();
        let model = model.filter(|_| kind != SchemeKind::Nonparametric).cloned();
        Ok(Plan { kind, resamples, grouping, bandwidth, multiplier, model })
    }
}

/// A scheme in one cell.
pub(crate) struct Plan {
    pub kind: SchemeKind,
    pub resamples: usize,
    pub grouping: Grouping,
    bandwidth: Width<Scalar>,
    multiplier: Multiplier,
    model: Option<ModelFormula>,
}

/// The same text for plans that draw the same resamples from the same fit.
impl Keyed for Plan {
    fn key(&self) -> String {
        // Where the resamples depend on more of the model than its response, the fit's key is added to this.
        let Self { kind, resamples, grouping, bandwidth, multiplier, model: _ } = self;
        let bandwidth = match bandwidth {
            Width::Rule(rule) => rule.to_string(),
            Width::Formula(formula) => join(&[formula]),
        };

        join(&[
            &kind.name(),
            resamples,
            &grouping.to_string(),
            &bandwidth,
            &multiplier.name(),
            &self.response(),
        ])
    }
}

impl Plan {
    fn response(&self) -> Option<usize> {
        self.model.as_ref().and_then(ModelFormula::response_column)
    }

    /// A scheme that expects to draw `resamples` resamples of each sample.
    pub fn build(&self, resamples: usize) -> Box<dyn Scheme> {
        match (self.kind, self.model.as_ref().zip(self.response())) {
            (SchemeKind::Parametric, Some((model, _))) => Box::new(Parametric::new(model.model(), resamples)),
            (SchemeKind::Residual, Some((model, y))) => Box::new(Residual::of_model(y, model.model())),
            (SchemeKind::Wild, Some((model, y))) => {
                Box::new(Wild::of_model(y, model.model()).multiplier(self.multiplier))
            }
            (SchemeKind::Smoothed, _) => {
                let scheme = Smoothed::new().grouping(self.grouping);
                let scheme = if let Some(y) = self.response() { scheme.columns([y]) } else { scheme };
                match &self.bandwidth {
                    Width::Rule(rule) => Box::new(scheme.bandwidth(*rule)),
                    Width::Formula(bandwidth) => {
                        Box::new(SmoothedBy { scheme, bandwidth: bandwidth.clone() })
                    }
                }
            }
            _ => Box::new(Nonparametric::new().grouping(self.grouping)),
        }
    }
}

/// The smoothed scheme with a bandwidth that is a formula of the sample.
struct SmoothedBy {
    scheme: Smoothed,
    bandwidth: Scalar,
}

impl Resampler for SmoothedBy {
    fn resample(&mut self, rng: &mut dyn Rng, count: usize, out: &mut Samples) {
        self.scheme.resample(rng, count, out);
    }
}

impl Scheme for SmoothedBy {
    fn load(&mut self, sample: Sample<'_>, fit: &[f64]) -> Result<(), Failure> {
        self.scheme.set_bandwidth(Bandwidth::Fixed(self.bandwidth.value(sample, &[])?));
        self.scheme.load(sample, fit)
    }

    fn parameter(&mut self, estimator: &mut dyn Estimator, values: &mut [f64]) -> Result<(), Failure> {
        self.scheme.parameter(estimator, values)
    }

    fn units(&self) -> Grouping {
        self.scheme.units()
    }
}
