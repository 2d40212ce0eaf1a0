use crate::support::{Desk, TWO_FILES, fixture};

#[test]
fn the_table_has_a_row_for_each_file() {
    let table = Desk::new().run("gate --only dec-0").exits(0).out;
    let words: Vec<Vec<_>> = table.lines().map(|line| line.split_whitespace().collect()).collect();
    assert_eq!(
        words[0],
        [
            "group",
            "instances",
            "lower",
            "deviation",
            "threshold",
            "margin",
            "time",
            "memory",
            "result"
        ]
    );
    assert_eq!(
        (&words[1][..6], words[1][10]),
        (&["dec-0", "2", "bounds", "7.500%", "38.5%", "+31.000"][..], "pass")
    );
    Desk::new().run("gate --only dec-0 --instances").exits(0).says("example#2");
}

#[test]
fn the_dimacs_thresholds_lie_where_the_contest_would_put_them() {
    let json = Desk::new()
        .run("gate --algorithm reference --only dimacs-uniform,dimacs-clustered --format json")
        .exits(0)
        .json();
    for file in [0, 1].map(|index| &json["files"][index]) {
        assert!(
            (1.5..=2.0).contains(
                &(file["threshold"].as_f64().unwrap() - file["deviation"].as_f64().unwrap())
            ),
            "{}",
            file["name"]
        );
    }
}

#[test]
fn json_has_the_promised_keys_and_the_plain_mean() {
    let json = Desk::with_suite(TWO_FILES).run("gate suite.toml --format json").exits(0).json();
    let file = &json["files"][0];
    let results = &json["files"][0]["results"];
    assert_eq!(
        (&json["passed"], &file["name"], &file["threshold"], &file["passed"]),
        (&true.into(), &"small".into(), &40.0.into(), &true.into())
    );
    for key in [
        "instance",
        "cities",
        "metric",
        "verdict",
        "length",
        "lower",
        "lower_kind",
        "deviation",
        "seconds",
        "peak_memory_bytes",
    ] {
        assert!(!results[0][key].is_null(), "{key}");
    }
    let deviation = |index: usize| {
        100.0
            * (results[index]["length"].as_f64().unwrap()
                / results[index]["lower"].as_f64().unwrap()
                - 1.0)
    };
    assert!(
        (file["deviation"].as_f64().unwrap() - (deviation(0) + deviation(1)) / 2.0).abs() < 1e-9
    );
}

#[test]
fn a_missed_threshold_fails_its_file_alone() {
    let ran = Desk::with_suite(&TWO_FILES.replace("40", "1"))
        .run("gate suite.toml --solver reference")
        .exits(1);
    ran.says("small: the mean deviation of").says("Failed: 1 of 2 groups");
}

#[test]
fn a_gate_never_passes_by_doing_nothing() {
    let file = "[[file]]\nname = 'a'\nthreshold = 5\n";
    for (suite, message) in [
        (String::new(), "the suite is empty"),
        (file.to_owned(), "suite.toml:1: the group \"a\" has no instances"),
        (format!("{file}instances = ['*.tsp']"), "no file matches *.tsp"),
        (format!("{file}public = ['berlin53']"), "not in the catalogue"),
        (format!("{file}generated = [{{ kind = 'uniform', cities = 9, seeds = [] }}]"), "no seeds"),
        (format!("{file}public = ['E1k.0']").replace('5', "nan"), "needs a finite threshold"),
        (
            format!("{file}instance = ['a.tsp']"),
            "suite.toml:4: not a valid suite: unknown field `instance`",
        ),
        (
            format!("{file}public = ['E1k.0']\n").repeat(2),
            "suite.toml:5: the group \"a\" has the name of an earlier one",
        ),
    ] {
        Desk::with_suite(&suite).run("gate suite.toml").refuses(message);
    }
    let desk = Desk::new();
    desk.run("gate --only dec-9")
        .refuses("--only dec-9 matches no group; the groups are dec-0, dec-1");
    desk.run("gate dec --offline").refuses("run `tourgate fetch` online, or pass --data");
    desk.run("gate dek").refuses("there is no suite dek");
    desk.run("gate --tolerance 1").refuses("needs --baseline");
}

#[test]
fn a_tour_over_a_lower_of_zero_fails_without_a_nan() {
    let desk = Desk::with_suite(
        "[[file]]\nname = 'a'\nthreshold = 5\nlower = 'nearest-neighbor'\ninstances = ['twins.csv']",
    );
    desk.write("twins.csv", "0,0\n3,4\n".repeat(3));
    desk.script("in-order", crate::support::IN_ORDER);
    let ran = desk.run("gate suite.toml --command ./in-order").exits(1);
    let ran = ran.says("no deviation from a lower of 0");
    assert!(!ran.out.contains("NaN") && !ran.out.contains("inf"));
}

#[test]
fn a_suite_lists_files_by_glob_from_its_own_folder() {
    let desk = Desk::new();
    desk.write("team [a]/suite.toml", "[[file]]\nname = 'a'\nthreshold = 5\nlower = 'held-karp'\ninstances = ['days/*.csv']\nread = { x = '3', y = '1' }");
    desk.write("team [a]/days/monday.csv", "0,9,0\n3,9,0\n3,8,4\n");
    desk.write("team [a]/days/friday.csv", "0,9,0\n6,9,8\n");
    let ran = desk.run("gate 'team [a]/suite.toml' --format json").exits(0);
    assert_eq!(
        (ran.each("length"), ran.each("lower_kind")),
        (vec![20.0.into(), 12.0.into()], vec!["held-karp".into(); 2])
    );
}

#[test]
fn without_a_plane_only_tuned_applies() {
    let desk = Desk::with_suite("[[file]]\nname = 'a'\nthreshold = 5\ninstances = ['globe.csv']");
    desk.write("globe.csv", "lat,lon\n1,2\n3,4\n");
    desk.run("gate suite.toml").exits(0);
    desk.run("gate suite.toml --algorithm reference")
        .refuses("the reference method does not apply to globe");
    desk.run("gate suite.toml --command cat").refuses("the judge protocol does not apply to globe");
    desk.run("export suite.toml out").refuses("the judge format does not apply to globe");
}

#[test]
fn exported_files_hold_the_same_instances() {
    let desk = Desk::with_suite(&format!(
        "{TWO_FILES}instances = ['{}']",
        fixture("same-cities/plain.tsp")
    ));
    desk.run("export suite.toml out").exits(0).says("out/large.in");
    let exported = desk.run("bound out/large.in --format json").json();
    let contents: Vec<_> = exported["results"]
        .as_array()
        .unwrap()
        .iter()
        .map(|result| result["fingerprint"].clone())
        .collect();
    assert_eq!(
        contents,
        desk.run("gate suite.toml --only large --format json").each("fingerprint")
    );
}

#[test]
fn tighten_takes_no_flag_that_changes_the_measure() {
    let desk = Desk::nearest();
    let suite = desk.read("tourgate.toml");
    for flags in ["--optima 999999999", "--open", "--end 3", "--metric MAN_2D", "--lower bounds"] {
        desk.run(&format!("gate --tighten {flags}")).refuses("only the suite's own measure");
    }
    assert_eq!(desk.read("tourgate.toml"), suite);
}

#[test]
fn the_command_that_repeats_a_result_measures_it_alike() {
    let desk = Desk::nearest();
    desk.write("settings", "swaps=3");
    let flags = "--lower held-karp --open --threads 1";
    let ran = desk.run(&format!("gate --against main --draws 1 --jobs 2 {flags}")).exits(1);
    let repeat = ran.out.split("repeat it with: tourgate ").nth(1).unwrap().lines().next().unwrap();
    assert!(repeat.starts_with("gate --lower held-karp --threads 1 --open --only "), "{repeat}");
    assert_eq!(desk.run(&format!("{repeat} --format json")).each("lower_kind"), ["held-karp"]);
}

#[test]
fn a_group_may_be_written_as_a_file() {
    let group = |header: &str, name: &str| {
        format!(
            "[[{header}]]\nname = '{name}'\nthreshold = 99\ngenerated = [{{ kind = 'uniform', cities = 9, seeds = [1] }}]\n"
        )
    };
    let desk = Desk::new();
    desk.write("both.toml", [group("file", "a"), group("group", "b"), group("file", "c")].concat());
    let report = desk.run("gate both.toml --format json").exits(0).json();
    assert_eq!([0, 1, 2].map(|index| &report["files"][index]["name"]), ["a", "b", "c"]);
}
