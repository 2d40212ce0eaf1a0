//! Instances as other programs can read them. Their tours are still scored in the true metric.

use std::borrow::Cow;
use std::io::{self, Write};

use tourgate_solver::{Instance, Metric, Point};

use super::Problem;
use crate::error::{Result, ensure};

/// Unrounded instances are scaled to this extent: fine enough for a million cities, and small
/// enough for programs that keep a hundred times a distance in 32 bits.
const EXTENT: f64 = 1e6;

/// The instance in one of TSPLIB's own metrics.
pub(crate) fn for_tsplib(instance: &Instance) -> Cow<'_, Instance> {
    let Some(points) = instance.points().filter(|_| !instance.metric().is_rounded()) else {
        return Cow::Borrowed(instance);
    };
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
    Cow::Owned(
        Instance::from_points(scaled.collect(), metric)
            .expect("scaled points are within the limits"),
    )
}

fn on_unit_sphere(point: &Point) -> [f64; 3] {
    let [(sin_lat, cos_lat), (sin_lon, cos_lon)] =
        [point.x, point.y].map(|degrees| degrees.to_radians().sin_cos());
    [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat]
}

/// The instance as the judge sees it, if it has a plane.
pub(crate) fn for_judge(instance: &Instance) -> Option<Cow<'_, Instance>> {
    let points = instance.plane()?;
    match instance.metric() {
        Metric::Euc2d | Metric::Euclidean => Some(for_tsplib(instance)),
        _ => Instance::from_points(points.to_vec(), Metric::Euc2d).ok().map(Cow::Owned),
    }
}

/// `what` is the thing that needs the plane.
pub(crate) fn require_plane(problem: &Problem, what: &str) -> Result<()> {
    let (name, metric) = (&problem.name, problem.instance.metric());
    ensure!(
        problem.instance.plane().is_some(),
        Usage,
        "{what} does not apply to {name}: this {metric} instance has no plane"
    );
    Ok(())
}

/// Writes the judge format. All problems must have a plane.
pub(crate) fn write_judge(output: &mut dyn Write, problems: &[Problem]) -> io::Result<()> {
    writeln!(output, "{}", problems.len())?;
    for problem in problems {
        let view = for_judge(&problem.instance)
            .ok_or_else(|| io::Error::other("an instance has no plane"))?;
        writeln!(output, "{}", view.cities())?;
        view.points()
            .into_iter()
            .flatten()
            .try_for_each(|point| writeln!(output, "{} {}", point.x, point.y))?;
    }
    Ok(())
}
