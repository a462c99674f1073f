//! Draws a [`Chart`] as SVG, with the `kuva` plotting library.

mod marks;
mod scale;

use kuva::{
    backend::svg::SvgBackend,
    plot::legend::{LegendEntry, LegendShape},
    render::{figure::Figure as Grid, layout::Layout as Axes, plots::Plot, theme::Theme},
};
use study_engine::{
    Study,
    output::{Chart, Layer, Layout, Mark, Outcome, Panel},
};

use self::{marks::Pen, scale::Scale};
use crate::{tables::PARTIAL_NOTE, text::printable};

/// Longer labels are cut short, as they would crowd out the plot.
const LABEL_CHARACTERS: usize = 44;

/// A legend with more entries would be taller than its figure.
const LEGEND_ENTRIES: usize = 14;

/// The room for a legend that stands alone, which is about that of a phone.
const LEGEND_WIDTH: f64 = 340.0;

/// A chart, drawn.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Figure {
    /// The stem of its file's name.
    pub name: String,
    /// The heading.
    pub title: String,
    /// How to read it.
    pub caption: String,
    /// A whole SVG document.
    pub svg: String,
    /// Its legend alone, as SVG, for a screen too narrow to show the figure's right side.
    pub legend: Option<String>,
}

/// The labels of a chart, as `[table]` has renamed them.
struct Labels<'a>(&'a Layout);

impl Labels<'_> {
    fn of(&self, name: &str) -> String {
        shortened(
            &self.0.label(name, None).map_or_else(|| name.to_owned(), ToString::to_string),
            LABEL_CHARACTERS,
        )
    }
}

/// At most `most` characters of `text`, written so that kuva will not take them for mathematics.
fn shortened(text: &str, most: usize) -> String {
    let ellipsis = if text.chars().count() > most { "…" } else { "" };
    format!("{}{ellipsis}", printable(text).chars().take(most).collect::<String>()).replace('$', "\\$")
}

/// An entry of the legend.
struct Series<'a> {
    label: &'a str,
    mark: &'a Mark,
    pen: Pen,
}

/// One for each label, in order of appearance. A method has the same pen in every figure.
fn series<'a>(chart: &'a Chart, methods: &[&str]) -> Vec<Series<'a>> {
    let layers = chart.panels.iter().flat_map(|panel| &panel.layers).filter(|layer| !layer.label.is_empty());
    let place = |label: &str| methods.iter().position(|&method| method == label);
    let taken: Vec<usize> = layers.clone().filter_map(|layer| place(&layer.label)).collect();
    let mut free = (0..).filter(|index| !taken.contains(index));
    let mut all: Vec<Series<'_>> = Vec::new();
    for Layer { label, mark } in layers {
        match all.iter_mut().find(|series| series.label == label) {
            Some(series) if matches!(series.mark, Mark::Band(_)) => series.mark = mark,
            Some(_) => {}
            None => all.push(Series { label, mark, pen: Pen::new(place(label).or_else(|| free.next())) }),
        }
    }
    all
}

fn draw_panel(panel: &Panel, series: &[Series<'_>], labels: &Labels<'_>) -> (Vec<Plot>, Axes) {
    let with_title =
        |axes: Axes| if panel.title.is_empty() { axes } else { axes.with_title(labels.of(&panel.title)) };
    let sized = |axes: Axes| {
        let theme = Theme { grid_color: "#e8eaed".into(), legend_border: "none".into(), ..Theme::light() };
        let axes = axes.with_theme(theme).with_font_family("Helvetica, Arial, DejaVu Sans, sans-serif");
        with_title(axes).with_title_size(13).with_label_size(12).with_tick_size(11).with_body_size(12)
    };
    if let Some(Mark::Surface { x, y, z }) = panel.layers.first().map(|layer| &layer.mark) {
        let plots =
            Vec::from_iter(marks::surface(x, y, z, [&panel.x, &panel.y].map(|axis| labels.of(&axis.label))));
        let axes =
            if plots.is_empty() { Axes::new((0.0, 1.0), (0.0, 1.0)) } else { Axes::auto_from_plots(&plots) };
        return (plots, sized(axes));
    }
    let [x, y] = Scale::of(panel);
    let mut axes = y.apply_to_y(x.apply_to_x(Axes::new(x.ends(), y.ends())));
    axes = axes.with_x_label(labels.of(&panel.x.label)).with_y_label(labels.of(&panel.y.label));
    let mut plots = Vec::new();
    for layer in &panel.layers {
        if let Mark::Text([at_x, at_y], text) = &layer.mark {
            axes.annotations
                .push(marks::text(shortened(text, 3 * LABEL_CHARACTERS), [x.place(*at_x), y.place(*at_y)]));
        }
        let pen = series
            .iter()
            .find(|series| series.label == layer.label)
            .map_or(Pen::new(None), |series| series.pen.clone());
        plots.extend(marks::plots(&layer.mark, pen, [&x, &y]));
    }
    (plots, sized(axes))
}

/// kuva numbers its clipping paths across the whole process, which would make a figure differ from run to run.
fn renumber_clips(svg: &str) -> String {
    const PREFIX: &str = "kuva-clip-";
    let (mut pieces, mut seen) = (svg.split(PREFIX), Vec::new());
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |svg, piece| {
        let (number, rest) = piece.split_at(piece.find(|c: char| !c.is_ascii_digit()).unwrap_or(piece.len()));
        let index = seen.iter().position(|&known| known == number).unwrap_or_else(|| {
            seen.push(number);
            seen.len() - 1
        });
        svg + PREFIX + &index.to_string() + rest
    })
}

/// A figure with no panels, under its legend.
fn legend_alone(entries: Vec<LegendEntry>) -> String {
    let grid = Grid::new(1, 1).with_structure(Vec::new()).with_cell_size(LEGEND_WIDTH, 0.0).with_padding(6.0);
    let scene = grid.with_shared_legend_top_left().with_shared_legend_entries(entries).render();
    SvgBackend::new().render_scene(&scene)
}

impl Figure {
    /// Draws `chart`, with the labels of `layout`. Each of `methods` has its own colour.
    pub fn draw(chart: &Chart, layout: &Layout, methods: &[&str]) -> Self {
        Self::with_banner(chart, layout, methods, None)
    }

    /// Draws one of the charts of `outcome`. A figure travels alone, so that of a partial outcome says so itself.
    pub fn of(study: &Study, outcome: &Outcome, chart: &Chart) -> Self {
        let methods: Vec<&str> = study.scenario().method_names().collect();
        Self::with_banner(chart, study.layout(), &methods, outcome.partial.then_some(PARTIAL_NOTE))
    }

    fn with_banner(chart: &Chart, layout: &Layout, methods: &[&str], banner: Option<&str>) -> Self {
        let (series, labels, count) = (series(chart, methods), Labels(layout), chart.panels.len().max(1));
        let mut marks = chart.panels.iter().flat_map(|panel| &panel.layers).map(|layer| &layer.mark);
        let is_annotated = marks.any(|mark| matches!(mark, Mark::Text(..)));
        let (columns, width, height) = match count {
            _ if is_annotated => (1, 760.0, 380.0),
            1 => (1, 540.0, 350.0),
            2 | 4 => (2, 390.0, 290.0),
            _ => (3, 310.0, 270.0),
        };
        let (plots, axes) = chart.panels.iter().map(|panel| draw_panel(panel, &series, &labels)).unzip();
        let entry = |Series { label, mark, pen }: &Series<'_>| {
            let (shape, dasharray) = match mark {
                Mark::Estimates(_) | Mark::Points(_) => (LegendShape::Marker(pen.marker), None),
                Mark::Bars(_) | Mark::Band(_) => (LegendShape::Rect, None),
                Mark::Horizontal(_) | Mark::Vertical(_) => (LegendShape::Line, marks::REFERENCE.dasharray()),
                _ => (LegendShape::Line, pen.line.dasharray()),
            };
            let color = if matches!(mark, Mark::Bars(_)) { pen.pale } else { pen.colour }.to_owned();
            LegendEntry { label: labels.of(label), color, shape, dasharray }
        };
        let grid = Grid::new(count.div_ceil(columns), columns)
            .with_structure((0..count).map(|cell| vec![cell]).collect());
        let grid = grid.with_plots(plots).with_layouts(axes).with_cell_size(width, height).with_spacing(8.0);
        let grid = match banner {
            Some(banner) => grid.with_title(banner).with_title_size(13),
            None => grid,
        };

        let entries: Vec<LegendEntry> = series.iter().take(LEGEND_ENTRIES).map(entry).collect();
        let legend = (!entries.is_empty()).then(|| legend_alone(entries.clone()));
        let scene = grid.with_shared_legend().with_shared_legend_entries(entries).render();
        let svg = renumber_clips(&SvgBackend::new().render_scene(&scene));

        let Chart { name, title, caption, .. } = chart;
        Self { name: name.clone(), title: title.clone(), caption: caption.clone(), svg, legend }
    }
}
