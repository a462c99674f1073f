//! Numbers that carry two derivatives, so that a test writes each function once.

use std::array::from_fn;
use std::ops::{Add, Div, Mul, Neg, Sub};

use numerics::math;
use optim::{Derivatives, Objective};

#[derive(Clone, Copy)]
pub struct Jet<const N: usize> {
    pub value: f64,
    gradient: [f64; N],
    hessian: [[f64; N]; N],
}

impl<const N: usize> From<f64> for Jet<N> {
    fn from(value: f64) -> Self {
        Self { value, gradient: [0.0; N], hessian: [[0.0; N]; N] }
    }
}

impl<const N: usize> Jet<N> {
    fn chain(self, value: f64, first: f64, second: f64) -> Self {
        let (g, h) = (self.gradient, self.hessian);
        let hessian = from_fn(|i| from_fn(|j| first * h[i][j] + second * g[i] * g[j]));
        Self { value, gradient: g.map(|g| first * g), hessian }
    }

    pub fn square(self) -> Self {
        self * self
    }

    pub fn abs(self) -> Self {
        self * self.value.signum()
    }

    pub fn sqrt(self) -> Self {
        let root = self.value.sqrt();
        self.chain(root, 0.5 / root, -0.25 / (root * self.value))
    }

    pub fn exp(self) -> Self {
        let y = math::exp(self.value);
        self.chain(y, y, y)
    }

    pub fn ln(self) -> Self {
        self.chain(math::ln(self.value), 1.0 / self.value, -1.0 / (self.value * self.value))
    }

    pub fn sin(self) -> Self {
        self.chain(math::sin(self.value), math::cos(self.value), -math::sin(self.value))
    }

    pub fn cos(self) -> Self {
        self.chain(math::cos(self.value), -math::sin(self.value), -math::cos(self.value))
    }
}

impl<const N: usize, T: Into<Self>> Add<T> for Jet<N> {
    type Output = Self;
    fn add(self, other: T) -> Self {
        let other = other.into();
        Self {
            value: self.value + other.value,
            gradient: from_fn(|i| self.gradient[i] + other.gradient[i]),
            hessian: from_fn(|i| from_fn(|j| self.hessian[i][j] + other.hessian[i][j])),
        }
    }
}

#[expect(clippy::suspicious_arithmetic_impl, reason = "the product rule")]
impl<const N: usize, T: Into<Self>> Mul<T> for Jet<N> {
    type Output = Self;
    fn mul(self, other: T) -> Self {
        let (a, b): (Self, Self) = (self, other.into());
        let cross = |i: usize, j: usize| a.gradient[i] * b.gradient[j] + a.gradient[j] * b.gradient[i];
        Self {
            value: a.value * b.value,
            gradient: from_fn(|i| a.value * b.gradient[i] + b.value * a.gradient[i]),
            hessian: from_fn(|i| {
                from_fn(|j| a.value * b.hessian[i][j] + b.value * a.hessian[i][j] + cross(i, j))
            }),
        }
    }
}

impl<const N: usize> Neg for Jet<N> {
    type Output = Self;
    fn neg(self) -> Self {
        self * -1.0
    }
}

impl<const N: usize, T: Into<Self>> Sub<T> for Jet<N> {
    type Output = Self;
    fn sub(self, other: T) -> Self {
        self.add(-other.into())
    }
}

impl<const N: usize, T: Into<Self>> Div<T> for Jet<N> {
    type Output = Self;
    fn div(self, other: T) -> Self {
        let other: Self = other.into();
        let r = other.value.recip();
        self * other.chain(r, -r * r, 2.0 * r * r * r)
    }
}

/// A function of jets that admits to derivatives up to `order`.
pub struct Traced<F, const N: usize> {
    f: F,
    order: Derivatives,
    pub calls: usize,
}

impl<F: Fn([Jet<N>; N]) -> Jet<N>, const N: usize> Traced<F, N> {
    pub fn new(f: F, order: Derivatives) -> Self {
        Self { f, order, calls: 0 }
    }

    fn at(&mut self, x: &[f64]) -> Jet<N> {
        self.calls += 1;
        (self.f)(from_fn(|i| Jet { gradient: from_fn(|j| f64::from(i == j)), ..x[i].into() }))
    }
}

impl<F: Fn([Jet<N>; N]) -> Jet<N>, const N: usize> Objective for Traced<F, N> {
    fn value(&mut self, x: &[f64]) -> f64 {
        self.at(x).value
    }

    fn derivatives(&self) -> Derivatives {
        self.order
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let jet = self.at(x);
        gradient.copy_from_slice(&jet.gradient);
        jet.value
    }

    fn hessian(&mut self, x: &[f64], gradient: &mut [f64], hessian: &mut [f64]) -> f64 {
        let jet = self.at(x);
        gradient.copy_from_slice(&jet.gradient);
        hessian.copy_from_slice(jet.hessian.as_flattened());
        jet.value
    }
}
