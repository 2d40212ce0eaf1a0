//! The suite that `init` writes.

use crate::support::{Desk, SCRIPTED};

#[test]
fn init_writes_a_suite_that_passes_and_tighten_keeps_its_comments() {
    let desk = Desk::scripted(&[5]);
    desk.git("init -q -b main");
    desk.commit("base");
    let init = format!("init line-24.tsp {SCRIPTED} --budget 4 --workflow someone/tourgate@main");
    desk.run(&init).exits(0);
    assert!(
        desk.read(".github/workflows/tourgate.yml").contains("- uses: someone/tourgate@main\n")
    );
    let margin = || {
        let json = desk.run("gate --format json").exits(0).json();
        json["files"][0]["threshold"].as_f64().unwrap()
            - json["files"][0]["deviation"].as_f64().unwrap()
    };
    assert!(margin() >= 1.5);
    desk.run("gate --against main --draws 1").exits(0).says("No regression");
    desk.run(&format!("init {SCRIPTED}"))
        .refuses("tourgate.toml exists, and init overwrites nothing");

    let before = desk.read("tourgate.toml") + "# my own remark\n";
    desk.write("tourgate.toml", &before);
    desk.detours(&[0]);
    desk.run("gate --tighten").exits(0).says("tightened line-24 from");
    let after = desk.read("tourgate.toml");
    assert!(margin() >= 1.5 && after.contains("inconclusive = \"fail\""));
    assert_eq!(before.lines().zip(after.lines()).filter(|(old, new)| old != new).count(), 1);
    desk.detours(&[-1]);
    desk.run("gate --tighten").exits(1);
    assert_eq!(desk.read("tourgate.toml"), after);
}

#[test]
fn init_leaves_room_for_a_random_solver_and_stays_at_sizes_that_it_can_do() {
    let desk = Desk::scripted(&[0, 1, 0, 2, 1, 0]);
    desk.script("limited", "grep -q 'DIMENSION : 100$' \"$1\" && exit 3; exec ./solver \"$@\"");
    desk.run("init --command './limited {instance} {seed}'")
        .exits(0)
        .says("the suite stays below 100 cities");
    let suite = desk.read("tourgate.toml");
    assert!(suite.contains("uniform-50") && suite.contains("tolerance = "), "{suite}");
    assert!(suite.contains("[stress]") && suite.contains("max_cities = 50"), "{suite}");
    desk.run("gate --seed 4").exits(0);
}

#[test]
fn init_explains_what_it_cannot_read() {
    let desk = Desk::new();
    desk.run("init --command 'echo solving {instance}'")
        .exits(2)
        .says("cannot be read")
        .says("It was sent:")
        .says("It printed:\n      solving")
        .says("wrapper.py");
    desk.run("init --command false").exits(2).says("the verdict is crashed");
    assert!(!desk.path("tourgate.toml").exists());
}

#[test]
fn init_fits_limits_and_a_tolerance_and_says_what_they_buy() {
    let desk = Desk::nearest();
    std::fs::remove_file(desk.path("tourgate.toml")).unwrap();
    desk.git("branch -m trunk");
    desk.run("init --command './nearest {plain}' --budget 8")
        .exits(0)
        .says("catches a rise of")
        .says("--against trunk")
        .says("tourgate stress");
    let suite = desk.read("tourgate.toml");
    for key in ["timeout = 10", "memory_limit = 512", "tolerance = "] {
        assert!(suite.contains(key), "{suite}");
    }
    desk.write("settings", "start=7");
    desk.run("gate --against trunk --draws 1").exits(0);
    desk.write("settings", "swaps=$((cities / 8))");
    desk.run("gate --against trunk --draws 1").exits(1).says("deviation rose");
}

#[test]
fn init_notices_a_solver_that_varies_and_one_that_ignores_its_seed() {
    for (settings, command, note) in [
        (
            "echo >> cache/calls; start=$(($(wc -l < cache/calls)))",
            "./nearest {plain}",
            "vary from run to run",
        ),
        ("", "./nearest {plain} {seed}", "ignores its {seed}"),
    ] {
        let desk = Desk::nearest();
        std::fs::remove_file(desk.path("tourgate.toml")).unwrap();
        desk.write("settings", settings);
        desk.write("cache/calls", "");
        desk.run("generate uniform 150 --output own.tsp").exits(0);
        desk.run(&format!("init own.tsp --command '{command}' --budget 1")).exits(0).says(note);
        assert!(desk.read("tourgate.toml").contains("fresh = true"));
    }
}

#[test]
fn a_solver_that_takes_all_memory_is_stopped_in_the_first_probe() {
    let desk = Desk::new();
    desk.script("greedy", "exec awk 'BEGIN { s = \"x\"; while (1) s = s s }'");
    desk.run("init --function nowhere:solve --memory-limit 64").exits(2).says("nowhere");
    desk.run("init --command ./greedy --memory-limit 64").exits(2).says("memory-limit");
}

#[test]
fn tighten_refuses_the_results_of_another_solver() {
    let desk = Desk::nearest();
    let before = desk.read("tourgate.toml");
    desk.run("gate --tighten --solver tuned").exits(2).says("--tighten");
    assert_eq!(desk.read("tourgate.toml"), before);
}

#[test]
fn init_lets_both_sides_use_the_installed_node_packages() {
    let desk = Desk::nearest();
    std::fs::remove_file(desk.path("tourgate.toml")).unwrap();
    desk.write(".gitignore", desk.read(".gitignore") + "node_modules");
    desk.write("node_modules/library", "swaps=0");
    desk.write("settings", ". node_modules/library");
    desk.run("init --command './nearest {plain}' --budget 1").exits(0);
    desk.commit_all();
    desk.run("gate --against main").exits(0);
}

#[test]
fn init_keeps_a_solver_that_relies_on_the_order_to_its_own_instance() {
    let desk = Desk::scripted(&[0]);
    desk.run(&format!("init line-24.tsp {SCRIPTED}"))
        .exits(0)
        .says("relies on the order of the cities");
    let suite = desk.read("tourgate.toml");
    assert!(suite.contains("threshold = 1.5") && suite.contains("tolerance = 0.1"), "{suite}");
    desk.detours(&[1]);
    desk.run("gate").exits(1);
}

#[test]
fn init_goes_past_the_sizes_that_a_solver_with_a_fixed_time_finds_too_easy() {
    let desk = Desk::nearest();
    std::fs::remove_file(desk.path("tourgate.toml")).unwrap();
    desk.write("settings", "[ $cities -gt 10 ] && sleep 0.4");
    desk.run("init --command './nearest {plain}' --budget 8").exits(0).says("as few as");
    let suite = desk.read("tourgate.toml");
    assert!(!suite.contains("cities = 10,") && suite.contains("min_trials"), "{suite}");
}

#[test]
fn init_puts_back_the_file_that_it_finds_the_answer_in() {
    let desk = Desk::nearest();
    std::fs::remove_file(desk.path("tourgate.toml")).unwrap();
    desk.write("output.txt", "my best tour");
    desk.script("writer", "./nearest $1 > output.txt");
    desk.run("init --command './writer {plain}' --budget 2").exits(0).says("--answer output.txt");
    assert_eq!(desk.read("output.txt"), "my best tour");
}
