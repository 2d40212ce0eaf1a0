//! One pair of parents has many offspring, each of which differs from parent A in one spot. Parent A
//! is replaced by the changes of the best few, as far as they fit together. A large instance has
//! more offspring, so that the number of generations does not grow with the size.
//!
//! ```text
//!   parent A     ──────────────────────────────
//!   offspring    ───▒▒▒────────────────────────   the best
//!                ───────────────────▒▒▒▒▒──────   the second best
//!                ─────▒▒▒▒─────────────────────   the third, which meets the first
//!   replacement  ───▒▒▒─────────────▒▒▒▒▒──────
//! ```

use fastrand::Rng;

use super::ab_cycles::AbCycles;
use super::diversity::{Diversity, Exchange};
use super::e_sets::ESets;
use super::individual::{Individual, ParentA, Segment, unfold_links};
use super::offspring::{Near, Offspring};
use crate::geometry::KdTree;
use crate::space::Space;

/// The offspring of one batch, as in Nagata and Kobayashi.
const OFFSPRING_PER_BATCH: usize = 30;
/// One more batch of offspring per this many cities, so that the number of generations stays level.
const CITIES_PER_BATCH: usize = 2000;
/// Merging takes time in the square of their number.
const MOST_BATCHES: usize = 150;
/// One offspring is merged per this many. With more, the population converges before it has found
/// its best edges.
const OFFSPRING_PER_MERGED: usize = 10;
/// The fixed cost of an offspring, and of reading the parents, in cities looked at.
const OFFSPRING_WORK: usize = 20;
const CITIES_UNFOLDED_PER_WORK: usize = 3;

#[derive(Clone, Copy)]
pub(super) struct Strategy {
    /// E-sets are chosen by block2, and are not single AB-cycles.
    pub(super) is_block2: bool,
    /// Selection is by length alone, and does not preserve entropy.
    pub(super) is_greedy: bool,
    pub(super) most_subtours: usize,
}

/// The changes that replace parent A, merged from its best offspring. Empty if none is shorter.
#[derive(Default)]
pub(super) struct Replacement {
    pub(super) exchanges: Vec<Exchange>,
    pub(super) segments: Vec<Segment>,
    pub(super) gain: i64,
}

pub(super) struct Parents<'a> {
    pub(super) a: &'a Individual,
    pub(super) b: &'a Individual,
}

/// An offspring that is shorter than parent A.
struct Candidate {
    exchange: Exchange,
    gain: i64,
    merit: f64,
}

/// Reused from one pair of parents to the next.
pub(super) struct Crossover<'a, S: Space> {
    parent_a: ParentA,
    parent_b: Vec<[u32; 2]>,
    cycles: AbCycles,
    e_sets: ESets,
    offspring: Offspring<'a, S>,
}

impl<'a, S: Space> Crossover<'a, S> {
    pub(super) fn new(tree: &'a KdTree<S>, near: &'a [Near]) -> Self {
        let (parent_a, parent_b, cycles, e_sets) = Default::default();
        Self { parent_a, parent_b, cycles, e_sets, offspring: Offspring::new(tree, near) }
    }

    /// Also returns the work done.
    pub(super) fn cross(
        &mut self,
        parents: Parents<'_>,
        strategy: Strategy,
        diversity: &Diversity,
        rng: &mut Rng,
    ) -> (Replacement, usize) {
        let Self { parent_a, parent_b, cycles, e_sets, offspring } = self;
        parent_a.unfold(&parents.a.order);
        unfold_links(&parents.b.order, parent_b);
        offspring.copy(parent_a);
        let count =
            OFFSPRING_PER_BATCH * (parent_b.len() / CITIES_PER_BATCH).clamp(1, MOST_BATCHES);
        let wanted = if strategy.is_block2 { usize::MAX } else { count };
        let mut work = parent_b.len() / CITIES_UNFOLDED_PER_WORK;
        work += cycles.find([&parent_a.links, parent_b], wanted, rng) / 8;
        work += (0..cycles.len()).map(|index| 2 * cycles.get(index).len()).sum::<usize>();
        let mut centers: Vec<_> = (0..cycles.len()).collect();
        rng.shuffle(&mut centers);
        if strategy.is_block2 {
            longest_first(&mut centers, cycles);
            work += e_sets.survey(parent_a, cycles);
        }
        centers.truncate(count);

        let mut candidates = Vec::new();
        for &center in &centers {
            let chosen =
                if strategy.is_block2 { e_sets.around(center, cycles, rng) } else { &[center] };
            let chosen = chosen.iter().map(|&index| cycles.get(index));
            let gain = offspring.assemble(parent_a, chosen, strategy.most_subtours);
            // A copy of parent B would add nothing.
            let is_new = |gain: i64| parents.a.length - gain != parents.b.length;
            let Some(gain) = gain.filter(|&gain| gain > 0 && is_new(gain)) else { continue };
            let exchange = offspring.exchange(parent_a);
            let cost = if strategy.is_greedy { 1.0 } else { diversity.cost_of(&exchange) };
            candidates.push(Candidate { exchange, gain, merit: gain as f64 / cost.max(1e-9) });
        }
        let replacement = self.merge_best(candidates, centers.len().div_ceil(OFFSPRING_PER_MERGED));
        work += std::mem::take(&mut self.e_sets.work) + self.offspring.work;
        (replacement, work + OFFSPRING_WORK * centers.len())
    }

    /// Merges up to `most` of the best offspring.
    fn merge_best(&mut self, mut candidates: Vec<Candidate>, most: usize) -> Replacement {
        best_first(&mut candidates);
        self.offspring.revert(&self.parent_a);
        let mut replacement = Replacement::default();
        for Candidate { exchange, gain, .. } in candidates.into_iter().take(most) {
            if self.offspring.merge(&self.parent_a, &exchange) {
                replacement.segments.clear();
                replacement.segments.extend(self.offspring.segments());
                replacement.exchanges.push(exchange);
                replacement.gain += gain;
            }
        }
        replacement
    }
}

fn longest_first(indices: &mut [usize], cycles: &AbCycles) {
    indices.sort_by_key(|&index| std::cmp::Reverse(cycles.get(index).len()));
}

fn best_first(candidates: &mut [Candidate]) {
    candidates.sort_by(|a, b| b.merit.total_cmp(&a.merit));
}
