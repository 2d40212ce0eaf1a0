//! The Held–Karp bound where distances differ by direction.
//!
//! Give each stop two penalties, for leaving and for entering it, and weigh the way from `i` to `j`
//! as `scale · d(i, j) + out(i) + in(j)`. A tour of length `L` leaves and enters each stop once, so
//! it weighs `scale · L + Σout + Σin`. With its directions forgotten it is a spanning tree of all
//! stops but a special one, plus a way into that one and a way out. So it weighs at least `W`: the
//! minimum such tree, with each pair at its lighter direction, plus the lightest two such ways.
//!
//! ```text
//! L ≥ ⌈(W − Σout − Σin) / scale⌉
//! ```
//!
//! As in the symmetric case, that holds for any penalties. Good ones give the subtour bound.

use std::time::Instant;

use crate::ascent::{Clusters, Contraction, Keys, Link};
use crate::assignment::{Prices, least_few};
use crate::control::Control;
use crate::geometry::Edge;
use crate::parallel;
use crate::round_trip::RoundTrip;

/// The sparse graph gets this many ways out of each stop in each stage, and this many into it.
const NEAREST: usize = 5;
const ASSIGNMENT_PASSES: usize = 100;
const STOP_STEPS: usize = 1_500_000;
const STEPS: std::ops::RangeInclusive<usize> = 600..=6000;

pub(crate) type Way = [u32; 2];

pub(super) struct Schedule {
    /// Each stage widens the sparse graph, takes its share of the steps, and proves a bound.
    pub(super) stages: usize,
    pub(super) steps: usize,
    /// In typical weights of a way.
    pub(super) first_step: f64,
    pub(super) last_step: f64,
    pub(super) momentum: f32,
}

/// The best bound of an ascent.
#[derive(Default)]
pub(super) struct Summit {
    bound: i64,
    pub(super) penalties: Vec<i64>,
    /// As [`Weighted::prove`] gives it.
    pub(super) tree: Vec<Way>,
    /// The stages before it.
    pub(super) stage: usize,
}

/// `penalties` has those for leaving, and then those for entering.
#[derive(Clone, Copy)]
pub(super) struct Weighted<'a> {
    pub(super) trip: &'a RoundTrip<'a>,
    pub(super) scale: i64,
    pub(super) penalties: &'a [i64],
    pub(super) special: u32,
}

impl Weighted<'_> {
    #[inline]
    pub(super) fn weight(&self, [from, to]: Way) -> i64 {
        let entering = self.penalties[self.penalties.len() / 2 + to as usize];
        self.scale * self.trip.cost(from, to) + self.penalties[from as usize] + entering
    }

    /// Of the ways out of a stop and into it, by their other ends.
    pub(super) fn weights_at(&self, stop: u32) -> [Vec<i64>; 2] {
        let (leaving, entering) = self.penalties.split_at(self.penalties.len() / 2);
        let weigh = |mut costs: Vec<i64>, own: i64, others: &[i64]| {
            for (cost, other) in costs.iter_mut().zip(others) {
                *cost = self.scale * *cost + own + other;
            }
            costs
        };
        [
            weigh(self.trip.costs_from(stop), leaving[stop as usize], entering),
            weigh(self.trip.costs_into(stop), entering[stop as usize], leaving),
        ]
    }

    /// The bound, and the ways that make up `W`: into the special stop, out of it, and then the
    /// tree, in the order of Prim's algorithm on all pairs.
    pub(super) fn prove(&self) -> (i64, Vec<Way>) {
        let others = || (0..self.trip.stops()).filter(|&stop| stop != self.special);
        let lightest = |way: fn(u32, u32) -> Way| {
            let ways = others().map(|stop| way(stop, self.special));
            ways.min_by_key(|&way| self.weight(way)).expect("there are two stops")
        };
        let mut ways = vec![lightest(|stop, special| [stop, special]), lightest(|a, b| [b, a])];
        let mut outside: Vec<_> = others().map(|stop| (i64::MAX, stop, [stop; 2])).collect();
        let mut newest = outside.pop().expect("there are two stops").1;
        while !outside.is_empty() {
            let [out, into] = self.weights_at(newest);
            let mut nearest = (i64::MAX, 0);
            for (index, (weight, stop, way)) in outside.iter_mut().enumerate() {
                let (out, into) = (out[*stop as usize], into[*stop as usize]);
                if out.min(into) < *weight {
                    *weight = out.min(into);
                    *way = if out <= into { [newest, *stop] } else { [*stop, newest] };
                }
                nearest = if *weight < nearest.0 { (*weight, index) } else { nearest };
            }
            let (_, stop, way) = outside.swap_remove(nearest.1);
            ways.push(way);
            newest = stop;
        }
        let weight: i128 = ways.iter().map(|&way| i128::from(self.weight(way))).sum();
        let penalties: i128 = self.penalties.iter().map(|&penalty| i128::from(penalty)).sum();
        (super::one_tree::rounded_up(weight - penalties, self.scale), ways)
    }

    fn lightest_ways(&self) -> Vec<Way> {
        let stops = self.trip.stops();
        let around = |stop: u32| best_ways_at(stop, NEAREST, self.weights_at(stop));
        let priced = parallel::gather(stops as usize, 64, |stop| around(stop as u32));
        priced.into_iter().map(|priced| priced.1).collect()
    }
}

/// The best few ways out of a stop and into it, with their ranks, from those of all.
pub(crate) fn best_ways_at(stop: u32, count: usize, [out, into]: [Vec<i64>; 2]) -> Vec<(i64, Way)> {
    let out = least_few(&out, stop, count).into_iter().map(|(rank, to)| (rank, [stop, to]));
    let into = least_few(&into, stop, count).into_iter().map(|(rank, from)| (rank, [from, stop]));
    out.chain(into).collect()
}

/// The best bound that is proven, and its penalties.
pub(super) fn ascend(trip: &RoundTrip<'_>, scale: i64, control: &Control<'_>) -> (i64, Vec<i64>) {
    let schedule = Schedule {
        stages: 12,
        steps: (STOP_STEPS / trip.stops() as usize).clamp(*STEPS.start(), *STEPS.end()),
        first_step: 0.4,
        last_step: 0.0005,
        momentum: 0.7,
    };
    let prices = Prices::optimal(trip, ASSIGNMENT_PASSES, &control.with_time_share(0.3));
    let summit = climb(trip, &prices, scale, schedule, control, |_, _| ());
    (summit.bound, summit.penalties)
}

/// It starts from the assignment's prices. `see` is shown each way of each step's tree, with the
/// share of the ascent that is done.
pub(super) fn climb(
    trip: &RoundTrip<'_>,
    prices: &Prices,
    scale: i64,
    Schedule { stages, steps, first_step, last_step, momentum }: Schedule,
    control: &Control<'_>,
    mut see: impl FnMut(f64, Way),
) -> Summit {
    let (start, stops) = (Instant::now(), trip.stops() as usize);
    let mut penalties: Vec<f64> =
        prices.leaving.iter().chain(&prices.entering).map(|&price| -price as f64).collect();
    // A whole tour among the ways keeps the penalties from running away.
    let mut ways: Vec<_> =
        (0..trip.stops()).map(|stop| [stop, (stop + 1) % trip.stops()]).collect();
    let (mut best, mut movers) = (Summit { bound: i64::MIN, ..Summit::default() }, None);
    let mut contraction = Contraction::default();
    for stage in 0..=stages {
        let limit = super::one_tree::MAX_PENALTY;
        let scaled = penalties
            .iter()
            .map(|penalty| ((penalty * scale as f64).round() as i64).clamp(-limit, limit));
        let scaled: Vec<i64> = scaled.collect();
        let weighted = Weighted { trip, scale, penalties: &scaled, special: 0 };
        let lightest = || if stage < stages { weighted.lightest_ways() } else { Vec::new() };
        let ((bound, tree), lightest) = parallel::join(|| weighted.prove(), lightest);
        if bound > best.bound {
            best = Summit { bound, penalties: scaled.clone(), tree: tree.clone(), stage };
        }
        let done = stage as f64 / stages.max(1) as f64;
        control.report(done.max(control.time_used(start)), best.bound);
        if stage == stages || control.should_stop() {
            break;
        }
        ways.extend(tree.into_iter().chain(lightest));
        ways.sort_unstable();
        ways.dedup();
        let graph: Vec<_> =
            ways.iter().map(|&[from, to]| (trip.cost(from, to) as f64, [from, to])).collect();
        let movers = movers.get_or_insert_with(|| {
            let strides = vec![[typical_weight(&ways, &weighted) / scale; 2]; stops];
            let tree = there_and_back_tree(trip, prices);
            [(); 2].map(|()| Clusters::new(&tree, &strides))
        });
        for step in (stage * steps / stages..(stage + 1) * steps / stages)
            .take_while(|_| !control.should_stop())
        {
            let done = (step as f64 / steps as f64).max(control.time_used(start));
            let size = first_step * (last_step / first_step).powf(done);
            let excess = excess_degrees(&graph, &penalties, &mut contraction, |way| see(done, way));
            for (mover, (excess, penalties)) in
                movers.iter_mut().zip(excess.chunks(stops).zip(penalties.chunks_mut(stops)))
            {
                mover.step(excess, size, momentum, penalties);
            }
        }
    }
    best
}

/// Finds the clusters: a minimum spanning tree, sorted by length, under the mean of both directions.
fn there_and_back_tree(trip: &RoundTrip<'_>, prices: &Prices) -> Vec<Edge> {
    let mut outside: Vec<_> =
        (1..trip.stops()).map(|b| Edge { a: 0, b, length: i64::MAX }).collect();
    let (mut tree, mut newest) = (Vec::new(), 0);
    while !outside.is_empty() {
        let (out, into) = (trip.costs_from(newest), trip.costs_into(newest));
        let (leaving, entering) = (&prices.leaving, &prices.entering);
        for edge in &mut outside {
            let (a, b) = (newest as usize, edge.b as usize);
            let (there, back) =
                (out[b] - leaving[a] - entering[b], into[b] - leaving[b] - entering[a]);
            if there.min(back) >= edge.length {
                continue;
            }
            let ways = [[newest, edge.b], [edge.b, newest]];
            let has_both = ways.iter().all(|&[from, to]| trip.has_way(from, to));
            let length = if has_both { there.midpoint(back) } else { there.min(back) };
            if length < edge.length {
                (edge.a, edge.length) = (newest, length);
            }
        }
        let nearest = (0..outside.len()).min_by_key(|&index| outside[index].length).unwrap_or(0);
        newest = outside[nearest].b;
        tree.push(outside.swap_remove(nearest));
    }
    tree.sort_by_key(|edge| edge.length);
    tree
}

/// The mean over the lighter ways, since the heavier may be fillers for missing roads.
fn typical_weight(ways: &[Way], weighted: &Weighted<'_>) -> i64 {
    let mut weights: Vec<_> = ways.iter().map(|&way| weighted.weight(way)).collect();
    weights.sort_unstable();
    let lighter = &weights[..(4 * weights.len()).div_ceil(5)];
    lighter.iter().map(|&weight| weight / lighter.len() as i64).sum::<i64>().max(weighted.scale)
}

/// For each penalty, how many ways too many the sparse graph's tree has there. Stop 0 is special.
/// `graph` has each way's cost and ends.
fn excess_degrees(
    graph: &[(f64, Way)],
    penalties: &[f64],
    contraction: &mut Contraction,
    mut see: impl FnMut(Way),
) -> Vec<i32> {
    let (stops, keys) = (penalties.len() / 2, Keys::for_edges(graph.len()));
    let mut at_special = [i64::MAX; 2];
    contraction.links.clear();
    for (index, &(cost, [from, to])) in graph.iter().enumerate() {
        let key = keys.key(cost + penalties[from as usize] + penalties[stops + to as usize], index);
        if from == 0 || to == 0 {
            let lightest = &mut at_special[usize::from(to == 0)];
            *lightest = key.min(*lightest);
        } else {
            contraction.links.push(Link { key, ends: [from - 1, to - 1] });
        }
    }
    contraction.exits.clear();
    contraction.exits.resize(stops - 1, i64::MAX);
    contraction.run();
    let mut excess = vec![-1; 2 * stops];
    for &key in contraction.taken.iter().chain(&at_special) {
        let [from, to] = graph[keys.index(key)].1;
        excess[from as usize] += 1;
        excess[stops + to as usize] += 1;
        see([from, to]);
    }
    excess
}
