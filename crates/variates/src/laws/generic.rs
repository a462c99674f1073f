//! Parts of the formulas that are written for any [`Real`].

use numerics::Real;

pub(super) const LN_PI: f64 = 1.144_729_885_849_400_2;
pub(super) const LN_SQRT_2PI: f64 = 0.918_938_533_204_672_8;

#[inline(always)]
pub(super) fn square<T: Real>(x: T) -> T {
    x * x
}

#[inline(always)]
pub(super) fn positive_part<T: Real>(x: T) -> T {
    (x + x.abs()) * 0.5
}

/// ln(1 + eᶻ) without overflow. The identity holds for any shift, so the kink at 0 spoils no derivative.
#[inline(always)]
pub(super) fn ln_1p_exp<T: Real>(z: T) -> T {
    let shift = positive_part(z);
    shift + ((-shift).exp_m1() + (z - shift).exp()).ln_1p()
}

#[inline(always)]
pub(super) fn ln_beta<T: Real>(a: T, b: T) -> T {
    a.ln_gamma() + b.ln_gamma() - (a + b).ln_gamma()
}

#[inline(always)]
pub(super) fn ln_choose<T: Real>(n: T, k: T) -> T {
    (n + 1.0).ln_gamma() - (k + 1.0).ln_gamma() - (n - k + 1.0).ln_gamma()
}

/// c₀ + c₁x + c₂x² + …, by Horner's rule.
pub(super) fn polynomial<T: Real>(x: T, coefficients: &[f64]) -> T {
    coefficients.iter().rev().fold(T::from(0.0), |sum, &coefficient| sum * x + coefficient)
}

/// (eᵘ − 1) / u, which is 1 at 0. Near there the quotient's derivatives cancel, so a series stands in.
pub(super) fn exp_m1_ratio<T: Real>(u: T) -> T {
    // It is exp(h) sinh(h) / h, at h = u/2.
    let h = u * 0.5;
    let series = polynomial(h * h, &[1.0, 1.0 / 6.0, 1.0 / 120.0, 1.0 / 5040.0, 1.0 / 362_880.0]);
    u.abs().switch_below(0.2, h.exp() * series, u.exp_m1() / u)
}
