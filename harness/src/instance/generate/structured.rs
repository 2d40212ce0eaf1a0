//! Cities with structure. No two of an instance lie at one point, and their order says nothing.
//!
//! Explosion, implosion and rotation follow the mutations of Bossek's tspgen. The first two have the
//! radii that INViT's test sets use.

use std::collections::HashSet;
use std::ops::Range;

use tourgate_solver::Point;

use super::SIDE;
use super::stream::Subtractive;

type Place = [f64; 2];

/// The least and the greatest radius of an explosion or an implosion, in a square of side 1.
const RADII: (f64, f64) = (0.1, 0.5);
/// The mean distance by which an explosion throws a city beyond its radius.
const MEAN_THROW: f64 = 0.1;
/// The share of the cities that a rotation moves.
const ROTATED_SHARE: f64 = 0.4;
/// A board's block has about this many holes: more than the usual lists of nearest neighbours hold.
const BLOCK_HOLES: Range<usize> = 12..29;
const MOST_BLOCK_ROWS: usize = 4;
/// A board has this many points of its raster for each hole.
const RASTER_POINTS_PER_HOLE: usize = 100;
/// A lattice has this many points for each city.
const LATTICE_POINTS_PER_CITY: f64 = 1.2;
/// The distance of neighbours on a side of the tetrahedron, as in the published instances.
const TNM_UNIT: f64 = 10_000.0;

pub(super) fn board(cities: usize, stream: &mut Subtractive) -> Vec<Point> {
    let raster = (RASTER_POINTS_PER_HOLE * cities).isqrt();
    let pitch = (SIDE / (raster + BLOCK_HOLES.end) as f64).floor();
    let mut taken = HashSet::new();
    let mut points = Vec::new();
    while points.len() < cities {
        let [left, bottom] = [(); 2].map(|()| stream.below(raster));
        // A small board still has several blocks.
        let holes = (BLOCK_HOLES.start + stream.below(BLOCK_HOLES.len())).min(cities.div_ceil(3));
        let rows = 1 + stream.below(MOST_BLOCK_ROWS);
        let mut sides = [holes.div_ceil(rows), rows];
        stream.shuffle(&mut sides);
        for hole in 0..sides[0] * sides[1] {
            let [x, y] = [left + hole % sides[0], bottom + hole / sides[0]];
            if points.len() < cities && taken.insert([x, y]) {
                points.push(Point::new(pitch * x as f64, pitch * y as f64));
            }
        }
    }
    stream.shuffle(&mut points);
    points
}

pub(super) fn lattice(cities: usize, stream: &mut Subtractive) -> Vec<Point> {
    let count = (LATTICE_POINTS_PER_CITY * cities as f64).ceil();
    let columns = (count * stream.between(1.0, 2.0)).sqrt().ceil() as usize;
    let rows = (count as usize).div_ceil(columns);
    let pitch = (SIDE / columns as f64).floor();
    let point = |place: usize| {
        Point::new(pitch * (place % columns) as f64, pitch * (place / columns) as f64)
    };
    let mut points: Vec<_> = (0..rows * columns).map(point).collect();
    stream.shuffle(&mut points);
    points.truncate(cities);
    points
}

pub(super) fn explosion(cities: usize, stream: &mut Subtractive) -> Vec<Point> {
    let radius = stream.between(RADII.0, RADII.1);
    // The system's own logarithm may differ in its last bit from one system to another.
    moved_within(cities, radius, stream, |_, stream| {
        radius - MEAN_THROW * libm::log(1.0 - stream.unit())
    })
}

pub(super) fn implosion(cities: usize, stream: &mut Subtractive) -> Vec<Point> {
    let radius = stream.between(RADII.0, RADII.1);
    moved_within(cities, radius, stream, |distance, _| radius * distance)
}

/// Uniform cities, of which those within a disc get a new distance from its centre.
fn moved_within(
    cities: usize,
    radius: f64,
    stream: &mut Subtractive,
    new_distance: impl Fn(f64, &mut Subtractive) -> f64,
) -> Vec<Point> {
    let center = in_square(stream);
    let city = |_| {
        let place = in_square(stream);
        let offset = [0, 1].map(|axis| place[axis] - center[axis]);
        let distance = norm(offset);
        if distance >= radius || distance == 0.0 {
            return place;
        }
        let factor = new_distance(distance, stream) / distance;
        [0, 1].map(|axis| center[axis] + factor * offset[axis])
    };
    fitted_to_square((0..cities).map(city).collect())
}

pub(super) fn rotation(cities: usize, stream: &mut Subtractive) -> Vec<Point> {
    let [cos, sin] = loop {
        let direction = [(); 2].map(|()| stream.between(-1.0, 1.0));
        if (0.1..1.0).contains(&norm(direction)) {
            break direction.map(|part| part / norm(direction));
        }
    };
    let shift = in_square(stream);
    let city = |_| {
        let [x, y] = in_square(stream);
        if stream.unit() < ROTATED_SHARE {
            [shift[0] + cos * x - sin * y, shift[1] + sin * x + cos * y]
        } else {
            [x, y]
        }
    };
    fitted_to_square((0..cities).map(city).collect())
}

/// A triangle with `n` steps on each side, and `m` from each corner to its centre (Hougardy and Zhong,
/// arXiv:1808.02859). That makes 3(n + m) − 2 cities, so other sizes lack one or two of those.
pub(super) fn tnm(cities: usize, stream: &mut Subtractive) -> Vec<Point> {
    let steps = (cities + 2).div_ceil(3);
    let n = ((3 * (3 * steps - 2)).saturating_sub(40) / 10).max(1);
    let m = steps - n;
    let side = TNM_UNIT * n as f64;
    let height = side * 3_f64.sqrt() / 2.0;
    let corners = [[0.0, 0.0], [side, 0.0], [side / 2.0, height]];
    let center = [side / 2.0, height / 3.0];
    let along = |from: Place, to: Place, step: usize, steps: usize| {
        let [x, y] =
            [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * step as f64 / steps as f64);
        Point::new(x.round(), y.round())
    };
    let mut points = vec![along(center, center, 0, 1)];
    for (index, &corner) in corners.iter().enumerate() {
        points.extend((0..n).map(|step| along(corner, corners[(index + 1) % 3], step, n)));
        points.extend((1..m).map(|step| along(corner, center, step, m)));
    }
    stream.shuffle(&mut points);
    points.truncate(cities);
    points
}

fn in_square(stream: &mut Subtractive) -> Place {
    [(); 2].map(|()| stream.unit())
}

fn norm([x, y]: Place) -> f64 {
    (x * x + y * y).sqrt()
}

/// Scales the places into the square, at whole coordinates. One that is taken moves to the right.
fn fitted_to_square(places: Vec<Place>) -> Vec<Point> {
    let along = |axis: usize| places.iter().map(move |place| place[axis]);
    let low = [0, 1].map(|axis| along(axis).fold(f64::MAX, f64::min));
    let sides = [0, 1].map(|axis| along(axis).fold(f64::MIN, f64::max) - low[axis]);
    let scale = (SIDE - 1.0) / sides[0].max(sides[1]);
    let mut taken = HashSet::new();
    let point = |place: &Place| {
        let [mut x, y] = [0, 1].map(|axis| ((place[axis] - low[axis]) * scale) as u32);
        while !taken.insert([x, y]) {
            x += 1;
        }
        Point::new(x.into(), y.into())
    };
    places.iter().map(point).collect()
}
