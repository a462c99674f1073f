//! Numbers that carry their derivatives, several rows of data at a time.

use std::{
    array::from_fn,
    ops::{Add, Div, Mul, Neg, Sub},
};

use numerics::{Real, math, simd::LANES, special, vector};

/// One number for each of [`LANES`] rows.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pack(pub [f64; LANES]);

impl Pack {
    const ZERO: Pack = Pack([0.0; LANES]);

    fn splat(x: f64) -> Pack {
        Pack([x; LANES])
    }

    /// Applies `f` to each lane; once only if they are equal, as they are in terms of the parameters alone.
    fn map(self, f: impl Fn(f64) -> f64) -> Pack {
        if self.0.iter().all(|&x| x == self.0[0]) { Pack::splat(f(self.0[0])) } else { Pack(self.0.map(f)) }
    }

    fn through(mut self, kernel: fn(&mut [f64])) -> Pack {
        kernel(&mut self.0);
        self
    }
}

macro_rules! lanewise {
    ($($trait:ident $method:ident),*) => {$(
        impl $trait for Pack {
            type Output = Pack;
            #[inline(always)]
            fn $method(self, other: Pack) -> Pack {
                Pack(from_fn(|i| self.0[i].$method(other.0[i])))
            }
        }
        impl $trait<f64> for Pack {
            type Output = Pack;
            #[inline(always)]
            fn $method(self, other: f64) -> Pack {
                self.$method(Pack::splat(other))
            }
        }
    )*};
}
lanewise!(Add add, Sub sub, Mul mul, Div div);

/// A value with its first and second derivatives by `K` parameters, and its third if `THIRD` is `K`
/// rather than 0. Only entries whose indices do not increase are kept.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Jet<const K: usize, const THIRD: usize> {
    pub value: Pack,
    pub first: [Pack; K],
    pub second: [[Pack; K]; K],
    pub third: [[[Pack; K]; K]; THIRD],
    /// False for terms of the data alone. Their derivatives are skipped, and so cannot become 0 × ∞.
    varies: bool,
}

impl<const K: usize, const THIRD: usize> Jet<K, THIRD> {
    #[inline(always)]
    pub fn constant(value: Pack) -> Self {
        let first = [Pack::ZERO; K];
        Jet { value, first, second: [first; K], third: [[first; K]; THIRD], varies: false }
    }

    /// Parameter `index`; a constant if there are not so many.
    pub fn variable(value: f64, index: usize) -> Self {
        let mut jet = Self::from(value);
        if index < K {
            (jet.first[index], jet.varies) = (Pack::splat(1.0), true);
        }
        jet
    }

    /// Combines the derivatives entry by entry.
    #[inline(always)]
    fn zip(mut self, other: &Self, value: Pack, f: impl Fn(Pack, Pack) -> Pack) -> Self {
        (self.value, self.varies) = (value, self.varies || other.varies);
        if self.varies {
            for i in 0..K {
                self.first[i] = f(self.first[i], other.first[i]);
                for j in 0..=i {
                    self.second[i][j] = f(self.second[i][j], other.second[i][j]);
                    for m in (0..=j).filter(|_| THIRD > 0) {
                        self.third[i][j][m] = f(self.third[i][j][m], other.third[i][j][m]);
                    }
                }
            }
        }
        self
    }

    fn scaled(self, value: Pack, factor: Pack) -> Self {
        self.zip(&self, value, |x, _| x * factor)
    }

    /// The jet divided by its value. Differentiating ln or a reciprocal at 1 avoids powers that overflow.
    fn relative(self) -> Self {
        self.scaled(Pack::splat(1.0), Pack::splat(1.0) / self.value)
    }

    /// The three ways to take two derivatives of `self` and the other of `other`.
    #[inline(always)]
    fn two_and_one(&self, other: &Self, [i, j, m]: [usize; 3]) -> Pack {
        self.second[i][j] * other.first[m]
            + self.second[i][m] * other.first[j]
            + self.second[j][m] * other.first[i]
    }

    /// A function of the jet, from its value and its first three derivatives (Faà di Bruno's formula).
    #[inline(always)]
    fn apply(self, value: Pack, derivatives: impl FnOnce() -> [Pack; 3]) -> Self {
        if self.varies { self.chain(value, derivatives()) } else { Self::constant(value) }
    }

    fn chain(&self, value: Pack, [once, twice, thrice]: [Pack; 3]) -> Self {
        let mut out = self.zip(self, value, |x, _| x * once);
        for i in 0..K {
            for j in 0..=i {
                out.second[i][j] = out.second[i][j] + twice * self.first[i] * self.first[j];
                for m in (0..=j).filter(|_| THIRD > 0) {
                    let cube = thrice * self.first[i] * self.first[j] * self.first[m];
                    out.third[i][j][m] =
                        out.third[i][j][m] + twice * self.two_and_one(self, [i, j, m]) + cube;
                }
            }
        }
        out
    }

    fn logarithm(self, value: Pack) -> Self {
        self.relative().apply(value, || [1.0, -1.0, 2.0].map(Pack::splat))
    }
}

impl<const K: usize, const THIRD: usize> From<f64> for Jet<K, THIRD> {
    fn from(value: f64) -> Self {
        Self::constant(Pack::splat(value))
    }
}

impl<const K: usize, const THIRD: usize> Neg for Jet<K, THIRD> {
    type Output = Self;
    fn neg(self) -> Self {
        self * -1.0
    }
}

impl<const K: usize, const THIRD: usize> Add for Jet<K, THIRD> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        self.zip(&other, self.value + other.value, Pack::add)
    }
}

impl<const K: usize, const THIRD: usize> Sub for Jet<K, THIRD> {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self.zip(&other, self.value - other.value, Pack::sub)
    }
}

impl<const K: usize, const THIRD: usize> Mul for Jet<K, THIRD> {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let value = self.value * other.value;
        match (self.varies, other.varies) {
            (_, false) => return self.scaled(value, other.value),
            (false, true) => return other.scaled(value, self.value),
            (true, true) => {}
        }
        let mut out = self.zip(&other, value, |a, b| a * other.value + b * self.value);
        for i in 0..K {
            for j in 0..=i {
                out.second[i][j] =
                    out.second[i][j] + self.first[i] * other.first[j] + self.first[j] * other.first[i];
                for m in (0..=j).filter(|_| THIRD > 0) {
                    let mixed = self.two_and_one(&other, [i, j, m]) + other.two_and_one(&self, [i, j, m]);
                    out.third[i][j][m] = out.third[i][j][m] + mixed;
                }
            }
        }
        out
    }
}

impl<const K: usize, const THIRD: usize> Div for Jet<K, THIRD> {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        let one = Pack::splat(1.0);
        let ratio = self.scaled(self.value / other.value, one / other.value);
        ratio * other.relative().apply(one, || [-1.0, 2.0, -6.0].map(Pack::splat))
    }
}

impl<const K: usize, const THIRD: usize> Add<f64> for Jet<K, THIRD> {
    type Output = Self;
    fn add(self, other: f64) -> Self {
        Jet { value: self.value + other, ..self }
    }
}

impl<const K: usize, const THIRD: usize> Sub<f64> for Jet<K, THIRD> {
    type Output = Self;
    fn sub(self, other: f64) -> Self {
        self + -other
    }
}

impl<const K: usize, const THIRD: usize> Mul<f64> for Jet<K, THIRD> {
    type Output = Self;
    fn mul(self, other: f64) -> Self {
        self.scaled(self.value * other, Pack::splat(other))
    }
}

impl<const K: usize, const THIRD: usize> Div<f64> for Jet<K, THIRD> {
    type Output = Self;
    fn div(self, other: f64) -> Self {
        self.scaled(self.value / other, Pack::splat(1.0 / other))
    }
}

impl<const K: usize, const THIRD: usize> Real for Jet<K, THIRD> {
    fn ln(self) -> Self {
        self.logarithm(self.value.through(vector::ln))
    }

    fn ln_1p(self) -> Self {
        (self + 1.0).logarithm(self.value.through(vector::ln_1p))
    }

    fn exp(self) -> Self {
        let value = self.value.through(vector::exp);
        self.apply(value, || [value; 3])
    }

    fn exp_m1(self) -> Self {
        self.apply(self.value.through(vector::exp_m1), || [self.value.through(vector::exp); 3])
    }

    fn sqrt(self) -> Self {
        let root = self.value.map(f64::sqrt);
        self.relative().apply(root, || [root * 0.5, root * -0.25, root * 0.375])
    }

    fn abs(self) -> Self {
        self.scaled(self.value.map(f64::abs), self.value.map(|x| if x == 0.0 { 0.0 } else { x.signum() }))
    }

    fn atan(self) -> Self {
        let x = self.value;
        self.apply(x.map(math::atan), || {
            let slope = Pack::splat(1.0) / (x * x + 1.0);
            [slope, x * slope * slope * -2.0, (x * x * 6.0 - 2.0) * slope * slope * slope]
        })
    }

    fn ln_gamma(self) -> Self {
        let x = self.value;
        self.apply(x.map(special::ln_gamma), || {
            let third = if THIRD > 0 { x.map(|x| special::polygamma(2, x)) } else { Pack::ZERO };
            [x.map(special::digamma), x.map(special::trigamma), third]
        })
    }

    fn if_less(self, limit: Self, yes: Self, no: Self) -> Self {
        let choose = |yes: Pack, no: Pack| {
            Pack(from_fn(|i| self.value.0[i].if_less(limit.value.0[i], yes.0[i], no.0[i])))
        };
        yes.zip(&no, choose(yes.value, no.value), choose)
    }

    fn ln_normal_cdf(self) -> Self {
        let x = self.value;
        self.apply(x.map(special::ln_normal_cdf), || {
            let hazard = x.map(|x| match x < 0.0 {
                true => 1.0 / special::mills_ratio(-x),
                false => special::normal_pdf(x) / special::normal_cdf(x),
            });
            let second = hazard * (x + hazard) * -1.0;
            [hazard, second, (second * (x + hazard * 2.0) + hazard) * -1.0]
        })
    }
}
