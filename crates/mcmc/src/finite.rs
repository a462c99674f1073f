//! Markov chains on finitely many states.

use nalgebra::DMatrix;
use prng::{Rng, uniform};

use crate::Error;

/// How far from 1 a sum of probabilities may be through rounding.
const ROUNDING: f64 = 1e-9;

/// A Markov chain on the states 0, 1, …, k − 1, given by its transition matrix.
///
/// ```
/// use mcmc::FiniteChain;
///
/// let chain = FiniteChain::from_rows(&[[0.3, 0.3, 0.4], [0.4, 0.4, 0.2], [0.5, 0.3, 0.2]])?;
/// assert_eq!(format!("{:.2?}", chain.distribution_after(&[0.0, 0.0, 1.0], 2)?), "[0.37, 0.33, 0.30]");
/// assert!((chain.stationary()?[0] - 7.0 / 18.0).abs() < 1e-15);
/// assert!(chain.is_irreducible() && chain.period(0)? == Some(1));
///
/// let path: Vec<usize> = chain.simulate(2, &mut prng::Streams::new(1).stream(0))?.take(100).collect();
/// assert_eq!(path[0], 2);
/// # Ok::<(), mcmc::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct FiniteChain {
    transitions: DMatrix<f64>,
}

impl FiniteChain {
    /// The chain that moves from state i to state j with probability `transitions[(i, j)]`.
    ///
    /// # Errors
    /// If the matrix is empty or not square, or a row is not a probability distribution.
    pub fn new(transitions: DMatrix<f64>) -> Result<Self, Error> {
        let rows: Vec<Vec<f64>> = transitions.row_iter().map(|row| row.iter().copied().collect()).collect();
        Self::from_rows(&rows)
    }

    /// The chain with these rows in its transition matrix.
    ///
    /// # Errors
    /// As for [`FiniteChain::new`].
    pub fn from_rows(rows: &[impl AsRef<[f64]>]) -> Result<Self, Error> {
        let states = rows.len();
        if states == 0 {
            return Err(Error::out_of_range("the number of states", "at least 1", 0));
        }
        for (i, row) in rows.iter().enumerate() {
            check_distribution(&format!("the row of state {i}"), row.as_ref(), states)?;
        }
        Ok(Self { transitions: normalised(DMatrix::from_fn(states, states, |i, j| rows[i].as_ref()[j])) })
    }

    /// The number of states.
    pub fn states(&self) -> usize {
        self.transitions.nrows()
    }

    /// The probabilities of going from each state to each other in `steps` steps, by repeated squaring.
    pub fn power(&self, steps: u64) -> DMatrix<f64> {
        let mut power = DMatrix::identity(self.states(), self.states());
        for bit in (0..u64::BITS - steps.leading_zeros()).rev() {
            power = product(&power, &power);
            if steps >> bit & 1 == 1 {
                power = product(&power, &self.transitions);
            }
        }
        power
    }

    /// The distribution of the state `steps` steps after it had the distribution `initial`.
    ///
    /// # Errors
    /// If `initial` is not a probability distribution over the states.
    pub fn distribution_after(&self, initial: &[f64], steps: u64) -> Result<Vec<f64>, Error> {
        check_distribution("`initial`", initial, self.states())?;
        let initial = DMatrix::from_row_slice(1, initial.len(), initial);
        Ok(product(&initial, &self.power(steps)).as_slice().to_vec())
    }

    /// The distribution that a step leaves unchanged. It is 0 on transient states.
    ///
    /// The elimination of Grassmann, Taksar and Heyman subtracts nothing, so each probability keeps its
    /// relative accuracy even when the chain almost falls apart.
    ///
    /// # Errors
    /// If there is more than one such distribution.
    pub fn stationary(&self) -> Result<Vec<f64>, Error> {
        let closed = self.closed_classes();
        let [class] = closed.as_slice() else { return Err(Error::NotUnique(closed.len())) };
        let mut p = self.transitions.select_rows(class).select_columns(class);
        let mut exits = vec![0.0; class.len()];
        for last in (1..class.len()).rev() {
            exits[last] = (0..last).map(|j| p[(last, j)]).sum::<f64>().max(f64::from_bits(1));
            for j in 0..last {
                let onward = p[(last, j)] / exits[last];
                (0..last).for_each(|i| p[(i, j)] += p[(i, last)] * onward);
            }
        }
        let mut stationary = vec![0.0; self.states()];
        stationary[class[0]] = 1.0;
        for next in 1..class.len() {
            // The flows into and out of the next state balance. Normalising as we go rules out overflow.
            let inflow: f64 = (0..next).map(|i| stationary[class[i]] * p[(i, next)]).sum();
            let total = inflow + exits[next];
            class[..next].iter().for_each(|&state| stationary[state] *= exits[next] / total);
            stationary[class[next]] = inflow / total;
        }
        Ok(stationary)
    }

    /// Whether every state can be reached from every other.
    pub fn is_irreducible(&self) -> bool {
        self.closed_classes()[0].len() == self.states()
    }

    /// The sets of states that reach one another and that the chain never leaves, by their least states.
    pub fn closed_classes(&self) -> Vec<Vec<usize>> {
        let mut classified = vec![false; self.states()];
        let mut classes = Vec::new();
        for state in 0..self.states() {
            if !classified[state] {
                let (class, distances) = self.class_of(state);
                class.iter().for_each(|&member| classified[member] = true);
                if distances.iter().flatten().count() == class.len() {
                    classes.push(class);
                }
            }
        }
        classes
    }

    /// The greatest common divisor of the times at which the chain can return to `state`, if it can.
    ///
    /// # Errors
    /// If there is no such state.
    pub fn period(&self, state: usize) -> Result<Option<usize>, Error> {
        self.check_state(state)?;
        let (class, distances) = self.class_of(state);
        let mut period = 0;
        for &i in &class {
            for &j in class.iter().filter(|&&j| self.transitions[(i, j)] > 0.0) {
                let detour = distances[i].zip(distances[j]).map_or(0, |(from, to)| from + 1 - to);
                period = gcd(period, detour);
            }
        }
        Ok((period > 0).then_some(period))
    }

    /// An endless path that begins with `start`. Each step inverts one uniform.
    ///
    /// # Errors
    /// If there is no such state.
    pub fn simulate(&self, start: usize, rng: &mut dyn Rng) -> Result<impl Iterator<Item = usize>, Error> {
        self.check_state(start)?;
        Ok(std::iter::successors(Some(start), move |&state| {
            let (mut left, mut next) = (uniform(rng), state);
            for (j, &p) in self.transitions.row(state).iter().enumerate().filter(|&(_, &p)| p > 0.0) {
                (left, next) = (left - p, j);
                if left <= 0.0 {
                    break;
                }
            }
            Some(next)
        }))
    }

    fn check_state(&self, state: usize) -> Result<(), Error> {
        if state < self.states() {
            return Ok(());
        }
        Err(Error::out_of_range("the state", format_args!("less than {}", self.states()), state))
    }

    /// The states that communicate with `state`, and the least number of steps from it to each state.
    fn class_of(&self, state: usize) -> (Vec<usize>, Vec<Option<usize>>) {
        let forward = self.distances(state, |i, j| self.transitions[(i, j)] > 0.0);
        let backward = self.distances(state, |i, j| self.transitions[(j, i)] > 0.0);
        ((0..self.states()).filter(|&i| forward[i].and(backward[i]).is_some()).collect(), forward)
    }

    fn distances(&self, start: usize, linked: impl Fn(usize, usize) -> bool) -> Vec<Option<usize>> {
        let mut distances = vec![None; self.states()];
        distances[start] = Some(0);
        let mut queue = std::collections::VecDeque::from([(start, 0)]);
        while let Some((i, distance)) = queue.pop_front() {
            for (j, known) in distances.iter_mut().enumerate() {
                if known.is_none() && linked(i, j) {
                    *known = Some(distance + 1);
                    queue.push_back((j, distance + 1));
                }
            }
        }
        distances
    }
}

fn check_distribution(name: &str, probabilities: &[f64], states: usize) -> Result<(), Error> {
    if probabilities.len() != states {
        return Err(Error::out_of_range(format_args!("the length of {name}"), states, probabilities.len()));
    }
    if let Some(p) = probabilities.iter().find(|p| !(0.0..=1.0 + ROUNDING).contains(*p)) {
        return Err(Error::out_of_range(format_args!("each entry of {name}"), "from 0 to 1", p));
    }
    match probabilities.iter().sum::<f64>() {
        sum if (sum - 1.0).abs() <= ROUNDING => Ok(()),
        sum => Err(Error::out_of_range(format_args!("the sum of {name}"), 1, sum)),
    }
}

/// The product of two stochastic matrices. That of `nalgebra` rounds differently on different processors.
fn product(a: &DMatrix<f64>, b: &DMatrix<f64>) -> DMatrix<f64> {
    let entry = |i, j| (0..a.ncols()).map(|k| a[(i, k)] * b[(k, j)]).sum();
    normalised(DMatrix::from_fn(a.nrows(), b.ncols(), entry))
}

/// Makes each row sum to 1, since squaring would double its error every time.
fn normalised(mut matrix: DMatrix<f64>) -> DMatrix<f64> {
    for mut row in matrix.row_iter_mut() {
        let sum: f64 = row.iter().sum();
        row.iter_mut().for_each(|p| *p /= sum);
    }
    matrix
}

fn gcd(a: usize, b: usize) -> usize {
    if b == 0 { a } else { gcd(b, a % b) }
}
