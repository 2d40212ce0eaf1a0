//! A tour as SVG or PNG.

use std::path::Path;

use tourgate_solver::{Route, Tour, reference_grid};

use super::picture::{Canvas, Picture, Pixel, Stroke, project};
use super::png::is_png;
use crate::error::{Result, ensure, error};
use crate::explain::Explanation;
use crate::instance::Problem;
use crate::output;
use crate::quantity::Distance;

/// The most cities that get dots. With more, the dots would hide the tour.
const MOST_DOTS: usize = 2000;

const MOST_NAMES: usize = 60;
const ARROWS: usize = 40;
const INK: [u8; 3] = [18, 58, 99];
/// For the rest of a tour that has fixed edges.
const PALE: [u8; 3] = [134, 182, 222];

/// Fails before any work where [`write`] would fail after it.
pub(crate) fn check(path: &Path, problem: &Problem, rectangles: bool) -> Result<()> {
    is_png(path)?;
    ensure!(
        problem.instance.points().is_some(),
        Usage,
        "--plot needs coordinates, and {} has only a matrix",
        problem.name
    );
    if rectangles {
        problem.require_plane("--rectangles")?;
    }
    Ok(())
}

#[cfg(feature = "embed")]
pub(crate) fn to_svg(problem: &Problem, tour: &Tour) -> Option<String> {
    problem.instance.points().map(|_| Picture::new(problem, tour, false).to_string())
}

pub(crate) fn write(
    path: &Path,
    problem: &Problem,
    tour: &Tour,
    rectangles: bool,
    explanation: Option<&Explanation>,
) -> Result<()> {
    let mut picture = Picture::new(problem, tour, rectangles);
    if let Some(explanation) = explanation {
        picture.mark(problem, explanation);
    }
    let bytes = if is_png(path)? {
        picture.to_png().ok_or(error!(Io, "cannot draw the tour"))?
    } else {
        picture.to_string().into_bytes()
    };
    output::replace(path, |file| file.write_all(&bytes))
}

/// The arrowheads, one on the longest edge of each stretch of the path.
fn arrowheads(path: &[Pixel]) -> Vec<Vec<Pixel>> {
    let edges: Vec<_> = path
        .windows(2)
        .map(|ends| (ends[0], [ends[1][0] - ends[0][0], ends[1][1] - ends[0][1]]))
        .collect();
    let length = |[x, y]: Pixel| x.hypot(y);
    let head = |stretch: &[(Pixel, Pixel)]| {
        let &(from, way) = stretch
            .iter()
            .filter(|step| length(step.1) > 0.0)
            .max_by(|a, b| length(a.1).total_cmp(&length(b.1)))?;
        let [x, y] = [0, 1].map(|axis| from[axis] + way[axis] / 2.0);
        let [dx, dy] = way.map(|part| 10.0 * part / length(way));
        Some(vec![[x - dx - dy, y - dy + dx], [x + dx, y + dy], [x - dx + dy, y - dy - dx]])
    };
    edges.chunks(edges.len().div_ceil(ARROWS)).filter_map(head).collect()
}

impl Picture {
    fn new(problem: &Problem, tour: &Tour, rectangles: bool) -> Self {
        let tourgate_formats::DataSet { name, instance, .. } = &**problem;
        let is_open = instance.route() != Route::Closed;
        let places = project(instance.points().unwrap_or_default(), instance.metric());
        let canvas = Canvas::new(&places);
        let Canvas { low, sides, size, .. } = canvas;

        let mut strokes = Vec::new();
        if rectangles {
            let count = reference_grid(instance.cities());
            let at =
                |axis: usize, index: usize| low[axis] + sides[axis] * index as f64 / count as f64;
            let ends = |index: usize| [[(index, 0), (index, count)], [(0, index), (count, index)]];
            let lines = (0..=count)
                .flat_map(ends)
                .map(|ends| ends.map(|(x, y)| canvas.pixel([at(0, x), at(1, y)])).to_vec());
            strokes.push(Stroke { color: [230, 159, 0], width: 2.0, lines: lines.collect() });
        }
        let width = canvas.line_width();
        let path: Vec<Pixel> = tour
            .order()
            .iter()
            .chain(if is_open { None } else { tour.order().first() })
            .map(|&city| canvas.cities[city as usize])
            .collect();
        let dot = |[x, y]: Pixel| vec![[x, y], [x + 0.1, y]];
        let dots = if places.len() <= MOST_DOTS {
            path.iter().copied().map(dot).collect()
        } else {
            Vec::new()
        };
        let has_start = is_open || problem.home.is_some();
        let ends =
            [(has_start, 0, "start", [0, 158, 115]), (is_open, places.len() - 1, "end", [0, 0, 0])];
        let ends: Vec<_> = ends.into_iter().filter(|end| end.0).collect();
        let label = |(place, &city): (usize, &u32)| {
            let is_named = !problem.city_names.is_empty() && places.len() <= MOST_NAMES;
            let words = match ends.iter().find(|end| end.1 == place) {
                Some(end) => format!("{}: {}", end.2, problem.label(city)),
                None => is_named.then(|| problem.label(city))?,
            };
            let [x, y] = path[place];
            let (shift, anchor) = if x > 0.7 * size[0] { (-20.0, "end") } else { (20.0, "start") };
            Some(([x + shift, y - 12.0], anchor, words))
        };
        let labels = tour.order().iter().enumerate().filter_map(label).collect();
        let line = |edge: &[u32; 2]| edge.map(|city| canvas.cities[city as usize]).to_vec();
        let fixed: Vec<_> = instance.fixed_edges().iter().map(line).collect();
        strokes.extend([
            Stroke {
                color: if fixed.is_empty() { INK } else { PALE },
                width,
                lines: vec![path.clone()],
            },
            Stroke { color: INK, width: 1.5 * width, lines: fixed },
            Stroke {
                color: INK,
                width: 3.5,
                lines: if has_start { arrowheads(&path) } else { Vec::new() },
            },
            Stroke { color: [213, 94, 0], width: 2.6 * width, lines: dots },
        ]);
        strokes.extend(ends.iter().map(|&(_, place, _, color)| Stroke {
            color,
            width: 28.0,
            lines: vec![dot(path[place])],
        }));
        strokes.retain(|stroke| !stroke.lines.is_empty());

        let title = format!(
            "{name}: {} cities, length {} in {}",
            instance.cities(),
            Distance::new(instance.length(tour), instance),
            instance.metric()
        );
        Self { title, size, strokes, labels }
    }

    #[cfg(not(feature = "png"))]
    fn to_png(&self) -> Option<Vec<u8>> {
        None
    }

    #[cfg(feature = "png")]
    fn to_png(&self) -> Option<Vec<u8>> {
        use tiny_skia::{Color, LineCap, LineJoin, Paint, PathBuilder, Pixmap, Transform};

        let mut pixmap = Pixmap::new(self.size[0] as u32, self.size[1] as u32)?;
        pixmap.fill(Color::WHITE);
        for Stroke { color: [red, green, blue], width, lines } in &self.strokes {
            let mut paint = Paint::default();
            paint.set_color_rgba8(*red, *green, *blue, 255);
            let pen = tiny_skia::Stroke {
                width: *width,
                line_cap: LineCap::Round,
                line_join: LineJoin::Round,
                ..Default::default()
            };
            // Short pieces rasterise far faster than one path of all cities.
            for piece in lines.iter().flat_map(|line| {
                (0..line.len() - 1)
                    .step_by(64)
                    .map(|start| &line[start..line.len().min(start + 65)])
            }) {
                let mut path = PathBuilder::new();
                path.move_to(piece[0][0], piece[0][1]);
                for &[x, y] in &piece[1..] {
                    path.line_to(x, y);
                }
                pixmap.stroke_path(&path.finish()?, &paint, &pen, Transform::identity(), None);
            }
        }
        pixmap.encode_png().ok()
    }
}
