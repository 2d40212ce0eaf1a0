//! Which rounds to run on a tour, and with how much work. The constants here and in the search
//! come from a random search for the shortest tours in a given time, on a mix of uniform,
//! clustered, circuit-board, map and TSP-art instances. None is sharp.

mod coarse;
mod long_edges;

use fastrand::Rng;

use crate::space::Space;
use crate::tuned::budget::Budget;
use crate::tuned::round::{Context, Incumbent, Regions, Round, partition};
use crate::tuned::search::Depth;

/// Fewer cities than this are one region.
const LEAST_TO_CUT: usize = 1000;
/// A region this size stays in a core's cache, and its flips stay short.
const REGION_CITIES: usize = 4000;

/// For each city, in units of work: the longest round, a short one, the shortest before a deadline,
/// and what cutting and stitching cost.
const FULL_ROUND: f64 = 320.0;
const SHORT_ROUND: f64 = 40.0;
const LEAST_ROUND: f64 = 10.0;
const ROUND_OVERHEAD: f64 = 3.0;

/// The pass over the whole tour runs on one thread, so it gets little and comes seldom.
const COARSE_SHARE: f64 = 0.04;
const ROUNDS_PER_COARSE: usize = 6;

const ROUGH: Depth = Depth { edges: 3, steps: 7 };
const DESCENT: Depth = Depth { edges: 3, steps: 22 };
/// Rounds repair their kicks with each of these in turn. The first gains fastest, and the later
/// ones find what it cannot.
const REPAIRS: [Depth; 6] = [
    Depth { edges: 3, steps: 45 },
    Depth { edges: 3, steps: 45 },
    Depth { edges: 3, steps: 150 },
    Depth { edges: 4, steps: 40 },
    Depth { edges: 3, steps: 150 },
    Depth { edges: 5, steps: 12 },
];
/// Where the candidates form no triangles, a move of few edges can seldom be closed. That is so
/// for random distances, and for one-way stops, between which no stretch can be turned around.
pub(super) const WITHOUT_TRIANGLES: Depth = Depth { edges: 5, steps: 30 };

#[derive(Clone)]
pub(super) struct Improver<'a, S: Space> {
    pub(super) context: Context<'a, S>,
    pub(super) budget: Budget<'a>,
    pub(super) rng: Rng,
    pub(super) has_triangles: bool,
    regions: usize,
    /// Without positions there are no regions to keep a second thread busy.
    doubles_rounds: bool,
    full_rounds: usize,
}

impl<'a, S: Space> Improver<'a, S> {
    pub(super) fn new(context: Context<'a, S>, budget: Budget<'a>, rng: Rng) -> Self {
        let cities = context.tree.len();
        let is_cut = S::HAS_POSITIONS && cities >= LEAST_TO_CUT;
        let regions = if is_cut { 2 * cities.div_ceil(2 * REGION_CITIES) } else { 1 };
        let doubles_rounds = !S::HAS_POSITIONS;
        let has_triangles = S::HAS_POSITIONS || context.candidates.have_triangles();
        Self { context, budget, rng, has_triangles, regions, doubles_rounds, full_rounds: 0 }
    }

    /// For work that runs beside other work, and so need not cut a small tour.
    pub(super) fn fork(&mut self, work_per_city: f64) -> Self {
        let regions = if self.cuts_forks() { self.regions } else { 1 };
        Self {
            budget: self.budget.aside(self.context.tree.len(), work_per_city),
            rng: self.rng.fork(),
            regions,
            doubles_rounds: false,
            full_rounds: 0,
            ..*self
        }
    }

    pub(super) fn cuts_forks(&self) -> bool {
        self.regions > 2
    }

    /// Does some work with only a part of the budget.
    pub(super) fn within(&mut self, work_per_city: f64, work: impl FnOnce(&mut Self)) {
        let part = self.budget.part(work_per_city);
        let whole = std::mem::replace(&mut self.budget, part);
        work(self);
        let part = std::mem::replace(&mut self.budget, whole);
        self.budget.pay_for(part);
    }

    /// Takes the worst out of a greedy tour, with cheap steps that reach every city.
    pub(super) fn rough_out(&mut self, tour: &mut Incumbent) {
        self.mend_long_edges(tour);
        self.descend(ROUGH, tour);
        tour.unsettled.fill(true);
    }

    /// Takes a greedy tour to a local optimum, without kicks.
    pub(super) fn settle(&mut self, depth: Depth, tour: &mut Incumbent) {
        if self.regions > 1 {
            self.mend_long_edges(tour);
            // The next round finishes what this one leaves at the borders.
            self.descend(depth, tour);
        }
        self.descend(depth, tour);
    }

    /// Runs rounds until a full one gains nothing or the budget is spent.
    pub(super) fn improve_until_stuck(&mut self, tour: &mut Incumbent) {
        while !self.budget.is_spent() {
            let before = tour.length;
            // Rounds shorten towards the end, so that a deadline finds no region neglected.
            let work_per_city = (0.4 * self.budget.left_per_city())
                .clamp(SHORT_ROUND, FULL_ROUND)
                .min(self.budget.left_per_city().max(LEAST_ROUND))
                .min(self.budget.counted_per_city());
            let is_full = work_per_city == FULL_ROUND;
            let repair = REPAIRS[if is_full { self.full_rounds % REPAIRS.len() } else { 0 }];
            let [descent, repair] = [DESCENT, repair]
                .map(|depth| if self.has_triangles { depth } else { WITHOUT_TRIANGLES });
            self.round(Round { descent, repair: Some(repair), work_per_city }, tour);
            self.budget.measure_speed();
            self.full_rounds += usize::from(is_full);
            if S::HAS_POSITIONS && is_full && self.full_rounds % ROUNDS_PER_COARSE == 3 {
                self.coarse_round(tour);
            }
            if is_full && tour.length == before {
                return;
            }
        }
    }

    fn mend_long_edges(&mut self, tour: &mut Incumbent) {
        if S::HAS_POSITIONS && !self.budget.is_spent() {
            self.coarse_round(tour);
            let tree = self.context.tree;
            *tour = Incumbent::new(tree, long_edges::break_up(tree, &tour.order));
        }
    }

    /// Before a deadline, each region gets its share of what seems to be left, and then of the rest.
    fn descend(&mut self, descent: Depth, tour: &mut Incumbent) {
        while !self.budget.is_spent() {
            let (budget, cities) = (self.budget, tour.order.len() as f64);
            let work_per_city =
                budget.left_per_city().max(LEAST_ROUND).min(budget.counted_per_city());
            self.round(Round { descent, repair: None, work_per_city }, tour);
            if self.budget.spent() - budget.spent() < work_per_city * cities {
                break;
            }
        }
    }

    fn round(&mut self, round: Round, tour: &mut Incumbent) {
        if self.budget.is_spent() {
            return;
        }
        let tree = self.context.tree;
        let regions = Regions::new(
            partition::cut(tree, self.regions, &mut self.rng),
            self.regions,
            &tour.order,
        );
        let work = if self.doubles_rounds && round.repair.is_some() {
            self.context.run_twice(round, &regions, tour, &mut self.rng)
        } else {
            self.context.run(round, &regions, tour, &mut self.rng)
        };
        self.budget.spend(work as f64 + ROUND_OVERHEAD * tree.len() as f64);
        self.budget.report(&tour.order, tour.length);
    }

    fn coarse_round(&mut self, tour: &mut Incumbent) {
        if self.budget.is_spent() {
            return;
        }
        let cities = tour.order.len() as f64;
        let work = coarse::run(
            &self.context,
            COARSE_SHARE * self.budget.left_per_city() * cities,
            tour,
            &mut self.rng,
        );
        self.budget.spend(work as f64 + ROUND_OVERHEAD * cities);
    }
}
