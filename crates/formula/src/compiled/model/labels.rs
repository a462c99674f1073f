//! One order for the exchangeable components of a model, applied after a fit.

use std::fmt;

use inference::{Estimator, Failure, Model};
use numerics::{Sample, Samples, vector::dot};

use super::{
    ModelFormula, Shared,
    coding::{Coding, Quantity},
    exchange::Exchange,
    probe::{Probe, scattered},
};

/// A feature gives way to a less preferred one that separates the true components so many times better.
const PREFERENCE: f64 = 2.0;

/// The order in which a model's exchangeable components are reported.
///
/// The likelihood of a mixture, or of a sum of like terms, is the same whichever component is called the first.
/// So the labels of a fit are an accident of its search, and a mean over many fits has no meaning until they are
/// in one order.
///
/// ```
/// use formula::{ModelFormula, ModelOptions, Scope, parse};
///
/// let law = parse("Mixture([p, 1 - p], [Normal(m1, s), Normal(m2, s)])")?;
/// let model = ModelFormula::new(&parse("x")?, &law, &Scope::new().column("x"), &ModelOptions::new())?;
///
/// // The parameters are p, m1, s and m2.
/// let mut theta = [0.25, 3.0, 1.0, 0.0];
/// model.labels(&[]).unwrap().sort(&mut theta);
/// assert_eq!(theta, [0.75, 0.0, 1.0, 3.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Labels {
    model: ModelFormula,
    /// One for each of the model's exchanges.
    orders: Vec<Order>,
}

#[derive(Clone, Debug)]
struct Order {
    /// What components are sorted by, with the values whose order they are to have. Each later key serves those
    /// components whose values are tied so far.
    keys: Vec<(Quantity, Vec<f64>)>,
    /// The order, in words.
    basis: &'static str,
}

impl ModelFormula {
    /// The order of the model's exchangeable components, if it has any.
    ///
    /// It is that of `truth`, which has a value or NaN for each parameter, or is empty; else that of the starting
    /// values; and else ascending.
    pub fn labels(&self, truth: &[f64]) -> Option<Labels> {
        let parameters = self.parameters();
        let truth: Vec<f64> =
            (0..parameters.len()).map(|i| truth.get(i).copied().unwrap_or(f64::NAN)).collect();
        let starts: Vec<f64> =
            parameters.iter().map(|parameter| parameter.start.unwrap_or(f64::NAN)).collect();

        let order = |exchange: &Exchange| {
            let by_truth = Order::like(exchange, &truth, "the order of their true values");
            let by_truth = by_truth.map(|order| order.best_separated_first(&self.0, exchange, &truth));
            by_truth
                .or_else(|| Order::like(exchange, &starts, "the order of their starting values"))
                .unwrap_or_else(|| Order::ascending(exchange))
        };
        let orders: Vec<Order> = self.0.exchanges().iter().map(order).collect();
        (!orders.is_empty()).then(|| Labels { model: self.clone(), orders })
    }
}

impl Order {
    fn ascending(exchange: &Exchange) -> Order {
        let ranks = (0..exchange.count).map(|rank| rank as f64).collect();
        Order { keys: vec![(exchange.features[0].clone(), ranks)], basis: "ascending order" }
    }

    /// The order that the components have at `reference`, if its known values give them one.
    fn like(exchange: &Exchange, reference: &[f64], basis: &'static str) -> Option<Order> {
        let is_known = |quantity: &&Quantity| quantity.parameters.iter().all(|&i| !reference[i].is_nan());
        let keys = exchange.quantities().filter(is_known).map(|key| (key.clone(), key.read(reference)));
        let keys: Vec<_> =
            keys.filter(|(_, values)| values.iter().any(|&value| value != values[0])).collect();
        (!keys.is_empty()).then_some(Order { keys, basis })
    }

    /// Leads with the feature whose true values are the most standard errors apart. Sorting by one that hardly
    /// differs, such as the means of Normal(0, 1) and Normal(0.1, 5), would exchange the labels at random.
    fn best_separated_first(mut self, shared: &Shared, exchange: &Exchange, truth: &[f64]) -> Order {
        let is_candidate = |&key: &usize| self.keys[key].0.parameters.len() == exchange.count;
        let candidates: Vec<usize> = (0..self.keys.len()).filter(is_candidate).collect();
        let Some(information) = (candidates.len() > 1).then(|| information(shared, truth)).flatten() else {
            return self;
        };

        let separation = |(key, values): &(Quantity, Vec<f64>)| {
            let variance = |component: usize| 1.0 / information[key.parameters[component]];
            let pairs = (0..values.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
            let distances =
                pairs.map(|(a, b)| (values[a] - values[b]).abs() / (variance(a) + variance(b)).sqrt());
            distances.filter(|&distance| distance > 0.0).fold(f64::INFINITY, f64::min)
        };
        let mut best = candidates[0];
        for &other in &candidates[1..] {
            if separation(&self.keys[other]) > PREFERENCE * separation(&self.keys[best]) {
                best = other;
            }
        }
        self.keys[..=best].rotate_right(1);
        self
    }

    /// For each label, the component of `theta` that is to have it.
    fn sources(&self, theta: &[f64]) -> Vec<usize> {
        let count = self.keys[0].1.len();
        let mut labels: Vec<usize> = (0..count).collect();
        let mut components = labels.clone();
        arrange(&self.keys, theta, &mut labels, &mut components);

        let mut sources = vec![0; count];
        labels.into_iter().zip(components).for_each(|(label, component)| sources[label] = component);
        sources
    }
}

/// Sorts `labels` by their reference values and `components` by their values in `theta`, so that they pair off.
fn arrange(keys: &[(Quantity, Vec<f64>)], theta: &[f64], labels: &mut [usize], mut components: &mut [usize]) {
    let Some(((key, reference), later)) = keys.split_first() else { return };
    let values = key.read(theta);
    labels.sort_by(|&a, &b| reference[a].total_cmp(&reference[b]));
    components.sort_by(|&a, &b| values[a].total_cmp(&values[b]));

    for tied in labels.chunk_by_mut(|&a, &b| reference[a] == reference[b]) {
        let theirs;
        (theirs, components) = components.split_at_mut(tied.len());
        arrange(later, theta, tied, theirs);
    }
}

/// The diagonal of the information at `theta`, up to a factor, from quantiles at a few made-up covariates.
fn information(shared: &Shared, theta: &[f64]) -> Option<Vec<f64>> {
    const QUANTILES: usize = 40;

    let mut probe = Probe::new(shared)?;
    let patterns = if shared.covariates.is_empty() { 1 } else { 6 };
    for pattern in 0..patterns {
        let covariates = (1..=shared.covariates.len()).map(|i| 0.1 + 2.0 * scattered(i * patterns + pattern));
        let covariates: Vec<f64> = covariates.collect();
        let law = shared.source.law(&probe.arguments(theta, &covariates)).ok()?;

        probe.columns[0].extend((0..QUANTILES).map(|i| law.quantile((i as f64 + 0.5) / QUANTILES as f64)));
        for (column, &value) in probe.columns[1..].iter_mut().zip(&covariates) {
            column.extend([value; QUANTILES]);
        }
    }

    let information: Vec<f64> = probe.scores(theta).iter().map(|scores| dot(scores, scores)).collect();
    information.iter().all(|value| value.is_finite()).then_some(information)
}

impl Labels {
    fn exchanges(&self) -> &[Exchange] {
        self.model.0.exchanges()
    }

    /// Puts the components of `theta`, the model's parameters, in order.
    pub fn sort(&self, theta: &mut [f64]) {
        for (exchange, order) in self.exchanges().iter().zip(&self.orders) {
            let sources = order.sources(theta);
            if !sources.is_sorted() {
                exchange.permute(&sources, theta);
            }
        }
    }

    fn is_sorted(&self, theta: &[f64]) -> bool {
        self.orders.iter().all(|order| order.sources(theta).is_sorted())
    }

    /// As [`sort`](Self::sort), unless that would change the likelihood of the sample that `model` has loaded.
    ///
    /// The exchange was found on made-up rows. A model may treat real ones differently, or have a bound that only
    /// one order keeps to.
    pub fn sort_fit(&self, model: &mut dyn Model, theta: &mut [f64]) {
        let mut heights = |theta: &[f64]| {
            let mut sorted = theta.to_vec();
            self.sort(&mut sorted);
            (sorted != theta).then(|| [model.log_likelihood(theta), model.log_likelihood(&sorted)])
        };
        let agree = |[a, b]: [f64; 2]| (a - b).abs() <= 1e-8 * (1.0 + a.abs().min(b.abs()));
        let Some(at_fit) = heights(theta) else { return };

        // At an exact fit the likelihood is mostly rounding, so it is also compared a little way off.
        let nudged: Vec<f64> = theta.iter().zip(0..).map(|(x, i)| x * (1.0 - 1e-4 * scattered(i))).collect();
        if agree(at_fit) || at_fit[1] > f64::NEG_INFINITY && heights(&nudged).is_some_and(agree) {
            self.sort(theta);
        }
    }

    /// `theta` with each pair of components exchanged in turn.
    pub fn swaps(&self, theta: &[f64]) -> Vec<Vec<f64>> {
        let of = |exchange: &Exchange| {
            let pairs = (0..exchange.count).flat_map(|b| (0..b).map(move |a| [a, b]));
            pairs.map(|pair| exchange.swapped(pair, theta)).collect::<Vec<_>>()
        };
        self.exchanges().iter().flat_map(of).collect()
    }

    /// `fit`, which estimates the model's parameters, with its components in order.
    pub fn after(&self, fit: Box<dyn Estimator>) -> Box<dyn Estimator> {
        Box::new(Ordered { fit, labels: self.clone(), model: self.model.model() })
    }
}

/// A sentence for a report, on each set of components.
impl fmt::Display for Labels {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            "The model's components can be exchanged with no change in the likelihood, so each fit has ",
        )?;
        for (index, order) in self.orders.iter().enumerate() {
            let key = &order.keys[0].0;
            let name = |i: usize| &self.model.parameters()[i].name;
            let names = key.owners().map(|(i, component)| match key.coding {
                Coding::Offsets if component > 0 => format!("`{} + {}`", name(key.parameters[0]), name(i)),
                _ => format!("`{}`", name(i)),
            });
            let names = names.collect::<Vec<_>>().join(", ");
            write!(f, "{}{names} put in {}", if index > 0 { ", and " } else { "" }, order.basis)?;
        }
        f.write_str(".")
    }
}

struct Ordered {
    fit: Box<dyn Estimator>,
    labels: Labels,
    model: Box<dyn Model>,
}

impl Ordered {
    fn sort(&mut self, sample: Sample<'_>, theta: &mut [f64]) {
        if !self.labels.is_sorted(theta) && self.model.load(sample).is_ok() {
            self.labels.sort_fit(&mut self.model, theta);
        }
    }
}

impl Estimator for Ordered {
    fn outputs(&self) -> usize {
        self.fit.outputs()
    }

    fn estimate(&mut self, sample: Sample<'_>, out: &mut [f64]) -> Result<(), Failure> {
        self.fit.estimate(sample, out)?;
        let outputs = self.outputs();
        self.sort(sample, &mut out[..outputs]);
        Ok(())
    }

    fn estimate_batch(&mut self, samples: &Samples, out: &mut [f64], status: &mut [Result<(), Failure>]) {
        self.fit.estimate_batch(samples, out, status);
        let fits = out.chunks_mut(self.outputs()).zip(status).take(samples.count());
        for (index, (theta, _)) in fits.enumerate().filter(|(_, (_, status))| status.is_ok()) {
            self.sort(samples.get(index), theta);
        }
    }

    fn start_near(&mut self, hint: Option<&[f64]>) {
        self.fit.start_near(hint);
    }

    fn findings(&self) -> Option<&inference::Findings> {
        self.fit.findings()
    }
}
