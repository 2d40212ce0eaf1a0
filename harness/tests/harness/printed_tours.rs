//! Answers are judged on what the solver meant.

use crate::formats::{assert_length, case};
use crate::support::{Desk, Ran};

/// The optimal tour is 0 2 1 5 3 4, of length 76.
fn check(answer: &str) -> Ran {
    println!("{answer}");
    Desk::new().pipe(&format!("check {} -", case("printed/matrix.txt")), answer.as_bytes())
}

#[test]
fn each_case_has_its_true_verdict() {
    let desk = Desk::new();
    let folder = case("printed");
    let check = |file: &str| format!("check {folder}/matrix.txt {folder}/{file}");
    for (file, verdict) in [
        ("final-broken.txt", "invalid-tour"),
        ("final-short.txt", "invalid-tour"),
        ("units-false.txt", "wrong-length"),
        ("comment-false.tour", "wrong-length"),
    ] {
        desk.run(&check(file)).exits(1).says(verdict);
    }
    let valid = "objective-true.txt order-city.csv seq-node-cost.csv r-print.txt edge-tuples.txt tagged.txt steps.json";
    for file in valid.split(' ') {
        assert_length(&desk, &check(file), 76.0);
    }
    assert_length(
        &desk,
        &format!("check {folder}/named.csv {folder}/numbered-names.txt"),
        950.3992,
    );
}

#[test]
fn a_broken_final_tour_fails_whatever_came_before() {
    for earlier in ["0 2 1 5 3 4", "Best tour: [0, 2, 1, 5, 3, 4]", "Initial route: 0 2 1 5 3 4 0"]
    {
        for last in [
            "[]",
            "Final route: []",
            "Final route:",
            "Final route: None",
            "Final route: [0]",
            "Improved route: [0, 2, 1]",
            "[0, 2, None, 5, 3, 4]",
            "0 2 1 5 3 4 2 1 5",
            "0 2",
            "0 2 1 5 3 3",
        ] {
            check(&format!("{earlier}\n{last}")).exits(1).says("invalid-tour");
        }
        for log in [
            "None",
            "done in 3 s",
            "12 3400",
            "Solution found",
            "Moves: 1 3 2",
            "0 0",
            "Total cities: 6",
            "# total 6",
            "Length: 76",
        ] {
            check(&format!("{earlier}\n{log}")).exits(0);
        }
    }
    for text in [
        "{\"tour\": [0, 2, 1, 5, 3, 4]}\n{\"tour\": []}",
        "{\"tour\": [0, 2, 1, 5, 3, 4]}\n{\"tour\": [0, 2, null, 5, 3, 4]}",
        "TOUR_SECTION\n1 3 2 6 4 5 -1\nEOF\nTOUR_SECTION\n-1\nEOF",
        "order,city\n1,1\n2,3\n2,2\n4,6\n5,4\n6,5",
    ] {
        check(text).exits(1).says("invalid-tour");
    }
}

#[test]
fn a_tour_may_be_the_first_column_of_a_table_without_a_header() {
    let rows = |order: &[u32], form: &str| -> String {
        let row = |city: &u32| {
            form.replace("{id}", &city.to_string()).replace("{x}", &format!("{city}50"))
        };
        order.iter().map(row).collect()
    };
    let input = rows(&[0, 1, 2, 3, 4, 5], "{id} 1{x} 2{x}\n");
    for form in ["{id} 1{x} 2{x}\n", "{id},1{x}.5\n", "{id}\t1{x}\t7\t2{x}\n"] {
        let tour = rows(&[0, 2, 1, 5, 3, 4], form);
        for text in [
            tour.clone(),
            rows(&[1, 3, 2, 6, 4, 5, 1], form),
            format!("      x    y\n{tour}"),
            format!("Initial tour: 0 1 2 3 5 4\nDone.\n{tour}"),
            format!("{input}Solving.\n{tour}Length: 76"),
            format!("{tour}The cities were\n{input}"),
        ] {
            check(&text).exits(0).says(" 76 ");
        }
        check(&format!("{tour}Length: 75")).exits(1).says("wrong-length");
        let broken = rows(&[0, 2, 1, 5, 3, 3], form);
        check(&format!("0 2 1 5 3 4\nDone.\n{broken}")).exits(1).says("invalid-tour");
    }
    // Neither the input again nor the edges of two subtours are a tour.
    check(&input).exits(1);
    check("0 2 9\n2 1 9\n1 0 9\n5 3 9\n3 4 9\n4 5 9").exits(1).says("no single tour");
}

#[test]
fn a_claim_is_checked_in_every_form() {
    for text in [
        "0 2 1 5 3 4\nTotal distance: 76 miles",
        "0 2 1 5 3 4\nDistance: 0.076km",
        "Cities: [0, 1, 2, 3, 4, 5]\n0 2 1 5 3 4\nLength: 76 (optimal)",
        "# length = 76\n0 2 1 5 3 4",
        "0 2 1 5 3 4\nObjective: 76",
        "Route: 0 2 1 5 3 4\nDistance: 76\nObjective: 9000\nTotal: 3 s",
        "COMMENT : Length = 76\nTOUR_SECTION\n1 3 2 6 4 5 -1",
        "<think>Perhaps 0 1 2 3 4 5, length: 3</think>\n<tour>0,2,1,5,3,4</tour><length>76</length>",
        "**Tour:** 0 → 2 → 1 → 5 → 3 → 4 → 0\n**Total distance:** 76",
        "city,order\n1,1\n2,3\n3,2\n4,5\n5,6\n6,4\nlength: 76",
        "   node  demand\n0     0  7\n1     2  7\n2     1  7\n3     5  7\n4     3  7\n5     4  7\nlength: 76",
        "0    0\n1    2\n2    1\n3    5\n4    3\n5    4\nName: city, dtype: int64\nlength: 76",
        " seq | node | agg_cost\n-----+------+---\n1|1|0\n2|3|29\n3|2|48\n4|6|54\n5|4|59\n6|5|63\n7|1|76\n(7 rows)",
        "[1] 1 3 2 6\n[5] 4 5\n[1] 76",
        "Stop 1: 0\nStop 2: 2\nStop 3: 1\nStop 4: 5\nStop 5: 3\nStop 6: 4\nCost: 76",
        r#"{"stops": [{"order": 2, "node": 2}, {"order": 1, "node": 0}, {"order": 3, "node": 1}, {"order": 4, "node": 5}, {"order": 5, "node": 3}, {"order": 6, "node": 4}], "distance": 76}"#,
    ] {
        check(text).exits(0).says(" 76 ");
        check(&text.replace("76", "70")).exits(1).says("wrong-length");
    }
    check("0 2 1 5 3 4\nLength: 63").exits(1).says("leaves out the edge back to the start");
}

#[test]
fn kilometres_on_the_globe_may_come_from_another_model_of_the_earth() {
    let desk = Desk::new();
    desk.write("two.csv", "lat,lon\n0,0\n0,1");
    for (claim, code) in [("222.39 km", 0), ("222.64 km", 0), ("138.2 miles", 0), ("230 km", 1)] {
        desk.pipe("check two.csv -", format!("1 2\nDistance: {claim}").as_bytes()).exits(code);
    }
}

#[test]
fn the_claim_of_a_solver_that_is_stopped_is_checked() {
    let desk = Desk::new();
    let gate = format!(
        "gate {} --threshold 1 --time-limit 0.5 --command './solver {{matrix}}'",
        case("printed/matrix.txt")
    );
    // The first tour measures 96.
    for (lines, code) in [
        ("0 2 1 5 3 4|length: 70", 1),
        ("length: 70|0 2 1 5 3 4", 1),
        ("length 70: 0 2 1 5 3 4", 1),
        ("0 1 2 3 4 5|length: 96|0 2 1 5 3 4", 0),
        ("length: 76|0 2 1 5 3 4|length: 75", 0),
    ] {
        desk.script("solver", &format!("echo '{lines}' | tr '|' '\\n'; exec sleep 600"));
        desk.run(&gate).exits(code).says(if code == 0 { "pass" } else { "claimed length is 70" });
    }
}

#[test]
fn linkern_is_not_handed_a_tour_past_32_bits_in_silence() {
    let desk = Desk::new();
    desk.script("linkern", "exit 1");
    for (side, is_warned) in [(600_000_000, true), (500_000_000, false)] {
        let rows = format!("1 0 0\n2 {side} 0\n3 {side} {side}\n4 0 {side}");
        desk.write("wide.tsp", format!("EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n{rows}"));
        let ran = desk.run("gate wide.tsp --threshold 1 --solver ./linkern");
        assert_eq!(ran.err.contains("32 bits"), is_warned, "{}", ran.err);
    }
}
