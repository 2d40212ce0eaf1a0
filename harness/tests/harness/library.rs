//! The gate from Rust.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tourgate::{ErrorKind, Event, Format, Gate, Inconclusive, Instance, Outcome, Suite};

use crate::support::{Desk, IN_ORDER, TWO_FILES};

fn gate() -> Gate {
    Gate::new(TWO_FILES.parse().unwrap())
}

fn in_order(instance: &Instance, _: u64) -> Vec<usize> {
    (0..instance.cities()).collect()
}

#[test]
fn a_function_a_command_and_the_program_agree() {
    let desk = Desk::with_suite(TWO_FILES);
    desk.script("solver", IN_ORDER);
    let json = desk.run("gate suite.toml --command ./solver --format json").json();
    let command = gate().run_command(desk.path("solver").to_str().unwrap()).unwrap();
    for report in [gate().run(in_order).unwrap(), command] {
        assert_eq!(
            (report.passed(), report.deviation("large")),
            (false, json["files"][1]["deviation"].as_f64())
        );
    }
    let json = desk.run("gate suite.toml --effort 0.5 --format json").json();
    let report = gate().run_solver("tuned --effort=0.5").unwrap();
    assert_eq!(report.deviation("large"), json["files"][1]["deviation"].as_f64());
}

#[test]
fn every_way_for_a_function_to_fail_is_a_verdict() {
    let shown = |gate: Gate, solver: fn(&Instance, u64) -> Vec<usize>| {
        let report = gate.only("small").threshold(9000.0).run(solver).unwrap();
        assert!(!report.passed());
        report.to_string()
    };
    assert!(
        shown(gate(), |_, seed| panic!("seed {seed} is bad"))
            .contains("crashed: it panicked: seed 1 is bad")
    );
    assert!(shown(gate(), |_, _| vec![0, 0]).contains("invalid-tour: city 0 is repeated"));
    assert!(
        shown(gate(), |instance, _| (0..instance.cities()).map(|city| city | 1 << 32).collect())
            .contains("there is no city")
    );
    let slow = |instance: &Instance, seed| {
        std::thread::sleep(Duration::from_millis(5));
        in_order(instance, seed)
    };
    assert!(shown(gate().timeout(Duration::from_millis(1)), slow).contains("time-limit"));
}

#[test]
fn records_baselines_and_reports_work_as_on_the_command_line() {
    let desk = Desk::new();
    let base = desk.path("base.csv");
    assert!(gate().only("small").record(&base).run_solver("tuned").unwrap().passed());
    let strict = gate().baseline(&base).inconclusive(Inconclusive::Fail);
    let report =
        strict.clone().report(Format::Junit, desk.path("a.xml")).run_solver("tuned").unwrap();
    assert_eq!((report.passed(), report.outcome()), (false, Some(Outcome::Inconclusive)));
    assert_eq!(desk.read("a.xml"), report.render(Format::Junit));
    let unmeasured =
        strict.clone().only("small").memory_margin(10.0, 0).run_solver("tuned").unwrap();
    assert_eq!(unmeasured.outcome(), Some(Outcome::Inconclusive));
    let report = strict.only("small").name("mine").run(in_order).unwrap();
    assert!(
        report.to_string().contains("warning: the baseline was made with tuned, not with mine")
    );
    desk.run("compare base.csv base.csv").exits(0);
}

#[test]
fn a_cancelled_gate_tells_its_observer_and_resumes() {
    let desk = Desk::new();
    let cancel = Arc::new(AtomicBool::new(false));
    let notes = Arc::new(Mutex::new(String::new()));
    let heard = notes.clone();
    let recorded = gate().record(desk.path("results")).observer(move |event| {
        if let Event::Note(words) = event {
            *heard.lock().unwrap() += words;
        }
    });
    let mut calls = 0;
    let mut counted = |instance: &Instance, seed| {
        calls += 1;
        cancel.store(calls == 3, Ordering::Relaxed);
        in_order(instance, seed)
    };
    let error = recorded.clone().cancel_on(cancel.clone()).run(&mut counted).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cancelled);
    assert!(recorded.resume().run(&mut counted).unwrap().deviation("large").is_some());
    assert_eq!(calls, 5 + 1);
    assert!(notes.lock().unwrap().contains("resuming with 2 results"));
}

#[test]
fn errors_have_a_kind_and_a_place() {
    let desk = Desk::with_suite("\n[[file]]\nname = 'a'\nthreshold = 5\n");
    let error = Suite::open(desk.path("suite.toml")).unwrap_err();
    assert_eq!(
        (error.kind(), error.path(), error.line()),
        (ErrorKind::Input, Some(&*desk.path("suite.toml")), Some(2))
    );
    for (gate, kind) in [
        (gate().only("none"), ErrorKind::Usage),
        (gate().seeds(0), ErrorKind::Usage),
        (gate().threshold(f64::NAN), ErrorKind::Usage),
        (gate().against("main"), ErrorKind::Usage),
        (Gate::new(Suite::new("empty")), ErrorKind::Usage),
        (Gate::new(Suite::new("hollow").group("a", 5.0, [])), ErrorKind::Usage),
        (gate().baseline(desk.path("suite.toml")), ErrorKind::Input),
        (gate().report(Format::Json, desk.path("tmp")), ErrorKind::Io),
    ] {
        assert_eq!(gate.run(in_order).unwrap_err().kind(), kind);
    }
}
