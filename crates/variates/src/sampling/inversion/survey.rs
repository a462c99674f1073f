//! Finds where a density's mass lies, and how it dies away.
//!
//! A "height" is the density times the distance from the anchor: the density of the distance's logarithm.

use numerics::math;

use super::{
    Segment,
    cells::{self, Cell},
};
use crate::Error;

/// Why a search stopped.
pub(super) enum Setback {
    /// The density is infinite here, so the search must start again with an anchor there.
    Pole(f64),
    Failure(Error),
}

impl From<Error> for Setback {
    fn from(error: Error) -> Self {
        Self::Failure(error)
    }
}

type BatchFn<'a> = dyn FnMut(&[f64], &mut [f64]) + 'a;

/// The caller's density, with a note of its most negative value.
pub(super) struct Density<'a> {
    function: &'a mut BatchFn<'a>,
    /// The height, the place and the density.
    lowest: (f64, f64, f64),
}

impl<'a> Density<'a> {
    pub(super) fn new(function: &'a mut BatchFn<'a>) -> Self {
        Self { function, lowest: (0.0, 0.0, 0.0) }
    }

    /// The heights at `xs`, with 0 for those that are negative or NaN.
    pub(super) fn heights(&mut self, xs: &[f64], anchor_of: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut heights = vec![0.0; xs.len()];
        if !xs.is_empty() {
            (self.function)(xs, &mut heights);
        }
        for (i, (value, &x)) in heights.iter_mut().zip(xs).enumerate() {
            let height = *value * (x - anchor_of(i)).abs();
            if height < self.lowest.0 {
                self.lowest = (height, x, *value);
            }
            *value = height.max(0.0);
        }
        heights
    }

    /// Refuses a density that has been more negative than rounding could make one of this mass.
    pub(super) fn check_sign(&self, mass: f64) -> Result<(), Error> {
        let (height, x, value) = self.lowest;
        if height < -1e-10 * mass { Err(Error::NegativeDensity { x, value }) } else { Ok(()) }
    }
}

/// The power law that stands for the density from `start` to the anchor, or from `start` to infinity.
#[derive(Clone, Copy, Debug)]
pub(super) struct End {
    pub(super) anchor: f64,
    pub(super) start: f64,
    /// The mass beyond a point goes as its distance to this power: positive inwards, negative outwards.
    pub(super) power: f64,
    pub(super) mass: f64,
    error: f64,
}

impl End {
    /// Where it runs to.
    pub(super) fn limit(&self) -> f64 {
        if self.power > 0.0 { self.anchor } else { f64::INFINITY.copysign(self.start - self.anchor) }
    }

    /// The mass between `x` and the limit.
    pub(super) fn mass_beyond(&self, x: f64) -> f64 {
        let ratio = ((x - self.anchor) / (self.start - self.anchor)).max(0.0);
        self.mass * math::pow(ratio, self.power).min(1.0)
    }
}

/// A local maximum of the height.
#[derive(Clone, Copy)]
struct Peak {
    x: f64,
    height: f64,
    /// A low estimate of the mass under it.
    mass: f64,
}

/// The share of the mass by which a power law at an end may be wrong.
const END_TOLERANCE: f64 = 2e-12;

/// The ladder's rungs are 2 octaves apart within this many octaves of its middle, and 16 apart beyond.
const FINE_OCTAVES: i32 = 56;

/// The most points between two rungs.
const CLOSEST: usize = 1 << 15;

/// The most peaks that one look adds to one arm.
const MOST_PEAKS: usize = 1024;

/// The part of the support on one side of an anchor, up to halfway to the next.
struct Arm {
    anchor: f64,
    far: f64,
    /// Points at geometric distances, over the whole range of a double, and the heights there.
    ladder: Vec<f64>,
    heights: Vec<f64>,
    peaks: Vec<Peak>,
}

impl Arm {
    fn new(anchor: f64, far: f64, density: &mut Density<'_>) -> Result<Self, Setback> {
        let length = (far - anchor).abs();
        let (_, middle) = libm::frexp(length.min(if anchor == 0.0 { 1.0 } else { anchor.abs() }));
        let coarse = (1..=2100 / 16).map(|i| FINE_OCTAVES + 16 * i);
        let fine = (-FINE_OCTAVES..=FINE_OCTAVES).step_by(2);
        let offsets = coarse.clone().rev().map(|offset| -offset).chain(fine).chain(coarse);
        let octaves = offsets.map(|offset| middle + offset).filter(|octave| (-1073..=1021).contains(octave));
        let rungs =
            octaves.map(|octave| libm::scalbn(1.0, octave)).take_while(|&distance| distance < 0.75 * length);
        let mut ladder: Vec<f64> = rungs.map(|distance| anchor + distance.copysign(far - anchor)).collect();
        ladder.push(far);
        ladder.retain(|&x| x != anchor && x.is_finite());
        ladder.dedup();
        let heights = density.heights(&ladder, |_| anchor);
        let mut arm = Self { anchor, far, ladder, heights, peaks: Vec::new() };

        let finite = (0..arm.ladder.len()).filter(|&i| arm.heights[i].is_finite());
        let highest = finite.max_by(|&i, &j| arm.heights[i].total_cmp(&arm.heights[j]));
        if highest.is_none() && !arm.ladder.is_empty() {
            return Err(Error::NotIntegrable { near: anchor }.into());
        }
        for i in 0..arm.ladder.len() {
            let inner =
                i > 0 && arm.heights.get(i - 1..i + 2).is_some_and(|three| arm.is_peak(arm.ladder[i], three));
            if arm.heights[i] > 0.0 && (inner || Some(i) == highest) {
                arm.climb(arm.ladder[i], density)?;
            }
        }
        Ok(arm)
    }

    fn distance(&self, x: f64) -> f64 {
        (x - self.anchor).abs()
    }

    /// Whether the middle height stands out. Close to an anchor, rounding in the density makes false peaks.
    fn is_peak(&self, x: f64, three: &[f64]) -> bool {
        let resolved = self.distance(x) > 4096.0 * f64::EPSILON * self.anchor.abs();
        let (low, high) = (three[0].min(three[2]), three[0].max(three[2]));
        resolved && three[1] >= high && three[1] > 1.001 * low && three[1].is_finite()
    }

    /// Appends `count` points from `from` towards `to`, at geometric distances.
    fn spread(&self, from: f64, to: f64, count: usize, xs: &mut Vec<f64>) {
        let reach = from - self.anchor;
        let step = math::exp_m1(math::ln_1p((to - from) / reach) / count as f64);
        let mut growth = 0.0;
        xs.extend((0..count).map(|_| {
            let x = from + reach * growth;
            growth += step * (1.0 + growth);
            x
        }));
    }

    /// Climbs from `start`, between the rungs on either side of it, until the peak is several points wide.
    fn climb(&mut self, start: f64, density: &mut Density<'_>) -> Result<(), Setback> {
        let inner = self.ladder.partition_point(|&x| self.distance(x) < self.distance(start));
        let outer = self.ladder.partition_point(|&x| self.distance(x) <= self.distance(start));
        let rung = |i: usize| self.ladder.get(i).copied().unwrap_or(start);
        self.climb_between([rung(inner.wrapping_sub(1)), start, rung(outer)], density)
    }

    fn climb_between(&mut self, mut bracket: [f64; 3], density: &mut Density<'_>) -> Result<(), Setback> {
        const SIDE: usize = 8;
        let mut xs = Vec::with_capacity(2 * SIDE + 1);
        loop {
            xs.clear();
            self.spread(bracket[0], bracket[1], SIDE, &mut xs);
            self.spread(bracket[1], bracket[2], SIDE, &mut xs);
            xs.push(bracket[2]);
            xs.dedup();
            let heights = density.heights(&xs, |_| self.anchor);
            let best = (0..xs.len()).max_by(|&i, &j| heights[i].total_cmp(&heights[j])).unwrap_or(0);
            let (x, height) = (xs[best], heights[best]);
            if height == f64::INFINITY {
                return Err(Setback::Pole(x));
            }
            let next = [xs[best.saturating_sub(1)], x, xs[(best + 1).min(xs.len() - 1)]];
            if heights.iter().filter(|&&other| other >= 0.5 * height).count() >= 3 || next == bracket {
                let width = math::ln_1p((next[2] - next[0]) / (next[0] - self.anchor));
                self.peaks.push(Peak { x, height, mass: 0.25 * height * width });
                return Ok(());
            }
            bracket = next;
        }
    }

    /// Looks for new peaks with `count` points between each two rungs.
    fn scan(&mut self, count: usize, density: &mut Density<'_>) -> Result<(), Setback> {
        let (mut xs, mut found) = (Vec::new(), Vec::new());
        for rungs in self.ladder.windows(2) {
            xs.drain(..xs.len().saturating_sub(2));
            let coarse = self.distance(rungs[1]) > 8.0 * self.distance(rungs[0]);
            self.spread(rungs[0], rungs[1], if coarse { count.min(CLOSEST / 8) } else { count }, &mut xs);
            xs.dedup();
            let heights = density.heights(&xs, |_| self.anchor);
            for (x, three) in xs.windows(3).zip(heights.windows(3)) {
                let (low, high) = (x[0].min(x[2]), x[0].max(x[2]));
                if self.is_peak(x[1], three) && !self.peaks.iter().any(|peak| (low..=high).contains(&peak.x))
                {
                    found.push((three[1], [x[0], x[1], x[2]]));
                }
            }
        }
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        found.iter().take(MOST_PEAKS).try_for_each(|&(_, bracket)| self.climb_between(bracket, density))
    }

    /// The power law through the first two of three rungs, with an error from its change at the third.
    fn power_law(&self, rungs: &[usize]) -> End {
        let height = |k: usize| self.heights[rungs[k]];
        let step = |k: usize| {
            math::ln(self.distance(self.ladder[rungs[k]]) / self.distance(self.ladder[rungs[k + 1]]))
        };
        let decay = |k: usize| {
            if height(k + 1) == 0.0 {
                f64::INFINITY
            } else {
                ln_ratio(height(k), height(k + 1)) / step(k).abs()
            }
        };
        let (near, far, width) = (decay(0), decay(1), step(0));
        let change = if height(1) == 0.0 { 1.0 } else { (1.0 / near - 1.0 / far).abs() };
        let falls = near > 0.0 && far > 0.0 && height(0).is_finite();
        End {
            anchor: self.anchor,
            start: self.ladder[rungs[0]],
            power: near.copysign(width),
            mass: height(0) / near,
            error: if falls { height(0) * change * width.abs() } else { f64::INFINITY },
        }
    }

    /// The first power law along `rungs` that is close enough, or else the closest.
    ///
    /// Going on as far as possible would not do: there the density's own rounding is often at its worst.
    fn end(&self, rungs: impl Iterator<Item = usize>, tolerance: f64) -> Option<End> {
        let rungs: Vec<usize> = rungs.collect();
        let mut laws = rungs.windows(3).map(|three| self.power_law(three)).peekable();
        let mut best: Option<End> = None;
        while let Some(mut law) = laws.next() {
            // Two in a row must agree, since noise can flatter one.
            law.error = laws.peek().map_or(law.error, |next| law.error.max(next.error));
            if law.error <= tolerance {
                return Some(law);
            } else if law.error < best.map_or(f64::INFINITY, |best| best.error) {
                best = Some(law);
            }
        }
        best
    }

    /// Adds the arm's ends, and cells that cover it between them, given a low estimate of the whole mass.
    fn cover(&self, mass: f64, ends: &mut Vec<End>, cells: &mut Vec<Cell>) -> Result<(), Error> {
        let mut edges: Vec<f64> =
            self.peaks.iter().filter(|peak| peak.height > 1e-16 * mass).map(|peak| peak.x).collect();
        let by_distance = |a: &f64, b: &f64| self.distance(*a).total_cmp(&self.distance(*b));
        edges.sort_by(by_distance);
        let (Some(&first), Some(&last)) = (edges.first(), edges.last()) else { return Ok(()) };
        let rung = |x: f64| self.ladder.partition_point(|&rung| self.distance(rung) < self.distance(x));

        let inner = self.end((0..rung(first)).rev(), END_TOLERANCE * mass);
        let inner = inner.ok_or(Error::NotIntegrable { near: self.anchor })?;
        ends.push(inner);
        let mut far = self.far;
        if far.is_infinite() {
            let outer = self.end(rung(last)..self.ladder.len(), END_TOLERANCE * mass);
            let outer = outer.ok_or(Error::NotIntegrable { near: far })?;
            ends.push(outer);
            far = outer.start;
        }
        edges.extend(self.ladder[rung(inner.start)..rung(far)].iter().step_by(2));
        edges.push(far);
        edges.sort_by(by_distance);
        edges.dedup();
        cells.extend(edges.windows(2).map(|pair| Cell::new(self.anchor, pair[0], pair[1])));
        Ok(())
    }
}

/// What is known so far of where the mass lies.
pub(super) struct Survey {
    arms: Vec<Arm>,
    /// The number of points between two rungs at the last look.
    closeness: usize,
}

impl Survey {
    pub(super) fn new(
        (lower, upper): (f64, f64),
        poles: &[f64],
        density: &mut Density<'_>,
    ) -> Result<Self, Setback> {
        let mut anchors = [&[lower, 0.0_f64.clamp(lower, upper), upper], poles].concat();
        anchors.sort_by(f64::total_cmp);
        anchors.dedup();
        let mut arms = Vec::new();
        for pair in anchors.windows(2) {
            let middle = pair[0].midpoint(pair[1]);
            for &anchor in pair.iter().filter(|anchor| anchor.is_finite()) {
                arms.push(Arm::new(anchor, middle, density)?);
            }
        }
        Ok(Self { arms, closeness: 1 })
    }

    /// Looks for peaks at the places that the caller named.
    pub(super) fn visit(&mut self, places: &[f64], density: &mut Density<'_>) -> Result<(), Setback> {
        for arm in &mut self.arms {
            let (low, high) = (arm.anchor.min(arm.far), arm.anchor.max(arm.far));
            for &x in places.iter().filter(|&&x| low < x && x < high) {
                let height = density.heights(&[x], |_| arm.anchor)[0];
                if height > 0.0 {
                    // The climb may leave a low, narrow peak for the slope that it stands on.
                    arm.peaks.push(Peak { x, height, mass: 0.0 });
                    arm.climb(x, density)?;
                }
            }
        }
        Ok(())
    }

    /// Scans ever more closely until it finds a new peak, and says whether it did.
    pub(super) fn look_closer(&mut self, density: &mut Density<'_>) -> Result<bool, Setback> {
        let peaks = |arms: &[Arm]| arms.iter().map(|arm| arm.peaks.len()).sum::<usize>();
        let known = peaks(&self.arms);
        while self.closeness < CLOSEST && peaks(&self.arms) == known {
            self.closeness *= 8;
            self.arms.iter_mut().try_for_each(|arm| arm.scan(self.closeness, density))?;
        }
        Ok(peaks(&self.arms) > known)
    }

    /// The mass around the known peaks, in segments, and an estimate of the error in it.
    pub(super) fn integrate(&self, density: &mut Density<'_>) -> Result<(Vec<Segment>, f64), Setback> {
        let least_mass =
            self.arms.iter().flat_map(|arm| &arm.peaks).map(|peak| peak.mass).fold(0.0, f64::max);
        let (mut ends, mut cells) = (Vec::new(), Vec::new());
        for arm in &self.arms {
            arm.cover(least_mass, &mut ends, &mut cells)?;
        }
        let (cells, mass) = cells::resolve(cells, ends.iter().map(|end| end.mass).sum(), density)?;
        if let Some(end) = ends.iter().find(|end| end.error > 1e-3 * mass || !mass.is_finite()) {
            return Err(Error::NotIntegrable { near: end.limit() }.into());
        }
        let error = ends.iter().map(|end| end.error).sum::<f64>() + cells::TOLERANCE * mass;
        Ok((cells.into_iter().map(Segment::Cell).chain(ends.into_iter().map(Segment::End)).collect(), error))
    }
}

/// ln(a/b), even where the ratio overflows.
fn ln_ratio(a: f64, b: f64) -> f64 {
    if a / b < f64::INFINITY { math::ln(a / b) } else { math::ln(a) - math::ln(b) }
}
