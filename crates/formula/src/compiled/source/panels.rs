//! A fixed rule for one stretch of an integral, with a bound on its error, and the subdivision that is built on it.

use std::{array::from_fn, f64::consts::PI, sync::LazyLock};

use numerics::{
    lane,
    math::cos,
    simd::vectorized,
    vector::{sum_by, sum_pairs_by},
};

use crate::compiled::machine::Block;

/// The nodes of a panel. A block of the machine holds a whole number of panels.
pub(super) const NODES: usize = 16;

/// A node with less than this share of the largest weight is left out, since its derivatives may overflow.
pub(super) const NEGLIGIBLE: f64 = 1e-30;

pub(super) type AtNodes = [f64; NODES];

pub(super) struct Rule {
    /// On [0, 1], in ascending order.
    pub nodes: AtNodes,
    weights: AtNodes,
    /// These give the two highest coefficients of the polynomial through the values, whose size bounds the error.
    highest: [AtNodes; 2],
}

/// Clenshaw and Curtis's rule. It includes the ends, so a kink or a jump cannot hide between two panels.
pub(super) static CLENSHAW_CURTIS: LazyLock<Rule> = LazyLock::new(|| {
    const DEGREE: usize = NODES - 1;
    let wave = |degree: usize, node: usize| cos(PI * (degree * node) as f64 / DEGREE as f64);
    let share = |node: usize| if node.is_multiple_of(DEGREE) { 0.5 } else { 1.0 } / DEGREE as f64;
    let weight = |node: usize| {
        let terms = (1..=DEGREE / 2).map(|k| 2.0 * wave(2 * k, node) / (4 * k * k - 1) as f64);
        share(node) * (1.0 - terms.sum::<f64>())
    };
    Rule {
        nodes: from_fn(|node| 0.5 - 0.5 * wave(1, node)),
        weights: from_fn(weight),
        highest: [DEGREE - 1, DEGREE].map(|degree| from_fn(|node| 2.0 * share(node) * wave(degree, node))),
    }
});

/// The plain sum of a mass function, which has no error.
pub(super) static SUM: LazyLock<Rule> = LazyLock::new(|| Rule {
    nodes: from_fn(|node| node as f64),
    weights: [1.0; NODES],
    highest: [[0.0; NODES]; 2],
});

/// An integral over one panel or several.
#[derive(Clone, Copy, Default)]
pub(super) struct Estimate {
    pub value: f64,
    pub error: f64,
    /// The integral of the absolute value.
    pub size: f64,
}

impl Estimate {
    pub fn plus(self, other: &Estimate) -> Estimate {
        Estimate {
            value: self.value + other.value,
            error: self.error + other.error,
            size: self.size + other.size,
        }
    }
}

impl Rule {
    /// Writes the integrals of g and of each ∂ᵏg over one panel of a block, whose outputs are ln g and each ∂ᵏg/g.
    /// The value at each node is multiplied by the exponential of its `ln_factor`.
    pub fn apply(&self, block: Block<'_>, panel: usize, ln_factor: &AtNodes, out: &mut [Estimate]) {
        let at_nodes = |output: usize| &block.output(output).as_chunks::<NODES>().0[panel];
        vectorized(
            #[inline(always)]
            || {
                let mut g = *at_nodes(0);
                for (g, ln_factor) in g.iter_mut().zip(ln_factor) {
                    *g = lane::exp(*g + ln_factor);
                }

                for (k, out) in out.iter_mut().enumerate() {
                    let mut terms = g;
                    if k > 0 {
                        for (term, ratio) in terms.iter_mut().zip(at_nodes(k)) {
                            *term = if *term > NEGLIGIBLE { *term * ratio } else { 0.0 };
                        }
                    }
                    let [first, second] = &self.highest;
                    *out = Estimate {
                        value: dot(&terms, &self.weights),
                        error: dot(&terms, first).abs() + dot(&terms, second).abs(),
                        size: sum_by(&terms, f64::abs) / NODES as f64,
                    };
                }
            },
        );
    }
}

#[inline(always)]
fn dot(a: &AtNodes, b: &AtNodes) -> f64 {
    sum_pairs_by(
        a,
        b,
        #[inline(always)]
        |a, b| a * b,
    )
}

/// A range divided into panels, with the integrals of several functions over each.
#[derive(Clone, Default)]
pub(super) struct Panels {
    ends: Vec<[f64; 2]>,
    /// `width` for each panel.
    estimates: Vec<Estimate>,
    width: usize,
}

impl Panels {
    /// Begins with `count` equal panels. `integrate` writes the estimates over some panels, in one run.
    pub fn begin(&mut self, range: [f64; 2], count: usize, width: usize, integrate: &mut impl Integrate) {
        self.width = width;
        self.ends.clear();
        self.estimates.clear();
        self.add(range, count, integrate);
    }

    fn add(&mut self, [from, to]: [f64; 2], count: usize, integrate: &mut impl Integrate) {
        let first = self.count();
        let edge =
            |index: usize| if index == count { to } else { from + (to - from) * index as f64 / count as f64 };
        self.ends.extend((0..count).map(|index| [edge(index), edge(index + 1)]));
        self.estimates.resize(self.count() * self.width, Estimate::default());
        integrate(&self.ends[first..], &mut self.estimates[first * self.width..]);
    }

    pub fn count(&self) -> usize {
        self.ends.len()
    }

    fn of(&self, function: usize) -> impl Iterator<Item = &Estimate> {
        self.estimates.chunks_exact(self.width).map(move |estimates| &estimates[function])
    }

    pub fn total(&self, function: usize) -> Estimate {
        self.of(function).fold(Estimate::default(), Estimate::plus)
    }

    /// Divides the panel in which `function` has the largest error. Four parts cost little more than two.
    pub fn divide(&mut self, function: usize, integrate: &mut impl Integrate) {
        let errors = self.of(function).map(|estimate| estimate.error).enumerate();
        let worst = errors.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(panel, _)| panel);

        let range = self.ends.remove(worst);
        self.estimates.drain(worst * self.width..(worst + 1) * self.width);
        self.add(range, 4, integrate);
    }
}

/// Writes the estimates over each of some panels, given their ends.
pub(super) trait Integrate: FnMut(&[[f64; 2]], &mut [Estimate]) {}

impl<F: FnMut(&[[f64; 2]], &mut [Estimate])> Integrate for F {}
