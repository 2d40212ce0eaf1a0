//! Partition crossover. The edges in which two tours differ fall into connected *pockets*, and
//! each pocket can take either tour's edges, as long as the whole stays one cycle:
//!
//! ```text
//!         ╭─ first ─╮           ╭─ first ─╮
//!   ══════┤         ├═══════════┤         ├══════        ═  in both tours
//!         ╰─ second ╯           ╰─ second ╯
//! ```

use crate::control::Control;
use crate::geometry::KdTree;
use crate::space::Space;
use crate::tour::{links_of, links_within, walk_cycle};
use crate::union_find::UnionFind;

/// The shorter tour, with the other's edges in each pocket where they are shorter and fit.
pub(crate) fn merge<S: Space>(
    tree: &KdTree<S>,
    first: Vec<u32>,
    second: Vec<u32>,
    control: &Control<'_>,
) -> Vec<u32> {
    let first_is_base = tree.tour_length(&first) < tree.tour_length(&second);
    let (base, donor) = if first_is_base { (first, second) } else { (second, first) };
    let (mut links, donor_links) = (links_of(&base), links_of(&donor));
    let differs = |city: &u32| {
        let ([a, b], other) = (links[*city as usize], donor_links[*city as usize]);
        other != [a, b] && other != [b, a]
    };
    // Whether a choice gives one cycle shows on the differing cities alone.
    let [mut outline, donor_outline] = [&base, &donor].map(|order| {
        let cities: Vec<u32> = order.iter().copied().filter(differs).collect();
        links_within(&cities, order.len())
    });
    let mut differing: Vec<u32> = base.iter().copied().filter(differs).collect();
    let mut sets = UnionFind::new(base.len());
    for &city in &differing {
        let (own, other) = (links[city as usize], donor_links[city as usize]);
        let unshared =
            own.into_iter().chain(other).filter(|end| own.contains(end) != other.contains(end));
        for end in unshared {
            sets.join(city, end);
        }
    }
    let pocket_of = sets.roots();
    group_by_pocket(&mut differing, pocket_of);

    for pocket in differing.chunk_by(|&a, &b| pocket_of[a as usize] == pocket_of[b as usize]) {
        let length_in = |links: &[[u32; 2]]| -> i64 {
            pocket
                .iter()
                .flat_map(|&city| links[city as usize].map(|end| tree.distance(city, end)))
                .sum()
        };
        if length_in(&donor_links) >= length_in(&links) || control.should_stop() {
            continue;
        }
        let swap = |&city: &u32| {
            std::mem::replace(&mut outline[city as usize], donor_outline[city as usize])
        };
        let before: Vec<[u32; 2]> = pocket.iter().map(swap).collect();
        let is_one_cycle = walk_cycle(&outline, pocket[0]).count() == differing.len();
        for (&city, before) in pocket.iter().zip(before) {
            if is_one_cycle {
                links[city as usize] = donor_links[city as usize];
            } else {
                outline[city as usize] = before;
            }
        }
    }
    walk_cycle(&links, 0).collect()
}

fn group_by_pocket(cities: &mut [u32], pocket_of: &[u32]) {
    cities.sort_by_key(|&city| pocket_of[city as usize]);
}
