//! Every way for a solver to go wrong is an ordinary result, and leaves nothing behind.

use std::process::{Command, Stdio};

use crate::support::{Desk, IN_ORDER, Ran, files_in, signal, wait_until};

const TRIANGLES: &str = "[[file]]\nname = 'a'\nthreshold = 5\ninstances = ['one.txt']\n[[file]]\nname = 'b'\nthreshold = 5\ninstances = ['one.txt']";

fn desk_with(script: &str) -> Desk {
    let desk = Desk::with_suite(TRIANGLES);
    desk.write("one.txt", "1\n3\n0 0\n3 0\n3 4\n");
    desk.script("solver", script);
    desk
}

/// Runs it on both platforms, which must agree.
fn gate(desk: &Desk, flags: &str) -> Ran {
    let [portable, native] = on_both_platforms(
        desk,
        &format!("gate suite.toml --command ./solver --format json {flags}"),
    );
    assert_eq!((portable.code, portable.each("verdict")), (native.code, native.each("verdict")));
    assert!(files_in(desk.path("tmp")).is_empty());
    native
}

fn on_both_platforms(desk: &Desk, line: &str) -> [Ran; 2] {
    ["portable", "native"].map(|platform| {
        Ran::new(desk.command(line).env("TOURGATE_PLATFORM", platform).output().unwrap())
    })
}

fn assert_all_dead(desk: &Desk) {
    let processes = desk.read("processes");
    // Where nobody collects a dead orphan, it still has a number.
    let is_zombie = |process: &str| {
        std::fs::read_to_string(format!("/proc/{process}/stat"))
            .is_ok_and(|stat| stat.contains(") Z "))
    };
    assert!(
        !processes.is_empty()
            && processes
                .lines()
                .all(|process| is_zombie(process) || !signal(process.parse().unwrap(), "0"))
    );
}

#[test]
fn each_verdict_has_its_message_and_the_run_goes_on() {
    for (script, verdict, message) in [
        ("echo 0 1 1; echo 12", "invalid-tour", "city 1 is repeated, and city 2 is missing"),
        ("echo 1 2 3; echo 12", "invalid-tour", "there is no city 3: they are numbered 0 to 2"),
        ("echo 0 1; echo 6", "invalid-tour", "city 2 is missing; the tour lists 2 cities"),
        (
            "echo 0 1 2; echo 11",
            "wrong-length",
            "the claimed length is 11, and the tour measures 12",
        ),
        ("echo 0 1 2; echo nan", "wrong-length", "the claimed length is NaN"),
        ("echo thinking; echo 12", "unreadable-output", "line 1: expected a city's number"),
        (
            "echo 0 1 2; echo 12; echo 2 1 0",
            "unreadable-output",
            "line 3: there is more output after the last answer",
        ),
        ("true", "unreadable-output", "the output ends before this set's tour"),
        ("yes", "unreadable-output", "it was stopped after printing more than 64 MB"),
        ("yes >&2", "unreadable-output", "it was stopped after printing more than 64 MB"),
        (
            "echo 0 1 2; echo 12; echo out of luck >&2; exit 3",
            "crashed",
            "exit code 3; stderr ends: out of luck",
        ),
        ("kill -SEGV $$", "crashed", "killed by signal 11 (SIGSEGV)"),
    ] {
        assert_eq!(
            gate(&desk_with(script), "").exits(1).says(message).each("verdict"),
            [verdict; 2],
            "{script}"
        );
    }
}

#[test]
fn one_bad_answer_fails_its_file_and_is_not_averaged_away() {
    let desk = desk_with("echo 0 1 2; echo 12; echo 0 0; echo 0; echo 1 0; echo 2");
    desk.write("one.txt", "3\n3\n0 0\n3 0\n3 4\n2\n0 0\n1 0\n2\n0 0\n1 0\n");
    let ran = gate(&desk, "--only a").exits(1);
    assert_eq!(ran.each("verdict"), ["valid", "invalid-tour", "valid"]);
    assert!(ran.json()["files"][0]["deviation"].is_null());
}

#[test]
fn a_solver_that_sleeps_after_an_error_is_stopped_with_all_its_children() {
    let desk = desk_with(
        "echo fatal error >&2; trap '' TERM; setsid sleep 3600 & echo $! >> processes; echo $$ >> processes; sleep 3600",
    );
    let ran = gate(&desk, "--only a --timeout 1")
        .exits(1)
        .says("had not ended at the --timeout of 1 s; stderr ends: fatal error");
    assert_eq!(ran.each("verdict"), ["time-limit"]);
    assert_all_dead(&desk);
}

#[test]
fn a_child_that_holds_the_output_does_not_hold_up_the_gate() {
    let desk = desk_with("sleep 3600 & echo $! >> processes; mktemp >&2; echo 0 1 2; echo 12");
    gate(&desk, "").exits(0);
    assert_all_dead(&desk);
}

#[test]
fn a_solver_that_reads_nothing_is_not_charged_for_the_harnesss_memory() {
    let desk = desk_with("exit 0");
    let ran = desk.run("gate --only dec-2 --command ./solver --format json").exits(1);
    assert_eq!(ran.each("verdict"), ["unreadable-output"; 2]);
    assert!((100_000..10 << 20).contains(&ran.each("peak_memory_bytes")[0].as_u64().unwrap()));
}

#[test]
#[cfg(target_os = "linux")]
fn memory_is_limited_while_it_runs_and_for_all_children_together() {
    let hog = |megabytes: u32| format!("dd if=/dev/zero of=/dev/null bs={megabytes}M");
    for script in [hog(400), format!("{0} & {0} & {0}", hog(100))] {
        for ran in on_both_platforms(
            &desk_with(&script),
            "gate --only dec-0 --command ./solver --format json --timeout 60",
        ) {
            assert_eq!(
                ran.exits(1).says("over the --memory-limit of 256 MB").each("verdict"),
                ["memory-limit"; 2]
            );
        }
    }
    let ran = gate(&desk_with(&format!("{} count=1; {IN_ORDER}", hog(100))), "--memory-limit 256")
        .exits(0);
    assert!((100 << 20..120 << 20).contains(&ran.each("peak_memory_bytes")[0].as_u64().unwrap()));
}

#[test]
fn a_stopped_gate_leaves_no_process_no_file_and_no_half_record() {
    for (name, code, platform) in
        [("INT", Some(130), "native"), ("KILL", None, "native"), ("INT", Some(130), "portable")]
    {
        let desk = desk_with(IN_ORDER);
        gate(&desk, "--record results").exits(0);
        let earlier = files_in(desk.path("results"));
        desk.script("solver", "echo $$ > starting; mv starting processes; exec sleep 3600");
        let mut child = desk
            .command("gate suite.toml --command ./solver --record results")
            .env("TOURGATE_PLATFORM", platform)
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        wait_until("the solver runs", || desk.path("processes").exists());
        assert!(signal(child.id(), name));
        assert_eq!(child.wait().unwrap().code(), code);
        wait_until("the temporary folder is empty", || files_in(desk.path("tmp")).is_empty());
        assert_all_dead(&desk);
        assert_eq!(files_in(desk.path("results")), earlier);
        desk.run(&format!("compare {0} {0}", earlier[0].display())).exits(0);
    }
}

#[test]
fn a_kept_failure_can_be_repeated() {
    let desk = desk_with("echo oops >&2; tail -n 1");
    let ran = gate(&desk, "--only a --keep 'kept here'").exits(1);
    let command = ran.err.split_once("repeat it with: ").unwrap().1;
    assert_eq!(Command::new("sh").args(["-c", command]).output().unwrap().stdout, b"3 4\n");
    let kept = files_in(&files_in(desk.path("kept here"))[0]);
    assert_eq!(
        kept.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect::<Vec<_>>(),
        [&desk.read("one.txt"), "oops\n", "3 4\n"]
    );
}

#[test]
fn a_failure_among_parallel_runs_hints_at_jobs() {
    desk_with("exit 1")
        .run("gate suite.toml --command ./solver --jobs 2")
        .exits(1)
        .says("use --jobs 1");
}

#[test]
#[cfg(unix)]
fn a_script_with_windows_line_ends_is_told_so() {
    let desk = desk_with("exit 0");
    desk.edit("solver", "\n", "\r\n");
    desk.run("gate suite.toml --command ./solver").refuses("save it with Unix line ends");
}
