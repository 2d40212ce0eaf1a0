//! Against the published files and figures. TOURGATE_DATA must name a folder with `tsplib/`,
//! `tspart/`, `national/`, `tours/` and `values.csv`.

use std::path::PathBuf;

use serde::Deserialize;

use crate::support::{Desk, files_in};

pub fn data() -> PathBuf {
    std::path::absolute(std::env::var_os("TOURGATE_DATA").expect("TOURGATE_DATA is not set"))
        .unwrap()
}

#[derive(Deserialize)]
struct Row {
    collection: String,
    name: String,
    cities: usize,
    best_tour: Option<i64>,
    held_karp: Option<f64>,
    nearest_neighbor: Option<i64>,
    geometric: Option<i64>,
}

impl Row {
    fn all() -> Vec<Self> {
        let rows: Vec<Self> = csv::Reader::from_path(data().join("values.csv"))
            .unwrap()
            .deserialize()
            .map(Result::unwrap)
            .collect();
        rows.into_iter().filter(|row| row.name != "linhp318").collect()
    }

    fn source(&self) -> String {
        if self.collection == "dimacs" {
            self.name.clone()
        } else {
            format!("'{}/{}/{}.tsp'", data().display(), self.collection, self.name)
        }
    }
}

#[test]
#[ignore = "needs the public data in TOURGATE_DATA"]
fn everything_loads_and_has_its_published_values_and_exact_bounds() {
    let desk = Desk::new();
    let rows = Row::all();
    assert_eq!(rows.len(), 129);
    for row in rows {
        let effort = if row.cities < 20_000 { 0.2 } else { 0.0 };
        let solved = desk.result(&format!("solve {} --effort {effort}", row.source()));
        let bounds = desk.result(&format!("bound {}", row.source()));
        assert_eq!(
            (solved["verdict"].as_str(), solved["lower"].as_i64()),
            (Some("valid"), row.best_tour),
            "{}",
            row.name
        );
        for (key, published) in
            [("nearest_neighbor", row.nearest_neighbor), ("geometric", row.geometric)]
        {
            assert!(
                bounds[key].as_i64() <= row.best_tour
                    && published.is_none_or(|value| bounds[key] == value),
                "{} {key}",
                row.name
            );
        }
    }
    let path = format!("'{}/tsplib/linhp318.tsp'", data().display());
    assert_eq!(desk.result(&format!("bound {path} --method optimum"))["optimum"], 45_214);
}

#[test]
#[ignore = "needs the public data in TOURGATE_DATA"]
fn the_optimal_tours_and_the_plain_orders_measure_what_is_published() {
    let desk = Desk::new();
    let check = |name: &str, tour: &str| {
        desk.result(&format!("check '{}/tsplib/{name}.tsp' '{tour}'", data().display()))
    };
    let tours = files_in(data().join("tours"));
    assert_eq!(tours.len(), 107);
    for tour in tours {
        let name = tour.file_name().unwrap().to_str().unwrap().trim_end_matches(".opt.tour");
        let result = check(name, tour.to_str().unwrap());
        assert_eq!(
            result["length"],
            result["lower"].as_i64().unwrap() + i64::from(name == "d657"),
            "{name}"
        );
    }
    for (name, cities, length) in
        [("pcb442", 442, 221_440), ("att532", 532, 309_636), ("gr666", 666, 423_710)]
    {
        desk.write("plain.tour", (1..=cities).map(|city| format!("{city}\n")).collect::<String>());
        assert_eq!(check(name, "plain.tour")["length"], length);
    }
}

#[test]
#[ignore = "needs the public data in TOURGATE_DATA"]
fn held_karp_is_close_to_the_published_values_and_never_above() {
    let desk = Desk::new();
    let mut tsplib_gaps = Vec::new();
    for row in
        Row::all().into_iter().filter(|row| row.collection == "tsplib" || row.cities < 20_000)
    {
        let bound = desk.result(&format!("bound {} --method held-karp", row.source()))["held_karp"]
            .as_i64()
            .unwrap();
        assert!(Some(bound) <= row.best_tour, "{}", row.name);
        let Some(published) = row.held_karp else { continue };
        let gap = 100.0 * (published.ceil() - bound as f64) / published;
        assert!(
            (0.0..if row.name.starts_with('E') { 0.05 } else { 0.5 }).contains(&gap),
            "{}: {gap}",
            row.name
        );
        tsplib_gaps.extend((row.collection == "tsplib").then_some(gap));
    }
    assert!(tsplib_gaps.iter().sum::<f64>() / (tsplib_gaps.len() as f64) < 0.15);
}

#[test]
#[ignore = "needs the public data in TOURGATE_DATA"]
fn on_dec_tuned_keeps_to_its_baseline_near_the_optimum_and_the_reference_method_misses_one_file() {
    let gate = |flags: &str| {
        Desk::new().run(&format!("gate dec --data '{}' {flags} --format json", data().display()))
    };
    let baseline = concat!(env!("CARGO_MANIFEST_DIR"), "/../results/baseline.csv");
    let tuned = gate(&format!("--baseline '{baseline}'")).exits(0).json();
    let reference = gate("--algorithm reference").exits(1).json();
    let trial = [
        None,
        Some(14.5),
        Some(14.8),
        Some(19.4),
        Some(15.9),
        Some(17.5),
        Some(7.1),
        Some(7.7),
        Some(27.2),
        Some(26.2),
    ];
    for (index, trial) in trial.into_iter().enumerate() {
        let [tuned, reference] = [&tuned, &reference].map(|json| &json["files"][index]);
        let name = tuned["name"].as_str().unwrap();
        let deviation = tuned["deviation"].as_f64().unwrap();
        assert!(
            (!name.contains("tsplib") || deviation < 1.0)
                && (!name.contains("tspart") || deviation < 0.5),
            "{name}: {deviation}"
        );
        assert_eq!(reference["passed"], name != "dec-tsplib5");
        assert!(
            trial.is_none_or(
                |trial: f64| (reference["deviation"].as_f64().unwrap() - trial).abs() < 1.0
            ),
            "{name}"
        );
    }
}
