//! A small chart, as SVG that stands alone or inside a page.

use std::collections::HashSet;

use askama::Template;

use super::axis::Axis;
pub(crate) use super::axis::Scale;
use crate::words::counted;

pub(super) const WIDTH: f64 = 440.0;
pub(super) const HEIGHT: f64 = 260.0;
const MARGIN: Margin = Margin { left: 52.0, right: 24.0, top: 28.0, bottom: 40.0 };

const LEGEND_LINE: f64 = 15.0;
const LEGEND_COLUMNS: usize = 3;
const LEGEND_CHARACTERS: usize = 20;

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
pub(super) const COLORS: [&str; 7] =
    ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#777777"];
/// The colour for series beyond those colours.
const MUTED: &str = "#8885";

pub(super) fn color(place: usize) -> &'static str {
    COLORS.get(place).copied().unwrap_or(MUTED)
}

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
    /// The text that is shown under the pointer.
    pub(crate) tip: String,
    pub(crate) is_alarm: bool,
    pub(crate) is_gain: bool,
    /// The address that a click leads to.
    pub(crate) link: Option<String>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Series {
    pub(crate) marks: Vec<Mark>,
    pub(crate) line: Line,
    pub(crate) is_dashed: bool,
    /// The name for the legend.
    pub(crate) name: String,
    /// The place of its colour among the [`COLORS`], if that is not its own place in the chart.
    pub(crate) color: Option<usize>,
    /// Whether only its line is drawn.
    pub(crate) hides_marks: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Line {
    #[default]
    None,
    Straight,
    /// Each height holds until the next mark. Ranges make a band, and only the last mark shows.
    Steps,
}

pub(crate) struct Chart {
    pub(crate) title: String,
    pub(crate) x: (String, Scale),
    pub(crate) y: (&'static str, Scale),
    pub(crate) series: Vec<Series>,
    /// A dashed line at this height, and its label.
    pub(crate) limit: Option<(f64, String)>,
}

/// What is drawn behind a chart of a history.
#[derive(Default)]
pub(crate) struct Backdrop {
    pub(crate) plateaus: Vec<Plateau>,
    pub(crate) gaps: Vec<Gap>,
}

/// A level between two steps, with a band for its noise.
pub(crate) struct Plateau {
    pub(crate) x: [f64; 2],
    pub(crate) y: f64,
    pub(crate) band: [f64; 2],
}

/// A stretch that has no figure.
pub(crate) struct Gap {
    pub(crate) x: [f64; 2],
    pub(crate) tip: String,
}

#[derive(Template)]
#[template(path = "chart.svg")]
struct Drawing<'a> {
    chart: &'a Chart,
    x_ticks: Vec<(f64, String)>,
    y_ticks: Vec<(f64, String)>,
    /// The backdrop and the layers are in pixels.
    backdrop: Backdrop,
    layers: Vec<Layer>,
    limit: Option<(f64, &'a str)>,
    /// Each entry's corner, colour and words.
    legend: Vec<([f64; 2], &'static str, String)>,
    height: f64,
}

struct Layer {
    color: &'static str,
    series: Series,
    radius: f64,
    /// The points of its line, and those around its band.
    line: String,
    band: String,
}

impl Layer {
    /// The `series` is in pixels.
    fn new(mut series: Series, color: &'static str, has_backdrop: bool) -> Self {
        let trace = |height: &dyn Fn(&Mark) -> Option<f64>| {
            let mut points: Vec<[f64; 2]> = Vec::new();
            for (x, y) in series.marks.iter().filter_map(|mark| Some((mark.x, height(mark)?))) {
                if series.line == Line::Steps
                    && let Some(&[_, level]) = points.last()
                {
                    points.push([x, level]);
                }
                points.push([x, y]);
            }
            points.dedup();
            points
        };
        let words = |points: Vec<[f64; 2]>| {
            points.iter().map(|[x, y]| format!("{x},{y}")).collect::<Vec<_>>().join(" ")
        };
        let line = words(trace(&|mark| (series.line != Line::None).then_some(mark.y)));
        let has_band = series.line == Line::Steps && series.marks.len() > 1 && color != MUTED;
        let [low, high] =
            [0, 1].map(|end| trace(&|mark| if has_band { Some(mark.range?[end]) } else { None }));
        let band = words(low.into_iter().chain(high.into_iter().rev()).collect());
        if series.hides_marks {
            series.marks.clear();
        } else if series.line == Line::Steps {
            series.marks.drain(..series.marks.len().saturating_sub(1));
        }
        let is_crowded = series.marks.len() > 60 && (series.line != Line::None || has_backdrop);
        let radius = if is_crowded { 0.8 } else { 3.0 };
        Self { color, radius, line, band, series }
    }
}

impl Chart {
    pub(crate) fn to_svg(&self) -> String {
        self.to_svg_over(Backdrop::default())
    }

    pub(crate) fn to_svg_over(&self, mut backdrop: Backdrop) -> String {
        let marks = || self.series.iter().flat_map(|series| &series.marks);
        let x = Axis::fit(&self.x.1, marks().map(|mark| mark.x), MARGIN.left..WIDTH - MARGIN.right);
        let heights = marks().flat_map(|mark| mark.range.unwrap_or([mark.y; 2]));
        let heights = heights.chain(self.limit.as_ref().map(|limit| limit.0));
        let heights = heights.chain(backdrop.plateaus.iter().flat_map(|plateau| plateau.band));
        let y = Axis::fit(&self.y.1, heights, HEIGHT - MARGIN.bottom..MARGIN.top);
        let across =
            |ends: [f64; 2]| ends.map(|end| x.pixel(end).clamp(MARGIN.left, WIDTH - MARGIN.right));
        for Plateau { x: ends, y: level, band } in &mut backdrop.plateaus {
            *ends = across(*ends);
            *level = y.pixel(*level);
            *band = band.map(|end| y.pixel(end));
        }
        for gap in &mut backdrop.gaps {
            gap.x = across(gap.x);
        }
        let layer = |(index, series): (usize, &Series)| {
            let marks = series.marks.iter().map(|mark| Mark {
                x: x.pixel(mark.x),
                y: y.pixel(mark.y),
                range: mark.range.map(|ends| ends.map(|end| y.pixel(end))),
                ..mark.clone()
            });
            Layer::new(
                Series { marks: marks.collect(), name: series.name.clone(), ..*series },
                color(series.color.unwrap_or(index)),
                !backdrop.plateaus.is_empty(),
            )
        };
        // The first is drawn last, on top.
        let layers: Vec<_> = self.series.iter().enumerate().rev().map(layer).collect();
        let limit = self.limit.as_ref().map(|(value, words)| (y.pixel(*value), words.as_str()));
        let legend = legend(&layers);
        let height = HEIGHT + legend.len().div_ceil(LEGEND_COLUMNS) as f64 * LEGEND_LINE;
        Drawing {
            chart: self,
            x_ticks: x.ticks(),
            y_ticks: y.ticks(),
            backdrop,
            layers,
            limit,
            legend,
            height,
        }
        .to_string()
    }
}

fn legend(layers: &[Layer]) -> Vec<([f64; 2], &'static str, String)> {
    let mut seen = HashSet::new();
    let named: Vec<_> = layers
        .iter()
        .rev()
        .filter(|layer| !layer.series.name.is_empty() && !layer.series.marks.is_empty())
        .filter(|layer| seen.insert(&layer.series.name))
        .collect();
    let named = named.iter();
    let muted = named.clone().filter(|layer| layer.color == MUTED).count();
    let shortened = |name: &str| match name.char_indices().nth(LEGEND_CHARACTERS) {
        Some((end, _)) => format!("{}…", &name[..end]),
        None => name.to_owned(),
    };
    let entries = named
        .filter(|layer| layer.color != MUTED)
        .map(|layer| (layer.color, shortened(&layer.series.name)));
    let entries = entries.chain((muted > 0).then(|| (MUTED, counted(muted, "other"))));
    let corner = |index: usize| {
        let [column, row] =
            [index % LEGEND_COLUMNS, index / LEGEND_COLUMNS].map(|step| step as f64);
        [20.0 + column * 140.0, HEIGHT + 4.0 + row * LEGEND_LINE]
    };
    entries.enumerate().map(|(index, (color, words))| (corner(index), color, words)).collect()
}
