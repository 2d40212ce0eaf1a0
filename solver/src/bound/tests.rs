use proptest::prelude::*;

use super::one_tree::minimum_one_tree;
use super::spanning_tree::Weights;
use super::{Certificate, CertificateError, Guide, QuickBounds, held_karp};
use crate::geometry::KdTree;
use crate::instance::with_space;
use crate::round_trip::RoundTrip;
use crate::space::Space;
use crate::test_support::{instances, optimum, prim, routed, seeded};
use crate::{Control, Instance, Metric, Point};

fn plane(points: impl IntoIterator<Item = (f64, f64)>) -> Instance {
    Instance::from_points(
        points.into_iter().map(|(x, y)| Point::new(x, y)).collect(),
        Metric::Euc2d,
    )
    .unwrap()
}

#[test]
fn quick_bounds_equal_the_checked_values() {
    let count = |end: u8| (0..end).map(f64::from);
    let cases = [
        (plane([(0.0, 0.0), (1.0, 0.0), (0.0, 1.0), (1.0, 1.0), (0.5, 0.5), (2.0, 1.0)]), 6, 6),
        (
            plane(
                [0.0, 1.0, 3.0, 5.0].into_iter().flat_map(|x| count(4).map(move |y| (x, 5.0 * y))),
            ),
            34,
            40,
        ),
        (plane([(0.0, 0.0), (3.0, 4.0)]), 10, 10),
        (plane(count(100).map(|i| (7.0, 10.0 * i))), 1010, 1000),
        (plane(count(100).map(|i| (1000.1 * i, 300.7 * i))), 105_445, 104_400),
        (
            plane(count(40).flat_map(|i| count(40).map(move |j| (10.0 * i, 10.0 * j)))),
            16_000,
            16_000,
        ),
        (plane([(0.0, 0.0), (30.0, 0.0), (30.0, 40.0)].repeat(50)), 0, 110),
        (plane([(0.0, 0.0), (1e9, 0.0), (0.0, 1e9), (1e9, 1e9)]), 4_000_000_000, 4_000_000_000),
    ];
    for (instance, nearest_neighbor, geometric) in cases {
        let bounds = QuickBounds::of(&instance);
        assert_eq!(
            (bounds.nearest_neighbor.units(), bounds.geometric.units()),
            (nearest_neighbor, geometric)
        );
    }
}

#[test]
fn a_certificate_out_of_range_is_refused() {
    let instance = plane([(0.0, 0.0), (3.0, 4.0), (9.0, 1.0)]);
    let verify = |special_city, scale, penalties: &[i64]| {
        Certificate { special_city, scale, penalties: penalties.to_vec() }.verify(&instance)
    };
    assert_eq!(
        verify(0, 1, &[0, 0]),
        Err(CertificateError::WrongCount { penalties: 2, cities: 3 })
    );
    assert_eq!(verify(3, 1, &[0; 3]), Err(CertificateError::OutOfRange("special city")));
    assert_eq!(verify(0, 0, &[0; 3]), Err(CertificateError::OutOfRange("scale")));
    assert_eq!(
        verify(0, 1, &[0, i64::MIN, 0]),
        Err(CertificateError::OutOfRange("largest penalty"))
    );
}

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
    fn quick_bounds_equal_brute_force(instance in instances(3..=150)) {
        let cities: Vec<_> = (0..instance.cities()).collect();
        let distance = |a, b| instance.distance(a, b).units();
        let two_nearest = |&city: &usize| {
            let mut all: Vec<_> = cities.iter().filter(|&&other| other != city).map(|&other| distance(city, other)).collect();
            all.sort_unstable();
            all[0] + all[1]
        };
        let tree = prim(&cities, distance);
        let bounds = QuickBounds::of(&instance);
        prop_assert_eq!((bounds.nearest_neighbor, bounds.geometric), (QuickBounds::nearest_neighbor_of(&instance), QuickBounds::geometric_of(&instance)));
        prop_assert_eq!(bounds.nearest_neighbor.units(), (cities.iter().map(two_nearest).sum::<i64>() + 1) / 2);
        prop_assert_eq!(bounds.geometric.units(), tree.iter().sum::<i64>() + tree.iter().max().unwrap());
    }

    #[test]
    fn the_fast_one_tree_equals_prims(instance in prop_oneof![20 => instances(3..=150), 1 => instances(1100..=1400)], seed in any::<u64>()) {
        let (bound, slow_bound, weight, slow_weight) = with_space!(&instance, |space| both_one_trees(&KdTree::of_all(space, instance.cities()), seed));
        prop_assert_eq!((bound, weight), (slow_bound, slow_weight));
    }

    #[test]
    fn no_bound_exceeds_the_optimum(instance in instances(2..=10), damage in any::<i32>()) {
        let (bound, mut certificate) = held_karp(&instance, &Control::default());
        let optimum = optimum(&instance);
        prop_assert!(QuickBounds::of(&instance).best() <= bound);
        prop_assert!(bound.units() <= optimum);
        prop_assert_eq!(certificate.verify(&instance), Ok(bound));
        certificate.penalties[1] += i64::from(damage);
        prop_assert!(certificate.verify(&instance).unwrap().units() <= optimum);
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
