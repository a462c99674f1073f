//! Running means and sums of products of several variables.

use crate::moments::power_of_two_below;

/// Each variable's deviations are kept in a unit of its own, so that products neither overflow nor vanish.
#[derive(Clone)]
pub(super) struct Comoments {
    pub(super) count: f64,
    pub(super) means: Vec<f64>,
    pub(super) units: Vec<f64>,
    /// Row i holds the sums of products of deviations of variable i with the variables up to i, in units.
    pub(super) sums: Vec<Vec<f64>>,
    deviations: Vec<f64>,
}

impl Comoments {
    pub(super) fn new(variables: usize) -> Self {
        Self {
            count: 0.0,
            means: vec![0.0; variables],
            units: vec![f64::MIN_POSITIVE; variables],
            sums: (1..=variables).map(|length| vec![0.0; length]).collect(),
            deviations: vec![0.0; variables],
        }
    }

    pub(super) fn add(&mut self, row: impl IntoIterator<Item = f64>) {
        self.count += 1.0;
        let share = 1.0 / self.count;
        for (i, x) in row.into_iter().enumerate() {
            let deviation = x - self.means[i];
            self.means[i] += deviation * share;
            if self.count > 1.0 {
                if deviation.abs() >= 2.0 * self.units[i] {
                    self.change_unit(i, power_of_two_below(deviation));
                }
                self.deviations[i] = deviation / self.units[i];
            }
        }
        for (sums, a) in self.sums.iter_mut().zip(&self.deviations) {
            for (sum, b) in sums.iter_mut().zip(&self.deviations) {
                *sum += (1.0 - share) * a * b;
            }
        }
    }

    /// Multiplies every number so far by `factor`, from 0 to 1.
    pub(super) fn shrink(&mut self, factor: f64) {
        self.means.iter_mut().for_each(|mean| *mean *= factor);
        self.sums.iter_mut().flatten().for_each(|sum| *sum *= factor * factor);
    }

    #[cold]
    fn change_unit(&mut self, variable: usize, unit: f64) {
        let shrink = std::mem::replace(&mut self.units[variable], unit) / unit;
        // The sum of squares is in both the row and the column, so it shrinks twice.
        self.sums[variable].iter_mut().for_each(|sum| *sum *= shrink);
        self.sums[variable..].iter_mut().for_each(|row| row[variable] *= shrink);
    }
}
