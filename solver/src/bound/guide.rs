//! What a short ascent tells a search on one-way distances. Where most ways have a twin back, as
//! roads do, the assignment is all cycles of two, and its own prices say little about a tour.

use super::one_way::{Schedule, Way, Weighted, best_ways_at, climb};
use crate::assignment::Prices;
use crate::control::Control;
use crate::parallel;
use crate::round_trip::RoundTrip;

/// Out of each stop, and into it.
const WAYS: usize = 8;
/// Among ways of about equal α-nearness, the lighter ranks first.
const WEIGHT_DIVISOR: i64 = 32;

pub(crate) struct Guide {
    pub(crate) prices: Prices,
    /// The likeliest first: those that were in the last trees, by how often, and then the others
    /// by α-nearness.
    pub(crate) ways: Vec<Way>,
}

impl Guide {
    /// A brief one comes from the assignment alone.
    pub(crate) fn new(
        trip: &RoundTrip<'_>,
        assignment: &Prices,
        is_brief: bool,
        control: &Control<'_>,
    ) -> Self {
        // With few steps, long ones get much farther than those that a bound takes.
        let schedule = Schedule {
            stages: if is_brief { 0 } else { 4 },
            steps: 12 * trip.stops().isqrt() as usize,
            first_step: 10.0,
            last_step: 0.1,
            momentum: 0.85,
        };
        let mut late = Vec::new();
        let tally = |done: f64, way: Way| late.extend((done > 0.5).then_some(way));
        let summit = climb(trip, assignment, 1, schedule, &control.silent(), tally);
        if summit.stage == 0 {
            late = (0..).zip(&assignment.before).map(|(to, &from)| [from, to]).collect();
        }
        late.sort_unstable();

        let weighted = Weighted { trip, scale: 1, penalties: &summit.penalties, special: 0 };
        let mut ways = nearest_ways(&weighted, &summit.tree);
        ways.sort_unstable();
        ways.dedup();
        let times = |way: Way| {
            late.partition_point(|&other| other <= way) - late.partition_point(|&other| other < way)
        };
        ways.sort_by_cached_key(|&(_, way)| std::cmp::Reverse(times(way)));

        // The tree has the lightest way of all, which is to cost 0.
        let least = summit.tree.iter().map(|&way| weighted.weight(way)).min().unwrap_or(0);
        let (leaving, entering) = summit.penalties.split_at(trip.stops() as usize);
        let prices = Prices {
            leaving: leaving.iter().map(|penalty| least - penalty).collect(),
            entering: entering.iter().map(|penalty| -penalty).collect(),
            before: Vec::new(),
        };
        Self { prices, ways: ways.into_iter().map(|weighted| weighted.1).collect() }
    }
}

/// With their ranks. A way's α-nearness is its weight less that of the way it would push out of
/// the tree, which is the heaviest on the tree's path between its ends.
fn nearest_ways(weighted: &Weighted<'_>, tree: &[Way]) -> Vec<(i64, Way)> {
    let stops = weighted.trip.stops();
    // Prim's algorithm grew the tree from the last stop, and the special one hangs on by one way.
    let mut above: Vec<Option<(usize, i64)>> = vec![None; stops as usize];
    let mut parents_first = Vec::new();
    for &[from, to] in tree[2..].iter().chain(&tree[..1]) {
        let is_grown = from == stops - 1 || above[from as usize].is_some();
        let [parent, child] =
            if is_grown { [from, to] } else { [to, from] }.map(|city| city as usize);
        let weight = weighted.weight([from, to]);
        above[child] = Some((parent, weight));
        parents_first.push((child, parent, weight));
    }
    let around = |stop: u32| {
        let mut heaviest = vec![i64::MAX; stops as usize];
        let mut at = stop as usize;
        heaviest[at] = i64::MIN;
        while let Some((parent, weight)) = above[at] {
            (heaviest[parent], at) = (heaviest[at].max(weight), parent);
        }
        for &(child, parent, weight) in &parents_first {
            if heaviest[child] == i64::MAX {
                heaviest[child] = heaviest[parent].max(weight);
            }
        }
        heaviest[stop as usize] = 0;
        let mut ranks = weighted.weights_at(stop);
        for (rank, &heaviest) in ranks.iter_mut().flat_map(|ranks| ranks.iter_mut().zip(&heaviest))
        {
            *rank += WEIGHT_DIVISOR * (*rank - heaviest).max(0);
        }
        best_ways_at(stop, WAYS, ranks)
    };
    parallel::gather(stops as usize, 16, |stop| around(stop as u32))
}
