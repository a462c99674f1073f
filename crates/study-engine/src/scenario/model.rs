//! `model`, `censored` and `[parameters]`, as one method sees them.

use formula::{Expr, ModelFormula, ModelOptions, Part, Scope, Setting};

use crate::{
    Problem, Problems,
    input::{Entry, Fields, Formula, Node, Place, Value},
    key::{Keyed, join},
    output::list,
};

/// A model as written.
#[derive(Clone, Debug)]
pub(crate) struct ModelSpec {
    pub response: Formula,
    pub law: Formula,
    pub censored: Option<Formula>,
    parameters: Vec<ParameterSpec>,
}

/// One key of `[parameters]`.
#[derive(Clone, Debug)]
struct ParameterSpec {
    name: String,
    place: Place,
    lower: Option<Formula>,
    upper: Option<Formula>,
    start: Option<Formula>,
    prior: Option<Formula>,
    /// `Some(None)` is `known = false`, with which a method undoes the scenario's setting.
    known: Option<Option<Formula>>,
}

impl ParameterSpec {
    fn read(entry: &Entry) -> Result<Self, Problems> {
        let keys = ["lower", "upper", "start", "prior", "known"];
        let mut fields = Fields::new(&entry.node, &format!("the parameter `{}`", entry.key), &keys);
        let [lower, upper, start, prior, known] = keys.map(|key| fields.read(key, Formula::read));
        // `known = true` takes the value of the design variable with the parameter's name.
        let known = known.map(|known| match fields.get("known").map(|node| &node.value) {
            Some(Value::Bool(known_by_name)) => {
                known_by_name.then(|| Formula::name(&entry.key, &entry.key_place))
            }
            _ => Some(known),
        });
        let (name, place) = (entry.key.clone(), entry.key_place.clone());
        fields.finish(Some(Self { name, place, lower, upper, start, prior, known }))
    }

    /// These settings, with those of `defaults` where they have none.
    fn or(self, defaults: Self) -> Self {
        Self {
            lower: self.lower.or(defaults.lower),
            upper: self.upper.or(defaults.upper),
            start: self.start.or(defaults.start),
            prior: self.prior.or(defaults.prior),
            known: self.known.or(defaults.known),
            ..self
        }
    }

    /// `None` if it sets nothing that changes the likelihood or the search.
    fn key(&self) -> Option<String> {
        // A prior is in the key of a posterior, so that the other methods keep their records when it changes.
        let Self { name, lower, upper, start, known, prior: _, place: _ } = self;
        let known = known.clone().flatten();

        let sets_something = [lower, upper, start, &known].iter().any(|setting| setting.is_some());
        sets_something.then(|| join(&[name, lower, upper, start, &known]))
    }

    fn setting(&self, scope: &Scope) -> Result<Setting, Problem> {
        let number = |formula: &Option<Formula>| formula.as_ref().map(|f| f.number(scope)).transpose();
        let mut setting = Setting::new(&self.name);
        (setting.lower, setting.upper) = (number(&self.lower)?, number(&self.upper)?);
        (setting.start, setting.known) = (number(&self.start)?, number(&self.known.clone().flatten())?);
        Ok(setting)
    }
}

impl ModelSpec {
    /// The model of `method`: its own, or that of `root`, or else `default`. `None` if there is none.
    pub fn read(
        root: &Node,
        method: &Node,
        default: Option<&[Formula; 2]>,
    ) -> Result<Option<Self>, Problems> {
        let inherited = |key| method.get(key).or(root.get(key));
        let written = inherited("model").map(Formula::read_model).transpose()?;
        let Some([response, law]) = written.map(Into::into).or(default.cloned()) else { return Ok(None) };
        let censored = match inherited("censored") {
            Some(Node { value: Value::Bool(false), .. }) | None => None,
            Some(node) => Some(Formula::read(node)?),
        };
        let read = |owner: &Node| match owner.get("parameters") {
            Some(node) => Problems::gather(node.table()?.iter().map(ParameterSpec::read)),
            None => Ok(Vec::new()),
        };
        let mut parameters = read(method)?;
        for shared in read(root)? {
            match parameters.iter().position(|own| own.name == shared.name) {
                Some(at) => parameters[at] = parameters[at].clone().or(shared),
                // The scenario's settings serve all its models, so each takes those that it has a use for.
                None if method.get("model").is_some()
                    && ![&response, &law]
                        .iter()
                        .any(|side| side.expr.names().contains(&shared.name.as_str())) => {}
                None => parameters.push(shared),
            }
        }
        Ok(Some(Self { response, law, censored, parameters }))
    }

    /// The formulas that read columns.
    pub fn formulas(&self) -> impl Iterator<Item = &Formula> {
        [&self.response, &self.law].into_iter().chain(&self.censored)
    }

    /// Whether `[parameters]` has this name.
    pub fn sets(&self, name: &str) -> bool {
        self.parameters.iter().any(|parameter| parameter.name == name)
    }

    /// The prior of a parameter.
    pub fn prior(&self, name: &str) -> Option<&Formula> {
        self.parameters.iter().find(|parameter| parameter.name == name)?.prior.as_ref()
    }

    /// The left side, with the value of each name that is `known`.
    pub fn left_side(&self, scope: &Scope) -> Result<Expr, Problem> {
        let mut known = Scope::clone(scope);
        for parameter in self.parameters.iter().filter(|p| !scope.columns().contains(&p.name)) {
            if let Some(value) = parameter.setting(scope)?.known {
                known = known.definition(&parameter.name, value.into());
            }
        }
        self.response.build(|expr| known.expand(expr))
    }

    /// Compiles the model for the columns of `scope`.
    pub fn build(&self, scope: &Scope) -> Result<ModelFormula, Problems> {
        self.build_for(&self.left_side(scope)?, scope)
    }

    /// The same, with `response` on its left side.
    pub fn build_for(&self, response: &Expr, scope: &Scope) -> Result<ModelFormula, Problems> {
        let is_only_on_left = |p: &&ParameterSpec| {
            let [left, right] = [&self.response, &self.law].map(|side| side.expr.names().contains(&&*p.name));
            left && !right && matches!(p.known, Some(Some(_)))
        };
        let parameters: Vec<_> = self.parameters.iter().filter(|p| !is_only_on_left(p)).collect();
        let mut options = ModelOptions::new();
        options.parameters = Problems::gather(parameters.iter().map(|p| p.setting(scope)))?;
        options.censored = self.censored.as_ref().map(|censored| censored.expr.clone());
        let model = ModelFormula::new(response, &self.law.expr, scope, &options);
        Ok(model.map_err(|error| match (error.part, &self.censored) {
            (Some(Part::Response), _) => self.response.place.blame(error),
            (Some(Part::Censored), Some(censored)) => censored.place.blame(error),
            (Some(Part::Setting(index)), _) => parameters[index].place.blame_whole(error),
            _ => self.law.place.blame(error),
        })?)
    }

    /// The problem, if there is one, that an estimator of `model` would have nothing to report.
    pub fn require_parameters(&self, model: &ModelFormula) -> Result<(), Problem> {
        if !model.parameters().is_empty() {
            return Ok(());
        }
        let help = if self.law.expr.names().is_empty() {
            "write a name for each unknown, as in `Normal(mu, sigma)`; in a simulation, [design] gives its true value"
        } else {
            "each name in it is a column, `n`, a whole-number argument or `known`; \
             a formula such as `estimate = \"max(x)\"` needs no model"
        };
        Err(self.law.place.problem(format!("the model {} has no parameter to estimate", self.law)).help(help))
    }

    /// The problem, if there are any, of parameters that the data cannot identify.
    pub fn refuse_unidentified(&self, names: &[String]) -> Result<(), Problem> {
        let Some(first) = names.first() else { return Ok(()) };
        let all = list(names.iter().map(|name| format!("`{name}`")), usize::MAX);
        let help = format!(
            "other values give the same likelihood; if `{first}` is a constant, write \
             `{first} = {{ known = true }}` or `{{ known = 1 }}` under [parameters]"
        );
        Err(self.law.name_place(first).problem(format!("the data cannot identify {all}")).help(help))
    }
}

/// The same text for models that are the same within a cell.
impl Keyed for ModelSpec {
    fn key(&self) -> String {
        let Self { response, law, censored, parameters } = self;
        let settings: Vec<String> = parameters.iter().filter_map(ParameterSpec::key).collect();
        join(&[response, law, censored, &settings])
    }
}
