//! The assignment problem: give each stop a successor of its own, as cheaply as can be.
//!
//! What matters here are its prices, one for leaving each stop and one for entering it. No way
//! costs less than its two prices, and a tour pays each price once. So their sum is a lower bound,
//! and what a way costs beyond them says how unlikely it is in a short tour.

use crate::control::Control;
use crate::geometry::NO_CITY;
use crate::parallel;
use crate::round_trip::RoundTrip;

pub(crate) struct Prices {
    pub(crate) leaving: Vec<i64>,
    pub(crate) entering: Vec<i64>,
    /// Each stop's predecessor in the assignment, as far as it got.
    pub(crate) before: Vec<u32>,
}

impl Prices {
    /// Each stop's cheapest way out, and then what its cheapest way in costs beyond that.
    pub(crate) fn cheapest(trip: &RoundTrip<'_>) -> Self {
        let stops = trip.stops();
        let others = |stop: u32| (0..stops).filter(move |&other| other != stop);
        let way_out = |from: u32| others(from).map(|to| trip.cost(from, to)).min().unwrap_or(0);
        let leaving = parallel::map(stops as usize, 64, |from| way_out(from as u32));
        let mut entering = vec![i64::MAX; stops as usize];
        for (from, price) in (0..).zip(&leaving) {
            for to in others(from) {
                entering[to as usize] = entering[to as usize].min(trip.cost(from, to) - price);
            }
        }
        Self { leaving, entering, before: vec![NO_CITY; stops as usize] }
    }

    /// The Hungarian method, by shortest augmenting paths. It may stop at any time, and does so
    /// after looking at each way `passes` times on average.
    pub(crate) fn optimal(trip: &RoundTrip<'_>, passes: usize, control: &Control<'_>) -> Self {
        let mut prices = Self::cheapest(trip);
        let mut rows_left = passes * trip.stops() as usize;
        for from in 0..trip.stops() {
            if rows_left == 0 || control.should_stop() {
                break;
            }
            rows_left = rows_left.saturating_sub(prices.assign(from, trip));
        }
        prices
    }

    /// Finds `first` a successor, and returns how many stops' ways that looked at.
    fn assign(&mut self, first: u32, trip: &RoundTrip<'_>) -> usize {
        // For each stop not yet reached: the distance to entering it, itself, and the stop that
        // would give up its predecessor for it.
        let mut open = Vec::from_iter((0..trip.stops()).map(|to| (i64::MAX, to, NO_CITY)));
        let mut reached: Vec<(i64, u32, u32)> = Vec::new();
        let (mut from, mut so_far, mut last) = (first, 0, NO_CITY);
        while from != NO_CITY {
            let mut nearest = (i64::MAX, true, 0);
            for (index, (distance, to, via)) in open.iter_mut().enumerate() {
                let through = so_far + self.excess(trip, from, *to);
                if *to != from && through < *distance {
                    (*distance, *via) = (through, last);
                }
                nearest = nearest.min((*distance, self.before[*to as usize] != NO_CITY, index));
            }
            let next = open.swap_remove(nearest.2);
            (so_far, last, from) = (next.0, next.1, self.before[next.1 as usize]);
            reached.push(next);
        }
        self.leaving[first as usize] += so_far;
        for &(distance, to, _) in &reached[..reached.len() - 1] {
            self.entering[to as usize] -= so_far - distance;
            self.leaving[self.before[to as usize] as usize] += so_far - distance;
        }
        for &(_, to, via) in reached.iter().rev() {
            if to == last {
                self.before[to as usize] = *self.before.get(via as usize).unwrap_or(&first);
                last = via;
            }
        }
        reached.len()
    }

    /// What a way costs beyond its prices: never below 0.
    #[inline]
    pub(crate) fn excess(&self, trip: &RoundTrip<'_>, from: u32, to: u32) -> i64 {
        trip.cost(from, to) - self.leaving[from as usize] - self.entering[to as usize]
    }

    pub(crate) fn total(&self) -> i64 {
        self.leaving.iter().zip(&self.entering).map(|(out, into)| out + into).sum()
    }
}
