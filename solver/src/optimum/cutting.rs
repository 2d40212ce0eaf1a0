//! The cutting-plane method on one case. The checker's own arithmetic says when it is closed.

use std::sync::Arc;

use fastrand::Rng;

use super::branching;
use super::check::graph::{Edge, Edges, Graph};
use super::check::pricing::{Pricing, SCALE, Total};
use super::indexed_cut::IndexedCut;
use super::linear::{Outcome, Simplex};
use super::relaxation::{BLUR, Prices, Relaxation};
use super::separate::{Separator, Support, Violated};
use crate::control::Control;
use crate::parallel;

const PIVOTS_BETWEEN_CHECKS: usize = 200;
/// The work of pricing one edge.
const PRICING_WORK: u64 = 6;
/// An edge is too dear if its reduced cost is above this share of a tour's mean edge.
const DEAR_SHARE: f64 = 0.1;
/// A round adds a cut for this many nodes, and on a small graph this many in all.
const NODES_PER_CUT: usize = 10;
const LEAST_CUTS: usize = 40;
/// Domino-parity cuts and local cuts are sought after a round that closed less than these shares of the gap.
const GAIN_FOR_DOMINOES: f64 = 0.1;
const GAIN_FOR_LOCAL_CUTS: f64 = 0.05;
/// With few cuts found, the search for combs gets this many tries.
const MORE_COMB_TRIES: usize = 4;

/// How long a case is worked on.
struct Patience {
    /// Cutting has stalled if this many rounds close less than this share of the gap.
    rounds: usize,
    share: f64,
    /// Cuts for a program that lacks edges are partly wasted, so all edges are priced this often.
    rounds_between_pricings: usize,
}

const AT_ROOT: Patience = Patience { rounds: 5, share: 0.12, rounds_between_pricings: 3 };
const BELOW_ROOT: Patience = Patience { rounds: 2, share: 0.25, rounds_between_pricings: 1 };

/// What the cases that are examined side by side share.
pub(super) struct Context<'a> {
    pub(super) graph: &'a Graph<'a>,
    /// The length of the best tour.
    pub(super) target: i64,
    /// Cuts that had a price in other cases.
    pub(super) pool: &'a [Arc<IndexedCut>],
    pub(super) control: Control<'a>,
    /// A case gives up after this much work.
    pub(super) most_work: f64,
    /// Is told each bound that is proven, and the work so far.
    pub(super) report: &'a (dyn Fn(i64, u64) + Sync),
}

impl Context<'_> {
    /// Above this, the blurred program shows that there is no shorter tour.
    pub(super) fn cutoff(&self) -> f64 {
        self.target as f64 - 1.0 + 3.0 * BLUR
    }
}

/// The best that is proven about a case.
#[derive(Default)]
pub(super) struct Proven {
    pub(super) prices: Prices,
    pub(super) bound: i64,
    total: Option<Total>,
}

pub(super) enum End {
    /// The case is closed, or the budget is spent.
    Done,
    /// The solution is this tour, which may be shorter than the best.
    Cycle(Vec<u32>),
    /// More cuts would close little of the gap.
    Stalled,
}

pub(super) struct Cutting {
    pub(super) relaxation: Relaxation,
    edges: Edges,
    simplex: Simplex,
    outcome: Outcome,
    /// The cuts that have left the program, the latest last.
    dropped: Vec<Arc<IndexedCut>>,
    /// By how much each round of cuts has raised the objective.
    gains: Vec<f64>,
    pub(super) proven: Proven,
    pub(super) work: u64,
    rng: Rng,
}

impl Cutting {
    pub(super) fn new(
        mut relaxation: Relaxation,
        edges: Edges,
        seed: u64,
        context: &Context<'_>,
    ) -> Self {
        if let Edges::Listed(edges) = &edges {
            relaxation.restrict(edges);
        }
        let (simplex, rng) = (relaxation.simplex(), Rng::with_seed(seed));
        let (dropped, gains, proven) = Default::default();
        let outcome = Outcome::OutOfPivots;
        let mut cutting =
            Self { relaxation, edges, simplex, outcome, dropped, gains, proven, work: 0, rng };
        cutting.solve(context);
        cutting
    }

    fn patience(&self) -> Patience {
        if matches!(self.edges, Edges::All) { AT_ROOT } else { BELOW_ROOT }
    }

    fn is_spent(&self, context: &Context<'_>) -> bool {
        self.work as f64 >= context.most_work || context.control.should_stop()
    }

    /// Adds cuts and edges in rounds.
    pub(super) fn run(&mut self, context: &Context<'_>) -> End {
        let mut unpriced_rounds = usize::MAX;
        loop {
            let support = self.relaxation.support();
            let cycle = support.cycle().filter(|_| self.outcome == Outcome::Optimal);
            let is_open =
                self.outcome == Outcome::Optimal && cycle.is_none() && !self.is_spent(context);
            let is_due = unpriced_rounds >= self.patience().rounds_between_pricings;
            if is_open
                && !is_due
                && !self.has_stalled(context, &support)
                && self.add_cuts(context, &support)
            {
                unpriced_rounds += 1;
                continue;
            }
            let gaining = self.price(context);
            if self.proven.bound == context.target || self.is_spent(context) {
                return End::Done;
            } else if !gaining.is_empty() {
                self.relaxation.drop_idle_edges();
                self.relaxation.add_edges(&gaining);
                self.reoptimize(context);
            } else if let Some(cycle) = cycle {
                return End::Cycle(cycle);
            } else if !(is_open && is_due) {
                return End::Stalled;
            }
            // While many edges are missing, cuts would be wasted.
            let is_far = gaining.len() > context.graph.nodes() / 4;
            unpriced_rounds = if is_far { usize::MAX } else { 0 };
        }
    }

    /// The edges that are left, and the one to split on. `None` if they are too many, or all taken.
    pub(super) fn split(&mut self, context: &Context<'_>) -> Option<(Vec<Edge>, [u32; 2])> {
        let edges = self
            .pricing(context, &self.proven.prices)
            .settle(self.proven.total?, context.target)?;
        let is_open = |ends: [u32; 2]| {
            edges
                .binary_search_by_key(&ends, |edge| edge.ends)
                .is_ok_and(|index| !edges[index].is_taken)
        };
        let fractions = self.relaxation.fractions().filter(|fraction| is_open(fraction.1.ends));
        let fractions = fractions.filter(|_| self.outcome == Outcome::Optimal).collect();
        let chosen = branching::choose(&mut self.simplex, fractions, context, &mut self.work);
        // Where none is chosen, rounding has spoiled a proof, and any split makes it easier.
        let ends = chosen.or_else(|| Some(edges.iter().find(|edge| !edge.is_taken)?.ends))?;
        Some((edges, ends))
    }

    fn gap(&self, context: &Context<'_>) -> f64 {
        context.cutoff() - self.simplex.objective()
    }

    fn has_stalled(&self, context: &Context<'_>, support: &Support) -> bool {
        let Patience { rounds, share, .. } = self.patience();
        let Some(first) = self.gains.len().checked_sub(rounds) else { return false };
        self.gains[first..].iter().sum::<f64>() < share * self.gap(context)
            && support.fractions().next().is_some()
    }

    fn reoptimize(&mut self, context: &Context<'_>) {
        self.simplex = self.relaxation.simplex();
        self.solve(context);
    }

    fn solve(&mut self, context: &Context<'_>) {
        loop {
            self.outcome = self.simplex.solve(context.cutoff(), PIVOTS_BETWEEN_CHECKS);
            self.work += std::mem::take(&mut self.simplex.work);
            if self.outcome != Outcome::OutOfPivots || self.is_spent(context) {
                break;
            }
        }
        let mean_edge = context.target as f64 / context.graph.nodes() as f64;
        self.relaxation.adopt(&self.simplex, DEAR_SHARE * mean_edge);
    }

    fn pricing<'a>(&'a self, context: &Context<'a>, prices: &'a Prices) -> Pricing<'a> {
        let cuts: Vec<_> =
            prices.cuts.iter().map(|(indexed, price)| (&indexed.cut, *price)).collect();
        Pricing::new(context.graph, &self.edges, &prices.nodes, &cuts)
    }

    /// Notes what the present prices prove. Returns the edges that the program lacks most.
    fn price(&mut self, context: &Context<'_>) -> Vec<Edge> {
        let (nodes, present) = (context.graph.nodes(), self.relaxation.ends());
        let keep_best = |gaining: &mut Vec<(i128, Edge)>| {
            gaining.sort_by_key(|priced| priced.0);
            // A few nodes with wrong prices would otherwise take all places.
            let mut added = vec![0; nodes];
            gaining.retain(|&(_, Edge { ends: [a, b], .. })| {
                let has_room = added[a as usize] + added[b as usize] < 4;
                added[a as usize] += u8::from(has_room);
                added[b as usize] += u8::from(has_room);
                has_room
            });
        };
        let note = |gaining: &mut Vec<_>, edge: Edge, cost: i128| {
            if cost < -SCALE / 4096 && present.binary_search(&edge.ends).is_err() {
                gaining.push((cost, edge));
                if gaining.len() == 8 * nodes {
                    keep_best(gaining);
                }
            }
        };
        let prices = self.relaxation.prices(&self.simplex);
        let (total, mut gaining) = self.pricing(context, &prices).total_noting(note);
        self.offer(context, prices, total);
        if self.outcome == Outcome::CutOff && self.proven.bound < context.target {
            let prices = self.relaxation.unblurred_prices(&self.simplex);
            let total = self.pricing(context, &prices).total();
            self.offer(context, prices, total);
        }
        keep_best(&mut gaining);
        gaining.into_iter().map(|priced| priced.1).collect()
    }

    fn offer(&mut self, context: &Context<'_>, prices: Prices, total: Total) {
        let nodes = context.graph.nodes();
        let edges = match &self.edges {
            Edges::All => nodes * nodes / 2,
            Edges::Listed(edges) => 4 * edges.len(),
        };
        self.work += PRICING_WORK * (edges + 20 * nodes) as u64;
        if self.proven.total.is_none_or(|best| total > best) {
            self.proven = Proven { prices, bound: 0, total: Some(total) };
        }
        self.proven.bound = self.proven.total.map_or(0, |total| total.bound(context.target));
        (context.report)(self.proven.bound, self.work);
    }

    /// One round. It returns false if no cut is found.
    fn add_cuts(&mut self, context: &Context<'_>, support: &Support) -> bool {
        let most = (support.nodes() / NODES_PER_CUT).max(LEAST_CUTS);
        let violated = self.violated(context, support, most);
        if violated.is_empty() {
            return false;
        }
        self.dropped.retain(|cut| !violated.iter().any(|found| Arc::ptr_eq(&found.cut, cut)));
        self.dropped.extend(self.relaxation.drop_idle_cuts());
        self.dropped.drain(..self.dropped.len().saturating_sub(2 * support.nodes()));
        self.work += self.relaxation.add_cuts(violated, most);
        let before = self.simplex.objective();
        self.reoptimize(context);
        self.gains.push(self.simplex.objective() - before);
        true
    }

    /// The dearer kinds are sought only when the cheaper gain little.
    fn violated(
        &mut self,
        context: &Context<'_>,
        support: &Support,
        enough: usize,
    ) -> Vec<Violated> {
        let [mut old, mut new] = [0; 2].map(|work| Separator { support, work });
        let mut violated = new.subtours();
        if violated.len() < enough / 4 {
            let gain = self.gains.last().map_or(0.0, |gain| gain / self.gap(context));
            let is_slow = gain < GAIN_FOR_DOMINOES;
            let (cuts, mut rng) = (self.relaxation.cuts(), self.rng.fork());
            let (known, found) = parallel::join(
                || [old.among(&self.dropped), old.among(context.pool), old.tightened(&cuts)],
                || if is_slow { new.domino_parity(&mut rng) } else { new.combs(1, &mut rng) },
            );
            violated.extend(known.into_iter().flatten().chain(found));
            if violated.len() < enough / 4 {
                violated.extend(if is_slow {
                    new.combs(MORE_COMB_TRIES, &mut rng)
                } else {
                    new.domino_parity(&mut rng)
                });
            }
            if gain < GAIN_FOR_LOCAL_CUTS && !self.gains.is_empty() {
                violated.extend(new.local(&mut rng));
            }
        }
        self.work += old.work + new.work;
        violated
    }
}
