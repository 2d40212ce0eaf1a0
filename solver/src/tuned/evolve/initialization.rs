//! The first generation: blurred greedy tours, each after a short descent.

use crate::parallel;
use crate::space::Space;
use crate::tuned::improve::Improver;
use crate::tuned::round::Incumbent;
use crate::tuned::search::Depth;
use crate::tuned::trials::rebuild;

pub(super) const LEAST_POPULATION: usize = 12;
/// In units of work per city: what a greedy tour costs, and the most that its descent may cost.
const GREEDY_WORK: f64 = 12.0;
const MOST_DESCENT_WORK: f64 = 400.0;

/// How the first generation is built. That depends on how much of a tour one descent can improve.
#[derive(Clone, Copy)]
pub(super) struct Initialization {
    /// The noise on the order of the greedy edges, in ranks of candidates. More gives more diversity,
    /// and worse tours.
    blur: f64,
    descent: Depth,
    /// Tours are built until this share of the budget is gone. More gives a larger population, and
    /// fewer generations.
    budget_share: f64,
    /// An intermediate solution with more subtours is given up: it is slow to repair, and seldom the best.
    pub(super) most_subtours: usize,
}

/// A descent over the whole tour mends any start, so the starts can be as varied as possible.
const WHOLE: Initialization = Initialization {
    blur: 100.0,
    descent: Depth { edges: 3, steps: 50 },
    budget_share: 0.55,
    most_subtours: 6,
};
/// A one-way stretch cannot be turned around, which rules out most steps of few edges.
const ONE_WAY: Initialization = Initialization { descent: Depth { edges: 5, steps: 30 }, ..WHOLE };
/// Regions leave the faults that span them. So the starts must have few, and it is left to
/// offspring of many subtours to repair those.
const IN_REGIONS: Initialization = Initialization {
    blur: 3.0,
    descent: Depth { edges: 3, steps: 22 },
    budget_share: 0.35,
    most_subtours: 50,
};

impl Initialization {
    pub(super) fn for_search<S: Space>(improver: &Improver<'_, S>) -> Self {
        if improver.context.tree.space.is_doubled() {
            ONE_WAY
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
        let (mut orders, mut wanted) = (Vec::new(), LEAST_POPULATION);
        while orders.len() < wanted && !improver.budget.is_spent() {
            let forks: Vec<_> =
                (orders.len()..wanted).map(|_| improver.fork(MOST_DESCENT_WORK)).collect();
            let tours = parallel::tasks(forks.len(), |fork| self.build_tour(forks[fork].clone()));
            let tours = Vec::from_iter(tours.into_iter().flatten());
            improver.budget.spend(tours.iter().map(|(_, work)| work).sum());
            orders.extend(tours.into_iter().map(|(order, _)| order));
            let cost = (start - improver.budget.left_per_city()) / orders.len() as f64;
            wanted = ((self.budget_share * start / cost) as usize).min(most).min(4 * orders.len());
        }
        orders
    }

    /// Also returns the work done.
    fn build_tour<S: Space>(self, mut improver: Improver<'_, S>) -> Option<(Vec<u32>, f64)> {
        if improver.budget.is_spent() {
            return None;
        }
        let tree = improver.context.tree;
        let order = rebuild(&improver.context, &[], self.blur, &mut improver.rng);
        let mut tour = Incumbent::new(tree, order);
        improver.settle(self.descent, &mut tour);
        // A copy has no spare capacity, which would count hundreds of times.
        Some((tour.order.clone(), improver.budget.spent() + GREEDY_WORK * tree.len() as f64))
    }
}
