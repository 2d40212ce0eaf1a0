//! Branch and cut, depth first. Every case is closed by the checker's own arithmetic.

use std::time::Instant;

use fastrand::Rng;

use super::graph::{Edge, Graph};
use super::proof::{Case, Proof, SCALE, decide};
use super::relaxation::{BLUR, Relaxation};
use super::separate::Support;
use super::simplex::{Basis, Outcome};
use crate::instance::Instance;
use crate::options::{Effort, Options};
use crate::solve::solve;
use crate::tour::{Tour, cycle_edges};

/// At effort 1. A unit is a number touched by the simplex method: about two nanoseconds.
const WORK: f64 = 2.5e10;
/// Each node starts with this many of its shortest edges.
const NEAREST: usize = 4;
const PIVOTS_BETWEEN_CHECKS: usize = 500;
/// Cutting has stalled if this many rounds close less than this share of the gap.
const STALL_AT_ROOT: (usize, f64) = (5, 0.02);
const STALL_BELOW: (usize, f64) = (2, 0.1);
const MOST_CUTS_A_ROUND: usize = 40;
/// With fewer violated cuts than this, combs are sought: in one try, and then in more.
const FEW_CUTS: usize = 3;
const COMB_TRIES: [usize; 2] = [1, 4];
/// This many edges are tried for a split, each half for this many pivots.
const SPLITS_TRIED: usize = 8;
const TRIAL_PIVOTS: usize = 25;
/// The tuned search gets a turn after this much work for each pair of nodes, at effort 1 for this much.
const FIRST_TURN: f64 = 1000.0;
const WORK_PER_EFFORT: f64 = 1e8;

pub(super) struct Search<'a> {
    instance: &'a Instance,
    options: Options<'a>,
    graph: Graph<'a>,
    relaxation: Relaxation,
    best: Tour,
    /// The length of `best`.
    target: i64,
    cases: Vec<Case>,
    start: Instant,
    /// After this much work, the tuned search gets another turn.
    next_turn: f64,
    saved: Basis,
    rng: Rng,
}

impl<'a> Search<'a> {
    pub(super) fn new(instance: &'a Instance, options: Options<'a>, best: Tour) -> Self {
        let graph = Graph::new(instance);
        Self {
            instance,
            options,
            relaxation: Relaxation::new(graph.nodes()),
            next_turn: FIRST_TURN * (graph.nodes() as f64).powi(2),
            graph,
            target: instance.length(&best).units(),
            best,
            cases: Vec::new(),
            start: Instant::now(),
            saved: Basis::default(),
            rng: Rng::with_seed(options.seed),
        }
    }

    pub(super) fn run(mut self) -> Proof {
        let edges = self.graph.edges();
        self.seed_edges(&edges);
        let mut open = vec![Some(edges)];
        while let Some(edges) = open.pop() {
            let case = match edges.filter(|_| self.cases.is_empty() || !self.is_spent()) {
                Some(mut edges) => {
                    let case = self.examine(&mut edges);
                    let halves =
                        |ends| [false, true].map(|is_taken| decide(&edges, ends, is_taken));
                    open.extend(case.split.into_iter().flat_map(halves));
                    case
                }
                None => Case::default(),
            };
            self.cases.push(case);
        }
        self.into_proof()
    }

    fn work(&self) -> f64 {
        self.relaxation.simplex.work as f64
    }

    fn share_done(&self) -> f64 {
        let unset = if self.options.control.deadline.is_some() { f64::INFINITY } else { 1.0 };
        (self.work() + 1.0) / (WORK * self.options.effort.map_or(unset, Effort::multiple))
    }

    fn is_spent(&self) -> bool {
        self.share_done() >= 1.0 || self.options.control.should_stop()
    }

    fn seed_edges(&mut self, edges: &[Edge]) {
        let mut nearest = vec![[(i64::MAX, 0); NEAREST]; self.graph.nodes()];
        for (index, edge) in edges.iter().enumerate() {
            for node in edge.ends {
                let list = &mut nearest[node as usize];
                if edge.cost < list[NEAREST - 1].0 {
                    list[NEAREST - 1] = (edge.cost, index);
                    list.sort_unstable();
                }
            }
        }
        let cycle = self.graph.cycle_of(self.best.order());
        let find = |(a, b): (u32, u32)| {
            edges.binary_search_by_key(&[a.min(b), a.max(b)], |edge| edge.ends).ok()
        };
        let chosen = nearest
            .as_flattened()
            .iter()
            .map(|near| near.1)
            .chain(cycle_edges(&cycle).filter_map(find));
        chosen.for_each(|index| self.relaxation.add_edge(&edges[index]));
    }

    /// Above this, the blurred program shows that there is no shorter tour.
    fn cutoff(&self) -> f64 {
        self.target as f64 - 1.0 + 3.0 * BLUR
    }

    /// Prices the case, settles its edges, and splits it if it is still open.
    fn examine(&mut self, edges: &mut Vec<Edge>) -> Case {
        self.improve_tour();
        self.relaxation.restrict(edges);
        let is_root = self.cases.is_empty();
        let mut has_all_cuts = !is_root;
        loop {
            let outcome = self.tighten(is_root, has_all_cuts);
            let mut case = self.relaxation.case();
            let reduced = case.reduce(&self.relaxation.cuts, edges);
            self.relaxation.simplex.work += 30 * edges.len() as u64;
            let bound = reduced.bound(self.target);
            if is_root {
                let control = self.options.control;
                control.report(self.share_done().max(control.time_used(self.start)), bound);
            }
            if bound == self.target || self.is_spent() {
                return case;
            }
            let gaining =
                edges.iter().zip(&reduced.costs).filter(|priced| *priced.1 < -SCALE / 4096);
            let mut gaining = Vec::from_iter(
                gaining.filter(|priced| self.relaxation.variable(priced.0.ends).is_none()),
            );
            gaining.sort_by_key(|priced| priced.1);
            gaining.truncate(self.graph.nodes());
            gaining.iter().for_each(|priced| self.relaxation.add_edge(priced.0));
            if gaining.is_empty() && std::mem::replace(&mut has_all_cuts, true) {
                reduced.settle(edges, self.target);
                case.split = self.choose_split(edges, outcome);
                return case;
            }
        }
    }

    fn reoptimize(&mut self) -> Outcome {
        self.relaxation.simplex.refresh();
        loop {
            let outcome = self.relaxation.simplex.solve(self.cutoff(), PIVOTS_BETWEEN_CHECKS);
            if outcome != Outcome::OutOfPivots || self.is_spent() {
                return outcome;
            }
        }
    }

    /// Adds cuts for as long as they close a fair share of the gap.
    fn tighten(&mut self, is_root: bool, with_combs: bool) -> Outcome {
        let mut history = Vec::new();
        loop {
            let outcome = self.reoptimize();
            if outcome != Outcome::Optimal || self.is_spent() {
                return outcome;
            }
            let (support, objective) =
                (self.relaxation.support(), self.relaxation.simplex.objective());
            if let Some(cycle) = support.cycle() {
                self.offer(Tour::new(self.graph.route_of(cycle), self.instance.cities()).ok());
                return outcome;
            }
            let (rounds, share) = if is_root { STALL_AT_ROOT } else { STALL_BELOW };
            let earlier = history.len().checked_sub(rounds).map(|round| history[round]);
            let has_stalled = earlier
                .is_some_and(|before: f64| objective - before < share * (self.cutoff() - before));
            history.push(objective);
            if has_stalled && with_combs && support.fractions().next().is_some() {
                return outcome;
            }
            let mut violated = self.violated(&support, with_combs);
            if violated.is_empty() {
                return outcome;
            }
            violated.sort_by(|a, b| b.0.total_cmp(&a.0));
            self.relaxation.drop_idle_cuts();
            violated.iter().take(MOST_CUTS_A_ROUND).for_each(|cut| self.relaxation.add_cut(cut.1));
        }
    }

    /// The dearer kinds are sought only if the cheaper give few.
    fn violated(&mut self, support: &Support, with_combs: bool) -> Vec<(f64, u32)> {
        let relaxation = &mut self.relaxation;
        let mut violated = relaxation.recall(support);
        let subtours = support.subtours(&mut relaxation.simplex.work);
        violated.extend(relaxation.learn(subtours, support));
        for tries in COMB_TRIES {
            if with_combs && violated.len() < FEW_CUTS {
                let combs = support.combs(tries, &mut self.rng, &mut relaxation.simplex.work);
                violated.extend(relaxation.learn(combs, support));
            }
        }
        violated
    }

    /// Tries both halves of the most promising edges for a few pivots.
    fn choose_split(&mut self, edges: &[Edge], outcome: Outcome) -> Option<[u32; 2]> {
        let is_open = |ends: [u32; 2]| {
            edges
                .binary_search_by_key(&ends, |edge| edge.ends)
                .ok()
                .filter(|&index| !edges[index].is_taken)
        };
        let fractions = self.relaxation.support().fractions().collect::<Vec<_>>();
        let promise = |(ends, value): ([u32; 2], f64)| {
            let cost = edges[is_open(ends)?].cost as f64 + 1.0;
            Some((value.min(1.0 - value) * cost.sqrt(), ends))
        };
        let mut candidates = Vec::from_iter(fractions.into_iter().filter_map(promise));
        if candidates.is_empty() || outcome != Outcome::Optimal {
            // Rounding has spoiled a proof, and any split makes it easier.
            return edges.iter().find(|edge| !edge.is_taken).map(|edge| edge.ends);
        }
        candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (cutoff, base) = (self.cutoff(), self.relaxation.simplex.objective());
        self.saved.copy(&self.relaxation.simplex.basis);
        let mut best = (-1.0, None);
        for &(_, ends) in candidates.iter().take(SPLITS_TRIED) {
            let variable = self.relaxation.variable(ends)?;
            let simplex = &mut self.relaxation.simplex;
            let gains = [0.0, 1.0].map(|value| {
                simplex.fix(variable, value);
                let reached = match simplex.solve(cutoff, TRIAL_PIVOTS) {
                    Outcome::CutOff => cutoff,
                    _ => simplex.objective(),
                };
                simplex.basis.copy(&self.saved);
                simplex.work += (self.graph.nodes() as u64).pow(2) / 2;
                ((reached - base) / (cutoff - base)).max(1e-4)
            });
            if gains[0] * gains[1] > best.0 {
                best = (gains[0] * gains[1], Some(ends));
            }
            if best.0 >= 1.0 {
                break;
            }
        }
        best.1.or(Some(candidates[0].1))
    }

    /// A long search may be long because its tour is poor.
    fn improve_tour(&mut self) {
        if self.work() >= self.next_turn {
            let effort = Effort::new(self.next_turn / WORK_PER_EFFORT);
            let (seed, control) = (self.rng.u64(..), self.options.control.silent());
            self.offer(
                solve(self.instance, &Options { effort, seed, control, ..Options::default() }).ok(),
            );
            self.next_turn *= 3.0;
        }
    }

    fn offer(&mut self, tour: Option<Tour>) {
        let tour = tour.filter(|tour| self.instance.check(tour).is_ok());
        if let Some(tour) = tour.filter(|tour| self.instance.length(tour).units() < self.target) {
            (self.target, self.best) = (self.instance.length(&tour).units(), tour);
        }
    }

    /// With only the cuts that have a price.
    fn into_proof(mut self) -> Proof {
        let (mut cuts, mut indices) = (Vec::new(), vec![None; self.relaxation.cuts.len()]);
        for (cut, _) in self.cases.iter_mut().flat_map(|case| &mut case.cut_prices) {
            *cut = *indices[*cut as usize].get_or_insert_with(|| {
                cuts.push(std::mem::take(&mut self.relaxation.cuts[*cut as usize]));
                cuts.len() as u32 - 1
            });
        }
        Proof { tour: self.best.order().to_vec(), cuts, cases: self.cases }
    }
}
