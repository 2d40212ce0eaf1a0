//! A tour that names its cities, or lists their places, as `solve --tour` writes it.

use std::collections::HashMap;

use tourgate_solver::Point;

use super::order::{verify_order, without_closing};
use super::printed::is_order_column;
use super::runs::is_hole;
use super::{Answer, Fault, FaultKind};
use crate::data_set::DataSet;
use crate::input::InputError;
use crate::instance::{self, table};
use crate::options::ReadOptions;

/// The user's own rows in another order, or GPX or GeoJSON.
pub(super) fn from_places(text: &str, data_set: &DataSet, options: &ReadOptions) -> Option<Answer> {
    let own = data_set.instance.points()?;
    let is_map = text.contains("<gpx") || text.contains("\"coordinates\"");
    // Under the instance's own header it is surely rows, and their fault is the one to tell.
    let is_sure = is_map || data_set.rows.as_ref()?.share_header_with(text);
    let mut titles = text.lines().next()?.split([',', ';', '\t', '|', ' ', '"']);
    if !is_sure
        && titles.any(is_order_column)
        && super::printed::as_plain_lists(text, data_set).starts_with("tour:")
    {
        return None;
    }
    let read = if is_map {
        instance::parse(text.to_owned(), "", &ReadOptions::default())
    } else {
        table::parse_points(text.to_owned(), &ReadOptions { skip: None, ..options.clone() })
    };
    let route = match read {
        Ok(mut reading) => reading.data_sets.pop()?,
        Err(error) => return is_sure.then(|| Err(error.into())),
    };
    let key = |point: &Point| {
        let y = if is_map { crate::portable::within_half_turn(point.y) } else { point.y };
        [point.x, y, point.z].map(|value| (value + 0.0).to_bits())
    };
    let mut cities_at: HashMap<[u64; 3], Vec<u32>> = HashMap::new();
    for (city, point) in own.iter().enumerate().rev() {
        cities_at.entry(key(point)).or_default().push(city as u32);
    }
    let points = route.instance.points()?;
    let [start, end] = crate::portable::ends_from_one(&data_set.instance);
    let mut listed = Vec::new();
    for (place, point) in points.iter().enumerate() {
        let Some(cities) = cities_at.get_mut(&key(point)) else {
            let cause = format!("the instance has no city at {}, {}", point.x, point.y);
            return is_sure.then(|| Err(Fault::new(FaultKind::InvalidTour, cause)));
        };
        // Of the cities at one point, a route's ends are kept for its ends.
        let fits =
            |city: &u32| if place == 0 && start > 0 { city + 1 == start } else { city + 1 != end };
        let index = cities.iter().rposition(fits).unwrap_or(0);
        // The last city at a point stays, so that one row too many shows as a repeat.
        listed.push(data_set.ids.id(if cities.len() > 1 {
            cities.remove(index)
        } else {
            cities[0]
        }));
    }
    Some(verify_order(
        without_closing(&listed, &data_set.instance),
        &data_set.ids,
        &data_set.instance,
    ))
}

/// The same text with ids for the cities' names, if it has as many names as a tour needs.
pub(super) fn with_ids_for_names(
    text: &str,
    data_set: &DataSet,
) -> Option<Result<String, InputError>> {
    let ids: HashMap<&str, i64> = (0..)
        .zip(&data_set.city_names)
        .map(|(city, name)| (name.as_str(), data_set.ids.id(city)))
        .collect();
    let id = |part: &str| {
        let name = part.trim_matches([' ', '\t', '"', '\'', '[', ']', '-', '*', '\r']);
        ids.get(name).map(i64::to_string).or(is_hole(name).then(|| name.to_owned()))
    };
    let mut named = 0;
    let mut convert = |line: &str| {
        let (label, list) = line
            .split_once(": ")
            .filter(|parts| id(parts.0).is_none() && id(line).is_none())
            .unwrap_or(("", line));
        let by = |marks: &[char]| list.split(marks).map(id).collect::<Option<Vec<String>>>();
        let Some(found) = id(list)
            .map(|city| vec![city])
            .or_else(|| by(&['>', '→']))
            .or_else(|| by(&[',', ';']))
            .or_else(|| by(&[' ']))
        else {
            return line.to_owned();
        };
        named += found.len();
        format!("{label}{} {}", if label.is_empty() { "" } else { ":" }, found.join(" "))
    };
    let converted = text
        .lines()
        .take_while(|_| !ids.is_empty())
        .map(&mut convert)
        .collect::<Vec<_>>()
        .join("\n");
    (2 * named > data_set.instance.cities()).then(|| {
        if ids.len() == data_set.city_names.len() {
            Ok(converted)
        } else {
            Err(InputError::whole("several cities have the same name; list their numbers"))
        }
    })
}
