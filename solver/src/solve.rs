use crate::control::Progress;
use crate::instance::{FixedPaths, Instance, with_space};
use crate::metric::Metric;
use crate::options::{Algorithm, Options};
use crate::round_trip::RoundTrip;
use crate::route::{Route, RouteError};
use crate::tour::Tour;
use crate::tuned::routes;
use crate::{reference, tuned};

/// Why [`solve`] has no tour.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The reference method was asked for where there is no plane.
    #[error("the reference method does not apply: it cuts a plane, and this {0} instance has none")]
    NoPlane(Metric),
    /// The reference method was given a tour to improve.
    #[error("the reference method builds its own tour and cannot improve one")]
    CannotImprove,
    /// The initial tour belongs to another instance.
    #[error("the initial tour has another number of cities than the instance")]
    ForeignTour,
    /// The reference method was asked for an open route.
    #[error("the reference method builds only closed tours")]
    NotClosed,
    /// The initial tour cannot be driven.
    #[error("the initial tour does not fit: {0}")]
    BadInitial(RouteError),
    /// Some roads are missing, and each tour that was found needs one of them.
    #[error("no tour was found that keeps to the roads; there may be none")]
    NoRoute,
    /// [`prove`](crate::prove) was given too many cities.
    #[error("there are too many cities to prove the optimum")]
    TooLargeToProve,
    /// The reference method was asked to keep fixed edges.
    #[error("the reference method knows no fixed edges")]
    HasFixedEdges,
}

/// Finds a tour. A closed one starts at city 0, unless it is the initial one.
pub fn solve(instance: &Instance, options: &Options<'_>) -> Result<Tour, SolveError> {
    let (cities, is_closed) = (instance.cities(), instance.route() == Route::Closed);
    let mut order = match (options.algorithm, options.initial) {
        (Algorithm::Reference, Some(_)) => return Err(SolveError::CannotImprove),
        (Algorithm::Reference, None) if !is_closed => return Err(SolveError::NotClosed),
        (Algorithm::Reference, None) if !instance.fixed_edges().is_empty() => {
            return Err(SolveError::HasFixedEdges);
        }
        (Algorithm::Reference, None) => {
            reference::solve(instance.plane().ok_or(SolveError::NoPlane(instance.metric()))?)
        }
        (_, Some(initial)) if initial.order().len() != cities => {
            return Err(SolveError::ForeignTour);
        }
        (_, Some(initial)) if let Err(cause) = instance.check(initial) => {
            return Err(SolveError::BadInitial(cause));
        }
        (Algorithm::Tuned, _) => tuned_order(instance, options),
    };
    let home = order.iter().position(|&city| is_closed && city == 0).unwrap_or(0);
    order.rotate_left(home);
    let tour = Tour::new(order, cities).expect("both algorithms visit every city once");
    let tour = Some(tour).filter(|tour| instance.check(tour).is_ok());
    // The search visits repeated points in one go, which rounding can make a little longer.
    let tours = tour.into_iter().chain(options.initial.cloned());
    match options.initial {
        Some(_) => tours.min_by_key(|tour| instance.length(tour)),
        None => tours.last(),
    }
    .ok_or(SolveError::NoRoute)
}

fn tuned_order(instance: &Instance, options: &Options<'_>) -> Vec<u32> {
    let (cities, is_symmetric) = (instance.cities(), instance.is_symmetric());
    let paths = &FixedPaths::of(instance);
    if let Some(order) = paths.only_tour(instance) {
        return order;
    }
    // The search's own lengths leave the fixed edges out.
    let (outer, fixed_length) = (options.control, instance.fixed_length());
    let watch =
        |progress: Progress| outer.report(progress.done, (progress.best + fixed_length).units());
    let mut options = *options;
    options.control.progress = outer.progress.map(|_| &watch as _);
    let options = &options;
    match instance.route().ends() {
        None if is_symmetric => {
            with_space!(instance, |space| tuned::solve(space, cities, paths, options))
        }
        Some(ends) if is_symmetric && !routes::needs_depot(instance, ends) => {
            with_space!(instance, |space| routes::between_ends(space, cities, paths, ends, options))
        }
        _ if !is_symmetric && !instance.fixed_edges().is_empty() => {
            routes::contracted(instance, paths, options, tuned_order)
        }
        _ => {
            let trip = RoundTrip::new(instance);
            let search = if is_symmetric { routes::through_depot } else { routes::one_way };
            options.translating(
                |order| trip.open(order),
                |options| routes::exactly(&trip).unwrap_or_else(|| search(&trip, options)),
            )
        }
    }
}
