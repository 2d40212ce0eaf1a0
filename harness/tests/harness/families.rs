//! The families of generated instances.

use std::collections::HashSet;

use tourgate::{Distribution, generate};

use crate::support::Desk;

const PLANAR: [Distribution; 6] = [
    Distribution::Board,
    Distribution::Lattice,
    Distribution::Explosion,
    Distribution::Implosion,
    Distribution::Rotation,
    Distribution::Tnm,
];

#[test]
fn a_name_gives_the_same_instance_in_every_release() {
    let desk = Desk::new();
    let names = [
        "uniform",
        "clustered",
        "unit-square",
        "small-square",
        "board",
        "lattice",
        "explosion",
        "implosion",
        "rotation",
        "tnm",
        "roads",
    ];
    let line = |name: &str| {
        let result = desk.result(&format!("solve {name}-500-1 --effort 0"));
        format!("{name} {}\n", result["fingerprint"].as_str().unwrap())
    };
    insta::assert_snapshot!(names.map(line).concat());
}

#[test]
fn every_size_has_as_many_different_points() {
    for family in PLANAR {
        for cities in (2..70).chain([1000]) {
            let instance = generate(family, cities, cities as u32).unwrap();
            let points = instance.points().unwrap().iter();
            let places: HashSet<_> =
                points.map(|point| [point.x, point.y].map(f64::to_bits)).collect();
            assert_eq!(places.len(), cities, "{family:?}");
        }
        assert!(generate(family, 1, 1).is_err());
    }
}

#[test]
fn roads_are_one_way_and_no_detour_is_shorter() {
    for cities in [2, 3, 40] {
        let roads = generate(Distribution::Roads, cities, 1).unwrap();
        assert!(cities < 40 || !roads.is_symmetric());
        let all = || 0..cities;
        for (a, b, c) in all().flat_map(|a| all().flat_map(move |b| all().map(move |c| (a, b, c))))
        {
            assert!(roads.distance(a, c) <= roads.distance(a, b) + roads.distance(b, c));
            assert!(roads.distance(a, c).units() < 100_000);
        }
    }
}

#[test]
fn a_mixed_file_names_the_family_that_has_lost() {
    let desk = Desk::nearest();
    desk.edit("tourgate.toml", "'uniform'", "'mixed'");
    desk.edit("tourgate.toml", "{seed}", "{seed} {instance}");
    desk.commit_all();
    desk.write("settings", r#"grep -q '^NAME.*lattice' "$3" && swaps=5"#);
    let ran = desk.run("gate --against main --draws 1 --tolerance 1").exits(1);
    let ran = ran.says("small: by family: lattice +").says("small: lattice stands out: it lost");
    let repeat = ran.out.split("repeat it with: tourgate ").nth(1).unwrap().lines().next().unwrap();
    desk.run(repeat).exits(0).says("lattice-40-");
}

#[test]
fn a_matrix_family_gets_fresh_trials() {
    let desk = Desk::with_suite(
        "[[file]]\nname = 'a'\nthreshold = 900\ngenerated = [{ kind = 'roads', cities = 20, seeds = [1] }]",
    );
    let ran = desk.run("gate suite.toml --command 'sh -c \"seq 20\" {matrix}' --against tuned");
    ran.exits(1)
        .says("the worst is roads-20-")
        .says("points to Or-opt; the base left nothing to Or-opt");
}
