use proptest::prelude::*;

use super::check::cut::Cut;
use super::check::graph::{Edge, Edges};
use super::check::pricing::Pricing;
use super::indexed_cut::IndexedCut;
use super::separate::{Separator, Support};
use super::*;
use crate::test_support::{by_sets, length, optimum, routed, seeded};
use crate::tour::cycle_edges;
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

/// The lists of a random domino-parity cut or local cut, which need not be valid.
fn random_cut(nodes: u32, rng: &mut fastrand::Rng) -> Vec<Vec<u32>> {
    let (is_local, count) = (rng.bool(), rng.usize(1..=5));
    let mut parts = |count: usize| {
        let mut parts = vec![Vec::new(); count + 1];
        for node in 0..nodes {
            parts[rng.usize(..=count)].push(node);
        }
        parts.split_off(1)
    };
    if is_local {
        let parts = parts(count);
        let counts = (0..count * (count + 1) / 2).map(|_| rng.u32(..6)).collect();
        return [vec![Vec::new(), counts], parts].concat();
    }
    let handle = parts(1);
    handle.into_iter().chain((0..count).flat_map(|_| parts(2))).collect()
}

#[test]
fn every_tour_meets_every_cut_and_the_search_counts_as_the_checker_does() {
    let (nodes, mut rng) = (8, fastrand::Rng::with_seed(1));
    let instance = Instance::from_distances(nodes as usize, |_, _| 0.0).unwrap();
    let mut order: Vec<_> = (0..nodes).collect();
    let graph = Graph::new(&instance, &order);
    let (mut valid, mut tight) = (0, 0);
    for _ in 0..1000 {
        let Some(cut) = Cut::from_lists(&random_cut(nodes, &mut rng), &graph) else { continue };
        let indexed = IndexedCut::new(cut.clone(), nodes as usize).unwrap();
        assert_eq!(
            Cut::from_lists(&indexed.cut.to_lists(&graph), &graph).unwrap().least_count(),
            cut.least_count()
        );
        let mut least = u32::MAX;
        for _ in 0..200 {
            rng.shuffle(&mut order);
            let taken = |(a, b)| Edge { is_taken: true, ..graph.edge(a, b).unwrap() };
            let tour: Vec<_> = cycle_edges(&order).map(taken).collect();
            let searched: f64 =
                indexed.counts(tour.iter().map(|edge| edge.ends)).map(|entry| entry.1).sum();
            let edges = Edges::Listed(tour);
            let pricing = Pricing::new(&graph, &edges, &[0; 8], &[(&cut, 1)]);
            let checked: i128 =
                pricing.total_noting(|counts, _, cost| counts.push(-cost)).1.into_iter().sum();
            assert_eq!(searched as i128, checked, "{cut:?}");
            least = least.min(checked as u32);
        }
        assert!(least >= cut.least_count(), "{cut:?}");
        valid += 1;
        tight += usize::from(least == cut.least_count());
    }
    assert!(valid > 400 && tight > 200, "{valid} {tight}");
}

#[test]
fn a_ladder_that_no_domino_cut_separates_has_a_local_cut() {
    // Seven nodes in a row, two beside them, and a path that closes the row.
    let thirds = [[0, 8], [1, 3], [1, 8], [2, 8], [2, 4], [3, 5], [4, 7], [5, 7], [6, 7]];
    let mut edges: Vec<_> = thirds.map(|ends| (ends, 1.0 / 3.0)).into();
    edges.extend((0..6).map(|node| ([node, node + 1], 2.0 / 3.0)));
    edges.extend([[7, 8], [0, 9], [9, 10], [10, 11], [6, 11]].map(|ends| (ends, 1.0)));
    let support = Support::new(12, edges);
    let (mut separator, mut rng) =
        (Separator { support: &support, work: 0 }, fastrand::Rng::with_seed(1));
    assert!(separator.subtours().is_empty() && separator.domino_parity(&mut rng).is_empty());
    assert!(!separator.local(&mut rng).is_empty());
}
