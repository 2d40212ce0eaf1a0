//! Once kicks find nothing more, the way on is another tour: partly the best one and partly new,
//! improved for a while. It is usually longer, but shorter in places, and those are merged in.

use fastrand::Rng;

use crate::geometry::{Edge, NO_CITY};
use crate::greedy::greedy_tour_by;
use crate::parallel;
use crate::space::Space;
use crate::tour::{cycle_edges, links_of};
use crate::tuned::improve::Improver;
use crate::tuned::round::{Context, Incumbent, merge};

/// For each city, in units of work.
const TRIAL_WORK: f64 = 800.0;
/// What building and merging a trial cost for each city, in units of work.
const TRIAL_OVERHEAD: f64 = 10.0;

/// Spends the rest of the budget, and returns the best tour.
pub(super) fn run<S: Space>(mut improver: Improver<'_, S>, mut best: Incumbent) -> Incumbent {
    let (tree, cities) = (improver.context.tree, best.order.len() as f64);
    let mut generation = 0;
    while !improver.budget.is_spent() {
        // Later generations are larger, which gives more cores something to do.
        let count = 2 << (generation / 8).min(3);
        generation += 1;
        let work = TRIAL_WORK.min(improver.budget.counted_per_city() / f64::from(count));
        let forks: Vec<Improver<'_, S>> = (0..count).map(|_| improver.fork(work)).collect();
        let trials = parallel::tasks(forks.len(), |fork| trial(forks[fork].clone(), &best.order));
        improver.budget.spend(f64::from(count) * (work + TRIAL_OVERHEAD) * cities);

        let (before, length) = (links_of(&best.order), best.length);
        for trial in trials {
            best.order = merge(tree, best.order, trial, &improver.budget.control);
        }
        best.length = tree.tour_length(&best.order);
        best.unsettle_changes(&before);
        improver.budget.report(&best.order, best.length);
        if best.length < length {
            improver.improve_until_stuck(&mut best);
        }
    }
    best
}

fn trial<S: Space>(mut improver: Improver<'_, S>, best: &[u32]) -> Vec<u32> {
    if improver.budget.is_spent() {
        return best.to_vec();
    }
    let order = rebuild(&improver.context, best, 3.0, &mut improver.rng);
    let mut tour = Incumbent::new(improver.context.tree, order);
    improver.rough_out(&mut tour);
    while !improver.budget.is_spent() {
        improver.improve_until_stuck(&mut tour);
    }
    tour.order
}

/// A greedy tour from some of the best one's edges, and then candidates in a blurred order.
pub(super) fn rebuild<S: Space>(
    context: &Context<'_, S>,
    best: &[u32],
    blur: f64,
    rng: &mut Rng,
) -> Vec<u32> {
    let kept_share = rng.f64() * 0.9;
    let kept = cycle_edges(best).filter(|_| rng.f64() < kept_share);
    let mut edges: Vec<Edge> = kept.map(|(a, b)| Edge::between(context.tree, a, b)).collect();
    let mut scores = vec![-1.0; edges.len()];
    for (city, list) in (0..).zip(&context.candidates.lists) {
        for (rank, &other) in list[..3].iter().enumerate().filter(|&(_, &other)| other != NO_CITY) {
            edges.push(Edge::between(context.tree, city, other));
            scores.push(rank as f64 + blur * rng.f64());
        }
    }
    greedy_tour_by(context.tree, context.islands, &edges, |index| scores[index])
}
