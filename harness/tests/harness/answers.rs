//! The forms in which solvers answer, and are handed their instances.

use crate::formats::{assert_length, case};
use crate::support::{Desk, Ran, files_in, fixture};

fn check_six(answer: &str) -> Ran {
    Desk::new().pipe(&format!("check {} -", case("answers/six.csv")), answer.as_bytes())
}

#[test]
fn a_true_claim_passes_and_a_false_one_fails_in_every_form() {
    let files =
        files_in(fixture("cases/answers")).into_iter().filter(|path| !path.ends_with("six.csv"));
    let others = [
        "reading 6 cities\niteration 1: best 1200.5\nBest tour: [0, 1, 2, 3, 5, 4]\nTotal distance = 1000.91\nTime: 0.3 s",
        "array([0, 1, 2,\n       3, 5, 4], dtype=int32)\n1000.91",
        "([np.int64(0), np.int64(1), np.int64(2), np.int64(3), np.int64(5), np.int64(4)], 1000.91)",
        "Initial length: 1300\nRoute:\n1-2-3-4-6-5-1\nCost:\n1000.9",
        "1250.5\n1100.25\n0 1 2 3 5 4\n1.00091e3",
        "6\n0 1 2 3 5 4\n1000.91",
        "Included edges are [(3, 5), (0, 1), (4, 0), (2, 3), (5, 4), (1, 2)]\nCost: 1000.91",
        "1000.91\n1 2 7\n4 6 7\n3 2 7\n3 4 7\n1 5 7\n6 5 7",
        "0 -> 1\n1 -> 2\n2 -> 3\n3 -> 5\n5 -> 4\n4 -> 0\n1000.91",
        "starting\n{\"bestRoute\": [1, 2, 3, 4, 6, 5], \"seconds\": 3, \"cost\": 1000.906}",
    ];
    for text in
        files.map(|path| std::fs::read_to_string(path).unwrap()).chain(others.map(String::from))
    {
        println!("{text}");
        check_six(&text).exits(0).says("1000.9058");
        check_six(&text.replace("1000.9", "1000.8").replace("1.0009", "1.0008"))
            .exits(1)
            .says("wrong-length");
    }
    for (claim, code) in [
        ("1001", 0),
        ("1000", 0),
        ("1002", 1),
        ("1000.9062", 1),
        ("1000.90", 1),
        ("0e9", 1),
        ("inf", 1),
    ] {
        check_six(&format!("0 1 2 3 5 4\n{claim}")).exits(code);
    }
}

#[test]
fn a_length_under_another_common_rounding_is_true_and_the_score_stays_ours() {
    let desk = Desk::new();
    // Each of the eight edges measures 10.77, and all of them 86.16.
    let rows = ["0 0", "10 4", "20 0", "30 4", "34 14", "24 18", "14 14", "4 10"];
    let rows: String = rows.iter().zip(1..).map(|(row, id)| format!("{id} {row}\n")).collect();
    desk.write("eight.tsp", format!("EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n{rows}"));
    for (claim, code) in
        [("88", 0), ("86.00", 0), ("86", 0), ("80", 0), ("87", 1), ("85", 1), ("89", 1)]
    {
        let answer = format!("1 2 3 4 5 6 7 8\nLength: {claim}");
        desk.pipe("check eight.tsp -", answer.as_bytes()).exits(code).says("88");
    }
}

#[test]
fn an_answer_that_is_none_is_a_verdict() {
    for text in ["", "Segmentation fault", "\0\0\x01", "{}", "[]", "TOUR_SECTION\n-1"] {
        check_six(text).exits(1).says("unreadable-output");
    }
    for text in [
        "0 1 2 3 5",
        "0 1 2 3 5 4 4",
        "edges: (0, 1), (1, 2), (2, 0), (3, 4), (4, 5), (5, 3)",
        "0 1\n1 2\n2 3\n3 4\n4 5\n5 1",
        "Tour: 0 1 2 3 5 5\nLength: 900",
        "TOUR_SECTION\n1 2 3 4 5 6 -1\n1 2 -1",
    ] {
        check_six(text).exits(1).says("invalid-tour");
    }
    Desk::new()
        .run(&format!("check {} nowhere.txt", case("answers/six.csv")))
        .refuses("nowhere.txt");
}

#[test]
fn cities_may_go_by_their_names() {
    let desk = Desk::new();
    for text in [
        "Route: Depot -> Mill -> Harbour -> School -> Quarry -> Orchard -> Depot\nLength: 35.586",
        "name\nDepot\nMill\nHarbour\nSchool\nQuarry\nOrchard",
    ] {
        desk.write("tour.txt", text);
        assert_length(
            &desk,
            &format!("check {} tour.txt", case("instances/matrix-labelled.csv")),
            35.586,
        );
    }
}

const TWO_SETS: &str = "2\n3\n0 0\n3 0\n3 4\n4\n0 0\n9 0\n9 9\n0 9\n";

#[test]
fn several_answers_are_told_apart_by_their_count() {
    let desk = Desk::new();
    desk.write("sets.txt", TWO_SETS);
    for text in [
        "0 1 2\n0 2 1 3",
        "12\n0 1 2\n44\n0 2 1 3",
        "1 2 3 1\n1 3 2 4 1",
        "0\n1\n2\n12\n0\n2\n1\n3\n44",
        "Case 1\n0 1 2\nlength: 12\nCase 2\n0 2 1 3\nlength: 44\ndone in 3 s",
        "[[0, 1, 2], [0, 2, 1, 3]]",
        r#"[{"tour": [0, 1, 2], "length": 12}, {"tour": [0, 2, 1, 3], "length": 44}]"#,
        "TOUR_SECTION\n1 2 3 -1\n1 3 2 4 -1\n-1\nEOF",
    ] {
        println!("{text}");
        desk.pipe("check sets.txt -", text.as_bytes()).exits(0).says("the mean length is 28.0000; the mean of ratios is 11.111%, and the ratio of means 16.667%");
        desk.pipe("check sets.txt - --threshold 5", text.as_bytes())
            .exits(1)
            .says("over the threshold of 5%");
    }
    desk.pipe("check sets.txt -", b"0 1 2\n12\n0 2 1 3").exits(1).says("this tour has no length");
}

#[test]
fn a_crash_fails_the_sets_from_there_on() {
    let desk = Desk::new();
    desk.write("sets.txt", TWO_SETS);
    for script in
        ["echo 0 1 2; echo 12; exit 1", "echo 0 1 2; echo 12; echo 0 1 2 3; echo 36; exit 1"]
    {
        desk.script("solver", script);
        let ran =
            desk.run("gate sets.txt --threshold 50 --command ./solver --format json").exits(1);
        assert_eq!(ran.each("verdict"), ["valid", "crashed"]);
    }
}

#[test]
fn a_solver_gets_the_form_that_it_asks_for_and_may_claim_in_its_units() {
    let desk = Desk::new();
    desk.write("three.csv", "0,0\n0.3,0\n0.3,0.4");
    for (arguments, handed, claim) in [
        ("< {plain}", "3\n0 0\n750000 0\n750000 1000000\n", "3000000"),
        ("{csv}", "x,y\n0,0\n0.3,0\n0.3,0.4\n", "1.2"),
        ("<{matrix}", "0 0.3 0.5\n0.3 0 0.4\n0.5 0.4 0\n", "1.2000000476837158"),
    ] {
        desk.script("solver", &format!("cat $1 > handed; echo 0 1 2; echo {claim}"));
        desk.run(&format!("gate three.csv --threshold 1 --command './solver {arguments}'"))
            .exits(0);
        assert_eq!(desk.read("handed"), handed);
    }
    desk.run("gate three.csv --threshold 1 --command './solver < input.txt'")
        .refuses("without a shell");
}

#[test]
fn contest_systems_get_their_own_codes_for_the_strict_format() {
    let desk = Desk::new();
    desk.write("in", TWO_SETS);
    desk.write("ans", "");
    for (output, kattis, testlib, opening) in [
        ("0 1 2\n12\n0 1 2 3\n36\n", 42, 0, "ok "),
        ("0 1 2\n12\n0 2 1 3\n44\n", 43, 1, "wrong answer the mean deviation"),
        ("0 1 2\n12\n0 1 2 3\n35\n", 43, 1, "wrong answer set 2: the claimed"),
        ("0 1 2\n0 1 2 3\n", 43, 2, "wrong output format set 1"),
        ("0 1 2\n12.0\n0 1 2 3\n36\n", 43, 2, "wrong output format"),
        ("0 1 2\n12\n0 1 2 3\n36\ndone\n", 43, 2, "wrong output format"),
        ("", 43, 2, "wrong output format"),
    ] {
        desk.write("out", output);
        let ran = desk
            .run("check --checker testlib --threshold 5 in out ans report -appes")
            .exits(testlib);
        assert!(ran.err.starts_with(opening) && ran.out.is_empty(), "{ran:?}");
        assert_eq!(desk.read("report").contains("\"accepted\""), testlib == 0);
        desk.pipe("check --checker kattis in ans feedback/ --threshold 5", output.as_bytes())
            .exits(kattis);
        assert!(ran.err.ends_with(&desk.read("feedback/judgemessage.txt")));
    }
    let testlib = |words: &str| desk.run(&format!("check --checker testlib {words}"));
    desk.write("out", "0 1 2\n12\n0 1 2 3\n36\n");
    testlib("--testset tests --group 2 in out ans report -APPES").exits(0);
    assert!(desk.read("report").contains("\"accepted\""));
    testlib("in absent ans report -appes").exits(2).says("Output file not found");
    assert!(desk.read("report").contains("\"presentation-error\""));
    testlib("--unknown in out ans").exits(3).says("FAIL ");
    desk.run("check --checker testlib ans out ans").exits(3).says("FAIL ");
    desk.run("check --checker kattis ans ans feedback/").exits(2);
}

#[test]
fn a_claim_may_be_the_sum_of_rounded_edges_where_lengths_are_exact() {
    let desk = Desk::new();
    // Each side is 10.63 long, so the tour measures 42.52.
    desk.write("square.csv", "x,y\n0,7\n8,0\n15,8\n7,15\n");
    for (claim, code) in [(44, 0), (45, 1)] {
        desk.write("answer.txt", format!("Length: {claim}\nTour: 0 1 2 3\n"));
        desk.run("check square.csv answer.txt").exits(code);
    }
}
