//! One line of `[methods]`, as written, and the combinations of keys that have no meaning.

use inference::Failure;

use super::scheme::{BootstrapSpec, SchemeKind};
use crate::{
    Problem, Problems, Scenario,
    input::{Entry, Fields, Formula, Node, Place, Value, nearest},
    posterior::PosteriorSpec,
    scenario::{ModelSpec, Request},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EstimatorKind {
    Moments,
    Mle,
    PosteriorMean,
}

impl EstimatorKind {
    pub fn read(node: &Node) -> Result<Self, Problem> {
        node.choice(
            "estimator",
            &[("moments", Self::Moments), ("mle", Self::Mle), ("posterior-mean", Self::PosteriorMean)],
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Correction {
    Bootstrap,
    Jackknife,
    CoxSnell,
}

/// A source of standard errors; `F` is a formula as written, or compiled.
#[derive(Clone, Debug)]
pub(crate) enum Se<F = Formula> {
    Formula(F),
    Bootstrap,
    Jackknife,
    Information,
    /// The posterior's standard deviation.
    Posterior,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Resampled {
    Normal,
    Basic,
    Percentile,
    Studentized,
    Bca,
}

#[derive(Clone, Debug)]
pub(crate) enum IntervalKind<F = Formula> {
    Wald,
    Profile,
    Credible,
    Bootstrap(Resampled),
    Formulas(Box<[F; 2]>),
}

/// A method of a simulation or of real data.
#[derive(Clone)]
pub(crate) struct Method {
    pub name: String,
    pub node: Node,
    pub estimator: Option<EstimatorKind>,
    pub optimizer: Option<optim::Method>,
    pub estimate: Option<Formula>,
    pub se: Option<Se>,
    pub correction: Option<Correction>,
    pub interval: Option<IntervalKind>,
    pub tails: Option<[Formula; 2]>,
    pub p_value: Option<Formula>,
    pub bootstrap: BootstrapSpec,
    /// Present only if the method has a use for it.
    pub model: Option<ModelSpec>,
    /// Present only if the method, or the fit that it resamples from, is a posterior mean.
    pub posterior: Option<PosteriorSpec>,
}

const KEYS: &[&str] = &[
    "estimator",
    "estimate",
    "estimand",
    "se",
    "optimizer",
    "correction",
    "interval",
    "tails",
    "p_value",
    "level",
    "model",
    "censored",
    "parameters",
    "bootstrap",
];

fn read_se(node: &Node) -> Result<Se, Problem> {
    let named =
        [("bootstrap", Se::Bootstrap), ("jackknife", Se::Jackknife), ("information", Se::Information)];
    let text = node.text().unwrap_or_default();
    let names = named.each_ref().map(|(name, _)| *name);
    match named.into_iter().find(|(name, _)| *name == text) {
        Some((_, se)) => Ok(se),
        None if names.iter().any(|name| strsim::osa_distance(name, &text.to_lowercase()) <= 2) => {
            Err(node.place.problem(format!("unknown standard error `{text}`")).help(nearest(text, &names)))
        }
        None => Formula::read(node).map(Se::Formula),
    }
}

fn read_optimizer(node: &Node) -> Result<optim::Method, Problem> {
    let known: Vec<_> = optim::Method::ALL.iter().map(|&method| (method.name(), method)).collect();
    node.text()?.parse().or_else(|_| node.choice("optimizer", &known))
}

fn read_interval(node: &Node) -> Result<IntervalKind, Problem> {
    use IntervalKind::{Bootstrap, Credible, Formulas, Profile, Wald};
    if matches!(node.value, Value::List(_)) {
        let [lower, upper] = node.pair(r#"interval = ["estimate - 2 * se", "estimate + 2 * se"]"#)?;
        return Ok(Formulas(Box::new([Formula::read(lower)?, Formula::read(upper)?])));
    }
    let options = [
        ("wald", &Wald),
        ("profile", &Profile),
        ("normal", &Bootstrap(Resampled::Normal)),
        ("basic", &Bootstrap(Resampled::Basic)),
        ("percentile", &Bootstrap(Resampled::Percentile)),
        ("studentized", &Bootstrap(Resampled::Studentized)),
        ("bca", &Bootstrap(Resampled::Bca)),
        ("credible", &Credible),
    ];
    node.choice("interval", &options).cloned()
}

impl Method {
    /// Every method of `scenario`. `default_model` serves those with no `model`.
    pub fn read_all(
        scenario: &Scenario,
        default_model: Option<&[Formula; 2]>,
    ) -> Result<Vec<Self>, Problems> {
        Problems::gather(
            scenario.methods().iter().map(|entry| Self::read(&scenario.root, entry, default_model)),
        )
    }

    fn read(root: &Node, entry: &Entry, default_model: Option<&[Formula; 2]>) -> Result<Self, Problems> {
        use Correction::{Bootstrap, CoxSnell, Jackknife};
        let keys = [KEYS, &PosteriorSpec::KEYS].concat();
        let mut fields = Fields::new(&entry.node, &format!("the method `{}`", entry.key), &keys);
        let corrections = [("bootstrap", Bootstrap), ("jackknife", Jackknife), ("cox-snell", CoxSnell)];
        let read_tails = |node: &Node| {
            let [below, above] = node.pair("tails = [0.05, 0]")?;
            Ok::<_, Problem>([Formula::read(below)?, Formula::read(above)?])
        };
        let method = Self {
            name: entry.key.clone(),
            node: entry.node.clone(),
            estimator: fields.read("estimator", EstimatorKind::read),
            optimizer: fields.read("optimizer", read_optimizer),
            estimate: fields.read("estimate", Formula::read),
            se: fields.read("se", read_se),
            correction: fields.read("correction", |node| node.choice("correction", &corrections)),
            interval: fields.read("interval", read_interval),
            tails: fields.read("tails", read_tails),
            p_value: fields.read("p_value", Formula::read),
            bootstrap: fields.take(BootstrapSpec::read(root, &entry.node)).unwrap_or_default(),
            model: fields.take(ModelSpec::read(root, &entry.node, default_model)).flatten(),
            posterior: None,
        };
        let mut method = fields.finish(Some(method))?;
        let fit = method.bootstrap.fit.filter(|_| method.resamples());
        if [method.estimator, fit].contains(&Some(EstimatorKind::PosteriorMean)) {
            method.posterior = Some(PosteriorSpec::read(root, &entry.node)?);
        }
        method.check_keys()?;
        method.check_model()?;
        Ok(method)
    }

    /// Where `key` is written, or else the method.
    pub fn place(&self, key: &str) -> &Place {
        &self.node.get(key).unwrap_or(&self.node).place
    }

    pub fn refuse(&self, key: &str, reason: &str, help: &str) -> Problem {
        self.place(key).problem(reason).help(help)
    }

    /// The reason for one of this method's failures, in words.
    pub fn explain(&self, failure: Failure) -> String {
        let cause = match (failure, &self.interval) {
            (Failure::UndefinedInterval, Some(IntervalKind::Bootstrap(Resampled::Bca))) => {
                ", because no replicate lies below the estimate, or every one does, so BCa's bias correction is infinite"
            }
            (Failure::UndefinedInterval, Some(IntervalKind::Bootstrap(Resampled::Studentized))) => {
                ", because the resamples' standard errors are zero or undefined"
            }
            (Failure::UndefinedInterval, Some(IntervalKind::Formulas(_))) => {
                ", because its lower limit is above its upper"
            }
            (Failure::OutsideSupport, _)
                if self.resamples() && self.bootstrap.kind(None) == SchemeKind::Smoothed =>
            {
                ", as the smoothed bootstrap's noise can carry it there; use the parametric scheme, or model \
                 a logarithm"
            }
            (Failure::OnEdge, _) if self.has_wald_from_information() => {
                ", or else an estimate is an end of the support, where it has no standard error for a Wald interval"
            }
            (Failure::SingularInformation, _) => {
                ", or the likelihood is not smooth at its maximum; a bootstrap or a profile does without it"
            }
            _ => "",
        };
        format!("{failure}{cause}")
    }

    /// The same method with no more than so many resamples, for a trial.
    pub fn with_at_most(&self, resamples: usize) -> Self {
        let mut method = self.clone();
        method.bootstrap.most_resamples = Some(resamples.max(2));
        method
    }

    pub fn has_estimate(&self) -> bool {
        self.estimator.is_some() || self.estimate.is_some()
    }

    /// Whether its interval is Wald's, with the standard error of the observed information.
    pub fn has_wald_from_information(&self) -> bool {
        matches!((&self.interval, self.standard_error()), (Some(IntervalKind::Wald), Some(Se::Information)))
    }

    pub fn resamples(&self) -> bool {
        self.correction == Some(Correction::Bootstrap)
            || matches!(self.se, Some(Se::Bootstrap))
            || matches!(self.interval, Some(IntervalKind::Bootstrap(_)))
    }

    /// The standard error that is written, or else the method's natural one.
    pub fn standard_error(&self) -> Option<Se> {
        let natural = match self.estimator {
            Some(EstimatorKind::Mle) => Some(Se::Information),
            Some(EstimatorKind::PosteriorMean) => Some(Se::Posterior),
            _ => self.resamples().then_some(Se::Bootstrap),
        };
        self.se.clone().or(natural)
    }

    /// The formulas that are evaluated after the estimate.
    pub fn later_formulas(&self) -> impl Iterator<Item = &Formula> {
        let se = if let Some(Se::Formula(se)) = &self.se { Some(se) } else { None };
        let limits =
            if let Some(IntervalKind::Formulas(limits)) = &self.interval { &limits[..] } else { &[] };
        se.into_iter().chain(limits).chain(&self.p_value)
    }

    /// What the method reads from a data file.
    pub fn request(&self) -> Request<'_> {
        let test_alone = self.p_value.as_ref().filter(|_| self.model.is_none());
        Request {
            model: self.model.as_ref(),
            main: self.estimate.as_ref().or(test_alone),
            others: self.later_formulas().collect(),
            strata: self.bootstrap.strata.as_ref().filter(|_| self.resamples()),
        }
    }

    fn check_keys(&self) -> Result<(), Problems> {
        let has = |key| self.node.get(key).is_some();
        if !self.has_estimate() && self.p_value.is_none() {
            let help =
                "add `estimator = \"mle\"`, a formula such as `estimate = \"mean(x)\"`, or a `p_value`";
            return Err(self
                .refuse("", &format!("the method `{}` computes nothing", self.name), help)
                .into());
        }
        let mut problems = Problems::default();
        let mut refuse = |wrong: bool, key, reason: &str, help| {
            if wrong && has(key) {
                problems.add(self.refuse(key, reason, help));
            }
        };
        for key in ["se", "correction", "interval", "estimand"] {
            let reason = format!("`{key}` needs an estimate");
            refuse(!self.has_estimate(), key, &reason, "add an `estimator` or an `estimate`");
        }
        let by_model = self.estimator.is_some();
        refuse(by_model, "estimate", "a method has an `estimator` or an `estimate`, not both", "remove one");
        let reason = "a method with an `estimator` reports every parameter and estimand";
        refuse(by_model, "estimand", reason, "remove `estimand`");
        let not_mle = self.has_estimate() && self.estimator != Some(EstimatorKind::Mle);
        let use_mle = "use it with `estimator = \"mle\"`";
        refuse(not_mle, "optimizer", "only maximum likelihood has an optimizer", use_mle);
        let reason = "the Cox–Snell correction is for maximum likelihood estimates";
        refuse(not_mle && self.correction == Some(Correction::CoxSnell), "correction", reason, use_mle);
        let reason = "a profile interval surrounds a maximum likelihood estimate";
        refuse(not_mle && matches!(self.interval, Some(IntervalKind::Profile)), "interval", reason, use_mle);
        let reason = "the information gives the standard error of maximum likelihood alone";
        refuse(not_mle && matches!(self.se, Some(Se::Information)), "se", reason, use_mle);
        let (not_bayes, use_bayes) = (
            self.estimator != Some(EstimatorKind::PosteriorMean),
            "use it with `estimator = \"posterior-mean\"`",
        );
        let is_credible = matches!(self.interval, Some(IntervalKind::Credible));
        refuse(not_bayes && is_credible, "interval", "a credible interval needs a posterior", use_bayes);
        for key in PosteriorSpec::KEYS {
            refuse(
                self.posterior.is_none(),
                key,
                "only `posterior-mean` samples from a posterior",
                use_bayes,
            );
        }
        let lacks_se = matches!(self.interval, Some(IntervalKind::Wald)) && self.standard_error().is_none();
        let help = "add `se`: a formula, \"bootstrap\" or \"jackknife\"";
        refuse(lacks_se, "interval", "a Wald interval needs a standard error", help);
        refuse(self.interval.is_none(), "tails", "`tails` needs an interval", "add an `interval`");
        let both = has("level") && self.p_value.is_none();
        refuse(both, "tails", "`tails` takes the place of `level`", "remove one of them");
        problems.finish(())
    }

    /// Drops a model that the method has no use for, and refuses what its model cannot do.
    fn check_model(&mut self) -> Result<(), Problem> {
        let tests_model = self.p_value.as_ref().is_some_and(super::p_value::tests_a_model);
        let generates = self.resamples() && self.bootstrap.asks_for_model();
        if self.estimator.is_none() && !tests_model && !generates {
            self.model = None;
            let stray =
                ["model", "censored", "parameters"].into_iter().find(|key| self.node.get(key).is_some());
            let reason = "only a method with an `estimator` has a model";
            return stray.map_or(Ok(()), |key| Err(self.refuse(key, reason, "remove this, or add one")));
        }
        if tests_model && self.has_estimate() && self.estimator != Some(EstimatorKind::Mle) {
            let reason = "Wald, likelihood-ratio and score tests start from the maximum likelihood fit";
            return Err(self.refuse("p_value", reason, "use `estimator = \"mle\"`, or `p_value` alone"));
        }
        let Some(model) = &self.model else {
            let help = "add one at the top, such as `model = \"x ~ Normal(mu, sigma)\"`; only data of one \
                        column from one distribution are their own model";
            return Err(self.refuse("estimator", &format!("the method `{}` needs a model", self.name), help));
        };
        if model.censored.is_some() && self.correction == Some(Correction::CoxSnell) {
            let reason = "the Cox–Snell correction has no meaning under censoring: its expectations depend \
                          on how the rows came to be censored, which the model does not say";
            return Err(self.refuse("correction", reason, "use \"jackknife\" or \"bootstrap\""));
        }
        if model.censored.is_some() && self.estimator == Some(EstimatorKind::Moments) {
            let reason = "a censored sample does not show its moments";
            return Err(self.refuse(
                "estimator",
                reason,
                "use \"mle\", or give this method `censored = false`",
            ));
        }
        Ok(())
    }
}
