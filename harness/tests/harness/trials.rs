//! A verdict from fresh trials: about the solver, and not about its luck on the suite's instances.

use crate::support::{Desk, Ran, files_in, signal, wait_until};

const GATE: &str = "gate --against main --draws 1";

/// The gate of a change that has these settings.
fn changed(settings: &str) -> Ran {
    let desk = Desk::nearest();
    desk.write("settings", settings);
    desk.run(GATE)
}

#[test]
fn another_constant_seed_passes_although_it_is_unlucky_on_the_suite() {
    let desk = Desk::nearest();
    desk.run("gate --record base.csv").exits(0);
    let is_unlucky = |start: &usize| {
        desk.write("settings", format!("start={start}"));
        desk.run("gate --baseline base.csv").code == Some(1)
    };
    assert!((1..40).find(is_unlucky).is_some());
    desk.run(GATE).exits(0).says("No regression");
}

#[test]
fn an_unchanged_solver_that_seeds_itself_passes_against_a_revision_and_a_record() {
    let desk = Desk::nearest();
    desk.edit("tourgate.toml", "tolerance = 4", "tolerance = 6");
    desk.edit("tourgate.toml", " {seed}", "");
    // Its start depends on how often it has been called, as one from the clock would.
    let calls = desk.path("tmp/calls").display().to_string();
    desk.write("settings", format!("echo >> {calls}; start=$(($(wc -l < {calls}) * 7919 % 1009))"));
    desk.commit_all();
    desk.run(GATE).exits(0);
    desk.run("gate --record base.csv").exits(0);
    let ran = desk.run("gate --baseline base.csv --format json").says("vary from run to run");
    assert_ne!(ran.json()["comparison"]["files"][0]["test"], "exact");
}

#[test]
fn a_seed_that_is_ignored_is_noticed_against_a_record() {
    let desk = Desk::nearest();
    desk.run("gate --seeds 3 --record base.csv").exits(0);
    desk.run("gate --seeds 3 --baseline base.csv").exits(0).says("ignores the seed");
}

#[test]
fn stored_tours_are_no_improvement() {
    let desk = Desk::nearest();
    desk.write("settings", "echo $hash >> known");
    desk.run("gate").exits(0);
    desk.write("settings", "swaps=1");
    desk.commit_all();
    desk.write("settings", "grep -qx $hash known || swaps=4");
    desk.run(GATE).exits(1).says("deviation rose");
}

#[test]
fn a_loss_on_every_third_seed_and_a_crash_on_one_instance_in_twelve_are_regressions() {
    changed("[ $((seed % 3)) = 0 ] && swaps=5").exits(1).says("deviation rose");
    changed("[ $((hash % 12)) = 5 ] && exit 3").exits(1).says("only the change fails on");
}

#[test]
fn a_failure_of_both_sides_is_reported_and_not_blamed_on_the_change() {
    let desk = Desk::nearest();
    desk.write("settings", "[ $((hash % 12)) = 5 ] && exit 3");
    desk.commit_all();
    desk.write("README", "A change that keeps every tour.");
    desk.run(GATE).exits(0).says("both sides fail in");
}

#[test]
fn few_trials_say_what_rate_they_rule_out() {
    Desk::nearest().run(&format!("{GATE} --seeds 10")).says("20 trials rule out only a failure");
}

#[test]
fn the_draws_differ_from_gate_to_gate_and_one_number_repeats_them() {
    let desk = Desk::nearest();
    desk.write("settings", "swaps=3");
    let gate = |flags: &str| {
        let json = desk.run(&format!("gate --against main --format json {flags}")).exits(1).json();
        assert_eq!(json["files"][0]["results"][1]["instance"], "uniform-40-2");
        let comparison = &json["comparison"];
        (comparison["draws"].clone(), comparison["files"][0]["worst"].clone())
    };
    let first = gate("");
    assert_ne!(gate("").1, first.1);
    assert_eq!(gate(&format!("--draws {}", first.0)), first);
}

#[test]
fn a_users_instance_gives_neighbours_only_where_the_suite_says_so() {
    let desk = Desk::nearest();
    let rows: String =
        (0..40).map(|city| format!("{} {}\n", city * 37 % 101, city * city % 103)).collect();
    desk.write("own.txt", format!("40\n{rows}"));
    let generated = "generated = [{ kind = 'uniform', cities = 40, seeds = [1, 2] }]";
    desk.edit("tourgate.toml", generated, "instances = ['own.txt']");
    desk.commit_all();
    desk.write("settings", "[ $cities = 40 ] && [ $hash = 0 ] || swaps=4");
    desk.run(GATE).exits(0).says("the verdict is about those instances alone");
    desk.write("tourgate.toml", desk.read("tourgate.toml") + "fresh = true");
    desk.run(GATE).exits(1).says("the worst is own~");
}

#[test]
fn a_failure_names_its_worst_instance_and_a_command_that_repeats_it() {
    let desk = Desk::nearest();
    desk.write("settings", "swaps=3");
    let ran = desk.run(&format!("{GATE} --keep kept")).exits(1);
    assert!(!ran.out.contains("Passed"), "{}", ran.out);
    let json = desk.run(&format!("{GATE} --format json")).json();
    let worst = &json["comparison"]["files"][0]["worst"];
    let name = worst["instance"].as_str().unwrap();
    assert_eq!(desk.result(&format!("solve {name}"))["cities"], 40);

    let repeat = ran.out.split("repeat it with: tourgate ").nth(1).unwrap().lines().next().unwrap();
    desk.run(repeat).says(name).says(&worst["new_length"].as_f64().unwrap().to_string());

    let folder = files_in(desk.path("kept")).pop().unwrap();
    let names: Vec<_> =
        files_in(&folder).into_iter().map(|path| path.file_name().unwrap().to_owned()).collect();
    assert_eq!(names, ["base.tour", "change.tour", "difference.svg", "instance.tsp"]);
    let kept = desk.result(&format!("check {0}/instance.tsp {0}/change.tour", folder.display()));
    assert_eq!(kept["length"].as_f64(), worst["new_length"].as_f64());
}

#[test]
fn one_far_worse_instance_gets_a_line_although_the_mean_improved() {
    let desk = Desk::nearest();
    desk.write("settings", "swaps=3");
    desk.commit_all();
    desk.write("settings", "[ $seed = 3 ] && swaps=9");
    desk.run(GATE).exits(0).says("improved").says("seed 3: the length rose from");
}

#[test]
fn a_branch_that_is_behind_its_base_is_told_the_merge_base() {
    let desk = Desk::nearest();
    desk.write("settings", "swaps=3");
    desk.commit_all();
    desk.git("branch change");
    let merge_base = desk.git("rev-parse --short=12 HEAD");
    desk.write("settings", "swaps=0");
    desk.commit_all();
    desk.git("checkout -q change");
    desk.run(GATE).exits(1).says("1 commit behind main").says(&format!("--against {merge_base}"));
}

#[test]
fn a_hang_ends_with_the_budget() {
    let desk = Desk::nearest();
    desk.write("settings", "[ $seed = 4 ] && sleep 3600");
    desk.run(&format!("{GATE} --budget 2")).exits(1).says("time-limit");
}

#[test]
fn a_busy_machine_excuses_no_threshold() {
    let desk = Desk::nearest();
    desk.edit("tourgate.toml", "{seed}'", "{seed} {time_limit}'\ntime_limit = 0.03");
    desk.edit("tourgate.toml", "threshold = 900", "threshold = 60");
    // Waiting stands for a machine that gives the solver no core, and the swaps for the work undone.
    desk.write("settings", "sleep 0.03; swaps=4");
    desk.commit_all();
    let ran = desk.run(&format!("{GATE} --inconclusive pass --format json")).exits(1);
    assert_eq!(ran.says("a busy machine may be why").outcomes(), ["inconclusive"]);
}

#[test]
fn an_overrun_in_a_trial_is_reported() {
    let desk = Desk::nearest();
    desk.edit("tourgate.toml", "{seed}'", "{seed} {time_limit}'\ntime_limit = 0.01");
    desk.commit_all();
    desk.write("settings", "[ $seed = 3 ] && sleep 1");
    desk.run(&format!("{GATE} --seeds 2")).says("the change overruns its time limit in");
}

#[test]
fn an_optimal_tour_fails_no_threshold_and_deviates_by_nothing_in_a_race() {
    let desk = Desk::nearest();
    desk.edit("tourgate.toml", "threshold = 900", "threshold = 0.01");
    desk.run("gate --solver tuned").exits(0).says("optimum");
    let race =
        desk.run("race tourgate.toml --solver tuned --solver mine --format json").exits(0).json();
    assert_eq!(race["overall"]["entries"][0]["deviation"], 0.0);
    desk.run("gate").exits(1);
}

#[test]
fn the_base_may_be_another_command_with_no_git() {
    let desk = Desk::nearest();
    std::fs::remove_dir_all(desk.path(".git")).unwrap();
    desk.write("settings", "swaps=$3");
    let gate = |change: u32, base: u32| {
        desk.run(&format!(
            "gate --command './nearest {{plain}} 1 {change}' --against './nearest {{plain}} 1 {base}' --format json"
        ))
    };
    assert_eq!(gate(3, 0).exits(1).outcomes(), ["regressed"]);
    assert_eq!(gate(0, 3).exits(0).outcomes(), ["improved"]);
}

#[test]
fn a_java_or_node_failure_shows_its_exception() {
    for (exception, frame) in [
        (
            "Exception in thread \"main\" java.lang.NullPointerException",
            "\tat Tsp.solve(Tsp.java:9)",
        ),
        ("TypeError: tour is not iterable", "    at solve (/app/tsp.js:3:9)"),
    ] {
        let desk = Desk::nearest();
        desk.write("trace", format!("{exception}\n{}", format!("{frame}\n").repeat(30)));
        desk.write("settings", "cat trace >&2; exit 1");
        desk.run("gate").exits(1).says(exception);
    }
}

/// Makes the solver crash in every `one_in`th of its calls, whatever the instance.
fn flaky(desk: &Desk, one_in: u32) {
    desk.write(
        "settings",
        format!("echo >> calls; [ $(($(wc -l < calls) % {one_in})) = 2 ] && exit 3"),
    );
}

#[test]
fn an_old_flaky_crash_is_reported_and_a_new_one_is_a_regression() {
    let desk = Desk::nearest();
    flaky(&desk, 9);
    let ran = desk.run(&format!("{GATE} --record new.csv")).exits(1).says("failures rose");
    desk.run("compare new.csv")
        .exits(1)
        .says(ran.out.lines().find(|line| line.contains("failures rose")).unwrap());
    desk.git("commit -q -am flaky");
    desk.write("README", "A change that keeps every tour.");
    desk.run(GATE).exits(0).says("which shows no rise");
}

#[test]
fn a_blatant_loss_ends_the_gate_early() {
    let desk = Desk::nearest();
    desk.write("settings", "swaps=5");
    let json = desk.run(&format!("{GATE} --format json")).exits(1).json();
    let file = &json["comparison"]["files"][0];
    assert!(file["change"].as_f64() > Some(40.0) && file["trials"].as_u64() <= Some(15), "{file}");
}

#[test]
fn a_suite_may_lower_the_floor_and_the_report_says_what_is_ruled_out() {
    let desk = Desk::nearest();
    desk.run(GATE).exits(0).says(
        "60 trials rule out only a failure or a large loss that comes more often than 5 times",
    );
    desk.write("tourgate.toml", format!("min_trials = 20\n{}", desk.read("tourgate.toml")));
    desk.run(GATE).exits(0).says("20 trials rule out only").says("a pass needs fewer trials");
    desk.edit("tourgate.toml", "= 20", "= 2");
    desk.run(GATE).refuses("tourgate.toml:1: not a valid suite: min_trials must be at least 8");
}

#[test]
fn a_rise_that_the_floor_hides_is_named() {
    let desk = Desk::nearest();
    desk.run("gate --record base.csv").exits(0);
    desk.write("settings", "dd if=/dev/zero of=/dev/null bs=30M count=1");
    desk.run("gate --baseline base.csv --memory-margin 10 --memory-floor 100")
        .exits(0)
        .says("over the margin but within the floor of 100 MB");
}

#[test]
fn an_interrupted_gate_tells_the_interval_so_far() {
    let desk = Desk::nearest();
    let held = desk.path("tmp/held");
    desk.write(
        "settings",
        format!("start=$seed; [ $seed = 12 ] && touch {} && sleep 3600", held.display()),
    );
    let child = desk.command(GATE).stderr(std::process::Stdio::piped()).spawn().unwrap();
    wait_until("the twelfth trial runs", || held.exists());
    assert!(signal(child.id(), "TERM"));
    Ran::new(child.wait_with_output().unwrap())
        .exits(130)
        .says("so far, small: 11 trials, a change of")
        .says("95% interval");
}

#[test]
fn the_repeat_command_takes_a_name_that_begins_with_a_hyphen() {
    let desk = Desk::nearest();
    desk.write("-d.txt", "x y\n0 0\n90 0\n0 50\n90 50\n40 70\n10 10\n");
    let ran = desk.run("gate ./-d.txt --threshold 1 --command 'sh -c \"seq 1 6\" {plain}' --against tuned --seeds 9").exits(1);
    let repeat = ran.out.split("repeat it with: tourgate ").nth(1).unwrap().lines().next().unwrap();
    desk.run(repeat).exits(1).says("over the threshold");
}
