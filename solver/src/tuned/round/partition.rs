//! Cutting the cities into regions of equal size, along new lines in every round.

use fastrand::Rng;

use crate::geometry::{Bounds, KdTree};
use crate::space::Space;

/// Its position and its node.
type Leaf = ([f64; 3], usize);

/// Each city's region, out of `count`. Leaves of the k-d tree stay whole.
pub(crate) fn cut<S: Space>(tree: &KdTree<S>, count: usize, rng: &mut Rng) -> Vec<u32> {
    let with_position = |leaf: usize| (tree.position(tree.cities_in(leaf).start as u32), leaf);
    let mut leaves: Vec<Leaf> = tree.leaves().map(with_position).collect();
    let mut regions = vec![0; tree.len()];
    let mut pending = vec![(&mut leaves[..], 0..count)];
    while let Some((leaves, names)) = pending.pop() {
        if names.len() == 1 {
            for &(_, leaf) in leaves.iter() {
                regions[tree.cities_in(leaf)].fill(names.start as u32);
            }
            continue;
        }
        let first_names = rng.usize(names.len().div_ceil(3)..=2 * names.len() / 3);
        let middle = leaves.len() * first_names / names.len();
        let direction = long_direction(leaves, names.len() == count, rng);
        let (first, second) = split(leaves, middle, direction);
        pending.push((first, names.start..names.start + first_names));
        pending.push((second, names.start + first_names..names.end));
    }
    regions
}

fn split(leaves: &mut [Leaf], middle: usize, direction: [f64; 3]) -> (&mut [Leaf], &mut [Leaf]) {
    leaves.select_nth_unstable_by(middle, |a, b| {
        along(a.0, direction).total_cmp(&along(b.0, direction))
    });
    leaves.split_at_mut(middle)
}

/// A random direction; below the first cut, one in which the leaves spread far, to keep
/// regions compact.
fn long_direction(leaves: &[Leaf], is_first: bool, rng: &mut Rng) -> [f64; 3] {
    let bounds = Bounds::around(leaves.iter().map(|leaf| leaf.0));
    let draw = |_| {
        let direction =
            [0, 1, 2].map(|axis| if bounds.side(axis) > 0.0 { rng.f64() - 0.5 } else { 0.0 });
        let sample = leaves.iter().step_by(leaves.len().div_ceil(64));
        let spread =
            Bounds::around(sample.map(|leaf| [along(leaf.0, direction), 0.0, 0.0])).side(0);
        (spread * spread / along(direction, direction), direction)
    };
    let draws = (0..if is_first { 1 } else { 4 }).map(draw);
    draws.reduce(|a, b| if b.0 > a.0 { b } else { a }).expect("there is a draw").1
}

fn along(position: [f64; 3], direction: [f64; 3]) -> f64 {
    position[0] * direction[0] + position[1] * direction[1] + position[2] * direction[2]
}
