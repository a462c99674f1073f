//! What a form shows of a distribution before a study runs: its parameters and its shape.

use formula::{ModelFormula, ModelOptions};
use variates::{Family, Univariate};

use super::{Design, Distributions};
use crate::{
    Problem, Problems, Source,
    input::{Entry, Formula, Node},
};

/// The most points of a [`Shape`].
const POINTS: usize = 160;

/// A family of distributions.
#[derive(Clone, Debug, PartialEq)]
pub struct Outline {
    /// The name that formulas call it by.
    pub name: String,
    /// Whether its values are whole numbers.
    pub discrete: bool,
    /// Its parameters, in order.
    pub parameters: Vec<Parameter>,
}

/// A parameter and its range.
#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    /// The name.
    pub name: String,
    /// The lower end, or −∞.
    pub lower: f64,
    /// The upper end, or ∞.
    pub upper: f64,
    /// Whether it must be a whole number.
    pub whole: bool,
}

/// A density or a mass function, over the values that are likely.
#[derive(Clone, Debug, PartialEq)]
pub struct Shape {
    /// Whether the heights are probabilities.
    pub discrete: bool,
    /// Finite `[x, height]`, from left to right.
    pub points: Vec<[f64; 2]>,
    /// The height that is worth showing. A pole goes above it.
    pub top: f64,
    /// The mean, if there is one.
    pub mean: Option<f64>,
    /// The standard deviation, if there is one.
    pub sd: Option<f64>,
}

/// The built-in families that take their arguments by position.
pub fn families() -> Vec<Outline> {
    let outline = |family: &Family| {
        let required = family.parameters().iter().filter(|argument| argument.default.is_none());
        let parameters = required.map(|a| Parameter {
            name: a.name.into(),
            lower: a.lower,
            upper: a.upper,
            whole: a.whole,
        });
        Outline {
            name: family.name().into(),
            discrete: family.is_discrete(),
            parameters: parameters.collect(),
        }
    };
    Family::ALL.iter().filter(|&&family| family != Family::GammaScale).map(outline).collect()
}

/// The first family of a scenario's `[distributions]`. The rest of the scenario is not read.
pub fn own_family(source: &Source) -> Result<Outline, Problems> {
    let root = Node::parse(source)?;
    let Entry { key: name, node, .. } = first_of(&root, "distributions")?;
    let design = Design::default();
    let scope = distributions(&root, &design)?.scope(&design.cell(0))?;
    // A constraint may also name constants and the parameters before it.
    let mut names: Vec<String> = Vec::new();
    for constraint in node.get("parameters").map(Node::one_or_more).unwrap_or_default() {
        let constraint = Formula::read(constraint)?;
        if constraint.expr.names().contains(&"n") {
            let problem = constraint
                .name_place("n")
                .problem("`n` is the sample size, so a parameter cannot have that name");
            return Err(problem.help("give it another, such as `k`, here and in the formula").into());
        }

        let unbound = constraint.expr.names().into_iter().filter(|name| scope.lookup(name).is_none());
        let own = unbound.map(|name| format!("`{name}`")).find(|name| !names.contains(name));
        names.extend(own);
    }
    let blame = |error| node.place.blame_whole(error);
    let (x, law) = formula::parse_model(&format!("x ~ `{name}`({})", names.join(", "))).map_err(blame)?;
    let model = ModelFormula::new(&x, &law, &scope.column("x"), &ModelOptions::default()).map_err(blame)?;
    let parameters = model.parameters().iter();
    let parameters =
        parameters.map(|p| Parameter { name: p.name.clone(), lower: p.lower, upper: p.upper, whole: false });
    Ok(Outline { name: name.clone(), discrete: model.is_discrete(), parameters: parameters.collect() })
}

/// The distribution of a scenario's first column in its first cell. The methods are not read.
pub fn shape(source: &Source) -> Result<Shape, Problems> {
    let root = Node::parse(source)?;
    let design = root.get("design").map(Design::read).transpose()?.unwrap_or_default();
    let distributions = distributions(&root, &design)?;
    let scope = distributions.scope(&design.cell(0))?;
    let column = Formula::read(&first_of(&root, "data")?.node)?;
    distributions.check(&column, &scope)?;
    let shape = Shape::of(&*column.build(|expr| scope.law(expr))?);
    shape.ok_or_else(|| column.place.problem("this distribution is too narrow or too wide to draw").into())
}

fn distributions(root: &Node, design: &Design) -> Result<Distributions, Problems> {
    let read = root.get("distributions").map(|node| Distributions::read(node, design));
    Ok(read.transpose()?.unwrap_or_default())
}

fn first_of<'a>(root: &'a Node, section: &str) -> Result<&'a Entry, Problem> {
    let entries = root.get(section).map(Node::table).transpose()?.unwrap_or_default();
    entries.first().ok_or_else(|| Problem::new(format!("the scenario has nothing in [{section}]")))
}

/// All but the far tails, and out to an end of the support that is near.
fn window(law: &dyn Univariate) -> [f64; 2] {
    let [least, low, high, most] = [0.001, 0.25, 0.75, 0.999].map(|p| law.quantile(p));
    let reach = if high > low { 4.0 * (high - low) } else { f64::INFINITY };
    let (left, right) = (least.max(low - reach), most.min(high + reach));
    let (start, end) = law.support();
    let or_end = |edge: f64, end: f64| if (edge - end).abs() <= (right - left) / 2.0 { end } else { edge };
    [or_end(left, start), or_end(right, end)]
}

impl Shape {
    fn of(law: &dyn Univariate) -> Option<Self> {
        let ([left, right], discrete) = (window(law), law.is_discrete());
        let step = (right - left) / (POINTS - 1) as f64;
        let step = if discrete { step.ceil().max(1.0) } else { step };
        // At the very ends of its support a density may be 0, or infinite, and unlike its neighbours.
        let inset = if discrete { 0.0 } else { step / 100.0 };
        let points: Vec<[f64; 2]> = (0..POINTS)
            .map(|i| left + i as f64 * step)
            .take_while(|&x| !discrete || x <= right)
            .map(|x| x.max(left + inset).min(right - inset))
            .map(|x| [x, law.pdf(x)])
            .filter(|point| point.iter().all(|value| value.is_finite()))
            .collect();
        let highest = |points: &[[f64; 2]]| points.iter().map(|point| point[1]).fold(0.0, f64::max);
        let inner = points.get(2..points.len().saturating_sub(2)).filter(|_| !discrete);
        let top = highest(&points).min(1.5 * highest(inner.unwrap_or(&points)));
        let (mean, sd) = (law.mean(), law.variance().map(f64::sqrt));
        (step > 0.0 && top > 0.0).then_some(Self { discrete, points, top, mean, sd })
    }
}
