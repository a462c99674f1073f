//! `[sample]` and one line of `[methods]`, as written, and the combinations of keys that have no meaning.

use super::{
    declared::Declared,
    named::{ForEach, Line},
};
use crate::{
    Problem, Problems, Scenario,
    input::{Entry, Fields, Formula, Node, Place},
    posterior::{LengthsSpec, SamplerKind},
    scenario::ModelSpec,
};

/// The keys that say what is sampled.
const TARGET_KEYS: [&str; 4] = ["target", "log_density", "density", "variables"];
/// The keys that may be under `[sample]` or in a method, besides the lengths.
const SHARED_KEYS: [&str; 2] = ["conditionals", "start"];
/// The keys that only some samplers take.
const TUNING_KEYS: [&str; 6] = ["proposal", "step", "bound", "width", "target_acceptance", "max_depth"];

/// What gives the density.
#[derive(Clone, Debug)]
pub(super) enum Source {
    /// Each variable's distribution, which may depend on the others.
    Laws(Vec<Line>),
    Formula {
        formula: Formula,
        is_log: bool,
    },
    Posterior(Box<ModelSpec>),
    /// There is none, so only the conditionals can be used.
    None,
}

#[derive(Clone, Debug)]
pub(super) struct Method {
    pub name: String,
    pub node: Node,
    pub source: Source,
    pub declared: Vec<Declared>,
    pub conditionals: Vec<Line>,
    /// `None` leaves the choice to the kind of variables.
    pub sampler: Option<SamplerKind>,
    pub proposal: Option<ForEach>,
    pub step: Option<ForEach>,
    pub lengths: LengthsSpec,
    pub start: Option<Node>,
}

impl Method {
    pub fn read_all(scenario: &Scenario) -> Result<Vec<Self>, Problems> {
        let (root, mut problems) = (&scenario.root, Problems::default());
        if let Some(shared) = root.get("sample") {
            let keys = [&TARGET_KEYS[..], &SHARED_KEYS, &LengthsSpec::KEYS].concat();
            problems.take(Fields::new(shared, "[sample]", &keys).finish(Some(())));
        }
        let methods =
            problems.take(Problems::gather(scenario.methods().iter().map(|entry| Self::read(root, entry))));
        problems.finish(methods.unwrap_or_default())
    }

    fn read(root: &Node, entry: &Entry) -> Result<Self, Problems> {
        let own = ["sampler", "level", "model", "censored", "parameters"];
        let keys = [&own[..], &TUNING_KEYS, &SHARED_KEYS, &LengthsSpec::KEYS].concat();
        let mut fields = Fields::new(&entry.node, &format!("the method `{}`", entry.key), &keys);
        let find = |key: &str| entry.node.get(key).or_else(|| root.get("sample")?.get(key));
        let method = Self {
            name: entry.key.clone(),
            node: entry.node.clone(),
            source: fields.take(read_source(root, &entry.node)).unwrap_or(Source::None),
            declared: find("variables")
                .and_then(|node| fields.take(Declared::read_all(node)))
                .unwrap_or_default(),
            conditionals: find("conditionals")
                .and_then(|node| fields.take(Line::read_all(node)))
                .unwrap_or_default(),
            sampler: fields.read("sampler", SamplerKind::read),
            proposal: fields.read("proposal", ForEach::read),
            step: fields.read("step", ForEach::read),
            lengths: fields.take(LengthsSpec::read(find)).unwrap_or_default(),
            start: find("start").cloned(),
        };
        let mut method = fields.finish(Some(method))?;
        method.settle_sampler();
        method.check_keys(&root.get("sample").unwrap_or(root).place)?;
        Ok(method)
    }

    /// Where `key` is written, or else the method.
    pub fn place(&self, key: &str) -> &Place {
        &self.node.get(key).unwrap_or(&self.node).place
    }

    /// A numeric option of the sampler.
    pub fn option(&self, key: &str) -> Result<Option<Formula>, Problem> {
        self.node.get(key).map(Formula::read).transpose()
    }

    /// Names the sampler that the other keys describe.
    fn settle_sampler(&mut self) {
        use SamplerKind::{AdaptiveWalk, Gibbs, MetropolisHastings, RandomWalk};
        self.sampler = match (self.sampler, self.proposal.is_some(), self.step.is_some()) {
            (None, ..) if !self.conditionals.is_empty() => Some(Gibbs),
            (None, true, _) => Some(MetropolisHastings),
            (None | Some(MetropolisHastings), false, true) => Some(RandomWalk),
            (Some(RandomWalk), false, false) => Some(AdaptiveWalk),
            (written, ..) => written,
        };
    }

    fn check_keys(&self, table: &Place) -> Result<(), Problems> {
        use SamplerKind::*;
        let sampler = self.sampler.unwrap_or(Nuts);
        let refuse =
            |key, message: String, help: &str| Err(self.place(key).problem(message).help(help).into());
        if matches!(self.source, Source::None) {
            let help = "add `target = \"x ~ Beta(2, 3)\"` or a `log_density` under [sample], or `data` and a `model` at the top";
            if self.conditionals.is_empty() {
                return Err(table.problem("there is nothing to sample").help(help).into());
            } else if !matches!(sampler, Gibbs | MetropolisWithinGibbs) {
                return refuse(
                    "sampler",
                    format!("`{}` needs a density, but there are only conditionals", sampler.name()),
                    help,
                );
            }
        }
        let allowed: &[&str] = match sampler {
            Rejection => &["proposal", "bound"],
            Independence => &["proposal"],
            RandomWalk | MetropolisHastings => &["proposal", "step"],
            AdaptiveWalk => &["target_acceptance"],
            Gibbs | MetropolisWithinGibbs => &["proposal", "step", "conditionals"],
            Slice => &["width"],
            Nuts => &["target_acceptance", "max_depth"],
        };
        let unused = if sampler == Rejection {
            &["conditionals", "warmup", "thin", "start"][..]
        } else {
            &["conditionals"]
        };
        let mut strays = TUNING_KEYS.iter().chain(unused).filter(|key| !allowed.contains(key));
        if let Some(key) = strays.find(|key| self.node.get(key).is_some()) {
            let help = format!("it takes `{}`", allowed.join("`, `"));
            return refuse(key, format!("the sampler `{}` has no use for `{key}`", sampler.name()), &help);
        }
        match (sampler, &self.proposal, &self.step) {
            (Rejection | Independence | MetropolisHastings, None, _) => {
                let example = if sampler == MetropolisHastings { "Normal(x, 1)" } else { "Uniform(0, 1)" };
                let help = format!("add one, as in `proposal = \"{example}\"`");
                refuse("sampler", format!("the sampler `{}` needs a `proposal`", sampler.name()), &help)
            }
            (RandomWalk | MetropolisHastings, Some(_), Some(_)) => {
                refuse("step", "a method has a `proposal` or a `step`, not both".to_owned(), "remove one")
            }
            (Gibbs, ..) if self.conditionals.is_empty() => {
                let help = "write them as in `conditionals = { x = \"Normal(y / 2, 1)\", y = \"Normal(x / 2, 1)\" }`, \
                            or use `metropolis-within-gibbs`";
                refuse("sampler", "Gibbs sampling needs `conditionals`".to_owned(), help)
            }
            _ => Ok(()),
        }
    }
}

fn read_source(root: &Node, method: &Node) -> Result<Source, Problems> {
    let written = |key| root.get("sample")?.get(key).map(|node| (key, node));
    let model = method.get("model").or(root.get("model")).map(|node| ("model", node));
    let mut sources = TARGET_KEYS[..3].iter().copied().filter_map(written).chain(model);
    let (first, second) = (sources.next(), sources.next());
    if let Some(((first, _), (second, node))) = first.zip(second) {
        return Err(node
            .place
            .problem(format!("`{first}` and `{second}` both say what to sample"))
            .help("remove one")
            .into());
    }
    let stray = ["parameters", "censored"]
        .into_iter()
        .find_map(|key| Some((key, method.get(key).or(root.get(key))?)));
    if let Some((key, node)) = stray.filter(|_| model.is_none()) {
        let help = "a variable of a `target` or a `log_density` has its range in `variables`, under [sample]";
        return Err(node.place.problem(format!("`{key}` needs a `model`")).help(help).into());
    }
    Ok(match first {
        None => Source::None,
        Some(("target", node)) => Source::Laws(Line::read_all(node)?),
        Some(("model", _)) => {
            ModelSpec::read(root, method, None)?.map_or(Source::None, |spec| Source::Posterior(spec.into()))
        }
        Some((key, node)) => Source::Formula { formula: Formula::read(node)?, is_log: key == "log_density" },
    })
}
