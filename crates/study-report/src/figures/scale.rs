//! An axis's range and ticks.
//!
//! kuva is handed values near 1, whatever their unit, since its ticks fail on very small and very large ones.

use std::sync::Arc;

use kuva::render::layout::{Layout as Axes, TickFormat};
use numerics::math::{log10, pow};
use study_engine::output::{Axis, Mark, Panel};

/// The share of the range that is left free at each end.
const MARGIN: f64 = 0.04;

#[derive(Clone, Copy)]
enum Kind {
    /// In units of the step between ticks, from the tick at `origin` steps.
    Linear { step: f64, origin: f64 },
    /// kuva's own logarithmic axis, which has ticks at 2 and 5 too, of the values over `unit`.
    FewDecades { unit: f64 },
    /// Base-10 logarithms, with a tick every so many.
    Decades(f64),
}

#[derive(Clone, Copy)]
pub(super) struct Scale {
    kind: Kind,
    ends: (f64, f64),
}

/// The values that must be in view along axis 0 (x) or 1 (y).
fn values(mark: &Mark, axis: usize) -> Vec<f64> {
    fn pick<const N: usize>(items: &[[f64; N]], fields: &[usize]) -> Vec<f64> {
        items.iter().flat_map(|item| fields.iter().map(|&field| item[field])).collect()
    }
    match (mark, axis) {
        (Mark::Line(points) | Mark::Steps(points) | Mark::Points(points), _) => pick(points, &[axis]),
        (Mark::Estimates(items), _) => pick(items, [&[0][..], &[1, 2, 3]][axis]),
        (Mark::Band(items), _) => pick(items, [&[0][..], &[1, 2]][axis]),
        (Mark::Bars(items), 0) => pick(items, &[0, 1]),
        (Mark::Bars(items), _) => [pick(items, &[2]), vec![0.0]].concat(),
        (Mark::Segments(items), _) => pick(items, &[axis, axis + 2]),
        (Mark::Vertical(at), 0) | (Mark::Horizontal(at), 1) => vec![*at],
        (Mark::Text(at, _), _) => vec![at[axis]],
        (Mark::Contours { x, y, .. } | Mark::Surface { x, y, .. }, _) => [x, y][axis].clone(),
        (Mark::Vertical(_) | Mark::Horizontal(_), _) => Vec::new(),
    }
}

/// A tick's value, with the digits that tell it from its neighbours `step` away.
fn tick(value: f64, step: f64) -> String {
    let (power, place) = (log10(value.abs().max(step) * 1.000_001).floor(), log10(step * 1.000_001).floor());
    let text = match value {
        0.0 => "0".to_owned(),
        _ if (-4.0..6.0).contains(&power) => format!("{value:.*}", (-place).max(0.0) as usize),
        _ => format!("{value:.*e}", (power - place) as usize),
    };
    text.replace('-', "−")
}

/// The least of 1, 2 and 5 times a power of ten that is at least `least`.
fn round_step(least: f64) -> f64 {
    let unit = pow(10.0, log10(least).floor());
    [unit, 2.0 * unit, 5.0 * unit].into_iter().find(|&step| step >= least).unwrap_or(10.0 * unit)
}

impl Scale {
    /// The horizontal and the vertical scale of `panel`.
    pub fn of(panel: &Panel) -> [Self; 2] {
        let fills = panel.layers.iter().any(|layer| matches!(layer.mark, Mark::Contours { .. }));
        [(0, &panel.x), (1, &panel.y)].map(|(index, axis)| {
            Self::new(
                axis,
                panel.layers.iter().flat_map(|layer| values(&layer.mark, index)).collect(),
                fills,
                index == 0,
            )
        })
    }

    fn new(axis: &Axis, values: Vec<f64>, fills: bool, is_horizontal: bool) -> Self {
        let usable = |value: &f64| value.abs() < 1e300 && (!axis.log || *value > 1e-300);
        let given = axis.range.filter(|range| range.iter().all(usable));
        let values = given.map_or(values, Vec::from).into_iter().filter(usable);
        let values = values.map(|value| if axis.log { log10(value) } else { value });
        let (mut low, mut high) = values
            .fold(None, |ends, v| Some(ends.map_or((v, v), |(a, b): (f64, f64)| (a.min(v), b.max(v)))))
            .unwrap_or((0.0, 1.0));
        let size = low.abs().max(high.abs());
        let margin = match high - low {
            width if width <= 1e-12 * size || width < 1e-290 => {
                if size < 1e-290 || axis.log {
                    0.5
                } else {
                    0.1 * size
                }
            }
            _ if given.is_some() || fills => 0.0,
            width => MARGIN * width,
        };
        (low, high) = (if low == 0.0 && high > 0.0 && !axis.log { low } else { low - margin }, high + margin);
        let has_long_ticks = low < -2.0 || high > 3.5;
        let most_decades = if !is_horizontal {
            4.0
        } else if has_long_ticks {
            1.3
        } else {
            2.2
        };
        if axis.log && high - low <= most_decades {
            let ends = (pow(10.0, low - low.floor()), pow(10.0, high - low.floor()));
            return Self { kind: Kind::FewDecades { unit: pow(10.0, low.floor()) }, ends };
        }
        if axis.log {
            return Self {
                kind: Kind::Decades(((high - low) / 5.0).ceil()),
                ends: (low.max(-305.0), high.min(305.0)),
            };
        }
        let step = round_step((high - low) / 7.0);
        let is_crowded = is_horizontal && [low, high].iter().any(|&end| tick(end, step).chars().count() > 5);
        let step = if is_crowded { round_step((high - low) / 4.0) } else { step };
        let origin = (low / step).floor();
        Self { kind: Kind::Linear { step, origin }, ends: (low / step - origin, high / step - origin) }
    }

    /// In kuva's coordinates.
    pub fn ends(&self) -> (f64, f64) {
        self.ends
    }

    /// `value` in kuva's coordinates; one far outside the range is brought nearer.
    pub fn place(&self, value: f64) -> f64 {
        let (low, high) = self.ends;
        let far = 100.0 * (high - low);
        match self.kind {
            Kind::Linear { step, origin } => (value / step - origin).clamp(low - far, high + far),
            Kind::FewDecades { unit } => (value / unit).clamp(1e-9, 1e12),
            Kind::Decades(_) if value <= 0.0 => low - far,
            Kind::Decades(_) => log10(value).clamp(low - far, high + far),
        }
    }

    /// The step between ticks, unless kuva chooses them, and how they are written.
    fn ticks(self) -> (Option<f64>, TickFormat) {
        let format = TickFormat::Custom(Arc::new(move |at| match self.kind {
            Kind::Linear { step, origin } => tick((at.round() + origin) * step, step),
            Kind::FewDecades { unit } => tick(at * unit, at * unit),
            Kind::Decades(_) => tick(pow(10.0, at.round()), pow(10.0, at.round())),
        }));
        match self.kind {
            Kind::Linear { .. } => (Some(1.0), format),
            Kind::FewDecades { .. } => (None, format),
            Kind::Decades(step) => (Some(step), format),
        }
    }

    pub fn apply_to_x(self, axes: Axes) -> Axes {
        let (step, format) = self.ticks();
        let axes = axes.with_x_axis_min(self.ends.0).with_x_axis_max(self.ends.1).with_x_tick_format(format);
        if let Some(step) = step { axes.with_x_tick_step(step) } else { axes.with_log_x() }
    }

    pub fn apply_to_y(self, axes: Axes) -> Axes {
        let (step, format) = self.ticks();
        let axes = axes.with_y_axis_min(self.ends.0).with_y_axis_max(self.ends.1).with_y_tick_format(format);
        if let Some(step) = step {
            axes.with_y_tick_step(step)
        } else {
            // kuva leaves room for the ticks as it would write them itself.
            axes.with_log_y().with_y_label_offset(-10.0, 0.0)
        }
    }
}
