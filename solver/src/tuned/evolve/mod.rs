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

pub(crate) fn knob(name: &'static str, default: f64) -> f64 {
    static ALL: std::sync::LazyLock<Vec<(String, f64)>> = std::sync::LazyLock::new(|| {
        std::env::vars()
            .filter_map(|(k, v)| Some((k.strip_prefix("K_")?.to_owned(), v.parse().ok()?)))
            .collect()
    });
    ALL.iter().find(|it| it.0 == name).map_or(default, |it| it.1)
}

/// What a member costs from birth to the last generation, for each city, in units of work.
fn member_work(cities: usize) -> f64 {
    knob("MW", 120.0) + knob("MN", 0.03) * cities as f64
}

/// Whether so much work for each city is better spent here than on one tour.
pub(super) fn is_worthwhile(work_per_city: f64) -> bool {
    work_per_city >= knob("LEAST", 3600.0)
}

/// Spends the budget for as long as that is worthwhile.
pub(super) fn run<S: Space>(improver: &mut Improver<'_, S>, best: &mut Incumbent) {
    let (context, cities) = (improver.context, best.order.len());
    let mut passes = 0;
    while !improver.budget.is_spent()
        && (passes == 0 || is_worthwhile(improver.budget.left_per_city()))
    {
        passes += 1;
        let left = improver.budget.left_per_city();
        let region = knob("REGION", 3000.0) as usize;
        let is_whole = !S::HAS_POSITIONS
            || cities <= 2 * region
            || (cities < 30000 && left >= knob("WHOLE", 100.0) * member_work(cities));
        if is_whole {
            let members = members_for(left, cities, passes);
            best.order =
                breed(&context, &best.order, members, &mut improver.budget, &mut improver.rng);
            *best = Incumbent::new(context.tree, std::mem::take(&mut best.order));
            improver.budget.report(&best.order, best.length);
            if knob("ONCE", 0.0) > 0.0 {
                improver.budget.spend(1e30);
            }
            continue;
        }
        let count = cities.div_ceil(region);
        let cut = partition::cut(context.tree, count, &mut improver.rng);
        let passes_left = (left / (knob("RP", 40.0) * member_work(region)))
            .floor()
            .clamp(1.0, knob("PASSES", 4.0));
        for index in 0..count {
            if improver.budget.is_spent() {
                break;
            }
            let share =
                improver.budget.left_per_city() / (passes_left - index as f64 / count as f64);
            let Some(part) = Part::of(&context, &cut, index as u32, &best.order) else { continue };
            let mut budget = improver.budget.aside(
                part.tree.len(),
                (1.5 * share).min(
                    improver.budget.counted_per_city() * cities as f64 / part.tree.len() as f64,
                ),
            );
            let members = members_for(share, part.tree.len(), 9);
            let order = breed(
                &part.context(&context),
                &part.order,
                members,
                &mut budget,
                &mut improver.rng,
            );
            improver.budget.spend(budget.spent());
            *best = Incumbent::new(context.tree, part.put_back(&order, &best.order));
            improver.budget.report(&best.order, best.length);
        }
        if knob("LOG", 0.0) > 0.0 {
            eprintln!("pass {passes}: {}", best.length);
        }
    }
}

fn members_for(work_per_city: f64, cities: usize, pass: u32) -> usize {
    let fitting = (work_per_city / member_work(cities)) as usize;
    let most = (8_000_000 / cities).clamp(30, knob("MOST", 300.0) as usize * pass.min(3) as usize);
    knob("POP", fitting.clamp(12, most) as f64) as usize
}

/// A tour that is no longer than `known`.
fn breed<S: Space>(
    context: &Context<'_, S>,
    known: &[u32],
    members: usize,
    budget: &mut Budget<'_>,
    rng: &mut Rng,
) -> Vec<u32> {
    let (start, began, t0) = (budget.left_per_city(), budget.spent(), std::time::Instant::now());
    let seeds: Vec<u64> = (0..members).map(|_| rng.u64(..)).collect();
    let born: Vec<(Vec<u32>, f64)> =
        seeds.into_par_iter().filter_map(|seed| newborn(context, seed)).collect();
    budget.spend(born.iter().map(|it| it.1).sum());
    if budget.is_spent() {
        return known.to_vec();
    }
    let mut population = Population::new(context, born.into_iter().map(|it| it.0).collect());
    let known_length = context.tree.tour_length(known);
    let log = |what: &str, generation: usize, budget: &Budget<'_>, best: i64| {
        if knob("LOG", 0.0) > 1.0 {
            eprintln!(
                "  {what} n={} pop={members} gen={generation} work={:.0} t={:.2} best={best} known={known_length}",
                known.len(),
                (budget.spent() - began) / (members * known.len()) as f64,
                t0.elapsed().as_secs_f64()
            );
        }
    };
    log("born", 0, budget, population.best().length);
    let mut breeding = Breeding { in_blocks: false, is_hurried: false };
    let (mut shortest, mut last_gain, mut generation) = (i64::MAX, 0, 0);
    while !budget.is_spent() {
        generation += 1;
        breeding.is_hurried = budget.left_per_city() < knob("HURRY", 0.08) * start;
        let (changed, work) = population.breed(breeding, rng);
        budget.spend(work);
        if population.best().length < shortest {
            (shortest, last_gain) = (population.best().length, generation);
        }
        budget.report(&population.best().order, shortest);
        let is_stuck = generation > last_gain + knob("STALL", 20.0) as usize + generation / 16;
        if is_stuck || (changed as f64) < knob("CHG", 0.05) * members as f64 {
            log("stuck", generation, budget, shortest);
            match (breeding.in_blocks, population.members.len() > members) {
                (false, _) => breeding.in_blocks = true,
                (true, false)
                    if known_length
                        < shortest + (shortest as f64 * knob("ADMIT", 0.001)) as i64
                        && known_length != shortest =>
                {
                    population.admit(known.to_vec())
                }
                _ => break,
            }
            last_gain = generation;
        }
    }
    log("end", generation, budget, shortest);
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
    let descent = Depth { edges: 5, steps: 1 };
    let work = context.run(
        Round { descent, repair: None, work_per_city: 200.0 },
        &whole,
        &mut tour,
        &mut rng,
    );
    Some((tour.order, work as f64 + 12.0 * cities as f64))
}
