//! The assignment problem: give each stop a successor of its own, as cheaply as can be.
//!
//! What matters here are its prices, one for leaving each stop and one for entering it. No way
//! costs less than its two prices, and a tour pays each price once. So their sum is a lower bound,
//! and what a way costs beyond them says how unlikely it is in a short tour.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::control::Control;
use crate::geometry::NO_CITY;
use crate::parallel;
use crate::round_trip::RoundTrip;

/// The ways out of a stop that a search for a path tries first.
const SHORTLIST: usize = 12;
/// What a step of that search costs, against looking at one way.
const HEAP_WORK: usize = 16;

pub(crate) struct Prices {
    pub(crate) leaving: Vec<i64>,
    pub(crate) entering: Vec<i64>,
    /// Each stop's predecessor in the assignment, as far as it got.
    pub(crate) before: Vec<u32>,
}

impl Prices {
    /// Each stop's cheapest way out, and then what its cheapest way in costs beyond that.
    pub(crate) fn cheapest(trip: &RoundTrip<'_>) -> Self {
        let stops = trip.stops() as usize;
        let least = |stop: usize, mut costs: Vec<i64>| {
            costs.swap_remove(stop);
            costs.into_iter().min().unwrap_or(0)
        };
        let leaving = parallel::map(stops, 64, |from| least(from, trip.costs_from(from as u32)));
        let entering =
            parallel::map(stops, 64, |to| least(to, less(trip.costs_into(to as u32), &leaving)));
        Self { leaving, entering, before: vec![NO_CITY; stops] }
    }

    /// The Hungarian method, by shortest augmenting paths. It may stop at any time, and does so
    /// after as much work as looking at each way `passes` times.
    pub(crate) fn optimal(trip: &RoundTrip<'_>, passes: usize, control: &Control<'_>) -> Self {
        let (prices, stops) = (Self::cheapest(trip), trip.stops() as usize);
        let shortlists = parallel::map(stops, 64, |from| {
            let costs = less(trip.costs_from(from as u32), &prices.entering);
            Shortlist::new(trip, from as u32, &costs)
        });
        let mut search = PathSearch {
            trip,
            prices,
            shortlists,
            arrivals: vec![UNREACHED; stops],
            heap: BinaryHeap::new(),
            touched: Vec::new(),
            limit: i64::MAX,
            work: 0,
        };
        for from in 0..trip.stops() {
            if search.work / stops > passes * (stops + HEAP_WORK * SHORTLIST)
                || control.should_stop()
            {
                break;
            }
            search.assign(from);
        }
        search.prices
    }

    /// What a way costs beyond its prices: never below 0.
    #[cfg(test)]
    pub(crate) fn excess(&self, trip: &RoundTrip<'_>, from: u32, to: u32) -> i64 {
        trip.cost(from, to) - self.leaving[from as usize] - self.entering[to as usize]
    }

    pub(crate) fn total(&self) -> i64 {
        self.leaving.iter().zip(&self.entering).map(|(out, into)| out + into).sum()
    }
}

/// Each cost less its price.
pub(crate) fn less(mut costs: Vec<i64>, prices: &[i64]) -> Vec<i64> {
    for (cost, price) in costs.iter_mut().zip(prices) {
        *cost -= price;
    }
    costs
}

/// The `count` stops other than `stop` with the least values, as (value, stop), the least first.
/// Ties go to those that come soonest after `stop`, so that they are spread.
pub(crate) fn least_few(values: &[i64], stop: u32, count: usize) -> Vec<(i64, u32)> {
    let (mut best, mut worst) = (Vec::with_capacity(count + 1), i64::MAX);
    for others in [stop as usize + 1..values.len(), 0..stop as usize] {
        for (other, &value) in (others.start as u32..).zip(&values[others]) {
            if value < worst {
                let place = best.partition_point(|&(known, _)| known <= value);
                best.insert(place, (value, other));
                best.truncate(count);
                worst = best.get(count - 1).map_or(i64::MAX, |last| last.0);
            }
        }
    }
    best
}

/// A stop's cheapest ways out. Prices for entering only fall, so less that price, no other way
/// will ever cost less than `others`.
#[derive(Clone, Default)]
struct Shortlist {
    ways: Vec<(u32, i64)>,
    others: Option<i64>,
}

impl Shortlist {
    /// `costs` are less the prices for entering.
    fn new(trip: &RoundTrip<'_>, from: u32, costs: &[i64]) -> Self {
        let best = least_few(costs, from, SHORTLIST + 1);
        let ways = best.iter().take(SHORTLIST).map(|&(_, to)| (to, trip.cost(from, to))).collect();
        Self { ways, others: best.get(SHORTLIST).map(|way| way.0) }
    }
}

/// The distance to entering a stop, and the stop that would give up its predecessor for it.
type Arrival = (i64, u32);
const UNREACHED: Arrival = (i64::MAX, NO_CITY);

/// Among equally distant ones, the first kind goes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    EnterFree,
    EnterTaken,
    /// The ways beyond the shortlist of this stop's predecessor may matter from here on.
    LookFurther,
}

/// Dijkstra's search for a shortest augmenting path.
struct PathSearch<'a> {
    trip: &'a RoundTrip<'a>,
    prices: Prices,
    shortlists: Vec<Shortlist>,
    arrivals: Vec<Arrival>,
    heap: BinaryHeap<Reverse<(i64, Event, u32)>>,
    touched: Vec<u32>,
    /// The distance of the nearest stop without a predecessor so far.
    limit: i64,
    work: usize,
}

impl PathSearch<'_> {
    /// Finds `first` a successor.
    fn assign(&mut self, first: u32) {
        let mut reached = Vec::new();
        self.limit = i64::MAX;
        self.leave(first, NO_CITY, false);
        let (length, mut last) = loop {
            let Reverse((distance, event, stop)) = self.heap.pop().expect("a stop is free");
            let from = *self.prices.before.get(stop as usize).unwrap_or(&first);
            match event {
                Event::LookFurther => self.leave(from, stop, true),
                _ if distance > self.arrivals[stop as usize].0 => {}
                Event::EnterFree => break (distance, stop),
                Event::EnterTaken => {
                    reached.push((distance, stop));
                    self.leave(from, stop, false);
                }
            }
        };
        let Prices { leaving, entering, before } = &mut self.prices;
        leaving[first as usize] += length;
        for (distance, to) in reached {
            entering[to as usize] -= length - distance;
            leaving[before[to as usize] as usize] += length - distance;
        }
        while last != NO_CITY {
            let via = self.arrivals[last as usize].1;
            before[last as usize] = *before.get(via as usize).unwrap_or(&first);
            last = via;
        }
        self.heap.clear();
        for stop in self.touched.drain(..) {
            self.arrivals[stop as usize] = UNREACHED;
        }
    }

    /// Tries the ways out of `from`, which `via` gives up: its shortlist, or else all.
    fn leave(&mut self, from: u32, via: u32, tries_all: bool) {
        let so_far = self.arrivals.get(via as usize).map_or(0, |arrival| arrival.0);
        let base = so_far - self.prices.leaving[from as usize];
        let mut shortlist = std::mem::take(&mut self.shortlists[from as usize]);
        let mut costs = Vec::new();
        if tries_all {
            costs = less(self.trip.costs_from(from), &self.prices.entering);
            shortlist = Shortlist::new(self.trip, from, &costs);
        } else if let Some(others) = shortlist.others {
            self.heap.push(Reverse((base + others, Event::LookFurther, via)));
        }
        for &(to, cost) in &shortlist.ways {
            self.arrive(to, (base + cost - self.prices.entering[to as usize], via));
        }
        for (to, cost) in (0..).zip(&costs).filter(|&(to, _)| to != from) {
            self.arrive(to, (base + cost, via));
        }
        self.work += HEAP_WORK + costs.len();
        self.shortlists[from as usize] = shortlist;
    }

    #[inline]
    fn arrive(&mut self, to: u32, arrival: Arrival) {
        if arrival.0 < self.limit && arrival.0 < self.arrivals[to as usize].0 {
            let is_free = self.prices.before[to as usize] == NO_CITY;
            let event = if is_free { Event::EnterFree } else { Event::EnterTaken };
            self.limit = if is_free { arrival.0 } else { self.limit };
            self.arrivals[to as usize] = arrival;
            self.touched.push(to);
            self.heap.push(Reverse((arrival.0, event, to)));
            self.work += HEAP_WORK;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::instance::Instance;

    /// By duality, that shows both to be optimal.
    #[test]
    fn no_way_is_below_its_prices_and_the_assigned_ones_meet_them() {
        let mut rng = fastrand::Rng::with_seed(1);
        for case in 0..300 {
            let (stops, most) = (rng.usize(3..60), rng.u32(2..2000));
            let noise: Vec<_> = (0..stops * stops).map(|_| f64::from(rng.u32(..most))).collect();
            // With the product, all stops want the same few, and shortlists run out.
            let cost = |from, to| noise[from * stops + to] + (case % 3 * 50 * from * to) as f64;
            let instance = Instance::from_distances(stops, cost).unwrap();
            let trip = RoundTrip::new(&instance);
            let prices = Prices::optimal(&trip, 1000, &Control::default());
            let mut all = prices.before.clone();
            all.sort_unstable();
            assert_eq!(all, (0..trip.stops()).collect::<Vec<_>>());
            for (to, &before) in (0..).zip(&prices.before) {
                assert!(before != to && prices.excess(&trip, before, to) == 0);
                assert!(all.iter().all(|&from| from == to || prices.excess(&trip, from, to) >= 0));
            }
        }
    }
}
