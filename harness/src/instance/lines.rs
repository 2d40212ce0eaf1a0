//! The sets of learned solvers: one instance a line, as `x1 y1 x2 y2 … output t1 t2 … t1`.

#[cfg(feature = "cli")]
use std::io::{self, Write};

use rayon::prelude::*;
use tourgate_solver::{Instance, Length, Metric, Point, Tour};

use super::{Ids, Problem, Reading};
use crate::input::{InputError, numbered_lines, parse_number};
use crate::words::{counted, shown};

/// With fewer numbers on a line and no tour, it is likelier a table.
const LEAST_NUMBERS: usize = 10;

fn tokens(line: &str) -> impl Iterator<Item = &str> + Clone {
    line.split([' ', '\t', ',', ';']).filter(|token| !token.is_empty())
}

fn is_marker(token: &str) -> bool {
    token.eq_ignore_ascii_case("output")
}

fn data(text: &str) -> impl Iterator<Item = (usize, &str)> {
    numbered_lines(text).filter(|(_, line)| !line.starts_with('#'))
}

pub(super) fn has_tours(text: &str) -> bool {
    data(text).take(3).any(|(_, line)| {
        let stop = tokens(line).enumerate().find(|(_, token)| parse_number(token).is_err());
        stop.is_some_and(|(count, token)| count >= 4 && is_marker(token))
    })
}

pub(super) fn lie_in_unit_square(text: &str) -> bool {
    let is_inside =
        |token: &str| parse_number(token).is_ok_and(|value| (0.0..=1.0).contains(&value));
    data(text).next().is_some_and(|(_, line)| {
        tokens(line).all(is_inside) && line.contains('.') && tokens(line).count() >= LEAST_NUMBERS
    })
}

pub(super) fn parse(text: &str, name: &str, metric: Option<Metric>) -> Result<Reading, InputError> {
    let (metric, lines) = (metric.unwrap_or(Metric::Euclidean), Vec::from_iter(data(text)));
    let read = |&(number, line): &(usize, &str)| {
        set(line, metric).map_err(|cause| InputError::at(number, cause))
    };
    let sets: Vec<_> = lines.par_iter().map(read).collect();
    let (instances, lengths): (Vec<Instance>, Vec<Option<Length>>) =
        sets.into_iter().collect::<Result<_, _>>()?;
    let has_tours = lengths.first().ok_or(InputError::whole("the file is empty"))?.is_some();
    if let Some(odd) = lengths.iter().position(|length| length.is_some() != has_tours) {
        return Err(InputError::at(
            lines[odd].0,
            "some lines have a tour and some do not; is the file cut off?",
        ));
    }
    let mut problems = Problem::sets(name, instances, &Ids::From(1));
    problems.iter_mut().zip(lengths).for_each(|(problem, length)| problem.given = length);
    let tours = if has_tours { ", with reference tours" } else { "" };
    let trace = format!("{}, one a line, in {metric}{tours}", counted(problems.len(), "instance"));
    Ok(Reading::guessed(problems, trace))
}

fn set(line: &str, metric: Metric) -> Result<(Instance, Option<Length>), String> {
    let mut tokens = tokens(line);
    let numbers: Vec<f64> = tokens
        .by_ref()
        .take_while(|token| !is_marker(token))
        .map(parse_number)
        .collect::<Result<_, _>>()?;
    let (pairs, []) = numbers.as_chunks::<2>() else {
        return Err(format!("{} coordinates do not make pairs", numbers.len()));
    };
    let points = pairs.iter().map(|&[x, y]| Point::new(x, y)).collect();
    let instance = Instance::from_points(points, metric).map_err(|cause| cause.to_string())?;
    let city = |token: &str| {
        token.parse().map_err(|_| format!("expected a city's number, and found {}", shown(token)))
    };
    let mut order: Vec<u32> = tokens.map(city).collect::<Result<_, _>>()?;
    let Some(&least) = order.iter().min() else { return Ok((instance, None)) };
    if order.len() > pairs.len() && order.first() == order.last() {
        order.pop();
    }
    order.iter_mut().for_each(|city| *city -= least.min(1));
    let tour = Tour::new(order, pairs.len())
        .map_err(|_| format!("its tour does not visit each of its {} cities once", pairs.len()))?;
    let length = instance.length(&tour);
    Ok((instance, Some(length)))
}

#[cfg(feature = "cli")]
pub(crate) fn write(output: &mut dyn Write, problems: &[Problem]) -> io::Result<()> {
    problems.iter().try_for_each(|problem| {
        let pairs = problem
            .instance
            .points()
            .into_iter()
            .flatten()
            .map(|point| format!("{} {}", point.x, point.y));
        writeln!(output, "{}", Vec::from_iter(pairs).join(" "))
    })
}
