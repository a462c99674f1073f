//! The likelihood of a [`FamilyModel`].

use numerics::Sample;
use variates::Family;

use super::{
    FamilyModel,
    density::{self, Term, with_terms},
    exact, one_pass,
    simulator::Simulator,
    starts,
    sufficient::{self, Expansion, Sufficient},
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
        let is_open = !self.unknowns.includes_ends();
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
        data.sufficient =
            Sufficient::of(&self.unknowns, &data.events, &data.survivors, &data.summary, &mut self.scratch);
        Ok(())
    }

    /// Whether the family has this member, and every value is in its support.
    fn is_possible(&self, full: &Full) -> bool {
        let (family, own, data) = (self.unknowns.family, self.unknowns.own(full), &self.data);
        let (lower, upper) = family.support(own);
        let allowed = if family == Family::DiscreteUniform { lower <= upper } else { family.allows(own) };
        allowed && lower <= data.summary.min && data.summary.max <= upper
    }

    /// The log-likelihood and its derivatives, in the families that have them by a shorter way.
    fn expand(&mut self, full: Full) -> Option<Expansion> {
        let (family, data) = (self.unknowns.family, &mut self.data);
        if data.sufficient.is_none() {
            return one_pass::expand(family, data, full);
        }
        let mut expansion = data.sufficient?.expand(family, full, data.summary.count);
        expansion.value +=
            *data.factorials.get_or_insert_with(|| sufficient::factorials(&self.unknowns, &data.events));
        Some(expansion)
    }

    /// The log-likelihood from the distribution itself, where a shape is so large that the terms in ln Γ of the
    /// formula cancel. Their rounding would look like peaks on the ridge that leads to the family's limit.
    fn far_out(&self, full: &Full) -> Option<f64> {
        use Family::*;
        let (family, own, data) = (self.unknowns.family, self.unknowns.own(full), &self.data);
        let cancels =
            matches!(family, StudentT | F | BetaBinomial | NegativeBinomial) && own.iter().any(|&x| x > 1e4);
        let law = cancels.then(|| family.law(own).ok()).flatten()?;
        let events = data.events.iter().map(|&x| law.ln_pdf(x));
        Some(events.chain(data.survivors.iter().map(|&x| law.ln_survival(x))).sum())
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
        if events.unknowns.family == Family::NegativeBinomial && full[1] == 1.0 && self.censored.is_none() {
            return if self.data.summary.max == 0.0 { 0.0 } else { f64::NEG_INFINITY };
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
        let mut values = std::mem::take(&mut self.scratch);
        self.data.events.clone_into(&mut values);
        values.extend_from_slice(&self.data.survivors);
        starts::suggest(&self.unknowns, &mut values, &mut |full| {
            out.extend(self.unknowns.free().map(|i| full[i]))
        });
        self.scratch = values;
    }

    fn landscape(&self) -> Landscape {
        use Family::*;
        let family = self.unknowns.family;
        let has_moving_end = matches!(family, Uniform | DiscreteUniform | Frechet);
        Landscape::SMOOTH
            .unimodal(starts::is_unimodal(&self.unknowns) && self.censored.is_none())
            .kinks(matches!(family, Laplace | Uniform | DiscreteUniform))
            .walls(has_moving_end)
            .many_peaks(family == Cauchy)
    }

    fn closed_form(&mut self, theta: &mut [f64]) -> Option<Result<(), Failure>> {
        let found = exact::maximum(&self.unknowns, &self.data, &mut self.scratch)?;
        let found = found.and_then(|full| self.unknowns.extract(full, theta));
        // Within narrower ranges the maximum may be elsewhere, and may exist where otherwise it does not.
        let is_inside =
            || self.parameters.iter().zip(&*theta).all(|(parameter, &x)| Range::from(parameter).contains(x));
        (!self.narrowed || found.is_ok() && is_inside()).then_some(found)
    }

    fn cumulants(&mut self, theta: &[f64], out: &mut Cumulants) -> Result<(), Failure> {
        use Family::*;
        let (family, term, rows) = (self.unknowns.family, self.term(false), self.data.rows as f64);
        match (family, self.unknowns.known[0]) {
            _ if self.censored.is_some() => return Err(Failure::NotAvailable),
            (Uniform | DiscreteUniform, _) | (Laplace, None) => return Err(Failure::NoExpectation),
            _ => out.reset(theta.len()),
        }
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
        let is_natural = matches!(family, Beta | Gamma | InverseGamma | ChiSquared | Exponential);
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
