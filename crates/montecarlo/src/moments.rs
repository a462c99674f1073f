//! Running moments in constant memory.

use crate::Figure;

/// The mean, standard deviation and kurtosis of numbers that arrive one at a time.
///
/// It updates sums of powers of deviations from the running mean, so a large common offset costs no
/// accuracy, and keeps them in a unit that follows the data, so fourth powers neither overflow nor vanish.
/// After a number that is not finite, every result is `None`.
///
/// ```
/// let moments: montecarlo::Moments = [1.0, 2.0, 3.0].map(|x| 1e9 + x).into_iter().collect();
/// assert_eq!(moments.mean(), Some(1e9 + 2.0));
/// assert_eq!(moments.sd(), Some(1.0));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Moments {
    count: u64,
    /// The first number. The running mean is kept apart from it, so that small steps are not rounded away.
    origin: f64,
    offset: f64,
    /// A power of two near the largest deviation so far.
    unit: f64,
    squares: f64,
    cubes: f64,
    fourths: f64,
}

/// What one more number does to a [`Moments`].
#[derive(Clone, Copy)]
pub(crate) struct Step {
    /// The old unit over the new.
    pub(crate) shrink: f64,
    /// How far the mean moves, in the new unit.
    pub(crate) shift: f64,
    /// The sum of squared deviations before the step, in the new unit.
    pub(crate) squares: f64,
}

impl Default for Moments {
    fn default() -> Self {
        let unit = f64::MIN_POSITIVE;
        Self { count: 0, origin: 0.0, offset: 0.0, unit, squares: 0.0, cubes: 0.0, fourths: 0.0 }
    }
}

impl Moments {
    /// Takes one more number.
    #[inline]
    pub fn add(&mut self, x: f64) {
        self.step(x);
    }

    #[inline]
    pub(crate) fn step(&mut self, x: f64) -> Step {
        if self.count == 0 {
            self.origin = x;
        }
        let before = self.count as f64;
        self.count += 1;
        let n = before + 1.0;
        let deviation = x - self.origin - self.offset;
        let shrink = if deviation.abs() >= 2.0 * self.unit { self.change_unit(deviation) } else { 1.0 };
        let moved = deviation * (1.0 / n);
        self.offset += moved;

        let step = Step { shrink, shift: moved / self.unit, squares: self.squares };
        let d = step.shift;
        let square = d * d * n * before;
        self.fourths += d * (d * (square * (n * n - 3.0 * n + 3.0) + 6.0 * self.squares) - 4.0 * self.cubes);
        self.cubes += d * (square * (n - 2.0) - 3.0 * self.squares);
        self.squares += square;
        step
    }

    #[cold]
    fn change_unit(&mut self, deviation: f64) -> f64 {
        let unit = power_of_two_below(deviation);
        let shrink = std::mem::replace(&mut self.unit, unit) / unit;
        self.squares *= shrink * shrink;
        self.cubes *= shrink * shrink * shrink;
        self.fourths *= (shrink * shrink) * (shrink * shrink);
        shrink
    }

    /// How many numbers there have been.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The mean of one number or more.
    pub fn mean(&self) -> Option<f64> {
        Some(self.origin + self.offset).filter(|mean| self.count > 0 && mean.is_finite())
    }

    /// The standard deviation S of two numbers or more, with the divisor K − 1.
    pub fn sd(&self) -> Option<f64> {
        let sd = self.unit * (self.squares / (self.count as f64 - 1.0)).sqrt();
        (self.count > 1 && sd.is_finite()).then_some(sd)
    }

    /// The kurtosis κ = m₄/m₂², which is 3 for a normal law. `None` if the numbers are all equal.
    pub fn kurtosis(&self) -> Option<f64> {
        let kurtosis = self.count as f64 * self.fourths / (self.squares * self.squares);
        kurtosis.is_finite().then(|| kurtosis.max(1.0))
    }

    /// The mean, with its error S/√K.
    pub fn mean_figure(&self) -> Option<Figure> {
        Some(Figure::new(self.mean()?, self.sd()? / (self.count as f64).sqrt()))
    }

    /// The standard deviation, with its error S·√((κ − 1)/(4K)), which does not assume normality.
    pub fn sd_figure(&self) -> Option<Figure> {
        let (sd, kurtosis) = (self.sd()?, self.kurtosis().unwrap_or(1.0));
        Some(Figure::new(sd, sd * ((kurtosis - 1.0) / (4.0 * self.count as f64)).sqrt()))
    }

    /// The sum of squared deviations, in the unit of [`Step`].
    pub(crate) fn squares(&self) -> f64 {
        self.squares
    }
}

/// The largest power of two that is at most `|x|`, for a normal `x`.
pub(crate) fn power_of_two_below(x: f64) -> f64 {
    f64::from_bits(x.to_bits() & f64::INFINITY.to_bits())
}

impl Extend<f64> for Moments {
    fn extend<I: IntoIterator<Item = f64>>(&mut self, numbers: I) {
        numbers.into_iter().for_each(|x| self.add(x));
    }
}

impl FromIterator<f64> for Moments {
    fn from_iter<I: IntoIterator<Item = f64>>(numbers: I) -> Self {
        let mut moments = Self::default();
        moments.extend(numbers);
        moments
    }
}
