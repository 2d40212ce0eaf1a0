//! Signs that a table of points, though it can be read, may mean something else.

use std::ops::Range;

use tourgate_solver::{Metric, Point};

use super::layout::Layout;
use crate::input::{InputError, line_at};
use crate::instance::ReadOptions;

const SAMPLE: usize = 1000;

/// A drawing's width and height, or two counts, above the points.
pub(super) fn first_row_is_a_size(
    text: &str,
    rows: &[Range<usize>],
    points: &[Point],
    layout: &Layout,
    options: &ReadOptions,
) -> Option<InputError> {
    let ([first, rest @ ..], [size, others @ ..]) = (rows, points) else { return None };
    let is_bare = layout.header.is_none() && layout.declared.is_none() && *layout.widths.end() == 2;
    if !is_bare
        || options.skip.is_some()
        || rest.len() < 4
        || text[first.clone()].contains('.')
        || size.x.min(size.y) <= 0.0
    {
        return None;
    }
    let is_only_whole = rest.iter().take(SAMPLE).all(|row| text[row.clone()].contains('.'));
    let encloses = || {
        others.iter().all(|point| point.x <= size.x && point.y <= size.y)
            && size.x % 10.0 == 0.0
            && size.y % 10.0 == 0.0
    };
    let is_round = |point: &Point| point.x % 10.0 == 0.0 && point.y % 10.0 == 0.0;
    let line = line_at(text, first.start);
    (is_only_whole || (encloses() && !others.iter().all(is_round)))
        .then(|| InputError::at(line, format!("line {line} is read as a city, but looks like a size or a count; if it is, pass --skip {line}")))
}

/// Fine fractions, within the globe's range, and far from the origin for how little they spread.
pub(super) fn points_are_degrees(
    points: &[Point],
    options: &ReadOptions,
    metric: Metric,
) -> Option<InputError> {
    let sample = &points[..points.len().min(SAMPLE)];
    if metric != Metric::Euclidean
        || options.metric.is_some()
        || options.names_coordinates()
        || sample.len() < 4
    {
        return None;
    }
    let range = |of: fn(&Point) -> f64| {
        sample
            .iter()
            .map(|point| of(point).abs())
            .fold([f64::MAX, 0.0], |[low, high], value| [value.min(low), value.max(high)])
    };
    let ranges = [range(|point| point.x), range(|point| point.y)];
    let [least, most] = [ranges[0][1].min(ranges[1][1]), ranges[0][1].max(ranges[1][1])];
    let is_fine = |value: f64| (value * 100.0 - (value * 100.0).round()).abs() > 1e-6;
    let are_fine = 2 * sample.iter().filter(|point| is_fine(point.x) || is_fine(point.y)).count()
        > sample.len();
    let is_off_center = ranges.iter().any(|&[low, high]| low > 2.0 && 2.0 * low > high);
    (least <= 90.0 && most <= 180.0 && are_fine && is_off_center).then(|| {
        InputError::whole("these numbers look like degrees, and are measured in a plane; name the columns with --lat and --lon, or confirm the plane with --metric euclidean")
    })
}
