//! The quick bounds and the Held–Karp bound.

use proptest::prelude::*;
use tourgate_solver::{
    Certificate, CertificateError, Control, Instance, Metric, Point, QuickBounds, held_karp,
};

use crate::test_support::{instances, optimum, prim, seeded};

fn plane(points: impl IntoIterator<Item = (f64, f64)>) -> Instance {
    Instance::from_points(
        points.into_iter().map(|(x, y)| Point::new(x, y)).collect(),
        Metric::Euc2d,
    )
    .unwrap()
}

#[test]
fn quick_bounds_equal_the_checked_values() {
    let count = |end: u8| (0..end).map(f64::from);
    let cases = [
        (plane([(0.0, 0.0), (1.0, 0.0), (0.0, 1.0), (1.0, 1.0), (0.5, 0.5), (2.0, 1.0)]), 6, 6),
        (
            plane(
                [0.0, 1.0, 3.0, 5.0].into_iter().flat_map(|x| count(4).map(move |y| (x, 5.0 * y))),
            ),
            34,
            40,
        ),
        (plane([(0.0, 0.0), (3.0, 4.0)]), 10, 10),
        (plane(count(100).map(|i| (7.0, 10.0 * i))), 1010, 1000),
        (plane(count(100).map(|i| (1000.1 * i, 300.7 * i))), 105_445, 104_400),
        (
            plane(count(40).flat_map(|i| count(40).map(move |j| (10.0 * i, 10.0 * j)))),
            16_000,
            16_000,
        ),
        (plane([(0.0, 0.0), (30.0, 0.0), (30.0, 40.0)].repeat(50)), 0, 110),
        (plane([(0.0, 0.0), (1e9, 0.0), (0.0, 1e9), (1e9, 1e9)]), 4_000_000_000, 4_000_000_000),
    ];
    for (instance, nearest_neighbor, geometric) in cases {
        let bounds = QuickBounds::of(&instance);
        assert_eq!(
            (bounds.nearest_neighbor.units(), bounds.geometric.units()),
            (nearest_neighbor, geometric)
        );
    }
}

#[test]
fn a_certificate_out_of_range_is_refused() {
    let instance = plane([(0.0, 0.0), (3.0, 4.0), (9.0, 1.0)]);
    let verify = |special_city, scale, penalties: &[i64]| {
        Certificate { special_city, scale, penalties: penalties.to_vec() }.verify(&instance)
    };
    assert_eq!(
        verify(0, 1, &[0, 0]),
        Err(CertificateError::WrongCount { penalties: 2, cities: 3 })
    );
    assert_eq!(verify(3, 1, &[0; 3]), Err(CertificateError::OutOfRange("special city")));
    assert_eq!(verify(0, 0, &[0; 3]), Err(CertificateError::OutOfRange("scale")));
    assert_eq!(
        verify(0, 1, &[0, i64::MIN, 0]),
        Err(CertificateError::OutOfRange("largest penalty"))
    );
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn quick_bounds_equal_brute_force(instance in instances(3..=150)) {
        let cities: Vec<_> = (0..instance.cities()).collect();
        let distance = |a, b| instance.distance(a, b).units();
        let two_nearest = |&city: &usize| {
            let mut all: Vec<_> = cities.iter().filter(|&&other| other != city).map(|&other| distance(city, other)).collect();
            all.sort_unstable();
            all[0] + all[1]
        };
        let tree = prim(&cities, distance);
        let bounds = QuickBounds::of(&instance);
        prop_assert_eq!((bounds.nearest_neighbor, bounds.geometric), (QuickBounds::nearest_neighbor_of(&instance), QuickBounds::geometric_of(&instance)));
        prop_assert_eq!(bounds.nearest_neighbor.units(), (cities.iter().map(two_nearest).sum::<i64>() + 1) / 2);
        prop_assert_eq!(bounds.geometric.units(), tree.iter().sum::<i64>() + tree.iter().max().unwrap());
    }

    #[test]
    fn no_bound_exceeds_the_optimum(instance in instances(2..=10), damage in any::<i32>()) {
        let (bound, mut certificate) = held_karp(&instance, &Control::default());
        let optimum = optimum(&instance);
        prop_assert!(QuickBounds::of(&instance).best() <= bound);
        prop_assert!(bound.units() <= optimum);
        prop_assert_eq!(certificate.verify(&instance), Ok(bound));
        certificate.penalties[1] += i64::from(damage);
        prop_assert!(certificate.verify(&instance).unwrap().units() <= optimum);
    }
}
