//! The pass that sees the whole tour. Only its longest edges may change; the paths between
//! them are fixed, and their ends get candidates among each other, however far apart.
//!
//! ```text
//!   a ═════ b ─────────── c ═════ d          ═  a path, as one fixed edge
//!   └───── f ═════ e ─────────────┘          ─  a long edge
//! ```

use std::collections::HashSet;

use fastrand::Rng;

use super::long_edges::runs_over_land;
use crate::geometry::{KdTree, NO_CITY, spread_neighbors};
use crate::space::Space;
use crate::tour::{cycle_edges, links_of};
use crate::tuned::round::{Context, Incumbent, Regions, Round, partition};
use crate::tuned::search::{Depth, WIDTH};
use crate::tuned::start::Candidates;

const CITIES_PER_LONG_EDGE: usize = 22;
const MOST_LONG_EDGES: usize = 2000;
const WORK_PER_CITY: f64 = 700.0;
/// With this many ends, only the descent sees them all, and two threads share the kicks.
const LEAST_TO_HALVE: usize = 2000;
const DESCENT: Depth = Depth { edges: 3, steps: 30 };
const REPAIR: Depth = Depth { edges: 3, steps: 10 };
const BLUR: f64 = 0.2;

/// Does at most the `allowed` work, and returns what it did.
pub(super) fn run<S: Space>(
    context: &Context<'_, S>,
    allowed: f64,
    tour: &mut Incumbent,
    rng: &mut Rng,
) -> u64 {
    let tree = context.tree;
    let ends = ends_of_long_edges(tree, &tour.order, rng);
    let whole = Regions::only(&ends, vec![0; tree.len()], 1, &tour.order);
    let members = &whole.members[0];
    if members.len() < 8 {
        return 0;
    }
    let before = links_of(&tour.order);
    let mut candidates = candidates_among(tree, members);
    forbid_new_crossings(context, members, &before, &mut candidates);
    let context = Context { candidates: &candidates, ..*context };
    let unsettled = std::mem::replace(&mut tour.unsettled, ends.clone());

    let kicks_in_halves = members.len() >= LEAST_TO_HALVE;
    let allowed = allowed.min(WORK_PER_CITY * members.len() as f64);
    let round = |repair: Option<Depth>, work: f64| Round {
        descent: DESCENT,
        repair,
        work_per_city: work / members.len() as f64,
    };
    let repair = (!kicks_in_halves).then_some(REPAIR);
    let mut work = context.run(round(repair, allowed), &whole, tour, rng);
    if kicks_in_halves && (work as f64) < allowed {
        let halves = Regions::only(&ends, partition::cut(tree, 2, rng), 2, &tour.order);
        work += context.run(round(Some(REPAIR), allowed - work as f64), &halves, tour, rng);
    }
    tour.unsettled = unsettled;
    tour.unsettle_changes(&before);
    work
}

/// Lengths are blurred, so that each pass frees other edges.
fn ends_of_long_edges<S: Space>(tree: &KdTree<S>, order: &[u32], rng: &mut Rng) -> Vec<bool> {
    let count = (order.len() / CITIES_PER_LONG_EDGE).min(MOST_LONG_EDGES);
    let blurred = |(a, b): (u32, u32)| {
        (-(tree.distance(a, b) as f64 * (1.0 + BLUR * rng.f64())) as i64, a, b)
    };
    let mut edges: Vec<(i64, u32, u32)> = cycle_edges(order).map(blurred).collect();
    edges.select_nth_unstable(count);
    let mut ends = vec![false; order.len()];
    for &(_, a, b) in &edges[..count] {
        (ends[a as usize], ends[b as usize]) = (true, true);
    }
    ends
}

fn candidates_among<S: Space>(tree: &KdTree<S>, cities: &[u32]) -> Candidates {
    let labelled = cities.iter().map(|&city| (tree.sites[city as usize], city));
    let subset = KdTree::new(tree.space, labelled.collect());
    let label = |city: u32| subset.labels.get(city as usize).copied().unwrap_or(NO_CITY);
    let mut lists = vec![[NO_CITY; WIDTH]; tree.len()];
    for city in 0..subset.len() as u32 {
        lists[label(city) as usize] = spread_neighbors(&subset, city).map(label);
    }
    Candidates { lists, penalties: vec![0; tree.len()] }
}

/// This pass would gladly trade long edges over land for crossings between islands. So only the
/// cities at which the tour already leaves the land keep their candidates on other islands.
fn forbid_new_crossings<S: Space>(
    &Context { tree, islands, .. }: &Context<'_, S>,
    cities: &[u32],
    links: &[[u32; 2]],
    candidates: &mut Candidates,
) {
    let is_inland = |city: u32| {
        let island = islands.island_of(city);
        links[city as usize].into_iter().all(|other| {
            let shared = if island == islands.island_of(other) { island } else { None };
            shared.is_some_and(|shared| {
                runs_over_land(tree, [city, other], islands.moat_around(shared))
            })
        })
    };
    let inland: HashSet<u32> = cities.iter().copied().filter(|&city| is_inland(city)).collect();
    for &city in cities {
        for other in &mut candidates.lists[city as usize] {
            if islands.separate(city, *other) && (inland.contains(&city) || inland.contains(other))
            {
                *other = NO_CITY;
            }
        }
    }
}
