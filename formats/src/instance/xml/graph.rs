//! TSPLIB's XML: a `vertex` for each city, with an `edge` for each road from it.

use tourgate_solver::Instance;

use super::Document;
use crate::input::{InputError, parse_number};
use crate::instance::reading::Reading;
use crate::instance::table::{MAX_LISTED_CITIES, matrix_error, matrix_reading};
use crate::words::shown;

pub(super) fn read(document: &Document<'_>, name: &str) -> Result<Reading, InputError> {
    let vertices: Vec<_> = document.inside(0, "vertex").collect();
    let cities = vertices.len();
    if cities > MAX_LISTED_CITIES {
        return Err(InputError::whole(format!(
            "the limit for a graph in XML is {MAX_LISTED_CITIES} cities"
        )));
    }
    let mut costs = vec![f64::INFINITY; cities * cities];
    for (from, &vertex) in vertices.iter().enumerate() {
        for edge in document.inside(vertex, "edge") {
            let end = document.elements[edge].content.trim();
            let to = end.parse().ok().filter(|&to: &usize| to < cities).ok_or_else(|| {
                document.fault(
                    edge,
                    format!(
                        "this edge leads to {}, and there are {cities} vertices, counted from 0",
                        shown(end)
                    ),
                )
            })?;
            let cost = parse_number(&document.attribute(edge, "cost").unwrap_or_default());
            let cost = cost.map_err(|cause| document.fault(edge, format!("its cost: {cause}")))?;
            if std::mem::replace(&mut costs[from * cities + to], cost).is_finite() {
                return Err(document.fault(
                    edge,
                    format!("this is a second edge from vertex {from} to vertex {to}"),
                ));
            }
        }
    }
    let instance = Instance::from_distances(cities, |from, to| costs[from * cities + to])
        .map_err(|error| matrix_error(&error, |from, _| document.fault(vertices[from], "").line))?;
    let name = document.child(0, "name").filter(|own| !own.is_empty()).unwrap_or(name);
    let ids = (0..cities).map(|city| city.to_string()).collect();
    Ok(matrix_reading(name, instance, ids, "a graph in TSPLIB's XML"))
}
