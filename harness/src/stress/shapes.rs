//! Inputs that break solvers: the generated families, and ordinary inputs with one awkward feature.

use fastrand::Rng;

use super::input::{Input, ORDINARY};
use crate::instance::{Distribution, generate};

pub(super) type Shape = fn(usize, &mut Rng) -> Input;

pub(super) const POINT_SHAPES: [Shape; 13] = [
    repeated_point,
    line,
    |cities, rng| of_family(Distribution::Lattice, cities, rng),
    negative,
    fractional,
    large,
    |cities, rng| of_family(Distribution::Board, cities, rng),
    |cities, rng| of_family(Distribution::Mixed, cities, rng),
    one_point,
    unit_square,
    circle,
    far_away,
    ordinary_points,
];
pub(super) const MATRIX_SHAPES: [Shape; 5] =
    [zero_distance, tied_distances, broken_triangles, large_distances, ordinary_matrix];

/// Points with whole coordinates, and as far as there is room with an x and a y of its own for each
/// city.
fn scattered(cities: usize, rng: &mut Rng) -> Vec<[f64; 2]> {
    let [xs, ys] = [(); 2].map(|()| {
        let mut values: Vec<_> = (1..ORDINARY as u32).map(f64::from).collect();
        rng.shuffle(&mut values);
        values
    });
    (0..cities).map(|city| [xs[city % xs.len()], ys[(city + city / ys.len()) % ys.len()]]).collect()
}

fn moved(cities: usize, rng: &mut Rng, mut change: impl FnMut(f64, &mut Rng) -> f64) -> Input {
    Input::Points(
        scattered(cities, rng)
            .into_iter()
            .map(|point| point.map(|value| change(value, rng)))
            .collect(),
    )
}

fn shuffled(mut points: Vec<[f64; 2]>, rng: &mut Rng) -> Input {
    if rng.bool() {
        rng.shuffle(&mut points);
    }
    Input::Points(points)
}

pub(super) fn ordinary_points(cities: usize, rng: &mut Rng) -> Input {
    Input::Points(scattered(cities, rng))
}

fn repeated_point(cities: usize, rng: &mut Rng) -> Input {
    let mut points = scattered(cities, rng);
    for _ in 0..rng.usize(1..=cities.div_ceil(2)) {
        let city = rng.usize(1..cities);
        points[city] = points[rng.usize(..city)];
    }
    shuffled(points, rng)
}

fn one_point(cities: usize, rng: &mut Rng) -> Input {
    Input::Points(vec![scattered(1, rng)[0]; cities])
}

fn line(cities: usize, rng: &mut Rng) -> Input {
    let place: fn(f64) -> [f64; 2] =
        [|step| [step, 7.0], |step| [7.0, step], |step| [step, step]][rng.usize(..3)];
    let spacing = (ORDINARY / cities as f64).floor().max(1.0);
    let is_even = rng.bool();
    let steps = scattered(cities, rng).into_iter().enumerate();
    shuffled(
        steps
            .map(|(city, [x, _])| place(if is_even { city as f64 * spacing } else { x }))
            .collect(),
        rng,
    )
}

/// An instance of one of the families, with ordinary numbers.
fn of_family(family: Distribution, cities: usize, rng: &mut Rng) -> Input {
    let instance = generate(family, cities, rng.u32(..)).expect("stress has few cities");
    let points: Vec<_> =
        instance.points().into_iter().flatten().map(|point| [point.x, point.y]).collect();
    // The steps of a raster stay equal, and so its distances tie.
    let step = points
        .as_flattened()
        .iter()
        .fold(0, |step, &value| greatest_common_divisor(step, value.abs() as u64));
    let steps = points.iter().map(|point| point.map(|value| value / step.max(1) as f64));
    let low = steps.clone().flatten().fold(0.0, f64::min);
    let high = steps.clone().flatten().fold(1.0, f64::max);
    let room = (ORDINARY - 1.0) / (high - low);
    let factor = if room >= 10.0 && rng.bool() { 10.0 } else { room.min(1.0) };
    Input::Points(steps.map(|point| point.map(|value| ((value - low) * factor).round())).collect())
}

fn greatest_common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}

fn circle(cities: usize, rng: &mut Rng) -> Input {
    let at = |city: usize| {
        <[f64; 2]>::from((std::f64::consts::TAU * city as f64 / cities as f64).sin_cos())
    };
    shuffled(
        (0..cities)
            .map(|city| at(city).map(|value| (ORDINARY / 2.0 * (1.0 + value)).round()))
            .collect(),
        rng,
    )
}

fn negative(cities: usize, rng: &mut Rng) -> Input {
    let shift = [ORDINARY / 2.0, ORDINARY][rng.usize(..2)];
    moved(cities, rng, |value, _| value - shift)
}

fn fractional(cities: usize, rng: &mut Rng) -> Input {
    moved(cities, rng, |value, rng| value + f64::from(rng.u8(..8)) / 8.0)
}

fn unit_square(cities: usize, rng: &mut Rng) -> Input {
    moved(cities, rng, |value, _| value / ORDINARY)
}

/// A squared distance passes 32 bits at the first size, and a tour's length at the last.
fn large(cities: usize, rng: &mut Rng) -> Input {
    let factor = [100.0, 10_000.0, 1_000_000.0][rng.usize(..3)];
    moved(cities, rng, |value, _| value * factor)
}

/// Points that lie close together and far from the origin, where single precision fails.
fn far_away(cities: usize, rng: &mut Rng) -> Input {
    moved(cities, rng, |value, _| value + 1e8)
}

/// An ordinary matrix. No distance is twice another, so every triangle holds.
pub(super) fn ordinary_matrix(cities: usize, rng: &mut Rng) -> Input {
    Input::matrix(cities, |_, _| f64::from(rng.u32(500..1000)))
}

/// A matrix in which two cities are at one place.
fn zero_distance(cities: usize, rng: &mut Rng) -> Input {
    let mut order: Vec<_> = (0..cities - 1).chain([0]).collect();
    rng.shuffle(&mut order);
    ordinary_matrix(cities, rng).keeping(&order)
}

fn tied_distances(cities: usize, rng: &mut Rng) -> Input {
    let most = rng.u32(1..=2);
    Input::matrix(cities, |_, _| f64::from(rng.u32(1..=most)))
}

fn broken_triangles(cities: usize, rng: &mut Rng) -> Input {
    Input::matrix(cities, |_, _| {
        f64::from(if rng.bool() { rng.u32(1..100) } else { rng.u32(500..1000) })
    })
}

fn large_distances(cities: usize, rng: &mut Rng) -> Input {
    Input::matrix(cities, |_, _| f64::from(rng.u32(500_000_000..1_000_000_000)))
}
