//! One-way distances, missing roads and routes that do not return.

use crate::formats::{assert_length, case};
use crate::support::Desk;

#[test]
fn each_shape_has_its_own_length_fingerprint_and_bound() {
    let desk = Desk::new();
    let mut fingerprints = std::collections::HashSet::new();
    for (file, flags, length) in [
        ("matrix-bare.txt", "", 76.0),
        ("matrix-bare.txt", "--open", 47.0),
        ("matrix-bare.txt", "--start 1 --end 6", 63.0),
        ("matrix-one-way.csv", "", 85.0),
    ] {
        let source = format!("{}/{file} {flags}", case("instances"));
        assert_length(&desk, &format!("solve {source} --tour t.tour"), length);
        assert_length(&desk, &format!("check {source} t.tour"), length);
        let bounds = desk.result(&format!("bound {source} --certificate c.json"));
        assert!(
            (0.9 * length..=length).contains(&bounds["held_karp"].as_f64().unwrap()),
            "{bounds}"
        );
        assert_eq!(desk.result(&format!("bound {source} --verify c.json")), bounds);
        assert!(fingerprints.insert(bounds["fingerprint"].to_string()));
        let ran =
            desk.run(&format!("gate {source} --threshold 99 --format json --record r")).exits(0);
        assert_eq!(ran.each("length"), [length]);
    }
}

#[test]
fn a_start_alone_turns_the_round_trip() {
    let desk = Desk::new();
    let file = case("instances/matrix-one-way.csv");
    let [plain, turned] =
        ["", "--start quarry"].map(|flags| desk.result(&format!("solve {file} {flags}")));
    assert_eq!(
        (&turned["names"][0], &turned["fingerprint"]),
        (&"Quarry".into(), &plain["fingerprint"])
    );
    desk.run(&format!("solve {file} --start Farm")).refuses(
        "there is no city \"Farm\"; they are numbered 1, 2, 3 and 3 more, and called Depot",
    );
    desk.run(&format!("solve {file} --start Mill --end 2")).refuses("give --start alone");
}

#[test]
fn a_tour_is_verified_in_its_own_direction_and_on_its_own_roads() {
    let desk = Desk::new();
    desk.write("roads.csv", "from,to,km\na,b,1\nb,a,5\nb,c,1\nc,b,5\nc,a,1\na,c,5\nc,d,1\nd,a,1");
    let check =
        |flags: &str, tour: &str| desk.pipe(&format!("check roads.csv - {flags}"), tour.as_bytes());
    check("", "a b c d\n4").exits(0);
    check("", "d c b a").exits(1).says("there is no road from city 4 to city 3");
    check("--open", "d a c b\n11").exits(0);
    check("--end b", "a b c d").exits(1).says("it must end at city 2");
    check("--open", "a b c d a").exits(1).says("city 1 is repeated");
    desk.run("solve roads.csv --start b --end a").exits(0);
    desk.run("solve roads.csv --start d --end a --tour t.txt")
        .exits(1)
        .says("no tour was found that keeps to the roads");
    assert!(!desk.path("t.txt").exists());
    assert!(tourgate::read_instances(desk.read("roads.csv").as_bytes()).is_err());
}

#[test]
fn a_published_optimum_is_for_the_closed_tour_alone() {
    let desk = Desk::with_suite(
        "[[file]]\nname = 'a'\nthreshold = 20\npublic = ['E1k.0']\nopen = true\nstart = 7",
    );
    assert_eq!(
        desk.run("gate suite.toml --format json").exits(0).each("lower_kind"),
        ["geometric"]
    );
    desk.run("gate suite.toml --algorithm reference").refuses("only closed tours");
    desk.run("gate suite.toml --command cat").refuses("only closed tours");
    desk.run("solve E1k.0 --start 7 --end 9 --plot p.svg").exits(0);
    assert!([">start: 7<", ">end: 9<"].iter().all(|label| desk.read("p.svg").contains(label)));
}

#[test]
fn solvers_are_told_the_shape() {
    let desk = Desk::new();
    desk.write("m.txt", "0 1 9\n9 0 1\n1 inf 0");
    desk.script("solver", "cat $1 > handed; echo $2 $3 $4 > told; echo 2 3 1");
    desk.run("gate m.txt --start 2 --open --threshold 0 --command './solver {instance} {open} {start} {end}'").exits(0);
    assert_eq!(desk.read("told"), "1 2 0\n");
    assert!(desk.read("handed").contains("COMMENT : OPEN_ROUTE 2 0\nTYPE : ATSP"));
    assert!(desk.read("handed").contains("0 1 9\n9 0 1\n1 30 0\n"));

    desk.script(
        "LKH",
        &format!("cp instance.tsp {}; echo 3 1 4 2 > answer.tour", desk.path("handed").display()),
    );
    desk.run("gate m.txt --start 2 --open --threshold 0 --solver ./LKH").exits(0);
    assert!(desk.read("handed").contains("1 30 0 0\n30 0 30 0\n"));
    desk.script("linkern", "true");
    desk.run("gate m.txt --threshold 0 --solver ./linkern").refuses("its distances are one-way");
}

const CROSSED: &str = "EDGE_WEIGHT_TYPE: EUC_2D\nFIXED_EDGES_SECTION\n11 13\n-1
NODE_COORD_SECTION\n11 0 0\n12 30 0\n13 30 40\n14 0 40\n";

#[test]
fn a_fixed_edge_is_in_every_tour_bound_and_picture() {
    let desk = Desk::new();
    desk.write("crossed.tsp", CROSSED);
    desk.write("plain.tsp", CROSSED.replace("11 13\n", ""));
    assert_length(&desk, "solve plain.tsp", 140.0);
    assert_length(&desk, "solve crossed.tsp --plot p.svg", 160.0);
    assert_length(&desk, "solve crossed.tsp --open", 110.0);
    assert_length(&desk, "solve crossed.tsp --metric MAN_2D", 200.0);
    assert!(desk.read("p.svg").contains("rgb(134,182,222)"));
    desk.pipe("check crossed.tsp -", b"11 12 13 14")
        .exits(1)
        .says("lacks the fixed edge from city 11 to city 13");
    for (claim, code) in [(160, 0), (110, 0), (140, 1)] {
        desk.pipe("check crossed.tsp -", format!("11 13 14 12\nLength: {claim}").as_bytes())
            .exits(code);
    }
    let [crossed, plain] =
        ["crossed", "plain"].map(|name| desk.result(&format!("bound {name}.tsp --method optimum")));
    assert_eq!([&crossed["optimum"], &plain["optimum"]], [160, 140]);
    assert_ne!(crossed["fingerprint"], plain["fingerprint"]);
    desk.run("solve crossed.tsp --start 11 --end 13")
        .refuses("from city 11 to city 13 completes a tour that leaves cities out");
}

#[test]
fn a_solver_that_cannot_be_told_of_fixed_edges_is_refused_by_name() {
    let desk = Desk::new();
    desk.write("crossed.tsp", CROSSED);
    desk.script("told", "grep -A1 FIXED_EDGES_SECTION $1 | grep -q '1 3' && echo 1 3 2 4");
    desk.write("mine.py", "def told(instance): return [*instance.fixed_edges[0], 1, 3]\ndef blind(points): return [0, 2, 1, 3]");
    let gate = |solver: &str| desk.run(&format!("gate crossed.tsp --threshold 50 {solver}"));
    for solver in ["--solver tuned", "--command './told {instance}'", "--function mine:told"] {
        gate(solver).exits(0);
    }
    gate("--solver reference")
        .refuses("reference does not apply to crossed: it cannot be told of fixed edges");
    gate("--command './told {plain}'").refuses("./told {plain} does not apply to crossed");
    gate("--command ./told").refuses("cannot be told of fixed edges");
    gate("--function mine:blind").exits(1).says("only a function that takes the instance");
}
