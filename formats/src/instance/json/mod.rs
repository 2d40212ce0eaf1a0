//! JSON, and printed arrays. An array of numbers is read as NumPy's are, and all else as a table.

mod geo;
mod routing;

use std::collections::{HashMap, HashSet};

use serde_json::{Map, Value, json};

use super::reading::choose_part;
use super::table::{Grid, name_coordinates};
use super::{literal, numpy};
use crate::input::{InputError, MAX_TREE_BYTES, too_large};
use crate::instance::reading::Reading;
use crate::options::ReadOptions;
use crate::words::shown;

/// Records with more keys than this are distances by name, or no instance.
const MOST_COLUMNS: usize = 200;

pub(super) fn parse(text: &str, name: &str, options: &ReadOptions) -> Result<Reading, InputError> {
    if text.len() > MAX_TREE_BYTES {
        return Err(too_large(MAX_TREE_BYTES));
    }
    // One object a line is a list of them.
    let values =
        serde_json::Deserializer::from_str(text).into_iter().collect::<Result<Vec<Value>, _>>();
    let whole = match values {
        Ok(mut values) if values.len() == 1 => values.remove(0),
        Ok(values) => Value::Array(values),
        Err(cause) => literal::parse(text).map_err(|error| {
            if text.starts_with(['[', '{']) && text.contains("\":") {
                InputError::at(cause.line(), format!("not valid JSON: {cause}"))
            } else if text.contains("[|") {
                InputError::whole("this is MiniZinc data, which is not read; save its matrix as CSV, with a row for each city")
            } else {
                error
            }
        })?,
    };
    read(&whole, name, options, options.part.as_deref())
}

fn read(
    value: &Value,
    name: &str,
    options: &ReadOptions,
    part: Option<&str>,
) -> Result<Reading, InputError> {
    if let Some(reading) = routing::read(value, name, options, part) {
        return reading;
    }
    let mut grid = Grid::default();
    let mut header_rows = 1;
    match value {
        _ if geo::is_geo_json(value) => return geo::read(value, name, options),
        Value::Array(items) if !items.is_empty() && items.iter().all(is_attributed_edge) => {
            let record = |edge: &Value| json!({ "from": edge[0], "to": edge[1], "": edge[2] });
            return read(&items.iter().map(record).collect(), name, options, None);
        }
        Value::Array(_) if let Some((shape, values)) = numbers(value) => {
            return numpy::from_array(&shape, &values, name, options);
        }
        Value::Array(items) => {
            header_rows = records(items.iter().map(|item| (None, item)), &mut grid)?
        }
        Value::Object(object) if part.is_none() && is_columns(object) => {
            let columns = || object.iter().filter(|member| is_flat(member.1));
            let columns: Vec<_> =
                columns().map(|(key, member)| (key, members(member).collect::<Vec<_>>())).collect();
            let columns = || columns.iter();
            grid.push_row(columns().map(|column| column.0))?;
            for row in 0..columns().map(|column| column.1.len()).max().unwrap_or(0) {
                grid.push_row(
                    columns()
                        .map(|column| column.1.get(row).map_or(String::new(), |value| cell(value))),
                )?;
            }
        }
        Value::Object(object)
            if part.is_none() && object.len() > 1 && object.values().all(is_flat) =>
        {
            header_rows =
                records(object.iter().map(|(key, item)| (Some(key.as_str()), item)), &mut grid)?;
        }
        _ => {
            let parts: Vec<_> = value
                .as_object()
                .into_iter()
                .flatten()
                .filter(|member| holds_rows(member.1))
                .collect();
            let keys: Vec<_> = parts.iter().map(|part| part.0.as_str()).collect();
            // A key that is not here may lie within the only one that is.
            let is_deeper = keys.len() == 1
                && part.is_some_and(|part| {
                    !keys[0].eq_ignore_ascii_case(part) && has_key(parts[0].1, part)
                });
            let (own_part, inner_part) = match part.and_then(|part| part.split_once('.')) {
                _ if is_deeper => (None, part),
                Some((outer, inner)) if keys.contains(&outer) => (Some(outer), Some(inner)),
                _ => (part, None),
            };
            let (key, inner) = parts[choose_part(&keys, own_part, "key")?];
            let mut reading = read(inner, name, options, inner_part)
                .map_err(|error| with_path(error, key, keys.len()))?;
            if reading.data_sets[0].instance.points().is_none() {
                routing::check_same_places(value)?;
            }
            let others = value.as_object().into_iter().flatten().filter(|other| other.0 != key);
            let has_points = reading.data_sets[0].instance.points().is_some();
            let cities = reading.data_sets[0].instance.cities();
            let distances =
                others.clone().filter(|other| has_points && holds_distances(other.1, cities));
            reading.doubts.extend(distances.take(3).map(|(other, _)| {
                InputError::whole(format!("the key {} may hold distances, which are left out; these are measured between the points", shown(other)))
            }));
            let places = others.filter(|other| has_points && holds_a_place(other.0, other.1));
            reading.doubts.extend(places.take(3).map(|(other, _)| {
                InputError::whole(format!(
                    "the key {} holds a place too, which is left out",
                    shown(other)
                ))
            }));
            return Ok(reading.within(&format!("the key {}", shown(key))));
        }
    }
    grid.parse(name, options, |error| at_entry(error, header_rows))
}

fn has_key(value: &Value, key: &str) -> bool {
    value.get(key).is_some()
        || value.as_object().into_iter().flat_map(Map::values).any(|inner| has_key(inner, key))
}

/// Advice to choose within a `key` must name that too, if it was itself one of several.
fn with_path(mut error: InputError, key: &str, siblings: usize) -> InputError {
    if siblings > 1 && error.cause.ends_with("choose with --part") {
        error.cause += &format!(" {key}.NAME");
    }
    error
}

/// Whether an entry has a number or a record for each pair of so many cities.
fn holds_distances(value: &Value, cities: usize) -> bool {
    let leaves = |member: &Value| {
        if is_flat(member)
            && members(member).all(Value::is_number)
            && members(member).count() + 1 >= cities
        {
            members(member).count()
        } else {
            1
        }
    };
    cities > 3 && members(value).map(leaves).sum::<usize>() >= cities * (cities - 1) / 2
}

/// The same error, with a place in the list for a line of the table.
fn at_entry(InputError { line, cause }: InputError, header_rows: usize) -> InputError {
    match line.filter(|&line| line > header_rows) {
        Some(line) => InputError::whole(format!("entry {}: {cause}", line - header_rows)),
        None => InputError::whole(cause),
    }
}

/// Whether an item is an edge as NetworkX prints it: `(0, 1, {'weight': 12})`.
fn is_attributed_edge(item: &Value) -> bool {
    matches!(item.as_array().map(Vec::as_slice), Some([from, to, Value::Object(_)]) if !is_nested(from) && !is_nested(to))
}

/// Whether an entry holds a single place, such as a depot beside the customers.
fn holds_a_place(key: &str, value: &Value) -> bool {
    let is_position = |value: &Value| {
        value.as_array().is_some_and(|pair| pair.len() == 2 && pair.iter().all(Value::is_number))
    };
    let is_start = |key: &str| {
        ["depot", "start", "end", "home", "origin", "warehouse"]
            .iter()
            .any(|word| key.to_lowercase().contains(word))
    };
    let is_record = |record: &Value| {
        name_coordinates(&fields(record).map(|field| field.0).collect::<Vec<_>>())
            || fields(record)
                .any(|(inner, value)| (is_start(key) || is_start(inner)) && is_position(value))
    };
    (is_start(key) && is_position(value)) || is_record(value) || is_record(&value[0])
}

fn members(value: &Value) -> impl Iterator<Item = &Value> {
    value
        .as_array()
        .into_iter()
        .flatten()
        .chain(value.as_object().into_iter().flat_map(Map::values))
}

fn is_nested(value: &Value) -> bool {
    value.is_array() || value.is_object()
}

fn is_flat(value: &Value) -> bool {
    is_nested(value) && !members(value).any(is_nested)
}

fn holds_rows(value: &Value) -> bool {
    members(value).any(is_nested)
}

/// Whether an object holds the columns of a table, such as `{"x": […], "y": […]}`, or as pandas
/// writes them, `{"x": {"0": …}, …}`.
fn is_columns(object: &Map<String, Value>) -> bool {
    let keys: Vec<_> =
        object.iter().filter(|member| is_flat(member.1)).map(|member| member.0.as_str()).collect();
    name_coordinates(&keys)
        && object.values().any(|member| members(member).count() > 2)
        // In a matrix by name, cities may be called X and Y.
        && !object.values().filter_map(Value::as_object).flat_map(Map::keys).any(|key| object.contains_key(key))
}

/// The shape and the values of a regular array of numbers, in which `null` is no road.
fn numbers(value: &Value) -> Option<(Vec<usize>, Vec<f64>)> {
    let mut shape = Vec::new();
    let mut level = vec![value];
    while let Some(side) = level.first()?.as_array().map(Vec::len) {
        let arrays: Option<Vec<_>> =
            level.iter().map(|item| item.as_array().filter(|array| array.len() == side)).collect();
        level = arrays?.into_iter().flatten().collect();
        shape.push(side);
    }
    let number = |value: &Value| if value.is_null() { Some(f64::INFINITY) } else { value.as_f64() };
    // Three or more columns may be pairs or begin with an id, which a table's reader makes out.
    let is_table = matches!(shape[..], [rows, columns] if columns > 2 && rows != columns);
    if is_table {
        return None;
    }
    Some((shape, level.into_iter().map(number).collect::<Option<_>>()?))
}

fn cell(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Null => String::new(),
        other => other.to_string(),
    }
}

/// An object's keys and values, with those of the objects in it.
fn fields(item: &Value) -> impl Iterator<Item = (&str, &Value)> {
    item.as_object().into_iter().flatten().flat_map(|(key, value)| {
        let inner =
            value.as_object().into_iter().flatten().map(|(key, value)| (key.as_str(), value));
        (!value.is_object()).then_some((key.as_str(), value)).into_iter().chain(inner)
    })
}

/// A row for each item, after its key if it has one. Returns the number of header rows.
fn records<'a>(
    items: impl Iterator<Item = (Option<&'a str>, &'a Value)> + Clone,
    grid: &mut Grid,
) -> Result<usize, InputError> {
    let Some((first_key, _)) = items.clone().next() else { return Ok(0) };
    let mut seen = HashSet::new();
    let columns = items.clone().flat_map(|item| fields(item.1)).map(|field| field.0);
    let mut columns: Vec<_> =
        columns.filter(|column| seen.insert(*column)).take(MOST_COLUMNS).collect();
    let keys: HashSet<&str> = items.clone().filter_map(|item| item.0).collect();
    // Distances from each name to each other one.
    if !columns.is_empty() && columns.iter().all(|column| keys.contains(column)) {
        columns = items.clone().filter_map(|item| item.0).collect();
    }
    if !columns.is_empty() {
        grid.push_row(first_key.map(|_| "name").into_iter().chain(columns.iter().copied()))?;
    }
    for (key, item) in items {
        let by_name: HashMap<&str, &Value> = fields(item).collect();
        let named = columns
            .iter()
            .map(|column| by_name.get(column).map_or(String::new(), |named| cell(named)));
        grid.push_row(
            key.map(str::to_owned)
                .into_iter()
                .chain(named)
                .chain(item.as_array().into_iter().flatten().map(cell)),
        )?;
    }
    Ok(usize::from(!columns.is_empty()))
}
