use serde_json::Value;

use crate::support::{Desk, files_in, fixture};

#[test]
fn held_karp_is_just_below_the_published_values() {
    let desk = Desk::new();
    for (name, published, share) in
        [("E1k.0", 23_183_213.0, 0.0005), ("C1k.0", 11_325_840.0, 0.005)]
    {
        let bound =
            desk.result(&format!("bound {name} --method held-karp"))["held_karp"].as_f64().unwrap();
        assert!(bound <= published && bound >= published * (1.0 - share), "{name}: {bound}");
    }
}

#[test]
fn solve_says_how_far_from_the_optimum_a_tour_is_at_most() {
    let desk = Desk::new();
    desk.run("generate uniform 300 --output mine.tsp").exits(0);
    desk.run("solve mine.tsp --lower held-karp")
        .exits(0)
        .says("The tour is at most ")
        .says("% above the optimum.");
}

fn raise_the_claim(path: &std::path::Path) {
    let mut json: Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    json["certificates"][0]["bound"] = 99_999_999.into();
    std::fs::write(path, json.to_string()).unwrap();
}

#[test]
fn a_damaged_certificate_or_cache_never_raises_the_bound() {
    let desk = Desk::new();
    desk.run("generate clustered 300 --output mine.tsp").exits(0);
    let bound = desk.result("bound mine.tsp --certificate proof.json")["held_karp"].clone();
    assert_eq!(desk.result("bound mine.tsp --verify proof.json")["held_karp"], bound);
    desk.run("bound E1k.0 --verify proof.json").refuses("whose content differs from E1k.0");

    raise_the_claim(&desk.path("proof.json"));
    let ran = desk
        .run("bound mine.tsp --verify proof.json --format json")
        .exits(1)
        .says("it claims 99999999");
    assert_eq!(ran.json()["results"][0]["held_karp"], bound);
    desk.write("cut.json", &desk.read("proof.json")[..200]);
    desk.run("bound mine.tsp --verify cut.json").refuses("cut.json:1: not a whole certificate");
    desk.write("new.json", r#"{"format_version": 4}"#);
    desk.run("bound mine.tsp --verify new.json").refuses("format version 4");

    raise_the_claim(&files_in(desk.path("cache/bounds"))[0]);
    let ran = desk
        .run("bound mine.tsp --method held-karp --format json")
        .exits(0)
        .says("damaged bound in the cache");
    assert_eq!(ran.json()["results"][0]["held_karp"], bound);
}

#[test]
fn a_bound_cut_short_is_proven_but_not_cached() {
    let desk = Desk::new();
    let result =
        desk.result("bound C1k.0 --method held-karp --time-limit 0 --certificate proof.json");
    assert!(result["held_karp"].as_u64() >= result["geometric"].as_u64());
    assert_eq!(desk.result("bound C1k.0 --verify proof.json")["held_karp"], result["held_karp"]);
    assert!(!desk.path("cache/bounds").exists());
}

#[test]
fn a_certificate_of_format_1_still_verifies() {
    let line = format!(
        "bound '{}' --verify '{}'",
        fixture("same-cities/plain.tsp"),
        fixture("stored/certificate-1.json")
    );
    assert_eq!(Desk::new().result(&line)["held_karp"], 156);
}

#[test]
fn a_certificate_of_format_2_still_verifies() {
    let desk = Desk::new();
    desk.run("generate uniform 60 --seed 2 --output mine.tsp").exits(0);
    let verified =
        desk.result(&format!("bound mine.tsp --verify '{}'", fixture("stored/certificate-2.json")));
    assert_eq!(verified["optimum"], desk.result("solve mine.tsp --effort 5")["length"]);
}

#[test]
fn a_certificate_of_format_3_still_verifies() {
    let verify = format!("bound tnm-34-1 --verify '{}'", fixture("stored/certificate-3.json"));
    let desk = Desk::new();
    assert_eq!(
        desk.result(&verify)["optimum"],
        desk.result("solve tnm-34-1 --effort 20")["length"]
    );
}

#[test]
fn the_optimum_is_proven_and_neither_its_certificate_nor_the_cache_can_lie() {
    let desk = Desk::new();
    desk.run("generate uniform 90 --output mine.tsp").exits(0);
    let optimum =
        desk.result("bound mine.tsp --lower optimum --certificate proof.json")["optimum"].clone();
    assert!(
        desk.result("bound mine.tsp --method held-karp")["held_karp"].as_u64() < optimum.as_u64()
    );
    assert_eq!(desk.result("bound mine.tsp --verify proof.json")["optimum"], optimum);
    let solved = desk.result("solve mine.tsp --lower optimum --effort 0");
    assert_eq!(
        [&solved["length"], &solved["lower"], &solved["lower_kind"]],
        [&optimum, &optimum, &"optimum".into()]
    );

    raise_the_claim(&desk.path("proof.json"));
    desk.run("bound mine.tsp --verify proof.json").exits(1).says("it claims 99999999");
    for path in &files_in(desk.path("cache/bounds")) {
        raise_the_claim(path);
    }
    let ran = desk.run("gate mine.tsp --threshold 0 --lower optimum --format json").exits(0);
    assert_eq!(ran.says("damaged bound in the cache").each("lower"), [optimum]);
}

#[test]
fn an_unfinished_proof_is_never_called_the_optimum() {
    let desk = Desk::new();
    let bounds = desk.result("bound E1k.0 --lower optimum --time-limit 0.3");
    let close = bounds["held_karp"].as_u64().or(bounds["branch_and_cut"].as_u64());
    assert!(bounds.get("optimum").is_none() && close.unwrap() < 23_360_648, "{bounds}");
    assert!(!desk.path("cache/bounds").exists());
}

#[test]
fn a_small_tour_is_called_optimal_and_its_keys_keep_their_meaning() {
    let desk = Desk::new();
    desk.run("generate uniform 20 --output mine.tsp").exits(0);
    desk.run("solve mine.tsp").exits(0).says("The tour is optimal.");
    assert_eq!(desk.result("solve mine.tsp")["lower_kind"], "geometric");
}
