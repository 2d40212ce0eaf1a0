//! The optimum, with a proof, by branch and cut. Each module uses only those above it.
//!
//! ```text
//!   check        what is found, and its checker: all that must be trusted
//!   linear       floating-point linear programs
//!   indexed_cut  a cut as the search keeps it
//!   separate     cuts that a fractional solution violates
//!   relaxation   the program of one case
//!   branching    the edge to split a case on
//!   cutting      rounds of cuts and edges on one case
//!   search       the tree of cases
//! ```

mod branching;
mod check;
mod cutting;
mod indexed_cut;
mod linear;
mod relaxation;
mod search;
mod separate;
#[cfg(test)]
mod tests;

use crate::assignment::Prices;
use crate::control::Control;
use crate::instance::Instance;
use crate::options::{Effort, Options};
use crate::round_trip::RoundTrip;
use crate::solve::{SolveError, solve};
use crate::tour::Tour;
use check::graph::Graph;
use check::pricing::SCALE;
pub use check::proof::{Case, Proof};
use search::Search;

/// The most cities that [`prove`] takes. Up to about 1,500 ordinary ones, it usually ends with a whole proof.
pub const MAX_PROVEN_CITIES: usize = 10_000;

/// For the first tour. The larger the instance, the more a poor one would cost the proof.
const EFFORT_PER_CITY: f64 = 0.004;
/// It gets at most this share of the time.
const FIRST_TOUR_SHARE: f64 = 0.3;
/// For a second try, as where roads are few and the first finds no tour.
const HARDER_EFFORT: f64 = 4.0;
/// A bound is close if it falls short by less than 1/N of the tour.
const CLOSE_PARTS: i64 = 200;

/// Seeks the shortest tour and a proof of it. [`Proof::verify`] tells how much is proven.
///
/// It starts from the `initial` tour if there is one. An `effort` of 1 is
/// counted work of about two minutes on two cores; when that is spent, the proof gives only a lower bound.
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
    let control = options.control.silent().with_time_share(FIRST_TOUR_SHARE);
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
    let graph = Graph::new(instance, first.order());
    if graph.is_trivial() {
        return Ok(Proof { tour: first.order().to_vec(), ..Proof::default() });
    }
    let harder = || options.initial.is_none().then(|| with(HARDER_EFFORT).ok())?;
    Ok(by_assignment(instance, &first, harder, &options.control.silent())
        .unwrap_or_else(|| Search::new(instance, &graph, *options, first, solve).run()))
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
    let scaled = |&price: &i64| price.checked_mul(SCALE as i64);
    let node_prices =
        prices.entering.iter().chain(&prices.leaving).map(scaled).collect::<Option<_>>()?;
    let cases = vec![Case { node_prices, ..Case::default() }];
    (gap(&tour) == 0).then(|| Proof { tour: tour.order().to_vec(), cuts: Vec::new(), cases })
}
