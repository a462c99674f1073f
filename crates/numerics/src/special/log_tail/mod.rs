//! The logarithms of the incomplete gamma and beta functions, with their derivatives by the shapes.
//!
//! A likelihood wants these for many rows at once, so rows are taken as vector lanes, and there are only two
//! regimes, each of bounded cost: a power series next to an end of the support, and elsewhere a Gauss rule over
//! the tail that points away from the mode. The gamma function is the beta's limit as b grows with bx fixed, and
//! shares its code. No row's result depends on another's, or on the order of the derivatives.

/// The value of an expression in each lane.
macro_rules! each {
    ($lane:ident => $value:expr) => {{
        let mut lanes = [0.0f64; LANES];
        for ($lane, slot) in lanes.iter_mut().enumerate() {
            *slot = $value;
        }
        lanes
    }};
}

mod jet;
mod regimes;
mod shapes;

use jet::{FACTORIALS, Jet, Powers};
use regimes::{Batch, Regime, Tail};
use shapes::Shapes;

use crate::simd::{LANES, vectorized};

/// One tail of a standard gamma or beta distribution, on the log scale.
///
/// The point is ln x for the gamma and ln(x / (1 − x)) for the beta, so it may lie far beyond the range of a
/// double. Results are within about 10⁻¹³ of their size, besides what the rounding of the point itself causes.
///
/// ```
/// use numerics::special::LogTail;
///
/// // P(2, x) is about x²/2 at x = exp(−5000). The gamma distribution has no second shape.
/// LogTail::gamma().order(1).evaluate([(-5000.0, [2.0, 0.0])], |_, found| {
///     assert!((found.ln_tail([0, 0]) + 10_000.693_147_180_56).abs() < 1e-9);
///     assert!((found.ln_tail([1, 0]) + 5_000.922_784_335_098).abs() < 1e-9);
/// });
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct LogTail {
    is_beta: bool,
    is_upper: bool,
    order: usize,
}

/// A [`LogTail`] at one point. Its methods take the number of derivatives by each of the two shapes, and give NaN
/// beyond the order that was asked for.
#[derive(Clone, Copy, Debug)]
pub struct TailDerivatives<'a> {
    tail: &'a Tail,
    lane: usize,
    order: usize,
    is_mirrored: bool,
}

impl TailDerivatives<'_> {
    /// The logarithm of the tail's probability, or a derivative of it.
    #[inline]
    pub fn ln_tail(&self, by: [usize; 2]) -> f64 {
        self.read(&self.tail.ln_probability, by)
    }

    /// The logarithm of the size of the slope of [`ln_tail`](Self::ln_tail) by the point, or a derivative of it.
    #[inline]
    pub fn ln_hazard(&self, by: [usize; 2]) -> f64 {
        self.read(&self.tail.ln_hazard, by)
    }

    #[inline]
    fn read(&self, jet: &Jet, [i, j]: [usize; 2]) -> f64 {
        if i.saturating_add(j) > self.order {
            return f64::NAN;
        }
        let coefficient = if self.is_mirrored { &jet.0[j][i] } else { &jet.0[i][j] };
        coefficient[self.lane] * FACTORIALS[i] * FACTORIALS[j]
    }
}

impl LogTail {
    /// ln P(a, x), with no derivatives.
    pub fn gamma() -> Self {
        LogTail { is_beta: false, is_upper: false, order: 0 }
    }

    /// ln Iₓ(a, b), with no derivatives.
    pub fn beta() -> Self {
        LogTail { is_beta: true, ..Self::gamma() }
    }

    /// Takes the upper tail in place of the lower.
    pub fn upper(self) -> Self {
        LogTail { is_upper: true, ..self }
    }

    /// Asks for the derivatives by the shapes up to this order, of which 3 is the highest.
    pub fn order(self, order: usize) -> Self {
        LogTail { order: order.min(3), ..self }
    }

    /// Evaluates each point with its shapes, and hands `take` its index and the result, in no set order.
    ///
    /// A row with a NaN, or with a shape that is not positive, costs nothing and is not handed over.
    pub fn evaluate(
        self,
        rows: impl IntoIterator<Item = (f64, [f64; 2])>,
        mut take: impl FnMut(usize, TailDerivatives<'_>),
    ) {
        let powers = Powers::new(self.is_beta, self.order);
        let mut batches = [Regime::Series, Regime::Quadrature].map(Batch::new);
        let mut known: [Option<Shapes>; 2] = [None, None];

        for (row, (point, [a, b])) in rows.into_iter().enumerate() {
            let b = if self.is_beta { b } else { 1.0 };
            if point.is_nan() || !(a > 0.0 && b > 0.0) {
                continue;
            }
            if let Some(tail) = self.limit(point, a, b) {
                take(row, TailDerivatives { tail: &tail, lane: 0, order: self.order, is_mirrored: false });
                continue;
            }

            // Iₓ(a, b) = 1 − I₁₋ₓ(b, a), so x need never be above a half.
            let is_mirrored = self.is_beta && point > 0.0;
            let (point, pair) = if is_mirrored { (-point, [b, a]) } else { (point, [a, b]) };
            let shapes = match &mut known[usize::from(is_mirrored)] {
                Some(shapes) if shapes.pair == pair => shapes,
                other => other.insert(Shapes::new(pair, powers)),
            };

            let batch = &mut batches[usize::from(point > shapes.series_limit)];
            batch.push(row, point, shapes, is_mirrored);
            if batch.count == LANES {
                self.flush(batch, &mut take);
            }
        }
        for batch in batches.iter_mut().filter(|batch| batch.count > 0) {
            self.flush(batch, &mut take);
        }
    }

    /// The result where all of the distribution lies to one side of the point.
    fn limit(self, point: f64, a: f64, b: f64) -> Option<Tail> {
        const LN_LARGEST: f64 = 709.78;

        let is_below_all = point == f64::NEG_INFINITY || a == f64::INFINITY;
        let is_above_all = point > if self.is_beta { f64::MAX } else { LN_LARGEST } || b == f64::INFINITY;
        (is_below_all || is_above_all).then(|| match (is_below_all, is_above_all) {
            (true, true) => Tail::constant(f64::NAN, f64::NAN),
            _ if is_below_all == self.is_upper => Tail::constant(0.0, f64::NEG_INFINITY),
            _ => Tail::constant(f64::NEG_INFINITY, f64::NAN),
        })
    }

    fn flush(self, batch: &mut Batch, take: &mut impl FnMut(usize, TailDerivatives<'_>)) {
        let tail = self.of_batch(batch);
        for lane in 0..std::mem::take(&mut batch.count) {
            let is_mirrored = batch.is_mirrored[lane];
            take(batch.rows[lane], TailDerivatives { tail: &tail, lane, order: self.order, is_mirrored });
        }
    }

    fn of_batch(self, batch: &Batch) -> Tail {
        vectorized(
            #[inline(always)]
            || batch.tail(self.is_upper, Powers::new(self.is_beta, self.order)),
        )
    }
}
