//! The optimum of a small instance, with a proof.
//!
//! ```text
//!   graph       any instance as a cycle through an undirected graph
//!   proof       what is found, and its checker: these two files are all that must be trusted
//!   factors     solving with a basis
//!   simplex     floating-point linear programs
//!   separate    subtours and combs that a fractional solution violates
//!   relaxation  the program of one case
//!   search      the tree of cases
//! ```

mod factors;
mod graph;
mod proof;
mod relaxation;
mod search;
mod separate;
mod simplex;
#[cfg(test)]
mod tests;

use crate::assignment::Prices;
use crate::control::Control;
use crate::instance::Instance;
use crate::options::{Effort, Options};
use crate::round_trip::RoundTrip;
use crate::solve::{SolveError, solve};
use crate::tour::Tour;
pub use proof::{Case, Proof};
use search::Search;

/// The most cities that [`prove`] takes. Up to about 500, it usually ends with a whole proof.
pub const MAX_PROVEN_CITIES: usize = 1000;

/// For the first tour. The larger the instance, the more a poor one would cost the proof.
const EFFORT_PER_CITY: f64 = 0.004;
/// For a second try, as where roads are few and the first finds no tour.
const HARDER_EFFORT: f64 = 4.0;
/// A bound is close if it falls short by less than 1/N of the tour.
const CLOSE_PARTS: i64 = 200;

/// Seeks the shortest tour and a proof of it. [`Proof::verify`] tells how much is proven.
///
/// It starts from the `initial` tour if there is one. An `effort` of 1 is
/// counted work of about a minute; when that is spent, the proof gives only a lower bound.
///
/// ```
/// use tourgate_solver::{Instance, Length, Options, prove};
///
/// let ring = Instance::from_distances(20, |from, to| ((20 + to - from) % 20) as f64)?;
/// assert_eq!(prove(&ring, &Options::default())?.verify(&ring)?, Length::new(20));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn prove(instance: &Instance, options: &Options<'_>) -> Result<Proof, SolveError> {
    if instance.cities() > MAX_PROVEN_CITIES {
        return Err(SolveError::TooLargeToProve);
    }
    let control = options.control.silent();
    let with = |effort| {
        solve(
            instance,
            &Options {
                effort: Effort::new(effort),
                seed: options.seed,
                control,
                ..Options::default()
            },
        )
    };
    let first = match options.initial {
        Some(_) => solve(instance, &Options { effort: Effort::new(0.0), control, ..*options })?,
        None => {
            with(EFFORT_PER_CITY * instance.cities() as f64).or_else(|_| with(HARDER_EFFORT))?
        }
    };
    if graph::Graph::new(instance).trip.stops() <= 2 {
        return Ok(Proof { tour: first.order().to_vec(), ..Proof::default() });
    }
    let harder = || options.initial.is_none().then(|| with(HARDER_EFFORT).ok())?;
    Ok(by_assignment(instance, &first, harder, &control)
        .unwrap_or_else(|| Search::new(instance, *options, first, solve).run()))
}

/// Where one-way distances have many ties, the linear program is slow, but the prices of the
/// assignment often prove a tour at once. If they come close, a `harder` search may close the gap.
fn by_assignment(
    instance: &Instance,
    first: &Tour,
    harder: impl FnOnce() -> Option<Tour>,
    control: &Control<'_>,
) -> Option<Proof> {
    let trip = (!instance.is_symmetric()).then(|| RoundTrip::new(instance))?;
    let prices = Prices::optimal(&trip, trip.stops() as usize, control);
    let gap = |tour: &Tour| instance.length(tour).units() - prices.total();
    let tour = match gap(first) {
        0 => first.clone(),
        gap if gap < prices.total() / CLOSE_PARTS => harder()?,
        _ => return None,
    };
    let scaled = |&price: &i64| price.checked_mul(proof::SCALE as i64);
    let node_prices =
        prices.entering.iter().chain(&prices.leaving).map(scaled).collect::<Option<_>>()?;
    let cases = vec![Case { node_prices, ..Case::default() }];
    (gap(&tour) == 0).then(|| Proof { tour: tour.order().to_vec(), cuts: Vec::new(), cases })
}
