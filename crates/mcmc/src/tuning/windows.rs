//! The timetable of warm-up.

/// Divides warm-up into windows of growing length, and a last stretch in which only the step size is tuned.
///
/// Each window's estimate of the target's shape replaces the one before, so the way in from a distant start
/// is forgotten.
#[derive(Clone, Debug, Default)]
pub(crate) struct Windows {
    /// The steps taken.
    taken: usize,
    /// The step that ends the present window, and its length.
    end: usize,
    length: usize,
    /// The step that ends the last window.
    last: usize,
    warmup: usize,
}

impl Windows {
    pub fn new(warmup: usize, first_length: usize) -> Self {
        let last = warmup - (warmup / 6).max(10).min(warmup);
        Self { taken: 0, end: first_length, length: first_length, last, warmup }
    }

    /// Whether the coming step is one of warm-up.
    #[inline]
    pub fn is_warming(&self) -> bool {
        self.taken < self.warmup
    }

    /// Whether the coming step is in a window.
    pub fn is_open(&self) -> bool {
        self.taken < self.end && self.end <= self.last
    }

    /// Counts a step of warm-up, and says whether it ended a window.
    pub fn advance(&mut self) -> bool {
        let was_open = self.is_open();
        self.taken += 1;
        if !was_open || self.taken < self.end {
            return false;
        }
        self.length += self.length / 2;
        // A window that would leave too little for the next one takes the rest.
        self.end = if self.last - self.end < 2 * self.length { self.last } else { self.end + self.length };
        true
    }
}
