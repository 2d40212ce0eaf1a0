use proptest::prelude::*;

use super::Guide;
use super::one_tree::minimum_one_tree;
use super::spanning_tree::Weights;
use crate::Control;
use crate::geometry::KdTree;
use crate::instance::with_space;
use crate::round_trip::RoundTrip;
use crate::space::Space;
use crate::test_support::{instances, prim, routed, seeded};

/// The fast 1-tree's bound, and Prim's on the complete graph.
fn both_one_trees<S: Space>(tree: &KdTree<S>, seed: u64) -> (i64, i64, i128, i128) {
    let mut rng = fastrand::Rng::with_seed(seed);
    let (scale, special) = (rng.i64(1..100), rng.usize(..tree.len()));
    let reach = scale * (1 + tree.distance(0, tree.len() as u32 - 1)) / rng.i64(1..20);
    let penalties: Vec<_> = (0..tree.len()).map(|_| rng.i64(-reach..=reach)).collect();
    let weights = Weights { scale, penalties: &penalties };
    let fast = minimum_one_tree(tree, weights, special as u32);

    let weight = |a: usize, b: usize| {
        scale * tree.distance(a as u32, b as u32) + penalties[a] + penalties[b]
    };
    let others: Vec<_> = (0..tree.len()).filter(|&city| city != special).collect();
    let mut spokes: Vec<_> = others.iter().map(|&city| weight(special, city)).collect();
    spokes.sort_unstable();
    let slow: i64 = prim(&others, weight).iter().chain(&spokes[..2]).sum();
    let slow_bound =
        (slow - 2 * penalties.iter().sum::<i64>() + scale - 1).div_euclid(scale).max(0);
    (
        fast.bound,
        slow_bound,
        fast.edges.iter().map(|edge| i128::from(weights.weight_of(edge))).sum(),
        slow.into(),
    )
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn the_fast_one_tree_equals_prims(instance in prop_oneof![20 => instances(3..=150), 1 => instances(1100..=1400)], seed in any::<u64>()) {
        let (bound, slow_bound, weight, slow_weight) = with_space!(&instance, |space| both_one_trees(&KdTree::of_all(space, instance.cities()), seed));
        prop_assert_eq!((bound, weight), (slow_bound, slow_weight));
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn a_guide_leaves_no_stop_out_and_prices_no_way_below_zero(instance in routed(12..=40), is_brief: bool) {
        let trip = RoundTrip::new(&instance);
        let assignment = crate::assignment::Prices::optimal(&trip, 40, &Control::default());
        let Guide { prices, ways } = Guide::new(&trip, &assignment, is_brief, &Control::default());
        for stop in 0..trip.stops() {
            for other in (0..trip.stops()).filter(|&other| other != stop) {
                prop_assert!(prices.excess(&trip, stop, other) >= 0);
            }
            for end in [0, 1] {
                prop_assert!(ways.iter().filter(|way| way[end] == stop).count() >= 8);
            }
        }
    }
}
