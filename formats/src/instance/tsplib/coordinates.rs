use std::collections::HashMap;

use tourgate_solver::{Instance, Metric, Point};

use super::Line;
use super::header::Header;
use crate::ids::Ids;
use crate::input::{InputError, parse_number, push};
use crate::words::shown;

/// The cities, in the order of their ids.
pub(super) fn read<'a>(
    body: impl Iterator<Item = Line<'a>> + Clone,
    start: usize,
    header: &Header<'_>,
    metric: Metric,
) -> Result<(Instance, Ids, Vec<String>), InputError> {
    let mut ids = Vec::new();
    let mut points = Vec::new();
    let mut names = HashMap::new();
    let has_three = |(_, line): Line<'_>| {
        line.split_ascii_whitespace().nth(3).is_some_and(|third| parse_number(third).is_ok())
    };
    let has_z = metric.uses_z()
        && (metric != Metric::Euclidean || body.clone().next().is_some_and(has_three));
    for (number, line) in body.clone().filter(|(_, line)| *line != "-1") {
        let (id, point, name) =
            city(line, has_z, metric).map_err(|cause| InputError::at(number, cause))?;
        names.extend(name.map(|name| (id, name)));
        push(&mut ids, id)?;
        push(&mut points, point)?;
    }
    if let Some((line, declared)) =
        header.dimension.filter(|&(_, declared)| declared != points.len())
    {
        let cause =
            format!("DIMENSION is {declared}, but NODE_COORD_SECTION has {} cities", points.len());
        return Err(InputError::at(line, cause));
    }
    if !ids.is_sorted_by(|a, b| a < b) {
        let lines = body.filter(|(_, line)| *line != "-1").map(|(number, _)| number);
        let mut cities: Vec<(i64, usize, Point)> = ids
            .iter()
            .zip(lines)
            .zip(points)
            .map(|((&id, line), point)| (id, line, point))
            .collect();
        cities.sort_by_key(|city| city.0);
        if let Some(pair) = cities.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(InputError::at(
                pair[1].1,
                format!("id {} is also on line {}", pair[0].0, pair[0].1),
            ));
        }
        (ids, points) = cities.into_iter().map(|(id, _, point)| (id, point)).unzip();
    }
    let instance =
        Instance::from_points(points, metric).map_err(|error| InputError::at(start, error))?;
    let named = if names.is_empty() { &[] } else { &ids[..] };
    let names = named.iter().map(|id| names.remove(id).unwrap_or_default()).collect();
    Ok((instance, Ids::new(ids), names))
}

fn city(line: &str, has_z: bool, metric: Metric) -> Result<(i64, Point, Option<String>), String> {
    let misshapen = || {
        let coordinates = if has_z { "three" } else { "two" };
        format!(
            "expected an id and {coordinates} coordinates for {metric}, and found {}",
            shown(line)
        )
    };
    let mut tokens = line.split_ascii_whitespace();
    let id: u32 = tokens.next().and_then(whole_number).ok_or_else(misshapen)?;
    let mut coordinate = || parse_number(tokens.next().ok_or_else(misshapen)?);
    let point =
        Point { x: coordinate()?, y: coordinate()?, z: if has_z { coordinate()? } else { 0.0 } };
    let rest: Vec<_> = tokens.take_while(|token| !token.starts_with('#')).collect();
    // A further number is a coordinate that the metric would ignore, and no name.
    if !rest.is_empty() && rest.iter().all(|token| parse_number(token).is_ok()) {
        return Err(misshapen());
    }
    point.check(metric)?;
    Ok((id.into(), point, (!rest.is_empty()).then(|| rest.join(" ").trim_matches('"').to_owned())))
}

/// Programs that keep everything in floats write 12 as `1.2e+01`.
pub(super) fn whole_number(token: &str) -> Option<u32> {
    let from_float = || {
        parse_number(token)
            .ok()
            .filter(|&value| f64::from(value as u32) == value)
            .map(|value| value as u32)
    };
    token.parse().ok().or_else(from_float)
}
