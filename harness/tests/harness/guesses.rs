//! A guess is never scored: an answer is read as it was meant, or it is refused.

use fastrand::Rng;
use tourgate::{Distribution, generate};
use tourgate_formats::{DataSet, Ids, read_tours};

use crate::formats::{assert_length, case};
use crate::support::{Desk, Ran, fixture};

/// The optimal tour is 0 1 6 5 3 2 4, of length 676.
fn check(answer: &str, flags: &str) -> Ran {
    println!("{answer}");
    Desk::new().pipe(&format!("check {} - {flags}", case("guesses/roads.txt")), answer.as_bytes())
}

#[test]
fn each_answer_has_its_true_verdict() {
    let desk = Desk::new();
    let folder = case("guesses");
    let check = |file: &str| format!("check {folder}/roads.txt {folder}/{file}");
    let valid = "successors.txt successors-claim.txt successor-dict.txt colour-tour.txt depot-omitted.sol route-cell.csv edges-long.md";
    for file in valid.split(' ') {
        assert_length(&desk, &check(file), 676.0);
    }
    desk.run(&check("colour-false.txt"))
        .exits(1)
        .says("the claimed length is 636, and the tour measures 676; the claim is on line 2");
    assert_length(&desk, &format!("check {folder}/twelve.tsp {folder}/float32-claim.txt"), 5392.0);
    desk.pipe(&format!("check {folder}/twelve.tsp -"), b"1 2 3 4 5 6 7 8 9 10 11 12\n5393.05")
        .exits(1);
}

#[test]
fn the_final_tour_counts_whatever_stands_around_it() {
    for last in [
        "Final tour: 0 1 6 5 3 2 4 (length 676)",
        "[12:00:01] Final tour: 0 1 6 5 3 2 4",
        "2024-05-01 12:00:01,003 INFO 0 1 6 5 3 2 4",
        "Improved tour: 0 1 6 5 3 2 4 in 3 s",
        "after 2-opt we have 0 1 6 5 3 2 4",
        ",0\n0,0\n1,1\n2,6\n3,5\n4,3\n5,2\n6,4",
        "\"\",\"x\"\n\"1\",1\n\"2\",2\n\"3\",7\n\"4\",6\n\"5\",4\n\"6\",3\n\"7\",5",
        "City 0 -> City 1 -> City 6 -> City 5 -> City 3 -> City 2 -> City 4",
        "done\n0\n1\n6\n5\n3\n2\n4",
    ] {
        for earlier in ["", "Tour: 0 2 1 3 4 5 6\n", "{\"tour\": [0, 2, 1, 3, 4, 5, 6]}\n"] {
            check(&format!("{earlier}{last}"), "").exits(0).says(" 676 ");
        }
    }
    for log in
        ["Total: 0.53", "Total: 0.53s", "Min distance: 5", "Weight: 0.7", "len: 5", "Path: None"]
    {
        for claim in ["", "Length: 676\n"] {
            check(&format!("Tour: 0 1 6 5 3 2 4\n{claim}{log}"), "").exits(0);
        }
    }
    check("INFO:solver:Tour: 0 1 6 5 3 2 4\nINFO:solver:Length: 600", "")
        .exits(1)
        .says("wrong-length");
    check("0 1 6 5 3 2 4\nFinal tour: 0 1 6 99 3 2 4 (done)", "").exits(1).says("invalid-tour");
    check("1 2 3 4 5 6", "").exits(1).says("invalid-tour");
}

#[test]
fn a_doubt_is_refused_with_the_form_that_settles_it() {
    let successors = "[1, 6, 4, 2, 0, 3, 5]";
    check(successors, "")
        .exits(1)
        .says("as a visiting order this measures 1007, and as each city's successor 676");
    check(successors, "--tour-form {successors}").exits(0).says(" 676 ");
    check(successors, "--tour-form {order}").exits(0).says(" 1007 ");
    check("[1, 0, 4, 2, 6, 3, 5]", "--tour-form {successors}").exits(1).says("after 2 of 7 cities");

    let two = "Best tour: 0 1 6 5 3 2 4\nCurrent tour: 0 2 1 3 4 5 6\nCost: 5 calls";
    check(two, "--claim-form none")
        .exits(1)
        .says("--tour-form 'current tour: {order}' or --tour-form 'best tour: {order}'");
    check(two, "--claim-form none --tour-form 'best tour: {order}'").exits(0).says(" 676 ");
    check(two, "--tour-form 'Final: {order}'")
        .exits(1)
        .says("the tour must come as `final: {order}`");
    check("0 1 6 5 3 2 4\nscore 600", "--claim-form 'score {length}'")
        .exits(1)
        .says("wrong-length");
}

#[test]
fn init_finds_the_form_and_gates_hold_the_solver_to_it() {
    let desk = Desk::nearest();
    std::fs::remove_file(desk.path("tourgate.toml")).unwrap();
    let successors = r#"./nearest "$@" | awk '{ t[NR - 1] = $1 } END { for (i = 0; i < NR; i++) s[t[i]] = t[(i + 1) % NR]
        printf "x:"; for (i = 0; i < NR; i++) printf " %d", s[i]; print "" }'"#;
    desk.script("solver", successors);
    desk.run("init --budget 3 --command './solver {plain} {seed}'")
        .exits(0)
        .says("tour form `x: {successors}`");
    assert!(
        desk.read("tourgate.toml")
            .contains(r#"tour_form = "x: {successors}", claim_form = "none""#)
    );
    let deviations = desk.run("gate --format json").exits(0).each("deviation");
    assert!(deviations.iter().all(|deviation| deviation.as_f64() < Some(90.0)), "{deviations:?}");
    desk.script("solver", &format!("{successors}; echo Length: 3; seq 0 $(($(head -n 1 $1) - 1))"));
    assert_eq!(desk.run("gate --format json").exits(0).each("deviation"), deviations);
    desk.script("solver", &successors.replace("x:", "y:"));
    desk.run("gate").exits(1).says("the tour must come as `x: {successors}`");
}

#[test]
fn each_instance_is_read_whole_or_says_what_is_left_out() {
    let desk = Desk::new();
    let solve = |words: &str| format!("solve {}/{words}", case("guesses"));
    desk.run(&solve("pair-keys.json"))
        .exits(0)
        .says("the key \"distancias_km\" may hold distances, which are left out");
    for flags in ["", "--x 3 --y 4"] {
        desk.run(&solve(&format!("nodes-and-edges.txt {flags}")))
            .refuses("such as \"DEPOT\" and \"ROAD\"");
    }
    for flags in ["", "--part matrices"] {
        let result = desk.result(&solve(&format!("vroom-matrix.json {flags}")));
        assert!(
            result["length"] == 5193 && result["tour"][0] == 0 && result["tour"][5] == 5,
            "{result}"
        );
    }
    desk.run(&solve("osrm-other-places.json --part durations")).refuses("are not its destinations");
    desk.run(&solve("css-transform.svg")).refuses("moves shapes, and is not applied");
    assert_length(&desk, &solve("valhalla-concise.json --part distances"), 2032.0);
    assert_length(&desk, &solve("spare-column.csv"), 243.4836);
    desk.run(&solve("counts-apart.txt")).refuses("--skip 3 gives 6 cities");
    assert_length(&desk, &solve("counts-apart.txt --skip 3"), 858.0);
    desk.run(&solve("minizinc.dzn"))
        .refuses("this is MiniZinc data, which is not read; save its matrix as CSV");
    desk.run(&solve("origin-blocks.csv")).refuses("a block of rows for each origin");

    desk.run(&solve("legacy-encoding.csv --tour route.csv")).exits(0);
    let lines = |path: std::path::PathBuf| {
        let bytes = std::fs::read(path).unwrap();
        bytes.split(|&byte| byte == b'\n').map(Vec::from).collect::<std::collections::BTreeSet<_>>()
    };
    assert_eq!(
        lines(desk.path("route.csv")),
        lines(fixture("cases/guesses/legacy-encoding.csv").into())
    );

    desk.write("ring.txt", "0 5 0 0 5\n5 0 5 0 0\n0 5 0 5 0\n0 0 5 0 5\n5 0 0 5 0");
    desk.run("solve ring.txt").says("give --no-road 0");
    assert_length(&desk, "solve ring.txt --no-road 0", 25.0);
}

fn listed(order: &[u32], rng: &mut Rng) -> String {
    let first = rng.u32(..2);
    let closing = order.first().filter(|_| rng.bool());
    let ids: Vec<_> = order.iter().chain(closing).map(|city| (city + first).to_string()).collect();
    let each = |form: &dyn Fn(&String) -> String| ids.iter().map(form).collect::<Vec<_>>();
    let edges =
        || (0..order.len()).map(|place| [place, (place + 1) % order.len()].map(|end| &ids[end]));
    match rng.usize(..11) {
        0 => ids.join(" -> "),
        1 => ids.join("-"),
        2 => format!("[{}]", ids.join(", ")),
        3 => format!("[ {} ]", each(&|id| format!("\x1b[33m{id}\x1b[39m")).join(", ")),
        4 => format!("[{}]", each(&|id| format!("np.int64({id})")).join(", ")),
        5 => format!("[{}]", each(&|id| format!("'{id}'")).join(", ")),
        6 => format!("\n{}", ids.join("\n")),
        7 => format!(
            "array([{}])",
            ids.chunks(7).map(|part| part.join(", ")).collect::<Vec<_>>().join(",\n  ")
        ),
        8 => format!(
            "[{}]",
            edges().map(|[a, b]| format!("({a}, {b})")).collect::<Vec<_>>().join(", ")
        ),
        9 => edges().map(|[a, b]| format!("\n{a} {b} 17.5")).collect(),
        _ => ids.join(" "),
    }
}

#[test]
fn a_final_tour_among_random_output_is_read_or_refused_and_never_misread() {
    const ROUNDS: usize = 3000;
    let rng = &mut Rng::with_seed(1);
    let pick = |rng: &mut Rng, all: &[&str]| {
        all[rng.usize(..all.len())].replace('#', &rng.u32(..60).to_string())
    };
    let prefixes = [
        "",
        "",
        "",
        "[12:00:01] ",
        "INFO:root:",
        "2024-05-01 12:00:01,012 - tsp - INFO - ",
        "\x1b[1;32m",
    ];
    let logs = [
        "iteration #: temperature 0.#",
        "--- new best route ---",
        "Total: 0.#",
        "read # cities",
        "Weight: #",
        "epoch # loss #.5",
        "Time: # s",
        "",
        "seed=# threads=#",
        "Lower bound: #00",
        "Moves: # # #",
        "Solution found",
        "100%|####| #/# [00:01<00:00]",
    ];
    let mut refused = 0;
    for round in 0..ROUNDS {
        let cities = rng.usize(8..40);
        let data_set = DataSet::new(
            "",
            generate(Distribution::Uniform, cities, round as u32).unwrap(),
            Ids::From(1),
        );
        let mut tours: Vec<_> = (0..rng.usize(1..4))
            .map(|_| {
                let mut order: Vec<_> = (0..cities as u32).collect();
                rng.shuffle(&mut order);
                tourgate::Tour::new(order, cities).unwrap()
            })
            .collect();
        let length = |tour: &tourgate::Tour| data_set.instance.length(tour).units();
        if rng.usize(..4) > 0 {
            tours.sort_by_key(|tour| -length(tour));
        }
        let mut text = String::new();
        for (place, tour) in tours.iter().enumerate() {
            let labels: &[&str] = if place + 1 < tours.len() {
                &["Initial tour: ", "Tour: ", "Best tour: ", "", "greedy: ", "Route # = "]
            } else {
                &[
                    "Final tour: ",
                    "Tour: ",
                    "Best route found: ",
                    "",
                    "Improved tour ",
                    "result=",
                    "The shortest path is ",
                ]
            };
            let claim = pick(
                rng,
                &[
                    "",
                    "",
                    " (length @)",
                    "\nLength: @",
                    ", cost = @",
                    "\nTotal distance: \x1b[33m@\x1b[39m",
                ],
            );
            text += &[
                pick(rng, &prefixes),
                pick(rng, labels),
                listed(tour.order(), rng),
                claim.replace('@', &length(tour).to_string()),
            ]
            .concat();
            for _ in 0..rng.usize(..4) {
                text += &format!("\n{}{}", pick(rng, &prefixes), pick(rng, &logs));
            }
            text += "\n";
        }
        match read_tours(&text, &[&data_set], &Default::default()).remove(0) {
            Ok(tour) => assert_eq!(length(&tour), length(&tours[tours.len() - 1]), "{text}"),
            Err(fault) => {
                println!("{fault}:\n{text}");
                refused += 1;
            }
        }
    }
    println!("{refused} of {ROUNDS} are refused");
    assert!(refused < ROUNDS / 10);
}
