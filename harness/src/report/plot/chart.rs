//! A small chart, as SVG that stands alone or inside a page.

use askama::Template;

use super::axis::Axis;
pub(crate) use super::axis::Scale;

pub(super) const WIDTH: f64 = 440.0;
pub(super) const HEIGHT: f64 = 260.0;
const MARGIN: Margin = Margin { left: 52.0, right: 24.0, top: 28.0, bottom: 40.0 };

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
pub(super) const COLORS: [&str; 7] =
    ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#777777"];

struct Margin {
    left: f64,
    right: f64,
    top: f64,
    bottom: f64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Mark {
    pub(crate) x: f64,
    pub(crate) y: f64,
    /// The ends of an interval around `y`.
    pub(crate) range: Option<[f64; 2]>,
    /// Shown under the pointer.
    pub(crate) tip: String,
    pub(crate) is_alarm: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Series {
    pub(crate) marks: Vec<Mark>,
    pub(crate) is_joined: bool,
}

pub(crate) struct Chart {
    pub(crate) title: String,
    pub(crate) x: (&'static str, Scale),
    pub(crate) y: (&'static str, Scale),
    pub(crate) series: Vec<Series>,
    /// A dashed line at this height, and its label.
    pub(crate) limit: Option<(f64, String)>,
}

#[derive(Template)]
#[template(path = "chart.svg")]
struct Drawing<'a> {
    chart: &'a Chart,
    x_ticks: Vec<(f64, String)>,
    y_ticks: Vec<(f64, String)>,
    /// In pixels.
    layers: Vec<Layer>,
    limit: Option<(f64, &'a str)>,
}

struct Layer {
    color: &'static str,
    series: Series,
    radius: f64,
}

impl Chart {
    pub(crate) fn to_svg(&self) -> String {
        let marks = || self.series.iter().flat_map(|series| &series.marks);
        let x = Axis::fit(&self.x.1, marks().map(|mark| mark.x), MARGIN.left..WIDTH - MARGIN.right);
        let heights = marks().flat_map(|mark| mark.range.unwrap_or([mark.y; 2]));
        let heights = heights.chain(self.limit.as_ref().map(|limit| limit.0));
        let y = Axis::fit(&self.y.1, heights, HEIGHT - MARGIN.bottom..MARGIN.top);
        let layer = |(series, color): (&Series, &&'static str)| {
            let marks = series.marks.iter().map(|mark| Mark {
                x: x.pixel(mark.x),
                y: y.pixel(mark.y),
                range: mark.range.map(|ends| ends.map(|end| y.pixel(end))),
                ..mark.clone()
            });
            let radius = if series.is_joined && series.marks.len() > 60 { 0.8 } else { 3.0 };
            Layer { color, radius, series: Series { marks: marks.collect(), ..*series } }
        };
        let layers = self.series.iter().zip(COLORS.iter().cycle()).map(layer).collect();
        let limit = self.limit.as_ref().map(|(value, words)| (y.pixel(*value), words.as_str()));
        Drawing { chart: self, x_ticks: x.ticks(), y_ticks: y.ticks(), layers, limit }.to_string()
    }
}
