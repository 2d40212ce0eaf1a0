//! Speed as a result. The solvers sleep, so that a busy machine changes no outcome.

use crate::support::Desk;

/// A repository whose suite has these further keys, and whose base has these settings.
fn project(keys: &str, settings: &str) -> Desk {
    let desk = Desk::nearest();
    desk.write("tourgate.toml", format!("min_trials = 10\n{keys}\n{}", desk.read("tourgate.toml")));
    desk.write("settings", settings);
    desk.commit_all();
    desk
}

/// Sleeps for as many seconds as this formula of the number of cities says, and answers at once.
fn sleeping(formula: &str) -> String {
    format!("sleep $(awk -v n=$cities 'BEGIN {{ printf \"%.3f\", {formula} }}'); exec seq $cities")
}

#[test]
fn a_speed_up_is_said() {
    let desk = project("", "sleep 0.3");
    desk.write("settings", "");
    let ran = desk.run("gate --against main --report json=out.json").exits(0).says("ok, faster");
    let json: serde_json::Value = serde_json::from_str(&desk.read("out.json")).unwrap();
    let file = &json["comparison"]["files"][0];
    assert!(
        file["speed"] == "faster" && file["time_ratio"]["interval"][1].as_f64() < Some(1.0),
        "{}",
        ran.out
    );
}

#[test]
fn a_suites_margin_lets_a_trade_pass_and_the_flag_does_not() {
    let desk = project("time_margin = 50\ntrades = 'pass'", "swaps=8");
    desk.write("settings", "sleep 0.3");
    desk.run("gate --against main")
        .exits(0)
        .says("improved, slower")
        .says("it is a trade: deviation fell by");
    desk.run("gate --against main --time-margin 50").exits(1).says("time rose from");
    desk.write("settings", "swaps=8; sleep 0.3");
    desk.run("gate --against main").exits(1).says("time rose from");
    desk.edit("tourgate.toml", "time_margin = 50", "");
    desk.run("gate --against main").exits(0).says("The suite is loosened: time may rise more.");
}

#[test]
fn small_instances_do_not_hide_a_cubic_solver() {
    let desk = project("time_margin = 200", &sleeping("2e-7 * n * n"));
    desk.edit("tourgate.toml", "threshold = 900", "threshold = 9000");
    desk.write("settings", sleeping("2e-7 * n * n + 1e-8 * n * n * n"));
    let words = "small: time grows as n^";
    desk.run("gate --against main --record kept.csv").exits(1).says(words);
    desk.run("compare kept.csv").exits(1).says(words);
    desk.write("settings", sleeping("n * n * 2e-7"));
    desk.run("gate --against main").exits(0);
}
