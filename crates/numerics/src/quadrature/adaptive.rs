//! Lays panels along each ray, follows the tails, and divides the worst panel until the tolerance is met.

use super::ray::{Estimate, Integrand, Ray};
use super::{Error, Quadrature};

/// The first panels' edges in |u|: 14 decades each way.
const EDGES: [f64; 4] = [2.0, 6.0, 14.0, 32.0];
/// Edges for a tail that has not settled. They stop short of where a square would overflow.
const FAR_EDGES: [f64; 4] = [64.0, 128.0, 224.0, 320.0];
/// While the integrand is zero wherever it was tried, the first panels are divided down to this width.
const SEARCH_WIDTH: f64 = 0.25;
/// The share of the tolerance that one tail may use.
const TAIL_SHARE: f64 = 0.05;

struct Panel {
    ray: usize,
    from: f64,
    to: f64,
    /// Where to divide it.
    middle: f64,
    estimates: Vec<Estimate>,
}

/// Where the panels of a ray end for now.
struct Frontier {
    ray: usize,
    /// −1 towards the anchor, +1 towards infinity.
    side: f64,
    depth: f64,
    /// Set once the integrand has overflowed further out.
    wall: Option<Error>,
}

struct Integration<'a> {
    options: &'a Quadrature,
    f: Integrand<'a>,
    rays: Vec<Ray>,
    panels: Vec<Panel>,
    /// The sum over the stretches that cannot be divided.
    settled: Vec<Estimate>,
}

/// Writes the integrals to `out`, and returns the largest error and the number of evaluations.
pub(super) fn run(
    options: &Quadrature,
    f: &mut dyn FnMut(f64, &mut [f64]),
    a: f64,
    b: f64,
    out: &mut [f64],
) -> Result<(f64, usize), Error> {
    if a.is_nan() || b.is_nan() {
        return Err(Error::Limits { lower: a, upper: b });
    }
    let mut work = Integration {
        options,
        f: Integrand::new(f, out.len()),
        rays: Vec::new(),
        panels: Vec::new(),
        settled: vec![Estimate::default(); out.len()],
    };
    if a != b && !out.is_empty() {
        work.cut(a.min(b), a.max(b))?;
        let frontiers = work.lay_panels()?;
        work.search()?;
        // Tails are judged against the whole, so that must be known first.
        work.refine()?;
        for frontier in frontiers {
            work.close(frontier)?;
        }
        work.refine()?;
    }
    let sign = if a <= b { 1.0 } else { -1.0 };
    let totals = work.totals();
    for (out, total) in out.iter_mut().zip(&totals) {
        *out = sign * total.value;
    }
    match totals.iter().find(|total| !work.is_accurate(total)) {
        Some(total) => Err(Error::NotConverged { value: sign * total.value, error: total.error }),
        None => Ok((totals.iter().map(|total| total.error).fold(0.0, f64::max), work.f.evaluations)),
    }
}

impl Integration<'_> {
    fn totals(&self) -> Vec<Estimate> {
        let mut totals = self.settled.clone();
        for panel in &self.panels {
            add(&mut totals, &panel.estimates);
        }
        totals
    }

    fn allowance(&self, total: &Estimate) -> f64 {
        (self.options.relative * total.magnitude).max(self.options.absolute).max(f64::MIN_POSITIVE)
    }

    fn is_accurate(&self, total: &Estimate) -> bool {
        total.value.is_finite() && total.error <= self.allowance(total)
    }

    /// Covers the range with rays, each anchored at a limit or a split.
    fn cut(&mut self, lower: f64, upper: f64) -> Result<(), Error> {
        let mut ends = vec![lower, upper];
        ends.extend(self.options.splits.iter().filter(|&&x| lower < x && x < upper));
        ends.sort_by(f64::total_cmp);
        ends.dedup();
        let standoff = self.options.standoff;
        for pair in ends.windows(2) {
            let (from, to) = (pair[0], pair[1]);
            let half = 0.5 * to - 0.5 * from;
            let halves = [Ray::finite(from, half, standoff), Ray::finite(to, -half, standoff)];
            if from.is_infinite() {
                self.rays.push(Ray::infinite(to, -1.0, standoff));
            } else if to.is_infinite() {
                self.rays.push(Ray::infinite(from, 1.0, standoff));
            } else if halves.iter().all(|ray| ray.depth(-1.0) > 1.0) {
                self.rays.extend(halves);
            } else {
                self.add_sliver(from, half)?;
            }
        }
        Ok(())
    }

    /// The midpoint rule, for a stretch of a few thousand floats at most.
    fn add_sliver(&mut self, from: f64, half: f64) -> Result<(), Error> {
        let left = self.f.at(from + 0.5 * half)?.to_vec();
        let right = self.f.at(from + 1.5 * half)?;
        for ((sum, left), right) in self.settled.iter_mut().zip(left).zip(right) {
            let value = half * (left + *right);
            *sum += Estimate { value, error: half * (left - *right).abs(), magnitude: value.abs() };
        }
        Ok(())
    }

    fn add_panel(&mut self, ray: usize, from: f64, to: f64) -> Result<(), Error> {
        let (estimates, middle) = self.rays[ray].panel(&mut self.f, from, to)?;
        self.panels.push(Panel { ray, from, to, middle, estimates });
        Ok(())
    }

    fn lay_panels(&mut self) -> Result<Vec<Frontier>, Error> {
        let mut frontiers = Vec::new();
        for ray in 0..self.rays.len() {
            self.rays[ray].measure_poles(&mut self.f);
            let sides: &[f64] = if self.rays[ray].infinite { &[-1.0, 1.0] } else { &[-1.0] };
            for &side in sides {
                let mut frontier = Frontier { ray, side, depth: 0.0, wall: None };
                for edge in EDGES {
                    self.advance(&mut frontier, edge)?;
                }
                frontiers.push(frontier);
            }
        }
        Ok(frontiers)
    }

    /// Adds a panel out to `depth`, or as far as the integrand is finite. Says whether there was room.
    fn advance(&mut self, frontier: &mut Frontier, depth: f64) -> Result<bool, Error> {
        let (ray, side) = (&self.rays[frontier.ray], frontier.side);
        let mut depth = depth.min(ray.depth(side));
        if frontier.wall.is_some() || depth <= frontier.depth {
            return Ok(false);
        }
        if let Err(error) = ray.density(&mut self.f, side * depth) {
            frontier.wall = Some(error);
            let mut beyond = std::mem::replace(&mut depth, frontier.depth);
            for _ in 0..8 {
                let middle = depth.midpoint(beyond);
                match ray.density(&mut self.f, side * middle) {
                    Ok(_) => depth = middle,
                    Err(error) => (beyond, frontier.wall) = (middle, Some(error)),
                }
            }
        }
        self.add_panel(frontier.ray, side * frontier.depth, side * depth)?;
        frontier.depth = depth;
        Ok(true)
    }

    /// Moves a frontier out until the rest can be extrapolated or neglected, and adds that rest.
    fn close(&mut self, mut frontier: Frontier) -> Result<(), Error> {
        let mut edges = FAR_EDGES.into_iter();
        loop {
            let mut tail = self.rays[frontier.ray].tail(&mut self.f, frontier.side * frontier.depth)?;
            let totals = self.totals();
            let mut known = true;
            for (tail, total) in tail.iter_mut().zip(&totals) {
                let allowed = TAIL_SHARE * self.allowance(total);
                // A tail that is small but rising is followed for as long as there is room.
                known &= tail.error <= allowed;
                if tail.magnitude <= allowed {
                    tail.error = tail.error.min(tail.magnitude);
                } else if let Some(error) = frontier.wall {
                    return Err(error);
                }
            }
            // A ray that has been zero throughout may have its mass further out.
            let on_ray = self.panels.iter().filter(|panel| panel.ray == frontier.ray);
            known &= on_ray.flat_map(|panel| &panel.estimates).any(|part| part.magnitude > 0.0);
            if !known && edges.next().map_or(Ok(false), |edge| self.advance(&mut frontier, edge))? {
                self.refine()?;
                continue;
            }
            if tail.iter().any(|tail| tail.error.is_infinite()) {
                let ray = &self.rays[frontier.ray];
                let near = if frontier.side < 0.0 { ray.anchor } else { f64::INFINITY.copysign(ray.reach) };
                return Err(Error::Diverges { near });
            }
            add(&mut self.settled, &tail);
            return Ok(());
        }
    }

    fn divide(&mut self, index: usize) -> Result<(), Error> {
        let Panel { ray, from, to, middle, estimates } = self.panels.swap_remove(index);
        if middle == from || middle == to {
            add(&mut self.settled, &estimates);
            return Ok(());
        }
        self.add_panel(ray, from, middle)?;
        self.add_panel(ray, middle, to)
    }

    /// Looks harder for an integrand that has been zero at every node.
    fn search(&mut self) -> Result<(), Error> {
        while self.f.evaluations < self.options.budget / 2
            && self.totals().iter().all(|t| t.magnitude < 1e-290)
        {
            match self.worst(|panel| (panel.to - panel.from).abs()) {
                Some((index, width)) if width > SEARCH_WIDTH => self.divide(index)?,
                _ => break,
            }
        }
        Ok(())
    }

    fn refine(&mut self) -> Result<(), Error> {
        while self.f.evaluations < self.options.budget {
            let totals = self.totals();
            let hopeless =
                self.settled.iter().zip(&totals).any(|(part, all)| part.error > self.allowance(all));
            if hopeless || totals.iter().all(|total| self.is_accurate(total)) {
                break;
            }
            let share = |(part, all): (&Estimate, &Estimate)| part.error / self.allowance(all);
            match self.worst(|panel| panel.estimates.iter().zip(&totals).map(share).fold(0.0, f64::max)) {
                Some((index, _)) => self.divide(index)?,
                None => break,
            }
        }
        Ok(())
    }

    fn worst(&self, badness: impl Fn(&Panel) -> f64) -> Option<(usize, f64)> {
        self.panels.iter().map(badness).enumerate().max_by(|a, b| a.1.total_cmp(&b.1))
    }
}

fn add(sums: &mut [Estimate], parts: &[Estimate]) {
    for (sum, part) in sums.iter_mut().zip(parts) {
        *sum += *part;
    }
}
