use crate::instance::{Instance, with_space};
use crate::metric::Metric;
use crate::options::{Algorithm, Options};
use crate::tour::Tour;
use crate::{reference, tuned};

/// Why [`solve`] cannot start.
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
}

/// Finds a tour. It starts at city 0, unless it is the initial one.
pub fn solve(instance: &Instance, options: &Options<'_>) -> Result<Tour, SolveError> {
    let cities = instance.cities();
    let mut order = match (options.algorithm, options.initial) {
        (Algorithm::Reference, Some(_)) => return Err(SolveError::CannotImprove),
        (Algorithm::Reference, None) => {
            reference::solve(instance.plane().ok_or(SolveError::NoPlane(instance.metric()))?)
        }
        (_, Some(initial)) if initial.order().len() != cities => {
            return Err(SolveError::ForeignTour);
        }
        (Algorithm::Tuned, _) => {
            with_space!(instance, |space| tuned::solve(space, cities, options))
        }
    };
    let home = order.iter().position(|&city| city == 0).unwrap_or(0);
    order.rotate_left(home);
    let tour = Tour::new(order, cities).expect("both algorithms visit every city once");
    // The search visits repeated points in one go, which rounding can make a little longer.
    let shorter =
        options.initial.filter(|initial| instance.length(initial) < instance.length(&tour));
    Ok(shorter.cloned().unwrap_or(tour))
}
