//! A genetic algorithm with edge assembly crossover (EAX, Nagata and Kobayashi 2013), for large
//! budgets: many rough tours are crossed until they converge. The budget sets the population size.

mod ab_cycles;
mod crossover;
mod diversity;
mod e_sets;
mod individual;
mod initialization;
mod offspring;
mod population;
#[cfg(test)]
mod tests;

use crate::space::Space;
use crate::tuned::improve::Improver;
use crate::tuned::round::{Incumbent, merge};
use crossover::Strategy;
use initialization::{Initialization, LEAST_POPULATION};
use population::Population;

/// For each city: the most work that one tour gets before the population.
const MOST_HEAD_START: f64 = 3000.0;

/// The population size grows by this for each restart, up to the third. A larger one converges to
/// a shorter tour, and takes more generations.
const MOST_POPULATION: usize = 300;
/// Unless the user says otherwise, a search gets this memory, or on a large instance this much for
/// each city. That keeps 200,000 cities within 256 MB.
const DEFAULT_BYTES: u64 = 230_000_000;
const DEFAULT_BYTES_PER_CITY: u64 = 1100;
/// For each city: what all else needs, and what a tour needs with the changes of a generation.
const OTHER_BYTES: u64 = 750;
const TOUR_BYTES: u64 = 5;
/// A population that has not converged in time is worth little. So its longest tours are dropped
/// until the budget pays for this many more generations.
const HORIZON: f64 = 6.0;

/// In this last share of the budget, selection is greedy: it gives up diversity for length.
const GREEDY_SHARE: f64 = 0.08;
/// A stage ends after this many generations without a better tour, or when less than this share of
/// the population is replaced. Waiting longer finds a little more, and delays the next stage.
const PATIENCE: usize = 20;
const LEAST_CHANGED: f64 = 0.05;
/// The known tour joins at the end, unless it is longer by this share.
const KNOWN_SLACK: f64 = 0.001;

/// Without a deadline, a search is over when this many populations in a row have ended at its best
/// length. By then they have the greatest size.
const AGREEING_POPULATIONS: usize = 3;

/// Spends the budget for as long as that is worthwhile, or gives it up if more search is in vain.
pub(super) fn run<S: Space>(improver: &mut Improver<'_, S>, best: &mut Incumbent) {
    let left = improver.budget.left_per_city();
    let room = tours_that_fit(best.order.len() as u64, improver.budget.memory);
    let Initialization { worthwhile, head_start, .. } = Initialization::for_search(improver);
    if left < worthwhile || room < LEAST_POPULATION {
        return;
    }
    improver.within((head_start * left).min(MOST_HEAD_START), |improver| {
        improver.improve_until_stuck(best)
    });
    let mut agreeing = 0;
    for pass in 1.. {
        let found = converge(improver, &best.order, room.min(MOST_POPULATION * pass.min(3)));
        let Improver { context, budget, .. } = improver;
        let Some((found, own_length)) = found else { break };
        agreeing = if own_length == best.length { agreeing + 1 } else { 0 };
        let known = std::mem::take(&mut best.order);
        *best = Incumbent::new(context.tree, merge(context.tree, known, found, context.control));
        if agreeing == AGREEING_POPULATIONS && budget.control.deadline.is_none() {
            budget.give_up();
        }
        budget.report(&best.order, best.length);
        if budget.is_spent() || budget.left_per_city() < worthwhile {
            break;
        }
    }
}

fn tours_that_fit(cities: u64, memory: Option<u64>) -> usize {
    let memory = memory.unwrap_or(DEFAULT_BYTES.max(DEFAULT_BYTES_PER_CITY * cities));
    ((memory / cities).saturating_sub(OTHER_BYTES) / TOUR_BYTES) as usize
}

/// The best tour of a new population, and the length that it had reached before the `known` tour
/// joined it. In stage I an E-set is a single AB-cycle, and in stage II it is chosen by block2.
fn converge<S: Space>(
    improver: &mut Improver<'_, S>,
    known: &[u32],
    most_individuals: usize,
) -> Option<(Vec<u32>, i64)> {
    let start = improver.budget.left_per_city();
    let initialization = Initialization::for_search(improver);
    let orders = initialization.build_tours(improver, most_individuals);
    let Improver { context, budget, rng, .. } = improver;
    if budget.is_spent() {
        return None;
    }
    let mut population = Population::new(context, orders);
    let known_length = context.tree.tour_length(known);
    let most_subtours = initialization.most_subtours;
    let mut strategy = Strategy { is_block2: false, is_greedy: false, most_subtours };
    let (mut shortest, mut last_gain, mut generation) = (i64::MAX, 0, 0);
    let (mut has_known, mut own_length) = (false, i64::MAX);
    let (left_at_start, mut all_work) = (budget.left_per_city(), 0.0);
    while !budget.is_spent() {
        generation += 1;
        strategy.is_greedy = budget.left_per_city() < GREEDY_SHARE * start;
        let (changed, work) = population.next_generation(strategy, rng);
        budget.spend(work);
        let parents = population.individuals.len() - usize::from(has_known);
        // Under a deadline, counted work can be dearer or cheaper than it is meant to be.
        all_work += work;
        let generation_cost = (left_at_start - budget.left_per_city()) * work / all_work;
        let affordable = parents as f64 * budget.left_per_city() / (HORIZON * generation_cost);
        population.truncate((affordable as usize).max(LEAST_POPULATION));
        if population.best().length < shortest {
            (shortest, last_gain) = (population.best().length, generation);
        }
        own_length = if has_known { own_length } else { shortest };
        budget.report(&population.best().order, shortest);
        let is_stuck = generation > last_gain + PATIENCE + generation / 16;
        if is_stuck || (changed as f64) < LEAST_CHANGED * parents as f64 {
            let slack = (shortest as f64 * KNOWN_SLACK) as i64;
            let may_add = known_length < shortest + slack && known_length != shortest;
            match (strategy.is_block2, has_known) {
                (false, _) => strategy.is_block2 = true,
                (true, false) if may_add => {
                    population.add(known.to_vec());
                    has_known = true;
                }
                _ => break,
            }
            last_gain = generation;
        }
    }
    Some((population.best().order.clone(), own_length))
}
