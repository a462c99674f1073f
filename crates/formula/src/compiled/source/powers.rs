//! The moments of a density that is known only by its values, or the finding that they do not exist.
//!
//! A quadrature cannot decide that by itself: far out, a formula underflows to 0 or loses its digits, and a
//! divergent integral seems to end. So each infinite tail is first followed on the log scale until it is
//! negligible or has become a power law, whose exponent says whether the rest is finite and what it is.

use numerics::{
    math::{exp, ln},
    quadrature::Quadrature,
};

/// A tail is looked at on a ladder of distances, each so many times the last.
const RUNG: f64 = 4.0;
/// The share of a moment by which the rest of a tail should be known, and by which it must be.
const WANTED_ERROR: f64 = 1e-11;
const ALLOWED_ERROR: f64 = 1e-5;
/// An integrand that falls with a lower power of the distance than this may be level, but for rounding.
const LEAST_DECAY: f64 = 1e-6;
/// Where a density drops to 0 with more probability than this in sight, it has ended and not underflowed.
const VISIBLE: f64 = 1e-13;

/// The integrals of zᵖ f(x) for p = 0, 1, …, where z = (x − `centre`) / `unit`.
pub(in crate::compiled) struct Powers<'a> {
    /// Replaces each point by ln f there.
    pub ln_density: &'a mut dyn FnMut(&mut [f64]),
    pub centre: f64,
    /// About the width of the distribution's bulk.
    pub unit: f64,
}

/// Beyond `start`, the probability falls as the distance from the centre to the power −`index`.
#[derive(Clone, Copy)]
struct Tail {
    start: f64,
    /// The logarithm of the density times the distance, at `start`.
    ln_height: f64,
    index: f64,
}

impl Tail {
    fn empty(start: f64) -> Self {
        Tail { start, ln_height: f64::NEG_INFINITY, index: f64::INFINITY }
    }
}

impl Powers<'_> {
    /// Adds the integral from `lower` to `upper` for each power, or gives `None` if the highest has none.
    /// `landmarks` must include every mode of the density.
    pub fn add(&mut self, (lower, upper): (f64, f64), landmarks: &[f64], sums: &mut [f64]) -> Option<()> {
        let mut splits: Vec<f64> = landmarks.iter().copied().filter(|&x| lower < x && x < upper).collect();
        let mut limits = [lower, upper];

        for (side, outward) in [(0, -1.0), (1, 1.0)] {
            if limits[side].is_finite() {
                continue;
            }
            let known = splits.iter().chain(&limits).filter(|x| x.is_finite());
            let nearest = known.map(|x| (x - self.centre) * outward).fold(self.unit, f64::max);
            let tail = self.tail(nearest * outward, sums.len() - 1)?;

            let z = (tail.start - self.centre) / self.unit;
            for (power, sum) in sums.iter_mut().enumerate() {
                *sum += signed_power(z, power, tail.ln_height) / (tail.index - power as f64);
            }

            // The quadrature resolves about fourteen decades from each split.
            let distances = std::iter::successors(Some(nearest * 1e10), |distance| Some(distance * 1e10));
            let within = distances.take_while(|&distance| distance < (tail.start - self.centre).abs());
            splits.extend(within.map(|distance| self.centre + distance * outward));
            limits[side] = tail.start;
        }

        self.add_between(limits, &splits, sums)
    }

    fn add_between(&mut self, [lower, upper]: [f64; 2], splits: &[f64], sums: &mut [f64]) -> Option<()> {
        let Self { ln_density, centre, unit } = self;
        let mut integrand = |x: f64, out: &mut [f64]| {
            let mut ln_f = [x];
            ln_density(&mut ln_f);
            let ln_f = if ln_f[0].is_finite() { ln_f[0] } else { f64::NEG_INFINITY };
            for (power, out) in out.iter_mut().enumerate() {
                *out = signed_power((x - *centre) / *unit, power, ln_f);
            }
        };

        // The formula's own rounding may put the first tolerance out of reach.
        let rule = splits.iter().copied().fold(Quadrature::new(), Quadrature::split_at);
        let rule = rule.budget(10_000 + 2_000 * splits.len()).absolute_tolerance(1e-18);
        let mut parts = vec![0.0; sums.len()];
        [1e-10, 1e-6].into_iter().find_map(|tolerance| {
            rule.clone().tolerance(tolerance).integrate_vector(&mut integrand, lower, upper, &mut parts).ok()
        })?;

        sums.iter_mut().zip(parts).for_each(|(sum, part)| *sum += part);
        Some(())
    }

    /// The nearest place, from the signed distance `first` outwards, beyond which the moment of `power` is known.
    fn tail(&mut self, first: f64, power: usize) -> Option<Tail> {
        let distances = std::iter::successors(Some(first), |distance| Some(distance * RUNG));
        let points: Vec<f64> = distances.take_while(|d| d.abs() < 1e300).map(|d| self.centre + d).collect();
        let mut heights = points.clone();
        (self.ln_density)(&mut heights);

        // Beyond the last mode, a density that rises again has lost its digits.
        let mut sound = heights.iter().take_while(|ln_f| ln_f.is_finite()).count();
        let rise = heights[..sound].windows(2).position(|pair| pair[1] > pair[0] + 2.0);
        let ends_at = points.get(sound).filter(|_| rise.is_none());
        sound = rise.unwrap_or(sound);

        heights.truncate(sound);
        heights.iter_mut().zip(&points).for_each(|(height, x)| *height += ln((x - self.centre).abs()));
        let ln_z = |rung: usize| ln((points[rung] - self.centre).abs()) - ln(self.unit);
        let is_near = sound == 0 || ln_z(sound - 1) < ln(1e20);
        if let Some(&end) = ends_at.filter(|_| is_near && heights.last().is_none_or(|&h| h > ln(VISIBLE))) {
            return Some(Tail::empty(end));
        }

        let mut moment = 1.0;
        let mut best = (ALLOWED_ERROR, None);
        for rung in 0..sound {
            let integrand = exp(heights[rung] + power as f64 * ln_z(rung));
            let (tail, error) = match (&heights[rung..], ends_at) {
                ([_], Some(&end)) => (Tail::empty(end), 1.0),
                (heights, _) => power_law(points[rung], heights, power),
            };

            let error = integrand * error / moment;
            if error < best.0 {
                best = (error, Some(tail));
            }
            if error < WANTED_ERROR {
                break;
            }
            moment += integrand * ln(RUNG);
        }
        best.1
    }
}

/// The power law through the first two of `heights`, and the error of the moment beyond `start` in units of its
/// integrand there. That is judged by the next two rungs, since rounding can flatter one.
fn power_law(start: f64, heights: &[f64], power: usize) -> (Tail, f64) {
    let indices: Vec<f64> = heights.windows(2).take(3).map(|pair| (pair[0] - pair[1]) / ln(RUNG)).collect();
    let decays = indices.iter().map(|index| index - power as f64);
    if indices.len() < 3 || decays.clone().any(|decay| decay < LEAST_DECAY) {
        return (Tail::empty(start), f64::INFINITY);
    }

    // The rest is the integrand times this length, and a drift in the length goes on over all of it.
    let length = 1.0 / (indices[0] - power as f64);
    let drift = decays.map(|decay| (1.0 / decay - length).abs()).fold(0.0, f64::max);
    (Tail { start, ln_height: heights[0], index: indices[0] }, drift * (1.0 + length))
}

/// zᵖ times the exponential of `ln_factor`, neither of which need be within the range of a double.
fn signed_power(z: f64, power: usize, ln_factor: f64) -> f64 {
    match power {
        0 => exp(ln_factor),
        _ if power % 2 == 1 => exp(ln_factor + power as f64 * ln(z.abs())).copysign(z),
        _ => exp(ln_factor + power as f64 * ln(z.abs())),
    }
}
