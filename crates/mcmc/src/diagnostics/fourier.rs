//! Autocovariances by the fast Fourier transform.
//!
//! The libraries choose their algorithm by the processor, and so their last bits; this one does not.

use std::f64::consts::TAU;

use numerics::math::{cos, sin};

/// The sums Σ x(i)·x(i + t) for every lag t, added over series of one length.
pub(super) fn lagged_products(series: &[Vec<f64>]) -> Vec<f64> {
    let length = series.first().map_or(0, Vec::len);
    // Padding to twice the length keeps the ends of a series from meeting.
    let size = (2 * length).next_power_of_two().max(2);
    let angle = |k: usize| -TAU * k as f64 / size as f64;
    let roots: Vec<[f64; 2]> = (0..size / 2).map(|k| [cos(angle(k)), sin(angle(k))]).collect();

    let mut power = vec![[0.0; 2]; size];
    let mut spectrum = power.clone();
    // Two real series are one complex one: the real part of its autocovariance is the sum of theirs.
    for pair in series.chunks(2) {
        spectrum.fill([0.0; 2]);
        for (part, x) in pair.iter().enumerate() {
            spectrum.iter_mut().zip(x).for_each(|(z, &x)| z[part] = x);
        }
        transform(&mut spectrum, &roots);
        power.iter_mut().zip(&spectrum).for_each(|(sum, [re, im])| sum[0] += re * re + im * im);
    }
    // The power is real, so its forward and inverse transforms have the same real part.
    transform(&mut power, &roots);
    power[..length].iter().map(|[re, _]| re / size as f64).collect()
}

/// The radix-2 transform of Cooley and Tukey, in place.
fn transform(z: &mut [[f64; 2]], roots: &[[f64; 2]]) {
    let bits = z.len().ilog2();
    for i in 0..z.len() {
        let reversed = i.reverse_bits() >> (usize::BITS - bits);
        if i < reversed {
            z.swap(i, reversed);
        }
    }
    for half in (0..bits).map(|level| 1 << level) {
        for block in z.chunks_exact_mut(2 * half) {
            let (even, odd) = block.split_at_mut(half);
            for ((a, b), [c, s]) in even.iter_mut().zip(odd).zip(roots.iter().step_by(roots.len() / half)) {
                let turned = [b[0] * c - b[1] * s, b[0] * s + b[1] * c];
                (*a, *b) = ([a[0] + turned[0], a[1] + turned[1]], [a[0] - turned[0], a[1] - turned[1]]);
            }
        }
    }
}
