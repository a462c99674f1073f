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
    /// A table of `slots` slots, a power of two up to 4096, or `None` if no hat fits in so few.
    pub(in crate::sampling) fn new(density: D, slots: usize) -> Option<Self> {
        debug_assert!(slots.is_power_of_two() && slots <= 4096);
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
        let mut slots = Vec::with_capacity(count + LONGEST_RUN + 2);
        let mut tails = [None; 2];
        let [lower, mode, upper] = density.landmarks();
        let mut right = mode;
        for (side, edge) in [lower, upper].into_iter().enumerate() {
            let walk = Walk { density, slot_area, edge, sign: [-1.0, 1.0][side], x: mode, height: 1.0 };
            (right, tails[side]) = walk.finish(&mut slots, count)?;
            if side == 0 {
                slots.reverse();
            }
        }
        if tails[0].is_none() {
            tails.swap(0, 1);
        }
        let strips = slots.len();
        if strips + tails.iter().flatten().count() > count {
            return None;
        }
        slots.resize(count + 1, Slot { left: right, stretch: f64::NAN });
        Some(Self { density, slots: slots.into(), strips, tails, slot_area })
    }
}

/// The way from the mode to one edge.
struct Walk<D> {
    density: D,
    slot_area: f64,
    edge: f64,
    sign: f64,
    x: f64,
    height: f64,
}

impl<D: LogConcave> Walk<D> {
    /// Appends this side's strips, and returns where they end and the tail beyond. Gives up past `limit` slots.
    #[inline(always)]
    fn finish(mut self, slots: &mut Vec<Slot>, limit: usize) -> Option<(f64, Option<Tail>)> {
        let longest = (limit.isqrt() / 2).min(LONGEST_RUN) as f64;
        while self.x != self.edge {
            if slots.len() > limit {
                return None;
            }
            let rate = (-self.sign * self.density.slope(self.x)).max(0.0);
            let width = self.slot_area / self.height;
            let (fall, room) = (rate * width, (self.edge - self.x).abs() / width);
            if fall >= 1.0 {
                return Some((self.x, Some(Tail { start: self.x, rate: self.sign * rate })));
            }
            if room <= 1.0 {
                slots.push(Slot { left: self.x.min(self.edge), stretch: f64::NAN });
                break;
            }
            let length = (RUN_FALL / fall).min(room * (1.0 - RUN_FALL) / 2.0).min(longest);
            self.run(slots, (length as usize).max(1), width, fall);
        }
        Some((self.edge, None))
    }

    /// Appends `length` strips, the first of them `width` wide.
    #[inline(always)]
    fn run(&mut self, slots: &mut Vec<Slot>, length: usize, width: f64, fall: f64) {
        let lowest = 1.0 - (length - 1) as f64 * fall;
        let step = fall * lowest / (lowest + fall);
        let first = slots.len();
        let (mut x, mut next_width, mut level) = (self.x, width, 1.0);
        slots.extend((0..length).map(|_| {
            let inner = x;
            x += self.sign * next_width;
            level -= step;
            next_width = width / level;
            Slot { left: if self.sign < 0.0 { x } else { inner }, stretch: next_width }
        }));
        let height = lane::exp(self.density.ln_density(x));
        let slack = self.height * level / height;
        slots[first..].iter_mut().for_each(|slot| slot.stretch *= slack);
        (self.x, self.height) = (x, height);
    }
}
