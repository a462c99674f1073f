//! Lays the strips outwards from the mode, a run of them for each evaluation of the density.
//!
//! At a point with density h and log-slope −λ, concavity gives f(x + t) ≤ h·exp(−λt). With slots of area A and
//! d = λA/h, a strip of height h·y is A/(hy) wide, and across it the density falls by a factor of at most
//! exp(−d/y) ≤ 1 − d/(y + d). So heights that fall by a constant step, a little under d, stay above the density.
//! The ratio of density to height only falls along the run, so its value at the far end gives every squeeze.

use numerics::{lane, math, simd};

use super::{LogConcave, Slot, Strips, Tail};

/// The most that the hat may fall along one run, as a share of its height.
const RUN_FALL: f64 = 0.25;

/// The most strips in one run.
const LONGEST_RUN: usize = 32;

impl<D: LogConcave> Strips<D> {
    /// A table of `slots` slots, a power of two up to 2048, or `None` if no hat fits in so few.
    pub(in crate::sampling) fn new(density: D, slots: usize) -> Option<Self> {
        debug_assert!(slots.is_power_of_two() && slots <= 2048);
        let area = density.area();
        // The steps overshoot by about ln(slots) slots in all, and each side ends in a slot that is part empty.
        let mut spare = math::ln(slots as f64) + 3.5;
        while spare < slots as f64 / 2.0 {
            let slot_area = area / (slots as f64 - spare);
            let table = simd::vectorized(
                #[inline(always)]
                || Self::lay(density, slots, slot_area),
            );
            if table.is_some() {
                return table;
            }
            spare *= 1.5;
        }
        None
    }

    #[inline(always)]
    fn lay(density: D, count: usize, slot_area: f64) -> Option<Self> {
        let [lower, mode, upper] = density.landmarks();
        let longest = (count.isqrt() / 2).min(LONGEST_RUN) as f64;
        let start = |edge, sign| Walk {
            slot_area,
            longest,
            edge,
            sign,
            x: mode,
            height: 1.0,
            slope: density.slope(mode),
            slots: Vec::with_capacity(count + 1),
            last_run: (0, 1.0),
            end: None,
        };
        // Each run waits for the density at the end of the last, so the two sides take turns.
        let mut walks = [start(lower, -1.0), start(upper, 1.0)];
        while walks.iter().any(|walk| walk.end.is_none()) {
            if walks[0].slots.len() + walks[1].slots.len() > count {
                return None;
            }
            for walk in &mut walks {
                if walk.end.is_none() {
                    walk.step(&density);
                }
            }
        }

        let [left, right] = walks;
        let mut tails = [left.tail(), right.tail()];
        if tails[0].is_none() {
            tails.swap(0, 1);
        }
        let strips = left.slots.len() + right.slots.len();
        if strips + tails.iter().flatten().count() > count {
            return None;
        }
        let mut slots = left.slots;
        slots.reverse();
        slots.extend_from_slice(&right.slots);
        slots.resize(count + 1, Slot::bare(right.x));
        for i in 0..strips {
            slots[i].stretch = Slot::with_limit(slots[i].stretch, slots[i + 1].left - slots[i].left);
        }
        Some(Self { density, slots: slots.into(), strips, tails, slot_area })
    }
}

/// How a side ends.
#[derive(Clone, Copy)]
enum End {
    Edge,
    Tail(Tail),
}

/// The way from the mode to one edge.
struct Walk {
    slot_area: f64,
    longest: f64,
    edge: f64,
    sign: f64,
    /// The point reached, and the density and its log-slope there.
    x: f64,
    height: f64,
    slope: f64,
    slots: Vec<Slot>,
    /// The first slot of the run that ends at `x`, and the height of its hat there.
    last_run: (usize, f64),
    end: Option<End>,
}

impl Walk {
    fn tail(&self) -> Option<Tail> {
        if let Some(End::Tail(tail)) = self.end { Some(tail) } else { None }
    }

    /// Gives the last run its squeezes, and then lays another or ends the side.
    #[inline(always)]
    fn step(&mut self, density: &impl LogConcave) {
        self.squeeze();
        let rate = (-self.sign * self.slope).max(0.0);
        let width = self.slot_area / self.height;
        let (fall, room) = (rate * width, (self.edge - self.x).abs() / width);
        if self.x == self.edge {
            self.end = Some(End::Edge);
        } else if fall >= 1.0 {
            self.end = Some(End::Tail(Tail { start: self.x, rate: self.sign * rate }));
        } else if room <= 1.0 {
            self.slots.push(Slot::bare(self.x.min(self.edge)));
            (self.x, self.end) = (self.edge, Some(End::Edge));
        } else {
            let length = (RUN_FALL / fall).min(room * (1.0 - RUN_FALL) / 2.0).min(self.longest);
            self.run((length as usize).max(1), width, fall);
            (self.height, self.slope) = (lane::exp(density.ln_density(self.x)), density.slope(self.x));
        }
    }

    /// Appends `length` strips, the first of them `width` wide. For now each one's stretch is the next's width.
    #[inline(always)]
    fn run(&mut self, length: usize, width: f64, fall: f64) {
        let lowest = 1.0 - (length - 1) as f64 * fall;
        let step = fall * lowest / (lowest + fall);
        let (first, sign) = (self.slots.len(), self.sign);
        let (mut x, mut next_width, mut level) = (self.x, width, 1.0);
        self.slots.extend((0..length).map(|_| {
            let inner = x;
            x += sign * next_width;
            level -= step;
            next_width = width / level;
            Slot { left: if sign < 0.0 { x } else { inner }, stretch: next_width }
        }));
        (self.x, self.last_run) = (x, (first, self.height * level));
    }

    #[inline(always)]
    fn squeeze(&mut self) {
        let (first, hat) = self.last_run;
        let slack = hat / self.height;
        self.slots[first..].iter_mut().for_each(|slot| slot.stretch *= slack);
    }
}
