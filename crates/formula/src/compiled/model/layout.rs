//! What a model's formula shows of the shape of its likelihood, whatever the sample.

use std::collections::{BTreeSet, HashSet};

use inference::{Landscape, Role};
use variates::Family;

use super::{Shared, routines::Row};
use crate::compiled::{
    graph::{Binary, Derivatives, Graph, Id, Op, Term, Unary, ZERO, reachable, reachable_by},
    source::Source,
};

pub(super) struct Layout {
    pub landscape: Landscape,
    pub roles: Vec<Role>,
    /// Whether each parameter is the intercept of a linear predictor.
    pub intercepts: Vec<bool>,
    /// Whether the formula gives no hint of some parameters' sizes, as for a nonlinear mean.
    pub is_nonlinear: bool,
    pub has_call: bool,
}

impl Layout {
    pub fn of(shared: &Shared) -> Self {
        let k = shared.parameters.len();
        let graph = Graph::of_likelihood(k);
        let row = shared.translated(&graph, false);
        let nodes = visible_nodes(row.ln_likelihood());
        let predictors = Predictors::of(&row);
        let is_unbounded = |i: usize| {
            shared.parameters[i].lower == f64::NEG_INFINITY && shared.parameters[i].upper == f64::INFINITY
        };

        let mut roles = vec![Role::General; k];
        for (role, points) in roles.iter_mut().zip(row.breakpoints()) {
            *role = if points.is_empty() { Role::General } else { Role::Break };
        }

        let is_mixture = nodes.iter().any(|node| node.operand_of(Unary::Frozen).is_some_and(is_largest));
        let has_no_size = |i: usize| shared.roles[i] == super::Role::Other && roles[i] != Role::Break;
        let is_linked = !is_mixture
            && predictors.have_links
            && (0..k).all(|i| !(has_no_size(i) && is_unbounded(i)) || predictors.hold_only(i));
        let mut is_nonlinear = (0..k).any(has_no_size) && !is_linked;

        let regression = row.regression();
        if let Some([_, mean, spread]) = regression {
            assign_linear(&row, mean, is_unbounded, &mut roles);
            row.theta
                .iter()
                .position(|&theta| theta == spread)
                .into_iter()
                .for_each(|i| roles[i] = Role::ErrorScale);
            is_nonlinear =
                !predictors.is_affine(mean) && parameters_of(mean).iter().any(|&i| roles[i] == Role::General);
        } else if is_linked {
            let coefficients = (0..k).filter(|&i| is_unbounded(i) && predictors.hold_only(i));
            coefficients.for_each(|i| {
                roles[i] = if roles[i] == Role::General { Role::Coefficient } else { roles[i] }
            });
        }

        // Under heavy tails a location has a peak at each group of outliers. No walk follows a coefficient there.
        let is_on_whole_line = row.source.ends(&graph, &row.arguments)[0].at.is(f64::NEG_INFINITY);
        let may_follow_outliers = match row.source {
            Source::Family(family) => family.likelihood([None; 3]).has_many_peaks,
            _ => is_on_whole_line && roles.contains(&Role::Coefficient),
        };

        let is_intercept =
            |theta: &Term<'_>| predictors.found.iter().any(|predictor| is_added(*theta, *predictor));
        let landscape = Landscape::SMOOTH
            .kinks(nodes.iter().any(|&node| sides_of_kink(node).is_some() || is_step(node)))
            .walls(
                row.tests().iter().any(|test| test.stage().parameters)
                    || nodes.iter().any(|&node| is_wall(node)),
            )
            .unimodal(is_unimodal(&row, &predictors) && !roles.contains(&Role::Break))
            .many_peaks(is_mixture || is_nonlinear || may_follow_outliers)
            .least_squares(regression.is_some());

        let intercepts = row.theta.iter().map(is_intercept).collect();
        Layout { landscape, roles, intercepts, is_nonlinear, has_call: row.ln_likelihood().has_call() }
    }
}

fn is_added(part: Term<'_>, sum: Term<'_>) -> bool {
    sum.signed_addends().iter().any(|(_, addend)| addend.id() == part.id())
}

/// Whether this is the shift of a sum of exponentials.
fn is_largest(term: Term<'_>) -> bool {
    matches!(term.op(), Op::Binary(Binary::Max, ..))
}

/// The indices of the parameters that `term` is made from.
fn parameters_of(term: Term<'_>) -> BTreeSet<usize> {
    let nodes = reachable(&[term], |node| node.stage().parameters);
    nodes
        .into_iter()
        .filter_map(|node| if let Op::Parameter(index) = node.op() { Some(index) } else { None })
        .collect()
}

/// The nodes of `term` that change with the parameters, without those that only choose how it is computed or test
/// whether the arguments are allowed.
fn visible_nodes(term: Term<'_>) -> Vec<Term<'_>> {
    reachable_by(
        &[term],
        |node| node.stage().parameters,
        |node| match node.op() {
            Op::Unary(Unary::Frozen, _) => Vec::new(),
            Op::Select(test, yes, no) if !test.stage().rows && is_wall(node) => vec![yes, no],
            op => op.operands(),
        },
    )
}

/// The two terms at whose meeting `node` jumps or bends.
fn sides_of_kink(node: Term<'_>) -> Option<[Term<'_>; 2]> {
    match node.op() {
        Op::Binary(Binary::Less | Binary::LessEqual | Binary::Min | Binary::Max, a, b) => {
            a.operand_of(Unary::Frozen).is_none().then_some([a, b])
        }
        Op::Unary(Unary::Abs | Unary::Sign, a) => Some([a, ZERO]),
        _ => None,
    }
}

fn is_step(node: Term<'_>) -> bool {
    matches!(node.op(), Op::Unary(Unary::Floor | Unary::Round, _))
}

/// Whether `node` may be undefined or infinite for parameters inside their ranges.
fn is_wall(node: Term<'_>) -> bool {
    match node.op() {
        Op::Unary(Unary::Ln | Unary::Sqrt | Unary::LnGamma, a) | Op::Binary(Binary::LnComplement, a, _) => {
            a.range().lower <= 0.0
        }
        Op::Unary(Unary::Ln1p, a) => a.range().lower <= -1.0,
        Op::Unary(Unary::LnOneMinusExp, a) => a.range().upper >= 0.0,
        Op::Unary(Unary::Asin | Unary::Acos, _) | Op::Binary(Binary::Pow, ..) => true,
        Op::Select(test, yes, no) => {
            test.stage().parameters
                && [yes, no].iter().any(|branch| branch.number().is_some_and(|x| !x.is_finite()))
        }
        _ => false,
    }
}

/// Marks as many parameters as `mean` is linear in at once.
fn assign_linear<'g>(
    row: &Row<'g>,
    mean: Term<'g>,
    is_unbounded: impl Fn(usize) -> bool,
    roles: &mut [Role],
) {
    let mut derivatives = Derivatives::by(&row.theta);
    let mut inside_slopes = BTreeSet::new();

    for i in (0..roles.len()).filter(|&i| is_unbounded(i)) {
        let slope = derivatives.of(mean, &[i]);
        let inside = parameters_of(slope);
        let is_linear =
            !inside_slopes.contains(&i) && inside.iter().all(|&j| j != i && roles[j] != Role::Coefficient);

        if is_linear && roles[i] == Role::General && !slope.is(0.0) && !decides_kink(mean, i) {
            roles[i] = Role::Coefficient;
            inside_slopes.extend(inside);
        }
    }
}

fn decides_kink(term: Term<'_>, parameter: usize) -> bool {
    let mut kinks =
        visible_nodes(term).into_iter().filter(|&node| sides_of_kink(node).is_some() || is_step(node));
    kinks.any(|kink| parameters_of(kink).contains(&parameter))
}

/// The linear predictors of a distribution's arguments: the largest terms that are affine in the parameters and differ
/// from row to row.
struct Predictors<'g> {
    affine: HashSet<Id>,
    found: Vec<Term<'g>>,
    /// Whether each argument has at most one, as it is or inside a monotone link.
    have_links: bool,
    /// The parameters that stand anywhere else.
    elsewhere: BTreeSet<usize>,
}

impl<'g> Predictors<'g> {
    fn of(row: &Row<'g>) -> Self {
        let mut predictors = Predictors {
            affine: HashSet::new(),
            found: Vec::new(),
            have_links: true,
            elsewhere: BTreeSet::new(),
        };
        for node in reachable(&row.arguments, |node| node.stage().parameters) {
            let is_fixed = |term: Term<'g>| !term.stage().parameters;
            let is_affine = match node.op() {
                Op::Parameter(_) => true,
                Op::Unary(Unary::Neg, a) | Op::Alias(_, a) => predictors.is_affine(a),
                Op::Binary(Binary::Add | Binary::Sub, a, b) => {
                    predictors.is_affine(a) && predictors.is_affine(b)
                }
                Op::Binary(Binary::Mul | Binary::Gate, a, b) if is_fixed(a) => predictors.is_affine(b),
                Op::Binary(Binary::Mul | Binary::Gate | Binary::Div, a, b) => {
                    is_fixed(b) && predictors.is_affine(a)
                }
                Op::Select(test, yes, no) => {
                    is_fixed(test) && predictors.is_affine(yes) && predictors.is_affine(no)
                }
                _ => false,
            };
            predictors.affine.extend(is_affine.then(|| node.id()));
        }

        row.arguments.iter().for_each(|&argument| predictors.add(argument));
        predictors
    }

    fn add(&mut self, argument: Term<'g>) {
        let mut own = Vec::new();
        let curved = reachable(&[argument], |node| !self.is_affine(node));
        let uses = curved
            .iter()
            .flat_map(|&node| node.op().operands().into_iter().map(move |operand| (Some(node), operand)));

        for (user, operand) in uses.chain([(None, argument)]).collect::<Vec<_>>() {
            if !self.affine.contains(&operand.id()) {
                continue;
            }
            if !operand.stage().rows {
                self.elsewhere.extend(parameters_of(operand));
                continue;
            }

            let link = user.map(Term::op);
            self.have_links &= matches!(
                link,
                None | Some(Op::Unary(Unary::Exp | Unary::Logistic | Unary::LnNormalCdf | Unary::Recip, _))
            );
            own.push(operand.operand_of(Unary::Neg).unwrap_or(operand));
        }

        self.have_links &= own.iter().all(|&predictor| predictor == own[0]);
        self.found.extend(own.first());
    }

    fn is_affine(&self, term: Term<'g>) -> bool {
        !term.stage().parameters || self.affine.contains(&term.id())
    }

    /// Whether a parameter stands in predictors alone.
    fn hold_only(&self, parameter: usize) -> bool {
        !self.elsewhere.contains(&parameter)
    }

    /// Whether `term` is the exponential of something affine, times any factor of the data.
    fn is_log_linear(&self, term: Term<'g>) -> bool {
        match term.op() {
            Op::Unary(Unary::Exp, exponent) => self.is_affine(exponent),
            Op::Unary(Unary::Recip, a) => self.is_log_linear(a),
            Op::Binary(Binary::Mul | Binary::Div, a, b) => self.is_log_linear(a) && self.is_log_linear(b),
            _ => !term.stage().parameters,
        }
    }

    /// Whether `term` is the logistic, normal or extreme-value cdf of something affine. Each is log-concave.
    fn is_log_concave_link(&self, term: Term<'g>) -> bool {
        match term.op() {
            Op::Unary(Unary::Logistic, predictor) => self.is_affine(predictor),
            Op::Unary(Unary::Exp, a) => a.operand_of(Unary::LnNormalCdf).is_some_and(|z| self.is_affine(z)),
            Op::Unary(Unary::OneMinusExp, a) => self.is_log_linear(-a),
            _ => false,
        }
    }
}

/// Whether the log-likelihood is concave in these parameters or in others that map onto them smoothly. For a location and
/// a scale those are location/scale and 1/scale (Burridge 1981, Pratt 1981), with or without censoring.
fn is_unimodal<'g>(row: &Row<'g>, predictors: &Predictors<'g>) -> bool {
    use Family::*;
    let Source::Family(family) = row.source else { return false };

    // A scale must be one parameter of its own, or a monotone function of one.
    let is_apart = |scale: Term<'g>, other: Term<'g>| {
        let mut inner = scale;
        while let Op::Unary(Unary::Exp | Unary::Sqrt | Unary::Recip | Unary::Neg, a) = inner.op() {
            inner = a;
        }
        let is_own = matches!(inner.op(), Op::Parameter(index) if !parameters_of(other).contains(&index));
        is_own || !scale.stage().parameters
    };

    match (family, &row.arguments[..]) {
        (Bernoulli, &[prob]) | (Binomial, &[_, prob]) => predictors.is_log_concave_link(prob),
        (Poisson | Exponential, &[rate]) => predictors.is_log_linear(rate),
        (Normal | LogNormal | Logistic | Gumbel, &[location, scale]) => {
            predictors.is_affine(location) && is_apart(scale, location)
        }
        (Weibull, &[shape, scale]) => {
            (predictors.is_log_linear(scale) || is_apart(scale, shape)) && is_apart(shape, scale)
        }
        _ => false,
    }
}

impl<'g> Row<'g> {
    /// The response, its mean and its standard deviation, if this is a regression with normal errors of one spread.
    pub fn regression(&self) -> Option<[Term<'g>; 3]> {
        let response = match self.source {
            Source::Family(Family::Normal) => self.response,
            Source::Family(Family::LogNormal) => self.response.unary(Unary::Ln),
            _ => return None,
        };
        let [mean, spread] = self.arguments[..] else { return None };

        let is_regression = mean.stage().rows && mean.stage().parameters && !spread.stage().rows;
        (is_regression && self.censored.is(0.0) && parameters_of(mean).is_disjoint(&parameters_of(spread)))
            .then_some([response, mean, spread])
    }

    /// For each parameter, the terms that give each row's breakpoints of it. An end of the support has none.
    pub fn breakpoints(&self) -> Vec<Vec<Term<'g>>> {
        let ln_likelihood = self.ln_likelihood();
        let moves_support = self.moves_support();
        let mut points = vec![Vec::new(); self.theta.len()];

        for kink in visible_nodes(ln_likelihood).into_iter().filter(|node| node.stage().rows) {
            let Some([a, b]) = sides_of_kink(kink) else { continue };
            let inside = parameters_of(kink);
            for &i in inside.iter().filter(|&&i| !moves_support[i]) {
                // Where smooth parameters move the kink too, its place is no fixed grid, and a simplex does better.
                let theta = self.theta[i];
                if inside.len() == 1 || ln_likelihood.derivative(theta).is(0.0) {
                    points[i].extend(solve(a - b, ZERO, i).filter(|point| point.stage().rows));
                }
            }
        }
        points
    }
}

/// The value of a parameter at which `term` equals `target`, if it stands there once, inside steps that can be undone.
fn solve<'g>(term: Term<'g>, target: Term<'g>, parameter: usize) -> Option<Term<'g>> {
    let has = |term: Term<'g>| parameters_of(term).contains(&parameter);
    let (inner, value) = match term.op() {
        Op::Parameter(index) => return (index == parameter).then_some(target),
        Op::Alias(_, a) => (a, target),
        Op::Unary(Unary::Neg, a) => (a, -target),
        Op::Unary(Unary::Recip, a) => (a, target.recip()),
        Op::Unary(Unary::Exp, a) => (a, target.unary(Unary::Ln)),
        Op::Unary(Unary::Ln, a) => (a, target.unary(Unary::Exp)),
        Op::Unary(Unary::Sqrt, a) => (a, target * target),
        Op::Unary(Unary::Logistic, a) => (a, (target / (-target + 1.0)).unary(Unary::Ln)),
        Op::Binary(op, a, b) => match (op, has(a), has(b)) {
            (Binary::Add, true, false) => (a, target - b),
            (Binary::Add, false, true) => (b, target - a),
            (Binary::Sub, true, false) => (a, target + b),
            (Binary::Sub, false, true) => (b, a - target),
            (Binary::Mul | Binary::Gate, true, false) => (a, target / b),
            (Binary::Mul | Binary::Gate, false, true) => (b, target / a),
            (Binary::Div, true, false) => (a, target * b),
            (Binary::Div, false, true) => (b, a / target),
            _ => return None,
        },
        _ => return None,
    };
    solve(inner, value, parameter)
}
