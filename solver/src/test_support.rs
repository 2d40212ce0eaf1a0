//! Random instances in every metric, and slow answers to hold the fast ones against.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{Instance, Matrix, Metric, Point, Route, Tour};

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
        Geom,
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
                    Geo | Geom | GreatCircle if scale > 100.0 => {
                        Point::new(180.0 * x - 90.0, 360.0 * y - 180.0)
                    }
                    Geo | Geom | GreatCircle => Point::new(x * scale.min(80.0), 179.0 + y * scale),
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
        for (known, city) in &mut outside {
            *known = weight(joined, *city).min(*known);
        }
    }
    weights
}

/// Any instance on any route. Half are matrices: one-way or not, with zeros and missing roads.
pub(crate) fn routed(cities: std::ops::RangeInclusive<usize>) -> impl Strategy<Value = Instance> {
    (instances(cities), any::<u64>()).prop_map(|(mut instance, seed)| {
        let (cities, mut rng) = (instance.cities(), fastrand::Rng::with_seed(seed));
        if rng.bool() {
            let (most, gaps, is_one_way) =
                ([3, 1000][rng.usize(..2)], rng.u8(..3), rng.u8(..3) > 0);
            let unit = [1.0, 0.01][rng.usize(..2)];
            let mut entry = |_| {
                if rng.u8(..8) < gaps { f64::INFINITY } else { unit * f64::from(rng.u32(..most)) }
            };
            let entries: Vec<f64> = (0..cities * cities).map(&mut entry).collect();
            let at = |a: usize, b: usize| {
                entries[if is_one_way || a < b { a * cities + b } else { b * cities + a }]
            };
            instance = Instance::from_distances(cities, at).unwrap();
        }
        let start = rng.u32(..cities as u32);
        let end = (start + rng.u32(1..cities as u32)) % cities as u32;
        let open =
            Route::Open { start: rng.bool().then_some(start), end: rng.bool().then_some(end) };
        instance.with_route(if rng.u8(..4) == 0 { Route::Closed } else { open }).unwrap()
    })
}

/// By trying every order. `None` if no tour keeps to the roads.
pub(crate) fn shortest(instance: &Instance) -> Option<i64> {
    fn extend(
        ways: &[Vec<Option<i64>>],
        home: &[Option<i64>],
        last: usize,
        left: u32,
    ) -> Option<i64> {
        let next = (0..ways.len()).filter(|city| left >> city & 1 == 1);
        let lengths = next.filter_map(|city| {
            Some(ways[last][city]? + extend(ways, home, city, left ^ 1 << city)?)
        });
        if left == 0 { home[last] } else { lengths.min() }
    }
    let cities = instance.cities();
    let way = |a: usize, b: usize| instance.has_road(a, b).then(|| instance.distance(a, b).units());
    let ways: Vec<_> =
        (0..cities).map(|a| (0..cities).map(|b| way(a, b)).collect::<Vec<_>>()).collect();
    let fits = |end: Option<u32>, city: usize| end.is_none_or(|fixed| fixed as usize == city);
    let (start, home): (_, Vec<_>) = match ends(instance) {
        None => (Some(0), (0..cities).map(|city| way(city, 0)).collect()),
        Some([start, end]) => {
            (start, (0..cities).map(|city| fits(end, city).then_some(0)).collect())
        }
    };
    let firsts = (0..cities).filter(|&city| fits(start, city));
    firsts.filter_map(|first| extend(&ways, &home, first, ((1 << cities) - 1) ^ 1 << first)).min()
}

pub(crate) fn optimum(instance: &Instance) -> i64 {
    shortest(instance).unwrap()
}

/// By dynamic programming over sets of cities, which shares no code with the solver.
pub(crate) fn by_sets(instance: &Instance) -> Option<i64> {
    let cities = instance.cities();
    let way = |a, b| instance.has_road(a, b).then(|| instance.distance(a, b).units());
    let ways: Vec<_> = (0..cities * cities).map(|cell| way(cell / cities, cell % cities)).collect();
    let ends = ends(instance);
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

pub(crate) fn length(instance: &Instance, order: &[u32]) -> i64 {
    instance.length(&Tour::new(order.to_vec(), instance.cities()).unwrap()).units()
}

fn ends(instance: &Instance) -> Option<[Option<u32>; 2]> {
    if let Route::Open { start, end } = instance.route() { Some([start, end]) } else { None }
}
