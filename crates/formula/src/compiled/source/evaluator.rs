//! Answers a [`Query`] and its derivatives while a machine runs.

use std::sync::Arc;

use variates::Univariate;

use super::{Orders, Query, Side, Source, integrals::Integrals};

#[derive(Clone)]
pub(in crate::compiled) struct Evaluator {
    source: Source,
    query: Query,
    /// The arguments that never change.
    constants: Vec<Option<f64>>,
    /// The derivatives that are wanted. Output 0 is the value, and these follow it.
    wanted: Vec<Orders>,
    integrals: Option<Box<Integrals>>,
    /// The point and the arguments of this call.
    operands: Vec<f64>,
    /// The last member that was made, with its arguments.
    member: (Vec<f64>, Option<Arc<dyn Univariate>>),
    /// For each row of a block, the operands that were last differentiated at, and all their derivatives.
    answers: Vec<f64>,
}

impl Evaluator {
    pub fn new(source: &Source, query: Query, constants: Vec<Option<f64>>) -> Self {
        Evaluator {
            source: source.clone(),
            query,
            operands: vec![0.0; 1 + constants.len()],
            constants,
            wanted: Vec::new(),
            integrals: None,
            member: (Vec::new(), None),
            answers: Vec::new(),
        }
    }

    /// The index of the output with these derivatives.
    pub fn output(&mut self, orders: Orders) -> usize {
        if orders == Orders::NONE {
            return 0;
        }
        1 + self.wanted.iter().position(|&known| known == orders).unwrap_or_else(|| {
            self.wanted.push(orders);
            self.wanted.len() - 1
        })
    }

    /// Compiles what the outputs need, once they have all been asked for.
    pub fn prepare(&mut self) {
        if !self.wanted.is_empty() || matches!((&self.source, self.query), (Source::User(_), Query::Tail(..)))
        {
            let power = if let Query::Moment(power, _) = self.query { power } else { 0 };
            self.integrals =
                Some(Box::new(Integrals::new(&self.source, &self.constants, power, &self.wanted)));
        }
    }

    /// One output for one row of a block. It is NaN at once where an operand is.
    pub fn evaluate(&mut self, row: usize, operand: &dyn Fn(usize) -> f64, output: usize) -> f64 {
        self.operands.iter_mut().enumerate().for_each(|(i, value)| *value = operand(i));
        if self.operands.iter().any(|value| value.is_nan()) {
            f64::NAN
        } else if output == 0 {
            self.value().unwrap_or(f64::NAN)
        } else {
            self.derivatives(row)[output - 1]
        }
    }

    fn value(&mut self) -> Option<f64> {
        let (x, arguments) = (self.operands[0], &self.operands[1..]);
        if let (Source::User(_), Query::Tail(side, _)) = (&self.source, self.query) {
            return Some(self.integrals.as_mut()?.tail(side, &self.operands, &mut []));
        }
        if self.member.1.is_none() || self.member.0 != arguments {
            arguments.clone_into(&mut self.member.0);
            self.member.1 = self.source.law(arguments).ok();
        }
        let law = self.member.1.as_ref()?;
        match self.query {
            Query::Tail(Side::Lower, _) => Some(law.ln_cdf(x)),
            Query::Tail(Side::Upper, _) => Some(law.ln_survival(x)),
            Query::Quantile(Side::Lower) => Some(law.quantile(x)),
            Query::Quantile(Side::Upper) => Some(law.upper_quantile(x)),
            Query::Centre => law.mean(),
            Query::Moment(1, _) => Some(0.0),
            Query::Moment(..) => law.variance(),
        }
    }

    fn derivatives(&mut self, row: usize) -> &[f64] {
        let width = self.operands.len() + self.wanted.len();
        if self.answers.len() < (row + 1) * width {
            self.answers.resize((row + 1) * width, f64::NAN);
        }
        let (key, answers) = self.answers[row * width..][..width].split_at_mut(self.operands.len());
        if let Some(integrals) = self.integrals.as_mut().filter(|_| *key != *self.operands) {
            key.copy_from_slice(&self.operands);
            match self.query {
                Query::Tail(side, _) => _ = integrals.tail(side, key, answers),
                _ => integrals.moment(key, answers),
            }
        }
        answers
    }
}
