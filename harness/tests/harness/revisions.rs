use crate::support::{Desk, TWO_FILES};

#[test]
fn compare_the_report_and_bisect_all_point_at_the_commit_that_worsened_the_solver() {
    let desk = Desk::with_suite(TWO_FILES);
    let tourgate = env!("CARGO_BIN_EXE_tourgate");
    desk.git("init -q -b main");
    for (step, effort) in [1, 1, 0, 0, 0].into_iter().enumerate() {
        desk.script(
            "solver",
            &format!("# step {step}\n'{tourgate}' solve \"$1\" --effort {effort} --tour \"$2\""),
        );
        desk.git("add solver suite.toml");
        desk.git(&format!("commit -q -m 'step {step}'"));
    }
    let gate = "gate suite.toml --command './solver {instance} {tour}'";
    // Measured out of order, as when a history is filled in.
    for back in [0, 3, 2, 4] {
        desk.git(&format!("checkout -q main~{back}"));
        desk.run(&format!("{gate} --record results")).says("recorded");
    }
    desk.git("checkout -q main");
    let culprit = desk.git("rev-parse main~2")[..8].to_owned();

    desk.run("compare HEAD~4 HEAD~3").exits(0);
    desk.run("compare HEAD~3 HEAD~2").exits(1).says(&format!(" to {culprit}."));
    desk.run("compare HEAD~2 main").exits(0);
    desk.run("compare HEAD~1 main")
        .refuses(&format!("or name its nearest recorded ancestor, {culprit}"));

    desk.run("gate suite.toml --baseline main").exits(0).says("{instance} {tour}, not with tuned");

    desk.run("report").exits(0);
    let page = desk.read("report.html");
    let marked: Vec<_> = page
        .split("class=\"regression\"")
        .skip(1)
        .map(|mark| &mark.split_once("<title>").unwrap().1[..8])
        .collect();
    assert!(!marked.is_empty() && marked.iter().all(|commit| *commit == culprit), "{marked:?}");

    desk.git("bisect start main main~4");
    let bisected = desk.git(&format!("bisect run '{tourgate}' {gate} --baseline main~4"));
    assert!(
        bisected
            .lines()
            .any(|line| line.starts_with(&culprit) && line.ends_with("is the first bad commit")),
        "{bisected}"
    );

    desk.script("solver", "exit 1");
    assert_eq!(desk.run(&format!("{gate} --format json")).json()["run"]["dirty"], true);
}
