//! Random instances in every metric, and slow answers to hold the fast ones against.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{Instance, Matrix, Metric, Point};

pub(crate) fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Scattered, on a small grid with many repeats, on a line, or in two far clusters.
pub(crate) fn instances(
    cities: std::ops::RangeInclusive<usize>,
) -> impl Strategy<Value = Instance> {
    use Metric::*;
    let metrics = vec![
        Euc2d,
        Ceil2d,
        Att,
        Man2d,
        Max2d,
        Euc3d,
        Man3d,
        Max3d,
        Geo,
        Explicit,
        Euclidean,
        GreatCircle,
    ];
    (
        cities,
        prop::sample::select(metrics),
        0..4,
        prop::sample::select(vec![1e-9_f64, 3.0, 100.0, 1e9]),
        any::<u64>(),
    )
        .prop_map(|(cities, metric, shape, scale, seed)| {
            let mut rng = fastrand::Rng::with_seed(seed);
            if metric == Explicit {
                return Instance::from_matrix(
                    Matrix::from_fn(cities, |_, _| rng.u32(..=scale as u32)).unwrap(),
                );
            }
            let point = |_| {
                let drawn = [rng.f64(), rng.f64(), rng.f64()];
                let [x, y, z] = match shape {
                    0 => drawn,
                    1 => drawn.map(|value| (value * 4.0).floor() / 4.0),
                    2 => [drawn[0], 0.3 * drawn[0], 0.0],
                    _ => drawn.map(|value| value / 100.0 + 0.9 * drawn[2].round()),
                };
                match metric {
                    Geo | GreatCircle if scale > 100.0 => {
                        Point::new(180.0 * x - 90.0, 360.0 * y - 180.0)
                    }
                    Geo | GreatCircle => Point::new(x * scale.min(80.0), 179.0 + y * scale),
                    _ => Point {
                        x: x * scale,
                        y: y * scale,
                        z: if metric.uses_z() && seed % 2 == 0 { z * scale } else { 0.0 },
                    },
                }
            };
            Instance::from_points((0..cities).map(point).collect(), metric).unwrap()
        })
}

/// The weights of a minimum spanning tree's edges.
pub(crate) fn prim(cities: &[usize], weight: impl Fn(usize, usize) -> i64) -> Vec<i64> {
    let mut outside: Vec<_> =
        cities[1..].iter().map(|&city| (weight(cities[0], city), city)).collect();
    let mut weights = Vec::new();
    while let Some(nearest) = (0..outside.len()).min_by_key(|&index| outside[index]) {
        let (lightest, joined) = outside.swap_remove(nearest);
        weights.push(lightest);
        outside.iter_mut().for_each(|(known, city)| *known = weight(joined, *city).min(*known));
    }
    weights
}

/// By trying every order.
pub(crate) fn optimum(instance: &Instance) -> i64 {
    fn extend(distances: &[Vec<i64>], last: usize, left: u32) -> i64 {
        let next = (1..distances.len()).filter(|city| left >> city & 1 == 1);
        next.map(|city| distances[last][city] + extend(distances, city, left ^ 1 << city))
            .min()
            .unwrap_or(distances[last][0])
    }
    let cities = instance.cities();
    let distances: Vec<Vec<_>> = (0..cities)
        .map(|a| (0..cities).map(|b| instance.distance(a, b).units()).collect())
        .collect();
    extend(&distances, 0, (1 << cities) - 1 - 1)
}
