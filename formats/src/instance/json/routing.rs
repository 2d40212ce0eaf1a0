//! What routing services take and give: Google's and Valhalla's matrices, and VROOM's jobs.

use serde_json::Value;
use tourgate_solver::{Instance, Route};

use super::{at_entry, cell};
use crate::input::InputError;
use crate::instance::reading::Reading;
use crate::instance::table::{Grid, matrix_error, matrix_reading};
use crate::options::ReadOptions;
use crate::words::{counted, shown, some_of};

/// Keys of a matrix's elements that are costs. Google nests each in an object, as its `value`.
const COSTS: [&str; 5] = ["distance", "duration", "duration_in_traffic", "time", "cost"];

const MATRIX_KEYS: [&str; 2] = ["matrices", "matrix"];

/// Reads the input of a routing service. Returns `None` if the object is of no known service.
pub(super) fn read(
    whole: &Value,
    name: &str,
    options: &ReadOptions,
    part: Option<&str>,
) -> Option<Result<Reading, InputError>> {
    let is_open = |key: &str| part.is_none_or(|part| part.eq_ignore_ascii_case(key));
    if is_open("rows") && whole["rows"][0]["elements"].is_array() {
        let rows: Vec<_> =
            items(&whole["rows"]).iter().map(|row| items(&row["elements"])).collect();
        let places = [&whole["origin_addresses"], &whole["destination_addresses"]];
        Some(matrix(&rows, places, "Google's matrix", name, options))
    } else if is_open("sources_to_targets") && whole["sources_to_targets"][0][0].is_object() {
        let rows: Vec<_> = items(&whole["sources_to_targets"]).iter().map(items).collect();
        Some(matrix(
            &rows,
            [&whole["sources"], &whole["targets"]],
            "Valhalla's matrix",
            name,
            options,
        ))
    } else if whole["vehicles"].is_array()
        && whole["jobs"][0]["location_index"].is_u64()
        && part.is_none_or(|part| part != "jobs")
    {
        Some(indexed_jobs(whole, name, options))
    } else if is_open("jobs") && whole["vehicles"].is_array() && whole["jobs"].is_array() {
        Some(jobs(whole, name, options))
    } else {
        None
    }
}

/// Fails if a service's matrix is from some places to others, though it may be square.
pub(super) fn check_same_places(whole: &Value) -> Result<(), InputError> {
    let places = |key: &str| {
        let list = whole.get(key)?.as_array()?;
        Some(list.iter().map(|place| place.get("location").unwrap_or(place)).collect::<Vec<_>>())
    };
    match places("sources").zip(places("destinations").or(places("targets"))) {
        Some((from, to)) if from != to => Err(InputError::whole(
            "the sources of this matrix are not its destinations, in the same order",
        )),
        _ => Ok(()),
    }
}

fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

fn matrix(
    rows: &[&[Value]],
    [origins, destinations]: [&Value; 2],
    form: &str,
    name: &str,
    options: &ReadOptions,
) -> Result<Reading, InputError> {
    let cities = rows.len();
    if let Some(row) = rows.iter().find(|row| row.len() != cities) {
        let cause = format!(
            "{form} has {} and {}; a tour needs the same places as both",
            counted(cities, "origin"),
            counted(row.len(), "destination")
        );
        return Err(InputError::whole(cause));
    } else if origins != destinations {
        return Err(InputError::whole(format!(
            "the origins of {form} are not its destinations, in the same order"
        )));
    }
    let cost =
        |element: &Value, key: &str| element[key].as_f64().or(element[key]["value"].as_f64());
    let is_given =
        |key: &&str| rows.iter().copied().flatten().any(|element| cost(element, key).is_some());
    let keys: Vec<_> = COSTS.into_iter().filter(is_given).collect();
    let all = some_of(&keys.iter().map(|key| shown(key)).collect::<Vec<_>>());
    let key = match (&options.cost, &keys[..]) {
        (_, []) => Err(format!("{form} holds no distances")),
        (None, [only]) => Ok(only),
        (None, _) => Err(format!("the cost in {form} may be any of {all}; choose with --cost")),
        (Some(flag), _) => keys
            .iter()
            .find(|key| key.eq_ignore_ascii_case(flag))
            .ok_or(format!("{form} has no {}, only {all}", shown(flag))),
    };
    let key = key.map_err(InputError::whole)?;
    let distance = |from: usize, to: usize| cost(&rows[from][to], key).unwrap_or(f64::INFINITY);
    let instance = Instance::from_distances(cities, distance)
        .map_err(|error| matrix_error(&error, |_, _| None))?;
    let labels: Vec<_> =
        items(origins).iter().filter(|place| place.is_string()).map(cell).collect();
    let labels = if labels.len() == cities { labels } else { Vec::new() };
    Ok(matrix_reading(name, instance, labels, &format!("{form} with the cost in {}", shown(key))))
}

fn only_vehicle(whole: &Value) -> Result<&Value, InputError> {
    let [vehicle] = items(&whole["vehicles"]) else {
        let vehicles = counted(items(&whole["vehicles"]).len(), "vehicle");
        return Err(InputError::whole(format!(
            "this is a vehicle-routing problem with {vehicles}; a tour has one"
        )));
    };
    if !items(&whole["shipments"]).is_empty() {
        return Err(InputError::whole(
            "its shipments set an order of stops, which makes it another problem",
        ));
    }
    Ok(vehicle)
}

/// One vehicle's ends and its jobs, as places in a matrix. The cities keep those indices as their ids.
fn indexed_jobs(whole: &Value, name: &str, options: &ReadOptions) -> Result<Reading, InputError> {
    let vehicle = only_vehicle(whole)?;
    let profile = &whole["matrices"][vehicle["profile"].as_str().unwrap_or("car")];
    // VROOM minimises the costs if there are any, and otherwise the durations.
    let keys = options.cost.as_deref().map_or(vec!["costs", "durations"], |key| vec![key]);
    let found = keys.iter().find_map(|key| profile.get(key)).or(whole.get("matrix"));
    let rows = found.ok_or_else(|| {
        InputError::whole(format!(
            "its jobs have indices, and there is no matrix of {}",
            keys.join(" or ")
        ))
    })?;
    let [start, end] = ["start_index", "end_index"].map(|key| vehicle[key].as_u64());
    let jobs = items(&whole["jobs"]).iter().map(|job| {
        job["location_index"]
            .as_u64()
            .ok_or_else(|| InputError::whole(format!("job {} has no location_index", job["id"])))
    });
    let is_round_trip = start.is_some() && start == end;
    let stops = start.map(Ok).into_iter().chain(jobs).chain(end.filter(|_| !is_round_trip).map(Ok));
    let stops: Vec<u64> = stops.collect::<Result<_, _>>()?;
    let size = items(rows).len();
    if let Some(index) = stops
        .iter()
        .find(|&&index| index >= size as u64 || items(&rows[index as usize]).len() != size)
    {
        return Err(InputError::whole(format!(
            "the matrix has no whole row for the index {index}"
        )));
    }
    let distance = |from: usize, to: usize| {
        rows[stops[from] as usize][stops[to] as usize].as_f64().unwrap_or(f64::INFINITY)
    };
    let mut instance = Instance::from_distances(stops.len(), distance)
        .map_err(|error| matrix_error(&error, |_, _| None))?;
    if !is_round_trip {
        let route =
            Route::Open { start: start.map(|_| 0), end: end.map(|_| stops.len() as u32 - 1) };
        instance = instance.with_route(route).map_err(InputError::whole)?;
    }
    let reading =
        matrix_reading(name, instance, stops.iter().map(u64::to_string).collect(), "a matrix");
    Ok(reading.within("VROOM's jobs and the vehicle's ends, without time windows or loads"))
}

/// One vehicle's start and end, and its jobs. A location is a longitude and a latitude.
fn jobs(whole: &Value, name: &str, options: &ReadOptions) -> Result<Reading, InputError> {
    let vehicle = only_vehicle(whole)?;
    if let Some(key) =
        MATRIX_KEYS.into_iter().find(|key| whole.get(key).is_some() && options.part.is_none())
    {
        return Err(InputError::whole(format!(
            "this has jobs and a matrix; --part {key} reads the whole matrix, and --part jobs their places"
        )));
    }
    let start = vehicle.get("start");
    let end = vehicle.get("end");
    let is_round_trip = start.is_some() && start == end;
    let mut stops: Vec<_> = start.map(|place| ("start".to_owned(), place)).into_iter().collect();
    stops.extend(
        items(&whole["jobs"]).iter().map(|job| (format!("job {}", job["id"]), &job["location"])),
    );
    if let Some(place) = end
        && !is_round_trip
    {
        stops.push(("end".to_owned(), place));
    }
    let mut grid = Grid::default();
    grid.push_row(["name", "lat", "lon"])?;
    for (name, place) in &stops {
        grid.push_row([name, &cell(&place[1]), &cell(&place[0])])?;
    }
    let locate = |error: InputError| at_entry(error, 1 + usize::from(start.is_some()));
    let mut reading = grid
        .parse(name, options, locate)?
        .within("VROOM's jobs and the vehicle's ends, without times or loads");
    if !is_round_trip {
        let route =
            Route::Open { start: start.map(|_| 0), end: end.map(|_| stops.len() as u32 - 1) };
        let instance = &mut reading.data_sets[0].instance;
        *instance = instance.clone().with_route(route).map_err(InputError::whole)?;
    }
    Ok(reading)
}
