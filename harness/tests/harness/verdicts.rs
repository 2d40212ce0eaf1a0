//! `ok` needs evidence, and an alarm needs a cause.

use crate::support::{Desk, IN_ORDER, SCRIPTED, TWO_FILES};

fn outcomes(desk: &Desk, line: &str) -> Vec<String> {
    desk.run(&format!("{line} --format json")).outcomes()
}

#[test]
fn a_rise_that_is_neither_shown_nor_ruled_out_is_inconclusive_in_every_report() {
    let desk = Desk::scripted(&[0, 1, 0]);
    desk.run(&format!("gate suite.toml {SCRIPTED} --seeds 3 --record base.csv")).exits(0);
    desk.detours(&[0, 2, 9]);
    let gate = format!("gate suite.toml {SCRIPTED} --seeds 3 --baseline base.csv");
    let reports = "--report markdown=a.md --report junit=a.xml --report json=a.json --report github-benchmark=b.json";
    let ran = desk.run(&format!("{gate} {reports} --record results/new.csv")).exits(0);
    let headline = ran.out.lines().last().unwrap();
    assert!(
        headline.contains("inconclusive in 2 groups") && headline.contains(" seeds on each side")
    );
    assert!(!ran.out.contains("No regression"));
    assert!(desk.read("a.md").lines().next().unwrap().contains("inconclusive in 2 groups"));
    assert!(desk.read("a.xml").contains("<skipped message=\"inconclusive: a rise of up to"));
    assert!(desk.read("b.json").contains("inconclusive: a rise"));
    let json: serde_json::Value = serde_json::from_str(&desk.read("a.json")).unwrap();
    let file = &json["comparison"]["files"][0];
    assert!(file["outcome"] == "inconclusive" && file["seeds_needed"].as_u64() > Some(3));
    desk.run("compare base.csv results/new.csv --format csv").exits(0).says(",inconclusive,");
    desk.run("report --output -").says("badge open\">inconclusive");

    desk.run("compare base.csv results/new.csv --inconclusive fail --format junit")
        .exits(1)
        .says("<failure");
    desk.write("suite.toml", format!("inconclusive = 'fail'\n{}", desk.read("suite.toml")));
    desk.run(&gate).exits(1).says("which fails the gate");
    desk.run(&format!("{gate} --inconclusive pass")).exits(0);
}

#[test]
fn all_seeds_of_both_sides_count() {
    let desk = Desk::scripted(&[0, 1, 0, 1, 0, 1, 0, 1, 0, 1]);
    let record = |name: &str, flags: &str| {
        desk.run(&format!("gate suite.toml {SCRIPTED} --only a {flags} --record {name}.csv"))
            .exits(0)
    };
    record("good-10", "--seeds 10");
    record("good-2", "--seeds 2");
    record("good-1", "");
    record("good-other", "--seed 2");
    desk.detours(&[8, 10, 9, 8, 10, 9, 8, 10, 9, 9]);
    record("bad-10", "--seeds 10");
    record("bad-2", "--seeds 2");
    for (pair, outcome) in [
        (["good-10", "bad-2"], "regressed"),
        (["good-2", "bad-10"], "regressed"),
        (["good-1", "bad-10"], "regressed"),
        (["good-10", "good-2"], "ok"),
        (["good-1", "good-other"], "inconclusive"),
    ] {
        assert_eq!(outcomes(&desk, &format!("compare {}.csv {}.csv", pair[0], pair[1])), [outcome]);
    }
}

#[test]
fn what_has_no_baseline_has_not_passed_and_is_named() {
    let desk = Desk::with_suite(TWO_FILES);
    desk.run("gate suite.toml --only small --record base.csv").exits(0);
    assert_eq!(outcomes(&desk, "gate suite.toml --baseline base.csv"), ["ok", "inconclusive"]);
    desk.run("gate suite.toml --command false --record crashed.csv").exits(1);
    desk.run("gate suite.toml --baseline crashed.csv --inconclusive fail")
        .exits(1)
        .says("small: the baseline has no valid answer for uniform-30-");
    desk.write("suite.toml", TWO_FILES.replace("[1, 2] ", "[1, 2, 7] "));
    desk.run("gate suite.toml --only small --baseline base.csv")
        .says("small: left out: the baseline does not have uniform-30-7");
}

#[test]
fn a_seed_on_which_the_baseline_crashed_is_left_out_and_the_others_count() {
    let desk = Desk::scripted(&[0, 0, -1, 0]);
    desk.run(&format!("gate suite.toml {SCRIPTED} --seeds 4 --record base.csv")).exits(1);
    desk.detours(&[5, 5, 5, 5]);
    desk.run(&format!("gate suite.toml {SCRIPTED} --seeds 4 --baseline base.csv"))
        .exits(1)
        .says("a: left out: 1 seed of the baseline");
}

#[test]
fn only_follows_instances_into_renamed_and_other_files() {
    let desk = Desk::with_suite(TWO_FILES);
    desk.run("gate suite.toml --record base.csv").exits(0);
    desk.write("suite.toml", TWO_FILES.replace("large", "renamed"));
    let gate = "gate suite.toml --only renamed --baseline base.csv";
    assert_eq!(outcomes(&desk, &format!("{gate} --effort 0 --record new.csv")), ["regressed"]);
    assert_eq!(outcomes(&desk, "compare base.csv new.csv --only renamed"), ["regressed"]);

    let without_third = TWO_FILES.replace("[1, 2, 3]", "[1, 2]");
    desk.write("suite.toml", &without_third);
    desk.run("gate suite.toml --only large --baseline base.csv")
        .exits(1)
        .says("clustered-200-3 vanished");
    let third = "[[file]]\nname = 'third'\nthreshold = 60\ngenerated = [{ kind = 'clustered', cities = 200, seeds = [3] }]";
    desk.write("suite.toml", without_third + third);
    assert_eq!(outcomes(&desk, "gate suite.toml --only large --baseline base.csv"), ["ok"]);
}

#[test]
fn a_baseline_by_path_warns_of_other_settings_and_a_time_limit_is_one() {
    let desk = Desk::scripted(&[0]);
    let gate = "gate suite.toml --command './solver {instance} {seed} --time-limit {time_limit}'";
    desk.run(&format!("{gate} --time-limit 5 --record base.csv")).exits(0);
    desk.run(&format!("{gate} --time-limit 9 --baseline base.csv --record new.csv"))
        .says("{time_limit} --time-limit 5, not with");
    desk.run("compare base.csv new.csv").says("--time-limit 5, not with");
    assert!(!desk.run("compare base.csv base.csv").err.contains("warning"));
}

#[test]
fn a_suite_names_its_own_solver_or_the_gate_warns() {
    let desk = Desk::new();
    let suite = format!("[solvers]\nmine = {{ command = './in-order' }}\n{TWO_FILES}");
    desk.script("team/in-order", IN_ORDER);
    desk.write("team/suite.toml", &suite);
    desk.run("gate team/suite.toml").exits(0).says("warning: this gates the built-in tuned");
    assert_eq!(desk.run("gate team/suite.toml --algorithm tuned").err, "");
    desk.write("team/suite.toml", format!("solver = 'mine'\n{suite}"));
    desk.run("gate team/suite.toml").exits(1).says("with mine ./in-order");

    desk.script("team/LKH", "echo from the suite >&2; exit 1");
    for keys in ["solver = './LKH'", "solver = 'l'\nsolvers.l.solver = './LKH'"] {
        desk.write("team/suite.toml", format!("{keys}\n{TWO_FILES}"));
        desk.run("gate team/suite.toml").exits(1).says("from the suite");
    }
}

#[test]
fn an_overrun_of_the_time_limit_is_shown() {
    let desk = Desk::with_suite(&TWO_FILES.replace("= 40", "= 9000"));
    desk.script("solver", &format!("sleep 0.5; {IN_ORDER}"));
    let gate = "gate suite.toml --only small --command ./solver";
    for format in ["table", "json", "junit", "csv"] {
        desk.run(&format!("{gate} --time-limit 0.01 --format {format}"))
            .exits(0)
            .says("overran the --time-limit of 0.01 s for each of 2 instances");
    }
    assert!(!desk.run(&format!("{gate} --time-limit 100")).out.contains("overran"));
}

#[test]
fn other_instances_in_the_same_process_are_no_slowdown() {
    let file = "[[file]]\nname = 'a'\nthreshold = 9000\ngenerated = [{ kind = 'uniform', cities = 30, seeds = [1] }]";
    let desk = Desk::with_suite(file);
    desk.script(
        "solver",
        &format!("read sets; sleep $((sets - 1)); {{ echo $sets; cat; }} | {IN_ORDER}"),
    );
    desk.run("gate suite.toml --command ./solver --record base.csv").exits(0);
    desk.write("suite.toml", file.replace("[1]", "[1, 2]"));
    let ran = desk
        .run("gate suite.toml --command ./solver --baseline base.csv --time-margin 10")
        .exits(0);
    ran.says("a: its time cannot be compared").says("shared a process with other instances");
}

#[test]
fn the_page_shows_the_verdict_of_the_command_line() {
    let desk = Desk::with_suite(TWO_FILES);
    let page = || desk.run("report --output -").exits(0).out;
    desk.run("gate suite.toml --record elsewhere.csv").exits(0);
    desk.run("gate suite.toml --effort 0 --baseline elsewhere.csv --record results/a.csv").exits(1);
    assert!(page().contains("deviation rose by") && page().contains("badge bad\">regressed"));

    for (suite, finding) in [
        (
            TWO_FILES.replace("large", "renamed").replace("[1, 2, 3]", "[1, 2]"),
            "clustered-200-3 vanished",
        ),
        (TWO_FILES[..TWO_FILES.rfind("[[file]]").unwrap()].to_owned(), "vanished"),
    ] {
        for baseline in ["", "--baseline results/base.csv"] {
            std::fs::remove_dir_all(desk.path("results")).unwrap();
            desk.write("results/base.csv", desk.read("elsewhere.csv"));
            desk.write("suite.toml", &suite);
            desk.run(&format!("gate suite.toml --record results/new.csv {baseline}"));
            desk.run("compare results/base.csv results/new.csv").exits(1);
            assert!(page().contains(finding) && page().contains("REGRESSED"), "{suite}");
        }
    }
    desk.write("suite.toml", TWO_FILES);
    std::fs::remove_file(desk.path("results/new.csv")).unwrap();
    desk.run("gate suite.toml --only small --record results").exits(0);
    assert!(!page().contains("REGRESSED"));
}
