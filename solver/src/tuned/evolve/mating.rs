//! One pair of parents has many children, each of which differs from the mother in one spot.
//! Her heir takes the changes of the best few, as far as they fit together. A large instance has
//! more children, so that the number of generations does not grow with the size.
//!
//! ```text
//!   mother    ──────────────────────────────
//!   children  ───▒▒▒────────────────────────   the best
//!             ───────────────────▒▒▒▒▒──────   the second best
//!             ─────▒▒▒▒─────────────────────   the third, which meets the first
//!   heir      ───▒▒▒─────────────▒▒▒▒▒──────
//! ```

use fastrand::Rng;

use super::blocks::Blocks;
use super::child::{Child, Near};
use super::cycles::Cycles;
use super::diversity::{Diversity, Exchange};
use super::member::{Leg, Member, Mother, unfold_links};
use crate::geometry::KdTree;
use crate::space::Space;

/// Of a litter, as Nagata and Kobayashi have it.
const CHILDREN: usize = 30;
/// There is a litter for so many cities.
const LITTER_CITIES: usize = 2000;
const MOST_LITTERS: usize = 50;
/// With more taken, the population agrees before it has found its best edges.
const CHILDREN_FOR_ONE_TAKEN: usize = 10;
/// What these cost, in cities looked at by a child.
const CHILD_WORK: usize = 20;
const CITIES_UNFOLDED_PER_WORK: usize = 3;

#[derive(Clone, Copy)]
pub(super) struct Breeding {
    /// Children take blocks of AB-cycles, not single ones.
    pub(super) in_blocks: bool,
    /// The shortest child wins, whatever becomes of the diversity.
    pub(super) is_hurried: bool,
    pub(super) most_subtours: usize,
}

/// What becomes of a mother. If nothing does, it has no gain.
#[derive(Default)]
pub(super) struct Heir {
    pub(super) exchanges: Vec<Exchange>,
    pub(super) legs: Vec<Leg>,
    pub(super) gain: i64,
}

/// A child that is shorter than its mother.
struct Contender {
    exchange: Exchange,
    gain: i64,
    merit: f64,
}

/// Reused from one pair of parents to the next.
pub(super) struct Mating<'a, S: Space> {
    mother: Mother,
    father: Vec<[u32; 2]>,
    cycles: Cycles,
    blocks: Blocks,
    child: Child<'a, S>,
}

impl<'a, S: Space> Mating<'a, S> {
    pub(super) fn new(tree: &'a KdTree<S>, near: &'a [Near]) -> Self {
        let (mother, father, cycles, blocks) = Default::default();
        Self { mother, father, cycles, blocks, child: Child::new(tree, near) }
    }

    /// Also returns the work done.
    pub(super) fn cross(
        &mut self,
        parents: [&Member; 2],
        breeding: Breeding,
        diversity: &Diversity,
        rng: &mut Rng,
    ) -> (Heir, usize) {
        let Self { mother, father, cycles, blocks, child } = self;
        mother.unfold(&parents[0].order);
        unfold_links(&parents[1].order, father);
        child.copy(mother);
        let children = CHILDREN * (father.len() / LITTER_CITIES).clamp(1, MOST_LITTERS);
        let wanted = if breeding.in_blocks { usize::MAX } else { children };
        let mut work = father.len() / CITIES_UNFOLDED_PER_WORK;
        work += cycles.find([&mother.links, father], wanted, rng) / 8;
        work += (0..cycles.len()).map(|index| 2 * cycles.get(index).len()).sum::<usize>();
        let mut centers = Vec::from_iter(0..cycles.len());
        rng.shuffle(&mut centers);
        if breeding.in_blocks {
            centers.sort_by_key(|&index| std::cmp::Reverse(cycles.get(index).len()));
            work += blocks.survey(mother, cycles);
        }
        centers.truncate(children);

        let mut contenders = Vec::new();
        for &center in &centers {
            let chosen =
                if breeding.in_blocks { blocks.around(center, cycles, rng) } else { &[center] };
            let chosen = chosen.iter().map(|&index| cycles.get(index));
            let gain = child.assemble(mother, chosen, breeding.most_subtours);
            // A copy of the father would add nothing.
            let is_new = |gain: i64| parents[0].length - gain != parents[1].length;
            let Some(gain) = gain.filter(|&gain| gain > 0 && is_new(gain)) else { continue };
            let exchange = child.exchange(mother);
            let cost = if breeding.is_hurried { 1.0 } else { diversity.cost_of(&exchange) };
            contenders.push(Contender { exchange, gain, merit: gain as f64 / cost.max(1e-9) });
        }
        let heir = self.heir_of(contenders, centers.len().div_ceil(CHILDREN_FOR_ONE_TAKEN));
        work += std::mem::take(&mut self.blocks.work) + self.child.work;
        (heir, work + CHILD_WORK * centers.len())
    }

    /// It takes after at most so many.
    fn heir_of(&mut self, mut contenders: Vec<Contender>, most: usize) -> Heir {
        contenders.sort_by(|a, b| b.merit.total_cmp(&a.merit));
        self.child.revert(&self.mother);
        let mut heir = Heir::default();
        for Contender { exchange, gain, .. } in contenders.into_iter().take(most) {
            if self.child.take_on(&self.mother, &exchange) {
                heir.legs.clear();
                heir.legs.extend(self.child.legs());
                heir.exchanges.push(exchange);
                heir.gain += gain;
            }
        }
        heir
    }
}
