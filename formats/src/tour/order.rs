//! From a list of ids to a tour, with any fault worded in those ids.

use tourgate_solver::{Instance, Route, RouteError, Tour, TourError};

use super::{Answer, Fault, FaultKind};
use crate::ids::Ids;

/// Checks a list of cities numbered from 0.
pub fn verify_places(order: &[usize], instance: &Instance) -> Answer {
    let listed: Vec<i64> = order.iter().map(|&city| city.try_into().unwrap_or(i64::MAX)).collect();
    verify_order(&listed, &Ids::From(0), instance)
}

/// Checks a list of a file's own ids, and words any fault in them.
pub fn verify_order(listed: &[i64], ids: &Ids, instance: &Instance) -> Answer {
    let cities = instance.cities();
    let invalid = |cause: String| {
        let noun = if listed.len() == 1 { "city" } else { "cities" };
        let count =
            format!("; the tour lists {} {noun}, and the instance has {cities}", listed.len());
        Fault::new(FaultKind::InvalidTour, cause + if listed.len() == cities { "" } else { &count })
    };
    let order = ids.cities(listed, cities).map_err(|id| match ids {
        Ids::From(first) => invalid(format!(
            "there is no city {id}: they are numbered {first} to {}",
            ids.id(cities as u32 - 1)
        )),
        Ids::Listed(_) => invalid(format!("there is no city {id}")),
    })?;
    let tour = Tour::new(order, cities).map_err(|error| match error {
        TourError::Repeated { city, missing: Some(missing) } => invalid(format!(
            "city {} is repeated, and city {} is missing",
            ids.id(city),
            ids.id(missing)
        )),
        TourError::Repeated { city, .. } => invalid(format!("city {} is repeated", ids.id(city))),
        TourError::Missing(city) => invalid(format!("city {} is missing", ids.id(city))),
        other => invalid(other.to_string()),
    })?;
    instance.check(&tour).map_err(|error| match error {
        RouteError::WrongStart(city) => invalid(format!("it must start at city {}", ids.id(city))),
        RouteError::WrongEnd(city) => invalid(format!("it must end at city {}", ids.id(city))),
        RouteError::NoRoad(from, to) => {
            invalid(format!("there is no road from city {} to city {}", ids.id(from), ids.id(to)))
        }
        RouteError::LacksFixedEdge(from, to) => invalid(format!(
            "it lacks the fixed edge from city {} to city {}",
            ids.id(from),
            ids.id(to)
        )),
        other => invalid(other.to_string()),
    })?;
    Ok(tour)
}

/// The list without a last entry that repeats the first. Only a round trip may name its first city
/// again.
pub fn without_closing<'a>(listed: &'a [i64], instance: &Instance) -> &'a [i64] {
    let is_closed = listed.len() > instance.cities() && listed.first() == listed.last();
    &listed[..listed.len() - usize::from(is_closed && instance.route() == Route::Closed)]
}

/// Ids are the instance's own, or places from 0 or from 1. A valid tour fits one set of ids
/// only; the faults of an invalid one are worded in the numbering that fits it best.
pub(super) fn verify_listed(
    listed: &[i64],
    own: &Ids,
    instance: &Instance,
    prefers_own: bool,
) -> Answer {
    let numberings = [own, &Ids::From(1), &Ids::From(0)];
    let cities = |ids: &Ids| ids.cities(listed, instance.cities()).ok();
    let is_permutation =
        |ids: &&Ids| cities(ids).is_some_and(|order| Tour::new(order, instance.cities()).is_ok());
    let fitting = numberings
        .into_iter()
        .find(is_permutation)
        .or_else(|| numberings.into_iter().find(|ids| cities(ids).is_some()));
    verify_order(
        listed,
        fitting.unwrap_or(numberings[if !prefers_own && listed.contains(&0) { 2 } else { 0 }]),
        instance,
    )
}
