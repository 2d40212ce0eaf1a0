//! GeoJSON's points (RFC 7946). A line beside them, such as a route that was drawn earlier, is no stop.

use serde_json::Value;

use super::{at_entry, cell, fields};
use crate::input::InputError;
use crate::instance::reading::Reading;
use crate::instance::table::Grid;
use crate::options::ReadOptions;
use crate::words::{shown, some_of};

pub(super) fn is_geo_json(value: &Value) -> bool {
    let keys = ["features", "geometry", "geometries", "coordinates"];
    let kinds = ["Feature", "Geometry", "Point", "LineString", "Polygon"];
    value["type"].as_str().is_some_and(|kind| kinds.iter().any(|known| kind.contains(known)))
        && keys.iter().any(|key| value.get(key).is_some())
}

/// The geometry itself, or those of a collection.
fn geometries(geometry: &Value) -> Vec<&Value> {
    match geometry["geometries"].as_array() {
        Some(members) => members.iter().flat_map(geometries).collect(),
        None => vec![geometry],
    }
}

pub(super) fn read(
    whole: &Value,
    name: &str,
    options: &ReadOptions,
) -> Result<Reading, InputError> {
    let system = whole["crs"]["properties"]["name"].as_str();
    if let Some(system) = system.filter(|name| !name.contains("CRS84") && !name.contains("4326")) {
        let cause = format!("its coordinates are in {}; save it in WGS 84", shown(system));
        return Err(InputError::whole(cause));
    }
    let features = whole["features"].as_array().map_or(std::slice::from_ref(whole), Vec::as_slice);
    let parts = |feature| geometries(Value::get(feature, "geometry").unwrap_or(feature));
    let is_point =
        |geometry: &Value| matches!(geometry["type"].as_str(), Some("Point" | "MultiPoint"));
    let has_points = features.iter().flat_map(parts).any(is_point);
    let mut grid = Grid::default();
    let mut unlocated = Vec::new();
    grid.push_row(["id", "name", "lat", "lon"])?;
    for (number, feature) in (1..).zip(features) {
        let property = |names: &[&str]| {
            let is_it = |field: &(&str, &Value)| names.contains(&field.0.to_lowercase().as_str());
            fields(&feature["properties"]).find(is_it).map(|property| cell(property.1))
        };
        let id = feature.get("id").map(cell).or(property(&["id"])).unwrap_or_default();
        let name = property(&["name", "title", "label"]).unwrap_or_else(|| id.clone());
        for geometry in parts(feature) {
            let coordinates = &geometry["coordinates"];
            let listed = coordinates.as_array().map_or(&[][..], Vec::as_slice);
            let positions = match (geometry["type"].as_str(), listed) {
                (Some("LineString" | "MultiLineString"), _) if has_points => &[],
                (Some("Point" | "MultiPoint"), []) | (None, _)
                    if geometry.is_null() || coordinates.is_array() =>
                {
                    unlocated.push(number.to_string());
                    &[]
                }
                (Some("Point"), _) => std::slice::from_ref(coordinates),
                (Some("LineString"), [first, _, .., last]) if first == last => {
                    &listed[..listed.len() - 1]
                }
                (Some("MultiPoint" | "LineString"), _) => listed,
                (other, _) => {
                    let kind = shown(other.unwrap_or("missing"));
                    return Err(InputError::whole(format!(
                        "feature {number} is no point: its geometry is {kind}"
                    )));
                }
            };
            for position in positions {
                grid.push_row([&id, &name, &cell(&position[1]), &cell(&position[0])])?;
            }
        }
    }
    if unlocated.len() >= features.len() {
        return Err(InputError::whole("none of its features has coordinates"));
    }
    let mut reading = grid.parse(name, options, |error| at_entry(error, 1))?.within("GeoJSON");
    reading.doubts.extend((!unlocated.is_empty()).then(|| {
        InputError::whole(format!("features without a place are left out: {}", some_of(&unlocated)))
    }));
    Ok(reading)
}
