//! One round: cut the cities into regions, search them all at once, and stitch the results.

mod merge;
pub(super) mod partition;
mod region;
mod stitch;

use fastrand::Rng;

use crate::control::Control;
use crate::geometry::{KdTree, NO_CITY};
use crate::islands::Islands;
use crate::parallel;
use crate::space::Space;
use crate::tour::{cycle_edges, links_of};
use crate::tuned::search::{Depth, Search};
use crate::tuned::start::Candidates;
pub(super) use merge::merge;
pub(super) use region::Regions;
use stitch::join_cycles;

/// The best tour so far.
#[derive(Clone)]
pub(super) struct Incumbent {
    pub(super) order: Vec<u32>,
    pub(super) length: i64,
    /// The cities that no search has finished with since their edges changed.
    pub(super) unsettled: Vec<bool>,
}

impl Incumbent {
    pub(super) fn new<S: Space>(tree: &KdTree<S>, order: Vec<u32>) -> Self {
        Self { length: tree.tour_length(&order), unsettled: vec![true; order.len()], order }
    }

    pub(super) fn keep_shorter(&mut self, other: Option<Self>) {
        if let Some(other) = other.filter(|other| other.length <= self.length) {
            *self = other;
        }
    }

    /// Marks the ends of each edge that is not among the links from `before`.
    pub(super) fn unsettle_changes(&mut self, before: &[[u32; 2]]) {
        for (a, b) in cycle_edges(&self.order).filter(|(a, b)| !before[*a as usize].contains(b)) {
            (self.unsettled[a as usize], self.unsettled[b as usize]) = (true, true);
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Round {
    pub(super) descent: Depth,
    /// With this, regions spend what the descent leaves of their budget on kicks.
    pub(super) repair: Option<Depth>,
    pub(super) work_per_city: f64,
}

#[derive(Default)]
struct Outcome {
    changes: Vec<(u32, [u32; 2])>,
    unsettled: Vec<u32>,
    gain: i64,
    work: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Context<'a, S: Space> {
    pub(super) tree: &'a KdTree<S>,
    pub(super) candidates: &'a Candidates,
    pub(super) islands: &'a Islands,
    pub(super) control: &'a Control<'a>,
}

impl<S: Space> Context<'_, S> {
    /// Returns the work done. The tour never gets longer.
    pub(super) fn run(
        &self,
        round: Round,
        regions: &Regions,
        tour: &mut Incumbent,
        rng: &mut Rng,
    ) -> u64 {
        let links = links_of(&tour.order);
        let seeds: Vec<u64> = regions.members.iter().map(|_| rng.u64(..)).collect();
        let outcomes = parallel::tasks(seeds.len(), |region| {
            let (members, rng) = (&regions.members[region], Rng::with_seed(seeds[region]));
            self.search(round, regions, members, &links, &tour.unsettled, rng)
        });

        tour.unsettled.fill(false);
        for &city in outcomes.iter().flat_map(|outcome| &outcome.unsettled) {
            tour.unsettled[city as usize] = true;
        }
        if !self.adopt(&outcomes, links.clone(), tour) {
            // Rarely, stitching costs more than was gained. One region's changes are always safe.
            let best =
                outcomes.iter().max_by_key(|outcome| outcome.gain).expect("there is a region");
            self.adopt(std::slice::from_ref(best), links, tour);
        }
        outcomes.iter().map(|outcome| outcome.work).sum()
    }

    /// For a tour that is not cut into regions: two copies share the work, and are merged.
    pub(super) fn run_twice(
        &self,
        round: Round,
        whole: &Regions,
        tour: &mut Incumbent,
        rng: &mut Rng,
    ) -> u64 {
        let half = Round { work_per_city: round.work_per_city / 2.0, ..round };
        let (mut copy, mut other_rng) = (tour.clone(), rng.fork());
        let work = parallel::join(
            || self.run(half, whole, tour, rng),
            || self.run(half, whole, &mut copy, &mut other_rng),
        );
        let before = links_of(&tour.order);
        tour.order = merge(self.tree, std::mem::take(&mut tour.order), copy.order, self.control);
        tour.length = self.tree.tour_length(&tour.order);
        tour.unsettle_changes(&before);
        work.0 + work.1
    }

    fn search(
        &self,
        round: Round,
        regions: &Regions,
        members: &[u32],
        links: &[[u32; 2]],
        unsettled: &[bool],
        mut rng: Rng,
    ) -> Outcome {
        let was_unsettled = |index: &usize| unsettled[members[*index] as usize];
        if members.len() < 8 || self.control.should_stop() {
            let unsettled =
                (0..members.len()).filter(was_unsettled).map(|index| members[index]).collect();
            return Outcome { unsettled, ..Outcome::default() };
        }
        let nodes = regions.nodes(members, self.tree, self.candidates, links);
        let budget = (round.work_per_city * members.len() as f64).ceil() as u64;
        let mut search = Search::new(self.tree.space, nodes, budget, self.control);
        let mut starts: Vec<u32> =
            (0..members.len()).filter(was_unsettled).map(|index| index as u32).collect();
        // In tour order, a budget that ends early would leave one side untouched.
        rng.shuffle(&mut starts);
        let mut gain = search.descend(starts.into_iter(), round.descent);
        let at_border = |city: u32| {
            let near = self.candidates.lists[city as usize].into_iter().chain(links[city as usize]);
            near.filter(|&other| other != NO_CITY).any(|other| !regions.together(city, other))
        };
        let is_left = |index: &usize| {
            search.is_queued(*index) || (was_unsettled(index) && at_border(members[*index]))
        };
        let unsettled = (0..members.len()).filter(is_left).map(|index| members[index]).collect();
        if let Some(depth) = round.repair {
            gain += search.kick_and_repair(depth, &mut rng);
        }
        let changes = regions.changes(members, self.tree, search.nodes(), links);
        Outcome { changes, unsettled, gain, work: search.work() }
    }

    fn adopt(&self, outcomes: &[Outcome], mut links: Vec<[u32; 2]>, tour: &mut Incumbent) -> bool {
        for &(city, neighbors) in outcomes.iter().flat_map(|outcome| &outcome.changes) {
            links[city as usize] = neighbors;
        }
        let Some(order) = join_cycles(links, self.tree, self.candidates, &mut tour.unsettled)
        else {
            return false;
        };
        let length = self.tree.tour_length(&order);
        let is_no_worse = length <= tour.length;
        if is_no_worse {
            (tour.order, tour.length) = (order, length);
        }
        is_no_worse
    }
}
