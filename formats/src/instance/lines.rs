//! The sets of learned solvers, with one instance a line: `x1 y1 x2 y2 … output t1 t2 … t1`, the same
//! with a flat matrix before `output`, or a list of strings `['name', 'optimum', 'x1', 'y1', …]`.

use std::io::{self, Write};

use rayon::prelude::*;
use tourgate_solver::{Instance, Length, Metric, Point, Tour};

use crate::data_set::DataSet;
use crate::ids::Ids;
use crate::input::{InputError, numbered_lines, parse_number};
use crate::instance::reading::Reading;
use crate::words::{counted, printable, shown};

/// The fewest numbers on a line of this format. With fewer and no tour, the text is likelier a
/// table.
const LEAST_NUMBERS: usize = 10;

fn tokens(line: &str) -> impl Iterator<Item = &str> + Clone {
    line.split([' ', '\t', ',', ';', '[', ']', '\'', '"']).filter(|token| !token.is_empty())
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

pub(super) fn are_named(text: &str) -> bool {
    data(text).next().is_some_and(|(_, line)| {
        let mut numbers = tokens(line).map(|token| parse_number(token).is_ok());
        line.starts_with("['")
            && line.rfind('[') == Some(0)
            && numbers.next() == Some(false)
            && numbers.clone().all(|is_number| is_number)
            && numbers.count() > LEAST_NUMBERS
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
    let metric = metric.unwrap_or(Metric::Euclidean);
    let lines: Vec<_> = data(text).collect();
    let read = |&(number, line): &(usize, &str)| {
        Set::parse(line, metric).map_err(|cause| InputError::at(number, cause))
    };
    let sets: Vec<_> = lines.par_iter().map(read).collect();
    let sets: Vec<Set> = sets.into_iter().collect::<Result<_, _>>()?;
    let first = sets.first().ok_or(InputError::whole("the file is empty"))?;
    if let Some(odd) = sets.iter().position(|set| set.given.is_some() != first.given.is_some()) {
        return Err(InputError::at(
            lines[odd].0,
            "some lines have a tour and some do not; is the file cut off?",
        ));
    }
    let reference = match (&first.name, first.given) {
        (Some(_), _) => ", with their names and optima",
        (None, Some(_)) => ", with reference tours",
        (None, None) => "",
    };
    let trace = format!(
        "{}, one a line, in {}{reference}",
        counted(sets.len(), "instance"),
        first.instance.metric()
    );
    let doubt = sets.iter().all(|set| set.is_file_order).then(|| InputError::whole(FILE_ORDER));
    let (instances, notes): (Vec<_>, Vec<_>) =
        sets.into_iter().map(|set| (set.instance, (set.name, set.given))).unzip();
    let mut data_sets = DataSet::sets(name, instances, &Ids::From(1));
    for (data_set, (name, given)) in data_sets.iter_mut().zip(notes) {
        data_set.given = given;
        if let Some(name) = name {
            data_set.name = printable(&name);
        }
    }
    Ok(Reading { doubts: doubt.into_iter().collect(), ..Reading::guessed(data_sets, trace) })
}

pub(crate) const FILE_ORDER: &str = "the reference tour is only the file's order, and so likely a placeholder; --lower held-karp measures against a proven bound";

/// Whether a tour just lists the cities in the file's order. With very few cities that order may
/// well be the best, and so it does not count.
pub(crate) fn is_file_order(tour: &Tour) -> bool {
    tour.order().len() > 4 && tour.order().is_sorted()
}

struct Set {
    name: Option<String>,
    instance: Instance,
    given: Option<Length>,
    is_file_order: bool,
}

impl Set {
    fn parse(line: &str, metric: Metric) -> Result<Self, String> {
        let mut tokens = tokens(line);
        let name = line.starts_with("['").then(|| tokens.next().unwrap_or_default().to_owned());
        let optimum =
            name.as_ref().map(|_| parse_number(tokens.next().unwrap_or_default())).transpose()?;
        let numbers = tokens.by_ref().take_while(|token| !is_marker(token));
        let numbers: Vec<f64> = numbers.map(parse_number).collect::<Result<_, _>>()?;
        let city = |token: &str| {
            token
                .parse()
                .map_err(|_| format!("expected a city's number, and found {}", shown(token)))
        };
        let mut order: Vec<u32> = tokens.map(city).collect::<Result<_, _>>()?;
        if order.len() > 2 && order.first() == order.last() {
            order.pop();
        }
        let instance = match numbers.as_chunks::<2>() {
            _ if order.len() > 2 && numbers.len() == order.len().pow(2) => {
                Instance::from_distances(order.len(), |from, to| numbers[from * order.len() + to])
            }
            (pairs, []) => Instance::from_points(
                pairs.iter().map(|&[x, y]| Point::new(x, y)).collect(),
                metric,
            ),
            _ => return Err(format!("{} coordinates do not make pairs", numbers.len())),
        };
        let instance = instance.map_err(|cause| cause.to_string())?;
        let Some(&least) = order.iter().min() else {
            let units = optimum.map(|optimum| optimum / instance.in_user_units(Length::new(1)));
            if units.is_some_and(|units| !(1.0..9e18).contains(&units)) {
                return Err("the number after its name is no length of a tour".to_owned());
            }
            let given = units.map(|units| Length::new(units.round() as i64));
            return Ok(Self { name, instance, given, is_file_order: false });
        };
        for city in &mut order {
            *city -= least.min(1);
        }
        let cities = instance.cities();
        let tour = Tour::new(order, cities)
            .map_err(|_| format!("its tour does not visit each of its {cities} cities once"))?;
        Ok(Self {
            name,
            given: Some(instance.length(&tour)),
            instance,
            is_file_order: is_file_order(&tour),
        })
    }
}

/// Writes the points of each instance on a line.
pub fn write<'a>(
    output: &mut dyn Write,
    instances: impl IntoIterator<Item = &'a Instance>,
) -> io::Result<()> {
    for instance in instances {
        let points = instance.points().unwrap_or_default().iter();
        let pairs: Vec<_> = points.map(|point| format!("{} {}", point.x, point.y)).collect();
        writeln!(output, "{}", pairs.join(" "))?;
    }
    Ok(())
}
