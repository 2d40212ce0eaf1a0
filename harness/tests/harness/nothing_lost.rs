//! No flag costs a file, and no signal costs a finished result.

use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use crate::support::{Desk, SCRIPTED, files_in, signal, wait_until};

#[cfg(unix)]
#[test]
fn no_output_overwrites_an_input_or_another_output_under_any_name() {
    let desk = Desk::with_suite(
        "[[file]]\nname = 'a'\nthreshold = 50\ninstances = ['a.in']\n[[file]]\nname = 'b'\nthreshold = 50\ninstances = ['b.svg']",
    );
    desk.run("generate uniform 9 --output a.in").exits(0);
    desk.write("b.svg", desk.read("a.in"));
    desk.write("sets-2.svg", "2\n2\n0 0\n1 1\n2\n0 0\n2 2\n");
    desk.script("solver", "exit 1");
    desk.run("solve a.in --tour a.tour").exits(0);
    desk.run("bound a.in --certificate proof.json").exits(0);
    desk.run("gate suite.toml --record results/base.csv").exits(0);
    desk.run("gate suite.toml --shard 1/1 --record shard.csv").exits(0);
    std::fs::hard_link(desk.path("a.tour"), desk.path("hard")).unwrap();
    std::os::unix::fs::symlink("a.tour", desk.path("soft")).unwrap();
    std::os::unix::fs::symlink("new", desk.path("dangling")).unwrap();
    let contents = || {
        let paths = [files_in(desk.path("")), files_in(desk.path("results"))].concat();
        paths.into_iter().map(|path| (std::fs::read(&path).ok(), path)).collect::<Vec<_>>()
    };
    let before = contents();
    for (line, message) in [
        ("check a.in a.tour --output a.tour", "a.tour is the tour itself"),
        ("check a.in a.tour --output hard", "is the tour itself"),
        ("check a.in a.tour --output soft", "is the tour itself"),
        ("check a.in a.tour --output nowhere/../a.tour", "is the tour itself"),
        ("solve b.svg --plot ./b.svg", "is the instance itself"),
        ("solve sets-2.svg --plot sets.svg", "is the instance itself"),
        ("solve a.in --initial a.tour --output a.tour", "is the initial tour itself"),
        ("solve a.in --tour new --output ./new", "both name"),
        ("solve a.in --tour new --output dangling", "both name"),
        ("solve a.in --tour a.tour --output hard", "both name"),
        ("bound a.in --verify proof.json --output proof.json", "is the certificate itself"),
        ("gate suite.toml --output suite.toml", "is the suite itself"),
        ("gate suite.toml --only a --report junit=b.svg", "is an instance itself"),
        ("gate suite.toml --command ./solver --output solver", "is a file of the solver itself"),
        (
            "gate suite.toml --baseline results/base.csv --output results/base.csv",
            "is the baseline itself",
        ),
        ("gate suite.toml --output results/base.csv", "is a record itself"),
        ("gate suite.toml --record new.csv --output new.csv", "both name"),
        ("gate suite.toml --record new --output new", "needs as a folder"),
        ("gate suite.toml --report json=new --report junit=new", "both name"),
        ("compare results/base.csv results/base.csv --report json=results/base.csv", "itself"),
        ("merge shard.csv --output shard.csv", "is a shard itself"),
        ("race a.in b.svg --plot b.svg", "is an instance itself"),
        ("export suite.toml .", "is an instance itself"),
        ("fetch suite.toml --output suite.toml", "is the suite itself"),
        ("report --output results/base.csv", "is a record itself"),
        ("gate suite.toml --command ./solver --report junit=a.in/x", "cannot write a.in/x"),
        ("gate suite.toml --command ./solver --output results", "it is a folder"),
    ] {
        desk.run(line).refuses(message);
        assert!(contents() == before, "{line}");
    }
    let mut piped = desk.command("solve - --output a.in");
    piped.stdin(std::fs::File::open(desk.path("a.in")).unwrap());
    assert_eq!(piped.output().unwrap().status.code(), Some(2));
    desk.run("solve a.in --initial a.tour --tour a.tour").exits(0);
    desk.run("solve a.in --tour /dev/null --output /dev/null").exits(0);
}

#[test]
#[cfg(target_os = "linux")]
fn one_failed_output_does_not_skip_the_others() {
    let desk = Desk::scripted(&[0]);
    desk.run("gate suite.toml --output /dev/full --report json=a.json --record a.csv")
        .exits(2)
        .says("cannot write /dev/full");
    desk.run("solve E1k.0 --effort 0 --tour /dev/full --plot a.svg").exits(2).says("valid");
    assert!(["a.json", "a.csv", "a.svg"].iter().all(|name| desk.path(name).exists()));
}

const SEEDS: usize = 8;

fn gate(flags: &str) -> String {
    format!(
        "gate suite.toml --command './solver {{instance}} {{seed}} calls' --seeds {SEEDS} {flags}"
    )
}

fn calls(desk: &Desk) -> usize {
    std::fs::read_to_string(desk.path("calls")).map_or(0, |calls| calls.lines().count())
}

/// A gate that has begun `jobs` jobs, and is held in the next.
fn held_after(desk: &Desk, jobs: usize, flags: &str) -> Child {
    desk.write("hold-at", (jobs + 1).to_string());
    let child =
        desk.command(&gate(flags)).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    wait_until("it is held", || calls(desk) > jobs);
    child
}

fn stop(mut child: Child, name: &str) {
    signal(child.id(), name);
    child.wait().unwrap();
}

fn without_times(record: PathBuf) -> Vec<Vec<String>> {
    let mut reader = csv::Reader::from_path(record).unwrap();
    let header = reader.headers().unwrap().clone();
    let varies = ["run", "time", "seconds", "cpu_seconds", "peak_memory_bytes"];
    let row = |row: csv::StringRecord| {
        header
            .iter()
            .zip(&row)
            .filter(|cell| !varies.contains(&cell.0))
            .map(|cell| cell.1.to_owned())
            .collect()
    };
    reader.records().map(Result::unwrap).map(row).collect()
}

#[test]
fn a_run_killed_at_random_moments_and_resumed_gives_the_record_of_an_unbroken_one() {
    let desk = Desk::scripted(&[3, 1, 4, 1, 5, 9, 2, 6]);
    desk.write("calls", "");
    desk.run(&gate("--record unbroken.csv")).exits(0);
    let jobs = calls(&desk);
    let mut rng = fastrand::Rng::with_seed(1);
    for (target, at_once) in [("file/run.csv", 1), ("folder", 1), ("parallel", 2)] {
        desk.write("calls", "");
        let line = gate(&format!("--record {target} --resume --jobs {at_once}"));
        let mut stops = 0;
        while calls(&desk) < jobs - 6 {
            let before = calls(&desk);
            let child = desk.command(&line).stdout(Stdio::null()).stderr(Stdio::null()).spawn();
            wait_until("it runs", || calls(&desk) > before + 1);
            std::thread::sleep(std::time::Duration::from_micros(rng.u64(..30_000)));
            stop(child.unwrap(), ["KILL", "TERM", "INT"][stops % 3]);
            stops += 1;
        }
        desk.run(&line).exits(0);
        assert!(
            stops > 0 && calls(&desk) <= jobs + stops * at_once,
            "{} calls, {stops} stops",
            calls(&desk)
        );
        let left = files_in(desk.path(target.trim_end_matches("/run.csv")));
        assert_eq!(
            (left.len(), without_times(left[0].clone())),
            (1, without_times(desk.path("unbroken.csv")))
        );

        let finished = calls(&desk);
        desk.run(&line).exits(0).says("Passed");
        assert_eq!((calls(&desk), files_in(left[0].parent().unwrap())), (finished, left));
    }
}

#[test]
fn an_unfinished_run_is_no_record_and_a_torn_last_line_costs_one_job() {
    let desk = Desk::scripted(&[0; SEEDS]);
    stop(held_after(&desk, 3, "--record results"), "KILL");
    let journal = files_in(desk.path("results")).remove(0);
    desk.run(&format!("compare {0} {0}", journal.display())).refuses("this run is unfinished");
    desk.run("report").refuses("has no record of a whole run");
    let text = std::fs::read(&journal).unwrap();
    std::fs::write(&journal, &text[..text.len() - 9]).unwrap();
    desk.run(&gate("--record results --resume")).exits(0).says("resuming with 2 results");
}

#[test]
fn a_resume_refuses_a_changed_solver_suite_or_working_tree() {
    let desk = Desk::scripted(&[0; SEEDS]);
    desk.git("init -q");
    desk.git("add detours");
    desk.git("commit -q -m first");
    stop(held_after(&desk, 2, "--record results"), "TERM");
    for (file, difference) in [
        ("solver", "the solver's file"),
        ("detours", "the uncommitted changes"),
        ("suite.toml", "the suite, the solver"),
    ] {
        let before = desk.read(file);
        desk.write(file, before.replace("9000", "8000") + "\n");
        desk.run(&gate("--record results --resume")).refuses(difference);
        desk.write(file, before);
    }
    desk.run(&gate("--record results --resume --seed 2")).refuses("the seeds");
    desk.run(&format!("gate suite.toml {SCRIPTED} --resume")).refuses("--resume needs --record");
    desk.run(&gate("--record results --resume")).exits(0).says("resuming with 2 results");
}

#[test]
fn a_scheduler_that_signals_the_solver_first_leaves_no_crash_in_the_journal() {
    let desk = Desk::scripted(&[0; SEEDS]);
    let child = held_after(&desk, 2, "--record results");
    wait_until("the solver says who it is", || desk.path("held").exists());
    let both = format!("kill -TERM {}; kill -TERM {}", desk.read("held").trim(), child.id());
    assert!(Command::new("sh").args(["-c", &both]).status().unwrap().success());
    child.wait_with_output().unwrap();
    desk.run(&gate("--record results --resume")).exits(0);
}

#[test]
#[cfg(target_os = "linux")]
fn input_that_cannot_be_held_is_exit_2() {
    for (input, message) in [
        ("yes 1,2", "too large for the memory"),
        ("yes 1,2 | head -c 20000000", "too large for the memory"),
        ("echo DIMENSION: 60000000; yes 1 2 3", ":1: DIMENSION must be a number of cities up to"),
        (
            "echo DIMENSION: 30000; echo EDGE_WEIGHT_SECTION; yes 1",
            ":1: DIMENSION is 30000, and the limit",
        ),
        ("echo 1; echo 60000000; yes 1 2", ":2: 60000000 cities are more than the limit"),
    ] {
        let line = format!(
            "ulimit -v 300000; ({input}) | '{}' solve - --threads 1",
            env!("CARGO_BIN_EXE_tourgate")
        );
        let output = Command::new("sh").args(["-c", &line]).output().unwrap();
        let err = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && err.contains(message), "{input}: {err}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn the_file_at_the_answers_path_survives_every_way_of_ending() {
    for name in ["INT", "TERM", "HUP", "KILL"] {
        let desk = Desk::new();
        desk.write("out.txt", "my best tour");
        desk.script("solver", "seq 0 19 > out.txt; touch begun; exec sleep 3600");
        let line =
            "gate uniform-20-1 --threshold 999 --answer out.txt --command './solver {plain}'";
        let mut child = desk.command(line).stderr(Stdio::null()).spawn().unwrap();
        wait_until("it runs", || desk.path("begun").exists());
        // Under `nohup`, which the tests may inherit, a hang-up ends nothing.
        signal(child.id(), name);
        if name == "HUP" {
            signal(child.id(), "TERM");
        }
        child.wait().unwrap();
        let read = || std::fs::read_to_string(desk.path("out.txt")).unwrap_or_default();
        wait_until("the file is back", || read() == "my best tour");
    }
}

#[test]
#[cfg(unix)]
fn a_link_at_the_answers_path_stays_a_link() {
    let desk = Desk::new();
    desk.write("real.txt", "old");
    std::os::unix::fs::symlink("real.txt", desk.path("out.txt")).unwrap();
    desk.script("solver", "seq 0 19 > out.txt");
    desk.run("gate uniform-20-1 --threshold 999 --answer out.txt --command './solver {plain}'")
        .exits(0);
    assert!(desk.path("out.txt").is_symlink() && desk.read("real.txt") == "old");
}

#[test]
fn a_later_gate_removes_the_trees_of_a_killed_one() {
    let desk = Desk::nearest();
    let marks = Desk::new();
    desk.write("settings", format!("touch {}; exec sleep 3600", marks.path("begun").display()));
    let mut child = desk.command("gate --against main").stderr(Stdio::null()).spawn().unwrap();
    wait_until("it runs", || marks.path("begun").exists());
    child.kill().unwrap();
    child.wait().unwrap();
    let trees =
        || files_in(desk.path("tmp")).iter().filter(|path| path.join("base").exists()).count();
    assert_eq!(trees(), 1);
    desk.write("settings", "");
    desk.run("gate --against main --seeds 4").exits(0);
    assert_eq!(trees(), 0);
}
