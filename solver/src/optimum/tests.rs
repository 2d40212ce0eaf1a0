use proptest::prelude::*;

use super::*;
use crate::test_support::{routed, seeded, shortest};
use crate::{Metric, Point, Tour};

/// By dynamic programming over sets of cities, which shares no code with the solver.
fn by_sets(instance: &Instance) -> Option<i64> {
    let cities = instance.cities();
    let way = |a, b| instance.has_road(a, b).then(|| instance.distance(a, b).units());
    let ways = Vec::from_iter((0..cities * cities).map(|cell| way(cell / cities, cell % cities)));
    let ends = instance.route().ends();
    let [start, end] = ends.unwrap_or([Some(0), None]);
    let mut paths = vec![vec![None::<i64>; cities]; 1 << cities];
    for first in (0..cities).filter(|&city| start.is_none_or(|start| start as usize == city)) {
        paths[1 << first][first] = Some(0);
    }
    for set in 1..paths.len() {
        for last in 0..cities {
            let Some(length) = paths[set][last] else { continue };
            for next in (0..cities).filter(|next| set >> next & 1 == 0) {
                let slot = &mut paths[set | 1 << next][next];
                *slot = ways[last * cities + next]
                    .map(|way| way + length)
                    .into_iter()
                    .chain(*slot)
                    .min();
            }
        }
    }
    let lasts = (0..cities).filter(|&city| end.is_none_or(|end| end as usize == city));
    let home = |last: usize| if ends.is_some() { Some(0) } else { ways[last * cities] };
    lasts.filter_map(|last| Some(paths[paths.len() - 1][last]? + home(last)?)).min()
}

fn length(instance: &Instance, order: &[u32]) -> i64 {
    instance.length(&Tour::new(order.to_vec(), instance.cities()).unwrap()).units()
}

/// From a poor tour, so that the search must find the optimum itself.
fn from_any_tour(instance: &Instance) -> Option<Proof> {
    let ends = instance.route().ends().unwrap_or_default();
    let order = crate::round_trip::between(ends, (0..instance.cities() as u32).collect(), false);
    let tour = Tour::new(order, instance.cities()).unwrap();
    if instance.check(&tour).is_err() || instance.cities() < 3 {
        return prove(instance, &Options::default()).ok();
    }
    Some(Search::new(instance, Options::default(), tour).run())
}

fn assert_proves(instance: &Instance, optimum: Option<i64>) {
    let found = from_any_tour(instance)
        .map(|proof| (length(instance, &proof.tour), proof.verify(instance).unwrap().units()));
    assert_eq!(found, optimum.map(|length| (length, length)));
}

fn scattered(cities: usize, seed: u64) -> Instance {
    let mut rng = fastrand::Rng::with_seed(seed);
    let points = (0..cities).map(|_| Point::new(rng.f64(), rng.f64())).collect();
    Instance::from_points(points, Metric::Euclidean).unwrap()
}

/// With a tree of cases, and combs.
fn deep_proof() -> (Instance, Proof) {
    let proofs = (0..)
        .map(|seed| scattered(80, seed))
        .map(|instance| (prove(&instance, &Options::default()).unwrap(), instance));
    let is_deep =
        |proof: &Proof| proof.cases.len() >= 3 && proof.cuts.iter().any(|cut| cut.len() > 1);
    proofs
        .take(500)
        .find(|proven| is_deep(&proven.0))
        .map(|(proof, instance)| (instance, proof))
        .unwrap()
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn it_agrees_with_brute_force(instance in routed(2..=8)) {
        assert_proves(&instance, shortest(&instance));
    }

    #[test]
    fn it_agrees_with_dynamic_programming(instance in routed(9..=12)) {
        assert_proves(&instance, by_sets(&instance));
    }

    #[test]
    fn no_damage_proves_more_than_the_optimum(instance in routed(4..=9), seed: u64) {
        let Some(mut proof) = from_any_tour(&instance) else { return Ok(()) };
        let (mut rng, optimum) = (fastrand::Rng::with_seed(seed), length(&instance, &proof.tour));
        let last = proof.tour.len() - 1;
        rng.shuffle(&mut proof.tour[1..last]);
        let mut node = || rng.u32(..instance.cities() as u32);
        proof.cuts.push(vec![vec![node(), node()]]);
        proof.cases.insert(0, Case { split: Some([node(), node()]), ..proof.cases[0].clone() });
        proof.cases.push(proof.cases[proof.cases.len() - 1].clone());
        for case in &mut proof.cases {
            case.node_prices.iter_mut().for_each(|price| *price += (rng.i64(-2..3) << 16) >> rng.u8(..20));
            case.cut_prices.push((proof.cuts.len() as u32 - 1, rng.u64(..) >> rng.u8(..64)));
        }
        prop_assert!(proof.verify(&instance).map_or(true, |bound| bound.units() <= optimum));
    }
}

#[test]
fn a_proof_with_a_step_changed_or_left_out_fails_or_proves_less() {
    let (instance, whole) = deep_proof();
    let optimum = length(&instance, &whole.tour);
    assert_eq!(whole.verify(&instance).unwrap().units(), optimum);
    let assert_spoiled = |what: &str, change: &dyn Fn(&mut Proof)| {
        let mut proof = whole.clone();
        change(&mut proof);
        assert!(proof.verify(&instance).map_or(true, |bound| bound.units() < optimum), "{what}");
    };
    for (index, case) in whole.cases.iter().enumerate() {
        assert_spoiled("no case", &|spoiled| _ = spoiled.cases.remove(index));
        assert_spoiled("other split", &|spoiled| {
            spoiled.cases[index].split = case.split.xor(Some([0, 1]))
        });
        if case.split.is_none() {
            assert_spoiled("no prices", &|spoiled| spoiled.cases[index].node_prices.clear());
            assert_spoiled("no cut prices", &|spoiled| spoiled.cases[index].cut_prices.clear());
            assert_spoiled("other price", &|spoiled| {
                spoiled.cases[index].node_prices[0] = i64::MAX
            });
        }
    }
    for (index, cut) in whole.cuts.iter().enumerate() {
        assert_spoiled("no cut", &|spoiled| _ = spoiled.cuts.remove(index));
        assert_spoiled("no set", &|spoiled| _ = spoiled.cuts[index].pop());
        assert_spoiled("a set of all", &|spoiled| spoiled.cuts[index][0] = (0..80).collect());
        if cut.len() > 1 {
            assert_spoiled("teeth meet", &|spoiled| spoiled.cuts[index][1] = cut[2].clone());
            assert_spoiled("tooth inside", &|spoiled| {
                spoiled.cuts[index][1].retain(|node| cut[0].contains(node))
            });
        }
    }
    assert_spoiled("no tour", &|spoiled| spoiled.tour[0] = spoiled.tour[1]);
}

#[test]
fn a_spent_budget_gives_a_lesser_bound_and_repeats() {
    let (instance, whole) = deep_proof();
    let options = Options { effort: Effort::new(1e-5), ..Options::default() };
    let part = prove(&instance, &options).unwrap();
    let (bound, optimum) =
        (part.verify(&instance).unwrap().units(), length(&instance, &whole.tour));
    assert!(optimum / 2 < bound && bound < optimum, "{bound} of {optimum}");
    assert_eq!(prove(&instance, &options).unwrap(), part);
}

#[test]
fn thousands_of_tied_edges_need_few_cases() {
    // Between groups of six, a third of the edges are equally cheap.
    let distance = |a: usize, b: usize| match (a / 6 == b / 6, (a + b) % 3) {
        (true, _) => 0.0,
        (false, 0) => 20.0,
        (false, _) => 3500.0,
    };
    let instance = Instance::from_distances(180, distance).unwrap();
    for seed in 1..=3 {
        let options = Options { seed, effort: Effort::new(0.02), ..Options::default() };
        let proof = prove(&instance, &options).unwrap();
        assert_eq!(proof.verify(&instance).unwrap().units(), 30 * 20);
    }
}

#[test]
fn a_grid_full_of_ties_is_proven() {
    let points =
        (0..121).map(|city| Point::new(f64::from(city % 11 * 100), f64::from(city / 11 * 100)));
    assert_proves(
        &Instance::from_points(points.collect(), Metric::Euc2d).unwrap(),
        Some(120 * 100 + 141),
    );
}
