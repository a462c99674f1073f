//! Inversion of a distribution function that is known only by its density.
//!
//! The support is cut into arms that reach out from anchors: its finite ends, 0 and any poles inside it. On an
//! arm everything is a function of the logarithm of the distance from the anchor, where poles, heavy tails and
//! odd scales are all ordinary. `survey` finds the peaks and the power laws that end each arm, `cells` integrates
//! between them, and `pieces` interpolates the inverse.

mod cells;
mod pieces;
mod survey;

use numerics::{lane, simd};
use rand_core::Rng;

use super::{Sampler, discrete::Guide};
use crate::Error;
use cells::Cell;
use pieces::Piece;
use survey::{Density, End, Setback, Survey};

/// A sampler, quantile function and distribution function made from a density alone.
///
/// For the x that it gives at u, |F(x) − u| is below 10⁻¹⁰, or what one ulp of x makes where that is more. The
/// density may have poles, jumps, heavy tails and several modes. It is called with many points at a time, all
/// inside the support, and only while the sampler is built. Where it is NaN it counts as 0.
///
/// ```
/// use variates::sampling::NumericalInversion;
///
/// // A pole at 0: F(x) = √x.
/// let density = |x: &[f64], f: &mut [f64]| f.iter_mut().zip(x).for_each(|(f, x)| *f = 0.5 / x.sqrt());
/// let law = NumericalInversion::new(density, 0.0, 1.0)?;
/// assert!((law.mass() - 1.0).abs() < 1e-10);
/// assert!((law.quantile(0.3) - 0.09).abs() < 1e-10);
/// let x = law.draw(&mut prng::Streams::new(1).stream(0));
/// assert!((law.cdf(x) - x.sqrt()).abs() < 1e-10);
/// # Ok::<(), variates::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct NumericalInversion {
    support: (f64, f64),
    mass: f64,
    u_error: f64,
    /// From left to right, each with the mass before it and the mass after it.
    segments: Vec<(Segment, f64, f64)>,
    pieces: Vec<Piece>,
    guide: Guide,
}

/// The options of a [`NumericalInversion`], from [`NumericalInversion::on`].
#[derive(Clone, Debug)]
#[must_use]
pub struct InversionBuilder {
    support: (f64, f64),
    hints: Vec<f64>,
    normalized: bool,
}

/// A stretch of the support whose mass is known.
#[derive(Clone, Debug)]
enum Segment {
    Cell(Cell),
    End(End),
}

impl Segment {
    fn left(&self) -> f64 {
        match self {
            Self::Cell(cell) => cell.near.min(cell.far),
            Self::End(end) => end.start.min(end.limit()),
        }
    }

    fn mass(&self) -> f64 {
        match self {
            Self::Cell(cell) => cell.mass,
            Self::End(end) => end.mass,
        }
    }

    /// Its mass to the left and to the right of `x`.
    fn split(&self, x: f64) -> (f64, f64) {
        let (part, is_left) = match self {
            Self::Cell(cell) => (cell.mass_up_to(x), cell.near < cell.far),
            Self::End(end) => (end.mass_beyond(x), end.limit() < end.start),
        };
        if is_left { (part, self.mass() - part) } else { (self.mass() - part, part) }
    }
}

/// A mass this far short of 1 means that a mode has been missed, and not that the density is rounded.
const SHORTFALL: f64 = 1e-7;

impl InversionBuilder {
    /// Names places near which a narrow peak or a pole may lie, such as the values of the parameters.
    ///
    /// Without them a peak is found if it is wider than about a millionth of its distance from 0 or from an end
    /// of the support. Places outside the support do no harm.
    pub fn near(mut self, places: &[f64]) -> Self {
        self.hints.extend_from_slice(places);
        self
    }

    /// Says that the density need not integrate to 1, so a smaller mass is no reason to search on for modes.
    pub fn unnormalized(mut self) -> Self {
        self.normalized = false;
        self
    }

    /// Builds the sampler. `density(x, f)` must write the density at each `x[i]` to `f[i]`.
    ///
    /// # Errors
    /// If the support is empty, or the density is negative, is 0 wherever it was tried, has no finite integral
    /// or is too rough to integrate.
    pub fn build(self, mut density: impl FnMut(&[f64], &mut [f64])) -> Result<NumericalInversion, Error> {
        self.build_from(&mut Density::new(&mut density))
    }

    fn build_from(self, density: &mut Density<'_>) -> Result<NumericalInversion, Error> {
        let (lower, upper) = self.support;
        if lower.is_nan() || upper.is_nan() || lower >= upper {
            return Err(Error::EmptySupport { lower, upper });
        }
        let mut poles = Vec::new();
        loop {
            match self.search(density, &poles) {
                Ok((segments, error)) => {
                    return Ok(NumericalInversion::assemble(self.support, segments, error));
                }
                Err(Setback::Pole(x)) if poles.len() < 16 => poles.push(x),
                Err(Setback::Pole(x)) => return Err(Error::NotIntegrable { near: x }),
                Err(Setback::Failure(error)) => return Err(density.check_sign(0.0).err().unwrap_or(error)),
            }
        }
    }

    /// Searches ever more closely until the mass is all there. Returns it in segments, and the error in it.
    fn search(&self, density: &mut Density<'_>, poles: &[f64]) -> Result<(Vec<Segment>, f64), Setback> {
        let mut survey = Survey::new(self.support, poles, density)?;
        let mut hints = Some(&self.hints[..]).filter(|hints| !hints.is_empty());
        if !self.normalized {
            survey.visit(hints.take().unwrap_or_default(), density)?;
        }
        loop {
            let (segments, error) = survey.integrate(density)?;
            let mass: f64 = segments.iter().map(Segment::mass).sum();
            density.check_sign(mass)?;
            let enough = if self.normalized { mass >= 1.0 - SHORTFALL - error } else { mass > 0.0 };
            if enough {
                return Ok((segments, error));
            } else if let Some(hints) = hints.take() {
                survey.visit(hints, density)?;
            } else if !survey.look_closer(density)? {
                let (lower, upper) = self.support;
                return if mass > 0.0 {
                    Ok((segments, error))
                } else {
                    Err(Error::NoMass { lower, upper }.into())
                };
            }
        }
    }
}

impl NumericalInversion {
    /// The sampler for a density on the interval from `lower` to `upper`, either of which may be infinite.
    ///
    /// # Errors
    /// As for [`InversionBuilder::build`].
    pub fn new(density: impl FnMut(&[f64], &mut [f64]), lower: f64, upper: f64) -> Result<Self, Error> {
        Self::on(lower, upper).build(density)
    }

    /// Starts on a sampler with options, for a density on the interval from `lower` to `upper`.
    pub fn on(lower: f64, upper: f64) -> InversionBuilder {
        InversionBuilder { support: (lower, upper), hints: Vec::new(), normalized: true }
    }

    fn assemble(support: (f64, f64), mut segments: Vec<Segment>, error: f64) -> Self {
        segments.retain(|segment| segment.mass() > 0.0);
        segments.sort_by(|a, b| a.left().total_cmp(&b.left()));
        let mass: f64 = segments.iter().map(Segment::mass).sum();
        let (pieces, guide) = pieces::invert(&segments, mass);

        let mut segments: Vec<_> = segments.into_iter().map(|segment| (segment, 0.0, 0.0)).collect();
        for i in 1..segments.len() {
            segments[i].1 = segments[i - 1].1 + segments[i - 1].0.mass();
            let j = segments.len() - i;
            segments[j - 1].2 = segments[j].2 + segments[j].0.mass();
        }
        Self { support, mass, u_error: error / mass + pieces::TOLERANCE, segments, pieces, guide }
    }

    /// The integral of the density as it was given. Everything else is for the density divided by this.
    pub fn mass(&self) -> f64 {
        self.mass
    }

    /// An estimate of the largest error in u, apart from the rounding of x.
    ///
    /// It is above 10⁻¹⁰ only if the density's own rounding, or mass beyond the range of a double, is to blame.
    pub fn u_error(&self) -> f64 {
        self.u_error
    }

    /// A point near each of the density's local maxima that has some mass around it, from left to right.
    pub fn modes(&self) -> Vec<f64> {
        let cells = self.segments.iter().filter_map(|(segment, ..)| match segment {
            Segment::Cell(cell) => Some(cell),
            Segment::End(_) => None,
        });

        // A maximum counts once the density has halved after it, so rounding on a plateau makes none.
        let mut modes = Vec::new();
        let mut valley = 0.0;
        let mut peak: Option<(f64, f64)> = None;
        for cell in cells {
            let density = cell.mass / (cell.far - cell.near).abs();
            let here = (cell.near.midpoint(cell.far), density);
            match peak {
                Some((x, highest)) if density < 0.5 * highest => {
                    modes.push(x);
                    (valley, peak) = (density, None);
                }
                Some((_, highest)) if density > highest => peak = Some(here),
                None if density > 2.0 * valley && cell.mass > 1e-14 * self.mass => peak = Some(here),
                None => valley = density.min(valley),
                Some(_) => {}
            }
        }

        modes.extend(peak.map(|(x, _)| x));
        modes
    }

    /// The probability of a value of at most `x`.
    pub fn cdf(&self, x: f64) -> f64 {
        self.split(x).0
    }

    /// The probability of a value above `x`.
    pub fn survival(&self, x: f64) -> f64 {
        self.split(x).1
    }

    fn split(&self, x: f64) -> (f64, f64) {
        match x {
            _ if x.is_nan() => return (x, x),
            _ if x >= self.support.1 => return (1.0, 0.0),
            _ => {}
        }
        let Some(index) = self.segments.partition_point(|(segment, ..)| segment.left() < x).checked_sub(1)
        else {
            return (0.0, 1.0);
        };
        let (segment, before, after) = &self.segments[index];
        let (left, right) = segment.split(x);
        (((before + left) / self.mass).min(1.0), ((after + right) / self.mass).min(1.0))
    }

    /// The quantile at `u`: an end of the support at 0 and 1, and NaN beyond them.
    pub fn quantile(&self, u: f64) -> f64 {
        match u {
            0.0 => self.support.0,
            1.0 => self.support.1,
            _ if !(0.0..1.0).contains(&u) => f64::NAN,
            _ => {
                let mut x = [u];
                self.invert::<1>(&mut x);
                x[0]
            }
        }
    }

    /// Replaces each probability by its [`quantile`](Self::quantile).
    pub fn quantiles(&self, values: &mut [f64]) {
        for block in values.chunks_mut(BLOCK) {
            if block.iter().fold(true, |inside, &u| inside & (u > 0.0) & (u < 1.0)) {
                self.invert::<BLOCK>(block);
            } else {
                block.iter_mut().for_each(|u| *u = self.quantile(*u));
            }
        }
    }

    /// One draw: the quantile of one uniform.
    pub fn draw(&self, rng: &mut dyn Rng) -> f64 {
        self.quantile(prng::uniform(rng))
    }

    /// Fills `out` with the numbers that calls of [`draw`](Self::draw) would give.
    pub fn fill(&self, rng: &mut dyn Rng, out: &mut [f64]) {
        for block in out.chunks_mut(BLOCK) {
            prng::fill_uniform(rng, block);
            self.invert::<BLOCK>(block);
        }
    }

    /// Inverts at most `N` probabilities, all strictly between 0 and 1.
    fn invert<const N: usize>(&self, values: &mut [f64]) {
        let (mut indices, mut origins, mut reaches) = ([0; N], [0.0; N], [0.0; N]);
        // Each pass is a short chain of dependent steps, so the processor overlaps many values.
        simd::vectorized(
            #[inline(always)]
            || {
                self.guide.find_all(values, &mut indices);
                let pieces = &self.pieces[..];
                for (i, value) in values.iter_mut().enumerate().take(N) {
                    (origins[i], reaches[i], *value) = pieces[indices[i] as usize].locate(*value);
                }
                for ((value, origin), reach) in values.iter_mut().zip(&origins).zip(&reaches) {
                    *value = reach.mul_add(lane::exp_m1(*value), *origin);
                }
            },
        );
    }
}

const BLOCK: usize = 256;

impl Sampler for NumericalInversion {
    fn fill(&mut self, rng: &mut dyn Rng, out: &mut [f64]) {
        Self::fill(self, rng, out);
    }
}
