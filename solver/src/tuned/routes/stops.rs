//! A round trip's stops as the search sees them. They have no positions.

use crate::bound::Guide;
use crate::geometry::FORBIDDEN;
use crate::round_trip::RoundTrip;
use crate::space::Space;

#[derive(Clone, Copy)]
pub(super) struct Stops<'a> {
    pub(super) trip: &'a RoundTrip<'a>,
    /// With one, each stop is two cities: an even one to enter it, and an odd one to leave it.
    /// Less its prices, the cheapest ways are the likeliest ones.
    pub(super) guide: Option<&'a Guide>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Door {
    city: u32,
    price: i64,
}

impl Stops<'_> {
    pub(super) fn cities(&self) -> usize {
        (self.trip.stops() as usize) << usize::from(self.is_doubled())
    }
}

impl Space for Stops<'_> {
    type Site = Door;

    const HAS_POSITIONS: bool = false;
    /// The ascent's steps go by the distances to the nearest cities, which are 0 here.
    const RANKS_ITS_EDGES: bool = true;

    fn is_doubled(&self) -> bool {
        self.guide.is_some()
    }

    fn site(&self, city: usize) -> Door {
        let prices = self.guide.map(|guide| &guide.prices);
        let price =
            prices.map_or(0, |prices| [&prices.entering, &prices.leaving][city % 2][city / 2]);
        Door { city: city as u32, price }
    }

    #[inline(always)]
    fn distance(&self, a: &Door, b: &Door) -> i64 {
        if !self.is_doubled() {
            return self.trip.free_cost(a.city, b.city);
        } else if a.city % 2 == b.city % 2 || a.city / 2 == b.city / 2 {
            return FORBIDDEN;
        }
        let (exit, entrance) =
            std::hint::select_unpredictable(a.city % 2 == 1, (a.city, b.city), (b.city, a.city));
        (self.trip.cost(exit / 2, entrance / 2) - a.price - b.price).min(FORBIDDEN - 1)
    }

    fn position(site: &Door) -> [f64; 3] {
        [f64::from(site.city), 0.0, 0.0]
    }

    fn at_least(&self, _: [f64; 3]) -> i64 {
        0
    }
}
