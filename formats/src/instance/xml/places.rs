//! Places on the globe, from GPX and KML.

use std::collections::HashMap;

use super::Document;
use crate::input::InputError;
use crate::instance::reading::Reading;
use crate::instance::table::Grid;
use crate::options::ReadOptions;

const GPX_KINDS: [(&str, &str); 3] =
    [("wpt", "waypoints"), ("rtept", "route points"), ("trkpt", "track points")];

struct Waypoint {
    element: usize,
    /// The name, the latitude and the longitude.
    cells: [String; 3],
}

/// Reads the waypoints of a GPX file, or else the points of its routes, or else those of its
/// tracks.
pub(super) fn read_gpx(
    document: &Document<'_>,
    name: &str,
    options: &ReadOptions,
) -> Result<Reading, InputError> {
    let is_wanted =
        |tag: &str| options.part.as_ref().is_none_or(|part| part.eq_ignore_ascii_case(tag));
    let mut kinds = GPX_KINDS.into_iter().filter(|kind| is_wanted(kind.0));
    let (tag, words) = kinds.find(|kind| document.inside(0, kind.0).next().is_some()).ok_or(
        InputError::whole("this GPX file has no such points: they are wpt, rtept or trkpt"),
    )?;
    let place = |element: usize| {
        let [lat, lon] =
            ["lat", "lon"].map(|name| document.attribute(element, name).unwrap_or_default());
        Waypoint {
            element,
            cells: [document.child(element, "name").unwrap_or_default().to_owned(), lat, lon],
        }
    };
    let places: Vec<_> = document.inside(0, tag).map(place).collect();
    let places = if tag == "wpt" { places } else { without_return(places) };
    Ok(read(document, &places, name, options)?.within(&format!("its GPX {words}")))
}

/// Reads the placemarks of a KML file that are points, or else the points of its lines.
pub(super) fn read_kml(
    document: &Document<'_>,
    name: &str,
    options: &ReadOptions,
) -> Result<Reading, InputError> {
    let in_geometry = |kind: &'static str| {
        let mut places = Vec::new();
        // A placemark may hold many points, and looking for its name at each would take quadratic time.
        let mut names = HashMap::new();
        for element in document.inside(0, kind) {
            let placemark = document
                .ancestors(element)
                .find(|&outer| document.elements[outer].name == "Placemark");
            let Some(placemark) = placemark else { continue };
            let name = if kind == "Point" {
                *names
                    .entry(placemark)
                    .or_insert_with(|| document.child(placemark, "name").unwrap_or_default())
            } else {
                ""
            };
            // Tuples are apart by white space, though some writers put a space after the commas too.
            let tuples =
                document.child(element, "coordinates").unwrap_or_default().replace(", ", ",");
            let tuples =
                if kind == "Point" { vec![&*tuples] } else { tuples.split_whitespace().collect() };
            places.extend(tuples.into_iter().map(|tuple| {
                let mut numbers = tuple.split(',').map(|number| number.trim().to_owned());
                let [lon, lat] = [numbers.next(), numbers.next()].map(Option::unwrap_or_default);
                Waypoint {
                    element,
                    cells: [name[..name.floor_char_boundary(200)].to_owned(), lat, lon],
                }
            }));
        }
        places
    };
    let (places, words) = match in_geometry("Point") {
        points if points.is_empty() => (without_return(in_geometry("LineString")), "its KML lines"),
        points => (points, "its KML points"),
    };
    if places.is_empty() {
        return Err(InputError::whole("this KML file has no placemark that is a point or a line"));
    }
    Ok(read(document, &places, name, options)?.within(words))
}

/// A round trip is drawn back to its first place, which is no further city.
fn without_return(mut places: Vec<Waypoint>) -> Vec<Waypoint> {
    if matches!(&places[..], [first, _, .., last] if first.cells == last.cells) {
        places.pop();
    }
    places
}

fn read(
    document: &Document<'_>,
    places: &[Waypoint],
    name: &str,
    options: &ReadOptions,
) -> Result<Reading, InputError> {
    let mut grid = Grid::default();
    grid.push_row(["name", "lat", "lon"])?;
    for Waypoint { element, cells } in places {
        if cells[2].parse().is_ok_and(|longitude: f64| longitude.abs() > 180.0) {
            return Err(document.fault(
                *element,
                format!("longitude {} is beyond ±180, the limit of this format", cells[2]),
            ));
        } else if cells[1..].iter().any(String::is_empty) {
            return Err(document.fault(*element, "this place lacks its latitude or its longitude"));
        }
        grid.push_row(cells)?;
    }
    let elements: Vec<_> = places.iter().map(|place| place.element).collect();
    grid.parse(name, options, |error| document.locate(error, &elements))
}
