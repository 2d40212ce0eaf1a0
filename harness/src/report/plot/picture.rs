//! Lines between cities, fitted into a picture.

use askama::Template;
use tourgate_solver::{Metric, Point};

/// The longer side of the drawing, and the room around it, in pixels.
const SIDE: f64 = 1920.0;
pub(super) const BORDER: f64 = 40.0;

pub(super) type Pixel = [f32; 2];

pub(super) struct Stroke {
    pub(super) color: [u8; 3],
    pub(super) width: f32,
    pub(super) lines: Vec<Vec<Pixel>>,
}

#[derive(Template)]
#[template(path = "tour.svg")]
pub(super) struct Picture {
    pub(super) title: String,
    pub(super) size: Pixel,
    pub(super) strokes: Vec<Stroke>,
    /// Each with where it stands and which end stands there. A PNG has none: that would take a font.
    pub(super) labels: Vec<(Pixel, &'static str, String)>,
}

/// Fits the cities into a picture.
pub(super) struct Canvas {
    pub(super) low: [f64; 2],
    pub(super) sides: [f64; 2],
    pub(super) size: Pixel,
    pub(super) cities: Vec<Pixel>,
}

impl Canvas {
    pub(super) fn new(places: &[[f64; 2]]) -> Self {
        let along = |axis: usize| places.iter().map(move |place| place[axis]);
        let low = [0, 1].map(|axis| along(axis).fold(f64::INFINITY, f64::min));
        let sides = [0, 1].map(|axis| along(axis).fold(f64::NEG_INFINITY, f64::max) - low[axis]);
        let mut canvas = Self { low, sides, size: [0.0; 2], cities: Vec::new() };
        canvas.size = sides.map(|side| (canvas.scaled(side) + 2.0 * BORDER).ceil() as f32);
        canvas.cities = places.iter().map(|&place| canvas.pixel(place)).collect();
        canvas
    }

    fn scaled(&self, length: f64) -> f64 {
        length / self.sides[0].max(self.sides[1]).max(f64::MIN_POSITIVE) * SIDE
    }

    pub(super) fn pixel(&self, [x, y]: [f64; 2]) -> Pixel {
        [x - self.low[0], self.low[1] + self.sides[1] - y]
            .map(|offset| (BORDER + self.scaled(offset)) as f32)
    }

    pub(super) fn line_width(&self) -> f32 {
        (350.0 / (self.cities.len() as f32).sqrt()).clamp(0.6, 3.5)
    }
}

/// Puts points in the plane. Space is seen from above. The globe is unrolled from the widest gap
/// between longitudes, so that a tour across the 180th meridian stays whole.
pub(super) fn project(points: &[Point], metric: Metric) -> Vec<[f64; 2]> {
    if !matches!(metric, Metric::Geo | Metric::Geom | Metric::GreatCircle) {
        return points.iter().map(|point| [point.x, point.y]).collect();
    }
    let mut longitudes: Vec<f64> = points.iter().map(|point| point.y.rem_euclid(360.0)).collect();
    longitudes.sort_by(f64::total_cmp);
    longitudes.push(longitudes[0] + 360.0);
    let gap = longitudes.windows(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
    let seam = gap.map_or(0.0, |gap| gap[0].midpoint(gap[1]));
    let latitude = points.iter().map(|point| point.x).sum::<f64>() / points.len() as f64;
    points
        .iter()
        .map(|point| {
            [(point.y - seam).rem_euclid(360.0) * latitude.to_radians().cos().max(0.1), point.x]
        })
        .collect()
}
