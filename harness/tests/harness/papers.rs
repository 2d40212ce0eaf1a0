//! A race's figures and tables, as an author would put them into a paper.

use serde_json::{Value, json};

use crate::support::{Desk, fixture};

const IN_ORDER: &str = r#"seq "$(sed -n 's/^DIMENSION : //p' "$1")" | xargs"#;

/// The tour of line-24.tsp is 4600 long in order, and 200 longer for each pair that is swapped.
const SWAPPING: &str = r#"n=$(sed -n 's/^DIMENSION : //p' "$1")
seq "$n" | awk -v k="$2" '{ i = $1 - 1; if (i >= 2 && i < 2 + 4 * k && (i - 2) % 4 < 2) print $1 + 1 - 2 * (i % 2); else print $1 }' | xargs"#;

fn desk() -> Desk {
    let desk = Desk::scripted(&[0]);
    desk.script("in-order", IN_ORDER);
    desk.script("swapping", SWAPPING);
    desk
}

fn overall(json: &Value, key: &str) -> Vec<Value> {
    json["overall"]["entries"].as_array().unwrap().iter().map(|entry| entry[key].clone()).collect()
}

fn first_results(json: &Value, key: &str) -> Vec<Value> {
    let entries = json["files"][0]["entries"].as_array().unwrap();
    entries.iter().map(|entry| entry["results"][0][key].clone()).collect()
}

#[test]
fn a_race_measures_against_the_optimum_or_held_karp_and_says_which() {
    let desk = Desk::new();
    let line = "race uniform-40-1 uniform-500-1 --solver tuned";
    let json = desk.run(&format!("{line} --format json")).exits(0).json();
    let large = &json["files"][1]["entries"][0]["results"][0];
    assert_eq!(first_results(&json, "lower_kind"), ["optimum"]);
    assert!(large["lower_kind"] == "held-karp" && large["deviation"].as_f64() < Some(2.0));
    desk.run(line)
        .says("from the optimum on 1 instance, and the Held–Karp bound on 1 instance")
        .says(" 1/1 ");
    desk.run(&format!("{line} --lower geometric")).says("Deviations are from the geometric bound.");
    desk.run("race tnm-400-1 --solver tuned")
        .says("The Held–Karp bound lies far below the best tour");
}

#[test]
fn an_entrant_counts_with_what_it_had_at_the_limit() {
    let desk = desk();
    desk.script("slow", &format!("sleep 3; {IN_ORDER}"));
    desk.script("improving", r#"./swapping "$1" 2; sleep 3; ./swapping "$1" 0"#);
    let line = "race line-24.tsp --optima 4600 --time-limit 1.5 --at 0,100 --record study.csv \
        --command 'slow=./slow {instance}' --command 'quick=./swapping {instance} 1' --command 'improving=./improving {instance}'";
    let json = desk.run(&format!("{line} --format json")).exits(0).json();
    assert_eq!(first_results(&json, "length"), [Value::Null, json!(4800), json!(5000)]);
    assert_eq!(first_results(&json, "verdict"), ["late", "valid", "valid"]);
    assert_eq!(
        (overall(&json, "rank"), overall(&json, "late")),
        ([3, 1, 2].map(Value::from).into(), [1, 0, 0].map(Value::from).into())
    );
    assert_eq!(
        [&json["at"][0]["deviations"][0], &json["at"][1]["deviations"][0]],
        [&Value::Null, &json!(0.0)]
    );
    assert!(!desk.read("study.csv").contains("late"));
    desk.run("merge study.csv --at 100").exits(0).says("its late one has 0.000%").says("at 100 s");
}

#[test]
fn a_time_limit_may_be_a_files_own_or_grow_with_the_cities() {
    let desk = Desk::with_suite(
        "time_limit = 7\n[[file]]\nname = 'a'\ntime_limit = 5\ngenerated = [{ kind = 'uniform', cities = 10, seeds = [1] }]\n\
         [[file]]\nname = 'b'\ngenerated = [{ kind = 'uniform', cities = 20, seeds = [1] }]",
    );
    desk.script("told", &format!(r#"[ "$2" = 0 ] || printf '%s ' "$2" >> limits; {IN_ORDER}"#));
    let limits = |flags: &str| {
        desk.write("limits", "");
        desk.run(&format!("race suite.toml --command './told {{instance}} {{time_limit}}' --record studies/ --resume {flags}")).exits(0);
        desk.read("limits")
    };
    assert_eq!(limits(""), "5 7 ");
    assert_eq!(limits("--time-limit 3"), "3 3 ");
    assert_eq!(limits("--time-limit 3 --time-per-city 0.1"), "4 5 ");
}

#[test]
fn two_studies_are_joined_or_refused_and_never_dropped() {
    let desk = desk();
    let race = |flags: &str| desk.run(&format!("race suite.toml --seeds 2 {flags}")).exits(0);
    race("--command 'a=./in-order {instance}' --record all/a.csv");
    race("--command 'b=./swapping {instance} 1' --record all/b.csv");
    race("--command 'a=./in-order {instance}' --record again.csv");
    race("--command 'c=./in-order {instance}' --seed 9 --record other.csv");
    let joined =
        desk.run("merge all/a.csv all/b.csv --record both.csv --format json").exits(0).json();
    assert_eq!(
        (overall(&joined, "solver"), overall(&joined, "rank")),
        (vec![json!("a"), json!("b")], vec![json!(1), json!(2)])
    );
    assert_eq!(
        desk.run("merge both.csv all/a.csv --format json").exits(0).json()["overall"],
        joined["overall"]
    );
    desk.run("merge all").exits(0).says("a.csv is left out");
    desk.run("merge all/a.csv again.csv").refuses("each has its own result of a");
    desk.run("merge all/a.csv other.csv").refuses("the entrants differ in their runs");
}

#[test]
fn an_entrant_has_one_colour_in_the_plot_and_on_the_page() {
    let desk = desk();
    desk.run("race suite.toml --command 'poor=./swapping {instance} 2' --command 'good=./in-order {instance}' --record study.csv --plot plot.svg").exits(0);
    desk.run("report study.csv").exits(0);
    for text in [desk.read("plot.svg"), desk.read("report.html")] {
        for (name, color) in [("poor", "#0072b2"), ("good", "#e69f00")] {
            let tip = text.find(&format!("<title>{name}: ")).unwrap();
            assert_eq!(&text[..tip].rsplit_once("<g fill=\"").unwrap().1[..7], color);
        }
    }
}

#[test]
fn the_table_of_instances_has_the_best_in_bold_and_no_verdicts() {
    let desk = desk();
    let line = "race suite.toml --lower optimum --instances --command 'a_1=./in-order {instance}' --command 'b=./swapping {instance} 1'";
    desk.run(&format!("{line} --format latex --output table.tex")).exits(0);
    let latex = desk.read("table.tex");
    assert!(latex.contains(r"\multicolumn{3}{c}{a\_1} & \multicolumn{3}{c}{b} \\"), "{latex}");
    let row = latex.lines().find(|line| line.starts_with("line-24")).unwrap();
    assert!(row.starts_with(r"line-24 & 24 & 4600 & \textbf{4600} & \textbf{0.000} & "), "{row}");
    assert!(row.contains(r" & 4800 & 4.348 & "), "{row}");
    assert!(!latex.contains("meets") && !latex.contains("on it"));
    desk.run(&format!("{line} --format markdown")).says("| **4600** | **0.000** |");
}

#[test]
fn each_combination_is_an_entrant_and_the_best_meets_another_on_fresh_trials() {
    let desk = Desk::new();
    let line = "race uniform-200-1 uniform-200-2 --solver reference --record study.csv --plot plot.svg \
        --solver 'mine={method} --effort {effort}' --vary method=reference,tuned --vary effort=0,0.1";
    let json = desk
        .run(&format!("{line} --relative-to mine[method=reference,effort=0] --format json"))
        .exits(0)
        .json();
    assert_eq!(overall(&json, "solver")[4], "mine[method=tuned,effort=0.1]");
    assert_eq!(overall(&json, "parameters")[2], json!({ "method": "reference", "effort": "0.1" }));
    let found = &json["confirmations"][0];
    assert_eq!(
        [&found["against"], &found["trials"], &found["confirmed"]],
        [&json!("mine[method=reference,effort=0]"), &json!(30), &json!(true)]
    );
    assert!(desk.read("plot.svg").contains("mine: deviation against effort and method"));
    desk.run("merge study.csv --format markdown")
        .says("| solver | method | effort |")
        .says("which may be luck");

    let equal = "race uniform-30-1 --solver 'tuned --effort 0 --threads {n}' --vary n=1,2";
    desk.run(equal).exits(0).says("is the best of 2 settings, but that is not confirmed");
    desk.run("race uniform-30-1 --vary n=1,2").refuses("needs an entrant that has {n}");
    desk.run("race uniform-30-1 --vary seed=1,2").exits(2).says("has a meaning already");
}

#[test]
fn kept_tours_are_verified_again_and_have_no_time() {
    let desk = desk();
    let line = "race suite.toml --seeds 2 --command 'mine=./swapping {instance} {seed}' --keep-tours kept --format json";
    let first = desk.run(line).exits(0).json();
    desk.run(line).refuses("a kept tour is not overwritten");
    desk.run("check line-24.tsp kept/mine/line-24.seed-2.tour").exits(0).says("5000");

    let again = "race suite.toml --seeds 2 --tours old=kept/mine --tours 'stated=kept/mine --seconds 9' --command 'live=./in-order {instance}'";
    let json = desk.run(&format!("{again} --record study.csv --format json")).exits(0).json();
    assert_eq!(first_results(&json, "length")[0], first_results(&first, "length")[0]);
    assert_eq!(overall(&json, "timed"), [false, true, true]);
    assert_eq!(overall(&json, "pareto"), [false, false, true]);
    assert_eq!(first_results(&json, "seconds")[1], 9.0);
    desk.run("merge study.csv").says("The times of stated are as stated");

    desk.run(&format!("{again} --record studies/")).exits(0);
    desk.write("kept/mine/line-24.seed-1.tour", "1 2 3");
    desk.run(&format!("{again} --record studies/ --resume")).exits(1).says("old on line-24");
}

#[test]
fn an_array_of_tours_is_held_to_a_suite() {
    let group = |name: &str| {
        format!(
            "[[file]]\nname = '{name}'\nthreshold = 500\ngenerated = [{{ kind = 'unit-square', cities = 5, seeds = [1], sets = 2 }}]\n"
        )
    };
    let desk = Desk::with_suite(&(group("a") + &group("b")));
    let write = |shape: &str, cities: &[u8]| {
        let header = format!("{{'descr': '|u1', 'fortran_order': False, 'shape': ({shape}), }}\n");
        desk.write(
            "tours.npy",
            [b"\x93NUMPY\x01\x00", &[header.len() as u8, 0][..], header.as_bytes(), cities]
                .concat(),
        );
    };
    write("2, 5", &[0, 1, 2, 3, 4, 4, 2, 3, 1, 0]);
    desk.run("gate suite.toml --tours tours.npy").refuses("choose one with --only");
    desk.run("gate suite.toml --tours tours.npy --only a").exits(0);
    write("2, 5", &[0, 1, 2, 3, 4, 4, 2, 2, 1, 0]);
    desk.run("gate suite.toml --tours tours.npy --only a").exits(1).says("invalid-tour");
    write("1, 5", &[0, 1, 2, 3, 4]);
    desk.run("gate suite.toml --tours tours.npy --only a").exits(1);
    desk.run("gate suite.toml --tours nowhere --only a").refuses("there are no tours at nowhere");
}

#[test]
fn a_python_function_may_take_a_batch() {
    let desk = Desk::with_suite(
        "[[file]]\nname = 'a'\ngenerated = [{ kind = 'unit-square', cities = 6, seeds = [1], sets = 5 }, { kind = 'unit-square', cities = 7, seeds = [1] }]",
    );
    desk.write("model.py", "def solve(matrix):\n    print(len(matrix), file=open('sizes', 'a'), end=' ')\n    return [list(range(len(each))) for each in matrix], 1.0\n\ndef short(points):\n    return [list(range(len(points[0])))] * 4\n");
    let json = desk
        .run("race suite.toml --function 'model:solve --batch 3' --format json")
        .exits(0)
        .json();
    assert_eq!(desk.read("sizes"), "3 2 1 ");
    assert_eq!(first_results(&json, "instances_in_process"), [3]);
    desk.run("race suite.toml --function 'model:short --batch 3'")
        .exits(1)
        .says("for each of 3 instances");
}

#[test]
fn a_stored_study_shows_the_lower_that_it_was_measured_against() {
    let study = fixture("stored/study-1.csv");
    let desk = Desk::new();
    let json = desk.run(&format!("merge '{study}' --format json")).exits(0).json();
    let kind = first_results(&json, "lower_kind")[0].as_str().unwrap().to_owned();
    assert!(std::fs::read_to_string(&study).unwrap().contains(&format!(",{kind},")));
    assert!(json["references"][0].as_str().unwrap().starts_with("Deviations are"));
}
