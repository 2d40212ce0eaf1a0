//! Making one tour of all regions' changes.
//!
//! Each region alone leaves a tour, but together they can split it into cycles. Those are long
//! and run beside each other in many places, so joining two where it is cheapest costs little:
//!
//! ```text
//!    … a ─ a' …          … a   a' …
//!                   →      │   │
//!    … b ─ b' …          … b   b' …
//! ```

use crate::geometry::{KdTree, NO_CITY};
use crate::space::Space;
use crate::tour::walk_cycle;
use crate::tuned::start::Candidates;

/// The tour, or `None` if a cycle has no candidate edge that leaves it. Marks where it cut.
pub(super) fn join_cycles<S: Space>(
    mut links: Vec<[u32; 2]>,
    tree: &KdTree<S>,
    candidates: &Candidates,
    unsettled: &mut [bool],
) -> Option<Vec<u32>> {
    let first: Vec<u32> = walk_cycle(&links, 0).collect();
    if first.len() == links.len() {
        return Some(first);
    }
    let mut cycle_of = vec![usize::MAX; links.len()];
    let mut cycles: Vec<Vec<u32>> = Vec::new();
    let mut first = Some(first);
    for start in 0..links.len() {
        if cycle_of[start] == usize::MAX {
            let cycle = first.take().unwrap_or_else(|| walk_cycle(&links, start as u32).collect());
            for &city in &cycle {
                cycle_of[city as usize] = cycles.len();
            }
            cycles.push(cycle);
        }
    }
    for _ in 1..cycles.len() {
        let left = (0..cycles.len()).filter(|&cycle| !cycles[cycle].is_empty());
        let smallest = left.min_by_key(|&cycle| cycles[cycle].len())?;
        let cities = std::mem::take(&mut cycles[smallest]);
        let is_outside = |city: u32| city != NO_CITY && cycle_of[city as usize] != smallest;
        let bridges = cities.iter().flat_map(|&a| {
            candidates.lists[a as usize].into_iter().filter(|&b| is_outside(b)).map(move |b| (a, b))
        });
        let exchanges = bridges.flat_map(|(a, b)| {
            [(0, 0), (0, 1), (1, 0), (1, 1)]
                .map(|(i, j)| [a, links[a as usize][i], b, links[b as usize][j]])
        });
        let exchanges =
            exchanges.filter(|&[a, a2, b, b2]| !tree.is_pinned(a, a2) && !tree.is_pinned(b, b2));
        let [a, a2, b, b2] = exchanges.min_by_key(|&[a, a2, b, b2]| {
            tree.distance(a, b) + tree.distance(a2, b2)
                - tree.distance(a, a2)
                - tree.distance(b, b2)
        })?;
        for (city, old, new) in [(a, a2, b), (a2, a, b2), (b, b2, a), (b2, b, a2)] {
            let links = &mut links[city as usize];
            links[usize::from(links[0] != old)] = new;
            unsettled[city as usize] = true;
        }
        let host = cycle_of[b as usize];
        for &city in &cities {
            cycle_of[city as usize] = host;
        }
        cycles[host].extend(cities);
    }
    Some(walk_cycle(&links, 0).collect())
}
