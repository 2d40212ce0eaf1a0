//! Instances as other programs can read them. Their tours are still scored in the true metric.

use std::borrow::Cow;
use std::io::{self, Write};

use tourgate_solver::{Instance, InstanceError, Metric, Point, Route};

use crate::distance::Distance;

/// Unrounded instances are scaled to this extent: fine enough for a million cities, and small
/// enough for programs that keep a hundred times a distance in 32 bits.
const EXTENT: f64 = 1e6;

/// The most cities whose points are handed over as a matrix.
pub const MAX_TABULATED: usize = 5000;
/// A missing road costs no more than this, unless the others do.
const MOST_FILLER: f64 = 1e8;

/// The instance in one of TSPLIB's own metrics, with whole distances and all roads.
pub fn for_tsplib(instance: &Instance) -> Cow<'_, Instance> {
    if instance.is_rounded() && instance.is_complete() {
        return Cow::Borrowed(instance);
    }
    let whole = match instance.points() {
        Some(points) => scaled(instance, points),
        None => {
            let (distance, _) = whole_distances(instance);
            Instance::from_distances(instance.cities(), distance).expect("the distances are whole")
        }
    };
    Cow::Owned(constrained_as(instance, whole).expect("the cities are the same"))
}

/// The same cities under other distances, with the route and the fixed edges of the `original`.
pub fn constrained_as(original: &Instance, measured: Instance) -> Result<Instance, InstanceError> {
    measured.with_route(original.route())?.with_fixed_edges(original.fixed_edges().iter().copied())
}

/// Whole distances, and the filler that stands for no road.
fn whole_distances(instance: &Instance) -> (impl Fn(usize, usize) -> f64, f64) {
    let cities = instance.cities();
    let units = |from: usize, to: usize| {
        instance.has_road(from, to).then(|| instance.distance(from, to).units() as f64)
    };
    let longest = (0..cities * cities)
        .filter_map(|cell| units(cell / cities, cell % cities))
        .fold(1.0, f64::max);
    let factor =
        if instance.is_rounded() && longest < 1e9 { 1.0 } else { (EXTENT / longest).min(1.0) };
    let longest = (longest * factor).round();
    let filler = ((longest + 1.0) * cities as f64).min(MOST_FILLER).max(2.0 * longest);
    (move |from, to| units(from, to).map_or(filler, |units| (units * factor).round()), filler)
}

/// An open route as a closed tour, for programs that know no other: a last city joins its ends.
pub fn with_depot(instance: &Instance) -> Instance {
    let depot = instance.cities();
    let [start, end] = ends_from_one(instance);
    let (distance, filler) = whole_distances(instance);
    let toll = |city: usize, ends: &[u32]| {
        if ends == [0] || ends.contains(&(city as u32 + 1)) { 0.0 } else { filler }
    };
    let with_depot = |from: usize, to: usize| match (from == depot, to == depot) {
        (false, false) => distance(from, to),
        _ if instance.is_symmetric() => toll(from.min(to), &[start, end]),
        (true, _) => toll(to, &[start]),
        (_, true) => toll(from, &[end]),
    };
    let closed = Instance::from_distances(depot + 1, with_depot).expect("the distances are whole");
    closed
        .with_fixed_edges(instance.fixed_edges().iter().copied())
        .expect("they fit the open route")
}

/// An open route's start and end, each counted from 1, or 0 if it is free.
pub fn ends_from_one(instance: &Instance) -> [u32; 2] {
    match instance.route() {
        Route::Open { start, end } => [start, end].map(|city| city.map_or(0, |city| city + 1)),
        _ => [0; 2],
    }
}

fn scaled(instance: &Instance, points: &[Point]) -> Instance {
    let place = if instance.metric() == Metric::GreatCircle {
        on_unit_sphere
    } else {
        |point: &Point| [point.x, point.y, point.z]
    };
    let positions: Vec<[f64; 3]> = points.iter().map(place).collect();
    let along = |axis: usize| positions.iter().map(move |position| position[axis]);
    let low = [0, 1, 2].map(|axis| along(axis).fold(f64::INFINITY, f64::min));
    let extent = (0..3)
        .flat_map(|axis| along(axis).map(move |value| value - low[axis]))
        .fold(f64::MIN_POSITIVE, f64::max);
    let scaled = positions.iter().map(|position| {
        let [x, y, z] =
            [0, 1, 2].map(|axis| ((position[axis] - low[axis]) / extent * EXTENT).round());
        Point { x, y, z }
    });
    let metric = if instance.plane().is_some() { Metric::Euc2d } else { Metric::Euc3d };
    Instance::from_points(scaled.collect(), metric).expect("scaled points are within the limits")
}

fn on_unit_sphere(point: &Point) -> [f64; 3] {
    let [(sin_lat, cos_lat), (sin_lon, cos_lon)] =
        [point.x, point.y].map(|degrees| degrees.to_radians().sin_cos());
    [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat]
}

/// The instance as the judge sees it, if it has a plane.
pub fn for_judge(instance: &Instance) -> Option<Cow<'_, Instance>> {
    let points = instance.plane()?;
    match instance.metric() {
        Metric::Euc2d | Metric::Euclidean => Some(for_tsplib(instance)),
        _ => Instance::from_points(points.to_vec(), Metric::Euc2d)
            .and_then(|rounded| constrained_as(instance, rounded))
            .ok()
            .map(Cow::Owned),
    }
}

/// Writes the judge format. All instances must have a plane.
pub fn write_judge(output: &mut dyn Write, instances: &[&Instance]) -> io::Result<()> {
    writeln!(output, "{}", instances.len())?;
    instances.iter().try_for_each(|instance| write_plain(output, instance))
}

/// Writes one set of the judge format.
pub fn write_plain(output: &mut dyn Write, instance: &Instance) -> io::Result<()> {
    write_points(
        output,
        &*for_judge(instance).ok_or_else(|| io::Error::other("an instance has no plane"))?,
    )
}

/// The count and the coordinates, to the last bit.
pub fn write_points(output: &mut dyn Write, instance: &Instance) -> io::Result<()> {
    writeln!(output, "{}", instance.cities())?;
    // Whole numbers are several times faster to print as such.
    let write = |Point { x, y, .. }: &Point| match [*x as i64, *y as i64] {
        [a, b] if a as f64 == *x && b as f64 == *y => writeln!(output, "{a} {b}"),
        _ => writeln!(output, "{x} {y}"),
    };
    instance.points().into_iter().flatten().try_for_each(write)
}

/// A header and the user's own coordinates.
pub fn write_csv(output: &mut dyn Write, instance: &Instance) -> io::Result<()> {
    let on_globe = matches!(instance.metric(), Metric::GreatCircle | Metric::Geo | Metric::Geom);
    let has_z = !on_globe && instance.plane().is_none();
    writeln!(
        output,
        "{}",
        if on_globe {
            "lat,lon"
        } else if has_z {
            "x,y,z"
        } else {
            "x,y"
        }
    )?;
    instance.points().into_iter().flatten().try_for_each(|Point { x, y, z }| {
        if has_z { writeln!(output, "{x},{y},{z}") } else { writeln!(output, "{x},{y}") }
    })
}

/// All distances in the user's units, or their lower triangle. A missing road is `inf`.
pub fn write_rows(
    output: &mut dyn Write,
    instance: &Instance,
    is_triangle: bool,
) -> io::Result<()> {
    for from in 0..instance.cities() {
        let last = if is_triangle { from } else { instance.cities() - 1 };
        for to in 0..=last {
            match instance.has_road(from, to) {
                _ if from == to => write!(output, "0"),
                true => write!(output, "{}", Distance::new(instance.distance(from, to), instance)),
                false => write!(output, "inf"),
            }?;
            output.write_all(if to == last { b"\n" } else { b" " })?;
        }
    }
    Ok(())
}

/// A line `id x y` for each city, from 0, as the judge sees them.
pub fn write_numbered(output: &mut dyn Write, instance: &Instance) -> io::Result<()> {
    let instance =
        for_judge(instance).ok_or_else(|| io::Error::other("an instance has no plane"))?;
    let mut points = instance.points().into_iter().flatten().enumerate();
    points.try_for_each(|(id, Point { x, y, .. })| writeln!(output, "{id} {x} {y}"))
}

/// A line `cities roads`, and then `from to distance` for each road, with cities from 1. A two-way
/// road stands once.
pub fn write_edges(output: &mut dyn Write, instance: &Instance) -> io::Result<()> {
    let roads = (0..instance.cities()).flat_map(|from| {
        let first = if instance.is_symmetric() { from } else { 0 };
        let ends = (first..instance.cities()).filter(move |&to| to != from);
        ends.filter(move |&to| instance.has_road(from, to)).map(move |to| (from, to))
    });
    writeln!(output, "{} {}", instance.cities(), roads.clone().count())?;
    for (from, to) in roads {
        let distance = Distance::new(instance.distance(from, to), instance);
        writeln!(output, "{} {} {distance}", from + 1, to + 1)?;
    }
    Ok(())
}

/// The two or three coordinates of each city in turn.
pub fn coordinates(instance: &Instance) -> Option<Vec<f64>> {
    let axes = if instance.metric().uses_z() && instance.plane().is_none() { 3 } else { 2 };
    let points = instance.points()?.iter();
    Some(points.flat_map(|point| [point.x, point.y, point.z].into_iter().take(axes)).collect())
}

/// The distance between two cities, in the user's units. A missing road is infinitely long.
pub fn distance(instance: &Instance, from: usize, to: usize) -> f64 {
    match from == to {
        true => 0.0,
        false if instance.has_road(from, to) => instance.in_user_units(instance.distance(from, to)),
        false => f64::INFINITY,
    }
}

/// The same longitude from −180 to 180, as GPX and GeoJSON want it.
pub fn within_half_turn(longitude: f64) -> f64 {
    if longitude.abs() > 180.0 { longitude - 360_f64.copysign(longitude) } else { longitude }
}
