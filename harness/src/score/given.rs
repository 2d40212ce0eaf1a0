//! The user's own optima: a number, a file of numbers, or a file of reference tours.

use std::collections::HashMap;
use std::path::Path;

use tourgate_solver::Length;

use crate::error::Result;
use crate::input::{self, InputError, numbered_lines, parse_number};
use crate::instance::{Problem, ReadOptions, lines};
use crate::monitor::Monitor;
use crate::suite::Group;
use crate::verify::read_tours;
use crate::words::{counted, shown};

pub(crate) fn give_groups(groups: &mut [Group], monitor: &Monitor) -> Result<()> {
    for Group { optima, problems, paths, .. } in groups {
        optima.iter().try_for_each(|optima| give(optima, problems, monitor))?;
        paths.extend(optima.iter().map(Into::into));
    }
    Ok(())
}

pub(crate) fn give(optima: &str, problems: &mut [Problem], monitor: &Monitor) -> Result<()> {
    let text = if optima.parse::<f64>().is_ok() {
        optima.to_owned()
    } else {
        input::read_text(Path::new(optima))?
    };
    let lengths =
        lengths(&text, problems, monitor).map_err(|error| error.in_file(Path::new(optima)))?;
    for (problem, length) in problems.iter_mut().zip(lengths) {
        problem.given = Some(length);
    }
    Ok(())
}

fn lengths(text: &str, problems: &[Problem], monitor: &Monitor) -> Result<Vec<Length>, InputError> {
    let lines = || numbered_lines(text).filter(|(_, line)| !line.starts_with('#'));
    let in_units = |problem: &Problem, (line, token): (usize, &str)| {
        let value = parse_number(token).map_err(|cause| InputError::at(line, cause))?;
        let units = value / problem.instance.in_user_units(Length::new(1));
        let name = &problem.name;
        match units {
            _ if !(1.0..9e18).contains(&units) => {
                Err(InputError::at(line, format!("{token} is no length of a tour of {name}")))
            }
            _ if problem.instance.is_rounded() && units.fract() != 0.0 => Err(InputError::at(
                line,
                format!(
                    "{name} has whole lengths, and {token} is none; --metric euclidean does not round"
                ),
            )),
            _ => Ok(Length::new(units.round() as i64)),
        }
    };
    // As TSPLIB lists them: `a280 : 2579`.
    let named: HashMap<&str, (usize, &str)> = lines()
        .filter_map(|(line, text)| {
            let mut words =
                text.split([',', ';', ':', '=', ' ', '\t', '"']).filter(|word| !word.is_empty());
            let name = words.next()?.trim_end_matches(".tsp").trim_end_matches(".csv");
            Some((name, (line, words.rfind(|word| parse_number(word).is_ok())?)))
        })
        .collect();
    if problems
        .iter()
        .any(|problem| named.contains_key(&*problem.name) && problem.name.parse::<u32>().is_err())
    {
        let missing = |problem: &Problem| {
            InputError::whole(format!("there is no length for {}", shown(&problem.name)))
        };
        return problems
            .iter()
            .map(|problem| {
                in_units(problem, *named.get(&*problem.name).ok_or_else(|| missing(problem))?)
            })
            .collect();
    } else if lines().count() == problems.len()
        && lines().all(|(_, line)| parse_number(line).is_ok())
    {
        return problems
            .iter()
            .zip(lines())
            .map(|(problem, line)| in_units(problem, line))
            .collect();
    }
    let mut in_file_order = 0;
    let length = |(problem, answer): (&Problem, crate::verify::Answer)| {
        let wanted = counted(problems.len(), "instance");
        let cause = |error: InputError| {
            format!(
                "expected a length or a tour for each of {wanted}; as a tour of {}: {error}",
                problem.name
            )
        };
        answer
            .inspect(|tour| in_file_order += usize::from(lines::is_file_order(tour)))
            .map(|tour| problem.instance.length(&tour))
            .map_err(|fault| InputError::whole(cause(fault.error)))
    };
    let lengths = problems
        .iter()
        .zip(read_tours(text, problems, &ReadOptions::default()))
        .map(length)
        .collect();
    if in_file_order == problems.len() {
        monitor.warn(lines::FILE_ORDER);
    }
    lengths
}
