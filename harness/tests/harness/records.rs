use crate::support::{Desk, IN_ORDER, TWO_FILES, files_in, fixture};

fn desk_with_baseline() -> Desk {
    let desk = Desk::with_suite(TWO_FILES);
    desk.run("gate suite.toml --record base.csv").exits(0);
    desk
}

#[test]
fn a_record_has_a_row_for_each_instance_and_seed_and_is_never_overwritten() {
    let desk = desk_with_baseline();
    desk.run("gate suite.toml --record base.csv").refuses("a record is never overwritten");
    for _ in 0..2 {
        desk.run("gate suite.toml --seeds 3 --effort 0.1 --record results").exits(0);
    }
    let records = files_in(desk.path("results"));
    assert_eq!(
        (records.len(), csv::Reader::from_path(&records[0]).unwrap().records().count()),
        (2, 15)
    );
    let stored = std::fs::read_to_string(fixture("stored/record-1.csv")).unwrap();
    assert!(desk.read("base.csv").starts_with(stored.lines().next().unwrap()));
}

#[test]
fn a_record_of_format_1_still_opens_whole() {
    let record = fixture("stored/record-1.csv");
    let desk = Desk::with_suite(TWO_FILES);
    let json = desk
        .run(&format!("gate suite.toml --algorithm reference --baseline '{record}' --format json"))
        .json();
    let file = &json["comparison"]["files"][1];
    assert_eq!(
        (&file["paired"], &file["change"], &json["comparison"]["base"]["solver"]),
        (&3.into(), &0.0.into(), &"reference".into())
    );
}

#[test]
fn a_record_of_format_2_still_opens_whole() {
    let record = fixture("stored/record-2.csv");
    let ran = Desk::new().run(&format!("compare '{record}' --format json")).exits(1);
    let file = &ran.json()["files"][0];
    assert_eq!((&file["trials"], &file["outcome"]), (&10.into(), &"regressed".into()));
    ran.says("the change alone fails in 1 of");
    Desk::new().run(&format!("compare '{record}' '{record}'")).exits(0);
}

#[test]
fn a_worse_solver_regresses_beyond_the_tolerance_only() {
    let desk = desk_with_baseline();
    desk.run("gate suite.toml --baseline base.csv --tolerance 0").exits(0).says("No regression");
    desk.run("gate suite.toml --effort 0 --record new.csv --baseline base.csv")
        .exits(1)
        .says("large: deviation rose by")
        .says("moved most");
    desk.run("compare base.csv new.csv --tolerance 50").exits(0);
    desk.run("compare new.csv base.csv").exits(0).says("improved");
    desk.write("suite.toml", format!("{TWO_FILES}tolerance = 50"));
    desk.run("gate suite.toml --effort 0 --baseline base.csv --only large").exits(0);
}

#[test]
fn a_better_lower_or_a_new_name_is_no_change() {
    let desk = desk_with_baseline();
    desk.write("suite.toml", TWO_FILES.replace("large", "renamed"));
    let json = desk
        .run("gate suite.toml --lower held-karp --baseline base.csv --format json")
        .exits(0)
        .json();
    assert_eq!(
        (&json["comparison"]["files"][1]["paired"], &json["comparison"]["files"][1]["change"]),
        (&3.into(), &0.0.into())
    );
}

#[test]
fn a_vanished_or_invalid_instance_is_a_regression() {
    let desk = desk_with_baseline();
    desk.run("gate suite.toml --command false --record broken.csv").exits(1);
    desk.run("compare base.csv broken.csv")
        .exits(1)
        .says("no valid answer for uniform-30-1 (crashed)");
    desk.write("suite.toml", TWO_FILES.replace("[1, 2, 3]", "[1, 2]"));
    desk.run("gate suite.toml --baseline base.csv")
        .exits(1)
        .says("large: clustered-200-3 vanished");
}

#[test]
fn time_and_memory_gate_only_when_asked() {
    let desk = Desk::with_suite(&TWO_FILES.replace("= 40", "= 9000"));
    desk.script("solver", IN_ORDER);
    desk.run("gate suite.toml --only small --command ./solver --record base.csv").exits(0);
    desk.script(
        "solver",
        &format!("sleep 2; dd if=/dev/zero of=/dev/null bs=50M count=1; {IN_ORDER}"),
    );
    desk.run(
        "gate suite.toml --only small --command ./solver --record new.csv --baseline base.csv",
    )
    .exits(0);
    desk.run("compare base.csv new.csv --time-margin 20").exits(1).says("time rose from");
    desk.run("compare base.csv new.csv --time-margin 20 --time-floor 100").exits(0);
    desk.run("compare base.csv new.csv --memory-margin 20").exits(1).says("peak memory rose from");
    desk.write("other.csv", desk.read("base.csv").replace(std::env::consts::ARCH, "other"));
    desk.run("compare other.csv base.csv --time-margin 20").exits(0).says("the machines differ");
}

#[test]
fn a_missing_foreign_damaged_or_newer_baseline_is_exit_2() {
    let desk = desk_with_baseline();
    desk.run("gate suite.toml --baseline none.csv")
        .refuses("none.csv is neither a record file nor a git revision");
    desk.run("gate --only dec-0 --baseline base.csv").refuses("shares no instance");
    let whole = desk.read("base.csv");
    let lines: Vec<_> = whole.split_inclusive('\n').collect();
    for (text, message) in [
        (whole[..whole.len() - 30].to_owned(), "bad.csv:6: the record is damaged: this row has"),
        (lines[..4].concat(), "bad.csv: the record is damaged: it declares 5 rows, and has 3"),
        ([&lines[..5], &lines[1..2]].concat().concat(), "a row is there twice"),
        (
            whole.replacen(",valid,", ",crashed,", 1),
            "bad.csv:2: the record is damaged: the verdict and the length disagree",
        ),
        (whole.replace("\n1,", "\n2,"), "bad.csv:2: the record is damaged: it has format version"),
        (whole.replace("\n1,", "\n3,"), "bad.csv:2: this record has format version 3"),
        ("x,y\n1,2\n".to_owned(), "this is not a record"),
    ] {
        desk.write("bad.csv", text);
        desk.run("compare bad.csv base.csv").refuses(message);
    }
}

#[test]
fn merged_shards_give_the_verdict_of_one_machine() {
    // Too large to be proven optimal, so the threshold is missed.
    let desk = Desk::with_suite(&TWO_FILES.replace("= 60", "= 1").replace("= 200", "= 1100"));
    for shard in 1..=3 {
        desk.run(&format!(
            "gate suite.toml --seeds 2 --shard {shard}/3 --record shards/{shard}.csv"
        ))
        .exits(0)
        .says("partial");
    }
    let [merged, whole] = ["merge shards --record merged.csv", "gate suite.toml --seeds 2"]
        .map(|line| desk.run(&format!("{line} --format json")).exits(1));
    for key in ["instance", "seed", "length"] {
        assert_eq!(merged.each(key), whole.each(key));
    }
    assert_eq!(merged.json()["files"][1]["deviation"], whole.json()["files"][1]["deviation"]);
    desk.run("compare merged.csv merged.csv").exits(0);

    desk.run("merge shards/1.csv shards/3.csv").refuses("shard 2/3 is missing");
    desk.run("merge shards shards/1.csv").refuses("shard 1/3 is doubled");
    desk.run("gate suite.toml --seeds 2 --effort 0 --shard 2/3 --record foreign.csv").exits(0);
    desk.run("merge shards/1.csv foreign.csv shards/3.csv")
        .refuses("foreign.csv is a foreign shard");
    desk.run("compare shards/1.csv merged.csv")
        .refuses("join the shards with `tourgate merge` first");
    desk.run("gate suite.toml --shard 1/6").refuses("would leave a shard empty");
}
