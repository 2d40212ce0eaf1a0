use crate::support::{Desk, IN_ORDER, TWO_FILES, files_in, fixture};

fn lenient_desk() -> Desk {
    Desk::with_suite(&TWO_FILES.replace("= 40", "= 9000").replace("= 60", "= 9000"))
}

/// Sets `n` to the DIMENSION of the file in `$file`.
const COUNT: &str = r#"n=$(sed -n 's/^DIMENSION : //p' "$file")"#;

#[test]
fn the_built_in_solver_is_told_its_memory_and_another_solver_is_not() {
    let desk = Desk::new();
    let lengths = ["", "--memory 0", "--memory 999"].map(|flags| {
        desk.run(&format!("gate uniform-3000-1 --threshold 50 --effort 4 --format json {flags}"))
            .exits(0)
            .each("length")
    });
    assert!(lengths[0] != lengths[1] && lengths[0] == lengths[2], "{lengths:?}");
    desk.run("gate --only dec-0 --command courier --memory 9")
        .exits(2)
        .says("--memory is for the built-in");
}

#[test]
fn courier_agrees_with_the_built_in_run() {
    let desk = Desk::new();
    let lengths = |flags: &str| {
        desk.run(&format!("gate --only dec-0,dec-1 --format json {flags}")).exits(0).each("length")
    };
    assert_eq!(lengths("--command courier"), lengths("--jobs 2 --threads 1"));
    assert_eq!(
        lengths("--command 'courier --algorithm reference'"),
        lengths("--algorithm reference")
    );
}

#[test]
fn the_python_solver_in_the_docs_is_gated_as_they_say() {
    let page = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/contest.md"))
        .unwrap();
    let block = |language: &str| {
        page.split(&format!("```{language}\n")).nth(1).unwrap().split("```").next().unwrap()
    };
    let desk = Desk::new();
    desk.write("nearest.py", block("python"));
    let (command, shown) =
        block("console").strip_prefix("$ tourgate ").unwrap().split_once('\n').unwrap();
    let up_to_margin = |table: &str| {
        table.lines().nth(1).unwrap().split_whitespace().take(6).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(up_to_margin(&desk.run(command).exits(0).out), up_to_margin(shown));
    assert!(block("python").lines().count() <= 20);
}

#[test]
fn placeholders_are_filled_in_and_no_shell_sees_them() {
    let desk = lenient_desk();
    desk.script(
        "my $(solver) 'x'",
        &format!("file=$1; {COUNT}; seq $n > \"$2\"; shift 2; echo \"$@\" >> arguments"),
    );
    let command = r#""'./my \$(solver) '\''x'\' {instance} {tour} s={seed} {time_limit} {cities/10} {other} '\$(touch hacked)'""#;
    desk.run(&format!(
        "gate suite.toml --only small --seed 7 --time-limit 2.5 --command {command}"
    ))
    .exits(0);
    assert_eq!(desk.read("arguments"), "s=7 2.5 3 {other} $(touch hacked)\n".repeat(2));
    assert!(!desk.path("hacked").exists() && files_in(desk.path("tmp")).is_empty());
}

#[test]
fn a_suite_names_solvers_that_run_in_its_folder() {
    let desk = Desk::new();
    desk.write("team/suite.toml", format!("[solvers]\nmine = {{ command = './in-order' }}\nfirst = {{ solver = 'tuned --effort 0' }}\n{TWO_FILES}"));
    desk.script("team/in-order", IN_ORDER);
    desk.run("gate team/suite.toml --solver mine")
        .exits(1)
        .says("over the threshold")
        .says("with mine ./in-order");
    desk.run("gate team/suite.toml --solver first --only large")
        .exits(0)
        .says("with first tuned --effort 0");
    desk.run("gate team/suite.toml --solver yours")
        .refuses("name tuned, reference, linkern, lkh, first, mine");
    desk.run("gate team/suite.toml --command in-order").refuses("it is not on PATH");
}

#[test]
fn the_adapters_speak_to_stand_ins_for_linkern_and_lkh() {
    let desk = lenient_desk();
    let log = desk.path("log").display().to_string();
    let edges =
        r#"{ echo $n $n; for i in $(seq $n); do echo $((i - 1)) $((i % n)) 1; done; } > "$4""#;
    desk.script(
        "bin/linkern",
        &format!("echo \"$@\" > {log}; for file; do :; done; {COUNT}; {edges}"),
    );
    let tour = r#"{ echo TOUR_SECTION; seq $n; echo -1; echo EOF; } > "$(sed -n 's/^TOUR_FILE = //p' "$1")""#;
    desk.script(
        "bin/LKH",
        &format!("cp \"$1\" {log}; file=$(sed -n 's/^PROBLEM_FILE = //p' \"$1\"); {COUNT}; {tour}"),
    );
    desk.script("in-order", IN_ORDER);
    let lengths = |flags: &str| {
        desk.run(&format!("gate suite.toml --format json --seed 4 --time-limit 9 {flags}"))
            .exits(0)
            .each("length")
    };

    assert_eq!(lengths("--solver 'bin/linkern -R {cities/10}'"), lengths("--command ./in-order"));
    assert_eq!(desk.read("log"), "-s 4 -o answer.tour -t 9 -R 2000000000 -R 20 instance.tsp\n");
    let path = format!("{}:{}", desk.path("bin").display(), std::env::var("PATH").unwrap());
    assert!(
        desk.command("gate suite.toml --solver 'lkh MAX_TRIALS=1'")
            .env("PATH", path)
            .output()
            .unwrap()
            .status
            .success()
    );
    assert_eq!(
        desk.read("log"),
        "PROBLEM_FILE = instance.tsp\nTOUR_FILE = answer.tour\nSEED = 1\nRUNS = 1\nMAX_TRIALS = 1\n"
    );
}

#[test]
fn lkh_is_given_what_its_source_needs() {
    let desk = Desk::new();
    desk.write("far.tsp", "EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 9000000 0\n");
    desk.script("LKH", &format!("cp $1 {}; echo 1 2 > answer.tour", desk.path("log").display()));
    desk.run("gate far.tsp --threshold 0 --seed 0 --solver './LKH initial_tour_file=first.tour'")
        .exits(0)
        .says("LKH can fail on fewer than 3 cities: far");
    let first = desk.path("").canonicalize().unwrap().join("first.tour");
    let end = format!(
        "SEED = 2147483647\nRUNS = 1\nPRECISION = 1\ninitial_tour_file = {}\n",
        first.display()
    );
    assert!(desk.read("log").ends_with(&end), "{}", desk.read("log"));
}

#[test]
fn the_adapters_speak_to_stand_ins_for_concorde_and_ga_eax() {
    let desk = Desk::scripted(&[]);
    let log = format!("echo \"$@\" > {}", desk.path("log").display());
    desk.script("concorde", &format!("{log}; (echo 24; seq 0 23) > $4"));
    desk.script(
        "GA-EAX-restart",
        &format!("{log}; echo 'Run 0'; echo 24 4600; echo $(seq 24); echo Successful"),
    );
    desk.run("gate suite.toml --only a --solver ./concorde").exits(0);
    assert_eq!(desk.read("log"), "-s 1 -o answer.tour instance.tsp\n");
    desk.run("gate suite.toml --only a --solver './GA-EAX-restart 50' --time-limit 1.5").exits(0);
    assert_eq!(desk.read("log"), "instance.tsp 50 30 -1 2 1\n");
    desk.run("gate suite.toml --solver ./GA-EAX-restart").refuses("give --time-limit");
}

#[test]
fn a_claim_is_in_the_judges_rounding_and_the_score_in_the_instances_metric() {
    let file = format!(
        "[[file]]\nname = 'a'\nthreshold = 50\ninstances = ['{}']\n",
        fixture("same-cities/plain.tsp")
    );
    let desk = Desk::with_suite(&format!("{file}read = {{ metric = 'CEIL_2D' }}"));
    let answer = |length: u32| {
        desk.run(&format!(
            r#"gate suite.toml --format json --command "printf '0 1 2 3 4\n{length}\n'""#
        ))
    };
    assert_eq!(answer(156).exits(0).each("length"), [158]);
    answer(158).exits(1).says("the tour measures 156 in the judge's rounding (158 in CEIL_2D)");
}

#[test]
fn an_unrounded_instance_is_scaled_for_programs_that_round() {
    let desk = Desk::with_suite("[[file]]\nname = 'a'\nthreshold = 0\ninstances = ['unit.csv']");
    desk.write("unit.csv", "0,0\n0.003,0.004\n0.003,0\n0,0.004\n");
    assert_eq!(
        desk.run("gate suite.toml --command courier --format json").exits(0).each("length"),
        [0.014]
    );
}

#[test]
fn a_race_interleaves_its_entrants_and_finds_the_front() {
    let desk = lenient_desk();
    desk.script("slow", &format!("file=$1; {COUNT}; echo $2$3 >> turns; sleep 0.3; seq $n"));
    let entrants = "--solver reference --command 'a=./slow {instance} a {seed}' --command 'b=./slow {instance} b {seed}'";
    let json = desk.run(&format!("race suite.toml --only small --seeds 2 {entrants} --relative-to a --plot race.svg --format json")).exits(0).json();
    assert_eq!(desk.read("turns"), "a1\nb1\n".to_owned() + &"a1\nb1\na2\nb2\n".repeat(2));
    let entries = &json["files"][0]["entries"];
    assert_eq!(
        (&entries[0]["pareto"], &entries[1]["beaten_by"], &entries[2]["length_ratio"]),
        (&true.into(), &"reference".into(), &1.0.into())
    );
    let svg = desk.read("race.svg");
    assert_eq!(
        roxmltree::Document::parse(&svg)
            .unwrap()
            .descendants()
            .filter(|node| node.has_tag_name("title"))
            .count(),
        3
    );
    desk.run("race E1k.0 --solver reference --command false")
        .exits(1)
        .says("false on E1k.0: crashed");
}
