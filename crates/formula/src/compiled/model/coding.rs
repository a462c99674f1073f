//! The ways in which parameters give each component of a mixture one number.

/// How a list of parameters stands for the components' numbers. All but `Plain` and `Offsets` are for weights, and
/// have one parameter fewer than there are components.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Coding {
    /// m₁, m₂, …
    Plain,
    /// m, m + d₂, m + d₃, …
    Offsets,
    /// p₁, p₂, …, where the component `implied` has what they and the parameter `other` leave of 1.
    Shares { implied: usize, other: Option<usize> },
    /// Logarithms of the odds against the component `reference`, as in `expit(w)`.
    LogOdds { reference: usize },
    /// Odds against the component `reference`, as in r / (1 + r).
    Odds { reference: usize },
    /// p, (1 − p)q, …: each takes a share of what is left.
    Sticks,
}

/// One quantity that every component has, such as its mean or its weight.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Quantity {
    /// The indices of its parameters.
    pub parameters: Vec<usize>,
    pub coding: Coding,
}

impl Quantity {
    pub fn plain(parameters: &[usize]) -> Self {
        Quantity { parameters: parameters.to_vec(), coding: Coding::Plain }
    }

    /// The component that has no parameter of its own.
    fn implied(&self) -> Option<usize> {
        match self.coding {
            Coding::Plain | Coding::Offsets => None,
            Coding::Shares { implied, .. } => Some(implied),
            Coding::LogOdds { reference } | Coding::Odds { reference } => Some(reference),
            Coding::Sticks => Some(self.parameters.len()),
        }
    }

    /// Each parameter, with the component that it belongs to.
    pub fn owners(&self) -> impl Iterator<Item = (usize, usize)> {
        let components = (0..).filter(|&component| Some(component) != self.implied());
        self.parameters.iter().copied().zip(components)
    }

    /// Its value in each component.
    pub fn read(&self, theta: &[f64]) -> Vec<f64> {
        let mut values: Vec<f64> = self.parameters.iter().map(|&i| theta[i]).collect();
        match self.coding {
            Coding::Plain => {}
            Coding::Offsets => values[1..].iter_mut().for_each(|value| *value += theta[self.parameters[0]]),
            Coding::Shares { implied, other } => {
                let rest = 1.0 - other.map_or(0.0, |i| theta[i]) - values.iter().sum::<f64>();
                values.insert(implied, rest.max(0.0));
            }
            Coding::LogOdds { reference } => values.insert(reference, 0.0),
            Coding::Odds { reference } => values.insert(reference, 1.0),
            Coding::Sticks => {
                let mut left = 1.0;
                for value in &mut values {
                    *value *= left;
                    left -= *value;
                }
                values.push(left);
            }
        }
        values
    }

    /// Gives each component c the value that component `sources[c]` had.
    pub fn permute(&self, sources: &[usize], theta: &mut [f64]) {
        let before = self.read(theta);
        let values: Vec<f64> = sources.iter().map(|&source| before[source]).collect();

        for (parameter, component) in self.owners() {
            let value = values[component];
            theta[parameter] = match self.coding {
                Coding::Offsets if component > 0 => value - values[0],
                Coding::Plain | Coding::Offsets | Coding::Shares { .. } => value,
                Coding::LogOdds { reference } => value - values[reference],
                Coding::Odds { reference } => value / values[reference],
                Coding::Sticks if value == 0.0 => 0.0,
                Coding::Sticks => value / values[component..].iter().sum::<f64>(),
            };
        }
    }
}

/// Every way in which `parameters` might be the weights of `count` components. A share might also go to one of
/// the `others`, as it does to the zeros of a zero-inflated mixture.
pub(super) fn weightings(parameters: &[usize], count: usize, others: &[usize]) -> Vec<Vec<Quantity>> {
    // Weights that depend on covariates have several parameters for each component.
    let dealt = |each: usize, coding: Coding| -> Vec<Quantity> {
        let hands = parameters.len() / each;
        let hand = |first: usize| parameters[first..].iter().step_by(hands).copied().collect();
        (0..hands).map(|first| Quantity { parameters: hand(first), coding }).collect()
    };

    let mut found = vec![Vec::new()];
    if parameters.len() == count - 1 {
        let others = || [None].into_iter().chain(others.iter().copied().map(Some));
        for implied in (0..count).rev() {
            found.extend(others().map(|other| dealt(count - 1, Coding::Shares { implied, other })));
            found.push(dealt(count - 1, Coding::Odds { reference: implied }));
        }
        found.push(dealt(count - 1, Coding::Sticks));
    }
    if !parameters.is_empty() && parameters.len().is_multiple_of(count - 1) {
        found.extend((0..count).map(|reference| dealt(count - 1, Coding::LogOdds { reference })));
    }
    if !parameters.is_empty() && parameters.len().is_multiple_of(count) {
        found.push(dealt(count, Coding::Plain));
    }
    found
}
