//! With time to spare, a population does better than any one tour: many rough tours are crossed
//! until they agree. The budget sets their number.

mod birth;
mod blocks;
mod child;
mod cycles;
mod diversity;
mod mating;
mod member;
mod population;
#[cfg(test)]
mod tests;

use crate::space::Space;
use crate::tuned::improve::Improver;
use crate::tuned::round::Incumbent;
use crate::tuned::trials::merge;
use birth::{FEWEST_MEMBERS, Upbringing};
use mating::Breeding;
use population::Population;

/// For each city, in units of work: from this budget on, a population does better than one tour.
const WORTHWHILE: f64 = 3000.0;
/// Before that, one tour is improved with this share of the work, up to so much for each city.
const HEAD_START: f64 = 0.05;
const MOST_HEAD_START: f64 = 3000.0;

/// For each restart, up to the third.
const MOST_MEMBERS: usize = 300;
/// Members get what is left of this memory when all else has its bytes for each city.
const MOST_BYTES: usize = 230_000_000;
const OTHER_BYTES: usize = 900;
/// But there is always room for so many.
const LEAST_ROOM: usize = 60;
/// A population that has not agreed in time is worth little. So members are culled until the
/// budget pays for this many more generations.
const HORIZON: f64 = 6.0;

/// In this last share of the budget, the shortest child wins.
const HURRIED_SHARE: f64 = 0.08;
/// A stage ends after so many generations without a better tour, or when so few members change.
const PATIENCE: usize = 20;
const LEAST_CHANGED: f64 = 0.05;
/// The known tour joins at the end, unless it is longer by this share.
const KNOWN_SLACK: f64 = 0.001;

/// Spends the budget for as long as that is worthwhile.
pub(super) fn run<S: Space>(improver: &mut Improver<'_, S>, best: &mut Incumbent) {
    let left = improver.budget.left_per_city();
    if left < WORTHWHILE {
        return;
    }
    improver.within((HEAD_START * left).min(MOST_HEAD_START), |it| it.improve_until_stuck(best));
    let spare_bytes = (MOST_BYTES / best.order.len()).saturating_sub(OTHER_BYTES);
    let room = LEAST_ROOM.max(spare_bytes / size_of::<u32>());
    for pass in 1.. {
        let order = breed(improver, &best.order, room.min(MOST_MEMBERS * pass.min(3)));
        let Improver { context, budget, .. } = improver;
        *best = Incumbent::new(context.tree, order);
        budget.report(&best.order, best.length);
        if budget.is_spent() || budget.left_per_city() < WORTHWHILE {
            break;
        }
    }
}

/// A tour at least as short as `known`. Children first take single AB-cycles, and then blocks.
fn breed<S: Space>(improver: &mut Improver<'_, S>, known: &[u32], most_members: usize) -> Vec<u32> {
    let start = improver.budget.left_per_city();
    let upbringing = Upbringing::of(improver);
    let born = upbringing.give_birth(improver, most_members);
    let Improver { context, budget, rng, .. } = improver;
    if budget.is_spent() {
        return known.to_vec();
    }
    let mut population = Population::new(context, born);
    let known_length = context.tree.tour_length(known);
    let most_subtours = upbringing.most_subtours;
    let mut breeding = Breeding { in_blocks: false, is_hurried: false, most_subtours };
    let (mut shortest, mut last_gain, mut generation) = (i64::MAX, 0, 0);
    let mut has_known = false;
    let (left_at_birth, mut bred) = (budget.left_per_city(), 0.0);
    while !budget.is_spent() {
        generation += 1;
        breeding.is_hurried = budget.left_per_city() < HURRIED_SHARE * start;
        let (changed, work) = population.breed(breeding, rng);
        budget.spend(work);
        let parents = population.members.len() - usize::from(has_known);
        // Under a deadline, counted work can be dearer or cheaper than it is meant to be.
        bred += work;
        let generation_cost = (left_at_birth - budget.left_per_city()) * work / bred;
        let affordable = parents as f64 * budget.left_per_city() / (HORIZON * generation_cost);
        population.cull((affordable as usize).max(FEWEST_MEMBERS));
        if population.best().length < shortest {
            (shortest, last_gain) = (population.best().length, generation);
        }
        budget.report(&population.best().order, shortest);
        let is_stuck = generation > last_gain + PATIENCE + generation / 16;
        if is_stuck || (changed as f64) < LEAST_CHANGED * parents as f64 {
            let slack = (shortest as f64 * KNOWN_SLACK) as i64;
            let may_add = known_length < shortest + slack && known_length != shortest;
            match (breeding.in_blocks, has_known) {
                (false, _) => breeding.in_blocks = true,
                (true, false) if may_add => {
                    population.admit(known.to_vec());
                    has_known = true;
                }
                _ => break,
            }
            last_gain = generation;
        }
    }
    merge(context.tree, known.to_vec(), population.best().order.clone(), context.control)
}
