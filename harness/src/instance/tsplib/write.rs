use std::io::{self, Write};

use tourgate_solver::{Instance, Metric, Point, Route, Tour};

use super::header::OPEN_ROUTE;
use crate::instance::{Problem, portable};
use crate::quantity::Distance;

/// The plainest form, with ids from 1. Coordinates read back to the last bit.
pub(crate) fn write_instance(
    output: &mut dyn Write,
    name: &str,
    instance: &Instance,
) -> io::Result<()> {
    let cities = instance.cities();
    let metric = instance.metric();
    writeln!(output, "NAME : {name}")?;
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
    writeln!(output, "EOF")
}

/// The tour in the problem's own ids.
pub(crate) fn write_tour(output: &mut dyn Write, problem: &Problem, tour: &Tour) -> io::Result<()> {
    let Problem { name, instance, ids, .. } = problem;
    let length = Distance::new(instance.length(tour), instance);
    writeln!(output, "NAME : {name}.tour\nCOMMENT : Length {length} in {}", instance.metric())?;
    writeln!(output, "TYPE : TOUR\nDIMENSION : {}\nTOUR_SECTION", instance.cities())?;
    tour.order().iter().try_for_each(|&city| writeln!(output, "{}", ids.id(city)))?;
    writeln!(output, "-1\nEOF")
}
