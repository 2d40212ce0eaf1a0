//! Finding the input that breaks a solver.

use serde_json::Value;

use crate::support::Desk;

/// Visits the cities in order, after a line with a bug.
fn planted(bug: &str) -> Desk {
    let desk = Desk::new();
    desk.write(
        "mine.py",
        format!("def solve(points):\n    n = len(points)\n    {bug}\n    return list(range(n))\n"),
    );
    desk
}

fn faults(desk: &Desk, flags: &str) -> Vec<Value> {
    let ran = desk.run(&format!("stress --function mine:solve --budget 5 --format json {flags}"));
    ran.exits(1).json()["faults"].as_array().unwrap().clone()
}

#[track_caller]
fn finds(bug: &str, kind: &str, verdict: &str, cities: u64) {
    let desk = planted(bug);
    let found = faults(&desk, "--memory-limit 200");
    let summary: Vec<_> = found
        .iter()
        .map(|fault| {
            (
                fault["kind"].as_str().unwrap(),
                fault["verdict"].as_str().unwrap(),
                fault["cities"].as_u64().unwrap(),
            )
        })
        .collect();
    assert_eq!(summary, [(kind, verdict, cities)]);
    assert!(desk.path(found[0]["path"].as_str().unwrap()).exists());
    let repeat = found[0]["command"].as_str().unwrap().strip_prefix("tourgate ").unwrap();
    desk.run(repeat).exits(1).says(verdict);
}

#[test]
fn it_finds_a_crash_on_few_cities() {
    finds("points[2]", "few-cities", "crashed", 2);
}

#[test]
fn it_finds_a_city_that_is_lost_at_a_repeated_point() {
    finds("n = len(set(map(tuple, points)))", "repeated-point", "invalid-tour", 2);
}

#[test]
fn it_finds_a_hang_on_a_line() {
    let is_line = "len({y for _, y in points}) == 1 and len({x for x, _ in points}) > 3";
    finds(&format!("while {is_line}: __import__('time').sleep(1)"), "line", "time-limit", 4);
}

#[test]
fn it_finds_a_crash_on_negative_coordinates() {
    finds("[x ** 0.5 < 1 for x, _ in points]", "negative", "crashed", 2);
}

#[test]
fn it_finds_an_overflow_on_large_coordinates() {
    finds(
        "assert all(abs(x - points[0][0]) ** 2 < 2 ** 31 for x, _ in points)",
        "large",
        "crashed",
        2,
    );
}

#[test]
fn it_finds_a_table_that_is_too_small() {
    finds("[0 for _ in range(128)][n - 1]", "number-of-cities", "crashed", 129);
}

#[test]
fn a_suite_says_what_its_solver_need_not_handle() {
    let desk = planted("points[2]; assert all(x == int(x) >= 0 for x, _ in points)");
    assert_eq!(faults(&desk, "").len(), 3);
    desk.write("tourgate.toml", "solver = 'mine'\nsolvers.mine.function = 'mine:solve'\n[stress]\nmin_cities = 3\nmin_coordinate = 0\nwhole_numbers = true");
    desk.run("stress --budget 3").exits(0).says("No fault");
}

#[test]
fn a_missed_optimum_is_shrunk() {
    let found = faults(&planted("pass"), "--threshold 0 --lower optimum");
    assert_eq!((&found[0]["verdict"], &found[0]["cities"]), (&"valid".into(), &4.into()));
}

#[test]
fn it_leaves_the_built_in_solvers_alone() {
    for solver in ["tuned", "reference"] {
        Desk::new().run(&format!("stress --solver {solver} --budget 4")).exits(0).says("No fault");
    }
}

#[test]
fn too_few_calls_are_no_pass_and_an_early_hang_is_a_fault() {
    let desk = planted("__import__('time').sleep(0.5)");
    desk.run("stress --function mine:solve --budget 1").exits(1).says("Too few calls for a pass");
    let desk = planted("__import__('time').sleep(999 * (n % 2))");
    desk.run("stress --function mine:solve --budget 1 --timeout 3").exits(1).says("time-limit");
}

#[test]
fn a_distance_of_zero_is_one_fault() {
    let desk = planted(
        "[1 / round(__import__('math').dist(a, b)) for i, a in enumerate(points) for b in points[:i]]",
    );
    assert_eq!(faults(&desk, "").len(), 1);
}
