//! Shapes that break geometric code. The benchmarks time the same ones.

use tourgate_solver::{Instance, Metric, Point};

/// The first is the ordinary one.
pub const SHAPES: [&str; 9] = [
    "uniform",
    "all equal",
    "heavy repeats",
    "vertical line",
    "nearly straight line",
    "grid",
    "circle",
    "huge coordinates",
    "cluster and outlier",
];

pub fn shape(name: &str, cities: usize) -> Instance {
    let mut rng = fastrand::Rng::with_seed(1);
    let point = |index: usize| {
        let (step, u, v) = (index as f64, rng.f64(), rng.f64());
        let (x, y) = match name {
            "uniform" => (1e6 * u, 1e6 * v),
            "all equal" => (5.0, 5.0),
            "heavy repeats" => (100.0 * (20.0 * u).floor(), 100.0 * (20.0 * v).floor()),
            "vertical line" => (7.0, 10.0 * step),
            "nearly straight line" => (1000.1 * step, 300.7 * step),
            "grid" => {
                (10.0 * (index % cities.isqrt()) as f64, 10.0 * (index / cities.isqrt()) as f64)
            }
            "circle" => {
                let (sine, cosine) = (std::f64::consts::TAU * step / cities as f64).sin_cos();
                (1e6 * cosine, 1e6 * sine)
            }
            "huge coordinates" => (2e9 * u - 1e9, 2e9 * v - 1e9),
            "cluster and outlier" if index == 0 => (1e9, 1e9),
            "cluster and outlier" => (100.0 * u, 100.0 * v),
            _ => panic!("there is no shape {name}"),
        };
        Point::new(x, y)
    };
    Instance::from_points((0..cities).map(point).collect(), Metric::Euc2d)
        .expect("the shapes are within the limits")
}
