use std::process::Stdio;

use serde_json::{Value, json};

use crate::support::{Desk, files_in, fixture, signal, wait_until};

const PLAIN: &str = "--command 'plain=./in-order {instance}'";
const WOBBLY: &str = "--command 'wobbly=./solver {instance} {seed} calls'";

fn desk(detours: &[i32]) -> Desk {
    let desk = Desk::scripted(detours);
    desk.script("in-order", r#"echo >> plain-calls; seq "$(sed -n 's/^DIMENSION : //p' "$1")""#);
    desk
}

fn calls(desk: &Desk) -> [usize; 2] {
    ["plain-calls", "calls"]
        .map(|log| std::fs::read_to_string(desk.path(log)).unwrap_or_default().lines().count())
}

fn overall(json: &Value, key: &str) -> Vec<Value> {
    json["overall"]["entries"].as_array().unwrap().iter().map(|entry| entry[key].clone()).collect()
}

fn lengths(json: &Value) -> Vec<Value> {
    let entries = json["files"]
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|file| file["entries"].as_array().unwrap());
    entries
        .flat_map(|entry| entry["results"].as_array().unwrap())
        .map(|result| json!([result["instance"], result["seed"], result["length"]]))
        .collect()
}

#[test]
fn the_table_has_the_best_the_worst_the_spread_and_the_hits() {
    // The line is 4600 long, and each detour adds 200.
    let json = desk(&[0, 1, 2])
        .run(&format!("race line-24.tsp --optima 4600 --seeds 3 {WOBBLY} --format json"))
        .exits(0)
        .json();
    let entry = &json["files"][0]["entries"][0];
    let step = 100.0 * 200.0 / 4600.0;
    for (key, steps) in
        [("best", 0.0), ("deviation", 1.0), ("worst", 2.0), ("standard_deviation", 1.0)]
    {
        assert!((entry[key].as_f64().unwrap() - steps * step).abs() < 1e-9, "{key} in {entry}");
    }
    assert_eq!([&entry["hits"], &entry["runs"], &entry["reached"]], [1, 3, 1]);
    assert!(entry["seconds_to_target"].is_null() && entry["startup_seconds"].as_f64() > Some(0.0));
}

#[test]
fn a_missing_or_crashing_entrant_ranks_last_and_the_race_goes_on() {
    let desk = desk(&[0, -1]);
    let line = format!(
        "race suite.toml --seeds 2 --command gone=./gone {WOBBLY} {PLAIN} --record study.csv --resume"
    );
    let json =
        desk.run(&format!("{line} --format json")).exits(1).says("no executable file").json();
    assert_eq!(
        (overall(&json, "rank"), overall(&json, "failures")),
        ([3, 2, 1].map(Value::from).into(), [4, 2, 0].map(Value::from).into())
    );
    assert_eq!(overall(&json, "pareto"), [false, false, true]);
    desk.run("report study.csv").exits(0);
    let page = desk.read("report.html");
    assert!(page.contains(r#"<td class="bad">gone</td>"#) && page.contains("performance profile"));
    for svg in page.split("<svg").skip(1) {
        roxmltree::Document::parse(&format!("<svg{}</svg>", svg.split_once("</svg>").unwrap().0))
            .unwrap();
    }

    desk.script("gone", crate::support::IN_ORDER);
    assert_eq!(overall(&desk.run(&format!("{line} --format json")).json(), "failures"), [0, 2, 0]);
    desk.run("race suite.toml --command ./nowhere").refuses("no executable file");
}

#[test]
fn a_lead_within_the_noise_is_a_tie() {
    let ranks = |detours: &[i32]| {
        let line =
            format!("race suite.toml --seeds {} {PLAIN} {WOBBLY} --format json", detours.len());
        overall(&desk(detours).run(&line).exits(0).json(), "rank")
    };
    assert_eq!(ranks(&[0, 0, 0, 1]), [1, 1]);
    assert_eq!(ranks(&[1, 1, 1, 1]), [1, 2]);
}

#[test]
fn pairs_are_tested_across_the_instances() {
    let desk = Desk::with_suite(
        "[[file]]\nname = 'a'\nthreshold = 0.5\ngenerated = [{ kind = 'uniform', cities = 60, seeds = [1, 2, 3, 4, 5, 6, 7, 8] }]",
    );
    let line = "race suite.toml --solver reference --solver tuned --solver again=tuned --record study.csv --format json";
    let json = desk.run(line).exits(0).json();
    let tests = json["tests"].as_array().unwrap();
    assert_eq!(
        [&tests[0]["ties"], &tests[0]["p_value"], &tests[0]["winner"]],
        [&json!(8), &json!(1.0), &Value::Null]
    );
    assert_eq!(
        [&tests[1]["wins"], &tests[1]["p_value"], &tests[1]["holm_p_value"]],
        [&json!(8), &json!(2.0 / 256.0), &json!(6.0 / 256.0)]
    );
    assert_eq!(
        (&tests[1]["winner"], overall(&json, "passed")),
        (&tests[1]["solver"], [false, true, true].map(Value::from).into())
    );
    assert_eq!(desk.run("merge study.csv --format json").exits(0).json(), json);
    desk.run("merge study.csv --format latex").says("\\begin{tabular}");
    desk.run("merge study.csv").says("misses 0.5%");
    desk.run("merge study.csv --format junit").refuses("the formats of a study");
}

#[test]
fn a_study_grows_by_only_what_is_new() {
    for target in ["study.csv", "results/"] {
        let desk = desk(&[1, 2, 3]);
        let race = |flags: &str| {
            desk.run(&format!("race suite.toml --record {target} --resume --format json {flags}"))
                .exits(0)
        };
        // Each entrant that has work is also called once for its start-up.
        race(&format!("--only a --seeds 2 {PLAIN}"));
        assert_eq!(calls(&desk), [3, 0]);
        race(&format!("--only a --seeds 2 {PLAIN} {WOBBLY}"))
            .says("Not taken in turns with the other entrants: 2 times of wobbly.");
        assert_eq!(calls(&desk), [3, 3]);
        let whole = format!("--seeds 3 {PLAIN} {WOBBLY}");
        let grown = race(&whole).says("resuming with 4 results").json();
        assert_eq!(calls(&desk), [8, 8]);
        let again = race(&whole);
        assert_eq!((calls(&desk), &again.json()["files"]), ([8, 8], &grown["files"]));
        assert!(!again.err.contains("recorded"));
        assert_eq!(
            lengths(&grown),
            lengths(&desk.run(&format!("race suite.toml {whole} --format json")).json())
        );
        desk.run(&format!("report {target}")).exits(0).says("from 1 run");
    }
}

#[test]
fn a_changed_entrant_runs_again_and_no_result_is_lost() {
    let desk = desk(&[1]);
    let line =
        |target: &str| format!("race suite.toml {PLAIN} {WOBBLY} --record {target} --resume");
    desk.run(&line("results/study.csv")).exits(0);
    let before = desk.read("results/study.csv");
    desk.run(&format!("race suite.toml {PLAIN} --record results/study.csv --resume"))
        .refuses("would lose the results of wobbly");
    desk.run(&format!("race suite.toml {PLAIN} --record results/study.csv"))
        .refuses("never overwritten");
    desk.run(&format!("race suite.toml {PLAIN} --output results/study.csv"))
        .refuses("is a study itself");
    desk.run("solve line-24.tsp --output results/study.csv").refuses("is a study itself");
    desk.run("report results --output results/study.csv").refuses("is a study itself");
    desk.write("in-order", desk.read("in-order") + "# changed\n");
    desk.run(&line("results/study.csv")).refuses("would lose the results of plain");
    desk.run(&line("results"))
        .exits(0)
        .says("running again what has changed in its files, options or limits: plain");
    assert_eq!((calls(&desk), desk.read("results/study.csv")), ([6, 3], before));
    desk.run(&format!("{} --time-limit 5", line("results"))).says("limits: plain, wobbly");
}

#[test]
fn a_killed_study_goes_on_from_its_last_result() {
    let desk = desk(&[1, 2]);
    desk.write("hold-at", "4");
    let line = format!(
        "race suite.toml --seeds 2 {PLAIN} {WOBBLY} --record results/ --resume --format json"
    );
    let mut child =
        desk.command(&line).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    wait_until("the solver holds", || desk.path("held").exists());
    assert!(signal(child.id(), "KILL") && child.wait().is_ok());
    let json = desk.run(&line).exits(0).says("resuming with 5 results").json();
    assert_eq!(
        (calls(&desk), lengths(&json).len(), files_in(desk.path("results")).len()),
        ([6, 7], 8, 1)
    );
}

#[test]
fn shards_keep_turns_together_and_merge_into_the_whole() {
    let desk = desk(&[1, 2, 3]);
    let line =
        format!("race suite.toml --seeds 3 {PLAIN} {WOBBLY} --solver reference --format json");
    let shard = |index: usize| {
        desk.run(&format!("{line} --shard {index}/3 --record shards/ --resume")).exits(0)
    };
    shard(1).says("This is shard 1 of 3 alone");
    shard(3);
    desk.run("merge shards").refuses("shard 2/3 is missing");
    _ = [shard(2), shard(2)];
    let merged = desk.run("merge shards --record results/ --format json").exits(0).json();
    assert_eq!(
        (lengths(&merged), &merged["notes"]),
        (lengths(&desk.run(&line).json()), &json!([]))
    );
    desk.run("report results").exits(0);
}

#[test]
fn a_damaged_study_is_refused() {
    let desk = desk(&[1]);
    desk.run(&format!("race suite.toml {PLAIN} {WOBBLY} --record study.csv")).exits(0);
    let text = desk.read("study.csv");
    let lines: Vec<_> = text.lines().collect();
    let cases = [
        (lines[..4].join("\n"), "it declares 4 rows, and has 3"),
        ([&lines[..4], &lines[3..4]].concat().join("\n"), "a row is there twice"),
        (text.replacen("line-24", "line-23", 1), "the entrants differ in their runs of a"),
        (text.replace("\n1,", "\n2,"), "bad.csv:2: this study has format version 2"),
    ];
    for (damaged, cause) in cases {
        desk.write("bad.csv", damaged);
        desk.run("merge bad.csv").refuses(cause);
    }
    desk.run("gate suite.toml --baseline study.csv").refuses("the study of a race");
}

#[test]
fn a_study_of_format_1_still_opens() {
    let json = Desk::new()
        .run(&format!("merge '{}' --format json", fixture("stored/study-1.csv")))
        .exits(0)
        .json();
    assert_eq!(
        (overall(&json, "solver"), overall(&json, "runs")),
        (vec![json!("tuned"), json!("reference")], vec![json!(2); 2])
    );
    assert!(overall(&json, "primal_integral")[0].as_f64() < Some(10.0));
}

#[test]
fn a_race_of_a_suite_takes_the_metric() {
    let json = desk(&[])
        .run(&format!("race suite.toml {PLAIN} --metric MAN_2D --format json"))
        .exits(0)
        .json();
    assert_eq!(json["files"][0]["entries"][0]["results"][0]["metric"], "MAN_2D");
}

#[test]
fn resuming_drops_the_results_of_a_solver_that_was_edited() {
    let desk = desk(&[3]);
    let line =
        format!("race suite.toml {PLAIN} {WOBBLY} --seeds 2 --record study.csv --format json");
    desk.write("hold-at", "3");
    let mut child =
        desk.command(&line).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    wait_until("the solver holds", || desk.path("held").exists());
    assert!(signal(child.id(), "INT"));
    child.wait().unwrap();
    desk.edit("solver", "if (swaps < 0)", "swaps = 0; if (swaps < 0)");
    let json = desk.run(&format!("{line} --resume")).exits(0).json();
    let deviations = overall(&json, "deviation");
    assert_eq!(deviations[0], deviations[1]);
}

#[test]
fn a_report_does_not_replace_a_gates_record() {
    let desk = desk(&[0]);
    desk.run("gate suite.toml --record base.csv").exits(0);
    let before = desk.read("base.csv");
    desk.run(&format!("race suite.toml {PLAIN} --format csv --output base.csv"))
        .exits(2)
        .says("base.csv");
    assert_eq!(desk.read("base.csv"), before);
}

#[test]
fn of_two_races_that_grow_one_study_neither_loses_the_others_results() {
    let desk = desk(&[1]);
    let race = |solver: &str| {
        format!("race suite.toml --solver reference {solver} --record study.csv --resume")
    };
    desk.run(&race("")).exits(0);
    desk.write("hold-at", "1");
    let mut slow =
        desk.command(&race(WOBBLY)).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    wait_until("the solver holds", || desk.path("held").exists());
    let quick = desk.run(&race(PLAIN));
    assert!(signal(desk.read("held").trim().parse().unwrap(), "TERM"));
    let codes = [("wobbly", slow.wait().unwrap().code()), ("plain", quick.code)];
    assert!(codes.iter().any(|(_, code)| *code == Some(0)), "{codes:?}");
    for (name, code) in codes {
        assert_eq!(desk.read("study.csv").contains(name), code == Some(0), "{codes:?}");
    }
}

#[test]
fn the_solver_that_is_given_first_is_the_reference() {
    let desk = desk(&[1]);
    for (entrants, first) in
        [(format!("{PLAIN} --solver tuned"), "plain"), (format!("--solver tuned {PLAIN}"), "tuned")]
    {
        let json = desk.run(&format!("race suite.toml {entrants} --format json")).exits(0).json();
        assert_eq!(json["relative_to"], first);
    }
}
