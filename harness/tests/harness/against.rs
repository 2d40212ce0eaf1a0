//! A gate against a revision.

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
fn equal_tours_pass_after_sixty_trials_in_balanced_order() {
    let desk = repository(&[0]);
    let log = desk.path("log").display().to_string();
    desk.script("logged", &format!("echo $(cat side)$2 >> {log}; exec ./solver \"$@\""));
    desk.write("side", "base");
    desk.git("add logged side");
    desk.git("commit -q -m logged");
    desk.write("side", "new");
    let gate = "gate suite.toml --only a --command './logged {instance} {seed}' --against main --format json";
    let json = desk.run(gate).exits(0).json();
    let file = &json["comparison"]["files"][0];
    assert_eq!((&file["outcome"], &file["trials"]), (&"ok".into(), &60.into()));
    assert!(desk.read("log").contains("base1\nnew1\nnew2\nbase2\nbase3\nnew3\n"));
    desk.detours(&[1]);
    assert_eq!(desk.run(gate).exits(1).outcomes(), ["regressed"]);
}

#[test]
fn further_trials_go_to_open_files_until_the_budget_ends() {
    let noisy = |shift: i32| (0..7).map(|seed| seed * (3 + shift) % 7).collect::<Vec<_>>();
    let desk = repository(&noisy(0));
    desk.edit("suite.toml", "name = 'a'", "name = 'a'\ntolerance = 5");
    desk.write("suite.toml", desk.read("suite.toml") + "tolerance = 5000");
    desk.detours(&noisy(2));
    let json = desk.run(&against("--format json --record new.csv")).exits(0).json();
    let [a, b] = [0, 1].map(|file| &json["comparison"]["files"][file]);
    assert_eq!(
        (&a["outcome"], &a["test"], &b["outcome"]),
        (&"ok".into(), &"sequential".into(), &"ok".into())
    );
    assert!(a["new_seeds"].as_u64() > b["new_seeds"].as_u64());
    desk.run("compare new.csv new.csv").exits(0);
    desk.run(&against("--seeds 5"))
        .exits(0)
        .says("The budget ended after 10 trials")
        .says("inconclusive");
    desk.run(&against("--budget 0 --inconclusive fail")).exits(1).says("no time for a trial");
}

#[test]
fn the_checkout_is_not_touched_and_nothing_is_left_after_ctrl_c_either() {
    let desk = repository(&[0, 0]);
    desk.detours(&[1, 1]);
    desk.git("add detours");
    desk.detours(&[2, 2]);
    let state = || {
        let files = walkdir::WalkDir::new(desk.path("")).sort_by_file_name().into_iter().flatten();
        files
            .map(|entry| (entry.path().to_owned(), std::fs::read(entry.path()).ok()))
            .collect::<Vec<_>>()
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
    let desk = repository(&[0, 0]);
    let installed = Desk::new();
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
fn instances_are_gated_with_no_suite() {
    let desk = Desk::scripted(&[0]);
    desk.run("gate E1k.0 line-24.tsp --threshold 5 --lower held-karp")
        .exits(0)
        .says("Passed: 2 of 2");
    desk.run("gate E1k.0 --threshold 5 --effort 0").exits(1);
    desk.run("gate line-24.tsp").refuses("line-24 has no threshold; give --threshold");
}

/// A repository whose solver logs its calls, and holds the one that `hold-at` names.
fn logging(log: &Desk) -> (Desk, String) {
    let desk = repository(&[0]);
    desk.detours(&[1]);
    let [calls, hold_at] = ["calls", "hold-at"].map(|name| log.path(name).display().to_string());
    log.write("calls", "");
    log.write("hold-at", "0");
    desk.script(
        "logged",
        &format!(
            "echo $2 >> {calls}; [ $(wc -l < {calls}) = $(cat {hold_at}) ] && exec sleep 3600; exec ./solver \"$@\""
        ),
    );
    desk.git("add logged");
    desk.git("commit -q -m logged");
    let gate = "gate suite.toml --only a --command './logged {instance} {seed}' --against main";
    (desk, format!("{gate} --record out/new.csv --resume --format json"))
}

#[test]
fn a_comparison_that_is_killed_halfway_runs_only_what_is_left() {
    let log = Desk::new();
    let calls = || log.read("calls").lines().count();
    let (desk, gate) = logging(&log);
    desk.detours(&[0]);
    desk.write("README", "The tours stay the same, so all sixty trials are needed.");
    desk.run(&gate.replace("out/", "unbroken/")).exits(0);
    let all = calls();

    log.write("calls", "");
    log.write("hold-at", "70");
    let mut child = desk.command(&gate).stderr(Stdio::null()).spawn().unwrap();
    wait_until("it is halfway", || calls() == 70);
    child.kill().unwrap();
    child.wait().unwrap();
    let resumed = desk.run(&gate).exits(0).says("resuming with");
    assert_eq!(resumed.json()["comparison"]["files"][0]["trials"], 60);
    // The call that was killed is made again, and so are those that look at what the base loads.
    let probes = all - 2 * 61;
    assert_eq!(calls(), all + 1 + probes);
}

#[test]
fn resuming_a_finished_comparison_runs_nothing_and_repeats_its_verdict() {
    let log = Desk::new();
    let (desk, gate) = logging(&log);
    let first = desk.run(&gate).exits(1).json();
    let calls = log.read("calls");
    let record = desk.read("out/new.csv");
    let again = desk.run(&gate).exits(1).json();
    assert_eq!(again["comparison"]["files"], first["comparison"]["files"]);
    assert_eq!((log.read("calls"), desk.read("out/new.csv")), (calls, record));
    assert_eq!(files_in(desk.path("out")), [desk.path("out/new.csv")]);

    let read = desk.run("compare out/new.csv --format json").exits(1).json();
    assert_eq!(read["files"], first["comparison"]["files"]);
    desk.run(&format!("{gate} --tolerance 50")).refuses("the margins");
}
