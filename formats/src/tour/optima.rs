//! The user's own optima: a number, a file of numbers, or a file of reference tours.

use std::collections::HashMap;

use tourgate_solver::Length;

use super::{Answer, read_tours};
use crate::data_set::DataSet;
use crate::input::{InputError, numbered_lines, parse_number};
use crate::instance::lines;
use crate::options::ReadOptions;
use crate::words::{counted, shown};

/// Reads a length for each data set. It comes with a warning if the tours look like placeholders.
pub fn read_optima(
    text: &str,
    data_sets: &[&DataSet],
) -> Result<(Vec<Length>, Option<&'static str>), InputError> {
    let lines = || numbered_lines(text).filter(|(_, line)| !line.starts_with('#'));
    let in_units = |data_set: &DataSet, (line, token): (usize, &str)| {
        let value = parse_number(token).map_err(|cause| InputError::at(line, cause))?;
        let units = value / data_set.instance.in_user_units(Length::new(1));
        let name = &data_set.name;
        match units {
            _ if !(1.0..9e18).contains(&units) => {
                Err(InputError::at(line, format!("{token} is no length of a tour of {name}")))
            }
            _ if data_set.instance.is_rounded() && units.fract() != 0.0 => Err(InputError::at(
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
    if data_sets.iter().any(|data_set| {
        named.contains_key(&*data_set.name) && data_set.name.parse::<u32>().is_err()
    }) {
        let missing = |data_set: &DataSet| {
            InputError::whole(format!("there is no length for {}", shown(&data_set.name)))
        };
        let lengths = data_sets.iter().map(|data_set| {
            in_units(data_set, *named.get(&*data_set.name).ok_or_else(|| missing(data_set))?)
        });
        return Ok((lengths.collect::<Result<_, _>>()?, None));
    } else if lines().count() == data_sets.len()
        && lines().all(|(_, line)| parse_number(line).is_ok())
    {
        let lengths =
            data_sets.iter().zip(lines()).map(|(data_set, line)| in_units(data_set, line));
        return Ok((lengths.collect::<Result<_, _>>()?, None));
    }
    let mut in_file_order = 0;
    let length = |(data_set, answer): (&DataSet, Answer)| {
        let wanted = counted(data_sets.len(), "instance");
        let cause = |error: InputError| {
            format!(
                "expected a length or a tour for each of {wanted}; as a tour of {}: {error}",
                data_set.name
            )
        };
        answer
            .inspect(|tour| in_file_order += usize::from(lines::is_file_order(tour)))
            .map(|tour| data_set.instance.length(&tour))
            .map_err(|fault| InputError::whole(cause(fault.error)))
    };
    let tours = read_tours(text, data_sets, &ReadOptions::default());
    let lengths = data_sets.iter().copied().zip(tours).map(length).collect::<Result<_, _>>()?;
    Ok((lengths, (in_file_order == data_sets.len()).then_some(lines::FILE_ORDER)))
}
