//! Why a tour is poor.

use serde_json::json;

use crate::support::Desk;

#[test]
fn a_crossed_tour_is_told_the_move_that_it_missed() {
    let desk = Desk::new();
    desk.write("six.tsp", "EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 40 0\n3 80 0\n4 80 30\n5 40 30\n6 0 30\n");
    desk.write("crossed", "1 2 5 4 3 6");
    desk.write("best", "1 2 3 4 5 6");
    let found = &desk.result("check six.tsp crossed --explain")["explanation"];
    assert_eq!(
        (&found["two_opt"]["best_gain"], &found["two_opt"]["gain"]),
        (&json!(35), &json!(35))
    );
    assert_eq!(found["costliest"][0], json!({ "edge": [3, 6], "length": 85 }));
    let ran = desk
        .run("check six.tsp crossed --explain --plot marked.svg")
        .exits(0)
        .says("It has 1 crossing.");
    ran.says("2-opt would gain 15.91 points. Its best move saves 35: it replaces")
        .says("It shares 66% of its edges");
    assert!(desk.read("marked.svg").contains("what the best 2-opt move removes"));
    desk.run("check six.tsp best --explain")
        .exits(0)
        .says("It has no crossings.")
        .says("2-opt would gain nothing.");
    assert!(desk.result("check six.tsp best").get("explanation").is_none());
}

#[test]
fn a_regression_compares_the_flaws_of_both_sides() {
    let desk = Desk::nearest();
    desk.write("settings", "swaps=5");
    desk.run("gate --against main")
        .exits(1)
        .says("small: there the change leaves")
        .says("points to Or-opt; the base left");
}
