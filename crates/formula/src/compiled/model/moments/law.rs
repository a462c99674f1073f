//! The moments of a model's distribution.

use inference::Nodes;

use crate::compiled::{
    model::{density::Density, likelihood::Likelihood},
    source::Powers,
};

/// The mean, the standard deviation, the skewness and further standardised moments: one for each parameter.
#[derive(Clone, Default)]
pub(super) struct Profile {
    pub moments: Vec<f64>,
    /// About the width of the bulk, which exists even where the variance does not.
    pub width: f64,
}

impl Profile {
    /// From the expectations of 1, z, z², …, where z = (x − `centre`) / `width`.
    fn from_powers(centre: f64, width: f64, mut powers: Vec<f64>) -> Self {
        let mass = powers[0];
        powers.iter_mut().for_each(|power| *power /= mass);

        // Horner's shift of a polynomial's origin makes the moments central.
        let mean = powers[1];
        for done in 1..powers.len() {
            for p in (done..powers.len()).rev() {
                powers[p] -= mean * powers[p - 1];
            }
        }

        let mut moments = vec![centre + width * mean];
        if let Some(&variance) = powers.get(2) {
            let sd = variance.sqrt();
            moments.push(width * sd);
            let units = std::iter::successors(Some(variance * sd), |unit| Some(unit * sd));
            moments.extend(powers[3..].iter().zip(units).map(|(moment, unit)| moment / unit));
        }
        Profile { moments, width }
    }
}

pub(super) struct Law {
    pub density: Density,
    nodes: Nodes,
    count: usize,
}

impl Law {
    pub fn new(model: &Likelihood) -> Self {
        let count = model.shared.parameters.len();
        Law { density: Density::new(&model.shared), nodes: Nodes::for_moments(count), count }
    }

    /// The moments at `theta`, if they exist. The distribution is looked for from `typical` values.
    pub fn profile(&mut self, model: &mut Likelihood, theta: &[f64], typical: &[f64]) -> Option<Profile> {
        self.density.support(theta)?;
        if self.density.is_discrete {
            return self.of_counts(model, theta, typical);
        }

        let bulk = self.density.bulk(theta, typical, &mut self.nodes);
        let bulk = bulk.filter(|bulk| self.density.lay_nodes(theta, bulk, &mut self.nodes).is_ok());
        match bulk {
            Some([low, middle, high]) if self.nodes.has_all_moments() => {
                Some(self.by_nodes(middle, high - low))
            }
            // The nodes have seen every mode, but not the whole of a tail or a pole.
            Some([low, middle, high]) if self.nodes.has_all_mass() => {
                let nodes = self.nodes.points().iter().zip(self.nodes.weights());
                let heavy = nodes.filter(|&(_, &weight)| weight > 1e-6).map(|(&x, _)| x);
                let landmarks = [heavy.clone().fold(low, f64::min), middle, heavy.fold(high, f64::max)];
                self.by_quadrature(theta, &landmarks, middle, high - low)
            }
            _ => {
                let landmarks = model.landmarks(theta, 0).ok()?;
                self.by_quadrature(theta, &landmarks, landmarks[1], landmarks[2] - landmarks[0])
            }
        }
    }

    fn of_counts(&mut self, model: &mut Likelihood, theta: &[f64], typical: &[f64]) -> Option<Profile> {
        if self.density.lay_nodes(theta, typical, &mut self.nodes).is_ok() && self.nodes.has_all_moments() {
            return Some(self.by_nodes(self.nodes.expect(|x| x), 1.0));
        }

        let law = model.laws(theta)(0).ok()?;
        let moments = match self.count {
            1 => vec![law.mean()?],
            2 => vec![law.mean()?, law.variance()?.sqrt()],
            _ => return None,
        };
        Some(Profile { moments, width: 1.0 })
    }

    fn by_nodes(&self, centre: f64, width: f64) -> Profile {
        let mut powers = vec![0.0; 1 + self.count];
        for (&x, &weight) in self.nodes.points().iter().zip(self.nodes.weights()) {
            let z = (x - centre) / width;
            powers.iter_mut().fold(weight, |term, sum| {
                *sum += term;
                term * z
            });
        }
        Profile::from_powers(centre, width, powers)
    }

    fn by_quadrature(&mut self, theta: &[f64], landmarks: &[f64], centre: f64, unit: f64) -> Option<Profile> {
        let support = self.density.support(theta).filter(|_| unit.is_normal())?;
        let ln_density = &mut |points: &mut [f64]| self.density.replace(theta, points);

        let mut powers = vec![0.0; 1 + self.count];
        Powers { ln_density, centre, unit }.add(support, landmarks, &mut powers)?;
        ((powers[0] - 1.0).abs() < 1e-5).then(|| Profile::from_powers(centre, unit, powers))
    }
}
