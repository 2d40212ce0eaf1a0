//! JSON and GeoJSON. An array of numbers is read as NumPy's are, and all else as a table.

use serde_json::{Map, Value};

use super::reading::choose_part;
use super::table::Grid;
use super::{ReadOptions, Reading, numpy};
use crate::input::{InputError, MAX_TREE_BYTES, too_large};
use crate::words::shown;

/// Not so a table whose title or rows are in brackets.
pub(super) fn opens(text: &str) -> bool {
    let mut marks = text.chars().filter(|letter| !letter.is_whitespace());
    matches!(
        (marks.next(), marks.next()),
        (Some('['), Some('[' | '{' | ']')) | (Some('{'), Some('"' | '\'' | '}'))
    )
}

pub(super) fn parse(text: &str, name: &str, options: &ReadOptions) -> Result<Reading, InputError> {
    if text.len() > MAX_TREE_BYTES {
        return Err(too_large(MAX_TREE_BYTES));
    }
    // Python writes infinity in a way that is no JSON. One object a line is a list of them.
    let text = if text.contains("Infinity") {
        &text.replace(", Infinity", ", null").replace("[Infinity", "[null")
    } else {
        text
    };
    let values =
        serde_json::Deserializer::from_str(text).into_iter().collect::<Result<Vec<Value>, _>>();
    let mut values =
        values.map_err(|cause| InputError::at(cause.line(), format!("not valid JSON: {cause}")))?;
    let whole = if values.len() == 1 { values.remove(0) } else { Value::Array(values) };
    read(&whole, name, options, options.part.as_deref())
}

fn read(
    value: &Value,
    name: &str,
    options: &ReadOptions,
    part: Option<&str>,
) -> Result<Reading, InputError> {
    let mut grid = Grid::default();
    let (mut header_rows, mut container) = (1, "JSON");
    match value {
        Value::Object(object)
            if object.get("type").is_some_and(Value::is_string)
                && ["features", "geometry", "coordinates"]
                    .iter()
                    .any(|key| object.contains_key(*key)) =>
        {
            container = "GeoJSON";
            geo_json(value, &mut grid)?;
        }
        Value::Array(_) if let Some((shape, values)) = numbers(value) => {
            return numpy::from_array(&shape, &values, name, options);
        }
        Value::Array(items) => {
            header_rows = records(items.iter().map(|item| (None, item)), &mut grid)?
        }
        Value::Object(object) if part.is_none() && is_columns(object) => {
            let columns =
                || object.iter().filter_map(|(key, member)| Some((key, member.as_array()?)));
            grid.push_row(columns().map(|column| column.0))?;
            for row in 0..columns().map(|column| column.1.len()).max().unwrap_or(0) {
                grid.push_row(
                    columns().map(|column| column.1.get(row).map_or(String::new(), cell)),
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
            let parts = Vec::from_iter(
                value.as_object().into_iter().flatten().filter(|member| holds_rows(member.1)),
            );
            let keys = Vec::from_iter(parts.iter().map(|part| part.0.as_str()));
            let (key, inner) = parts[choose_part(&keys, part, "key")?];
            return Ok(read(inner, name, options, None)?.within(&format!("the key {}", shown(key))));
        }
    }
    let locate = |InputError { line, cause }| match line.filter(|&line| line > header_rows) {
        Some(line) => InputError::whole(format!("entry {}: {cause}", line - header_rows)),
        None => InputError::whole(cause),
    };
    Ok(grid.parse(name, options, locate)?.within(container))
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

/// Such as `{"x": […], "y": […]}`.
fn is_columns(object: &Map<String, Value>) -> bool {
    let keys = Vec::from_iter(
        object
            .iter()
            .filter(|member| member.1.is_array() && is_flat(member.1))
            .map(|member| member.0.as_str()),
    );
    super::table::name_coordinates(&keys)
        && object.values().any(|member| members(member).count() > 2)
}

/// The shape and the values of a regular array of numbers, in which `null` is no road.
fn numbers(value: &Value) -> Option<(Vec<usize>, Vec<f64>)> {
    let (mut shape, mut level) = (Vec::new(), vec![value]);
    while let Some(side) = level.first()?.as_array().map(Vec::len) {
        let arrays: Option<Vec<_>> =
            level.iter().map(|item| item.as_array().filter(|array| array.len() == side)).collect();
        level = arrays?.into_iter().flatten().collect();
        shape.push(side);
    }
    let number = |value: &Value| if value.is_null() { Some(f64::INFINITY) } else { value.as_f64() };
    // Three columns may begin with an id, which a table's reader makes out.
    let is_table = matches!(shape[..], [rows, 3] if rows != 3);
    Some((shape, level.into_iter().map(number).collect::<Option<_>>().filter(|_| !is_table)?))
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
    let Some((first_key, first)) = items.clone().next() else { return Ok(0) };
    let mut columns = Vec::from_iter(fields(first).map(|field| field.0));
    let keys: std::collections::HashSet<&str> = items.clone().filter_map(|item| item.0).collect();
    // Distances from each name to each other one.
    if !columns.is_empty() && columns.iter().all(|column| keys.contains(column)) {
        columns = items.clone().filter_map(|item| item.0).collect();
    }
    if !columns.is_empty() {
        grid.push_row(first_key.map(|_| "name").into_iter().chain(columns.iter().copied()))?;
    }
    for (key, item) in items {
        let by_name: std::collections::HashMap<&str, &Value> = fields(item).collect();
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

/// Its points. A line beside them, such as a route that was drawn earlier, is no stop.
fn geo_json(whole: &Value, grid: &mut Grid) -> Result<(), InputError> {
    if let Some(system) = whole["crs"]["properties"]["name"]
        .as_str()
        .filter(|system| !system.contains("CRS84") && !system.contains("4326"))
    {
        return Err(InputError::whole(format!(
            "its coordinates are in {}; save it in WGS 84",
            shown(system)
        )));
    }
    let features = whole["features"].as_array().map_or(std::slice::from_ref(whole), Vec::as_slice);
    let geometry = |feature| Value::get(feature, "geometry").unwrap_or(feature);
    let has_points = features
        .iter()
        .any(|feature| matches!(geometry(feature)["type"].as_str(), Some("Point" | "MultiPoint")));
    grid.push_row(["name", "lat", "lon"])?;
    for (number, feature) in (1..).zip(features) {
        let coordinates = &geometry(feature)["coordinates"];
        let positions = match geometry(feature)["type"].as_str() {
            Some("Point") => std::slice::from_ref(coordinates),
            Some("LineString") if has_points => &[],
            Some("MultiPoint" | "LineString") => {
                coordinates.as_array().map_or(&[][..], Vec::as_slice)
            }
            other => {
                return Err(InputError::whole(format!(
                    "feature {number} is no point: its geometry is {}",
                    shown(other.unwrap_or("missing"))
                )));
            }
        };
        let is_name = |field: &(&str, &Value)| {
            ["name", "title", "label"].contains(&field.0.to_lowercase().as_str())
        };
        let name = fields(&feature["properties"])
            .find(is_name)
            .map_or(String::new(), |property| cell(property.1));
        positions.iter().try_for_each(|position| {
            grid.push_row([name.clone(), cell(&position[1]), cell(&position[0])])
        })?;
    }
    Ok(())
}
