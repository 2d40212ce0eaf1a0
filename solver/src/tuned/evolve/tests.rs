use fastrand::Rng;

use super::birth::{FEWEST_MEMBERS, Upbringing};
use super::child::Near;
use super::diversity::Diversity;
use super::mating::{Breeding, Mating};
use super::member::Member;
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
fn an_heir_of_several_children_is_one_tour_and_as_short_as_it_claims() {
    const CITIES: usize = 4000;
    let mut rng = Rng::with_seed(1);
    let points: Vec<_> =
        (0..CITIES).map(|_| Point::new(1e6 * rng.f64(), 1e6 * rng.f64())).collect();
    let tree = KdTree::of_all(Plane::<false> { points: &points, scale: 1.0 }, CITIES);
    let options = Options { effort: Effort::new(10.0), ..Options::default() };
    let mut budget = Budget::new(CITIES, &options);
    let edges = neighbor_graph(&tree);
    let greedy = greedy_tour(&tree, &edges);
    let Start { candidates, islands, .. } = Start::new(&tree, edges, &greedy, &mut budget).unwrap();
    let control = &options.control;
    let context = Context { tree: &tree, candidates: &candidates, islands: &islands, control };
    let mut improver = Improver::new(context, budget, rng.fork());
    let born = Upbringing::of(&improver).give_birth(&mut improver, FEWEST_MEMBERS);
    let mut diversity = Diversity::new(CITIES, born.len() + 1);
    let edges = born.iter().flat_map(|order| cycle_edges(order));
    edges.for_each(|(a, b)| diversity.add([a.min(b), a.max(b)]));
    let near: Vec<_> = (0..CITIES as u32).map(|city| Near::of(&context, city)).collect();
    let mut mating = Mating::new(&tree, &near);

    for in_blocks in [false, true] {
        let mut most_exchanges = 0;
        for pair in born.array_windows() {
            let [mut mother, father] =
                pair.clone().map(|order| Member { length: tree.tour_length(&order), order });
            let breeding = Breeding { in_blocks, is_hurried: false, most_subtours: 50 };
            let (heir, _) = mating.cross([&mother, &father], breeding, &diversity, &mut rng);
            assert!(heir.gain > 0);
            mother.rearrange(&heir.legs, &mut Vec::new());
            assert_eq!(tree.tour_length(&mother.order), mother.length - heir.gain);
            assert!(Tour::new(mother.order, CITIES).is_ok());
            most_exchanges = most_exchanges.max(heir.exchanges.len());
        }
        assert!(most_exchanges > 1);
    }
}
