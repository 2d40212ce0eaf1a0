//! Each side of a gate against a revision is what it claims to be.

use crate::support::Desk;

const GATE: &str = "gate --against main --draws 1";
const COMMAND: &str = "'./nearest {plain} {seed}'";

fn with_keys(desk: &Desk, keys: &str) {
    desk.write("tourgate.toml", format!("{keys}\n{}", desk.read("tourgate.toml")));
}

fn ignore(desk: &Desk, name: &str) {
    desk.write(".gitignore", desk.read(".gitignore") + name + "\n");
}

#[test]
fn each_side_runs_its_own_command() {
    let desk = Desk::nearest();
    desk.write("settings", "swaps=${3:-0}");
    desk.commit_all();
    desk.edit("tourgate.toml", "{seed}", "{seed} 3");
    desk.run(GATE).exits(1).says("deviation rose");
}

#[test]
fn each_side_runs_its_own_build() {
    let desk = Desk::nearest();
    with_keys(&desk, "build = 'echo swaps=0 > settings'");
    desk.commit_all();
    desk.edit("tourgate.toml", "swaps=0", "swaps=3");
    desk.run(GATE).exits(1).says("deviation rose");
}

#[test]
fn a_stale_product_hides_no_loss_and_a_second_gate_builds_nothing() {
    let desk = Desk::nearest();
    let log = Desk::new();
    let cache = Desk::new();
    let count = format!("echo >> {}", log.path("builds").display());
    with_keys(&desk, &format!("build = '{count}; [ -e built ] || cp source built'"));
    desk.write("settings", ". ./built");
    desk.write("source", "swaps=0");
    desk.write("built", "swaps=0");
    ignore(&desk, "built");
    desk.commit_all();
    let gate =
        || desk.command(GATE).env("TOURGATE_CACHE", cache.path("")).output().unwrap().status.code();
    assert_eq!(gate(), Some(0));
    desk.write("source", "swaps=3");
    assert_eq!(gate(), Some(1));
    assert_eq!(gate(), Some(1));
    assert_eq!(log.read("builds").lines().count(), 3);
}

#[test]
fn an_ignored_file_reaches_neither_side_and_a_new_one_reaches_the_change() {
    let desk = Desk::nearest();
    ignore(&desk, "local");
    desk.commit_all();
    desk.write("settings", ". ./new; [ -e local ] && . ./local");
    desk.write("new", "swaps=3");
    desk.write("local", "swaps=0");
    desk.run(GATE).exits(1).says("deviation rose");
}

#[test]
fn what_the_suite_shares_reaches_both_sides() {
    let desk = Desk::nearest();
    ignore(&desk, "weights");
    desk.write("weights/model", "swaps=0");
    desk.write("settings", ". weights/model");
    desk.commit_all();
    desk.run(GATE).exits(1).says("crashed").says("list them under `shared`");
    with_keys(&desk, "shared = ['weights']");
    desk.run(GATE).exits(0).says("No regression");
}

#[test]
fn builds_that_land_in_one_folder_are_never_ok() {
    let desk = Desk::nearest();
    let installed = Desk::new();
    let program = installed.path("solver").display().to_string();
    desk.edit("tourgate.toml", COMMAND, &format!("'{program} {{plain}} {{seed}}'"));
    desk.edit("nearest", ". ./settings", "swaps=0 # as built");
    with_keys(&desk, &format!("build = 'cp nearest {program}'"));
    desk.commit_all();
    desk.edit("nearest", "swaps=0 # as built", "swaps=3");
    desk.run(GATE).exits(1).says("both builds landed in one place");
}

#[test]
fn a_committed_binary_is_never_ok() {
    let desk = Desk::nearest();
    std::fs::copy("/usr/bin/env", desk.path("env")).unwrap();
    desk.edit("tourgate.toml", COMMAND, "'./env seq 0 39 {plain}'");
    desk.edit("tourgate.toml", "seq 0 39", "sh -c \"seq 0 39\"");
    desk.write("solver.c", "/* as it was built */");
    desk.commit_all();
    desk.write("solver.c", "/* a change that nobody has built */");
    desk.run(GATE).exits(1).says("both sides ran the same committed program");
}

#[test]
fn an_editable_install_does_not_give_the_base_the_changes_package() {
    let desk = Desk::nearest();
    let site = Desk::new();
    desk.write("src/mine/__init__.py", "def solve(points):\n    return sorted(range(len(points)), key=lambda city: points[city][0])\n");
    desk.edit("tourgate.toml", &format!("command = {COMMAND}"), "function = 'mine:solve'");
    desk.commit_all();
    desk.edit("src/mine/__init__.py", "points[city][0]", "city");
    let install = format!("import sys\nsys.path.append({:?})\n", desk.path("src"));
    site.write("sitecustomize.py", install);
    let output = desk.command(GATE).env("PYTHONPATH", site.path("")).output().unwrap();
    crate::support::Ran::new(output).exits(1).says("deviation rose");
}

#[test]
fn the_variables_of_a_git_hook_lead_nowhere_else() {
    let desk = Desk::nearest();
    desk.write("settings", "swaps=3");
    desk.git("add settings");
    let index = std::fs::read(desk.path(".git/index")).unwrap();
    let mut gate = desk.command(GATE);
    gate.env("GIT_INDEX_FILE", desk.path(".git/index")).env("GIT_DIR", desk.path(".git"));
    crate::support::Ran::new(gate.output().unwrap()).exits(1).says("deviation rose");
    assert_eq!(std::fs::read(desk.path(".git/index")).unwrap(), index);
}

#[test]
fn a_build_may_ask_git_for_its_version() {
    let desk = Desk::nearest();
    with_keys(&desk, "build = 'git describe --tags > version'");
    desk.commit_all();
    desk.git("tag v1");
    desk.run(GATE).exits(0);
}
