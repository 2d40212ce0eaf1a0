//! A gate against a revision, and the suite that `init` writes for it.

use std::process::Stdio;

use crate::support::{Desk, IN_ORDER, SCRIPTED, files_in, signal, wait_until};

fn repository(detours: &[i32]) -> Desk {
    let desk = Desk::scripted(detours);
    desk.git("init -q -b main");
    desk.commit("base");
    desk
}

fn against(flags: &str) -> String {
    format!("gate suite.toml {SCRIPTED} --against main {flags}")
}

#[test]
fn a_solver_that_ignores_its_seed_costs_two_rounds_in_balanced_order() {
    let desk = repository(&[0, 0, 0]);
    let log = desk.path("log").display().to_string();
    desk.script("logged", &format!("echo $(cat side)$2 >> {log}; exec ./solver \"$@\""));
    desk.write("side", "base");
    desk.git("add logged side");
    desk.git("commit -q -m logged");
    desk.write("side", "new");
    let gate = "gate suite.toml --only a --command './logged {instance} {seed}' --against main --format json";
    assert_eq!(desk.run(gate).exits(0).outcomes(), ["ok"]);
    assert_eq!(desk.read("log"), "base1\nnew1\nnew2\nbase2\n");
    desk.detours(&[1, 1, 1]);
    assert_eq!(desk.run(gate).exits(1).outcomes(), ["regressed"]);
}

#[test]
fn further_seeds_go_to_open_files_until_the_budget_ends() {
    let noisy = |shift: i32| Vec::from_iter((0..40).map(|seed| seed * (3 + shift) % 7 + shift));
    let desk = repository(&noisy(0));
    desk.write("suite.toml", desk.read("suite.toml") + "tolerance = 5000");
    desk.detours(&noisy(2));
    let json = desk.run(&against("--seeds 40 --format json --record new.csv")).exits(1).json();
    let [a, b] = [0, 1].map(|file| &json["comparison"]["files"][file]);
    assert_eq!(
        (&a["outcome"], &a["test"], &b["outcome"]),
        (&"regressed".into(), &"sequential".into(), &"ok".into())
    );
    assert!(a["new_seeds"].as_u64() > b["new_seeds"].as_u64());
    desk.run("compare new.csv new.csv").exits(0);
    desk.run(&against("--seeds 5"))
        .exits(0)
        .says("The budget ended after 5 seeds")
        .says("inconclusive");
    desk.run(&against("--budget 0 --inconclusive fail"))
        .exits(1)
        .says("The budget ended after 1 seed,");
}

#[test]
fn the_checkout_is_not_touched_and_nothing_is_left_after_ctrl_c_either() {
    let desk = repository(&[0, 0]);
    desk.detours(&[1, 1]);
    desk.git("add detours");
    desk.detours(&[2, 2]);
    let state = || {
        let files = walkdir::WalkDir::new(desk.path("")).sort_by_file_name().into_iter().flatten();
        Vec::from_iter(files.map(|it| (it.path().to_owned(), std::fs::read(it.path()).ok())))
    };
    let before = state();
    desk.run(&against("")).exits(1);
    assert!(state() == before);

    let marker = tempfile::tempdir().unwrap();
    let build = format!("--build 'touch {}/begun; sleep 3600'", marker.path().display());
    let mut child = desk.command(&against(&build)).stderr(Stdio::null()).spawn().unwrap();
    wait_until("it builds", || !files_in(&marker).is_empty());
    assert!(signal(child.id(), "INT"));
    assert!(child.wait().unwrap().code() == Some(130) && state() == before);
}

#[test]
fn both_sides_are_built_and_a_failed_build_shows_its_log() {
    let desk = repository(&[0, 0]);
    desk.detours(&[3, 3]);
    let gate = "gate suite.toml --command './built {instance} {seed}' --against main";
    desk.run(&format!("{gate} --build 'cp solver built'")).exits(1).says("deviation rose");
    desk.run(gate).refuses("main has no built; give --build");
    desk.run(&format!("{gate} --build 'seq 100; echo no rule to make >&2; false'"))
        .exits(2)
        .says("main does not build")
        .says("\n  100\n  no rule to make");
    desk.run("gate suite.toml --against nowhere").refuses("nowhere is no git revision");
    desk.run(&against("--baseline main")).refuses("not both");
}

#[test]
fn one_installed_program_on_both_sides_is_no_evidence() {
    let (desk, installed) = (repository(&[0, 0]), Desk::new());
    installed.script("solver", IN_ORDER);
    let gate =
        format!("gate suite.toml --command {} --against main", installed.path("solver").display());
    desk.run(&gate).exits(0).says("No regression").says("has the same code as main");
    desk.detours(&[3, 3]);
    desk.run(&format!("{gate} --inconclusive fail"))
        .exits(1)
        .says("both sides ran the same installed program");
    desk.run("gate suite.toml --against main").says("both sides ran the same installed program");
    let absolute = format!(
        "gate suite.toml --command 'sh {} {{instance}} {{seed}}' --against main",
        desk.path("solver").display()
    );
    desk.run(&absolute).exits(1).says("deviation rose");
}

#[test]
fn a_change_that_loosens_its_own_gate_is_named() {
    let desk = repository(&[0, 0]);
    let suite = desk.read("suite.toml");
    let first = &suite[..suite.rfind("[[file]]").unwrap()];
    desk.write("suite.toml", first.replace("9000", "9500").replace("'a'", "'c'") + "tolerance = 3");
    desk.run(&against(""))
        .says("the threshold of c, which has instances of a, is raised from 9000 to 9500")
        .says("the tolerance of c, which has instances of a, is raised from 0.1 to 3")
        .says("The suite is loosened: b dropped line-25");
}

#[test]
fn init_writes_a_suite_that_passes_and_tighten_keeps_its_comments() {
    let desk = repository(&[5; 6]);
    let init = format!("init line-24.tsp {SCRIPTED} --workflow someone/tourgate@main");
    desk.run(&init).exits(0);
    assert!(
        desk.read(".github/workflows/tourgate.yml").contains("- uses: someone/tourgate@main\n")
    );
    let margin = || {
        let json = desk.run("gate --format json").exits(0).json();
        json["files"][0]["threshold"].as_f64().unwrap()
            - json["files"][0]["deviation"].as_f64().unwrap()
    };
    assert!((1.5..=2.0).contains(&margin()));
    desk.run("gate --against main").exits(0).says("No regression");
    desk.run(&format!("init {SCRIPTED}"))
        .refuses("tourgate.toml exists, and init overwrites nothing");

    let before = desk.read("tourgate.toml") + "# my own remark\n";
    desk.write("tourgate.toml", &before);
    desk.detours(&[0]);
    desk.run("gate --tighten").exits(0).says("tightened line-24 from");
    let after = desk.read("tourgate.toml");
    assert!((1.5..=2.0).contains(&margin()) && after.contains("inconclusive = \"fail\""));
    assert_eq!(before.lines().zip(after.lines()).filter(|(old, new)| old != new).count(), 1);
    desk.detours(&[9]);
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
    desk.run("gate --seed 4").exits(0);
}

#[test]
fn init_explains_what_it_cannot_read() {
    let desk = Desk::new();
    desk.run("init --command 'echo solving {instance}'")
        .exits(2)
        .says("cannot be read")
        .says("give it {tour}");
    desk.run("init --command false").exits(2).says("the verdict is crashed");
    assert!(!desk.path("tourgate.toml").exists());
}

#[test]
fn instances_are_gated_with_no_suite() {
    let desk = Desk::scripted(&[0]);
    desk.run("gate E1k.0 line-24.tsp --threshold 5 --lower held-karp")
        .exits(0)
        .says("Passed: 2 of 2");
    desk.run("gate E1k.0 --threshold 5 --effort 0").exits(1);
    desk.run("gate line-24.tsp").refuses("line-24 has no threshold; give --threshold");
}

#[test]
fn the_action_gates_a_shallow_checkout_against_the_merge_base() {
    let origin = repository(&[0, 0]);
    origin.write(
        "tourgate.toml",
        format!(
            "solver = 'mine'\nsolvers.mine.command = './solver {{instance}} {{seed}}'\n{}",
            origin.read("suite.toml")
        ),
    );
    origin.git("add tourgate.toml");
    origin.commit("suite");
    origin.git("branch change");
    origin.detours(&[9, 9]);
    origin.commit("main moves on, and gets worse");
    origin.git("checkout -q change");
    for (detours, code, headline) in
        [([0, 0, 0], 0, "No regression"), ([4, 4, 4], 1, "Regression in 2 files")]
    {
        origin.detours(&detours);
        origin.commit("a change");
        let runner = Desk::new();
        runner.git(&format!(
            "clone -q --depth 1 --branch change file://{} work",
            origin.path("").display()
        ));
        let program = std::path::Path::new(env!("CARGO_BIN_EXE_tourgate"));
        let mut action =
            std::process::Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../action/gate"));
        action.args(["main", "--only", "a,b"]).current_dir(runner.path("work"));
        action.env(
            "PATH",
            format!("{}:{}", program.parent().unwrap().display(), std::env::var("PATH").unwrap()),
        );
        let output = action.env("GITHUB_STEP_SUMMARY", runner.path("summary")).output().unwrap();
        assert_eq!(output.status.code(), Some(code), "{output:?}");
        assert!(runner.read("summary").contains(headline));
    }
}
