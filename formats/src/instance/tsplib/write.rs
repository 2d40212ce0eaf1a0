use std::io::{self, Write};

use tourgate_solver::{Instance, Metric, Point, Route, Tour};

use super::header::OPEN_ROUTE;
use crate::data_set::DataSet;
use crate::distance::Distance;
use crate::portable;

/// Writes an instance in TSPLIB's plainest form, with ids from 1. It reads back to the last bit.
pub fn write_tsplib(output: &mut dyn Write, name: &str, instance: &Instance) -> io::Result<()> {
    let cities = instance.cities();
    let metric = instance.metric();
    writeln!(output, "NAME : {}", crate::words::printable(name))?;
    if instance.route() != Route::Closed {
        let [start, end] = portable::ends_from_one(instance);
        writeln!(output, "COMMENT : {OPEN_ROUTE} {start} {end}")?;
    }
    let kind = if instance.is_symmetric() { "TSP" } else { "ATSP" };
    writeln!(output, "TYPE : {kind}\nDIMENSION : {cities}\nEDGE_WEIGHT_TYPE : {metric}")?;
    if let Some(points) = instance.points() {
        let has_z = metric.uses_z() && (metric != Metric::Euclidean || instance.plane().is_none());
        writeln!(output, "NODE_COORD_SECTION")?;
        for (id, Point { x, y, z }) in (1..).zip(points) {
            if has_z {
                writeln!(output, "{id} {x} {y} {z}")?
            } else {
                writeln!(output, "{id} {x} {y}")?
            }
        }
    } else {
        let format = if instance.is_symmetric() { "LOWER_DIAG_ROW" } else { "FULL_MATRIX" };
        writeln!(output, "EDGE_WEIGHT_FORMAT : {format}\nEDGE_WEIGHT_SECTION")?;
        portable::write_rows(output, instance, instance.is_symmetric())?;
    }
    if !instance.fixed_edges().is_empty() {
        writeln!(output, "FIXED_EDGES_SECTION")?;
        for [from, to] in instance.fixed_edges() {
            writeln!(output, "{} {}", from + 1, to + 1)?;
        }
        writeln!(output, "-1")?;
    }
    writeln!(output, "EOF")
}

/// Writes a tour in TSPLIB's form, with the data set's own ids.
pub fn write_tsplib_tour(
    output: &mut dyn Write,
    data_set: &DataSet,
    tour: &Tour,
) -> io::Result<()> {
    let DataSet { name, instance, ids, .. } = data_set;
    let length = Distance::new(instance.length(tour), instance);
    writeln!(output, "NAME : {name}.tour\nCOMMENT : Length {length} in {}", instance.metric())?;
    writeln!(output, "TYPE : TOUR\nDIMENSION : {}\nTOUR_SECTION", instance.cities())?;
    tour.order().iter().try_for_each(|&city| writeln!(output, "{}", ids.id(city)))?;
    writeln!(output, "-1\nEOF")
}
