use std::fmt::Write;

use crate::support::{Desk, files_in, fixture};

#[test]
fn every_form_of_the_same_cities_gives_the_same_instance() {
    let desk = Desk::new();
    let content =
        |path: &str| desk.result(&format!("bound '{path}' --metric EUC_2D"))["fingerprint"].clone();
    let clean = content(&fixture("same-cities/plain.tsp"));
    for path in files_in(fixture("same-cities")) {
        assert_eq!(content(path.to_str().unwrap()), clean, "{path:?}");
        let piped =
            desk.pipe("bound - --metric EUC_2D --format json", &std::fs::read(&path).unwrap());
        assert_eq!(piped.exits(0).json()["results"][0]["fingerprint"], clean, "{path:?}");
    }
}

#[test]
fn each_bad_file_is_refused_with_its_line_and_cause() {
    let desk = Desk::new();
    let mut messages = String::new();
    for path in files_in(fixture("refused")) {
        messages += &desk
            .run(&format!("solve '{}'", path.display()))
            .exits(2)
            .err
            .replace(&fixture("refused/"), "");
    }
    insta::assert_snapshot!(messages);
}

#[test]
fn the_flag_that_a_message_names_settles_it() {
    let desk = Desk::new();
    for (file, flags, cities, length) in [
        ("no-metric.tsp", "--metric man-2d", 5, 185.0),
        ("judge-or-points.txt", "--input-format judge", 2, 10.0),
        ("name-with-hash.csv", "--hash row --metric MAN_2D", 3, 16.0),
        ("name-with-hash.csv", "--hash comment --metric MAN_2D", 2, 16.0),
        ("thousands-or-decimals.tsv", "--decimal point --metric MAX_2D", 2, 2532.0),
        ("thousands-or-decimals.tsv", "--decimal comma --metric MAX_2D", 2, 1944.0),
        ("three-unnamed-numbers.csv", "--x 1 --y 2 --metric MAN_2D", 5, 185.0),
        ("two-latitudes.csv", "--lat to_lat --lon to_lon --metric MAN_2D", 2, 16.0),
        ("wrong-count.txt", "--skip 1 --metric MAN_2D", 5, 185.0),
    ] {
        let result =
            desk.result(&format!("solve '{}' {flags}", fixture(&format!("refused/{file}"))));
        assert_eq!(
            (result["cities"].as_u64(), result["length"].as_f64()),
            (Some(cities), Some(length)),
            "{file}"
        );
    }
}

#[test]
fn every_matrix_layout_gives_the_same_distances() {
    let distance = |a: usize, b: usize| if a == b { 0 } else { 10 * a.max(b) + a.min(b) };
    type HasCell = fn(usize, usize) -> bool;
    let layouts: [(&str, HasCell); 9] = [
        ("FULL_MATRIX", |_, _| true),
        ("UPPER_ROW", |row, column| row < column),
        ("LOWER_ROW", |row, column| row > column),
        ("UPPER_DIAG_ROW", |row, column| row <= column),
        ("LOWER_DIAG_ROW", |row, column| row >= column),
        ("UPPER_COL", |column, row| row < column),
        ("LOWER_COL", |column, row| row > column),
        ("UPPER_DIAG_COL", |column, row| row <= column),
        ("LOWER_DIAG_COL", |column, row| row >= column),
    ];
    let pairs = || (0..5).flat_map(|outer| (0..5).map(move |inner| (outer, inner)));
    for (layout, is_listed) in layouts {
        let mut text = format!(
            "DIMENSION: 5\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n"
        );
        for (a, b) in pairs().filter(|&(outer, inner)| is_listed(outer, inner)) {
            write!(text, "{} ", distance(a, b)).unwrap();
        }
        let instance =
            tourgate::read_instances(format!("{text}\nDISPLAY_DATA_SECTION\n1 0 0\n").as_bytes())
                .unwrap()
                .remove(0);
        assert!(
            pairs().all(|(a, b)| instance.distance(a, b).units() == distance(a, b) as i64),
            "{layout}"
        );
    }
}

#[test]
fn each_metric_measures_as_tsplib_defines_it() {
    for (metric, far, distance) in [
        ("EUC_2D", "3 4.1", 5),
        ("CEIL_2D", "3 4.1", 6),
        ("ATT", "30 40", 16),
        ("MAN_2D", "3 -4.6", 8),
        ("MAX_2D", "3 -4.6", 5),
        ("EUC_3D", "2 3 6", 7),
        ("MAN_3D", "2 3 6", 11),
        ("MAX_3D", "2 3 6", 6),
        // 1°30′ on a radius of 6378.388 km is 166.99 km.
        ("GEO", "0 1.30", 167),
    ] {
        let origin = if metric.ends_with("3D") { "0 0 0" } else { "0 0" };
        let text = format!("EDGE_WEIGHT_TYPE: {metric}\nNODE_COORD_SECTION\n1 {origin}\n2 {far}\n");
        assert_eq!(
            tourgate::read_instances(text.as_bytes()).unwrap()[0].distance(0, 1).units(),
            distance,
            "{metric}"
        );
    }
}

#[test]
fn the_scale_of_a_point_file_does_not_change_its_deviation() {
    let desk = Desk::new();
    let [unit, large] = [1.0, 1e6].map(|scale| {
        let mut rng = fastrand::Rng::with_seed(3);
        desk.write(
            "points.csv",
            (0..500)
                .map(|_| format!("{},{}\n", scale * rng.f64(), scale * rng.f64()))
                .collect::<String>(),
        );
        desk.result("solve points.csv")
    });
    assert_eq!(unit["metric"], "EUCLIDEAN");
    assert!(
        (unit["deviation"].as_f64().unwrap() - large["deviation"].as_f64().unwrap()).abs() < 0.1
    );
    assert!((large["lower"].as_f64().unwrap() / unit["lower"].as_f64().unwrap() - 1e6).abs() < 1.0);
}

#[test]
fn stops_are_routed_across_the_180th_meridian() {
    let desk = Desk::new();
    desk.write("stops.csv", "Longitude,Latitude\n179,0\n-179,0\n179.5,0\n-179.5,0\n");
    let result = desk.result("solve stops.csv");
    let four_degrees = 6_371_008.8 * 4_f64.to_radians();
    assert_eq!(result["metric"], "GREAT_CIRCLE");
    assert!((result["length"].as_f64().unwrap() - four_degrees).abs() < 0.01, "{result}");
}

#[test]
fn a_rounded_metric_on_a_unit_square_gets_a_warning_and_no_nan() {
    let desk = Desk::new();
    desk.write("unit.csv", "0.1,0.1\n0.2,0.3\n0.3,0.1\n0.25,0.2\n");
    let ran = desk
        .run("solve unit.csv --metric EUC_2D --format json")
        .exits(0)
        .says("--metric euclidean does not round");
    assert_eq!(ran.json()["results"][0]["deviation"], 0.0);
}

#[test]
fn endless_tokens_are_refused() {
    let desk = Desk::new();
    desk.run("solve /dev/zero").refuses("longer than the limit of 1024 bytes");
    desk.write("long.csv", format!("1,2\n3,4\n5,{}\n", "6".repeat(2000)));
    desk.run("solve long.csv").refuses("long.csv:3: column 2: a token is longer than the limit");
    std::fs::File::create(desk.path("huge.tsp")).unwrap().set_len(2 << 30).unwrap();
    desk.run("solve huge.tsp").refuses("larger than the limit of 1024 MB");
}

#[test]
fn the_generators_reproduce_the_dimacs_instances() {
    use tourgate::Distribution::{Clustered, Uniform};
    for (distribution, cities, first, last, sums) in [
        (Uniform, 1000, (140_237., 801_141.), (47_594., 950_873.), (508_605_748., 496_415_496.)),
        (Clustered, 1000, (877_915., 39_773.), (835_391., 90_416.), (521_674_817., 505_088_146.)),
        (
            Uniform,
            100_000,
            (412_258., 520_389.),
            (173_927., 417_358.),
            (50_055_692_587., 50_000_504_394.),
        ),
        (
            Clustered,
            100_000,
            (605_276., 365_638.),
            (58_966., 771_750.),
            (50_701_627_291., 50_563_931_710.),
        ),
    ] {
        let instance = tourgate::generate(distribution, cities, cities as u32).unwrap();
        let points: Vec<_> =
            instance.points().unwrap().iter().map(|point| (point.x, point.y)).collect();
        let total = points.iter().fold((0.0, 0.0), |sum, point| (sum.0 + point.0, sum.1 + point.1));
        assert_eq!((points[0], points[cities - 1], total), (first, last, sums));
    }
}

#[test]
fn an_independent_reader_agrees_on_what_we_write() {
    let desk = Desk::new();
    desk.run("generate uniform 1000 --seed 1000 --output e.tsp").exits(0);
    desk.run("solve e.tsp --effort 0 --tour e.tour").exits(0);
    let instance = tsplib::read(desk.path("e.tsp")).unwrap();
    let Some(tsplib::NodeCoord::Two(cities)) = instance.node_coord else {
        panic!("no coordinates")
    };
    assert_eq!(
        (instance.name.as_str(), instance.dimension, cities[0]),
        ("E1k.0", 1000, (1, 140_237.0, 801_141.0))
    );
    assert_eq!(tsplib::read(desk.path("e.tour")).unwrap().dimension, 1000);
}
