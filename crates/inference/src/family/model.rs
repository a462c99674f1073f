//! The likelihood of a [`FamilyModel`].

use numerics::Sample;
use variates::{Role, fitting::Moments};

use super::{
    Data, FamilyModel,
    density::{self, Term, with_terms},
    exact,
    simulator::Simulator,
    sufficient::{Expansion, Values},
    summary::Summary,
    unknowns::Full,
};
use crate::{Cumulants, Failure, Landscape, Model, Parameter, Resampler, range::Range};

impl FamilyModel {
    fn term(&self, censored: bool) -> Term {
        Term { unknowns: self.unknowns, censored }
    }

    /// Divides the rows into events and survivors, and checks both.
    fn take(&mut self, sample: Sample<'_>) -> Result<(), Failure> {
        self.unknowns.check()?;
        let column = |j: usize| sample.iter().nth(j).ok_or(Failure::UnequalLengths);
        let (x, data, support) = (column(self.column)?, &mut self.data, self.unknowns.support());
        data.rows = x.len();
        data.whole.repeat(if sample.columns() > 1 { sample } else { Sample::EMPTY }, 1);
        let is_open = !self.unknowns.family.includes_ends();
        match self.censored.map(column).transpose()? {
            None => data.events.extend_from_slice(x),
            Some(flags) if flags.len() != x.len() => return Err(Failure::UnequalLengths),
            Some(flags) if flags.iter().any(|flag| flag.is_nan()) => return Err(Failure::NotFinite),
            Some(flags) => {
                self.unknowns.admit(x, Summary::of(x).outline(), support)?;
                for (&x, &flag) in x.iter().zip(flags) {
                    match flag != 0.0 {
                        false => data.events.push(x),
                        true if x == support.1 => return Err(Failure::OutsideSupport),
                        true if x == support.0 && is_open => {}
                        true => data.survivors.push(x),
                    }
                }
            }
        }
        data.summary = Summary::of(&data.events);
        self.unknowns.admit(&data.events, data.summary.outline(), support)?;
        if is_open && (data.summary.min == support.0 || data.summary.max == support.1) {
            return Err(Failure::OnEdge);
        }

        let values = Values {
            known: self.unknowns.known,
            events: &data.events,
            survivors: &data.survivors,
            summary: &data.summary,
        };
        data.sufficient = self.fast.statistics.and_then(|statistics| statistics(values, &mut self.scratch));
        Ok(())
    }

    /// Whether the family has this member, and every value is in its support.
    fn is_possible(&self, full: &Full) -> bool {
        let Data { summary, survivors, .. } = &self.data;
        let (lower, upper) = self.unknowns.family.support(full);

        let can_survive = upper == f64::INFINITY || survivors.iter().all(|&x| x <= upper);
        self.unknowns.allows(full) && lower <= summary.min && summary.max <= upper && can_survive
    }

    /// The log-likelihood and its derivatives, in the families that have them by a shorter way.
    fn expand(&mut self, full: Full) -> Option<Expansion> {
        let data = &mut self.data;
        let Some(sufficient) = data.sufficient else { return self.fast.one_pass?(data, full) };

        let mut expansion = sufficient.expand(full, data.summary.count);
        expansion.value += *data.factorials.get_or_insert_with(|| sufficient.factorials(&data.events));
        Some(expansion)
    }

    /// The log-likelihood from the distribution itself, where a shape is so large that the terms in ln Γ of the
    /// formula cancel. Their rounding would look like peaks on the ridge that leads to the family's limit.
    fn far_out(&self, full: &Full) -> Option<f64> {
        let cancels = self.unknowns.likelihood().cancels && self.unknowns.own(full).iter().any(|&x| x > 1e4);
        if cancels { self.by_the_law(full) } else { None }
    }

    /// The log-likelihood from the distribution's own functions, which are slow but hold for every member.
    fn by_the_law(&self, full: &Full) -> Option<f64> {
        let law = self.unknowns.family.law(self.unknowns.own(full)).ok()?;
        let events = self.data.events.iter().map(|&x| law.ln_pdf(x));
        Some(events.chain(self.data.survivors.iter().map(|&x| law.ln_survival(x))).sum())
    }

    /// The survivors that are in the support of this member. Below it, survival is certain.
    fn informative_survivors(&mut self, full: &Full) -> &[f64] {
        let lower = self.unknowns.family.support(full).0;
        let (discrete, survivors) = (self.unknowns.family.is_discrete(), self.data.survivors.iter());
        self.scratch.clear();
        self.scratch.extend(survivors.filter(|&&x| x > lower || discrete && x == lower));
        &self.scratch
    }

    /// Writes the score of each value, by rows.
    fn score_values(term: Term, values: &[f64], theta: &[f64], out: &mut [f64]) {
        if term.is_elementary() {
            return with_terms!(term, values, theta, |terms| terms.scores(out));
        }
        for (value, row) in values.chunks(1).zip(out.chunks_mut(theta.len())) {
            density::add_differences(&term.unknowns, value, theta, row, None);
        }
    }
}

impl Model for FamilyModel {
    fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    fn load(&mut self, sample: Sample<'_>) -> Result<(), Failure> {
        self.data.clear();
        self.take(sample).inspect_err(|_| self.data.clear())
    }

    fn observations(&self) -> usize {
        self.data.rows
    }

    fn log_likelihood(&mut self, theta: &[f64]) -> f64 {
        let (full, events, survivors) = (self.unknowns.full(theta), self.term(false), self.term(true));
        if !self.is_possible(&full) {
            return f64::NEG_INFINITY;
        }
        if let Some(expansion) = self.expand(full) {
            return expansion.value;
        }
        if let Some(value) = self.far_out(&full) {
            return value;
        }
        // A probability of 1 leaves 0 × ln 0 in the formula.
        let mut arguments = self.unknowns.family.parameters().iter().zip(full);
        if arguments.any(|(argument, value)| argument.role == Role::Probability && value == 1.0)
            && self.censored.is_none()
            && let Some(value) = self.by_the_law(&full)
        {
            return value;
        }
        let total = with_terms!(events, self.data.events, theta, |terms| terms.total());
        total
            + match self.informative_survivors(&full) {
                [] => 0.0,
                values if survivors.is_elementary() => {
                    with_terms!(survivors, values, theta, |terms| terms.total())
                }
                values => density::ln_survival(&survivors.unknowns, values, theta),
            }
    }

    fn derivatives(&mut self, theta: &[f64], gradient: &mut [f64], mut hessian: Option<&mut [f64]>) -> f64 {
        let (full, events, survivors) = (self.unknowns.full(theta), self.term(false), self.term(true));
        gradient.fill(0.0);
        hessian.iter_mut().for_each(|hessian| hessian.fill(0.0));
        if !self.is_possible(&full) {
            return f64::NEG_INFINITY;
        }
        if let Some(Expansion { value, first, second }) = self.expand(full) {
            let free = self.unknowns.free();
            free.clone().zip(gradient).for_each(|(i, out)| *out = first[i]);
            let entries = free.clone().flat_map(|i| free.clone().map(move |j| second[i + j]));
            entries.zip(hessian.into_iter().flatten()).for_each(|(entry, out)| *out = entry);
            return value;
        }
        let total = with_terms!(events, self.data.events, theta, |terms| terms
            .add_derivatives(gradient, hessian.as_deref_mut()));
        let total = total
            + match self.informative_survivors(&full) {
                [] => 0.0,
                values if survivors.is_elementary() => {
                    with_terms!(survivors, values, theta, |terms| terms.add_derivatives(gradient, hessian))
                }
                values => density::add_differences(&survivors.unknowns, values, theta, gradient, hessian),
            };
        self.far_out(&full).unwrap_or(total)
    }

    fn scores(&mut self, theta: &[f64], out: &mut [f64]) {
        out.fill(0.0);
        let Some(flags) = self.censored.filter(|_| self.data.whole.columns() > 1 && !theta.is_empty()) else {
            return Self::score_values(self.term(false), &self.data.events, theta, out);
        };
        let (whole, lower) = (&self.data.whole, self.unknowns.family.support(&self.unknowns.full(theta)).0);
        let rows = whole.column(self.column).iter().zip(whole.column(flags));
        for ((&x, &flag), out) in rows.zip(out.chunks_mut(theta.len())) {
            if flag == 0.0 || x > lower || self.unknowns.family.is_discrete() && x == lower {
                Self::score_values(self.term(flag != 0.0), &[x], theta, out);
            }
        }
    }

    fn starts(&mut self, out: &mut Vec<f64>) {
        let (unknowns, values) = (&self.unknowns, &mut self.scratch);
        self.data.events.clone_into(values);
        values.extend_from_slice(&self.data.survivors);
        if values.is_empty() {
            return;
        }

        // The moment estimates come first, where they are simple.
        let mut offer = |full: Full| out.extend(unknowns.free().map(|i| full[i]));
        let summary = Summary::of(values);
        let moments = Moments { mean: summary.mean, variance: summary.variance(), skewness: f64::NAN };
        let matched = unknowns.family.match_moments(unknowns.known, moments);
        matched.filter(|full| unknowns.family.allows(unknowns.own(full))).map(&mut offer);

        unknowns.family.starts(unknowns.known, values, &mut offer);
    }

    fn sample_bounds(&self, parameter: usize) -> (f64, f64) {
        // A likelihood with kinks has its own way to a maximum on the edge.
        let rises_to_edge = self.unknowns.family.includes_ends() && !self.unknowns.likelihood().has_kinks;
        let role = self.unknowns.arguments().nth(parameter).map(|argument| argument.role);
        match role.filter(|_| rises_to_edge) {
            Some(Role::LowerEnd) => (f64::NEG_INFINITY, self.data.summary.min),
            Some(Role::UpperEnd) => (self.data.summary.max, f64::INFINITY),
            _ => (f64::NEG_INFINITY, f64::INFINITY),
        }
    }

    fn landscape(&self) -> Landscape {
        let likelihood = self.unknowns.likelihood();
        Landscape::SMOOTH
            .unimodal(likelihood.is_unimodal && self.censored.is_none())
            .kinks(likelihood.has_kinks)
            .walls(self.unknowns.has_moving_end)
            .many_peaks(likelihood.has_many_peaks)
    }

    fn closed_form(&mut self, theta: &mut [f64]) -> Option<Result<(), Failure>> {
        let found = exact::maximum(self.fast.maximum, &self.unknowns, &self.data, &mut self.scratch)?;
        let found = found.and_then(|full| self.unknowns.extract(full, theta));
        // Within narrower ranges the maximum may be elsewhere, and may exist where otherwise it does not.
        let is_inside =
            || self.parameters.iter().zip(&*theta).all(|(parameter, &x)| Range::from(parameter).contains(x));
        (!self.narrowed || found.is_ok() && is_inside()).then_some(found)
    }

    fn cumulants(&mut self, theta: &[f64], out: &mut Cumulants) -> Result<(), Failure> {
        let (family, term, rows) = (self.unknowns.family, self.term(false), self.data.rows as f64);
        if self.censored.is_some() {
            return Err(Failure::NotAvailable);
        }
        if !family.is_regular(self.unknowns.known, self.unknowns.full(theta)) {
            return Err(Failure::NoExpectation);
        }
        out.reset(theta.len());

        // A proportion or a mean count on its bound has the limit of the expectations inside.
        let (mut full, mut inner) = (self.unknowns.full(theta), [0.0; 3]);
        for (index, argument) in self.unknowns.free().map(|i| (i, family.parameters()[i])) {
            if argument.allows(full[index]) && [argument.lower, argument.upper].contains(&full[index]) {
                full[index] = (full[index] - 1e-8).abs();
            }
        }
        let theta = &mut inner[..theta.len().min(3)];
        self.unknowns.extract(full, theta)?;
        let law = family.law(self.unknowns.own(&full)).map_err(|_| Failure::InvalidParameters)?;

        // With natural parameters, the second and third derivatives do not depend on the data.
        let is_natural = self.unknowns.likelihood().is_natural;
        let ((lower, upper), nodes) = (law.support(), &mut self.nodes);
        let ln_density =
            |x: &[f64], out: &mut [f64]| x.iter().zip(out).for_each(|(&x, out)| *out = law.ln_pdf(x));
        if is_natural {
            nodes.single(0.5);
        } else if family.is_discrete() {
            nodes.discrete(lower, upper, law.quantile(0.5), ln_density)?;
        } else {
            nodes.continuous(lower, upper, &[0.1, 0.5, 0.9].map(|p| law.quantile(p)), ln_density)?;
        }
        with_terms!(term, nodes.points(), theta, |terms| terms.add_cumulants(nodes, rows, out))?;
        if is_natural {
            out.first.fill(0.0);
            out.product.fill(0.0);
        }
        Ok(())
    }

    fn simulator(&mut self, theta: &[f64], expected_samples: usize) -> Result<Box<dyn Resampler>, Failure> {
        Ok(Box::new(Simulator::new(self, theta, expected_samples)?))
    }

    fn fitted(&mut self, theta: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        let law = self.unknowns.family.law(self.unknowns.own(&self.unknowns.full(theta)));
        let mean = law.map_err(|_| Failure::InvalidParameters)?.mean().filter(|mean| mean.is_finite());
        out.fill(mean.ok_or(Failure::NoExpectation)?);
        Ok(())
    }
}
