//! With time to spare, a population does better than any one tour: many rough tours are crossed
//! until they agree. The budget sets their number. A large instance is bred region by region,
//! which keeps both the memory and the number of generations small.

mod blocks;
mod child;
mod cycles;
mod diversity;
mod part;
mod population;

use fastrand::Rng;
use rayon::prelude::*;

use crate::space::Space;
use crate::tuned::budget::Budget;
use crate::tuned::improve::Improver;
use crate::tuned::round::{Context, Incumbent, Regions, Round, partition};
use crate::tuned::search::Depth;
use crate::tuned::trials::{merge, rebuild};
use part::Part;
use population::{Breeding, Population};

/// If the budget pays for so many members, a population does better than one tour.
const WORTHWHILE_MEMBERS: f64 = 30.0;
/// Before that, one tour is improved with this share of the work, up to so much for each city.
/// Regions get more of it: their borders are that tour's.
const HEAD_START: f64 = 0.05;
const HEAD_START_OF_REGIONS: f64 = 0.3;
const MOST_HEAD_START: f64 = 3000.0;

const REGION_CITIES: usize = 3000;
/// An instance below this size is bred whole, if the budget pays for so many members.
const WHOLE_CITIES: usize = 30_000;
const WHOLE_MEMBERS: f64 = 100.0;
/// Regions are cut anew up to so often, as long as each keeps so many members.
const MOST_PASSES: f64 = 4.0;
const REGION_MEMBERS: f64 = 40.0;

const FEWEST_MEMBERS: usize = 12;
/// For each restart, up to the third.
const MOST_MEMBERS: usize = 300;
/// Cities in all members together, at 16 bytes each.
const MOST_PLACES: usize = 8_000_000;

/// A one-way member costs about so many times as much, but that varies widely with the roads.
const ONE_WAY_DEARNESS: f64 = 2.5;
/// So members are culled until the budget pays for this many more generations.
const ONE_WAY_HORIZON: f64 = 6.0;
/// Few moves keep the direction, so a newborn needs long sequences of them.
const ONE_WAY_STEPS: usize = 30;

/// In this last share of the budget, the shortest child wins.
const HURRIED_SHARE: f64 = 0.08;
/// A stage ends after so many generations without a better tour, or when so few members change.
const PATIENCE: usize = 20;
const LEAST_CHANGED: f64 = 0.05;
/// The known tour joins at the end, unless it is longer by this share.
const KNOWN_SLACK: f64 = 0.001;

/// What a member costs from birth to the last generation, for each city, in units of work.
/// A population that has not agreed in time is worth little, so for large instances it errs high.
fn member_work(cities: usize) -> f64 {
    let thousands = cities as f64 / 1000.0;
    120.0 + 30.0 * thousands + 2.0 * thousands * thousands
}

/// Spends the budget for as long as that is worthwhile.
pub(super) fn run<S: Space>(improver: &mut Improver<'_, S>, best: &mut Incumbent) {
    let (left, cities) = (improver.budget.left_per_city(), best.order.len());
    let least = WORTHWHILE_MEMBERS * member_work(cities.min(2 * REGION_CITIES));
    if left < least {
        return;
    }
    let is_whole = |left: f64| {
        let is_affordable = cities < WHOLE_CITIES && left >= WHOLE_MEMBERS * member_work(cities);
        !S::HAS_POSITIONS || cities <= 2 * REGION_CITIES || is_affordable
    };
    let share = if is_whole(left) { HEAD_START } else { HEAD_START_OF_REGIONS };
    improver.within((share * left).min(MOST_HEAD_START), |it| it.improve_until_stuck(best));
    for pass in 1.. {
        let left = improver.budget.left_per_city();
        if improver.budget.is_spent() || (pass > 1 && left < least) {
            break;
        } else if is_whole(left) {
            let Improver { context, budget, rng, .. } = improver;
            let dearness = if context.tree.space.is_doubled() { ONE_WAY_DEARNESS } else { 1.0 };
            let members = members_for(left / dearness, cities, pass);
            let order = breed(context, &best.order, members, budget, rng);
            *best = Incumbent::new(context.tree, order);
            budget.report(&best.order, best.length);
        } else {
            breed_regions(improver, best);
        }
    }
}

/// One pass over the instance.
fn breed_regions<S: Space>(improver: &mut Improver<'_, S>, best: &mut Incumbent) {
    let Improver { context, budget, rng, .. } = improver;
    let cities = best.order.len();
    let count = cities.div_ceil(REGION_CITIES);
    let cut = partition::cut(context.tree, count, rng);
    let passes = budget.left_per_city() / (REGION_MEMBERS * member_work(REGION_CITIES));
    let passes = passes.floor().clamp(1.0, MOST_PASSES);
    for index in 0..count {
        if budget.is_spent() {
            break;
        }
        let share = budget.left_per_city() / (passes - index as f64 / count as f64);
        let Some(part) = Part::of(context, &cut, index as u32, &best.order) else { continue };
        let size = part.tree.len();
        // A region that is slow to agree may take from those after it.
        let allowed = (1.5 * share).min(budget.counted_per_city() * cities as f64 / size as f64);
        let (mut own, members) =
            (budget.aside(size, allowed), members_for(share, size, usize::MAX));
        let order = breed(&part.context(context), &part.order, members, &mut own, rng);
        budget.spend(own.spent());
        *best = Incumbent::new(context.tree, part.put_back(&order, &best.order));
        budget.report(&best.order, best.length);
    }
}

fn members_for(work_per_city: f64, cities: usize, pass: usize) -> usize {
    let most = (MOST_PLACES / cities).clamp(FEWEST_MEMBERS, MOST_MEMBERS * pass.min(3));
    ((work_per_city / member_work(cities)) as usize).clamp(FEWEST_MEMBERS, most)
}

/// A tour at least as short as `known`. Children first take single AB-cycles, and then blocks.
fn breed<S: Space>(
    context: &Context<'_, S>,
    known: &[u32],
    members: usize,
    budget: &mut Budget<'_>,
    rng: &mut Rng,
) -> Vec<u32> {
    let start = budget.left_per_city();
    let seeds: Vec<u64> = (0..members).map(|_| rng.u64(..)).collect();
    let born: Vec<(Vec<u32>, f64)> =
        seeds.into_par_iter().filter_map(|seed| newborn(context, seed)).collect();
    budget.spend(born.iter().map(|it| it.1).sum());
    if budget.is_spent() {
        return known.to_vec();
    }
    let mut population = Population::new(context, born.into_iter().map(|it| it.0).collect());
    let known_length = context.tree.tour_length(known);
    let mut breeding = Breeding { in_blocks: false, is_hurried: false };
    let (mut shortest, mut last_gain, mut generation) = (i64::MAX, 0, 0);
    let mut has_known = false;
    while !budget.is_spent() {
        generation += 1;
        breeding.is_hurried = budget.left_per_city() < HURRIED_SHARE * start;
        let (changed, work) = population.breed(breeding, rng);
        budget.spend(work);
        let parents = population.members.len() - usize::from(has_known);
        if context.tree.space.is_doubled() {
            let generations_left = budget.left_per_city() * known.len() as f64 / work;
            let affordable = parents as f64 * generations_left / ONE_WAY_HORIZON;
            population.cull((affordable as usize).max(FEWEST_MEMBERS));
        }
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

/// A blurred greedy tour after a short descent, and what it cost.
fn newborn<S: Space>(context: &Context<'_, S>, seed: u64) -> Option<(Vec<u32>, f64)> {
    if context.control.should_stop() {
        return None;
    }
    let mut rng = Rng::with_seed(seed);
    let mut tour = Incumbent::new(context.tree, rebuild(context, &[], 30.0, &mut rng));
    let cities = tour.order.len();
    let whole = Regions::new(vec![0; cities], 1, &tour.order);
    let steps = if context.tree.space.is_doubled() { ONE_WAY_STEPS } else { 1 };
    let descent = Depth { edges: 5, steps };
    let work = context.run(
        Round { descent, repair: None, work_per_city: 200.0 },
        &whole,
        &mut tour,
        &mut rng,
    );
    Some((tour.order, work as f64 + 12.0 * cities as f64))
}
