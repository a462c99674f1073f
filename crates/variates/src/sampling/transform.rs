//! The textbook transformations of uniforms.
//!
//! They take their uniforms one at a time and in the textbook's order, so that a published example can be
//! followed number by number. For speed, use a distribution's own `fill`.

use std::f64::consts::TAU;

use numerics::math::{cos, ln, pow, sin};
use prng::uniform;
use rand_core::Rng;

use crate::{Error, Family};

/// Two independent standard normals, by Box and Muller's method: radius √(−2 ln U₁) and angle 2πU₂.
///
/// ```
/// let [x, y] = variates::sampling::transform::box_muller(&mut prng::Streams::new(1).stream(0));
/// assert!(x * x + y * y < 75.0);
/// ```
pub fn box_muller(rng: &mut dyn Rng) -> [f64; 2] {
    let (radius, angle) = ((-2.0 * ln(uniform(rng))).sqrt(), TAU * uniform(rng));
    [radius * cos(angle), radius * sin(angle)]
}

/// Two independent standard normals, by Marsaglia's polar method: a point in the unit disc gives the angle.
///
/// ```
/// let [x, y] = variates::sampling::transform::polar(&mut prng::Streams::new(1).stream(0));
/// assert!(x.is_finite() && y.is_finite());
/// ```
pub fn polar(rng: &mut dyn Rng) -> [f64; 2] {
    loop {
        let (x, y) = (2.0 * uniform(rng) - 1.0, 2.0 * uniform(rng) - 1.0);
        let square = x * x + y * y;
        if square < 1.0 {
            let stretch = (-2.0 * ln(square) / square).sqrt();
            return [x * stretch, y * stretch];
        }
    }
}

/// Two standard normals with the given correlation ρ: Z₁ and ρZ₁ + √(1 − ρ²)·Z₂.
///
/// ```
/// let [x, y] = variates::sampling::transform::bivariate_normal(-1.0, &mut prng::Streams::new(1).stream(0))?;
/// assert_eq!(x, -y);
/// # Ok::<(), variates::Error>(())
/// ```
///
/// # Errors
/// If `correlation` is not between −1 and 1.
pub fn bivariate_normal(correlation: f64, rng: &mut dyn Rng) -> Result<[f64; 2], Error> {
    if !(-1.0..=1.0).contains(&correlation) {
        return Err(Error::InvalidCorrelation { value: correlation });
    }
    let [x, z] = box_muller(rng);
    Ok([x, correlation * x + ((1.0 - correlation) * (1.0 + correlation)).sqrt() * z])
}

/// A gamma with a whole shape, as the sum of `shape` exponentials, each −ln(U)/rate.
///
/// ```
/// let x = variates::sampling::transform::gamma_from_exponentials(400, 2.0, &mut prng::Streams::new(1).stream(0))?;
/// assert!((x - 200.0).abs() < 50.0);
/// # Ok::<(), variates::Error>(())
/// ```
///
/// # Errors
/// If `shape` or `rate` is not positive.
pub fn gamma_from_exponentials(shape: u32, rate: f64, rng: &mut dyn Rng) -> Result<f64, Error> {
    Family::Gamma.check(&[f64::from(shape), rate])?;
    Ok((0..shape).map(|_| -ln(uniform(rng))).sum::<f64>() / rate)
}

/// A standard Gumbel: −ln(−ln U).
///
/// ```
/// assert!(variates::sampling::transform::gumbel(&mut prng::Streams::new(1).stream(0)) > -4.0);
/// ```
pub fn gumbel(rng: &mut dyn Rng) -> f64 {
    -ln(-ln(uniform(rng)))
}

/// A Fréchet of unit scale: (−ln U)^(−1/shape).
///
/// ```
/// assert!(variates::sampling::transform::frechet(3.0, &mut prng::Streams::new(1).stream(0))? > 0.0);
/// # Ok::<(), variates::Error>(())
/// ```
///
/// # Errors
/// If `shape` is not positive.
pub fn frechet(shape: f64, rng: &mut dyn Rng) -> Result<f64, Error> {
    Family::Frechet.check(&[shape, 1.0, 0.0])?;
    Ok(pow(-ln(uniform(rng)), -1.0 / shape))
}
