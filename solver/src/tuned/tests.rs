use super::budget::Budget;
use super::round::merge;
use super::start::Start;
use crate::geometry::{KdTree, neighbor_graph};
use crate::greedy::greedy_tour;
use crate::space::{Plane, Space};
use crate::tour::cycle_edges;
use crate::{Control, Options, Point};

#[test]
fn the_first_tour_makes_each_island_one_path() {
    // Three strips of 200 by 8 cities, with moats five times as wide as the spacing.
    let mut rng = fastrand::Rng::with_seed(3);
    let mut city = |index: u32| {
        let (column, row) = (index % 200, index / 200);
        let [x, y] = [column, row + 4 * (row / 8)].map(|step| 100 * step + rng.u32(..40));
        Point::new(x.into(), y.into())
    };
    let points: Vec<_> = (0..4800).map(&mut city).collect();
    let tree = KdTree::of_all(Plane::new(&points), points.len());
    let crossings = |order: &[u32]| {
        let strip = |city: u32| tree.labels[city as usize] / 1600;
        cycle_edges(order).filter(|&(a, b)| strip(a) != strip(b)).count()
    };
    let edges = neighbor_graph(&tree);
    let plain = greedy_tour(&tree, &edges);
    let start = Start::new(&tree, edges, &plain, &mut Budget::new(4800, true, &Options::default()));
    assert!(crossings(&plain) > 10);
    assert_eq!(crossings(&start.unwrap().order), 3);
}

#[test]
fn merging_takes_the_better_half_of_each_tour() {
    let on_circle = |index: u8| (f64::from(index) * std::f64::consts::TAU / 20.0).sin_cos();
    let points: Vec<_> =
        (0..20).map(on_circle).map(|(y, x)| Point::new(1000.0 * x, 1000.0 * y)).collect();
    let space = Plane::new(&points);
    let tree = KdTree::of_all(space, 20);
    let with_swap = |place: usize| {
        let mut order = crate::tour::inverse(&tree.labels);
        order.swap(place, place + 1);
        order
    };
    let merged = merge(&tree, with_swap(2), with_swap(12), &Control::default());
    assert_eq!(tree.tour_length(&merged), space.cycle_length((0..20).map(|city| space.site(city))));
}
