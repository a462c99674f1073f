//! Each kind of mark as kuva's plots.

use kuva::{
    plot::{
        BandPlot, ColorMap, ContourPlot, LinePlot, LineStyle, ScatterPlot, Surface3DPlot,
        scatter::MarkerShape,
    },
    render::{annotations::TextAnnotation, plots::Plot},
};
use study_engine::output::Mark;

use super::scale::Scale;

/// Okabe and Ito's colours, which colour-blind readers can tell apart, each with a tint for areas.
const COLOURS: [(&str, &str); 7] = [
    ("#0072b2", "#b3d5e8"),
    ("#d55e00", "#f2cfb3"),
    ("#009e73", "#b3e2d5"),
    ("#cc79a7", "#f0d7e5"),
    ("#e69f00", "#f8e2b3"),
    ("#56b4e9", "#cce9f8"),
    ("#000000", "#cccccc"),
];

const MARKERS: [MarkerShape; 4] =
    [MarkerShape::Circle, MarkerShape::Square, MarkerShape::Triangle, MarkerShape::Diamond];

/// The style of a line that marks a value.
pub(super) const REFERENCE: LineStyle = LineStyle::Dashed;

/// How a series is drawn.
#[derive(Clone)]
pub(super) struct Pen {
    pub colour: &'static str,
    pub pale: &'static str,
    pub marker: MarkerShape,
    pub line: LineStyle,
}

impl Pen {
    /// The pen of the series with this place in the legend; grey for one with none.
    pub fn new(series: Option<usize>) -> Self {
        let (colour, pale) = series.map_or(("#6b7280", "#d5d8dd"), |index| COLOURS[index % COLOURS.len()]);
        let index = series.unwrap_or(0);
        let line = if index < COLOURS.len() { LineStyle::Solid } else { LineStyle::DashDot };
        Self { colour, pale, marker: MARKERS[index % MARKERS.len()], line }
    }

    fn stroke(&self, points: Vec<(f64, f64)>, width: f64) -> LinePlot {
        let line = LinePlot::new().with_data(points).with_color(self.colour);
        line.with_stroke_width(width).with_line_style(self.line.clone())
    }

    fn dots(&self, points: Vec<(f64, f64)>) -> ScatterPlot {
        let is_cloud = points.len() > 150;
        let dots = ScatterPlot::new().with_data(points).with_color(self.colour).with_marker(self.marker);
        if is_cloud { dots.with_size(1.6).with_marker_opacity(0.5) } else { dots.with_size(3.0) }
    }
}

fn has_nan<const N: usize>(item: &[f64; N]) -> bool {
    item.iter().any(|value| value.is_nan())
}

/// `z` by rows, with the nearest finite value in place of each that is not; `None` if it has no relief.
fn grid(x: &[f64], y: &[f64], z: &[f64]) -> Option<Vec<Vec<f64>>> {
    let finite = z.iter().copied().filter(|z| z.is_finite());
    let (low, high) = (finite.clone().reduce(f64::min)?, finite.reduce(f64::max)?);
    let rows = z.chunks(x.len().max(1)).map(|row| row.iter().map(|z| z.min(high).max(low)).collect());
    (low < high && x.len() > 1 && y.len() > 1 && z.len() == x.len() * y.len()).then(|| rows.collect())
}

pub(super) fn surface(x: &[f64], y: &[f64], z: &[f64], [x_label, y_label]: [String; 2]) -> Option<Plot> {
    let surface = Surface3DPlot::new(grid(x, y, z)?).with_x_coords(x.to_vec()).with_y_coords(y.to_vec());
    let surface = surface.with_z_colormap(ColorMap::Viridis).with_wireframe_width(0.15).with_grid_lines(4);
    Some(Plot::Surface3D(surface.with_x_label(x_label).with_y_label(y_label).with_z_label("value")))
}

pub(super) fn text(text: String, [x, y]: [f64; 2]) -> TextAnnotation {
    TextAnnotation::new(text, x, y).with_font_size(11).with_color("#374151")
}

pub(super) fn plots(mark: &Mark, pen: Pen, [x, y]: [&Scale; 2]) -> Vec<Plot> {
    let at = |point: [f64; 2]| (x.place(point[0]), y.place(point[1]));
    let pieces = |points: &[[f64; 2]]| -> Vec<Vec<(f64, f64)>> {
        let pieces = points.split(has_nan).filter(|piece| piece.len() > 1);
        pieces.map(|piece| piece.iter().copied().map(at).collect()).collect()
    };
    let band = |xs: Vec<f64>, lower: Vec<f64>, upper: Vec<f64>| BandPlot::new(xs, lower, upper);
    let reference = |from, to| vec![Plot::Line(pen.stroke(vec![from, to], 1.0).with_line_style(REFERENCE))];
    match mark {
        Mark::Line(points) => {
            let width = if points.len() > 300 { 0.8 } else { 1.6 };
            pieces(points).into_iter().map(|piece| Plot::Line(pen.stroke(piece, width))).collect()
        }
        Mark::Steps(points) => {
            pieces(points).into_iter().map(|piece| Plot::Line(pen.stroke(piece, 1.4).with_step())).collect()
        }
        Mark::Points(points) => {
            vec![Plot::Scatter(
                pen.dots(points.iter().filter(|point| !has_nan(point)).copied().map(at).collect()),
            )]
        }
        Mark::Estimates(items) => {
            let centres: Vec<[f64; 2]> = items.iter().map(|item| [item[0], item[1]]).collect();
            let bars = items.iter().map(|&[x, _, lower, upper]| [x, lower, x, upper]).collect();
            let marks = [Mark::Line(centres.clone()), Mark::Segments(bars), Mark::Points(centres)];
            marks.iter().flat_map(|mark| plots(mark, pen.clone(), [x, y])).collect()
        }
        Mark::Band(items) => {
            let field = |i: usize, scale: &Scale| {
                items.iter().filter(|item| !has_nan(item)).map(|item| scale.place(item[i])).collect()
            };
            vec![Plot::Band(
                band(field(0, x), field(1, y), field(2, y)).with_color(pen.colour).with_opacity(0.2),
            )]
        }
        Mark::Bars(items) => {
            let bar = |&[left, right, height]: &[f64; 3]| {
                let (left, right) = (x.place(left), x.place(right));
                let gap = 0.03 * (right - left);
                let bar =
                    band(vec![left + gap, right - gap], vec![y.place(0.0); 2], vec![y.place(height); 2]);
                Plot::Band(bar.with_color(pen.pale).with_opacity(1.0))
            };
            items.iter().filter(|item| !has_nan(item)).map(bar).collect()
        }
        Mark::Segments(items) => {
            let stroke =
                |&[x0, y0, x1, y1]: &[f64; 4]| Plot::Line(pen.stroke(vec![at([x0, y0]), at([x1, y1])], 1.2));
            items.iter().filter(|item| !has_nan(item)).map(stroke).collect()
        }
        Mark::Horizontal(at) if !at.is_nan() => {
            reference((x.ends().0, y.place(*at)), (x.ends().1, y.place(*at)))
        }
        Mark::Vertical(at) if !at.is_nan() => {
            reference((x.place(*at), y.ends().0), (x.place(*at), y.ends().1))
        }
        Mark::Contours { x: xs, y: ys, z, levels } => {
            let place =
                |values: &[f64], scale: &Scale| values.iter().map(|&value| scale.place(value)).collect();
            let contours =
                |z| ContourPlot::new().with_grid(z, place(xs, x), place(ys, y)).with_levels(levels);
            Vec::from_iter(
                grid(xs, ys, z)
                    .map(|z| Plot::Contour(contours(z).with_line_color("#b4b9c2").with_line_width(0.8))),
            )
        }
        Mark::Horizontal(_) | Mark::Vertical(_) | Mark::Text(..) | Mark::Surface { .. } => Vec::new(),
    }
}
