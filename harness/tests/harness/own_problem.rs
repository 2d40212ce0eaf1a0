//! A problem of the user's own, in which higher is better: name a large number up to the instance's.

use serde_json::json;

use crate::support::{Desk, files_in};

const SUITE: &str = "solver = 'mine'
min_trials = 10
inconclusive = 'fail'
solvers.mine.command = './solver {instance} {seed}'
[problem]
check = './check {instance} {answer}'
better = 'higher'
[[file]]
name = 'small'
tolerance = 1
generated = [{ command = './generate {seed}', seeds = [1, 2] }]
";

fn project() -> Desk {
    let desk = Desk::new();
    desk.script("generate", "echo $((1000 + $1 % 1000))");
    desk.script("check", r#"[ $(cat "$2") -le $(cat "$1") ] || { echo too large; exit 1; }; echo "Score = $(cat "$2")""#);
    desk.script("solver", r#"read limit < "$1"; . ./settings; echo $((limit - short))"#);
    desk.write("settings", "short=100");
    desk.write("tourgate.toml", SUITE);
    desk.write(".gitignore", "cache\ntmp\n*.csv\n");
    desk.git("init -q -b main");
    desk.commit_all();
    desk
}

#[test]
fn a_lower_score_regresses_and_a_higher_one_improves() {
    let desk = project();
    desk.run("gate").exits(0).says("mean score").says("901.5").says("There is no threshold");
    desk.write("settings", "short=$((99 + $2 % 3))");
    desk.run("gate --against main").exits(0).says("No regression");
    desk.write("settings", "short=0");
    assert_eq!(desk.run("gate --against main --format json").exits(0).outcomes(), ["improved"]);
    desk.write("settings", "short=300");
    let ran = desk
        .run("gate --against main --record kept.csv --keep worst")
        .exits(1)
        .says("the score went from");
    let repeat = ran.out.split("repeat it with: tourgate ").nth(1).unwrap().lines().next().unwrap();
    desk.run(repeat).exits(0).says("small-");
    assert_eq!(files_in(&files_in(desk.path("worst"))[0]).len(), 3);
    desk.run("compare kept.csv").exits(1).says("REGRESSED");
    desk.write("settings", "short=-1");
    desk.run("gate --against main").exits(1).says("small-1: rejected: too large");
}

#[test]
fn both_sides_are_treated_alike_whatever_the_sign() {
    let desk = project();
    let change = |base: i32, new: i32| {
        let line = format!("gate --command 'echo {new}' --against 'echo {base} ' --format json");
        desk.run(&line).json()["comparison"]["files"][0]["change"].as_f64().unwrap()
    };
    for (base, new, expected) in [
        (90, 110, -20.0),
        (110, 90, 20.0),
        (-90, -110, 20.0),
        (0, 0, 0.0),
        (0, -5, 200.0),
        (-5, 5, -200.0),
    ] {
        assert!((change(base, new) - expected).abs() < 1e-9, "from {base} to {new}");
    }
}

#[test]
fn best_known_scores_give_deviations_and_thresholds() {
    let desk = project();
    desk.edit("tourgate.toml", "tolerance = 1", "threshold = 9");
    desk.run("gate").refuses("small has a threshold, which needs best known scores");
    desk.edit("tourgate.toml", "threshold = 9", "threshold = 9\noptima = 'best.txt'");
    desk.write("best.txt", "name,score\nsmall-2,902\nsmall-1,1802\n");
    assert_eq!(
        desk.run("gate --format json").exits(1).each("deviation"),
        [json!(50.0), json!(0.0)]
    );
    desk.write("best.txt", "1001\n0\n");
    desk.run("gate").refuses("best.txt:2: there is no percentage of a best score of 0");
    desk.write("best.txt", "small-1 5\n");
    desk.run("gate").refuses("there is no score for small-2");
}

#[test]
fn a_fault_of_the_checker_or_the_generator_is_no_verdict() {
    for (file, body, words) in [
        ("check", "kill -SEGV $$", "the checker fails, which is no verdict on the solver"),
        ("check", "exec python3 -c '1 / 0'", "ZeroDivisionError"),
        ("check", "no-such-program", "the checker fails"),
        ("check", "echo fine", "must print the score last"),
        ("check", "echo nan", "must print the score last"),
        ("generate", "exit 3", "the generator fails for the seed 1"),
        ("generate", "true", "it printed nothing"),
    ] {
        let desk = project();
        desk.script(file, body);
        desk.run("gate --against main").refuses(words);
    }
    let desk = project();
    desk.script("check", "exec python3 -c 'assert False, \"overloaded\"'");
    desk.run("gate").exits(1).says("rejected: AssertionError: overloaded");
    desk.edit("tourgate.toml", "./check", "python3 missing.py");
    desk.run("gate").refuses("missing.py, which is not there");
}

#[test]
fn edits_of_the_problem_and_an_ignored_seed_are_told() {
    let desk = project();
    desk.run("gate --record base.csv").exits(0);
    desk.script("check", r#"echo $(($(cat "$2") * 2))"#);
    desk.run("gate --against main").exits(0).says("The change edits the checker, check.");
    desk.run("gate --baseline base.csv")
        .exits(1)
        .says("the baseline was scored by another checker");
    desk.script("generate", "echo 500");
    desk.run("gate --against main")
        .says("the generator ignores its seed")
        .says("about those instances alone");
}

#[test]
fn a_solver_cannot_change_the_instance_that_it_is_checked_on() {
    let desk = project();
    desk.script("solver", r#"echo 9999 > "$1"; echo 9999 > "$2""#);
    desk.edit("tourgate.toml", "{instance} {seed}", "{instance} {answer}");
    desk.run("gate").exits(1).says("rejected: too large");
}

#[test]
fn a_history_names_the_commit_that_lowered_the_score() {
    let desk = project();
    let commit = |settings: &str| {
        desk.write("settings", settings);
        desk.commit_all();
        desk.git("rev-parse HEAD")
    };
    let commits = ["short=101", "short=300", "short=301"].map(commit);
    let steps = &desk.run("history --format json --time-floor 10 --page page.html").exits(1).json()
        ["steps"];
    assert!(
        steps[0]["commit"] == commits[1]
            && steps[0]["change"].as_f64() > Some(5.0)
            && steps[1].is_null(),
        "{steps}"
    );
}

#[test]
fn a_race_puts_the_highest_score_first_and_its_shards_join() {
    let desk = project();
    let race =
        "race tourgate.toml --command 'low=echo 500' --command 'high=cat' --solver mine --seeds 2";
    let ranks = |json: serde_json::Value| {
        json["overall"]["entries"]
            .as_array()
            .unwrap()
            .iter()
            .map(|entry| entry["rank"].clone())
            .collect::<Vec<_>>()
    };
    assert_eq!(ranks(desk.run(&format!("{race} --format json")).exits(0).json()), [3, 1, 2]);
    for shard in [1, 2] {
        desk.run(&format!("{race} --shard {shard}/2 --record parts/")).exits(0);
    }
    assert_eq!(
        ranks(desk.run("merge parts --format json --record all/").exits(0).json()),
        [3, 1, 2]
    );
    desk.run("gate --record all/").exits(0);
    desk.run("report all --output page.html").exits(0);
    assert!(
        !desk.read("page.html").contains("NaN") && desk.read("page.html").contains("mean score")
    );
}

#[test]
fn what_needs_tours_says_so() {
    let desk = project();
    for line in ["stress", "export tourgate.toml out", "gate --lower optimum", "gate --open"] {
        desk.run(line).refuses("tours, and the suite has a [problem] of its own");
    }
    desk.run("gate --solver tuned").refuses("tuned solves only tours");
    desk.run("gate --command './solver {plain}'").refuses("{plain} is for tours");
}
