//! The search over starting points, and the verdict on where they lead.

use super::{
    Surface,
    newton::{Climb, End},
    rough::{Climber, MARGIN, Shape},
    starts::{Scatter, height, scan},
};
use crate::{Failure, matrix, range::Range};

/// The highest point at which climbs have ended in one way.
#[derive(Clone, Debug, Default)]
struct Record {
    value: f64,
    theta: Vec<f64>,
}

/// Scratch space, and the records of the last search.
#[derive(Clone, Debug, Default)]
pub(crate) struct Search {
    pub climber: Climber,
    /// One for each kind of [`End`].
    records: [Record; 3],
    climbs: usize,
    /// The climbs that ended at the highest peak.
    agreeing: usize,
    point: Vec<f64>,
    centre: Vec<f64>,
    matrix: Vec<f64>,
}

impl Search {
    /// Finds the maximum and returns its value. `starts` holds at least one point inside the ranges.
    pub fn run(
        &mut self,
        surface: &mut dyn Surface,
        ranges: &[Range],
        starts: &[f64],
        theta: &mut [f64],
    ) -> Result<f64, Failure> {
        let k = theta.len();
        self.records.iter_mut().for_each(|record| record.value = f64::NEG_INFINITY);
        (self.climbs, self.agreeing) = (0, 0);
        let mut scatter = Scatter::new();

        let ranked = starts.chunks(k).map(|start| (height(surface, start), start));
        let (_, best) = ranked.fold((f64::NEG_INFINITY, &starts[..k]), |a, b| if b.0 > a.0 { b } else { a });
        self.climb_from(surface, ranges, best);
        self.choose_centre(surface, ranges, best, &mut scatter)?;
        self.point.clone_from(&self.centre);
        if self.point != best {
            self.climb(surface, ranges);
        }

        // Where the first few climbs all reach one peak, it is taken; any dissent calls for many more.
        let peak = &self.records[End::Peak as usize];
        let around = if peak.value.is_finite() { &peak.theta } else { &self.centre };
        around.clone_into(&mut self.point);
        theta.copy_from_slice(&self.point);
        self.climber.chart.measure(surface, ranges, theta);
        for attempt in 0..(8 + 8 * k).min(48) {
            if self.climbs == self.agreeing && self.agreeing >= 3 {
                break;
            }
            self.scatter(surface, ranges, theta, attempt, &mut scatter);
            self.climb(surface, ranges);
        }
        if self.climbs > self.agreeing {
            for start in starts.chunks(k).filter(|&start| start != best).take(16) {
                self.climb_from(surface, ranges, start);
            }
        }
        self.verdict(surface, ranges, theta)
    }

    /// The highest value that the last search met, whether or not it is a maximum, and where.
    pub fn highest(&self) -> Option<(f64, &[f64])> {
        let found = self.records.iter().filter(|record| record.value.is_finite());
        found.max_by(|a, b| a.value.total_cmp(&b.value)).map(|record| (record.value, &record.theta[..]))
    }

    /// Sets `centre` to a possible point whose parameters have the right orders of magnitude.
    fn choose_centre(
        &mut self,
        surface: &mut dyn Surface,
        ranges: &[Range],
        start: &[f64],
        scatter: &mut Scatter,
    ) -> Result<(), Failure> {
        start.clone_into(&mut self.centre);
        for attempt in 0..1200 {
            let promising = attempt == 0 || height(surface, &self.centre).is_finite();
            if promising && scan(surface, ranges, &mut self.centre, None).is_finite() {
                return Ok(());
            }
            scatter.anywhere(ranges, 1 + attempt % 12, &mut self.centre);
        }
        Err(Failure::OutsideSupport)
    }

    /// Sets `point` to a new start, by turns near `around`, near the centre, and anywhere.
    fn scatter(
        &mut self,
        surface: &mut dyn Surface,
        ranges: &[Range],
        around: &[f64],
        attempt: usize,
        scatter: &mut Scatter,
    ) {
        for reach in [1.0, 0.5, 0.2, 0.05] {
            self.point.copy_from_slice(if attempt % 4 == 2 { &self.centre } else { around });
            match attempt % 4 {
                3 => scatter.anywhere(ranges, 1 + attempt / 8, &mut self.point),
                _ => scatter.around(ranges, &self.climber.chart.widths, reach, &mut self.point),
            }
            let value = match attempt % 4 {
                0 | 1 => height(surface, &self.point),
                _ => scan(surface, ranges, &mut self.point, Some(attempt / 4 % ranges.len())),
            };
            if value.is_finite() {
                break;
            }
        }
    }

    fn climb_from(&mut self, surface: &mut dyn Surface, ranges: &[Range], start: &[f64]) {
        start.clone_into(&mut self.point);
        self.climb(surface, ranges);
    }

    fn climb(&mut self, surface: &mut dyn Surface, ranges: &[Range]) {
        let climb = self.climber.newton.climb(surface, ranges, &mut self.point, false);
        self.record(climb);
    }

    fn record(&mut self, Climb { end, value }: Climb) {
        let record = &mut self.records[end as usize];
        self.climbs += usize::from(value.is_finite());
        // Of equal peaks, such as those of a mixture with its labels swapped, the first is kept.
        let margin = if end == End::Peak { MARGIN } else { 0.0 };
        if value > record.value + margin {
            record.value = value;
            record.theta.clone_from(&self.point);
            self.agreeing = if end == End::Peak { 1 } else { self.agreeing };
        } else if end == End::Peak && value > record.value - margin {
            self.agreeing += 1;
        }
    }

    /// The highest peak, unless a kink is higher or a ridge rises above it. A spike is passed over, since
    /// the estimate that is wanted of a mixture or a threshold model is its highest local maximum.
    fn verdict(
        &mut self,
        surface: &mut dyn Surface,
        ranges: &[Range],
        theta: &mut [f64],
    ) -> Result<f64, Failure> {
        let [peak, plateau, rough] = &mut self.records;
        if rough.value > peak.value.max(plateau.value) + MARGIN {
            self.point.clone_from(&rough.theta);
            rough.value = f64::NEG_INFINITY;
            let climb = self.climber.persist(surface, ranges, &mut self.point);
            self.record(climb);
        }
        let [peak, plateau, rough] = &self.records;
        let other = if rough.value > plateau.value { rough } else { plateau };
        let shape = (other.value > peak.value + MARGIN)
            .then(|| self.climber.shape(surface, ranges, &other.theta, other.value));
        let winner = match shape {
            Some(Shape::Summit) => Some(other),
            Some(Shape::Ridge) => None,
            Some(Shape::Spike) | None => Some(peak).filter(|peak| peak.value.is_finite()),
        };
        if let Some(record) = winner {
            theta.copy_from_slice(&record.theta);
            return Ok(record.value);
        }
        Err(if self.is_identified(surface, ranges) { Failure::NoMaximum } else { Failure::NotIdentified })
    }

    /// Whether the rows' scores have full rank at some ordinary point.
    fn is_identified(&mut self, surface: &mut dyn Surface, ranges: &[Range]) -> bool {
        let (k, n) = (ranges.len(), surface.observations());
        let mut scatter = Scatter::new();
        self.point.clone_from(&self.centre);
        (0..10).any(|attempt| {
            matrix::zero(&mut self.matrix, (n + k) * k);
            let (scores, products) = self.matrix.split_at_mut(n * k);
            surface.scores(&self.point, scores);
            for (index, product) in products.iter_mut().enumerate() {
                let (i, j) = (index / k, index % k);
                *product = match ranges[i].is_fixed() || ranges[j].is_fixed() {
                    true => f64::from(i == j),
                    false => scores.chunks(k).map(|row| row[i] * row[j]).sum(),
                };
            }
            // The centre may be far out on a ridge, where the scores vanish, so come back towards the origin.
            match attempt {
                0..3 => self
                    .point
                    .iter_mut()
                    .zip(ranges)
                    .filter(|pair| !pair.1.is_bounded())
                    .for_each(|(x, _)| *x *= 0.05),
                _ => scatter.anywhere(ranges, attempt / 2 - 1, &mut self.point),
            }
            matrix::cholesky(products, k, 1e-11)
        })
    }
}
