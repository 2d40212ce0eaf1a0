use tourgate_solver::{
    Algorithm, Control, Instance, Metric, Options, Point, QuickBounds, SolveError, Tour, held_karp,
    solve,
};

use crate::shapes::{SHAPES, shape};

fn solve_with(instance: &Instance, algorithm: Algorithm) -> Result<Tour, SolveError> {
    let mut options = Options::default();
    options.algorithm = algorithm;
    solve(instance, &options)
}

#[test]
fn both_algorithms_visit_every_city_of_every_shape() {
    for (name, cities) in SHAPES
        .into_iter()
        .flat_map(|name| [2, 3, 4, 13, 100, 2500, 20_000].map(|cities| (name, cities)))
    {
        let instance = shape(name, cities);
        let bound = if cities <= 2500 {
            held_karp(&instance, &Control::default()).0
        } else {
            QuickBounds::of(&instance).best()
        };
        for algorithm in [Algorithm::Tuned, Algorithm::Reference] {
            let tour = solve_with(&instance, algorithm).unwrap();
            let mut visited = tour.order().to_vec();
            visited.sort_unstable();
            assert!(visited.into_iter().eq(0..cities as u32), "{algorithm} on {name} of {cities}");
            assert!(instance.length(&tour) >= bound, "{algorithm} on {name} of {cities}");
        }
    }
}

#[test]
fn tuned_finds_the_obvious_tours() {
    for (name, optimum) in
        [("all equal", 0), ("vertical line", 2 * 10 * 2499), ("circle", 2500 * 2513)]
    {
        let instance = shape(name, 2500);
        assert_eq!(
            instance.length(&solve_with(&instance, Algorithm::Tuned).unwrap()).units(),
            optimum,
            "{name}"
        );
    }
}

#[test]
fn the_reference_method_needs_a_plane() {
    let globe =
        Instance::from_points(vec![Point::new(0.0, 0.0), Point::new(1.0, 1.0)], Metric::Geo)
            .unwrap();
    assert_eq!(solve_with(&globe, Algorithm::Reference), Err(SolveError::NoPlane(Metric::Geo)));
}
