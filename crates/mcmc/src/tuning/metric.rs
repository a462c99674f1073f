//! Learns a linear map under which the target looks like a standard normal.

use super::matrix::Square;
use crate::kernel::copy;

/// Up to this many variables the map is a full matrix; beyond, its cost and its noise outweigh its use.
const MOST_DENSE: usize = 40;

/// The map z = centre + A·w from whitened coordinates w, and the evidence for a better one.
///
/// Evidence is gathered in the whitened coordinates, so each update corrects what the last one left, and a
/// correlation of 0.999999 is learnt in a few windows although no single estimate is trusted that far.
#[derive(Clone, Debug, Default)]
pub(crate) struct Metric {
    centre: Vec<f64>,
    factor: Factor,
    positions: Scatter,
    gradients: Scatter,
}

#[derive(Clone, Debug)]
enum Factor {
    Diagonal(Vec<f64>),
    /// A and its transpose, so that both products run along rows.
    Dense(Square, Square),
}

impl Factor {
    /// Adds A·w to `z`.
    #[inline(always)]
    fn add_product(&self, w: &[f64], z: &mut [f64]) {
        match self {
            Self::Diagonal(scales) => z.iter_mut().zip(scales).zip(w).for_each(|((z, a), w)| *z += a * w),
            Self::Dense(_, transposed) => add_rows(transposed, w, z),
        }
    }
}

impl Default for Factor {
    fn default() -> Self {
        Self::Diagonal(Vec::new())
    }
}

impl Metric {
    /// The map that multiplies each coordinate by its scale.
    pub fn new(scales: Vec<f64>) -> Self {
        let (centre, scatter) = (vec![0.0; scales.len()], Scatter::new(scales.len()));
        Self { centre, factor: Factor::Diagonal(scales), positions: scatter.clone(), gradients: scatter }
    }

    /// Makes `z` the image of w = 0.
    pub fn centre_on(&mut self, z: &[f64]) {
        copy(&mut self.centre, z);
    }

    /// Shifts the map so that `z` is the image of `w`.
    pub fn pin(&mut self, w: &[f64], z: &[f64]) {
        self.centre.iter_mut().zip(z).for_each(|(centre, z)| *centre = -z);
        self.factor.add_product(w, &mut self.centre);
        self.centre.iter_mut().for_each(|centre| *centre = -*centre);
    }

    /// Writes the image of `w`.
    #[inline(always)]
    pub fn position(&self, w: &[f64], z: &mut [f64]) {
        copy(z, &self.centre);
        self.factor.add_product(w, z);
    }

    /// Writes the gradient in w, given that in z.
    #[inline(always)]
    pub fn pull_back(&self, gradient: &[f64], out: &mut [f64]) {
        match &self.factor {
            Factor::Diagonal(scales) => {
                out.iter_mut().zip(scales).zip(gradient).for_each(|((out, a), g)| *out = a * g);
            }
            Factor::Dense(factor, _) => {
                out.fill(0.0);
                add_rows(factor, gradient, out);
            }
        }
    }

    /// Takes a draw as evidence, with the gradient there if it is known, both in whitened coordinates.
    pub fn observe(&mut self, w: &[f64], gradient: Option<&[f64]>) {
        self.positions.add(w);
        if let Some(gradient) = gradient {
            self.gradients.add(gradient);
        }
    }

    /// Corrects the map by the evidence, which it then forgets. Old whitened coordinates lose their meaning.
    pub fn update(&mut self) {
        let size = self.centre.len();
        let positions = std::mem::replace(&mut self.positions, Scatter::new(size));
        let gradients = std::mem::replace(&mut self.gradients, Scatter::new(size));
        let dense = |factor: Square| {
            let transposed = factor.transposed();
            Factor::Dense(factor, transposed)
        };
        let scales = diagonal_correction(&positions, &gradients);
        self.factor = match (&self.factor, dense_correction(&positions, &gradients)) {
            (Factor::Diagonal(old), None) => {
                Factor::Diagonal(old.iter().zip(scales).map(|(a, b)| a * b).collect())
            }
            (Factor::Diagonal(old), Some(correction)) => dense(Square::diagonal(old).times(&correction)),
            (Factor::Dense(old, _), correction) => {
                dense(old.times(&correction.unwrap_or_else(|| Square::diagonal(&scales))))
            }
        };
    }
}

/// Adds to `out` the rows of `matrix`, each times its weight.
#[inline(always)]
fn add_rows(matrix: &Square, weights: &[f64], out: &mut [f64]) {
    let size = out.len();
    for (i, weight) in weights.iter().enumerate() {
        out.iter_mut().zip(&matrix.entries[i * size..]).for_each(|(out, entry)| *out += weight * entry);
    }
}

/// For each coordinate its standard deviation, or the geometric mean of that and 1/sd(gradient).
fn diagonal_correction(positions: &Scatter, gradients: &Scatter) -> Vec<f64> {
    let scale = |i| {
        let sd = positions.variance(i).sqrt();
        [(sd / gradients.variance(i).sqrt()).sqrt(), sd]
            .into_iter()
            .find(|scale| scale.is_normal())
            .unwrap_or(1.0)
    };
    (0..positions.mean.len()).map(scale).collect()
}

/// A factor of the covariance C of the draws; or, where the gradients have the covariance G, of the S with
/// SGS = C. That S minimises the Fisher divergence from a standard normal, and for a normal target it is
/// exact from any few points, mixed or not.
fn dense_correction(positions: &Scatter, gradients: &Scatter) -> Option<Square> {
    let size = positions.mean.len();
    if !positions.is_dense() || positions.count < 2.0 * size as f64 + 5.0 {
        return None;
    }
    if gradients.count == 0.0 {
        // A random walk takes some 3 steps for each variable to make one independent draw.
        return positions.covariance(3.0 * size as f64 / positions.count).cholesky();
    }
    let ridge = 0.1 / positions.count;
    let root = gradients.covariance(ridge).cholesky()?;
    let (values, vectors) = root.transposed().times(&positions.covariance(ridge)).times(&root).eigen();
    let scales: Vec<f64> = values.iter().map(|value| value.sqrt().sqrt()).collect();
    let factor = root.solve_transposed(vectors.times(&Square::diagonal(&scales)));
    (scales.iter().all(|x| x.is_normal()) && factor.entries.iter().all(|x| x.is_finite())).then_some(factor)
}

/// A running mean and sums of products about it, by Welford's method.
#[derive(Clone, Debug, Default)]
struct Scatter {
    count: f64,
    mean: Vec<f64>,
    /// The lower triangle by rows, or the diagonal alone for too many variables.
    products: Vec<f64>,
}

impl Scatter {
    fn new(size: usize) -> Self {
        let products = if size <= MOST_DENSE { triangle(size) } else { size };
        Self { count: 0.0, mean: vec![0.0; size], products: vec![0.0; products] }
    }

    fn is_dense(&self) -> bool {
        self.products.len() > self.mean.len()
    }

    fn add(&mut self, x: &[f64]) {
        let share = 1.0 / (self.count + 1.0);
        for i in 0..x.len() {
            let (first, row) = if self.is_dense() { (0, triangle(i)) } else { (i, 0) };
            let deviation = (x[i] - self.mean[i]) * self.count * share;
            (first..=i).for_each(|j| self.products[row + j] += deviation * (x[j] - self.mean[j]));
        }
        self.mean.iter_mut().zip(x).for_each(|(mean, x)| *mean += (x - *mean) * share);
        self.count += 1.0;
    }

    fn variance(&self, i: usize) -> f64 {
        self.products[if self.is_dense() { triangle(i) + i } else { i }] / self.count
    }

    /// The covariance, with its correlations divided by 1 + `ridge`.
    fn covariance(&self, ridge: f64) -> Square {
        Square::from_fn(self.mean.len(), |i, j| {
            self.products[triangle(i.max(j)) + i.min(j)] / self.count / if i == j { 1.0 } else { 1.0 + ridge }
        })
    }
}

fn triangle(rows: usize) -> usize {
    rows * (rows + 1) / 2
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gradients_give_the_covariance_of_a_normal_from_points_that_are_not_its_draws() {
        let precision = Square { size: 3, entries: vec![4.0, 1.0, -1.0, 1.0, 2.0, 0.5, -1.0, 0.5, 1.0] };
        let (mut metric, rng) = (Metric::new(vec![1.0; 3]), &mut prng::Streams::new(1).stream(0));
        for _ in 0..2000 {
            let (w, mut gradient) = ([(); 3].map(|()| prng::uniform(rng)), [0.0; 3]);
            add_rows(&precision, &w.map(|w| -w), &mut gradient);
            metric.observe(&w, Some(&gradient));
        }
        metric.update();
        let Factor::Dense(factor, transposed) = &metric.factor else { panic!("the map should be dense") };
        let product = factor.times(transposed).times(&precision);
        let identity = Square::diagonal(&[1.0; 3]);
        assert!(
            product.entries.iter().zip(identity.entries).all(|(a, b)| (a - b).abs() < 0.01),
            "{product:?}"
        );
    }
}
