use fastrand::Rng;

use super::crossover::{Crossover, Parents, Strategy};
use super::diversity::Diversity;
use super::individual::Individual;
use super::initialization::{Initialization, LEAST_POPULATION};
use super::offspring::Near;
use crate::geometry::{KdTree, neighbor_graph};
use crate::greedy::greedy_tour;
use crate::space::Plane;
use crate::tour::cycle_edges;
use crate::tuned::budget::Budget;
use crate::tuned::improve::Improver;
use crate::tuned::round::Context;
use crate::tuned::start::Start;
use crate::{Effort, Options, Point, Tour};

#[test]
fn a_replacement_from_several_offspring_is_one_tour_and_as_short_as_it_claims() {
    const CITIES: usize = 4000;
    let mut rng = Rng::with_seed(1);
    let points: Vec<_> =
        (0..CITIES).map(|_| Point::new(1e6 * rng.f64(), 1e6 * rng.f64())).collect();
    let tree = KdTree::of_all(Plane::new(&points), CITIES);
    let options = Options { effort: Effort::new(10.0), ..Options::default() };
    let mut budget = Budget::new(CITIES, true, &options);
    let edges = neighbor_graph(&tree);
    let greedy = greedy_tour(&tree, &edges);
    let Start { candidates, islands, .. } = Start::new(&tree, edges, &greedy, &mut budget).unwrap();
    let control = &options.control;
    let context = Context { tree: &tree, candidates: &candidates, islands: &islands, control };
    let mut improver = Improver::new(context, budget, rng.fork());
    let orders = Initialization::for_search(&improver).build_tours(&mut improver, LEAST_POPULATION);
    let mut diversity = Diversity::new(CITIES, orders.len() + 1);
    let edges = orders.iter().flat_map(|order| cycle_edges(order));
    for (a, b) in edges {
        diversity.add([a.min(b), a.max(b)]);
    }
    let near: Vec<_> = (0..CITIES as u32).map(|city| Near::new(&context, city)).collect();
    let mut crossover = Crossover::new(&tree, &near);

    for is_block2 in [false, true] {
        let mut most_exchanges = 0;
        for pair in orders.array_windows() {
            let [mut parent_a, parent_b] =
                pair.clone().map(|order| Individual { length: tree.tour_length(&order), order });
            let strategy = Strategy { is_block2, is_greedy: false, most_subtours: 50 };
            let (replacement, _) = crossover.cross(
                Parents { a: &parent_a, b: &parent_b },
                strategy,
                &diversity,
                &mut rng,
            );
            assert!(replacement.gain > 0);
            parent_a.rearrange(&replacement.segments, &mut Vec::new());
            assert_eq!(tree.tour_length(&parent_a.order), parent_a.length - replacement.gain);
            assert!(Tour::new(parent_a.order, CITIES).is_ok());
            most_exchanges = most_exchanges.max(replacement.exchanges.len());
        }
        assert!(most_exchanges > 1);
    }
}
