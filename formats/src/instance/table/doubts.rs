//! Signs that a table of points, though it can be read, may mean something else.

use std::ops::Range;

use tourgate_solver::{Metric, Point};

use super::fields::split_line;
use super::layout::Layout;
use crate::input::{InputError, line_at};
use crate::options::ReadOptions;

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

/// A first row such as `0,1`, which pandas writes above columns that have no names.
pub(super) struct NumberedRow {
    pub(super) line: usize,
    /// Among other small whole numbers, the row is likelier a city.
    pub(super) is_likely_a_city: bool,
}

pub(super) fn first_row_numbers_the_columns(
    text: &str,
    rows: &[Range<usize>],
    points: &[Point],
    layout: &Layout,
) -> Option<NumberedRow> {
    if layout.header.is_some() || layout.declared.is_some() || layout.delimiter == ' ' {
        return None;
    }
    let first = rows.first()?;
    let fields = split_line(&text[first.clone()], layout.delimiter);
    let counts = (0..).zip(&fields).all(|(index, field): (u32, _)| *field == index.to_string());
    let is_small = |value: f64| value.fract() == 0.0 && value.abs() <= 20.0;
    counts.then(|| NumberedRow {
        line: line_at(text, first.start),
        is_likely_a_city: points.iter().all(|point| is_small(point.x) && is_small(point.y)),
    })
}

/// An index beside one other number makes two columns, but no points.
pub(super) fn coordinate_counts_the_rows(points: &[Point], layout: &Layout) -> Option<InputError> {
    let counts = points.first().is_some_and(|first| first.x == 0.0 || first.x == 1.0)
        && points.windows(2).all(|pair| pair[0].x + 1.0 == pair[1].x);
    (layout.columns.are_guessed && points.len() > 4 && counts).then(|| {
        let [x, y] = &layout.flags;
        InputError::whole(format!(
            "column {x} counts the rows, and is read as x; if that is right, confirm it with --x {x} --y {y}"
        ))
    })
}

/// Fractions within the globe's range, unless they fill a square at the origin as random points do.
/// `columns` are the flags' names for x and y. Unless the order is open, y is the latitude.
pub(crate) fn points_are_degrees(
    points: &[Point],
    columns: [&str; 2],
    is_order_open: bool,
    metric: Metric,
    options: &ReadOptions,
) -> Option<InputError> {
    let is_chosen = options.metric.is_some() || options.names_coordinates();
    if metric != Metric::Euclidean || is_chosen || points.len() < 3 {
        return None;
    }
    let range = |axis: fn(&Point) -> f64| {
        let values = points.iter().map(axis);
        [values.clone().fold(f64::MAX, f64::min), values.fold(f64::MIN, f64::max)]
    };
    let ranges = [range(|point| point.x), range(|point| point.y)];
    let [x_reach, y_reach] = ranges.map(|[low, high]| high.max(-low));
    let reach = x_reach.max(y_reach);
    let sample = &points[..points.len().min(SAMPLE)];
    let is_fine = |value: f64| (value * 10.0 - (value * 10.0).round()).abs() > 1e-6;
    let fine = sample.iter().filter(|point| is_fine(point.x) || is_fine(point.y)).count();
    let is_near = |a: f64, b: f64| (a - b).abs() <= reach / 4.0;
    let is_square = ranges.iter().all(|&[low, high]| is_near(high, reach) && is_near(low, 0.0))
        || ranges.iter().all(|&[low, high]| is_near(high, reach) && is_near(low, -reach));
    if !(2.0..=180.0).contains(&reach) || 2 * fine <= sample.len() || is_square {
        return None;
    }
    let [x, y] = columns;
    let x_first = (x_reach <= 90.0).then(|| format!("--lat {x} --lon {y}"));
    let y_first = (y_reach <= 90.0).then(|| format!("--lat {y} --lon {x}"));
    let flags = match (x_first, y_first) {
        (Some(one), Some(other)) if is_order_open => format!("{one} or {other}"),
        (one, other) => other.or(one)?,
    };
    Some(InputError::whole(format!(
        "these numbers look like degrees, and are measured in a plane; measure on the globe with {flags}, or confirm the plane with --metric euclidean"
    )))
}
