use proptest::prelude::*;

use super::*;
use crate::test_support::{by_sets, length, optimum, routed, seeded};
use crate::{Metric, Point, Tour};

/// From a poor tour and with no heuristic, so that the search must find the optimum itself.
/// `None` if that tour lacks a road, or there is nothing to choose.
fn from_any_tour(instance: &Instance) -> Option<Proof> {
    let ends = instance.route().ends().unwrap_or_default();
    let order = crate::round_trip::between(ends, (0..instance.cities() as u32).collect(), false);
    let tour = Tour::new(order, instance.cities()).unwrap();
    let no_heuristic = |_: &Instance, _: &Options<'_>| Err(SolveError::NoRoute);
    let graph = Graph::new(instance, tour.order());
    (instance.check(&tour).is_ok() && instance.cities() > 2)
        .then(|| Search::new(instance, &graph, Options::default(), tour, no_heuristic).run())
}

fn assert_proves(instance: &Instance, proof: &Proof, optimum: i64) {
    let proven = proof.verify(instance).unwrap().units();
    assert_eq!((length(instance, &proof.tour), proven), (optimum, optimum));
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn it_agrees_with_brute_force(instance in routed(2..=8)) {
        let Some(proof) = from_any_tour(&instance) else { return Ok(()) };
        assert_proves(&instance, &proof, optimum(&instance));
    }

    #[test]
    fn it_agrees_with_dynamic_programming(instance in routed(9..=12)) {
        let Some(proof) = from_any_tour(&instance) else { return Ok(()) };
        assert_proves(&instance, &proof, by_sets(&instance).unwrap());
    }
}

#[test]
fn a_grid_full_of_ties_is_proven() {
    let points =
        (0..121).map(|city| Point::new(f64::from(city % 11 * 100), f64::from(city / 11 * 100)));
    let instance = Instance::from_points(points.collect(), Metric::Euc2d).unwrap();
    assert_proves(&instance, &from_any_tour(&instance).unwrap(), 120 * 100 + 141);
}
