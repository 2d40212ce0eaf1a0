//! Proofs of the optimum, and their checker.

use proptest::prelude::*;
use tourgate_solver::{Case, Instance, Metric, Options, Point, Proof, prove};

use crate::test_support::{by_sets, length, routed, seeded, shortest};
use crate::with_effort;

fn assert_proves(instance: &Instance, optimum: Option<i64>) {
    let found = prove(instance, &Options::default())
        .map(|proof| (length(instance, &proof.tour), proof.verify(instance).unwrap().units()));
    assert_eq!(found.ok(), optimum.map(|length| (length, length)));
}

fn scattered(cities: usize, seed: u64) -> Instance {
    let mut rng = fastrand::Rng::with_seed(seed);
    let points = (0..cities).map(|_| Point::new(rng.f64(), rng.f64())).collect();
    Instance::from_points(points, Metric::Euclidean).unwrap()
}

/// With a tree of cases, and dominoes.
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
        let Ok(mut proof) = prove(&instance, &Options::default()) else { return Ok(()) };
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
            assert_spoiled("halves meet", &|spoiled| spoiled.cuts[index][1].push(cut[2][0]));
            assert_spoiled("an empty half", &|spoiled| spoiled.cuts[index][1].clear());
            assert_spoiled("an even number", &|spoiled| {
                spoiled.cuts[index].truncate(cut.len() - 2)
            });
            assert_spoiled("a tooth of all", &|spoiled| {
                spoiled.cuts[index][1] = (0..80).filter(|node| !cut[2].contains(node)).collect()
            });
        }
    }
    assert_spoiled("no tour", &|spoiled| spoiled.tour[0] = spoiled.tour[1]);
}

#[test]
fn a_spent_budget_gives_a_lesser_bound_and_repeats() {
    let (instance, whole) = deep_proof();
    let options = with_effort(1e-5);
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
        let mut options = with_effort(0.02);
        options.seed = seed;
        let proof = prove(&instance, &options).unwrap();
        assert_eq!(proof.verify(&instance).unwrap().units(), 30 * 20);
    }
}

#[test]
fn a_proof_repeats_on_any_number_of_threads() {
    let (instance, whole) = deep_proof();
    for threads in [1, 3] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        assert_eq!(pool.install(|| prove(&instance, &Options::default())).unwrap(), whole);
    }
}

#[test]
fn more_than_a_thousand_cities_are_proven() {
    // No tour of a grid with an even number of points is shorter than one step for each.
    let points =
        (0..1200).map(|city| Point::new(f64::from(city % 40 * 100), f64::from(city / 40 * 100)));
    assert_proves(&Instance::from_points(points.collect(), Metric::Euc2d).unwrap(), Some(120_000));
}
