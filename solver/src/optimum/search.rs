//! Branch and cut, depth first. Every case is closed by the checker's own arithmetic.

use std::time::Instant;

use fastrand::Rng;

use super::graph::{Edge, Graph};
use super::proof::{Case, Proof, SCALE, decide};
use super::relaxation::{BLUR, Relaxation};
use super::separate::Support;
use super::simplex::Outcome;
use crate::instance::Instance;
use crate::options::{Effort, Options};
use crate::parallel;
use crate::solve::SolveError;
use crate::tour::{Tour, cycle_edges};

/// At effort 1. A unit is a number touched by the simplex method: about two nanoseconds.
const WORK: f64 = 2.5e10;
/// Each node starts with this many of its shortest edges.
const NEAREST: usize = 4;
const PIVOTS_BETWEEN_CHECKS: usize = 500;
/// Cutting has stalled if this many rounds close less than this share of the gap.
const STALL_AT_ROOT: (usize, f64) = (5, 0.04);
const STALL_BELOW: (usize, f64) = (2, 0.2);
const MOST_CUTS_A_ROUND: usize = 40;
/// Cuts for a program that lacks edges are partly wasted, so all edges are priced this often.
const ROUNDS_BETWEEN_PRICINGS: usize = 5;
/// With fewer violated cuts than this, the search for combs gets more tries.
const FEW_CUTS: usize = 3;
const MORE_COMB_TRIES: usize = 4;
/// This many edges are tried for a split, each half for this many pivots.
const SPLITS_TRIED: usize = 8;
const TRIAL_PIVOTS: usize = 25;
/// The heuristic gets a turn after this much work for each pair of nodes, at effort 1 for this much.
const FIRST_TURN: f64 = 5000.0;
const WORK_PER_EFFORT: f64 = 1e8;

/// Finds short tours, which let more cases close.
type Heuristic = fn(&Instance, &Options<'_>) -> Result<Tour, SolveError>;

pub(super) struct Search<'a> {
    instance: &'a Instance,
    options: Options<'a>,
    heuristic: Heuristic,
    graph: Graph<'a>,
    relaxation: Relaxation,
    best: Tour,
    /// The length of `best`.
    target: i64,
    cases: Vec<Case>,
    start: Instant,
    /// After this much work, the heuristic gets another turn.
    next_turn: f64,
    rng: Rng,
}

impl<'a> Search<'a> {
    pub(super) fn new(
        instance: &'a Instance,
        options: Options<'a>,
        best: Tour,
        heuristic: Heuristic,
    ) -> Self {
        let graph = Graph::new(instance);
        Self {
            instance,
            options,
            heuristic,
            relaxation: Relaxation::new(graph.nodes()),
            next_turn: FIRST_TURN * (graph.nodes() as f64).powi(2),
            graph,
            target: instance.length(&best).units(),
            best,
            cases: Vec::new(),
            start: Instant::now(),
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
        for index in chosen {
            self.relaxation.add_edge(&edges[index]);
        }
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
        let mut history = Vec::new();
        loop {
            let (outcome, is_tight) = self.add_cuts(is_root, has_all_cuts, &mut history);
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
            if outcome == Outcome::CutOff {
                let case = self.relaxation.unblurred_case();
                self.relaxation.simplex.work += 30 * edges.len() as u64;
                if case.reduce(&self.relaxation.cuts, edges).bound(self.target) == self.target {
                    return case;
                }
            }
            let has_all_edges = !self.add_gaining_edges(edges, &reduced.costs);
            match (has_all_edges && is_tight, has_all_cuts) {
                (true, true) => {
                    reduced.settle(edges, self.target);
                    case.split = self.choose_split(edges, outcome);
                    return case;
                }
                (true, false) => (has_all_cuts, history) = (true, Vec::new()),
                (false, true) if !has_all_edges => {
                    // New edges lower the objective, and that is no sign that cuts have stalled.
                    let objective = self.relaxation.simplex.objective();
                    self.reoptimize();
                    let fall = objective - self.relaxation.simplex.objective();
                    for earlier in &mut history {
                        *earlier -= fall;
                    }
                }
                (false, _) => {}
            }
        }
    }

    /// Adds the edges whose reduced `costs` are most negative, and says whether there were any.
    fn add_gaining_edges(&mut self, edges: &[Edge], costs: &[i128]) -> bool {
        let gaining = edges.iter().zip(costs).filter(|priced| *priced.1 < -SCALE / 4096);
        let mut gaining: Vec<_> =
            gaining.filter(|priced| self.relaxation.variable(priced.0.ends).is_none()).collect();
        gaining.sort_by_key(|priced| priced.1);
        gaining.truncate(self.graph.nodes());
        for priced in &gaining {
            self.relaxation.add_edge(priced.0);
        }
        !gaining.is_empty()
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

    /// Adds cuts for a few rounds. Also says whether more rounds would close little of the gap.
    /// `history` has the objective of each round.
    fn add_cuts(
        &mut self,
        is_root: bool,
        with_combs: bool,
        history: &mut Vec<f64>,
    ) -> (Outcome, bool) {
        let last_round = history.len() + ROUNDS_BETWEEN_PRICINGS;
        loop {
            let outcome = self.reoptimize();
            if outcome != Outcome::Optimal || self.is_spent() {
                return (outcome, true);
            }
            let (support, objective) =
                (self.relaxation.support(), self.relaxation.simplex.objective());
            if let Some(cycle) = support.cycle() {
                self.offer(Tour::new(self.graph.route_of(cycle), self.instance.cities()).ok());
                return (outcome, true);
            }
            let (rounds, share) = if is_root { STALL_AT_ROOT } else { STALL_BELOW };
            let earlier = history.len().checked_sub(rounds).map(|round| history[round]);
            let has_stalled = earlier
                .is_some_and(|before: f64| objective - before < share * (self.cutoff() - before));
            if has_stalled && with_combs && support.fractions().next().is_some() {
                return (outcome, true);
            }
            if history.len() == last_round {
                return (outcome, false);
            }
            history.push(objective);
            let mut violated = self.violated(&support, with_combs);
            if violated.is_empty() {
                return (outcome, true);
            }
            violated.sort_by(|a, b| b.0.total_cmp(&a.0));
            self.relaxation.drop_idle_cuts();
            for cut in violated.iter().take(MOST_CUTS_A_ROUND) {
                self.relaxation.add_cut(cut.1);
            }
        }
    }

    /// Each with its shortfall. The dearer kinds are sought only if the cheaper give few.
    fn violated(&mut self, support: &Support, with_combs: bool) -> Vec<(f64, u32)> {
        let (relaxation, rng) = (&mut self.relaxation, &mut self.rng);
        let (mut work, mut other_work) = (0, 0);
        let mut violated = relaxation.recall(support);
        let mut found = support.subtours(&mut work);
        if with_combs && violated.len() < MOST_CUTS_A_ROUND {
            let (tightened, new) = parallel::join(
                || support.tightened(&relaxation.cuts_in_use(), &mut work),
                || support.combs(1, rng, &mut other_work),
            );
            found.extend(tightened.into_iter().chain(new));
        }
        violated.extend(relaxation.learn(found, support));
        if with_combs && violated.len() < FEW_CUTS {
            violated
                .extend(relaxation.learn(support.combs(MORE_COMB_TRIES, rng, &mut work), support));
        }
        relaxation.simplex.work += work + other_work;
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
        let mut candidates: Vec<_> = fractions.into_iter().filter_map(promise).collect();
        if candidates.is_empty() || outcome != Outcome::Optimal {
            // Rounding has spoiled a proof, and any split makes it easier.
            return edges.iter().find(|edge| !edge.is_taken).map(|edge| edge.ends);
        }
        candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (cutoff, base) = (self.cutoff(), self.relaxation.simplex.objective());
        self.relaxation.simplex.refresh();
        let mut best = (-1.0, None);
        for &(_, ends) in candidates.iter().take(SPLITS_TRIED) {
            let variable = self.relaxation.variable(ends)?;
            let try_half = |value: f64| {
                let mut simplex = self.relaxation.simplex.clone();
                simplex.fix(variable, value);
                let reached = match simplex.solve(cutoff, TRIAL_PIVOTS) {
                    Outcome::CutOff => cutoff,
                    _ => simplex.objective(),
                };
                let work = simplex.work - self.relaxation.simplex.work;
                (((reached - base) / (cutoff - base)).max(1e-4), work)
            };
            let (without, with) = parallel::join(|| try_half(0.0), || try_half(1.0));
            self.relaxation.simplex.work += without.1 + with.1;
            let gains = [without.0, with.0];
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
                (self.heuristic)(
                    self.instance,
                    &Options { effort, seed, control, ..Options::default() },
                )
                .ok(),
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
