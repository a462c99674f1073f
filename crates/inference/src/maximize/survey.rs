//! The record of a search: the peaks that it found, and the highest points that were no peaks.

use super::newton::{Climb, End};

/// A difference in log-likelihood that is more than rounding.
pub(crate) const MARGIN: f64 = 1e-7;

/// A local maximum of a likelihood.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Peak {
    /// Its height.
    pub log_likelihood: f64,
    /// The parameters there.
    pub theta: Vec<f64>,
}

/// What a search for the maximum found besides its estimate.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Findings {
    /// The lower peaks, from the highest down. Of equal ones, such as a mixture's with its labels swapped, one is listed.
    pub lower_peaks: Vec<Peak>,
    /// A log-likelihood above the estimate's, met on the way to an open edge of the parameters' range.
    pub higher_towards_edge: Option<f64>,
    /// There is no maximum, but the likelihood levels off, as for separated data. The search has then left in place of
    /// the estimate a point at that level, from which a likelihood-ratio test or a profile limit can be found.
    pub levels_off: bool,
    /// The mean passes through the responses, to seven digits or more of their spread.
    pub is_exact: bool,
}

/// The highest point of some kind.
#[derive(Clone, Debug, Default)]
pub(super) struct Record {
    pub value: f64,
    pub theta: Vec<f64>,
}

impl Record {
    fn offer(&mut self, theta: &[f64], value: f64) {
        if value > self.value && value.is_finite() {
            self.value = value;
            theta.clone_into(&mut self.theta);
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Survey {
    /// The peaks back to back, and their heights.
    pub peaks: Vec<f64>,
    heights: Vec<f64>,
    /// The highest end of a climb that was no peak, and the highest of those that had stopped rising.
    pub open_end: Record,
    pub level: Record,
    /// The highest end of a climb that may be a kink or a wall.
    pub rough: Record,
    /// The highest point that a walk has passed.
    pub passed: Record,
    /// How many climbs ended elsewhere than on the best peak.
    pub dissent: usize,
    /// The values at which climbs were seen to be heading for a known peak.
    returns: Vec<f64>,
}

impl Survey {
    pub fn clear(&mut self) {
        self.peaks.clear();
        self.heights.clear();
        for record in [&mut self.open_end, &mut self.level, &mut self.rough, &mut self.passed] {
            record.value = f64::NEG_INFINITY;
        }
        self.dissent = 0;
        self.returns.clear();
    }

    /// Notes the end of a climb. One that is not smooth is noted as [`rough`](Self::rough) by the caller.
    pub fn record(&mut self, theta: &[f64], climb: Climb) {
        match climb.end {
            End::Known => self.returns.push(climb.value),
            End::Peak => self.add_peak(theta, climb.value),
            _ if climb.value.is_finite() => {
                self.dissent += 1;
                self.open_end.offer(theta, climb.value);
                if climb.has_levelled() {
                    self.level.offer(theta, climb.value);
                }
            }
            _ => {}
        }
    }

    pub fn record_rough(&mut self, theta: &[f64], value: f64) {
        self.dissent += 1;
        self.rough.offer(theta, value);
    }

    pub fn add_peak(&mut self, theta: &[f64], value: f64) {
        if self.heights.len() < 64 || value > self.top() {
            self.dissent +=
                usize::from(!self.heights.is_empty() && (value - self.top()).abs() > margin(value));
            self.heights.push(value);
            self.peaks.extend_from_slice(theta);
        }
    }

    pub fn pass(&mut self, theta: &[f64], value: f64) {
        self.passed.offer(theta, value);
    }

    /// The index of the highest peak. Of equal ones it is the first, which a user's start leads to.
    pub fn best(&self) -> Option<usize> {
        let higher =
            |best: usize, i: usize| self.heights[i] > self.heights[best] + margin(self.heights[best]);
        (0..self.heights.len()).reduce(|best, i| if higher(best, i) { i } else { best })
    }

    pub fn peak(&self, index: usize) -> (&[f64], f64) {
        let k = self.peaks.len() / self.heights.len();
        (&self.peaks[index * k..][..k], self.heights[index])
    }

    /// The height of the highest peak, or −∞.
    pub fn top(&self) -> f64 {
        self.best().map_or(f64::NEG_INFINITY, |best| self.heights[best])
    }

    /// How many climbs have reached the highest peak, or one as high.
    pub fn agreeing(&self) -> usize {
        let top = self.top();
        let equal = self.heights.iter().filter(|&&height| height > top - 10.0 * margin(top));
        equal.count() + self.returns.iter().filter(|&&value| value > top - 0.5).count()
    }

    /// Whether anything but the highest peak and its equals comes within `depth` of it.
    pub fn has_rival(&self, depth: f64) -> bool {
        let top = self.top();
        let is_rival = |&height: &f64| top - depth < height && height < top - 10.0 * margin(top);
        let elsewhere = self.open_end.value.max(self.rough.value);
        self.heights.iter().any(is_rival) || elsewhere > top - depth || self.passed.value > top + 1e-4
    }

    /// The greatest value met anywhere.
    pub fn highest(&self) -> f64 {
        self.top().max(self.open_end.value).max(self.passed.value).max(self.rough.value)
    }

    /// Whether a peak that is not below `height` has parameter `index` between the `ends`.
    pub fn has_peak_between(&self, index: usize, [from, to]: [f64; 2], height: f64) -> bool {
        let between = from.min(to)..=from.max(to);
        let mut peaks = (0..self.heights.len()).map(|i| self.peak(i));
        peaks.any(|(theta, value)| between.contains(&theta[index]) && value > height - 1e-3)
    }

    /// Writes what there is to say beside the highest peak.
    pub fn report(&self, findings: &mut Findings) {
        let top = self.top();
        let elsewhere = self.open_end.value.max(self.passed.value);
        findings.higher_towards_edge = (elsewhere > top + 1e-4 + margin(top)).then_some(elsewhere);

        let lower = (0..self.heights.len())
            .map(|i| self.peak(i))
            .filter(|&(_, value)| value < top - 10.0 * margin(top));
        findings
            .lower_peaks
            .extend(lower.map(|(theta, value)| Peak { log_likelihood: value, theta: theta.to_vec() }));
        findings.lower_peaks.sort_by(|a, b| b.log_likelihood.total_cmp(&a.log_likelihood));
        findings.lower_peaks.dedup_by(|a, b| b.log_likelihood - a.log_likelihood < 10.0 * margin(top));
    }
}

/// [`MARGIN`], or more where the value is so large that its own rounding is.
pub(super) fn margin(value: f64) -> f64 {
    if value.is_finite() { MARGIN + 1e-13 * value.abs() } else { 0.0 }
}
