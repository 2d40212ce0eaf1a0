use serde_json::Value;

use crate::support::Desk;

/// Of the line of 24 cities: 4800 long, and the optimum of 4600.
const DETOUR: &str = "echo 1 3 2 $(seq 4 24)";
const STRAIGHT: &str = "echo $(seq 24)";
const GATE: &str = "gate line-24.tsp --optima 4600 --threshold 9";

fn run(script: &str, flags: &str) -> Value {
    let desk = Desk::scripted(&[]);
    desk.script("anytime", script);
    desk.run(&format!("{GATE} --command './anytime {{instance}}' --format json {flags}")).json()["files"][0]["results"][0].clone()
}

fn lengths(result: &Value) -> Vec<&str> {
    result["trace"]
        .as_str()
        .unwrap()
        .split_whitespace()
        .map(|point| point.split_once('=').unwrap().1)
        .collect()
}

#[test]
fn only_valid_and_better_tours_enter_the_trace() {
    let result = run(
        &format!(
            "echo 1 $(seq 23); sleep .2; {DETOUR}; sleep .2; {DETOUR}; sleep .2; {STRAIGHT}; sleep .2"
        ),
        "",
    );
    assert_eq!((lengths(&result), &result["trace_verified"]), (vec!["4800", "4600"], &true.into()));
}

#[test]
fn at_the_time_limit_the_last_whole_tour_counts() {
    let result =
        run(&format!("{STRAIGHT}; {DETOUR}; printf '1 2 3'; exec sleep 3600"), "--time-limit 1");
    assert_eq!(result["length"], 4800);
    assert_eq!(
        run(&format!("{STRAIGHT}; echo 1 $(seq 23); exec sleep 3600"), "--time-limit 1")["verdict"],
        "invalid-tour"
    );
    for end in ["", "exec sleep 3600"] {
        let late = run(&format!("sleep .6; {STRAIGHT}; {end}"), "--time-limit 0.1");
        assert!(late["length"] == 4600 && late["message"].as_str().unwrap().contains("overran"));
    }
}

#[test]
fn the_built_in_solver_is_traced_and_its_tours_stay_the_same() {
    let desk = Desk::new();
    let gated = desk.run("gate E1k.0 --threshold 9 --format json").exits(0);
    let result = &gated.json()["files"][0]["results"][0];
    assert!(lengths(result).len() > 1 && result["trace_verified"] == true, "{result}");
    assert_eq!(result["length"], desk.result("solve E1k.0")["length"]);
}

#[test]
fn a_peers_log_is_unverified_and_cannot_promise_more_than_its_answer() {
    let desk = Desk::scripted(&[]);
    desk.script("LKH", "echo '* 1: Cost = 5000, Time = 0'; sleep .2; echo '* 2: Cost = 10, Time = 0'; sleep .2; seq 24 > answer.tour");
    let json = desk
        .run("race line-24.tsp --solver ./LKH --format json")
        .exits(0)
        .says("Unverified")
        .json();
    let result = &json["files"][0]["entries"][0]["results"][0];
    assert_eq!((lengths(result), &result["trace_verified"]), (vec!["5000"], &false.into()));
}

#[test]
fn the_gate_holds_the_integral_and_the_time_to_a_target() {
    let desk = Desk::scripted(&[]);
    desk.script("anytime", STRAIGHT);
    let gate = format!("{GATE} --command './anytime {{instance}}' --time-limit 10");
    desk.run(&format!("{gate} --record base.csv")).exits(0);
    // The records differ in their traces alone.
    let with = |name: &str, trace: &str| {
        let mut reader = csv::Reader::from_path(desk.path("base.csv")).unwrap();
        let header = reader.headers().unwrap().clone();
        let row = reader.records().next().unwrap().unwrap();
        let field = |(column, old)| match column {
            "trace" => trace,
            "seconds" => "10",
            _ => old,
        };
        let mut writer = csv::Writer::from_path(desk.path(name)).unwrap();
        writer
            .write_record(&header)
            .and_then(|()| writer.write_record(header.iter().zip(&row).map(field)))
            .unwrap();
    };
    with("soon.csv", "0.5=4800 1=4600");
    with("late.csv", "0.5=4800 6=4600");
    let compare =
        |flags: &str| desk.run(&format!("compare soon.csv late.csv --inconclusive fail {flags}"));
    compare("--time-margin 10").exits(0);
    compare("--time-margin 10 --target 5").exits(0);
    compare("--time-margin 10 --target 1").exits(1).says("time rose from 1.00 s to 6.00 s");
    compare("--integral").exits(1).says("the primal integral rose by 2.174 points");
    compare("--integral --tolerance 3").exits(0);
    with("capped.csv", "0.5=9000");
    desk.run("compare capped.csv capped.csv --integral --inconclusive fail")
        .exits(1)
        .says("at its cap on both sides");
    compare("--target 1").refuses("--target needs --time-margin");

    let unlimited = format!(
        "{GATE} --command './anytime {{instance}}' --baseline base.csv --inconclusive fail"
    );
    desk.run(&format!("{unlimited} --integral")).exits(1).says("needs the same --time-limit");
    desk.script("anytime", DETOUR);
    desk.run(&format!("{gate} --record never.csv")).exits(0);
    desk.run("compare never.csv never.csv --time-margin 10 --target 1")
        .says("neither side reaches the target");
}
