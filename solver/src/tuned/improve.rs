//! Which rounds to run on a tour, and with how much work.

use fastrand::Rng;

use super::budget::Budget;
use super::region::Regions;
use super::rounds::{Context, Incumbent, Round};
use super::search::Depth;
use super::{coarse, long_edges, partition};
use crate::knob::knob;
use crate::space::Space;

/// Fewer cities than this are one region.
const LEAST_TO_CUT: usize = 1000;
/// What cutting and stitching cost for each city, in units of work.
const ROUND_OVERHEAD: f64 = 3.0;

pub(super) struct Improver<'a, S: Space> {
    pub(super) context: Context<'a, S>,
    pub(super) budget: Budget<'a>,
    pub(super) rng: Rng,
    descent: Depth,
    regions: usize,
}

impl<'a, S: Space> Improver<'a, S> {
    pub(super) fn new(context: Context<'a, S>, budget: Budget<'a>, rng: Rng) -> Self {
        let cities = context.tree.len();
        let edges = knob!("DK", 4) as usize;
        let is_cut = S::HAS_POSITIONS && cities >= LEAST_TO_CUT;
        let regions = if is_cut { 2 * cities.div_ceil(2 * knob!("RS", 4000) as usize) } else { 1 };
        Self { context, budget, rng, descent: Depth { edges, steps: knob!("DD", 30) as usize }, regions }
    }

    /// One that never cuts a small tour, for work that runs beside other work.
    pub(super) fn fork(&mut self, work_per_city: f64) -> Self {
        let regions = if self.regions > 2 { self.regions } else { 1 };
        Self { budget: self.budget.part(work_per_city), rng: self.rng.fork(), regions, ..*self }
    }

    /// Takes the worst out of a greedy tour, with cheap steps that reach every city.
    pub(super) fn rough_out(&mut self, tour: &mut Incumbent) {
        if S::HAS_POSITIONS && !self.budget.is_spent() {
            self.coarse_round(tour);
            let tree = self.context.tree;
            *tour = Incumbent::new(tree, long_edges::break_up(tree, &tour.order));
        }
        let descent = Depth { edges: 3, steps: knob!("PD", 4) as usize };
        self.round(Round { descent, repair: None, work_per_city: self.budget.counted_per_city() }, tour);
        tour.unsettled.fill(true);
    }

    /// Runs rounds until one gains nothing or the budget is spent.
    pub(super) fn improve_until_stuck(&mut self, tour: &mut Incumbent) {
        let repair = Depth { edges: knob!("KK", 3) as usize, steps: knob!("KD", 30) as usize };
        while !self.budget.is_spent() {
            let before = tour.length;
            // Short rounds before a deadline give every region its turn.
            let fair = (self.budget.left_per_city() * knob!("FAIR", 0.5)).max(knob!("LEASTW", 30));
            let work = knob!("RW", 300).min(fair).min(self.budget.counted_per_city());
            self.round(Round { descent: self.descent, repair: Some(repair), work_per_city: work }, tour);
            if S::HAS_POSITIONS && work >= knob!("RW", 300) && self.rng.f64() < knob!("CP", 0.5) {
                self.coarse_round(tour);
            }
            if (before - tour.length) as f64 <= knob!("STUCK", 0.0) * 1e-6 * before as f64 && work >= knob!("RW", 300) {
                return;
            }
        }
    }

    fn round(&mut self, round: Round, tour: &mut Incumbent) {
        if self.budget.is_spent() {
            return;
        }
        let tree = self.context.tree;
        let regions = Regions::new(partition::cut(tree, self.regions, &mut self.rng), self.regions, &tour.order);
        let work = self.context.run(round, &regions, tour, &mut self.rng);
        self.budget.spend(work as f64 + ROUND_OVERHEAD * tree.len() as f64);
        self.budget.report(tour.length);
    }

    fn coarse_round(&mut self, tour: &mut Incumbent) {
        let allowed = knob!("CSH", 0.1) * self.budget.left_per_city() * tour.order.len() as f64;
        let work = coarse::run(&self.context, allowed, tour, &mut self.rng);
        self.budget.spend(work as f64 + ROUND_OVERHEAD * tour.order.len() as f64);
    }
}
