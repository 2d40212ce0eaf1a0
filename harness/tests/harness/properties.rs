use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tourgate_solver::{Instance, Matrix, Metric, Point};

use crate::support::{files_in, fixture};

fn coordinates() -> impl Strategy<Value = Vec<[f64; 3]>> {
    let coordinate = prop_oneof![-90.0..90.0, (-90..90).prop_map(f64::from), -1e-9..1e-9];
    prop::collection::vec([coordinate.clone(), coordinate.clone(), coordinate], 2..40)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn written_tsplib_reads_back_exactly(
        coordinates in coordinates(),
        metric in "EUC_2D|CEIL_2D|ATT|GEO|MAN_2D|MAX_2D|EUC_3D|MAN_3D|MAX_3D|EXPLICIT|EUCLIDEAN|GREAT_CIRCLE",
        name in ".*",
    ) {
        let metric: Metric = metric.parse().unwrap();
        let points = coordinates.iter().map(|&[x, y, z]| Point { x, y, z: if metric.uses_z() { z } else { 0.0 } });
        let instance = match metric {
            Metric::Explicit => Instance::from_matrix(Matrix::from_fn(coordinates.len(), |a, b| (coordinates[a][0] * coordinates[b][1] * 1e6) as u32).unwrap()),
            _ => Instance::from_points(points.collect(), metric).unwrap(),
        };
        let mut text = Vec::new();
        tourgate::write_tsplib(&mut text, &name, &instance).unwrap();
        prop_assert_eq!(tourgate::read_instances(&text[..]), Ok(vec![instance]));
    }

    #[test]
    fn written_rows_read_back_exactly(coordinates in coordinates(), name in "[a-z][a-z0-9 ,;\"é\n]{0,12}", delimiter in "[,;\t|]", has_header in any::<bool>()) {
        let mut writer = csv::WriterBuilder::new().delimiter(delimiter.as_bytes()[0]).from_writer(Vec::new());
        if has_header {
            writer.write_record(["name", "x", "y"]).unwrap();
        }
        for [x, y, _] in &coordinates {
            writer.write_record([format!("stop {name}"), x.to_string(), y.to_string()]).unwrap();
        }
        let points: Vec<_> = coordinates.iter().map(|&[x, y, _]| Point::new(x, y)).collect();
        let instances = tourgate::read_instances(&writer.into_inner().unwrap()[..]).unwrap();
        prop_assert_eq!(instances[0].points(), Some(&points[..]));
    }

    #[test]
    fn a_written_list_reads_back_as_the_same_tour(order in (2_u32..30).prop_flat_map(|n| Just(Vec::from_iter(0..n)).prop_shuffle()), first in 0_u32..2, separator in "[ ,\n]", closed in any::<bool>()) {
        let instance = tourgate::generate(tourgate::Distribution::Uniform, order.len(), 1).unwrap();
        let ids: Vec<_> = order.iter().chain(closed.then_some(&order[0])).map(|city| (city + first).to_string()).collect();
        let tour = tourgate::read_tour(ids.join(&separator).as_bytes(), &instance).unwrap();
        prop_assert_eq!(tour.order(), order);
    }

    #[test]
    fn damaged_bytes_give_an_instance_or_a_message(
        folder in "same-cities|same-tour|refused",
        file in any::<prop::sample::Index>(),
        edits in prop::collection::vec((any::<prop::sample::Index>(), 0_usize..4, "[-0-9e.,;\"# \n\té]{0,3}"), 1..5),
    ) {
        let mut bytes = std::fs::read(file.get(&files_in(fixture(&folder)))).unwrap();
        for (place, removed, inserted) in edits {
            let start = place.index(bytes.len() + 1);
            bytes.splice(start..bytes.len().min(start + removed), inserted.bytes());
        }
        match tourgate::read_instances(&bytes[..]) {
            Ok(instances) => prop_assert!(instances.iter().all(|instance| instance.cities() >= 2)),
            Err(error) => prop_assert!(!error.cause.is_empty() && !error.cause.contains('\n')),
        }
        let five = tourgate::generate(tourgate::Distribution::Uniform, 5, 1).unwrap();
        prop_assert!(tourgate::read_tour(&bytes[..], &five).map_or(true, |tour| tour.order().len() == 5));
    }
}
