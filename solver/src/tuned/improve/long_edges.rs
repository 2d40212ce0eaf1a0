//! The last edges of a greedy tour cross the whole map, and no region holds both their ends.
//! Led through cities along the way they are hardly longer, and every region can mend its part:
//!
//! ```text
//!   a ───────────────────── b     →     a ──── x ──── y ──── z ──── b
//! ```

use crate::geometry::KdTree;
use crate::space::Space;
use crate::tour::cycle_edges;

pub(super) fn break_up<S: Space>(tree: &KdTree<S>, order: &[u32]) -> Vec<u32> {
    let mut moved = vec![false; order.len()];
    // For each long edge: the place of its first city, and a city to visit next.
    let mut detours: Vec<(usize, u32)> = Vec::new();
    for (place, (a, b)) in cycle_edges(order).enumerate() {
        split(tree, [a, b], &mut moved, &mut |city| detours.push((place, city)));
    }
    let mut detours = detours.into_iter().peekable();
    let mut result = Vec::with_capacity(order.len());
    for (place, &city) in order.iter().enumerate() {
        result.extend((!moved[city as usize]).then_some(city));
        result.extend(
            std::iter::from_fn(|| detours.next_if(|detour| detour.0 == place))
                .map(|detour| detour.1),
        );
    }
    result
}

fn split<S: Space>(
    tree: &KdTree<S>,
    [a, b]: [u32; 2],
    moved: &mut [bool],
    visit: &mut impl FnMut(u32),
) {
    let length = tree.distance(a, b) as f64;
    if length <= tree.spacing(a).min(tree.spacing(b)) as f64 {
        return;
    }
    let middle =
        stepping_stone(tree, [a, b], |city| !moved[city as usize] && tree.pins_at(city) == 0);
    let is_on_the_way = |&city: &u32| {
        let detour = (tree.distance(a, city) + tree.distance(city, b)) as f64;
        detour < 1.1 * length && length > tree.spacing(city) as f64
    };
    if let Some(middle) = middle.filter(is_on_the_way) {
        moved[middle as usize] = true;
        split(tree, [a, middle], moved, visit);
        visit(middle);
        split(tree, [middle, b], moved, visit);
    }
}

/// Whether there are cities all along the edge, at most a `stride` apart.
pub(super) fn runs_over_land<S: Space>(tree: &KdTree<S>, [a, b]: [u32; 2], stride: i64) -> bool {
    tree.distance(a, b) <= stride
        || stepping_stone(tree, [a, b], |_| true).is_some_and(|middle| {
            runs_over_land(tree, [a, middle], stride) && runs_over_land(tree, [middle, b], stride)
        })
}

/// A city near the middle of the edge, from which both ends are clearly nearer than each other.
fn stepping_stone<S: Space>(
    tree: &KdTree<S>,
    [a, b]: [u32; 2],
    is_free: impl Fn(u32) -> bool,
) -> Option<u32> {
    let [from, to] = [a, b].map(|city| tree.position(city));
    let nearby = tree.cities_near([0, 1, 2].map(|axis| from[axis].midpoint(to[axis])));
    let longer_half = |&city: &u32| tree.distance(a, city).max(tree.distance(city, b));
    let middle = nearby.filter(|&city| is_free(city)).min_by_key(longer_half);
    middle.filter(|city| (longer_half(city) as f64) < 0.8 * tree.distance(a, b) as f64)
}
