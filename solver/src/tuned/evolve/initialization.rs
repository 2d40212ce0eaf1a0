//! The first generation: blurred greedy tours, each after a short descent.

use crate::geometry::nearest;
use crate::parallel;
use crate::space::Space;
use crate::tuned::improve::{Improver, WITHOUT_TRIANGLES};
use crate::tuned::round::Incumbent;
use crate::tuned::search::Depth;
use crate::tuned::trials::rebuild;

pub(super) const LEAST_POPULATION: usize = 12;
/// In units of work per city: what a greedy tour costs, and the most that its descent may cost.
const GREEDY_WORK: f64 = 12.0;
const MOST_DESCENT_WORK: f64 = 400.0;
/// A tour's own candidates are drawn from this many nearest cities.
const VARIED_NEAR: usize = 12;

/// How the first generation is built. That depends on how much of a tour one descent can improve.
#[derive(Clone, Copy)]
pub(super) struct Initialization {
    /// The least budget, in units of work per city, at which a population does better than one tour.
    pub(super) worthwhile: f64,
    /// One tour is improved first, with this share of the work. More gives a better tour if the run
    /// is stopped early, and leaves less for the population.
    pub(super) head_start: f64,
    /// The noise on the order of the greedy edges, in ranks of candidates. More gives more diversity,
    /// and worse tours.
    blur: f64,
    /// Whether each tour gets some candidates of its own, so that the population holds edges
    /// which no ranking would pick.
    varies_candidates: bool,
    descent: Depth,
    /// Tours are built until this share of the budget is gone. More gives a larger population, and
    /// fewer generations.
    budget_share: f64,
    /// An intermediate solution with more subtours is given up: it is slow to repair, and seldom the best.
    pub(super) most_subtours: usize,
}

/// A descent over the whole tour mends any start, so the starts can be as varied as possible.
const WHOLE: Initialization = Initialization {
    worthwhile: 1000.0,
    head_start: 0.01,
    blur: 100.0,
    varies_candidates: true,
    descent: Depth { edges: 3, steps: 25 },
    budget_share: 0.65,
    most_subtours: 20,
};
/// A descent is dearer, so a population is small for longer, and one tour is worth more.
const ONE_WAY: Initialization = Initialization {
    worthwhile: 3000.0,
    head_start: 0.05,
    blur: 100.0,
    varies_candidates: false,
    descent: WITHOUT_TRIANGLES,
    budget_share: 0.55,
    most_subtours: 6,
};
/// On random distances a descent is dear, and any two starts differ enough.
const UNSTRUCTURED: Initialization = Initialization { worthwhile: 15_000.0, blur: 3.0, ..ONE_WAY };
/// Regions leave the faults that span them. So the starts must have few, and it is left to
/// offspring of many subtours to repair those.
const IN_REGIONS: Initialization = Initialization {
    worthwhile: 3000.0,
    head_start: 0.05,
    blur: 3.0,
    varies_candidates: false,
    descent: Depth { edges: 3, steps: 22 },
    budget_share: 0.35,
    most_subtours: 50,
};

impl Initialization {
    pub(super) fn for_search<S: Space>(improver: &Improver<'_, S>) -> Self {
        if improver.context.tree.space.is_doubled() {
            ONE_WAY
        } else if !improver.has_triangles {
            UNSTRUCTURED
        } else if improver.cuts_forks() {
            IN_REGIONS
        } else {
            WHOLE
        }
    }

    /// The first few tours show what one costs. There are fewer only if the budget is spent.
    pub(super) fn build_tours<S: Space>(
        self,
        improver: &mut Improver<'_, S>,
        most: usize,
    ) -> Vec<Vec<u32>> {
        let start = improver.budget.left_per_city();
        let tree = improver.context.tree;
        let near = parallel::map(if self.varies_candidates { tree.len() } else { 0 }, 64, |city| {
            nearest(tree, city as u32).map(|near| near.1)
        });
        let (mut orders, mut wanted) = (Vec::new(), LEAST_POPULATION);
        while orders.len() < wanted && !improver.budget.is_spent() {
            let forks: Vec<_> =
                (orders.len()..wanted).map(|_| improver.fork(MOST_DESCENT_WORK)).collect();
            let tours =
                parallel::tasks(forks.len(), |fork| self.build_tour(forks[fork].clone(), &near));
            let tours: Vec<_> = tours.into_iter().flatten().collect();
            improver.budget.spend(tours.iter().map(|(_, work)| work).sum());
            orders.extend(tours.into_iter().map(|(order, _)| order));
            let cost = (start - improver.budget.left_per_city()) / orders.len() as f64;
            wanted = ((self.budget_share * start / cost) as usize).min(most).min(4 * orders.len());
        }
        orders
    }

    /// Also returns the work done.
    fn build_tour<S: Space>(
        self,
        mut improver: Improver<'_, S>,
        near: &[[u32; VARIED_NEAR]],
    ) -> Option<(Vec<u32>, f64)> {
        if improver.budget.is_spent() {
            return None;
        }
        let candidates = improver.context.candidates;
        let varied = self.varies_candidates.then(|| candidates.varied(near, &mut improver.rng));
        let mut improver: Improver<'_, S> = improver;
        improver.context.candidates = varied.as_ref().unwrap_or(candidates);
        let tree = improver.context.tree;
        let order = rebuild(&improver.context, &[], self.blur, &mut improver.rng);
        let mut tour = Incumbent::new(tree, order);
        improver.settle(self.descent, &mut tour);
        // A copy has no spare capacity, which would count hundreds of times.
        Some((tour.order.clone(), improver.budget.spent() + GREEDY_WORK * tree.len() as f64))
    }
}
