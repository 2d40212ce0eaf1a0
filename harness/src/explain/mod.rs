//! Why a tour is poor: what simple moves would still mend, and where it parts from a good one.

mod crossings;
#[cfg(feature = "cli")]
mod likeness;

use tourgate_solver::{Instance, MissedMoves, MoveKind, Route, Tour, missed_moves};

pub(crate) use crossings::Crossings;
#[cfg(feature = "cli")]
pub(crate) use likeness::Explanation;

/// What local search would mend in a tour.
pub(crate) struct Flaws {
    /// There are none without a plane.
    pub(crate) crossings: Option<Crossings>,
    /// 2-opt reverses stretches, so it is not tried on one-way distances.
    pub(crate) two_opt: Option<MissedMoves>,
    pub(crate) or_opt: MissedMoves,
}

/// The edges of a tour in its direction, with the way back unless the route is open.
pub(crate) fn edges(instance: &Instance, tour: &Tour) -> impl Iterator<Item = [u32; 2]> {
    let order = tour.order();
    let way_back = order.first().filter(|_| instance.route() == Route::Closed);
    order.iter().zip(order[1..].iter().chain(way_back)).map(|(&from, &to)| [from, to])
}

impl Flaws {
    pub(crate) fn of(instance: &Instance, tour: &Tour) -> Self {
        let ((crossings, two_opt), or_opt) = rayon::join(
            || {
                let crossings = instance
                    .plane()
                    .map(|points| Crossings::of_edges(points, edges(instance, tour)));
                (
                    crossings,
                    instance.is_symmetric().then(|| missed_moves(instance, tour, MoveKind::TwoOpt)),
                )
            },
            || missed_moves(instance, tour, MoveKind::OrOpt),
        );
        Self { crossings, two_opt, or_opt }
    }
}
