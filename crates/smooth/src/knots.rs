//! A scatter of points, gathered at its distinct x values and put on a standard scale.

use numerics::stats;

use crate::{
    Error,
    error::{check_finite, positive},
};

/// The points that share one x.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Knot {
    pub(crate) x: f64,
    pub(crate) count: f64,
    pub(crate) mean: f64,
    /// The sum of their squared deviations from `mean`.
    pub(crate) squares: f64,
}

/// A change of origin and unit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Axis {
    origin: f64,
    pub(crate) unit: f64,
}

impl Axis {
    /// The axis on which `values` span a length of 1 (or 0) and have their median at 0.
    fn of(name: &'static str, values: &[f64]) -> Result<Self, Error> {
        let origin = stats::median(&mut values.to_vec());
        let (least, most) =
            values.iter().fold((origin, origin), |(least, most), &v| (v.min(least), v.max(most)));
        Ok(Self { origin, unit: if least == most { 1.0 } else { positive(name, most - least)? } })
    }

    pub(crate) fn standard(self, value: f64) -> f64 {
        (value - self.origin) / self.unit
    }

    pub(crate) fn original(self, value: f64) -> f64 {
        self.origin + self.unit * value
    }
}

/// At least two knots in increasing order, on the standard scale of each axis.
#[derive(Clone, Debug)]
pub(crate) struct Scatter {
    pub(crate) knots: Vec<Knot>,
    pub(crate) points: f64,
    pub(crate) x: Axis,
    pub(crate) y: Axis,
}

impl Scatter {
    pub(crate) fn new(x: &[f64], y: &[f64]) -> Result<Self, Error> {
        if x.len() != y.len() {
            return Err(Error::Lengths { x: x.len(), y: y.len() });
        }
        check_finite("x", x).and(check_finite("y", y))?;
        let too_few = |found| Error::TooFewPoints { kind: "distinct values", least: 2, found };
        if x.is_empty() {
            return Err(too_few(0));
        }
        let (x_axis, y_axis) = (Axis::of("the range of `x`", x)?, Axis::of("the range of `y`", y)?);
        let mut points: Vec<_> =
            x.iter().zip(y).map(|(&x, &y)| (x_axis.standard(x), y_axis.standard(y))).collect();
        points.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let knots: Vec<_> = points.chunk_by(|a, b| a.0 == b.0).map(gather).collect();
        if knots.len() < 2 {
            return Err(too_few(knots.len()));
        }
        Ok(Self { knots, points: x.len() as f64, x: x_axis, y: y_axis })
    }

    /// The median distance between neighbouring knots, or 1e-30 if that is more.
    pub(crate) fn typical_gap(&self) -> f64 {
        stats::median(&mut self.gaps().collect::<Vec<_>>())
    }

    /// The least distance between neighbouring knots, likewise.
    pub(crate) fn least_gap(&self) -> f64 {
        self.gaps().fold(1.0, f64::min)
    }

    fn gaps(&self) -> impl Iterator<Item = f64> {
        self.knots.windows(2).map(|pair| (pair[1].x - pair[0].x).max(1e-30))
    }
}

fn gather(tied: &[(f64, f64)]) -> Knot {
    let count = tied.len() as f64;
    let mean = tied.iter().map(|point| point.1).sum::<f64>() / count;
    let squares = tied.iter().map(|point| (point.1 - mean) * (point.1 - mean)).sum();
    Knot { x: tied[0].0, count, mean, squares }
}
