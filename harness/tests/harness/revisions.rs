use std::process::Command;

use crate::support::{Desk, TWO_FILES};

fn git(desk: &Desk, line: &str) -> String {
    let mut command = Command::new("git");
    command
        .args(["-c", "user.name=test", "-c", "user.email=test@example.invalid"])
        .args(shell_words::split(line).unwrap());
    let output =
        command.current_dir(desk.path("")).env("GIT_CONFIG_GLOBAL", "/dev/null").output().unwrap();
    assert!(output.status.success(), "git {line}: {output:?}");
    String::from_utf8(output.stdout).unwrap().trim().to_owned()
}

#[test]
fn compare_the_report_and_bisect_all_point_at_the_commit_that_worsened_the_solver() {
    let desk = Desk::with_suite(TWO_FILES);
    let tourgate = env!("CARGO_BIN_EXE_tourgate");
    git(&desk, "init -q -b main");
    for (step, effort) in [1, 1, 0, 0, 0].into_iter().enumerate() {
        desk.script(
            "solver",
            &format!("# step {step}\n'{tourgate}' solve \"$1\" --effort {effort} --tour \"$2\""),
        );
        git(&desk, "add solver suite.toml");
        git(&desk, &format!("commit -q -m 'step {step}'"));
    }
    let gate = "gate suite.toml --command './solver {instance} {tour}'";
    // Measured out of order, as when a history is filled in.
    for back in [0, 3, 2, 4] {
        git(&desk, &format!("checkout -q main~{back}"));
        desk.run(&format!("{gate} --record results")).says("recorded");
    }
    git(&desk, "checkout -q main");
    let culprit = git(&desk, "rev-parse main~2")[..8].to_owned();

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

    git(&desk, "bisect start main main~4");
    let bisected = git(&desk, &format!("bisect run '{tourgate}' {gate} --baseline main~4"));
    assert!(
        bisected
            .lines()
            .any(|line| line.starts_with(&culprit) && line.ends_with("is the first bad commit")),
        "{bisected}"
    );

    desk.script("solver", "exit 1");
    assert_eq!(desk.run(&format!("{gate} --format json")).json()["run"]["dirty"], true);
}
